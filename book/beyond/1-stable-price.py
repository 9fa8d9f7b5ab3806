# %% [markdown]
# (stable-price)=
# # A stable, interpretable price
#
# Is there a flexibility price that is stable and easy to explain? In part. Pay every load the same
# multiple of what it saves on energy. This *value price* has a closed form, and we prove that it has
# the paper's three required properties. On a variant of the CAISO day it beats the 2-norm price on
# noise, on size, on balance and on one of two measures of fairness. It does not win everywhere. And
# no price is truly stable, because the surplus that it pays out jumps.
#
# :::{note}
# This chapter is not the authors' work. It takes up the question with which their §6 ends, and
# claims no novelty. Each result is marked as proved or measured.
# :::

# %% tags=["parameters"]
noise = 0.01  # relative noise in costs, capacities and loads' bids
draws = 20  # noisy copies of the CAISO day; each small market gets a quarter as many
markets = 200  # seeded small markets

# %% tags=["hide-cell"]
from dataclasses import replace

import numpy as np
import pandas as pd

import flexlib
from flexlib import Generator, Load, Market
from flexlib.claims.markets import seeded_market
from flexlib.extensions.price_scores import has_surplus, score_prices, shapley_values
from flexlib.extensions.stable_price import TAPERED_PRICE, VALUE_PRICE
from flexlib.extensions.variants import with_data
from flexlib.figures.notebook import quote, show, table
from flexlib.figures.price_designs import schedules, two_instabilities
from flexlib.study import build_market, builtin_day, load_scenario

designs = {name: name for name in ("l2", "l1", "linf", "budget-balance", "surplus")}
designs |= {"value": VALUE_PRICE, "tapered": TAPERED_PRICE}
COLUMNS = {
    "price_change": "noise: κ",
    "rule_change": "noise: κ/S",
    "magnitude": "size",
    "upward_share": "paid for shifts up",
    "shapley_cost": "off Shapley: cost",
    "shapley_surplus": "off Shapley: surplus",
}


def show_scores(scores):
    formats = dict.fromkeys(COLUMNS.values(), ",.1%") | {"size": ".2f"}
    table(scores[list(COLUMNS)].rename(columns=COLUMNS), formats)


# %% [markdown]
# ## Three hours by hand
#
# Two loads each move 1 MWh into a sunny hour. `early` leaves an hour priced at \$50, and `late` one
# priced at \$30. In the first hour the peaker is no longer needed, so the price falls to \$40 on the
# 3 MWh that remain. That is a surplus of $S = \$30$.


# %%
def by_hand(early=1.0, late=1.0):
    return Market(
        generators=[
            Generator("solar", cost=0, capacity=[0, 9, 0]),
            Generator("gas", cost=[40, 40, 30], capacity=[3, 3, 9]),
            Generator("peaker", cost=50, capacity=9),
        ],
        loads=[
            Load("early", baseline=2, lower=[2 - early, 2, 2], upper=[2, 4, 2]),
            Load("late", baseline=2, lower=[2, 2, 2 - late], upper=[2, 4, 2]),
        ],
    )


outcome = flexlib.clear(by_hand(), flexibility_price=VALUE_PRICE)

# %% tags=["hide-input"]
rows = {}
for name, design in designs.items():
    result = flexlib.clear(by_hand(), design)
    rows[name] = [*result.flexibility_price, *result.loads["flexibility_payment"]]
heads = ["κ, hour 1", "κ, hour 2", "κ, hour 3", "paid to early", "paid to late"]
table(pd.DataFrame(rows, heads).T.rename_axis("design"), "$.2f")
assert np.allclose(outcome.flexibility_price, [-11.25, 7.5, -3.75])
assert np.allclose(outcome.loads["flexibility_payment"], 3 / 8 * np.array([50, 30]))

