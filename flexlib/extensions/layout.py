"""A grid's limits, checked against one market and laid out as arrays. Not part of the paper."""

from collections.abc import Mapping, Sequence
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from flexlib import profiles
from flexlib.bids import Market
from flexlib.errors import InputError, require
from flexlib.extensions.network import Network, PowerFlow, marks
from flexlib.extensions.storage import Storage
from flexlib.problem import power_tolerance
from flexlib.profiles import Array

Ramps = Mapping[str, float | tuple[float, float]]


class Layout:
    """Intervals run down the rows. Power is in MW, and ramps in MW from one interval to the next.

    ``steps`` maps offers to ``units``. ``offers``, ``loads`` and ``stores`` map each to its bus.
    """

    def __init__(
        self,
        market: Market,
        network: Network | None,
        ramps: Ramps,
        storage: Sequence[Storage],
        minimum: Mapping[str, ArrayLike],
    ) -> None:
        require(market, Market, "expected a Market")
        self.market, self.network = market, network or Network([], {}, ["grid"])
        self.has_network = network is not None
        owners, hours = [bid.unit for bid in market.generators], market.interval_hours
        self.units = pd.Index(owners, name="generator").unique()
        self.store_names = pd.Index([store.name for store in storage], name="storage")
        self.steps = marks(self.units, owners)
        sides = {"generator": owners, "load": [bid.name for bid in market.loads]}
        sides["storage"] = list(self.store_names)
        self.offers, self.loads, self.stores = _placed(network, sides)
        self.power_flow = PowerFlow(self.network)
        lines = self.network.lines
        self.capacity = self._table([(f"line {x.name}: capacity", x.capacity) for x in lines])

        for what, named in (("ramps", ramps), ("minimum", minimum)):
            if unknown := [name for name, _ in named.items() if name not in self.units]:
                known = list(self.units[:20])
                raise InputError(f"{what}: no generator is named {unknown[0]!r}; there are {known}")
        rates = np.array([up_and_down(name, ramps.get(name, np.inf)) for name in self.units])
        self.up, self.down = rates.T * hours
        least = self._table([(f"minimum of {u!r}", minimum.get(u, 0.0)) for u in self.units])
        self._require_reachable(least)
        # A unit's cheapest steps run first, so its minimum fills them in order.
        earlier = sparse.triu(self.steps @ self.steps.T, k=1)
        self.minimum = (least @ self.steps.T - market.capacity @ earlier).clip(0, market.capacity)

        def of_stores(key: str) -> Array:
            for store in storage:
                profiles.common_index({"the market": market.index, store._who(): store._index})
            return self._table([(f"{s._who()}: {key}", getattr(s, key)) for s in storage])

        self.charge_power, self.power = of_stores("charge_power"), of_stores("power")
        self.energy, self.store_cost = of_stores("energy"), of_stores("cost")
        # level = kept × the level before + gained × charge − spent × discharge + start
        self.gained = of_stores("charge_efficiency") * hours
        self.spent = hours / of_stores("discharge_efficiency")
        self.kept, self.start = (1 - of_stores("standing_loss")) ** hours, np.zeros_like(self.power)
        for at, store in enumerate(storage):
            if store.initial != "cyclic":  # else the last interval comes before the first
                self.kept[0, at], self.start[0, at] = 0.0, store.initial

    def _table(self, given: Sequence[tuple[str, ArrayLike]]) -> Array:
        index, columns = self.market.index, []
        for what, values in given:
            columns.append(profiles.as_profile(values, what))
            profiles.common_length({"the market": index, what: columns[-1]})
            if isinstance(values, pd.Series):
                profiles.common_index({"the market": index, what: values.index})
        return profiles.side_by_side(columns, len(index))

    def _require_reachable(self, least: Array) -> None:
        """Each unit must have some schedule within its own limits."""
        low, high, most = -np.inf, np.inf, self.market.capacity @ self.steps
        for label, floor, cap in zip(self.market.index, least, most, strict=True):
            low, high = np.maximum(floor, low - self.down), np.minimum(cap, high + self.up)
            possible = (floor >= 0) & (low <= high + 0.01 * power_tolerance(self.market))
            if not possible[at := possible.argmin()]:
                raise InputError(
                    f"generator {self.units[at]!r} cannot keep its minimum ({floor[at]:g} MW), its "
                    f"capacity ({cap[at]:g} MW) and any ramp limit in interval {label}"
                )


def _placed(network: Network | None, sides: dict[str, list[str]]) -> list[sparse.csr_array]:
    """For each kind of participant, a row for each one with a one at its bus."""
    if network is None:
        return [sparse.csr_array(np.ones((len(names), 1))) for names in sides.values()]
    bus_of, keys = network.bus_of, [(kind, name) for kind in sides for name in sides[kind]]
    found = {key: bus_of.get(key, bus_of.get(key[1])) for key in keys}
    if missing := [name for (_, name), bus in found.items() if bus is None]:
        raise InputError(f"bus_of gives no bus for {', '.join(map(repr, missing))}")
    if unknown := sorted(set(bus_of) - {*keys, *(name for _, name in keys)}, key=str):
        raise InputError(f"bus_of names {', '.join(map(repr, unknown))}, not in the market")
    return [marks(network.buses, [found[kind, name] for name in sides[kind]]) for kind in sides]


def up_and_down(name: str, rate: object) -> Array:
    rates = rate if isinstance(rate, tuple) and len(rate) == 2 else (rate, rate)
    if not all(isinstance(r, Real) and not isinstance(r, bool) and float(r) >= 0 for r in rates):
        raise InputError(
            f"generator {name!r}: a ramp limit is one number of MW per hour, or a tuple "
            f"(up, down), zero or more, not {rate!r}"
        )
    return np.array(rates, dtype=float)
