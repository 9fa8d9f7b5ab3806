# %% [markdown]
# <!-- anchor: honesty -->
# # Does honesty pay?
#
# [Theorem 4.3](../04-mechanism.ipynb#What-is-guaranteed) says that a load does not lose by taking part. But does it do best by telling the truth?

# %% tags=["parameters"]
load_counts = [2, 4, 8, 32]  # how many loads share the CAISO day's demand
bands = [0.25, 0.5]  # how far a flexible load can truly move; the study has 0.25
markets = 40  # seeded small markets

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

import flexlib
from flexbook.display import say, show, table
from flexbook.display.prose import FAIL, PASS, mark, not_run
from flexbook.examples.markets import seeded_market
from flexbook.plots.open_questions import gains_by_size
from flexbook.surveys.argument_checks import require_size, require_sizes
from flexbook.surveys.false_bids import (
    clear_incremental,
    false_baseline,
    gains_where_served,
)
from flexbook.surveys.theorem_parts import losers
from flexlib import Generator, Load, Market
from flexlib.designs.names import NAMED, title
from flexlib.extensions import misreport_gains
from flexlib.scoring.false_bids import held_back, leaning_baselines, scaled_band
from flexlib.study import build_market, builtin_day, load_scenario

require_sizes("load_counts", load_counts, whole=True, least=2)
require_sizes("bands", bands)
require_size("markets", markets, whole=True, least=1)
day, scenario = builtin_day(), load_scenario("stated")
DESIGNS = ("standard", "mechanism")


def compare(market, bid):
    """Say what one false bid does to the liar's bill under both designs."""
    rows = pd.concat(misreport_gains(market, {design: bid}, design) for design in DESIGNS)
    honest, lied = rows.iloc[:, 0], rows.iloc[:, 1]
    say(
        """Under the mechanism, the lie takes the fleet's bill from {honest:$,.0f} to {lied:$,.0f}. In the standard market it goes from {before:$,.0f} to {after:$,.0f}.""",
        honest=honest["mechanism"],
        lied=lied["mechanism"],
        before=honest["standard"],
        after=lied["standard"],
    )


def lies(market, who):
    """The false bids that the load `who` tries, one at a time."""
    bids = {("Hide", x): scaled_band(market, who, x) for x in (0, 0.5, 0.75)}
    bids["Hide", "where dearest"] = held_back(market, who)
    bids |= {("Overstate", x): scaled_band(market, who, x) for x in (1.1, 1.5)}
    for (leaning, _), bid in leaning_baselines(market, who, shares=[1]).items():
        bids["False baseline", leaning] = bid
    bids["False baseline", "careful"] = false_baseline(market, who, careful=True)
    return bids


# %% tags=["answer"]
# The last load of the CAISO day tries each lie
tried = {}
for band, count in product(sorted(bands), sorted(load_counts)):
    market = build_market(day, replace(scenario, loads=count, amplitude=band))
    who = market.loads[-1].name
    bids, bill = lies(market, who), flexlib.clear(market).loads.loc[who, "baseline_bill"]
    for design in DESIGNS:
        result = gains_where_served(market, bids, design)
        tried[f"{band:.0%}", design, count] = result.assign(share=result["gain"] / bill)
tried = pd.concat(tried).rename_axis(["band", "design", "loads", "lie", "how"])
best = tried["share"].groupby(["band", "lie", "design", "loads"], sort=False).max().clip(lower=0)
top = best.sort_index()
narrow, wide, most = f"{min(bands):.0%}", f"{max(bands):.0%}", max(load_counts)
say(
    """It does not. A load can gain by hiding its flexibility, by overstating it, or by claiming a false baseline. The first two can pay in the standard market too, but the false baseline is a new weakness. Under the mechanism it gains
    a load up to {baseline:.0%} of its bill if it can move by {narrow}.{wider} But we prove that **every** design that protects loads without a subsidy has this weakness.""",
    baseline=top[narrow, "False baseline", "mechanism"].max(),
    narrow=narrow,
    wider=f" If it can move by {wide}, it gains up to {top[wide, 'False baseline', 'mechanism'].max():.0%}."
    if wide != narrow
    else "",
)
assert np.allclose(top[:, "False baseline", "standard"], 0)

