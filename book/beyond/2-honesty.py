# %% [markdown]
# <!-- anchor: honesty -->
# # Does honesty pay?
#
# Theorem 4.3 says that a load does not lose by taking part. Does it do best by telling the truth? No.
# Hiding flexibility, overstating it and bidding a false baseline can each pay under the mechanism. It lessens
# the standard market's reward for hiding. It invites a false baseline, but so must any design that protects loads
# and pays its own way, as we prove below.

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
from flexbook.display.prose import FAIL, PASS, listed, mark, not_run
from flexbook.examples.markets import seeded_market
from flexbook.plots.open_questions import gains_by_size
from flexbook.surveys.argument_checks import require_size, require_sizes
from flexbook.surveys.false_bids import (
    clear_incremental,
    false_baseline,
    gains_where_served,
    verify_misreport,
)
from flexbook.surveys.theorem_parts import failing, losers
from flexlib import Generator, Load, Market
from flexlib.designs.names import NAMED, title
from flexlib.extensions import VALUE_PRICE, misreport_gains
from flexlib.scoring.false_bids import held_back, leaning_baselines, scaled_band
from flexlib.study import build_market, builtin_day, load_scenario

require_sizes("load_counts", load_counts, whole=True, least=2)
require_sizes("bands", bands)
require_size("markets", markets, whole=True, least=1)
day, scenario = builtin_day(), load_scenario("stated")
DESIGNS = ("standard", "mechanism")


def compare(market, bid):
    """Show what one bid brings under both designs."""
    rows = pd.concat(misreport_gains(market, {design: bid}, design) for design in DESIGNS)
    rows.columns = ["bill if honest", "bill with the lie", "gain", "MWh that it cannot deliver"]
    table(rows.rename_axis("design"), dict.fromkeys(rows, "$,.0f") | {rows.columns[-1]: ".0f"})


# %%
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
narrow, wide, few, most = (
    f"{min(bands):.0%}",
    f"{max(bands):.0%}",
    min(load_counts),
    max(load_counts),
)
say(
    """On the CAISO day, the best way to hide that we find gains a load {standard:.0%} of its bill in the standard
    market, and {mechanism:.1%} under the mechanism. A false baseline gains nothing in the standard market. Under
    the mechanism it gains at least {baseline:.1%} for one of {most} loads that can move by {wide}.""",
    standard=top[:, "Hide", "standard"].max(),
    mechanism=top[:, "Hide", "mechanism"].max(),
    baseline=top[wide, "False baseline", "mechanism", most],
    wide=wide,
    most=most,
)
assert np.allclose(top[:, "False baseline", "standard"], 0)

# %% [markdown]
# > **Not the authors' work**
# >
# > Their §1 notes the risk of misreported baselines and points to remedies, which we did not try. Their theorem
# > does not claim truthfulness. Each result is marked as proved or measured.
#
# One load lies, and everyone else is honest. Its *gain* is the fall in its net bill. It always asks for
# its true energy, and the flexibility price is the 2-norm. We try a few lies of each kind, so every measured
# gain is a lower bound on what lying can bring.
#
# One lie never pays, and that is the authors' best point (**proved**). A load that offers nothing pays its baseline
# bill. By part (iv) of Theorem 4.3, one that offers pays no more, whatever the others bid. So under the mechanism
# offering *weakly dominates* not offering. In the standard market it does not.
#
# ## Three lies by hand
#
# ### A false baseline
#
# A dark hour comes before a sunny one. `homes` takes 2 MW in each. So would `fleet`, but it can move 1 MWh
# either way, and so it shifts into the sun. Now let it claim that it would have taken 3 MW in the dark and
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
    """Under the mechanism the dispatch does not change. But the baseline now seems to need the peaker, so loads pay
    {loads:$.0f} in the dark hour while generators get {generators:$.0f}. That makes a surplus of
    {surplus:$.0f}, and all of it goes to `fleet`. The gain comes from `homes`, whose bill rises from
    {before:$.0f} to {after:$.0f}. **Against the true baselines, part {parts} of Theorem 4.3 fails**, though
    every check that the operator can make still holds.

    A load need not shift at all. Here `fleet` can truly move only *out* of the sun, which it is never
    asked to do. It tells the same lie.""",
    loads=lied.baseline.price[0],
    generators=lied.interim.price[0],
    surplus=lied.surplus,
    before=honest.loads["net_bill"]["homes"],
    after=lied.loads["net_bill"]["homes"],
    parts=listed(failing(verify_misreport(two_hours, lie))),
)

