# %% [markdown]
# (case-study)=
# # The CAISO case study
#
# What does the mechanism do on a real day? On California's 2 July 2020, with renewables scaled up,
# moving {glue:text}`moved` of the day's energy cuts generation cost by
# {glue:text}`cost_saved` and the loads' bills by {glue:text}`bills_saved`. This chapter follows §5
# of the paper and redraws its Figures 2 and 3 and its Table 1.

# %% tags=["parameters"]
measured_file = None  # a file of generation by fuel; None takes the built-in day
date = None  # which day, if the file holds several
scenario = "stated"  # "stated", "calibrated", or the path of a scenario file
renewable_scale = None  # None keeps the scenario's value, as do the next three
loads = None
amplitude = None
seed = None

# %% tags=["hide-cell"]
from dataclasses import replace

import numpy as np
import pandas as pd

import flexlib
from flexlib.figures import figure2, figure3
from flexlib.figures.notebook import quote, show, table
from flexlib.study import build_market, builtin_day, load_scenario, measures, read_day
from flexlib.study.market import split_demand

given = {"renewable_scale": renewable_scale, "loads": loads, "amplitude": amplitude, "seed": seed}
settings = replace(load_scenario(scenario), **{k: v for k, v in given.items() if v is not None})

# %% [markdown]
# ## The day and the bids
#
# The paper starts from the generation by fuel that CAISO, California's grid operator, records every five
# minutes. Demand is the sum of six
# resources. Renewable output is then multiplied by {glue:text}`scale`, so that it exceeds demand
# around noon. Each other resource may run from zero to its maximum of that day.

# %%
day = read_day(measured_file, date) if measured_file else builtin_day()
market = build_market(day, settings)
outcome = flexlib.clear(market, settings.flexibility_price)
print(market, *day.notes, *outcome.notes, sep="\n")

# %% tags=["hide-input"]
offers = {"cost ($/MWh)": market.cost[0], "largest capacity (MW)": market.capacity.max(axis=0)}
table(
    pd.DataFrame(offers, outcome.generators.index),
    {"cost ($/MWh)": ".3f", "largest capacity (MW)": ",.0f"},
)

# %% [markdown]
# Demand is split into {glue:text}`loads` loads with random noise, and {glue:text}`flexible` of
# them are flexible. Each of those may move by {glue:text}`amplitude` of its baseline on average,
# within a band that swells and shrinks as a sine over the day.
#
# :::{admonition} Three inputs are ours, not the authors'
# The built-in day is a **fit** of the measured one. The costs are **unconfirmed estimates** of
# the table that the paper cites, and leave out fuel. The paper gives no size for the band, so ours is
# **fitted** to its remark that about 10% of the load is re-dispatched. We count a shifted MWh where it leaves
# and where it arrives, which gives {glue:text}`redispatched`.
# {ref}`data-and-method` has the details and the error of the fit.
# :::
#
# (figure-2)=
# ## Demand moves into the sun

# %% tags=["remove-output"]
show(figure2(outcome), "figure2")

# %% tags=["remove-cell"]
curtailed = measures.curtailment(outcome.baseline)
when = curtailed.index[curtailed > 0].strftime("%H:%M")
before, after = map(measures.curtailed_energy, (outcome.baseline, outcome.interim))
flexible = (market.lower < market.upper).any(axis=0)
change = outcome.table()["change_percent"] / 100
quote(
    scale=settings.renewable_scale,
    loads=len(market.loads),
    flexible=int(flexible.sum()),
    amplitude=(settings.amplitude, ".0%"),
    redispatched=(measures.redispatched_share(outcome), ".1%"),
    moved=(measures.redispatched_share(outcome) / 2, ".1%"),
    cost_saved=(-change["generation_cost"], ".1%"),
    bills_saved=(change["demand_utility"], ".1%"),
    curtailment_hours=f"from {when[0]} to {when[-1]}" if len(when) else "at no time",
    curtailed_before=(before, ",.0f"),
    curtailed_after=(after, ",.0f"),
    needed_share=(2 * before / (day.demand.sum() * day.interval_hours), ".1%"),
)

# %% [markdown]
# :::{glue:figure} figure2
# :alt: Three panels over 24 hours. In the first, generation is stacked by resource under the demand curve, with unused renewable output above it at midday. In the second, demand has risen into that output and fallen at night. The third shows one load doing the same within its band.
#
# Our version of the paper's Figure 2. Flexible demand (red) leaves the night and the evening, and fills most of
# the hatched area of curtailed renewable output.
# :::
#
# At the baseline, renewables are curtailed {glue:text}`curtailment_hours`, as in the paper's "hours
# 8 to 17". Flexibility cuts the curtailment from {glue:text}`curtailed_before` MWh to
# {glue:text}`curtailed_after` MWh.
#
# The paper's introduction says that curtailment can be eliminated. It can, but that takes a
# re-dispatch of {glue:text}`needed_share`, more than the 10% of §5.2.
#
# (figure-3)=
# ## Prices fall, and flexibility earns the difference

# %% tags=["remove-output"]
show(figure3(outcome), "figure3")

# %% tags=["remove-cell"]
drop = outcome.baseline.price - outcome.interim.price
kappa = outcome.flexibility_price
assert drop.min() >= -1e-9  # Lemma B.2
quote(
    cheaper=int((drop > 1e-9).sum()),
    intervals=len(drop),
    surplus=(outcome.surplus, "$,.0f"),
    kappa_top=(kappa.max(), "$.2f"),
    kappa_bottom=(kappa.min(), "$.2f"),
)

