"""The paper's optimisation problems, stated in CVXPY.

This is the definition. ``flexlib.fast`` reaches the same answers sooner and is tested against it.
Power is measured here in units of the peak demand, which keeps the solvers' tolerances relative.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from flexlib.problem import Problem, peak
from flexlib.profiles import Array
from flexlib.solvers import solve
from flexlib.tie_rule import among_cheapest, pro_rata


@dataclass(frozen=True)
class Statement:
    """Variables, objective and named constraints. Variables times ``unit`` are MW."""

    generation: cp.Variable
    demand: cp.Variable
    cost: cp.Expression
    constraints: dict[str, cp.Constraint]
    unit: float


def demand_constraints(problem: Problem, d: cp.Variable, unit: float) -> dict[str, cp.Constraint]:
    """What the loads ask of any dispatch."""
    energy = problem.market.baseline.sum(axis=0)
    return {
        "energy": cp.sum(d, axis=0) == energy / unit,  # (1c), (11b)
        "demand_lower": d >= problem.lower / unit,  # (1e), (9b); (11c), (11d)
        "demand_upper": d <= problem.upper / unit,  # (1e), (9c); (11c), (11e)
    }


def economic_dispatch(problem: Problem) -> Statement:
    """Problem (1), with constraints (9) where ``problem`` has them."""
    market, unit = problem.market, peak(problem.market)
    p = cp.Variable(market.capacity.shape, name="generation")
    d = cp.Variable(market.baseline.shape, name="demand")
    capacity = problem.within_reach(market.capacity)

    cost = cp.sum(cp.multiply(market.cost, p))  # (1a)
    if market.quadratic.any():
        cost += cp.sum(cp.multiply(market.quadratic * unit, cp.square(p)))
    constraints = {
        "balance": cp.sum(d, axis=1) == cp.sum(p, axis=1),  # (1b)
        "generation_lower": p >= 0,  # (1d)
        "generation_upper": p <= capacity / unit,  # (1d)
        **demand_constraints(problem, d, unit),
    }
    if (cheap := np.isfinite(problem.ceiling)).any():
        limit = problem.ceiling[cheap] / unit
        constraints["cheap_capacity"] = cp.sum(d, axis=1)[cheap] <= limit  # (9a)
    return Statement(p, d, cost, constraints, unit)


def demand_dispatch(
    problem: Problem, total: Array, price: Array, flexibility_price: Array, solver: str
) -> Array:
    """Problem (11): share each interval's ``total`` among the loads. Returns MW."""
    baseline, unit = problem.market.baseline, peak(problem.market)
    d = cp.Variable(baseline.shape, name="demand")

    utility = cp.sum(flexibility_price @ (d - baseline / unit) - price @ d)  # (11a)
    constraints = [
        *demand_constraints(problem, d, unit).values(),  # (11b) to (11e)
        cp.sum(d, axis=1) == total / unit,  # (11f)
    ]
    solve(cp.Maximize(utility), constraints, solver)
    # (11f) makes (11a) constant, so every feasible point is optimal and the tie rule decides.
    return pro_rata(problem, problem.lower, problem.upper, total, total)


def cheapest_demand(problem: Problem, solver: str) -> Array:
    """Solve problem (1), then apply the tie rule among all its optimal dispatches. Returns MW."""
    market, stated = problem.market, economic_dispatch(problem)
    if solver == "HIGHS" and market.quadratic.any():
        solver = "CLARABEL"  # HiGHS's quadratic solver often stalls on ties
    solve(cp.Minimize(stated.cost), list(stated.constraints.values()), solver)
    solved = (stated.demand.value * stated.unit).clip(problem.lower, problem.upper)
    return among_cheapest(problem, np.where(problem.movers, solved, market.baseline))
