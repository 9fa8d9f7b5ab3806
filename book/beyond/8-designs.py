# %% [markdown]
# <!-- anchor: designs -->
# # Designs that keep the whole saving
#
# This chapter is not the authors' work. Their mechanism protects loads by forbidding shifts, and that
# can cost most of the saving. Can a market keep all of it and still let nobody lose?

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

import numpy as np
import pandas as pd

import flexlib
from flexbook.display import say, show, table
from flexbook.examples.markets import counterexample, three_hours
from flexbook.plots.designs import bills_against_offer, shares_kept
from flexbook.surveys import designs
from flexbook.surveys.designs import DESIGNS, PAPER, STANDARD, STEP_CAP, TWO, settle_all
from flexbook.surveys.two_settlement_proof import survey as survey_gains
from flexlib import Generator, Load, Market
from flexlib.extensions import Grid
from flexlib.study import build_market, builtin_day, load_scenario

if not 0 <= alpha <= 1:
    raise flexlib.InputError(f"alpha must be from 0 to 1, not {alpha}")
rows = designs.all_cases(alpha)
kept, lost = designs.share_kept(rows), designs.days_with_losers(rows)

# %% tags=["answer"]
# The answer
assert np.allclose(kept[TWO].dropna(), 1)
assert lost[TWO].sum() == 0
say(
    """Yes: settle the baseline at its own prices, and only the differences at the new ones. That is
    how day-ahead and real-time markets already work. It keeps the whole saving and no load loses,
    where the paper's mechanism keeps {caiso:.0%} over a year of CAISO and {grid:.0%} on the RTS-GMLC
    network. In return generators lose the single price, and a shift that levels two prices earns
    nothing.""",
    caiso=kept.at[designs.CAISO, PAPER],
    grid=kept.at[designs.NETWORK, PAPER],
)

# %% [markdown]
# ## Four designs
#
# Each starts from the same bids. The baseline has the dispatch $p^0, d^0$ and the price $\pi^0$.
# Problem (1), with all the flexibility, has $p^*, d^*$ and $\pi^*$.
#
# | Design | Dispatch | A load pays | A generator earns |
# |---|---|---|---|
# | Standard market | problem (1) | $\pi^* \cdot d^*$ | $\pi^* \cdot p^*$ |
# | The paper's mechanism | (1) with constraints (9) | $\pi^0 \cdot \tilde d$, less its share of the surplus | $\tilde\pi \cdot \tilde p$ |
# | Step cap | (1) with the two limits below | the same | the same |
# | Two-settlement | problem (1) | $\pi^0 \cdot d^0 + \pi^* \cdot (d^* - d^0)$ | $\pi^0 \cdot p^0 + \pi^* \cdot (p^* - p^0)$ |
#
# The **step cap** is a small mend of the paper's mechanism. Demand may rise in *any* interval, but
# only to the end of that interval's own baseline price step, so no price rises. And each load must
# keep $\pi^0 \cdot (d - d^0) \le 0$, so no energy bill rises. We share the surplus in proportion to
# the fall in those bills, as [the value price](1-stable-price.ipynb) does. Every dispatch that (9)
# allows meets both limits, so the step cap never saves less. We tried it on one bus only.
#
# ## Two hours by hand
#
# Here is two-settlement on [the counterexample](../03-counterexample.ipynb): two dispatches, and one
# line for each side.

# %%
generator = Generator("generator", cost=[1, 2], capacity=3)
load = Load("load", baseline=[2, 2], lower=2 * (1 - alpha), upper=2 * (1 + alpha))
market = Market([generator], [load])

before = flexlib.dispatch(Market([generator], [Load("load", load.baseline)]))
after = flexlib.dispatch(market)
bill = before.price @ before.demand + after.price @ (after.demand - before.demand)
revenue = before.price @ before.generation + after.price @ (after.generation - before.generation)

outcome = Grid().clear(market, design="two-settlement")
assert np.allclose(bill, outcome.loads["net_bill"])
assert np.allclose(revenue, outcome.generators["revenue"])

