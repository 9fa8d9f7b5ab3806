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

from flexbook.charging import results as charging
from flexbook.display import say, show
from flexbook.jepx import year as jepx
from flexbook.ledger import tally
from flexbook.plots.overview import overview
from flexbook.rts.results import headline, kept_with_curtailment
from flexbook.surveys.design_years import once_plants_respond
from flexbook.surveys.year import headlines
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
# ## What this book adds

# %% tags=["prose"]
# The findings
verdicts, year, rts, real = tally(), headlines(), headline(), jepx.headline()
assert real["matched"] == real["half_hours"]
fleet, responded = charging.headline(), once_plants_respond()
say(
    """- **A verdict on every claim.** No theorem or lemma fails. Of {total} claims in [the ledger](ledger.ipynb),
      {holds} hold as written, {as_read} hold as we read them, and {slip} are slips that change no conclusion.
      Another {unsettled} rest on inputs that we had to guess, and {unchecked} we could not check. That leaves {too_strong}
      that are too strong, and {differs} that differs: [the scale of Table 1](06-case-study.ipynb#The-scale-of-the-printed-table).
    - **The rules that an operator needs.** The paper fixes its price in an appendix, and leaves open how ties
      are broken, which decides who is paid. [Clarifications](clarifications.ipynb) gives each rule with its
      smallest example.
    - **Real bids.** flexlib clears [a year of Japan's day-ahead auction](10b-real-bids.ipynb) to its published price in all {half_hours:,.0f} half hours.
      This is the book's only check against a real market. If half of the demand that buys at any price may move by a quarter, that half pays more in the standard market on {loses} days.
      The mechanism prevents this, but it needs much spare output at one lowest price. It achieves {floor:.0%} of the possible saving on days at the price floor, and {other:.1%} on the others.
    - **More than one day.** Over [all of 2020](10-year.ipynb) the mechanism saves {saved:.1%} of generation cost
      with renewables scaled up as in the paper, and {plain:.1%} with renewables as they were. The data
      hold none of the output that was really curtailed, so the second figure leaves out the mechanism's main use.
    - **A real grid.** On [the RTS-GMLC test system](beyond/7-real-grid.ipynb) without its network, the mechanism achieves
      {spilt:.0%} of the possible saving on days with curtailment, which are the paper's case, and {one_bus:.0%} over the year.
      With the network, as we extend it there, it achieves {grid:.0%}.
    - **The best argument for it.** [Other designs](beyond/8-designs.ipynb) save more, and protect loads while plants offer their
      costs. Once a hundred small plants choose their offers, the loads lose under [settling in rounds](beyond/8-designs.ipynb#When-plants-respond) on {rounds} of {days} days of CAISO and RTS-GMLC, and
      under the mechanism on {paper}, or more often if we allow more lies. On the real bids our step cap is safer than the mechanism, and on a network our one-price rule saves far more. No design that we
      tried withstands a few large plants.
    - **What cannot be had.** [No design](beyond/2-honesty.ipynb#No-design-is-safe-from-a-false-baseline) that protects loads and
      pays its way is safe from a false baseline.
    - **Real loads.** With [real charging sessions](beyond/10-real-loads.ipynb) scaled up to {cars:,.0f} cars, the
      mechanism pays the fleet {times:.0f} times what its flexibility can save, and {negative:.0%} of the cars get a negative bill.
      In another month, or with other renewables, the multiple runs from {least:.1f} to {most:.1f}.
    - **The open questions.** We try ramps, congestion, storage, start-up costs, rolling clearing and false bids,
      and record [which guarantees survive](beyond/6-guarantees.ipynb).""",
    cars=charging.FLEETS[0],
    times=fleet["cars gain"],
    negative=fleet["cars with a negative bill"],
    least=charging.by_setting()["cars gain"].min(),
    most=charging.by_setting()["cars gain"].max(),
    days=responded.at["paper", "days"],
    rounds=responded.at["rounds", "lose"],
    paper=responded.at["paper", "lose"],
    half_hours=real["matched"],
    loses=real["flexible_loses"],
    floor=real["floor"],
    other=real["other"],
    spilt=kept_with_curtailment(),
    total=sum(verdicts.values()),
    holds=verdicts["holds"],
    as_read=verdicts["holds as we read it"],
    slip=verdicts["slip"],
    too_strong=verdicts["too strong"],
    differs=verdicts["differs"],
    unsettled=verdicts["not settled"],
    unchecked=verdicts["not checked"],
    saved=year.at["stated", "saved"],
    plain=year.at["unscaled", "saved"],
    one_bus=rts.at[("one bus", "paper"), "kept"],
    grid=rts.at[("full grid", "paper"), "kept"],
)

# %% [markdown]
# ## Where to start
#
# | If you have | Go to |
# |---|---|
# | two minutes | [Explore](explore.ipynb), and play with a market |
# | a quarter of an hour | [The counterexample](03-counterexample.ipynb), then [the mechanism](04-mechanism.ipynb) |
# | an afternoon | [Why shiftable demand](01-why-shift.ipynb), and read on in the paper's order |
# | an idea of your own | [Your own design](beyond/0-own-design.ipynb), to try it against the paper's |
# | a market of your own | [Your own data](11-own-data.ipynb), or [the library](reference/api.md) |
#
# Each chapter is a notebook, and a link under its title gives it. [Running the book](reference/running.md) says
# how to rerun one with your own numbers.