# %%
stuck = Market(units, [Load("fleet", baseline=2, lower=[2, 1], upper=[3, 2]), homes])
claim = Load("fleet", baseline=[3, 1], lower=[2, 1], upper=[3, 2])
lied = flexlib.clear(Market(units, [claim, homes]))

# %% tags=["prose"]
# A free ride
say(
    """It consumes exactly its true baseline, and is *paid* {paid:$.0f}. At the interim price that energy
    costs {interim:$.0f}. That is the free ride which part (v) rules out, so **parts {parts} fail**. Part (i)
    is not safe either. If the false baseline is more than the generators can serve, step 2 has no
    solution, and the mechanism has no outcome until the operator refuses the bid.""",
    paid=-lied.loads["net_bill"]["fleet"],
    interim=lied.interim.bills["fleet"],
    parts=listed(failing(verify_misreport(stuck, claim))),
)

# %% [markdown]
# > **Proposition: a false baseline gains nothing in the standard market**
# >
# > Problem (1) uses a baseline only through its total energy, so the optimal dispatches and the least prices
# > stay the same. Each optimal dispatch gives a load its cheapest profile at those prices. So its bill stays
# > the same too, however ties are broken.
#
# ### Overstating
#
# Two equal loads can each move 1 MWh, but only 1 MWh of sun is spare. They get half each. One of them
# claims three times its band.

# %%
rationed = Market(
    [Generator("solar", cost=0, capacity=[0, 9]), Generator("gas", cost=20, capacity=9)],
    [Load(name, baseline=4, lower=3, upper=5) for name in ("fleet", "plant")],
)
compare(rationed, Load("fleet", baseline=4, lower=1, upper=7))

# %% [markdown]
# It now gets three quarters of the free energy, which it can still deliver, so no meter shows the lie.
# This gain comes from the book's rule that ties are shared in proportion to the bands. The paper leaves
# that rule open. In the standard market gas sets the price of both hours, and there is nothing to win.
#
# ### Hiding
#
# Hiding pays in the standard market: that is [the paper's counterexample](../03-counterexample.ipynb). It can
# pay under the mechanism too. One load takes 4 MW in each of three hours. It can drop 2 MW in each of the two
# dear ones, and 2 MWh of sun are spare in the third. It bids half of that band.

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
# The operator minimises cost, so it takes both MWh from the first hour, the dearest. With half the band it must
# take one from each. That costs a little more to generate. But it turns off the peaker in the second hour, and
# the load collects the surplus. The standard market rewards this lie far more: there
# the honest bid fills the sun and lifts its price to that of the second hour.
#
# ## The CAISO day
#
# We split the demand of [the case study](../06-case-study.ipynb) among more and more loads, half of them
# flexible. The last one tries the `lies` at the top of this chapter. We keep the best of each kind, or the truth
# if that is better.
#
# Each false baseline keeps within the true band. It claims more demand where the price is highest, where
# shifting would lower the price least, or where $\kappa$ pays most for a fall.

