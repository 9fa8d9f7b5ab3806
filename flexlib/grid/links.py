"""Links: controlled transfers between two buses, such as HVDC cables. Not part of the paper."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from flexlib.bids import Market
from flexlib.errors import InputError
from flexlib.inputs.participant import Participant, refuse
from flexlib.solving.sparse.model import Named, Rows, Variable, marks, profiles_of, times

if TYPE_CHECKING:
    import cvxpy as cp


@dataclass(frozen=True, eq=False)
class Link(Participant):
    """Takes from ``minimum`` to ``capacity`` MW at ``start``, and gives ``efficiency`` times that
    at ``end``, for ``cost`` $ on each MWh taken. Any of the four may vary by interval.

    Unlike a line's, its flow is chosen. With a negative ``minimum`` it also runs backwards. As in
    PyPSA the flow then counts as negative, and so do its losses and its cost: for a cable that has
    them both ways, use one link for each way.

    >>> from flexlib.extensions import Link
    >>> Link("island", "shore", capacity=600, minimum=-600).name
    'island to shore'
    """

    start: str
    end: str
    capacity: ArrayLike
    _: KW_ONLY
    minimum: ArrayLike = 0.0
    efficiency: ArrayLike = 1.0
    cost: ArrayLike = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        ends = self.start, self.end
        if not all(isinstance(bus, str) and bus.strip() for bus in ends) or len(set(ends)) < 2:
            raise InputError(f"a link needs the names of two different buses, not {ends}")
        self._set_profiles(
            self.name or f"{self.start} to {self.end}",
            capacity=self.capacity,
            minimum=self.minimum,
            efficiency=self.efficiency,
            cost=self.cost,
        )
        low, high, share = map(np.asarray, (self.minimum, self.capacity, self.efficiency))
        refuse(self, low > high, "minimum ({} MW) is above capacity ({} MW)", low, high)
        refuse(self, share < 0, "efficiency is negative ({})", share)


class Links:
    """All links of a network. Each buys what is ``sent`` at its start, and sells at its end.

    delivered = efficiency × sent
    """

    side = "links"

    def __init__(self, links: Sequence[Link], market: Market, buses: pd.Index) -> None:
        self.names = pd.Index([link.name for link in links], name="link")
        low, high, self.efficiency, cost = (
            profiles_of(links, key, market.index)
            for key in ("minimum", "capacity", "efficiency", "cost")
        )
        starts = marks(buses, [link.start for link in links])
        ends = marks(buses, [link.end for link in links])
        self.variables = {
            "sent": Variable(high, low, cost, into_buses=-starts),
            "delivered": Variable(self.efficiency * high, self.efficiency * low, into_buses=ends),
        }
        self.must_run = (low.max(axis=0) > 0) | (high.min(axis=0) < 0)

    def constraints(self, x: Mapping[str, cp.Expression], unit: float) -> Named:
        import cvxpy as cp

        return {"link": x["delivered"] == cp.multiply(self.efficiency, x["sent"])}

    def rows(self, x: Mapping[str, sparse.csr_array]) -> dict[str, Rows]:
        zero = np.zeros(self.efficiency.shape)
        return {"link": Rows(x["delivered"] - times(self.efficiency, x["sent"]), zero, zero)}
