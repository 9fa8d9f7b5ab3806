# %% [markdown]
# (clarifications)=
# # Clarifications
#
# What does someone who implements the paper need to know beyond its text? The main results all stand. But
# three choices are left open, and the answer depends on them. A few sentences also say more, or other,
# than what is meant. Each point below comes with its smallest example.
#
# We worked from a text conversion of the paper, without its figures and with some formulas damaged. A slip
# marked † may come from that conversion.

# %% tags=["parameters"]
markets = 200  # seeded markets on which to count how often a point matters

# %% tags=["hide-cell"]
from dataclasses import replace

import numpy as np
import pandas as pd

import flexlib
from flexlib import Generator, Load, Market
from flexlib.claims import markets as small
from flexlib.claims.ablations import last_unit_price, paid_with_full_sums
from flexlib.claims.proofs import seeded_outcomes
from flexlib.figures.notebook import quote, source, table
from flexlib.merit_order import marginal_cost
from flexlib.settlement import accounts
from flexlib.study import builtin_day, load_scenario, measures, run_study

outcomes = seeded_outcomes(markets)
three_hours = flexlib.clear(small.three_hours())

# %% [markdown]
# ## Three choices that the paper leaves open
#
# (which-price)=
# ### 1. Which price
#
# Equation (2) speaks of *the* optimal dual, but there are often many. With an arbitrary one, Lemma B.2 and
# $S \ge 0$ {ref}`can both fail <without-least-prices>`. The proof of Lemma B.1 sees this, and takes the
# smallest subgradient of the cost curve. That is the cost of the last unit running, and it is not always an
# optimal dual.

# %% tags=["remove-input"]
source(small.stepped_supply)

# %%
interim = flexlib.clear(small.stepped_supply(room=1, step=1)).interim
prices = interim.price_range().assign(**{"last unit": last_unit_price(interim)})
assert prices["last unit"][1] < prices["least"][1]
table(prices, ".0f")

# %% tags=["remove-cell"]
quote(
    markets=markets,
    below=sum(bool((last_unit_price(o.interim) < o.interim.price - 1e-6).any()) for o in outcomes),
)

# %% [markdown]
# In interval 1 the last unit costs \$1. But the load could move a MWh there from interval 2, where it pays
# \$2, so no optimal price is lower than that. The two differ in {glue:text}`below` of
# {glue:text}`markets` seeded markets.
#
# **Our rule: the least optimal dual.** One price is least in every interval at once. For, given the dispatch,
# the optimality conditions only bound each price or say that one is at most another. The same goes for the price
# plus the dual of (9a), which is what loads respond to. Taking the smaller of two solutions, interval by interval,
# keeps all such conditions.
#
# Where nothing runs
# and no load holds the price up, there is no least one. flexlib then takes the cost of the first MW on
# offer, or the market's dearest offer if that interval has no capacity at all.
#
# (who-is-paid)=
# ### 2. Which dispatch
#
# Step 3 can have many optimal solutions, with different totals, and the surplus changes with them. In this
# market the load can leave interval 1 or interval 2 at the same saving.

# %% tags=["hide-input"]
tied = flexlib.clear(small.stepped_supply(room=2, step=2))
drop = tied.baseline.price - tied.interim.price
rows = {}
for demand in ([3, 1, 1], [3, 0.5, 1.5], [3, 0, 2]):
    cost = flexlib.dispatch(Market(tied.market.generators, [Load("load", demand)])).cost
    assert np.isclose(cost, tied.interim.cost)
    rows[", ".join(map(str, demand))] = {"cost": cost, "surplus": drop @ demand}
table(pd.DataFrame(rows).T.rename_axis("demand (MW)"), "$.2f")

# %% [markdown]
# Step 5 is more open still. With the totals fixed by (11f), its objective (11a) is a constant. Any feasible
# sharing is optimal, so a literal implementation lets the solver decide who is paid. Here are three optimal
# solutions of (11) for {ref}`the three hours <six-steps>`.

