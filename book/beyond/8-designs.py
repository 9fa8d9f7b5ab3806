# %% [markdown]
# <!-- anchor: designs -->
# # Six designs on one scorecard
#
# Could another design protect the loads, and still achieve the whole saving? And what would it cost?

# %% tags=["parameters"]
alpha = 0.75  # the counterexample's offer, from 0 to 1
markets = 30  # random grids on which the proposition is checked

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
from flexbook.cases import caiso_day
from flexbook.display import say, show, table
from flexbook.display.prose import not_run
from flexbook.display.scorecard import main_scores, scorecard_table
from flexbook.examples.markets import counterexample, three_hours
from flexbook.jepx import year as jepx
from flexbook.plots import designs as plots
from flexbook.plots.diagrams import rounds_under_the_gap
from flexbook.rts.results import ran
from flexbook.surveys.design_years import once_plants_respond, stored, totals
from flexbook.surveys.responding_plants import loses, prices_after_response, unsettled
from flexbook.surveys.two_settlement_proof import survey
from flexlib import Generator, Load, Market
from flexlib.designs import rounds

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
assert 2 * real["paper"] < real["step_cap"] < 0.5  # as the advice says
tried, lost = (once_plants_respond()[column] for column in ("days", "lose"))
assert lost.idxmin() == "paper"
assert jepx.days_lost_to(100)[["paper", "rounds"]].nunique() == 1
say(
    """Two of our designs can, and the one that settles the shift in small *rounds* also passes nearly all of the saving to the loads. But both work only while power plants offer their true costs. We let a hundred plants choose their offers on {days} days in California and the test system.
    Even with no flexibility, they then raise the loads' bill on {none} days. Under rounds they do so on {rounds}, and under the paper's mechanism on only {paper}. A longer list of lies beats the mechanism more often, and on Japan's bids it ties with rounds.

    This is the best argument that we know for the authors' choice to pay generators a single price for all their output. Among the designs that do so, the ones that save more are also easier to game where the price steps are wide.""",
    rounds=lost["rounds"],
    days=tried["rounds"],
    none=lost["no flexibility"],
    paper=lost["paper"],
)

# %% [markdown]
# ## The designs
#
# We have met four designs so far. Each of them pays generators a single price in each interval, for all their output.
#
# | Design | How far demand shifts | What a load pays |
# |---|---|---|
# | Standard market | As far as it saves anything | The new price |
# | Paper's mechanism | Into spare output at the day's lowest price | The baseline price, less the flexibility price on its shift |
# | Step cap | Into any interval, until its price would rise | Its baseline bill, less a reward |
# | One-price rule | Until the loads' total bill would rise | Its baseline bill, less a reward |
#
# Under the last two, the fall in the total bill is shared out as rewards. Each load's part is in proportion to what its shift saves at the baseline prices.
#
# ### What one price costs
#
# The last three designs all hold some of the shift back, and they have to. If generators get one price, then the loads together must pay that price for all their energy, or else the operator is short. So if the full shift raises
# the loads' total bill, then some load must lose. In the next market, a load takes 4 MWh of free sun in one hour, and 1 MWh of gas at 6 dollars in the next. Hydro at 5 dollars is spare in the first hour.

# %%
sun, hydro, gas = Generator("sun", 0, [4, 0]), Generator("hydro", 5, [9, 0]), Generator("gas", 6, 9)
small = Market([sun, hydro, gas], [Load("load", baseline=[4, 1], lower=[4, 0], upper=[5, 1])])

# %% tags=["prose"]
# The conflict
cheapest, usual = flexlib.dispatch(small), flexlib.clear(small).baseline.bills["load"]
assert cheapest.bills["load"] > usual
say(
    """The cheapest dispatch moves one MWh from gas to hydro, and saves a dollar. But hydro then sets the price of the sunny hour, and the bill goes from {usual:$.0f} to {paid:$.0f}. To achieve the whole saving with no loser,
    we must give up the single price.""",
    usual=usual,
    paid=cheapest.bills["load"],
)

