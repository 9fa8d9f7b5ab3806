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

from flexlib.bids import Load, Market
from flexlib.claims.checks import TOLERANCE
from flexlib.extensions.grid_outcome import GridDispatch, GridOutcome, by_place, labelled
from flexlib.flexibility_price import Design, Shifts, priced
from flexlib.mechanism import at_lowest_price
from flexlib.problem import Problem, power_tolerance, price_scale
from flexlib.profiles import Array, Mask


def cheap_places(baseline: GridDispatch) -> tuple[Mask, Array]:
    """𝒯 by interval and bus, and each interval's unused MW that are offered there at c_min."""
    cheap, supply = at_lowest_price(baseline.market, by_place(baseline.price))
    there = cheap @ baseline._grid.offers.T
    spare = ((supply - baseline.generation.to_numpy()) * there).sum(axis=1)
    return cheap, np.where(spare > power_tolerance(baseline.market), spare, 0.0)


def interim_problem(baseline: GridDispatch) -> tuple[Problem, Mask]:
    """Problem (1) with constraints (9), and the demand that may rise, which (9a) limits."""
    market, (cheap, spare) = baseline.market, cheap_places(baseline)
    rising = cheap @ baseline._grid.loads.T > 0
    return Problem(
        market,
        ceiling=np.where(cheap.any(axis=1), market.baseline.sum(axis=1) + spare, np.inf),  # (9a)
        lower=np.where(rising, market.baseline, market.lower),  # (9b)
        upper=np.where(rising, market.upper, market.baseline),  # (9c)
    ), rising


def conclude(
    baseline: GridDispatch,
    interim: GridDispatch,
    pricing: Design,
    repair: Callable[[Problem], GridDispatch] | None,
) -> GridOutcome:
    """Steps 4 to 6. ``repair``, if given, dispatches each share of the shift that is tried."""
    market = baseline.market
    if not _moved(interim).any():
        why = "no load can lower the cost within constraints (9) and the limits"
        note = f"Nothing shifts, so the outcome is the baseline: {why}."
        return _settle(baseline, baseline, pricing, note)
    if repair is None:
        flaw = _flaw(baseline, interim)
        warning = [f"Theorem 4.3 does not apply: {flaw}. See repair=True."] if flaw else []
        return _settle(baseline, interim, pricing, *warning)

    shift, trial, notes = interim.demand.to_numpy() - market.baseline, interim, list[str]()
    for tenths in range(10, -1, -1):
        if not _flaw(baseline, trial):
            outcome = _settle(baseline, trial, pricing, *notes)
            loads, noise = outcome.loads, 1e4 * _noise(baseline)
            unpaid = abs(outcome.surplus - loads["flexibility_payment"].sum())
            if max(unpaid, (loads["net_bill"] - loads["baseline_bill"]).max()) <= noise:
                return outcome
        if tenths:
            demand = (market.baseline + tenths / 10 * shift).clip(market.lower, market.upper)
            held = [Load(load.name, demand[:, j]) for j, load in enumerate(market.loads)]
            fixed = Market(market.generators, held, market.interval_hours, market.index)
            trial = repair(Problem.inflexible(fixed))
            trial = replace(trial, problem=replace(trial.problem, market=market))
            notes = [f"Repaired: {tenths / 10:.0%} of the shift is kept, and priced as fixed."]
    note = "Repaired: no share of the shift would do, so the outcome is the baseline."
    return _settle(baseline, baseline, pricing, note)


def _settle(
    baseline: GridDispatch, final: GridDispatch, pricing: Design, *notes: str
) -> GridOutcome:
    market, grid, (cheap, spare) = baseline.market, baseline._grid, cheap_places(baseline)
    hours, old, new = market.interval_hours, by_place(baseline.price), by_place(final.price)
    before, after = (d @ grid.loads * hours for d in (market.baseline, final.demand.to_numpy()))
    surplus = float(((old - new) * after).sum()) + 0.0  # Definition 4.1

    # One row for each side of an interval that has buses: first its cheap ones, then the others.
    sides = np.stack([cheap, ~cheap], axis=1)
    times, side = np.nonzero(sides.any(axis=2))
    buses = sides[times, side]
    before, after = before[times] * buses, after[times] * buses
    shift, kappa = (after - before).sum(axis=1), np.zeros(len(times))
    moves = np.abs(shift) > power_tolerance(market) * hours
    if moves.any():
        weight = np.where(after.any(axis=1, keepdims=True), after, before + buses * ~moves[:, None])
        prices = (np.average(x[times], axis=1, weights=weight) for x in (old, new))
        series = shift, after.sum(axis=1), spare[times] * (side == 0) * hours, *prices
        kappa, more = priced(pricing, Shifts(surplus, *series), moves)
        notes += more

    paid, noise = kappa * shift, 1e4 * _noise(baseline)  # "budget-balance" relies on Lemma B.2
    if abs(paid.sum() - surplus) > noise:
        notes += (f"This flexibility price pays {paid.sum():.6g} of {surplus:.6g} dollars.",)
    elif surplus >= -noise and paid.min() < -noise:
        notes += ("This flexibility price charges for some shifts, so a load may lose.",)
    by_bus = np.zeros(cheap.shape)
    np.add.at(by_bus, times, kappa[:, None] * buses)
    shown = labelled(grid, by_bus, "flexibility_price"), surplus, labelled(grid, cheap, "cheap")
    return GridOutcome(baseline, final, final.demand, *shown, notes)


def _moved(result: GridDispatch) -> Mask:
    shift = np.abs(result.demand.to_numpy() - result.market.baseline)
    return shift.max(axis=0) > TOLERANCE * result.market.baseline.max(axis=0)


def _noise(baseline: GridDispatch) -> float:
    energy = float(baseline.market.baseline.sum()) * baseline.market.interval_hours
    return 1e-10 * price_scale(by_place(baseline.price)) * energy


def _flaw(baseline: GridDispatch, interim: GridDispatch) -> str:
    gains = interim._worth("loads", baseline.price - interim.price)  # each one's part of S
    gains[np.abs(gains) <= _noise(baseline)] = 0
    if gains.sum() < -_noise(baseline):
        return f"the surplus is negative ({gains.sum():.6g} dollars), so no κ has the right signs"
    if (dearer := (gains < 0) & ~_moved(interim)).any():
        name = interim.demand.columns[dearer][0]
        return f"the interim prices are dearer for load {name!r}, which does not shift"
    return ""
