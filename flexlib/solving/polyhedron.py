"""Sets of optima as polyhedra, so that a stated rule picks one and the solver does not.

All optimal points of a linear programme form a face of its feasible set, and all its optimal
multipliers form another polyhedron. Either is found from any one optimum. Numbers here are
scaled to be near one.
"""

from dataclasses import dataclass, replace
from itertools import product

import clarabel
import highspy
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from flexlib.errors import SolveError
from flexlib.profiles import Array, Ints, Mask

ZERO = 1e-9  # a slack or a multiplier below this counts as none
Status = highspy.HighsModelStatus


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
        return Polyhedron(self.matrix, lower, np.where(self.upper - at < ZERO, 0.0, np.inf))

    def holding(self, rows: Ints | Mask, point: Array) -> "Polyhedron":
        """The part that agrees with ``point`` in ``rows``."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[rows] = upper[rows] = (self.matrix @ point)[rows]
        return replace(self, lower=lower, upper=upper)

    def nearest(self, point: Array, rows: Ints, target: Array | float, width: Array) -> Array:
        """From one ``point`` to that with the least Σ (row − target)² / width; unique in those."""
        gap, wide = (self.matrix @ point)[rows] - target, width > ZERO
        return self.minimise(point, rows[wide], 1 / width[wide], gap[wide] / width[wide])

    def minimise(self, point: Array, rows: Ints, curvature: Array, slope: Array) -> Array:
        """Step from ``point`` to the least Σ curvature × v² / 2 + slope × v; ``rows`` move by v."""
        # Most of the work is spared by finding first what the equalities leave free to move.
        equal, size = self.upper - self.lower < ZERO, len(point)
        free = np.flatnonzero(~equal[:size])
        if not (free.size and rows.size):
            return point
        matrix, push = self.matrix[:, free], np.random.default_rng(0).normal(size=free.size)
        ties = matrix[equal & (np.diff(matrix.indptr) > 0)]
        drift = _on_limits(ties, 0.0, sparse.eye_array(free.size), push, 0 * push)
        if np.abs(matrix[rows] @ drift).max() < 100 * ZERO:
            return point
        moves = np.abs(drift) > 0.01 * ZERO
        free, matrix = free[moves], matrix[:, moves]

        # Measured from the point, the limits hold a step of zero, whatever the rounding errors.
        at, used = self.matrix @ point, np.diff(matrix.indptr) > 0
        sides = matrix[loose := used & ~equal]
        limits = sparse.vstack([matrix[used & equal], sides, -sides])
        ends = (self.upper - at)[loose], (at - self.lower)[loose]
        room = np.r_[np.zeros(equalities := np.sum(used & equal)), *ends].clip(0)
        square = matrix[rows].T @ sparse.diags_array(curvature) @ matrix[rows]
        # Far limits slow the solver and upset it, so they come in only if they are broken.
        near = room <= np.sort(room)[: 3 * free.size + 1000].max(initial=0).clip(max=10)
        unit = 1 / np.median(curvature).clip(1)  # a typical step
        while True:
            scaled = room[near] / unit, equalities, square * unit, slope @ matrix[rows]
            step = _quadratic(limits[near], *scaled, 0.1 * ZERO / unit) * unit
            if not (broken := (limits @ step > room) & ~near).any():
                return point + np.bincount(free, step, size)
            near |= broken


class Simplex:
    """HiGHS, which starts each solve from the basis of the last. A polyhedron may gain rows."""

    def __init__(self, size: int) -> None:
        self.size, self.highs = size, highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("small_matrix_value", 1e-12)
        for side in ("primal", "dual"):
            self.highs.setOptionValue(f"{side}_feasibility_tolerance", 0.1 * ZERO)
        self.highs.addVars(size, np.zeros(size), np.zeros(size))

    def vertex(self, within: Polyhedron, cost: Array) -> tuple[Array, Array] | None:
        """A point of least ``cost @ x`` and each row's multiplier; None if there is none."""
        highs, size, lower, upper = self.highs, self.size, within.lower, within.upper
        known = size + highs.getNumRow()
        for row in range(size, known):
            highs.changeRowBounds(row - size, lower[row], upper[row])
        new = within.matrix[known:]
        entries = new.nnz, new.indptr[:-1], new.indices, new.data
        highs.addRows(new.shape[0], lower[known:], upper[known:], *entries)
        highs.changeColsBounds(size, np.arange(size), lower[:size], upper[:size])
        highs.changeColsCost(size, np.arange(size), cost)
        for _ in range(2):
            highs.run()
            if (status := highs.getModelStatus()) == Status.kOptimal:
                found = highs.getSolution()
                return np.array(found.col_value), np.r_[found.col_dual, found.row_dual]
            if status in (Status.kInfeasible, Status.kUnbounded, Status.kUnboundedOrInfeasible):
                return None
            highs.clearSolver()  # a start from the last solve's basis can stall
        raise SolveError(f"HiGHS found no optimum; its status is {status.name}")