# %% [markdown]
# The first five rows are the designs of {ref}`flexibility-price`. The paper names the 2-norm and the
# 1-norm, without saying which its case study uses; `linf` is the same recipe with the largest magnitude as its objective.
#
# The three norms look only at the shifts, so they pay both loads alike. The value price looks at what
# a shift is worth. The loads save \$50 and \$30 on energy. The surplus is 3/8 of that total, so each
# gets 3/8 of its saving on top. We come to the last row below.
#
# ## The value price
#
# Let $\Delta_{j,t}$ be load $j$'s shift in MWh, and $\Delta_t$ the sum over the loads. At the baseline
# price $\pi^0$, load $j$ saves $e_j = -\sum_t \pi^0_t \Delta_{j,t}$ on energy. All together save $E$.
# Where $\Delta_t = 0$ put $\kappa_t = 0$, and elsewhere
#
# $$
# \kappa_t = \frac{S}{E}\,(m - \pi^0_t).
# $$
#
# The *pivot* $m$ is the mean of $\pi^0_t$ weighted by $|\Delta_t|$. If demand leaves an interval that is
# cheaper than that, $m$ is lowered to the price of the cheapest such interval.
#
# :::{admonition} Proved: the three required properties, and one more
# :class: theorem
# The value price (1) is the same for every load, (2) has the sign of the total shift, and (3) pays out
# exactly $S$. Moreover (4) load $j$ is paid $S\,e_j/E$.
# :::
#
# *Proof.* If nothing shifts, then $S = 0$ and $\kappa = 0$. Otherwise, by (9b) and (9c), demand rises
# only where $\pi^0_t = c_{\min}$ and falls only where $\pi^0_t > c_{\min}$. The shifts sum to zero, so
# $E > 0$.
#
# 1. The formula names no load.
# 2. $S \ge 0$ by Lemma B.2. The pivot is at least $c_{\min}$, so $\kappa_t \ge 0$ where demand rises. It
#    is at most the price of any interval that demand leaves, so $\kappa_t \le 0$ there.
# 3. This follows from 4, summed over the loads.
# 4. By (9b) and (9c) all loads move the same way in an interval, so $\Delta_t = 0$ means
#    $\Delta_{j,t} = 0$. By (1c), $\sum_t \Delta_{j,t} = 0$. So the pivot drops out:
#    $\sum_t \kappa_t \Delta_{j,t} = \frac{S}{E}\big(m \sum_t \Delta_{j,t} + e_j\big) = S\,e_j/E$. ∎
#
# Theorem 4.3 needs only the first three, so it holds for this price. The weighted mean makes
# $\sum_t \kappa_t |\Delta_t| = 0$: unless the pivot was lowered, each direction earns half of $S$. And
# nothing is divided by one interval's shift, which is what makes the paper's two closed forms spike.
#
# ## Two kinds of instability
#
# Write $\kappa = S \cdot (\kappa/S)$. The first factor comes from the dispatch and is the same for every
# design. Only the second is the rule's own.

# %% tags=["remove-output", "hide-input"]
room = pd.Index(np.arange(10, 31) / 20, name="MWh that early can shift")
surplus = pd.Series([flexlib.clear(by_hand(early=x)).surplus for x in room], room)

room = pd.Index([0, 1e-4, *np.arange(1, 21) / 20], name="MWh that late can shift")
last_hour = {
    name: [flexlib.clear(by_hand(late=x), designs[name]).flexibility_price[2] for x in room]
    for name in ("l2", "surplus", "value", "tapered")
}
last_hour = pd.DataFrame(last_hour, room)
jump = (last_hour.iloc[1] - last_hour.iloc[0]).abs()
assert np.allclose(surplus[[0.95, 1.0]], [0, 30])
assert max(jump["l2"], jump["tapered"]) < 0.01 < jump["value"] < 1000 < jump["surplus"]
show(two_instabilities(surplus, last_hour), "instabilities")

