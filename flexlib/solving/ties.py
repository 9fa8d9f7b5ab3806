"""The tie rule through its dual: the least Σ shift² / width among the cheapest dispatches.

At the optimum, shift = clip(width × (pull of the load − push of the interval)). Given the pulls,
each interval finds its own push. Newton's method then sets the pulls so that each load's shifts
sum to zero.

Only the cells that are still free take part. A charging session has a few in a month's hours.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flexlib.errors import SolveError
from flexlib.inputs.profiles import Array, Ints, Mask

MOST_STEPS = 500


@dataclass(frozen=True, eq=False)
class Cells:
    """The free cells of a table, row after row. Row r has ``counts[r]`` of them, at least one."""

    counts: Ints
    column: Ints
    low: Array
    high: Array
    width: Array

    @classmethod
    def of(cls, free: Mask, low: Array, high: Array, width: Array) -> "Cells":
        """Rows and columns without a free cell are left out, and the others renumbered."""
        counts, number = free.sum(axis=1), free.any(axis=0).cumsum() - 1
        column = np.broadcast_to(number, free.shape)[free]
        return cls(counts[counts > 0], column, low[free], high[free], width[free])

    @cached_property
    def starts(self) -> Ints:
        return self.counts.cumsum() - self.counts

    @cached_property
    def reach(self) -> tuple[Array, Array]:
        """The least and the greatest sum of each row."""
        return self.sums(self.low), self.sums(self.high)

    def sums(self, values: Array) -> Array:
        """From a value for each cell to the sum of each row."""
        return np.add.reduceat(values, self.starts)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """From a value for each row to one for each cell."""
        return np.repeat(values, self.counts)

    def shifts(self, pull: Array, push: Array) -> Array:
        """Each cell's shift, given the pull of each column and the push of each row."""
        return np.clip(self.width * (pull[self.column] - self.spread(push)), self.low, self.high)

    def only(self, rows: Mask) -> "Cells":
        kept = self.spread(rows)
        values = self.column, self.low, self.high, self.width
        return Cells(self.counts[rows], *(each[kept] for each in values))


def pro_rata(
    low: Array, high: Array, width: Array, least: Array, most: Array, scale: float
) -> Array:
    """Shifts from ``low`` to ``high``: columns sum to zero, rows to between least and most."""
    free = low < high
    shift = np.where(free, 0.0, low)
    if not free.any():
        return shift

    # The free cells must make up for the fixed ones.
    intervals, loads = free.any(axis=1), free.any(axis=0)
    fixed = shift.sum(axis=1)
    limits = (least - fixed)[intervals], (most - fixed)[intervals]
    needs = -shift.sum(axis=0)[loads]
    by_interval = Cells.of(free, low, high, width)
    by_load = Cells.of(free.T, low.T, high.T, width.T)
    exact, enough = 1e-15 * scale, 1e-13 * scale * (1000 + sum(free.shape))
    shift[free] = _shared(by_interval, by_load, limits, needs, exact, enough)
    return shift


def _shared(
    by_interval: Cells,
    by_load: Cells,
    limits: tuple[Array, Array],
    needs: Array,
    exact: float,
    enough: float,
) -> Array:
    """The free cells' shifts: each load's meet its ``needs``, each interval's its ``limits``."""
    full, no_push = by_load.sums(by_load.width), np.zeros(len(by_interval.counts))

    def respond(pull: Array, start: Array) -> tuple[Array, Array, Array]:
        """Each interval's push, the shifts, and the energy that each load then lacks."""
        wanted = by_interval.sums(by_interval.shifts(pull, no_push))
        target = wanted.clip(*limits)
        push = _level(by_interval, pull, target, np.where(target == wanted, 0.0, start), exact)
        shift = by_interval.shifts(pull, push)
        return push, shift, needs - np.bincount(by_interval.column, shift)

    pull, push = np.zeros(len(needs)), no_push
    for _ in range(MOST_STEPS):
        pull = -_level(by_load, -push, needs, -pull, exact)
        push, shift, lack = respond(pull, push)
        if np.abs(lack).sum() <= enough:
            # The last word goes to the loads, so that even the smallest gets its exact energy.
            return by_interval.shifts(-_level(by_load, -push, needs, -pull, 0.0), push)

        damping = np.clip(0.1 * np.abs(lack / full).max(), 1e-11, 1e-3) * full
        step = _newton_step(by_interval, shift, push != 0, damping, lack)
        # The dual is concave: shorten the step until its slope has not turned negative.
        slope, length = lack @ step, 1.0
        for _ in range(60):
            new_push, _, new_lack = respond(pull + length * step, push)
            new_slope = new_lack @ step
            if new_slope >= 0 or np.abs(new_lack).sum() < 0.25 * np.abs(lack).sum():
                pull, push = pull + length * step, new_push
                break
            length *= float(np.clip(slope / (slope - new_slope), 0.25, 0.9))
    raise SolveError("the tie rule did not converge; try solver='CLARABEL'")


def _newton_step(cells: Cells, shift: Array, at_limit: Mask, damping: Array, lack: Array) -> Array:
    """Solve (D − Hᵀ R⁻¹ H) step = lack on its smaller side; H has the rows at a limit."""
    moving = np.where((cells.low < shift) & (shift < cells.high), cells.width, 0.0)
    diagonal: Array = damping + np.bincount(cells.column, moving)
    rows = cells.sums(moving)
    table = np.zeros((len(rows), len(diagonal)))
    table[cells.spread(np.arange(len(rows))), cells.column] = moving
    binding = at_limit & (rows > 0)
    held, rows = table[binding], rows[binding]
    if len(held) >= len(diagonal):
        return np.linalg.solve(np.diag(diagonal) - (held.T / rows) @ held, lack).astype(float)
    scaled = held / diagonal
    by_row = np.linalg.solve(np.diag(rows) - scaled @ held.T, scaled @ lack)
    return (lack + by_row @ held) / diagonal


def _level(cells: Cells, pull: Array, target: Array, start: Array, exact: float) -> Array:
    """For each row, a level at which Σ clip(width × (pull − level)) meets the row's target."""
    found, rows, level = start.copy(), np.arange(len(start)), start
    # A shift never exceeds its width, so beyond these levels the whole row is at a bound.
    under, over = np.full(len(rows), pull.min() - 1.0), np.full(len(rows), pull.max() + 1.0)
    target = target.clip(*cells.reach)
    for _ in range(100):
        wish = cells.width * (pull[cells.column] - cells.spread(level))
        shift = np.clip(wish, cells.low, cells.high)
        surplus = cells.sums(shift) - target
        found[rows] = level
        slope = cells.sums(cells.width * (wish == shift))
        noise = 1e-15 * (cells.sums(np.abs(shift)) + slope * np.abs(level))
        going = np.abs(surplus) > exact + noise
        if not going.any():
            break
        under, over = np.where(surplus > 0, level, under), np.where(surplus < 0, level, over)
        newton = level + np.divide(surplus, slope, out=np.full(len(rows), np.inf), where=slope > 0)
        level = np.where((under < newton) & (newton < over), newton, (under + over) / 2)
        if not going.all():
            cells, rows = cells.only(going), rows[going]
            level, under, over, target = (each[going] for each in (level, under, over, target))
    return found
