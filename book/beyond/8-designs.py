# %% [markdown]
# <!-- anchor: designs -->
# # Six designs on one scorecard
#
# This chapter is not the authors' work, and claims no novelty. Their paper ends by asking for a stable reward
# that is easy to explain, and that aligns each load with the common good. Is there one, and what does it cost?

# %% tags=["parameters"]
alpha = 0.75  # the counterexample's offer, from 0 to 1
markets = 30  # seeded grids on which the proof is checked

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

import flexlib
from flexbook.cases import caiso_day
from flexbook.display import say, show, table
from flexbook.display.prose import not_run
from flexbook.display.scorecard import scorecard_table
from flexbook.examples.markets import counterexample
from flexbook.plots.designs import bills_against_offer
from flexbook.rts.results import ran
from flexbook.surveys.design_years import stored, totals
from flexbook.surveys.near_ties import split_cheapest
from flexbook.surveys.two_settlement_proof import survey, worth_of_room
from flexlib import Generator, Load, Market
from flexlib.designs import clear_each, rounds
from flexlib.designs.names import title
from flexlib.study import build_market, builtin_day, load_scenario

if not 0 <= alpha <= 1:
    raise flexlib.InputError(f"alpha must be from 0 to 1, not {alpha}")
day = caiso_day()
years, lied = stored("year"), stored("lies")
sums = totals(ran(years))

# %% tags=["answer"]
# The answer
grid, bus = sums.loc["full grid"], sums.loc["one bus"]
assert sums.xs("rounds", level="design")[["no_load_loses", "no_generator_loses"]].all(axis=None)
say(
    """Nearly: release the flexibility in rounds, and settle each round at its own prices. With honest
    bids that keeps the whole saving on any grid, and nobody loses. On the network of the RTS-GMLC test system the
    loads get {loads:.0%} of it. But generators lose the single price, and gain most by false offers. If they must keep
    one price, a simple rule saves, at their expense, {one:.0%} of what is on offer there without the network, and
    {caiso_one:.0%} on CAISO. The paper's mechanism keeps {paper:.0%} and {caiso_paper:.0%}. Every
    design here that protects loads also rewards a false baseline, at times more than the flexibility itself.""",
    loads=grid.at["rounds", "loads_gain"] / grid.at["rounds", "saving"],
    one=bus.at["one-price", "share_kept"],
    paper=bus.at["paper", "share_kept"],
    caiso_one=sums.at[("caiso", "one-price"), "share_kept"],
    caiso_paper=sums.at[("caiso", "paper"), "share_kept"],
)

# %% [markdown]
# ## The designs
#
# A *design* says what is dispatched, and what each party pays or earns. All six start from the same bids. The
# *baseline* is the dispatch without any shift. The *saving on offer* is how much less problem (1) costs, with all
# the flexibility.
#
# - The **standard market** dispatches problem (1), and everyone settles at its prices.
# - The **paper's mechanism** lets demand rise only into spare output at the day's lowest price.
# - **Two-settlement** dispatches problem (1). It settles the baseline at the baseline's prices, and each party's
#   change at the new prices.
# - The **step cap** lets demand rise in any interval, but only until that interval's own price would go up, and moves
#   no load to dearer intervals. It runs on one bus only.
# - **One price** cuts the shift of problem (1) by tenths until the loads' total bill does not rise. On one bus it
#   takes the step cap's dispatch instead, if that is cheaper.
# - **Rounds** repeats two-settlement in $N$ small steps, by default 16. In round $k$ each load may use the share $k/N$
#   of its *room*, the band around its baseline, and each party's change since the last round is settled at this round's prices.
#
# Under the step cap and one price, generators get the new price for all their output. Loads pay their baseline bills,
# less the fall in the total bill. Those that shift share that fall, by what their shifts save at the baseline prices.
#
# ## Two hours by hand
#
# Here are four rounds on [the counterexample](../03-counterexample.ipynb).

# %%
generator = Generator("generator", cost=[1, 2], capacity=3)


def market_with(share):
    room = 2 * alpha * share
    return Market([generator], [Load("load", baseline=[2, 2], lower=2 - room, upper=2 + room)])


stages = [flexlib.dispatch(market_with(k / 4)) for k in range(5)]
bills = [stages[0].bills["load"]]
for before, after in pairwise(stages):
    bills.append(bills[-1] + after.price @ (after.demand - before.demand)["load"])

outcome = flexlib.clear(market_with(1), design=rounds(4))
assert np.isclose(bills[-1], outcome.loads.at["load", "net_bill"])

