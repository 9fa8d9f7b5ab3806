# %% [markdown]
# <!-- anchor: table-1-accounted -->
# # Accounting for Table 1
#
# Can we reproduce the paper's Table 1? The paper cites its costs but does not print them, and gives
# no size for the loads' band. So we have to estimate both, or fit them.

# %% tags=["parameters"]
# For the fit under "Run it here": a five-minute day, and up to three inputs.
measured_file = None  # None takes the built-in day
inputs = ["renewables", "natural gas", "amplitude"]

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from math import comb

import numpy as np
import pandas as pd

import flexlib
from flexbook.display import say, show, table
from flexbook.plots.calibration import errors_figure
from flexbook.surveys.calibration import greatest_cost_share, largest_errors, with_short_labels
from flexbook.surveys.stored_results import read_results, scenario_digest
from flexlib.study import builtin_day, calibrate, load_scenario, measures, read_day, run_study

day = read_day(measured_file) if measured_file else builtin_day()
if not np.isclose(day.interval_hours, 1 / 12):
    raise flexlib.InputError("measured_file must be in steps of five minutes, as Table 1 is")

scenarios = {name: load_scenario(name) for name in ("stated", "calibrated")}
stated, calibrated = scenarios.values()
printed, fits = measures.printed_table(), read_results("fits")
TOTALS, PAYMENT = list(measures.INDEPENDENT_TOTALS), ("flexibility_payment", "flexible")
SIGNED = {"stated error": "+.2f", "calibrated error": "+.2f"}

stored = read_results("table-1").set_index(["scenario", "total"])
for name, scenario in scenarios.items():
    assert set(stored.loc[name, "scenario_digest"]) == {scenario_digest(scenario)}
cells = calibrate.side_by_side({name: stored.loc[name] for name in scenarios})

# %% tags=["answer"]
# The answer
say(
    """With our estimates, the baseline cost comes out {gap:.0%} below the printed one. Fitting three
    inputs to three totals brings all five independent totals within {worst:.1%}. That is a **fit, not
    a reproduction**: it gives renewables a small cost, and other inputs fit as well.""",
    gap=-cells.at[("generation_cost", "baseline"), "stated error"] / 100,
    worst=cells.loc[TOTALS, "calibrated error"].abs().max() / 100,
)

# %% [markdown]
# Throughout, amounts are in the paper's apparent convention: millions of dollars, with each
# five-minute interval counted as an hour. That is 12 times the true amount, as
# [the case study](06-case-study.ipynb#The-scale-of-the-printed-table) explains. It changes no percentage.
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
totals = {}
for r, h, g in [(0, 9, 10), (1, 4, 9)]:
    generators = [
        flexlib.Generator("renewables", r, capacity=[12, 4]),
        flexlib.Generator("hydro", h, capacity=2),
        flexlib.Generator("gas", g, capacity=9),
    ]
    result = flexlib.dispatch(flexlib.Market(generators, [flexlib.Load("city", 10)]))
    totals[f"costs {r}, {h}, {g}"] = {"revenue ($)": result.bills.sum(), "cost ($)": result.cost}
table(pd.DataFrame(totals).T, ",.0f")

# %% [markdown]
# Table 1 has 18 cells, but only **five independent totals**: generation revenue and cost, each
# before and after, and demand cost after. Every other cell follows from those, so five numbers are
# all that there is to go on.
#
# ## Free renewables cannot give the printed baseline
#
# The paper's footnote 5 takes renewables to cost nothing. Our other costs are
# [unconfirmed estimates](reference/data-and-method.ipynb#The-costs-are-estimates), so they are the
# first suspects. One calculation tries them all.
#
# For a given merit order, baseline revenue and cost are both linear in the costs. Any such costs
# are a sum of *steps*, which are 0 for the cheapest few resources and 1 for the rest. So the ratio
# of cost to revenue is greatest at a step, and there are few enough steps to try them all.

# %% tags=["prose"]
# The greatest ratio of cost to revenue
ceiling = greatest_cost_share(builtin_day(), stated)
needed = printed.at["generation_cost", "baseline"] / printed.at["generation_revenue", "baseline"]
assert ceiling < needed - 0.01
say(
    """With free renewables, no constant, non-negative costs for the other five resources take the
    ratio above {ceiling:.3f}. The printed one is {needed:.3f}. That holds for our reading of this
    day, with renewables multiplied by {scale}, and a test confirms it on the measured readings.

    So either renewables had a cost in the authors' run, or their data or their sums differed from
    ours. The first is plausible: §5.1 counts biomass among the renewables, and does not say that it
    sets their cost to zero.""",
    ceiling=ceiling,
    needed=needed,
    scale=stated.renewable_scale,
)

