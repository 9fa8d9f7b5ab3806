# %% [markdown]
# <!-- anchor: why-shift -->
# # Why shiftable demand (§1)
#
# Why move demand at all? Because a grid with much sun and wind throws free energy away at noon and
# burns fuel at night. A load that can wait a few hours uses the first and spares the second. This
# chapter follows §1 of the paper.

# %% tags=["parameters"]
renewable_scale = 2.2  # how many times the renewable output of 2020

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from dataclasses import replace

from flexbook.display import say, show
from flexbook.plots.theory import oversupply
from flexbook.surveys.stored_results import read_results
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

# %% tags=["prose"]
# The day, as it was and scaled up
show(
    oversupply({"As it was": as_it_was, f"Renewables × {renewable_scale}": scaled_up}),
    """Any output above the demand curve is lost, and is hatched. The white gap under that curve must be filled by other
    generators. The day is [a smooth fit](reference/data-and-method.ipynb) of 2 July 2020, as
    recorded by CAISO, the California Independent System Operator.""",
    alt="""Two panels over 24 hours. On the left, renewable output stays below demand all day. On
    the right it is scaled, and any excess over demand, around noon, is hatched.""",
)
lost = measures.curtailed_energy(scaled_up)
assert measures.curtailed_energy(as_it_was) == 0
say(
    """On the day itself, renewables met at most {peak:.0%} of demand. At {scale} times that output,
    {lost:,.0f} MWh are curtailed. Over the same day, other generators must supply
    {others:,.0f} MWh.""",
    peak=(day.renewables / day.demand).max(),
    scale=renewable_scale,
    lost=lost,
    others=scaled_up.generation.drop(columns="renewables").sum().sum() * day.interval_hours,
)

# %% [markdown]
# ## How near California was

# %% tags=["prose"]
# The measured record
real = read_results("real-market").set_index("period")
july, year = real.loc["2 July 2020"], real.loc["2020"]
say(
    """The scaled-up day is a what-if, as the paper says. But curtailment is real. On 2 July itself, CAISO curtailed
    {july:,.0f} MWh, and it curtailed some output on {days:.0f} of the {all_days:.0f} days of 2020.
    That can happen long before renewables meet all demand, for instance when a power line is full. Our record holds only what was delivered.""",
    july=july["curtailment"],
    days=year["days_with_curtailment"],
    all_days=year["days"],
)

# %% [markdown]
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
#    in the very hours that it moves into. [The market](02-market.ipynb) sets up the model, and
#    [the counterexample](03-counterexample.ipynb) shows the harm.
# 2. **Can the market be changed so that the offer never hurts?** Yes.
#    [The mechanism](04-mechanism.ipynb) limits the shift and pays for it, at
#    [a price of flexibility](05-flexibility-price.ipynb). [The case study](06-case-study.ipynb) then
#    runs it on the day above.
#
# ## Exercise
#
# By how much must renewables grow before any output is curtailed on the fitted day, and at what time
# does it happen first?

# %% tags=["solution"]
# Solution
needed = day.demand / day.renewables
just_below, just_above = (
    run_study(day, replace(stated, renewable_scale=needed.min() * f)).baseline for f in (0.99, 1.01)
)
assert measures.curtailed_energy(just_below) == 0 < measures.curtailed_energy(just_above)
say("By a factor of {by:.2f}, at {time}.", by=needed.min(), time=f"{needed.idxmin():%H:%M}")
