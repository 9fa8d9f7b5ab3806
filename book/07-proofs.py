# %% [markdown]
# (proofs)=
# # The proofs, checked numerically
#
# Do the paper's proofs stand? Their results do, provided that the price is the least optimal one. Three printed
# steps need mending, and we mark them. Each step below then holds in all of {glue:text}`markets` seeded markets.
# Without (9a), without the pair (9b) and (9c), or without the least price, a claim fails. This chapter follows
# Appendices A to C.
#
# The runs are **evidence, not proof**. They can expose a wrong step, but they cannot show that a step is
# right for every market. The arguments in the text do that.

# %% tags=["parameters"]
markets = 300  # seeded markets for the steps of the proofs
ablated = 90  # how many of them to run again with an assumption dropped
seed = 0

# %% tags=["hide-cell"]
import numpy as np
import pandas as pd

import flexlib
from flexlib.claims import ablations
from flexlib.claims.markets import counterexample, seeded_market, three_hours, two_dear_intervals
from flexlib.claims.proofs import best_profits, kkt_residuals, seeded_outcomes, survey
from flexlib.figures.notebook import quote, source, table
from flexlib.settlement import accounts


def steps(*names):
    table(found.loc[list(names)], {"worst margin": ".8f"})


def what_breaks(outcome):
    prices = {"baseline price": outcome.baseline.price, "interim price": outcome.interim.price}
    table(pd.DataFrame(prices).assign(shift=(outcome.demand - outcome.market.baseline)["load"]))
    before, after = outcome.loads.loc["load", ["baseline_bill", "net_bill"]]
    failing = [claim for claim, fails in ablations.broken(outcome).items() if fails]
    assert failing
    print(f"The surplus is {outcome.surplus:.2f}. The bill goes from {before:.2f} to {after:.2f}.")
    print("Fails:", ", ".join(failing))


# %% [markdown]
# ## The test markets
#
# Proofs go wrong at ties and kinks, where two costs are equal or demand sits exactly at a capacity. Real
# data seldom land there, so our markets are made of small whole numbers. Every third one has quadratic
# costs.

# %% tags=["hide-output", "remove-input"]
source(seeded_market)

# %%
outcomes = seeded_outcomes(markets, seed)
found = survey(outcomes)
assert found["fails in"].sum() == 0
assert found["worst margin"].min() > -1e-8
assert found["bites in"].min() > 0

# %% tags=["remove-cell"]
ranges = (outcome.interim.price_range() for outcome in outcomes)
quote(
    markets=markets,
    ablated=min(ablated, markets),
    not_unique=sum(bool((r["greatest"] > r["least"] + 1e-6).any()) for r in ranges),
)

# %% [markdown]
# In {glue:text}`not_unique` of them some interim price is not unique. The tables below report three
# things for each step:
#
# - **Bites in:** the markets in which the step had work to do. A claim about the surplus says little
#   where the surplus is zero.
# - **Fails in:** the markets in which the step is false.
# - **Worst margin:** the least room to spare in any market, as a fraction of its scale. Zero means that
#   the step is tight somewhere, and a failure would be negative.
#
# (appendix-a)=
# ## Appendix A: generators follow
#
# **Step 1.** Problem (1) is convex with linear constraints, so an optimum comes with multipliers that
# satisfy the Karush–Kuhn–Tucker (KKT) conditions. The one for a generator's output is the paper's (14):
#
# $$ c'_{i,t}(p_{i,t}) - \pi_t + \mu^+_{i,t} - \mu^-_{i,t} = 0, $$
#
# where $\mu^+$ and $\mu^-$ belong to the upper and the lower bound in (1d). Here are all the conditions
# on the three-hour market, and on a seeded one with quadratic costs. Each entry is the largest violation.

# %%
examples = {"three hours": three_hours(), "quadratic": seeded_market(2, quadratic=True)}
residuals = {name: kkt_residuals(flexlib.dispatch(market)) for name, market in examples.items()}
table(pd.DataFrame(residuals).rename_axis("condition"), ".8f")

# %% [markdown]
# **Step 2.** A generator that maximises its own profit at the price $\pi$ has the same condition, with
# the same multipliers. The loads' constraints do not appear in it. So its dispatch is a best response.
#
# **Step 3.** It could always produce nothing and earn zero. So its best response earns at least zero.
# This replaces the paper's three cases, {ref}`one of which needs linear costs <slip-theorem-3-2>`.
#
# To test the last two steps we solve the generators' own problem (4), which knows only the prices.

# %% tags=["remove-input"]
source(best_profits)
steps("KKT conditions of (1)", "Theorem 3.2")

# %% [markdown]
# (appendix-b)=
# ## Appendix B: no price rises
#
# :::{admonition} Lemma B.2
# :class: theorem
# Outside $\mathcal T$, the interim price is at most the baseline price.
# :::
#
# **Step 1.** Constraints (9) involve demand only, so the generators' KKT condition is unchanged.
#
# **Step 2.** Outside $\mathcal T$ total demand cannot rise, by (9c). Output follows the merit order, so
# no unit produces more than at the baseline.
#
# **Step 3.** Suppose that demand does fall in such an interval. Then some unit that ran at the baseline
# now has room, and its marginal cost caps the price at $\pi^0_t$ or less. Suppose instead that demand
# stays. Then every load is at its upper bound (9c), so none can move in and carry a price with it. The
# least price is set by the same last unit as before.
#
# **Step 4.** Inside $\mathcal T$, (9a) and (9b) keep demand on the flat stretch of supply at
# $c_{\min}$. If some of that supply is left over, it caps the price. If none is left, (9a) is tight and
# its dual can take up the whole pull of the loads. Either way the least price is $c_{\min}$.