# %% [markdown]
# :::{glue:figure} figure3
# :alt: Above, the baseline and interim energy prices: both are zero at midday, and the interim price is at or below the baseline price at other times. Below, the flexibility price: positive at midday and negative before and after.
#
# Our version of the paper's Figure 3. The interim price is never above the baseline price. The flexibility price
# is positive where demand rises and negative where it falls, so both directions earn money.
# :::
#
# With less demand outside the sunny hours, a cheaper resource sets the price in
# {glue:text}`cheaper` of the {glue:text}`intervals` intervals. Generators are paid that lower
# price, while loads still pay the baseline price. The difference is the surplus,
# {glue:text}`surplus`. It goes to the loads that moved, at a flexibility price between
# {glue:text}`kappa_bottom` and {glue:text}`kappa_top` per MWh.
#
# (table-1)=
# ## Table 1
#
# These are the day's totals in dollars.

# %%
table(outcome.table(), {"baseline": "$,.0f", "flexible": "$,.0f", "change_percent": "+.2f"})

# %% tags=["remove-cell"]
printed, ours = measures.printed_table(), measures.table_as_printed(outcome)
energy = day.demand.sum() * day.interval_hours
quote(
    energy=(energy, ",.0f"),
    dearest=(market.cost.max(), "$.2f"),
    most_revenue=(energy * market.cost.max() / 1e6, "$.2f"),
    printed_revenue=(printed.loc["generation_revenue", "baseline"], "$.2f"),
    factor=(1 / day.interval_hours, ".0f"),
    our_revenue=(ours.loc["generation_revenue", "baseline"], "$.2f"),
    our_cost=(ours.loc["generation_cost", "baseline"], "$.2f"),
    printed_cost=(printed.loc["generation_cost", "baseline"], "$.2f"),
)

# %% [markdown]
# The printed table is far larger: it has a baseline revenue of {glue:text}`printed_revenue`
# million. But the day has {glue:text}`energy` MWh. Sold entirely at the dearest cost,
# {glue:text}`dearest` per MWh, they would bring only {glue:text}`most_revenue` million.
#
# The likely cause is **a factor of {glue:text}`factor`**. An interval lasts five minutes, so its
# MW times its \$/MWh must be divided by {glue:text}`factor` to give dollars. Leaving that out gives
# the printed magnitudes and changes no percentage. For this comparison alone we leave it out too, so
# our amounts below are {glue:text}`factor` times those above.

# %% tags=["hide-input"]
names = {"baseline": "baseline ($M)", "flexible": "flexible ($M)", "change_percent": "change (%)"}
sides = {"printed": printed, "ours": ours}
compared = {f"{names[c]}, {who}": side[c] for c in names for who, side in sides.items()}
table(pd.DataFrame(compared).rename(index=lambda name: name.replace("_", " ")))

# %% [markdown]
# Every sign agrees, and the revenue is close: {glue:text}`our_revenue` million against
# {glue:text}`printed_revenue` million. The cost is not: {glue:text}`our_cost` million against
# {glue:text}`printed_cost` million. {ref}`table-1-accounted` asks which inputs would close that gap.
#
# (load-by-load)=
# ## The statements of §5.2, load by load
#
# The paper describes its results in words. Here each statement is counted out over the loads or
# the intervals that it speaks of.

# %%
statements = measures.section_5_2(outcome)
table(statements)

# %% [markdown]
# The statements about money hold for everyone. Two others do not carry over. In the paper's run
# the band's lower edge is often reached and its upper edge never; in ours the upper edge is the
# one that binds. Two of our choices cause this: the band's shape, which the paper does not give (see
# exercise 2), and the tie rule, which spreads a shift thinly over equally dear intervals. And the paper's
# text calls the baseline price a *lower* bound of the interim price. That is true only where the
# two are equal: its own Lemma B.2 makes it an upper bound.
#
# Each load's saving has two parts. It buys more of its energy when energy is cheap, and it is paid
# for moving. The inflexible loads pay exactly what they paid before.

# %% tags=["hide-input"]
bills = outcome.loads
kinds = np.where(flexible, "flexible", "inflexible")
saving = 100 * (1 - bills["net_bill"] / bills["baseline_bill"])
summary = {
    "loads": saving.groupby(kinds).size(),
    "saved on energy ($)": (bills["baseline_bill"] - bills["energy_bill"]).groupby(kinds).sum(),
    "flexibility payment ($)": bills["flexibility_payment"].groupby(kinds).sum(),
    "least saving (%)": saving.groupby(kinds).min(),
    "greatest saving (%)": saving.groupby(kinds).max(),
}
table(pd.DataFrame(summary), {name: ".1f" if "%" in name else ",.0f" for name in summary})

# %% [markdown]
# Finally, `flexlib.verify` checks each guarantee of the paper on this outcome.

# %%
checks = flexlib.verify(outcome)
assert (checks["verdict"] == "holds").all()
print(f"All {len(checks)} checks hold.")

# %% [markdown]
# ## Exercises
#
# **1.** Double the band. Does the saving in generation cost double too?

# %% tags=["hide-cell", "solution"]
wider = flexlib.clear(build_market(day, replace(settings, amplitude=2 * settings.amplitude)))
for name, result in {"as above": outcome, "doubled": wider}.items():
    saved = result.baseline.cost - result.interim.cost
    left = measures.curtailed_energy(result.interim)
    print(f"{name}: ${saved:,.0f} saved, {left:,.0f} MWh still curtailed")
print("The saving stops growing once no curtailed output is left to absorb.")

# %% [markdown]
# **2.** Find a band under which the paper's remark is true: the lower edge binds, and the upper never.

# %% tags=["hide-cell", "solution"]
reshaped = split_demand(day, settings, swing=1)
result = flexlib.clear(flexlib.Market(market.generators, reshaped, day.interval_hours))
print("Let the band swing fully, from twice its mean at noon to nothing at midnight.")
table(measures.section_5_2(result).filter(like="edge", axis=0))
