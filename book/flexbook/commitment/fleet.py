"""Generators that have to be started: their terms, and what a schedule lets them give and costs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib import InputError, Market
from flexlib.inputs.profiles import Array


@dataclass(frozen=True)
class Unit:
    """What a generator adds to its offer when it has to be started.

    While on, it gives at least ``minimum`` MW and costs ``no_load`` $ an hour more, as one number
    or one for each interval. A start costs ``start_cost`` $. It then stays on for ``up``
    intervals, and after a stop it stays off for ``down``. ``was_on`` is its state before the first
    interval, which it is free to leave.
    """

    minimum: float = 0
    start_cost: float = 0
    no_load: ArrayLike = 0
    up: int = 1
    down: int = 1
    was_on: bool = False

    def __post_init__(self) -> None:
        for name in ("minimum", "start_cost"):
            if not 0 <= getattr(self, name) < np.inf:
                raise InputError(f"{name} must be 0 or more, not {getattr(self, name)!r}")
        for name in ("up", "down"):
            if not isinstance(getattr(self, name), int) or getattr(self, name) < 1:
                raise InputError(f"{name} must be 1 or more intervals, not {getattr(self, name)!r}")


class Fleet:
    """A market's generators, of which those named in ``units`` have to be started.

    ``on`` has a column for each of ``units``, and ``generation`` one for each step of an offer.
    """

    def __init__(self, market: Market, units: Mapping[str, Unit]) -> None:
        owners = np.array([bid.unit for bid in market.generators])
        self.market, self.units, self.names = market, dict(units), pd.Index(owners).unique()
        if not units or set(units) - set(owners):
            raise InputError(f"units must name generators of the market, not {list(units)}")
        if market.quadratic.any():
            raise InputError("with units that must be started, costs cannot be quadratic")
        self.steps = {name: np.flatnonzero(owners == name) for name in self.names}
        self.no_load = {
            name: np.broadcast_to(np.asarray(unit.no_load), len(market.index))
            for name, unit in units.items()
        }

    def capacity(self, on: Array) -> Array:
        """Each step's MW in each interval: none while its unit is off."""
        capacity = self.market.capacity.copy()
        for name, state in zip(self.units, on.T, strict=True):
            capacity[:, self.steps[name]] *= state[:, None]
        return capacity

    def must_run(self, on: Array) -> Array:
        """The MW of each step that its unit's minimum takes up."""
        capacity = self.capacity(on)
        taken = np.zeros_like(capacity)
        for name, unit in self.units.items():
            reached = capacity[:, self.steps[name]].cumsum(axis=1).clip(max=unit.minimum)
            taken[:, self.steps[name]] = np.diff(reached, prepend=0)
        return np.minimum(taken, capacity)

    def by_generator(self, by_step: Array) -> Array:
        """Each generator's steps added up."""
        return np.column_stack([by_step[:, steps].sum(axis=1) for steps in self.steps.values()])

    def costs(self, generation: Array, on: Array) -> Array:
        """What each generator spends, in dollars."""
        hours = self.market.interval_hours
        spent = self.by_generator(self.market.cost * generation).sum(axis=0) * hours
        for (name, unit), state in zip(self.units.items(), on.T, strict=True):
            starts = np.diff(state, prepend=unit.was_on).clip(0).sum()
            running = self.no_load[name] @ state * hours
            spent[self.names.get_loc(name)] += starts * unit.start_cost + running
        return spent
