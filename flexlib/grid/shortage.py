"""Why a grid has no dispatch."""

import numpy as np
import pandas as pd

from flexlib.errors import some
from flexlib.grid.layout import Layout
from flexlib.inputs.profiles import Array, Mask
from flexlib.problem import Problem
from flexlib.solving.sparse.polyhedron import ZERO
from flexlib.solving.sparse.programme import Programme
from flexlib.solving.sparse.simplex import Vertex

LAST_RESORT = 1e3  # the cost of spilling, or of falling short where no load is, against 1 at a load
BLAMELESS = 1e-6  # as a share of that cost
LIMITS_OF = {"links": "the links' limits on", "storage": "the limits of storage"}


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

    amount = _imbalance(grid, gap * relaxed.unit)
    limits = _limits(relaxed, grid, found)
    blame = _blame(relaxed, grid, found) / (cost @ found.point)
    culprits = some(blame[blame > BLAMELESS].sort_values(ascending=False).index, 5)
    if blame[blame > BLAMELESS].sum() > 1 - BLAMELESS:
        within = f" within {limits}" if limits else ""
        return f"the grid cannot balance what {culprits} must give or take{within}: {amount}"
    also = f". What {culprits} must give or take adds to that" if culprits else ""
    return f"demand cannot be met within {limits or 'the offers that can reach it'}: {amount}{also}"


def _imbalance(grid: Layout, gap: Array) -> str:
    """``gap`` has the MW that are missing in each interval at each bus, or are left over."""
    market = grid.market
    interval, bus = np.unravel_index(np.abs(gap).argmax(), gap.shape)
    worst = gap[interval, bus]
    fate = "goes unserved" if worst > 0 else "of must-run output has nowhere to go"
    place = f" at bus {grid.network.buses[bus]!r}" if len(grid.network.buses) > 1 else ""
    return (
        f"at least {np.abs(gap).sum() * market.interval_hours:.6g} MWh {fate}, for example "
        f"{abs(worst):.6g} MW{place} in interval {market.index[interval]}"
    )


def _blame(relaxed: Programme, grid: Layout, found: Vertex) -> pd.Series:
    """What each generator, store and link adds to the cost of the gaps.

    The duals price power by how much it would close the gaps, and each party earns the most that
    it can at those prices. One that may stand idle never loses. So a loss is forced on it by its
    own limits, and by duality the parties' losses add up to the cost of the gaps.
    """
    price = found.multipliers[relaxed.size :] @ relaxed.by_place[relaxed.size :]
    loss = -(price @ relaxed.injection) * found.point
    by_unit = loss[relaxed.at["generation"]].sum(axis=0) @ grid.steps
    blame = dict(zip((f"generator {name!r}" for name in grid.units), by_unit, strict=True))
    for part in grid.devices:
        by_device = np.sum([loss[relaxed.at[name]] for name in part.variables], axis=(0, 1))
        labels = (f"{part.names.name} {name!r}" for name in part.names)
        blame |= dict(zip(labels, by_device, strict=True))
    return pd.Series(blame)


def _limits(relaxed: Programme, grid: Layout, found: Vertex) -> str:
    """The limits that keep the gaps from closing, for a sentence."""
    binding = np.abs(found.multipliers) > ZERO
    kinds = {
        "the lines' limits on": _among(relaxed, "flow", grid.network.labels, binding),
        "the ramp limits of": _among(relaxed, "ramp", grid.units, binding),
    }
    # A device that is idle only because it cannot run backwards is no bottleneck.
    at_most = found.multipliers < -ZERO
    backwards = binding[: relaxed.size] & (found.point < -ZERO)
    at_most[: relaxed.size] |= backwards
    for part in grid.devices:
        full = np.any([_marked(relaxed, name, at_most) for name in part.variables], axis=(0, 1))
        kinds[LIMITS_OF[part.side]] = some(map(repr, part.names[full]), 5)
    return " and ".join(f"{kind} {names}" for kind, names in kinds.items() if names)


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
