"""The tie rule through its dual: the least Σ shift² / width among the cheapest dispatches.

At the optimum, shift = clip(width × (pull of the load − push of the interval)). Given the pulls,
each interval finds its own push. Newton's method then sets the pulls so that each load's shifts
sum to zero.
"""

import numpy as np

from flexlib.errors import SolveError
from flexlib.profiles import Array

MOST_STEPS = 500


def pro_rata(
    low: Array, high: Array, width: Array, least: Array, most: Array, scale: float
) -> Array:
    """Shifts from ``low`` to ``high``: columns sum to zero, rows to between least and most."""
    width = np.where(low < high, width, 0.0)
    full = np.maximum(width.sum(axis=0), 1e-300)
    exact, enough = 1e-15 * scale, 1e-13 * scale * (1000 + sum(width.shape))
    by_load = low.T.copy(), high.T.copy(), width.T.copy()
    zero = np.zeros(width.shape[1])

    def respond(pull: Array, start: Array) -> tuple[Array, Array, Array]:
        """Each interval's push, the shifts, and the energy that each load then lacks."""
        wanted = np.clip(width * pull, low, high).sum(axis=1)
        target = wanted.clip(least, most)
        push = _level(pull, low, high, width, target, start * (target != wanted), exact)
        shift = np.clip(width * (pull - push[:, None]), low, high)
        return push, shift, -shift.sum(axis=0)

    pull, push = zero, np.zeros(len(width))
    for _ in range(MOST_STEPS):
        pull = -_level(-push, *by_load, zero, -pull, exact)
        push, shift, lack = respond(pull, push)
        if np.abs(lack).sum() <= enough:
            # The last word goes to the loads, so that even the smallest gets its exact energy.
            pull = -_level(-push, *by_load, zero, -pull, 0.0)
            return np.clip(width * (pull - push[:, None]), low, high)

        free = np.where((low < shift) & (shift < high), width, 0.0)
        damping = np.clip(0.1 * np.abs(lack / full).max(), 1e-11, 1e-3) * full
        step = _newton_step(free, free[push != 0], damping, lack)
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


def _newton_step(free: Array, held: Array, damping: Array, lack: Array) -> Array:
    """Solve (D − Hᵀ R⁻¹ H) step = lack on its smaller side; H has the rows at a limit."""
    held = held[held.any(axis=1)]
    diagonal, rows = free.sum(axis=0) + damping, held.sum(axis=1)
    if len(held) >= len(diagonal):
        return np.linalg.solve(np.diag(diagonal) - (held.T / rows) @ held, lack)
    scaled = held / diagonal
    return (
        lack + np.linalg.solve(np.diag(rows) - scaled @ held.T, scaled @ lack) @ held
    ) / diagonal


def _level(
    pull: Array, low: Array, high: Array, width: Array, target: Array, start: Array, exact: float
) -> Array:
    """For each row, a level at which Σ clip(width × (pull − level)) meets the row's target."""
    found, rows, level = start.copy(), np.arange(len(start)), start
    # A shift never exceeds its width, so beyond these levels the whole row is at a bound.
    under, over = np.full(len(rows), pull.min() - 1.0), np.full(len(rows), pull.max() + 1.0)
    target = target.clip(low.sum(axis=1), high.sum(axis=1))
    for _ in range(100):
        wish = width * (pull - level[:, None])
        shift = np.clip(wish, low, high)
        surplus = shift.sum(axis=1) - target
        found[rows] = level
        slope = np.einsum("ij,ij->i", width, wish == shift)
        noise = 1e-15 * (np.abs(shift).sum(axis=1) + slope * np.abs(level))
        going = np.abs(surplus) > exact + noise
        if not going.any():
            break
        under, over = np.where(surplus > 0, level, under), np.where(surplus < 0, level, over)
        newton = level + np.divide(surplus, slope, out=np.full(len(rows), np.inf), where=slope > 0)
        level = np.where((under < newton) & (newton < over), newton, (under + over) / 2)
        if not going.all():
            rows, level, under, over, target, low, high, width = (
                values[going] for values in (rows, level, under, over, target, low, high, width)
            )
    return found
