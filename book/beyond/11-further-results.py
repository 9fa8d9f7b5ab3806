# %% [markdown]
# <!-- anchor: further-results -->
# # Further results
#
# This page holds the proofs and the side studies to which the main chapters point. Each section stands alone, and none is the authors' work.

# %% tags=["parameters"]
markets = 40  # random markets on which a tolerance is tried

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pandas as pd

import flexlib
from flexbook.cases import caiso_day
from flexbook.display import say, show, table
from flexbook.display.prose import listed, not_run
from flexbook.examples.markets import counterexample, seeded_market
from flexbook.jepx import year as jepx
from flexbook.plots import designs as plots
from flexbook.plots.charging import savings_against
from flexbook.rts.results import ran
from flexbook.surveys import near_ties
from flexbook.surveys.argument_checks import require_size
from flexbook.surveys.design_years import stored, totals
from flexbook.surveys.responding_plants import days_lost, unsettled
from flexbook.surveys.single_tests import loads_lies, moved_by_a_cent
from flexbook.surveys.two_settlement_proof import worth_of_room
from flexlib import Generator, Load, Market
from flexlib.designs import rounds
from flexlib.designs.names import title
from flexlib.study import build_market, builtin_day, load_scenario

require_size("markets", markets, whole=True, least=1)
day, years = caiso_day(), stored("year")

# %% [markdown]
# <!-- anchor: tolerance -->
# ## A tolerance on the lowest price
#
# [Near ties](../09b-sensitivity.ipynb#Near-ties) can take away the mechanism's saving. The obvious mend is to count as cheap every interval, and every offer, up to
# $c_{\min} + \varepsilon$. Here is the case study with its renewables in five parts, for several $\varepsilon$.

# %% tags=["prose"]
# The saving with each tolerance
split = near_ties.near_tie(day, parts=5, step=0.002)
rows = near_ties.by_tolerance(split.market, [0, 0.01, 1.5, 3])
table(rows, {"surplus ($)": ",.0f"})
assert rows["loads that pay more"].iloc[2] > 0 == rows["cost saved (%)"].iloc[3]

# %% [markdown]
# A cent brings the saving back. A tolerance that takes in the hydro plants makes loads lose, and one that takes in every hour leaves no hour to shift from. But even a cent weakens the guarantees, as the two farms show.


# %%
def two_farms(second):
    farms = [Generator("first", 0, capacity=[8, 0]), Generator("second", 0.01, [second, 0])]
    loads = [Load("homes", baseline=4), Load("fleet", baseline=4, lower=1, upper=7)]
    return Market([*farms, Generator("gas", cost=20, capacity=9)], loads)


mended = {
    "two farms": near_ties.clear_with_tolerance(two_farms(second=2), 0.01),
    "second farm of 1 kW": near_ties.clear_with_tolerance(two_farms(second=0.001), 0.01),
    "case study": near_ties.clear_with_tolerance(split.market, 0.01),
}

# %% tags=["prose"]
# What the tolerance does to each guarantee
fleet = mended["second farm of 1 kW"].loads.loc["fleet"]
say(
    r"""The market still clears, the operator breaks even, and generators follow. But a cheap
    interval's price can rise by up to $\varepsilon$, on *all* of its demand. So the surplus can be
    negative, and then the loads that shift are charged for it. With a second farm of 1 kW, the fleet
    saves {saved:$.2f} on energy and is charged {charged:$.2f}, which breaks part (iv). The harm is
    bounded: no load loses more than $\varepsilon$ times the energy that all loads take in
    $\mathcal{T}$.""",
    saved=fleet["baseline_bill"] - fleet["energy_bill"],
    charged=-fleet["flexibility_payment"],
)
for result in mended.values():
    bound = 0.01 * result.demand[result.cheap].to_numpy().sum() * result.market.interval_hours
    assert (result.loads["net_bill"] - result.loads["baseline_bill"]).max() <= bound + 1e-6

# %% tags=["numbers"]
# Each claim, in the examples and in a search
searched = near_ties.survey(
    (near_ties.split_cheapest(seeded_market(n)) for n in range(markets)), 0.01
)
say(
    "The search has {markets} small random markets, each with its cheapest offer split. The tolerance changes the saving in {bites} of them. {missing}",
    markets=len(searched),
    bites=searched["bites"].sum(),
    missing=not_run((~searched["ran"]).sum()),
)
table(near_ties.guarantees(mended, searched))

