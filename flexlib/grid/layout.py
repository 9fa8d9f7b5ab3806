"""A grid's limits, checked against one market and laid out as arrays. Not part of the paper."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from flexlib.bids import Market
from flexlib.buses import Buses, by_place
from flexlib.errors import InputError, require
from flexlib.grid.grid import Grid
from flexlib.grid.links import Links
from flexlib.grid.network import Name, Network
from flexlib.grid.power_flow import PowerFlow
from flexlib.grid.ramps import RampLimits
from flexlib.grid.storage import Stores
from flexlib.inputs.profiles import Array
from flexlib.solving.sparse.model import Devices, Part, Variable, by_interval, marks
from flexlib.solving.sparse.shifting import ShiftCosts
from flexlib.tolerances import power_tolerance


class GridBuses(Buses):
    """``offers`` and ``loads`` have a row for each bid, with a one at its bus."""

    def __init__(self, offers: sparse.csr_array, loads: sparse.csr_array) -> None:
        self.offers, self.loads = offers, loads

    def at_loads(self, values: ArrayLike) -> Array:
        return by_place(values) @ self.loads.T

    def at_offers(self, values: ArrayLike) -> Array:
        return by_place(values) @ self.offers.T

    def demand(self, by_load: Array) -> Array:
        return by_load @ self.loads

    def output(self, by_offer: Array) -> Array:
        return by_offer @ self.offers


class Layout:
    """Intervals run down the rows, and power is in MW.

    ``steps`` maps offers to ``units``. ``offers`` and ``loads`` map each to its bus. ``parts`` has
    the kinds of device and limit that are present, ``devices`` those of them that have accounts,
    and ``variables`` every decision by name. It is the ``Model`` that the sparse programme takes.
    """

    def __init__(self, market: Market, grid: Grid) -> None:
        require(market, Market, "expected a Market")
        self.market, self.grid = market, grid
        self.network = grid.network or Network([], {}, ["grid"])
        self.has_network = grid.network is not None
        self.power_flow = PowerFlow(self.network)
        limits = [(f"line {line.name}: capacity", line.capacity) for line in self.network.lines]
        self.capacity = by_interval(market.index, limits)

        owners = [bid.unit for bid in market.generators]
        self.units = pd.Index(owners, name="generator").unique()
        self.steps = marks(self.units, owners)
        for what, named in (("ramps", grid.ramps), ("minimum", grid.minimum)):
            if unknown := [name for name in named if name not in self.units]:
                known = list(self.units[:20])
                raise InputError(f"{what}: no generator is named {unknown[0]!r}; there are {known}")
        names = {
            "generator": owners,
            "load": [bid.name for bid in market.loads],
            "storage": [store.name for store in grid.storage],
        }
        _require_known("fuels", grid.fuels, names | {"link": [x.name for x in self.network.links]})
        at_buses = _placed(grid.network, names)
        self.offers, self.loads = at_buses["generator"], at_buses["load"]
        self.buses = GridBuses(self.offers, self.loads) if self.has_network else Buses()

        self.ramps = RampLimits(grid.ramps, market, self.units, self.steps)
        self.minimum = self._least_output()
        self.devices: list[Devices] = []
        if grid.storage:
            self.devices.append(Stores(grid.storage, market, at_buses["storage"]))
        if self.network.links:
            self.devices.append(Links(self.network.links, market, self.network.buses))
        self.parts: list[Part] = [self.ramps, *self.devices]
        self.shift_costs = ShiftCosts(market) if market.shift_cost.any() else None
        if self.shift_costs is not None:
            self.parts.append(self.shift_costs)

        self.variables = {
            "generation": Variable(market.capacity, self.minimum, market.cost, self.offers),  # (1d)
            "demand": Variable(market.upper, market.lower, into_buses=-self.loads),  # (1e)
        }
        for part in self.parts:
            self.variables |= part.variables

    def described(self, side: str) -> pd.DataFrame:
        """The ``bus`` and ``fuel`` of each party on a side, or None. A link also has an ``end``."""
        kind, names = {
            "generators": ("generator", list(self.units)),
            "loads": ("load", [bid.name for bid in self.market.loads]),
            "storage": ("storage", [store.name for store in self.grid.storage]),
            "links": ("link", [link.name for link in self.network.links]),
        }[side]
        bus, fuel = (
            look_up(given, kind, names) for given in (self.network.bus_of, self.grid.fuels)
        )
        table = pd.DataFrame({"bus": bus, "fuel": fuel})
        if side == "links":
            table["bus"] = [link.start for link in self.network.links]
            table["end"] = [link.end for link in self.network.links]
        return table

    def _least_output(self) -> Array:
        """Each offer's minimum. A unit's cheapest steps run first, so it fills them in order."""
        given = [(f"minimum of {unit!r}", self.grid.minimum.get(unit, 0.0)) for unit in self.units]
        least, capacity = by_interval(self.market.index, given), self.market.capacity
        self._require_reachable(least)
        earlier_steps = sparse.triu(self.steps @ self.steps.T, k=1)
        return (least @ self.steps.T - capacity @ earlier_steps).clip(0, capacity)

    def _require_reachable(self, least: Array) -> None:
        """Each unit must have some schedule within its own limits."""
        most, slack = self.market.capacity @ self.steps, 0.01 * power_tolerance(self.market)
        low, high = -np.inf, np.inf  # where each unit can be, given the intervals so far
        for label, floor, cap in zip(self.market.index, least, most, strict=True):
            low = np.maximum(floor, low - self.ramps.down)
            high = np.minimum(cap, high + self.ramps.up)
            possible = (floor >= 0) & (low <= high + slack)
            if not possible.all():
                at = possible.argmin()
                raise InputError(
                    f"generator {self.units[at]!r} cannot keep its minimum ({floor[at]:g} MW), its "
                    f"capacity ({cap[at]:g} MW) and any ramp limit in interval {label}"
                )


def _placed(network: Network | None, names: dict[str, list[str]]) -> dict[str, sparse.csr_array]:
    """For each kind of participant, a row for each of its ``names`` with a one at its bus."""
    if network is None:
        return {kind: sparse.csr_array(np.ones((len(names[kind]), 1))) for kind in names}
    buses = {kind: look_up(network.bus_of, kind, names[kind]) for kind in names}
    if missing := [name for found in buses.values() for name in found.index[found.isna()]]:
        raise InputError(f"bus_of gives no bus for {', '.join(map(repr, missing))}")
    _require_known("bus_of", network.bus_of, names)
    return {kind: marks(network.buses, list(found)) for kind, found in buses.items()}


def look_up(by_name: Mapping[Name, str], kind: str, names: Iterable[str]) -> pd.Series:
    """The bus or the fuel of each of ``names``, whose key may also be (kind, name); else None."""
    names = list(names)
    found = [by_name.get((kind, name), by_name.get(name)) for name in names]
    return pd.Series(found, names, dtype=object)


def _require_known(what: str, by_name: Mapping[Name, str], names: dict[str, list[str]]) -> None:
    known = {key for kind in names for name in names[kind] for key in (name, (kind, name))}
    if unknown := sorted(set(by_name) - known, key=str):
        raise InputError(f"{what} names {', '.join(map(repr, unknown))}, not in the market")
