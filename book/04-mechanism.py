# %% [markdown]
# <!-- anchor: mechanism -->
# # The mechanism (§4.1–4.2)
#
# How can a market promise that an offer to shift never hurts? It lets demand move only into spare
# output of the cheapest kind, so that no price rises. Then it hands the gain from falling prices to the
# loads that moved. This chapter follows §4.1 and §4.2 of the paper.

# %% tags=["parameters"]
flexibility_price = "l2"  # or "l1", "linf", "budget-balance", "surplus"
markets = 200  # random markets on which to measure the cost of constraints (9)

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
from flexbook.display.prose import not_run
from flexbook.examples.markets import counterexample, three_hours
from flexbook.plots.diagrams import six_steps
from flexbook.plots.staircase import staircases
from flexbook.plots.theory import bills_by_design, money
from flexbook.surveys.best_responses import gain_within_step_5
from flexbook.surveys.counted_runs import cleared
from flexlib import Generator, Load, Market
from flexlib.study import builtin_day, load_scenario, run_study


def by_hour(columns, formats):
    table(pd.DataFrame(columns).rename_axis("hour"), formats)


# %% [markdown]
# <!-- anchor: six-steps -->
# ## Six steps

# %% tags=["prose"]
# The six steps
show(
    six_steps(),
    """The mechanism clears the market twice (blue), once without any shift and once with a careful one. The difference between the two prices pays for the loads' reward.""",
    alt="""Six boxes joined by arrows: collect the bids, clear the baseline, clear again, find the surplus, share the shift, and settle.""",
)

# %% [markdown]
# We write each step in plain CVXPY, for linear costs and intervals of one hour. You can edit any line
# and run on from there.
#
# ### 1. Collect the bids
#
# Loads now bid their baseline as well as their bounds. We use the three hours of
# [the market](02-market.ipynb#Bids): a fleet and a factory can move demand into the sunny middle hour,
# and the homes cannot. Each array has a row for each hour.

# %%
market = three_hours("factory")
c, capacity = market.cost, market.capacity
d0, lower, upper = market.baseline, market.lower, market.upper

p, d = cp.Variable(capacity.shape), cp.Variable(d0.shape)
total, cost = cp.sum(d, axis=1), cp.sum(cp.multiply(c, p))  # (1a)
demand_bids = [cp.sum(d, axis=0) == d0.sum(axis=0), d >= lower, d <= upper]  # (1c), (1e)
supply_bids = [p >= 0, p <= capacity]  # (1d)

# %% [markdown]
# ### 2. Clear the baseline
#
# Solve [problem (1)](02-market.ipynb#The-dispatch) with every load held to its baseline. This gives the **baseline price** $\pi^0$.
# To get the least optimal dual, and not whichever the solver likes, we read it with a hair less demand.
#
# The lowest baseline price is $c_{\min}$. The **cheap intervals** $\mathcal T$ are those at that price,
# and $P^{\text{cap}}_t$ is all the output on offer there at no more than $c_{\min}$. On a day with
# curtailment, $\mathcal T$ is simply the time when renewables are curtailed. This is
# [our reading](clarifications.ipynb#3.-Which-intervals-are-cheap) of a definition that the paper gives
# by marginal costs. If every interval is cheap, nothing shifts.


# %%
def least_price(added):
    balance = total - 1e-4 == cp.sum(p, axis=1)  # (1b), with a hair less demand
    cp.Problem(cp.Minimize(cost), [balance, *supply_bids, *demand_bids, *added]).solve("HIGHS")
    return balance.dual_value  # (2)


baseline_price = least_price([d == d0])
c_min = baseline_price.min()
cheap = np.isclose(baseline_price, c_min)
p_cap = (capacity * (c <= c_min + 1e-9)).sum(axis=1)

# %% tags=["prose"]
# The baseline
step_2 = {"demand (MW)": d0.sum(axis=1), "baseline price ($/MWh)": baseline_price}
by_hour(step_2 | {"cheap output (MW)": p_cap, "in 𝒯": np.where(cheap, "yes", "no")}, ".0f")

# %% [markdown]
# <!-- anchor: constraints-9 -->
# ### 3. Clear again, with three more constraints
#
# Demand may rise in the cheap intervals, until the cheap output is used up. It may fall in the others.
# Nothing else is allowed.
#
# $$
# \begin{array}{lll}
# \text{(9a)} & \sum_j d_{j,t} \le P^{\text{cap}}_t & t \in \mathcal T \\[3pt]
# \text{(9b)} & d_{j,t} \ge d^0_{j,t} & t \in \mathcal T \\[3pt]
# \text{(9c)} & d_{j,t} \le d^0_{j,t} & t \notin \mathcal T
# \end{array}
# $$
#
# The result is the **interim** dispatch $\tilde p, \tilde d$, with the price $\tilde\pi$. Many
# dispatches are often equally cheap, and the paper does not choose among them. We share the shift
# [**pro rata**](clarifications.ipynb#2.-Which-dispatch), in proportion to the room that each load
# offers.


