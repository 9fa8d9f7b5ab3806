# %% [markdown]
# <!-- anchor: clarifications -->
# # Clarifications
#
# What does someone who implements the paper need to know beyond its text? The main results all stand.
# But the answer depends on three rules. The paper gives the first in an appendix, leaves the second
# open, and settles the third in a footnote. A few sentences also say more, or other, than what is meant.
# Each point below comes with its smallest example.
#
# We worked from a text conversion of the paper, without its figures and with some formulas damaged. A slip
# marked † may come from that conversion.

# %% tags=["parameters"]
markets = 120  # seeded markets on which to compare the two price rules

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
from flexbook.display import say, table
from flexbook.examples import markets as small
from flexbook.surveys import ablations, printed_steps
from flexbook.surveys.best_responses import gain_within_bid, gain_within_step_5
from flexbook.surveys.counted_runs import cleared
from flexlib import Generator, Load, Market
from flexlib.merit_order import marginal_cost
from flexlib.settlement import accounts
from flexlib.study import builtin_day, load_scenario, measures, run_study

day, stated = builtin_day(), load_scenario("stated")
study, three_hours = run_study(day, stated), flexlib.clear(small.three_hours("factory"))

# %% [markdown]
# <!-- anchor: three-choices-that-the-paper-leaves-open -->
# ## Three rules for an implementation
#
# <!-- anchor: which-price -->
# ### 1. Which price
#
# Equation (2) speaks of *the* optimal dual, but there are often many. With an arbitrary one a price can
# rise, and [the surplus can be negative](07-proofs.ipynb#With-a-solver's-own-duals). The authors see this. The
# proof of Lemma B.1 takes the smallest subgradient of the cost curve, which is the cost of the last unit
# running, and **Theorem 4.3 holds with that price**. But it is not always an optimal dual, as (2) asks.


# %%
def stepped_supply(room, step):
    units = [
        Generator("base", cost=[0, step, 2], capacity=[1 + room, 1, 2]),
        Generator("peak", cost=3, capacity=[0, 1, 0]),
    ]
    return Market(units, [Load("load", baseline=[1, 2, 2], lower=0, upper=5)])


interim = flexlib.clear(stepped_supply(room=1, step=1)).interim
prices = interim.price_range().assign(**{"last unit": ablations.last_unit_price(interim)})
assert prices["last unit"][1] < prices["least"][1]
table(prices, "$.0f")

# %% tags=["prose"]
# How much the rule matters
differ = cleared(markets).then(ablations.price_rules_differ)
papers = ablations.with_papers_price(study)
assert (flexlib.verify(papers)["verdict"] == "holds").all()
say(
    """In interval 1 the last unit costs {last:$.0f}. But the load could move a MWh there from interval
    2, where it pays {least:$.0f}, so no optimal dual is lower than that. Such a gap opens in {differ}
    of {markets} plain seeded markets ({not_run} could not be run), and in {intervals} of the case
    study's {of} intervals. There the paper's price gives a surplus of {papers:$,.0f}, and the least
    dual {ours:$,.0f}. So the rule moves money between generators and loads, but
    [either keeps every guarantee](07-proofs.ipynb).""",
    last=prices["last unit"][1],
    least=prices["least"][1],
    differ=sum(differ.results),
    markets=differ.size,
    not_run=differ.not_run,
    intervals=(study.interim.price - papers.interim.price > 1e-9).sum(),
    of=len(study.demand),
    papers=papers.surplus,
    ours=study.surplus,
)

# %% [markdown]
# **Our rule: the least optimal dual.** We take it because it keeps to (2), so that one rule serves both
# the mechanism and the counterexample of §3, which needs a dual.
#
# One dual is least in every interval at once. For, given the dispatch, the optimality conditions only
# bound each price or say that one is at most another. The same goes for the price plus the dual of (9a),
# which is what loads respond to. Taking the smaller of two solutions, interval by interval, keeps all
# such conditions.
#
# Where nothing runs and no load holds the price up, there is no least one. flexlib then takes the cost of
# the first MW on offer, or the market's dearest offer if that interval has no capacity at all.
#
# <!-- anchor: who-is-paid -->
# ### 2. Which dispatch
#
# Step 3 can have many optimal solutions, with different totals, and the surplus changes with them. In this
# market the load can leave interval 1 or interval 2 at the same saving.

