# %% [markdown]
# (why-shift)=
# # Why shiftable demand
#
# Why move demand at all? Because a grid with much sun and wind throws free energy away at noon and
# burns fuel at night. A load that can wait a few hours uses the first and spares the second. This
# chapter follows §1 of the paper.

# %% tags=["parameters"]
renewable_scale = 2.2  # how many times the renewable output of 2020

# %% tags=["hide-cell"]
from dataclasses import replace

from flexlib.figures.notebook import quote, show
from flexlib.figures.theory import oversupply
from flexlib.study import builtin_day, load_scenario, measures, run_study

day, stated = builtin_day(), load_scenario("stated")

# %% [markdown]
# ## Too much at noon
#
# Supply must equal demand at every moment. When renewables offer more than the loads take, the
# operator turns the excess down. That is **curtailment**. Here is the paper's summer day in
# California, as it was and with more renewables.

# %%
as_it_was = run_study(day, replace(stated, renewable_scale=1)).baseline
scaled_up = run_study(day, replace(stated, renewable_scale=renewable_scale)).baseline

# %% tags=["remove-cell"]
show(
    oversupply({"As it was": as_it_was, f"Renewables × {renewable_scale}": scaled_up}), "oversupply"
)
lost = measures.curtailed_energy(scaled_up)
others = scaled_up.generation.drop(columns="renewables").sum().sum() * day.interval_hours
assert measures.curtailed_energy(as_it_was) == 0
quote(
    peak_share=((day.renewables / day.demand).max(), ".0%"),
    scale=renewable_scale,
    lost=(lost, ",.0f"),
    others=(others, ",.0f"),
)

# %% [markdown]
# :::{glue:figure} oversupply
# :alt: Two panels over 24 hours. On the left, renewable output stays below demand all day. On the right it is scaled up and exceeds demand from morning to late afternoon; the excess is hatched.
#
# The hatched output is lost, while the white gap under the demand curve must be filled by other
# generators. The day is {ref}`a smooth fit <data-and-method>` of 2 July 2020, as recorded by CAISO, the California
# Independent System Operator.
# :::
#
# On the day itself, renewables met at most {glue:text}`peak_share` of demand. At
# {glue:text}`scale` times that output, {glue:text}`lost` MWh are curtailed. In the other hours of
# the same day, other generators must supply {glue:text}`others` MWh.
#
# ## Loads that can wait
#
# A car that is parked all day needs a full battery by evening. A cold store needs to stay cold. A
# pump needs to fill its reservoir. Each needs a fixed amount of *energy*, and has some freedom about
# *when*. The paper calls such demand **shiftable**.
#
# Most demand-response programmes pay a load to use *less* at a peak. They do not pay it to use
# *more* at noon, and so they do nothing about curtailment. The obvious remedy is to let loads tell
# the market how far they can move, and to let the operator schedule them along with the generators.
#
# ## The paper's two questions
#
# 1. **Is a load better off if it makes that offer?** Not always. Its own shift can raise the price
#    in the very hours that it moves into. {ref}`market` sets up the model, and
#    {ref}`counterexample` shows the harm.
# 2. **Can the market be changed so that it is?** Yes. {ref}`mechanism` limits the shift and pays
#    for it, at a price that {ref}`flexibility-price` designs. {ref}`case-study` then runs it on the
#    day above.
#
# ## Exercise
#
# By how much must renewables grow before any output is curtailed on this day, and at what time
# does it happen first?

# %% tags=["hide-cell", "solution"]
needed = day.demand / day.renewables
just_below, just_above = (
    run_study(day, replace(stated, renewable_scale=needed.min() * f)).baseline for f in (0.99, 1.01)
)
assert measures.curtailed_energy(just_below) == 0 < measures.curtailed_energy(just_above)
print(f"By a factor of {needed.min():.2f}, at {needed.idxmin():%H:%M}.")
