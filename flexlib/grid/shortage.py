"""Why a grid has no dispatch."""

import numpy as np

from flexlib.errors import some
from flexlib.grid.layout import Layout
from flexlib.grid.programme import Programme
from flexlib.problem import Problem
from flexlib.solving.polyhedron import ZERO


def shortage(problem: Problem, grid: Layout) -> str:
    """Why there is no dispatch: the least energy out of balance, where, and what binds."""
    relaxed, market, buses = Programme(grid, gaps=True), problem.market, grid.network.buses
    cost = relaxed.vector(short=np.where(problem.upper @ grid.loads > 0, 1, 1e3), spilt=1e3)
    point, multipliers = relaxed.cheapest(problem, cost) or (cost, cost)
    gap = (point[relaxed.at["short"]] - point[relaxed.at["spilt"]]) * relaxed.unit
    time, bus = np.unravel_index(np.abs(gap).argmax(), gap.shape)
    binds, limits = np.r_[np.abs(multipliers) > ZERO, False], []
    kinds = {"flow": "the lines' limits on", "ramp": "the ramp limits of"}
    for (name, kind), labels in zip(kinds.items(), (grid.network.labels, grid.units), strict=True):
        if names := [repr(label) for label in labels[binds[relaxed.at[name]].any(axis=0)]]:
            limits.append(f"{kind} {some(names, 5)}")
    fate = "goes unserved" if gap[time, bus] > 0 else "of must-run output has nowhere to go"
    return (
        f"demand cannot be met within {' and '.join(limits) or 'the offers that can reach it'}: "
        f"at least {np.abs(gap).sum() * market.interval_hours:.6g} MWh {fate}, for example "
        f"{abs(gap[time, bus]):.6g} MW{f' at bus {buses[bus]!r}' * (len(buses) > 1)} "
        f"in interval {market.index[time]}"
    )
