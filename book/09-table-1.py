# %% [markdown]
# (table-1-accounted)=
# # Accounting for Table 1
#
# Do the paper's inputs give the paper's table? Not as we read them: the baseline cost comes out
# {glue:text}`cost_gap` too low. Fitting three inputs to three of its totals brings all five
# independent totals within {glue:text}`worst` of the printed ones. That is a **fit, not a
# reproduction**: it needs renewables that cost money, and other inputs fit as well.

# %% tags=["parameters"]
# For the fit under "Run it here": a five-minute day, and up to three inputs.
measured_file = None  # None takes the built-in day
inputs = ["renewables", "natural gas", "amplitude"]

# %% tags=["hide-cell"]
import re

import numpy as np
import pandas as pd

import flexlib
from flexlib.figures.calibration import errors_figure
from flexlib.figures.notebook import quote, show, table
from flexlib.study import builtin_day, calibrate, load_scenario, measures, read_day, run_study
from flexlib.study.stored import read_results, scenario_digest

scenarios = {name: load_scenario(name) for name in ("stated", "calibrated")}
stated, calibrated = scenarios.values()
printed = measures.printed_table()
TOTALS, PAYMENT = list(measures.INDEPENDENT_TOTALS), ("flexibility_payment", "flexible")
ROLES = {
    "from fitted cells": "(fitted)",
    "from predictions": "(predicted)",
    "zero by definition": "–",
    "undefined": "–",
}

stored = read_results("table-1").set_index(["scenario", "total"])
for name, scenario in scenarios.items():
    assert set(stored.loc[name, "scenario_digest"]) == {scenario_digest(scenario)}
cells = calibrate.side_by_side({name: stored.loc[name] for name in scenarios})


def show_cells(frame):
    """Rows of `side_by_side`, with plain labels."""
    labels = [f"{total}, {column}".replace("_percent", " (%)") for total, column in frame.index]
    labels = [re.sub("generation_|flexibility_|demand_(?=utility)", "", text) for text in labels]
    frame = frame.set_axis([text.replace("_", " ").replace(" (", "\u00a0(") for text in labels])
    frame["role"] = frame["role"].replace(ROLES)
    errors = {name: "+.2f" for name in frame if name.endswith("error")}
    table(frame[[*frame.columns[1:], "role"]], errors)


# %% [markdown]
# Throughout, amounts are in the paper's apparent convention: millions of dollars, with each
# five-minute interval counted as an hour. That is 12 times the true amount, as
# {ref}`the case study <table-1>` explains.
#
# ## Totals do not reveal costs
#
# Take two hours with a demand of 10 MW. At noon renewables meet all of it. At night they give
# 4 MW, hydro gives 2 and gas gives 4. With costs $r$, $h$ and $g$, the prices are $r$ and $g$, so
#
# $$\text{revenue} = 10r + 10g, \qquad \text{cost} = 14r + 2h + 4g.$$
#
# Two totals cannot fix three costs. These two markets have the same totals:

# %%
for r, h, g in [(0, 9, 10), (1, 4, 9)]:
    generators = [
        flexlib.Generator("renewables", r, capacity=[12, 4]),
        flexlib.Generator("hydro", h, capacity=2),
        flexlib.Generator("gas", g, capacity=9),
    ]
    market = flexlib.Market(generators, [flexlib.Load("city", 10)])
    result = flexlib.dispatch(market)
    revenue, cost = result.bills.sum(), result.cost
    assert np.allclose([revenue, cost], [100, 58])
    print(f"costs {r}, {h}, {g}: revenue ${revenue:.0f}, cost ${cost:.0f}")

# %% [markdown]
# Table 1 has 18 cells, but only **five independent totals**: generation revenue and cost, each
# before and after, and demand cost after. Every other cell follows from those. The paper prints
# neither its costs nor the size of its band, so five numbers are all that there is to go on.
#
# ## Free renewables cannot give the printed baseline
#
# The paper's footnote 5 takes renewables to cost nothing. Our other costs are unconfirmed
# estimates, so they are the first suspects. One calculation rules them all out.
#
# For a given merit order, baseline revenue and cost are both linear in the costs. Any such costs
# are a sum of *steps*, which are 0 for the cheapest few resources and 1 for the rest. So the ratio
# of cost to revenue is greatest at a step, and there are few enough steps to try them all.

# %%
ceiling = calibrate.greatest_cost_share(builtin_day(), stated)
before = printed["baseline"]
needed = before["generation_cost"] / before["generation_revenue"]
assert ceiling < needed - 0.01
print(f"cost ÷ revenue: at most {ceiling:.3f}, but {needed:.3f} as printed")

