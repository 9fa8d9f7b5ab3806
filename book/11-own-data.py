# %% [markdown]
# (own-data)=
# # Your day, your market, your bids
#
# What would the mechanism do on your grid? One command runs the case study on a file of generation
# by fuel, as you downloaded it, and another clears your own bids. This chapter tries both on small
# invented files, then turns to South Australia. None of it is in the paper. {ref}`files` and
# {ref}`command-line` have every rule and option.

# %% tags=["parameters"]
measured_file = None  # CSV or xlsx of generation by fuel; None takes island.csv
date = None  # which day, if the file holds several
scenario = None  # a name or a file; None takes scenario.toml, or "stated" for your file
generators_file = None  # your bids: give both files, or neither
loads_file = None

# %% tags=["hide-cell"]
import io
import shlex
import shutil
import tempfile
import textwrap
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import replace

import numpy as np
import pandas as pd

import flexlib
from flexlib.cli import main
from flexlib.figures import figure2, style
from flexlib.figures.notebook import quote, show, table
from flexlib.locations import DATA
from flexlib.readers import read_days, read_market
from flexlib.study import load_scenario, measures, read_day, run_study

examples = DATA / "examples"


def say(*lines):
    for line in lines:
        print(textwrap.fill(line, 80, subsequent_indent="    "))


def head(name, lines=None):
    print(*(examples / name).read_text(encoding="utf-8").splitlines()[:lines], sep="\n")


def shell(command):
    """Run a flexlib command in a copy of the examples folder, and show what it prints."""
    with tempfile.TemporaryDirectory() as folder, io.StringIO() as printed:
        shutil.copytree(examples, folder, dirs_exist_ok=True)
        with chdir(folder), redirect_stdout(printed), redirect_stderr(printed):
            status = main(shlex.split(command)[1:])
        say(f"$ {command}", *printed.getvalue().splitlines())
    return status


# %% [markdown]
# ## Your bids
#
# Bids are two tables. Generators give a cost in \$/MWh and a capacity in MW; a row without a time
# holds for every interval. Loads give a baseline and bounds in MW; blank bounds mean that the load
# is inflexible. These are `generators.csv` and `loads.csv` in the project's `data/examples`:

# %% tags=["hide-input"]
head("generators.csv")
print()
head("loads.csv")

# %% [markdown]
# This is the market that {ref}`the chapter on the mechanism <mechanism>` works by hand. From a
# terminal, it is cleared by
#
# ```console
# $ flexlib clear --generators generators.csv --loads loads.csv --out results
# ```
#
# In Python, `read_market` takes the same files, or two DataFrames with the same columns.

# %%
generators = generators_file or examples / "generators.csv"
loads = loads_file or examples / "loads.csv"

cleared = flexlib.clear(read_market(generators, loads, on_note=say))
assert flexlib.verify(cleared)["verdict"].eq("holds").all()

# %% tags=["hide-input"]
if not (generators_file or loads_file):
    assert np.allclose(cleared.loads["net_bill"], [-115, 95, 200])
bills = cleared.loads.rename(columns=lambda name: name.replace("_", " "))
bills = bills.rename(columns={"energy shifted": "shifted (MWh)"})
table(bills, dict.fromkeys(bills.columns[:-1], "$,.2f"))

# %% [markdown]
# Bids are never filled in. A participant that lacks a row for some interval is an error, so a
# bound that you gave for one hour cannot spread to the others.
#
# ## Your day
#
# A day is a table of time and resources, in MW, at any even step. `island.csv` begins like this:

# %% tags=["hide-input"]
head("island.csv", 4)

# %% [markdown]
# As in §5.1 of the paper, demand is the sum of the resources. Solar and wind become one resource,
# renewables. Each other resource may run up to its maximum of the day. What the file cannot say,
# such as costs and how flexible the loads are, comes from a *scenario*. A scenario file needs only
# what differs from `stated`, the book's reading of §5.1. This is `scenario.toml`:

# %% tags=["hide-input"]
head("scenario.toml")

# %% [markdown]
# One command then writes Table 1, Figures 2 and 3, prices, dispatch and bills, and checks the
# paper's guarantees on the result. Each setting also has a flag, such as `--cost gas=85`.

# %% tags=["hide-input"]
assert shell("flexlib study island.csv --scenario scenario.toml --out island") == 0

# %% [markdown]
# :::{admonition} Two defaults suit the paper and probably not you
# The shipped costs are assumptions that leave out fuel, so give your own before you quote a sum of
# money. And the paper multiplies renewables by 2.2, so that they exceed demand at noon. For
# your grid as it is, add `--renewable-scale 1`.
# :::
#
# The same in Python:

# %%
day = read_day(measured_file or examples / "island.csv", date)
usual = "stated" if measured_file else examples / "scenario.toml"
settings = load_scenario(scenario or usual)
outcome = run_study(day, settings)
say(*day.notes, *outcome.notes)

