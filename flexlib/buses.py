"""Where the bidders stand. The paper has one bus, and so one price in each interval.

A network has several. A *place* is then one bus in one interval, and it stands wherever the paper
has an interval. On one bus, everything here leaves its numbers as they are.
"""

import numpy as np
from numpy.typing import ArrayLike

from flexlib.inputs.profiles import Array, Mask


def by_place(values: ArrayLike) -> Array:
    """Intervals down the rows and a column for each bus, even where there is only one."""
    values = np.asarray(values)
    return values.reshape(len(values), -1)


class Buses:
    """Between values by place and values by bid, on the paper's one bus. A grid has its own."""

    def at_loads(self, values: ArrayLike) -> Array:
        """What the loads see of ``values``, such as prices: a column for each, or one for all."""
        return by_place(values)

    def at_offers(self, values: ArrayLike) -> Array:
        """What the generators' offers see of them."""
        return by_place(values)

    def demand(self, by_load: Array) -> Array:
        """The loads' MW, added up at each place."""
        return by_load.sum(axis=1, keepdims=True)

    def output(self, by_offer: Array) -> Array:
        """The offers' MW, added up at each place."""
        return by_offer.sum(axis=1, keepdims=True)


class Zones:
    """The places that share one flexibility price. On one bus, each interval is a zone.

    On a network demand can rise at an interval's ``cheap`` buses while it falls at the others, so
    those two groups are a zone each. ``interval`` has each zone's interval, and ``cheapest``
    each interval's cheap zone, or else its only one.
    """

    def __init__(self, cheap: Mask) -> None:
        is_cheap = by_place(cheap) > 0
        groups = np.stack([is_cheap, ~is_cheap], axis=1)
        self.interval, group = np.nonzero(groups.any(axis=2))
        self.is_cheap = group == 0
        self.cheapest = np.searchsorted(self.interval, np.arange(len(is_cheap)))
        self._buses = groups[self.interval, group]  # a row for each zone, which marks its buses
        self._shape = is_cheap.shape

    def total(self, values: Array) -> Array:
        """Values by place, added up in each zone."""
        return self._within(values).sum(axis=1)

    def mean(self, values: ArrayLike, *weights: Array) -> Array:
        """Each zone's mean, by the first of ``weights`` that is not zero there, if any."""
        chosen = self._buses.astype(float)
        for weight in map(self._within, reversed(weights)):
            chosen = np.where(weight.any(axis=1, keepdims=True), weight, chosen)
        shares = chosen / chosen.sum(axis=1, keepdims=True)
        return (by_place(values)[self.interval] * shares).sum(axis=1)

    def spread(self, by_zone: Array) -> Array:
        """Each place with the value of its zone."""
        values = np.zeros(self._shape)
        np.add.at(values, self.interval, by_zone[:, None] * self._buses)
        return values

    def _within(self, values: Array) -> Array:
        return values[self.interval] * self._buses