# %% tags=["prose"]
# What each kind of lie gains
show(
    gains_by_size(100 * best),
    """The best gain from each kind of lie. Overstating is shown with no penalty for failing to
    deliver. {unserved}""",
    alt="""Panels of gain against the number of loads, for three lies and each band. With the default
    values hiding gains only in the standard market, with the wide band and few loads. Overstating
    gains about a tenth of the bill under both designs when loads are many. A false baseline gains
    only under the mechanism.""",
    unserved=not_run(tried["gain"].isna().sum()),
)
hidden = tried.query("design == 'mechanism' and lie == 'Hide'")["share"].clip(lower=0)
hide_band = hidden.xs("where dearest", level="how").idxmax()[0]
hidden = hidden.groupby("how", sort=False).max()
over = tried.loc[narrow, "mechanism", most, "Overstate", 1.5]
safe = tried.loc[wide, "mechanism", most, "Overstate", 1.1]
say(
    """All of the following is **measured**.

    **Hiding** pays in the standard market when honest shifting would use up the spare sun and raise the
    midday price. That takes a load that can move the price. With a band of {wide}, we find
    {hide_few:.0%} among {few} loads and {hide_most:.1%} among {most}. Under the mechanism, hiding part of the
    band all day gains {evenly:.1%} in our runs. But with a band of {hide_band}, refusing to fall in the dearest
    intervals gains {hide:.1%}. As
    in the three hours above, the shift must then come from other intervals.

    **Overstating** needs no market power. Among {most} loads with a band of {narrow}, overstating by half
    gains {over:.0%} under the mechanism, and up to {over_standard:.0%} in the standard market. But the
    load is then told to move {missed:,.0f} MWh outside its true bounds. {penalty} Penalties do not catch
    everything. With a band of {wide}, overstating by a tenth gains {safe:.1%}, and {safe_missed:,.0f} MWh
    are undeliverable.

    **A false baseline** pays in two ways. A large load's lie changes the prices, as `fleet`'s did, and
    gains up to {large:.1%}. A small one is paid $\\kappa$ for a shift that it never made. That sum is in
    proportion to its size, so competition need not wear it away: among {most} loads we find {small:.1%}
    with a band of {narrow}, and {small_wide:.1%} with a band of {wide}.""",
    few=few,
    most=most,
    narrow=narrow,
    wide=wide,
    hide_few=top[wide, "Hide", "standard", few],
    hide_most=top[wide, "Hide", "standard", most],
    evenly=hidden.drop("where dearest").max(),
    hide=hidden["where dearest"],
    hide_band=hide_band,
    over=over["share"],
    over_standard=top[narrow, "Overstate", "standard", most],
    missed=over["undeliverable"],
    penalty=f"A penalty of ${over['gain'] / over['undeliverable']:.2f} for each would cancel that gain."
    if over["undeliverable"] > 0
    else "",
    safe=safe["share"],
    safe_missed=safe["undeliverable"],
    large=top[:, "False baseline", "mechanism", few].max(),
    small=top[narrow, "False baseline", "mechanism", most],
    small_wide=top[wide, "False baseline", "mechanism", most],
)

# %% [markdown]
# ## No design is safe from a false baseline
#
# Is the false baseline a flaw of this mechanism, which a cleverer design would avoid? It is not. We would like three things
# of a design.
#
# 1. **It protects loads.** No load pays more than its reported baseline costs at the baseline prices.
# 2. **The truth is best.** No load lowers its bill by reporting another baseline.
# 3. **It covers the cost.** With true reports, the bills add up to at least the cost of generation.
#
# > **Proposition: no design has all three**
# >
# > On some market with two hours and two loads, any design must give up one of these properties.
#
# *Proof.* Take a dark hour and a sunny one. The sun gives 1.5 MW for free, and gas costs 10 dollars a MWh. Two loads each need
# 1 MWh in all. Each could take it in either hour, and its true baseline is the dark one. Suppose that one of them claims the sunny hour as its baseline. The sun is
# then not used up, so that hour's baseline price is zero. By the first property, the liar pays at most zero. By the
# second, it can pay no more when it tells the truth. The same holds for the other load, so the honest bills add up to
# at most zero. But gas must supply at least half a MWh, which costs 5 dollars. ∎
#
# So every design must give up one of the three. Here is which, on the market of the proof. We add a seventh
# design, which gives the energy away, to show that any two of the three can be had.

