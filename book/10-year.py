# %% [markdown]
# (year)=
# # Every day of 2020
#
# Does the result carry beyond the paper's one day? The guarantees do: they hold on
# {glue:text}`held` of {glue:text}`days` days. The size of the saving does not. With the paper's
# scaled-up renewables, the mechanism saves {glue:text}`year_saved` of the year's generation cost,
# against {glue:text}`day_saved` on
# {glue:text}`day`. The standard market would raise the loads' total bill on
# {glue:text}`hurt_days` days. None of this is in the paper.

# %% tags=["parameters"]
date = "2020-07-02"  # the day to mark and rank
results_file = None  # your own sweep's days.csv; None takes the stored year

# %% tags=["hide-cell"]
import numpy as np
import pandas as pd

from flexlib.figures.notebook import quote, show, table
from flexlib.figures.year import calendars, ranking
from flexlib.locations import DATA
from flexlib.study import builtin_day, load_scenario, run_sweep
from flexlib.study.stored import read_results, scenario_digest
from flexlib.study.summary import MEASURES, hurt, percentages

stated, stored = load_scenario("stated"), read_results("year")
assert set(stored["scenario_digest"]) == {scenario_digest(stated)}
# The prose describes the stored year. Its claims are asserted unless you give your own results.
as_written = results_file is None
swept = stored if as_written else pd.read_csv(results_file, parse_dates=["date"])
days = swept.dropna(subset=["date", "baseline_cost"]).set_index("date")
marked = pd.Timestamp(date)
assert days.index.is_unique, "the results hold some date twice"
assert marked in days.index, f"the results have no {date}: set `date` to one of their days"
shares, harmed = percentages(days), hurt(days)

# %% [markdown]
# ## One row for each day
#
# A *sweep* runs {ref}`the case study <case-study>` on each day by itself. No load shifts from one
# day to the next. Here is a sweep of three invented days of a small grid, one with a gap in its
# readings:

# %%
file = DATA / "examples" / "three-days.csv"
small = run_sweep(file, load_scenario("stated"))
small.index = small["date"].dt.date
table(small[["status", "baseline_cost", "flexible_cost", "standard_cost"]])
print(small["reason"].iloc[-1])

# %% [markdown]
# The year is the same sweep over CAISO's measured days, with the scenario `stated`. So renewables
# are multiplied by {glue:text}`scale` on every day, and the costs leave out fuel. This chapter
# reads the stored rows. The tests recompute a seeded sample of them, with all the odd days,
# wherever the measured days are at hand.
#
# Each day's outcome went through `flexlib.verify`:

# %% tags=["hide-input"]
held = days["checks_held"] == days["checks_run"]
print(f"{len(days)} of {len(swept)} days cleared; every check holds on {held.sum()}.")
print(f"That is {days['checks_held'].sum():,.0f} of {days['checks_run'].sum():,.0f} checks.")
if as_written:
    assert held.all()
    assert len(days) == 366

# %% [markdown]
# Five of the files are odd. 8 March has 23 hours, since the clocks go forward. The file of
# 1 November stops at 23:00 and lacks the repeated hour; it is cleared as it is. Those of
# 18 February, 5 September and 3 December end with an extra row for midnight, which is left out.
#
# ## The calendar

# %% tags=["remove-cell"]
titles = {
    "cost saved": "Cost saved (% of the baseline cost)",
    "curtailment absorbed": "Curtailment absorbed (%; grey where there is none)",
    "surplus": "Surplus (% of the baseline bills)",
    "cost of (9)": "Cost of constraints (9) (% of the baseline cost)",
}
show(calendars(shares[list(titles)].rename(columns=titles), marked), "calendar")

# %% [markdown]
# :::{glue:figure} calendar
# :alt: Four calendars of 2020. Cost saved and the surplus are greatest from April to June. The share of curtailment absorbed is lowest in those months, and there is no curtailment on many days of late summer, autumn and winter. The cost of constraints 9 is greatest in early summer.
#
# Each square is a day, and the dot is {glue:text}`day`. The mechanism saves most in spring, although
# it then absorbs the smallest share of the curtailment: there is more than the loads can take.
# :::
#
# The *cost of constraints (9)* is the mechanism's generation cost less that of the standard market.
# It is what the guarantee to loads costs.
#
# ## The seasons
#
# Each percentage here is a ratio of sums over the season's days. Winter is January, February and
# December.

