"""One instance of problem (1): a market, and the limits that are put on its dispatch."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from flexlib.bids import Market
from flexlib.errors import require
from flexlib.inputs.participant import Frozen
from flexlib.inputs.profiles import Array, Mask, read_only
from flexlib.tolerances import WIDEST_BAND, peak

if TYPE_CHECKING:
    from flexlib.inputs.added_constraints import AddedConstraint

LIMITS = ("ceiling", "upper", "lower", "capped")


@dataclass(frozen=True, eq=False)
class Problem(Frozen):
    """Problem (1), with room for constraints (9). All arrays are in MW, and read-only.

    ``lower`` and ``upper`` bound each load: (1e), narrowed by (9b) and (9c) where those apply.
    Either lower ≤ baseline ≤ upper, or lower = upper everywhere. ``ceiling`` bounds each interval's
    total demand: (9a), and infinite elsewhere. If only some loads count towards it, ``capped``
    marks those, and the others count at their baseline. ``constraints`` are the user's own.
    """

    market: Market
    lower: Array
    upper: Array
    ceiling: Array
    capped: Mask | None = None
    constraints: tuple["AddedConstraint", ...] = ()

    def __post_init__(self) -> None:
        # A bound such as 1e9 would drown the tie rule's other weights in rounding error, so it is
        # cut. That loses nothing, since no load can take twice its whole energy in one interval.
        reach = np.maximum(WIDEST_BAND * peak(self.market), 2 * self.market.baseline.sum(axis=0))
        if (self.upper > reach).any():
            self._set(upper=np.minimum(self.upper, reach))
        limits = {name: getattr(self, name) for name in LIMITS}
        self._set(**{name: read_only(limit) for name, limit in limits.items() if limit is not None})

    @classmethod
    def standard(cls, market: Market) -> "Problem":
        """Problem (1) as the loads bid it."""
        require(market, Market, "expected a Market")
        return cls(market, market.lower, market.upper, np.full(len(market.index), np.inf))

    @classmethod
    def inflexible(cls, market: Market) -> "Problem":
        """Problem (1) with each load held to its baseline."""
        require(market, Market, "expected a Market")
        return cls.fixed(market, market.baseline)

    @classmethod
    def fixed(cls, market: Market, demand: Array) -> "Problem":
        """Problem (1) with each load held to ``demand``, so that only generation is left open."""
        return cls(market, demand, demand, np.full(len(market.index), np.inf))

    @cached_property
    def is_fixed(self) -> bool:
        """Whether the bounds leave no load any room."""
        return np.array_equal(self.lower, self.upper)

    @cached_property
    def movers(self) -> Mask:
        """The loads that can shift: they have room to go down somewhere and up somewhere."""
        baseline = self.market.baseline
        if self.is_fixed:
            return read_only(np.zeros(len(self.market.loads), dtype=bool))
        down, up = (self.lower < baseline).any(axis=0), (self.upper > baseline).any(axis=0)
        return read_only(np.asarray(down & up))

    @property
    def is_the_papers(self) -> bool:
        """Whether there is no added constraint, and no load can shift at a cost."""
        return not self.constraints and not self.market.shift_cost[self.movers].any()

    def within_reach(self, limit: Array) -> Array:
        """A limit in MW for a solver: one such as 1e9 is cut to a size that still never binds."""
        most = np.minimum(self.upper, self.market.baseline.sum(axis=0)).sum(axis=1).max()
        return np.where(np.isfinite(limit), limit.clip(max=10 * most or 1.0), limit)

    def same_as(self, other: "Problem") -> bool:
        """Whether the two have the same market and the same limits."""
        if self.market is not other.market or self.constraints != other.constraints:
            return False
        limits = ((getattr(self, name), getattr(other, name)) for name in LIMITS)
        return all(ours is theirs or np.array_equal(ours, theirs) for ours, theirs in limits)
