# %% [markdown]
# <!-- anchor: real-grid -->
# # A year on a real grid
#
# So far all power has been traded at one place, which engineers call a *bus*. A real grid has many buses, and lines between them that can be full. Does the mechanism
# work there? We run every day of a public test system.

# %% tags=["parameters"]
date = "2020-04-15"  # the day that is run here; the year is a stored result
band = 0.1  # the share by which each load may move, up or down
network = True
ramps = True
battery = 1  # how many of the system's battery; 0 leaves it out
designs = ["paper", "standard"]  # those that are run on that day

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

import numpy as np

from flexbook.display import say, show, table
from flexbook.display.prose import not_run
from flexbook.plots.designs import bars_by_design
from flexbook.plots.real_grid import lowest_price, savings_by_day, share_by_case
from flexbook.plots.staircase import staircases
from flexbook.rts import results, tables
from flexbook.rts.market import offers, rts_day
from flexbook.rts.results import fails, kept
from flexbook.surveys.design_years import stored
from flexlib import Generator, Load, Market
from flexlib.designs import clear_each
from flexlib.extensions import Grid, Line, Network

year, sample = results.read("year"), results.sampled()
totals = results.headline().query("design in ['paper', 'standard']")
one_bus, full_grid = (results.ran(year[year["case"] == case]) for case in ("one bus", "full grid"))

# %% tags=["answer"]
# The answer
say(
    """It nearly always protects the loads, but it gives up most of the saving. Without the network, the mechanism achieves {one:.0%} of the year's possible saving. That rises to {spilt:.0%} on the days with curtailment,
    which it is meant for. With the network, to which we had to extend it ourselves, it achieves only {grid:.0%}. A looser extension saves more, but guarantees nothing.""",
    one=kept(one_bus),
    spilt=results.kept_with_curtailment(),
    grid=kept(full_grid),
)

# %% [markdown]
# ## Three hours by hand
#
# A town takes 5 MW at night, 6 MW at noon and 10 MW in the evening, and can move 3 MW either way.

# %%
units = [
    Generator("solar", cost=0, capacity=[0, 4, 0]),
    Generator("nuclear", cost=10, capacity=3),
    Generator("coal", cost=20, capacity=4),
    Generator("gas", cost=40, capacity=9),
]
town = Load("town", baseline=[5, 6, 10], lower=[2, 3, 7], upper=[8, 9, 13])
steps = clear_each(Market(units, [town]), ["paper", "standard"])

# %% tags=["prose"]
# What each saves
paper, standard = steps.values()
show(
    staircases(paper.baseline, paper.interim, ["Night", "Noon", "Evening"]),
    "The mechanism moves just 1 MWh, which fills the nuclear step at noon. It may not use the spare coal at night, although coal is cheaper than the evening's gas.",
    alt="""Three staircases. At night demand stays on the step of coal. At noon it rises by one MW to the end of the nuclear step. In the evening it falls by one MW on the step of gas.""",
)
say(
    "So the mechanism saves {paper:$.0f} of a possible {standard:$.0f}. Now add a wind farm in the hills. It offers 2 MW at night, behind a line that carries only 1 MW.",
    paper=paper.saving,
    standard=standard.saving,
)

# %%
wind = Generator("wind", cost=0, capacity=[2, 0, 0])
bus_of = {bid.name: "town" for bid in [*units, town]} | {"wind": "hills"}
hills = Grid(Network([Line("hills", "town", capacity=1)], bus_of))
with_wind = hills.clear(Market([*units, wind], [town]))
assert with_wind.saving == 0

# %% [markdown]
# When a line is full, the buses no longer share one price. Half of the wind is curtailed, so the price in the hills is zero at night. That is now the lowest price, but nobody lives
# in the hills, and so nothing shifts at all. **On a network, the lowest price is often behind a full line.**
#
# The paper has no network. It is [our reading](4-congestion.ipynb#The-mechanism-on-a-network) that demand may rise only at those buses and hours that have the lowest price of all.
#
# ## The system
#
# RTS-GMLC ([DOE/NREL/ALLIANCE, 2023](../reference/bibliography.md "rtsgmlc")) is a test system with 73 buses, drawn on the south-west of the United States. It has
# solar, wind and hydro power, 73 units that burn fuel, and data for every hour of 2020. In our stored year, each of its 51 loads may move by 10%.
#
# We run it in two ways. *One bus* is the paper's model. The *full grid* adds the lines, one battery, and *ramp limits* on how fast each unit's output may change.
# [The page on data](../reference/data-and-method.ipynb#The-test-system) says what we leave out, and checks our costs against a commercial tool.

# %%
market, grid = rts_day(date, band=band, network=network, ramps=ramps, battery=battery)
outcomes = clear_each(market, designs, grid=grid)

# %% tags=["prose"]
# The day's lowest price
paper = grid.clear(market)
when = f"{market.index[0].day} {market.index[0].month_name()}"
if network:
    show(
        lowest_price(paper.baseline),
        """When and where the price is lowest on {when}. On the left, the prices differ between buses whenever a line is full. On the right, each dot is a bus. The mechanism lets demand rise only inside the rings.""",
        alt="""On the left, the range of prices over 24 hours, which dips to its lowest for only a short time. On the right, a map of the 73 buses, coloured by price, with a ring round the few that have the lowest price, beside a full line.""",
        when=when,
    )
say(
    "On {when}, {cheap:.1%} of all the pairs of a bus and an hour have the lowest price. The mechanism saves {saved:$,.0f} of a possible {possible:$,.0f}.",
    when=when,
    cheap=paper.cheap.to_numpy().mean(),
    saved=paper.saving,
    possible=paper.baseline.cost - grid.dispatch(market).cost,
)

