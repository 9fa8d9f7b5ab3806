"""What the mechanism needs in order to run under ramp or line limits, and its repair there.

Under such limits a shift can raise prices, so Lemma B.2 is lost. Parts (iv) and (v) of
Theorem 4.3 need less than the lemma: that the surplus is not negative, and that the interim
prices are no dearer for any load that stays put. The repair looks for a dispatch with both.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol, TypeVar

import numpy as np
import pandas as pd

from flexlib import flexibility_price as designs
from flexlib.bids import Load, Market
from flexlib.claims.checks import TOLERANCE
from flexlib.errors import InputError
from flexlib.problem import Problem
from flexlib.profiles import Array, Mask

SHARES = tuple(tenths / 10 for tenths in range(10, 0, -1))


class Priced(Protocol):
    """A dispatch, with the price that each load faces."""

    @property
    def problem(self) -> Problem: ...
    @property
    def demand(self) -> pd.DataFrame: ...
    @property
    def _load_price(self) -> Array: ...


Result = TypeVar("Result", bound=Priced)


def final_dispatch(
    baseline: Result,
    interim: Result,
    solve: Callable[[Problem], Any],
    design: designs.Rule | designs.Objective,
    repair: bool,
) -> tuple[Result, tuple[str, ...]]:
    """The dispatch to settle, and notes on it. ``solve`` dispatches a problem under the limits."""
    market = baseline.problem.market
    shift = interim.demand.to_numpy() - market.baseline
    if not _moved(interim).any():
        why = "no load can lower the cost within constraints (9) and the limits"
        return baseline, (f"Nothing shifts, so the outcome is the baseline: {why}.",)
    if not (flaw := _flaw(baseline, interim)):
        return interim, ()
    if not repair:
        if not isinstance(design, designs.Rule) and _price_gains(baseline, interim).sum() < 0:
            raise InputError(f"{flaw}; name a flexibility_price, or use repair=True")
        return interim, (f"Theorem 4.3 does not apply: {flaw}. See repair=True.",)

    for share in SHARES:
        demand = (market.baseline + share * shift).clip(market.lower, market.upper)
        loads = [Load(load.name, demand[:, j]) for j, load in enumerate(market.loads)]
        fixed = Market(market.generators, loads, market.interval_hours, market.index)
        problem = replace(Problem.inflexible(fixed), market=market)
        trial = replace(solve(Problem.inflexible(fixed)), problem=problem)
        if not _flaw(baseline, trial):
            return trial, (f"Repaired: {share:.0%} of the shift is kept, and priced as fixed.",)
    return baseline, ("Repaired: no share of the shift would do, so the outcome is the baseline.",)


def payout_notes(baseline: Priced, kappa: Array, shift: Array, surplus: float) -> tuple[str, ...]:
    """A warning for a design that relies on Lemma B.2, as ``"budget-balance"`` does."""
    paid, noise = kappa * shift, 1e4 * _noise(baseline)
    if abs(paid.sum() - surplus) > noise:
        return (f"This flexibility price pays {paid.sum():.6g} of {surplus:.6g} dollars.",)
    if surplus >= -noise and paid.min() < -noise:
        return ("This flexibility price charges for some shifts, so a load may lose.",)
    return ()


def _moved(result: Priced) -> Mask:
    baseline = result.problem.market.baseline
    shift = np.abs(result.demand.to_numpy() - baseline)
    return shift.max(axis=0) > TOLERANCE * baseline.max(axis=0)


def _price_gains(baseline: Priced, interim: Priced) -> Array:
    """Each load's part of the surplus, in dollars. Rounding noise is set to zero."""
    energy = interim.demand.to_numpy() * interim.problem.market.interval_hours
    gains = ((baseline._load_price - interim._load_price) * energy).sum(axis=0)
    return np.where(np.abs(gains) > _noise(baseline), gains, 0.0)


def _noise(baseline: Priced) -> float:
    market = baseline.problem.market
    size = np.abs(baseline._load_price).max() * market.baseline.sum() * market.interval_hours
    return 1e-10 * float(size)


def _flaw(baseline: Priced, interim: Priced) -> str:
    gains = _price_gains(baseline, interim)
    if gains.sum() < -_noise(baseline):
        return f"the surplus is negative ({gains.sum():.6g} dollars), so no κ has the right signs"
    if (dearer := (gains < 0) & ~_moved(interim)).any():
        name = interim.demand.columns[dearer][0]
        return f"the interim prices are dearer for load {name!r}, which does not shift"
    return ""
