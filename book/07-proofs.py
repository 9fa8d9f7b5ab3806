# %% [markdown]
# <!-- anchor: proofs -->
# # The proofs, checked (Appendices A–C)
#
# Do the paper's proofs stand? This chapter goes through Appendices A to C as they are printed, and tests each step on many small markets.
# Where a step fails, we say how to mend it. The tables are for a reader who has the appendices at hand. If you have not, read just the text, which gives a short argument of our own for each result.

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

from fractions import Fraction
from itertools import combinations_with_replacement, product

import numpy as np
import pandas as pd

import flexlib
from flexbook.display import say, table
from flexbook.examples.markets import counterexample, three_hours, two_dear_intervals
from flexbook.surveys import ablations, printed_steps, proofs
from flexbook.surveys.counted_runs import Sample, cleared
from flexlib import InputError
from flexlib.settlement import accounts

if ablated < 1:
    raise InputError(f"ablated must be at least 1, not {ablated}")


sample = cleared(markets, seed, kinks=True)
chosen = printed_steps.witnesses()
runs = Sample(sample.results + chosen, sample.not_run).then(printed_steps.with_step_5)
found = printed_steps.tried(runs.then(printed_steps.at_the_papers_price))
with_least_duals = printed_steps.tried(runs)


def steps_of(proof):
    table(printed_steps.verdicts(found.loc[proof]))


def what_breaks(outcome):
    hours = {
        "baseline price ($/MWh)": outcome.baseline.price,
        "interim price ($/MWh)": outcome.interim.price,
        "shift (MW)": (outcome.demand - outcome.market.baseline)["load"],
    }
    table(pd.DataFrame(hours).rename_axis("hour"))
    failing = [
        ablations.IN_WORDS.get(claim, claim)
        for claim, fails in ablations.broken(outcome).items()
        if fails
    ]
    assert failing
    say(
        "The surplus is {surplus:$.2f}, and the bill goes from {before:$.2f} to {after:$.2f}. "
        "These fail: {failing}.",
        surplus=outcome.surplus,
        before=outcome.loads.loc["load", "baseline_bill"],
        after=outcome.loads.loc["load", "net_bill"],
        failing=", ".join(failing),
    )


# %% tags=["answer"]
# The answer
fails = found["fails"] > 0
assert fails.tolist() == [step.breaks for step in printed_steps.STEPS]
assert (found["tried"] > 0).all()
say(
    """The results stand. The two theorems and two lemmas of the appendices hold in every market that we ran. We divide the printed proofs into {steps} steps. Of those, {mended} need mending, and each takes only a line or two.
    The results do fail without (9a), without the pair (9b) and (9c), or with an arbitrary optimal dual as the price.""",
    steps=len(found),
    mended=fails.sum(),
)

# %% [markdown]
# ## The test markets
#
# A test can expose a wrong step, but it cannot show that a step is right in every market. So the tests are **evidence, not proof**.
#
# Proofs tend to go wrong where two costs are equal, or where demand sits exactly at a unit's capacity. We therefore draw our markets from small whole numbers, which makes such
# coincidences common. About a quarter of the markets have quadratic costs.
#
# Where demand sits at a capacity, the price needs [a rule](clarifications.ipynb#1.-Which-price). We use the paper's own, which is the cost of the last unit running. Where no unit runs, we take the
# cost of the first one on offer. The mechanism's step 5 also leaves [a choice](clarifications.ipynb#2.-Which-dispatch), so we solve problem (11) and let chance pick one of its solutions.

# %% tags=["prose"]
# What was run
differs = (with_least_duals["fails"] > 0) != fails
assert [says for _, says in found.index[differs]] == [printed_steps.PROOFS["Lemma B.1"][0].says]
say(
    """We ran {markets} random markets and {chosen} chosen examples, and {not_run} could not be run. In {others} of them, step 5 gives the loads another schedule than step 3 did. Each table below counts the markets in which the case that a step speaks of arises,
    and those in which it was false. We also ran everything with flexlib's usual price, the least optimal dual, and only one verdict changed. We read the paper in a text conversion, so a fault marked † may be our copy's and not the authors'.""",
    markets=sample.size,
    chosen=len(chosen),
    not_run=found["not run"].max(),
    others=sum(not np.allclose(run.demand, run.interim.demand) for run in runs.results),
)

