# %% [markdown]
# (honesty)=
# # Does honesty pay?
#
# Theorem 4.3 says that a load does not lose by taking part. Does it do best by telling the truth? No.
# Hiding flexibility, overstating it and bidding a false baseline can each pay under the mechanism. On the
# CAISO day with a wide band, hiding gains a large load {glue:text}`hide_standard` of its bill in the standard
# market, and nothing that we could find under the mechanism. But like any scheme that pays against a baseline, it invites a false one. With the
# case study's band and {glue:text}`most` loads, a false baseline gains {glue:text}`baseline_small`, and more
# competition does not wear that away.
#
# :::{note}
# This chapter is not the authors' work. Their §1 notes the risk of misreported baselines and points to
# remedies, which we did not try. They do not claim truthfulness. We claim no novelty. Each result is marked as proved or measured.
# :::

# %% tags=["parameters"]
load_counts = [2, 4, 8, 32]  # how many loads share the CAISO day's demand
bands = [0.25, 0.5]  # how far a flexible load can truly move; the case study has 0.25
markets = 40  # seeded small markets

# %% tags=["hide-cell"]
from dataclasses import replace

import numpy as np
import pandas as pd

import flexlib
from flexlib import Generator, Load, Market
from flexlib.claims.markets import seeded_market
from flexlib.extensions.counterexamples import baseline_counterexample, hiding_counterexample
from flexlib.extensions.honesty import (
    clear_incremental,
    false_baseline,
    misreport_gains,
    scaled_band,
    verify_misreport,
    with_bid,
)
from flexlib.extensions.stable_price import VALUE_PRICE
from flexlib.figures.misreports import gains_by_size
from flexlib.figures.notebook import quote, show, table
from flexlib.study import build_market, builtin_day, load_scenario

day, scenario = builtin_day(), load_scenario("stated")


def compare(market, bid):
    """Show what one bid brings under both designs, and return the gains."""
    rows = {d: misreport_gains(market, {d: bid}, d).loc[d] for d in ("standard", "mechanism")}
    rows = pd.DataFrame(rows).T.rename_axis("design")
    assert (rows.pop("undeliverable") == 0).all()
    table(rows.set_axis(["bill if honest", "bill with the lie", "gain"], axis=1), "$,.0f")
    return rows["gain"]


# %% [markdown]
# One load lies, and everyone else is honest. Its *gain* is the fall in its net bill. It always asks for
# its true energy, and the flexibility price is the 2-norm. We try a few lies and do not search for the
# best, so every measured gain is a lower bound on what lying can bring.
#
# ## Three lies by hand
#
# ### A false baseline
#
# A dark hour comes before a sunny one. Gas offers 4 MW at \$20, and a peaker more at \$50. `homes` takes
# 2 MW in each hour. So would `fleet`, but it can move 1 MWh either way. Honestly, it shifts into the sun
# and pays \$20. Now let it claim that it would have taken 3 MW in the dark and 1 MW in the sun.

# %%
market, bid = baseline_counterexample()
gain = compare(market, bid)

# %% tags=["remove-cell"]
honest, lied = flexlib.clear(market), flexlib.clear(with_bid(market, bid))
assert np.allclose(gain, [0, 60])
assert np.allclose(honest.demand, lied.demand)
assert np.allclose([honest.loads["net_bill"], lied.loads["net_bill"]], [[20, 40], [-40, 100]])
assert (flexlib.verify(lied)["verdict"] == "holds").all()
assert verify_misreport(market, bid).loc["Theorem 4.3 (iv)", "verdict"] == "FAILS"

# %% [markdown]
# The dispatch does not change. But the baseline now seems to need the peaker, so loads pay \$50 in the
# dark hour while generators get \$20. That makes a surplus of \$90 on 3 MWh, and all of it goes to `fleet`.
#
# The gain comes from `homes`, whose bill rises from \$40 to \$100. **So Theorem 4.3 (iv) fails against the
# true baselines**, though every check that the operator can make still holds. A shift needs two intervals
# and a victim needs a second load, so no lie harms another load in a market with fewer.
#
# :::{admonition} Proved: a false baseline gains nothing in the standard market
# :class: theorem
# Problem (1) uses a baseline only through its total energy, so the optimal dispatches and the least prices
# stay the same. Each optimal dispatch gives a load its cheapest profile at those prices. So its bill stays
# the same too, however ties are broken.
# :::
#
# ### Overstating
#
# Two equal loads can each move 1 MWh, but only 1 MWh of sun is spare. They get half each. One of them
# claims three times its band.

# %%
market = Market(
    [Generator("solar", cost=0, capacity=[0, 9]), Generator("gas", 20, 9)],
    [Load(name, baseline=4, lower=3, upper=5) for name in ("fleet", "plant")],
)
gain = compare(market, scaled_band(market, "fleet", 3))
assert np.allclose(gain, [0, 5])

