# %% [markdown]
# <!-- anchor: designs -->
# # Six designs on one scorecard
#
# This chapter is not the authors' work. Their paper ends by asking for a stable reward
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
from flexbook.examples.markets import counterexample, three_hours
from flexbook.jepx import year as jepx
from flexbook.plots import designs as plots
from flexbook.plots.diagrams import rounds_under_the_gap
from flexbook.rts.results import ran
from flexbook.surveys.design_years import once_plants_respond, stored, totals
from flexbook.surveys.responding_plants import days_lost, prices_after_response, unsettled
from flexbook.surveys.single_tests import loads_lies, moved_by_a_cent
from flexbook.surveys.two_settlement_proof import survey, worth_of_room
from flexlib import Generator, Load, Market
from flexlib.designs import rounds
from flexlib.designs.names import title
from flexlib.study import build_market, builtin_day, load_scenario

if not 0 <= alpha <= 1:
    raise flexlib.InputError(f"alpha must be from 0 to 1, not {alpha}")
day = caiso_day()
years, lied = stored("year"), stored("lies")
on_the_day, sampled = stored("day-responses"), stored("responses")
sums = totals(ran(years))

# %% tags=["answer"]
# The answer
bus = sums.loc["one bus"]
assert sums.xs("rounds", level="design")[["no_load_loses", "no_generator_loses"]].all(axis=None)
real = jepx.headline()
tried, lost = (once_plants_respond()[column] for column in ("days", "lose"))
say(
    """There is one, but only while plants offer their true costs. Releasing the flexibility in rounds then achieves the whole saving on any grid, and nobody loses.

    Once a hundred small plants choose their offers, that advantage is gone. The loads then lose under rounds on {rounds} of the {days} days that we tried on CAISO and RTS-GMLC. Under the paper's
    mechanism they lose on {paper_lost}, the fewest of any design, although a longer list of lies beats it more often. This is the best argument that we know for the authors' choice of one price for generators.

    Their design pays for that with a smaller saving. On the RTS-GMLC test system without its network, it achieves {paper:.0%} of what is possible. A rule of ours that also
    pays one price achieves {one:.0%}. On a year of real bids, the two achieve {real:.0%} and {real_one:.0%}. Our rule is less safe against a hundred plants where the price steps are wide, and it costs the sellers more.""",
    real=real["paper"],
    real_one=real["one_price"],
    rounds=lost["rounds"],
    days=tried["rounds"],
    paper_lost=lost["paper"],
    paper=bus.at["paper", "share_kept"],
    one=bus.at["one-price", "share_kept"],
)
assert lost.idxmin() == "paper"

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
# Round by round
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

# %% [markdown]
# The idea is easiest to see where prices change smoothly. Let the price in each of two hours equal that hour's output, and let one load level them. Every MWh that it moves saves the gap between the two prices, and it also narrows that gap.

# %% tags=["prose"]
# Rounds as rectangles


def levelling(moved):
    load = Load("load", [8, 2], lower=[8 - moved, 2], upper=[8, 2 + moved])
    return Market([Generator("gas", cost=0, capacity=20, quadratic=0.5)], [load])


def gaps(count):
    moved = np.linspace(0, 3, count + 1)
    return pd.Series([np.ptp(flexlib.dispatch(levelling(mwh)).price) for mwh in moved], moved)


counts = {"Two-settlement": 1, "4 rounds": 4, "16 rounds": 16}
for count in counts.values():
    gain = flexlib.clear(levelling(3), design=rounds(count)).gains["loads"]
    assert np.isclose(gain, gaps(count).iloc[1:].sum() * 3 / count, atol=1e-6)
