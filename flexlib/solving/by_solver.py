"""Problem (1) solved from its CVXPY statement. This runs where a ``solver`` is named."""

from contextlib import suppress

import cvxpy as cp
import numpy as np

from flexlib.bids import Market
from flexlib.economic_dispatch import Statement
from flexlib.errors import SolveError
from flexlib.solving.solvers import solve
from flexlib.tolerances import power_tolerance


def solve_statement(stated: Statement, market: Market, solver: str) -> None:
    """Leave an optimum in the variables, though some offers be a million times the others.

    Such offers, as for shedding load, drown the rest in an interior-point solver. So they are first
    cut down. If none of them runs even then, the dispatch is also the cheapest at their true cost.
    """
    constraints = list(stated.constraints.values())
    if solver == "HIGHS" and not stated.cost.is_affine():
        solver = "CLARABEL"  # HiGHS's quadratic solver often stalls on ties
    levels = np.unique(np.abs(market.cost[market.cost != 0]))
    below_a_gap = levels[:-1][levels[1:] > 1e4 * levels[:-1]]
    if below_a_gap.size:
        excess = (market.cost - 100 * below_a_gap[-1]).clip(0)
        cut_down = stated.cost - cp.sum(cp.multiply(excess, stated.generation))
        with suppress(SolveError):
            solve(cp.Minimize(cut_down), constraints, solver)
            running = np.asarray(stated.generation.value) * stated.unit > power_tolerance(market)
            if not excess[running].any():
                return
    solve(cp.Minimize(stated.cost), constraints, solver)
