# %% [markdown]
# <!-- anchor: ledger -->
# # The claims ledger
#
# Which of the paper's claims stand? This page lists every theorem, lemma, figure, table and
# quantitative statement. Each verdict is computed when the page is run.

# %% tags=["parameters"]
markets = 120  # seeded markets on which to try the general claims

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from flexbook.display import markdown, say
from flexbook.ledger import entries
from flexbook.ledger.all_claims import judge_all
from flexbook.ledger.runs import Runs

# %%
runs = Runs(markets)
parts = judge_all(runs)  # flexbook/ledger has the tests, in a module for each part of the paper

# %% tags=["answer"]
# The tally
listed = [entry for part in parts.values() for entry in part]
results = [entry for entry in listed if entry.where.startswith(("Theorem", "Lemma"))]
assert all(entry.verdict != entries.DIFFERS for entry in results)
counted = sum(entries.count(parts).values())
say(
    """No theorem or lemma fails in any run. We judge {counted} claims, and list {built_in} more that
    are true by construction.""",
    counted=counted,
    built_in=len(listed) - counted,
)
markdown(entries.legend(parts))

# %% [markdown]
# Each entry says where the paper makes the claim, and that reference links to the place in this book
# that shows it. Words in quotation marks are the paper's. A slip marked † may come from our text
# conversion of the paper. [Symbols and names](reference/symbols.md) explains the notation.
#
# General claims are tried on small random markets, which is evidence and not proof. A claim *bites*
# where it is not trivially true. If a market is refused or a solver fails, the entry says so.
# The mechanism's guarantees are tried under [two price rules](clarifications.ipynb#1.-Which-price),
# the paper's own and the least optimal dual. The case study runs on
# [a fit of the day, with estimated costs](reference/data-and-method.ipynb).
#
# ## §1 Introduction

# %% tags=["prose"]
# The entries
markdown(entries.as_table(parts["§1"]))

# %% [markdown]
# ## §2 The market

# %% tags=["prose"]
# The entries
markdown(entries.as_table(parts["§2"]))

# %% [markdown]
# ## §3 Participation

# %% tags=["prose"]
# The entries
markdown(entries.as_table(parts["§3"]))

# %% [markdown]
# ## §4 The mechanism
#
# Here and in the appendices, 𝒯 is always read as in the entry on footnote 5.

# %% tags=["prose"]
# The entries
markdown(entries.as_table(parts["§4"]))

# %% [markdown]
# ## §5 The case study

# %% tags=["prose"]
# The entries
markdown(entries.as_table(parts["§5"]))

# %% [markdown]
# ## §6 and the appendices

# %% tags=["prose"]
# The entries
markdown(entries.as_table(parts["§6"]))
