# %% [markdown]
# # Pricing flexibility of shiftable demand
#
# An independent companion to *Pricing flexibility of shiftable demand in electricity markets*, by
# [Werner, Wierman and Low (2021)](reference/bibliography.md "werner2021"). Every number and figure in it comes from
# code that you can rerun.
#
# ## What the paper found
#
# Some loads, such as cars on charge, can move their demand to hours when solar power would go to waste. That
# makes the grid cheaper to run. But in today's market design **a load that offers to shift can end up paying
# more**, because its own shift raises the price in the hours that it moves into.
#
# The paper's cure has two parts. Demand may move only into cheap output that is spare, so no price rises. And
# the gain from prices that fall goes to the loads that moved, at a **flexibility price**. Then no load loses,
# no generator runs at a loss, and the operator breaks even.

# %% tags=["parameters", "prose"]
# The case study's scenario
scenario = "stated"

# %% tags=["prose"]
# The paper's day
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from flexbook.display import say, show
from flexbook.jepx import year as jepx
from flexbook.ledger import tally
from flexbook.plots.overview import overview
from flexbook.rts.results import headline
from flexbook.surveys.design_years import once_plants_respond
from flexlib.study import builtin_day, load_scenario, measures, run_study

outcome = run_study(builtin_day(), load_scenario(scenario))
change = outcome.table()["change_percent"] / 100
show(
    overview(outcome),
    """A Californian summer day with more renewables. Moving {moved:.1%} of its energy cuts generation
    cost by {cost:.1%} and the loads' bills by {bills:.1%}. The day and the amount of flexibility are
    fits, and the costs are estimates.""",
    alt="""Two panels of generation stacked by resource over 24 hours. On the left, much renewable output
    is curtailed at midday. On the right, flexible demand has moved from the night into midday and uses
    most of it.""",
    moved=measures.redispatched_share(outcome) / 2,
    cost=-change["generation_cost"],
    bills=change["demand_utility"],
)

# %% [markdown]
# ## What this book found

# %% tags=["prose"]
# The findings
verdicts, real, rts, responded = tally(), jepx.headline(), headline(), once_plants_respond()
assert real["matched"] == real["half_hours"]
say(
    """**1. The paper's results stand.** No theorem or lemma fails. Of the {total} claims in [our ledger](ledger.ipynb), {hold} hold, some of them only as we read them, and {slip} are slips that change no conclusion. Another {too_strong} are
    too strong, and {open} we could not settle. Just {differs} differs from our result: [the scale of Table 1](06-case-study.ipynb#The-scale-of-the-printed-table).

    **2. The problem occurs with real bids.** flexlib clears [a year of Japan's day-ahead auction](10b-real-bids.ipynb) to its published price in all {half_hours:,.0f} half hours, which is the book's only check of its clearing against a real market.
    Suppose that half of the demand that buys at any price may move by a quarter. That half then pays more in the standard market on {loses} days, although it gains over the year.

    **3. The cure saves much only where much output is spare at one lowest price.** In Japan, cleared as one market, the mechanism achieves {floor:.0%} of the possible saving on days at the price floor, and {other:.1%} on the others.
    On [a test system](beyond/7-real-grid.ipynb) without its network it achieves {one_bus:.0%} over the year. With the network, as we extend it there, it achieves {grid:.0%}.

    **4. Other designs save more, but each gives something up.** [Settling in rounds](beyond/8-designs.ipynb) achieves the whole saving with no loser, as long as plants offer their true costs. Once a hundred plants choose their offers, the loads lose under it on {rounds} of
    {days} sampled days in California and the test system. Under the mechanism they lose on {paper}, or more often if we allow more lies. And [no design](beyond/2-honesty.ipynb#No-design-is-safe-from-a-false-baseline) that protects loads and pays its way is safe from a load that lies about its usual demand.""",
    total=sum(verdicts.values()),
    hold=verdicts["holds"] + verdicts["holds as we read it"],
    slip=verdicts["slip"],
    too_strong=verdicts["too strong"],
    open=verdicts["not settled"] + verdicts["not checked"],
    differs=verdicts["differs"],
    half_hours=real["matched"],
    loses=real["flexible_loses"],
    floor=real["floor"],
    other=real["other"],
    one_bus=rts.at[("one bus", "paper"), "kept"],
    grid=rts.at[("full grid", "paper"), "kept"],
    days=responded.at["paper", "days"],
    rounds=responded.at["rounds", "lose"],
    paper=responded.at["paper", "lose"],
)

# %% [markdown]
# ## Where to start
#
# | If you have | Go to |
# |---|---|
# | two minutes | [Explore](explore.ipynb), and play with a market |
# | a quarter of an hour | [The counterexample](03-counterexample.ipynb), then [the mechanism](04-mechanism.ipynb) |
# | an afternoon | [What the paper says](parts/paper.md), and read on through [how far it carries](parts/how-far.md) and [whether one can do better](parts/better.md) |
# | an idea of your own | [Your own design](beyond/0-own-design.ipynb), to try it against the paper's |
# | a market of your own | [Your own data](11-own-data.ipynb), or [the library](reference/api.md) |
#
# Each chapter is a notebook, and a link under its title gives it. [Running the book](reference/running.md) says
# how to rerun one with your own numbers.