# %%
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
        "protects loads": excess.max() <= 1e-9,
        "the truth is best": bill <= false_bill + 1e-9,
        "covers the cost": honest.loads["net_bill"].sum() >= honest.interim.cost - 1e-9,
    }

# %% tags=["prose"]
# What each design gives up
properties = pd.DataFrame.from_dict(properties, orient="index")
bills, holds = properties.iloc[:, :2], properties.iloc[:, 2:]
assert (holds.sum(axis=1) == 2).all()
assert list(holds.index[holds["the truth is best"]]) == ["standard", "free_energy"]
shown = bills.join(holds.map({True: PASS, False: FAIL}.get))
table(shown.rename(title).rename({"free_energy": "free energy"}).rename_axis("design"), "$.2f")

# %% [markdown]
# The standard market gives up the protection. The paper's mechanism gives up the truth, and so do all four of
# [our own designs](8-designs.ipynb). **That a false baseline can pay is the price of the paper's promise, and no fault of its
# mechanism.** How much it pays does differ between designs, and there the mechanism is [among the worse](8-designs.ipynb#One-year,-three-systems). To have all three, an operator must learn the baselines from something other than the loads' word, such as
# their meters' history.
#
# ## A rule against all three lies
#
# A baseline that the operator sets itself cannot be misreported, but hiding and overstating remain. One rule
# meets all three lies, and like the standard market it gives up the protection. `clear_incremental` dispatches by problem (1), and bills each load what it adds to the
# generation cost: $C - C_{-j}$, the least cost with the load less the least cost without it. This is
# known as Clarke's pivot rule, or VCG. We call it the *incremental* rule.
#
# > **Proposition: no lie that a load can deliver lowers its incremental bill**
# >
# > $C_{-j}$ does not depend on load $j$'s bid. If the load can deliver its dispatch, that dispatch is
# > feasible for the true problem (1). So it costs at least the true optimum, which honesty attains.
#
# A lie that cannot be delivered still needs a penalty, and loads that lie together are not covered. We check the
# rule on seeded small markets, and count those in which the first load gains by some lie that it can deliver.
# A tick means only that we found none, unless a proposition covers it.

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
table(found.map(mark, unit="market").rename_axis("no gain by this lie"))
assert not found.loc["incremental"].any()

study = build_market(day, scenario)
outcomes = {"mechanism": flexlib.clear(study), "incremental": clear_incremental(study)}
costs = {
    name: {
        "generation cost": outcome.interim.cost,
        "loads pay": (paid := outcome.loads["net_bill"].sum()),
        "operator's deficit": outcome.generators["revenue"].sum() - paid,
        "loads that lose": losers(outcome),
    }
    for name, outcome in outcomes.items()
}
costs = pd.DataFrame.from_dict(costs, orient="index").rename_axis("design")
say(
    """{unserved} Here is what the incremental rule costs on the case study's day, with everyone honest
    (**measured**).""",
    unserved=f"{unserved} false bids left the market with no outcome." if unserved else "",
)
table(costs, dict.fromkeys(costs.columns[:3], "$,.0f"))
say(
    """The operator is {deficit:$,.0f} short, against part (ii) of Theorem 4.3. Without constraints (9)
    the midday price rises again, so {losers} loads pay more than at the baseline, against part (iv).""",
    deficit=costs["operator's deficit"]["incremental"],
    losers=costs["loads that lose"]["incremental"],
)

# %% [markdown]
# ## Exercise
#
# Would [the value price](1-stable-price.ipynb) stop the false baseline in the first example?

# %% tags=["solution"]
# Solution
prices = {"2-norm": "l2", "budget-balance": "budget-balance", "value": VALUE_PRICE}
gains = [misreport_gains(two_hours, {name: lie}, "mechanism", p) for name, p in prices.items()]
table(pd.concat(gains)["gain"].rename_axis("price"), "$.0f")
say("No. Every price pays out all of $S$, and the fleet is the only load that shifts.")
