# %% [markdown]
# (ramping)=
# # Ramp limits
#
# Which parts of Theorem 4.3 survive when generators cannot change their output at will? Parts (i) to (iii)
# do: the market clears, the operator breaks even, and generators follow. Parts (iv) and (v), the promises
# to loads, do not, because a shift can now *raise* a price. On the CAISO day the surplus is negative at
# {glue:text}`negative` of the {glue:text}`tried` limits that we try. No load loses there, and only part (v)
# fails. Cutting the shift restores the theorem,
# but in the worst case keeps only {glue:text}`least_kept` of the saving. Side payments to generators
# protect every load and keep all of it.
#
# :::{note}
# This chapter is not the authors' work. Their model has no ramp limits, and their §6 leaves them open. We
# claim no novelty. Each result is marked as proved or measured.
# :::

# %% tags=["parameters"]
share = 0.3  # of its capacity, by which a conventional resource may move in an hour
shares = [1.0, 0.5, 0.3, 0.2, 0.1, 0.05]  # the same, for the comparison
interval_hours = 1.0  # the day is averaged over intervals of this length

# %% tags=["hide-cell"]
import numpy as np
import pandas as pd

from flexlib import Generator, Load, Market
from flexlib.extensions import clear_with_ramps, dispatch_with_ramps, verify_with_ramps
from flexlib.extensions.limit_cases import ramp_counterexample, ramps_by_capacity
from flexlib.extensions.ramping import ramp_constraints
from flexlib.extensions.variants import coarsened
from flexlib.figures.limits import day_with_ramps
from flexlib.figures.notebook import quote, show, source, table
from flexlib.study import build_market, builtin_day, load_scenario


def saved(outcome):
    return outcome.baseline.cost - outcome.interim.cost


def failed(outcome):
    """The parts of Theorem 4.3 that fail, such as "(iv)"."""
    verdict = verify_with_ramps(outcome)["verdict"].filter(like="Theorem 4.3")
    return [claim.split()[-1] for claim in verdict.index[verdict != "holds"]]


# %% [markdown]
# ## Dispatch with ramps
#
# A generator with a limit of $r_i$ MW an hour adds two constraints to problem (1). With intervals of $h$
# hours they are
#
# $$-r_i h \le p_{i,t} - p_{i,t-1} \le r_i h, \qquad t = 2, \dots, T.$$
#
# Output in the first interval is free. Nothing else in the problem changes.

# %% tags=["remove-input"]
source(ramp_constraints)

# %% [markdown]
# Take gas at \$20, limited to 2 MW an hour, and a peaker at \$50. Demand jumps from 1 MW to 5 MW.

# %%
gas = Generator("gas", cost=20, capacity=9)
peaker = Generator("peaker", cost=50, capacity=9)
jump = dispatch_with_ramps(Market([gas, peaker], [Load("homes", [1, 5])]), {"gas": 2})
table(jump.generation.join(jump.price), ".0f")
assert np.allclose(jump.price, [-10, 50])

# %% [markdown]
# The first price is **negative**. One more MWh in that hour costs \$20 of gas. But it lets gas climb 1 MW
# higher in the next hour, which saves \$30 on the peaker.
#
# A price can also be **above every offer**. Here demand is steady and the sun sets.

# %%
solar = Generator("solar", cost=0, capacity=[9, 0])
dusk = dispatch_with_ramps(Market([solar, gas], [Load("homes", 3)]), {"gas": 2})
table(dusk.generation.join(dusk.price), ".0f")
assert np.allclose(dusk.price, [0, 40])

# %% [markdown]
# One more MWh after dark needs one more MWh of gas in *both* hours, so it costs \$40.
#
# ## Which price?
#
# Elsewhere this book takes the least optimal price. With ramps there may be none. Let demand go from 1 MW to
# 3 MW, so that gas just keeps up.

# %%
edge = dispatch_with_ramps(Market([gas, peaker], [Load("homes", [1, 3])]), {"gas": 2})
table(edge.price_range().join(edge.price), ".0f")
assert np.allclose(edge.price_range(), [[-10, 20], [20, 50]])