# %% [markdown]
# The authors do not claim that the truth is best. Their §1 notes the risk of false baselines, and points to remedies that we did not try.
#
# In this chapter one load lies, and everyone else is honest. The liar always asks for its true amount of energy, and its *gain* is the fall in its bill.
#
# One lie never pays, and that is to offer nothing at all. Such a load pays its baseline bill, and by part (iv) it would pay no more if it offered. But three other lies can pay.
#
# ## Three lies by hand
#
# ### A false baseline
#
# A dark hour comes before a sunny one. The homes take 2 MW in each. So would the fleet, but it can move 1 MWh, and so it shifts into the sun. Now let the fleet claim that it would have taken 3 MW in the dark and
# 1 MW in the sun.

# %%
units = [Generator("solar", 0, [0, 9]), Generator("gas", 20, 4), Generator("peaker", 50, 9)]
homes = Load("homes", baseline=2)
two_hours = Market(units, [Load("fleet", baseline=2, lower=1, upper=3), homes])
lie = Load("fleet", baseline=[3, 1], lower=1, upper=3)
compare(two_hours, lie)

# %% tags=["prose"]
# Who pays for the lie
honest, lied = flexlib.clear(two_hours), flexlib.clear(Market(units, [lie, homes]))
assert (flexlib.verify(lied)["verdict"] == "holds").all()
say(
    """The dispatch has not changed. But the baseline now seems to need the peaker, so the loads pay {loads:$.0f} per MWh in the dark hour, while the generators get only {generators:$.0f}. That makes a surplus, and all of it goes to the fleet.
    The money comes from the homes, whose bill rises from {before:$.0f} to {after:$.0f}. **So an honest load loses**, although every check that the operator can make still holds.""",
    loads=lied.baseline.price[0],
    generators=lied.interim.price[0],
    before=honest.loads["net_bill"]["homes"],
    after=lied.loads["net_bill"]["homes"],
)

# %% [markdown]
# The standard market is immune. It uses a baseline only to learn the load's total energy, so the lie changes neither the prices nor the bill.
#
# ### Overstating
#
# Two equal loads can each move 1 MWh, but only 1 MWh of sun is spare, so they get half each. The rest comes from gas at 20 dollars. Now let the fleet claim three times its band.

# %%
rationed = Market(
    [Generator("solar", cost=0, capacity=[0, 9]), Generator("gas", cost=20, capacity=9)],
    [Load(name, baseline=4, lower=3, upper=5) for name in ("fleet", "pumps")],
)
compare(rationed, Load("fleet", baseline=4, lower=1, upper=7))

# %% [markdown]
# The fleet now gets three quarters of the free energy. It can really take that much, so no meter shows the lie. This gain comes from our own rule that the shift is shared in proportion to the bands. The paper leaves
# that rule open.
#
# ### Hiding
#
# Hiding pays in the standard market, and that is [the paper's counterexample](../03-counterexample.ipynb). It can pay under the mechanism too. A fleet takes 4 MW in each of three hours. It could drop 2 MW in each of the
# first two, where the price is 50 and 40 dollars, and 2 MWh of sun are spare in the third. But it bids only half of its band.

# %%
three_hours = Market(
    [
        Generator("solar", cost=0, capacity=[0, 0, 6]),
        Generator("gas", cost=20, capacity=[0, 3, 0]),
        Generator("peaker", cost=[50, 40, 50], capacity=9),
    ],
    [Load("fleet", baseline=4, lower=[2, 2, 4], upper=[4, 4, 8])],
)
half = Load("fleet", baseline=4, lower=[3, 3, 4], upper=[4, 4, 6])
compare(three_hours, half)

