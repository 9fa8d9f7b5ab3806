# %% [markdown]
# <!-- anchor: market -->
# # The market (§2)
#
# How does a market schedule loads that can shift, and what price does it charge? It finds the
# cheapest way to give each load its energy, and prices each interval at what one MWh less would save.
# Flexibility can only lower the total cost, but it ties the intervals' prices together. This chapter
# follows §2 of the paper.

# %% tags=["parameters"]
sun = 9  # MW of solar output in the middle hour
gas_cost = 20  # $/MWh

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
from flexbook.display import say, show, source, table
from flexbook.plots.staircase import staircases
from flexlib import Generator, Load, Market
from flexlib.economic_dispatch import demand_constraints, economic_dispatch
from flexlib.settlement import accounts

# %% [markdown]
# ## Bids
#
# A **generator** $i$ bids a convex cost $c_{i,t}(p)$ and a capacity $\bar p_{i,t}$ for each interval
# $t$. A **load** $j$ has a *baseline* $d^0_{j,t}$, which is what it would take if left alone. It asks
# for the same total energy $E_j = \sum_t d^0_{j,t}$, and accepts any schedule between a lower bound
# $\underline d_{j,t}$ and an upper bound $\bar d_{j,t}$. We call that range its *band*.
#
# Our running example has three hours, of which the middle one is sunny. A *peaker* is a dear generator kept for
# peaks. The loads are a fleet of electric vehicles, a factory and some homes. Each has a baseline of 2 MW. The fleet can move up to 3 MWh into the sun, and the factory 1 MWh.

# %%
generators = [
    Generator("solar", cost=0, capacity=[0, sun, 0]),
    Generator("gas", cost=gas_cost, capacity=5),
    Generator("peaker", cost=50, capacity=9),
]
loads = [
    Load("fleet", baseline=[2, 2, 2], lower=[0.5, 2, 0.5], upper=[2, 5, 2]),
    Load("factory", baseline=[2, 2, 2], lower=[1.5, 2, 1.5], upper=[2, 3, 2]),
    Load("homes", baseline=[2, 2, 2]),  # no bounds: inflexible
]
market = Market(generators, loads, interval_hours=1)

# %% [markdown]
# <!-- anchor: problem-1 -->
# ## The dispatch
#
# The operator chooses all outputs $p$ and all demands $d$ at once, and such a choice is called a *dispatch*. This is the paper's problem (1),
# which we call the **standard market**.
#
# $$
# \begin{array}{lrl}
# \text{(1a)} & \min\limits_{p,\,d} & \sum_{i,t} c_{i,t}(p_{i,t}) \\[3pt]
# \text{(1b)} & \text{s.t.} & \sum_j d_{j,t} = \sum_i p_{i,t} \\[3pt]
# \text{(1c)} & & \sum_t d_{j,t} = E_j \\[3pt]
# \text{(1d)} & & 0 \le p_{i,t} \le \bar p_{i,t} \\[3pt]
# \text{(1e)} & & \underline d_{j,t} \le d_{j,t} \le \bar d_{j,t}
# \end{array}
# $$
#
# Only (1c) links the intervals. Our library, flexlib, states the problem as below. You need not read it now, and the lines marked (9) and (11)
# play no part until [the mechanism](04-mechanism.ipynb).
#
# By default flexlib finds the same answer by [a faster method](reference/code.md). If you want a copy of the problem that you can edit, the
# [next chapter](03-counterexample.ipynb) has one.

# %% tags=["prose"]
# flexlib's statement of problem (1)
source(economic_dispatch)
source(demand_constraints)

# %% [markdown]
# We solve it twice: with every load held to its baseline, and with the bids as they are.

# %%
held = Market(generators, [Load(load.name, load.baseline) for load in loads])
baseline, standard = flexlib.dispatch(held), flexlib.dispatch(market, solver="HIGHS")

