# %% [markdown]
# <!-- anchor: own-data -->
# # Your day, your market, your bids
#
# What would the mechanism do on your grid? One command runs the case study on a file of generation
# by fuel, as you downloaded it, and another clears your own bids. This chapter tries both on small
# invented files, and on South Australia. It then turns to many days, an exchange's orders and a fleet of cars. The pages on
# [files](reference/files.md) and [the command line](reference/command-line.md) have every rule and
# option.

# %% tags=["parameters"]
measured_file = None  # CSV or xlsx of generation by fuel; None takes island.csv
date = None  # a day of that file, or without a file, a fetched day
columns = None  # what the file's columns are, such as {"Erdgas": "gas"}
region = None  # which region, if the file holds several
scenario = None  # a name or a file; None takes scenario.toml, or "stated" for your day
generators_file = None  # your bids; None takes generators.csv
loads_file = None  # None takes loads.csv
sessions_file = None  # your fleet: arrival, departure, energy_kwh; perhaps power_kw, shift_cost
prices_file = None  # its prices: time, and price in $/MWh
zone = None  # those two files' time zone, such as "Europe/Oslo"

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from dataclasses import replace

import numpy as np
import pandas as pd

import flexlib
from flexbook.charging import inputs, results
from flexbook.charging.acn import CHARGER_KW
from flexbook.charging.given_prices import fleet_bills, traps
from flexbook.display import say, show, source, table
from flexbook.display.own_data import (
    EXAMPLES,
    head,
    shell,
    show_columns,
    show_fleet_bill,
    show_notes,
    show_traps,
)
from flexbook.display.table_1 import table_1
from flexbook.jepx.curves import orders_from_curves
from flexbook.plots.year import spare_by_day
from flexbook.surveys.stored_results import south_australia
from flexlib import Generator, Load, Market
from flexlib.extensions import loads_from_sessions
from flexlib.figures import figure2
from flexlib.readers import read_days, read_market
from flexlib.study import load_scenario, measures, read_day, run_study, run_sweep

own_day = measured_file or date and str(date) != "2024-04-16"  # the date of island.csv

# %% [markdown]
# ## Your bids
#
# Bids are two tables. Generators give a cost in dollars per MWh and a capacity in MW; a row without
# a time holds for every interval. Loads give a baseline and bounds in MW; blank bounds mean that
# the load is inflexible. These are `generators.csv` and `loads.csv` in the project's
# `data/examples`:

# %% tags=["prose"]
# The two files
head("generators.csv")
print()
head("loads.csv")

# %% [markdown]
# This is the market that [the chapter on the mechanism](04-mechanism.ipynb) works by hand. From a
# terminal, it is cleared by
#
# ```bash
# flexlib clear --generators data/examples/generators.csv --loads data/examples/loads.csv --out results
# ```
#
# In Python, `read_market` takes the same files, or two DataFrames with the same columns.

# %%
generators = generators_file or EXAMPLES / "generators.csv"
loads = loads_file or EXAMPLES / "loads.csv"

notes = []
cleared = flexlib.clear(read_market(generators, loads, on_note=notes.append))
assert flexlib.verify(cleared)["verdict"].eq("holds").all()

# %% tags=["prose"]
# The loads' bills
if not (generators_file or loads_file):
    assert np.allclose(cleared.loads["net_bill"], [-115, 95, 200])
show_notes([*notes, *cleared.notes])
order = ["net_bill", "baseline_bill", "energy_bill", "flexibility_payment", "energy_shifted"]
bills = cleared.loads[order].rename(columns=lambda name: name.replace("_", " "))
bills = bills.rename(columns={"energy shifted": "shifted (MWh)"})
table(bills, dict.fromkeys(bills.columns[:-1], "$,.2f"))

# %% [markdown]
# Bids are never filled in. A participant that lacks a row for some interval is an error, so a
# bound that you gave for one hour cannot spread to the others.
#
# ## Your day
#
# A day is a table of time and resources, in MW. `island.csv` begins like this:

# %% tags=["prose"]
# island.csv
head("island.csv", 4)

# %% [markdown]
# As in §5.1 of the paper, demand is the sum of the resources. Solar and wind become one resource,
# renewables. Each other resource may run up to its maximum of the day. What the file cannot say,
# such as costs and how flexible the loads are, comes from a *scenario*. A scenario file needs only
# what differs from `stated`, the book's reading of §5.1. This is `scenario.toml`:

# %% tags=["prose"]
# scenario.toml
head("scenario.toml")

