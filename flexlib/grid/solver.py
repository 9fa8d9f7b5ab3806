"""Dispatch the problems of one market on one grid. Not part of the paper."""

from dataclasses import replace
from functools import cached_property, partial

import pandas as pd

from flexlib.bids import Market, by_bid, by_interval
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError
from flexlib.grid.dispatch import GridDispatch
from flexlib.grid.grid import Grid
from flexlib.grid.layout import Layout
from flexlib.grid.shortage import shortage
from flexlib.inputs.profiles import Array
from flexlib.problem import Problem
from flexlib.solving import costly_shifts, one_bus
from flexlib.solving.sparse.optimum import NoDispatch, Optimum
from flexlib.solving.sparse.price_rule import ReferencePrice
from flexlib.solving.sparse.programme import Programme, running_totals
from flexlib.tolerances import power_tolerance


class GridSolver:
    """Each dispatch starts from where the one before ended.

    ``Grid()`` is one bus, so this also takes added constraints, costs of shifting and a named
    ``solver`` where there is no grid. Demand that cannot be met raises ``InputError``.
    """

    def __init__(self, grid: Grid, market: Market, solver: str | None = None) -> None:
        self.layout, self.solver = Layout(market, grid), solver
        self._programmes: dict[object, Programme] = {}

    def programme(self, problem: Problem) -> Programme:
        """One serves all problems, unless they differ in constraints that need variables."""
        chained = running_totals(problem)
        if chained not in self._programmes:
            self._programmes[chained] = Programme(self.layout, chained=chained)
        return self._programmes[chained]

    def solve(self, problem: Problem) -> GridDispatch:
        market, layout = problem.market, self.layout
        if layout.grid.is_empty and (easy := self._unless_constraints_bind(problem)):
            return self._with_devices(easy, None)
        optimum = self._optimum(problem, partial(self._price_without_grid, problem))
        price = by_interval(market, optimum.price[:, 0], "price")
        if layout.has_network:
            price = pd.DataFrame(optimum.price, market.index, layout.network.buses)
        generation = by_bid(market, optimum.values["generation"], "generator")
        demand = by_bid(market, optimum.values["demand"], "load")
        bids = Dispatch(problem, generation, demand, price, notes=optimum.notes)
        return self._with_devices(bids, optimum)

    def on_one_bus(self, problem: Problem) -> Dispatch:
        """For an empty grid and no added constraints. Prices are then read off the dispatch."""
        if self.solver is None and problem.is_the_papers:
            return one_bus.solve(problem)
        one_bus.require_capacity(problem)
        prices = costly_shifts.kind_of_prices(problem.market)
        if self.solver is None and not problem.market.quadratic.any():
            return one_bus.priced(problem, costly_shifts.cheapest_demand(problem), prices)
        optimum = self._optimum(problem, None)
        dispatch = one_bus.priced(problem, optimum.values["demand"], prices)
        return replace(dispatch, notes=optimum.notes)

    def _unless_constraints_bind(self, problem: Problem) -> Dispatch | None:
        """The dispatch on one bus, if the added constraints leave it room.

        They then have no multiplier, so the rules pick the same dispatch and price as without them.
        """
        if not problem.constraints:
            return self.on_one_bus(problem)
        free = self.on_one_bus(replace(problem, constraints=()))
        p, d = free.generation.to_numpy(), free.demand.to_numpy()
        room = power_tolerance(problem.market)
        if all(added.has_room(p, d, room) for added in problem.constraints):
            return replace(free, problem=problem)
        return None

    def _optimum(self, problem: Problem, reference_price: ReferencePrice | None) -> Optimum:
        programme = self.programme(problem)
        start = None if self.solver is None else partial(self._by_definition, problem, self.solver)
        try:
            return Optimum(programme, problem, start, reference_price)
        except NoDispatch:
            if not self.layout.devices:
                one_bus.require_capacity(problem)  # too little capacity is not the grid's fault
            raise InputError(shortage(problem, self.layout)) from None

    def _by_definition(self, problem: Problem, solver: str) -> Array:
        """Any one optimum of the CVXPY statement, as a point of the programme."""
        from flexlib.grid.definition import economic_dispatch  # CVXPY takes a second to import
        from flexlib.solving.by_solver import solve_statement

        stated, variables = economic_dispatch(problem, self.layout)
        solve_statement(stated, problem.market, solver)
        values = {name: variable.value for name, variable in variables.items() if name != "flow"}
        return self.programme(problem).point(**values)

    def _price_without_grid(self, problem: Problem) -> Array | None:
        """None if there is none, as where only the stores make up for too little capacity."""
        try:
            bids_alone = replace(problem, constraints=(), capped=None)
            return self._without_grid.on_one_bus(bids_alone).price.to_numpy()
        except InputError:
            return None

    @cached_property
    def _without_grid(self) -> "GridSolver":
        return GridSolver(Grid(), self.layout.market)

    def _with_devices(self, bids: Dispatch, optimum: Optimum | None) -> GridDispatch:
        """The dispatch of the ``bids`` with each device's schedule, or an empty one."""
        layout, values = self.layout, {} if optimum is None else optimum.values
        names = {kind.side: kind.names for kind in layout.devices}
        stores = names.get("storage", pd.Index([], name="storage"))
        links = names.get("links", pd.Index([], name="link"))
        labels = dict.fromkeys(("charge", "discharge", "level", "spill"), stores)
        labels |= dict.fromkeys(("sent", "delivered"), links)
        labels["flow"] = layout.network.labels
        schedules = {
            name: pd.DataFrame(values.get(name, 0.0), bids.market.index, columns)
            for name, columns in labels.items()
        }
        return GridDispatch(
            bids.problem,
            bids.generation,
            bids.demand,
            bids.price,
            notes=bids.notes,
            **schedules,
            layout=layout,
            optimum=optimum,
        )