show(
    rounds_under_the_gap(gaps(16), {name: gaps(count) for name, count in counts.items()}),
    """The whole triangle is the saving. Each round pays the load for what it moves in that round, at the gap that is left afterwards, and that is one rectangle. With a single round
    the gap has closed, and the load gets nothing. With many rounds it gets nearly all of the saving.""",
    alt="""Three triangles under a falling line. The first has no rectangle in it. The second holds three rectangles that fill three quarters of it. The third is nearly filled by fifteen thin ones.""",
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
# ### The limit of rounds
#
# What does a load get when the rounds become very many? Let $V(s_1, s_2, \dots)$ be the saving when each load $j$ may use the
# share $s_j$ of its room. A classic way to divide it lets all loads open their room together, and pays each for what it
# adds along the way. This is load $j$'s *Aumann–Shapley value*:
#
# $$ A_j = \int_0^1 \frac{\partial V}{\partial s_j}(s, s, \dots)\, ds. $$
#
# > **Proposition: rounds tend to the Aumann–Shapley value**
# >
# > Suppose that $V$ is differentiable at $(s, s, \dots)$ for almost every $s$. As $N$ grows, load $j$'s gain tends to $A_j$.
#
# *Proof.* Let $W_{j,k}$ be load $j$'s part of $W_k$. In round $k$ the load gains at least $W_{j,k}/N$, as in the proof above. So
# its whole gain is at least
#
# $$ M_j = \frac{1}{N} \sum_k W_{j,k}. $$
#
# The saving exceeds the sum of all the $M_j$ by at most $W/N$. No load can therefore get more than $M_j + W/N$, and it is enough to find the limit of $M_j$.
#
# By duality, $W_{j,k}$ is a slope of $V$ in $s_j$, at the point where every share is $k/N$. Since $V$ is concave, that slope lies between $0$ and $W$. Wherever $V$ is
# differentiable, the slope is the derivative and is continuous. So $M_j$ is a Riemann sum, which tends to $A_j$. ∎
#
# The condition can fail when one load's shift is of use only together with another's. The rule for prices then decides how they share.
# Here is a smooth market, in which the price equals the output.


# %%
def smooth_market(first=1, second=1):
    large = Load("large", [8, 2], lower=[8 - 3 * first, 2], upper=[8, 2 + 3 * first])
    small = Load("small", [4, 3], lower=[4 - second / 2, 3], upper=[4, 3 + second / 2])
    return Market([Generator("gas", cost=0, capacity=20, quadratic=0.5)], [large, small])


def slopes(s, step=1e-4):
    here, *ahead = (smooth_market(s + a, s + b) for a, b in [(0, 0), (step, 0), (0, step)])
    return [(flexlib.dispatch(here).cost - flexlib.dispatch(one).cost) / step for one in ahead]


value = np.mean([slopes(s) for s in (1 / 8, 3 / 8, 5 / 8, 7 / 8)], axis=0)

# %% tags=["prose"]
# Each load's gain, by the number of rounds
limit = {
    f"{count} rounds": flexlib.clear(smooth_market(), design=rounds(count)).loads.eval(
        "baseline_bill - net_bill"
    )
    for count in (4, 16, 64)
}
assert np.allclose(limit["64 rounds"], value, rtol=1 / 60)
limit = pd.DataFrame(limit).assign(**{"Aumann–Shapley value": value})
table(limit.T.rename_axis(index="each load's gain", columns=None), "$.2f")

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
table(kept.rename("saving achieved"), ".1%")

# %% [markdown]
# ## One scorecard
#
# [`flexlib.scorecard`](../reference/designs.md#The-scorecard) gives each design the same tests. A tick means that
# we saw no failure. In this section at most one bidder lies, and in the next all the plants may.
#
# - **Who gets the saving.** Shares are of the saving on offer. *All others* are generators, stores and the operator. At
#   their expense, loads can get more than the whole saving.
# - **Who loses,** against the baseline. A *free ride* is a gain for a load that stays put, whether or not it offered to move.
# - **The paper's own aims.** Part (v) of its theorem gives the fall in prices to the loads that shift. A *posted price* is one
#   price for flexibility in each interval, from which every load can work out its own bill.
# - **A load's lies.** The load with the most room earns its *reward* if it is honest. It then tries offering nothing,
#   and [three ways each to hide room and to claim a false baseline](2-honesty.ipynb#The-CAISO-day). We show what the best adds.
# - **A plant's lies.** The offer with most at stake is a *large plant*, and tries several higher prices. Two of them use *foresight* of the final price. A *small plant* is a
#   hundredth of its size. We try few lies, so all these gains are lower bounds.
# - **Stability.** Each plant's offer rises by a random part of a cent. We add up how far the loads' gains move, as a share
#   of the saving on offer.
#
# ### The CAISO day

# %% tags=["prose"]
# The scorecard of the day
card = flexlib.scorecard(day, plants=None)
table(scorecard_table(card))
large_gain, added = card["gain_by_large_offer"], card["added_to_large_offer"]
assert (added < large_gain / 5).all()
assert list(added.index[added < 0]) == ["standard"]
say(
    """This is the mechanism's best case: it achieves most of the saving, and passes every test that it promises.

    The large plant is all of the renewables, and its gain is mostly plain market power. With no flexibility at all, its
    best lie would still bring {anyway:$,.0f}. Flexibility lessens that gain in the standard market. Under every design
    that uses a baseline it adds to the gain, by at most {most:.0%}.

    A load's lies pay more when there is more room than the day's 25%, or when it is the only flexible load.""",
    anyway=(anyway := (large_gain - added).iloc[0]),
    most=added.max() / anyway,
)
wide, large, large_and_wide = (
    loads_lies(build_market(builtin_day(), replace(load_scenario("stated"), **change)))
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
half, more_than_half = (flexlib.clear(counterexample(a), design="rounds") for a in (0.5, 0.9))
assert half.gains["loads"] > more_than_half.gains["loads"] + 0.01
assert wide.at["two-settlement", "gain_by_false_baseline"] > wide.at["two-settlement", "reward"]
say(
    """Under two-settlement the false baseline then earns more than the flexibility does. No design that protects
    loads and pays its way [can be free of that lie](2-honesty.ipynb#No-design-is-safe-from-a-false-baseline), so only its size counts against one.

    A large load gains by hiding room under every design but rounds. There we found no such gain on
    this day, though there is a small one in the counterexample."""
)

# %% [markdown]
# ### Near ties
#
# The case study has one offer for each fuel, so a cent changes little. Real fuels have many plants, whose offers differ slightly. We
# therefore split each fuel among equal plants before we add the parts of a cent. The result depends on how many there are.

# %% tags=["prose"]
# Rewards and savings with narrow steps
moved = moved_by_a_cent(day, [1, 2, 3, 4, 5, 6, 10])
assert moved.loc[:4, "paper"].max() < 0.01 < 0.9 < moved.loc[5:, "paper"].min()
assert moved.loc[2:, "one-price"].min() > 0.4
assert moved[["standard", "two-settlement", "rounds"]].max(axis=None) < 0.01
show(
    plots.rewards_against_plants(moved),
    """How far a cent moves the loads' rewards on the CAISO day. The mechanism is steady with up to four plants to a fuel. With
    five or more its lowest step becomes too narrow, and its rewards vanish. The one-price rule jumps with as few as two. The scorecard
    shows the worst of two, five and ten.""",
    alt="""Six lines against the number of plants to a fuel. The mechanism's is near zero up to four and near
    100% from five. One price is near 50% from two. The step cap rises to over 50%. The other three stay at zero.""",
)
say(
    """Narrow steps also cut the saving, and [real bids](../10b-real-bids.ipynb#What-each-design-achieves) have hundreds of them. Over a year of those, the mechanism achieves {paper:.0%} of the
    possible saving, the step cap {cap:.0%} and the one-price rule {one:.0%}. The three designs that dispatch problem (1) always achieve all of it.""",
    paper=real["paper"],
    cap=real["step_cap"],
    one=real["one_price"],
)
assert 2 * real["paper"] < real["step_cap"] < 0.5

# %% [markdown]
# ### One year, three systems
#
# These are stored results for every day of 2020. The paper's aims, the lies and the cent come from a smaller
# sample of days, and so does the free ride of a load that offers nothing. Dollars are daily means, and a cross counts days.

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

for _, sample in ran(lied).groupby("case"):
    by_small_offer = sample.groupby("design")["gain_by_small_offer"].mean()
    assert set(by_small_offer.nlargest(2).index) == {"rounds", "two-settlement"}

# %% [markdown]
# On the network, the mechanism's figures rest on [our reading of it](4-congestion.ipynb#The-mechanism-on-a-network).
#
# So far, rounds look best. They achieve the whole saving, nobody loses, and a cent hardly matters. But in every table a *small*
# plant gains most by a false offer under rounds and two-settlement. The sums are modest. What happens when every plant takes them?
#
# ## When plants respond
#
# Two-settlement looks like a day-ahead market followed by a real-time one. But its first settlement is of a dispatch that never
# runs, and the change in price can be foreseen. In the counterexample, the shift lifts the first hour's price from 1 dollar to 2. A plant that
# runs in the baseline is paid 1 dollar. If it offers 1.99, it drops out of the baseline. It is then called on after the shift, and is paid 2.
#
# > **Proposition: foresight pays under two settlements**
# >
# > Suppose that a design pays for baseline output at the baseline price $\pi^0$, and for any change at the final price $\pi$. Let both dispatches be the cheapest. Take a plant that is
# > too small to move either price, with a constant cost and no limit but its capacity. If it runs in the baseline and the price will rise, it gains $\pi - \pi^0$ on each
# > of those MWh by a false offer. If it has idle capacity and the price will fall, it gains $\pi^0 - \pi$ on each idle MWh.
#
# *Proof.* With baseline output $p^0$, final output $p$ and cost $c$, its profit is $(\pi - c)\,p + (\pi^0 - \pi)\,p^0$. Let it offer any price between
# $\pi^0$ and $\pi$. If the price will rise, $p^0$ falls to zero, and the plant runs in full in the end, as it would have. If the price will fall, $p^0$ rises to its
# capacity, and it stands idle in the end, as it would have. Either way only the second term changes. ∎
#
# Rounds are no safer. Each MWh that a plant adds in a round is paid at least its offer, so an offer just under the final price earns nearly that price.
# Markets that relieve full lines by a second settlement know this as *inc-dec gaming*, and
# [Hirth and Schlecht (2018)](../reference/bibliography.md "hirth2018") show that it needs no market power there either. A design that pays one price for all output
# has no second term. Under it a plant gains by a lie only if it can move the price.
#
# Each lie of the proposition pulls the baseline price towards the final one, so we should expect plants to tell them until the two prices meet. But if $\pi^0 = \pi$, then a load's bill $\pi^0 d^0 + \pi\,(d - d^0)$
# is just $\pi d$. **These two lies alone turn two-settlement back into the standard market.**
#
# To see that happen, we split the supply among equal plants, each of which owns a slice of every offer. One after another they take the best of
# [a few false offers](../reference/designs.md#How-plants-respond), until none would change. We then measure the loads' bills against the *true* baseline.

# %%
responded = flexlib.scorecard(market_with(1), plants=10)

# %% tags=["prose"]
# The counterexample with ten plants, and the CAISO day's prices
gains = {"honest plants": "loads_gain", "plants respond": "loads_gain_if_plants_respond"}
bills = {words: stages[0].bills["load"] - responded[column] for words, column in gains.items()}
table(
    pd.DataFrame(bills).rename(title).rename_axis("the load's bill in the counterexample"), "$.2f"
)

prices = prices_after_response(day, "two-settlement", "foresight")
gaps = (prices.xs("baseline", axis=1, level=1) - prices.xs("final", axis=1, level=1)).abs().sum()
assert gaps["respond"] < 0.02 * gaps["honest"]
show(
    plots.closing_gap(prices, day),
    """Two-settlement on the CAISO day. On the left, loads are protected because they buy their baseline at a price of zero where the shift
    lifts it. On the right, a hundred plants use the two lies of the proposition. The gap closes, and the protection goes with it.""",
    alt="""Two panels of price over the day. With honest plants the baseline price is zero for some hours in which the final
    price is 1.40 dollars, and above the final price in the evening. With responding plants the two lines coincide.""",
)

# %% [markdown]
# ### Can a lie beat the mechanism?
#
# The lies of the proposition are aimed at two settlements, so a fair test needs others too. A plant may withhold output, hold up a price that would fall, or add a
# cent so as to narrow the mechanism's lowest step. The scorecard includes those. For a harder search we add seven more, most of them aimed at the mechanism's cheap supply.
# Some lies pay with no flexibility at all, so we also run a market in which no load may shift.

# %% tags=["prose"]
# The CAISO day, by the lies allowed and by the number of plants
LISTS = {
    "raise": "may raise offers",
    "foresight": "may raise or lower them",
    "usual": "the scorecard's lies",
    "wider": "the harder search",
}
by_lies = on_the_day.query("plants == 100").pivot(index="design", columns="lies", values="respond")
honest = on_the_day.groupby("design", sort=False)["honest"].first()
by_lies = by_lies.loc[honest.index, list(LISTS)]
assert np.allclose(honest[card.index], card["loads_gain"], atol=0.01)
assert (by_lies.loc["paper"] > 0).all()
assert (by_lies.drop("paper") < 0).all(axis=None)
shown = pd.concat([honest.rename("honest plants"), by_lies.rename(columns=LISTS)], axis=1)
table(shown.rename(title).rename_axis("the loads' gain, with 100 plants"), "$,.0f")

usual, wider = (
    on_the_day.query("lies == @lies").pivot(index="plants", columns="design", values="respond")
    for lies in ("usual", "wider")
)
assert (usual.loc[300:, ["step-cap", "one-price"]] > 0).all(axis=None)
assert wider.at[20, "paper"] < 0 < wider.at[50, "paper"]
assert (wider["paper"] >= wider["no flexibility"]).all()
assert usual.loc[10].drop("no flexibility").idxmin() == "paper"
say(
    """On this day only the paper's mechanism still protects the loads, whichever lies we allow. They keep at least {least:.0%} of their gain.
    Under two-settlement and rounds they always lose, but by how much depends on the lies. With the two of the proposition, they end near the standard market.
    They fare far worse once plants may also withhold. The gaming brings many plants to the same high offer, and they then hold the final price up too. Our plants cannot undercut that
    offer by a little, so read those larger losses as what can happen, and not as what must.

    The number of plants is our choice as well, so we vary it. {unsettled}""",
    least=by_lies.loc["paper"].min() / honest["paper"],
    unsettled=unsettled(on_the_day),
)
show(
    plots.gain_against_plants(usual, wider["paper"], honest),
    """The loads' gain on the CAISO day once plants respond. Smaller plants are to the right. Against the smallest, the one-price rule recovers and the step cap overtakes the mechanism,
    while two-settlement and rounds get no further than the standard market.""",
    alt="""Lines of the loads' gain against the number of plants, from 10 to 1,000. With 10 plants all are near minus 300 thousand dollars. The
    mechanism's line is positive from 20 plants, or 50 with more lies. The step cap and one price are positive from 300. The others stay below zero.""",
)
say(
    """So **large plants do beat the mechanism**. With twenty of them, the harder search leaves the loads {twenty:$,.0f} worse off than at the true baseline. With
    ten they lose {ten:$,.0f}, which is more than under any other design. Such plants would raise prices anyway, and on this day the mechanism never leaves the loads worse off than a market with no flexibility does.""",
    ten=-usual.at[10, "paper"],
    twenty=-wider.at[20, "paper"],
)

# %% [markdown]
# ### Other days
#
# One day should not decide the matter. So we let a hundred plants respond on every tenth day of the two years on one bus, and on five days of the network, which takes far longer.

# %% tags=["prose"]
# The sampled days
PANELS = {"caiso": "CAISO", "one bus": "RTS-GMLC, one bus", "full grid": "RTS-GMLC, network"}
harder = stored("mechanism-responses")
assert (pd.concat([sampled, harder])["reason"] == "").all()
by_plants = dict(list(sampled.groupby("plants")))
means = by_plants[100].groupby(["case", "design"])[["honest", "respond"]].mean()
show(
    plots.gains_before_and_after({words: means.loc[case] for case, words in PANELS.items()}),
    """The loads' mean gain on the sampled days, before and after a hundred plants respond. Each panel has its own scale. The five days on the
    network flatter the standard market, in which the loads lose over the whole year.""",
    alt="""Three panels with a row for each design. The mechanism's gain falls little in any. Two-settlement and rounds
    end near the standard market's gain on RTS-GMLC, and far below it on CAISO. The step cap and one price keep most of
    their gain on RTS-GMLC, and turn to a loss on CAISO.""",
)
assert sums.at[("full grid", "standard"), "loads_gain"] < 0
assert list(means.loc["caiso"].query("respond > 0").index) == ["paper"]
for case in ("one bus", "full grid"):
    assert means.at[(case, "one-price"), "respond"] > means.at[(case, "paper"), "respond"]
say(
    """On CAISO only the mechanism leaves the loads with a gain. But RTS-GMLC has many small price steps, and so a plant has less to win by moving the price. There the step cap and the
    one-price rule hold up too, and they leave the loads more than the mechanism does.

    The table counts the days on which the loads lose. Its last two columns pool the two systems on one bus, and vary the number of plants for the designs that pay one price. {unsettled}""",
    unsettled=unsettled(sampled),
)
losing = {words: days_lost(by_plants[100].query("case == @case")) for case, words in PANELS.items()}
losing |= {f"{plants:,} plants": days_lost(by_plants[plants]) for plants in (1000, 20)}
losing = pd.DataFrame(losing).loc[honest.index].fillna("–")
table(losing.rename(title).rename_axis("days with a loss"))

assert (by_plants[1000].query("design in ['step-cap', 'one-price']")["respond"] > -0.01).all()
harder = harder.pivot(index=["case", "date"], columns="design", values="respond")
say(
    """Against a thousand plants, the step cap and the one-price rule are as safe as the mechanism. Against twenty, all three fail on more than half of the days.

    Last, we ran the harder search against the mechanism on every fifth day, with a hundred plants. The loads lose on {lose} of those {days} days, so its protection is far from certain. But those are
    mostly days on which plants would raise the price anyway. The loads do worse than with no flexibility on only {worse} of them.""",
    lose=(harder["paper"] < -0.01).sum(),
    days=len(harder),
    worse=(harder["paper"] < harder["no flexibility"].clip(upper=0) - 1).sum(),
)
twenty = by_plants[20].query("design in ['paper', 'step-cap', 'one-price']")
assert ((twenty["respond"] < 0).groupby(twenty["design"]).mean() > 0.5).all()

# %% [markdown]
# ## Which design when
#
# **Some things cannot be had.** No design protects loads, pays its way and is safe from a false baseline. And if a design protects loads, balances its budget and pays generators one price, it must
# sometimes forgo part of the saving. Both of these are proved. Nor did any design that we tried protect the loads from ten large plants.
#
# **The paper's mechanism gives up much of the saving** wherever the lowest price step is narrow. That is so on most days of [a real auction](../10b-real-bids.ipynb), and on our network. Its rewards can vanish when offers
# move by a cent, and generators pay for part of them.
#
# **In return, on one bus it alone keeps all of the paper's aims.** It protects loads, pays generators one price, and posts one price for flexibility. Where the price steps are few and wide, its protection also stood up
# best to a hundred plants that respond. Our advice therefore depends on the market.
#
# - **If much output is spare at one price, and the other steps are wide, use the paper's mechanism.** That is the case which the authors had in mind.
# - **With many small price steps, use the step cap if every buyer must be protected.** Like the mechanism it lets no price rise, and on [the real bids](../10b-real-bids.ipynb#What-each-design-achieves) it saved more than twice as much. But it still forgoes most of the saving, and over that year it
#   left the loads less than the standard market did. It costs the sellers more than the loads gain, it posts no price, its rewards can jump, and it runs on one bus only.
# - **If the saving matters more, or on a network, use the one-price rule.** It achieves much more of the saving, and with honest offers it protects loads on any grid. But it lets some prices rise, so buyers who have a price limit can lose. It too costs the sellers dearly,
#   posts no price, and has rewards that can jump. Where the steps are wide, a hundred plants can often undo the protection of either rule. On the real bids and on the network they did not, but we tried only a sample of days, and not our longer list of lies.
# - **Use rounds or two-settlement only if offers are held to audited costs.** They then achieve the whole saving, nobody loses, and the rewards are steady, although generators lose the single price. Where plants choose their
#   offers, these two do about as well for the loads as the standard market, or worse.
# - **If baselines cannot be checked, keep the standard market,** and accept that the loads can lose together. On the real bids their good days far outweighed their bad ones.
#
# You can put [a design of your own](0-own-design.ipynb) through the same tests.
#
# ## Related ideas
#
# - **VCG** bills each load what it adds to the cost, so [no lie that it can deliver pays](2-honesty.ipynb),
#   but the budget does not balance.
# - The **Shapley value** averages what a load adds over all orders of joining, and [serves us as a yardstick](1-stable-price.ipynb#Four-scores).
# - The **core** holds the splits that no group could better on its own. Two-settlement's split is sure to be in it if every party is bound
#   to its baseline, so that a group may trade nothing but changes. The second exercise shows what happens if a group may start afresh.
# - **Convex-hull prices** keep the side payments for start-up costs least ([Gribik et al., 2007](../reference/bibliography.md "gribik2007")).
# - **Temporal locational prices** add the worth of a generator's own ramp limits to its price, so they too give up the single price.
#
# ## Exercises
#
# **1.** Split the counterexample's load into ten equal loads that each offer everything. Under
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

# %% [markdown]
# **2.** In [the mechanism's market of three hours](../04-mechanism.ipynb), what does the peaker produce under two-settlement, and what
# does it gain? Would the others do better without it?

# %% tags=["solution"]
# Solution
whole = flexlib.clear(three_hours(), design="two-settlement")
peaker = whole.generators.loc["peaker"]
rest = [bid for bid in whole.market.generators if bid.name != "peaker"]
assert whole.interim.generation["peaker"].sum() == 0 < peaker["profit"]
assert np.isclose(flexlib.dispatch(Market(rest, whole.market.loads)).cost, whole.interim.cost)
say(
    """It produces nothing and gains {gain:$.0f}, by buying back its baseline output at a lower price. The others could carry out the
    same dispatch without it, and keep that money. So the split is not in the core of a game in which a group may leave the baseline behind.""",
    gain=peaker["profit"] - peaker["baseline_profit"],
)