# %% [markdown]
# No constant, non-negative costs for the other five resources reach the printed ratio. That holds
# for this day with renewables multiplied by {glue:text}`scale`, and a test confirms it on the
# measured readings. Either renewables had a cost in the authors' run, or their data or their sums
# differed from ours in a way that we have not found.
#
# ## The fit
#
# The scenario `stated` is our reading of §5.1, with a band sized to the paper's re-dispatch of 10%.
# The scenario `calibrated` differs from it in three fitted inputs. The cost of imports moves
# with them, because §5.1 makes it the mean of the four conventional costs.

# %% tags=["hide-input"]
settings = {
    name: {
        **{f"cost of {r} ($/MWh)": s.costs[r] for r in ("renewables", "natural gas", "imports")},
        "amplitude of the band": s.amplitude,
    }
    for name, s in scenarios.items()
}
table(pd.DataFrame(settings), ".3f")

# %% [markdown]
# They are fitted by least squares to three totals: baseline revenue, baseline cost, and cost with
# flexibility. Each trial clears the full market of {glue:text}`loads` loads on the measured day.
# The other two totals are left out of the fit, so they are **predictions**. To repeat it:
#
# ```bash
# flexlib fetch 2020-07-02 --out days
# flexlib calibrate days/20200702.csv --out fit
# ```
#
# This writes the scenario as `calibrated.toml`, and the table below as `comparison.csv`. Mind the
# {ref}`warning about fetching <running-a-sweep>`.
#
# (calibrated-table)=
# ## All 18 cells
#
# These results are for the measured day. An error is in per cent of the printed amount, or in
# percentage points for a change. A role in brackets marks a cell that follows from fitted totals
# alone, or from a predicted one. Revenue, cost and profit are the generators'; utility and the
# flexibility payment are the loads'.

# %% tags=["hide-input"]
assert (cells.loc[TOTALS, "calibrated error"].abs() < 1).all()
assert (cells.loc[TOTALS, "role"] == "predicted").sum() == 2
show_cells(cells)

# %% tags=["remove-cell"]
show(errors_figure(cells), "errors")
fits = read_results("fits")
ours = fits[(fits["start"] == "stated") & (fits["fitted"] == "; ".join(calibrate.INPUTS))].iloc[0]


def fall(total, column):
    return cells.at[(total, "baseline"), column] - cells.at[(total, "flexible"), column]


assert np.isclose(fall("demand_cost", "calibrated"), fall("generation_cost", "calibrated"), 0.03)
quote(
    cost_gap=(-cells.at[("generation_cost", "baseline"), "stated error"] / 100, ".0%"),
    worst=(cells.loc[TOTALS, "calibrated error"].abs().max() / 100, ".1%"),
    scale=stated.renewable_scale,
    loads=stated.loads,
    payment=(cells.at[PAYMENT, "calibrated"], ".2f"),
    printed_payment=(cells.at[PAYMENT, "printed"], ".2f"),
    payment_gap=(-cells.at[PAYMENT, "calibrated error"] / 100, ".0%"),
    points=(cells.xs("change_percent", level="column")["calibrated error"].abs().max(), ".1f"),
    demand_fall=(fall("demand_cost", "calibrated"), ".2f"),
    cost_fall=(fall("generation_cost", "calibrated"), ".2f"),
    redispatched=(ours["redispatched_share"], ".1%"),
)

# %% [markdown]
# :::{glue:figure} errors
# :alt: A dot plot of five totals. The stated scenario is a few per cent low on revenue and demand cost, and about a fifth low on generation cost. All five calibrated totals lie within one per cent of the printed ones.
#
# The five independent totals against the printed ones. The hollow circles are on target by
# construction. Only the two filled circles test the fit.
# :::
#
# The largest error in the five percentages is {glue:text}`points` points. Three things fall short.
#
# - **The flexibility payment is {glue:text}`payment_gap` too low**: {glue:text}`payment` against
#   {glue:text}`printed_payment`. It is the small difference of the two predicted totals, so it
#   magnifies their errors.
# - **The fit re-dispatches {glue:text}`redispatched` of the load**, where the paper says 10%.
# - **One prediction is an easy one.** Demand cost falls by {glue:text}`demand_fall` and generation
#   cost by {glue:text}`cost_fall`. Both value the same shifted energy at nearly the same prices, so
#   fitting one nearly fixes the other. Revenue with flexibility is the real test.
#
# ## Other fits exist
#
# Why fit the costs of renewables and gas? We fitted every pair of the six costs, each with the
# amplitude. These pairs match the three fitted totals to 0.1%:

# %% tags=["hide-input"]
misses = pd.DataFrame(
    {cell: 100 * (fits[f"{cell[1]}_{cell[0]}"] / printed.loc[cell] - 1) for cell in TOTALS}
)
fitted_miss, worst_miss = (misses[list(c)].abs().max(axis=1) for c in (calibrate.FITTED, TOTALS))
judged = pd.DataFrame(
    {
        "renewables ($/MWh)": fits["renewables"],
        "gas ($/MWh)": fits["natural gas"],
        "amplitude": fits["amplitude"],
        "worst of five (%)": worst_miss,
        "flexibility payment": fits["flexible_flexibility_payment"],
    }
)
formats = dict.fromkeys(judged.columns[:3], ".3f")