# %% [markdown]
# With the honest bid, the operator takes both MWh from the first hour, which is the dearest. With half the band it must take one MWh from each hour. That turns off the peaker in the second hour, so the price falls there, and
# the fleet collects the surplus.
#
# ## The CAISO day
#
# How much are these lies worth on a real day? We split the demand of [the case study](../06-case-study.ipynb) among more and more loads, and let one flexible load try a few lies of each kind. A cleverer liar might gain more.

# %% tags=["prose"]
# What each kind of lie gains
show(
    gains_by_size(100 * best),
    """The best gain that we found from each kind of lie, as a share of the liar's baseline bill. Each row of panels is for one width of the true band. Further to the right, the liar is a smaller part of the market. {unserved}""",
    alt="""Panels of gain against the number of loads, for three lies and each band. With the default
    values hiding gains only in the standard market, with the wide band and few loads. Overstating
    gains about a tenth of the bill under both designs when loads are many. A false baseline gains
    only under the mechanism.""",
    unserved=not_run(tried["gain"].isna().sum()),
)
over = tried.loc[narrow, "mechanism", most, "Overstate", 1.5]
say(
    """**Hiding** pays only if the liar can move a price, so it takes a large load. With a band of {narrow}, it gains up to {standard:.0%} in the standard market, and {mechanism:.0%} under the mechanism.

    **Overstating** can pay even for a small load, under either design. One of {most} loads gains {over:.0%} under the mechanism, and {also:.0%} in the standard market. But it is then told to move {missed:,.0f} MWh that it cannot move, and the figure includes no penalty for that.

    **A false baseline** can also pay for a small load, which earns the flexibility price on a shift that it never made. With a band of {wide}, one of {most} loads gains {small:.1%}. The curve is uneven because we try only a few lies.""",
    standard=top[narrow, "Hide", "standard"].max(),
    mechanism=top[narrow, "Hide", "mechanism"].max(),
    also=top[narrow, "Overstate", "standard", most],
    most=most,
    narrow=narrow,
    wide=wide,
    over=over["share"],
    missed=over["undeliverable"],
    small=top[wide, "False baseline", "mechanism", most],
)

# %% [markdown]
# ## No design is safe from a false baseline
#
# Is the false baseline a flaw of this mechanism, which a cleverer design would avoid? It is not. We would like three things
# of a design.
#
# 1. **It protects loads.** No load pays more than its baseline bill, as that is worked out from the baselines that were *reported*.
# 2. **The truth is best.** No load lowers its bill by reporting another baseline.
# 3. **It pays its way,** and so needs no subsidy. With true reports, the bills add up to at least the cost of generation.
#
# > **Proposition: no design has all three**
# >
# > On some market with two hours and two loads, any design must give up one of these properties.
#
# *Proof.* Take a dark hour and a sunny one. The sun gives 1.5 MW for free, and gas costs 10 dollars a MWh. Two loads each need
# 1 MWh in all. Each could take it in either hour, and its true baseline is the dark one. This time, suppose that one of them claims the *sunny* hour as its baseline. The sun is
# then not used up, so that hour's baseline price is zero. By the first property, the liar pays at most zero. By the
# second, it can pay no more when it tells the truth. The same holds for the other load, so the honest bills add up to
# at most zero. But gas must supply at least half a MWh, which costs 5 dollars. ∎
#
# Any two of the three can be had. To show that, we run the market of the proof under the mechanism, under the standard market, and under a silly design that gives the energy away.

# %% tags=["hide-input"]
# The market of the proof, under each design
supply = [Generator("sun", cost=0, capacity=[0, 1.5]), Generator("gas", cost=10, capacity=9)]
other = Load("other", baseline=[1, 0], lower=0, upper=1)
truth, claimed = (
    Market(supply, [Load("liar", baseline, lower=0, upper=1), other])
    for baseline in ([1, 0], [0, 1])
)


def free_energy(operator):
    return operator.settle(operator.dispatch(), bills=0 * operator.baseline.bills)


