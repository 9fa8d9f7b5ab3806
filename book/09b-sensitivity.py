# %% [markdown]
# <!-- anchor: sensitivity -->
# # What the result depends on
#
# [The case study](06-case-study.ipynb) rests on several guesses of ours. Which of its inputs decide the result?

# %% tags=["parameters"]
measured_file = None  # a day of generation by fuel; None takes the built-in day
scenario = "stated"  # "stated", "calibrated", or the path of a scenario file
seeds = 10  # how many random splits of the demand to try
load_counts = [2, 4, 10, 30, 100, 300]
wide_amplitude = 0.4  # a wider band, to compare with the case study's
gas_fuel_cost = 21.0  # dollars per MWh

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from dataclasses import replace

import numpy as np
import pandas as pd

import flexlib
from flexbook.display import say, show, table
from flexbook.plots.sensitivity import bills_map, near_tie_figure, prices_figure, responses_figure
from flexbook.surveys import near_ties
from flexbook.surveys.sensitivity import (
    FUEL,
    compare,
    designs_table,
    headlines,
    tally,
    vary,
    with_fuel,
)
from flexbook.surveys.stored_results import read_results, scenario_digest
from flexbook.surveys.study_measures import hurt, percentages
from flexlib import Generator, Load, Market
from flexlib.study import builtin_day, load_scenario, read_day, run_study
from flexlib.study.measures import compare_designs

if seeds < 1 or not load_counts:
    raise flexlib.InputError("seeds must be at least 1, and load_counts must list some number")
day = read_day(measured_file) if measured_file else builtin_day()
base = load_scenario(scenario)
# What the text says of the paper's day is asserted unless you change the day or the scenario.
default = measured_file is None and scenario == "stated"

outcome = run_study(day, base)
split = near_ties.near_tie(outcome.market, parts=5, step=0.002)

# %% tags=["answer"]
# The answer
say(
    """The amount of flexibility matters, and so does the amount of renewables. A less obvious input can matter more still, and that
    is **how much output is spare at exactly the lowest price**. As it stands, the mechanism saves {tied:.1%} of the day's cost. If we split the
    renewables into {parts} offers that lie within a cent of each other, it saves {near:.2%}.""",
    parts=split.parts,
    tied=split.tied_saving,
    near=split.saving,
)
assert split.spread < 0.01

# %% [markdown]
# ## Flexibility and renewables
#
# We change one input at a time. Two of them come from the paper: the share of the loads that are flexible, and the *renewable scale*
# by which the day's renewable output is multiplied. The other two are our guesses about the band in which a load may move. Its
# *amplitude* is how far the load may move on average, and its *phase* is the hour at which the band is widest.

# %%
ranges = {
    "flexible_share": np.linspace(0, 1, 7),
    "amplitude": np.linspace(0, 0.6, 7),
    "phase": np.linspace(0, 24, 7),
    "renewable_scale": np.linspace(1, 3, 11),
}
varied = {name: vary(day, base, name, values.round(2)) for name, values in ranges.items()}

# %% tags=["prose"]
# One setting at a time
show(
    responses_figure(varied, base),
    """What the mechanism saves as each input changes. The saving in generation cost is a share of the baseline cost. The saving in the
    loads' bills, and the surplus, are shares of the baseline bills. Each run is checked against the paper's theorems. {runs}""",
    alt="""Four line charts of cost saved, bills saved and surplus. Savings rise with the flexible share
    and with the amplitude, then level off. They peak when the band is widest at noon. They are near
    zero up to a renewable scale of 1.8 and rise steeply beyond it.""",
    runs=tally(*varied.values()),
)
share, amplitude, phase, scale = (headlines(rows) for rows in varied.values())
dry = varied["renewable_scale"]["baseline_curtailment"] == 0
if default:
    for rows in (share, amplitude):
        assert np.isclose(rows["curtailment absorbed"].iloc[-1], 100)
        assert np.isclose(rows["cost saved"].iloc[-2], amplitude["cost saved"].max())
    assert phase["cost saved"].idxmax() == base.phase
    assert scale["cost saved"][dry].max() < 3
    say(
        """Panels (a) and (b) look alike, because more flexible loads and wider bands both give the operator more demand to move. The saving
        stops at {most:.0%}, when no curtailed output is left to use. Panel (c) shows that our guess of noon favours the mechanism, since the worst
        phase saves only {worst:.0%}. In panel (d) there is little to save until the renewables are large enough to be curtailed.""",
        most=amplitude["cost saved"].max() / 100,
        worst=phase["cost saved"].min() / 100,
    )

# %% [markdown]
# <!-- anchor: number-of-loads -->
# ## The number of loads
#
# The paper's footnote 7 says that other numbers of loads "did not change results qualitatively". We vary that number, and also
# the random seed that splits the demand among the loads.

