# %% [markdown]
# (mechanism)=
# # The mechanism
#
# How can a market promise that an offer to shift never hurts? It lets demand move only into spare
# output of the cheapest kind, so that no price rises. Then it hands the gain from falling prices to the
# loads that moved. This chapter follows §4.1 and §4.2 of the paper.

# %% tags=["parameters"]
flexibility_price = "l2"  # or "l1", "linf", "budget-balance", "surplus"
markets = 200  # seeded markets on which to measure the cost of constraints (9)

# %% tags=["hide-cell"]
import numpy as np
import pandas as pd

import flexlib
from flexlib import Generator, Market, definition, mechanism
from flexlib.claims.markets import counterexample, three_hours, two_dear_intervals
from flexlib.claims.proofs import seeded_outcomes
from flexlib.figures.notebook import quote, show, source, table
from flexlib.figures.theory import bills_by_design, money
from flexlib.study import builtin_day, load_scenario, run_study

# %% [markdown]
# (six-steps)=
# ## Six steps
#
# ### 1. Collect the bids
#
# Loads now bid their baseline as well as their bounds. We use the three hours of {ref}`market`: a
# fleet and a plant can move demand into the sunny middle hour, and the homes cannot. One call runs all
# the steps, and we then look at each.

# %%
market = three_hours()
outcome = flexlib.clear(market, flexibility_price)

# %% [markdown]
# ### 2. Clear the baseline
#
# Solve problem (1) with every load held to its baseline. This gives the **baseline price** $\pi^0$.
# Its lowest value is $c_{\min}$. The **cheap intervals** $\mathcal T$ are those at that price, and
# $P^{\text{cap}}_t$ is all the output on offer there at no more than $c_{\min}$. On a day with
# curtailment, $\mathcal T$ is simply the time when renewables are curtailed. This is
# {ref}`our reading <which-intervals>` of a definition that the paper gives by marginal costs. It assumes that some
# intervals are cheap and some are not; otherwise nothing shifts.

# %% tags=["hide-input"]
cheap, supply = mechanism.cheap_supply(outcome.baseline)
step_2 = {
    "demand (MW)": outcome.baseline.demand.sum(axis=1),
    "baseline price": outcome.baseline.price,
    "cheap output (MW)": supply,
    "in 𝒯": np.where(cheap, "yes", "no"),
}
table(pd.DataFrame(step_2), ".0f")

# %% [markdown]
# (constraints-9)=
# ### 3. Clear again, with three more constraints
#
# Demand may rise in the cheap intervals, until the cheap output is used up. It may fall in the others.
# Nothing else is allowed.
#
# $$
# \begin{aligned}
# \textstyle\sum_j d_{j,t} &\le P^{\text{cap}}_t && t \in \mathcal T && \text{(9a)} \\
# d_{j,t} &\ge d^0_{j,t} && t \in \mathcal T && \text{(9b)} \\
# d_{j,t} &\le d^0_{j,t} && t \notin \mathcal T && \text{(9c)}
# \end{aligned}
# $$

# %% tags=["remove-input"]
source(mechanism.interim_problem)

# %% [markdown]
# The result is the **interim** dispatch $\tilde p, \tilde d$, with the price $\tilde\pi$.

# %% tags=["hide-input"]
interim = outcome.interim
step_3 = [interim.demand.sum(axis=1).rename("demand (MW)"), interim.generation]
step_3 += [
    interim.price.rename("interim price"),
    interim.duals["cheap_capacity"].rename("dual of (9a)"),
]
table(pd.concat(step_3, axis=1), ".1f")

# %% tags=["remove-cell"]
standard = flexlib.dispatch(market)
drop, left = (outcome.baseline.price - interim.price)[0], interim.demand.sum(axis=1)[~cheap].sum()
assert np.isclose(drop * left, outcome.surplus)
quote(
    standard_noon=(standard.price[1], "$.0f"),
    interim_noon=(interim.price[1], "$.0f"),
    drop=(drop, "$.0f"),
    left=left,
    surplus=(outcome.surplus, "$.0f"),
)

