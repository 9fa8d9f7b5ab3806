"""Stores of energy, such as batteries, pumped hydro and dams. Not part of the paper."""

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
from flexlib.inputs.participant import Participant, refuse, who
from flexlib.inputs.profiles import Array, Mask
from flexlib.solving.sparse.model import Named, Rows, Variable, interval_before, profiles_of, times
from flexlib.tolerances import power_tolerance

if TYPE_CHECKING:
    import cvxpy as cp


@dataclass(frozen=True, eq=False)
class Storage(Participant):
    """A store of ``energy`` MWh that gives up to ``power`` MW, at ``cost`` $ for each MWh given.

    It takes up to ``charge_power`` MW, by default ``power``, at ``charge_cost`` $ for each MWh.
    ``standing_loss`` is the share of its level that it loses in an hour. It starts with ``initial``
    MWh and may end with any, or with ``"cyclic"`` it ends as it starts. At the end of each interval
    its level lies between ``min_level`` and ``max_level``, by default 0 and ``energy``, and each
    MWh of it costs ``holding_cost`` $ an hour.

    ``inflow`` MW reach it from outside, as a river does a dam. It may spill them as they come, at
    ``spill_cost`` $ for each MWh. A dam that cannot pump has a ``charge_power`` of 0.
    All but ``energy`` and ``initial`` may vary by interval.

    >>> from flexlib import Generator, Load, Market
    >>> from flexlib.extensions import Grid, Storage
    >>> market = Market([Generator("plant", cost=[0, 10], capacity=9)], [Load("homes", 3)])
    >>> grid = Grid(storage=[Storage("battery", power=2, energy=8, initial=0)])
    >>> round(grid.dispatch(market).cost)  # 30 without the battery
    10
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
    inflow: ArrayLike = 0.0
    min_level: ArrayLike = 0.0
    max_level: ArrayLike | None = None
    charge_cost: ArrayLike = 0.0
    spill_cost: ArrayLike = 0.0
    holding_cost: ArrayLike = 0.0

    def __post_init__(self) -> None:
        if self.charge_power is None:
            self._set(charge_power=self.power)
        if self.max_level is None:
            self._set(max_level=self.energy)
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        del given["initial"]
        self._set_profiles(**given)
        self._check_flows()
        self._check_levels()

    def _check_flows(self) -> None:
        for key in ("power", "energy", "charge_power"):
            limit = getattr(self, key)
            refuse(self, limit < 0, key + " is negative ({})", limit)
        kept, given = np.asarray(self.charge_efficiency), np.asarray(self.discharge_efficiency)
        loss = np.asarray(self.standing_loss)
        refuse(self, (kept < 0) | (kept > 1), "charge_efficiency is {}, outside [0, 1],", kept)
        refuse(
            self, (given <= 0) | (given > 1), "discharge_efficiency is {}, outside (0, 1],", given
        )
        refuse(self, (loss < 0) | (loss > 1), "standing_loss is {}, outside [0, 1],", loss)

    def _check_levels(self) -> None:
        full, low, high = map(np.asarray, (self.energy, self.min_level, self.max_level))
        if full.ndim:
            raise InputError(f"{who(self)}: energy must be one number of MWh")
        refuse(self, high > full, "max_level ({} MWh) is above energy ({} MWh)", high, full)
        refuse(self, low > high, "min_level ({} MWh) is above max_level ({} MWh)", low, high)
        initial, empty = self.initial, min(0.0, low.min())
        is_a_level = isinstance(initial, Real) and empty <= float(initial) <= full
        if str(initial) != "cyclic" and not is_a_level:
            raise InputError(
                f"{who(self)}: initial must be 'cyclic' or {empty:g} to {full:g} MWh, "
                f"not {initial!r}"
            )


class Stores:
    """All stores of a grid. ``at_buses`` has a row for each, with a one at its bus.

    level = kept × the level before + gained × charge − spent × discharge − hours × spill + arriving
    """

    side = "storage"

    def __init__(self, storage: Sequence[Storage], market: Market, at_buses: sparse.csr_array):
        def table(key: str) -> Array:
            return profiles_of(storage, key, market.index)

        self.names = pd.Index([store.name for store in storage], name="storage")
        self.variables = {
            "charge": Variable(table("charge_power"), 0, table("charge_cost"), -at_buses),
            "discharge": Variable(table("power"), 0, table("cost"), at_buses),
            "level": Variable(table("max_level"), table("min_level"), table("holding_cost")),
        }
        self.hours, inflow = market.interval_hours, table("inflow")
        self.spillable = inflow.clip(min=0)
        if self.spillable.any():
            self.variables["spill"] = Variable(self.spillable, 0, table("spill_cost"))

        self.gained = table("charge_efficiency") * self.hours
        self.spent = self.hours / table("discharge_efficiency")
        self.kept = (1 - table("standing_loss")) ** self.hours
        self.arriving = inflow * self.hours
        for column, store in enumerate(storage):
            if store.initial != "cyclic":  # else the last interval comes before the first
                self.kept[0, column] = 0.0
                self.arriving[0, column] += store.initial
        self._require_reachable(market)
        self.must_run = self._cannot_idle()

    def constraints(self, x: Mapping[str, cp.Expression], unit: float) -> Named:
        import cvxpy as cp

        level = x["level"]
        kept = cp.multiply(self.kept, level[np.arange(level.shape[0]) - 1])
        added = cp.multiply(self.gained, x["charge"]) - cp.multiply(self.spent, x["discharge"])
        if "spill" in self.variables:
            added -= self.hours * x["spill"]
        return {"storage": level == kept + added + self.arriving / unit}

    def rows(self, x: Mapping[str, sparse.csr_array]) -> dict[str, Rows]:
        kept = times(self.kept, interval_before(*self.kept.shape) @ x["level"])
        added = times(self.gained, x["charge"]) - times(self.spent, x["discharge"])
        if "spill" in self.variables:
            added -= self.hours * x["spill"]
        return {"storage": Rows(x["level"] - kept - added, self.arriving, self.arriving)}

    def _require_reachable(self, market: Market) -> None:
        """Each store must be able to keep within its levels, if the grid lets it do as it likes."""
        charge, discharge, level = (self.variables[key] for key in ("charge", "discharge", "level"))
        most_added = self.arriving + self.gained * charge.upper
        least_added = self.arriving - self.spent * discharge.upper - self.hours * self.spillable
        floor, slack = np.asarray(level.lower), 0.01 * power_tolerance(market) * self.hours
        low, high = floor[-1], level.upper[-1]  # where each can be, given the intervals so far
        for _ in range(2):  # a cyclic store starts where it can end
            for now, label in enumerate(market.index):
                low = np.maximum(floor[now], self.kept[now] * low + least_added[now])
                high = np.minimum(level.upper[now], self.kept[now] * high + most_added[now])
                for at in np.flatnonzero(low > high + slack):
                    raise InputError(
                        f"storage {self.names[at]!r} cannot bring its level between "
                        f"{floor[now, at]:g} and {level.upper[now, at]:g} MWh by the end of "
                        f"interval {label}"
                    )

    def _cannot_idle(self) -> Mask:
        """Whether each would break a limit, or pay, if it only spilt all its inflow."""
        level, spill = self.variables["level"], self.variables.get("spill")
        added = self.arriving - self.hours * self.spillable
        idle = added[0] * np.cumprod(np.vstack([np.ones(len(self.names)), self.kept[1:]]), axis=0)
        cost = idle * np.asarray(level.cost)
        if spill is not None:
            cost += spill.upper * np.asarray(spill.cost)
        return ((idle < level.lower) | (idle > level.upper) | (added < 0) | (cost > 0)).any(axis=0)
