# %% [markdown]
# <!-- anchor: proofs -->
# # The proofs, checked numerically
#
# Do the paper's proofs stand? This chapter follows Appendices A to C step by step, and tries each step
# on many small markets.

# %% tags=["parameters"]
markets = 160  # seeded markets for the steps of the proofs
ablated = 60  # how many of them to run again with an assumption dropped
seed = 0

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

import numpy as np
import pandas as pd

import flexlib
from flexbook.display import say, source, table
from flexbook.examples.markets import counterexample, seeded_market, three_hours, two_dear_intervals
from flexbook.surveys import ablations, proofs
from flexbook.surveys.counted_runs import Sample, cleared
from flexlib import InputError
from flexlib.settlement import accounts

if ablated < 1:
    raise InputError(f"ablated must be at least 1, not {ablated}")


def steps(*names):
    table(proofs.side_by_side(found, names))


def what_breaks(outcome):
    prices = {"baseline price": outcome.baseline.price, "interim price": outcome.interim.price}
    table(pd.DataFrame(prices).assign(shift=(outcome.demand - outcome.market.baseline)["load"]))
    failing = [claim for claim, fails in ablations.broken(outcome).items() if fails]
    assert failing
    say(
        "The surplus is {surplus:$.2f}, and the bill goes from {before:$.2f} to {after:$.2f}. "
        "These fail: {failing}.",
        surplus=outcome.surplus,
        before=outcome.loads.loc["load", "baseline_bill"],
        after=outcome.loads.loc["load", "net_bill"],
        failing=", ".join(failing),
    )


# %% [markdown]
# ## The test markets
#
# The runs are **evidence, not proof**. They can expose a wrong step, but they cannot show that a step is
# right for every market. The arguments in the text do that.
#
# Proofs go wrong at ties and kinks, where two costs are equal or demand sits exactly at a capacity. So our
# markets, from `flexbook.examples.markets`, are made of small whole numbers, where those are the rule. A
# quarter have quadratic costs.
#
# At a kink the price needs a rule, and we run the survey with two. The **paper's price**, from the proof
# of Lemma B.1, is the cost of the last unit running; where none runs, we take that of the first on
# offer. The **least dual** is flexlib's. They
# [seldom differ by chance](clarifications.ipynb#1.-Which-price) in markets this small, so another
# quarter are drawn to make that likely.

# %%
sample = cleared(markets, seed, kinks=True)
found = proofs.survey_both_rules(sample)
least, papers = found["least dual"], found["paper's price"]
assert least["fails in"].sum() == 0
assert least["worst margin"].min() > -1e-8
assert papers["fails in"].drop("KKT conditions with (9)").sum() == 0

# %% tags=["answer"]
# The answer
say(
    """The results stand. Both lemmas and all five parts of Theorem 4.3 hold in every market that we
    ran, with the paper's own price and with the least optimal dual. We tried {markets} markets, and
    {not_run} could not be run. Two printed steps need mending, and we mark them. A claim does fail
    without (9a), without the pair (9b) and (9c), or with an arbitrary optimal dual as the price.""",
    markets=sample.size,
    not_run=max(least["not run"].max(), papers["not run"].max()),
)

# %% tags=["prose"]
# How often the price is in doubt
ranges = (outcome.interim.price_range() for outcome in sample.results)
say(
    """In {several} of these markets some interim price has more than one optimal dual, and in {differ}
    the last unit costs less than any of them. The tables below count three things for each step:""",
    several=sum(bool((r["greatest"] > r["least"] + 1e-6).any()) for r in ranges),
    differ=sum(map(ablations.price_rules_differ, sample.results)),
)

# %% [markdown]
# - **Bites in:** the markets in which the step had work to do. A claim about the surplus says little
#   where the surplus is zero.
# - **Fails in:** the markets in which the step is false, by more than a millionth of the market's scale.
# - **Not run:** the markets that were refused, or on which a solver failed.
#
# <!-- anchor: appendix-a -->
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
residuals = {
    name: proofs.kkt_residuals(flexlib.dispatch(market)) for name, market in examples.items()
}
table(pd.DataFrame(residuals).rename_axis("condition"), ".8f")

# %% [markdown]
# **Step 2.** A generator that maximises its own profit at the price $\pi$ has the same condition, with
# the same multipliers. The loads' constraints do not appear in it. So its dispatch is a best response.
#
# **Step 3.** It could always produce nothing and earn zero. So its best response earns at least zero.
# This is **mended**: it replaces the paper's three cases,
# [one of which needs linear costs](clarifications.ipynb#Small-slips).
#
# To test the last two steps we solve the generators' own problem (4), which knows only the prices.
# The theorem is about the dual (2), so the paper's other price plays no part yet.

# %% tags=["prose"]
# Problem (4)
source(proofs.best_profits)

# %% tags=["prose"]
# The survey
steps("KKT conditions of (1)", "Theorem 3.2")

