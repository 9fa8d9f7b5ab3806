# %% [markdown]
# <!-- anchor: flexibility-price -->
# # The price of flexibility (§4.3)
#
# How should the surplus be shared? The paper offers three kinds of formula. All of them pay out the same total,
# but they split it very differently, and each has a market in which it behaves badly. This chapter
# follows §4.3.

# %% tags=["parameters"]
plant_shift = 1.0  # MW that the factory can move in the example, above 0 and at most 3
markets = 100  # seeded markets on which to check the three properties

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
from flexbook.plots.theory import flexibility_prices
from flexbook.surveys.counted_runs import cleared
from flexbook.surveys.proofs import properties_kept
from flexlib import Generator, InputError, Load, Market
from flexlib.study import build_market, builtin_day, load_scenario

if not 0 < plant_shift <= 3:
    raise InputError(f"plant_shift must be above 0 and at most 3, not {plant_shift}")
FORMULAS = ["l2", "l1", "linf", "budget-balance", "surplus"]


def under_each_formula(market):
    return {formula: flexlib.clear(market, formula) for formula in FORMULAS}


# %% [markdown]
# ## What a price must do
#
# Write $\Delta_t = \sum_j (\tilde d_{j,t} - d^0_{j,t})$ for the total shift in interval $t$. The paper
# asks three things of $\kappa$.
#
# 1. **Uniform.** Every load faces the same $\kappa_t$.
# 2. **Signs.** $\kappa_t$ has the sign of $\Delta_t$, or is zero. So no shift is ever charged for.
# 3. **Total.** The payments add up to the surplus: $\sum_t \kappa_t \Delta_t = S$.
#
# That leaves much freedom. Take four hours, of which the middle two are sunny. A fleet moves from the
# first hour to the third, and a factory from the last to the second. The peaker turns off in both dark
# hours, because we always set gas's capacity in the last hour so that it just does.


# %%
def four_hours(plant_shift):
    up, down = plant_shift * np.array([[0, 1, 0, 0], [0, 0, 0, 1]])
    generators = [
        Generator("solar", cost=0, capacity=[0, 9, 10, 0]),
        Generator("gas", cost=20, capacity=[5, 5, 5, 6 - plant_shift]),
        Generator("peaker", cost=50, capacity=9),
    ]
    loads = [
        Load("fleet", baseline=2, lower=[0, 2, 2, 2], upper=[2, 2, 4, 2]),
        Load("factory", baseline=3, lower=3 - down, upper=3 + up),
        Load("homes", baseline=1),
    ]
    return Market(generators, loads)


market = four_hours(plant_shift)

# %% tags=["hide-input"]
# Steps 2 and 3
outcomes = under_each_formula(market)
first = outcomes["l2"]
shift = first.demand.sum(axis=1) - market.baseline.sum(axis=1)
facts = {
    "baseline price ($/MWh)": first.baseline.price,
    "interim price ($/MWh)": first.interim.price,
    "interim demand (MW)": first.demand.sum(axis=1),
    "shift Δ (MW)": shift,
}
table(pd.DataFrame(facts).rename_axis("hour"), ".3g")
say("The surplus is {surplus:$.0f}.", surplus=first.surplus)

# %% [markdown]
# <!-- anchor: three-prices -->
# ## Three formulas
#
# **By optimisation (§4.3.1).** Of all prices with the three properties, take the one that minimises a
# convex $f(\kappa)$. The paper suggests norms, and notes that there is no closed form in general. For
# the three usual norms there is one:
#
# | Name | $f$ | The price | In words |
# |---|---|---|---|
# | `"l2"` | $\lVert\kappa\rVert_2$ | $\kappa_t = S\,\Delta_t / \sum_s \Delta_s^2$ | in proportion to the shift |
# | `"l1"` | $\lVert\kappa\rVert_1$ | $\kappa_t = S/\Delta_t$ at the largest $\lvert\Delta_t\rvert$, else 0 | all on one interval; ties share equally |
# | `"linf"` | $\lVert\kappa\rVert_\infty$ | $\kappa_t = \pm S / \sum_s \lvert\Delta_s\rvert$ | the same for every MWh |
#
# **By budget balance (§4.3.2),** `"budget-balance"`. Each interval pays out the surplus that arose in it:
#
# $$ \kappa_t = \frac{(\pi^0_t - \tilde\pi_t)\sum_j \tilde d_{j,t}}{\Delta_t}. $$
#
# **By splitting the surplus (§4.3.3),** `"surplus"`. Half goes to shifts up and half to shifts down.
# Within its half, an interval gets a share $w_t$. In $\mathcal T$ that share is in proportion to the
# curtailed output, and elsewhere to the interim price:
#
# $$ \kappa_t = \frac{S}{2}\,\frac{w_t}{\Delta_t}. $$

# %% tags=["hide-input"]
# The five prices
side_by_side = {
    formula: {
        **{f"κ in hour {t} (per MWh)": kappa for t, kappa in outcome.flexibility_price.items()},
        **outcome.loads["flexibility_payment"][:2].add_prefix("paid to the "),
    }
    for formula, outcome in outcomes.items()
}
table(pd.DataFrame(side_by_side).T.rename_axis("formula"), "$.1f")