# %% [markdown]
# The optimal prices are $(20 - \mu,\ 20 + \mu)$ for any $\mu$ from 0 to 30. One falls only as the other
# rises. So we need another rule.
#
# :::{admonition} The price rule
# Of all optimal prices, take those at which the loads pay least in total. Of several such, take the one
# nearest, in the 2-norm, to the price without ramp limits.
# :::
#
# This price always exists (**proved**). A generator can earn zero by staying off, so at an optimal price the
# loads pay at least the cost of generation. A linear function that is bounded below on a polyhedron has a
# minimum, and the nearest point of a convex set is unique. Where no limit is reached, the rule gives the least
# price. Ties in the dispatch are shared pro rata, as far as the limits allow.
#
# The tests compare the cost, and every price that is unique, with the same problem in PyPSA.
#
# ## The mechanism on top
#
# `clear_with_ramps` runs steps 1 to 6 with the limits in both dispatches.
#
# :::{admonition} Proved: what survives
# :class: theorem
# Parts (i), (ii) and (iii) hold under any ramp limits, provided that $\kappa$ pays out $S$. Part (iv) holds if
# also $S \ge 0$ and $\kappa$ has the signs of the shifts. Part (v) holds exactly when
# $(\pi^0 - \tilde\pi)^\top d_j \ge 0$ for each load $j$ that does not shift.
# :::
#
# Part (i) is feasibility. For (ii), loads pay $\pi^{0\top}\tilde d - S = \tilde\pi^\top\tilde d$, where
# $\tilde d$ is total demand, and that is what generators earn. For (iii), a ramp limit concerns one generator
# alone. So at an optimal dual price, each one's dispatch is its best plan within its own limits. That plan
# earns at least the zero of staying off.
#
# For (iv), each load moves energy only into the intervals of least baseline price, so its energy bill cannot
# rise. It moves in the direction of the total shift, so its payment is not negative. The condition for (v) is
# the first half of that part, written out. The second half follows from it by (ii).
#
# The paper gets both conditions from Lemma B.2: no price rises. That lemma is what ramps take away.
#
# ## The smallest counterexample
#
# One generator costs \$10 in the first hour and \$30 in the second, and moves by at most 4 MW. One load has a
# baseline of 4 MW and then 2 MW, and may take anything up to 6 MW. No market with a shift is smaller.

# %%
market, ramps = ramp_counterexample()
outcome = clear_with_ramps(market, ramps)
print(*outcome.notes)

# %% tags=["hide-input"]
hours = {
    "baseline (MW)": outcome.baseline.demand["fleet"],
    "dispatch (MW)": outcome.demand["fleet"],
    "baseline price ($/MWh)": outcome.baseline.price,
    "interim price ($/MWh)": outcome.interim.price,
}
table(pd.DataFrame(hours).set_axis(["first hour", "second hour"]), ".0f")
assert np.allclose(outcome.loads[["baseline_bill", "net_bill"]], [100, 120])
assert np.allclose([outcome.surplus, saved(outcome)], [-40, 20])
assert failed(outcome) == ["(iv)"]
assert failed(clear_with_ramps(*ramp_counterexample(homes=True))) == ["(iv)", "(v)"]

# %% [markdown]
# The load moves until the ramp stops it. Its own bounds leave room either way, so the two prices must be equal:
# \$20. The surplus is $(10 - 20) \times 5 + (30 - 20) \times 1 = -\$40$. Generation costs \$20 less, yet the
# load's bill goes from \$100 to \$120. **Part (iv) fails.**
#
# This is the effect of the paper's Theorem 3.1 again: flexibility runs into a limit and lifts the cheap price. Constraint
# (9a) prevents that when the limit is a capacity, but it does not see a ramp.
#
# **Part (v) fails** once a second load takes 0.5 MW in the first hour and never shifts. It still pays \$10 a
# MWh for energy that is now worth \$20, and the flexible load pays the difference.
#
# The mechanism can also stall. This book takes $c_{\min}$ to be the lowest baseline price. In the first
# example that is $-\$10$, and nobody offers output at that price. So (9a) leaves no room, although a shift is just what the gas unit needs.

# %%
fleet = Load("fleet", baseline=[1, 5], lower=0, upper=5)
stalled = clear_with_ramps(Market([gas, peaker], [fleet]), {"gas": 2})
possible = stalled.baseline.cost - dispatch_with_ramps(stalled.market, {"gas": 2}).cost
print(f"The mechanism saves ${saved(stalled):.0f} of a possible ${possible:.0f}.")
assert np.allclose([saved(stalled), possible], [0, 60])

# %% [markdown]
# ## The CAISO day
#
# We take the {ref}`case study <case-study>`, on its fitted day, in intervals of {glue:text}`minutes` minutes.
# Each resource
# other than renewables may move by {glue:text}`share` of its capacity in an hour. These limits are
# invented; they are not CAISO's.

# %%
day = coarsened(build_market(builtin_day(), load_scenario("stated")), interval_hours)
limited = clear_with_ramps(day, ramps_by_capacity(day, share))

# %% tags=["remove-cell"]
show(day_with_ramps(limited), "day_with_ramps")
quote(
    minutes=(60 * interval_hours, ".0f"),
    share=(share, ".0%"),
    top_price=(limited.baseline.price.max(), "$.2f"),
    top_offer=(day.cost.max(), "$.2f"),
    rises=int((limited.interim.price > limited.baseline.price + 1e-9).sum()),
    surplus=(limited.surplus, "$,.0f"),
)