# %% tags=["prose"]
# How much the seed and the number matter
by_count, by_seed = vary(day, base, "loads", load_counts), vary(day, base, "seed", range(seeds))
seed_range, count_range = (np.ptp(headlines(rows)["cost saved"]) for rows in (by_seed, by_count))
say(
    """With {few} to {many} loads, the share of the cost that is saved varies by {count_range:.1f} percentage points. Over {seeds} seeds it varies by
    {seed_range:.1f} points. {verdict} {runs}""",
    few=min(load_counts),
    many=max(load_counts),
    seed_range=seed_range,
    seeds=seeds,
    count_range=count_range,
    verdict="So the footnote holds, and we do not need the authors' own random loads."
    if max(seed_range, count_range) < 1
    else "Remember that an odd number of loads cannot be halved, which changes the flexible share too.",
    runs=tally(by_seed, by_count),
)

# %% [markdown]
# ## Costs that include fuel
#
# The paper's costs cover operation and maintenance only, which makes gas nearly as cheap as nuclear power. Fuel makes the steps of the
# merit order much taller.

# %% tags=["prose"]
# With and without fuel
fuel = FUEL | {"natural gas": gas_fuel_cost}
by_cost = compare(day, {"without": base, "with": with_fuel(base, fuel)})
saved = headlines(by_cost)["cost saved"] / 100
say(
    """Let us assume that fuel costs {gas:$g} per MWh for gas, {coal:$g} for coal and {nuclear:$g} for nuclear power. These are round numbers of our own.
    The saving then goes from {before:.1%} of the cost to {after:.1%}, and the surplus from {old:$,.0f} to {new:$,.0f}. So read the case study's
    dollars as an illustration.""",
    gas=fuel["natural gas"],
    coal=fuel["coal"],
    nuclear=fuel["nuclear"],
    before=saved["without"],
    after=saved["with"],
    old=by_cost.at["without", "surplus"],
    new=by_cost.at["with", "surplus"],
)

# %% [markdown]
# <!-- anchor: three-designs -->
# <!-- anchor: standard-market-hurts -->
# ## Where the standard market hurts loads
#
# The paper's case study compares the mechanism with a day on which nobody shifts. It leaves open whether the cure was needed. So let the same
# loads offer their flexibility to [the standard market](02-market.ipynb#The-dispatch), and pay the price that results.

# %% tags=["prose"]
# The case study in the standard market
outcomes = {
    base.amplitude: outcome,
    wide_amplitude: run_study(day, replace(base, amplitude=wide_amplitude)),
}
show(
    prices_figure({f"Amplitude {size:g}": one for size, one in outcomes.items()}),
    """The price that loads pay for energy. Under the mechanism it is the baseline price. Wherever the blue line lies above the black one, the shift has
    raised the price in the standard market, just as in the counterexample.""",
    alt="""Two charts of the energy price over 24 hours. The baseline price is zero from about 8 to 17
    o'clock. In the standard market that window is narrower, and at the larger amplitude the price is
    above zero all day.""",
)
for size, one in outcomes.items():
    designs = compare_designs(one)
    assert designs.at["flexible", "loads_hurt"] == 0
    change = designs["bills"] / designs.at["baseline", "bills"] - 1
    say(
        """With an amplitude of {size:g}, the standard market changes the loads' total bill by {standard:+.1%}, and {hurt} of the {loads} loads pay more.
        The mechanism changes that bill by {mechanism:+.1%}.""",
        size=size,
        standard=change["standard"],
        hurt=designs.at["standard", "loads_hurt"],
        loads=len(one.loads),
        mechanism=change["flexible"],
    )

# %% tags=["numbers"]
# The costs and bills behind the figure
accounts = {f"{size:g}": designs_table(one) for size, one in outcomes.items()}
table(pd.concat(accounts, names=["amplitude"]), ",.0f")

# %% [markdown]
# How common is such harm? The next figure varies the amplitude and the renewable scale together. It is a stored result for the measured
# 2 July 2020, and not for our smooth fit of that day.

