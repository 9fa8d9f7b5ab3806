# %% [markdown]
# <!-- anchor: conclusion -->
# # Conclusion (§6)
#
# What should you take from the paper? That the price of energy alone is a poor reward for shifting demand, and that a
# small change to the market protects loads from it. Both hold up. This chapter follows the paper's §6, and then points to
# what the rest of the book does with its open questions.

# %% tags=["parameters", "prose"]
# The case study's scenario, for the paper's day
scenario = "stated"

# %% tags=["prose"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from flexbook.display import say
from flexlib.study import builtin_day, load_scenario, run_study

day = run_study(builtin_day(), load_scenario(scenario))

# %% [markdown]
# ## What the paper shows
#
# **A shift can raise the very price that it chases.** A load that could move more than the cheap supply allows
# carries the dear price into the cheap hours, and pays it on all its energy there.
#
# **The cure has two parts, with separate jobs.** Constraints (9) keep every price from rising, so no load loses.
# The flexibility price then moves the gain from falling prices to the loads that caused it, so that no load rides free.
#
# **The market keeps its present form.** The operator still finds the cheapest dispatch, and generators are still paid one price in each interval. The authors see this as the path to adoption.
#
# **Generators give something up.** They still do best by following the dispatch, and never run at a loss. But their
# profit falls with the price. The authors' view is that a gain in efficiency should go to whoever provides it.
#
# ## What rerunning it adds
#
# **The theorems stand, with the paper's price or with the least dual.** We found no market that breaks them under
# either rule, and some that do once a solver is left to choose among optimal duals.
# So an operator would have to write down [a rule for prices](clarifications.ipynb#1.-Which-price), and [one for ties](clarifications.ipynb#2.-Which-dispatch).
#
# **An offer is never worse than no offer.** A load that offers nothing pays its baseline bill, and one that offers pays no more,
# whatever the others do. The standard market cannot promise that. But a load can sometimes do better still by
# [hiding part of its flexibility](beyond/2-honesty.ipynb#Hiding).

# %% tags=["prose"]
# The paper's day
say(
    """**The case study tells the same story in our hands.** With {inputs}, the mechanism saves {saved:.1%} of the day's generation cost. The dollars of Table 1 appear to be 12 times too large.
    Even allowing for that, we come close to them only by [fitting two costs and the width of the bands](09-table-1.ipynb).""",
    inputs={
        "stated": "our estimates of the inputs that the paper does not print",
        "calibrated": "inputs that are fitted to Table 1",
    }.get(scenario, "your inputs"),
    saved=day.saving / day.baseline.cost,
)

# %% [markdown]
# ## What is left open
#
# The authors end with two open questions. The first is what happens with the complications that their model sets aside, such as full power lines and plants that are slow or costly to start. The second is whether some flexibility price is steady when bids change,
# easy to explain, and good both for each load and for the market as a whole.
#
# A reader may add a third. The theorems promise that no load loses, but they do not promise that much is saved. One sunny day in California cannot tell us how much that will usually be.
#
# We take the third question first, in [the next part](parts/how-far.md). [The part after it](parts/better.md) asks whether another design would do better, and ends with
# [what survives of the guarantees](beyond/6-guarantees.ipynb) outside the paper's model.
