# %% [markdown]
# (explore)=
# # Explore
#
# What happens if loads offer more, or the sun shines brighter? Drag a slider, or move to it with Tab and use
# the arrow keys. flexlib computed each setting when the book was built, so the page needs no server.

# %% tags=["parameters", "hide-input"]
alpha_steps = 20
scales = [1.0, 1.4, 1.8, 2.2, 2.6, 3.0]
amplitudes = [0.0, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5]

# %% tags=["remove-cell"]
from IPython.display import HTML

from flexlib.figures.explorer_views import alpha_explorer, day_explorer
from flexlib.study import builtin_day, load_scenario

# %% [markdown]
# ## One load, two hours
#
# In {ref}`the counterexample <counterexample>` a load offers to move the fraction α of its demand. Slide α
# across 0.5. The dispatch stops changing, but the standard market's price in the cheap hour jumps. The price
# shown for the mechanism is the one that generators are paid; here the load pays the same.

# %% tags=["remove-input"]
HTML(alpha_explorer(alpha_steps))

# %% [markdown]
# ## The CAISO day
#
# This is {ref}`the case study <case-study>`, with half of the loads flexible. Widen the band until the pale
# area of curtailed output is gone: after that, more flexibility saves nothing. Then lower the renewable scale
# until nothing is curtailed in the first place.

# %% tags=["remove-input"]
HTML(day_explorer(builtin_day(), load_scenario("stated"), scales, amplitudes))

# %% [markdown]
# The curves are drawn every 15 minutes, and the table sums all the five-minute intervals, in dollars. The day is
# {ref}`a fit, and the costs are estimates <data-and-method>`.