# %% [markdown]
# One command then writes Table 1, Figures 2 and 3, prices, dispatch and bills, and checks the
# paper's guarantees on the result. Each setting also has a flag, such as `--cost gas=85`.

# %% tags=["prose"]
# flexlib study on the island
assert shell("flexlib study island.csv --scenario scenario.toml --out island") == 0

# %% [markdown]
# > **Two defaults suit the paper and probably not you**
# >
# > The shipped costs are assumptions that leave out fuel, so give your own before you quote a sum
# > of money. And the paper multiplies renewables by 2.2, so that they exceed demand at noon. For
# > your grid as it is, add `--renewable-scale 1`.
#
# The same in Python, on the island or on the day that this chapter's parameters name:

# %%
file = measured_file if own_day else EXAMPLES / "island.csv"
usual = "stated" if own_day else EXAMPLES / "scenario.toml"

day = read_day(file, date, columns=columns, region=region)
settings = load_scenario(scenario or usual)
outcome = run_study(day, settings)
assert flexlib.verify(outcome)["verdict"].eq("holds").all()

# %% tags=["prose"]
# Table 1 and Figure 2 for this day
if own_day or columns:
    show_columns(day.columns)
show_notes([*day.notes, *outcome.notes])
table_1(outcome.table())
show(
    figure2(outcome),
    """The paper's Figure 2 for {source}, with renewables multiplied by {scale}. Moving demand (red)
    takes curtailment from {before:,.0f} MWh to {after:,.0f} MWh.""",
    alt="""Three panels over the day. Generation is stacked by resource at the baseline and with
    flexibility, with unused renewable output hatched. The third panel shows one load moving within
    its band.""",
    source=day.source,
    scale=settings.renewable_scale,
    before=measures.curtailed_energy(outcome.baseline),
    after=measures.curtailed_energy(outcome.interim),
)

# %% [markdown]
# To draw it for your file, rerun this chapter or [the case study](06-case-study.ipynb) with one
# parameter:
#
# ```bash
# papermill book/11-own-data.ipynb mine.ipynb -p measured_file data/examples/island.csv
# ```
#
# ## Files as they come
#
# Real files are less tidy. `three-days.csv` has a title, semicolons, decimal commas, a battery, a
# total and a price. One row is missing, and on the third day the gas meter fails.

# %% tags=["prose"]
# three-days.csv
head("three-days.csv", 5)

# %% [markdown]
# The reader splits it into days. It says what it changed, and refuses what it cannot mend. Here are
# its notes on the second day, and its reason for refusing the third.

# %%
first, second, third = read_days(EXAMPLES / "three-days.csv")
assert list(second.generation) == ["renewables", "large hydro", "natural gas"]
show_notes([*second.notes, third.reason])

# %% [markdown]
# `flexlib study` takes one of the days with `--date`. `flexlib sweep` runs them all, and gives a
# refused day a row that says why.
#
# The fourth note is the one rule for **storage and exports: they do not bid**. Demand is what the
# generators and imports supplied. So energy that charged a battery or left the region counts as
# demand, and what a battery gave back is left out. That matters little on the paper's day, but
# read the note on yours: where it reports a large share, batteries already do part of the shifting
# that the study offers to loads.
#
# ## Say what a column is
#
# The reader knows the names that [some publishers](reference/files.md#Publishers) use, but no list
# knows them all. `swedish.csv` has wind, hydro, a gas turbine and the load:

# %% tags=["prose"]
# swedish.csv
head("swedish.csv")

# %% [markdown]
# A name that is not known becomes a resource of its own, and the study stops until it has a cost.
# Give each column a *role* instead: a fuel, `storage` or `ignore`. A name needs no unit.

# %%
roles = {"Vindkraft": "wind", "Vattenkraft": "hydro", "Gasturbin": "gas", "Last": "ignore"}
swedish = read_day(EXAMPLES / "swedish.csv", columns=roles)
show_columns(swedish.columns)

# %% tags=["prose"]
# What the roles change
unaided = read_day(EXAMPLES / "swedish.csv")
assert swedish.demand.tolist() == [65, 80, 85, 90]
say(
    """Demand peaks at {right:,.0f} MW. With the load taken for one more resource, it would peak at
    {wrong:,.0f} MW.""",
    right=swedish.demand.max(),
    wrong=unaided.demand.max(),
)

