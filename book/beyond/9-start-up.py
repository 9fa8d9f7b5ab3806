# %% [markdown]
# <!-- anchor: start-up -->
# # Start-up costs
#
# This chapter is not the authors' work. A thermal unit costs money to start, and cannot run below a
# minimum output. The paper sets this aside, and its §6 asks what it would change. Which guarantees
# survive, under the paper's mechanism and under [two-settlement](8-designs.ipynb), which settles only the
# changes from the baseline at the new prices?

# %% tags=["parameters"]
markets = 40  # small seeded markets on which the guarantees are tried

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

import numpy as np

from flexbook.commitment import make_whole, tables
from flexbook.commitment.examples import count_failures
from flexbook.commitment.fleet import Unit
from flexbook.commitment.market import CommittedMarket
from flexbook.display import say, show, table
from flexbook.display.prose import not_run
from flexbook.plots.real_grid import savings_and_gaps
from flexbook.rts import results
from flexbook.rts.rows import START_UP_LIMITS
from flexlib import Generator, Load, Market

days = results.start_up()
totals = tables.totals_by_design(days)

# %% tags=["answer"]
# The answer
lost = totals["days on which a load loses"]
owed = days.eval("make_whole / cost").sort_values(ascending=False)
worst = days.loc[owed.index[0]]
assert lost["fixed", "two-settlement"] == 0
assert [worst["design"], worst["pricing"]] == ["paper", "fixed"]
assert days.eval("baseline_make_whole / baseline_cost").max() < np.ceil(100 * owed.iloc[1]) / 100
say(
    """The market still clears and the operator stays neutral. Under the mechanism nothing else is
    guaranteed: a shift can turn a unit off and so *raise* the price. At marginal-cost prices, loads pay
    more than their baseline on {lost:.0f} of the {days} days of RTS-GMLC that we try. At those prices
    two-settlement still protects the loads, but not the generators. Payments that cover
    generators' losses can undo that protection. They stay under {usual:.0%} of a day's cost,
    except on one day when the mechanism's shift collapses the price and they reach {worst:.0%}.""",
    lost=lost["fixed", "paper's mechanism"],
    days=days["date"].nunique(),
    usual=np.ceil(100 * owed.iloc[1]) / 100,
    worst=owed.iloc[0],
)

# %% [markdown]
# ## Units that are on or off
#
# Unit $i$ has a state $u_{i,t} \in \{0, 1\}$. It pays $s_i$ for each start $v_{i,t}$, and $n_i$ for
# each hour that it is on. [Problem (1)](../02-market.ipynb#The-dispatch) becomes a mixed-integer program, which HiGHS solves:
#
# $$
# \begin{aligned}
# \min \quad & \sum_{i,t} c_i(p_{i,t}) + n_i u_{i,t} + s_i v_{i,t} \\
# \text{s.t.} \quad & \underline p_i u_{i,t} \le p_{i,t} \le \overline p_i u_{i,t}, \qquad
# v_{i,t} \ge \max(0,\, u_{i,t} - u_{i,t-1}).
# \end{aligned}
# $$
#
# A unit may also have to stay on, or off, for some hours. The loads and the balance (1b) are
# unchanged. There is one bus.
#
# Such a program has no duals, and there may be no price at which every unit wants its schedule. That
# is well known, and markets meet it with side payments
# ([Gribik et al., 2007](../reference/bibliography.md "gribik2007")). We try two
# usual prices:
#
# - **Fixed.** Hold the states at their best values, and take the dual of (1b). The price is a marginal
#   cost, and ignores the starts.
# - **Relaxed.** Take the dual of (1b) when each state may lie anywhere from 0 to 1. The price then
#   spreads a start over the unit's whole capacity. The dispatch is still that with whole states.
#
# Of several duals we take the nearest to the market's cheapest offer. A **make-whole payment** covers
# what a unit loses over the day. Loads pay for it by their energy, at the baseline too.
#
# The mechanism needs one more reading, which is ours. $P^{\text{cap}}$ is what the units that are on
# at the baseline offer at $c_{\min}$, their minimum outputs included. Step 3 chooses the states afresh.
#
# ## The smallest counterexample
#
# Imports are free in the first hour and cost 30 dollars a MWh in the second. Coal costs 10, and 100
# to start. One load takes 1 MW and then 6 MW, and can bring 2 MW forward.