# %% tags=["hide-input"]
# Three optimal dispatches
tied = flexlib.clear(stepped_supply(room=2, step=2))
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
# solutions of (11) for [the three hours](04-mechanism.ipynb#Six-steps).

# %% tags=["hide-input"]
# Three optimal sharings
market, kappa = three_hours.market, three_hours.flexibility_price.to_numpy()
rows = {}
for name, factory in {"the fleet first": 0, "pro rata": 0.75, "the factory first": 1}.items():
    shift = np.outer([-0.5, 1, -0.5], [3 - factory, factory, 0])
    demand = market.baseline + shift
    assert ((market.lower <= demand) & (demand <= market.upper)).all()
    assert np.allclose(demand.sum(axis=1), three_hours.demand.sum(axis=1))
    paid = kappa @ shift
    utility = (paid - three_hours.baseline.price.to_numpy() @ demand).sum()
    rows[name] = {
        "objective (11a)": utility,
        "paid to the fleet": paid[0],
        "paid to the factory": paid[1],
    }
assert np.isclose(
    rows["pro rata"]["paid to the factory"], three_hours.loads["flexibility_payment"]["factory"]
)
table(pd.DataFrame(rows).T.rename_axis("who moves"), "$.2f")

# %% [markdown]
# **Our rule: ties are shared pro rata.** Of the cheapest dispatches, take the one with the least
# $\sum_{j,t} (d_{j,t} - d^0_{j,t})^2 / w_{j,t}$, where $w$ is the width of the load's bounds in the problem
# being solved. The sum is strictly convex, so only one dispatch attains it, and a load that saves nothing by
# moving stays put. Dividing by $w$ means that nobody gains by bidding as two smaller loads. Where generators tie,
# each runs at the same fraction of its capacity.
#
# <!-- anchor: which-intervals -->
# ### 3. Which intervals are cheap
#
# §4.1 puts an interval in $\mathcal T$ if *some* generator's marginal cost there equals $c_{\min}$. Solar's
# marginal cost is zero at night too, so read literally that is every interval.

# %%
marginal = marginal_cost(market, three_hours.baseline.generation.to_numpy())
literal = (marginal == marginal.min()).any(axis=1)
assert literal.all()
readings = {"cheap, literally": literal, "cheap, as in footnote 5": three_hours.cheap}
table(pd.DataFrame(readings).map(lambda cheap: "yes" if cheap else "no"))

# %% [markdown]
# **Our rule: the cheap intervals come from the baseline price.** $c_{\min}$ is the lowest baseline price,
# and $\mathcal T$ the intervals at that price. This agrees with the paper's footnote 5, and does not need any
# curtailment. If no shift is then possible, flexlib returns the baseline with a note on the reason.
# On any reading the test is one of equality, so [a near tie](09b-sensitivity.ipynb#Near-ties) counts as
# none.
#
# ## Consequences that are easy to miss
#
# <!-- anchor: strictly-convex -->
# **With strictly convex costs, nothing shifts.** Constraint (9a) allows more demand only where the marginal
# cost stays at $c_{\min}$. If the cheapest marginal unit has a rising cost, there is no such room.

# %%
unit = Generator("generator", cost=0, capacity=4, quadratic=1)
strictly_convex = Market([unit], [Load("load", baseline=[1, 3], lower=0, upper=4)])
convex = flexlib.clear(strictly_convex)
assert flexlib.dispatch(strictly_convex).cost < convex.interim.cost == convex.baseline.cost
say("*Notes.* {notes}", notes=" ".join(convex.notes))

