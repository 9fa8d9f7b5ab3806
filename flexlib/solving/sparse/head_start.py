"""A start for the simplex method on a grid with very many full lines.

Each full line has a long row of shift factors. Once loads may shift, they tie all intervals
together, and each of thousands of steps is slow. With the buses' angles as variables every row is
short, and an interior-point method is about three times as fast. Its answer is only a start: the
programme still finds its own optimum.
"""

import numpy as np
from scipy import sparse

from flexlib.inputs.profiles import Array, Ints
from flexlib.solving.sparse.model import Lines, in_each_interval
from flexlib.solving.sparse.polyhedron import Polyhedron


def with_angles(
    feasible: Polyhedron,
    kept: Ints,
    injection: sparse.csr_array,
    laws: Lines,
    capacity: Array,
    unit: float,
) -> Polyhedron:
    """The same dispatches, with a variable for each place's angle after the programme's own.

    After the variables come the ``kept`` constraints of ``feasible``, then the balance of each
    place, and last the flow of each line in each interval.
    """
    intervals, (places, size) = len(capacity), injection.shape
    any_angle = np.full((intervals, places // intervals), np.inf)
    any_angle[:, laws.references] = 0
    by_angle = in_each_interval(intervals, laws.by_angle)
    leaving = in_each_interval(intervals, laws.incidence.T)
    by_phase, capacity = np.tile(laws.by_phase, intervals) / unit, capacity.ravel() / unit

    rows = [[feasible.matrix[kept], None], [injection, -leaving @ by_angle], [None, by_angle]]
    matrix = sparse.vstack([sparse.eye_array(size + places), sparse.block_array(rows)], "csr")
    lower, upper = (
        np.concatenate(
            [
                limits[:size],
                sign * any_angle.ravel(),
                limits[kept],
                leaving @ by_phase,
                sign * capacity - by_phase,
            ]
        )
        for limits, sign in ((feasible.lower, -1), (feasible.upper, 1))
    )
    return Polyhedron(matrix, lower, upper)
