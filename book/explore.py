# %% [markdown]
# <!-- anchor: explore -->
# # Explore
#
# What happens if loads offer more, or the sun shines brighter? Drag a slider, or move to it with Tab
# and use the arrow keys. flexlib computed each setting beforehand, so the sliders need no server.

# %% tags=["parameters"]
alpha_steps = 20
scales = [1.0, 1.4, 1.8, 2.2, 2.6, 3.0]
amplitudes = [0.0, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5]

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from IPython.display import HTML

from flexbook.explorer_views import alpha_explorer, day_explorer
from flexlib.study import builtin_day, load_scenario

# %% [markdown]
# ## One load, two hours
#
# In [the counterexample](03-counterexample.ipynb) a load offers to move the fraction α of its demand.
# Slide α across 0.5. The dispatch stops changing, but the standard market's price in the cheap hour
# jumps. The price shown for the mechanism is the one that generators are paid; here the load pays the
# same.

# %% tags=["prose"]
# The counterexample, with a slider
HTML(alpha_explorer(alpha_steps))

# %% [markdown]
# ## The CAISO day
#
# This is [the case study](06-case-study.ipynb), with half of the loads flexible. Widen the band until
# the pale area of curtailed output is gone: after that, the mechanism saves little more. Then lower
# the renewable scale until nothing is curtailed in the first place.

# %% tags=["prose"]
# The case study, with two sliders
HTML(day_explorer(builtin_day(), load_scenario("stated"), scales, amplitudes))

# %% [markdown]
# The curves are drawn every 15 minutes, and the table sums all the five-minute intervals, in dollars.
# The day is [a fit, and the costs are estimates](reference/data-and-method.ipynb).
