# %% [markdown]
# <!-- anchor: own-design -->
# # Your own design
#
# This chapter is not the authors' work. Suppose that you have another idea for rewarding loads that
# shift. How do you find out whether it is any good?

# %% tags=["parameters"]
tariff = 1.0  # what the fixed tariff pays for each MWh moved, in dollars
delay = 1  # the most hours by which a load may put off its energy
date = "2020-04-15"  # the first of four days of 2020 on the RTS-GMLC test system

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

import cvxpy as cp
import numpy as np
import pandas as pd

import flexlib
from flexbook import cases
from flexbook.display import say, show, table
from flexlib import Generator, Load, Market
from flexlib.designs import Design
from flexlib.figures import figure_of_scorecard

for name, value in {"tariff": tariff, "delay": delay}.items():
    if not 0 <= value < np.inf:
        raise flexlib.InputError(f"{name} must be zero or more, not {value}")

# %% tags=["answer"]
# The answer
say(
    """Write it as one function, and let flexlib test it. A scorecard holds it to the same tests as the
    paper's mechanism, and a search looks for the smallest market that breaks it. We take one idea
    along that whole path. It turns out to lose money for the operator, so we mend it, and then we
    look for what the mended design has given up."""
)

# %% [markdown]
# ## Write it
#
# A **design** turns bids into a dispatch, and into what each party pays or earns. Its function is
# handed the market's `operator`, which has four things to offer.
#
# | | Gives |
# |---|---|
# | `operator.baseline` | The dispatch in which no load shifts, with its `bills` |
# | `operator.dispatch()` | The cheapest dispatch, [problem (1)](../02-market.ipynb#The-dispatch), perhaps within further limits |
# | `operator.serve(demand)` | The cheapest way to meet a demand that you choose |
# | `operator.settle(dispatch, bills=...)` | The outcome, with every account. Generators get the dispatch's price, unless you give `revenues` too |
#
# The simplest reward is a fixed sum for each MWh moved. The operator takes the cheapest dispatch, and
# each load pays its baseline bill less that reward.


# %%
def fixed_tariff(operator):
    final = operator.dispatch()
    reward = tariff * final.energy_shifted  # in dollars, for each load
    return operator.settle(final, bills=operator.baseline.bills - reward)


# %% [markdown]
# That is enough to run it. Here it is on [the paper's counterexample](../03-counterexample.ipynb), where the
# standard market makes the load regret its offer.

# %%
generator = Generator("generator", cost=[1, 2], capacity=3)
counterexample = Market([generator], [Load("load", baseline=[2, 2], lower=0.5, upper=3.5)])

outcome = flexlib.clear(counterexample, design=fixed_tariff)

# %% tags=["prose"]
# The load's bill
account = outcome.loads.loc["load"]
assert np.isclose(account["net_bill"], 6 - tariff)
say(
    """One MWh moves into the cheap hour, and the load's bill goes from {before:$.2f} to {after:$.2f}.
    So the load has nothing to regret.""",
    before=account["baseline_bill"],
    after=account["net_bill"],
)

# %% [markdown]
# ## Score it
#
# One market proves little, and the load is only one of the parties. `flexlib.scorecard` gives any
# design [the tests that we gave our own](8-designs.ipynb#One-scorecard). We run it on
# [the paper's case study](../06-case-study.ipynb), a fit of one day in California with 30 loads.

# %%
caiso = cases.caiso_day()
card = flexlib.scorecard(caiso, {"paper": "paper", "fixed tariff": fixed_tariff})

# %% tags=["prose"]
# The scorecard of the day
assert card["no_load_loses"].all()
assert card["budget_balances"].tolist() == [True, False]
show(
    figure_of_scorecard(card),
    """The fixed tariff achieves the whole saving, and no load loses. But its budget does not balance:
    the operator is left {deficit:$,.0f} short.""",
    alt="""A scorecard of two designs. The fixed tariff achieves the whole saving but has a cross under
    budget balances, where the paper's mechanism has a tick. Other bars show the loads' gain if plants
    respond, and what four lies gain.""",
    deficit=-card.at["fixed tariff", "operator_gain"],
)