# %% [markdown]
# It now gets three quarters of the free energy, which it can still deliver, so no meter shows the lie.
# This gain comes from the book's rule that ties are shared in proportion to the bands. The paper leaves
# that rule open. In the standard market the sunny hour is priced at \$20, and there is nothing to win.
#
# ### Hiding
#
# Hiding pays in the standard market ({ref}`counterexample`). It can pay under the mechanism too.
# One load takes 4 MW in each of three hours, priced at \$50, \$40 and \$0. It can drop 2 MW in each dear
# hour, and 2 MWh of sun are spare. The second hour's price would fall to \$20 if 1 MWh left it.

# %%
market, bid = hiding_counterexample()  # the bid has half of the true band
gain = compare(market, bid)
assert np.allclose(gain, [290, 50])

# %% [markdown]
# The operator minimises cost, so it takes both MWh from the \$50 hour. With half the band it must take one
# from each. That costs \$10 more to generate, but tips the second hour's price, and the load collects the
# surplus of \$60. We know no smaller example. The standard market rewards this lie far more: there the honest
# bid fills the sun and lifts its price to \$40.
#
# ## The CAISO day
#
# We split the demand of {ref}`case-study` among more and more loads, half of them flexible. The last one
# tries these lies, and we keep the best of each kind, or the truth if that is better.


# %%
def lies(market, who):
    bids = {("Hide", x): scaled_band(market, who, x) for x in (0, 0.25, 0.5, 0.75)}
    bids["Overstate", 1.5] = scaled_band(market, who, 1.5)
    bids["Overstate", 1.1] = scaled_band(market, who, 1.1)
    bids["False baseline", "bold"] = false_baseline(market, who)
    bids["False baseline", "careful"] = false_baseline(market, who, careful=True)
    return bids


# %% [markdown]
# Both false baselines keep within the true band, and move energy to the dearest intervals. The bold one
# takes it from all the cheapest. The careful one takes it only from those in which cheap output is not
# rationed.

# %% tags=["hide-input"]
tried = {}
for band in bands:
    for count in load_counts:
        market = build_market(day, replace(scenario, loads=count, amplitude=band))
        who = market.loads[-1].name
        bids, bill = lies(market, who), flexlib.clear(market).loads.loc[who, "baseline_bill"]
        for design in ("standard", "mechanism"):
            result = misreport_gains(market, bids, design)
            tried[f"{band:.0%}", design, count] = result.assign(percent=100 * result["gain"] / bill)
tried = pd.concat(tried).rename_axis(["band", "design", "loads", "lie", "how"])
best = tried["percent"].groupby(["band", "lie", "design", "loads"], sort=False).max().clip(lower=0)

# %% tags=["remove-cell"]
show(gains_by_size(best), "gains")
best, tried = (
    best.sort_index() / 100,
    tried.reorder_levels(["band", "lie", "design", "loads", "how"]),
)
narrow, wide = (f"{band:.0%}" for band in (bands[0], bands[-1]))
few, most = min(load_counts), max(load_counts)
assert np.allclose(best.xs(("False baseline", "standard"), level=["lie", "design"]), 0)
if (load_counts, bands) == ([2, 4, 8, 32], [0.25, 0.5]):  # measured, so other inputs may differ
    assert np.allclose(best[:, "Hide", "mechanism"], 0)
    assert best[narrow, "False baseline", "mechanism"].min() > 0
over = tried.loc[narrow, "Overstate", "mechanism", most, 1.5]
safe = tried.loc[wide, "Overstate", "mechanism", most, 1.1]
quote(
    few=few,
    most=most,
    wide=wide,
    hide_standard=(best[:, "Hide", "standard"].max(), ".0%"),
    hide_mechanism=(best[:, "Hide", "mechanism"].max(), ".1%"),
    hide_small=(best[wide, "Hide", "standard", most], ".1%"),
    baseline_small=(best[narrow, "False baseline", "mechanism", most], ".1%"),
    baseline_large=(best[wide, "False baseline", "mechanism", few], ".1%"),
    over=(over["percent"] / 100, ".0%"),
    over_standard=(best[narrow, "Overstate", "standard", most], ".0%"),
    missed=(over["undeliverable"], ",.0f"),
    penalty=(over["gain"] / over["undeliverable"], "$.2f"),
    safe=(safe["percent"] / 100, ".1%"),
    safe_missed=(safe["undeliverable"], ",.0f"),
)

