# %% [markdown]
# (flexibility-price)=
# # The price of flexibility
#
# How should the surplus be shared? The paper offers three designs. All of them pay out the same total,
# but they split it very differently, and each has a market in which it behaves badly. This chapter
# follows §4.3.

# %% tags=["parameters"]
plant_shift = 1.0  # MW that the plant can move in the example, above 0 and at most 3
markets = 100  # seeded markets on which to check the three properties

# %% tags=["hide-cell"]
import cvxpy as cp
import numpy as np
import pandas as pd

import flexlib
from flexlib.claims.ablations import paid_with_full_sums
from flexlib.claims.markets import four_hours
from flexlib.claims.proofs import price_properties, seeded_outcomes
from flexlib.figures.notebook import quote, show, table
from flexlib.figures.theory import flexibility_prices
from flexlib.study import build_market, builtin_day, load_scenario

DESIGNS = ["l2", "l1", "linf", "budget-balance", "surplus"]


def under_each_design(market):
    return {design: flexlib.clear(market, design) for design in DESIGNS}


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
# first hour to the third, and a plant from the last to the second. The peaker turns off in both dark
# hours.

# %% tags=["hide-input"]
market = four_hours(plant_shift)
outcomes = under_each_design(market)
first = outcomes["l2"]
shift = first.demand.sum(axis=1) - market.baseline.sum(axis=1)
facts = {
    "baseline price": first.baseline.price,
    "interim price": first.interim.price,
    "interim demand (MW)": first.demand.sum(axis=1),
    "shift Δ (MW)": shift,
}
table(pd.DataFrame(facts), ".3g")
quote(surplus=(first.surplus, "$.0f"))

# %% [markdown]
# The surplus is {glue:text}`surplus`.
#
# (three-prices)=
# ## Three designs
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
side_by_side = {
    design: {
        **{f"κ in hour {t}": kappa for t, kappa in outcome.flexibility_price.items()},
        **outcome.loads["flexibility_payment"][:2].add_prefix("paid to the "),
    }
    for design, outcome in outcomes.items()
}
table(pd.DataFrame(side_by_side).T.rename_axis("design"), "$.1f")

# %% [markdown]
# The dispatch is the same in every row. Only the split between the two loads changes, and it changes a
# great deal.
#
# Any other convex objective can be passed as a function. With a norm, that checks the closed forms
# against the solver.

# %%
for design, order in {"l2": 2, "l1": 1, "linf": np.inf}.items():
    solved = flexlib.clear(market, lambda kappa, order=order: cp.norm(kappa, order))
    sizes = [np.linalg.norm(o.flexibility_price, order) for o in (solved, outcomes[design])]
    assert np.isclose(*sizes)
    print(f"{design:>4}: least norm {sizes[0]:.2f} by the solver, {sizes[1]:.2f} in closed form")

# %% [markdown]
# (price-properties)=
# ## All keep the three properties
#
# We try each design on {glue:text}`markets` seeded markets, and count those in which there is a surplus
# to share.

# %%
with_surplus = [o.market for o in seeded_outcomes(markets) if o.surplus > 1e-6]
kept = {
    design: pd.DataFrame(price_properties(flexlib.clear(m, design)) for m in with_surplus).sum()
    for design in DESIGNS
}
kept = pd.DataFrame(kept).T.rename_axis("design")
assert (kept[["uniform", "signs", "total"]] == len(with_surplus)).all(axis=None)
table(kept.assign(**{"out of": len(with_surplus)}))

# %% tags=["remove-cell"]
assert kept.loc["budget-balance", "pays for shifts up"] == 0
quote(markets=markets)
day = under_each_design(build_market(builtin_day(), load_scenario("stated")))
show(flexibility_prices(day), "on-the-day")
top = {design: outcome.flexibility_price.abs().max() for design, outcome in day.items()}
quote(
    top_l2=(top["l2"], "$.2f"),
    top_l1=(top["l1"], "$.2f"),
    top_energy=(day["l2"].baseline.price.max(), "$.2f"),
)