# %% [markdown]
# <!-- anchor: appendix-a -->
# ## Appendix A: generators follow
#
# Theorem 3.2 says that a generator does best by following its dispatch, and that it makes no loss. [Problem (1)](02-market.ipynb#The-dispatch) is convex, so its optimum comes with multipliers that
# satisfy the Karush–Kuhn–Tucker (KKT) conditions. The condition for a generator's output is the paper's (13), which becomes (14) once we write $\pi$ for the price:
#
# $$ c'_{i,t}(p_{i,t}) - \pi_t + \mu^+_{i,t} - \mu^-_{i,t} = 0. $$
#
# Here $\mu^+$ belongs to the generator's capacity, and $\mu^-$ to its lower bound of zero. A generator that maximises its own profit has the very same condition, which is (15). To test that, we solve the generator's own problem (4), which knows nothing but the prices.
# The proof then goes through three cases, which we test on the units that have some capacity.

# %% tags=["prose"]
# The steps of Appendix A
steps_of("Theorem 3.2")

# %% [markdown]
# **The second case** claims a little too much. A unit whose cost equals the price may stand idle, and one with a rising marginal cost [earns more than zero](clarifications.ipynb#Small-slips). Neither makes a loss.
# Our own argument needs no cases: a generator could always produce nothing and earn zero, so its best response earns at least that.
#
# <!-- anchor: appendix-b -->
# ## Appendix B: no price rises
#
# > **Lemma B.2**
# >
# > Outside the cheap intervals $\mathcal T$, the interim price is at most the baseline price.
#
# The printed proof looks at the *marginal* units, which are those that run strictly between their bounds. For them both multipliers are zero, so the KKT condition (16) says that the price is their marginal cost. That is (17). Demand cannot rise outside
# $\mathcal T$, so no unit produces more, and by convexity no marginal cost rises:
#
# $$ c'_{i,t}(\tilde p_{i,t}) \;\le\; c'_{i,t}(p^0_{i,t}). $$
#
# This is (18), and the proof concludes that the price does not rise either.

# %% tags=["prose"]
# The steps of Lemma B.2
steps_of("Lemma B.2")

# %% [markdown]
# Both failures show in [the three hours](04-mechanism.ipynb#Six-steps). In the dark hours the peaker is marginal at the baseline, and gas runs in full. After the shift the peaker is off, and gas has left its upper bound.
# So **the price is affected in the first case**: it falls from the peaker's cost to that of gas. And **no unit is marginal both before and after**, so (17) cannot turn (18) into a statement about prices. In the second case the paper says that the price
# becomes "smaller". We read that as "no larger", since with a constant cost the price stays where it is.
#
# Our own argument does without marginal units. The price is the highest marginal cost among the units that run. Every unit that runs after the shift also ran before it, and by (18) its marginal cost has not risen. So the highest of them has not risen either.
#
# The same holds for the least dual. If demand falls in an interval, some unit that ran there now has room, and its marginal cost caps the price. If demand stays, then (9c) lets no load move in, and so the same last unit sets the price as before.
#
# > **Lemma B.1**
# >
# > No load's bill at the interim dispatch and price exceeds its baseline bill.
#
# Inside $\mathcal T$ the price stays at its lowest value $c_{\min}$. So no price rises anywhere, and the bill falls in two moves:
#
# $$ \tilde\pi \cdot \tilde d_j \;\le\; \pi^0 \cdot \tilde d_j \;\le\; \pi^0 \cdot d^0_j . $$
#
# The first move holds because no price rose. Summed over the loads, it says that the surplus is not negative. The second holds because each shifted MWh went from a dearer interval to one at $c_{\min}$.

# %% tags=["prose"]
# The steps of Lemma B.1
steps_of("Lemma B.1")

