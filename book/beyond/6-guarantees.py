# %% [markdown]
# (guarantees)=
# # Which guarantees hold where
#
# How much of Theorem 4.3 is left outside the paper's model? In every setting that we tried, the market clears
# and generators follow. The promise that no load loses is the fragile one: a false baseline, a ramp limit, a
# full line and a wrong forecast each break it. For the last three a repair restores the whole theorem, and
# gives up some of the saving. For false baselines we found none that does.
#
# :::{note}
# This chapter is not the authors' work. They claim only the table's first row. We claim no
# novelty. Each entry is marked as proved or measured.
# :::

# %% tags=["parameters"]
markets = 16  # seeded small markets for each setting, besides one by hand

# %% tags=["hide-cell"]
import numpy as np

from flexlib import Generator, Load, Market
from flexlib.extensions import clear_with_ramps, verify_with_ramps
from flexlib.extensions.guarantees import PROVED, count_failures, in_words
from flexlib.extensions.limit_cases import ramp_counterexample
from flexlib.figures.notebook import quote, table

# %% [markdown]
# ## One case by hand
#
# Here are the five parts of the theorem, checked on the {ref}`two hours with a ramp limit <ramping>`. The
# flexible load shifts, both prices become \$20, and it pays more than before. A second load stays put, and is
# spared the higher price.

# %%
checks = verify_with_ramps(clear_with_ramps(*ramp_counterexample(homes=True)))
parts = checks.filter(like="Theorem 4.3", axis=0)
table(parts[["statement", "verdict"]])
assert parts["verdict"].tolist() == 3 * ["holds"] + 2 * ["FAILS"]

# %% [markdown]
# ## The table
#
# We run those checks in each setting, on one such case and on {glue:text}`markets` seeded markets of two to
# five intervals. A case is left out if it cannot be cleared.
#
# - **proved**: the paper or this part of the book has a proof, and no case failed.
# - **✗ n**: the part failed in n cases (**measured**). One is enough to refute it.
# - **not seen**, if it appears: no case failed, but we have no proof.

# %%
counts = count_failures(markets)
table(in_words(counts))
for row, proved in PROVED.items():
    assert not counts.loc[row, list(proved)].any()

# %% tags=["remove-cell"]
quote(markets=markets)
broken = ["false baseline", "ramp limits", "congestion", "forecast error"]
assert (counts.xs("none", level="repair").loc[broken, "iv"] > 0).all()

# %% [markdown]
# The counts are not probabilities. The markets are small and made to be awkward, and the cases by hand are
# the counterexamples. With a false baseline, part (iv) compares with each load's *true* baseline bill. The
# other parts go by the bids, so the paper's proof covers them. Incremental bills use the standard dispatch,
# where its Theorem 3.2 gives part (iii).
# With a rebate of the rent, parts (iv) and (v) compare bills that have the same rebate on both sides, so it drops out.
#
# Part (i) is feasibility, and part (iii) needs only that generators are paid a price that supports their
# dispatch. Neither depends on how loads are treated. Parts (iv) and (v) rest on a true baseline and on
# Lemma B.2, that no price rises. Ramps, lines and wrong forecasts all let a shift raise a price.
#
# ## What the repairs cost
#
# Each chapter measures its own repair on the CAISO day.
#
# | Setting | Repair | What it gives | What it costs |
# |---|---|---|---|
# | {ref}`value price <stable-price>` | tapered | no jump when a tiny shift appears | pay is no longer exactly in proportion to savings |
# | {ref}`false baseline <honesty>` | incremental bills | no lie that can be delivered pays | parts (ii), (iv) and (v) |
# | {ref}`ramp limits <ramping>` | cut the shift | parts (iv) and (v) | some of the saving, at worst all |
# | {ref}`congestion <congestion>` | cut and rebate | parts (ii), (iv) and (v) | the same, and the lines earn nothing |
# | {ref}`forecast error <rolling>` | make loads whole | part (iv) | part (ii) |
# | {ref}`forecast error <rolling>` | never put off | parts (iv) and (v) | some of the saving |
#
# The settings are tried one at a time. A real market has them all at once, and start-up costs too. The table
# says nothing about that.
#
# ## Exercise
#
# The proofs assume a $\kappa$ with the paper's three properties, as its 2-norm price has whenever $S \ge 0$.
# The `"budget-balance"` price pays each interval's surplus to those who shift in that interval. Find a market
# with a ramp limit in which it breaks part (ii).

# %% tags=["hide-cell", "solution"]
fleet = Load("fleet", baseline=[4, 2, 2], lower=[0, 2, 0], upper=[6, 2, 2])
market = Market([Generator("gas", cost=[10, 30, 30], capacity=9)], [fleet])
outcome = clear_with_ramps(market, {"gas": 3}, "budget-balance")
kept = outcome.loads["net_bill"].sum() - outcome.generators["revenue"].sum()
assert np.allclose([*outcome.interim.price, kept], [30, 10, 30, 40])
print("The ramp lowers the second hour's price, but nothing shifts in that hour.")
print(f"Its surplus goes to nobody, and the operator keeps ${kept:.0f}.")
