"""The sellers that a grid adds: its devices, and the lines, whose rent is the operator's."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib.accounts import LINES, Accounts
from flexlib.buses import by_place
from flexlib.grid.layout import Layout
from flexlib.inputs.profiles import Array


class GridAccounts(Accounts):
    """``schedules`` has the MW of ``generation``, of each line's ``flow``, and of the devices."""

    def __init__(self, layout: Layout, schedules: Mapping[str, pd.DataFrame]) -> None:
        super().__init__(layout.market, layout.buses, schedules["generation"])
        self.layout, self.schedules = layout, schedules

    @cached_property
    def sellers(self) -> dict[str, pd.Index]:
        sellers = {"generators": self.layout.units}
        sellers |= {kind.side: kind.names for kind in self.layout.devices}
        if self.layout.has_network:
            sellers[LINES] = self.layout.network.labels
        return sellers

    def revenues(self, price: Array) -> dict[str, Array]:
        revenues, prices = super().revenues(price), by_place(price)
        for kind in self.layout.devices:
            by_variable = {
                name: prices @ variable.into_buses.T
                for name, variable in kind.variables.items()
                if variable.into_buses is not None
            }
            revenues[kind.side] = self._schedules_at(by_variable)
        if self.layout.has_network:
            rise_along_lines = -prices @ self.layout.power_flow.incidence.T
            revenues[LINES] = self._schedules_at({"flow": rise_along_lines})
        return revenues

    def costs(self) -> dict[str, Array]:
        costs = super().costs()
        for kind in self.layout.devices:
            by_variable = {name: variable.cost for name, variable in kind.variables.items()}
            costs[kind.side] = self._schedules_at(by_variable)
        if self.layout.has_network:
            costs[LINES] = np.zeros(len(self.layout.network.lines))
        return costs

    def _schedules_at(self, prices: Mapping[str, ArrayLike]) -> Array:
        """Each device's dollars, from the $/MWh of each of its schedules, by name."""
        hourly = sum(self.schedules[name].to_numpy() * price for name, price in prices.items())
        return np.sum(hourly, axis=0) * self.market.interval_hours