# %% tags=["hide-input"]
totals = outcome.table().rename(index=lambda name: name.replace("_", " "))
totals = totals.rename(columns={"change_percent": "change (%)"})
table(totals, {"baseline": "$,.0f", "flexible": "$,.0f", "change (%)": "+.1f"})

# %% tags=["remove-cell"]
show(figure2(outcome), "own-day")
assert flexlib.verify(outcome)["verdict"].eq("holds").all()
quote(
    own_scale=settings.renewable_scale,
    own_before=(measures.curtailed_energy(outcome.baseline), ",.0f"),
    own_after=(measures.curtailed_energy(outcome.interim), ",.0f"),
)

# %% [markdown]
# :::{glue:figure} own-day
# :alt: Three panels over the day. Generation is stacked by resource at the baseline and with flexibility, with unused renewable output hatched. The third panel shows one load moving within its band.
#
# The paper's Figure 2 for this day, with renewables multiplied by {glue:text}`own_scale`. Moving
# demand (red) takes curtailment from {glue:text}`own_before` MWh to {glue:text}`own_after` MWh.
# :::
#
# To draw it for your file, rerun this chapter or {ref}`the case study <case-study>` with one
# parameter:
#
# ```console
# $ papermill book/11-own-data.ipynb mine.ipynb -p measured_file my-day.csv
# ```
#
# ## Files as they come
#
# Real files are less tidy. `three-days.csv` has a title, semicolons, decimal commas, a battery, a
# total and a price. One row is missing, and on the third day the gas meter fails.

# %% tags=["hide-input"]
head("three-days.csv", 5)

# %% [markdown]
# The reader splits it into days. It says what it changed, and refuses what it cannot mend.

# %%
first, second, third = read_days(examples / "three-days.csv")
say(*second.notes, "", third.reason)

# %% tags=["remove-cell"]
assert (len(second.generation), second.interval_hours) == (48, 0.5)
assert list(second.generation) == ["renewables", "large hydro", "natural gas"]

# %% [markdown]
# `flexlib study` takes one of the days with `--date`. `flexlib sweep` runs them all, and gives a
# refused day a row that says why.
#
# The last note is the one rule for **storage and exports: they do not bid**. Demand is what the
# generators and imports supplied. So energy that charged a battery or left the region counts as
# demand, and what a battery gave back is left out. That matters little on the paper's day, but
# read the note on yours: where it reports a large share, batteries already do part of the shifting
# that the study offers to loads.
#
# ## South Australia, unscaled
#
# The paper's introduction names South Australia as a place where renewables have already exceeded
# demand. So what does the mechanism do there, with no scaling? We ran it on the
# {glue:text}`sa_days` whole days in two weekly downloads from OpenNEM, with the `stated` scenario
# and a renewable scale of 1. Each day is cleared twice: *as read*, and with exports taken out of
# demand. *Spare* output is renewable output that the cleared market does not use. The table adds up
# the days in `data/results/south-australia.csv`.

# %% tags=["remove-cell"]
stored = pd.read_csv(DATA / "results" / "south-australia.csv", parse_dates=["date"])
stored["week"] = stored["date"].dt.strftime("%b %Y")
sums = stored.drop(columns=["date", "input_digest"]).groupby(["week", "case"]).sum()
sums["saving"] = 1 - sums["flexible_cost"] / sums["baseline_cost"]
read, local = (sums.loc[("Nov 2023", case)] for case in ("as read", "no exports"))
by_day = stored[stored["case"] == "no exports"].set_index("date")

assert not stored["checks_failed"].any()
assert not stored.loc[stored["case"] == "as read", "baseline_spare_mwh"].any()
costs = load_scenario("stated").costs
per_mwh = (read["baseline_cost"] - read["flexible_cost"]) / read["shifted_mwh"]
assert np.isclose(per_mwh, costs["imports"] - costs["natural gas"], rtol=0.01)
assert read["saving"] < 0.01 < 0.1 < local["saving"]
assert sums.loc[("Dec 2019", "no exports"), "saving"] < local["saving"] / 5
assert (by_day.loc["2023", "baseline_spare_mwh"] > 0).all()
assert (by_day.loc["2019", "baseline_spare_mwh"] > 0).sum() == 1
fullest = by_day.loc[by_day["baseline_spare_mwh"].idxmax()]
assert fullest["renewables_mwh"] > fullest["demand_mwh"]
assert fullest["flexible_spare_mwh"] > fullest["baseline_spare_mwh"] / 2
quote(
    sa_days=len(by_day),
    sa_negative=(read["negative_price_hours"], ".0f"),
    sa_hours=24 * len(by_day.loc["2023"]),
    sa_exports=(read["exports_mwh"] / read["demand_mwh"], ".0%"),
    sa_saving_read=(read["saving"], ".1%"),
    sa_saving_local=(local["saving"], ".0%"),
    sa_spare=(local["baseline_spare_mwh"], ",.0f"),
    sa_absorbed=(1 - local["flexible_spare_mwh"] / local["baseline_spare_mwh"], ".0%"),
    sa_fullest=f"{fullest.name.day} {fullest.name:%B %Y}",
)