# %% [markdown]
# :::{glue:figure} day_with_ramps
# :alt: Above, generation stacked by resource over 24 hours, with conventional output sloping down in the morning and up in the afternoon while renewable output is curtailed. Below, baseline and interim prices, zero at midday with a peak in the baseline price after sunset; in some hours the interim price is the higher.
#
# Conventional units must start to climb before the sun has gone, which curtails more renewable output and
# puts a peak into the price. In the shaded hours the shift raises the price, against Lemma B.2.
# :::
#
# The baseline price reaches {glue:text}`top_price`, where the dearest offer is {glue:text}`top_offer`. The
# shift raises the price in {glue:text}`rises` intervals, and the surplus is {glue:text}`surplus`. The table
# repeats this for other limits (**measured**). Its last column belongs to the repair below.

# %% tags=["hide-input"]
rows, outcomes = {}, {}
for limit in shares:
    rates = ramps_by_capacity(day, limit)
    outcomes[limit] = plain = clear_with_ramps(day, rates)
    cut = clear_with_ramps(day, rates, repair=True) if plain.notes else plain
    lost = failed(plain)
    assert set(lost) <= {"(iv)", "(v)"}
    assert not (lost if cut is plain else failed(cut))
    rows[f"{limit:.0%}"] = {
        "cost saved": saved(plain),
        "surplus": plain.surplus,
        "loads that lose": int((plain.loads.eval("net_bill - baseline_bill") > 1e-3).sum()),
        "parts that fail": ", ".join(lost) or "none",
        "saving kept by the cut": saved(cut) / saved(plain),
    }
sweep = pd.DataFrame.from_dict(rows, orient="index").rename_axis("limit an hour")
table(sweep, {"cost saved": "$,.0f", "surplus": "$,.0f", "saving kept by the cut": ".0%"})

# %% tags=["remove-cell"]
quote(
    negative=int((sweep["surplus"] < -1e-3).sum()),
    tried=len(sweep),
    least_kept=(sweep["saving kept by the cut"].min(), ".0%"),
)

# %% [markdown]
# Flexibility is worth more when ramps are tight. But the surplus no longer follows that worth: it jumps about
# and changes sign. A negative surplus makes $\kappa$ a charge for shifting. That need not break part (iv),
# since a load also saves on energy.
#
# ## Two repairs
#
# **Cut the shift.** With `repair=True` the operator tests the two conditions above. If one fails, it fixes
# demand at the shifted level and prices that as it would a baseline. Loads then no longer pull two prices
# level. If that is not enough, it keeps 90% of each load's shift, then 80%, and so on.
#
# All five parts then hold (**proved**): the search ends only when both conditions are met, at worst at the
# baseline. In the counterexample the first step is enough, and nothing is lost.

# %%
repaired = clear_with_ramps(market, ramps, repair=True)
print(*repaired.notes, f"The load pays ${repaired.loads['net_bill']['fleet']:.0f}.")
assert not failed(repaired)

# %% [markdown]
# On the day the cut is dear, as the table's last column shows (**measured**).
#
# **Keep the shift, and make side payments.** Settle everyone at the baseline price. Give each generator that
# follows its dispatch whatever restores its baseline profit. That is the most it could earn at this price, so
# it follows. The loads that shift save $E$ on energy, and generation costs $V$ less. The side payments then
# add up to $E - V$, which is between 0 and $E$. Charge that to the loads in proportion to their savings.
#
# Parts (i) to (iv) hold, the loads that shift share exactly $V$, and the others gain nothing (**proved**, by
# that sum). The cost is that generators no longer face one price. This is how much must be paid on the side
# (**measured**):

# %% tags=["hide-input"]
side = {}
for limit, result in outcomes.items():
    accounts, price = result.generators, result.baseline.price
    profit = price @ result.interim.generation * interval_hours - accounts["cost"]
    owed = accounts["baseline_profit"] - profit
    energy_saving = result.loads.eval("baseline_bill - energy_bill").sum()
    assert owed.min() > -1e-3
    assert np.isclose(energy_saving - owed.sum(), saved(result))
    side[f"{limit:.0%}"] = {"side payments": owed.sum(), "left for the loads": saved(result)}
table(pd.DataFrame(side).T.rename_axis("limit an hour"), "$,.0f")

# %% [markdown]
# ## Exercise
#
# In the counterexample, for which ramp limits from 2 to 6 MW an hour does the load lose?

# %% tags=["hide-cell", "solution"]
bills = {r: clear_with_ramps(market, {"gas": r}).loads["net_bill"]["fleet"] for r in range(2, 7)}
table(pd.Series(bills, name="net bill").rename_axis("limit (MW an hour)"), "$.0f")
assert np.allclose(list(bills.values()), [100, 120, 120, 120, 60])
print("At 2 nothing can move, and at 6 the load's own bound stops it. In between the ramp does.")