# %% [markdown]
# ## The theorem with a cost of shifting
#
# In the paper a load does not mind when it runs. Let load $j$ instead lose $k_j$ dollars on each MWh
# that it moves, and bid that as its `shift_cost`. The objective of [problem (1)](../02-market.ipynb#The-dispatch) gains the term
#
# $$ \sum_j k_j \sum_t \max(d_{j,t} - d^0_{j,t},\, 0), $$
#
# and each load's utility loses its own part of that, in step 5 too. Savings and gains are net of it.
#
# > **Proposition**
# >
# > On one bus, if the loads bid their costs of shifting, all five parts of Theorem 4.3 hold, with
# > utilities net of those costs.
#
# *Proof.* Lemma B.2, that no price rises, follows from constraints (9) and the merit order, and
# [its proof](../07-proofs.ipynb#Appendix-B:-no-price-rises) never uses what a load is willing to pay. So the surplus is not
# negative, and neither is any load's flexibility payment. Parts (i) to (iii) concern the totals and
# the generators, and stand as they were. Part (v) compares two bills for the same shifts, so the cost
# drops out.
#
# Part (iv) needs one more step. Say that load $j$ has moved energy from $s$ to a cheap interval $t$.
# Moving a little of it back is feasible. That saves $k_j + c_{\min}$ for each MWh. It costs at most
# $\pi^0_s$, since by (9c) demand in $s$ is still below its baseline. The dispatch is optimal, so
# $\pi^0_s - c_{\min} \ge k_j$. The left side is what the load saves on that MWh at the baseline
# prices, so its energy bill alone covers its cost. Step 5 keeps this dispatch: with the totals fixed,
# (11a) is greatest where the cost of shifting is least, and step 3 has seen to that. ∎
#
# Tests check the five parts on seeded markets, and each design's cost against a separate model in CVXPY.
#
# The costs must be bid. If a load has a cost and the market does not know it, part (iv) fails, with one
# generator, one load and two hours.


# %%
def true_gain(true_cost, bid_cost):
    load = Load("load", baseline=2, lower=1, upper=3, shift_cost=bid_cost)
    account = flexlib.clear(Market([Generator("gas", [1, 2], 3)], [load])).loads.loc["load"]
    return account["baseline_bill"] - account["net_bill"] - true_cost * account["energy_shifted"]


unbid, bid = true_gain(true_cost=1.5, bid_cost=0), true_gain(true_cost=1.5, bid_cost=1.5)

# %% tags=["prose"]
# The load's gain
assert np.allclose([unbid, bid], [-0.5, 0])
say(
    """The load is moved to save a dollar, at a cost of a dollar and a half, so it loses {lost:$.2f}. If
    it bids that cost, it stays where it is.""",
    lost=-unbid,
)

# %% [markdown]
# ## The paper's day, with a cost or a limit
#
# The loads of [the case study](../06-case-study.ipynb) move freely across the whole day. What if they have a cost, or cannot wait long? Say that no MWh may be put off by more than $h$ intervals. Then all that it has put off by time $t$ must come from the last $h$ intervals, in each of which it could fall only to its lower bound:
#
# $$ \sum_{s \le t} (d^0_s - d_s) \;\le\; \sum_{t - h < s \le t} (d^0_s - \underline d_s). $$
#
# A like inequality limits how early it may run. We try the cost and the limit in turn on the paper's day, with half of the demand as one flexible load.

# %%
study = build_market(builtin_day(), replace(load_scenario("stated"), loads=2, noise=0))
fixed, flexible = study.loads


def with_cost(cost):
    load = Load("flexible", flexible.baseline, flexible.lower, flexible.upper, shift_cost=cost)
    return Market(study.generators, [fixed, load], index=study.index)


def within(hours_late, hours_early):
    now = np.arange(len(study.index)) * study.interval_hours
    shed = np.cumsum(flexible.baseline - flexible.lower)  # the most that can have left by now
    may_wait = shed - np.interp(now - hours_late, now, shed, left=0)
    may_come_early = np.interp(now + hours_early, now, shed) - shed

    def constraints(p, d):
        put_off = cp.cumsum(flexible.baseline - d[:, 1])
        return [put_off <= may_wait, -put_off <= may_come_early]

    return constraints