# %% [markdown]
# The dispatch is the same in every row. Only the split between the two loads changes, and with the
# default values it changes a great deal.
#
# <!-- anchor: price-properties -->
# ## All keep the three properties
#
# Each formula is built to have them, so a test checks only the algebra and our code. We try each formula on small random markets. We also check the formulas for the three norms against a solver, since any convex objective can be passed as a function.

# %%
kept = properties_kept(cleared(markets), FORMULAS).rename_axis("formula")
assert kept[["uniform", "signs", "total"]].eq(kept["out of"], axis=0).all(axis=None)
assert kept.loc["budget-balance", "pays for shifts up"] == 0

for formula, order in {"l2": 2, "l1": 1, "linf": np.inf}.items():
    solved = flexlib.clear(market, lambda kappa, order=order: cp.norm(kappa, order))
    norms = [np.linalg.norm(o.flexibility_price, order) for o in (solved, outcomes[formula])]
    assert np.isclose(*norms)

# %% tags=["numbers"]
# The markets with a surplus in which each property holds
table(kept)

# %% tags=["prose"]
# The five prices on the CAISO day
day = under_each_formula(build_market(builtin_day(), load_scenario("stated")))
say(
    """Of the {markets} markets, {paying} have a surplus, and all three properties hold in each. Here are the five prices on the day of [the case study](06-case-study.ipynb), where energy costs only a few dollars a MWh.""",
    markets=markets,
    paying=kept["out of"].max(),
)
show(
    flexibility_prices(day),
    "One dispatch, five prices. Each panel has its own scale.",
    alt="""Six panels over 24 hours. The total shift is positive at midday and negative otherwise.
    The l2 price has the same shape. The l1 price is a single spike. The linf price takes two levels.
    The budget-balance price is zero at midday and negative in a few stretches. The surplus price is
    positive at midday and negative otherwise.""",
)

# %% [markdown]
# <!-- anchor: breakdowns -->
# ## Where each breaks down

# %% tags=["prose"]
# The 1-norm
say(
    """**The 1-norm is a lottery.** On that day it pays {l1:$.2f} per MWh in one interval, when energy
    never costs more than {energy:$.3f} and the 2-norm's price stays within {l2:$.2f}. In our example,
    a small change in the factory's shift moves the whole surplus.""",
    l1=day["l1"].flexibility_price.abs().max(),
    l2=day["l2"].flexibility_price.abs().max(),
    energy=day["l2"].baseline.price.max(),
)

# %% tags=["hide-input"]
# Two bids that are nearly the same
near_tie = {
    mw: flexlib.clear(four_hours(mw), "l1").loads["flexibility_payment"] for mw in (1.99, 2.01)
}
near_tie = pd.DataFrame(near_tie).T.iloc[:, :2]
assert near_tie.iloc[0, 1] == near_tie.iloc[1, 0] == 0
table(near_tie.add_prefix("paid to the ").rename_axis("the factory's shift (MW)"), "$.0f")

# %% [markdown]
# **Budget balance never pays for a shift up,** as the paper points out. The price does not fall in a
# cheap interval, so no surplus arises there.
#
# **Budget balance and the surplus formula divide by the shift.** The paper warns of this for the second of them. Let the factory's shift shrink, while it still turns the peaker off.

# %% tags=["hide-input"]
# A shrinking shift
largest = {
    mw: {d: o.flexibility_price.abs().max() for d, o in under_each_formula(four_hours(mw)).items()}
    for mw in (1, 0.1, 0.01)
}
largest = pd.DataFrame(largest).rename_axis("largest |κ| per MWh")
assert (largest.loc[["budget-balance", "surplus"]].pct_change(axis=1).iloc[:, 1:] > 5).all(
    axis=None
)
table(largest.rename(columns="shift of {:g} MW".format), "$,.0f")

# %% tags=["prose"]
# A shift of nothing, and of nearly nothing
still = flexlib.clear(four_hours(0), "surplus")
sliver = flexlib.clear(four_hours(0.01))
say(
    """At a shift of exactly zero those two formulas are undefined, and [need a little care](clarifications.ipynb#A-shift-of-zero).

    **The norms see only the size of a shift, not its worth.** The factory's shift of 0.01 MW turns off the peaker, and so
    it adds {made:$.2f} to the surplus. The 2-norm pays it {paid:$.2f}.""",
    made=sliver.surplus - still.surplus,
    paid=sliver.loads["flexibility_payment"]["factory"],
)

# %% [markdown]
# The paper uses the optimisation-based price for its case study, and so does flexlib by default, with
# the 2-norm. [An extra chapter](beyond/1-stable-price.ipynb) looks for a better one.
#
# ## Exercise
#
# The operator would like $\kappa$ to change gently from hour to hour. Write an objective for that.


# %% tags=["solution"]
# Solution
def gentle(kappa):
    largest_step = cp.norm(cp.diff(kappa), "inf")
    return largest_step + 0.01 * cp.norm(kappa, 2)  # the second term breaks ties


smoothed = flexlib.clear(market, gentle)
assert (flexlib.verify(smoothed)["verdict"] == "holds").all()
prices = pd.DataFrame({"2-norm": first.flexibility_price, "gentle": smoothed.flexibility_price})
prices.loc["largest step"] = prices.diff().abs().max()
assert prices.loc["largest step", "gentle"] <= prices.loc["largest step", "2-norm"] + 1e-4
table(prices.add_suffix(" κ ($/MWh)").rename_axis("hour"), ".1f")