# %% tags=["prose"]
# Three more consequences
net_bill = three_hours.loads["net_bill"]["fleet"]
assert net_bill < 0
say(
    """**The mechanism can cost more than [the standard market](02-market.ipynb#The-dispatch).** The paper compares it only with the
    baseline. [We measure the difference](04-mechanism.ipynb#What-constraints-(9)-cost).

    **A bill can be negative.** The surplus is earned on all demand but paid on the shift alone. In the
    three hours the fleet's net bill is {bill:$.0f}.

    **Two of the prices divide by a shift that can be zero,** and the sums in §4.3.3 must run only over
    the intervals on their own side that do shift.
    [Here are examples](05-flexibility-price.ipynb#Where-each-breaks-down).""",
    bill=net_bill,
)

# %% [markdown]
# ## What step 5 maximises
#
# §4.3 says that step 5 "maximizes individual utility while also respecting the previously-determined
# generation dispatch". It maximises the *sum* of the utilities, as §4.1 says, so no load can gain unless
# another loses. But a load's own utility is not at its maximum. Here is what each would gain in the
# three hours by choosing its demand at the posted prices.

# %%
gains = {
    "within its own bid": gain_within_bid(three_hours),
    "with the totals (11f) kept": gain_within_step_5(three_hours),
}
table(pd.DataFrame(gains), "$.0f")

# %% tags=["prose"]
# The same on the CAISO day
gain = gain_within_bid(study)
say(
    """Both loads want more of a shift whose total is fixed, so no sharing satisfies both. In the case
    study, {short} of the {flexible} flexible loads would rather take another schedule within their
    bids. Their gains add up to {gain:$,.0f}, more than the surplus of {surplus:$,.0f}. Theorem 4.3 is
    untouched: it promises a load only that it does not lose, and §2.2 lets the operator enforce the
    dispatch.""",
    short=(gain > 0.01).sum(),
    flexible=(study.market.lower < study.market.upper).any(axis=0).sum(),
    gain=gain.sum(),
    surplus=study.surplus,
)
assert gain.sum() > study.surplus

# %% [markdown]
# ## A shift of zero
#
# The formulas of §4.3.2 and §4.3.3 divide by the shift. Where nothing shifts, flexlib sets $\kappa_t = 0$.

# %% tags=["prose"]
# The surplus formula with an idle hour
still = flexlib.clear(small.four_hours(0), "surplus")
assert ablations.paid_with_full_sums(still) < still.surplus
say(
    """The surplus formula must then leave that interval out of its shares. If it does not, it pays out only {literal:$.2f} of a surplus of {due:$.2f} in
    [the market of four hours](05-flexibility-price.ipynb#What-a-price-must-do), when the factory cannot move. Its shares are also undefined when the interim prices add up to zero. flexlib then shares that half of the
    surplus by shifted energy, and says so in `outcome.notes`.""",
    literal=ablations.paid_with_full_sums(still),
    due=still.surplus,
)

# %% [markdown]
# ## Small slips
#
# <!-- anchor: slip-figure-1 -->
# **Under Figure 1,** the inequality points the wrong way†: it is for $\alpha < 0.5$ that the offer helps.
# At $\alpha = 0.5$ itself the price is not unique, and [the least one](03-counterexample.ipynb#At-the-jump) favours the load.
# And for *every* $\alpha > 0$ to hurt, the baseline must be at the capacity, not just close to it.

# %%
change = {}
for first_hour in (3, 2.999):
    before, after = (
        flexlib.dispatch(small.counterexample(alpha, (first_hour, 2))).bills["load"]
        for alpha in (0, 0.0004)
    )
    change[f"{first_hour} MW"] = after - before
table(pd.Series(change, name="change of the bill at α = 0.0004").rename_axis("baseline"), "$+.4f")