# %% tags=["hide-input"]
SEASONS = np.array(["winter", "spring", "summer", "autumn"])
counted = days[list(MEASURES)].assign(
    days=1, curtailed=days["baseline_curtailment"] > 0, hurt=harmed["loads together"]
)
sums = counted.groupby(days.index.month % 12 // 3).sum()
sums.index = SEASONS[sums.index]
sums.loc["all"] = sums.sum()
seasons = percentages(sums)
columns = {
    "days": sums["days"].astype(int),
    "days with curtailment": sums["curtailed"].astype(int),
    **{f"{name} (%)": seasons[name] for name in titles},
    "days the standard market hurts": sums["hurt"].astype(int),
}
table(pd.DataFrame(columns), {f"{name} (%)": ".1f" for name in titles})

# %% tags=["remove-cell"]
whole, dry = sums.loc["all"], days["baseline_curtailment"] == 0
saved = days["baseline_cost"] - days["flexible_cost"]
if as_written:
    assert seasons["cost saved"].idxmax() == seasons["curtailment absorbed"].idxmin() == "spring"
    assert (saved[days["surplus"] == 0] > 0).mean() > 0.95
quote(
    held=int(held.sum()),
    days=len(days),
    day=f"{marked.day} {marked.month_name()}",
    scale=stated.renewable_scale,
    year_saved=(seasons.at["all", "cost saved"] / 100, ".1%"),
    day_saved=(shares.at[marked, "cost saved"] / 100, ".1%"),
    hurt_days=int(harmed["loads together"].sum()),
    dry_days=int(dry.sum()),
    dry_saved=(saved[dry].sum() / (days["baseline_cost"][dry].sum() or np.nan), ".1%"),
    no_surplus=int((days["surplus"] == 0).sum()),
    saved=(saved.sum() / 1e6, "$.1f"),
    surplus=(whole["surplus"] / 1e6, "$.1f"),
    cost_of_9=(whole["constraints_cost"] / 1e6, "$.1f"),
    kept=(saved.sum() / (saved.sum() + whole["constraints_cost"] or np.nan), ".0%"),
)

# %% [markdown]
# Over the year the mechanism saves {glue:text}`saved` million and pays out a surplus of
# {glue:text}`surplus` million. Constraints (9) cost {glue:text}`cost_of_9` million, so it gets
# {glue:text}`kept` of the saving that the loads' flexibility allows.
#
# Two kinds of day are unlike the paper's. On {glue:text}`dry_days` days nothing is curtailed, and
# the saving is {glue:text}`dry_saved`. On {glue:text}`no_surplus` days **the surplus is zero**, and
# with it the flexibility price: the shift lowers no price. Loads that move on those days gain only
# by buying in cheaper hours.
#
# (days-hurt)=
# ## The days on which the standard market hurts loads

# %% tags=["remove-cell"]
bills = {
    "Standard market: change in the loads' total bill (%)": shares["standard: bills added"],
    "Mechanism: change in the loads' total bill (%)": -shares["bills saved"],
}
show(calendars(pd.DataFrame(bills), marked, signed=True), "bills")
used_up = ~dry & (days["standard_curtailment"] == 0)
left_over = days["standard_curtailment"] > 0
assert (days["flexible_bills"] <= days["baseline_bills"])[held].all()
quote(
    hurt_shifters=int(harmed["flexible loads together"].sum()),
    hurt_some=int(harmed["some load"].sum()),
    standard_bills=(seasons.at["all", "standard: bills added"] / 100, "+.1%"),
    mechanism_bills=(-seasons.at["all", "bills saved"] / 100, "+.1%"),
    used_up=int(used_up.sum()),
    used_up_hurt=int(harmed["loads together"][used_up].sum()),
    left_over=int(left_over.sum()),
    left_over_hurt=int(harmed["loads together"][left_over].sum()),
)

# %% [markdown]
# :::{glue:figure} bills
# :alt: Two calendars of 2020. In the standard market most days are red, meaning higher bills, except for many in spring. Under the mechanism no day is red.
#
# Red days are those on which loads pay more than if none had offered flexibility. The standard
# market has them in every season. The mechanism has none.
# :::
#
# In the standard market, some load pays more on {glue:text}`hurt_some` days, and loads together
# on {glue:text}`hurt_days`. The flexible loads themselves pay more on {glue:text}`hurt_shifters`.
# The year's bill changes by {glue:text}`standard_bills`, against {glue:text}`mechanism_bills` under
# the mechanism.
#
# The cause is that of {ref}`the two-hour example <three-designs>`. On {glue:text}`used_up` days
# flexible demand uses up all curtailed output, and loads pay more on {glue:text}`used_up_hurt` of
# those. Of the {glue:text}`left_over` days with some left over, they pay more on
# {glue:text}`left_over_hurt`. The rest are days without curtailment.
#
# These counts rest on the scenario. Here is the stored year again, with
# {ref}`our assumed fuel costs <sensitivity>`, and with renewables as they were:

# %% tags=["hide-input"]
cases = pd.concat([stored.assign(case="stated"), read_results("year-variants")], ignore_index=True)
assert (cases["status"] == "ok").all()
total = cases.groupby("case", sort=False).sum(numeric_only=True)
changes = {
    "cost saved (%)": 100 * (1 - total["flexible_cost"] / total["baseline_cost"]),
    "mechanism: bills (%)": 100 * (total["flexible_bills"] / total["baseline_bills"] - 1),
    "standard market: bills (%)": 100 * (total["standard_bills"] / total["baseline_bills"] - 1),
}
count = hurt(cases)["loads together"].groupby(cases["case"]).sum()
assert (count > 366 / 3).all()
variants = pd.DataFrame(changes).assign(**{"days the standard market hurts": count})
table(variants, dict(zip(changes, [".1f", "+.1f", "+.1f"], strict=True)))

# %% [markdown]
# The harm on single days is common in all three. Its sum over the year is not robust: it depends
# on the costs and on the scale. Every check holds on every day of these two sweeps as well.
#
# (where-it-ranks)=
# ## Where the paper's day ranks

# %% tags=["hide-input"]
ranked = shares[["cost saved", "bills saved", "curtailment absorbed", "surplus", "cost of (9)"]]
ranks = ranked.rank(ascending=False, method="min").loc[marked]
columns = {
    f"{marked.day} {marked.month_name()} (%)": ranked.loc[marked],
    "median day (%)": ranked.median(),
    "greatest (%)": ranked.max(),
    "rank": ranks,
    "of": ranked.count(),
}
table(pd.DataFrame(columns), dict.fromkeys(columns, ".1f") | {"rank": ".0f", "of": ".0f"})

# %% tags=["remove-cell"]
curves = ranked[["cost saved", "bills saved", "surplus"]]
show(ranking(curves.rename(columns=lambda name: f"{name.capitalize()} (%)"), marked), "ranking")
quote(rank=int(ranks["cost saved"]), median=(ranked["cost saved"].median() / 100, ".1%"))

# %% [markdown]
# :::{glue:figure} ranking
# :alt: Three falling curves over the days of the year, for cost saved, bills saved and surplus. The paper's day lies about a fifth of the way along each.
#
# The days in order, greatest first. The surplus is the most uneven, and is often zero.
# :::
#
# By cost saved, {glue:text}`day` has rank {glue:text}`rank` of {glue:text}`days`. The median day
# saves {glue:text}`median`. The paper's day is a good one for the mechanism, but far from the best.
#
# (running-a-sweep)=
# ## Run it yourself
#
# ```bash
# flexlib fetch 2020-01-01 2020-12-31 --out days
# flexlib sweep days --out year
# ```
#
# :::{warning}
# `flexlib fetch` **has not been run against CAISO itself**, only against a local test server. Our
# days are a third party's copies of CAISO's files ({ref}`data-and-method`). If CAISO has moved its
# files, give the new address with `--url`.
# :::
#
# `fetch` tries each day up to three times, with a time-out. It refuses a web page or a cut-off
# file, and stores a day whole or not at all. Run it again to get the days that are missing.
#
# `sweep` uses every core, and writes the same `days.csv` for any number of `--workers`. It keeps
# finished days in `year/.resume`, so after an interruption the same command goes on where it
# stopped. A day is reused only if its readings, the settings and flexlib's code are all unchanged.
# The time for a year is under {ref}`speed`. To draw this chapter from your own sweep, set its
# parameter `results_file`.
#
# In Python, `run_sweep` returns the same rows. It clears the days one by one, or on any
# `concurrent.futures.Executor`:
#
# ```python
# from concurrent.futures import ProcessPoolExecutor
#
# from flexlib.study import load_scenario, run_sweep
#
# if __name__ == "__main__":
#     with ProcessPoolExecutor() as pool:
#         days = run_sweep("days", load_scenario(), executor=pool, resume="year.resume")
# ```
#
# A larger study can run on Dask, which flexlib's extra `dask` installs. The workers need flexlib,
# but not the files. This is tested on a local cluster only.
#
# ```python
# from distributed import Client
#
# from flexlib.study import load_scenario, run_sweep
#
# if __name__ == "__main__":
#     with Client() as client:  # or Client(address), for a cluster of your own
#         days = run_sweep("days", load_scenario(), executor=client.get_executor())
# ```
#
# (sweep-columns)=
# ### The columns of `days.csv`
#
# Money is in dollars and energy in MWh. `DESIGN` is `baseline` for no flexibility, `flexible` for
# the mechanism, or `standard` for the standard market with flexibility.
#
# | Column | Holds |
# |---|---|
# | `date`, `source`, `intervals` | The day, the name of its file, and its number of intervals |
# | `status`, `reason` | `ok`; or `refused` (bad input), `failed` or `checks failed`, and why |
# | `DESIGN_cost` | Generation cost |
# | `constraints_cost` | `flexible_cost` less `standard_cost` |
# | `surplus` | The surplus, which is also the sum of the flexibility payments |
# | `DESIGN_bills`, `DESIGN_shifters_bills` | What all loads pay, and the flexible ones, net of flexibility payments |
# | `energy`, `energy_shifted` | The day's demand, and the part of it that the mechanism moves |
# | `DESIGN_curtailment` | Renewable output left unused |
# | `standard_loads_hurt`, `standard_shifters_hurt` | How many loads, and flexible ones, pay more than at the baseline |
# | `checks_held`, `checks_run` | The counts from `flexlib.verify` |
# | `input_digest`, `notes` | A fingerprint of the day's values, and what was adjusted in reading them |
#
# ## Exercises
#
# The rest of the book uses a fit of 2 July. Sweep that one day. How close is it to the stored row
# of the measured day?

# %% tags=["hide-cell", "solution"]
fitted = run_sweep(builtin_day(), stated).iloc[0]
measured = stored.set_index("date").loc[fitted["date"]]
names = ["baseline_cost", "flexible_cost", "flexible_bills", "standard_bills", "surplus"]
both = pd.DataFrame({"fit ($)": fitted[names], "measured ($)": measured[names]}, dtype=float)
both["difference (%)"] = 100 * (both["fit ($)"] / both["measured ($)"] - 1)
assert both["difference (%)"].iloc[:3].abs().max() < 0.5
table(both, {"fit ($)": ",.0f", "measured ($)": ",.0f", "difference (%)": "+.2f"})
print("Costs agree closely. The surplus turns on a few price steps, and is less certain.")

# %% [markdown]
# How few days bring half of the year's saving? And half of its surplus?

# %% tags=["hide-cell", "solution"]
for name, amounts in {"saving": saved, "surplus": days["surplus"]}.items():
    running = amounts.sort_values(ascending=False).cumsum()
    print(f"Half of the {name}: {(running < amounts.sum() / 2).sum() + 1} of {len(days)} days")