# %% [markdown]
# The commands take each role as a flag, such as `--column Last=ignore`, and a refusal that concerns
# a column shows the flag that mends it. This chapter and the case study take the roles as one
# parameter:
#
# ```bash
# papermill book/11-own-data.ipynb mine.ipynb -p measured_file data/examples/swedish.csv \
#     -y "columns: {Vindkraft: wind, Vattenkraft: hydro, Gasturbin: gas, Last: ignore}"
# ```
#
# ## South Australia, unscaled
#
# The paper's introduction names South Australia as a place where renewables have already exceeded
# demand. So what does the mechanism do there, with no scaling? We ran it on the whole days in two
# weekly downloads from OpenNEM, with the `stated` scenario and a renewable scale of 1. Each day is
# cleared twice: *as read*, and with exports taken out of demand. *Spare* output is renewable output
# that the cleared market does not use. These results are stored, so the parameters do not move them.

# %% tags=["prose"]
# The two weeks
days, weeks = south_australia()
read, local = (weeks.loc[("Nov 2023", case)] for case in ("as read", "no exports"))
by_day = days[days["case"] == "no exports"]

assert not days["checks_failed"].any()
assert not days.loc[days["case"] == "as read", "baseline_spare_mwh"].any()
costs = load_scenario("stated").costs
per_mwh = (read["baseline_cost"] - read["flexible_cost"]) / read["shifted_mwh"]
assert np.isclose(per_mwh, costs["imports"] - costs["natural gas"], rtol=0.01)
assert read["saving"] < 0.01 < 0.1 < local["saving"]
assert weeks.loc[("Dec 2019", "no exports"), "saving"] < local["saving"] / 5

shown = {
    "renewable share": weeks["renewables_mwh"] / weeks["demand_mwh"],
    "spare MWh before": weeks["baseline_spare_mwh"],
    "after": weeks["flexible_spare_mwh"],
    "shifted MWh": weeks["shifted_mwh"],
    "cost saved": weeks["saving"],
}
formats = dict.fromkeys(shown, ",.0f") | {"renewable share": ".0%", "cost saved": ".1%"}
say("The table adds up the {count} days in `data/results/south-australia.csv`.", count=len(by_day))
table(pd.DataFrame(shown).rename(index=lambda label: label.replace(" ", "\xa0")), formats)
say(
    """**As read, the mechanism finds almost nothing.** Over the days of 2023 it saves {saving:.1%}
    of generation cost, by moving demand from imports to gas. Yet the oversupply was real: the
    market price was negative for {negative:.0f} of {hours} hours, and {exports:.0%} of the supply
    was exported. The cause is the data. A file of generation records output *after* curtailment,
    and demand is the sum of that output, so unscaled renewables can never exceed it.""",
    saving=read["saving"],
    negative=read["negative_price_hours"],
    hours=24 * len(by_day.loc["2023"]),
    exports=read["exports_mwh"] / read["demand_mwh"],
)
say(
    """**Without exports, the oversupply shows.** The rows *no exports* clear each day as if nobody
    outside the state had wanted that energy. Then {spare:,.0f} MWh of renewable output is spare on
    the same days. Flexible loads take up {absorbed:.0%} of it, and cost falls by {saving:.0%}.""",
    spare=local["baseline_spare_mwh"],
    absorbed=1 - local["flexible_spare_mwh"] / local["baseline_spare_mwh"],
    saving=local["saving"],
)

# %% tags=["prose"]
# Spare output by day
fullest = by_day.loc[by_day["baseline_spare_mwh"].idxmax()]
assert (by_day.loc["2023", "baseline_spare_mwh"] > 0).all()
assert (by_day.loc["2019", "baseline_spare_mwh"] > 0).sum() == 1
assert fullest["renewables_mwh"] > fullest["demand_mwh"]
assert fullest["flexible_spare_mwh"] > fullest["baseline_spare_mwh"] / 2
show(
    spare_by_day(by_day),
    """South Australia without exports. One day of the 2019 week has spare renewable output, and
    every day of the 2023 week. On {when} renewables exceed the whole day's demand, and most of the
    spare output remains: there is little other generation left to displace.""",
    alt="""Pairs of bars for six days of December 2019 and six of November 2023. In 2019 one day has
    spare renewable output, and flexibility takes up nearly all of it. In 2023 every day has some,
    and on the last day most of it remains.""",
    when=f"{fullest.name.day} {fullest.name:%B %Y}",
)

# %% [markdown]
# Read these as illustrations. Two weeks are not a trend, the costs are the book's assumptions and
# not Australia's, and exports had a value that the second reading ignores. Output that was
# curtailed is in neither reading. If you know what was *available*, give it as the capacity of a
# generator in `flexlib clear`. Every study writes its bids in that layout, ready to edit.
#
# ## Many days
#
# A *sweep* runs the case study on each day by itself, and gives one row for each. A day that cannot be cleared keeps its row, with the reason.

