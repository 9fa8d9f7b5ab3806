"""Stores of energy, such as batteries or pumped hydro. Not part of the paper."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from flexlib.bids import Market
from flexlib.errors import InputError
from flexlib.grid.parts import Named, Rows, Variable, by_interval, interval_before
from flexlib.participant import Participant
from flexlib.profiles import Array
from flexlib.time_index import common_index

if TYPE_CHECKING:
    import cvxpy as cp


@dataclass(frozen=True, eq=False)
class Storage(Participant):
    """A store of ``energy`` MWh that gives up to ``power`` MW, at ``cost`` $ for each MWh given.

    It takes up to ``charge_power`` MW, by default ``power``. ``standing_loss`` is the share of its
    level that it loses in an hour. It starts with ``initial`` MWh and may end with any, or with
    ``"cyclic"`` it ends as it starts. All but ``energy`` and ``initial`` may vary by interval.

    >>> Storage("battery", power=2, energy=8, initial=9)
    Traceback (most recent call last):
    flexlib.errors.InputError: storage 'battery': initial must be 'cyclic' or 0 to 8 MWh, not 9
    """

    name: str
    power: ArrayLike
    energy: float
    _: KW_ONLY
    charge_power: ArrayLike | None = None
    charge_efficiency: ArrayLike = 1.0
    discharge_efficiency: ArrayLike = 1.0
    standing_loss: ArrayLike = 0.0
    cost: ArrayLike = 0.0
    initial: float | str = 0.0

    def __post_init__(self) -> None:
        if self.charge_power is None:
            self._set(charge_power=self.power)
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        initial = given.pop("initial")
        self._set_profiles(**given)

        for key in ("power", "energy", "charge_power"):
            limit = getattr(self, key)
            self._refuse(limit < 0, key + " is negative ({})", limit)
        for key in ("charge_efficiency", "discharge_efficiency"):
            share = getattr(self, key)
            self._refuse((share <= 0) | (share > 1), key + " is {}, outside (0, 1],", share)
        loss, full = np.asarray(self.standing_loss), np.asarray(self.energy)
        self._refuse((loss < 0) | (loss > 1), "standing_loss is {}, outside [0, 1],", loss)
        if full.ndim:
            raise InputError(f"{self._who()}: energy must be one number of MWh")
        is_a_level = isinstance(initial, Real) and 0 <= float(initial) <= full
        if str(initial) != "cyclic" and not is_a_level:
            raise InputError(
                f"{self._who()}: initial must be 'cyclic' or 0 to {full:g} MWh, not {initial!r}"
            )


class Stores:
    """All stores of a grid. ``at_buses`` has a row for each, with a one at its bus.

    level = kept × the level before + gained × charge − spent × discharge + start
    """

    side = "storage"

    def __init__(self, storage: Sequence[Storage], market: Market, at_buses: sparse.csr_array):
        self.names = pd.Index([store.name for store in storage], name="storage")
        for store in storage:
            common_index({"the market": market.index, store._who(): store._index})

        def table(key: str) -> Array:
            given = [(f"{store._who()}: {key}", getattr(store, key)) for store in storage]
            return by_interval(market.index, given)

        self.variables = {
            "charge": Variable(table("charge_power"), into_buses=-at_buses),
            "discharge": Variable(table("power"), cost=table("cost"), into_buses=at_buses),
            "level": Variable(table("energy")),
        }
        hours = market.interval_hours
        self.gained = table("charge_efficiency") * hours
        self.spent = hours / table("discharge_efficiency")
        self.kept = (1 - table("standing_loss")) ** hours
        self.start = np.zeros_like(self.kept)
        for column, store in enumerate(storage):
            if store.initial != "cyclic":  # else the last interval comes before the first
                self.kept[0, column], self.start[0, column] = 0.0, store.initial

    def constraints(self, x: Mapping[str, cp.Expression], unit: float) -> Named:
        import cvxpy as cp

        level = x["level"]
        before = level[np.arange(level.shape[0]) - 1]
        kept = cp.multiply(self.kept, before) + self.start / unit
        added = cp.multiply(self.gained, x["charge"]) - cp.multiply(self.spent, x["discharge"])
        return {"storage": level == kept + added}

    def rows(self, x: Mapping[str, sparse.csr_array]) -> dict[str, Rows]:
        def times(factor: Array, entries: sparse.csr_array) -> sparse.sparray:
            return entries * factor.reshape(-1, 1)

        kept = times(self.kept, interval_before(*self.kept.shape) @ x["level"])
        added = times(self.gained, x["charge"]) - times(self.spent, x["discharge"])
        return {"storage": Rows(x["level"] - kept - added, self.start, self.start)}