# %% [markdown]
# **The paper's price is not always an optimal dual,** as its definition (2) asks. This is the one verdict that changes if we take the least dual. But the proofs use only the generators' condition (16), which this price does meet.
# And **it is (9a), not (9c), that holds the price down** in $\mathcal T$, as [an example below](#Without-(9a)) shows.
#
# <!-- anchor: appendix-c -->
# ## Appendix C: the five guarantees
#
# Theorem 4.3 now follows quickly. The market clears (i), because step 5 keeps each interval's total. The operator breaks even (ii), because the flexibility price is built to pay out exactly the surplus. Generators follow (iii) for
# the same reason as in Appendix A. No load loses (iv), because its energy bill does not rise and it is never charged for a shift. And the fall in prices goes to those who shift (v), because a load that stays put still pays the higher baseline price, and the loads that shift get the difference.

# %% tags=["prose"]
# The steps of Appendix C
steps_of("Theorem 4.3")

# %% [markdown]
# **One inequality in part (iv) is the wrong way round.** What a load pays at $c_{\min}$ for the energy that it moves is at *most* what it saves where that energy left. The lines that follow use it in the right direction.
#
# **Part (v) needs the other lemma too.** Its (19) compares the final bill of a load that stays put with that load's interim bill. If the load also stayed put in step 3, only the prices differ, and Lemma B.2 is enough. But step 5 may hand its shift to another load.
# The load then pays its baseline bill, and it is Lemma B.1 that says that its interim bill was no higher.
#
# <!-- anchor: every-tie-break -->
# ## Every tie-break, in exact arithmetic
#
# The tests so far trust a solver, and they try only one solution of steps 3 and 5. Could another solution break the theorem? For a small family of markets we can simply list them all.
#
# Each market has three hours. In each hour there are three units of 1 MW, and each costs 0, 1 or 2 dollars a MWh. Two loads take 0 or 1 MW in each hour, and one or both of them may move freely. We list every whole-number
# demand that constraints (9) allow, keep the cheapest ones for step 3, and then take every demand with the same totals for step 5.


# %%
def totals(loads):
    return [sum(hour) for hour in zip(*loads, strict=True)]


def prices(offers, loads):
    """The cost of the last unit running, or of the first if none runs."""
    return [costs[max(mw, 1) - 1] for costs, mw in zip(offers, totals(loads), strict=True)]


def cost(offers, loads):
    return sum(sum(costs[:mw]) for costs, mw in zip(offers, totals(loads), strict=True))


def schedules(usual, cheap):
    """All that keep a load's energy, and obey (9b) and (9c)."""
    hours = [range(mw, 4) if low else range(mw + 1) for mw, low in zip(usual, cheap, strict=True)]
    return [schedule for schedule in product(*hours) if sum(schedule) == sum(usual)]


def within_9a(offers, loads, lowest, cheap):
    hours = zip(offers, totals(loads), cheap, strict=True)
    return all(mw <= sum(c <= lowest for c in costs) for costs, mw, low in hours if low)


def every_case(keeps_cap=within_9a):
    """Each market, with each solution of step 3 that shifts, and each solution of step 5."""
    hours = product(combinations_with_replacement(range(3), 3), product((0, 1), repeat=2))
    for day in combinations_with_replacement(list(hours), 3):
        offers, baseline = [costs for costs, _ in day], [*zip(*(mw for _, mw in day), strict=True)]
        old = prices(offers, baseline)
        cheap = [price == min(old) for price in old]
        one, other = (schedules(usual, cheap) for usual in baseline)
        for choices in ((one, baseline[1:]), (baseline[:1], other), (one, other)):
            allowed = [d for d in product(*choices) if keeps_cap(offers, d, min(old), cheap)]
            least = min(cost(offers, d) for d in allowed)
            for interim in (d for d in allowed if cost(offers, d) == least):
                if totals(interim) != totals(baseline):
                    finals = (d for d in allowed if totals(d) == totals(interim))
                    yield from ((offers, baseline, interim, final) for final in finals)


