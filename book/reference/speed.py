# %% [markdown]
# <!-- anchor: speed -->
# # Speed
#
# How long does a market take to clear, on one bus and on a real grid? Every figure on this page is
# from `make bench`, and each ratio compares two times of the same run.

# %% tags=["parameters"]
benchmark_file = None  # a result of the benchmark; None takes the stored one
intervals = 288  # the runs to plot

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

import json
from pathlib import Path

import numpy as np
import pandas as pd

from flexbook.display import say, show, table
from flexlib import InputError
from flexlib.figures import style
from flexlib.inputs.locations import DATA

stored = json.loads(Path(benchmark_file or DATA / "results" / "benchmark.json").read_text("utf-8"))
runs = pd.DataFrame(stored["runs"]).set_index(["intervals", "tool", "loads"]).sort_index()
if intervals not in (timed := runs.index.unique("intervals").tolist()):
    raise InputError(f"intervals must be one of {timed}, not {intervals!r}")
targets = pd.DataFrame(stored["targets"]).set_index("what").rename_axis(None)
missed = targets.index[targets["measured"] > targets["target"]]

# %% tags=["answer"]
# The answer
ours = runs.loc[(288, "flexlib"), "seconds"]
say(
    """`flexlib.clear` runs the whole mechanism in {paper:.2g} s at the paper's size, and in
    {largest:.2g} s for ten thousand loads. The run meets {met} of the project's {targets}
    [targets](#Targets).{misses}""",
    paper=ours[30],
    largest=ours[10_000],
    met=len(targets) - len(missed),
    targets=len(targets),
    misses="".join(f" It misses “{what}”." for what in missed),
)

# %% [markdown]
# ## One bus

# %% tags=["prose"]
# Time and memory against the number of loads
figure, panels = style.panels(1, 2, height=3.4)
looks = {
    "flexlib": (style.RED, "o"),
    "PyPSA": (style.BLUE, "s"),
    "plain CVXPY": (style.ORANGE, "^"),
}
titles = {"seconds": "Time (s)", "megabytes": "Peak memory (MB)"}
for axes, (column, title) in zip(panels, titles.items(), strict=True):
    for tool, measured in runs.loc[intervals, column].groupby("tool"):
        colour, marker = looks[tool]
        axes.loglog(measured.droplevel("tool"), marker=marker, color=colour, label=tool)
    axes.set(title=title, xlabel="Loads")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,g}")
        axis.set_minor_formatter("")
panels[1].set_yticks([200, 500, 1000])
style.legend(figure)
show(
    figure,
    """Time and memory on the same markets of {intervals:,.0f} intervals. The peers are left out of
    the largest markets, where they would take too long and too much memory for a routine run.""",
    alt="""Two log-log plots against the number of loads, one of time and one of peak memory, with
    a line for each tool that was timed.""",
    intervals=intervals,
)
listed = runs.reorder_levels(["loads", "intervals", "tool"])
table(listed.sort_index(level=["intervals", "loads"])[[*titles, "repeats"]], {"seconds": ".3g"})

# %% [markdown]
# ## Real grids
#
# flexlib converts a PyPSA network with `from_pypsa` and clears it by two-settlement, with its rules
# for prices and ties. PyPSA solves the same two dispatches: with fixed loads, and with loads that
# may move by ±10 %. The *ratio* is flexlib's time over PyPSA's. [The method](#Method) describes each grid.


# %% tags=["prose"]
# flexlib against PyPSA on each grid
def against_pypsa(rows):
    """A row for each grid."""
    both = pd.DataFrame(rows).pivot(index="grid", columns="tool")
    seconds, megabytes = both["seconds"].astype(float), both["megabytes"]
    columns = {
        "ratio": seconds["flexlib"] / seconds["PyPSA"],
        "flexlib (s)": seconds["flexlib"],
        "PyPSA (s)": seconds["PyPSA"],
        "flexlib (MB)": megabytes["flexlib"],
        "PyPSA (MB)": megabytes["PyPSA"],
        "buses": both["buses", "flexlib"],
    }
    formats = {"ratio": ".2f", "flexlib (s)": ".3g", "PyPSA (s)": ".3g"}
    formats |= {"flexlib (MB)": ",.0f", "PyPSA (MB)": ",.0f"}
    table(pd.DataFrame(columns).sort_values("buses"), formats)


if "grids" in stored:
    against_pypsa(stored["grids"])