# %% [markdown]
# ## The fit
#
# The scenario `stated` is our reading of §5.1, with a band sized to the paper's re-dispatch of 10%.
# The scenario `calibrated` differs from it in three fitted inputs. The cost of imports moves
# with them, because §5.1 makes it the mean of the four conventional costs.

# %% tags=["prose"]
# The two scenarios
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
# flexibility. Each trial clears the full market on the measured day. The other two totals are left
# out of the fit, so they are **predictions**. To repeat it:
#
# ```bash
# flexlib fetch 2020-07-02 --out days
# flexlib calibrate days/20200702.csv --out fit
# ```
#
# This writes the scenario as `calibrated.toml`, and the table below as `comparison.csv`. Mind the
# [warning about fetching](10-year.ipynb#Run-it-yourself).
#
# <!-- anchor: calibrated-table -->
# ## All 18 cells
#
# These results are for the measured day. An error is in per cent of the printed amount, or in
# percentage points for a change. A role in brackets marks a cell that follows from fitted totals
# alone, or from a predicted one. Revenue, cost and profit are the generators'; utility and the
# flexibility payment are the loads'.

# %% tags=["prose"]
# The cells, and where the fit falls short
assert (cells.loc[TOTALS, "calibrated error"].abs() < 1).all()
table(with_short_labels(cells), SIGNED)
show(
    errors_figure(cells),
    """The five independent totals against the printed ones. The hollow circles are on target by
    construction. Only the two filled circles test the fit.""",
    alt="""A dot plot of five totals. The stated scenario is a few per cent low on revenue and demand
    cost, and about a fifth low on generation cost. All five calibrated totals lie within one per
    cent of the printed ones.""",
)
ours = fits[(fits["start"] == "stated") & (fits["fitted"] == "; ".join(calibrate.INPUTS))].iloc[0]
fitted = cells["calibrated"].unstack()
fall = fitted["baseline"] - fitted["flexible"]
assert np.isclose(fall["demand_cost"], fall["generation_cost"], 0.03)
say(
    """The largest error in the five percentages is {points:.1f} points. Three things fall short.

    - **The flexibility payment is {gap:.0%} too low**: {payment:.2f} against {printed:.2f}. It is
      the small difference of the two predicted totals, so it magnifies their errors.
    - **The fit re-dispatches {moved:.1%} of the load**, where the paper says 10%.
    - **One prediction is an easy one.** Demand cost falls by {demand:.2f} and generation cost by
      {cost:.2f}. Both value the same shifted energy at nearly the same prices, so fitting one nearly
      fixes the other. Revenue with flexibility is the real test.""",
    points=cells.xs("change_percent", level="column")["calibrated error"].abs().max(),
    gap=-cells.at[PAYMENT, "calibrated error"] / 100,
    payment=cells.at[PAYMENT, "calibrated"],
    printed=cells.at[PAYMENT, "printed"],
    moved=ours["redispatched_share"],
    demand=fall["demand_cost"],
    cost=fall["generation_cost"],
)

# %% [markdown]
# ## Other fits exist
#
# Why fit the costs of renewables and gas? We fitted every pair of the six costs, each with the
# amplitude. Several pairs match the three fitted totals, but only ours also predicts the other two. That weakens the test, because **we chose the pair knowing its predictions**.
# And if we change some other input that the paper leaves open, the same three inputs can often be fitted again.