properties = {}
for design in [*NAMED, free_energy]:
    honest, lied = flexlib.clear(truth, design=design), flexlib.clear(claimed, design=design)
    bill, false_bill = (outcome.loads.at["liar", "net_bill"] for outcome in (honest, lied))
    excess = pd.concat([honest.loads, lied.loads]).eval("net_bill - baseline_bill")
    properties[honest.design] = {
        "bill if honest": bill,
        "bill with the lie": false_bill,
        "baseline bill with the lie": lied.loads.at["liar", "baseline_bill"],
        "protects loads": excess.max() <= 1e-9,
        "the truth is best": bill <= false_bill + 1e-9,
        "pays its way": honest.loads["net_bill"].sum() >= honest.interim.cost - 1e-9,
    }

# %% tags=["prose"]
# What each design gives up
properties = pd.DataFrame.from_dict(properties, orient="index")
bills, holds = properties.iloc[:, :3], properties.iloc[:, 3:]
assert (holds.sum(axis=1) == 2).all()
assert list(holds.index[holds["the truth is best"]]) == ["standard", "free_energy"]
shown = bills.join(holds.map({True: PASS, False: FAIL}.get)).loc[
    ["paper", "standard", "free_energy"]
]
table(shown.rename(title).rename({"free_energy": "free energy"}).rename_axis("design"), "$.2f")

# %% [markdown]
# Like the mechanism, all our own designs give up the second property. **So some weakness to a false baseline is the price of the paper's promise,** although its size depends on the design. To have all three, an operator must learn the baselines from something other than the loads' word, such as
# their meters' history.
#
# ## A rule that rewards the truth
#
# If we give up the protection, one classic rule makes the truth best. It takes the cheapest dispatch, and bills each load what that load adds to the cost of generation. This is
# known as the Vickrey–Clarke–Groves rule, or *VCG*.
#
# The bill is the least cost with the load, less the least cost without it. The second term does not depend on the load's bid. The first is lowest when the operator knows the truth. So no lie lowers the bill, as long as the load can really follow the schedule that it gets.

# %% tags=["prose"]
# The lies in small markets
found = {design: [] for design in (*DESIGNS, "incremental")}
for market in map(seeded_market, range(markets)):
    bids = lies(market, "load 0")
    for design, rows in found.items():
        result = gains_where_served(market, bids, design)
        pays = (result["gain"] > 1e-6) & (result["undeliverable"] == 0)
        rows.append(pays.groupby(level=0, sort=False).any().astype(int))
        rows[-1]["bids with no outcome"] = result["gain"].isna().sum()
found = pd.DataFrame({design: sum(rows) for design, rows in found.items()}).T
unserved = found.pop("bids with no outcome").sum()
assert not found.loc["incremental"].any()

incremental = clear_incremental(build_market(day, scenario))
say(
    """We tried our lies on {markets} small random markets, and none that could be followed gained anything under this rule. But honesty has its price. On the case study's day the bills fall {deficit:$,.0f} short of what the generators are paid, and
    {losers} loads pay more than at the baseline.""",
    markets=markets,
    deficit=incremental.generators["revenue"].sum() - incremental.loads["net_bill"].sum(),
    losers=losers(incremental),
)

# %% tags=["numbers"]
# The markets in which each lie pays
table(
    found.map(mark, unit="market").rename({"incremental": "VCG"}).rename_axis("no gain by this lie")
)
say("Another {unserved} false bids left the market with no outcome.", unserved=unserved)

# %% [markdown]
# ## Exercise
#
# Must a load shift at all in order to gain by a false baseline? In the first example, let the fleet be able to move only *out* of the sun, which it will never be asked to do. Let it tell the same lie.

# %% tags=["solution"]
# Solution
claim = Load("fleet", baseline=[3, 1], lower=[2, 1], upper=[3, 2])
lied = flexlib.clear(Market(units, [claim, homes]))
assert np.allclose(lied.demand["fleet"], 2)
say(
    "No. The fleet takes exactly its true baseline of 2 MW in each hour, and it is *paid* {paid:$.0f} for that.",
    paid=-lied.loads["net_bill"]["fleet"],
)