# %% tags=["prose"]
# The bill under each design
settled = settle_all(market)
say(
    """The load holds its baseline for {before:$.2f}. It then buys {moved} MWh in the first hour at
    {first:$.0f}, and sells as much back in the second at {second:$.0f}. So it pays {bill:$.2f},
    against {standard:$.2f} in the standard market and {paper:$.2f} under the paper's mechanism.""",
    before=before.bills["load"],
    moved=after.demand["load"][0] - 2,
    first=after.price[0],
    second=after.price[1],
    bill=bill["load"],
    standard=settled[STANDARD].bills["load"],
    paper=settled[PAPER].bills["load"],
)
offers = {a: settle_all(counterexample(a)) for a in np.linspace(0, 1, 11).round(6)}
bills = pd.DataFrame({d: {a: s[d].bills["load"] for a, s in offers.items()} for d in DESIGNS})
assert (bills[[PAPER, STEP_CAP, TWO]] <= bills.iloc[0, 0] + 1e-9).all(axis=None)
show(
    bills_against_offer(bills),
    """The load's bill in the counterexample. Two-settlement never charges more than for no offer, but
    beyond α = 0.5 it passes none of the saving on.""",
    alt="""Four panels of a bill against alpha. All fall from 6 to 5 dollars up to alpha 0.5. Then the
    standard market jumps to 8, the paper's mechanism and the step cap stay at 5, and two-settlement
    returns to 6.""",
)

# %% [markdown]
# ## What two-settlement guarantees
#
# > **Proposition**
# >
# > Let costs be convex, and the baseline feasible. Under two-settlement, at any optimal dual $\pi^*$,
# > no load, generator or store does worse than at the baseline, and the operator's rent does not
# > fall. These gains add up to the saving of problem (1).
#
# *Proof.* Write $x_k$ for what party $k$ puts into the grid, by bus and interval, and $c_k(x_k)$ for
# its cost. For a load, $x_k = -d_k$ at no cost. The operator is a party too: its $x_k$ is what the
# lines bring to each bus, at no cost, and its profit is the rent. Each party has limits of its own:
# a band and an energy need, a capacity and ramps, a state of charge, the laws of the network. Only
# the balance $\sum_k x_k = 0$ ties them together.
#
# The price $\pi^*$ is the dual of that balance. By strong duality $x^*_k$ maximises
# $\pi^* \cdot x_k - c_k(x_k)$ within the party's own limits. Its baseline $x^0_k$ lies within those
# limits too. The first settlement is the same with and without the shift, so the party gains
#
# $$
# g_k = \big[\pi^* \cdot x^*_k - c_k(x^*_k)\big] - \big[\pi^* \cdot x^0_k - c_k(x^0_k)\big] \ge 0.
# $$
#
# Both dispatches balance, so the terms in $\pi^*$ cancel in the sum, and
# $\sum_k g_k = \sum_k c_k(x^0_k) - \sum_k c_k(x^*_k)$, which is the saving. ∎
#
# A load that offers nothing has $x^*_k = x^0_k$, so it pays its baseline bill, whichever way prices
# move. That is [not part (v)](6-guarantees.ipynb#The-table) of Theorem 4.3, which compares with the new prices.
# The proof needs convexity, which [start-up costs](9-start-up.ipynb) break. To check it, we compute
# each $g_k$ from the formula, on seeded grids that have lines, ramps and a store at once.

# %% tags=["hide-input"]
# The proof, checked
survey, not_run = survey_gains(markets)
assert (survey["loses in"] == 0).all()
table(survey)
say(
    """Of {markets} grids, {not_run} could not be run. In each of the others the gains equal those of
    flexlib's accounts, and add up to the saving.""",
    markets=markets,
    not_run=not_run,
)

# %% [markdown]
# ## Side by side
#
# The CAISO rows use [the case study's](../06-case-study.ipynb) scenario. In the
# [near tie](../09b-sensitivity.ipynb#Near-ties) its renewables are split into five offers that differ
# by fractions of a cent. The RTS-GMLC rows are [a year with a band of 10%](7-real-grid.ipynb), first
# on one bus with no ramps and no battery, then with everything.