# %% [markdown]
# :::{glue:figure} instabilities
# :alt: Left, the surplus is zero until the first load can shift 1 MWh, and 30 dollars at that point. Right, as the second load's shift shrinks to nothing, the surplus price falls without bound, the value price stays near minus 3, and the 2-norm and tapered prices go to zero.
#
# Left: the last sliver of a shift turns off the peaker, and all of $S$ appears at once. Right: $S$ stays
# at \$30 while the last hour's shift shrinks. The `surplus` price leaves the plot. The value price stays
# bounded, then jumps to the zero that the sign property demands.
# :::
#
# **The jump of $S$ cannot be repaired by any price (proved).** On the left the shifts change
# continuously, and $S = \sum_t \kappa_t \Delta_t$ does not. So every $\kappa$ with the third property
# jumps there.
#
# **The value price has a jump of its own (proved by the example).** It needs a second interval to shift
# out of, so no example has fewer than these three. By property 4 this jump changes no load's payment.
#
# **A repair.** `TAPERED_PRICE` fades the price out where little shifts:
#
# $$
# \kappa_t \propto \operatorname{sign}(\Delta_t)\; g_t\, \max\{0,\ \operatorname{sign}(\Delta_t)(m - \pi^0_t)\},
# \qquad g_t = \min\Big\{1,\ 2|\Delta_t|\,\frac{\|\Delta\|_1}{\|\Delta\|_2^2}\Big\}.
# $$
#
# Here $m$ is the mean of $\pi^0_t$ weighted by $g_t|\Delta_t|$, and $\kappa$ is scaled to pay out $S$. That
# is possible because $m > c_{\min}$. So the three properties hold by construction. Every term is continuous
# in $\Delta$ and $\pi^0$, and so is $\kappa/S$ while anything shifts. The repair gives up property 4; the
# tables below measure what else it costs.
#
# ## Four scores
#
# Noise
# : Multiply costs, capacities and loads' bids by random factors with a spread of {glue:text}`noise`.
#   Take the mean relative change of $\kappa$ in the 1-norm, and the same for $\kappa/S$. A noisy copy that
#   cannot be served is left out, and for $\kappa/S$ so is one without a surplus.
#
# Size
# : The largest $|\kappa_t|$, over the least that is possible. Since $S \le \|\kappa\|_\infty\|\Delta\|_1$,
#   `linf` scores 1 and nothing scores less.
#
# Both directions
# : The share of $S$ that is paid for shifts up. A half is even.
#
# Fairness
# : The share of $S$ that would have to change hands for the payments to be in proportion to the loads'
#   Shapley values. A load's Shapley value is what it adds when it joins the others, averaged over all
#   orders of joining; {cite:t}`obrien2014` propose it for paying demand response. We clear the market
#   for every coalition, so ours are exact. A coalition can be valued by the generation *cost* that it
#   saves or by the *surplus* that it brings. We report both.
#
# ## The CAISO day
#
# We take the day of {ref}`case-study` with eight loads. Its flexible loads are nearly alike, which would
# make any price look fair. So we let the four flexible ones move at different times of day.

# %%
market = build_market(builtin_day(), replace(load_scenario("stated"), loads=8))
windows = [(0, 0)] * 4 + [(0, 17), (8, 24), (5, 21), (0, 24)]
hour = market.index.hour.to_numpy()
free = np.array([(start <= hour) & (hour < end) for start, end in windows]).T
lower = np.where(free, market.lower, market.baseline)
upper = np.where(free, market.upper, market.baseline)
market = with_data(market, lower=lower, upper=upper)

on_the_day = score_prices(market, designs, noise=noise, draws=draws)

# %% tags=["remove-cell"]
outcomes = {name: flexlib.clear(market, design) for name, design in designs.items()}
assert all((flexlib.verify(result)["verdict"] == "holds").all() for result in outcomes.values())
del outcomes["tapered"]
show(schedules(outcomes), "schedules")

# %% [markdown]
# :::{glue:figure} schedules
# :alt: Six flexibility prices over 24 hours. The 2-norm price follows the shifts. The 1-norm price is one tall spike. The largest-magnitude price has two levels. The budget-balance price is a few deep spikes. The surplus price is an arch by day. The value price has a few flat steps.
#
# Six ways to pay out the same surplus. Each panel has its own scale. The value price has one level
# for each baseline price.
# :::

# %% tags=["hide-input"]
show_scores(on_the_day)


# %% tags=["remove-cell"]
def losses(scores):
    """Each score as a number for which less is better."""
    return scores.assign(upward_share=(scores["upward_share"] - 0.5).abs())[list(COLUMNS)].round(6)


ahead = losses(on_the_day).loc["value"] < losses(on_the_day).loc["l2"]
assert ahead[["magnitude", "upward_share", "shapley_cost"]].all()
as_written = (noise, draws, markets) == (
    0.01,
    20,
    200,
)  # another sample may rank the rules otherwise
if as_written:
    assert ahead[["price_change", "rule_change"]].all()
assert on_the_day["shapley_surplus"].idxmin() == "budget-balance"
value, l2 = on_the_day.loc["value"], on_the_day.loc["l2"]
quote(
    noise=f"{100 * noise:g}%",
    day_surplus=(value["surplus_change"], ".1%"),
    day_total=(value["price_change"], ".1%"),
    day_own=(value["rule_change"], ".1%"),
    day_l2=(l2["rule_change"], ".1%"),
    day_size=(value["magnitude"] - 1, ".0%"),
)

# %% [markdown]
# **Measured.** The noise moves $S$ by {glue:text}`day_surplus` on average. That is nearly all of the
# {glue:text}`day_total` by which the value price moves. The rule's own part is {glue:text}`day_own`,
# against {glue:text}`day_l2` for the 2-norm. For the 1-norm and the budget-balance price it is the other
# way round: the rule's own part dwarfs that of $S$.
#
# The value price does not win everywhere. The rule's own part is a little smaller for `linf`, and the value price peaks
# {glue:text}`day_size` above it. The value price is also far from the Shapley values of the surplus, where
# the budget-balance price is best. The two games disagree about who deserves what:

# %% tags=["hide-input"]
fair = shapley_values(market)
assert np.isclose(fair["surplus"].sum(), outcomes["value"].surplus)
shares = {"Shapley: cost": fair["cost_saved"], "Shapley: surplus": fair["surplus"]}
for name in ("value", "l2", "budget-balance"):
    shares[f"paid by {name}"] = outcomes[name].loads["flexibility_payment"]
shares = pd.DataFrame(shares)[4:]
shares.index = pd.Index(
    [f"{start}:00 to {end}:00" for start, end in windows[4:]], name="load moves"
)
table(shares / shares.sum(), ".1%")

# %% tags=["remove-cell"]
result = outcomes["value"]
arises = (result.baseline.price - result.interim.price) * result.demand.sum(axis=1)
left_by_last = result.demand.iloc[:, -1] < market.baseline[:, -1] - 1e-6
assert arises[~left_by_last].sum() > arises.sum() / 2

# %% [markdown]
# The load that can move all day saves the most cost. But it uses up its room on the dearest intervals,
# and most of the surplus arises in cheaper ones, which the other three leave. No price can match both columns. We favour
# cost, since the surplus is a transfer from generators and the saving in cost is real.
#
# ## Small markets
#
# One day may flatter a design. Seeded markets of small whole numbers are a harder test: many sit exactly
# on a step of the merit order. The table has the means over the {glue:text}`paying` of
# {glue:text}`markets` that have a surplus.

# %% tags=["hide-input"]
small = [m for m in map(seeded_market, range(markets)) if has_surplus(flexlib.clear(m))]
for m in small:
    for rule in (VALUE_PRICE, TAPERED_PRICE):
        assert (flexlib.verify(flexlib.clear(m, rule))["verdict"] == "holds").all()
scores = [
    score_prices(m, designs, noise=noise, draws=max(draws // 4, 1), seed=k)
    for k, m in enumerate(small)
]
in_small = pd.concat(scores).groupby("design", sort=False).mean()
show_scores(in_small)

# %% tags=["remove-cell"]
own, off = in_small["rule_change"], in_small["shapley_cost"]
if as_written:
    assert max(own["l2"], own["tapered"]) < own["value"]
quote(
    paying=len(small),
    markets=markets,
    small_surplus=(in_small.loc["value", "surplus_change"], ".0%"),
    small_l2=(own["l2"], ".1%"),
    small_value=(own["value"], ".1%"),
    small_tapered=(own["tapered"], ".1%"),
    off_value=(off["value"], ".1%"),
    off_tapered=(off["tapered"], ".1%"),
)

# %% [markdown]
# **Measured.** Here the same noise moves $S$ by {glue:text}`small_surplus`, and the 2-norm is the
# steadier rule: {glue:text}`small_l2` against {glue:text}`small_value` for the value price. Noise creates
# tiny shifts, and each makes the value price jump. Tapering brings that down to
# {glue:text}`small_tapered`, about level with the 2-norm. Its cost is small: the distance from the Shapley values of cost goes from
# {glue:text}`off_value` to {glue:text}`off_tapered`. The huge means of the paper's two closed forms come
# from the copies in which they divide by a tiny shift.
#
# The last table names every earlier design that beats the value price.


# %% tags=["hide-input"]
def winners(scores):
    loss = losses(scores).drop("tapered")
    better = loss < loss.loc["value"]
    return {COLUMNS[score]: ", ".join(loss.index[better[score]]) or "none" for score in COLUMNS}


beaten = {"on the CAISO day": winners(on_the_day), "in small markets": winners(in_small)}
table(pd.DataFrame(beaten).rename_axis("score"))

# %% [markdown]
# So choose the value price for a bill that is easy to explain and follows the cost saved. Choose `linf`
# for the smallest price, and the 2-norm or the tapered price for a schedule that is steady near a step.
#
# ## Exercise
#
# In this chapter's three hours, let gas cost \$10 in the last hour. Find the pivot and the value price by hand.
# Does each direction still earn half of the surplus?

# %% tags=["hide-cell", "solution"]
cheaper = by_hand()
cheaper = with_data(cheaper, cost=np.where(cheaper.cost == 30, 10, cheaper.cost))
kappa = flexlib.clear(cheaper, VALUE_PRICE).flexibility_price
assert np.allclose(kappa, [-20, 5, 0])
print("The weighted mean is (50 + 0 + 0 + 10) / 4 = 15, so the pivot is lowered to 10.")
print("S / E = 30 / 60, so κ = −20, 5, 0. Shifts up earn $10 of the $30.")
