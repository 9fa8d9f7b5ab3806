"""A dispatch on a grid: more prices, more sellers, and their schedules. Not part of the paper."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib.buses import Buses
from flexlib.economic_dispatch import Dispatch, named_duals
from flexlib.grid.accounts import GridAccounts
from flexlib.grid.layout import Layout
from flexlib.grid.network import Network
from flexlib.grid.optimality import GridOptimality
from flexlib.grid.storage import Storage
from flexlib.inputs.labelled import labelled_like
from flexlib.optimality import Optimality
from flexlib.solving.costly_shifts import CostlyOptimality
from flexlib.solving.sparse.optimum import Optimum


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
    layout: Layout = field(repr=False)
    optimum: Optimum | None = field(repr=False)  # None where the one-bus solver did the work

    @property
    def network(self) -> Network | None:
        """The grid's network."""
        return self.layout.grid.network

    @property
    def ramps(self) -> pd.Series:
        """Each unit's ramp limit, in MW per hour; infinite where it has none."""
        units, given = self.layout.units, self.layout.grid.ramps
        return pd.Series([given.get(unit, np.inf) for unit in units], units, name="ramp")

    @property
    def storage(self) -> tuple[Storage, ...]:
        """The grid's stores."""
        return self.layout.grid.storage

    @property
    def minimum(self) -> Mapping[str, ArrayLike]:
        """The least output of the units that have one."""
        return self.layout.grid.minimum

    @property
    def output(self) -> pd.DataFrame:
        """``generation`` with the steps of each unit added up."""
        total = self.generation.to_numpy() @ self.layout.steps
        return pd.DataFrame(total, self.market.index, self.layout.units)

    def price_range(self) -> pd.DataFrame:
        """Each place's ``least`` and ``greatest`` optimal price; they need not go together."""
        if self.optimum is None:
            return super().price_range()
        ends = self.optimum.price_range()
        return pd.concat({end: labelled_like(self.price, ends[end], end) for end in ends}, axis=1)

    @cached_property
    def duals(self) -> dict[str, pd.Series | pd.DataFrame]:
        """As ``Dispatch.duals``, with ``ramp_up`` and ``ramp_down`` for the step into each row,
        ``flow_forward``, ``flow_backward``, and in ``storage`` the worth of a stored MWh."""
        index, units, lines = self.market.index, self.layout.units, self.flow.columns
        if self.optimum is None:
            signed = self.optimality.duals().multipliers(self.price.to_numpy())
            signed |= {"ramp": np.zeros((len(index), len(units))), "flow": self.flow.to_numpy()}
        else:
            signed = self.optimum.multipliers()
        stored = -signed.get("storage", self.level.to_numpy()) / self.market.interval_hours
        return named_duals(self, signed) | {
            "ramp_up": pd.DataFrame((-signed["ramp"]).clip(0) + 0.0, index, units),
            "ramp_down": pd.DataFrame(signed["ramp"].clip(0), index, units),
            "flow_forward": pd.DataFrame((-signed["flow"]).clip(0) + 0.0, index, lines),
            "flow_backward": pd.DataFrame(signed["flow"].clip(0), index, lines),
            "storage": pd.DataFrame(stored + 0.0, index, self.level.columns),
        }

    @property
    def buses(self) -> Buses:
        return self.layout.buses

    @cached_property
    def accounts(self) -> GridAccounts:
        return GridAccounts(self.layout, self._schedules())

    @property
    def optimality(self) -> Optimality:
        problem, price = self.problem, self.price.to_numpy()
        schedules = {name: table.to_numpy() for name, table in self._schedules().items()}
        if self.optimum is not None:
            return GridOptimality(problem, self.layout, self.optimum, schedules, price)
        kind = CostlyOptimality if self.market.shift_cost.any() else Optimality
        return kind(problem, schedules["generation"], schedules["demand"], price)

    def _schedules(self) -> dict[str, pd.DataFrame]:
        devices = (name for kind in self.layout.devices for name in kind.variables)
        return {name: getattr(self, name) for name in ("generation", "demand", "flow", *devices)}
