# %% [markdown]
# <!-- anchor: ramping -->
# # Ramp limits
#
# Which parts of Theorem 4.3 survive when generators cannot change their output at will? Parts (i) to (iii)
# do: the market clears, the operator breaks even, and generators follow. Parts (iv) and (v), the promises
# to loads, do not, because a shift can now *raise* a price. Cutting the shift restores them, at a cost
# in saving.

# %% tags=["parameters"]
share = 0.3  # of its capacity, by which a conventional resource may move in an hour
shares = [1.0, 0.5, 0.3, 0.2, 0.1, 0.05]  # the same, for the comparison
interval_hours = 1.0  # the day is averaged over intervals of this length

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

import pandas as pd

from flexbook.display import say, show, table
from flexbook.display.prose import PASS, listed, not_run
from flexbook.examples.grids import coarsened
from flexbook.plots.open_questions import day_with_ramps
from flexbook.surveys.argument_checks import require_size, require_sizes
from flexbook.surveys.counted_runs import Sample
from flexbook.surveys.theorem_parts import NO_LOSS, failing, promises_to_loads, share_kept
from flexlib import Generator, InputError, Load, Market, verify
from flexlib.extensions import Grid
from flexlib.study import build_market, builtin_day, load_scenario

require_size("share", share)
require_sizes("shares", shares)

# %%
day = coarsened(build_market(builtin_day(), load_scenario("stated")), interval_hours)


def ramped(share):
    """Invented limits: all but renewables may move by this share of their capacity in an hour."""
    units = [unit for unit in day.generators if unit.name != "renewables"]
    return Grid(ramps={unit.name: share * unit.capacity.max() for unit in units})


# %% tags=["answer"]
# The CAISO day under each limit
def measured(limit):
    grid = ramped(limit)
    plain = grid.clear(day)
    lost = failing(verify(plain))
    cut = grid.clear(day, repair=True) if lost or plain.surplus < 0 else plain
    assert set(lost) <= {"(iv)", "(v)"}
    assert cut is plain or not failing(verify(cut))
    row = {"cost saved": plain.saving, "surplus": plain.surplus, **promises_to_loads(plain, lost)}
    return f"{100 * limit:g}%", row | {"saving left after the cut": share_kept(cut, plain)}


tried = Sample(shares).then(measured)
if not tried.results:
    raise InputError(f"the day's baseline cannot be followed with any of the shares {shares}")
sweep = pd.DataFrame.from_dict(dict(tried.results), orient="index")
say(
    """On the CAISO day the surplus is negative at {negative} of the {tried} limits that we try, and a
    load loses at {harmful}. In the worst case, cutting the shift achieves {kept:.0%} of the saving.""",
    negative=(sweep["surplus"] < -0.01).sum(),
    tried=tried.size,
    harmful=(sweep[NO_LOSS] != PASS).sum() or "none",
    kept=sweep["saving left after the cut"].min(),
)

# %% [markdown]
# > **Not the authors' work**
# >
# > Their model has no ramp limits, and their §6 leaves them open. Each result is marked as
# > proved or measured.
#
# ## Dispatch with ramps
#
# A generator with a limit of $r_i$ MW an hour adds two constraints to [problem (1)](../02-market.ipynb#The-dispatch). With intervals of $h$
# hours they are
#
# $$-r_i h \le p_{i,t} - p_{i,t-1} \le r_i h, \qquad t = 2, \dots, T.$$
#
# Output in the first interval is free. Nothing else in the problem changes.
#
# A `Grid` holds the limits. Here gas may move by 2 MW an hour, and demand jumps from 1 MW to 5 MW.

# %%
gas = Generator("gas", cost=20, capacity=9)
peaker = Generator("peaker", cost=50, capacity=9)
slow_gas = Grid(ramps={"gas": 2})

jump = slow_gas.dispatch(Market([gas, peaker], [Load("homes", [1, 5])]))
table(jump.generation.join(jump.price), ".0f")

