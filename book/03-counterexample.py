# %% [markdown]
# <!-- anchor: counterexample -->
# # The counterexample (§3)
#
# Does a load gain by offering its flexibility to the standard market? This chapter follows §3 of the
# paper and redraws its Figure 1.

# %% tags=["parameters"]
alpha = 0.75  # the fraction by which the load may move, from 0 to 1
points = 21  # values of α in each plot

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
from flexbook.display import say, show, table
from flexbook.plots.staircase import staircases
from flexbook.plots.theory import bills_by_design, figure1
from flexbook.surveys.proofs import best_profits
from flexlib import Generator, InputError, Load, Market
from flexlib.settlement import accounts

if not 0 <= alpha <= 1 or points < 2:
    raise InputError(f"alpha must be from 0 to 1 and points at least 2, not {alpha} and {points}")
alphas = np.linspace(0, 1, points).round(6)

# %% [markdown]
# <!-- anchor: theorem-3-1 -->
# ## Two hours, one load
#
# One generator can make 3 MW in each hour, at one dollar per MWh in the first and two in the second.
# One load would take 2 MW in each, and offers to move by the fraction $\alpha$. Here is
# [problem (1)](02-market.ipynb#The-dispatch) for that market, which is the paper's problem (8).


# %%
def problem_1(alpha, solver="HIGHS"):
    c, capacity, d0 = np.array([1, 2]), 3, np.array([2, 2])
    p, d = cp.Variable(2), cp.Variable(2)
    balance = d == p  # (1b)
    constraints = [
        balance,
        cp.sum(d) == d0.sum(),  # (1c)
        *(p >= 0, p <= capacity),  # (1d)
        *(d >= (1 - alpha) * d0, d <= (1 + alpha) * d0),  # (1e)
    ]
    cost = cp.Problem(cp.Minimize(c @ p), constraints).solve(solver=solver)  # (1a)
    price = balance.dual_value  # (2)
    bill = price @ d.value
    return [bill, cost, bill - cost, *price, *d.value]


prices, demands = (
    ["first price ($/MWh)", "second price ($/MWh)"],
    ["first demand (MW)", "second demand (MW)"],
)
columns = ["bill ($)", "cost ($)", "generator's profit ($)", *prices, *demands]
offers = pd.DataFrame({f"{a:g}": problem_1(a) for a in (0, 0.25, alpha)}, columns).T
table(offers.rename_axis("α"))

# %% [markdown]
# Here is the same market as bids for flexlib, which we use from now on.


# %%
def counterexample(alpha, baseline=(2, 2)):
    d0 = np.array(baseline)
    load = Load("load", d0, lower=(1 - alpha) * d0, upper=(1 + alpha) * d0)
    return Market([Generator("generator", cost=[1, 2], capacity=3)], [load])


before, after = flexlib.dispatch(counterexample(0)), flexlib.dispatch(counterexample(alpha))

# %% tags=["answer"]
# The answer
say(
    r"""Not always. In a market of two hours, a load that offers to move {alpha:.0%} of its demand
    takes the cost of generation from {cost:$.2f} to {new_cost:$.2f}, and its own bill from
    {bill:$.2f} to {new_bill:$.2f}. Any offer of more than half leaves it worse off.""",
    alpha=alpha,
    cost=before.cost,
    new_cost=after.cost,
    bill=before.bills["load"],
    new_bill=after.bills["load"],
)

# %% [markdown]
# <!-- anchor: figure-1 -->
# ## A small offer helps, and a large one hurts
#
# At first the load moves $2\alpha$ MWh to the cheap hour and saves a dollar on each. But at
# $\alpha = 0.5$ the cheap hour is full. Beyond that the load would like to move more and cannot. If anyone wanted one
# more MWh in the first hour, one of the load's would have to go back to the second. So the first price jumps
# to two dollars, and the load pays that on *all* its energy. The generator keeps the saving and more.