# %% [markdown]
# ## Settling in rounds
#
# The fifth design is **two-settlement**. Everyone first trades their baseline at the baseline price $\pi^0$. The market then clears again with all the flexibility, and only each party's *change* is traded at the new price $\pi$. A load pays
#
# $$ \pi^0 \cdot d^0 + \pi \cdot (d - d^0). $$
#
# A rise in price can no longer hurt the load, because it has already bought its usual energy. But its reward can vanish. A shift narrows the gap between two prices, and two-settlement pays only the gap that is left.
#
# The sixth design, **rounds**, mends that. It opens the loads' bands in small equal parts, by default 16, and settles each part at that round's prices. In the picture, one load moves 3 MWh from a dear hour to a cheap one, until their prices meet.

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
# ### What rounds guarantee
#
# > **Proposition: nobody loses in rounds**
# >
# > With convex costs, on any grid, and with any number of rounds, no load or generator does worse than at the baseline. Their gains and the operator's add up to the whole possible saving.
#
# The reason is that at each round's prices, every party is doing what it likes best. It could have stayed where it was and traded nothing, so its change cannot hurt it.
# [The full proof](11-further-results.ipynb#What-rounds-pay-the-loads) also shows that with many rounds the loads get nearly all of the saving.

# %% tags=["prose"]
# The proposition, checked
counts, unchecked = survey(markets, count=3)
assert (counts["loses in"] == 0).all()
say(
    "We checked the proposition on {markets} random grids with lines, ramp limits and a battery. {unchecked}",
    markets=markets,
    unchecked=not_run(unchecked),
)

# %% [markdown]
# ## One scorecard
#
# We now give all six designs [the same tests](../reference/designs.md#The-scorecard). We do so on the paper's day, on [California's year](../10-year.ipynb), and on [the test system's year](7-real-grid.ipynb) without and with its network. The upper
# panels assume honest bids. The lower ones disturb the bids in three ways:
#
# - We raise each plant's offer by a random part of a cent, and add up how far the loads' gains move.
# - We let the most flexible load claim [a false baseline](2-honesty.ipynb#A-false-baseline).
# - We let one small plant offer a higher price than its cost.

# %% tags=["prose"]
# The scorecard
card = flexlib.scorecard(day, plants=None).reset_index()
SYSTEMS = {
    "caiso": "California",
    "one bus": "test system, one bus",
    "full grid": "test system, network",
}
cards = {"the paper's day": (card, card)}
for case, system in SYSTEMS.items():
    cards[system] = tuple(ran(rows[rows["case"] == case]) for rows in (years, lied))
scores = pd.concat({system: main_scores(*rows) for system, rows in cards.items()})
show(
    plots.scores_by_system(scores),
    """Six designs under six tests. All panels but (c) show a share of the possible saving, and in (c) to (f) less is better. The loads can gain more than the whole saving, at the generators' expense. The step cap cannot run on a network. {missing}""",
    alt="""Six panels with a row for each design and a mark for each system. The mechanism achieves the least saving. Only the standard market makes loads lose often. A cent moves the rewards most under the mechanism.
    A false baseline pays under all but the standard market. A small plant's lie pays most under two-settlement and rounds.""",
    missing=not_run(len(years) - len(ran(years)) + len(lied) - len(ran(lied))),
)
assert sums["budget_balances"].all()
for system in (SYSTEMS["one bus"], SYSTEMS["full grid"]):
    assert list(scores.loc[system].iloc[:, 4].nlargest(2).index) == ["one-price", "paper"]
for _, rows in scores.groupby(level=0):
    assert set(rows.iloc[:, -1].droplevel(0).nlargest(2).index) == {"rounds", "two-settlement"}
say(
    """The standard market achieves everything, but panel (c) shows that it often hurts a load. The mechanism hardly ever does, but it achieves the least. On the test system's one bus it achieves {paper:.0%}, where the one-price rule achieves {one:.0%}.

    Panel (d) shows the [near ties](../09b-sensitivity.ipynb#Near-ties) again. A cent can wipe out the mechanism's rewards, and it can shake those of our step cap and our one-price rule too. In panel (e), only the standard market is safe from a false baseline. On the test system, that lie pays best under our one-price rule, and next best under the mechanism.

    So far, rounds look best. But look at panel (f). A small plant gains most by lying under rounds and under two-settlement. The sums are modest, but what happens when every plant goes after them?""",
    paper=bus.at["paper", "share_kept"],
    one=bus.at["one-price", "share_kept"],
)

# %% tags=["numbers"]
# Every test of the scorecard
say(
    """A cross counts the days on which a test fails. Dollars are daily means. The rows from part (v) down come from a sample of the days, and [the manual](../reference/designs.md#The-scorecard) defines each row."""
)
for system, (days, sample) in cards.items():
    count, few = (rows["design"].value_counts().max() for rows in (days, sample))
    size = f": {count} days, and a sample of {few}" if count > 1 else ""
    say("**{system}**{size}", system=system.capitalize(), size=size)
    table(scorecard_table(days, sample))

