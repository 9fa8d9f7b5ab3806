"""A grid: what limits a market besides its bids. Not part of the paper."""

from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, cast

import pandas as pd
from numpy.typing import ArrayLike

import flexlib
from flexlib.bids import Market
from flexlib.errors import InputError, require
from flexlib.flexibility_price import FlexibilityPrice
from flexlib.grid import optimality  # noqa: F401  (lets flexlib.verify judge a grid's dispatch)
from flexlib.grid.dispatch import GridDispatch
from flexlib.grid.network import Name, Network
from flexlib.grid.ramps import Ramps, up_and_down
from flexlib.grid.size import require_small_enough
from flexlib.grid.storage import Storage
from flexlib.inputs.participant import Frozen, require_distinct
from flexlib.settlement import Outcome

Progress = Callable[[str], object] | None


@dataclass(frozen=True, init=False, eq=False)
class Grid(Frozen):
    """What limits a market besides its bids. Each part is optional, and they combine.

    ``ramps`` maps a generator's name to the MW by which it may move in an hour, or to a tuple
    (up, down); the first interval is free. ``minimum`` maps a name to the MW that it must give,
    as a number or one for each interval. ``Grid()`` is the paper's model.

    ``fuels`` gives participants a fuel, under keys as in a network's ``bus_of``. It changes no
    result: figures group by it, and settlement files list it.

    >>> from flexlib import Generator, Load, clear
    >>> units = [Generator("sun", 0, [9, 0]), Generator("gas", 20, 9)]
    >>> market = Market(units, [Load("fleet", [2, 4], lower=2, upper=[3.5, 4])])
    >>> grid = Grid(storage=[Storage("battery", power=1, energy=4)])
    >>> outcome = clear(market, design="two-settlement", grid=grid)
    >>> outcome.interim.output["gas"].tolist(), outcome.gains["loads"].item()
    ([0.0, 1.5], 30.0)
    """

    network: Network | None
    ramps: Ramps
    storage: tuple[Storage, ...]
    minimum: Mapping[str, ArrayLike]
    fuels: Mapping[Name, str]
    _is_plain: bool = field(repr=False)  # whether it is the paper's model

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
        has_limits = network is not None or ramps is not None or self.storage or self.minimum
        self._set(_is_plain=not has_limits)

    def dispatch(self, market: Market, *, solver: str | None = None) -> GridDispatch:
        """``flexlib.dispatch`` on this grid."""
        return cast(GridDispatch, flexlib.dispatch(market, grid=self, solver=solver))

    def clear(
        self,
        market: Market,
        design: Any = "paper",
        *,
        flexibility_price: FlexibilityPrice = "l2",
        repair: bool = False,
        solver: str | None = None,
        progress: Progress = None,
    ) -> Outcome:
        """``flexlib.clear`` on this grid."""
        return flexlib.clear(
            market,
            flexibility_price,
            design=design,
            grid=self,
            repair=repair,
            solver=solver,
            progress=progress,
        )

    def compare(self, market: Market, *, progress: Progress = None) -> dict[str, Outcome]:
        """``flexlib.designs.clear_each`` on this grid: the paper's, standard and two-settlement."""
        designs = ["paper", "standard", "two-settlement"]
        return flexlib.designs.clear_each(market, designs, grid=self, progress=progress)

    def _require_small_enough(self, market: Market) -> None:
        if self._is_plain:
            return
        counts = {"offers": len(market.generators), "loads": len(market.loads)}
        counts["stores"] = len(self.storage)
        if self.network is not None:
            counts |= {
                kind: len(getattr(self.network, kind)) for kind in ("buses", "lines", "links")
            }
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