# %% [markdown]
# <!-- anchor: appendix-b -->
# ## Appendix B: no price rises
#
# > **Lemma B.2**
# >
# > Outside $\mathcal T$, the interim price is at most the baseline price.
#
# **Step 1.** Constraints (9) involve demand only, so the generators' KKT condition is unchanged.
#
# **Step 2.** Outside $\mathcal T$ total demand cannot rise, by (9c). Output follows the merit order, so
# no unit produces more than at the baseline.
#
# **Step 3.** Suppose that demand does fall in such an interval. Then some unit that ran at the baseline
# now has room, and its marginal cost caps the price at $\pi^0_t$ or less. Suppose instead that demand
# stays. Then every load is at its upper bound (9c), so none can move in and carry a price with it. The
# least price is set by the same last unit as before. This step is **mended**: the paper argues from a
# unit strictly between its bounds, and there need not be one.
#
# **Step 4.** Inside $\mathcal T$, (9a) and (9b) keep demand on the flat stretch of supply at
# $c_{\min}$. If some of that supply is left over, it caps the price. If none is left, (9a) is tight and
# its dual can take up the whole pull of the loads. Either way the least price is $c_{\min}$.
#
# With the paper's price, steps 3 and 4 are shorter. The last unit's cost can only fall as demand falls,
# and in $\mathcal T$ it is $c_{\min}$.

# %% tags=["prose"]
# The survey
steps(
    "KKT conditions with (9)",
    "Outside 𝒯 no unit produces more",
    "Lemma B.2",
    "Inside 𝒯 the price stays",
)

# %% [markdown]
# The first row shows that the paper's price is not always an optimal dual. No guarantee needs it to be
# one. A generator's own condition (14) still holds at that price; only the loads' condition fails, and
# the mechanism promises loads no best response.
#
# > **Lemma B.1**
# >
# > No load's bill at the interim dispatch and price exceeds its baseline bill.
#
# It follows in two moves:
#
# $$ \tilde\pi \cdot \tilde d_j \;\le\; \pi^0 \cdot \tilde d_j \;\le\; \pi^0 \cdot d^0_j . $$
#
# The first holds because no price rose and demand is not negative. Summed over the loads, it says that
# $S \ge 0$. The second holds because each shifted MWh went from a dearer interval to one at $c_{\min}$.

# %% tags=["prose"]
# The survey
steps("The surplus is not negative", "No energy bill rises", "Lemma B.1")

# %% [markdown]
# <!-- anchor: appendix-c -->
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
#
# Parts (i) and (ii) are true by construction, so their rows test only our code.

# %% tags=["prose"]
# The survey
steps("No shift is charged for", *least.index[least.index.str.startswith("Theorem 4.3")])

# %% [markdown]
# ## Each assumption is needed
#
# We drop one assumption at a time. Each market below has one generator and one load, and no fewer
# intervals would do. Prices are least duals unless we say otherwise. "Lemma B.2" stands here for the
# claim that no price rises, inside $\mathcal T$ or outside, which is how §4.1 uses it.
#
# <!-- anchor: without-9a -->
# ### Without (9a)
#
# The counterexample comes back. The first price rises, the surplus turns negative, and the load is
# *charged* for its shift.

# %%
what_breaks(ablations.without_cap(flexlib.clear(counterexample(1))))

# %% [markdown]
# <!-- anchor: without-9bc -->
# ### Without (9b) and (9c)
#
# Constraint (9a) guards only the cheap intervals. If demand may also rise elsewhere, the counterexample
# plays out between two dear ones. That takes three intervals.

# %%
what_breaks(ablations.without_directions(flexlib.clear(two_dear_intervals())))

# %% [markdown]
# <!-- anchor: without-least-prices -->
# ### With a solver's own duals
#
# Keep all of (9), but drop both price rules, and take whatever dual the solver returns. The paper warns
# of this in the proof of Lemma B.1. When (9a) is tight, the cheap interval's dual may be anything from
# $c_{\min}$ up to the next offer there or the price that the load left, whichever is lower. An
# interior-point solver such as Clarabel picks one from inside that range.

# %% tags=["nbval-ignore-output"]
what_breaks(ablations.with_raw_duals(flexlib.clear(counterexample(0.5)), "CLARABEL"))

# %% [markdown]
# ### How often
#
# Here is the number of markets in which each claim then fails.

# %% tags=["hide-input"]
# Each assumption dropped in turn
first = Sample(sample.results[:ablated], sample.not_run)
dropped = {
    "nothing dropped": lambda outcome: outcome,
    "without (9a)": ablations.without_cap,
    "without (9b), (9c)": ablations.without_directions,
}
table(ablations.failures(first, dropped))

# %% [markdown]
# The next two rows take the markets with linear costs. They depend on the solvers' versions, which is
# the point.

# %% tags=["hide-input", "nbval-ignore-output"]
# A solver's own duals
raw = {
    "duals from HiGHS": lambda outcome: ablations.with_raw_duals(outcome, "HIGHS"),
    "duals from Clarabel": lambda outcome: ablations.with_raw_duals(outcome, "CLARABEL"),
}
table(ablations.failures(first.where(lambda outcome: not outcome.market.quadratic.any()), raw))

# %% [markdown]
# ## Exercise
#
# Part (iii) is about the interim price. Would generators still follow their dispatch if they were paid the
# *baseline* price, as the loads are charged?

# %% tags=["solution"]
# Solution
outcome = flexlib.clear(three_hours())
told = outcome.baseline.price @ outcome.interim.generation - accounts(outcome.interim)["cost"]
best = proofs.best_profits(outcome.market, outcome.baseline.price)
assert np.round(best - told, 6).max() > 0
say("No. At the higher price, gas would rather run at full output than turn down.")
table(pd.DataFrame({"profit as told": told, "at its own best": best}), "$.0f")
