# %% [markdown]
# <!-- anchor: stable-price -->
# # A stable, interpretable price
#
# Is there a flexibility price that is stable and easy to explain? In part. Pay every load the same
# multiple of what it saves on energy. This *value price* has a closed form, and we prove that it has
# the paper's three required properties. But no price is truly stable, because the surplus that it
# pays out jumps. A stable reward needs [another design](8-designs.ipynb).

# %% tags=["parameters"]
noise = 0.01  # relative noise in costs, capacities and loads' bids
draws = 20  # noisy copies of the CAISO day; each small market gets a quarter as many
markets = 200  # seeded small markets

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from dataclasses import replace

import numpy as np
import pandas as pd

import flexlib
from flexbook.display import say, show, table
from flexbook.display.prose import listed, not_run, number
from flexbook.examples.changed_market import with_data
from flexbook.examples.markets import seeded_market
from flexbook.plots.open_questions import schedules, two_instabilities
from flexbook.surveys.argument_checks import require_size
from flexbook.surveys.price_scores import (
    DESIGNS,
    SCORES,
    beats,
    has_surplus,
    score_prices,
)
from flexlib import Generator, Load, Market
from flexlib.extensions import VALUE_PRICE
from flexlib.study import build_market, builtin_day, load_scenario

require_size("draws", draws, whole=True, least=1)
require_size("markets", markets, whole=True, least=1)
WORDS = {"l2": "2-norm", "l1": "1-norm", "linf": "largest magnitude"}
HEADS = {
    "price_change": "noise moves κ by",
    "rule_change": "the rule's own part",
    "magnitude": "size",
    "upward_share": "paid for shifts up",
    "shapley_cost": "unfair by cost",
    "shapley_surplus": "unfair by surplus",
}


def score_table(scores):
    words = scores[list(HEADS)].rename(index=WORDS, columns=HEADS).rename_axis("price")
    table(words, dict.fromkeys(words, ",.1%") | {"size": ".2f"})


# %%
# The CAISO day with eight loads. Each may move only between these hours.
windows = [(0, 0)] * 4 + [(0, 17), (8, 24), (5, 21), (0, 24)]
day = build_market(builtin_day(), replace(load_scenario("stated"), loads=len(windows)))
free = np.array([(start <= day.index.hour) & (day.index.hour < end) for start, end in windows]).T
lower, upper = (np.where(free, bound, day.baseline) for bound in (day.lower, day.upper))
day = with_data(day, lower=lower, upper=upper)

on_the_day = score_prices(day, DESIGNS, noise=noise, draws=draws)

# %% tags=["answer"]
# The answer
value = on_the_day.loc["value"]
say(
    """On a variant of the CAISO day, noise of {noise:g}% moves the surplus by {surplus:.1%} and the
    value price by {price:.1%}. There it beats the paper's 2-norm price on {wins} of our {scores}
    scores. It does not win everywhere.""",
    noise=100 * noise,
    surplus=value["surplus_change"],
    price=value["price_change"],
    wins=beats(on_the_day, "l2").loc["value"].sum(),
    scores=len(SCORES),
)

# %% [markdown]
# > **Not the authors' work**
# >
# > This chapter takes up the question with which their §6 ends. Each result is
# > marked as proved or measured.
#
# ## Three hours by hand
#
# Two loads each move 1 MWh into a sunny hour. `early` leaves an hour in which the peaker sets the price,
# and `late` one in which gas does. Without that MWh, the first hour no longer needs the peaker.


# %%
def by_hand(early=1.0, late=1.0, last_cost=30):
    return Market(
        generators=[
            Generator("solar", cost=0, capacity=[0, 9, 0]),
            Generator("gas", cost=[40, 40, last_cost], capacity=[3, 3, 9]),
            Generator("peaker", cost=50, capacity=9),
        ],
        loads=[
            Load("early", baseline=2, lower=[2 - early, 2, 2], upper=[2, 4, 2]),
            Load("late", baseline=2, lower=[2, 2, 2 - late], upper=[2, 4, 2]),
        ],
    )


outcome = flexlib.clear(by_hand(), flexibility_price=VALUE_PRICE)

# %% tags=["prose"]
# Seven ways to pay out the surplus
saves = outcome.loads.eval("baseline_bill - energy_bill")
say(
    """Its price falls from {before:$.0f} to {after:$.0f} on the {left:.0f} MWh that remain. That is a
    surplus $S$ of {surplus:$.0f}, and here are seven ways to pay it out.""",
    before=outcome.baseline.price[0],
    after=outcome.interim.price[0],
    left=outcome.demand.loc[0].sum(),
    surplus=outcome.surplus,
)
rows = {}
for name, design in DESIGNS.items():
    result = flexlib.clear(by_hand(), design)
    rows[WORDS.get(name, name)] = [*result.flexibility_price, *result.loads["flexibility_payment"]]