# %%
swept = run_sweep(EXAMPLES / "three-days.csv", load_scenario("stated"))
costs = swept[["date", "status", "baseline_cost", "flexible_cost", "standard_cost"]]
table(costs.assign(date=swept["date"].dt.date), "$,.0f")

# %% [markdown]
# These two commands sweep California's year, and each goes on where it stopped. [The manual](reference/command-line.md#flexlib-sweep) has their options. To draw
# [the chapter on the year](10-year.ipynb) from your sweep, set its `results_file` to `year/days.csv`.
#
# ```bash
# flexlib fetch 2020-01-01 2020-12-31 --out days
# flexlib sweep days --out year
# ```
#
# > **Fetching has not been run against CAISO itself**
# >
# > `flexlib fetch` is tested only against a local server. Our days are
# > [a third party's copies](reference/data-and-method.ipynb#Measured-days) of CAISO's files. If CAISO
# > has moved its files, give the new address with `--url`.
#
# In Python, `run_sweep` can share the days among the workers of any `concurrent.futures.Executor`:
#
# ```python
# from concurrent.futures import ProcessPoolExecutor
#
# from flexlib.study import load_scenario, run_sweep
#
# if __name__ == "__main__":
#     with ProcessPoolExecutor() as pool:
#         days = run_sweep("days", load_scenario(), executor=pool, resume="year.resume")
# ```
#
# For a Dask cluster, install flexlib's extra `dask` and pass `executor=client.get_executor()`. The workers need flexlib, but not the files. This is tested on a local cluster only.
#
# ## Your orders
#
# [The chapter on real bids](10b-real-bids.ipynb) can draw a day of your own. For one of JEPX's files, set its `curves_file`. If the curves cross at zero, JEPX publishes its floor instead, and flexlib does not.
#
# For another exchange, turn its data into [a table of orders](reference/files.md#Orders-of-an-auction) with the columns `time`, `side`, `price` and `mw`. Then set `orders_file` and `firm_price`.
# These are the few lines that make such a table for JEPX, from what `pd.read_csv` returns:

# %% tags=["prose"]
# From JEPX's curves to orders
source(orders_from_curves)

# %% [markdown]
# <!-- anchor: own-fleet -->
# ## Your fleet
#
# [The chapter on real loads](beyond/10-real-loads.ipynb) has fleets so large that they move the price. A fleet of ordinary size does not. Its market has one seller, which offers the given prices and
# more power than the fleet can take. Unless you give [files of sessions and prices](reference/files.md#Charging-sessions-and-prices), we use a week of fitted sessions, and repeat the prices of the built-in day. Here is that market for the first few cars.

# %%
notes = []  # on anything in your files that was assumed or left out
sessions, prices = inputs.sessions_and_prices(
    sessions_file, prices_file, zone, seed=0, most_days=None, on_note=notes.append
)
show_notes(notes)

few, their_prices = inputs.first_few(sessions, prices)
fleet = loads_from_sessions(
    few, their_prices.index, power_kw=CHARGER_KW, raise_power=True, warn_if_cut=False
)
alone = Market([Generator("grid", cost=their_prices, capacity=1000)], fleet)
in_a_market = flexlib.clear(alone, design="standard").loads.sum()

# %% [markdown]
# A market holds every load in every interval, so a year of sessions would not fit into one. But at
# given prices no car affects another, and each simply fills the cheapest intervals of its own stay.
# The function `fleet_bills` does just that. We check it against the market, and then bill the whole fleet.

# %%
assert np.isclose(fleet_bills(prices, few, CHARGER_KW)["net_bill"], in_a_market["net_bill"])
show_fleet_bill(prices, sessions, CHARGER_KW)

# %% [markdown]
# In a market like this one, use the standard design, since it bills each MWh at its given price. Other designs can
# surprise, because a fleet alone may **empty** an interval. Then nothing runs there, and its
# [least price](clarifications.ipynb#1.-Which-price) is no longer the seller's offer.

# %%
two_hours = Market([Generator("grid", [50, 10], 100)], [Load("ev", [1, 0], lower=0, upper=1)])
emptied = flexlib.clear(two_hours, design="two-settlement")

# %% tags=["prose"]
# The emptied hour
assert np.allclose(emptied.gains[["loads", "generators"]], [0, 40])
say(
    """Under [two-settlement](beyond/8-designs.ipynb#Settling-in-rounds) the load sells its first hour back at {price:$.0f}, so the seller keeps the whole {saving:$.0f}.
    The outcome says so in its notes:

    > {note}""",
    price=emptied.interim.price[0],
    saving=emptied.saving,
    note=" ".join(emptied.notes),
)

