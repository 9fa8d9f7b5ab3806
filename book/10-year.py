# %% [markdown]
# <!-- anchor: year -->
# # Every day of 2020
#
# The paper studies one day, and makes no claim about others. Does its result carry over to them?

# %% tags=["parameters"]
date = "2020-07-02"  # the day to mark and rank
results_file = None  # your own sweep's days.csv; None takes the stored year

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

import pandas as pd

from flexbook.display import say, show, table
from flexbook.display.own_data import show_notes
from flexbook.plots.year import calendars, ranking
from flexbook.surveys import year
from flexbook.surveys.stored_results import read_results, scenario_digest
from flexbook.surveys.study_measures import hurt, percentages
from flexlib.inputs.locations import DATA
from flexlib.study import builtin_day, load_scenario, run_sweep

stated, stored = load_scenario("stated"), read_results("year")
assert set(stored["scenario_digest"]) == {scenario_digest(stated)}
# What the text says of the stored year is asserted unless you give your own results.
default = results_file is None
swept = stored if default else year.read_sweep(results_file)
days = year.cleared_days(swept)
marked = year.marked_day(days, date)
marked_name = f"{marked.day} {marked.month_name()}"
shares, harmed = percentages(days), hurt(days)
whole, cases = year.headline(swept), year.headlines()

# %% tags=["answer"]
# The answer
say(
    """The guarantees do: every check holds on {held} of {days} days. The size of the saving varies.
    Over those days the mechanism saves {saved:.1%} of generation cost, against {own:.1%} on {day}.
    The standard market would raise the loads' total bill on {hurt} days, and change it by
    {bills:+.1%} in all.""",
    held=whole["held"],
    days=whole["days"],
    saved=whole["saved"],
    own=shares.at[marked, "cost saved"] / 100,
    day=marked_name,
    hurt=whole["hurt_days"],
    bills=whole["standard_bills"],
)
if default:
    assert (cases["standard_bills"].drop("stated") < 0).all()
    say(
        """Those figures rest on scaled-up renewables and on costs without fuel. With fuel, the standard
        market *lowers* the year's bill by {fuel:.1%}. With renewables as they were it lowers it by
        {unscaled:.1%}, and the mechanism saves {saved:.1%}. That last figure leaves out the
        mechanism's main use, since the data hold none of the output that was really curtailed.""",
        fuel=-cases.at["with fuel", "standard_bills"],
        unscaled=-cases.at["unscaled", "standard_bills"],
        saved=cases.at["unscaled", "saved"],
    )

# %% [markdown]
# ## One row for each day
#
# A *sweep* runs [the case study](06-case-study.ipynb) on each day by itself. No load shifts from one
# day to the next. Here is a sweep of three invented days of a small grid. One has a gap in its
# readings, and keeps its row with the reason:

# %%
small = run_sweep(DATA / "examples" / "three-days.csv", load_scenario("stated"))
small.index = small["date"].dt.date
headings = {
    "status": "status",
    "baseline_cost": "cost, no flexibility",
    "flexible_cost": "cost, mechanism",
    "standard_cost": "cost, standard market",
}
table(small[list(headings)].rename(columns=headings), "$,.0f")
show_notes(small["reason"].iloc[-1:])

# %% tags=["prose"]
# What was run
say(
    """The stored year is the same sweep over CAISO's measured days, with the scenario `stated`. So
    renewables are multiplied by {scale} on every day, all offer at the same price, and the costs
    leave out fuel. The tests recompute a seeded sample of the rows wherever the days are at hand.

    Of the {days} days read here, {not_run} could not be cleared. On the rest, {held:,.0f} of
    {run:,.0f} checks of `flexlib.verify` hold. They follow from the paper's theorems, so they test
    our code more than the mechanism.""",
    scale=stated.renewable_scale,
    days=whole["days"],
    not_run=whole["not_run"],
    held=days["checks_held"].sum(),
    run=days["checks_run"].sum(),
)
if default:
    assert whole["held"] == 366

# %% [markdown]
# ## The calendar
#
# The *cost of constraints (9)* is the mechanism's generation cost less that of the standard market.
# It is the price of protecting loads in this way.