# %%
offers = [Generator("imports", cost=[0, 30], capacity=10), Generator("coal", cost=10, capacity=10)]
fleet = Load("fleet", baseline=[1, 6], lower=[1, 4], upper=[3, 6])
units = {"coal": Unit(minimum=2, start_cost=100)}
market = CommittedMarket(Market(offers, [fleet]), units)
outcome = market.clear(design="paper", pricing="fixed")

# %% tags=["prose"]
# The second hour and the accounts, under each set of rules
small = tables.side_by_side(market)
table(small, ".0f")
assert np.allclose(small["load's bill"], [60, 120, 0, 120, 80, 80])
assert np.allclose(small["make-whole"], [100, 0, 120, 40, 40, 40])
assert np.allclose([*outcome.interim.forgone, outcome.saving], [0, 100, 40])

# %% [markdown]
# For 6 MW it pays to start coal: 160 dollars against 180. For 4 MW it does not: 140 against 120. So
# the shift saves 40 dollars, and **less demand raises the price**, from 10 to 30. That is the reverse
# of Lemma B.2, on which the paper's proof rests.
#
# - **Under the mechanism, part (iv) fails.** The surplus is negative, and the load's bill doubles. Part
#   (iii) fails too: at a price of 30 the idle coal unit would rather run, and earn 100 dollars.
# - **Under two-settlement the load is safe, and coal is not.** Coal sold 6 MWh at 10 and must buy them
#   back at 30. It loses 120 dollars, against 100 at the baseline.
# - **Relaxed prices** stay at 20, which is coal's cost at full output. The load gains. But whichever
#   generator runs is paid less than it spends.
#
# In this market the make-whole payments happen to
# repay the load; with a second load they do not ([the exercise](#Exercise)).
#
# ## What survives
#
# > **Proposition: with start-up costs**
# >
# > Under both designs and both prices, the market clears and the operator is neutral: parts (i) and
# > (ii) of Theorem 4.3. Under two-settlement at fixed prices, and before make-whole payments, no load
# > pays more than its baseline bill, and no generator whose states stay the same earns less.
#
# Part (i) is a constraint of the program. Part (ii) is bookkeeping: output equals demand at each stage,
# $\kappa$ pays out the surplus whatever its sign, and loads cover the make-whole payments. For the
# rest, fix the final states. What is left is convex, so at its prices each party's dispatch is its best
# plan *with those states*. A load's baseline is still such a plan. A generator's is, if its states did
# not change.
#
# The other guarantees fail. A cross in the table counts the small markets in which one does. They have two to
# four hours, one or two units to start, and three loads. Each is solved exactly.

# %% tags=["prose"]
# Failures on seeded markets
counts = count_failures(markets)
table(tables.failures(counts))
assert not counts[["Theorem 4.3 (i)", "Theorem 4.3 (ii)"]].any(axis=None)
assert not counts.loc[("two-settlement", "fixed", False), "Theorem 4.3 (iv)"]
assert not counts.xs(True, level="make_whole")["Costs are covered"].any()
say(
    """We tried {markets} markets. A tick that the proposition does not cover means only that we saw no
    failure. The last column is part (iii): no generator makes a loss or would rather leave its
    schedule. It can fail without any shift, so it is no fault of either design. Make-whole payments
    end the losses, but not the wish to leave. And they bring back the harm to loads: when a shift
    raises the payments, even a load that stays put pays more.""",
    markets=markets,
)

# %% [markdown]
# ## Three days on RTS-GMLC
#
# We take the 15th of April, August and December from [the test system](7-real-grid.ipynb#The-system), on one bus,
# without ramps or the battery. Each thermal unit has its own cost curve, minimum output, hours up and
# down, and the cost of a cold start. Every unit was on before the day, and may stop at once. Loads may
# move by 10%.
#
# A program of this size is not solved exactly. HiGHS gives a schedule, and a bound below which no cost
# can lie. The distance between them is the *gap*. A saving is a difference of two such costs, so it is known only within a range.