# %% [markdown]
# In each case we work out the bills as fractions, with the 2-norm price for flexibility, and test the claims as they are stated.


# %%
def dot(one, other):
    return sum(x * y for x, y in zip(one, other, strict=True))


def claims(offers, baseline, interim, final):
    old, new = prices(offers, baseline), prices(offers, interim)
    shift = [after - before for after, before in zip(totals(final), totals(baseline), strict=True)]
    surplus = dot(old, totals(interim)) - dot(new, totals(interim))
    rate = Fraction(surplus, dot(shift, shift))  # κ = rate × shift
    found = {"Lemma B.2": all(after <= before for after, before in zip(new, old, strict=True))}
    gains = {"stays": [], "shifts": []}
    found["Lemma B.1"] = found["Theorem 4.3 (iv)"] = True
    for usual, between, last in zip(baseline, interim, final, strict=True):
        bill = dot(old, last) - rate * (dot(shift, last) - dot(shift, usual))
        found["Lemma B.1"] &= dot(new, between) <= dot(old, usual)
        found["Theorem 4.3 (iv)"] &= bill <= dot(old, usual)
        gains["stays" if last == usual else "shifts"].append(dot(new, between) - bill)
    found["Theorem 4.3 (v)"] = max(gains["stays"], default=0) <= 0 <= sum(gains["shifts"])
    return found


cases = list(every_case())
assert all(all(claims(*case).values()) for case in cases)
say(
    "There are {cases} cases, and in {others} of them step 5 differs from step 3. No claim fails in any.",
    cases=len(cases),
    others=sum(interim != final for *_, interim, final in cases),
)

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
# of this in the proof of Lemma B.1. When (9a) is tight, the cheap interval has a whole range of duals, from
# $c_{\min}$ upwards. An interior-point solver such as Clarabel picks one from inside that range.

# %% tags=["nbval-ignore-output"]
what_breaks(ablations.with_raw_duals(flexlib.clear(counterexample(0.5)), "CLARABEL"))

# %% [markdown]
# ### How often
#
# Here is the number of markets in which each claim then fails.

# %% tags=["prose"]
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

# %% tags=["prose", "nbval-ignore-output"]
# A solver's own duals
raw = {
    "duals from HiGHS": lambda outcome: ablations.with_raw_duals(outcome, "HIGHS"),
    "duals from Clarabel": lambda outcome: ablations.with_raw_duals(outcome, "CLARABEL"),
}
table(ablations.failures(first.where(lambda outcome: not outcome.market.quadratic.any()), raw))

# %% [markdown]
# ## Exercises
#
# **1.** Could the exact check have failed? Drop (9a), and find the first case in which a load loses.

# %% tags=["solution"]
# Solution
capless = every_case(keeps_cap=lambda offers, loads, *_: max(totals(loads)) <= 3)  # capacity only
offers, baseline, interim, final = next(c for c in capless if not claims(*c)["Theorem 4.3 (iv)"])
say("Yes. Here is the first such case. Its shift raises the price in a cheap hour.")
hours = {
    "the units' costs ($/MWh)": [", ".join(map(str, costs)) for costs in offers],
    "baseline demand (MW)": totals(baseline),
    "baseline price ($/MWh)": prices(offers, baseline),
    "final demand (MW)": totals(final),
    "interim price ($/MWh)": prices(offers, interim),
}
table(pd.DataFrame(hours).rename_axis("hour"))

# %% [markdown]
# **2.** Part (iii) is about the interim price. Would generators still follow their dispatch if they were paid the
# *baseline* price, as the loads are charged?

# %% tags=["solution"]
# Solution
outcome = flexlib.clear(three_hours())
told = outcome.baseline.price @ outcome.interim.generation - accounts(outcome.interim)["cost"]
best = proofs.best_profits(outcome.market, outcome.baseline.price)
assert np.round(best - told, 6).max() > 0
say("No. At the higher price, gas would rather run at full output than turn down.")
table(pd.DataFrame({"profit as told": told, "profit at its own best": best}), "$.0f")
