# %% [markdown]
# <!-- anchor: guarantees -->
# # Which guarantees hold where
#
# How much of Theorem 4.3 is left outside the paper's model? The promise that no load loses is the fragile one. A
# false baseline, a wrong forecast, a ramp limit, a full line and a start-up cost each break it, and the first two
# can leave the market with no outcome at all. Two-settlement keeps that promise on any grid, but it too needs a
# true baseline.

# %% tags=["parameters"]
markets = 1  # fresh seeded markets for each setting, added to the stored ones

# %% tags=["hide-cell"]
# Set-up

from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from flexbook.display import say, table
from flexbook.display.prose import listed
from flexbook.examples.grids import ramp_counterexample
from flexbook.surveys.released_guarantees import (
    PROVED,
    STORED_SEEDS,
    count_failures,
    in_words,
    read_search,
    tally,
)
from flexbook.surveys.theorem_parts import PARTS, failing
from flexlib import Generator, Load, Market, verify
from flexlib.extensions import Grid

# %%
counts = tally(read_search()) + count_failures(markets)

# %% tags=["answer"]
# The answer
for row, proved in PROVED.items():
    assert not counts.loc[row, list(proved)].any()
words = in_words(counts)
cells = [(row, part) for row in PROVED for part in PARTS]
proved = [cell for cell, word in zip(cells, words.stack(), strict=True) if "proved" in word]
bites = [counts[f"bites {part}"][row] for row, part in proved]
say(
    """We try {rows} pairs of a setting and a design, each on {cases} small markets. None of the {proved}
    proved entries fails, and each had a chance to in at least {least} of them.""",
    rows=len(counts),
    cases=counts["cases"].min(),
    proved=len(proved),
    least=min(bites),
)

# %% [markdown]
# > **Not the authors' work**
# >
# > They claim only the table's first row. We claim no novelty. Each entry is marked as proved or measured.
#
# ## One case by hand
#
# Here are the five parts of the theorem, checked on
# [the two hours with a ramp limit](3-ramping.ipynb#The-smallest-counterexample). The flexible load shifts, the two
# prices meet, and it pays more than before. A second load stays put, and is spared the higher price.

# %%
market, ramps = ramp_counterexample(homes=True)
checks = verify(Grid(ramps=ramps).clear(market))
table(checks.filter(like="Theorem 4.3", axis=0)[["statement", "verdict"]])

# %% [markdown]
# ## The table
#
# We run those checks in each setting, on one case by hand and on seeded markets of two to five intervals. The
# markets are made to be awkward, with limits just beyond what the baseline needs. So the counts are not
# probabilities.
#
# - **✗ n**: the part failed in n markets (**measured**). One is enough to refute it.
# - **proved (n)**: the paper or this book has a proof. No market failed, and the check *bit* in n of them.
# - **not seen (n)**: the same, but we have no proof.
# - **by design**: true by definition, so a count would be no evidence.
#
# A check bites where it had a chance to fail. Demand must shift, and the setting must change the outcome. For parts
# (ii), (iv) and (v) some bill must change too. A part that a design is meant to mend bites only where it fails
# without that design: without the repair, or in the standard market. With commitment we have no standard market to
# compare, so there it is enough that a bill changes.

# %% tags=["prose"]
# The table of guarantees
heads = ["(i) clears", "(ii) neutral", "(iii) follow", "(iv) no loss", "(v) no free ride"]
shown = words.set_axis(heads, axis=1).reset_index()
shown["setting"] = shown["setting"].mask(shown["setting"].duplicated(), "")
table(shown.set_index(["setting", "design"]))
lost = counts["no outcome"].xs("none", level="repair")
say(
    """Each row has {cases} markets, of which {stored} are stored; `python -m tools.guarantees` searches them
    again. In all, {not_run} could not be run. A market that has no outcome counts against part (i), and its
    other parts are not judged. That happens to the mechanism in {lied} markets with a false baseline, and in
    {forecast} with a wrong forecast.""",
    cases=counts["cases"].min(),
    stored=len(STORED_SEEDS),
    not_run=counts["not run"].groupby("setting").max().sum(),
    lied=lost["false baseline"],
    forecast=lost["forecast error"],
)