# %%
def optimum(objective, constraints):  # the least objective; of several, the least shift
    best = cp.Problem(cp.Minimize(objective), constraints).solve("HIGHS")
    room = np.where(cheap[:, None], upper - d0, d0 - lower)
    moved = cp.sum(cp.square(d - d0) / np.where(room > 0, room, 1))
    cp.Problem(cp.Minimize(moved), [*constraints, objective <= best + 1e-7]).solve("CLARABEL")
    return d.value


directions = [d[cheap] >= d0[cheap], d[~cheap] <= d0[~cheap]]  # (9b), (9c)
added = [*directions]
added += [total[cheap] <= p_cap[cheap]]  # (9a)

interim_price = least_price(added)
interim_demand = optimum(cost, [total == cp.sum(p, axis=1), *supply_bids, *demand_bids, *added])
output, interim_total = p.value, interim_demand.sum(axis=1)

# %% tags=["prose"]
# The interim dispatch
units = dict(zip([f"{bid.name} (MW)" for bid in market.generators], output.T, strict=True))
by_hour({"demand (MW)": interim_total, **units, "interim price ($/MWh)": interim_price}, ".1f")
say(
    """The standard market priced the middle hour at {standard:$.0f}. Here its price is {here:$.0f}, although the dispatch is the same. This is the heart of the cure. Before, the loads
    competed for the last MWh of sun, and so they bid its price up. Now constraint (9a) rations that sun instead. The worth of one more MWh shows up in the dual of (9a), which nobody pays.""",
    standard=flexlib.dispatch(market).price[1],
    here=interim_price[1],
)

# %% [markdown]
# <!-- anchor: surplus -->
# ### 4. Find the surplus, and set a price for flexibility
#
# Generators will be paid the interim price, but loads will still pay the baseline price. That leaves
# the operator with the **flexibility surplus** of Definition 4.1:
#
# $$ S = \sum_t (\pi^0_t - \tilde\pi_t) \sum_j \tilde d_{j,t}. $$
#
# The operator pays all of it out at a **flexibility price** $\kappa_t$ per MWh of shift. That price is
# positive where demand rises and negative where it falls, so that both directions earn. Here we take
# the one with the least 2-norm, which is flexlib's default, “l2”. [The next chapter](05-flexibility-price.ipynb) has the others.

# %%
surplus = (baseline_price - interim_price) @ interim_total  # Definition 4.1
k, shift = cp.Variable(len(d0)), interim_total - d0.sum(axis=1)
pays_out = [k @ shift == surplus, k[cheap] >= 0, k[~cheap] <= 0]
cp.Problem(cp.Minimize(cp.sum_squares(k)), pays_out).solve("CLARABEL")  # (10), as in §4.3.1
kappa = k.value

# %% tags=["prose"]
# The surplus
say(
    """The price fell by {drop:$.0f} on the {left:.1f} MWh that remain in the dark hours, and the
    surplus is {surplus:$.0f}. That money comes out of the generators' profit, and so it can be larger than the saving.""",
    drop=(baseline_price - interim_price)[0],
    left=interim_total[~cheap].sum(),
    surplus=surplus,
)
drawn = flexlib.clear(market)
show(
    staircases(drawn.baseline, drawn.interim, prices=True),
    """The three hours under the mechanism. The saving is the green area, as before. The surplus is the pink one: the fall in price, times all the demand that remains. In the sunny hour
    demand stops at the end of solar's step, and the price stays down.""",
    alt="""Three staircases. In each dark hour the price falls from the peaker's step to that of gas. A green area lies under the steps that are no longer used, and a pink rectangle lies
    between the two prices. In the sunny hour the price stays at zero.""",
)

# %% [markdown]
# <!-- anchor: step-5 -->
# ### 5. Share the shift among the loads
#
# Now that $\kappa$ is known, the paper shares out the shift again. Its problem (11) keeps each interval's total demand from step 3, and maximises the
# loads' total utility. By Definition 4.2 that utility now includes the payment:
#
# $$ u^*_j = U_j - \sum_t \pi^0_t\, d_{j,t} + \sum_t \kappa_t\,(d_{j,t} - d^0_{j,t}). $$

