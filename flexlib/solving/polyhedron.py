"""Sets of optima as polyhedra, so that a stated rule picks one and the solver does not.

All optimal points of a linear programme form a face of its feasible set, and all its optimal
multipliers form another polyhedron. Either is found from any one optimum. Numbers here are
scaled to be near one.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from flexlib.profiles import Array, Ints, Mask
from flexlib.solving.quadratic import Quadratic

ZERO = 1e-9  # a slack or a multiplier below this counts as none
NOISE = 1e-11  # a coefficient below this is rounding error
FAR = 10.0  # a step is seldom longer than this


@dataclass(frozen=True, eq=False)
class Polyhedron:
    """The points x with ``lower <= matrix @ x <= upper``. The first rows are x itself."""

    matrix: sparse.csr_array
    lower: Array
    upper: Array

    def cone(self, point: Array) -> "Polyhedron":
        """The directions in which one can leave ``point``."""
        at = self.matrix @ point
        lower = np.where(at - self.lower < ZERO, 0.0, -np.inf)
        upper = np.where(self.upper - at < ZERO, 0.0, np.inf)
        return Polyhedron(self.matrix, lower, upper)

    def holding(self, rows: Ints | Mask, point: Array) -> "Polyhedron":
        """The part that agrees with ``point`` in ``rows``."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[rows] = upper[rows] = (self.matrix @ point)[rows]
        return replace(self, lower=lower, upper=upper)

    def nearest(self, point: Array, rows: Ints, target: Array, width: Array) -> Array:
        """From one ``point`` to that with the least Σ (row − target)² / width; unique in those."""
        wide = width > ZERO
        gap = (self.matrix @ point)[rows] - target
        return self.minimise(point, rows[wide], 1 / width[wide], gap[wide] / width[wide])

    def minimise(self, point: Array, rows: Ints, curvature: Array, slope: Array) -> Array:
        """Step from ``point`` to the least Σ curvature × v² / 2 + slope × v; ``rows`` move by v.

        The work grows with the number of variables that are not held, so hold all that cannot move.
        """
        size = len(point)
        free = np.flatnonzero(self.upper[:size] - self.lower[:size] >= ZERO)
        matrix = self.matrix[:, free]
        moved = matrix[rows]
        gradient = slope @ moved
        if not (np.abs(gradient) > NOISE).any():
            return point

        # Measured from the point, the limits allow a step of zero, whatever the rounding errors.
        at = self.matrix @ point
        rise, fall = (self.upper - at).clip(0), (at - self.lower).clip(0)
        touched = abs(matrix) @ np.ones(free.size) > NOISE
        equal = touched & (self.upper - self.lower < ZERO)
        sides = np.flatnonzero(touched & ~equal)
        limits = sparse.vstack([matrix[equal], matrix[sides], -matrix[sides]], "csr")
        room = np.r_[np.zeros(equal.sum()), rise[sides], fall[sides]]

        # Each limit slows the solver, so those unlikely to bind wait until they are passed.
        longest = np.maximum(rise, fall)[free].clip(max=FAR)
        included = room < (abs(limits) @ longest * (1 + ZERO)).clip(max=FAR)
        far_side = np.r_[rise[sides] > 3 * fall[sides], fall[sides] > 3 * rise[sides]]
        long_row = np.diff(limits.indptr)[equal.sum() :] > 20
        included[equal.sum() :] &= ~(far_side & long_row)

        unit = float(np.median(longest).clip(max=1))  # of the solver's steps
        square = moved.T @ sparse.diags_array(curvature * unit) @ moved
        while True:
            within = limits[included], room[included] / unit, int(equal.sum())
            step = unit * Quadratic(square, gradient, *within, slack=0.1 * ZERO / unit).solve()
            passed = ~included & (limits @ step > room + NOISE)
            if not passed.any():
                return point + np.bincount(free, step, size)
            included |= passed
