"""Call a solver through CVXPY, as accurately as it can go."""

import warnings
from contextlib import suppress
from functools import partial

import cvxpy as cp

from flexlib.errors import InputError, SolveError
from flexlib.solving.interrupts import run_aside

TOLERANCES = {
    "HIGHS": ("primal_feasibility_tolerance", "dual_feasibility_tolerance"),
    "CLARABEL": ("tol_gap_abs", "tol_gap_rel", "tol_feas"),
}
# Prices are read off the dispatch, so the solvers' usual 1e-8 is the last resort, not the aim.
ACCURACIES = (1e-13, 1e-11, 1e-10, 1e-9, 1e-8)
FINEST_FOR_HIGHS = 1e-10
# HiGHS's simplex method uses one thread. On Windows its idle workers can hang the thread that
# started them, and ``run_aside`` makes a new one for each solve.
OPTIONS = {"HIGHS": {"threads": 1}, "CLARABEL": {}}


def solve(
    objective: cp.Minimize | cp.Maximize,
    constraints: list[cp.Constraint],
    solver: str,
    accuracies: tuple[float, ...] = ACCURACIES,
) -> float:
    """The optimal value, to the finest accuracy that the solver reaches. Else ``SolveError``."""
    if solver not in TOLERANCES:
        raise InputError(f"solver must be one of {', '.join(TOLERANCES)} or None, not {solver!r}")
    if solver == "HIGHS":
        accuracies = tuple(accuracy for accuracy in accuracies if accuracy >= FINEST_FOR_HIGHS)
    for accuracy in accuracies:
        problem = cp.Problem(objective, constraints)
        options = dict.fromkeys(TOLERANCES[solver], accuracy) | OPTIONS[solver]
        with warnings.catch_warnings(), suppress(cp.SolverError):  # both are raised below
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            run_aside(partial(problem.solve, solver=solver, **options))
        if problem.status == cp.OPTIMAL:
            return float(problem.value)
    raise SolveError(f"{solver} found no optimum; its status is {problem.status or 'failed'}")