# %% tags=["prose"]
# The savings, and how well they are known
show(
    savings_and_gaps(days),
    """The saving that was found on each day. The black line is the range in which the true saving
    lies. A saving counts only if that range is above zero.""",
    alt="""Bars for three days. On each, two-settlement saves most, and the mechanism saves as much or less
    under either price. A short black line on each bar shows the range of the true saving.""",
)
table(tables.savings(days))
year = results.read("year").query("case == 'one bus' and date in @days.date")
less = -results.read("starts").select_dtypes("number").diff().iloc[1]
runs = days[days["pricing"] == "fixed"].groupby("design")["saving"].sum()
say(
    """HiGHS stops at a gap of {gap:.1%}, or else before it branches. {failed}
    Flexibility is worth far more here: problem (1) saves
    {saved:$,.0f} on these days, against {convex:$,.0f} without start-up costs. The mechanism keeps
    {kept:.0%} of it at fixed prices, against {convex_kept:.0%}. Three days are too few to say more.

    On 15 December, avoided starts are only {starts:.0%} of the saving. The rest is
    running cost: units are on for {hours:,.0f} fewer hours, and {curtailed:,.0f} MWh less free output is curtailed.""",
    gap=START_UP_LIMITS.gap,
    failed=not_run((results.read("start-up")["reason"] != "").sum()),
    starts=less["start_cost"] / less["cost"],
    hours=less["hours_on"],
    curtailed=less["curtailed_mwh"],
    saved=runs["two-settlement"],
    convex=year["possible"].sum(),
    kept=runs["paper"] / runs["two-settlement"],
    convex_kept=results.kept(year),
)

# %% tags=["prose"]
# What the prices do to the accounts
rise = days.eval("net_bill + make_whole - baseline_bill - baseline_make_whole")
dearest = days.loc[rise.idxmax()]
assert [dearest["design"], dearest["pricing"]] == ["paper", "fixed"]
assert not lost["relaxed"].any()
say(
    """Fixed prices jump when the states change, and the mechanism passes each jump on to all the
    energy. In {up} a shift that saves {saved:$,.0f} costs loads {rise:$,.0f}. In {down} it cuts their
    energy bills by {cut:.0%}, and generators then need {owed:$,.0f} to cover their costs. Two-settlement
    puts only the differences at the new price.

    Relaxed prices are steadier. With them no load loses on these days, and the payments are small. But they
    guarantee no more, as the small markets show. Another schedule within the same gap can have other marginal
    units, and so quite different fixed prices.""",
    up=dearest["date"].month_name(),
    saved=dearest["saving"],
    rise=rise.max(),
    down=worst["date"].month_name(),
    cut=1 - worst["net_bill"] / worst["baseline_bill"],
    owed=worst["make_whole"],
)

# %% [markdown]
# The days are stored, since each takes about a minute. `make rts` rebuilds them, and
# `flexbook.rts.rows.start_up_rows("2020-08-01")` runs another. The tests check the cost of a day with six
# of these units against PyPSA, and small markets against a list of all their schedules.
#
# ## Exercise
#
# Split the counterexample's load into a fleet that moves 2 MW and homes that take the rest.
# Under the mechanism at fixed prices, do the make-whole payments still protect the fleet?

# %% tags=["solution"]
# Solution
loads = [Load("fleet", baseline=[0, 2], lower=0, upper=2), Load("homes", baseline=[1, 4])]
split = CommittedMarket(Market(offers, loads), units).clear()
paid = split.loads.join(make_whole.charges(split))
before, after = paid.eval("baseline_bill + baseline_charge"), paid.eval("net_bill + charge")
assert after["fleet"] > before["fleet"]
say(
    """No. The fleet pays {after:$.2f} where it paid {before:$.2f}. It alone bears the negative
    surplus, while most of the make-whole payment that it ends was the homes'. They gain {homes:$.2f}
    by doing nothing.""",
    before=before["fleet"],
    after=after["fleet"],
    homes=(before - after)["homes"],
)