# %% tags=["numbers"]
# Other pairs of costs, and other starts
missed = largest_errors(fits)
judged = pd.DataFrame(
    {
        "renewables ($/MWh)": fits["renewables"],
        "gas ($/MWh)": fits["natural gas"],
        "amplitude": fits["amplitude"],
        "worst of five (%)": missed["five"],
        "flexibility payment": fits["flexible_flexibility_payment"],
    }
)
formats = dict.fromkeys(judged.columns[:3], ".3f")
pairs = fits["start"] == "stated"
close = pairs & (missed["fitted"] < 0.1)
assert (close == (pairs & (fits["renewables"] > 0))).all()
assert fits.index[pairs & (missed["five"] < 1)].tolist() == [ours.name]
partners = fits["fitted"].str.split("; ").str[1]
names = [f"{p} ({fits.at[row, p]:.3f})" for row, p in partners[close].items()]
say("These pairs match the three fitted totals to 0.1%.")
table(judged[close].set_axis(pd.Index(names, name="fitted with renewables ($/MWh)")), formats)
say(
    """Of {pairs} pairs, {not_run} could not be run. The {close} that match are those that include
    renewables, as the argument above leads one to expect. Only the pair with gas also predicts both
    other totals to 1%. That is why it is the one shipped.

    Even all five totals do not identify the inputs. Change something else that the paper leaves
    open, and fit the same three inputs again:""",
    pairs=comb(6, 2),
    not_run=comb(6, 2) - missed["five"][pairs].count(),
    close=close.sum(),
)

refitted = ~pairs | (fits.index == ours.name)
others = judged[refitted].set_axis(pd.Index(fits["start"][refitted], name="start"))
table(others, formats)
good = others[others["worst of five (%)"] < 1]
assert len(good) > 1
assert "renewables x 3.2" not in good.index
say(
    """Of these {all} fits, {good} bring all five totals within 1%, with amplitudes from {least:.2f}
    to {most:.2f}. Moving our estimate of hydro's cost by 20 cents either way takes the payment from
    {low:.2f} to {high:.2f}, so its miss above says little. The last row reads "scale up by 220%" as
    a factor of 3.2. It can be fitted too, but predicts worse.""",
    all=len(others),
    good=len(good),
    least=good["amplitude"].min(),
    most=good["amplitude"].max(),
    low=others.at["hydro at 1.20", "flexibility payment"],
    high=others.at["hydro at 1.60", "flexibility payment"],
)

# %% [markdown]
# So Table 1 is *consistent* with the paper's mechanism on this day, given the factor of 12 and a
# small cost for renewables. What the authors' inputs were we cannot tell, so the gap that `stated`
# leaves does not show a fault in their table. The rest of the book starts from `stated`, which is fitted to
# none of its totals.
#
# ## Run it here
#
# The tables above are stored results, because the measured readings are not part of this book.
# Here both scenarios are cleared afresh, on the built-in fit of that day.

# %% tags=["prose"]
# Both scenarios on the built-in day
live = {n: measures.table_as_printed(run_study(builtin_day(), s)) for n, s in scenarios.items()}
rerun = calibrate.side_by_side(live)
table(with_short_labels(rerun.loc[[*TOTALS, PAYMENT]]), SIGNED)
apart = (rerun.loc[TOTALS, list(live)] / cells.loc[TOTALS, list(live)] - 1).abs().max(axis=None)
assert apart < 0.005
say(
    """Each of the five totals is within {apart:.2%} of that on the measured day. The fit can be run
    here too, with this chapter's parameters:""",
    apart=apart,
)


# %%
def fit(day, inputs):
    values = calibrate.fit_inputs(day, stated, inputs)
    found = measures.table_as_printed(run_study(day, calibrate.with_inputs(stated, values)))
    worst = max(abs(found.loc[cell] / printed.loc[cell] - 1) for cell in TOTALS)
    return pd.Series(values | {"worst of five totals (%)": 100 * worst}, name="fitted")


table(fit(day, inputs))

# %% [markdown]
# ## Exercise
#
# Keep the amplitude of `stated`, which re-dispatches the paper's 10%, and fit only the two costs.
# Do all five totals still come within 1%?

# %% tags=["solution"]
# Solution
worst = fit(builtin_day(), ["renewables", "natural gas"]).iloc[-1]
narrow = calibrate.with_inputs(calibrated, {"amplitude": stated.amplitude})
cost = ("generation_cost", "flexible")
higher = measures.table_as_printed(run_study(builtin_day(), narrow)).loc[cost] / printed.loc[cost]
assert worst > 1
assert higher > 1.01
say(
    """No: the worst total is off by {worst:.0f}%. At the costs that fit the baseline, a re-dispatch
    of 10% leaves the cost with flexibility {higher:.0%} above the printed one.""",
    worst=worst,
    higher=higher - 1,
)