# %% [markdown]
# ### Two traps
#
# It is tempting to clear one day at a time, or to sum the sessions into one load. Both change the
# answer. The table has the fall in the fleet's bill, at the given prices and under the mechanism.

# %% tags=["prose"]
# The same sessions, put to the market in four ways
show_traps(traps(prices, sessions, CHARGER_KW))
stored = results.traps()
work, home = stored.loc["at work"], stored.loc["twelve hours later"]
say(
    """Next are the {count:,.0f} real sessions of February 2020, at that month's day-ahead prices for
    Southern California, on a bill of {bill:$,.0f}. To imitate charging at home, we also move every
    session twelve hours later.""",
    count=work["sessions"].iloc[0],
    bill=work["baseline bill"].iloc[0],
)
show_traps(stored)
whole, midnight, noon, one = work.index
assert (home["paper"] < 0.05 * home["standard"]).all()
assert work.at[noon, "standard"] < work.at[midnight, "standard"] <= work.at[whole, "standard"]
assert home.at[midnight, "standard"] < home.at[noon, "standard"] <= home.at[whole, "standard"]
say(
    """**Cut the day when few cars are plugged in.** No car can shift across the cut. A cut at noon loses
    {work:.0%} of the worth of cars at work, and one at midnight {home:.0%} of that of cars at home.

    **Under the mechanism, the horizon is part of the rule.** Demand may rise only at the horizon's
    lowest price, and with real prices that is a single hour. The cars at work earn {month:$,.2f} if the
    month has one such hour, and {days:$,.2f} if each day has its own. The cars at home are seldom plugged
    in at that hour, and earn almost nothing either way.

    **Do not sum sessions.** The sum lets one car take another's energy, even on another day. It
    overstates the worth of the cars at work by {over:.0%}.""",
    work=1 - work.at[noon, "standard"] / work.at[whole, "standard"],
    home=1 - home.at[midnight, "standard"] / home.at[whole, "standard"],
    month=work.at[whole, "paper"],
    days=work.at[midnight, "paper"],
    over=work.at[one, "standard"] / work.at[whole, "standard"] - 1,
)

# %% [markdown]
# ## Exercises
#
# **1.** The island's scenario doubles renewables. How much is curtailed at a scale of 1, and does
# the mechanism save anything then?

# %% tags=["solution"]
# Solution
island, doubled = read_day(EXAMPLES / "island.csv"), load_scenario(EXAMPLES / "scenario.toml")
unscaled = run_study(island, replace(doubled, renewable_scale=1))
saved = unscaled.baseline.cost - unscaled.interim.cost
displaced = (unscaled.baseline.generation - unscaled.interim.generation)["oil"].sum()

assert measures.curtailed_energy(unscaled.baseline) == 0
assert np.isclose(saved, displaced * (240 - 85))
say(
    "Nothing is curtailed, but gas replaces {mwh:.1f} MWh of diesel, which saves {saved:$,.0f}.",
    mwh=displaced,
    saved=saved,
)

# %% [markdown]
# **2.** In the example bids, let the homes move by up to 1 MW either way. Edit the DataFrame, not
# the file. What happens to their bill?

# %% tags=["solution"]
# Solution
bids = pd.read_csv(EXAMPLES / "loads.csv")
bids.loc[bids["load"] == "homes", ["lower", "upper"]] = [1, 3]
homes = flexlib.clear(read_market(EXAMPLES / "generators.csv", bids)).loads.loc["homes"]

assert homes["net_bill"] < homes["baseline_bill"]
say("It falls from {a:$.2f} to {b:$.2f}.", a=homes["baseline_bill"], b=homes["net_bill"])

# %% [markdown]
# **3.** Drivers may mind a car that is not yet full. Give the fleet a cost of shifting of
# one cent for each kWh. What is its flexibility worth then?

# %% tags=["solution"]
# Solution
easy, wary = (fleet_bills(prices, sessions.assign(shift_cost=k), CHARGER_KW) for k in (0, 10))
gross = easy["baseline_bill"] - easy["net_bill"]
net = wary["baseline_bill"] - wary["net_bill"] - wary["shift_cost"]
assert -1e-6 <= net <= gross + 1e-6
say(
    """A cent for each kWh is ten dollars for each MWh, and only a wider gap in price is worth a move.
    The saving falls from {gross:$,.2f} to {net:$,.2f}.""",
    gross=gross,
    net=net,
)