# %% [markdown]
# The scorecard is an ordinary DataFrame, so `card.to_csv()` saves it. The manual
# [defines each of its columns](../reference/designs.md#The-scorecard).
#
# ## Break it
#
# Why is the operator short of money? A day with 288 intervals is a poor place to look for the reason.
# `flexlib.find_counterexample` tries small random markets until a claim fails. It then takes away
# intervals, bidders and dollars for as long as the claim goes on failing. Our claim is a function that
# should be true of every outcome.


# %%
def operator_never_pays(outcome):
    return outcome.balance >= -1e-6


found = flexlib.find_counterexample(fixed_tariff, operator_never_pays)
print(found)

# %% tags=["prose"]
# What went wrong there
broken = flexlib.clear(found.market, design=fixed_tariff)
say(
    """This market is small enough to follow by hand. The load's offer raises a price by {rise:$.2f}.
    The operator collects {bills:$.2f}, and owes the
    generators {revenue:$.2f}. Nothing in our function ties those two sums together. The bills follow
    from the baseline's prices and the tariff, while the generators are paid the new prices.""",
    rise=(broken.interim.price - broken.baseline.price).max(),
    bills=broken.loads["net_bill"].sum(),
    revenue=broken.generators["revenue"].sum(),
)

# %% [markdown]
# ## Mend it
#
# The only new money in the market is the **saving**, the fall in cost. So let us pay out exactly that.
# Each generator keeps its baseline profit, and the tariff is no longer fixed in advance. It is the saving,
# divided by the MWh that move.


# %%
def shared_saving(operator):
    before, after = operator.baseline, operator.dispatch()
    moved = after.energy_shifted
    share = moved / moved.sum() if moved.any() else 0
    bills = before.bills - after.shift_costs - share * (before.cost - after.cost)
    revenues = before.revenues + (after.costs - before.costs)
    return operator.settle(after, bills=bills, revenues=revenues)


# %% [markdown]
# We now believe three things of it. A `Design` gives the function a name and lists these beliefs as
# [promises](../reference/designs.md#The-checks), which flexlib then checks on every market that it scores.
# First we let the search try each promise.

# %%
promises = ["Budget balances", "No load loses", "No generator loses"]
mended = Design("shared saving", shared_saving, promises)

for promise in promises:
    found = flexlib.find_counterexample(mended, promise, markets=100)
    assert not found
    print(found)

# %% [markdown]
# The search is right to be modest, but here the proofs are short: each promise can be read off the
# function. So what have we given up? Generators are no longer paid one price for all their output. And the reward
# still rests on a baseline, which is only the load's own word.

# %%
found = flexlib.find_counterexample(mended, "A false baseline does not pay")
print(found)

true, false = (flexlib.clear(market).baseline for market in (found.market, found.false_market))
assert false.price[0] < true.price[0]

# %% [markdown]
# The load pretends that it would have shifted anyway. That lowers the baseline's price in the first hour,
# and with it both the load's bill and the profit that the generator is allowed to keep. [The paper's mechanism can be fooled too](2-honesty.ipynb). Whether
# such a lie matters in a real market is again a question for the scorecard.
#
# ## Run it over many days
#
# Given several markets by name, the scorecard adds them up. Here is a day from each season of
# [RTS-GMLC](7-real-grid.ipynb), a test system with 73 buses, ramp limits and a battery. Nothing in
# our function mentions a grid, and yet it runs on one.

# %%
first = pd.Timestamp(date)
dates = [(first + pd.DateOffset(months=later)).replace(year=first.year) for later in (0, 3, 6, 9)]

days = {f"{day:%d %B}": cases.rts_day(day) for day in dates}
seasons = flexlib.scorecard(days, ["paper", mended], lies=False, progress=False)

# %% tags=["prose"]
# The scorecard of those days
assert seasons.at["shared saving", "broken_promises"] == 0
show(
    figure_of_scorecard(seasons),
    """Four days of RTS-GMLC with its grid, added up. A tick means that a guarantee held on every day.
    The paper's mechanism runs here [as we extend it to a grid](4-congestion.ipynb), for which the paper
    claims nothing. The designs could be run on {ran} of the {days} days.""",
    alt="""A scorecard of two designs. The shared saving achieves all of the possible saving, with a
    cross under one price. The paper's mechanism achieves a small part of it.""",
    ran=seasons["markets"].min(),
    days=len(days),
)