# %% tags=["numbers"]
# The day's accounts
table(tables.one_day(outcomes).rename_axis("in dollars"), ",.0f")

# %% [markdown]
# ## The year

# %% tags=["prose"]
# The saving on each day
show(
    savings_by_day(year),
    "What shifting could save on each day, and in red the part that the mechanism achieves. {failed}",
    alt="""Two panels over the months of 2020. The possible saving is similar in both. On one bus the
    mechanism achieves much of it on some days from autumn to spring. On the full grid it achieves a sliver.""",
    failed=not_run((year["reason"] != "").sum()),
)
say("Which part of the grid is to blame? We add the parts one at a time.")
share = tables.by_cause(sample)
show(
    share_by_case(share.rename(tables.CAUSES)),
    """What the mechanism achieves on every 15th day. This sample misses most of the year's best days, so compare the bars only with each other. {failed}""",
    alt="""Eight bars. With one thermal cost the mechanism achieves everything. The share falls with many
    price steps, hardly moves with ramps or batteries, and nearly vanishes with the lines.""",
    failed=not_run((sample["reason"] != "").sum()),
)
grid_days = sample[sample["case"] == "full grid"]
assert np.isclose(share["one cost"], 1)
assert share["one bus"] < kept(one_bus)
assert one_bus.nlargest(20, "paper_saving")["date"].isin(sample["date"]).mean() < 0.5
assert np.allclose(share[["ramps", "battery", "16 batteries"]], share["one bus"], atol=0.05)
bands = tables.by_band(sample).filter(like="full grid: kept")
say(
    """There are two causes. The first is the number of price steps. If all plants that burn fuel have the same cost, the mechanism achieves everything. With one cost for each fuel, as in the paper, it still does very well. With the units' own {steps} prices, its lowest step is narrow. The second cause is
    the lines, which confine the lowest price to a few buses. Ramp limits and batteries hardly matter.

    Is our reading of the mechanism too strict? It matters a good deal. If each load may rise in the cheapest hours of its own bus, and we drop (9a), the last bar grows to {generous:.0%}. But that gives up the guarantees, and most of the saving is still forgone.
    Our band matters less. With bands from {narrow} to {wide}, the last bar never exceeds {most:.0%}.""",
    steps=len({round(cost, 6) for steps in offers().values() for cost, _ in steps}),
    generous=kept(grid_days, "own_hours_saving"),
    narrow=bands.index[0],
    wide=bands.index[-1],
    most=bands.max(axis=None),
)

# %% [markdown]
# ## Who gains and who loses
#
# The standard market achieves the whole saving. Why not use that? The next figure shows who would get the money.
#
# On a network the operator gets some too. It buys cheaply at one end of a full line and sells dearly at the other, and that profit is called the *congestion rent*.

# %% tags=["prose"]
# The gains
parties = {"loads": "Loads", "generators": "Generators", "operator": "Congestion\nrent"}
gains = totals.loc["full grid", list(parties)].rename(columns=parties) / 1e6
show(
    bars_by_design(gains, "Gain over the year ($ million)", "+.2f"),
    "Who gains on the full grid, compared with a year in which nobody shifts.",
    alt="""Three panels of two bars. Under the mechanism the loads gain a little and the generators lose a little. In the standard market the loads lose, the generators gain nearly seven million dollars, and the rent rises.""",
)
alone, harmed = results.ran(stored("withdrawals")), full_grid[fails(full_grid, "(iv)")]
assert (totals.xs("standard", level="design")["loads"] < 0).all()
assert not alone["alone"].any()
assert set(one_bus["paper_failed"]) == {""}
say(
    """In the standard market the loads as a group **lose** by their own flexibility, and some load pays more on {days} days. This is not quite the paper's counterexample, in which a load regrets its own offer. On one bus, where they also lose together, we withdrew one load at a time in
    {trials:,.0f} trials, and it never helped that load.

    The mechanism turns the loads' loss into a gain. On one bus all of Theorem 4.3 holds on every day. On the full grid, which the theorem does not cover, a shift can fill a line and so raise a price. The surplus can then turn negative, and some load pays more on {harmed} days. Such harm is rare, but it can be
    large, as the exercise shows.""",
    days=totals.at[("full grid", "standard"), "losing_days"],
    trials=alone["loads"].sum(),
    harmed=len(harmed),
)

# %% tags=["numbers"]
# The year's accounts, on one bus too
gains = tables.who_gains(totals).rename(columns={"kept": "share of the possible saving"})
gains = gains.rename_axis(["in thousands of dollars", "design"])
table(gains, dict.fromkeys(gains, ",.0f") | {gains.columns[0]: ".1%"})
table(tables.losing_days(year, ["paper", "standard"]))

# %% [markdown]
# ## Exercise
#
# Find the day on which the mechanism costs the loads most. With `repair=True`, flexlib [cuts the shift](4-congestion.ipynb#The-repair) until no load loses. How much of the saving is left?

# %% tags=["solution"]
# Solution
day = full_grid.loc[full_grid["paper_losses"].idxmax()]
bids, wires = rts_day(day["date"])
repaired = wires.clear(bids, repair=True)
assert wires.clear(bids).surplus < 0
assert "loads" not in set(repaired.losers["side"])
say(
    """It is {day} {month}, when loads lose {losses:$,.0f} in a shift that saves {saved:$,.0f}. With the repair no load loses, but the saving is {repaired:$,.0f}.""",
    day=day["date"].day,
    month=day["date"].month_name(),
    losses=day["paper_losses"],
    saved=day["paper_saving"],
    repaired=repaired.saving,
)