# %% [markdown]
# To see what happened, line up an hour's offers from the cheapest to the dearest, and they make a staircase, which is called the *merit order*. The operator
# climbs it from the left until demand is met. So the cost of that hour is the area under the staircase, up to the demand.

# %% tags=["prose"]
# The merit orders
show(
    staircases(baseline, standard),
    """The merit order of each hour. The two dots show demand and price before and after the shift. Where demand falls, the green area is no longer paid for. That area, less any
    cost added in the hour that demand moves to, is the *saving*.""",
    alt="""Three staircases of price against demand. In the two dark hours demand falls from the peaker's step to that of gas, and the area
    between is green. In the sunny hour demand rises along solar's step, which costs nothing.""",
)
say(
    """At the baseline each hour takes {total} MW. The price is {dark:$.0f} in the dark hours and
    {noon:$.0f} in the sunny one. With flexibility the sunny hour takes {moved} MW at a price of
    {price:$.0f}, and the cost of the three hours goes from {before:$.0f} to {after:$.0f}.""",
    total=baseline.demand.sum(axis=1)[1],
    dark=baseline.price[0],
    noon=baseline.price[1],
    moved=standard.demand.sum(axis=1)[1],
    price=standard.price[1],
    before=baseline.cost,
    after=standard.cost,
)

# %% tags=["numbers"]
# The dispatch with flexibility
megawatts = pd.concat([standard.generation, standard.demand], axis=1).add_suffix(" (MW)")
table(megawatts.assign(**{"price ($/MWh)": standard.price}).rename_axis("hour"), ".3f")

# %% [markdown]
# <!-- anchor: prices-as-duals -->
# ## Prices
#
# The price $\pi_t$ is the dual variable $\lambda_t$ of the balance (1b), also called its *shadow price* or the *marginal price*. That is the paper's (2), and
# it means the slope of the least cost as demand in interval $t$ changes. We can measure that slope: take
# a little demand away, or add a little, and solve again. The two slopes should equal the least and the
# greatest optimal dual, which `price_range` gives.


# %%
def slope(hour, extra):
    homes = Load("homes", baseline=2 + extra * (np.arange(3) == hour))
    changed = Market(generators, [*loads[:2], homes])
    return (flexlib.dispatch(changed).cost - standard.cost) / extra


prices = standard.price_range()
prices["saved by a little less"] = [slope(hour, -0.01) for hour in market.index]
prices["cost of a little more"] = [slope(hour, +0.01) for hour in market.index]
assert np.allclose(prices.iloc[:, :2], prices.iloc[:, 2:])
table(prices.add_suffix(" ($/MWh)").rename_axis("hour"))

# %% tags=["prose"]
# What sets the middle hour's price
running = market.cost[1, standard.generation.loc[1] > 1e-6].max()
if standard.price[1] > running:
    say(
        """Look at the middle hour. Nothing that runs there costs more than {running:$.0f}, yet the
        price is {price:$.0f}. If the homes took one MWh less in that hour, the fleet would move one
        more MWh into it, and a dearer MWh would be saved in the dark.""",
        running=running,
        price=standard.price[1],
    )
else:
    say(
        """With these values the middle hour's price is the cost of its last unit, {running:$.0f}.
        With the default ones it is higher, because the fleet would like to move more.""",
        running=running,
    )

# %% [markdown]
# **A load that can move carries a price from one interval to another.** This is the root of the
# trouble in the next chapter.
#
# The two slopes can differ, as when demand sits exactly at the end of an offer; the exercise has a
# case. Then every price between them is an optimal dual, and solvers disagree. So flexlib always takes the **least** optimal dual.
# The paper's appendix takes the cost of the dearest generator that runs. That is not always a dual, as our middle hour shows with the default values, but [the paper's theorems hold with either rule](clarifications.ipynb#1.-Which-price).
#
# <!-- anchor: utilities -->
# ## Who gains what
#
# Everyone takes the prices as given. A generator's utility (3) is its profit. A load's utility (5) is a
# fixed value $U_j$ for having its energy, less its bill:
#
# $$
# u_i = \sum_t \big(\pi_t\, p_{i,t} - c_{i,t}(p_{i,t})\big), \qquad
# u_j = U_j - \sum_t \pi_t\, d_{j,t}.
# $$
#
# A load does not care *when* it consumes, within its bounds. The constant $U_j$ changes no decision,
# so we set it to zero and speak of bills: a lower bill is a higher utility.