both = ["paper", "standard"]
by_cost = {k: flexlib.compare(with_cost(k), both)["saving"] for k in (0, 0.5, 1, 1.5, 2, 2.6, 3)}
by_limit = {
    h: flexlib.compare(study, both, constraints=within(h, h))["saving"] for h in (1, 2, 4, 8)
}

# %% tags=["prose"]
# The saving against each
by_cost = pd.DataFrame(by_cost).T.rename_axis("Cost of shifting ($/MWh)")
by_limit = pd.DataFrame(by_limit).T.rename_axis("Longest move (hours)")
show(
    savings_against({"With a cost": by_cost, "With a limit": by_limit}),
    """The saving on the paper's day, after the load's own cost of shifting. A small cost or a tight limit takes away far more than constraints (9) do.""",
    alt="""Two panels of the saving under the mechanism and in the standard market. Left, it falls in
    nearly a straight line to zero as the cost rises to three dollars. Right, it rises with the
    longest move allowed, and is whole at eight hours.""",
)
free = flexlib.clear(study)
assert by_cost.loc[3].max() < 0.01
say(
    """The paper's costs leave out fuel, so its prices never differ by more than {gap:$.2f} per MWh. A cost of shifting of that size leaves nothing to save. A limit of one hour leaves {one:.0%} of the mechanism's saving, and
    a limit of four hours leaves {four:.0%}.""",
    gap=np.ptp(free.baseline.price),
    one=by_limit.at[1, "paper"] / free.saving,
    four=by_limit.at[4, "paper"] / free.saving,
)
only_later = flexlib.clear(study, constraints=within(hours_late=8, hours_early=0))
assert only_later.saving < by_limit.at[8, "paper"]
say(
    """A car can wait, but it cannot charge before it arrives. If the load may wait for eight hours and never run early, {share:.0%} of the saving is left. The evening is the dearest time, and its demand can no longer move back into the sun.""",
    share=only_later.saving / free.saving,
)

# %% [markdown]
# ## What rounds pay the loads
#
# [Two-settlement](8-designs.ipynb#Settling-in-rounds) is one round, and this proof serves for any number. A load's *room* is the band around its baseline. Let $W$ be what all the loads' room would save them if the baseline prices
# stayed as they are.
#
# > **Proposition: $N$ rounds**
# >
# > Let costs be convex and the baseline feasible, on any grid. Then no load, generator or store does worse than at
# > the baseline, and the congestion rent that full lines earn the operator does not fall. These gains add up to the possible saving, and the loads get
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
# The bound, checked
by_count = flexlib.compare(day, [rounds(count) for count in (1, 4, 16, 64)])
worth = worth_of_room(flexlib.clear(day).baseline).sum()
shares = {
    "loads' share": by_count["loads_gain"] / by_count["saving"],
    "proved to be at least": (1 - worth / np.array([1, 4, 16, 64]) / by_count["saving"]).clip(0),
}
assert (shares["loads' share"] >= shares["proved to be at least"]).all()
say("Here is the loads' share of the saving on [the paper's day](../06-case-study.ipynb).")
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
# ### A free ride under rounds
#
# A load that ends at its baseline can still gain. Two loads compete for 2 MWh of sun in the last
# hour. While the bands are narrow, there is enough for both. Later, `early` takes it all, since it spares the dearer hour.

# %%
sun, gas = Generator("sun", 0, [0, 0, 2]), Generator("gas", [50, 20, 60], 9)
early, late = Load("early", [2, 0, 0], 0, [2, 0, 2]), Load("late", [0, 2, 0], 0, [0, 2, 2])
in_rounds = flexlib.clear(Market([sun, gas], [early, late]), design="rounds")

# %% tags=["prose"]
# A free ride under rounds
account = in_rounds.loads.loc["late"]
assert account["energy_shifted"] == 0
assert account["net_bill"] < account["baseline_bill"]
rides = years.query("design == 'rounds' and not no_free_ride")
say(
    """So `late` is paid to move, and then moves back for nothing. It ends at its baseline, and its bill has fallen from
    {before:$.0f} to {after:$.0f}. This is rare. In [the years that we ran](8-designs.ipynb#One-scorecard) it
    happened on {days}, on the network of RTS-GMLC.""",
    before=account["baseline_bill"],
    after=account["net_bill"],
    days=listed([f"{date.day} {date.month_name()}" for date in rides["date"]]),
)
assert set(rides["case"]) == {"full grid"}