else:
    say("This run timed no grid.")
if designs := stored.get("designs"):
    say(
        """Sixteen rounds need 17 dispatches, and two-settlement needs two. On the day of RTS-GMLC,
        from the market and the grid to the outcome, they take {rounds:.2f} s and {two:.2f} s.""",
        rounds=designs["rounds"],
        two=designs["two-settlement"],
    )

# %% [markdown]
# ### Quadratic costs
#
# Here each generator's marginal cost rises by a fifth on the way to its full output. HiGHS is slow on
# such problems, so PyPSA builds its model and we hand that to the solver Clarabel. The columns for
# PyPSA count both steps, which give the two costs to about six digits. flexlib goes on to an exact
# optimum and applies its rules. Most of its lead is gone here.

# %% tags=["prose"]
# The same with quadratic costs
if "quadratic" in stored:
    against_pypsa(stored["quadratic"])
else:
    say("This run timed no quadratic costs.")

# %% [markdown]
# ### Larger and harder grids
#
# Time depends less on the number of buses than on how many lines are full. In a chain of copies of
# RTS-GMLC few are. In the seeded windy grids, a third of the lines carry only 20 MW.

# %% tags=["prose"]
# Growth, and what goes amiss on seeded grids
if "growth" in stored:
    chains = pd.DataFrame(stored["growth"]).set_index("buses")
    hard = pd.DataFrame(stored["hard grids"]).set_index("grids")
    say(
        """From {few:,.0f} to {many:,.0f} buses of the chain, two-settlement takes {growth:.0f} times
        as long.""",
        few=chains.index[1],
        many=chains.index[-1],
        growth=chains["seconds"].iloc[-1] / chains["seconds"].iloc[1],
    )
    table(chains, {"seconds": ".3g", "megabytes": ",.0f"})
    say(
        """The seeded grids are full of ties, among which flexlib chooses by
        [two rules](grid.md#Two-rules). Of {runs:,.0f} runs, {failed:.0f} gave no result,
        {noted:.0f} gave an optimum with a note that it is *not by the rules*, and {moved:.0f}
        gave another answer in another order of the bids, lines and buses. Times are medians.""",
        runs=hard["runs"].sum(),
        failed=hard["failed"].sum(),
        noted=hard["not by the rules"].sum(),
        moved=hard["depends on the order"].sum(),
    )
    table(hard[["seconds", "runs", "not by the rules"]], {"seconds": ".3g"})
else:
    say("This run timed no larger grids.")

# %% tags=["prose"]
# Seeded windy grids against PyPSA
if "windy grids" in stored:
    windy = pd.DataFrame(stored["windy grids"]).set_index("buses")
    ratios = (windy["flexlib"] / windy["PyPSA"]).groupby("buses")
    say(
        """One grid can be lucky, so here is flexlib's time over PyPSA's on {seeds:.0f} windy grids of each
        size. PyPSA's solver found no optimum on {lost:.0f} of the {grids:.0f}, and those have no ratio.""",
        seeds=ratios.size().max(),
        lost=windy["PyPSA"].isna().sum(),
        grids=len(windy),
    )
    table(ratios.agg(median="median", least="min", greatest="max", grids="count"))

# %% tags=["prose"]
# The same on real grids
if stored.get("scaled grids"):
    scaled = pd.DataFrame(stored["scaled grids"]).set_index("grids")
    say(
        """Real grids can be harder, since two full lines may set almost the same limit. We scale
        their demand down and up, and let loads move by 10% or 30%. Of {runs:.0f} runs,
        {failed:.0f} gave no result, and {noted:.0f} gave an optimum with that note.""",
        runs=scaled["runs"].sum(),
        failed=scaled["failed"].sum(),
        noted=scaled["not by the rules"].sum(),
    )
    table(scaled[["seconds", "runs", "not by the rules"]], {"seconds": ".3g"})

# %% [markdown]
# ## Charging sessions
#
# A month of hours, with sessions drawn from [the fit](../beyond/10-real-loads.ipynb) and scaled up
# to a million cars a day on the built-in day's supply. flexlib goes from the table of sessions to
# `compare` of the paper's mechanism and two-settlement. PyPSA is handed the market, and solves the
# baseline and [problem (1)](../02-market.ipynb#The-dispatch). As a negative generator, a session has a variable there in every hour,
# plugged in or not. A model with one component for each charger would be smaller; we did not try one.

