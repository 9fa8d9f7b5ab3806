"""A market with its grid and its added constraints, and the same with other bids."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from flexlib.bids import Generator, Market, with_bids
from flexlib.designs.design import Design
from flexlib.designs.running import Operator
from flexlib.errors import InputError
from flexlib.inputs.profiles import Array
from flexlib.settlement import Outcome

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid
    from flexlib.inputs.added_constraints import Constraints


@dataclass(frozen=True, eq=False)
class Case:
    """All designs that run on it share one ``operator``, and so its dispatches."""

    market: Market
    grid: "Grid | None" = None
    constraints: "Constraints | None" = None

    @cached_property
    def operator(self) -> Operator:
        return Operator(self.market, self.grid, self.constraints)

    @cached_property
    def prices_at_offers(self) -> tuple[Array, Array]:
        """The price that each offer sees in each interval, at the baseline and in problem (1)."""
        old, new = (
            np.broadcast_to(dispatch.buses.at_offers(dispatch.price), self.market.cost.shape)
            for dispatch in (self.operator.baseline, self.operator.dispatch())
        )
        return old, new

    def outcome_if_accepted(self, design: Design) -> Outcome | None:
        """None for bids that are refused, such as a false baseline beyond all capacity."""
        with suppress(InputError):
            return self.operator.run(design)
        return None

    def with_market(self, market: Market) -> "Case":
        """For other bids by the same parties."""
        return replace(self, market=market)

    def with_plants(self, plants: dict[Generator, Generator]) -> "Case":
        """For other offers, each mapped to the offer of this market that it is part of.

        A new plant is at that one's bus, and counts with it in the added constraints.
        """
        market, constraints = with_bids(self.market, plants), self.constraints
        grid = None if self.grid is None else _with_buses(self.grid, market, plants)
        if constraints is None:
            return Case(market, grid)
        wholes = self.market.generators
        part_of = np.array([[whole is its for whole in wholes] for its in plants.values()], float)
        return Case(market, grid, lambda p, d: constraints(p @ part_of, d))

    def sliced(self, shares: Array, costs: Sequence[Array]) -> "Case":
        """With all offers once for each of the ``shares``, at that slice's own ``costs``.

        A slice of a unit has its share of the unit's ramp limit and least output.
        """
        plants = {
            Generator(
                _slice_of(whole.name, n),
                cost[:, column],
                share * whole.capacity,
                whole.quadratic / share,
                unit=_slice_of(whole.unit, n),
            ): whole
            for n, (share, cost) in enumerate(zip(shares, costs, strict=True))
            for column, whole in enumerate(self.market.generators)
        }
        case = self.with_plants(plants)
        if (grid := case.grid) is None or not (grid.ramps or grid.minimum):
            return case
        from flexlib.grid.ramps import up_and_down  # it loads SciPy

        ramps: dict[str, tuple[float, float]] = {}
        minimum: dict[str, Array] = {}
        for n, share in enumerate(shares):
            for unit, rate in grid.ramps.items():
                ramps[_slice_of(unit, n)] = tuple(share * up_and_down(unit, rate))
            for unit, least in grid.minimum.items():
                minimum[_slice_of(unit, n)] = share * np.asarray(least)
        return replace(case, grid=type(grid)(grid.network, ramps, grid.storage, minimum))


def _slice_of(name: str, number: int) -> str:
    return f"{name} (slice {number})"


def _with_buses(grid: "Grid", market: Market, plants: dict[Generator, Generator]) -> "Grid":
    if (wires := grid.network) is None:
        return grid
    parties = [("load", load.name, load.name) for load in market.loads]
    parties += [("storage", store.name, store.name) for store in grid.storage]
    parties += [("generator", plant.unit, whole.unit) for plant, whole in plants.items()]
    bus_of: dict[str | tuple[str, str], str] = {
        (kind, name): wires.bus_of.get((kind, known_as)) or wires.bus_of[known_as]
        for kind, name, known_as in parties
    }
    network = type(wires)(wires.lines, bus_of, wires.buses, links=wires.links)
    return type(grid)(network, grid.ramps, grid.storage, grid.minimum)