# %% [markdown]
# ## The best that one price can do
#
# [The one-price rule](8-designs.ipynb#The-designs) is a simple search. It cuts the full shift by tenths until the loads' total bill does not rise, and on one bus it takes the step cap's dispatch if that is cheaper. Could a cleverer
# rule achieve much more?

# %% tags=["prose"]
# How much any such design can achieve
limits = stored("one-price")
best = ran(limits)[["on_offer", "found", "bound"]].sum()
kept = totals(years[years["date"].isin(ran(limits)["date"])]).loc["one bus", "share_kept"]
say(
    """It could not. On one bus, a mixed-integer program finds the cheapest dispatch that does not raise the total bill. We ran it on every 15th day of [the test system](7-real-grid.ipynb). {unsolved} So most of what the mechanism
    forgoes is due to its constraints (9), and not to its single price.""",
    unsolved=not_run(len(limits) - len(ran(limits))),
)
most = {"best dispatch found": best["found"], "none can achieve more than": best["bound"]}
kept = pd.concat(
    [kept[["paper", "step-cap", "one-price"]].rename(title), pd.Series(most) / best["on_offer"]]
)
assert kept.is_monotonic_increasing
table(kept.rename("share of the possible saving"), ".1%")

# %% [markdown]
# ## What a cent does to the rewards
#
# The case study has one offer for each fuel, so a cent changes little. Real fuels have many plants, whose offers differ slightly. [The scorecard](8-designs.ipynb#One-scorecard)
# therefore splits each fuel among equal plants before it adds the parts of a cent. The result depends on how many there are.

# %% tags=["prose"]
# Rewards with narrow steps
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

# %% [markdown]
# ## The lies of a larger load
#
# On the scorecard, the liar is one of thirty loads, with a band of 25%. Its lies pay more when the band is wider, or when it is the only flexible load.

# %% tags=["prose"]
# More room, and a large load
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
# ## Foresight pays under two settlements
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
# [Hirth and Schlecht (2018)](../reference/bibliography.md "hirth2018") show that it needs no market power there either.
#
# ### Which lies do the harm
#
# A hundred plants respond on the paper's day, with longer and longer lists of lies. The first two lists hold only the lies of the proposition.

# %% tags=["prose"]
# The CAISO day, by the lies allowed
on_the_day = stored("day-responses")
LISTS = {
    "raise": "may raise offers",
    "foresight": "may raise or lower them",
    "usual": "the scorecard's lies",
    "wider": "the longer list",
}
by_lies = on_the_day.query("plants == 100").pivot(index="design", columns="lies", values="respond")
honest = on_the_day.groupby("design", sort=False)["honest"].first()
by_lies = by_lies.loc[honest.index, list(LISTS)]
assert (by_lies.loc["paper"] > 0).all()
assert (by_lies.drop("paper") < 0).all(axis=None)
shown = pd.concat([honest.rename("honest plants"), by_lies.rename(columns=LISTS)], axis=1)
table(shown.rename(title).rename_axis("the loads' gain, with 100 plants"), "$,.0f")

say(
    """Only the paper's mechanism still protects the loads, whichever lies we allow. Under two-settlement and rounds, the two lies of the proposition leave the loads near the standard market.
    They fare far worse once plants may also withhold. The gaming brings many plants to the same high offer, and they then hold the final price up too. Our plants cannot undercut that
    offer by a little, so read those larger losses as what can happen, and not as what must."""
)

# %% [markdown]
# ### What the loads gain on other days
#
# The chapter on designs counts [the days with a loss](8-designs.ipynb#Other-days). Here are the amounts. We took every tenth day of the two years on one bus, and five days of the network, which takes far longer.

# %% tags=["prose"]
# The sampled days
sampled = stored("responses")
PANELS = {"caiso": "CAISO", "one bus": "RTS-GMLC, one bus", "full grid": "RTS-GMLC, network"}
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
assert totals(ran(years)).at[("full grid", "standard"), "loads_gain"] < 0
say(
    "The table counts the days on which the loads lose, in both systems on one bus, for other numbers of plants. {unsettled}",
    unsettled=unsettled(sampled),
)
losing = {
    f"{count:,} plants": days_lost(runs.query("case != 'full grid'"))
    for count, runs in by_plants.items()
}
table(
    pd.DataFrame(losing).loc[honest.index].fillna("–").rename(title).rename_axis("days with a loss")
)