# %%
utility = kappa @ (d - d0) - baseline_price @ d  # Definition 4.2, for each load
same_totals = total == interim_total  # (11f)
demand = optimum(-cp.sum(utility), [*demand_bids, *directions, same_totals])  # (11a) to (11f)

# %% tags=["prose"]
# The final demand
names = [bid.name for bid in market.loads]
taken = {f"{name} (MW)": mw for name, mw in zip(names, demand.T, strict=True)}
by_hour(taken | {"κ ($/MWh)": kappa}, dict.fromkeys(taken, ".3f"))

# %% [markdown]
# All loads face the same prices and the totals are fixed, so every way of sharing gives the same sum.
# So this step changes nothing for us, and the pro-rata rule alone decides who moves and who is paid.
#
# ### 6. Settle
#
# Loads pay the baseline price and earn the flexibility price. Generators earn the interim price.

# %%
energy_bill, payment = baseline_price @ demand, kappa @ (demand - d0)
revenue = interim_price @ output
assert np.isclose(energy_bill.sum() - payment.sum(), revenue.sum())  # (12)

# %% tags=["prose"]
# The loads' bills
settled = {"baseline bill": baseline_price @ d0, "energy bill": energy_bill}
settled |= {"flexibility payment": payment, "net bill": energy_bill - payment}
table(pd.DataFrame(settled, names).rename_axis("load"), "$.2f")

# %% [markdown]
# ### Exercise: drop (9a)
#
# Delete the line marked (9a) in step 3, and run steps 3 to 6 again. What happens to the middle
# hour's price and to the surplus, and who gains? The comparison with flexlib below
# will object until you put the line back.

# %% tags=["solution"]
# Solution
new_price = least_price(directions)  # (9b) and (9c) alone
new_demand = optimum(cost, [total == cp.sum(p, axis=1), *supply_bids, *demand_bids, *directions])
new_surplus = (baseline_price - new_price) @ new_demand.sum(axis=1)
assert new_price[1] > baseline_price[1]
say(
    """The dispatch stays, but the loads carry a price of {price:$.0f} into the middle hour, as in the
    standard market. The surplus falls from {surplus:$.0f} to {new_surplus:$.0f}, and solar earns the
    {solar:$.0f} instead. In the counterexample the surplus
    [turns negative](07-proofs.ipynb#Without-(9a)).""",
    price=new_price[1],
    surplus=surplus,
    new_surplus=new_surplus,
    solar=(new_price @ p.value)[0],
)

# %% [markdown]
# ## The same in one call
#
# `flexlib.clear` runs the six steps on any market, and gives the same answer here. The rest of the
# book uses it.

# %%
library = flexlib.clear(market)
for ours, its in [
    (baseline_price, library.baseline.price),
    (interim_price, library.interim.price),
    (output, library.interim.generation),
    (surplus, library.surplus),
    (kappa, library.flexibility_price),
    (demand, library.demand),
    (energy_bill - payment, library.loads["net_bill"]),
    (revenue, library.generators["revenue"]),
]:
    assert np.allclose(ours, its, atol=1e-4), "the steps above are not flexlib's mechanism"

outcome = flexlib.clear(market, flexibility_price)

# %% tags=["prose"]
# Where the money goes
show(
    money(outcome),
    """Where the money goes, with the “{formula}” price. What the loads pay beyond the generators'
    revenue is the surplus, and all of it returns to the loads that moved. The fleet's net bill is
    {fleet:$.2f}.""",
    alt="""A flow diagram. The fleet, the factory and the homes pay the operator for energy. The
    operator pays gas for energy, nothing to solar or the peaker, and returns the surplus to the fleet
    and the factory.""",
    formula=flexibility_price,
    fleet=outcome.loads["net_bill"]["fleet"],
)

# %% [markdown]
# <!-- anchor: cured -->
# ## The counterexample, cured

# %% tags=["hide-input"]
# The bill under each design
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
show(
    bills_by_design({"": bills}),
    "Under the mechanism a larger offer never raises this load's bill.",
    alt="""The load's bill against alpha. Both designs fall from 6 to 5 dollars up to alpha 0.5. Then
    the standard market jumps to 8, while the mechanism stays at 5.""",
)

# %% [markdown]
# The surplus is zero here, because no price falls. So the cure is the work of constraint (9a) alone.
# The flexibility price has a different job.
#
# <!-- anchor: free-rider -->
# ## The free rider
#
# Suppose that the operator stopped after step 3 and charged everyone the interim price. No load would be
# worse off. But the homes would *ride free*, which means that they would stay put and yet pay less than their baseline bill. So would any load that
# waited for the others to offer.

