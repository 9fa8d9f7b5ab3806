"""A dispatch on a grid: more prices, more sellers, and their schedules. Not part of the paper."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib.economic_dispatch import LINES, Dispatch
from flexlib.grid.layout import Layout
from flexlib.grid.network import Network
from flexlib.grid.optimum import Optimum
from flexlib.grid.shifting import ShiftCosts
from flexlib.grid.storage import Storage
from flexlib.inputs.labelled import labelled_like
from flexlib.inputs.profiles import Array
from flexlib.prices import Prices
from flexlib.solving.costly_shifts import CostlyPrices


def by_place(values: ArrayLike) -> Array:
    """Intervals down the rows and a column for each bus, even where there is only one."""
    values = np.asarray(values)
    return values.reshape(len(values), -1)


@dataclass(frozen=True, eq=False)
class GridDispatch(Dispatch):
    """A ``Dispatch`` with each line's ``flow``, and each device's schedules, in MW.

    A store has its ``charge``, ``discharge`` and ``spill``, and its ``level`` at the interval's end
    (MWh). A link has what is ``sent`` from its start and ``delivered`` at its end.

    With a network, ``price`` has a column for each bus.
    ``price`` is the optimal dual at which loads pay least. It may be negative or above every offer.
    """

    _: KW_ONLY
    flow: pd.DataFrame = field(repr=False)
    charge: pd.DataFrame = field(repr=False)
    discharge: pd.DataFrame = field(repr=False)
    level: pd.DataFrame = field(repr=False)
    spill: pd.DataFrame = field(repr=False)
    sent: pd.DataFrame = field(repr=False)
    delivered: pd.DataFrame = field(repr=False)
    _layout: Layout = field(repr=False)
    _optimum: Optimum | None = field(repr=False)  # None where the one-bus solver did the work

    @property
    def network(self) -> Network | None:
        """The grid's network."""
        return self._layout.grid.network

    @property
    def ramps(self) -> pd.Series:
        """Each unit's ramp limit, in MW per hour; infinite where it has none."""
        units, given = self._layout.units, self._layout.grid.ramps
        return pd.Series([given.get(unit, np.inf) for unit in units], units, name="ramp")

    @property
    def storage(self) -> tuple[Storage, ...]:
        """The grid's stores."""
        return self._layout.grid.storage

    @property
    def minimum(self) -> Mapping[str, ArrayLike]:
        """The least output of the units that have one."""
        return self._layout.grid.minimum

    @property
    def output(self) -> pd.DataFrame:
        """``generation`` with the steps of each unit added up."""
        total = self.generation.to_numpy() @ self._layout.steps
        return pd.DataFrame(total, self.market.index, self._layout.units)

    def price_range(self) -> pd.DataFrame:
        """Each place's ``least`` and ``greatest`` optimal price; they need not go together."""
        if self._optimum is None:
            return super().price_range()
        ends = self._optimum.price_range()
        return pd.concat({end: labelled_like(self.price, ends[end], end) for end in ends}, axis=1)

    @cached_property
    def duals(self) -> dict[str, pd.Series | pd.DataFrame]:
        """As ``Dispatch.duals``, with ``ramp_up`` and ``ramp_down`` for the step into each row,
        ``flow_forward``, ``flow_backward``, and in ``storage`` the worth of a stored MWh."""
        if self._optimum is None:
            return super().duals
        index, units, lines = self.market.index, self._layout.units, self.flow.columns
        signed = self._optimum.multipliers()
        stored = -signed.get("storage", self.level.to_numpy()) / self.market.interval_hours
        return self._named(signed) | {
            "ramp_up": pd.DataFrame((-signed["ramp"]).clip(0) + 0.0, index, units),
            "ramp_down": pd.DataFrame(signed["ramp"].clip(0), index, units),
            "flow_forward": pd.DataFrame((-signed["flow"]).clip(0) + 0.0, index, lines),
            "flow_backward": pd.DataFrame(signed["flow"].clip(0), index, lines),
            "storage": pd.DataFrame(stored + 0.0, index, self.level.columns),
        }

    @cached_property
    def _prices(self) -> Prices:
        kind = CostlyPrices if self.market.shift_cost.any() else Prices
        return kind(self.problem, self.generation.to_numpy(), self.demand.to_numpy())

    def _values(self) -> dict[str, Array]:
        """The schedule of each of the layout's variables."""
        values = {}
        for part in self._layout.parts:
            if isinstance(part, ShiftCosts):
                values["rise"] = part.rise(self.demand.to_numpy())
        shown = (name for name in self._layout.variables if name not in values)
        return {name: getattr(self, name).to_numpy() for name in shown} | values

    def _at_loads(self, values: ArrayLike) -> Array:
        return by_place(values) @ self._layout.loads.T

    def _at_offers(self, values: ArrayLike) -> Array:
        return by_place(values) @ self._layout.offers.T

    @cached_property
    def _sellers(self) -> dict[str, pd.Index]:
        sellers = {"generators": self._layout.units}
        sellers |= {part.side: part.names for part in self._layout.devices}
        if self.network is not None:
            sellers[LINES] = self.network.labels
        return sellers

    def _revenues(self, price: ArrayLike) -> dict[str, Array]:
        revenues, prices = super()._revenues(price), by_place(self._as_price(price))
        for part in self._layout.devices:
            by_variable = {
                name: prices @ variable.into_buses.T
                for name, variable in part.variables.items()
                if variable.into_buses is not None
            }
            revenues[part.side] = self._worth(by_variable)
        if self.network is not None:
            rise_along_lines = -prices @ self._layout.power_flow.incidence.T
            revenues[LINES] = self._worth({"flow": rise_along_lines})
        return revenues

    def _costs(self) -> dict[str, Array]:
        costs = super()._costs()
        for part in self._layout.devices:
            by_variable = {name: variable.cost for name, variable in part.variables.items()}
            costs[part.side] = self._worth(by_variable)
        if self.network is not None:
            costs[LINES] = np.zeros(len(self.network.lines))
        return costs

    def _worth(self, prices: Mapping[str, ArrayLike]) -> Array:
        """Each device's dollars, from the $/MWh of each of its schedules, by name."""
        hourly = sum(getattr(self, name).to_numpy() * price for name, price in prices.items())
        return np.sum(hourly, axis=0) * self.market.interval_hours
