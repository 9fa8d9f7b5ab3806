"""Why a grid has no dispatch."""

import numpy as np
import pandas as pd

from flexlib.errors import some
from flexlib.grid.layout import Layout
from flexlib.inputs.profiles import Array, Mask
from flexlib.problem import Problem
from flexlib.solving.sparse.polyhedron import ZERO
from flexlib.solving.sparse.programme import Programme

LAST_RESORT = 1e3  # the cost of spilling, or of falling short where no load is, against 1 at a load


def shortage(problem: Problem, grid: Layout) -> str:
    """Let any bus go short or spill, find the least that it takes, and say where and what binds."""
    relaxed = Programme(grid, gaps=True)
    has_load = problem.upper @ grid.loads > 0
    cost = relaxed.vector(short=np.where(has_load, 1, LAST_RESORT), spilt=LAST_RESORT)
    found = relaxed.cheapest(problem, cost)
    if found is None:
        return _contradiction(relaxed, problem, grid)
    gap = found.point[relaxed.at["short"]] - found.point[relaxed.at["spilt"]]
    if np.abs(gap).max() < 1e-3 * ZERO:
        return "the cost has no floor: give a capacity to all that is paid to run"
    return _imbalance(relaxed, grid, gap * relaxed.unit, np.abs(found.multipliers) > ZERO)


def _imbalance(relaxed: Programme, grid: Layout, gap: Array, binding: Mask) -> str:
    """``gap`` has the MW that are missing in each interval at each bus, or are left over."""
    market = grid.market
    kinds = {
        "the lines' limits on": _among(relaxed, "flow", grid.network.labels, binding),
        "the ramp limits of": _among(relaxed, "ramp", grid.units, binding),
    }
    for links in (part for part in grid.devices if part.side == "links"):
        full = _marked(relaxed, "sent", binding) | _marked(relaxed, "delivered", binding)
        kinds["the links' limits on"] = some(map(repr, links.names[full.any(axis=0)]), 5)
    limits = " and ".join(f"{kind} {names}" for kind, names in kinds.items() if names)
    interval, bus = np.unravel_index(np.abs(gap).argmax(), gap.shape)
    worst = gap[interval, bus]
    fate = "goes unserved" if worst > 0 else "of must-run output has nowhere to go"
    place = f" at bus {grid.network.buses[bus]!r}" if len(grid.network.buses) > 1 else ""
    return (
        f"demand cannot be met within {limits or 'the offers that can reach it'}: "
        f"at least {np.abs(gap).sum() * market.interval_hours:.6g} MWh {fate}, for example "
        f"{abs(worst):.6g} MW{place} in interval {market.index[interval]}"
    )


def _contradiction(relaxed: Programme, problem: Problem, grid: Layout) -> str:
    """Limits that no balance at the buses could satisfy."""
    clashing = relaxed.simplex.conflict(relaxed.feasible(problem))
    if lines := _among(relaxed, "flow", grid.network.labels, clashing):
        interval = problem.market.index[_marked(relaxed, "flow", clashing).any(axis=1).argmax()]
        return (
            f"the lines {lines} cannot keep within their capacities in interval {interval}, "
            "whatever is dispatched: a phase shift drives more than that round their loop"
        )
    for part in grid.devices:
        for variable in part.variables:
            if names := _among(relaxed, variable, part.names, clashing):
                return f"{part.side} {names}: no schedule keeps within its own limits"
    added = some(constraint.name for constraint in problem.constraints)
    return f"no dispatch keeps the bids' own limits together with {added or 'those of the grid'}"


def _marked(relaxed: Programme, name: str, rows: Mask) -> Mask:
    """Whether each of the limits called ``name`` is among the marked ``rows``."""
    return np.append(rows, False)[relaxed.at[name]]  # a limit without a row points to the last


def _among(relaxed: Programme, name: str, labels: pd.Index, rows: Mask) -> str:
    """The ``labels`` of those whose limit called ``name`` is marked in some interval."""
    return some(map(repr, labels[_marked(relaxed, name, rows).any(axis=0)]), 5)