# %% tags=["prose"]
# The share of the saving, and the days on which a load loses
show(
    shares_kept(kept[[PAPER, STEP_CAP, TWO]]),
    """What each design keeps of the saving on offer. The standard market keeps all of it, as
    two-settlement does. The step cap was not run on the network.""",
    alt="""Bars for three designs in six cases. Two-settlement is always at 100 per cent. The paper's
    mechanism is near that on the CAISO day, near zero with a near tie and low on RTS-GMLC. The step
    cap lies between them.""",
)
table(kept, ".1%")
say("The second table counts the days on which at least one load pays more than at its baseline.")
table(lost, ",.0f")
say(
    """On RTS-GMLC's one bus the step cap keeps {cap:.0%} where the paper's mechanism keeps
    {paper:.0%}. With the near tie it keeps {tie:.0%}, since each sunny interval may fill its own
    step, whether or not that is the very cheapest. On the
    network the paper's mechanism lets a load lose on {days:.0f} days; that is under
    [our reading of (9)](../reference/grid.md), in a setting that the paper does not treat.""",
    cap=kept.at[designs.ONE_BUS, STEP_CAP],
    paper=kept.at[designs.ONE_BUS, PAPER],
    tie=kept.at[designs.NEAR_TIE, STEP_CAP],
    days=lost.at[designs.NETWORK, PAPER],
)

# %% [markdown]
# ## What two-settlement costs
#
# ### Generators lose the single price
#
# Take [the three hours](../02-market.ipynb). The peaker sells its baseline output at the baseline
# price, and buys it back when the shift has lowered the price.

# %% tags=["prose"]
# The peaker's account
hours = Grid().clear(three_hours(), design="two-settlement")
assert hours.interim.generation["peaker"].sum() < 1e-9 < hours.generators.at["peaker", "revenue"]
say(
    """It is paid {paid:$.0f} and produces nothing. Two units with the same output can so earn
    different sums, and what a unit earns depends on a dispatch that never ran.""",
    paid=hours.generators.at["peaker", "revenue"],
)

# %% [markdown]
# ### A shift that levels two prices earns nothing
#
# A load is paid the difference between the *new* prices. The better the shift has done its work, the
# smaller that is, and generators keep the rest. These are the gains on the CAISO day.

# %% tags=["hide-input"]
# Who gains on the CAISO day
day = Grid().compare(build_market(builtin_day(), load_scenario("stated")))
gains = pd.DataFrame({name: day[key].gains for name, key in designs.IN_GRID.items()}).T
gains = gains[["loads", "generators"]].assign(saving=gains.sum(axis=1))
table(gains, "$,.0f")
say(
    """The paper's mechanism gives the loads {paper:.0%} of its saving, since it also hands them what
    generators lose as prices fall. Two-settlement gives them {two:.0%} of its own. The standard market's
    small loss for loads is within [the error of the fitted day](../reference/data-and-method.ipynb).""",
    paper=gains.at[PAPER, "loads"] / gains.at[PAPER, "saving"],
    two=gains.at[TWO, "loads"] / gains.at[TWO, "saving"],
)

# %% [markdown]
# ### Hiding flexibility can pay

# %% tags=["prose"]
# The counterexample's load holds back
assert bills.at[0.5, TWO] < bills.at[1, TWO]
say(
    """A load that is large enough to level two prices does better by stopping short. In the
    counterexample it pays {full:$.0f} if it offers everything, and {half:$.0f} if it offers half. The
    paper's mechanism charges {paper:$.0f} either way, though [it too can be gamed](2-honesty.ipynb).""",
    full=bills.at[1, TWO],
    half=bills.at[0.5, TWO],
    paper=bills.at[1, PAPER],
)

# %% [markdown]
# ### It needs an honest baseline
#
# Nobody can observe the baseline, and it sets the first price. This fleet would take 3 MW in the dark
# hour, which calls for the peaker. It claims that it would take 2.

# %%
units = [Generator("solar", 0, [0, 9]), Generator("gas", 20, 4), Generator("peaker", 50, 9)]
honest, false = (
    Grid().clear(Market(units, [Load("fleet", claim, 1, 3), Load("homes", 2)]), "two-settlement")
    for claim in ([3, 1], [2, 2])
)

# %% tags=["prose"]
# What the claim does
assert np.allclose(honest.demand, false.demand)
assert false.generators.at["gas", "profit"] < honest.generators.at["gas", "baseline_profit"]
say(
    """The dispatch is the same. But the fleet pays {false:$.0f} instead of {honest:$.0f}, and gas earns
    {after:$.0f} where the true baseline gave it {before:$.0f}. The guarantee holds against the
    baseline as claimed, and no further.""",
    false=false.loads.at["fleet", "net_bill"],
    honest=honest.loads.at["fleet", "net_bill"],
    after=false.generators.at["gas", "profit"],
    before=honest.generators.at["gas", "baseline_profit"],
)