# %% [markdown]
# ## When plants respond
#
# Under two-settlement, the baseline is a dispatch that never runs, and a plant can foresee how the price will change. Imagine that the generator of [the counterexample](../03-counterexample.ipynb) is made up of many small plants. The shift lifts the first hour's price from 1 dollar to 2. A plant that
# runs in the baseline is paid 1 dollar. But if it offers 1.99, it drops out of the baseline. It is then called on after the shift, and is paid 2.
#
# This lie [needs no market power](11-further-results.ipynb#Foresight-pays-under-two-settlements). Where the price will fall, an idle plant can instead offer *less* than its cost, be paid the baseline price, and buy its output back cheaply. Each such lie pulls the baseline price towards the final one. When the two meet, a load's bill
# $\pi^0 \cdot d^0 + \pi \cdot (d - d^0)$ is just $\pi \cdot d$. **So these two lies turn two-settlement back into the standard market.** Rounds are no safer. Under a single price, by contrast, a plant gains by a lie only if it can move that price.
#
# To see this happen, we split the supply among equal plants, each of which owns a slice of every offer. One after another they take the best of [seven false offers](../reference/designs.md#How-plants-respond), which include those two, until none would change.

# %% tags=["prose"]
# The counterexample with ten plants, and the CAISO day's prices
offer = counterexample(alpha)
before = flexlib.clear(offer).baseline.bills["load"]
responded = flexlib.scorecard(offer, ["two-settlement", "standard", "paper"], plants=10)
bills = before - responded["loads_gain_if_plants_respond"]
say(
    """In the counterexample with α = {alpha}, two-settlement bills the load {honest:$.2f} while the plants are honest. Once ten plants respond, it bills {two:$.2f}. The standard market then bills {standard:$.2f}, and the mechanism {paper:$.2f}. {story}""",
    story="The same happens on a whole day."
    if alpha > 0.5
    else "So small an offer changes no price, and leaves nothing to foresee. A whole day is different.",
    alpha=alpha,
    honest=before - responded.at["two-settlement", "loads_gain"],
    two=bills["two-settlement"],
    standard=bills["standard"],
    paper=bills["paper"],
)

prices = prices_after_response(day, "two-settlement", "foresight")
gaps = (prices.xs("baseline", axis=1, level=1) - prices.xs("final", axis=1, level=1)).abs().sum()
assert gaps["respond"] < 0.02 * gaps["honest"]
show(
    plots.closing_gap(prices, day),
    """Two-settlement on the paper's day. On the left, the loads are protected because they buy their baseline at a price of zero, in hours where the shift
    lifts that price. On the right, a hundred plants tell just the two lies above. The gap closes, and the protection goes with it.""",
    alt="""Two panels of price over the day. With honest plants the baseline price is zero for some hours in which the final
    price is 1.40 dollars, and above the final price in the evening. With responding plants the two lines coincide.""",
)

# %% [markdown]
# ### Can a lie beat the mechanism?
#
# A fair test needs lies that are aimed at the mechanism too. So among our seven, a plant may withhold output, or add a cent so as to narrow the lowest step. We always measure the loads' gain against the baseline with *honest* offers.
# Some lies raise prices even if nobody shifts, and so we also run a market with no flexibility.

# %% tags=["prose"]
# The CAISO day, by the number of plants
honest = on_the_day.groupby("design", sort=False)["honest"].first()
assert np.allclose(honest[card["design"]], card["loads_gain"], atol=0.01)
usual, wider = (
    on_the_day.query("lies == @lies").pivot(index="plants", columns="design", values="respond")
    for lies in ("usual", "wider")
)
assert list(usual.columns[usual.loc[100] > 0]) == ["paper"]
assert (usual.loc[300:, ["step-cap", "one-price"]] > 0).all(axis=None)
assert usual.loc[10].drop("no flexibility").idxmin() == "paper"
assert (usual.loc[10] < 0).all()
assert (wider["paper"] >= wider["no flexibility"]).all()
show(
    plots.gain_against_plants(usual, wider["paper"], honest),
    """The loads' gain on the paper's day once plants respond. Further to the right, the plants are more numerous and so smaller. The dashed line tries seven more lies against the mechanism. {unsettled}""",
    alt="""Lines of the loads' gain against the number of plants, from 10 to 1,000. With 10 plants all are near minus 300 thousand dollars. The
    mechanism's line is positive from 20 plants, or 50 with more lies. The step cap and one price are positive from 300. The others stay below zero.""",
    unsettled=unsettled(on_the_day),
)
say(
    """Against a hundred plants, only the mechanism leaves the loads with a gain on this day. Against smaller plants, the step cap and the one-price rule recover. Two-settlement and rounds never do. They fall even below the standard market, because plants that have all moved to the same high offer
    [can then hold the final price up too](11-further-results.ipynb#Which-lies-do-the-harm).

    But **no design protects the loads from large plants**. Against ten of them the loads lose heavily even with no flexibility, and the mechanism is then the worst of the six."""
)

