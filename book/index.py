# %% [markdown]
# # Pricing flexibility of shiftable demand
#
# An independent companion to *Pricing flexibility of shiftable demand in electricity markets*, by
# [Werner, Wierman and Low (2021)](reference/bibliography.md "werner2021"). Every number and figure in it comes from
# code that you can rerun.
#
# ## What the paper found
#
# A *load* is anything that uses electricity. Some loads, such as cars on charge, can move their demand to hours when solar power would go to waste. That
# makes the grid cheaper to run. But in today's standard market **a load that offers to shift can end up paying
# more**, because its own shift raises the price in the hours that it moves into.
#
# The paper's cure, which we call *the mechanism*, has two parts. Demand may move only into cheap output that is spare, so no price rises. And
# the gain from prices that fall goes to the loads that moved, at a **flexibility price**. Then no load loses,
# no generator runs at a loss, and the market's operator breaks even.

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

settings = load_scenario(scenario)
outcome = run_study(builtin_day(), settings)
change = outcome.table()["change_percent"] / 100
show(
    overview(outcome),
    """A Californian summer day, with its renewable output multiplied by {scale:g}. The hatched output is *curtailed*, which means that it goes to waste. Moving {moved:.1%} of the day's energy cuts the cost of generation
    by {cost:.1%}. The day is a smooth fit of the record, and the costs and the flexibility are our estimates.""",
    alt="""Two panels of generation stacked by resource over 24 hours. On the left, much renewable output
    is curtailed at midday. On the right, flexible demand has moved from the night into midday and uses
    most of it.""",
    moved=measures.redispatched_share(outcome) / 2,
    cost=-change["generation_cost"],
    scale=settings.renewable_scale,
)

# %% [markdown]
# ## What this book found

# %% tags=["prose"]
# The findings
verdicts, real, rts, responded = tally(), jepx.headline(), headline(), once_plants_respond()
assert real["matched"] == real["half_hours"]
assert verdicts["differs"] == 1
say(
    """**1. The paper's results stand.** No theorem or lemma fails. [Our ledger](ledger.ipynb) gives a verdict on {total} claims. It notes some slips and overstatements, and some figures that we cannot settle without the authors' inputs. Beyond those, only one claim differs from our result:
    the dollars in the paper's table [appear to be 12 times too large](06-case-study.ipynb#The-scale-of-the-printed-table).

    **2. The problem occurs with real bids.** We replay [a year of Japan's power auction](10b-real-bids.ipynb), and get its published price in every half hour. Then we assume that a large load may move a quarter of its demand.
    In the standard market it pays more on {loses} days of 366, although it gains over the year.

    **3. The cure saves much only where much output is spare at one lowest price.** Of what an unrestricted shift would save in Japan, taken as one market, the mechanism achieves {floor:.0%} on days when the price falls to its floor, and {other:.1%} on the others.
    On [a simulated grid](beyond/7-real-grid.ipynb) it achieves {one_bus:.0%} if we ignore the power lines. In our extension of it to those lines, it achieves {grid:.0%}.

    **4. [Other designs](beyond/8-designs.ipynb) save more, but each gives something up.** One of ours achieves the whole saving with no loser, but only while power plants offer their true costs. When we let a hundred plants raise their offers, the loads pay more than with honest offers on {none} of
    {days} sampled days, even if nobody shifts. Under that design they do so on {rounds}, and under the mechanism on {paper}, or more if the plants try more tricks. And [no design](beyond/2-honesty.ipynb#No-design-is-safe-from-a-false-baseline) that protects loads without a subsidy is safe from a load that lies about its usual demand.""",
    total=sum(verdicts.values()),
    loses=real["flexible_loses"],
    floor=real["floor"],
    other=real["other"],
    one_bus=rts.at[("one bus", "paper"), "kept"],
    grid=rts.at[("full grid", "paper"), "kept"],
    days=responded.at["paper", "days"],
    none=responded.at["no flexibility", "lose"],
    rounds=responded.at["rounds", "lose"],
    paper=responded.at["paper", "lose"],
)

# %% [markdown]
# ## Where to start
#
# | If you have | Go to |
# |---|---|
# | two minutes | [Explore](explore.ipynb), and play with a market |
# | half an hour | [The market](02-market.ipynb), [the counterexample](03-counterexample.ipynb) and [the mechanism](04-mechanism.ipynb) |
# | an afternoon | [What the paper says](parts/paper.md), and read on through [how far it carries](parts/how-far.md) and [whether one can do better](parts/better.md) |
# | an idea of your own | [Your own design](beyond/0-own-design.ipynb), to try it against the paper's |
# | a market of your own | [Your own data](11-own-data.ipynb), or [the library](reference/api.md) |
#
# Each chapter is a notebook, and a link under its title gives it. [Running the book](reference/running.md) says
# how to rerun one with your own numbers.