heads = ["κ, hour 1", "κ, hour 2", "κ, hour 3", "paid to early", "paid to late"]
table(pd.DataFrame(rows, heads).T.rename_axis("price"), "$.2f")
say(
    """The first five rows come from [the flexibility price](../05-flexibility-price.ipynb): three
    make a norm of κ least, and two are the paper's closed forms.

    The three norms look only at the shifts, so they pay both loads alike. The value price looks at
    what a shift is worth. The loads save {early:$.0f} and {late:$.0f} on energy. The surplus is
    {share:.1%} of that total, so each gets {share:.1%} of its saving on top. We come to the last row
    below.""",
    early=saves["early"],
    late=saves["late"],
    share=outcome.surplus / saves.sum(),
)
assert np.allclose(outcome.loads["flexibility_payment"], saves * outcome.surplus / saves.sum())

# %% [markdown]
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
# > **Proposition: the three required properties, and one more**
# >
# > In the paper's model the value price (1) is the same for every load, (2) has the sign of the total
# > shift, and (3) pays out exactly $S$. Moreover (4) load $j$ is paid $S\,e_j/E$.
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
# Theorem 4.3 needs only the first three, so it holds for this price;
# [the table of guarantees](6-guarantees.ipynb#The-table) has the numerical check. The weighted mean makes
# $\sum_t \kappa_t |\Delta_t| = 0$: unless the pivot was lowered, each direction earns half of $S$. And
# nothing is divided by one interval's shift, which is what makes the paper's two closed forms spike.
#
# ## Two kinds of instability
#
# Write $\kappa = S \cdot (\kappa/S)$. The first factor comes from the dispatch and is the same for every
# price. Only the second is the rule's own.

# %% tags=["prose"]
# The two jumps
room = pd.Index(np.arange(10, 31) / 20, name="MWh that early can shift")
surplus = pd.Series([flexlib.clear(by_hand(early=x)).surplus for x in room], room)

room = pd.Index([0, 1e-4, *np.arange(1, 21) / 20], name="MWh that late can shift")
last_hour = {
    name: [flexlib.clear(by_hand(late=x), DESIGNS[name]).flexibility_price[2] for x in room]
    for name in ("l2", "surplus", "value", "tapered")
}
last_hour = pd.DataFrame(last_hour, room).rename(columns=WORDS)
show(
    two_instabilities(surplus, last_hour),
    """Left: the last sliver of a shift turns off the peaker, and all of $S$ appears at once. Right:
    $S$ stays at {surplus:$.0f} while the last hour's shift shrinks. The `surplus` price leaves the
    plot. The value price stays bounded, then jumps to the zero that the sign property demands.""",
    alt="""Left, the surplus is zero until the first load can shift 1 MWh, and 30 dollars at that
    point. Right, as the second load's shift shrinks to nothing, the surplus price falls without
    bound, the value price stays near minus 3, and the 2-norm and tapered prices go to zero.""",
    surplus=outcome.surplus,
)
jump = (last_hour.iloc[1] - last_hour.iloc[0]).abs()
assert max(jump["2-norm"], jump["tapered"]) < 0.01

# %% [markdown]
# **The jump of $S$ cannot be repaired by any price (proved).** On the left the shifts change
# continuously, and $S = \sum_t \kappa_t \Delta_t$ does not. So every $\kappa$ with the third property
# jumps there.
#
# **The value price has a jump of its own,** as on the right. By property 4 this jump changes no load's payment.
#
# A *tapered price*, which fades out where little shifts, has no such jump. It is harder to explain, and we include it only for comparison.
#
# <details class="aside"><summary>Its formula</summary>
#
# $$
# \kappa_t \propto \operatorname{sign}(\Delta_t)\; g_t\, \max\{0,\ \operatorname{sign}(\Delta_t)(m - \pi^0_t)\},
# \qquad g_t = \min\Big\{1,\ 2|\Delta_t|\,\frac{\|\Delta\|_1}{\|\Delta\|_2^2}\Big\}.
# $$
#
# Here $m$ is the mean of $\pi^0_t$ weighted by $g_t|\Delta_t|$, and $\kappa$ is scaled to pay out $S$. That
# is possible because $m > c_{\min}$. So the three properties hold by construction. Every term is continuous
# in $\Delta$ and $\pi^0$, and so is $\kappa/S$ while anything shifts. It gives up property 4; the
# tables below measure what else it costs.
#
# </details>
#
# ## Four scores
#
# - **Noise.** Multiply costs, capacities and loads' bids by random factors near 1. Take the mean relative
#   change of $\kappa$ in the 1-norm, and the same for the rule's own part, $\kappa/S$.
# - **Size.** The largest $|\kappa_t|$, over the least that is possible. The best score is 1.
# - **Both directions.** The share of $S$ that is paid for shifts up. A half is even.
# - **Unfairness.** The share of $S$ that would have to change hands for the payments to be in proportion to the
#   loads' Shapley values. A load's Shapley value is what it adds when it joins the others, averaged over all
#   orders of joining; [O'Brien et al. (2014)](../reference/bibliography.md "obrien2014") propose it for paying
#   demand response. We clear the market for every coalition, so ours are exact. A coalition can be valued by the
#   generation *cost* that it saves or by the *surplus* that it brings.
#
# ## The CAISO day
#
# We take the day of [the case study](../06-case-study.ipynb) with eight loads. Its flexible loads are nearly
# alike, which would make any price look fair. So the code at the top lets the four flexible ones move at
# different times of day.