# %% [markdown]
# The first price is **negative**. One more MWh in that hour is one more of gas. But it lets gas climb 1 MW
# higher in the next hour, and what that saves on the peaker is worth more. In the same way a price can be above
# every offer.
#
# ## Which price?
#
# In the paper's model this book takes the least optimal price. With ramps there may be none. Let demand go from
# 1 MW to 3 MW, so that gas just keeps up.

# %%
edge = slow_gas.dispatch(Market([gas, peaker], [Load("homes", [1, 3])]))
table(edge.price_range().join(edge.price), ".0f")

# %% [markdown]
# The two optimal prices always add up to twice the cost of gas. One falls only as the other rises. So we need
# another rule.
#
# > **The price rule**
# >
# > Of all optimal prices, take those at which the loads pay least in total. Of several such, take the one
# > nearest, in the 2-norm, to the price without ramp limits.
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
# `Grid.clear` runs steps 1 to 6 with the limits in both dispatches. The baseline must itself be within them.
#
# > **Proposition: what survives**
# >
# > Parts (i), (ii) and (iii) hold under any ramp limits, provided that $\kappa$ pays out $S$. Part (iv) holds if
# > also $\kappa$ has the signs of the shifts, which needs $S \ge 0$. Part (v) holds exactly when
# > $(\pi^0 - \tilde\pi)^\top d_j \ge 0$ for each load $j$ that does not shift.
#
# *Proof.* Part (i) is feasibility. For (ii), loads pay $\pi^{0\top}\tilde d - S = \tilde\pi^\top\tilde d$, where
# $\tilde d$ is total demand, and that is what generators earn. For (iii), a ramp limit concerns one generator
# alone. So at an optimal dual price, each one's dispatch is its best plan within its own limits. That plan
# earns at least the zero of staying off.
#
# For (iv), each load moves energy only into the intervals of least baseline price, so its energy bill cannot
# rise. It moves in the direction of the total shift, so its payment is not negative. The condition for (v) is
# the first half of that part, written out. The second half follows from it by (ii). ∎
#
# The paper gets both conditions from Lemma B.2: no price rises. That lemma is what ramps take away. The 2-norm
# price still pays out $S$, and has the right signs whenever $S \ge 0$. The budget-balance price may do neither.
#
# ## The smallest counterexample
#
# One generator is cheap in the first hour and dear in the second. One load would rather take its energy early.
# No market with a shift is smaller.

# %%
plant = Generator("gas", cost=[10, 30], capacity=9)
fleet = Load("fleet", baseline=[4, 2], lower=0, upper=6)
market, grid = Market([plant], [fleet]), Grid(ramps={"gas": 4})
outcome = grid.clear(market)
with_homes = grid.clear(Market([plant], [fleet, Load("homes", [0.5, 0])]))

# %% tags=["prose"]
# The load loses
hours = {
    "baseline (MW)": outcome.baseline.demand["fleet"],
    "dispatch (MW)": outcome.demand["fleet"],
    "baseline price ($/MWh)": outcome.baseline.price,
    "interim price ($/MWh)": outcome.interim.price,
}
table(pd.DataFrame(hours).set_axis(["first hour", "second hour"]), ".0f")
say(
    """The load moves until the ramp stops it. Its own bounds leave room either way, so the two prices must
    be equal. The surplus is {surplus:$.0f}. Generation costs {saved:$.0f} less, yet the load's bill goes
    from {before:$.0f} to {after:$.0f}. **Part {part} fails.**

    This is the effect of the paper's Theorem 3.1 again: flexibility runs into a limit and lifts the cheap
    price. Constraint (9a) prevents that when the limit is a capacity, but it does not see a ramp.

    With `homes`, which never shift, **parts {parts} fail**. They still pay {old:$.0f} a MWh for energy that
    is now worth {new:$.0f}, and the flexible load pays the difference.""",
    surplus=outcome.surplus,
    saved=outcome.saving,
    before=outcome.loads["baseline_bill"]["fleet"],
    after=outcome.loads["net_bill"]["fleet"],
    part=listed(failing(verify(outcome))),
    parts=listed(failing(verify(with_homes))),
    old=with_homes.baseline.price[0],
    new=with_homes.interim.price[0],
)

