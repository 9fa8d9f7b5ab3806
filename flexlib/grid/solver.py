"""Dispatch the problems of one market on one grid. Not part of the paper."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from flexlib.bids import Market
from flexlib.economic_dispatch import Dispatch
from flexlib.grid.dispatch import GridDispatch
from flexlib.grid.layout import Layout
from flexlib.grid.optimum import Optimum
from flexlib.grid.programme import Programme, running_totals
from flexlib.inputs.labelled import by_bid, by_interval
from flexlib.inputs.profiles import Array
from flexlib.problem import Problem
from flexlib.solving import costly_shifts, one_bus
from flexlib.solving.costly_shifts import CostlyPrices

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid


class GridSolver:
    """Each dispatch starts from where the one before ended."""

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
        """Demand that cannot be met raises ``InputError``."""
        market, layout = problem.market, self.layout
        if layout.grid._is_plain and problem.is_the_papers:
            return self._with_devices(one_bus.solve(problem, self.solver), None)
        if layout.grid._is_plain and not problem.constraints:
            demand = self._demand_with_shift_costs(problem)
            return self._with_devices(one_bus.priced(problem, demand, CostlyPrices), None)
        optimum = Optimum(self.programme(problem), problem, self.solver)
        price = by_interval(market, optimum.price[:, 0], "price")
        if layout.has_network:
            price = pd.DataFrame(optimum.price, market.index, layout.network.buses)
        generation = by_bid(market, optimum.values["generation"], "generator")
        demand = by_bid(market, optimum.values["demand"], "load")
        bids = Dispatch(problem, generation, demand, price, notes=optimum.notes)
        return self._with_devices(bids, optimum)

    def _demand_with_shift_costs(self, problem: Problem) -> Array:
        """The cheapest demand on one bus, by the small programme wherever that serves."""
        one_bus.require_capacity(problem)
        if self.solver is None and not problem.market.quadratic.any():
            return costly_shifts.cheapest_demand(problem)
        return Optimum(self.programme(problem), problem, self.solver).values["demand"]

    def _with_devices(self, bids: Dispatch, optimum: Optimum | None) -> GridDispatch:
        """The dispatch of the ``bids`` with each device's schedule, or an empty one."""
        layout, values = self.layout, {} if optimum is None else optimum.values
        names = {part.side: part.names for part in layout.devices}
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
            _layout=layout,
            _optimum=optimum,
        )