# %% tags=["remove-input"]
steps(
    "KKT conditions with (9)",
    "Outside 𝒯 no unit produces more",
    "Lemma B.2",
    "Inside 𝒯 the price stays",
)

# %% [markdown]
# Steps 3 and 4 are mended. For the first, the paper argues from a unit strictly between its bounds, and there
# need not be one. For the second it picks a price that {ref}`is not always an optimal dual <which-price>`.
#
# :::{admonition} Lemma B.1
# :class: theorem
# No load's bill at the interim dispatch and price exceeds its baseline bill.
# :::
#
# It follows in two moves:
#
# $$ \tilde\pi \cdot \tilde d_j \;\le\; \pi^0 \cdot \tilde d_j \;\le\; \pi^0 \cdot d^0_j . $$
#
# The first holds because no price rose and demand is not negative. Summed over the loads, it says that
# $S \ge 0$. The second holds because each shifted MWh went from a dearer interval to one at $c_{\min}$.

# %% tags=["remove-input"]
steps("The surplus is not negative", "No energy bill rises", "Lemma B.1")

# %% [markdown]
# (appendix-c)=
# ## Appendix C: the five guarantees
#
# **(i) The market clears.** The interim dispatch balances each interval, and (11f) keeps its totals.
#
# **(ii) The operator breaks even.** Loads pay $\pi^0$ and generators get $\tilde\pi$ on the same totals.
# The difference is $S$ by definition, and $\kappa$ is built to pay out $S$.
#
# **(iii) Generators follow.** Their KKT condition is that of Appendix A, at the interim price.
#
# **(iv) No load loses.** Its energy bill does not rise, by the second move above. And its flexibility
# payment is not negative: (9b) and (9c) make every load shift in the direction that $\kappa$ rewards.
#
# **(v) No free ride.** A load that stays put pays $\pi^0$ instead of the lower $\tilde\pi$. By (ii), all
# loads together pay exactly what they would at $\tilde\pi$. So what those that stay put pay extra, those
# that shift get back.

# %% tags=["remove-input"]
steps("No shift is charged for", *found.index[found.index.str.startswith("Theorem 4.3")])

# %% [markdown]
# ## Each assumption is needed
#
# We drop one assumption at a time. Each market below has one generator and one load, and no fewer
# intervals would do.
#
# (without-9a)=
# ### Without (9a)
#
# The counterexample comes back. The first price rises, the surplus turns negative, and the load is
# *charged* for its shift.

# %%
what_breaks(ablations.without_cap(flexlib.clear(counterexample(1))))

# %% [markdown]
# (without-9bc)=
# ### Without (9b) and (9c)
#
# Constraint (9a) guards only the cheap intervals. If demand may also rise elsewhere, the counterexample
# plays out between two dear ones. That takes three intervals.

# %%
what_breaks(ablations.without_directions(flexlib.clear(two_dear_intervals())))

# %% [markdown]
# (without-least-prices)=
# ### With a solver's own duals
#
# Keep all of (9), but take whatever price the solver returns. When (9a) is tight, the cheap interval's price may be
# anything from $c_{\min}$ up to the next offer there or the price that the load left, whichever is lower. An interior-point solver such as Clarabel picks one from inside that range.

# %% tags=["nbval-ignore-output"]
what_breaks(ablations.with_raw_duals(flexlib.clear(counterexample(0.5)), "CLARABEL"))

# %% [markdown]
# ### How often
#
# Here is the number of markets, out of the first {glue:text}`ablated`, in which each claim then fails.

# %% tags=["hide-input"]
sample = outcomes[:ablated]


def failures(variants):
    counts = {
        name: pd.DataFrame(ablations.broken(variant(outcome)) for outcome in sample).sum()
        for name, variant in variants.items()
    }
    table(pd.DataFrame(counts).T.rename(columns={"Definition 4.1": "S ≥ 0"}))


failures(
    {
        "nothing dropped": lambda outcome: outcome,
        "without (9a)": ablations.without_cap,
        "without (9b), (9c)": ablations.without_directions,
    }
)

# %% [markdown]
# The next two rows depend on the solvers' versions, which is the point.

# %% tags=["hide-input", "nbval-ignore-output"]
sample = [outcome for outcome in sample if not outcome.market.quadratic.any()]
print(f"Out of the {len(sample)} with linear costs:")
failures(
    {
        "duals from HiGHS": lambda outcome: ablations.with_raw_duals(outcome, "HIGHS"),
        "duals from Clarabel": lambda outcome: ablations.with_raw_duals(outcome, "CLARABEL"),
    }
)

# %% [markdown]
# ## Exercise
#
# Part (iii) is about the interim price. Would generators still follow their dispatch if they were paid the
# *baseline* price, as the loads are charged?

# %% tags=["hide-cell", "solution"]
outcome = flexlib.clear(three_hours())
told = outcome.baseline.price @ outcome.interim.generation - accounts(outcome.interim)["cost"]
best = best_profits(outcome.market, outcome.baseline.price)
assert np.round(best - told, 6).max() > 0
print("No. At the higher price, gas would rather run at full output than turn down.")
table(pd.DataFrame({"profit as told": told, "at its own best": best}), "$.0f")
