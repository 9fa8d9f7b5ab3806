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
from flexbook.plots.year import calendars, ranking
from flexbook.surveys import year
from flexbook.surveys.stored_results import read_results, scenario_digest
from flexbook.surveys.study_measures import hurt, percentages
from flexlib.study import load_scenario

stated, stored = load_scenario("stated"), read_results("year")
assert set(stored["scenario_digest"]) == {scenario_digest(stated)}
# What the text says of the stored year is asserted, and is left out if you give your own results.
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
    """The guarantees hold on {held} of the {days} days, but the saving varies. Over all of them the mechanism saves {saved:.1%} of the generation cost,
    against {own:.1%} on {day}. The standard market would raise the loads' total bill on {hurt} days.""",
    held=whole["held"],
    days=whole["days"],
    saved=whole["saved"],
    own=shares.at[marked, "cost saved"] / 100,
    day=marked_name,
    hurt=whole["hurt_days"],
)
if default:
    assert whole["held"] == 366
    say(
        "Whether the loads would also lose over the whole year depends on the costs that we assume."
    )

# %% [markdown]
# ## The calendar
#
# We ran [the case study](06-case-study.ipynb) on each of California's measured days, with the same costs and the same scaled-up renewables. Each day is
# cleared by itself, so no load shifts from one day to the next.

# %% tags=["prose"]
# Three calendars
titles = {
    "cost saved": "Cost saved (% of the baseline cost)",
    "curtailment absorbed": "Curtailed output that the shift uses (%; grey where there is none)",
    "surplus": "Surplus (% of the baseline bills)",
}
show(
    calendars(shares[list(titles)].rename(columns=titles), marked),
    "The mechanism, day by day. Each square is a day, and the dot marks {day}. {lost}",
    alt="""Three calendars of 2020. Cost saved and the surplus are greatest from April to June. The share
    of curtailment absorbed is lowest in those months, and there is no curtailment on many days of
    late summer, autumn and winter.""",
    day=marked_name,
    lost=f"{whole['not_run']} days could not be cleared."
    if whole["not_run"]
    else "Every day could be cleared.",
)
seasons = year.seasons(days)
dry = days["baseline_curtailment"] == 0
if default:
    assert seasons["cost saved"].idxmax() == seasons["curtailment absorbed"].idxmin() == "spring"
    say(
        """The mechanism saves most in spring. It then uses the smallest share of the curtailed output, because there is more than the loads can take.
        On the {dry} days on which our model curtails nothing, it saves only {saved:.1%} of the cost.""",
        dry=dry.sum(),
        saved=year.headline(days[dry])["saved"],
    )
say(
    """On {no_surplus} days the shift lowers no price. There is then **no surplus**, and so the flexibility price is zero. A load that moves on such a day gains only by
    buying in cheaper hours.

    In all, the mechanism achieves {kept:.0%} of [the possible saving](04-mechanism.ipynb#What-constraints-(9)-cost). Remember that all renewables offer at one price here, which
    [suits it well](09b-sensitivity.ipynb#Near-ties).""",
    no_surplus=whole["no_surplus_days"],
    kept=whole["kept"],
)

# %% tags=["numbers"]
# The seasons, and the whole year
percent = seasons[list(titles)].add_suffix(" (%)")
table(seasons.iloc[:, :3].join(percent), dict.fromkeys(percent, ".1f"))

# %% [markdown]
# <!-- anchor: where-it-ranks -->
# ## Where the paper's day ranks

# %% tags=["prose"]
# The marked day among the others
saved = shares["cost saved"] / 100
curves = shares[["cost saved", "bills saved", "surplus"]]
show(
    ranking(curves.rename(columns=lambda name: f"{name.capitalize()} (%)"), marked),
    "The days in order, from the greatest value to the least. Each is a share of that day's baseline cost or bills.",
    alt="""Three falling curves over the days of the year, for cost saved, bills saved and surplus. The
    paper's day lies about a fifth of the way along each.""",
)
say(
    """By the cost that is saved, {day} has rank {rank:.0f} of {days}. The median day saves {median:.1%}, and the best one {best:.1%}.""",
    day=marked_name,
    rank=saved.rank(ascending=False, method="min")[marked],
    days=len(days),
    median=saved.median(),
    best=saved.max(),
)
if default and marked == pd.Timestamp("2020-07-02"):
    assert saved.median() < saved["2020-07-02"] < saved.quantile(0.9)
    say("So the paper's day is a favourable one, although it is not among the best tenth.")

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
    "On a red day the loads pay more than if none had offered to shift. The mechanism has no such day.",
    alt="""Two calendars of 2020. In the standard market most days are red, meaning higher bills, except
    for many in spring. Under the mechanism no day is red.""",
)
assert (days["flexible_bills"] <= days["baseline_bills"])[days["status"] == "ok"].all()
together = harmed["loads together"]
used_up = ~dry & (days["standard_curtailment"] == 0)
say(
    """On {together} days the loads together pay more in the standard market. On {shifters} days even the flexible ones do, which is the very harm that the paper warns of.
    The surest cause is that the standard market's shift uses up all the curtailed output. That happens on {used_up} days, and the loads pay more on {used_up_hurt} of them.""",
    together=together.sum(),
    shifters=harmed["flexible loads together"].sum(),
    used_up=used_up.sum(),
    used_up_hurt=together[used_up].sum(),
)

# %% [markdown]
# But a count of days does not tell us the year's bill, and both depend on our inputs. So we ran the year twice more: once with
# [fuel in the costs](09b-sensitivity.ipynb#Costs-that-include-fuel), and once with the renewables as they really were.

# %% tags=["prose"]
# The year under three scenarios
labels = {
    "saved": "cost saved by the mechanism",
    "mechanism_bills": "change in the bill, mechanism",
    "standard_bills": "change in the bill, standard market",
    "hurt_days": "days on which the standard market raises it",
}
years = {"stated": "as in the case study", "unscaled": "renewables as they were"}
formats = dict(zip(labels.values(), [".1%", "+.1%", "+.1%"], strict=False))
table(cases[list(labels)].rename(index=years, columns=labels).rename_axis("2020"), formats)
assert (cases["held"] == cases["days"]).all()
assert (cases["hurt_days"] > cases["days"] / 3).all()
assert (cases["standard_bills"].drop("stated") < 0).all()
assert cases.at["unscaled", "dry_days"] == cases.at["unscaled", "days"]
say(
    """Harm on single days is common in all three runs. But only in the first does it outweigh the gains of the other days. So these runs do not show that a standard
    market is bad for loads in general.

    The last row understates the mechanism's saving. Our data record only the output that was delivered, so nothing is curtailed in that row. In truth, California curtailed
    {real:,.0f} GWh in 2020.""",
    real=read_results("real-market").set_index("period").at["2020", "curtailment"] / 1000,
)

# %% [markdown]
# <!-- anchor: running-a-sweep -->
# <!-- anchor: sweep-columns -->
# ## Run it yourself
#
# To draw this chapter for other days, [run a sweep of them](11-own-data.ipynb#Many-days), and set `results_file` to the table that it writes.
#
# ## Exercise
#
# How few days bring half of the saving? And how few bring half of the surplus?


# %% tags=["solution"]
# Solution
def days_for_half(amounts):
    return (amounts.sort_values(ascending=False).cumsum() < amounts.sum() / 2).sum() + 1


say(
    "Of {days} days, {saving} bring half of the saving, and {surplus} bring half of the surplus.",
    days=len(days),
    saving=days_for_half(days["baseline_cost"] - days["flexible_cost"]),
    surplus=days_for_half(days["surplus"]),
)
