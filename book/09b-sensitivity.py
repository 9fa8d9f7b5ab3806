# %% [markdown]
# (sensitivity)=
# # What the result depends on
#
# Which inputs decide the case study's headline figures? The random seed and the number of loads
# hardly matter; the amount of flexibility, the renewable scale and the costs do. The paper's day
# also lies at the edge of a region in which the standard market raises the loads' total bill, by
# up to {glue:text}`most_added` on our grid of settings. Apart from footnote 7, all of this goes
# beyond the paper.

# %% tags=["parameters"]
measured_file = None  # a day of generation by fuel; None takes the built-in day
scenario = "stated"  # "stated", "calibrated", or the path of a scenario file
seeds = 20
load_counts = [2, 4, 10, 30, 100, 300]
wide_amplitude = 0.4
gas_fuel_cost = 21.0  # $/MWh

# %% tags=["hide-cell"]
from dataclasses import replace

import numpy as np

import flexlib
from flexlib.figures.notebook import quote, show, table
from flexlib.figures.sensitivity import bills_map, prices_figure, responses_figure
from flexlib.study import builtin_day, load_scenario, read_day, run_study
from flexlib.study.designs import compare_designs
from flexlib.study.sensitivity import FUEL, compare, vary, with_fuel
from flexlib.study.stored import read_results, scenario_digest
from flexlib.study.summary import hurt, percentages

day = read_day(measured_file) if measured_file else builtin_day()
base = load_scenario(scenario)
# The prose describes the paper's day. Its claims are asserted unless you change day or scenario.
as_written = measured_file is None and scenario == "stated"


def headlines(rows):
    """The headline figures in per cent, once every guarantee is known to hold."""
    assert (rows["status"] == "ok").all()
    return percentages(rows)[["cost saved", "bills saved", "curtailment absorbed", "surplus"]]


def show_designs(outcome):
    names = {"baseline": "no flexibility", "standard": "standard market", "flexible": "mechanism"}
    columns = {
        "cost": "generation cost ($)",
        "curtailment": "curtailed (MWh)",
        "bills": "all loads pay ($)",
        "shifters_bills": "flexible loads pay ($)",
        "loads_hurt": "loads that pay more",
    }
    designs = compare_designs(outcome)
    table(designs.loc[list(names), list(columns)].rename(index=names, columns=columns), ",.0f")
    return designs


# %% [markdown]
# Four numbers sum up a run, each in per cent of the baseline. *Cost saved* is the fall in
# generation cost, and *bills saved* the fall in what loads pay, net of flexibility payments.
# *Curtailment absorbed* is the fall in curtailed energy. The *surplus* is set against the baseline
# bills. We start from {ref}`the case study <case-study>`, on the built-in fit of its day, and
# change one input at a time. Every run must pass `flexlib.verify`.
#
# ## The seed
#
# The seed decides how demand is split among the loads. It does not change total demand.

# %%
by_seed = headlines(vary(day, base, "seed", range(seeds)))
spread = by_seed.agg(["mean", "std", "min", "max"]).T
spread.columns = ["mean (%)", "standard deviation", "least", "greatest"]
table(spread)

# %% [markdown]
# Over {glue:text}`seeds` seeds, the cost saved stays within a range of {glue:text}`seed_range`
# percentage points. Not having the authors' random loads is no obstacle.
#
# (number-of-loads)=
# ## The number of loads
#
# The paper's footnote 7 says that other numbers of loads "did not change results qualitatively".

# %%
by_count = headlines(vary(day, base, "loads", load_counts))
table(by_count.add_suffix(" (%)"))

# %% tags=["remove-cell"]
seed_range, count_range = np.ptp(by_seed["cost saved"]), np.ptp(by_count["cost saved"])
if as_written:
    assert seed_range < 1
    assert np.ptp(by_count["cost saved"][by_count.index % 2 == 0].tolist() or [0]) < 1
quote(seeds=seeds, seed_range=(seed_range, ".1f"), count_range=(count_range, ".1f"))

# %% [markdown]
# The footnote holds: the cost saved varies by {glue:text}`count_range` points. The market sees
# little but the flexible loads' joint band, and that is much the same however it is divided. An
# odd number of loads cannot be halved, so a small odd number changes the flexible share too.
#
# ## Flexibility and renewables
#
# The paper sets the flexible share and the renewable scale. It gives no amplitude or phase for the
# band in which a flexible load may move.

# %% tags=["remove-cell"]
ranges = {
    "flexible_share": np.linspace(0, 1, 11),
    "amplitude": np.linspace(0, 0.6, 13),
    "phase": np.linspace(0, 24, 9),
    "renewable_scale": np.linspace(1, 3, 11),
}
varied = {name: vary(day, base, name, values.round(2)) for name, values in ranges.items()}
show(responses_figure(varied, base), "responses")