# %% [markdown]
# <!-- anchor: slip-theorem-3-2 -->
# **Theorem 3.2** writes the dispatch as *the* maximiser of a generator's profit. It is one of them: a unit
# whose cost equals the price earns zero at any output. The proof also says that a unit strictly between its
# bounds earns zero. With a rising marginal cost it earns more, which only helps the theorem.

# %%
profit = {}
for name, quadratic in {"linear": 0, "quadratic": 1}.items():
    unit = Generator("unit", cost=1, capacity=2, quadratic=quadratic)
    profit[name] = accounts(flexlib.dispatch(Market([unit], [Load("load", 1)])))["profit"].sum()
table(pd.Series(profit, name="profit at 1 of 2 MW").rename_axis("cost"), "$.0f")

# %% [markdown]
# <!-- anchor: slip-count -->
# **The count of added constraints** in §4.1 is $\lvert\mathcal T\rvert + T$. But (9b) and (9c) apply to each
# load, so with $M$ loads it is $\lvert\mathcal T\rvert + MT$. They only tighten bounds that (1e) already has,
# so the problem does not get harder.
#
# <!-- anchor: slip-footnote-6 -->
# **Footnote 6** says that under a norm, $\kappa_t = 0$ only if nothing shifts. Its next sentence has the
# converse, which is the one meant: where nothing shifts, $\kappa_t = 0$. The 1-norm sets a zero price on most
# intervals that do shift.

# %%
sparse = flexlib.clear(small.three_hours("factory"), "l1")
shift = sparse.demand.sum(axis=1) - market.baseline.sum(axis=1)
assert ((shift != 0) & (sparse.flexibility_price == 0)).any()
table(pd.DataFrame({"shift Δ": shift, "κ": sparse.flexibility_price}), ".1f")

# %% [markdown]
# The converse is forced by the 1-norm and the 2-norm. The ∞-norm allows other prices there, and flexlib
# picks zero.

# %% tags=["prose"]
# The appendices
say(
    """**In the appendices,** {mended} of the {steps} printed steps need mending, and no result changes. One is the case in Theorem 3.2 above, and one is
    [the price rule](#1.-Which-price). [The chapter on the proofs](07-proofs.ipynb) tests every step, and mends each of these.""",
    mended=len(printed_steps.MENDED),
    steps=len(printed_steps.STEPS),
)

# %% [markdown]
# **§5.2** calls $\pi^0$ a lower bound of $\tilde\pi$. Lemma B.2, which it cites, makes it an upper bound, and so does
# [our run](06-case-study.ipynb#Prices-fall,-and-flexibility-earns-the-difference).
#
# ## The case study
#
# <!-- anchor: times-2-2 -->
# **We read scaling up "by 220%" as × 2.2,** not × 3.2. Only the first gives the paper's curtailment "between hours 8
# and 17".

# %% tags=["hide-input"]
# The hours of curtailment
hours = {}
for scale in (2.2, 3.2):
    curtailed = measures.curtailment(
        run_study(day, replace(stated, renewable_scale=scale)).baseline
    )
    hours[f"× {scale}"] = curtailed.index[curtailed > 0].strftime("%H:%M")[[0, -1]]
table(pd.DataFrame(hours, ["curtailed from", "to"]).T.rename_axis("renewables"))

# %% [markdown]
# <!-- anchor: no-curtailment -->
# **With our inputs, ending curtailment takes more than 10% re-dispatch.** §1 pairs the end of
# curtailment with a saving of 15%, and §5.2 gives a re-dispatch of 10%. With our estimated costs and our
# band these do not describe one run; with the authors' they may come closer. The paper does not define
# its measure, so we count a MWh where it leaves and where it arrives. Counted once, the shares below
# halve, and 10% could never be reached.

# %% tags=["hide-input"]
# Two bands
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
# **Table 1 appears to be 12 times too large,** which leaves its percentages alone.
# [The case study](06-case-study.ipynb#Table-1) shows why, and
# [Accounting for Table 1](09-table-1.ipynb) deals with the gap that remains.