# %% [markdown]
# We left out the lies, since they clear each market dozens of times more. For a whole year, hand the
# scorecard an `executor`, such as a `ProcessPoolExecutor`, and it spreads the days over your cores.
#
# ## A constraint of your own
#
# The paper's loads may move their energy to any time of the day. Suppose that none may put it off by
# more than $k$ intervals. By interval $t + k$ a load must then have taken all that its baseline takes
# by $t$:
#
# $$\sum_{s \le t + k} d_{j,s} \;\ge\; \sum_{s \le t} d^0_{j,s}.$$
#
# `constraints` takes any linear constraints in CVXPY, on the generation `p` and the demand `d`. They
# hold in every dispatch of every design, and the checks respect them.

# %%
k = round(delay / caiso.interval_hours)
due = caiso.baseline.cumsum(axis=0)  # intervals down the rows, loads across


def delay_limit(p, d):
    return [cp.cumsum(d, axis=0)[k:] >= due[: len(due) - k]] if k < len(due) else []


free, limited = (
    flexlib.scorecard(caiso, ["paper", mended], constraints=limit, lies=False)
    for limit in (None, delay_limit)
)

# %% tags=["prose"]
# The saving with and without the limit
assert (limited["saving"] <= free["saving"] + 0.01).all()
savings = pd.DataFrame({"saving": free["saving"], "with the limit": limited["saving"]})
table(savings.rename({"paper": "paper's mechanism"}), "$,.0f")
say(
    """With a limit of {delay} h the paper's mechanism saves {kept:.0%} as much as before on the CAISO day.
    The limit binds only on delay, so evening demand may still be brought forward into midday.""",
    delay=delay,
    kept=limited.at["paper", "saving"] / free.at["paper", "saving"],
)

# %% [markdown]
# ## Exercises
#
# 1. Under the shared saving, can a load gain by hiding some of its room? Then try the rule of Vickrey,
#    Clarke and Groves, **VCG**. It pays each load what its own flexibility saves: the cost if that load
#    alone kept to its baseline, less the cost with its flexibility.


# %% tags=["solution"]
# Solution
def vcg(operator):
    market, final = operator.market, operator.dispatch()
    bills = operator.baseline.bills
    for column, load in enumerate(market.loads):
        lower, upper = market.lower.copy(), market.upper.copy()
        lower[:, column] = upper[:, column] = market.baseline[:, column]
        without = operator.dispatch(lower=lower, upper=upper)
        others_cost = final.cost - final.shift_costs[load.name]
        bills[load.name] -= without.cost - others_cost
    return operator.settle(final, bills=bills)


sharing = flexlib.find_counterexample(mended, "Hiding does not pay")
by_vcg = flexlib.find_counterexample(vcg, "Hiding does not pay", markets=100)
assert sharing
assert not by_vcg
assert flexlib.find_counterexample(vcg, "Budget balances")
say(
    """It can. {sharing} Under VCG a load's reward is the saving itself, which less room can only lower,
    and the search finds nothing in {tried} markets. But VCG does not balance the budget.""",
    sharing=sharing.sentence,
    tried=by_vcg.tried,
)

# %% [markdown]
# 2. Keep the paper's mechanism, but write your own flexibility price: pay only for demand that moves
#    *into* an interval, the same for each MWh. Do the paper's claims still hold on the CAISO day?


# %% tags=["solution"]
# Solution
def upward_only(shifts):
    rises = shifts.shifted > 0
    return np.where(rises, shifts.surplus / shifts.shifted[rises].sum(), 0)


outcome = flexlib.clear(caiso, flexibility_price=upward_only)
assert set(flexlib.verify(outcome)["verdict"]) == {"holds"}
say(
    """Yes. The price is {kappa:$.2f} for each MWh. It has the sign of the shift and pays out the
    surplus, which is all that Theorem 4.3 asks of it.""",
    kappa=outcome.flexibility_price.max(),
)