# %% [markdown]
# ### Plants that respond to the real bids
#
# In [Japan's auction](../10b-real-bids.ipynb) we take the published orders for the plants' true costs. This is a gentle test. Our plants share only the supply that the firm demand faces, so each is less than half as large as one of a hundred real sellers would be.
# And a move to the next step is a small lie where the steps are so fine. We therefore try twenty plants as well, but we have not tried the longer list of lies.

# %% tags=["prose"]
# The loads' gain before and after
runs = jepx.stored("responses")
assert (runs["reason"].isna()).all()
hundred, twenty = (runs[runs["plants"] == count] for count in (100, 20))
means = hundred.groupby(["kind", "design"])[["honest", "respond"]].mean()
sizes = hundred.groupby("kind")["date"].nunique()
panels = {f"{sizes[kind]} {kind}": means.loc[kind] for kind in jepx.KINDS.values()}
show(
    plots.gains_before_and_after(panels, 1e6, "¥ million"),
    """The loads' mean gain on every third day at the floor, and on every twentieth other day. {unsettled}""",
    alt="""Two panels with a row for each design. The loads keep most of their gain under every design. The mechanism and the step cap lose the most on days at the floor.
    Two-settlement and rounds end at the standard market's gain.""",
    unsettled=unsettled(runs),
)
lost = jepx.days_lost_to(100)
assert lost[["step-cap", "one-price"]].tolist() == [0, 0]
settled = hundred.pivot(index="date", columns="design", values="respond")
assert (settled[["two-settlement", "rounds"]].lt(0).eq(settled["standard"] < 0, axis=0)).all(
    axis=None
)
say(
    """Against a hundred plants the loads keep most of their gain on average. Two-settlement and rounds come to act like the standard market. That raises the loads' mean gain on the other days, but it ends their protection. The loads then lose on the same {standard} days as in the standard market.
    Under the mechanism the loads lose on {paper} days at the floor, although by no more than {worst:¥.1f} million.

    In the table, a loss is measured against the baseline with honest offers. So the loads can lose even if nobody is flexible, as the last row shows, because plants that lie raise prices anyway. Twenty plants do so on most days,
    and the mechanism often gives the loads too little to make up for it. The standard market then does as well as any of our designs.""",
    standard=lost["standard"],
    paper=lost["paper"],
    worst=-settled["paper"].min() / 1e6,
)
losing = pd.DataFrame({"100 plants": days_lost(hundred), "20 plants": days_lost(twenty)})
table(
    losing.loc[hundred["design"].unique()].rename(title).rename_axis("days on which the loads lose")
)

# %% [markdown]
# ## Why the other guarantees hold
#
# The chapters on [ramps](3-ramping.ipynb), [congestion](4-congestion.ipynb), [rolling clearing](5-rolling.ipynb) and [start-up costs](9-start-up.ipynb) prove what
# [the table of guarantees](6-guarantees.ipynb#The-table) says of the mechanism and its repairs. The proof for ramps also covers a store, whose limits concern it alone. The proof for rounds is above.
#
# Under the one-price rule and the step cap, the loads pay in all what the final prices ask, and they share a fall that is not negative. So none of them loses. Wherever it is proved that nobody rides free, a
# load that stays put pays exactly its baseline bill.
#
# Part (v) of Theorem 4.3 is a different claim, because it compares each bill with what it would be at the *new* prices. The standard market passes part (v) by definition, although it is the paper's own example of free riding.
# Two-settlement has no free rider, and yet it fails part (v), because the fall in price stays with the generators.
#
# ## Related ideas
#
# - **VCG** bills each load what it adds to the cost, so [no lie that it can deliver pays](2-honesty.ipynb),
#   but the budget does not balance.
# - The **Shapley value** averages what a load adds over all orders of joining, and [serves us as a yardstick](1-stable-price.ipynb#Four-scores).
# - The **core** holds the splits that no group could better on its own. Two-settlement's split is sure to be in it if every party is bound
#   to its baseline, so that a group may trade nothing but changes. It need not be if a group may start afresh, since [an idle peaker can be paid](8-designs.ipynb#Exercise).
# - **Convex-hull prices** keep the side payments for start-up costs least ([Gribik et al., 2007](../reference/bibliography.md "gribik2007")).
# - **Temporal locational prices** add the worth of a generator's own ramp limits to its price, so they too give up the single price.
