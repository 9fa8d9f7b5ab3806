"""What a dispatch comes to in dollars: the loads' bills, and the generators' revenues and costs."""

from functools import cached_property

import numpy as np
import pandas as pd

from flexlib.bids import Market
from flexlib.buses import Buses
from flexlib.inputs.profiles import Array, Ints
from flexlib.merit_order import hourly_cost

LINES = "lines"  # on a grid, the sellers whose revenue is the operator's


class Accounts:
    """The sums behind a dispatch's money. Prices are in $/MWh, by interval or by place.

    Sellers are listed by *side*. The paper has only ``"generators"``, and a grid adds others.
    """

    def __init__(self, market: Market, buses: Buses, generation: pd.DataFrame) -> None:
        self.market, self.buses, self.generation = market, buses, generation

    @cached_property
    def sellers(self) -> dict[str, pd.Index]:
        """By side, the names of those who have an account."""
        units = dict.fromkeys(bid.unit for bid in self.market.generators)
        return {"generators": pd.Index(list(units), name="generator")}

    def bills(self, price: Array, power: Array) -> Array:
        """What each load's ``power`` in MW comes to at ``price``."""
        return self._in_dollars(self.buses.at_loads(price), power)

    def revenues(self, price: Array) -> dict[str, Array]:
        """By side, what each seller earns at ``price``."""
        by_offer = self._in_dollars(self.buses.at_offers(price), self.generation.to_numpy())
        return {"generators": self._by_unit(by_offer)}

    def costs(self) -> dict[str, Array]:
        """By side, each seller's cost by its own offer."""
        hourly = hourly_cost(self.market, self.generation.to_numpy())
        return {"generators": self._by_unit(hourly.sum(axis=0) * self.market.interval_hours)}

    def by_seller(self, by_side: dict[str, Array], name: str) -> pd.Series:
        """All sides' dollars as one Series, with each seller's side and name as its index."""
        return pd.Series(np.concatenate(list(by_side.values())), self.seller_index, name=name)

    @cached_property
    def seller_index(self) -> pd.MultiIndex:
        pairs = [(side, name) for side, names in self.sellers.items() for name in names]
        return pd.MultiIndex.from_tuples(pairs, names=["side", "name"])

    def _in_dollars(self, price: Array, power: Array) -> Array:
        """Each column of MW at its own column of ``price``, or at the only one."""
        hourly = price[:, 0] @ power if price.shape[1] == 1 else (price * power).sum(axis=0)
        return hourly * self.market.interval_hours

    def _by_unit(self, dollars: Array) -> Array:
        """Each unit's dollars, from each offer's. A stepped unit has several."""
        if len(self.sellers["generators"]) == len(dollars):
            return dollars
        return np.bincount(self._owners, dollars).astype(float)

    @cached_property
    def _owners(self) -> Ints:
        """For each offer, the position of its unit."""
        position = {unit: n for n, unit in enumerate(self.sellers["generators"])}
        return np.array([position[bid.unit] for bid in self.market.generators])
