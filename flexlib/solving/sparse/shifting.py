"""The loads' own cost of shifting, as a part of the linear programme. Not part of the paper.

A load keeps its energy, so the MWh that it moves are those by which it exceeds its baseline.
The variable ``rise`` is at least that excess, and since it costs something it is no more.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from flexlib.bids import Market
from flexlib.inputs.profiles import Array
from flexlib.solving.sparse.model import Named, Rows, Variable, in_each_interval

if TYPE_CHECKING:
    import cvxpy as cp


class ShiftCosts:
    """``rise`` has a column for each load that is ``costly`` to shift."""

    side = "shifting"

    def __init__(self, market: Market) -> None:
        self.names, self.costly = pd.Index([]), np.flatnonzero(market.shift_cost)
        self.baseline = market.baseline[:, self.costly]
        no_limit = np.full(self.baseline.shape, np.inf)
        self.variables = {"rise": Variable(no_limit, cost=market.shift_cost[self.costly])}
        self.chosen = sparse.eye_array(len(market.loads), format="csr")[self.costly]

    def rise(self, demand: Array) -> Array:
        """The variable's value in any cheapest dispatch with this ``demand``."""
        return (demand[:, self.costly] - self.baseline).clip(0)

    def constraints(self, x: Mapping[str, cp.Expression], unit: float) -> Named:
        return {"shifting": x["demand"][:, self.costly] - x["rise"] <= self.baseline / unit}

    def rows(self, x: Mapping[str, sparse.csr_array]) -> dict[str, Rows]:
        demand = in_each_interval(len(self.baseline), self.chosen) @ x["demand"]
        return {"shifting": Rows(demand - x["rise"], -np.inf, self.baseline)}