# %% tags=["prose"]
# The stored map
grid = read_results("settings").set_index(["renewable_scale", "amplitude"])
stated = load_scenario("stated")
papers = (stated.renewable_scale, stated.amplitude)
assert grid.at[papers, "scenario_digest"] == scenario_digest(stated)
assert (grid["flexible_bills"] <= grid["baseline_bills"]).all()
show(
    bills_map(grid),
    """How the loads' total bill changes when they offer flexibility to the standard market. Red means that they pay more. {runs}""",
    alt="""A heat map over amplitude and renewable scale. Bills rise, in red, in a band of scales from 1.4
    to 2.4, most strongly at large amplitudes. They fall a little at lower scales and a lot at higher
    ones.""",
    runs=tally(grid),
)
added, who = grid["standard_bills"] / grid["baseline_bills"] - 1, hurt(grid)
say(
    """The loads pay more at {hurt} of the {points} settings. The harm comes in the middle, where noon has some cheap output to spare, but so little that
    the shift uses it up. With more renewables the noon price stays at zero, and the loads gain.

    Our case study lies on the edge, at a scale of {scale:g} and an amplitude of {size:g}. The bill changes by {measured:+.1%} there, which is so
    near zero that the fitted day can give the other sign.""",
    hurt=who["loads together"].sum(),
    points=len(grid),
    scale=papers[0],
    size=papers[1],
    measured=added[papers],
)

# %% [markdown]
# <!-- anchor: near-ties -->
# ## Near ties
#
# [Constraints (9)](04-mechanism.ipynb#Six-steps) let demand rise only in the intervals with the lowest price, and only into output that is spare at that price. We
# call the step of the merit order that sets this price the **lowest step**, and we say that it is wide if much of it is spare. In the paper all renewables offer at one price, so the lowest step is very wide. What if
# their offers differ a little?
#
# Take a sunny hour and a dark one. Two solar farms offer 8 MW and 2 MW, and the loads take 8 MW in each hour.


# %%
def two_farms(second_offer):
    farms = [Generator("first", 0, [8, 0]), Generator("second", second_offer, [2, 0])]
    loads = [Load("homes", baseline=4), Load("fleet", baseline=4, lower=1, upper=7)]
    return Market([*farms, Generator("gas", cost=20, capacity=9)], loads)


tied, a_cent_apart = flexlib.clear(two_farms(0)), flexlib.clear(two_farms(0.01))

# %% tags=["prose"]
# What a cent does
say(
    """If both farms offer at zero, the fleet moves into the spare 2 MW and saves {tied:$.0f}. Now let the second farm ask for one cent. The first farm
    still sets the lowest price, and the spare output is a cent too dear to count. The mechanism saves {near:$.0f}.

    The same can happen on a whole day. We cut the renewables into equal parts, whose offers span {spread:$g} per MWh.""",
    tied=tied.saving,
    near=a_cent_apart.saving,
    spread=split.spread,
)
assert (flexlib.verify(flexlib.clear(split.market))["verdict"] == "holds").all()
savings = near_ties.by_parts(outcome.market, range(1, 11), split.spread)
show(
    near_tie_figure(split, savings),
    """On the left, each green layer is one part, with its offer. The pink dots mark the intervals with the lowest price. Demand may rise only there, and only to the top of the layer that it is in. On the right is the saving for each number of parts.""",
    alt="""On the left, renewable output over the day in five layers. Demand runs through the top layer
    and just touches the fourth, for a short time before noon. On the right, the cost saved against
    the number of parts. The standard market and the mechanism with a tolerance stay near a fifth.
    The mechanism itself falls to zero at five parts, and recovers only a little.""",
)
if default:
    assert savings.loc[:4, "mechanism"].min() > 0.99 * split.tied_saving
    say(
        """Up to four parts do no harm, because all the spare output then lies within the top layer. With five, demand just dips into the fourth layer, and so almost nothing of the lowest step is spare. With
        more parts the saving depends on where that dip happens to fall, and it never exceeds {most:.1%}.""",
        most=savings.loc[5:, "mechanism"].max(),
    )

# %% [markdown]
# Theorem 4.3 still holds in all these markets. It promises that no load loses, and not that much is saved.
#
# The obvious mend is a *tolerance*, which counts every offer within a cent of the lowest price as cheap. That brings the saving back, as the dashed line shows.
# But prices may then rise by that cent, and so [a load can lose again](beyond/11-further-results.ipynb#A-tolerance-on-the-lowest-price).
#
# Are real offers tied, or only nearly so? [The chapter on real bids](10b-real-bids.ipynb) finds out.
#
# ## Exercise
#
# With fuel in the costs, does the standard market raise the loads' bill at the wide amplitude? Try a renewable scale of 1.8 too.

# %% tags=["solution"]
# Solution
dearer = replace(with_fuel(base, fuel), amplitude=wide_amplitude)
rows = vary(day, dearer, "renewable_scale", sorted({1.8, base.renewable_scale}))
added = percentages(rows)["standard: bills added"] / 100
say(
    """The bill changes by {own:+.1%} at a scale of {scale:g}, and by {lower:+.1%} at 1.8. So the map above holds only for the costs that it was drawn with.""",
    own=added[base.renewable_scale],
    scale=base.renewable_scale,
    lower=added[1.8],
)
