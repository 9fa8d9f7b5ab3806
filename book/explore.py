# %% [markdown]
# <!-- anchor: explore -->
# # Explore
#
# Who gains when demand shifts? This market runs in your browser, under four *designs*, or sets of rules. Pick a
# question, then drag or type any bid. A column's heading picks the design that the plots show.

# %% tags=["parameters", "prose"]
# The presets' sliders
alpha_steps = 20  # steps of α, from 0 to 1, in the counterexample
scales = [1.0, 3.0]  # renewable scales that the CAISO day's slider must reach
amplitudes = [0.0, 0.5]  # the same for the amplitude of its bands

# %% tags=["prose"]
# The live market
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from IPython.display import HTML

from flexbook.live import live_market
from flexbook.live.presets import book_presets

HTML(live_market(*book_presets(alpha_steps, scales, amplitudes)))

# %% [markdown]
# <!-- anchor: reading-the-market -->
# ## Reading the market
#
# A generator **offers** its capacity at a price. A load's **baseline** is what it would take if left alone. It must get that much energy in all, but in each
# interval it may take less by α times its **room down**, or more by α times its **room up**. That range is its **band**. A *peaker* is a dear generator.
#
# The **saving** is the fall in the cost of generation. A party's **gain** is the fall in its bill, or the
# rise in its profit. Both compare the *new* prices and outputs with the *old* ones, where every load keeps to its baseline, and
# the gains add up to the saving.
#
# | Design | Who pays what |
# |---|---|
# | [Standard market](02-market.ipynb) | The cheapest dispatch within the bands. Everyone trades all their energy at its prices. |
# | [Paper's mechanism](04-mechanism.ipynb) | Demand may rise only into output that is spare at the lowest price. That limit is the *cap*. Generators get the new prices, and loads pay the old ones. The difference is the *surplus*, and the flexibility price κ pays it to the loads that shift. |
# | [Two-settlement](beyond/8-designs.ipynb) | The standard market's dispatch. The baseline is settled at the old prices, and only the change at the new ones. |
# | [16 rounds](beyond/8-designs.ipynb) | The bands open in 16 equal steps, and each step's change is settled at that step's prices. The plots show the last round. |
#
# The last two designs are this book's, not the paper's. CAISO runs California's grid. Its day here is
# [a fit of a real one, and its costs are estimates](reference/data-and-method.ipynb).
#
# <!-- anchor: taking-it-further -->
# ## Taking it further
#
# On the book's site the page's address follows your changes, so **Copy link** shares a case. **As Python**
# gives the same market as a program for flexlib. In a notebook, `HTML(live_market(market))` opens a
# `flexlib.Market` of your own.
#
# [The manual](reference/running.md#The-live-market) gives the page's limits, and says how it is tested against flexlib.
