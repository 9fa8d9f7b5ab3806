"""Problem (1) with more linear limits: one dispatch and one price, each chosen by a rule.

- **Ties.** Of the cheapest dispatches take the least Σ (d − d⁰)² / width, as the core does. Then
  take the least Σ p² / capacity, which shares output by capacity where the limits allow.
- **Prices.** Of the optimal duals take those at which loads pay least in all. Of several such,
  take the nearest, in the 2-norm, to the price of the same problem without the added limits.

Loads never pay less than the cost of generation, so this price always exists. Where there is a
least price, and demand at every place, the two are the same.
"""

import cvxpy as cp
import numpy as np
import pandas as pd
from scipy import sparse

from flexlib import solvers
from flexlib.definition import Statement
from flexlib.economic_dispatch import solve
from flexlib.errors import InputError
from flexlib.extensions.polyhedron import Polyhedron, Positions
from flexlib.problem import (
    Problem,
    by_generator,
    by_interval,
    by_load,
    power_tolerance,
    price_scale,
)
from flexlib.profiles import Array


class Optimum:
    """Solves ``stated``, and leaves the chosen dispatch in its variables.

    Its constraint ``balance`` reads demand == supply, with a row for each interval and, where
    ``buses`` are named, a column for each. ``limits`` names the added limits in messages.
    """

    def __init__(
        self, problem: Problem, stated: Statement, limits: str, buses: pd.Index | None = None
    ) -> None:
        self.problem, self.stated, market = problem, stated, problem.market
        unlimited = solve(problem).price.to_numpy()
        # The limits can call on offers that set no price without them.
        offers = np.abs(market.cost[market.cost != 0])
        self.scale = price_scale(np.r_[unlimited, np.median(offers) if offers.size else 0])
        feasible, columns, self.rows = _as_polyhedron(stated)
        p, d = columns[stated.generation], columns[stated.demand]

        curvature, slope = np.zeros((2, feasible.matrix.shape[1]))
        slope[p] = market.cost / self.scale
        curvature[p] = 2 * market.quadratic * stated.unit / self.scale
        if (found := feasible.vertex(slope)) is None:
            raise InputError(_shortage(problem, stated, limits, buses))
        point = feasible.minimise(curvature, slope) if curvature.any() else found[0]
        slope += curvature * point  # the marginal costs, which all optima share
        cheapest, corner = feasible.cheapest(slope)

        cheapest = cheapest.holding(np.flatnonzero(curvature), point)
        width = (problem.upper - problem.lower) / stated.unit
        if problem.movers.any():
            free = width > 0
            point = cheapest.nearest(d[free], market.baseline[free] / stated.unit, 1 / width[free])
        free = market.capacity > 0
        point = cheapest.holding(d.ravel(), point).nearest(
            p[free], 0.0, stated.unit / market.capacity[free]
        )

        # Any optimal demand will do: from one to another, what loads pay changes by a constant.
        self.dual_set, self.active = feasible.multipliers(slope, corner)
        self.places = np.searchsorted(self.active, self.rows["balance"])
        stated.demand.value, payment = corner[d], np.zeros(len(self.active))
        payment[self.places] = stated.constraints["balance"].args[0].value
        least_paid, _ = self.dual_set.cheapest(payment)
        target = np.repeat(unlimited / self.scale, self.places.size // len(unlimited))
        self.multipliers = least_paid.nearest(self.places.ravel(), target, 1.0)
        self.price = unscaled(self.multipliers[self.places], self.scale)

        for variable, at in columns.items():
            variable.value = point[at]
        self.generation = unscaled(point[p], stated.unit).clip(0, market.capacity)
        demand = unscaled(point[d], stated.unit).clip(problem.lower, problem.upper)
        moves = np.abs(demand - market.baseline) > 1e-3 * power_tolerance(market)
        self.demand = np.where(moves, demand, market.baseline)

    def price_range(self) -> dict[str, Array]:
        """The least and the greatest optimal price of each place, taken one place at a time."""
        least = np.vectorize(self.dual_set.least, otypes=[float])
        ends = {"least": least(self.places, 1.0), "greatest": -least(self.places, -1.0)}
        return {name: unscaled(values, self.scale) for name, values in ends.items()}

    def duals(self) -> tuple[dict[str, pd.Series | pd.DataFrame], dict[str, Array]]:
        """The least multipliers that go with the price: the core's, labelled, and the others."""
        problem, market = self.problem, self.problem.market
        priced = self.dual_set.holding(self.places.ravel(), self.multipliers)
        values = np.zeros(sum(rows.size for rows in self.rows.values()))
        values[self.active] = priced.nearest(np.arange(len(self.active)), 0.0, 1.0)
        raw = {name: unscaled(values[rows], self.scale) for name, rows in self.rows.items()}

        beta = np.zeros(len(market.index))
        beta[np.isfinite(problem.ceiling)] = raw.pop("cheap_capacity", 0.0)
        down, up = raw.pop("demand_lower"), raw.pop("demand_upper")
        no_fall, no_rise = problem.lower > market.lower, problem.upper < market.upper
        return {
            "energy": pd.Series(raw.pop("energy"), by_load(market, up).columns, name="energy"),
            "generation_lower": by_generator(market, raw.pop("generation_lower")),
            "generation_upper": by_generator(market, raw.pop("generation_upper")),
            "demand_lower": by_load(market, down * ~no_fall),
            "demand_upper": by_load(market, up * ~no_rise),
            "cheap_capacity": by_interval(market, beta, "cheap_capacity"),
            "only_up": by_load(market, down * no_fall),
            "only_down": by_load(market, up * no_rise),
        }, raw


def unscaled(values: Array, scale: float) -> Array:
    """Back in MW or $/MWh, without the digits that are only the solvers' noise."""
    return np.round(values * scale, 12 - int(np.log10(scale))) + 0.0


def _as_polyhedron(
    stated: Statement,
) -> tuple[Polyhedron, dict[cp.Variable, Positions], dict[str, Positions]]:
    """The constraints as one matrix, with the columns of each variable and the rows of each name.

    CVXPY stacks the equalities first, in the order given, and flattens column by column. It does
    not promise an order of variables, so a leading ``variable == 0`` for each reveals it.
    """
    named = sorted(stated.constraints.items(), key=lambda item: not _is_equality(item[1]))
    variables = list({v.id: v for _, c in named for v in c.variables()}.values())
    constraints = [variable == 0 for variable in variables] + [c for _, c in named]
    data = cp.Problem(cp.Minimize(0), constraints).get_problem_data(cp.CLARABEL)[0]
    size = sum(variable.size for variable in variables)
    stacked = sparse.csr_array(data["A"])
    matrix = sparse.csr_array(stacked[size:] @ stacked[:size].T)
    equal = np.concatenate([np.full(c.size, _is_equality(c)) for _, c in named])
    polyhedron = Polyhedron(matrix, data["b"][size:], equal)
    columns = dict(zip(variables, _positions(variables), strict=True))
    rows = dict(zip(dict(named), _positions([c for _, c in named]), strict=True))
    return polyhedron, columns, rows


def _is_equality(constraint: cp.Constraint) -> bool:
    return isinstance(constraint, cp.constraints.Equality)


def _positions(items: list[cp.Variable] | list[cp.Constraint]) -> list[Positions]:
    starts = np.cumsum([0] + [item.size for item in items])
    return [
        start + np.arange(item.size).reshape(item.shape, order="F")
        for start, item in zip(starts, items, strict=False)
    ]


def _shortage(problem: Problem, stated: Statement, limits: str, buses: pd.Index | None) -> str:
    """The least energy that must go unserved, and one place where it can fall."""
    market, (demand, supply) = problem.market, stated.constraints["balance"].args
    unserved = cp.Variable(demand.shape, nonneg=True)
    relaxed = stated.constraints | {"balance": demand - unserved == supply}
    constraints = [*relaxed.values(), unserved <= demand]
    missing = solvers.solve(cp.Minimize(cp.sum(unserved)), constraints, "HIGHS") * stated.unit
    at = np.unravel_index(unserved.value.argmax(), unserved.shape)
    bus = "" if buses is None else f" at bus {buses[at[1]]!r}"
    return (
        f"demand cannot be met within {limits}: at least "
        f"{missing * market.interval_hours:.6g} MWh goes unserved, for example "
        f"{unserved.value.max() * stated.unit:.6g} MW{bus} in interval {market.index[at[0]]}"
    )