# %% tags=["prose"]
# Round by round, and the bill under each design
steps = {
    "bill so far ($)": bills,
    "MWh moved so far": [stage.energy_shifted["load"] for stage in stages],
    "first hour's price": [stage.price[0] for stage in stages],
    "second hour's": [stage.price[1] for stage in stages],
}
table(pd.DataFrame(steps, ["baseline", "round 1", "round 2", "round 3", "round 4"]))
say(
    """A MWh that moves earns the gap between the two prices in its own round. Once the first hour is
    full, that gap closes. Two-settlement is a single round, so it pays every MWh the last gap: a shift
    that levels two prices earns nothing."""
)
offers = {a: clear_each(counterexample(a)) for a in np.linspace(0, 1, 11).round(6)}
by_offer = pd.DataFrame(
    {
        a: {name: o.loads.at["load", "net_bill"] for name, o in each.items()}
        for a, each in offers.items()
    }
).T
assert (by_offer.drop(columns="standard") <= by_offer.iloc[0, 0] + 1e-9).all(axis=None)
show(
    bills_against_offer(by_offer),
    """The load's bill in the counterexample. Wherever it rises with α, the load gains by hiding some
    of its room.""",
    alt="""Six panels of a bill against alpha. All fall from 6 to 5 dollars up to alpha 0.5. Then the
    standard market jumps to 8, two-settlement returns to 6, and the other four stay at or near 5.""",
)

# %% [markdown]
# ## What two-settlement guarantees
#
# Two-settlement is one round, and the proof serves for any number. Let $W$ be what all the loads' room would save them if the baseline prices
# stayed as they are.
#
# > **Proposition: $N$ rounds**
# >
# > Let costs be convex and the baseline feasible, on any grid. Then no load, generator or store does worse than at
# > the baseline, and the *rent* that full lines earn the operator does not fall. These gains add up to the saving on offer, and the loads get
# > all but at most $W/N$ of it.
#
# *Proof.* Write $x^k$ for what a party puts into the grid in round $k$, and $c$ for its cost. The operator is a party
# too, whose profit is the rent. The prices $\pi^k$ are the duals of the balance, so $x^k$ is the party's best plan at
# those prices, within its own limits. Limits only widen, so $x^{k-1}$ is still a plan that it could follow. It gains
#
# $$
# \big[\pi^k \cdot x^k - c(x^k)\big] - \big[\pi^k \cdot x^{k-1} - c(x^{k-1})\big] \ge 0.
# $$
#
# Both dispatches balance, so the prices cancel in the sum over parties. That leaves the round's saving.
#
# Now let $W_k$ be what all the room would save at the prices $\pi^k$, so $W_0 = W$. Round $k$ adds $1/N$ of the room, and loads use it
# as well as they can, so they gain at least $W_k/N$. By weak duality at the prices $\pi^{k-1}$, the round saves at most
# $W_{k-1}/N$. The differences add up to $(W_0 - W_N)/N \le W/N$. ∎
#
# The proof needs convexity, which [start-up costs](9-start-up.ipynb) break.

# %% tags=["prose"]
# The proof, checked
counts, unchecked = survey(markets, count=3)
assert (counts["loses in"] == 0).all()
by_count = flexlib.compare(day, [rounds(count) for count in (1, 4, 16, 64)])
worth = worth_of_room(flexlib.clear(day).baseline).sum()
shares = {
    "loads' share": by_count["loads_gain"] / by_count["saving"],
    "proved to be at least": (1 - worth / np.array([1, 4, 16, 64]) / by_count["saving"]).clip(0),
}
assert (shares["loads' share"] >= shares["proved to be at least"]).all()
say(
    """We checked each claim on {markets} seeded grids with lines, ramps and a store. {unchecked} Here is the
    loads' share on [the CAISO day](../06-case-study.ipynb).""",
    markets=markets,
    unchecked=not_run(unchecked),
)
table(pd.DataFrame(shares), ".1%")

# %% [markdown]
# ## What one price costs
#
# Ask for one price that generators are willing to follow, a balanced budget, and no load that loses. The first two fix
# the loads' total bill. If that rises, some load loses. If it does not, the fall can be shared so that none does. So
# **all three can hold exactly when the total bill does not rise** (proved). The cheapest dispatch may fail that test.

# %%
sun, hydro, gas = Generator("sun", 0, [4, 0]), Generator("hydro", 5, [9, 0]), Generator("gas", 6, 9)
small = Market([sun, hydro, gas], [Load("load", baseline=[4, 1], lower=[4, 0], upper=[5, 1])])