# %% tags=["remove-cell"]
share, amplitude, phase, scale = (headlines(rows) for rows in varied.values())
dry = varied["renewable_scale"]["baseline_curtailment"] == 0
if as_written:
    for rows in (share, amplitude):
        assert np.isclose(rows["curtailment absorbed"].iloc[-1], 100)
        assert np.isclose(rows["cost saved"].iloc[-2], amplitude["cost saved"].max())
    assert phase["cost saved"].idxmax() == base.phase
    assert scale["cost saved"][dry].max() < 3
quote(
    plateau=(amplitude["cost saved"].max() / 100, ".0%"),
    worst_phase=(phase["cost saved"].min() / 100, ".1%"),
    best_phase=(phase["cost saved"].max() / 100, ".1%"),
    unscaled=(scale.at[1, "cost saved"] / 100, ".1%"),
    last_dry=(scale.index[dry].max(), ".1f"),
)

# %% [markdown]
# :::{glue:figure} responses
# :alt: Four line charts of cost saved, bills saved and surplus. Savings rise with the flexible share and with the amplitude, then level off. They peak when the band is widest at noon. They are near zero up to a renewable scale of 1.8 and rise steeply beyond it.
#
# One setting at a time; the dotted line marks the case study. More flexibility stops paying once
# curtailment is gone (a, b). Without curtailment there is little to save (d).
# :::
#
# - **Share and amplitude** act alike, because both widen the joint band. The saving levels off at
#   {glue:text}`plateau`, where no curtailed output is left. Constraint (9a) allows no more.
# - **Phase** moves the cost saved between {glue:text}`worst_phase` and {glue:text}`best_phase`.
#   Our assumption, a band that is widest at noon, is the most favourable one tried.
# - **Renewable scale** matters most. Up to {glue:text}`last_dry` nothing is curtailed. On the grid
#   as it was, at a scale of 1, the mechanism saves {glue:text}`unscaled` of the cost.
#
# ## Costs that include fuel
#
# The paper's costs are for operation and maintenance only, which makes gas nearly as cheap as
# nuclear power. Here we add fuel. **The amounts are our assumptions**, round numbers from no
# source: {glue:text}`gas_fuel` per MWh for gas, {glue:text}`coal_fuel` for coal and
# {glue:text}`nuclear_fuel` for nuclear. Imports still cost the mean of the conventional resources.

# %% tags=["hide-input"]
fuel = FUEL | {"natural gas": gas_fuel_cost}
by_cost = compare(day, {"without fuel": base, "with fuel": with_fuel(base, fuel)})
dollars = {
    "baseline cost ($)": by_cost["baseline_cost"],
    "surplus ($)": by_cost["surplus"],
}
table(headlines(by_cost).add_suffix(" (%)").assign(**dollars), dict.fromkeys(dollars, ",.0f"))

# %% tags=["remove-cell"]
if as_written:
    assert np.ptp(by_cost["energy_shifted"]) < 0.01
    assert by_cost["surplus"].is_monotonic_increasing
quote(
    gas_fuel=(fuel["natural gas"], "$.0f"),
    coal_fuel=(fuel["coal"], "$.0f"),
    nuclear_fuel=(fuel["nuclear"], "$.0f"),
)

# %% [markdown]
# The same energy moves, but it is worth more. The surplus grows most, since it comes from the
# steps between one resource's cost and the next, and fuel makes those steps tall.
#
# (three-designs)=
# ## Three designs
#
# The paper's case study compares the mechanism with *no flexibility*. It leaves out the design
# that its §3 warns of: the *standard market*, in which loads bid their flexibility and pay the
# resulting price.
#
# Two hours show the danger. Two loads take 4 MW each, and one can move 3 MW. At noon, 2 MW of
# solar output is spare.

# %%
small = flexlib.Market(
    generators=[
        flexlib.Generator("renewables", cost=0, capacity=[10, 0]),
        flexlib.Generator("hydro", cost=10, capacity=2),
        flexlib.Generator("gas", cost=20, capacity=9),
    ],
    loads=[
        flexlib.Load("homes", baseline=4),
        flexlib.Load("fleet", baseline=4, lower=1, upper=7),
    ],
)
bills = show_designs(flexlib.clear(small))["bills"]
assert np.allclose(bills[["baseline", "standard", "flexible"]], [160, 210, 120])

# %% [markdown]
# The standard market moves all 3 MW, since hydro at noon is cheaper than gas at night. That third
# MW saves \$10 of cost, but lifts the noon price from 0 to \$10 on all 11 MW. The mechanism stops
# at 2 MW. Now the case study:

# %%
outcome = run_study(day, base)
designs = show_designs(outcome)

# %% [markdown]
# The standard market has the least cost: constraints (9) give up {glue:text}`cost_of_9` of the
# baseline cost. But it changes the loads' total bill by {glue:text}`standard_bills`, where the
# mechanism changes it by {glue:text}`mechanism_bills`. The flexible loads gain, and the
# {glue:text}`hurt_loads` others pay more than before. With the amplitude raised to
# {glue:text}`wide`, the flexible loads lose too:

# %%
wider = run_study(day, replace(base, amplitude=wide_amplitude))
wide_designs = show_designs(wider)

# %% tags=["remove-cell"]
titles = [f"(a) Amplitude {base.amplitude:g}", f"(b) Amplitude {wide_amplitude:g}"]
show(prices_figure(dict(zip(titles, [outcome, wider], strict=True))), "prices")
change = designs / designs.loc["baseline"] - 1
assert designs.at["flexible", "loads_hurt"] == wide_designs.at["flexible", "loads_hurt"] == 0
if as_written:
    assert designs.at["standard", "shifters_hurt"] == 0
    assert wide_amplitude < 0.35 or wide_designs.at["standard", "loads_hurt"] == base.loads
quote(
    cost_of_9=(change.at["flexible", "cost"] - change.at["standard", "cost"], ".1%"),
    standard_bills=(change.at["standard", "bills"], "+.1%"),
    mechanism_bills=(change.at["flexible", "bills"], "+.1%"),
    hurt_loads=int(designs.at["standard", "loads_hurt"]),
    wide=wide_amplitude,
)

# %% [markdown]
# :::{glue:figure} prices
# :alt: Two charts of the energy price over 24 hours. The baseline price is zero from about 8 to 17 o'clock. In the standard market that window is narrower, and at the larger amplitude the price is above zero all day.
#
# The energy price that loads pay. The standard market lowers it a little in the evening, and raises it a
# lot in hours that were free. Under the mechanism, loads pay the baseline price.
# :::
#
# (standard-market-hurts)=
# ## Where the standard market hurts loads
#
# So the paper's counterexample is no curiosity. The map below is a stored result for the
# **measured** 2 July 2020, with the other settings as `stated`. It uses the least optimal prices,
# so no other choice among the standard market's prices would lower a bill.

# %% tags=["remove-cell"]
grid = read_results("settings").set_index(["renewable_scale", "amplitude"])
stated = load_scenario("stated")
papers = (stated.renewable_scale, stated.amplitude)
assert grid.at[papers, "scenario_digest"] == scenario_digest(stated)
assert (grid["status"] == "ok").all()
assert (grid["flexible_bills"] <= grid["baseline_bills"]).all()
show(bills_map(grid), "bills_map")

added, who = grid["standard_bills"] / grid["baseline_bills"] - 1, hurt(grid)
scales = who.index[who["loads together"]].get_level_values("renewable_scale")
together, shifters = (who.loc[papers[0], name] for name in who.columns[1:])
assert not together[: papers[1]].any()
if as_written:
    assert added[papers] < 0 < change.at["standard", "bills"]
quote(
    most_added=(added.max(), ".0%"),
    points=len(grid),
    points_hurt=int(who["loads together"].sum()),
    points_shifters=int(who["flexible loads together"].sum()),
    least_scale=scales.min(),
    most_scale=scales.max(),
    papers_scale=papers[0],
    first_amplitude=(together.idxmax(), ".2f"),
    first_shifters=(shifters.idxmax(), ".2f"),
    measured_change=(added[papers], "+.1%"),
)

# %% [markdown]
# :::{glue:figure} bills_map
# :alt: A heat map over amplitude and renewable scale. Bills rise, in red, in a band of scales from 1.4 to 2.4, most strongly at large amplitudes. They fall a little at lower scales and a lot at higher ones.
#
# The change in the loads' total bill when flexibility is bid into the standard market. Red means
# that loads pay more. The harm comes where flexible demand can use up the cheap supply at midday.
# :::
#
# Loads together pay more at {glue:text}`points_hurt` of the {glue:text}`points` settings, all with
# scales from {glue:text}`least_scale` to {glue:text}`most_scale`. The flexible loads themselves
# pay more at {glue:text}`points_shifters`. The mechanism raises no load's bill at any of them.
#
# At the paper's scale of {glue:text}`papers_scale`, the total bill first rises at an amplitude of
# {glue:text}`first_amplitude`, and the flexible loads' bill at {glue:text}`first_shifters`. The case
# study is on the edge: its change is {glue:text}`measured_change` on the measured day, so close to
# zero that the built-in fit gives the other sign. {ref}`The next chapter <year>` tries other days.
#
# ## Exercise
#
# With fuel in the costs, does the standard market still raise the loads' bill at the wide
# amplitude? Try a renewable scale of 1.8 too.

# %% tags=["hide-cell", "solution"]
dearer = replace(with_fuel(base, fuel), amplitude=wide_amplitude)
rows = vary(day, dearer, "renewable_scale", sorted({1.8, base.renewable_scale}))
added = percentages(rows)["standard: bills added"]
table(added.rename("change in the bill (%)"), "+.1f")
if as_written and (gas_fuel_cost, wide_amplitude) == (FUEL["natural gas"], 0.4):
    assert added[1.8] > 0 > added[base.renewable_scale]
    print("Not at the paper's scale, but at 1.8 it does. The region moves with the costs.")