# %% tags=["hide-input"]
# Who saves
before = outcome.loads["baseline_bill"]
saved = {
    "MWh shifted": outcome.loads["energy_shifted"],
    "fall in bill at the interim price": before - outcome.interim.bills,
    "fall in bill under the mechanism": before - outcome.loads["net_bill"],
}
saved = pd.DataFrame(saved)
saved.loc["all together"] = saved.sum()
assert np.isclose(*saved.iloc[-1, 1:])
assert saved.iloc[2, 2] == 0 < saved.iloc[2, 1]
table(saved, dict.fromkeys(saved.columns[1:], "$.0f"))

# %% [markdown]
# The total is the same, but the homes now get none of it. The promise is to the loads that shift *as a
# group*: with the default price, the fleet gets the homes' share and some of the factory's too.
#
# <!-- anchor: theorem-4-3 -->
# ## What is guaranteed
#
# > **Theorem 4.3**
# >
# > Under the mechanism:
# >
# > - (i) supply equals demand in every interval;
# > - (ii) the operator pays out exactly what it takes in;
# > - (iii) each generator does best by following its dispatch, and makes no loss;
# > - (iv) no load pays more than at its baseline;
# > - (v) the fall in prices goes to the loads that shift. Together they pay no more than they would at the interim price, and a load that stays put pays no less.
#
# The paper calls part (ii) *revenue neutrality* or *revenue adequacy*, and part (iv) the loads' *participation constraint*. `flexlib.verify` checks all five on any outcome, together with the lemmas that they rest on.

# %%
checks = flexlib.verify(outcome)
assert (checks["verdict"] == "holds").all()

# %% tags=["numbers"]
# Each check
say(
    "A margin is the room to spare, as a fraction of the market's scale. Zero means that a claim holds with equality somewhere."
)
table(checks[["verdict", "statement", "margin"]], {"margin": ".3f"})

# %% tags=["prose"]
# What is not guaranteed
gain = gain_within_step_5(outcome)
say(
    """Four things are *not* guaranteed. Generators may earn less than before. A load may gain by
    [bidding what is not true](beyond/2-honesty.ipynb). A load may
    [prefer another schedule](clarifications.ipynb#What-step-5-maximises), as the fleet would here: it would gain {fleet:$.0f} by taking more of the shift. And
    the dispatch may not be the cheapest one.""",
    fleet=gain["fleet"],
)

# %% [markdown]
# <!-- anchor: cost-of-9 -->
# ## What constraints (9) cost
#
# They forbid some useful shifts. The standard market allows every shift, and so we call its saving the **possible saving**. Much of this book asks what share of that the mechanism achieves.
#
# It can be nothing. In the next market, three hours cost 0, 1 and 2 dollars. The cheapest is already full, although the load could still save by moving from the dearest hour to the middle one.

# %%
two_dear_intervals = Market(
    [Generator("generator", cost=[0, 1, 2], capacity=[1, 2, 2])],
    [Load("load", baseline=[1, 1, 2], lower=[1, 1, 0], upper=[1, 3, 2])],
)
stuck = flexlib.clear(two_dear_intervals)
possible = flexlib.clear(two_dear_intervals, design="standard").saving


# %% tags=["prose"]
# How much of the possible saving is achieved
def savings(result):
    return result.saving, result.baseline.cost - flexlib.dispatch(result.market).cost


sample = cleared(markets).then(savings)
achieved, most = np.transpose(sample.results)
assert (achieved <= most + 1e-6).all()
say(
    """Here the mechanism saves {stuck:$.0f} of a possible {possible:$.0f}. On {markets} small random markets it achieves {share:.0%} of the possible saving in all. {missing} On the paper's own day in California it achieves {on_day:.0%}.
    [Later chapters](parts/how-far.md) ask why that day suits it so well.""",
    stuck=stuck.saving,
    possible=possible,
    markets=sample.size,
    share=achieved.sum() / most.sum(),
    missing=not_run(sample.not_run),
    on_day=np.divide(*savings(run_study(builtin_day(), load_scenario("stated")))),
)

# %% [markdown]
# ## Exercise
#
# Give gas 6 MW of capacity instead of 5, so that the peaker never runs. What happens to the
# surplus? Do the flexible loads still gain?

# %% tags=["solution"]
# Solution
solar, _, peaker = market.generators
roomy = flexlib.clear(Market([solar, Generator("gas", 20, 6), peaker], market.loads))
gain = roomy.loads.eval("baseline_bill - net_bill")
assert roomy.surplus == 0 < gain["factory"]
say(
    """No price falls, so the surplus is zero and flexibility is paid nothing. Cheaper energy still
    saves the fleet {fleet:$.0f} and the factory {factory:$.0f}.""",
    fleet=gain["fleet"],
    factory=gain["factory"],
)