# %% tags=["prose"]
# The conflict, and how much any such design can keep
cheapest, usual = flexlib.dispatch(small), flexlib.clear(small).baseline.bills["load"]
least_paid = cheapest.price_range()["least"][0] * cheapest.generation.sum(axis=1)[0]
assert least_paid > usual
limits = stored("one-price")
best = ran(limits)[["on_offer", "found", "bound"]].sum()
kept = totals(years[years["date"].isin(ran(limits)["date"])]).loc["one bus", "share_kept"]
say(
    """In this market of sun, hydro and gas, it moves one MWh from gas to hydro. Hydro then sets the first hour's price, and the bill goes
    from {usual:$.0f} to {paid:$.0f}. So no design has those three and the whole saving too.

    How much can one keep? On one bus, a mixed-integer program finds the cheapest dispatch that passes
    the test. We ran it on every 15th day of [RTS-GMLC](7-real-grid.ipynb). {unsolved} The best such dispatch
    loses little. Most of what the mechanism forgoes is due to its constraints (9), though it does
    better over the whole year than on these days.""",
    usual=usual,
    paid=least_paid,
    unsolved=not_run(len(limits) - len(ran(limits))),
)
most = {"best dispatch found": best["found"], "none can keep more than": best["bound"]}
kept = pd.concat(
    [kept[["paper", "step-cap", "one-price"]].rename(title), pd.Series(most) / best["on_offer"]]
)
assert kept.is_monotonic_increasing
assert kept.iloc[0] < bus.at["paper", "share_kept"]
table(kept.rename("saving kept"), ".1%")

# %% [markdown]
# ## One scorecard
#
# [`flexlib.scorecard`](../reference/designs.md#The-scorecard) gives each design the same tests. A tick means that
# we saw no failure.
#
# - **Who gets the saving.** Shares are of the saving on offer. *All others* are generators, stores and the operator. At
#   their expense, loads can get more than the whole saving.
# - **Who loses,** against the baseline. A *free ride* is a gain for a load that offers nothing.
# - **A load's lies.** The load with the most room earns its *reward* if it is honest. It then tries offering nothing,
#   and [three ways each to hide room and to claim a false baseline](2-honesty.ipynb#The-CAISO-day). We show what the best adds.
# - **A plant's lies.** A plant whose output the shift changes moves its offer towards the final price. So does one a
#   hundredth of its size. We try few lies, so all these gains are lower bounds.
# - **Stability.** Each plant's offer rises by a random part of a cent, with five plants to each of CAISO's fuels. We
#   add up how far the loads' gains move, as a share of the saving on offer.
#
# ### The CAISO day

# %% tags=["prose"]
# The scorecard of the day
table(scorecard_table(flexlib.scorecard(day)))
say(
    """This is the mechanism's best case: it keeps most of the saving, and passes every test that it promises.
    But a cent undoes its rewards, since renewables then no longer share one price.

    A large plant gains most by lying. It offers nearly what it will be paid after the shift, and so lifts the
    baseline price. Loads pay for that under every design that uses a baseline.

    A load's lies pay more when there is more room than the day's 25%, or when it is the only flexible load."""
)
wide, large, large_and_wide = (
    flexlib.scorecard(build_market(builtin_day(), replace(load_scenario("stated"), **change)))
    for change in ({"amplitude": 0.4}, {"loads": 2}, {"loads": 2, "amplitude": 0.5})
)
more = {
    "one load's reward, with 40% room": wide["reward"],
    "its gain by a false baseline": wide["gain_by_false_baseline"],
    "a large load's reward": large["reward"],
    "its gain by hiding room": large["gain_by_hiding"],
    "that gain, with 50% room": large_and_wide["gain_by_hiding"],
}
table(pd.DataFrame(more).rename(title).T.rename_axis(columns=None), "$,.0f")
by_hiding = large["gain_by_hiding"] + large_and_wide["gain_by_hiding"]
assert list(by_hiding.index[by_hiding < 1]) == ["rounds"]
assert by_offer["rounds"].loc[0.5:].max() > by_offer.at[0.5, "rounds"] + 0.01
assert wide.at["two-settlement", "gain_by_false_baseline"] > wide.at["two-settlement", "reward"]
say(
    """Under two-settlement the false baseline then earns more than the flexibility does. That design looks
    like a day-ahead market followed by a real-time one. But its first settlement is of a dispatch that never
    runs, and the change in price is predictable. So a load can claim to need energy where the price will
    rise, and sell it back.

    A large load gains by hiding room under every design but rounds. There we found no such gain on
    this day, though there is a small one in the counterexample."""
)

# %% [markdown]
# ### Near ties
#
# Now [split the renewables](../09b-sensitivity.ipynb#Near-ties) into equal parts, each a fifth of a cent dearer than
# the last. The table has the saving kept. The three designs that dispatch problem (1) keep it all.

