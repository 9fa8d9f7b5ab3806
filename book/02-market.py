# %% [markdown]
# (market)=
# # The market
#
# How does a market schedule loads that can shift, and what price does it charge? It finds the
# cheapest way to give each load its energy, and prices each interval at what its last MWh costs.
# Flexibility can only lower the total cost, but it ties the intervals' prices together. This chapter
# follows §2 of the paper.

# %% tags=["parameters"]
sun = 9  # MW of solar output in the middle hour
gas_cost = 20  # $/MWh

# %% tags=["hide-cell"]
import cvxpy as cp
import numpy as np
import pandas as pd

import flexlib
from flexlib import Generator, Load, Market, definition
from flexlib.figures.notebook import quote, show, source, table
from flexlib.figures.theory import merit_orders
from flexlib.settlement import accounts

# %% [markdown]
# ## Bids
#
# A **generator** $i$ bids a convex cost $c_{i,t}(p)$ and a capacity $\bar p_{i,t}$ for each interval
# $t$. A **load** $j$ has a *baseline* $d^0_{j,t}$, which is what it would take if left alone. It asks
# for the same total energy $E_j = \sum_t d^0_{j,t}$, and accepts any schedule between a lower bound
# $\underline d_{j,t}$ and an upper bound $\bar d_{j,t}$.
#
# Our running example has three hours, of which the middle one is sunny. A *peaker* is a dear generator kept for
# peaks. The loads are a fleet of electric vehicles, an industrial plant and some homes.

# %%
generators = [
    Generator("solar", cost=0, capacity=[0, sun, 0]),
    Generator("gas", cost=gas_cost, capacity=5),
    Generator("peaker", cost=50, capacity=9),
]
loads = [
    Load("fleet", baseline=[2, 2, 2], lower=[0.5, 2, 0.5], upper=[2, 5, 2]),
    Load("plant", baseline=[2, 2, 2], lower=[1.5, 2, 1.5], upper=[2, 3, 2]),
    Load("homes", baseline=[2, 2, 2]),  # no bounds: inflexible
]
market = Market(generators, loads, interval_hours=1)

# %% [markdown]
# (problem-1)=
# ## The dispatch
#
# The operator chooses all outputs $p$ and all demands $d$ at once. This is the paper's problem (1),
# which we call the **standard market**.
#
# $$
# \begin{aligned}
# \min_{p,\,d}\quad & \textstyle\sum_{i,t} c_{i,t}(p_{i,t}) && \text{(1a)} \\
# \text{s.t.}\quad & \textstyle\sum_j d_{j,t} = \sum_i p_{i,t} && \text{(1b)} \\
# & \textstyle\sum_t d_{j,t} = E_j && \text{(1c)} \\
# & 0 \le p_{i,t} \le \bar p_{i,t} && \text{(1d)} \\
# & \underline d_{j,t} \le d_{j,t} \le \bar d_{j,t} && \text{(1e)}
# \end{aligned}
# $$
#
# Only (1c) links the intervals. Here is flexlib's statement of the problem. Its last constraint
# plays no part until {ref}`the mechanism <mechanism>`.

# %% tags=["remove-input"]
source(definition.economic_dispatch)
source(definition.demand_constraints)

# %% [markdown]
# We solve it twice: with every load held to its baseline, and with the bids as they are. The table
# shows the second: three outputs and three demands in MW, and the price in \$/MWh.

# %%
held = Market(generators, [Load(load.name, load.baseline) for load in loads])
baseline, standard = flexlib.dispatch(held), flexlib.dispatch(market, solver="HIGHS")

table(pd.concat([standard.generation, standard.demand, standard.price], axis=1))

# %% tags=["remove-cell"]
show(merit_orders(baseline, standard), "merit")
quote(
    total=baseline.demand.sum(axis=1)[1],
    dark_before=(baseline.price[0], "$.0f"),
    noon_before=(baseline.price[1], "$.0f"),
    noon_after=(standard.price[1], "$.0f"),
    noon_demand=standard.demand.sum(axis=1)[1],
    cost_before=(baseline.cost, "$.0f"),
    cost_after=(standard.cost, "$.0f"),
)

# %% [markdown]
# :::{glue:figure} merit
# :alt: For each of three hours, the offers of solar, gas and the peaker as rising steps. The baseline point lies on the peaker in hours 0 and 2 and on solar in hour 1. The standard market's point lies on gas in hours 0 and 2, and at the start of the gas step in hour 1.
#
# Each hour's offers, cheapest first: the *merit order*. A marker shows total demand and the price. Shifting turns the
# peaker off in the dark hours, and uses up the sun in the middle one.
# :::
#
# At the baseline each hour takes {glue:text}`total` MW. The dark hours need the peaker, at
# {glue:text}`dark_before`, while the sunny one has output to spare, at {glue:text}`noon_before`. With
# flexibility the sunny hour takes {glue:text}`noon_demand` MW, and the cost of the three hours falls
# from {glue:text}`cost_before` to {glue:text}`cost_after`.
#
# (prices-as-duals)=
# ## Prices
#
# The price $\pi_t$ is the dual variable $\lambda_t$ of the balance (1b). That is the paper's (2), and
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
table(prices)

# %% [markdown]
# Look at the middle hour. Only solar runs there, yet the price is {glue:text}`noon_after`. If the
# homes took one MWh less in that hour, the fleet would move one more MWh into it, and a gas MWh would
# be saved in the dark. **A load that can move carries a price from one interval to another.** This is
# the root of the trouble in the next chapter.
#
# The two slopes can differ, as when demand sits exactly at the end of an offer; the exercise has a case. Then every price
# between them is an optimal dual, and solvers disagree. flexlib always charges the **least** optimal
# price. {ref}`The paper's guarantees need that choice <without-least-prices>`.
#
# (utilities)=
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
utility = {
    name: pd.concat([accounts(result)["profit"], -result.bills])
    for name, result in {"baseline": baseline, "standard market": standard}.items()
}
utility = pd.DataFrame(utility).rename_axis("utility of")
utility.loc["all together"] = utility.sum()
table(utility, "$.0f")

# %% [markdown]
# (welfare)=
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
print(f"greatest welfare {welfare:.2f}, least cost {standard.cost:.2f}")

# %% [markdown]
# (theorem-2-1)=
# ## Flexibility never raises the cost
#
# :::{admonition} Theorem 2.1
# :class: theorem
# If the baseline can be served, then problem (1) with flexible bids has a solution, and its cost is
# at most the baseline's.
# :::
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
table(costs.to_frame("cost").T.rename_axis("share offered"), "$.0f")

# %% [markdown]
# The theorem speaks of the total only. It does not say who gets the saving.
#
# ## Exercise
#
# How much solar output would the middle hour need for its price to stay at zero?

# %% tags=["hide-cell", "solution"]
most = market.upper[1].sum()
for capacity in (most - 0.5, most, most + 0.5):
    sunnier = Market([Generator("solar", 0, [0, capacity, 0]), *generators[1:]], loads)
    least, greatest = flexlib.dispatch(sunnier).price_range().loc[1]
    print(f"{capacity:4} MW of solar: optimal prices from {least:.0f} to {greatest:.0f}")
print(f"It takes {most:.0f} MW, the most that the loads can use: then none can carry a price in.")