# %% tags=["prose"]
# Four calendars
titles = {
    "cost saved": "Cost saved (% of the baseline cost)",
    "curtailment absorbed": "Curtailment absorbed (%; grey where there is none)",
    "surplus": "Surplus (% of the baseline bills)",
    "cost of (9)": "Cost of constraints (9) (% of the baseline cost)",
}
show(
    calendars(shares[list(titles)].rename(columns=titles), marked),
    """Each square is a day, and the dot is {day}. In the stored year the mechanism saves most in spring,
    although it then absorbs the smallest share of the curtailment: there is more than the loads can
    take.""",
    alt="""Four calendars of 2020. Cost saved and the surplus are greatest from April to June. The share
    of curtailment absorbed is lowest in those months, and there is no curtailment on many days of
    late summer, autumn and winter. The cost of constraints 9 is greatest in early summer.""",
    day=marked_name,
)

# %% [markdown]
# ## The seasons
#
# Each percentage here is a ratio of sums over the season's days. Winter is January, February and
# December.

# %% tags=["prose"]
# The seasons, and the whole year
seasons = year.seasons(days)
table(
    seasons.iloc[:, :2].join(seasons[list(titles)].add_suffix(" (%)")).join(seasons.iloc[:, 2]),
    {f"{name} (%)": ".1f" for name in titles},
)
saved, dry = days["baseline_cost"] - days["flexible_cost"], days["baseline_curtailment"] == 0
if default:
    assert seasons["cost saved"].idxmax() == seasons["curtailment absorbed"].idxmin() == "spring"
say(
    """In all, the mechanism saves {saved:$,.0f} and pays out a surplus of {surplus:$,.0f}. Constraints
    (9) cost {forgone:$,.0f}, so it achieves {kept:.0%} of the saving that the loads' flexibility allows.
    That is with all renewables offered at [one price](09b-sensitivity.ipynb#Near-ties).

    Two kinds of day are unlike the paper's. On {dry} days nothing is curtailed, and the saving is
    {dry_saved:.1%}. On {no_surplus} days **the surplus is zero**, and with it the flexibility price:
    the shift lowers no price. Loads that move on those days gain only by buying in cheaper hours.""",
    saved=round(saved.sum(), -3),
    surplus=round(days["surplus"].sum(), -3),
    forgone=round(days["constraints_cost"].sum(), -3),
    kept=whole["kept"],
    dry=whole["dry_days"],
    dry_saved=year.headline(days[dry])["saved"],
    no_surplus=whole["no_surplus_days"],
)

# %% [markdown]
# <!-- anchor: days-hurt -->
# ## The days on which the standard market hurts loads

# %% tags=["prose"]
# The loads' bill, day by day
bills = {
    "Standard market: change in the loads' total bill (%)": shares["standard: bills added"],
    "Mechanism: change in the loads' total bill (%)": -shares["bills saved"],
}
show(
    calendars(pd.DataFrame(bills), marked, signed=True),
    """Red days are those on which loads pay more than if none had offered flexibility. In the stored
    year the standard market has them in every season. The mechanism has none.""",
    alt="""Two calendars of 2020. In the standard market most days are red, meaning higher bills, except
    for many in spring. Under the mechanism no day is red.""",
)
assert (days["flexible_bills"] <= days["baseline_bills"])[days["status"] == "ok"].all()
together, left_over = harmed["loads together"], days["standard_curtailment"] > 0
used_up = ~dry & ~left_over
say(
    """In the standard market, some load pays more on {some} days, loads together on {together}, and
    the flexible loads themselves on {shifters}. The total bill rises by more than 1% on {much} days.
    Over all days it changes by {standard:+.1%}, against {mechanism:+.1%} under the mechanism.

    The cause is that of [the two-hour example](09b-sensitivity.ipynb#Three-designs). On {used_up} days
    flexible demand uses up all curtailed output, and loads pay more on {used_up_hurt} of those. Of the
    {left_over} days with some left over, they pay more on {left_over_hurt}. The rest are days without
    curtailment.""",
    some=harmed["some load"].sum(),
    together=together.sum(),
    shifters=harmed["flexible loads together"].sum(),
    much=(shares["standard: bills added"] > 1).sum(),
    standard=whole["standard_bills"],
    mechanism=whole["mechanism_bills"],
    used_up=used_up.sum(),
    used_up_hurt=together[used_up].sum(),
    left_over=left_over.sum(),
    left_over_hurt=together[left_over].sum(),
)

# %% [markdown]
# A count of days says nothing of the year's bill, and both rest on the scenario. Here is the stored
# year again, with [our assumed fuel costs](09b-sensitivity.ipynb#Costs-that-include-fuel), and with
# renewables as they were:

