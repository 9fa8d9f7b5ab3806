# %% [markdown]
# <!-- anchor: case-study -->
# # The CAISO case study (§5)
#
# What does the mechanism do on a real day? This chapter follows §5 of the paper, and redraws its
# Figures 2 and 3 and its Table 1. The paper's day is 2 July 2020 in California.

# %% tags=["parameters"]
measured_file = None  # a file of generation by fuel
date = None  # a day of that file, or a fetched day; None takes the built-in day
columns = None  # what the file's columns are, such as {"Erdgas": "gas"}
scenario = "stated"  # "stated", "calibrated", or the path of a scenario file
renewable_scale = None  # None keeps the scenario's value, as do the next three
loads = None
amplitude = None
seed = None

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from dataclasses import replace

import pandas as pd

import flexlib
from flexbook.display import say, show, table
from flexbook.display.table_1 import table_1
from flexbook.surveys import case_study
from flexbook.surveys.study_measures import section_5_2
from flexlib.figures import figure2, figure3
from flexlib.study import build_market, load_scenario, measures, read_day
from flexlib.study.market import split_demand

given = {"renewable_scale": renewable_scale, "loads": loads, "amplitude": amplitude, "seed": seed}
settings = replace(load_scenario(scenario), **{k: v for k, v in given.items() if v is not None})

# %%
day = read_day(measured_file, date, columns=columns)
market = build_market(day, settings)
outcome = flexlib.clear(market, settings.flexibility_price)

# %% tags=["answer"]
# The answer
change = outcome.table()["change_percent"] / 100
say(
    """On {when}, with renewable output multiplied by {scale}, moving {moved:.1%} of the day's
    energy cuts generation cost by {cost:.1%} and the loads' bills by {bills:.1%}.""",
    when=f"{day.date.day} {day.date:%B %Y}" if day.date else "this day",
    scale=settings.renewable_scale,
    moved=measures.redispatched_share(outcome) / 2,
    cost=-change["generation_cost"],
    bills=change["demand_utility"],
)

# %% [markdown]
# ## The day and the bids
#
# The paper starts from the generation by fuel that CAISO, California's grid operator, records every
# five minutes. Demand is the sum of the resources. Renewable output is then scaled up, so that it
# exceeds demand around noon. Each other resource may run from zero to its maximum of that day.

# %% tags=["prose"]
# The offers and the loads
offers = {"cost ($/MWh)": market.cost[0], "largest capacity (MW)": market.capacity.max(axis=0)}
table(
    pd.DataFrame(offers, outcome.generators.index),
    {"cost ($/MWh)": ".3f", "largest capacity (MW)": ",.0f"},
)
say(
    """Demand is split into {loads} loads with random noise, and {flexible} of them are flexible.
    Each of those may move by {amplitude:.0%} of its baseline on average, within a band that swells
    and shrinks as a sine over the day. The paper speaks of how much demand is *re-dispatched*. We count a shifted MWh
    both where it leaves and where it arrives, and so get {share:.1%}.""",
    loads=len(market.loads),
    flexible=(market.lower < market.upper).any(axis=0).sum(),
    amplitude=settings.amplitude,
    share=measures.redispatched_share(outcome),
)
if day.columns:
    table(pd.Series(day.columns, name="taken as").rename_axis("column"))
for note in (*day.notes, *outcome.notes):
    say("*Note.* {note}", note=note)

# %% [markdown]
# > **Three default inputs are ours, not the authors'**
# >
# > The built-in day is a **fit** of the measured one. The costs are **unconfirmed estimates** of
# > the table that the paper cites, which leaves out fuel. The paper gives no size for the band, so ours
# > is **fitted** to its remark that about 10% of the load is re-dispatched.
# > So this is a thought experiment, and its prices are [far below the real day's](reference/data-and-method.ipynb#The-study-beside-the-real-market).
#
# <!-- anchor: figure-2 -->
# ## Demand moves into the sun

# %% tags=["prose", "figure-2"]
# Figure 2
curtailed = measures.curtailment(outcome.baseline)
show(
    figure2(outcome),
    """Our version of the paper's Figure 2. Demand (red) leaves the dear hours for {where},
    as far as the flexible loads' bands allow.""",
    where="the hatched area of curtailed renewable output"
    if curtailed.any()
    else "any output that is spare at the lowest price",
    alt="""Three panels over 24 hours. In the first, generation is stacked by resource under the
    demand curve, with unused renewable output above it at midday. In the second, demand has risen
    into that output and fallen at night. The third shows one load doing the same within its band.""",
)

# %% tags=["prose"]
# What is curtailed
times = curtailed.index[curtailed > 0].strftime("%H:%M")
before, after = map(measures.curtailed_energy, (outcome.baseline, outcome.interim))
energy = day.demand.sum() * day.interval_hours
if len(times):
    say(
        """At the baseline, renewables are curtailed between {first} and {last}; the paper has
        "hours 8 to 17". Flexibility takes the curtailment from {before:,.0f} MWh to {after:,.0f}
        MWh. The paper's introduction says that curtailment can be eliminated. Here that would take
        a re-dispatch of {needed:.1%}, against the 10% of §5.2.""",
        first=times[0],
        last=times[-1],
        before=before,
        after=after,
        needed=2 * before / energy,
    )
else:
    say("With these inputs nothing is curtailed, unlike on the paper's day.")

# %% [markdown]
# <!-- anchor: figure-3 -->
# ## Prices fall, and flexibility earns the difference