# %% [markdown]
# ### Other days
#
# One day should not decide the matter. So we let a hundred plants respond on a sample of days from each of our markets, including [Japan's real bids](../10b-real-bids.ipynb).

# %% tags=["prose"]
# The sampled days
harder, japan = stored("mechanism-responses"), jepx.stored("responses")
assert (pd.concat([sampled, harder])["reason"] == "").all()
assert japan["reason"].isna().all()
runs = pd.concat([sampled, japan.assign(case="japan")], ignore_index=True)
hundred = runs[runs["plants"] == 100]
losing = loses(hundred).groupby([hundred["design"], hundred["case"]]).mean().unstack()
sizes = hundred.groupby("case")["date"].nunique()
names = {
    "caiso": "California",
    "one bus": "Test system",
    "full grid": "Its network",
    "japan": "Japan",
}
headings = {case: f"{name}\n({sizes[case]} days)" for case, name in names.items()}
show(
    plots.bars_by_design(
        losing.loc[honest.index, list(names)].rename(columns=headings),
        "Days on which the loads lose",
    ),
    "How often the loads together lose, once a hundred plants respond. {unsettled}",
    alt="""Four panels of bars. In California the loads lose on a fifth of the days under the mechanism, two fifths under the step cap and one price, and most days under the rest. Elsewhere they seldom lose under the mechanism,
    the step cap or one price, while two-settlement and rounds match the standard market.""",
    unsettled=unsettled(hundred),
)
twenty = sampled.query("plants == 20 and design in ['paper', 'step-cap', 'one-price']")
assert (loses(twenty).groupby(twenty["design"]).mean() > 0.5).all()
assert (
    losing["caiso"].idxmin() == loses(hundred).groupby(hundred["design"]).mean().idxmin() == "paper"
)
harder = harder.pivot(index=["case", "date"], columns="design", values="respond")
say(
    """California's offers have a few wide steps, so a plant can win much by pushing the price up one of them. The mechanism resists that best. The other markets have many small steps, and there the step cap and the one-price rule hold up as well as it does, or better.

    None of this protection is certain. Against twenty plants in California and the test system, those three designs all fail on more than half of the days. We also ran the longer list of lies on a larger sample, against the mechanism alone. A hundred plants then make the loads lose on {lose} of {days} days.
    Most of those are days on which the plants would have raised prices anyway.""",
    lose=(harder["paper"] < -0.01).sum(),
    days=len(harder),
)
worse = harder["paper"] < harder["no flexibility"].clip(upper=0) - 1
assert worse.sum() < (harder["paper"] < -0.01).sum() / 2

# %% [markdown]
# ## Which design when
#
# No design wins every test, and so our advice depends on the market.
#
# - **If much output is spare at one price, and the other steps are wide, use the paper's mechanism.** That is the case which the authors had in mind, and there it stood up best to plants that respond. It also posts one price for flexibility, from which each load can work out its own bill. But check that the cheapest offers really are tied, since a cent can wipe out its rewards.
# - **With many small price steps, use the step cap if every buyer must be protected.** It lets no price rise, and on the real bids it saved more than twice as much as the mechanism. But it still forgoes most of the saving, it costs the sellers dearly, and it runs on one bus only.
# - **If the saving matters more, or on a network, use the one-price rule.** With honest offers it protects the loads on any grid. But it lets some prices rise, so buyers with a price limit can lose, and it too costs the sellers dearly. Neither of our two rules posts a price, and the rewards of both can jump. On the network we have tried responding plants on only five days.
# - **Use rounds only if offers are held to audited costs.** Nobody then loses, the rewards are steady, and the whole saving is achieved.
# - **If baselines cannot be checked, keep the standard market,** and accept that the loads can lose together. On the real bids their good days far outweighed their bad ones.
#
# You can put [a design of your own](0-own-design.ipynb) through the same tests.
#
# ## Exercise
#
# In [the three hours of the mechanism](../04-mechanism.ipynb), what does the peaker produce under two-settlement, and what does it gain?

# %% tags=["solution"]
# Solution
whole = flexlib.clear(three_hours(), design="two-settlement")
peaker = whole.generators.loc["peaker"]
assert whole.interim.generation["peaker"].sum() == 0 < peaker["profit"]
say(
    "It produces nothing, and yet it gains {gain:$.0f}. It sells its baseline output at the high price, and buys it back at the lower one.",
    gain=peaker["profit"] - peaker["baseline_profit"],
)