# %% tags=["hide-input"]
shown = {
    "renewable share": sums["renewables_mwh"] / sums["demand_mwh"],
    "spare MWh before": sums["baseline_spare_mwh"],
    "after": sums["flexible_spare_mwh"],
    "shifted MWh": sums["shifted_mwh"],
    "cost saved": sums["saving"],
}
formats = dict.fromkeys(shown, ",.0f") | {"renewable share": ".0%", "cost saved": ".1%"}
table(pd.DataFrame(shown).rename(index=lambda label: label.replace(" ", "\xa0")), formats)

# %% [markdown]
# **As read, the mechanism finds almost nothing.** Over the days of 2023 it saves
# {glue:text}`sa_saving_read` of generation cost, by moving demand from imports to gas. Yet the
# oversupply was real: the market price was negative for {glue:text}`sa_negative` of
# {glue:text}`sa_hours` hours, and {glue:text}`sa_exports` of the supply was exported. The cause is
# the data. A file of generation records output *after* curtailment, and demand is the sum of that
# output, so unscaled renewables can never exceed it.
#
# **Without exports, the oversupply shows.** The rows *no exports* clear each day as if nobody
# outside the state had wanted that energy. Then {glue:text}`sa_spare` MWh of renewable output
# is spare on the same days. Flexible loads take up {glue:text}`sa_absorbed` of it, and cost falls by
# {glue:text}`sa_saving_local`.

# %% tags=["remove-cell"]
figure, axes = style.panels(1, 2, height=3.3, sharey=True)
for panel, (week, days) in zip(axes, by_day.groupby("week"), strict=True):
    at = days.index.day.to_numpy()
    for side, label, shift, colour in (
        ("baseline", "at the baseline", -0.2, style.BASELINE),
        ("flexible", "with flexibility", 0.2, style.MECHANISM),
    ):
        panel.bar(at + shift, days[f"{side}_spare_mwh"] / 1000, 0.38, color=colour, label=label)
    panel.set(title=week, xlabel="Day of the month", xticks=at)
axes[0].set(ylabel="Spare renewable output (GWh)")
style.legend(figure)
show(figure, "south-australia")

# %% [markdown]
# :::{glue:figure} south-australia
# :alt: Pairs of bars for six days of December 2019 and six of November 2023. In 2019 one day has spare renewable output, and flexibility takes up nearly all of it. In 2023 every day has some, and on the last day most of it remains.
#
# South Australia without exports. One day of the 2019 week has spare renewable output, and every
# day of the 2023 week. On {glue:text}`sa_fullest` renewables exceed the whole day's demand, and
# most of the spare output remains: there is little other generation left to displace.
# :::
#
# Read these as illustrations. Two weeks are not a trend, the costs are the book's assumptions and
# not Australia's, and exports had a value that the second reading ignores. Output that was
# curtailed is in neither reading. If you know what was *available*, give it as the capacity of a
# generator in `flexlib clear`. Every study writes its bids in that layout, ready to edit.
#
# ## Exercises
#
# **1.** The island's scenario doubles renewables. How much is curtailed at a scale of 1, and does
# the mechanism save anything then?

# %% tags=["hide-cell", "solution"]
island, doubled = read_day(examples / "island.csv"), load_scenario(examples / "scenario.toml")
unscaled = run_study(island, replace(doubled, renewable_scale=1))
saved = unscaled.baseline.cost - unscaled.interim.cost
displaced = (unscaled.baseline.generation - unscaled.interim.generation)["oil"].sum()

assert measures.curtailed_energy(unscaled.baseline) == 0
assert np.isclose(saved, displaced * (240 - 85))
say(f"Nothing is curtailed, but gas replaces {displaced:.1f} MWh of diesel: ${saved:,.0f} saved.")

# %% [markdown]
# **2.** In the example bids, let the homes move by up to 1 MW either way. Edit the DataFrame, not
# the file. What happens to their bill?

# %% tags=["hide-cell", "solution"]
bids = pd.read_csv(examples / "loads.csv")
bids.loc[bids["load"] == "homes", ["lower", "upper"]] = [1, 3]
homes = flexlib.clear(read_market(examples / "generators.csv", bids)).loads.loc["homes"]

assert homes["net_bill"] < homes["baseline_bill"]
say(f"It falls from ${homes['baseline_bill']:.2f} to ${homes['net_bill']:.2f}.")