# %% tags=["prose"]
# The saving with narrow steps
limited = ["paper", "step-cap", "one-price"]
ties = {f"{n} parts": flexlib.compare(split_cheapest(day, n), limited) for n in (5, 10, 20, 50)}
ties = pd.DataFrame({parts: found["share_kept"] for parts, found in ties.items()})
assert ties.loc["step-cap"].is_monotonic_decreasing
table(ties.rename(title).T.rename_axis(columns=None), ".0%")
say("The step cap needs wide steps too.")

# %% [markdown]
# ### One year, three systems
#
# These are stored results for every day of 2020. The lies, the free ride and the cent come
# from a smaller sample of days. Dollars are daily means, and a cross counts days.

# %% tags=["prose"]
# The scorecard of each year
NOTES = {
    "caiso": "**[CAISO](../10-year.ipynb)**",
    "one bus": "**RTS-GMLC on one bus**",
    "full grid": "**RTS-GMLC with its lines, ramps and battery**",
}
assert sums["budget_balances"].all()
for case, heading in NOTES.items():
    days, sample = (rows[rows["case"] == case] for rows in (years, lied))
    say(
        heading + ": {days} days, and a sample of {sample}. {missing}",
        days=days["date"].nunique(),
        sample=sample["date"].nunique(),
        missing=not_run(len(days) - len(ran(days)) + len(sample) - len(ran(sample))),
    )
    table(scorecard_table(ran(days), ran(sample)))

# What the advice below rests on.
for _, sample in ran(lied).groupby("case"):
    means = sample.groupby("design").mean(numeric_only=True)
    assert (
        means["gain_by_small_offer"].idxmax() == means["gain_by_large_offer"].idxmax() == "rounds"
    )
    assert (
        means["gain_by_large_offer"].idxmin()
        == means["gain_by_false_baseline"].idxmin()
        == "standard"
    )
    assert set(means["moved_by_a_cent"].nsmallest(2).index) == {"rounds", "two-settlement"}

# %% [markdown]
# On the network, the mechanism's figures rest on [our reading of it](4-congestion.ipynb#The-mechanism-on-a-network).
#
# ## Which design when
#
# - **If baselines cannot be checked, keep the standard market.** A false baseline gains nothing there, and a large
#   plant's false offer gained least. Accept that loads can lose together, and that a large one may hold back.
# - **If there is much spare output at one price, the paper's mechanism does well.** It alone combines one price for
#   generators, protection for loads, and one posted price for flexibility.
# - **If offers differ and generators must get one price, use the one-price rule.** It never saves less than the step
#   cap. But generators pay for much of the loads' gain, and it posts no price for flexibility.
#   Its rewards can jump when offers move, and when a large load lies.
# - **If generators accept several prices, use rounds.** The whole saving goes almost wholly to the loads, and the
#   rewards are steady. It takes $N$ dispatches. A generator is paid little more than its own offer for each change, so
#   even a small one gains by a false offer. And a load can be paid for a move that a later round undoes.
# - **Two-settlement** is as steady, with two dispatches and a posted price. It gives the loads less, and
#   nothing for a shift that levels two prices.
#
# You can put [a design of your own](0-own-design.ipynb) through the same tests.
#
# ## Related ideas
#
# - **VCG** bills each load what it adds to the cost, so [no lie that it can deliver pays](2-honesty.ipynb),
#   but the budget does not balance.
# - The **Shapley value** averages what a load adds over all orders of joining, and [serves us as a yardstick](1-stable-price.ipynb#Four-scores).
# - The **Aumann–Shapley value** lets all loads join together, little by little, which is what rounds do in steps; we have
#   not proved that each load's gain tends to it.
# - The **core** holds the splits of the saving that no group could better by trading among itself, and two-settlement's is
#   one, since each party gets the most that it could at the new prices.
# - **Convex-hull prices** keep the side payments for start-up costs least ([Gribik et al., 2007](../reference/bibliography.md "gribik2007")).
# - **Temporal locational prices** add the worth of a generator's own ramp limits to its price, so they too give up the single price.
#
# ## Exercise
#
# Split the counterexample's load into ten equal loads that each offer everything. Under
# two-settlement, can one of them gain by offering only half?

# %% tags=["solution"]
# Solution
others = [Load(f"load {j}", 0.2, lower=0, upper=0.4) for j in range(9)]
everything, half = (
    flexlib.clear(Market([generator], [Load("one", 0.2, *band), *others]), design="two-settlement")
    for band in ((0, 0.4), (0.1, 0.3))
)
assert np.isclose(everything.loads.at["one", "net_bill"], half.loads.at["one", "net_bill"])
say(
    """No: it pays {bill:$.2f} either way. The other nine level the prices without it.""",
    bill=half.loads.at["one", "net_bill"],
)