# %% [markdown]
# The standard market priced the middle hour at {glue:text}`standard_noon`. Here it stays at
# {glue:text}`interim_noon`. The loads' wish to move more now presses against (9a), and shows in that
# constraint's dual, which nobody pays.
#
# (surplus)=
# ### 4. Find the surplus, and set a price for flexibility
#
# Generators will be paid the interim price, but loads will still pay the baseline price. That leaves
# the operator with the **flexibility surplus** of Definition 4.1:
#
# $$ S = \sum_t (\pi^0_t - \tilde\pi_t) \sum_j \tilde d_{j,t}. $$
#
# Here the price fell by {glue:text}`drop` on the {glue:text}`left` MWh that remain in the dark hours, so
# $S$ is {glue:text}`surplus`. The operator pays all of it out at a **flexibility price** $\kappa_t$ per
# MWh of shift. That price is positive where demand rises and negative where it falls, so that both
# directions earn. {ref}`flexibility-price` shows how to choose it.
#
# (step-5)=
# ### 5. Share the shift among the loads
#
# Problem (11) keeps each interval's total demand from step 3, and shares it out so as to maximise the
# loads' total utility. By Definition 4.2 that utility now includes the payment:
#
# $$ u^*_j = U_j - \sum_t \pi^0_t\, d_{j,t} + \sum_t \kappa_t\,(d_{j,t} - d^0_{j,t}). $$

# %% tags=["remove-input"]
source(definition.demand_dispatch)

# %% [markdown]
# All loads face the same prices and the totals are fixed, so every way of sharing gives the same sum.
# The paper leaves the choice open. flexlib shares **pro rata**, in proportion to the room that each
# load offers. {ref}`The choice decides who is paid <who-is-paid>`.

# %%
assert np.allclose(flexlib.clear(market, solver="HIGHS").demand, outcome.demand)
table(outcome.demand.join(outcome.flexibility_price.rename("κ")), ".3f")

# %% [markdown]
# ### 6. Settle

# %%
table(outcome.loads, dict.fromkeys(outcome.loads.columns[:4], "$.2f"))

# %% tags=["remove-cell"]
show(money(outcome), "money")

# %% [markdown]
# :::{glue:figure} money
# :alt: A flow diagram. The fleet, the plant and the homes pay the operator for energy. The operator pays gas for energy, nothing to solar or the peaker, and returns the surplus to the fleet and the plant.
#
# Where the money goes. What the loads pay beyond the generators' revenue is the surplus, and all of it
# returns to the loads that moved. The fleet gets back more than it paid.
# :::
#
# (cured)=
# ## The counterexample, cured

# %% tags=["hide-input"]
alphas = np.linspace(0, 1, 21).round(6)
bills = pd.DataFrame(index=alphas, columns=["standard market", "mechanism"], dtype=float)
for alpha in alphas:
    offer = counterexample(alpha)
    bills.loc[alpha] = (
        flexlib.dispatch(offer).bills["load"],
        flexlib.clear(offer, flexibility_price).loads["net_bill"]["load"],
    )
assert (bills["mechanism"].diff().dropna() <= 1e-9).all()
assert flexlib.clear(counterexample(1)).surplus == 0

# %% tags=["remove-cell"]
show(bills_by_design({"": bills}), "cured")

# %% [markdown]
# :::{glue:figure} cured
# :alt: The load's bill against alpha. Both designs fall from 6 to 5 dollars up to alpha 0.5. Then the standard market jumps to 8, while the mechanism stays at 5.
#
# Under the mechanism a larger offer never raises this load's bill.
# :::
#
# The surplus is zero here, because no price falls. So the cure is the work of constraint (9a) alone.
# The flexibility price has a different job.
#
# (free-rider)=
# ## The free rider
#
# Suppose that the operator stopped after step 3 and charged everyone the interim price. Nobody would be
# worse off. But the homes would enjoy the lower prices without having moved, and so would any load that
# waited for the others to offer.

