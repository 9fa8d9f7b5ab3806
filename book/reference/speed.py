# %% [markdown]
# (speed)=
# # Speed
#
# `flexlib.clear` runs the whole mechanism in {glue:text}`paper_size` at the paper's size, and in
# {glue:text}`largest` for ten thousand loads. These figures are from one run of `make bench`.

# %% tags=["parameters", "remove-cell"]
benchmark_file = None  # a result of `make bench STORE=1`; None takes the stored one
intervals = 288  # the runs to plot

# %% tags=["remove-cell"]
import json
from pathlib import Path

import pandas as pd

from flexlib.figures import style
from flexlib.figures.notebook import quote, show, table
from flexlib.locations import DATA

stored = json.loads(Path(benchmark_file or DATA / "results" / "benchmark.json").read_text())
runs = pd.DataFrame(stored["runs"]).set_index(["intervals", "tool", "loads"]).sort_index()
ours = runs.loc[(288, "flexlib"), "seconds"]
quote(
    paper_size=f"{ours[30]:.2g} s",
    largest=f"{ours[10_000]:.2g} s",
    machine=stored["machine"],
    versions=", ".join(f"{name} {version}" for name, version in stored["versions"].items()),
)

figure, panels = style.panels(1, 2, height=3.4)
looks = {
    "flexlib": (style.RED, "o"),
    "PyPSA": (style.BLUE, "s"),
    "plain CVXPY": (style.ORANGE, "^"),
}
for axes, (column, title) in zip(
    panels, {"seconds": "Time (s)", "megabytes": "Peak memory (MB)"}.items(), strict=True
):
    for tool, measured in runs.loc[intervals, column].groupby("tool"):
        colour, marker = looks[tool]
        axes.loglog(measured.droplevel("tool"), marker=marker, color=colour, label=tool)
    axes.set(title=title, xlabel="Loads")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,g}")
        axis.set_minor_formatter("")
panels[1].set_yticks([200, 500, 1000])
style.legend(figure)
show(figure, "speed")

# %% [markdown]
# :::{glue:figure} speed
# :alt: Two log-log plots against the number of loads, one of time and one of peak memory. flexlib lies below PyPSA and plain CVXPY in both, and alone continues to ten thousand loads.
#
# Time and memory on the same markets. The peers are left out at 10,000 loads, where they would take too long
# and too much memory for a routine run.
# :::

# %% [markdown]
# These are the project's own targets. A row with "against" is a ratio of two times.

# %% tags=["remove-input"]
targets = pd.DataFrame(stored["targets"]).set_index("what").rename_axis(None)
targets["met"] = (targets["measured"] <= targets["target"]).map({True: "yes", False: "no"})
table(targets.rename(columns={"target": "target, at most"}), ".3g")

# %% tags=["remove-input"]
listed = runs.reorder_levels(["loads", "intervals", "tool"]).sort_index(
    level=["intervals", "loads"]
)
table(listed[["seconds", "megabytes", "repeats"]], {"seconds": ".3g"})

# %% [markdown]
# ## Method
#
# Each market is the built-in day with its six resources. Half the loads are flexible, each with its own noise
# and phase. The three tools do different amounts of work:
#
# - **flexlib** builds the market from arrays, solves steps 2 and 3, finds least prices, breaks ties and settles.
# - **PyPSA** with HiGHS builds and solves only the one flexible dispatch, problem (1). Fixed loads are summed. A
#   flexible load is a negative generator with `e_sum_min` and `e_sum_max`, and `io_api="direct"`.
# - **Plain CVXPY** with HiGHS solves steps 2, 3 and 5 as the paper writes them, with no rule for prices or ties.
#
# Wherever two tools solve the same problem, the benchmark checks that their costs agree. Each measurement has a
# fresh process and one thread, and starts after the imports and a small warm-up. The time is the median of the
# repeats. The memory is the process's peak, imports included. The year's sweep uses all cores.
#
# Hardware: {glue:text}`machine`. Software: {glue:text}`versions`.
#
# ## Why it is fast
#
# The CVXPY statement in {ref}`market` is the definition, and `solver="HIGHS"` or `"CLARABEL"` runs it. By default
# flexlib reaches the same answer through the problem's structure, in `flexlib/fast/`:
#
# 1. Shifting is a flow of energy between intervals and loads. Guess a price, and a minimum cut of that network
#    separates the intervals that are dearer. Bisection on the price marks out all cheapest dispatches.
# 2. The tie rule's dual has one unknown for each load and one for each interval. Newton's method solves it.
# 3. Least prices are read off the dispatch, with no further solve.
#
# Tests compare the two routes on markets full of ties. And each dispatch is checked against the optimality
# conditions before it is returned.