# %% tags=["prose"]
# The two hours as staircases
show(
    staircases(before, after, ["The cheap hour", "The dear hour"], prices=True),
    """The two hours at α = {alpha}. The saving is any green area less any orange one. {story}""",
    alt="""Two staircases of one step each. In the cheap hour, demand rises to the end of the step and the price doubles, and a large hatched rectangle marks what that costs
    the load. In the dear hour demand falls, and a smaller green rectangle marks the cost saved.""",
    alpha=alpha,
    story="But the cheap hour is full, so its price rises to that of the dear hour. The load pays the hatched area for that, which is more than the saving."
    if after.price[0] > before.price[0]
    else "No price rises, so any saving goes to the load.",
)

# %% [markdown]
# The load's utility is minus its bill, and so it is
#
# $$
# u(\alpha) = \begin{cases} -6 + 2\alpha & \alpha \le 0.5 \\ -8 & \alpha > 0.5 \end{cases}
# $$


# %%
def formula(a):
    return -6 + 2 * a if a <= 0.5 else -8


solved = {a: -flexlib.dispatch(counterexample(a)).bills["load"] for a in alphas}
assert all(np.isclose(solved[a], formula(a)) for a in alphas)
assert all(np.isclose(-problem_1(a)[0], formula(a)) for a in (0, 0.25, 0.75, 1))

# %% tags=["prose", "figure-1"]
# Figure 1
corners = pd.Series({a: formula(a) for a in (0, 0.5, 0.501, 1)})
show(
    figure1(pd.Series(solved), corners, jump=0.5),
    """Our version of the paper's Figure 1. Beyond α = 0.5 the load is worse off than if it had
    offered nothing.""",
    alt="""Utility against alpha. It rises in a straight line from minus 6 at alpha 0 to minus 5 at
    alpha 0.5, then drops to minus 8 and stays there, below the dotted line of no flexibility.""",
)

# %% [markdown]
# > **Theorem 3.1**
# >
# > There are markets in which a load that offers flexibility to problem (1) gets a lower utility than at
# > its baseline.
#
# <!-- anchor: the-jump -->
# ## At the jump
#
# At exactly $\alpha = 0.5$ the load reaches its own bound just as the generator reaches its capacity.
# The dispatch is unique, but the first price is not.

# %%
at_jump = flexlib.dispatch(counterexample(0.5))
table(at_jump.price_range().add_suffix(" price ($/MWh)").rename_axis("hour"))

# %% [markdown]
# A solver returns some point of that range, and the load's fate depends on which.

# %% tags=["nbval-ignore-output"]
found = pd.DataFrame({name: problem_1(0.5, name) for name in ("HIGHS", "CLARABEL")}, columns).T
assert found[prices[0]].between(1 - 1e-6, 2 + 1e-6).all()
table(found[[prices[0], "bill ($)"]].rename_axis("solver"))

# %% [markdown]
# The paper counts $\alpha = 0.5$ among the harmful offers. With the least price, which here is also the
# one that its appendix takes, it is the load's best offer.
#
# <!-- anchor: any-alpha -->
# ## Two variants
#
# The paper remarks on two variants. First, let the baseline already fill the cheap hour. Then nothing
# can move, and yet *any* offer raises the price. Second, replace the one generator by three, with
# costs that do not change over time, and add homes that cannot shift.


# %%
def several_generators(alpha):
    units = [
        Generator("solar", cost=0, capacity=[4, 0]),
        Generator("hydro", cost=5, capacity=1),
        Generator("gas", cost=20, capacity=9),
    ]
    fleet = Load("fleet", baseline=2, lower=2 * (1 - alpha), upper=2 * (1 + alpha))
    return Market(units, [fleet, Load("homes", baseline=[1.5, 2])])


def full_from_the_start(a):
    return counterexample(a, baseline=(3, 2))