# %% tags=["prose"]
# Six prices, and their scores
outcomes = {name: flexlib.clear(day, rule) for name, rule in DESIGNS.items() if name != "tapered"}
assert (flexlib.verify(outcomes["value"])["verdict"] == "holds").all()
show(
    schedules({WORDS.get(name, name): found for name, found in outcomes.items()}),
    """Six ways to pay out the same surplus. Each panel has its own scale. The value price has one
    level for each baseline price.""",
    alt="""Six flexibility prices over 24 hours. The 2-norm price follows the shifts. The 1-norm
    price is one tall spike. The largest-magnitude price has two levels. The budget-balance price is
    a few deep spikes. The surplus price is an arch by day. The value price has a few flat steps.""",
)
score_table(on_the_day)
say(
    """**Measured,** over {draws} noisy copies. {unserved} The noise moves the value price by
    {total:.1%} on average, and $S$ alone by {surplus:.1%}. So most of the movement is not the rule's.

    The two kinds of fairness disagree, and no price here meets both. The value price is near the
    Shapley values of cost, and far from those of the surplus. We favour cost, since
    the surplus is a transfer from generators and the saving in cost is real.""",
    draws=draws,
    unserved=not_run(value["unserved"]),
    surplus=value["surplus_change"],
    total=value["price_change"],
)

# %% [markdown]
# ## Small markets
#
# One day may flatter a formula. Seeded markets of small whole numbers are a harder test: many sit exactly
# on a step of the merit order. Noise then creates tiny shifts. Each makes the value price jump, and the
# paper's two closed forms divide by it.

# %% tags=["prose"]
# The scores in small markets
small = [m for m in map(seeded_market, range(markets)) if has_surplus(flexlib.clear(m))]
if not small:
    raise flexlib.InputError(f"none of the first {markets} markets has a surplus: raise `markets`")
copies = max(draws // 4, 1)
scores = [score_prices(m, DESIGNS, noise=noise, draws=copies, seed=k) for k, m in enumerate(small)]
scores = pd.concat(scores).groupby("design", sort=False)
in_small, counted = scores.mean(), scores.sum().loc["value"]
score_table(in_small)

say(
    """**Measured.** These are means over the {paying} of {markets} markets that have a surplus, with
    {copies} noisy copies in all. {unserved} Another {bare:.0f} had no surplus, and so no score for the
    rule's own part. Here the same noise moves $S$ by {surplus:.0%}.""",
    paying=len(small),
    markets=markets,
    copies=copies * len(small),
    unserved=not_run(counted["unserved"]),
    bare=copies * len(small) - counted["unserved"] - counted["draws"],
    surplus=in_small.loc["value", "surplus_change"],
)

# %% [markdown]
# With the default values, then, choose the value price for a bill that is easy to explain and follows the cost
# saved. Choose the largest magnitude as the norm for the smallest price, and the 2-norm or the tapered price for a schedule that is steady
# near a step.
#
# ## Exercise
#
# In this chapter's three hours, let gas cost 10 dollars per MWh in the last hour. Find the pivot and the value
# price by hand. Does each direction still earn half of the surplus?

# %% tags=["solution"]
# Solution
cheaper = flexlib.clear(by_hand(last_cost=10), VALUE_PRICE)
kappa = cheaper.flexibility_price
say(
    """The weighted mean is (50 + 0 + 0 + 10) / 4 = 15, so the pivot is lowered to 10. With $S/E$ =
    30/60, that gives κ = {kappa}. Shifts up earn only {up:$.0f} of the {surplus:$.0f}.""",
    kappa=listed(number(price, ".0f") for price in kappa),
    up=kappa @ (cheaper.demand.sum(axis=1) - 4).clip(lower=0),
    surplus=cheaper.surplus,
)