# %% [markdown]
# :::{glue:figure} gains
# :alt: Six panels of gain against the number of loads, for three lies and two bands. Hiding gains only in the standard market, with the wide band and few loads. Overstating gains about a tenth of the bill under both designs when loads are many. A false baseline gains only under the mechanism.
#
# The best gain from each kind of lie. Hiding needs market power, and fades as loads get smaller.
# Overstating needs none, nor does a false baseline with the narrow band. Overstating is shown with no penalty for failing to deliver.
# :::
#
# All of the following is **measured**.
#
# **Hiding** pays in the standard market when honest shifting would use up the spare sun and raise the
# midday price. That takes the {glue:text}`wide` band and a large load. With {glue:text}`most` loads the
# gain is {glue:text}`hide_small`. Under the mechanism the greatest gain in any run is
# {glue:text}`hide_mechanism`: constraint (9a) holds that price down already.
#
# **Overstating** by half gains a small load {glue:text}`over` under the mechanism, and
# {glue:text}`over_standard` in the standard market. But it is then told to move {glue:text}`missed` MWh
# outside its true bounds. A penalty of {glue:text}`penalty` for each would cancel the mechanism's gain.
# Penalties do not catch everything. With the wide band, overstating by a tenth gains {glue:text}`safe`, and
# {glue:text}`safe_missed` MWh are undeliverable.
#
# **A false baseline** pays in two ways. A large load's lie changes the prices, as `fleet`'s did, and gains up
# to {glue:text}`baseline_large`. A small one is paid $\kappa$ for a shift that it never made, a sum in
# proportion to its size. That is why the percentage does not fade as loads multiply. With the wide band,
# all of the sun is rationed. A lower baseline then wins less of it, and our lies gain a small load nothing.
#
# ## A repair, and its cost
#
# A baseline that the operator sets itself cannot be misreported, but the other two lies remain. One rule
# meets all three. `clear_incremental` dispatches by problem (1), and bills each load what it adds to the
# generation cost: $C - C_{-j}$, the least cost with the load less the least cost without it. This is
# known as Clarke's pivot rule.
#
# :::{admonition} Proved: no lie that a load can deliver lowers its incremental bill
# :class: theorem
# $C_{-j}$ does not depend on load $j$'s bid. If the load can deliver its dispatch, that dispatch is
# feasible for the true problem (1). So it costs at least the true optimum, which honesty attains.
# :::
#
# A lie that cannot be delivered still needs a penalty. We check the rule on seeded small markets, and count
# those in which the first load gains by some lie that it can deliver.

# %% tags=["hide-input"]
found = {}
for seed in range(markets):
    market = seeded_market(seed)
    bids = lies(market, "load 0")
    for key, bid in list(bids.items()):  # keep the bids whose baseline can be served
        seen = with_bid(market, bid)
        if (seen.baseline.sum(axis=1) > seen.capacity.sum(axis=1)).any():
            del bids[key]
    for design in ("standard", "mechanism", "incremental"):
        result = misreport_gains(market, bids, design)
        pays = (result["gain"] > 1e-6) & (result["undeliverable"] == 0)
        found[design, seed] = pays.groupby(level=0, sort=False).any()
found = pd.DataFrame(found).T.eq(True).groupby(level=0, sort=False).sum()
assert not found.loc["incremental"].any()
table(found.rename_axis(f"of {markets} markets"))

# %% [markdown]
# None pays under the incremental rule. Here is what it costs on the case study's day, with everyone honest (**measured**).

# %% tags=["hide-input"]
market = build_market(day, scenario)
rows = {}
for name, outcome in {
    "mechanism": flexlib.clear(market),
    "incremental": clear_incremental(market),
}.items():
    loads = outcome.loads
    rows[name] = {
        "generation cost": outcome.interim.cost,
        "loads pay": loads["net_bill"].sum(),
        "operator's deficit": outcome.generators["revenue"].sum() - loads["net_bill"].sum(),
        "loads worse off than at the baseline": (
            loads["net_bill"] > loads["baseline_bill"] + 0.01
        ).sum(),
    }
costs = pd.DataFrame(rows).T.rename_axis("design")
table(costs, {name: ",.0f" if "worse" in name else "$,.0f" for name in costs})
deficit, losers = costs.loc["incremental"].iloc[2:]
assert deficit > 0
assert losers > 0

# %% tags=["remove-cell"]
quote(deficit=(deficit, "$,.0f"), losers=int(losers))

# %% [markdown]
# Truthfulness costs parts (ii), (iv) and (v) of Theorem 4.3. Two of them show above. The operator is {glue:text}`deficit` short, against part (ii).
# And without constraints (9) the midday price rises again, so {glue:text}`losers` loads pay more than at
# the baseline, against part (iv).
#
# ## Exercise
#
# Would the value price of {ref}`stable-price` stop the false baseline in the first example?

# %% tags=["hide-cell", "solution"]
market, bid = baseline_counterexample()
for price in ("l2", "budget-balance", VALUE_PRICE):
    assert np.isclose(misreport_gains(market, {"lie": bid}, "mechanism", price)["gain"]["lie"], 60)
print("No. Every price pays out all of S, and the fleet is the only load that shifts.")
