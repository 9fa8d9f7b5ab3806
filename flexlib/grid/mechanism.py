"""The mechanism on a grid: this book's reading of constraints (9), and a repair.

A *place* is one bus in one interval, and stands wherever the paper has an interval: c_min is the
lowest baseline price of any place, and 𝒯 the places at that price. Demand can rise at the cheap
buses while it falls at the others, so an interval has one κ for each of these two sides.

On a grid a shift can raise prices, so Lemma B.2 is lost. Parts (iv) and (v) of Theorem 4.3 need
less: a surplus that is not negative, interim prices that are no dearer for any load that stays
put, and a κ that pays the surplus out at no load's expense. The repair looks for all three.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flexlib.economic_dispatch import Dispatch
from flexlib.flexibility_price import Pricing, Shifts, priced
from flexlib.grid.dispatch import GridDispatch, by_place
from flexlib.inputs.labelled import labelled_like
from flexlib.inputs.profiles import Array, Mask
from flexlib.mechanism import DOES_NOT_APPLY, at_lowest_price, surplus_of, with_constraints_9
from flexlib.problem import Problem
from flexlib.settlement import Outcome
from flexlib.solving.tolerances import TOLERANCE, power_tolerance, price_scale


def cheap_places(baseline: Dispatch) -> tuple[Mask, Array]:
    """𝒯, shaped as the price, and each interval's unused MW that are offered there at c_min."""
    cheap, supply = at_lowest_price(baseline.market, baseline.price.to_numpy())
    unused = supply - baseline.generation.to_numpy()
    spare = (unused * baseline._at_offers(cheap)).sum(axis=1)
    return cheap, np.where(spare > power_tolerance(baseline.market), spare, 0.0)


def interim_problem(baseline: Dispatch) -> Problem:
    """Step 3: a load may rise where its own bus is cheap, into what is spare at the cheap buses."""
    market, (cheap, spare) = baseline.market, cheap_places(baseline)
    rising = baseline._at_loads(cheap) > 0
    return with_constraints_9(market, rising, market.baseline.sum(axis=1) + spare)


def conclude(baseline: Dispatch, interim: Dispatch, pricing: Pricing) -> Outcome:
    """Steps 4 to 6, with a warning where Theorem 4.3 does not apply."""
    if not _moved(interim).any():
        why = "no load can lower the cost within constraints (9) and the limits"
        note = f"Nothing shifts, so the outcome is the baseline: {why}."
        return _noted(settle(baseline, baseline, pricing), note)
    outcome = settle(baseline, interim, pricing)
    if flaw := _flaw(baseline, interim):
        return _noted(outcome, f"{DOES_NOT_APPLY}: {flaw}. See repair=True.")
    return outcome


def repaired(
    baseline: Dispatch, interim: Dispatch, pricing: Pricing, solve: Callable[[Problem], Dispatch]
) -> Outcome:
    """Steps 4 to 6, with the shift cut by tenths until parts (iv) and (v) hold."""
    if not _moved(interim).any():
        return conclude(baseline, interim, pricing)
    if outcome := _if_sound(baseline, interim, pricing):
        return outcome
    market = baseline.market
    shift = interim.demand.to_numpy() - market.baseline
    for tenths in range(10, 0, -1):
        demand = (market.baseline + tenths / 10 * shift).clip(market.lower, market.upper)
        if outcome := _if_sound(baseline, solve(Problem.fixed(market, demand)), pricing):
            note = f"Repaired: {tenths / 10:.0%} of the shift is kept, and priced as fixed."
            return _noted(outcome, note)
    note = "Repaired: no share of the shift would do, so the outcome is the baseline."
    return _noted(settle(baseline, baseline, pricing), note)


def settle(baseline: Dispatch, interim: Dispatch, pricing: Pricing) -> Outcome:
    """Step 4, with one κ for the cheap buses of an interval and one for the others."""
    assert isinstance(baseline, GridDispatch)
    market, hours = baseline.market, baseline.market.interval_hours
    cheap, spare = cheap_places(baseline)
    surplus = surplus_of(baseline, interim)

    # One row for each side of an interval that has buses, which marks those buses.
    is_cheap = by_place(cheap) > 0
    sides = np.stack([is_cheap, ~is_cheap], axis=1)
    interval, side = np.nonzero(sides.any(axis=2))
    buses, is_cheap_side = sides[interval, side], side == 0

    def energy(demand: Array) -> Array:
        return (demand @ baseline._layout.loads)[interval] * buses * hours

    before, after = energy(market.baseline), energy(interim.demand.to_numpy())
    shifted = (after - before).sum(axis=1)
    moves = np.abs(shifted) > power_tolerance(market) * hours
    kappa, notes = np.zeros(len(interval)), tuple[str, ...]()
    if moves.any():
        # A side's price is the mean over its demand: that after the shift, or else that before.
        weight = np.where(after.any(axis=1, keepdims=True), after, before)
        weight = np.where(weight.any(axis=1, keepdims=True), weight, buses)
        shifts = Shifts(
            surplus=surplus,
            shifted=shifted,
            demand=after.sum(axis=1),
            headroom=np.where(is_cheap_side, spare[interval] * hours, 0.0),
            baseline_price=np.average(by_place(baseline.price)[interval], 1, weight),
            interim_price=np.average(by_place(interim.price)[interval], 1, weight),
            interval=interval,
        )
        kappa, notes = priced(pricing, shifts, moves)

    by_bus = np.zeros(is_cheap.shape)
    np.add.at(by_bus, interval, kappa[:, None] * buses)
    return Outcome(
        baseline,
        interim,
        demand=interim.demand,
        flexibility_price=labelled_like(baseline.price, by_bus, "flexibility_price"),
        surplus=surplus,
        cheap=labelled_like(baseline.price, cheap, "cheap"),
        notes=notes,
    )


def _if_sound(baseline: Dispatch, interim: Dispatch, pricing: Pricing) -> Outcome | None:
    """The outcome, if it has the three things that parts (iv) and (v) need."""
    if _flaw(baseline, interim):
        return None
    outcome = settle(baseline, interim, pricing)
    unpaid = abs(outcome.surplus - outcome.loads["flexibility_payment"].sum())
    if unpaid > TOLERANCE * _worth(baseline) or (outcome.losers["side"] == "loads").any():
        return None
    return outcome


def _flaw(baseline: Dispatch, interim: Dispatch) -> str:
    """Why the interim prices are beyond Theorem 4.3, if they are."""
    noise = 1e-10 * _worth(baseline)
    parts = interim.bills_at(baseline.price - interim.price)  # each load's part of S
    parts = parts.where(parts.abs() > noise, 0.0)
    if parts.sum() < -noise:
        return f"the surplus is negative ({parts.sum():.6g} dollars), so no κ has the right signs"
    dearer = parts.index[(parts < 0) & ~_moved(interim)]
    if len(dearer):
        return f"the interim prices are dearer for load {dearer[0]!r}, which does not shift"
    return ""


def _moved(dispatch: Dispatch) -> Mask:
    shift = np.abs(dispatch.demand.to_numpy() - dispatch.market.baseline)
    return shift.max(axis=0) > TOLERANCE * dispatch.market.baseline.max(axis=0)


def _worth(baseline: Dispatch) -> float:
    """All energy at the largest price, in dollars."""
    energy = float(baseline.market.baseline.sum()) * baseline.market.interval_hours
    return price_scale(baseline.price.to_numpy()) * energy


def _noted(outcome: Outcome, note: str) -> Outcome:
    return replace(outcome, notes=(note, *outcome.notes))
