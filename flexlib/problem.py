"""One dispatch problem: a market, the limits put on its demand, and what counts as equal."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flexlib.bids import Market
from flexlib.errors import require
from flexlib.profiles import Array, Mask

# Both are relative, so that a market has the same prices in kW as in GW.
POWER_TOLERANCE = 1e-8
PRICE_TOLERANCE = 1e-9
# In peak demands. An upper bound such as 1e9 means "no limit", and would drown the tie rule's
# other weights in rounding error.
WIDEST_BAND = 1000


@dataclass(frozen=True, eq=False)
class Problem:
    """Problem (1), with room for constraints (9). All arrays are in MW.

    ``lower`` and ``upper`` bound each load: (1e), narrowed by (9b) and (9c) where those apply.
    ``ceiling`` bounds each interval's total demand: (9a), and infinite elsewhere.
    """

    market: Market
    lower: Array
    upper: Array
    ceiling: Array

    def __post_init__(self) -> None:
        # No load can take more than its whole energy in one interval, so this cuts off nothing.
        reach = np.maximum(WIDEST_BAND * peak(self.market), 2 * self.market.baseline.sum(axis=0))
        if (self.upper > reach).any():
            vars(self)["upper"] = np.minimum(self.upper, reach)

    @classmethod
    def standard(cls, market: Market) -> "Problem":
        """Problem (1) as the loads bid it."""
        require(market, Market, "expected a Market")
        return cls(market, market.lower, market.upper, np.full(len(market.index), np.inf))

    @classmethod
    def inflexible(cls, market: Market) -> "Problem":
        """Problem (1) with each load held to its baseline."""
        require(market, Market, "expected a Market")
        return cls(market, market.baseline, market.baseline, np.full(len(market.index), np.inf))

    def within_reach(self, limit: Array) -> Array:
        """A limit in MW for a solver: one such as 1e9 is cut to a size that still never binds."""
        most = np.minimum(self.upper, self.market.baseline.sum(axis=0)).sum(axis=1).max()
        return np.where(np.isfinite(limit), limit.clip(max=10 * most or 1.0), limit)

    @cached_property
    def movers(self) -> Mask:
        """The loads that can shift: they have room to go down somewhere and up somewhere."""
        baseline = self.market.baseline
        down, up = (self.lower < baseline).any(axis=0), (self.upper > baseline).any(axis=0)
        return np.asarray(down & up)


def flexible_loads(market: Market) -> Mask:
    """The loads that bid a band in some interval."""
    return np.asarray((market.lower < market.upper).any(axis=0))


def peak(market: Market) -> float:
    """The market's scale of power: its highest total baseline demand, in MW."""
    return float(market.baseline.sum(axis=1).max()) or 1.0


def power_tolerance(market: Market) -> float:
    """The MW below which an output or a total shift counts as none."""
    return POWER_TOLERANCE * peak(market)


def price_scale(price: Array) -> float:
    """The size of the prices in use, in $/MWh. An idle unit's offer plays no part in it."""
    return float(np.abs(price[np.isfinite(price)]).max(initial=0)) or 1.0


def price_tolerance(price: Array) -> float:
    """The $/MWh by which two prices may differ and still count as equal."""
    return PRICE_TOLERANCE * price_scale(price)