# %% tags=["hide-input"]
market, kappa = three_hours.market, three_hours.flexibility_price.to_numpy()
rows = {}
for name, plant in {"the fleet first": 0, "pro rata": 0.75, "the plant first": 1}.items():
    shift = np.outer([-0.5, 1, -0.5], [3 - plant, plant, 0])
    demand = market.baseline + shift
    assert ((market.lower <= demand) & (demand <= market.upper)).all()
    assert np.allclose(demand.sum(axis=1), three_hours.demand.sum(axis=1))
    paid = kappa @ shift
    utility = (paid - three_hours.baseline.price.to_numpy() @ demand).sum()
    rows[name] = {
        "objective (11a)": utility,
        "paid to the fleet": paid[0],
        "paid to the plant": paid[1],
    }
assert np.isclose(
    rows["pro rata"]["paid to the plant"], three_hours.loads["flexibility_payment"]["plant"]
)
table(pd.DataFrame(rows).T.rename_axis("who moves"), "$.2f")

# %% [markdown]
# **Our rule: ties are shared pro rata.** Of the cheapest dispatches, take the one with the least
# $\sum_{j,t} (d_{j,t} - d^0_{j,t})^2 / w_{j,t}$, where $w$ is the width of the load's bounds in the problem
# being solved. The sum is strictly convex, so only one dispatch attains it, and a load that saves nothing by
# moving stays put. Dividing by $w$ means that nobody gains by bidding as two smaller loads. Where generators tie,
# each runs at the same fraction of its capacity.
#
# (which-intervals)=
# ### 3. Which intervals are cheap
#
# §4.1 puts an interval in $\mathcal T$ if *some* generator's marginal cost there equals $c_{\min}$. Solar's
# marginal cost is zero at night too, so read literally that is every interval.

# %%
marginal = marginal_cost(market, three_hours.baseline.generation.to_numpy())
literal = (marginal == marginal.min()).any(axis=1)
assert literal.all()
print("literally:", literal, " as meant:", three_hours.cheap.to_numpy())

# %% [markdown]
# **Our rule: the cheap intervals come from the baseline price.** $c_{\min}$ is the lowest baseline price,
# and $\mathcal T$ the intervals at that price. This agrees with the paper's footnote 5, and does not need any
# curtailment. If no shift is then possible, flexlib returns the baseline with a note on the reason.
#
# ## Consequences that are easy to miss
#
# (strictly-convex)=
# **With strictly convex costs, nothing shifts.** Constraint (9a) allows more demand only where the marginal
# cost stays at $c_{\min}$. If the cheapest marginal unit has a rising cost, there is no such room.

# %%
convex = flexlib.clear(small.strictly_convex())
least = flexlib.dispatch(convex.market).cost
assert least < convex.interim.cost == convex.baseline.cost
print(*convex.notes)
print(f"The cost stays at {convex.interim.cost:.0f}; problem (1) reaches {least:.0f}.")

# %% tags=["remove-cell"]
net_bill = three_hours.loads["net_bill"]["fleet"]
assert net_bill < 0
four = flexlib.clear(small.four_hours(0), "surplus")
assert paid_with_full_sums(four) < four.surplus
quote(fleet_bill=(net_bill, "$.0f"))

# %% [markdown]
# **The mechanism can cost more than the standard market.** The paper compares it only with the baseline.
# {ref}`cost-of-9` measures the difference.
#
# **A bill can be negative.** The surplus is earned on all demand but paid on the shift alone. In the three
# hours the fleet's net bill is {glue:text}`fleet_bill`.
#
# **Two of the prices divide by a shift that can be zero,** and the sums in §4.3.3 must run only over the
# intervals on their own side that do shift. {ref}`breakdowns` has the examples.
#
# ## Small slips
#
# (slip-figure-1)=
# **Under Figure 1,** the inequality points the wrong way†: it is for $\alpha < 0.5$ that the offer helps.
# At $\alpha = 0.5$ itself the price is not unique, and {ref}`the least one <the-jump>` favours the load.
# And for *every* $\alpha > 0$ to hurt, the baseline must be at the capacity, not just close to it.

# %%
for first_hour in (3, 2.999):
    before, after = (
        flexlib.dispatch(small.counterexample(alpha, (first_hour, 2))).bills["load"]
        for alpha in (0, 0.0004)
    )
    print(f"baseline {first_hour} MW: α = 0.0004 changes the bill by {after - before:+.4f}")

