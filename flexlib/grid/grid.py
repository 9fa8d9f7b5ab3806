"""A grid: what limits a market besides its bids. Not part of the paper."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from flexlib.bids import Market
from flexlib.errors import InputError, require
from flexlib.grid.network import Name, Network
from flexlib.grid.ramps import Ramps, up_and_down
from flexlib.grid.size import require_small_enough
from flexlib.grid.storage import Storage
from flexlib.inputs.participant import Frozen, require_distinct


@dataclass(frozen=True, init=False, eq=False)
class Grid(Frozen):
    """What limits a market besides its bids. ``extensions.Grid`` describes each argument."""

    network: Network | None
    ramps: Ramps
    storage: tuple[Storage, ...]
    minimum: Mapping[str, ArrayLike]
    fuels: Mapping[Name, str]
    is_empty: bool = field(repr=False)  # given no network, ramps, stores or least outputs at all

    def __init__(
        self,
        network: Network | None = None,
        ramps: Ramps | None = None,
        storage: Iterable[Storage] | None = None,
        minimum: Mapping[str, ArrayLike] | None = None,
        *,
        fuels: Mapping[str, str] | Mapping[Name, str] | None = None,
    ) -> None:
        require(network, Network | None, "network must be a Network")
        self._set(
            network=network,
            ramps=_by_name(ramps, "ramps must map generators' names to MW per hour"),
            storage=_stores(storage),
            minimum=_by_name(minimum, "minimum must map generators' names to MW"),
            fuels=_by_name(fuels, "fuels must map participants' names to their fuels"),
        )
        for name, fuel in self.fuels.items():
            require(fuel, str, f"the fuel of {name!r} must be a name")
        for name, rate in self.ramps.items():
            up_and_down(name, rate)
        is_given = network is not None or ramps is not None or self.storage or self.minimum
        self._set(is_empty=not is_given)

    @property
    def has_limits(self) -> bool:
        """Whether it differs from the paper's model. A network of a single bus does not."""
        several_buses = self.network is not None and len(self.network.buses) > 1
        return bool(several_buses or self.ramps or self.storage or self.minimum)


def require_not_too_large(grid: Grid, market: Market) -> None:
    if grid.is_empty:
        return
    counts = {"offers": len(market.generators), "loads": len(market.loads)}
    counts["stores"] = len(grid.storage)
    if grid.network is not None:
        counts |= {kind: len(getattr(grid.network, kind)) for kind in ("buses", "lines", "links")}
    require_small_enough(counts, len(market.index))


def _by_name(given: Any, wanted: str) -> Mapping[str, Any]:
    """A private, read-only copy."""
    require(given, Mapping | pd.Series | None, wanted)
    return MappingProxyType({} if given is None else deepcopy(dict(given)))


def _stores(given: Iterable[Storage] | Storage | None) -> tuple[Storage, ...]:
    if given is None:
        return ()
    stores = tuple(given) if isinstance(given, Iterable) else (given,)
    if not all(isinstance(store, Storage) for store in stores):
        raise InputError("storage must be a list of Storage")
    require_distinct("stores", [store.name for store in stores])
    return stores
