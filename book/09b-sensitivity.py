# %% [markdown]
# <!-- anchor: sensitivity -->
# # What the result depends on
#
# Which inputs decide the case study's headline figures? Apart from a check of footnote 7, this
# chapter goes beyond the paper.

# %% tags=["parameters"]
measured_file = None  # a day of generation by fuel; None takes the built-in day
scenario = "stated"  # "stated", "calibrated", or the path of a scenario file
seeds = 10
load_counts = [2, 4, 10, 30, 100, 300]
wide_amplitude = 0.4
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

import flexlib
from flexbook.display import say, show, table
from flexbook.examples.markets import seeded_market
from flexbook.jepx import year as jepx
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
# What the text says of the default values is asserted unless you change the day or the scenario.
default = measured_file is None and scenario == "stated"

# %%
outcome = run_study(day, base)
split = near_ties.near_tie(outcome.market, parts=5, step=0.002)

# %% tags=["answer"]
# The answer
say(
    """With the default values, the random seed and the number of loads hardly matter. The amount of
    flexibility and the renewable scale do. So does the **width of the lowest price step**: split
    renewables into {parts} offers within {spread:$g} per MWh, and the mechanism's saving goes from
    {tied:.1%} to {near:.3%}, where the standard market saves {standard:.1%}. Many splits lose less,
    and a tolerance on that price restores the saving but weakens the guarantees.""",
    parts=split.parts,
    spread=split.spread,
    tied=split.tied_saving,
    near=split.saving,
    standard=split.standard_saving,
)

# %% [markdown]
# We start from [the case study](06-case-study.ipynb) and change one input at a time. Four numbers
# sum up a run, each in per cent of the baseline. *Cost saved* is the fall in generation cost, and
# *bills saved* the fall in what loads pay, net of flexibility payments. *Curtailment absorbed* is
# the fall in curtailed energy. The *surplus* is set against the baseline bills. Every run goes
# through the checks of `flexlib.verify`.
#
# <!-- anchor: number-of-loads -->
# ## The number of loads
#
# The paper's footnote 7 says that other numbers of loads "did not change results qualitatively". We vary that number, and also
# the random seed that splits the demand among the loads. Neither changes the total demand.

# %%
by_count = vary(day, base, "loads", load_counts)
by_seed = vary(day, base, "seed", range(seeds))
table(headlines(by_count).add_suffix(" (%)"))

# %% tags=["prose"]
# How much the seed and the number matter
seed_range, count_range = (np.ptp(headlines(rows)["cost saved"]) for rows in (by_seed, by_count))
say(
    """The cost saved varies by {seed_range:.1f} percentage points over {seeds} seeds, and by
    {count_range:.1f} over the numbers of loads. {verdict} The market sees little but the flexible
    loads' joint band. (An odd number of loads cannot be halved, so a small odd number changes the
    flexible share too.) {runs}""",
    seed_range=seed_range,
    seeds=seeds,
    count_range=count_range,
    verdict="So the footnote holds, and we do not need the authors' random loads."
    if max(seed_range, count_range) < 1
    else "With the default values both are below one point, as the footnote suggests.",
    runs=tally(by_seed, by_count),
)

# %% [markdown]
# ## Flexibility and renewables
#
# The paper sets the flexible share and the renewable scale. It gives no amplitude or phase for the
# band in which a flexible load may move.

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
    """One setting at a time; the dotted line marks the case study. More flexibility stops paying once
    curtailment is gone (a, b). Without curtailment there is little to save (d). {runs}""",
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
    """- **Share and amplitude** act alike, because both widen the joint band. The saving reaches
      {most:.1%}. Constraint (9a) stops it where no curtailed output is left.
    - **Phase** moves the saving between {worst:.1%} and {best:.1%}, with the best at hour {hour:g}.
      By default we assume noon, which favours the mechanism.
    - **Renewable scale** decides whether there is anything to absorb. Nothing is curtailed at {dry}
      of the {scales} scales. At a scale of 1 the mechanism saves {unscaled:.1%}. The data hold only
      the output that was delivered, so that case lacks even the day's
      [real curtailment](reference/data-and-method.ipynb#The-study-beside-the-real-market).""",
    most=amplitude["cost saved"].max() / 100,
    worst=phase["cost saved"].min() / 100,
    best=phase["cost saved"].max() / 100,
    hour=phase["cost saved"].fillna(0).idxmax(),
    dry=dry.sum(),
    scales=len(dry),
    unscaled=scale.at[1, "cost saved"] / 100,
)

