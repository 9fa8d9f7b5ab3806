"""Ramp limits: how far a generator may move from one interval to the next."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from flexlib.bids import Market
from flexlib.errors import InputError
from flexlib.inputs.profiles import Array
from flexlib.solving.sparse.model import (
    Named,
    Rows,
    Variable,
    at_most,
    in_each_interval,
    interval_before,
)

if TYPE_CHECKING:
    import cvxpy as cp

Ramps = Mapping[str, float | tuple[float, float]]


def ramp_constraints(p: cp.Expression, up: Array, down: Array | None = None) -> Named:
    """Between intervals, each generator rises by at most ``up`` and falls by at most ``down``."""
    if p.shape[0] == 1:
        return {}
    change, down = p[1:] - p[:-1], up if down is None else down
    return at_most("ramp_up", change, up) | at_most("ramp_down", -change, down)


class RampLimits:
    """``up`` and ``down`` have each unit's MW from one interval to the next.

    A limit holds for a whole unit, and ``steps`` maps the offers to the ``units``.
    """

    side = "ramps"

    def __init__(self, ramps: Ramps, market: Market, units: pd.Index, steps: sparse.csr_array):
        self.names, self.steps = pd.Index([]), steps
        self.variables: dict[str, Variable] = {}
        rates = np.array([up_and_down(name, ramps.get(name, np.inf)) for name in units])
        self.up, self.down = rates.T * market.interval_hours
        self.intervals = len(market.index)
        self.can_bind = np.minimum(self.up, self.down) <= (market.capacity @ steps).max(axis=0)

    def constraints(self, x: Mapping[str, cp.Expression], unit: float) -> Named:
        return ramp_constraints(x["generation"] @ self.steps, self.up / unit, self.down / unit)

    def rows(self, x: Mapping[str, sparse.csr_array]) -> dict[str, Rows]:
        slow = int(self.can_bind.sum())
        output = in_each_interval(self.intervals, self.steps.T[self.can_bind]) @ x["generation"]
        change = output - interval_before(self.intervals, slow) @ output
        present = np.tile(self.can_bind, (self.intervals, 1))
        present[0] = False  # the first interval is free
        up = np.broadcast_to(self.up, present.shape)
        return {"ramp": Rows(change[slow:], -self.down, up, present)}


def up_and_down(name: str, rate: object) -> Array:
    """A generator's two limits, in MW per hour."""
    rates = rate if isinstance(rate, tuple) and len(rate) == 2 else (rate, rate)
    if not all(isinstance(r, Real) and not isinstance(r, bool) and float(r) >= 0 for r in rates):
        raise InputError(
            f"generator {name!r}: a ramp limit is one number of MW per hour, or a tuple "
            f"(up, down), zero or more, not {rate!r}"
        )
    return np.array(rates, dtype=float)