pairs = fits["start"] == "stated"
close = pairs & (fitted_miss < 0.1)
assert (close == (pairs & (fits["renewables"] > 0))).all()
assert fits.index[pairs & (worst_miss < 1)].tolist() == [ours.name]
partners = fits["fitted"].str.split("; ").str[1]
names = [f"{p} ({fits.at[row, p]:.3f})" for row, p in partners[close].items()]
table(judged[close].set_axis(pd.Index(names, name="fitted with renewables ($/MWh)")), formats)

# %% [markdown]
# They are the {glue:text}`close` of the {glue:text}`pairs` pairs that include renewables, as the
# argument above leads one to expect. Only the pair with gas also predicts both other totals to 1%.
# That is why it is the one shipped, and it weakens the test: **we chose the pair knowing its
# predictions**.
#
# Even all five totals do not identify the inputs. Change something else that the paper leaves
# open, and fit the same three inputs again:

# %% tags=["hide-input"]
refitted = ~pairs | (fits.index == ours.name)
others = judged[refitted].set_axis(pd.Index(fits["start"][refitted], name="start"))
table(others, formats)

# %% tags=["remove-cell"]
good = others[others["worst of five (%)"] < 1]
assert len(good) > 1
assert "renewables x 3.2" not in good.index
quote(
    close=int(close.sum()),
    pairs=int(pairs.sum()),
    good=len(good),
    least_amplitude=(good["amplitude"].min(), ".2f"),
    most_amplitude=(good["amplitude"].max(), ".2f"),
    low_payment=(others.at["hydro at 1.20", "flexibility payment"], ".2f"),
    high_payment=(others.at["hydro at 1.60", "flexibility payment"], ".2f"),
)

# %% [markdown]
# Of these fits, {glue:text}`good` bring all five totals within 1%, with amplitudes from
# {glue:text}`least_amplitude` to {glue:text}`most_amplitude`. Moving our estimate of hydro's cost
# by 20 cents either way takes the payment from {glue:text}`low_payment` to
# {glue:text}`high_payment`, so its miss above says little. The last row reads "scale up by 220%"
# as a factor of 3.2. It can be fitted too, but predicts worse.
#
# So Table 1 is *consistent* with the paper's mechanism on this day, given the factor of 12 and a
# small cost for renewables. What the authors' inputs were, we cannot tell. The rest of the book
# starts from `stated`.
#
# ## Run it here
#
# The tables above are stored results, because the measured readings are not part of this book.
# This cell clears both scenarios now, on the built-in fit of that day.

# %% tags=["hide-input"]
live = {
    name: measures.table_as_printed(run_study(builtin_day(), scenario))
    for name, scenario in scenarios.items()
}
rerun = calibrate.side_by_side(live)
for name in scenarios:
    assert np.allclose(rerun.loc[TOTALS, name], cells.loc[TOTALS, name], rtol=0.005)
show_cells(rerun.loc[[*TOTALS, PAYMENT]])

# %% [markdown]
# Each of the five totals is within 0.5% of that on the measured day. The fit can be run here too,
# with this chapter's parameters:

# %%
day = read_day(measured_file) if measured_file else builtin_day()
values = calibrate.fit_inputs(day, stated, inputs)
outcome = run_study(day, calibrate.with_inputs(stated, values))
refit = measures.table_as_printed(outcome)
worst = max(abs(refit.loc[c] / printed.loc[c] - 1) for c in TOTALS)
print(", ".join(f"{name} {value:.2f}" for name, value in values.items()))
print(f"The worst of the five totals is off by {worst:.1%}.")

# %% [markdown]
# ## Exercise
#
# Keep the amplitude of `stated`, which re-dispatches the paper's 10%, and fit only the two costs.
# Do all five totals still come within 1%?

# %% tags=["hide-cell", "solution"]
two = calibrate.fit_inputs(builtin_day(), stated, ["renewables", "natural gas"])
outcome = run_study(builtin_day(), calibrate.with_inputs(stated, two))
result = calibrate.side_by_side({"two costs": measures.table_as_printed(outcome)}).loc[TOTALS]
assert result["two costs error"].abs().max() > 1
narrow = run_study(
    builtin_day(), calibrate.with_inputs(calibrated, {"amplitude": stated.amplitude})
)
cost = ("generation_cost", "flexible")
assert measures.table_as_printed(narrow).loc[cost] > 1.01 * printed.loc[cost]
print(f"No: the worst total is off by {result['two costs error'].abs().max():.0f}%.")
print("At costs that fit the baseline, a re-dispatch of 10% saves less than is printed.")