# %% tags=["prose"]
# flexlib against PyPSA on charging sessions
if "sessions" in stored:
    fleets = pd.DataFrame(stored["sessions"]).pivot(index="sessions", columns="tool")
    units = {"seconds": "s", "megabytes": "MB"}
    fleets = fleets[list(units)]
    fleets.columns = [f"{tool} ({units[measure]})" for measure, tool in fleets.columns]
    table(fleets, {"flexlib (MB)": ",.0f", "PyPSA (MB)": ",.0f"})
else:
    say("This run timed no charging sessions.")
if years := stored.get("fleet years"):
    say(
        """At given prices a fleet needs no market. With files of {sessions:,.0f} sessions and a year of
        quarter-hours, that whole chapter runs in {seconds:.0f} s and {megabytes:,.0f} MB.""",
        **years[-1],
    )

# %% [markdown]
# ## Real bids
#
# flexlib starts from the table of orders of [the fitted day at the floor](../10b-real-bids.ipynb), and compares and verifies all six designs.
# PyPSA is handed the built market, and solves only its two dispatches.

# %% tags=["prose"]
# A day of real bids
if "orders" in stored:
    columns = {"seconds": "time (s)", "megabytes": "peak memory (MB)", "steps": "steps of supply"}
    day = pd.DataFrame(stored["orders"]).set_index("tool")
    table(day[list(columns)].rename(columns=columns), {"time (s)": ".3g"})
else:
    say("This run timed no real bids.")

# %% [markdown]
# ## A limit on delay
#
# Here the case study's loads may put off their energy by only a few hours, which is
# [an added constraint](../beyond/0-own-design.ipynb#A-constraint-of-your-own). The table has the seconds
# to clear the market under the paper's mechanism, and to verify the outcome. A limit of one hour binds.
# A limit of four hours does not, so that most of its time goes into reading the constraint.

# %% tags=["prose"]
# Seconds with a limit on delay
if "delays" in stored:
    delays = pd.DataFrame(stored["delays"]).rename(columns={"delay": "delay (hours)"})
    table(delays.set_index(["delay (hours)", "loads"]), ".3g")
else:
    say("This run timed no limit on delay.")

# %% [markdown]
# ## The search for a counterexample
#
# We ask `find_counterexample` for each failure that [the table of guarantees](../beyond/6-guarantees.ipynb) records,
# in the five settings that it covers. We also ask it for the three lies under the paper's mechanism. And we hand it
# designs that we broke on purpose, so that a load loses only in a rare market, such as one in which it moves exactly
# 7 MWh. The times include the shrinking, and our target is ten seconds for the usual case.

# %% tags=["prose"]
# What the search finds, and how soon
searches = pd.read_csv(DATA / "results" / "benchmark-search.csv")
proved, failing = searches[searches["proved"]], searches[~searches["proved"]]
say(
    """It finds {found} of these {failures} failures, in a median of {median:.1f} s. It takes over ten seconds
    for {slow} of them, and {most:.0f} s at worst. On the table's proved cells it tried {tried:,.0f} markets in all,
    and found {wrong} failures.""",
    found=failing["found"].sum(),
    failures=len(failing),
    median=failing["seconds"].median(),
    slow=(failing["seconds"] > 10).sum(),
    most=failing["seconds"].max(),
    tried=proved["tried"].sum(),
    wrong=proved["found"].sum(),
)
columns = {
    "failures found": ("found", "sum"),
    "median (s)": ("seconds", "median"),
    "longest (s)": ("seconds", "max"),
    "most markets tried": ("tried", "max"),
}
table(
    failing.groupby("setting", sort=False).agg(**columns),
    {"median (s)": ".1f", "longest (s)": ".0f"},
)

# %% [markdown]
# ## The command line

# %% tags=["prose"]
# flexlib clear against pandas
if command := stored.get("command"):
    say(
        """`flexlib clear` takes {ours:.1f} s for {loads:,.0f} loads and 288 intervals, from the
        start of Python to the last figure. pandas needs {theirs:.1f} s to read the loads' table and
        write it once.""",
        ours=command["flexlib clear"],
        loads=command["loads"],
        theirs=command["pandas"],
    )
else:
    say("This run did not time `flexlib clear`.")

# %% [markdown]
# ## Targets
#
# These are the project's own. A row with "against" is a ratio of two times.

# %% tags=["prose"]
# The targets
targets["met"] = np.where(targets.index.isin(missed), "no", "yes")
table(targets.rename(columns={"target": "target, at most"}), ".3g")