# %% tags=["prose"]
# The year under three scenarios
labels = {
    "saved": "cost saved",
    "kept": "share of the possible saving",
    "mechanism_bills": "bill, mechanism",
    "standard_bills": "bill, standard market",
    "hurt_days": "days on which that rises",
    "not_run": "days not cleared",
}
formats = dict(zip(labels.values(), [".1%", ".0%", "+.1%", "+.1%"], strict=False))
table(cases[list(labels)].rename(columns=labels), formats)
assert (cases["held"] == cases["days"]).all()
assert (cases["hurt_days"] > cases["days"] / 3).all()
assert cases.at["unscaled", "dry_days"] == cases.at["unscaled", "days"]
say(
    """Harm on single days is common in all three. But only as stated does it outweigh the gains of the
    other days, so these runs do not show that a standard market is bad for loads over a year. Every
    check holds on every day of all three.

    The unscaled year leaves something out. The data hold only the output that was
    delivered, so nothing is curtailed in it, while CAISO really curtailed {real:,.0f} GWh. Scaled up,
    the study curtails {study:,.0f} GWh.""",
    real=read_results("real-market").set_index("period").at["2020", "curtailment"] / 1000,
    study=stored["baseline_curtailment"].sum() / 1000,
)

# %% [markdown]
# <!-- anchor: where-it-ranks -->
# ## Where the paper's day ranks

# %% tags=["prose"]
# The marked day among the others
ranked = shares[["cost saved", "bills saved", "curtailment absorbed", "surplus", "cost of (9)"]]
ranks = ranked.rank(ascending=False, method="min").loc[marked]
columns = {
    f"{marked_name} (%)": ranked.loc[marked],
    "median day (%)": ranked.median(),
    "greatest (%)": ranked.max(),
    "rank": ranks,
    "of": ranked.count(),
}
table(pd.DataFrame(columns), dict.fromkeys(columns, ".1f") | {"rank": ".0f", "of": ".0f"})
curves = ranked[["cost saved", "bills saved", "surplus"]]
show(
    ranking(curves.rename(columns=lambda name: f"{name.capitalize()} (%)"), marked),
    """The days in order, greatest first. By cost saved, {day} has rank {rank:.0f} of {days}. The median
    day saves {median:.1%}, and the best {best:.1%}.""",
    alt="""Three falling curves over the days of the year, for cost saved, bills saved and surplus. The
    paper's day lies about a fifth of the way along each.""",
    day=marked_name,
    rank=ranks["cost saved"],
    days=len(days),
    median=ranked["cost saved"].median() / 100,
    best=ranked["cost saved"].max() / 100,
)

# %% [markdown]
# <!-- anchor: running-a-sweep -->
# ## Run it yourself
#
# ```bash
# flexlib fetch 2020-01-01 2020-12-31 --out days
# flexlib sweep days --out year
# ```
#
# > **Fetching has not been run against CAISO itself**
# >
# > `flexlib fetch` is tested only against a local server. Our days are
# > [a third party's copies](reference/data-and-method.ipynb#Measured-days) of CAISO's files. If CAISO
# > has moved its files, give the new address with `--url`.
#
# <!-- anchor: sweep-columns -->
# Both commands go on where they stopped. [The manual](reference/command-line.md#flexlib-sweep) has their options
# and the columns of `days.csv`, and [speed](reference/speed.ipynb) the time for a year. To draw this chapter
# from your own sweep, set its parameter `results_file`.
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
# ## Exercises
#
# The rest of the book uses a fit of 2 July. Sweep that one day. How close is it to the stored row
# of the measured day?

# %% tags=["solution"]
# Solution
fitted = run_sweep(builtin_day(), stated).iloc[0]
measured = stored.set_index("date").loc[fitted["date"]]
names = ["baseline_cost", "flexible_cost", "flexible_bills", "standard_bills", "surplus"]
both = pd.DataFrame({"fit ($)": fitted[names], "measured ($)": measured[names]}, dtype=float)
both["difference (%)"] = 100 * (both["fit ($)"] / both["measured ($)"] - 1)
assert both["difference (%)"].iloc[:3].abs().max() < 0.5
table(both, {"fit ($)": ",.0f", "measured ($)": ",.0f", "difference (%)": "+.2f"})
say("Costs agree closely. The surplus turns on a few price steps, and is less certain.")

# %% [markdown]
# How few days bring half of the year's saving? And half of its surplus?


# %% tags=["solution"]
# Solution
def days_for_half(amounts):
    return (amounts.sort_values(ascending=False).cumsum() < amounts.sum() / 2).sum() + 1


say(
    "Of {days} days, {saving} bring half of the saving, and {surplus} half of the surplus.",
    days=len(days),
    saving=days_for_half(saved),
    surplus=days_for_half(days["surplus"]),
)