# %% [markdown]
# ## No design has everything
#
# Ask for four things: the cheapest dispatch, one price that generators are willing to follow, a
# balanced budget, and Theorem 4.3 (iv), that no load pays more than at its baseline. In this market
# they cannot all hold.

# %%
sun, hydro, gas = Generator("sun", 0, [4, 0]), Generator("hydro", 5, [9, 0]), Generator("gas", 6, 9)
small = Market([sun, hydro, gas], [Load("load", baseline=[4, 1], lower=[4, 0], upper=[5, 1])])

# %% tags=["prose"]
# What each design gives up
cheapest, choices = flexlib.dispatch(small), settle_all(small)
least_paid = cheapest.price_range()["least"][0] * cheapest.generation.sum(axis=1)[0]
baseline_bill = choices[PAPER].baseline_bills["load"]
assert least_paid > baseline_bill
say(
    """The baseline bill is {bill:$.0f}. The cheapest dispatch moves the last MWh from gas to hydro. For
    hydro to run, the first hour's price must be at least its cost, so generators are paid at least
    {paid:$.0f}. Either the load pays that, or the operator does. Each design gives up one of the
    four.""",
    bill=baseline_bill,
    paid=least_paid,
)
given_up = ["Theorem 4.3 (iv)", "the cheapest dispatch", "the cheapest dispatch", "one price"]
found = {d: (s.saving, s.bills["load"]) for d, s in choices.items()}
table(pd.DataFrame(found, ["saving", "bill"]).T.assign(**{"gives up": given_up}), "$.0f")

# %% [markdown]
# ## Which design when
#
# - **The paper's mechanism** suits the case that it was made for: one bus, and much spare output at
#   one lowest price. There it keeps most of the saving, and does three things better than
#   two-settlement. Generators get one price on all output. Loads get the fall in prices, so on the CAISO
#   day their reward is larger. And a shift is still rewarded when it would level two prices.
# - **The step cap** keeps those three, and saves more wherever prices differ, by much or by little.
#   On one bus we would prefer it to constraints (9). It loses their simplicity: a load may rise and
#   fall in any interval, so κ cannot be chosen as freely.
# - **Two-settlement** suits a grid with congestion, ramps or storage. Of these four it alone keeps
#   both the whole saving and the promise to loads.
# - **The standard market** alone needs no baseline. Prefer it where baselines cannot be checked, and
#   accept that an offer can hurt.
#
# [Which guarantees hold where](6-guarantees.ipynb) has the full table.
#
# ## Exercises
#
# **1.** In the last market the baseline just uses up the sun, so its price is the least of many. Does
# the conflict depend on that? Give the sun 4.5 MW.

# %% tags=["solution"]
# Solution
sunnier = Grid().clear(Market([Generator("sun", 0, [4.5, 0]), hydro, gas], small.loads), "standard")
first_hour = sunnier.baseline.price_range().iloc[0]
assert first_hour["least"] == first_hour["greatest"]
say(
    """No. The baseline price is now unique, the baseline bill is still {before:$.0f}, and one price
    for the cheapest dispatch still pays generators {after:$.0f}.""",
    before=sunnier.loads.at["load", "baseline_bill"],
    after=sunnier.generators["revenue"].sum(),
)

# %% [markdown]
# **2.** Split the counterexample's load into ten equal loads that each offer everything. Under
# two-settlement, can one of them gain by offering only half?

# %% tags=["solution"]
# Solution
others = [Load(f"load {j}", 0.2, lower=0, upper=0.4) for j in range(9)]
everything, half = (
    Grid().clear(Market([generator], [Load("one", 0.2, *band), *others]), "two-settlement")
    for band in ((0, 0.4), (0.1, 0.3))
)
assert np.isclose(everything.loads.at["one", "net_bill"], half.loads.at["one", "net_bill"])
say(
    """No: it pays {bill:$.2f} either way. The other nine level the prices without it. Hiding pays only
    for a load that can move a price.""",
    bill=half.loads.at["one", "net_bill"],
)