full, several = (
    pd.DataFrame({a: flexlib.dispatch(build(a)).bills for a in alphas}).T
    for build in (full_from_the_start, several_generators)
)
assert (full["load"].iloc[1:] > full["load"].iloc[0]).all()
assert (several.iloc[-1] > several.iloc[0]).all()

# %% tags=["prose"]
# The two variants
panels = {"A full cheap hour": full["load"], "Three generators: the fleet": several["fleet"]}
show(
    bills_by_design({k: bills.to_frame("standard market") for k, bills in panels.items()}),
    """Left: every offer hurts. Right: the bill steps up whenever the shift uses up a generator,
    first solar and then hydro.""",
    alt="""Two panels of a bill against alpha. On the left the bill jumps above the dotted baseline
    for every alpha above zero. On the right it falls, steps up once, falls again, and then jumps far
    above the baseline.""",
)
say(
    """The harm spreads. The homes offered nothing, and at α = 1 their bill has still risen from {before:$.0f} to
    {after:$.0f}. It can happen
    [on CAISO data too](09b-sensitivity.ipynb#Where-the-standard-market-hurts-loads).""",
    before=several["homes"].iloc[0],
    after=several["homes"].iloc[-1],
)

# %% [markdown]
# <!-- anchor: theorem-3-2 -->
# ## Generators have no such trouble
#
# > **Theorem 3.2**
# >
# > At the prices of problem (1), no generator can earn more than by producing what it is told to. And
# > none makes a loss.
#
# To check it, we hand each generator the prices and let it choose its own output. That is the paper's
# problem (4).

# %%
market = several_generators(alpha)
standard = flexlib.dispatch(market)
profit = pd.DataFrame(
    {
        "as dispatched": accounts(standard)["profit"],
        "at its own best": best_profits(market, standard.price),
    }
)
assert np.allclose(profit["as dispatched"], profit["at its own best"], atol=1e-6)
assert (profit["as dispatched"] >= -1e-9).all()
table(profit.add_prefix("profit "), "$.2f")

# %% [markdown]
# Why are generators safe, when loads are not? A generator that stays out of the market earns nothing,
# whatever the price. A load that keeps its flexibility to itself still buys its energy, at the
# *baseline's* prices, and those may be better. [The proofs](07-proofs.ipynb) have the
# argument.
#
# ## Exercises
#
# **1.** Give the load a baseline of 2.7 MW in the first hour. Up to which $\alpha$ is an offer safe?

# %% tags=["solution"]
# Solution
limit = (3 - 2.7) / 2
bills = [
    flexlib.dispatch(counterexample(a, baseline=(2.7, 2))).bills["load"]
    for a in (0, limit - 0.001, limit + 0.001)
]
assert bills[1] < bills[0] < bills[2]
say(
    r"""Until the $2\alpha$ MW that can leave the second hour fill the first, at $\alpha$ =
    {limit:.2f}. The bill is {none:$.2f} with no offer, {below:$.2f} just below that and
    {above:$.2f} just above.""",
    limit=limit,
    none=bills[0],
    below=bills[1],
    above=bills[2],
)

# %% [markdown]
# **2.** The authors built their counterexample by hand. Could a computer have found Theorem 3.1? Let
# [`flexlib.find_counterexample`](reference/designs.md#The-search-for-a-counterexample) search the standard market for a load that
# moves some energy and pays more for it.


# %% tags=["solution"]
# Solution
def shifting_never_hurts(outcome):
    loads = outcome.loads
    pays_more = loads["net_bill"] > loads["baseline_bill"] + 0.01
    return not (pays_more & (loads["energy_shifted"] > 0)).any()


found = flexlib.find_counterexample("standard", shifting_never_hurts)
print(found)
assert (len(found.market.index), len(found.market.loads)) == (2, 1)
say(
    """It can, after {tried} random markets. Like the paper's, its market has two hours and one load, and
    the cause is the same: the load fills the cheap hour, whose price then rises to that of the other.""",
    tried=found.tried,
)