# %% [markdown]
# ## Costs that include fuel
#
# The paper's costs are for operation and maintenance only, which makes gas nearly as cheap as
# nuclear power. Here we add fuel. Imports still cost the mean of the conventional resources.

# %% tags=["prose"]
# With and without fuel
fuel = FUEL | {"natural gas": gas_fuel_cost}
by_cost = compare(day, {"without fuel": base, "with fuel": with_fuel(base, fuel)})
dollars = {"baseline cost ($)": by_cost["baseline_cost"], "surplus ($)": by_cost["surplus"]}
table(headlines(by_cost).add_suffix(" (%)").assign(**dollars), dict.fromkeys(dollars, ",.0f"))
if default and fuel == FUEL:
    assert np.ptp(by_cost["energy_shifted"]) < 0.01
    assert by_cost["surplus"].is_monotonic_increasing
say(
    """**The amounts are our assumptions**, round numbers from no source: {gas:$g} per MWh for gas,
    {coal:$g} for coal and {nuclear:$g} for nuclear. With the default values the same energy moves,
    but it is worth more. The surplus grows most, since it comes from the steps between one
    resource's cost and the next, and fuel makes those steps tall.""",
    gas=fuel["natural gas"],
    coal=fuel["coal"],
    nuclear=fuel["nuclear"],
)

# %% [markdown]
# <!-- anchor: three-designs -->
# ## Three designs
#
# The paper's case study compares the mechanism with *no flexibility*. We add the design that its §3
# warns of: the *standard market*, in which loads bid their flexibility and pay the resulting price.
#
# Two hours show the danger. Two loads take 4 MW each, and one can move 3 MW. At noon, 2 MW of
# solar output is spare.

# %%
plants = [Generator("hydro", cost=10, capacity=2), Generator("gas", cost=20, capacity=9)]
loads = [Load("homes", baseline=4), Load("fleet", baseline=4, lower=1, upper=7)]
small = Market([Generator("renewables", cost=0, capacity=[10, 0]), *plants], loads)
table(designs_table(flexlib.clear(small)), ",.0f")

# %% [markdown]
# As written, the standard market moves all 3 MW, since hydro at noon is cheaper than gas at night.
# That third MW saves 10 dollars, but lifts the noon price from 0 to 10 on all 11 MW. The mechanism
# stops at 2 MW. Now the case study:

# %% tags=["prose"]
# The case study under three designs
wider = run_study(day, replace(base, amplitude=wide_amplitude))
designs, wide_designs = compare_designs(outcome), compare_designs(wider)
assert designs.at["flexible", "loads_hurt"] == wide_designs.at["flexible", "loads_hurt"] == 0
change = designs / designs.loc["baseline"] - 1
table(designs_table(outcome), ",.0f")
say(
    """The standard market has the least cost: constraints (9) give up {forgone:.1%} of the baseline
    cost. It changes the loads' total bill by {standard:+.1%}, where the mechanism changes it by
    {mechanism:+.1%}. There {hurt} loads pay more than before, and {shifters} of those are flexible.
    With an amplitude of {wide:g}, {wide_hurt} pay more, and {wide_shifters} of those are flexible:""",
    forgone=change.at["flexible", "cost"] - change.at["standard", "cost"],
    standard=change.at["standard", "bills"],
    mechanism=change.at["flexible", "bills"],
    hurt=designs.at["standard", "loads_hurt"],
    shifters=designs.at["standard", "shifters_hurt"],
    wide=wide_amplitude,
    wide_hurt=wide_designs.at["standard", "loads_hurt"],
    wide_shifters=wide_designs.at["standard", "shifters_hurt"],
)
table(designs_table(wider), ",.0f")
titles = [f"(a) Amplitude {base.amplitude:g}", f"(b) Amplitude {wide_amplitude:g}"]
show(
    prices_figure(dict(zip(titles, [outcome, wider], strict=True))),
    """The energy price that loads pay. Under the mechanism it is the baseline price. With the default
    values, the standard market lowers it a little in the evening and raises it a lot in hours that
    were free.""",
    alt="""Two charts of the energy price over 24 hours. The baseline price is zero from about 8 to 17
    o'clock. In the standard market that window is narrower, and at the larger amplitude the price is
    above zero all day.""",
)