# %% tags=["hide-input"]
before = outcome.loads["baseline_bill"]
saved = {
    "MWh shifted": outcome.loads["energy_shifted"],
    "saved at the interim price": before - interim.bills,
    "saved under the mechanism": before - outcome.loads["net_bill"],
}
saved = pd.DataFrame(saved)
saved.loc["all together"] = saved.sum()
assert np.isclose(*saved.iloc[-1, 1:])
assert saved.iloc[2, 2] == 0 < saved.iloc[2, 1]
table(saved, dict.fromkeys(saved.columns[1:], "$.0f"))

# %% [markdown]
# The total is the same, but the homes now get none of it. The promise is to the loads that shift *as a group*: with
# the 2-norm price, the fleet gets the homes' share and some of the plant's too.
#
# (theorem-4-3)=
# ## What is guaranteed
#
# :::{admonition} Theorem 4.3
# :class: theorem
# Under the mechanism:
#
# (i) supply equals demand in every interval;\
# (ii) the operator pays out exactly what it takes in;\
# (iii) each generator does best by following its dispatch, and makes no loss;\
# (iv) no load pays more than at its baseline;\
# (v) against a settlement at the interim price, a load that does not shift is no better off, and the
# loads that shift are together no worse off.
# :::
#
# `flexlib.verify` checks these five, and what they rest on, for any outcome. A margin is the room to
# spare, as a fraction of the market's scale. Zero means that a claim holds with equality somewhere.

# %%
checks = flexlib.verify(outcome)
assert (checks["verdict"] == "holds").all()
table(checks, {"margin": ".3f"})

# %% [markdown]
# Three things are *not* guaranteed. Generators may earn less than before. A load may gain by
# {ref}`bidding what is not true <honesty>`. And the dispatch may not be the cheapest one.
#
# (cost-of-9)=
# ## What constraints (9) cost
#
# They forbid some useful shifts. In this market the cheapest hour is already full, and the load could
# still save by moving from the dearest hour to the middle one.

# %% tags=["remove-input"]
source(two_dear_intervals)


# %%
def costs(result):
    least = flexlib.dispatch(result.market).cost
    return {
        "baseline": result.baseline.cost,
        "mechanism": result.interim.cost,
        "problem (1)": least,
    }


cases = {
    "this market": flexlib.clear(two_dear_intervals()),
    "the three hours": outcome,
    "the CAISO day": run_study(builtin_day(), load_scenario("stated")),
}
compared = pd.DataFrame({name: costs(result) for name, result in cases.items()}).T
table(compared.rename_axis("cost of"), "$,.0f")

# %% tags=["remove-cell"]
seeded = pd.DataFrame([costs(result) for result in seeded_outcomes(markets)])
lost = seeded["mechanism"] - seeded["problem (1)"]
possible = seeded["baseline"] - seeded["problem (1)"]
day = compared.loc["the CAISO day"]
assert lost.min() > -1e-6
quote(
    markets=markets,
    dearer=int((lost > 1e-6).sum()),
    kept=(1 - lost.sum() / possible.sum(), ".0%"),
    kept_on_day=((day.iloc[0] - day.iloc[1]) / (day.iloc[0] - day.iloc[2]), ".1%"),
)

# %% [markdown]
# On the CAISO day the mechanism keeps {glue:text}`kept_on_day` of the saving that problem (1) would make.
# Among {glue:text}`markets` small seeded markets it is dearer in {glue:text}`dearer`, and keeps
# {glue:text}`kept` of the saving in all. {ref}`year` measures this cost on every day of 2020.
#
# ## Exercise
#
# Give gas 6 MW of capacity instead of 5, so that the peaker never runs. What happens to the surplus? Do
# the flexible loads still gain?

# %% tags=["hide-cell", "solution"]
solar, _, peaker = market.generators
roomy = flexlib.clear(Market([solar, Generator("gas", 20, 6), peaker], market.loads))
gain = roomy.loads.eval("baseline_bill - net_bill")
assert roomy.surplus == 0 < gain["plant"]
print("No price falls, so the surplus is zero and flexibility is paid nothing.")
print(
    f"Cheaper energy still saves the fleet ${gain['fleet']:.0f} and the plant ${gain['plant']:.0f}."
)