# %% tags=["hide-input"]
# Utilities
utility = {
    name: pd.concat([accounts(result)["profit"], -result.bills])
    for name, result in {"baseline": baseline, "standard market": standard}.items()
}
utility = pd.DataFrame(utility).rename_axis("utility of")
utility.loc["all together"] = utility.sum()
table(utility, "$.0f")

# %% [markdown]
# <!-- anchor: welfare -->
# ### The cheapest dispatch has the greatest welfare
#
# Add up all utilities. Each dollar that a load pays is a dollar that a generator receives, so the
# prices cancel and minus the cost remains, as the table's last row shows. Maximising welfare, the
# paper's problem (7), is therefore problem (1) again. Any prices at all will do to check that.

# %%
any_price = np.array([7, -3, 100])
p, d = cp.Variable((3, 3), nonneg=True), cp.Variable((3, 3))
profits = cp.sum(any_price @ p) - cp.sum(cp.multiply(market.cost, p))
welfare = cp.Problem(
    cp.Maximize(profits - cp.sum(any_price @ d)),
    [
        cp.sum(d, axis=1) == cp.sum(p, axis=1),
        cp.sum(d, axis=0) == market.baseline.sum(axis=0),
        *(p <= market.capacity, market.lower <= d, d <= market.upper),
    ],
).solve(solver="HIGHS", canon_backend="SCIPY")
assert np.isclose(welfare, -standard.cost)
say("The greatest welfare is {w:$.2f}, and the least cost {c:$.2f}.", w=welfare, c=standard.cost)

# %% [markdown]
# <!-- anchor: theorem-2-1 -->
# ## Flexibility never raises the cost
#
# > **Theorem 2.1**
# >
# > If the baseline can be served, then problem (1) with flexible bids has a solution, and its cost is
# > at most the baseline's.
#
# The reason is short. The baseline lies within the bounds, so the operator could always choose it. By
# the same argument the cost can only fall as the bounds widen. Here the loads offer a growing share of
# their flexibility.


# %%
def offering(share):
    def towards(bound, load):
        return load.baseline + share * (bound - load.baseline)

    bids = [Load(b.name, b.baseline, towards(b.lower, b), towards(b.upper, b)) for b in loads]
    return flexlib.dispatch(Market(generators, bids))


costs = pd.Series({f"{share:.0%}": offering(share).cost for share in np.linspace(0, 1, 5)})
assert (costs.diff().dropna() <= 1e-9).all()
table(costs.to_frame("cost of generation").T.rename_axis("share offered"), "$.0f")

# %% [markdown]
# The theorem speaks of the total only. It does not say who gets the saving.
#
# ## Exercise
#
# How much solar output would the middle hour need for its price to stay at zero?

# %% tags=["solution"]
# Solution
most = market.upper[1].sum()
ranges = {}
for capacity in (most - 0.5, most, most + 0.5):
    sunnier = Market([Generator("solar", 0, [0, capacity, 0]), *generators[1:]], loads)
    ranges[f"{capacity:g} MW"] = flexlib.dispatch(sunnier).price_range().loc[1]
table(pd.DataFrame(ranges).T.rename_axis("optimal prices per MWh, with solar of"), "$.0f")
say(
    "It takes {most} MW, which is the most that the loads can use. No load can then move more into that hour, and so its least price is zero.",
    most=most,
)