# %% [markdown]
# <!-- anchor: standard-market-hurts -->
# ## Where the standard market hurts loads
#
# How common is that? The map is a stored result for the **measured** 2 July 2020, with the other
# settings as `stated`. It uses the least optimal prices, so no other choice among the standard
# market's prices would lower a bill.

# %% tags=["prose"]
# The stored map
grid = read_results("settings").set_index(["renewable_scale", "amplitude"])
stated = load_scenario("stated")
papers = (stated.renewable_scale, stated.amplitude)
assert grid.at[papers, "scenario_digest"] == scenario_digest(stated)
assert (grid["flexible_bills"] <= grid["baseline_bills"]).all()
show(
    bills_map(grid),
    """The change in the loads' total bill when flexibility is bid into the standard market. Red means
    that loads pay more. The harm comes where flexible demand can use up the cheap supply at midday.
    {runs}""",
    alt="""A heat map over amplitude and renewable scale. Bills rise, in red, in a band of scales from 1.4
    to 2.4, most strongly at large amplitudes. They fall a little at lower scales and a lot at higher
    ones.""",
    runs=tally(grid),
)
added, who = grid["standard_bills"] / grid["baseline_bills"] - 1, hurt(grid)
scales = who.index[who["loads together"]].get_level_values("renewable_scale")
if default:
    assert added[papers] < 0 < change.at["standard", "bills"]
say(
    """Loads together pay more at {hurt} of the {points} settings, by up to {most:.0%}, all with scales
    from {low:g} to {high:g}. The flexible loads themselves pay more at {shifters}. At {helped}
    settings loads pay *less*, by up to {least:.0%}. The mechanism raises no load's bill at any.

    The case study is on the edge. Its change is {measured:+.1%} on the measured day, so close to zero
    that the built-in fit gives the other sign. [The next chapter](10-year.ipynb) tries other days.""",
    hurt=who["loads together"].sum(),
    points=len(grid),
    most=added.max(),
    low=scales.min(),
    high=scales.max(),
    shifters=who["flexible loads together"].sum(),
    helped=(added < 0).sum(),
    least=-added.min(),
    measured=added[papers],
)

# %% [markdown]
# <!-- anchor: near-ties -->
# ## Near ties
#
# Constraints (9) let demand rise only in the set $\mathcal{T}$ of intervals at the lowest price
# $c_{\min}$, and only into output that is offered at that price. In the paper all renewables offer
# at one price, so every curtailed interval ties. What if their offers differ a little?
#
# Take the two hours again, with the 10 MW of solar in two farms. The second asks one cent more.


# %%
def two_farms(second=2):
    farms = [Generator("first", 0, capacity=[8, 0]), Generator("second", 0.01, [second, 0])]
    return Market(farms + plants, loads)


# %% tags=["prose"]
# What a cent does
exact, near = flexlib.clear(small), flexlib.clear(two_farms())
say(
    """The first farm meets the noon demand and sets the lowest price. The second farm's output is
    spare, but a cent too dear to count. The mechanism saves {near:$.2f}, where it saved {exact:$.2f}.

    Now the case study. With renewables in {parts} equal parts, at prices that span
    {spread:$g} per MWh, $\\mathcal{T}$ goes from {tied} intervals to {intervals}. The saving goes
    from {before:.1%} to {after:.3%}, while problem (1) saves {standard:.1%}. Theorem 4.3 still
    holds: it promises that no load loses, not that much is saved.""",
    near=near.baseline.cost - near.interim.cost,
    exact=exact.baseline.cost - exact.interim.cost,
    parts=split.parts,
    spread=split.spread,
    tied=split.tied_intervals,
    intervals=split.intervals,
    before=split.tied_saving,
    after=split.saving,
    standard=split.standard_saving,
)
assert (flexlib.verify(flexlib.clear(split.market))["verdict"] == "holds").all()
savings = near_ties.by_parts(outcome.market, range(1, 11), split.spread)
show(
    near_tie_figure(split, savings),
    """The price is lowest only where demand dips into a cheaper part, and only the rest of that part
    may be absorbed (a). So the saving depends on where the steps between offers happen to fall (b).
    The offers span {spread:$g} per MWh throughout.""",
    alt="""On the left, renewable output over the day in five layers. Demand runs through the top layer
    and just touches the fourth, for a short time before noon. On the right, the cost saved against
    the number of parts. The standard market and the mechanism with a tolerance stay near a fifth.
    The mechanism itself falls to zero at five parts, and recovers only a little.""",
    spread=split.spread,
)
if default:
    assert savings.loc[:4, "mechanism"].min() > 0.99 * split.tied_saving