# %% tags=["prose", "figure-3"]
# Figure 3
show(
    figure3(outcome),
    """Our version of the paper's Figure 3. The interim price is never above the baseline price. Any
    flexibility price is positive where demand rises and negative where it falls, so both directions
    earn money.""",
    alt="""Above, the baseline and interim energy prices: both are zero at midday, and the interim
    price is at or below the baseline price at other times. Below, the flexibility price: positive
    at midday and negative before and after.""",
)

# %% tags=["prose"]
# The surplus
drop = outcome.baseline.price - outcome.interim.price
assert drop.min() >= -1e-9  # Lemma B.2
if outcome.surplus > 0:
    say(
        """After the shift a cheaper resource sets the price in {cheaper} of the {intervals} intervals.
        Generators are paid that price, while loads still pay the baseline price. The difference is the
        surplus, {surplus:$,.0f}. It goes to the loads that moved, at a flexibility price between
        {least:$.2f} and {most:$.2f} per MWh.""",
        cheaper=(drop > 1e-9).sum(),
        intervals=len(drop),
        surplus=outcome.surplus,
        least=outcome.flexibility_price.min(),
        most=outcome.flexibility_price.max(),
    )
else:
    say(
        """With these inputs no price falls, unlike on the paper's day. So there is no surplus, and the
        flexibility price is zero. A load that moves gains only by buying in cheaper hours."""
    )

# %% [markdown]
# <!-- anchor: table-1 -->
# ## Table 1
#
# These are the day's totals, in the paper's words. *Demand cost* is what the loads pay for energy. *Demand utility* is minus their net bill, so it counts the flexibility payment too.

# %% tags=["table-1"]
table_1(outcome.table())

# %% [markdown]
# <!-- anchor: factor-of-12 -->
# ### The scale of the printed table

# %% tags=["prose"]
# Beside the printed table
printed, ours = measures.printed_table(), measures.table_as_printed(outcome)
if case_study.is_the_papers(day):
    say(
        r"""The paper's own table has a baseline revenue of {revenue:$.2f} million. But the day has
        {energy:,.0f} MWh. Sold entirely at our dearest cost, {dearest:$.2f} per MWh, they would
        bring {most:$.2f} million.

        The likely cause is **a factor of 12**. An interval lasts five minutes, so its MW times its
        \$/MWh must be divided by 12 to give dollars. Leaving that out changes no percentage. For
        this comparison alone we leave it out too, so our amounts below are 12 times those above.""",
        revenue=printed.loc["generation_revenue", "baseline"],
        energy=energy,
        dearest=market.cost.max(),
        most=energy * market.cost.max() / 1e6,
    )
    table(case_study.side_by_side(printed, ours))
    gap = ours["baseline"] / printed["baseline"] - 1
    say(
        """Our baseline revenue differs from the printed one by {revenue:+.1%}, and our baseline cost
        by {cost:+.1%}. [Accounting for Table 1](09-table-1.ipynb) asks which inputs would close the
        gap that the default ones leave.""",
        revenue=gap["generation_revenue"],
        cost=gap["generation_cost"],
    )
else:
    say("This is not the paper's day in five-minute steps, so its printed table does not apply.")

# %% [markdown]
# <!-- anchor: load-by-load -->
# ## The statements of §5.2, load by load
#
# The paper describes its results in words. Here each statement is counted out over the loads or
# the intervals that it speaks of.

# %%
table(section_5_2(outcome))

# %% [markdown]
# With the default values the statements about money hold for everyone. The paper also says that the band's
# lower edge is often reached. Our demand is seldom exactly on that edge, because we spread a shift evenly over equally dear intervals. But it nearly always comes close.
#
# Two statements do not carry over. In the paper's run the upper edge is never reached, while in our default run it often is.
# That depends on the band's shape, which the paper does not give (see exercise 2). And the paper's text calls the
# baseline price a *lower* bound of the interim price. That is a slip of wording: its own Lemma B.2 makes it an
# upper bound.
#
# A load's saving has two parts. It buys more of its energy when energy is cheap, and it gets a share
# of any surplus. The inflexible loads pay exactly what they paid before.

# %% tags=["hide-input"]
# Savings by kind of load
savings = case_study.savings_by_kind(outcome)
table(savings, {name: ".1f" if "%" in name else ",.0f" for name in savings})

# %% [markdown]
# Finally, `flexlib.verify` checks each guarantee of the paper on this outcome.

# %%
checks = flexlib.verify(outcome)
assert (checks["verdict"] == "holds").all()
say(
    """All {count} checks hold. They test the theorems, which are true of any day, whereas the
    statements above describe just one.""",
    count=len(checks),
)

# %% [markdown]
# ## Exercises
#
# **1.** Double the band. Does the saving in generation cost double too?

# %% tags=["solution"]
# Solution
doubled = replace(settings, amplitude=min(2 * settings.amplitude, 1))
wider = flexlib.clear(build_market(day, doubled))
say(
    """The saving goes from {narrow:$,.0f} to {wide:$,.0f}, with {left:,.0f} MWh curtailed.
    It stops growing once no cheap output is left to absorb.""",
    narrow=outcome.baseline.cost - outcome.interim.cost,
    wide=wider.baseline.cost - wider.interim.cost,
    left=measures.curtailed_energy(wider.interim),
)

# %% [markdown]
# **2.** With the default values, find a band under which the paper's remark is true: the lower edge
# binds, and the upper never.

# %% tags=["solution"]
# Solution
reshaped = split_demand(day, settings, swing=1)
result = flexlib.clear(flexlib.Market(market.generators, reshaped, day.interval_hours))
say("Let the band swing fully, from twice its mean at noon to nothing at midnight.")
table(section_5_2(result).filter(like="edge", axis=0))
