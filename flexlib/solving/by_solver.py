"""Problem (1) solved from its CVXPY statement, and the tie rule stated the same way.

This runs where a ``solver`` is named. ``one_bus`` reaches the same answers sooner.
"""

from contextlib import suppress
from dataclasses import replace

import cvxpy as cp
import numpy as np

from flexlib.bids import Market
from flexlib.economic_dispatch import Statement, economic_dispatch
from flexlib.errors import SolveError
from flexlib.inputs.profiles import Array, ratio
from flexlib.prices import Prices
from flexlib.problem import Problem
from flexlib.solving.merit_order import cheapest_generation, kinks, offered
from flexlib.solving.solvers import solve
from flexlib.solving.tolerances import peak, power_tolerance, price_tolerance


def cheapest_demand(problem: Problem, solver: str) -> Array:
    """Solve problem (1), then apply the tie rule among all its optimal dispatches. Returns MW."""
    market, stated = problem.market, economic_dispatch(problem)
    solve_statement(stated, market, solver)
    if problem.is_fixed:
        return problem.lower
    solved = (stated.demand.value * stated.unit).clip(problem.lower, problem.upper)
    return among_cheapest(problem, np.where(problem.movers, solved, market.baseline))


def solve_statement(stated: Statement, market: Market, solver: str) -> None:
    """Leave an optimum in the variables, though some offers be a million times the others.

    Such offers, as for shedding load, drown the rest in an interior-point solver. So they are first
    cut down. If none of them runs even then, the dispatch is also the cheapest at their true cost.
    """
    levels = np.unique(np.abs(market.cost[market.cost != 0]))
    below_a_gap = levels[:-1][levels[1:] > 1e4 * levels[:-1]]
    if below_a_gap.size:
        excess = (market.cost - 100 * below_a_gap[-1]).clip(0)
        cut_down = stated.cost - cp.sum(cp.multiply(excess, stated.generation))
        with suppress(SolveError):
            replace(stated, cost=cut_down).solve(solver)
            running = np.asarray(stated.generation.value) * stated.unit > power_tolerance(market)
            if not excess[running].any():
                return
    stated.solve(solver)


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