# %% [markdown]
# ## The CAISO day
#
# We take [the case study](../06-case-study.ipynb), on its fitted day, with the limits of `ramped` at the top of
# this chapter. They are invented. [The year on a real grid](7-real-grid.ipynb) has a test system's own.

# %% tags=["prose"]
# The day under one limit, and the table for all
limited = ramped(share).clear(day)
show(
    day_with_ramps(limited),
    """Intervals of {minutes:.0f} minutes, and a limit of {share:g}% of capacity an hour. Under a tight
    limit, conventional units must start to climb before the sun has gone. That curtails more renewable
    output and puts a peak into the price. Shading marks where the shift raises the price, against
    Lemma B.2.""",
    alt="""Above, generation stacked by resource over 24 hours, with conventional output sloping down in
    the morning and up in the afternoon while renewable output is curtailed. Below, baseline and interim
    prices, zero at midday with a peak in the baseline price after sunset; in some hours the interim price
    is the higher.""",
    minutes=60 * interval_hours,
    share=100 * share,
)
say(
    """The baseline price reaches {price:$.2f}, where the dearest offer is {offer:$.2f}. The shift raises
    the price in {rises} of {intervals} intervals, and the surplus is {surplus:$,.0f}. The table repeats
    this for {tried} limits (**measured**). {not_run} *The cut* makes the shift smaller until both promises to
    loads hold, as the next section explains.""",
    price=limited.baseline.price.max(),
    offer=day.cost.max(),
    rises=(limited.interim.price > limited.baseline.price + 1e-6).sum(),
    intervals=len(day.index),
    surplus=limited.surplus,
    tried=tried.size,
    not_run=not_run(tried.not_run),
)
formats = {"cost saved": "$,.0f", "surplus": "$,.0f", "saving left after the cut": ".0%"}
table(sweep.rename_axis("limit an hour"), formats)

# %% [markdown]
# With the default values, flexibility is worth more when ramps are tight. But the surplus no longer follows that
# worth: it jumps about and changes sign. A negative surplus makes $\kappa$ a charge for shifting. That need not
# break part (iv), since a load also saves on energy.
#
# ## Two repairs
#
# **Cut the shift.** With `repair=True` the operator tests the outcome: $S \ge 0$, the condition for (v), and that
# $\kappa$ pays out $S$ with no load worse off. If a test fails, it fixes demand at the shifted level and prices that
# as it would a baseline. Loads then no longer pull two prices level. If that is not enough, it keeps 90% of each
# load's shift, then 80%, and so on.
#
# All five parts then hold, with any $\kappa$ (**proved**): the search ends only when every test is passed, at worst
# at the baseline. The test of $\kappa$ is needed: [an exercise](6-guarantees.ipynb#Exercise) has a load that loses
# although both other conditions hold.

# %%
repaired = grid.clear(market, repair=True)
assert not failing(verify(repaired))
say(
    "{note} The load pays {bill:$.0f}.",
    note=repaired.notes[0],
    bill=repaired.loads["net_bill"].sum(),
)

# %% [markdown]
# So in the counterexample the cut costs nothing. On the day it can be dear, as the table's last column shows.
#
# **Change the settlement.** Keep the whole shift. Settle the baseline at its own prices, and only each party's change
# at the new ones. This is [two-settlement](8-designs.ipynb#Settling-in-rounds). It protects every load
# under any ramp limits, but generators no longer get one price, and
# [the protection ends once they respond](8-designs.ipynb#When-plants-respond).
#
# ## Exercise
#
# In the counterexample, for which ramp limits from 2 to 6 MW an hour does the load lose?

# %% tags=["solution"]
# Solution
bills = {r: Grid(ramps={"gas": r}).clear(market).loads.loc["fleet"] for r in range(2, 7)}
bills = pd.DataFrame(bills).T[["baseline_bill", "net_bill"]].rename_axis("limit (MW an hour)")
table(bills.set_axis(["baseline bill", "net bill"], axis=1), "$.0f")
say("At 2 nothing can move, and at 6 the load's own bound stops it. In between the ramp does.")