def _quadratic(
    matrix: sparse.csr_array,
    bound: Array,
    equalities: int,
    square: sparse.csr_array,
    slope: Array,
    slack: float,
) -> Array:
    """The least x·square·x / 2 + slope·x with ``matrix @ x <= bound``, the first rows equal."""
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(bound) - equalities)]
    # A little more curvature keeps the solver from drifting along an unbounded set of optima.
    curved = sparse.triu(square + 0.1 * ZERO * sparse.eye_array(len(slope)))
    data = sparse.csc_matrix(curved), slope, sparse.csc_matrix(matrix), bound
    settings, equal = clarabel.DefaultSettings(), np.arange(len(bound)) < equalities
    settings.verbose, settings.direct_solve_method = False, "qdldl"

    def excess(x: Array) -> Array:
        over = matrix @ x - bound
        return np.where(equal, np.abs(over), over)

    for accuracy, rescale in product((1e-12, 1e-10, 1e-8), (False, True)):
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = accuracy
        settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = max(1e-6, 1e4 * accuracy)
        settings.equilibrate_enable = rescale
        solved = clarabel.DefaultSolver(*data, cones, settings).solve()
        if str(solved.status) not in ("Solved", "AlmostSolved"):
            continue
        # An interior point stops short of its limits, and ties between prices need them exact.
        rough, tight = np.array(solved.x), equal | (np.array(solved.z) > 1e3 * np.array(solved.s))
        for _ in range(6):
            exact = _on_limits(matrix[tight], bound[tight], square, slope, rough)
            if not ((broken := excess(exact) > 0.01 * slack) & ~tight).any():
                break
            tight |= broken
        dearer = (square @ (exact + rough) / 2 + slope) @ (exact - rough)
        gap = abs(solved.obj_val - solved.obj_val_dual)
        worthy = dearer < gap + 100 * accuracy * (1 + abs(solved.obj_val))
        for x in (exact, rough) if worthy else (rough,):
            if (excess(x) <= max(slack, accuracy)).all():
                return x
    raise SolveError(f"CLARABEL found no optimum; its status is {solved.status}")


def _on_limits(
    matrix: sparse.csr_array, bound: Array | float, square: sparse.sparray, slope: Array, x: Array
) -> Array:
    """The minimum with ``matrix @ x == bound``. Damped steps cope with rows that repeat others."""
    damping, size, y = 1e-7, len(x), np.zeros(matrix.shape[0])
    blocks = [
        [square + damping * sparse.eye_array(size), matrix.T],
        [matrix, -damping * sparse.eye_array(len(y))],
    ]
    # The damped system needs no pivoting, which would fill its factors in on a long day.
    system = sparse.block_array(blocks, format="csc")
    solve = splu(system, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0).solve
    for _ in range(6):
        step = solve(np.r_[-slope - square @ x - y @ matrix, bound - matrix @ x])
        x, y = x + step[:size], y + step[size:]
    return x
