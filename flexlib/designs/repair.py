"""Where the mechanism loses its guarantee, and a repair. Not part of the paper.

On a grid a shift can raise prices, so Lemma B.2 is lost. Parts (iv) and (v) of Theorem 4.3 need
less: a surplus that is not negative, interim prices that are no dearer for any load that stays
put, and a κ that pays the surplus out at no load's expense. The repair looks for all three.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flexlib.designs.settling import rounding_error
from flexlib.economic_dispatch import Dispatch
from flexlib.flexibility_price import Pricing
from flexlib.mechanism import nothing_shifts, settle, shifters
from flexlib.money import spelt_out
from flexlib.notes import Note, NoteKind
from flexlib.problem import Problem
from flexlib.settlement import Outcome, losses_by_side
from flexlib.tolerances import TOLERANCE, money_scale


def lost_premise(baseline: Dispatch, interim: Dispatch) -> str | None:
    """Why the interim prices are beyond Theorem 4.3, if they are."""
    rounding = rounding_error(baseline)
    fall = baseline.price.to_numpy() - interim.price.to_numpy()
    by_load = interim.bills_at(fall).to_numpy()  # each load's part of S
    by_load = by_load * (np.abs(by_load) > rounding)
    if (surplus := by_load.sum()) < -rounding:
        amount = spelt_out(surplus, baseline.market.currency)
        return f"the surplus is negative ({amount}), so no κ has the right signs"
    if (dearer := (by_load < 0) & ~shifters(interim)).any():
        load = interim.demand.columns[dearer.argmax()]
        return f"the interim prices are dearer for load {load!r}, which does not shift"
    return None


def repaired(uncut: Outcome, pricing: Pricing, solve: Callable[[Problem], Dispatch]) -> Outcome:
    """The outcome under ``pricing``, with its shift cut by tenths until parts (iv) and (v) hold."""
    market, baseline, interim = uncut.market, uncut.baseline, uncut.interim
    if nothing_shifts(interim):
        return uncut
    if outcome := _if_sound(baseline, interim, pricing):
        return outcome
    shift = interim.demand.to_numpy() - market.baseline
    for tenths in range(10, 0, -1):
        demand = (market.baseline + tenths / 10 * shift).clip(market.lower, market.upper)
        if outcome := _if_sound(baseline, solve(Problem.fixed(market, demand)), pricing):
            return _noted(outcome, f"{tenths / 10:.0%} of the shift is kept, and priced as fixed")
    unshifted = settle(baseline, baseline, pricing)
    return _noted(unshifted, "no share of the shift would do, so the outcome is the baseline")


def _if_sound(baseline: Dispatch, interim: Dispatch, pricing: Pricing) -> Outcome | None:
    """The outcome, if it has the three things that parts (iv) and (v) need."""
    if lost_premise(baseline, interim):
        return None
    outcome = settle(baseline, interim, pricing)
    unpaid = abs(outcome.surplus - outcome.loads["flexibility_payment"].sum())
    pays_it_out = unpaid <= TOLERANCE * money_scale(outcome.market, baseline.price.to_numpy())
    return outcome if pays_it_out and "loads" not in losses_by_side(outcome) else None


def _noted(outcome: Outcome, how: str) -> Outcome:
    return replace(outcome, notes=(Note(f"Repaired: {how}.", NoteKind.REPAIR), *outcome.notes))
