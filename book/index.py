# %% [markdown]
# # Pricing flexibility of shiftable demand
#
# An independent companion to *Pricing flexibility of shiftable demand in electricity markets*
# {cite:p}`werner2021`. Every number and figure in it comes from code that you can rerun.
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

# %% tags=["parameters", "remove-cell"]
scenario = "stated"

# %% tags=["remove-cell"]
from flexlib.figures.case_study import overview
from flexlib.figures.notebook import quote, show
from flexlib.study import builtin_day, load_scenario, measures, run_study

outcome = run_study(builtin_day(), load_scenario(scenario))
change = outcome.table()["change_percent"] / 100
show(overview(outcome), "overview")
quote(
    moved=(measures.redispatched_share(outcome) / 2, ".1%"),
    cost=(-change["generation_cost"], ".1%"),
    bills=(change["demand_utility"], ".1%"),
)

# %% [markdown]
# :::{glue:figure} overview
# :alt: Two panels of generation stacked by resource over 24 hours. On the left, much renewable output is curtailed at midday. On the right, flexible demand has moved from the night into midday and uses most of it.
#
# A Californian summer day with more renewables. Moving {glue:text}`moved` of its energy cuts generation
# cost by {glue:text}`cost` and the loads' bills by {glue:text}`bills`. The day and the amount of flexibility
# are fits, and the costs are estimates.
# :::
#
# ## What this book adds
#
# - **A verdict on every claim.** Of {glue:text}`ledger.ipynb::entries:` in {ref}`the ledger <ledger>`,
#   {glue:text}`ledger.ipynb::holds:` hold, {glue:text}`ledger.ipynb::given:` hold given a rule that the paper leaves
#   open, {glue:text}`ledger.ipynb::differs:` differ in wording or in size, and {glue:text}`ledger.ipynb::unchecked:` cannot be checked. All
#   theorems stand.
# - **The missing rules.** The guarantees need the *least* optimal price, and who is paid depends on how ties are
#   broken. {ref}`clarifications` gives each rule with its smallest example.
# - **An account of Table 1.** Its amounts appear to be 12 times too large, and the stated inputs do not give its
#   costs. {ref}`table-1-accounted` shows which inputs would.
# - **More than one day.** With renewables scaled up as in the paper, the mechanism saves
#   {glue:text}`10-year.ipynb::year_saved:` of generation cost over {ref}`all of 2020 <year>`. The standard market would
#   raise the loads' bill on {glue:text}`10-year.ipynb::hurt_days:` days, or fewer with fuel in the costs. You can run it on
#   {ref}`your own data <own-data>` too.
# - **The open questions.** We try ramping, congestion, rolling clearing and false bids, and record
#   {ref}`which guarantees survive <guarantees>`.
#
# ## Where to start
#
# | If you have | Go to |
# |---|---|
# | two minutes | {ref}`explore`, and move the sliders |
# | a quarter of an hour | {ref}`counterexample`, then {ref}`mechanism` |
# | an afternoon | {ref}`why-shift`, and read on in the paper's order |
# | a market of your own | {ref}`own-data`, or {ref}`the library <api>` |
#
# The download button at the top of a chapter gives its notebook. {ref}`running` says how to run it.
