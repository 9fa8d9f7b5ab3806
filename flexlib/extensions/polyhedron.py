"""Sets of optima as polyhedra, so that a stated rule picks one and the solver does not.

All optimal points of a linear programme form a face of its feasible set, and all its optimal
multipliers form another polyhedron. Either is found from any one optimum. Numbers here are
scaled to be near one.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import clarabel
import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from flexlib.errors import SolveError
from flexlib.profiles import Array, Mask

Positions = NDArray[np.intp]
ZERO = 1e-9  # a slack or a multiplier below this counts as none
Status = highspy.HighsModelStatus


@dataclass(frozen=True, eq=False)
class Polyhedron:
    """The points x with ``matrix @ x <= bound``, and with equality in the rows ``equal``."""

    matrix: sparse.csr_array
    bound: Array
    equal: Mask

    def vertex(self, cost: Array) -> tuple[Array, Array] | None:
        """A point of least ``cost @ x`` and its multipliers; None if there is no such point."""
        self._highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
        for _ in range(2):
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == Status.kOptimal:
                solution = self._highs.getSolution()
                return np.array(solution.col_value), -np.array(solution.row_dual)
            if status in (Status.kInfeasible, Status.kUnbounded, Status.kUnboundedOrInfeasible):
                return None
            self._highs.clearSolver()  # a start from the last solve's basis can stall
        raise SolveError(f"HiGHS found no optimum; its status is {status.name}")

    def cheapest(self, cost: Array) -> tuple["Polyhedron", Array]:
        """All points of least ``cost @ x``, and one of them."""
        if (found := self.vertex(cost)) is None:
            raise SolveError("HiGHS found no optimum of a problem that has one")
        return replace(self, equal=self.equal | (found[1] > ZERO)), found[0]

    def multipliers(self, cost: Array, optimum: Array) -> tuple["Polyhedron", Positions]:
        """All optimal multipliers (the KKT conditions), and the rows that they belong to."""
        rows = np.flatnonzero(self.equal | (self.bound - self.matrix @ optimum < ZERO))
        signs = -sparse.eye_array(len(rows), format="csr")[~self.equal[rows]]
        matrix = sparse.vstack([self.matrix[rows].T, signs], format="csr")
        bound = np.r_[-cost, np.zeros(signs.shape[0])]
        return Polyhedron(matrix, bound, np.arange(len(bound)) < len(cost)), rows

    def holding(self, columns: Positions, point: Array) -> "Polyhedron":
        """The part that agrees with ``point`` in ``columns``. Rounding never leaves it empty."""
        pins = sparse.eye_array(len(point), format="csr")[columns]
        at = self.matrix @ point
        return Polyhedron(
            sparse.vstack([self.matrix, pins], format="csr"),
            np.r_[np.where(self.equal, at, np.maximum(at, self.bound)), point[columns]],
            np.r_[self.equal, np.ones(len(columns), dtype=bool)],
        )

    def least(self, column: int, sign: float) -> float:
        """The least value of ``sign * x[column]``, which may be -inf."""
        found = self.vertex(sign * (np.arange(self.matrix.shape[1]) == column))
        return -np.inf if found is None else sign * found[0][column]

    def nearest(self, columns: Positions, target: Array | float, weight: Array | float) -> Array:
        """A point with the least Σ weight × (x − target)² over ``columns``; unique in those."""
        curvature, slope = np.zeros((2, self.matrix.shape[1]))
        curvature[columns], slope[columns] = weight, -weight * target
        return self.minimise(curvature, slope)

    def minimise(self, curvature: Array, slope: Array) -> Array:
        """A point with the least Σ curvature × x² / 2 + slope × x."""
        order, equalities = np.argsort(~self.equal, kind="stable"), int(self.equal.sum())
        matrix, bound = self.matrix[order], self.bound[order]
        cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(order) - equalities)]
        # A little more curvature keeps the solver from drifting along an unbounded set of optima.
        square = sparse.diags(curvature + 0.1 * ZERO)
        data = sparse.csc_matrix(square), slope, sparse.csc_matrix(matrix), bound
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        for accuracy in (1e-12, 1e-10, 1e-8):
            settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = accuracy
            solved = clarabel.DefaultSolver(*data, cones, settings).solve()
            if solved.status == clarabel.SolverStatus.Solved:
                break
        else:
            raise SolveError(f"CLARABEL found no optimum; its status is {solved.status}")

        # An interior point stops short of its limits, and ties between prices need them exact.
        rough = np.array(solved.x)
        tight = self.equal[order] | (np.array(solved.z) > 1e3 * np.array(solved.s))
        for _ in range(6):
            exact = _on_limits(matrix[tight], bound[tight], curvature, slope, rough)
            excess = matrix @ exact - bound
            broken = np.where(self.equal[order], np.abs(excess), excess) > 0.01 * ZERO
            if not (broken & ~tight).any():
                break
            tight |= broken
        dearer = (curvature * (exact + rough) / 2 + slope) @ (exact - rough)
        return (
            rough if broken.any() or dearer > 100 * accuracy * (1 + abs(solved.obj_val)) else exact
        )

    @cached_property
    def _highs(self) -> highspy.Highs:
        highs, matrix = highspy.Highs(), self.matrix
        highs.silent()
        for side in ("primal", "dual"):
            highs.setOptionValue(f"{side}_feasibility_tolerance", 0.1 * ZERO)
        free = np.full(matrix.shape[1], np.inf)
        highs.addVars(len(free), -free, free)
        lower = np.where(self.equal, self.bound, -np.inf)
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        highs.addRows(len(lower), lower, self.bound, *entries)
        return highs


def _on_limits(
    matrix: sparse.csr_array, bound: Array, curvature: Array, slope: Array, start: Array
) -> Array:
    """The minimum with ``matrix @ x == bound``. Damped steps cope with rows that repeat others."""
    damping, size = 1e-7, len(start)
    blocks = [
        [sparse.diags_array(curvature + damping), matrix.T],
        [matrix, -damping * sparse.eye_array(len(bound))],
    ]
    # The damped system needs no pivoting, which would fill its factors in on a long day.
    system = sparse.block_array(blocks, format="csc")
    solve = splu(system, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0).solve
    x, y = start, np.zeros(len(bound))
    for _ in range(6):
        step = solve(np.r_[-slope - curvature * x - y @ matrix, bound - matrix @ x])
        x, y = x + step[:size], y + step[size:]
    return x