# %% [markdown]
# ## Method
#
# Each market on one bus is the built-in day with its six resources. Half the loads are flexible,
# each with its own noise and phase. The three tools do different amounts of work:
#
# - **flexlib** builds the market from arrays, solves steps 2 and 3, finds least prices, breaks ties
#   and settles.
# - **PyPSA** with HiGHS builds and solves only the one flexible dispatch, problem (1). Fixed loads
#   are summed. A flexible load is a negative generator with `e_sum_min` and `e_sum_max`, and
#   `io_api="direct"`.
# - **Plain CVXPY** with HiGHS solves steps 2, 3 and 5 as the paper writes them, with no rule for
#   prices or ties.
#
# On a grid, both tools start from a PyPSA network in memory, and PyPSA's loads move in the same way.
# PyPSA leaves the choice of method to HiGHS, which takes the simplex.
#
# - **RTS-GMLC** is 15 April 2020 as in [the chapter on a real grid](../beyond/7-real-grid.ipynb),
#   with lines, ramps and the battery. In PyPSA a stepped offer is a piecewise `marginal_cost`.
# - **RTS-GMLC × 10** is a chain of ten copies, each with the demand and weather of another day. Two
#   lines of 500 MW join each copy to the next.
# - **Windy grid** is made up: 200 buses, each with free wind, gas with a ramp limit and a peaker, and
#   three batteries. The seeded windy grids, in `tools/seeded_grids.py`, are of the same kind. In the
#   small seeded grids, offers run from a tenth of a cent to ten thousand dollars.
# - **PyPSA-Eur** is a solved network of 48 hours with links and dams, at its optimal capacities:
#   `elec_s_20_ec_lv1_1H.nc` from the repository slvstr1/pypsa-eur. It states no licence and is not
#   part of this project. It is looked for as `networks/pypsa-eur-68.nc`, as the next one is.
# - **SciGRID-DE** is PyPSA's example of Germany's grid for one day, with pumped storage (PyPSA's
#   contributors, from SciGRID; CC BY 4.0). It is not part of this project. The benchmark and the
#   tests look for it as `networks/scigrid-de.nc`, beside the folder of measured days.
#
# The bids for `flexlib clear` are those that `flexlib study` writes, with loads rounded to a kW.
#
# Wherever two tools solve the same problem, the benchmark checks that their costs agree. Each
# measurement has a fresh process and one thread. Except for a command, it starts after the imports
# and a warm-up. The time is the median of up to five repeats. The memory is the process's peak,
# imports included. The year's sweep uses all cores. The seeded and the scaled grids run once
# each, while a timer notes how long a signal such as Ctrl-C has to wait.

# %% tags=["prose"]
# The machine
say(
    "Hardware: {machine}. Software: {versions}.",
    machine=stored["machine"],
    versions=", ".join(f"{name} {version}" for name, version in stored["versions"].items()),
)

# %% [markdown]
# ## Why it is fast
#
# The CVXPY statement of [the market](../02-market.ipynb) is the definition, and `solver="HIGHS"` or
# `"CLARABEL"` runs it. By default flexlib reaches the same answer through the problem's structure,
# in `flexlib/solving/`:
#
# 1. Shifting is a flow of energy between intervals and loads. Guess a price, and a minimum cut of
#    that network separates the intervals that are dearer. Bisection on the price marks out all
#    cheapest dispatches.
# 2. The tie rule's dual has one unknown for each load and one for each interval. Newton's method
#    solves it, over only the cells in which a load is still free to move.
# 3. Least prices are read off the dispatch, with no further solve.
#
# Where loads bid a cost of shifting, a linear programme over the cells with room replaces step 1.
#
# Tests compare the two routes on markets full of ties. And each dispatch is checked against the
# optimality conditions before it is returned.
#
# On a grid the constraints are one sparse matrix, built once. HiGHS starts each dispatch from where
# the last one ended, and a line's limit joins the problem only in intervals in which it is nearly
# reached. HiGHS's basis then shows which outputs and prices are tied, so the two rules need only small
# quadratic programmes, which Clarabel solves. With quadratic costs it is given just the variables
# that the simplex method finds worth moving. Where a great many lines are full, an interior-point method
# first solves the flexible dispatch with the buses' angles as variables, and the simplex starts from there.
# That attempt is given up if it stalls.
