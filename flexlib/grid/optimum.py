"""Problem (1) on a grid: one dispatch and one price, each chosen by a rule.

- **Ties.** Of the cheapest dispatches take the least Σ (d − d⁰)² / width, as the core does. Then
  take the least Σ (charge² + discharge²) / power, and then the least Σ p² / capacity, which
  shares output by capacity where the limits allow.
- **Prices.** Of the optimal duals take those at which loads pay least in all. Of several such,
  take the nearest, in the 2-norm, to the price of the same problem without the grid.

Loads never pay less than the cost of generation, unless some of it must run. If what they pay then
has no floor, only the second half of the price rule applies.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse

from flexlib.errors import InputError, SolveError
from flexlib.grid.programme import Programme
from flexlib.grid.shortage import shortage
from flexlib.problem import Problem
from flexlib.profiles import Array, Ints, Mask
from flexlib.solving.one_bus import solve_without_extras
from flexlib.solving.polyhedron import ZERO, Polyhedron, Simplex
from flexlib.solving.tolerances import power_tolerance, price_scale


class Optimum:
    """Solves ``problem``. ``values`` has the dispatch in MW and MWh, and ``price`` is in $/MWh."""

    def __init__(self, programme: Programme, problem: Problem, solver: str | None) -> None:
        market, grid, unit = problem.market, programme.grid, programme.unit
        unlimited = np.zeros(len(market.index))
        with suppress(InputError):  # stores may make up for too little capacity
            unlimited = solve_without_extras(problem).price.to_numpy()
        # The limits can call on offers that set no price without them.
        offers = np.abs(market.cost[(market.cost != 0) & (market.capacity > 0)])
        self.scale = price_scale(np.r_[unlimited, np.median(offers) if offers.size else 0])
        cost = programme.cost / self.scale
        curvature = programme.vector(generation=2 * market.quadratic * unit / self.scale)

        if (found := programme.cheapest(problem, cost)) is None:
            if not grid.devices:
                solve_without_extras(problem)  # too little capacity is not the grid's fault
            raise InputError(shortage(problem, grid))
        point = corner = found[0] if solver is None else _by_definition(programme, problem, solver)
        if curvature.any():
            start = corner, np.arange(len(cost)), curvature, cost + curvature * corner
            while programme.watch(point := programme.feasible(problem).minimise(*start)):
                pass
            cost = cost + curvature * point  # the marginal costs, which all optima share
            corner = _found(programme.cheapest(problem, cost))[0]

        binding = self._choose_price(programme, problem, cost, corner, unlimited)
        held = np.r_[np.flatnonzero(curvature), np.flatnonzero(binding)]
        while programme.watch(chosen := _break_ties(programme, problem, held, point)):
            pass
        limits = programme.feasible(problem)
        chosen = chosen.clip(limits.lower[: len(cost)], limits.upper[: len(cost)])
        self.values = {name: unscaled(chosen[self.at[name]], unit) for name in grid.variables}
        self.values["flow"] = unscaled(programme.flows(chosen) / unit, unit)
        demand = self.values["demand"].clip(problem.lower, problem.upper)
        moves = np.abs(demand - market.baseline) > 1e-3 * power_tolerance(market)
        self.values["demand"] = np.where(moves, demand, market.baseline)

    def _choose_price(
        self, programme: Programme, problem: Problem, cost: Array, point: Array, unlimited: Array
    ) -> Mask:
        """Apply the price rule at any one optimum. Returns the rows that all optima keep tight."""
        self.at = {name: rows.copy() for name, rows in programme.at.items()}
        self.cost, size, by_place = cost, len(cost), programme.by_place
        cone = programme.feasible(problem).cone(point)
        # Loads pay least at the prices that would hold if each took a little less.
        relief = by_place @ (point[self.at["demand"]] @ programme.grid.loads).ravel()
        eased = replace(cone, lower=cone.lower - relief, upper=cone.upper - relief)
        if (found := programme.simplex.vertex(eased, cost)) is None:
            found = _found(programme.simplex.vertex(eased := cone, cost))

        # A point here has a multiplier for each constraint; the variables' and the prices follow.
        rows = sparse.eye_array(len(relief) - size), -cone.matrix[size:].T, by_place[size:].T
        matrix = sparse.vstack(rows, "csr")
        self.places = np.arange(len(relief), matrix.shape[0]).reshape(len(unlimited), -1)

        def multipliers(cone: Polyhedron) -> Polyhedron:
            """The KKT conditions: only a limit that is reached has one, and with its own sign."""
            signs = np.where(cone.upper == 0, -np.inf, 0), np.where(cone.lower == 0, np.inf, 0)
            lower, upper = (np.r_[sign[size:], sign[:size] - cost] for sign in signs)
            free = np.full(self.places.size, np.inf)
            return Polyhedron(matrix, np.r_[lower, -free], np.r_[upper, free])

        self.optimal, target = multipliers(cone), unlimited[:, None] / self.scale
        least_paid, equally = multipliers(eased.cone(found[0])), np.ones(self.places.shape)
        self.chosen = least_paid.nearest(found[1][size:], self.places, target, equally)
        self.price = unscaled((matrix @ self.chosen)[self.places], self.scale)
        return np.abs(found[1]) > ZERO

    def price_range(self) -> dict[str, Array]:
        """The least and the greatest optimal price of each place, taken one place at a time."""
        simplex = Simplex(len(self.chosen))

        @np.vectorize
        def least(place: int, sign: float) -> float:
            cost = sign * self.optimal.matrix[[place]].toarray()[0]
            found = simplex.vertex(self.optimal, cost)
            return -np.inf if found is None else cost @ found[0]

        ends = {"least": least(self.places, 1.0), "greatest": -least(self.places, -1.0)}
        return {name: unscaled(values, self.scale) for name, values in ends.items()}

    def multipliers(self) -> dict[str, Array]:
        """The least that go with the price: positive at a lower limit, negative at an upper."""
        rows, target = np.arange(self.places.min()), np.r_[0 * self.chosen, -self.cost]
        priced = self.optimal.holding(self.places, self.chosen)
        point = priced.nearest(self.chosen, rows, target, np.ones(len(rows)))
        values = np.roll((priced.matrix @ point)[rows] - target, len(self.cost))
        return {name: unscaled(np.r_[values, 0][at], self.scale) for name, at in self.at.items()}


def _break_ties(programme: Programme, problem: Problem, held: Ints, point: Array) -> Array:
    """The tie rule, from any one cheapest ``point``. All others agree with it in ``held``."""
    at, feasible = programme.at, programme.feasible(problem)
    target = programme.vector(demand=problem.market.baseline / programme.unit)
    width = feasible.upper - feasible.lower
    width[at["generation"]] = problem.market.capacity / programme.unit
    ties = feasible.holding(held, point)
    last: list[str] = [name for name in ("generation", "level") if name in at]
    devices = [
        name for part in programme.grid.devices for name in part.variables if name not in last
    ]
    stages: list[list[str]] = [["demand"], devices, last]
    for names in (stage for stage in stages if stage):
        rows = np.concatenate([at[name].ravel() for name in names])
        point = ties.nearest(point, rows, target[rows], width[rows])
        ties = ties.holding(rows, point)
    return point


def _by_definition(programme: Programme, problem: Problem, solver: str) -> Array:
    """Any one optimum of the CVXPY statement."""
    from flexlib.grid.definition import economic_dispatch  # CVXPY takes a second to import

    stated, variables = economic_dispatch(problem, programme.grid)
    stated.solve(solver)
    return programme.vector(**{name: v.value for name, v in variables.items() if name != "flow"})


def _found(optimum: tuple[Array, Array] | None) -> tuple[Array, Array]:
    if optimum is None:
        raise SolveError("HiGHS found no optimum of a problem that has one")
    return optimum


def unscaled(values: Array, scale: float) -> Array:
    """Back in MW or $/MWh, without the digits that are only the solvers' noise."""
    return np.round(values * scale, 12 - int(np.log10(scale))) + 0.0