# %% [markdown]
# **One baseline for each row.** With a false baseline it is the *true* one: a load loses if it pays more than its
# true baseline bill, and shifts if it leaves its true baseline. With a rebate of the rent, every settlement that
# is compared hands back its own rent.
#
# **What each part rests on.** Part (i) needs a baseline and a plan that can be served. Part (ii) needs the buses
# to share one price, since a full line earns a rent. Part (iii) needs a price that supports the generators' dispatch, and with
# [commitment](9-start-up.ipynb) there may be none. Under the mechanism, parts (iv) and (v) rest on a true baseline
# and on Lemma B.2, that no price rises. Ramps, lines, start-up costs and wrong forecasts all let a shift raise a
# price.
#
# **Storage.** A store is dispatched and paid like a generator. Its limits concern it alone, so the proof
# [for ramps](3-ramping.ipynb#The-mechanism-on-top) gives parts (i) to (iii). For the other two we have no proof, and
# the stored search found no failure. The rows with all three have lines, ramps and a store together,
# which is everything that a `Grid` couples. False bids, forecasts and commitment are tried on one bus, and one at a time.
#
# **The other designs.** The rows with commitment are proved in [their chapter](9-start-up.ipynb).
# The standard market and incremental bills use the dispatch of problem (1), where
# Theorem 3.2 gives part (iii). [Two-settlement](8-designs.ipynb#What-two-settlement-guarantees) uses it too, and has
# its own proof of part (iv). On one bus its two settlements each balance, which gives part (ii). It fails part (v)
# as the paper words it. A load that stays put pays its baseline bill, so it is spared any rise in price. And the
# loads that shift do not collect the fall in price, which stays with the generators.
#
# ## What the repairs cost
#
# Each chapter measures its own repair on the CAISO day.
#
# | Setting | Repair | What it gives | What it costs |
# |---|---|---|---|
# | [the paper's](1-stable-price.ipynb) | tapered price | no jump when a tiny shift appears | pay is no longer exactly in proportion to savings |
# | [false baseline](2-honesty.ipynb) | incremental bills | part (i); no lie that can be delivered pays | parts (ii), (iv) and (v) |
# | [forecast error](5-rolling.ipynb) | make loads whole | part (iv) | part (ii) |
# | [forecast error](5-rolling.ipynb) | never put off | parts (i), (iv) and (v) | some of the saving |
# | [ramp limits](3-ramping.ipynb) | cut the shift | parts (iv) and (v) | some of the saving, at worst all |
# | [congestion](4-congestion.ipynb) | cut the shift | parts (iv) and (v) | the same |
# | [congestion](4-congestion.ipynb) | cut and rebate | parts (ii) and (v) | the same, part (iv), and the lines earn nothing |
# | [any grid](8-designs.ipynb) | two-settlement | part (iv), and the whole saving | part (v), and one price for generators |
#
# ## Exercise
#
# The table uses the 2-norm price, which has the paper's three properties whenever $S \ge 0$. The
# `"budget-balance"` price pays each interval's surplus to those who shift in that interval. With a ramp limit, find
# a market in which it breaks part (ii), and one in which a load loses although $S \ge 0$.

# %% tags=["solution"]
# Solution
fleet = Load("fleet", baseline=[4, 2, 2], lower=[0, 2, 0], upper=[6, 2, 2])
market, grid = Market([Generator("gas", [10, 30, 30], 9)], [fleet]), Grid(ramps={"gas": 3})
outcome = grid.clear(market, flexibility_price="budget-balance")
say(
    """The ramp lowers the second hour's price, but nothing shifts in that hour. Its surplus goes to nobody,
    and the operator keeps {kept:$.0f}.""",
    kept=outcome.loads["net_bill"].sum() - outcome.generators["revenue"].sum(),
)

units = [Generator("gas", [3, 8, 3], 20), Generator("hydro", [4, 4, 3], [4, 3, 0])]
loads = [
    Load("a", [0, 2, 0], 0, [4, 4, 2]),
    Load("b", [1, 2, 3]),
    Load("c", [2, 0, 3], 0, [6, 1, 4]),
]
plain, cut = (
    grid.clear(Market(units, loads), flexibility_price="budget-balance", repair=repair)
    for repair in (False, True)
)
assert not failing(verify(cut))
say(
    """In the second market the surplus is {surplus:$.2f}, but one hour's price rises, and this κ charges those
    who shift in it. Load `a` pays {bill:$.2f} against {before:$.2f}, so part {parts} fails. The cut sees that,
    and `a` then pays {after:$.2f}.""",
    surplus=plain.surplus,
    bill=plain.loads["net_bill"]["a"],
    before=plain.loads["baseline_bill"]["a"],
    parts=listed(failing(verify(plain))),
    after=cut.loads["net_bill"]["a"],
)
