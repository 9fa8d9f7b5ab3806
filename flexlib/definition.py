"""The paper's optimisation problems and the tie rule, stated and solved in CVXPY.

This is the definition. ``flexlib.fast`` reaches the same answers sooner and is tested against it.
Power is measured here in units of the peak demand, which keeps the solvers' tolerances relative.
"""

import warnings
from contextlib import suppress
from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from flexlib.errors import InputError, SolveError
from flexlib.merit_order import cheapest_generation, kinks, offered
from flexlib.prices import Prices
from flexlib.problem import Problem, peak, power_tolerance, price_tolerance
from flexlib.profiles import Array, ratio

TOLERANCES = {
    "HIGHS": ("primal_feasibility_tolerance", "dual_feasibility_tolerance"),
    "CLARABEL": ("tol_gap_abs", "tol_gap_rel", "tol_feas"),
}
# Prices are read off the dispatch, so the solvers' usual 1e-8 is the last resort, not the aim.
ACCURACIES = (1e-13, 1e-11, 1e-10, 1e-9, 1e-8)


@dataclass(frozen=True)
class Statement:
    """Variables, objective and named constraints. Variables times ``unit`` are MW."""

    generation: cp.Variable
    demand: cp.Variable
    cost: cp.Expression
    constraints: dict[str, cp.Constraint]
    unit: float

    def solve(self, solver: str) -> None:
        """Leave an optimum in the variables. HiGHS's quadratic solver often stalls on ties."""
        solver = "CLARABEL" if solver == "HIGHS" and not self.cost.is_affine() else solver
        solve(cp.Minimize(self.cost), list(self.constraints.values()), solver)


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
    stated.solve(solver)
    solved = (stated.demand.value * stated.unit).clip(problem.lower, problem.upper)
    return among_cheapest(problem, np.where(problem.movers, solved, market.baseline))


def pro_rata(problem: Problem, lower: Array, upper: Array, least: Array, most: Array) -> Array:
    """The tie rule: the least Σ (d − d⁰)² / width, with totals from ``least`` to ``most``."""
    market, unit = problem.market, peak(problem.market)
    width = (problem.upper - problem.lower) / unit
    # In widths, each term is well scaled however small the load.
    moved = cp.Variable(width.shape, name="shift_in_widths")
    d = market.baseline / unit + cp.multiply(width, moved)
    low, high = (ratio(bound - market.baseline, width * unit) for bound in (lower, upper))
    # Interior-point solvers need an equality stated as one, not as two bounds that touch.
    fixed, pinned = low == high, most - least <= power_tolerance(market)
    total = cp.sum(d, axis=1)
    constraints = [
        cp.sum(d, axis=0) == market.baseline.sum(axis=0) / unit,
        total[pinned] == most[pinned] / unit,
        total[~pinned] >= least[~pinned] / unit,
        total[~pinned] <= most[~pinned] / unit,
        moved[fixed] == low[fixed],
        moved[~fixed] >= low[~fixed],
        moved[~fixed] <= high[~fixed],
    ]
    distance = cp.sum(cp.multiply(width, cp.square(moved)))
    solve(cp.Minimize(distance), [c for c in constraints if c.size], "CLARABEL")
    return np.where(problem.movers, (d.value * unit).clip(lower, upper), market.baseline)


def among_cheapest(problem: Problem, demand: Array) -> Array:
    """Apply the tie rule, given any one cheapest ``demand``.

    Another dispatch is as cheap when it differs only where a price equals a marginal cost, or
    between intervals of one price.
    """
    market, total = problem.market, demand.sum(axis=1)
    prices = Prices(problem, cheapest_generation(market, total), demand)
    price = prices.chosen()
    duals, levels = prices.multipliers(price), np.unique(kinks(market))
    nearest = levels[np.abs(levels - price[:, None]).argmin(axis=1)]

    # A linear unit's price is exact. A quadratic one's is not: at a tie, an interior-point solver
    # keeps only half its digits. So first take a price that is close to a kink for that kink.
    exact = price_tolerance(price)
    blur = 1e-5 * (market.quadratic * market.capacity.clip(max=peak(market))).max()
    at_lower, at_upper = duals["demand"] > exact + blur, duals["demand"] < -exact - blur
    lower = np.where(at_upper, problem.upper, problem.lower)
    upper = np.where(at_lower, problem.lower, problem.upper)

    def apply(equal: float) -> Array:
        tied = np.abs(price - nearest) <= equal
        least = np.where(tied, offered(market, nearest, ties=False).sum(axis=1), total)
        most = np.where(tied, offered(market, nearest).sum(axis=1), total).clip(max=problem.ceiling)
        least = np.where(duals["cheap_capacity"] < -exact - blur, most, least)
        return pro_rata(problem, lower, upper, least, most)

    with suppress(SolveError):  # then the price was only near that kink
        return apply(exact + blur)
    return apply(exact)


def solve(
    objective: cp.Minimize | cp.Maximize,
    constraints: list[cp.Constraint],
    solver: str,
    accuracies: tuple[float, ...] = ACCURACIES,
) -> float:
    """The optimal value, to the finest accuracy that the solver reaches. Else ``SolveError``."""
    if solver not in TOLERANCES:
        raise InputError(f"solver must be one of {', '.join(TOLERANCES)} or None, not {solver!r}")
    finest = 1e-10 if solver == "HIGHS" else 0.0  # HiGHS accepts nothing finer
    for accuracy in (accuracy for accuracy in accuracies if accuracy >= finest):
        problem = cp.Problem(objective, constraints)
        with warnings.catch_warnings(), suppress(cp.SolverError):  # both are raised below
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            problem.solve(solver=solver, **dict.fromkeys(TOLERANCES[solver], accuracy))
        if problem.status == cp.OPTIMAL:
            return float(problem.value)
    raise SolveError(f"{solver} found no optimum; its status is {problem.status or 'failed'}")