# %% [markdown]
# On the day of {ref}`the case study <case-study>` they look like this.
#
# :::{glue:figure} on-the-day
# :alt: Six panels over 24 hours. The total shift is positive at midday and negative otherwise. The l2 price has the same shape. The l1 price is a single spike. The linf price takes two levels. The budget-balance price is zero at midday and negative in a few stretches. The surplus price is positive at midday and negative otherwise.
#
# One dispatch, five prices. Each panel has its own scale.
# :::
#
# (breakdowns)=
# ## Where each breaks down
#
# **The 1-norm is a lottery.** On that day it pays {glue:text}`top_l1` per MWh in one interval, when
# energy never costs more than {glue:text}`top_energy` and the 2-norm's price stays within
# {glue:text}`top_l2`. In our example, a small change of one bid moves the whole surplus.

# %% tags=["hide-input"]
near_tie = {
    mw: flexlib.clear(four_hours(mw), "l1").loads["flexibility_payment"] for mw in (1.99, 2.01)
}
near_tie = pd.DataFrame(near_tie).T.iloc[:, :2]
assert near_tie.iloc[0, 1] == near_tie.iloc[1, 0] == 0
table(near_tie.add_prefix("paid to the ").rename_axis("the plant's shift (MW)"), "$.0f")

# %% [markdown]
# **Budget balance never pays for a shift up,** as the paper points out. The price does not fall in a
# cheap interval, so no surplus arises there.
#
# **Both closed forms of the paper divide by the shift.** The paper warns of this for the surplus design,
# and it holds for budget balance too. Let the plant's shift shrink, while it still turns the peaker off.

# %% tags=["hide-input"]
largest = {
    mw: {d: o.flexibility_price.abs().max() for d, o in under_each_design(four_hours(mw)).items()}
    for mw in (1, 0.1, 0.01)
}
largest = pd.DataFrame(largest).rename_axis("largest |κ|")
assert (largest.loc[["budget-balance", "surplus"]].pct_change(axis=1).iloc[:, 1:] > 5).all(
    axis=None
)
table(largest.rename(columns="shift of {:g} MW".format), "$,.0f")

# %% tags=["remove-cell"]
still = flexlib.clear(four_hours(0), "surplus")
sliver = flexlib.clear(four_hours(0.01))
assert paid_with_full_sums(still) < still.surplus
quote(
    literal=(paid_with_full_sums(still), "$.2f"),
    due=(still.surplus, "$.2f"),
    plant_made=(sliver.surplus - still.surplus, "$.2f"),
    plant_paid=(sliver.loads["flexibility_payment"]["plant"], "$.2f"),
)

# %% [markdown]
# At a shift of exactly zero the formulas are undefined, and flexlib sets $\kappa_t = 0$. The surplus
# design must then leave that interval out of its shares. If it does not, it pays out only
# {glue:text}`literal` of a surplus of {glue:text}`due` in this market. Its shares are also undefined
# when the interim prices add up to zero. flexlib then shares that half by shifted energy, and says so in
# `outcome.notes`.
#
# **The norms see only the size of a shift, not its worth.** In the last column the plant's tiny shift
# adds {glue:text}`plant_made` to the surplus. The 2-norm pays it {glue:text}`plant_paid`.
#
# The paper uses the optimisation-based price for its case study, and so does flexlib by default, with
# the 2-norm. {ref}`stable-price` looks for a better one.
#
# ## Exercise
#
# The operator would like $\kappa$ to change gently from hour to hour. Write an objective for that.


# %% tags=["hide-cell", "solution"]
def gentle(kappa):
    return cp.sum_squares(cp.diff(kappa)) + 0.01 * cp.sum_squares(kappa)


smoothed = flexlib.clear(market, gentle)
assert (flexlib.verify(smoothed)["verdict"] == "holds").all()
for name, outcome in {"2-norm": first, "gentle": smoothed}.items():
    kappa = outcome.flexibility_price
    print(f"{name}: κ = {kappa.round(1).tolist()}, largest step {kappa.diff().abs().max():.1f}")
