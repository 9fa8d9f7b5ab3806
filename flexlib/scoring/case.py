"""A market with its grid and its added constraints, and the same with other bids."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from flexlib.bids import Generator, Market
from flexlib.designs.design import Design
from flexlib.designs.running import Operator
from flexlib.errors import InputError
from flexlib.scoring.false_bids import with_offers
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
        market, constraints = with_offers(self.market, plants), self.constraints
        grid = None if self.grid is None else _with_buses(self.grid, plants)
        if constraints is None:
            return Case(market, grid)
        wholes = self.market.generators
        part_of = np.array([[whole is its for whole in wholes] for its in plants.values()], float)
        return Case(market, grid, lambda p, d: constraints(p @ part_of, d))


def _with_buses(grid: "Grid", plants: dict[Generator, Generator]) -> "Grid":
    if grid.network is None:
        return grid
    bus_of = dict(grid.network.bus_of)
    for plant, whole in plants.items():
        bus_of["generator", plant.unit] = (
            bus_of.get(("generator", whole.unit)) or bus_of[whole.unit]
        )
    wires = grid.network
    network = type(wires)(wires.lines, bus_of, wires.buses, links=wires.links)
    return type(grid)(network, grid.ramps, grid.storage, grid.minimum)