real = jepx.headline()
say(
    """With the default values, five parts are close to the worst case, and up to four do no harm. From
    five to ten parts the mechanism saves at most {most:.1%}.

    Real offers are split far more finely. In [a year of Japan's auction](10b-real-bids.ipynb#How-wide-is-the-lowest-step?), the price reaches the exchange's floor, where many
    offers tie, on {floor_days} days. On all the others together, the mechanism achieves {other:.1%} of the possible saving.
    `flexlib.clear` says in `outcome.notes` when constraints (9) forgo most of the saving.""",
    most=savings.loc[5:, "mechanism"].max(),
    floor_days=real["floor_days"],
    other=real["other"],
)

# %% [markdown]
# ### A tolerance on the lowest price
#
# The obvious mend is to count as cheap every interval, and every offer, up to
# $c_{\min} + \varepsilon$. This is our variant, not the paper's. Here is the split case study for several $\varepsilon$:

# %%
tolerances = [0, 0.002, 0.01, 1, 1.5, 3]
table(near_ties.by_tolerance(split.market, tolerances), {"surplus ($)": ",.0f"})

# %% tags=["prose"]
# What the tolerance does to each guarantee
if default:
    rows = near_ties.by_tolerance(split.market, [1.5, 3])
    assert rows["loads that pay more"].iloc[0] > 0 == rows["cost saved (%)"].iloc[1]
mended = {
    "two farms": near_ties.clear_with_tolerance(two_farms(), 0.01),
    "second farm of 1 kW": near_ties.clear_with_tolerance(two_farms(second=0.001), 0.01),
    "case study": near_ties.clear_with_tolerance(split.market, 0.01),
}
searched = near_ties.survey((near_ties.split_cheapest(seeded_market(n)) for n in range(40)), 0.01)
say(
    """A tolerance of one cent brings the saving to {saving:.1%}. With the default values, one that
    takes in hydro makes loads lose, and one that takes in every hour leaves no hour to shift from.

    Even a cent weakens the guarantees. Here it is tried on the examples, and in a search of {markets} small
    seeded markets, each with its cheapest offer split. It changes the saving in {bites} of them, and
    {not_run} could not be cleared.""",
    saving=near_ties.saving(mended["case study"]),
    markets=len(searched),
    bites=searched["bites"].sum(),
    not_run=(~searched["ran"]).sum(),
)
table(near_ties.guarantees(mended, searched))
sliver = mended["second farm of 1 kW"]
fleet = sliver.loads.loc["fleet"]
say(
    r"""The market still clears, the operator breaks even, and generators follow. But a cheap
    interval's price can rise by up to $\varepsilon$, on *all* of its demand. So the surplus can be
    negative, and then the loads that shift are charged for it. With a second farm of 1 kW, the fleet
    saves {saved:$.2f} on energy and is charged {charged:$.2f}, which breaks part (iv). The harm is
    bounded: no load loses more than $\varepsilon$ times the energy that all loads take in
    $\mathcal{T}$. [Other designs](beyond/8-designs.ipynb) need no tie at all.""",
    saved=fleet["baseline_bill"] - fleet["energy_bill"],
    charged=-fleet["flexibility_payment"],
)
for result in mended.values():
    bound = 0.01 * result.demand[result.cheap].to_numpy().sum() * result.market.interval_hours
    assert (result.loads["net_bill"] - result.loads["baseline_bill"]).max() <= bound + 1e-6

# %% [markdown]
# ## Exercise
#
# With fuel in the costs, does the standard market still raise the loads' bill at the wide
# amplitude? Try a renewable scale of 1.8 too.

# %% tags=["solution"]
# Solution
dearer = replace(with_fuel(base, fuel), amplitude=wide_amplitude)
rows = vary(day, dearer, "renewable_scale", sorted({1.8, base.renewable_scale}))
added = percentages(rows)["standard: bills added"] / 100
say(
    """The bill changes by {own:+.1%} at a scale of {scale:g}, and by {lower:+.1%} at 1.8. Where the
    standard market hurts depends on the costs.""",
    own=added[base.renewable_scale],
    scale=base.renewable_scale,
    lower=added[1.8],
)