# %% [markdown]
# (slip-theorem-3-2)=
# **Theorem 3.2** writes the dispatch as *the* maximiser of a generator's profit. It is one of them: a unit
# whose cost equals the price earns zero at any output. The proof also says that a unit strictly between its
# bounds earns zero. With a rising marginal cost it earns more, which only helps the theorem.

# %%
for quadratic in (0, 1):
    unit = Generator("unit", cost=1, capacity=2, quadratic=quadratic)
    result = flexlib.dispatch(Market([unit], [Load("load", 1)]))
    print(
        f"quadratic = {quadratic}: at 1 of 2 MW the profit is {accounts(result).profit.sum():.0f}"
    )

# %% [markdown]
# (slip-count)=
# **The count of added constraints** in §4.1 is $\lvert\mathcal T\rvert + T$. But (9b) and (9c) apply to each
# load, so with $M$ loads it is $\lvert\mathcal T\rvert + MT$. They only tighten bounds that (1e) already has,
# so the problem does not get harder.
#
# (slip-footnote-6)=
# **Footnote 6** says that under a norm, $\kappa_t = 0$ only if nothing shifts. Its next sentence has the
# converse, which is the one meant: where nothing shifts, $\kappa_t = 0$. The 1-norm sets a zero price on most
# intervals that do shift.

# %%
sparse = flexlib.clear(small.three_hours(), "l1")
shift = sparse.demand.sum(axis=1) - market.baseline.sum(axis=1)
assert ((shift != 0) & (sparse.flexibility_price == 0)).any()
table(pd.DataFrame({"shift Δ": shift, "κ": sparse.flexibility_price}), ".1f")

# %% [markdown]
# The converse is forced by the 1-norm and the 2-norm. The ∞-norm allows other prices there, and flexlib
# picks zero.
#
# **The proof of Lemma B.1** credits (9c)† for the price staying at $c_{\min}$ in $\mathcal T$. It is
# {ref}`(9a) that does this <without-9a>`.
#
# **§5.2** calls $\pi^0$ a lower bound of $\tilde\pi$. Lemma B.2, which it cites, makes it an upper bound, and so does {ref}`our run <figure-3>`.
#
# ## The case study
#
# (times-2-2)=
# **"Scale up by 220%" means × 2.2,** not × 3.2. Only the first gives the paper's curtailment "between hours 8
# and 17".

# %% tags=["hide-input"]
day, stated = builtin_day(), load_scenario("stated")
for scale in (2.2, 3.2):
    curtailed = measures.curtailment(
        run_study(day, replace(stated, renewable_scale=scale)).baseline
    )
    when = curtailed.index[curtailed > 0]
    print(f"× {scale}: curtailed from {when[0]:%H:%M} to {when[-1]:%H:%M}")

# %% [markdown]
# (no-curtailment)=
# **Ending curtailment takes more than 10% re-dispatch.** §1 pairs the end of curtailment with a saving of 15%,
# and §5.2 gives a re-dispatch of 10%. With our costs these do not describe one run. The paper does not define its
# measure, so we count a MWh where it leaves and where it arrives. Counted once, the shares below halve, and 10% could
# never be reached.

# %% tags=["hide-input"]
rows = {}
for name, amplitude in {
    "as in the case study": stated.amplitude,
    "a band twice as wide": 2 * stated.amplitude,
}.items():
    result = run_study(day, replace(stated, amplitude=amplitude))
    before, after = map(measures.curtailed_energy, (result.baseline, result.interim))
    rows[name] = {
        "re-dispatched": measures.redispatched_share(result),
        "curtailment absorbed": 1 - after / before,
        "cost saved": 1 - result.interim.cost / result.baseline.cost,
    }
assert after == 0
table(pd.DataFrame(rows).T, ".1%")

# %% [markdown]
# **Table 1 appears to be 12 times too large,** which leaves its percentages alone. {ref}`The case study
# <table-1>` shows why, and {ref}`table-1-accounted` deals with the gap that remains.
