"""The mechanism (§4.1): its six steps, with constraints (9) and problem (11).

These steps run for every market. A grid, a cost of shifting or an added constraint changes only
how a problem is solved. On one bus, a *zone* below is simply an interval. ``buses`` says what it
is on a network; that reading is this book's, since the paper has no network.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from flexlib.bids import Market
from flexlib.buses import Zones
from flexlib.economic_dispatch import Dispatch, demand_constraints
from flexlib.flexibility_price import Pricing, Shifts, priced
from flexlib.inputs.labelled import labelled_like
from flexlib.inputs.profiles import Array, Mask
from flexlib.notes import Note
from flexlib.problem import Problem
from flexlib.settlement import Outcome
from flexlib.tolerances import TOLERANCE, peak, power_tolerance

if TYPE_CHECKING:
    import cvxpy as cp


def six_steps(
    market: Market,  # step 1: the bids
    solve: Callable[[Problem], Dispatch],
    pricing: Pricing,
) -> Outcome:
    """The mechanism. ``solve`` dispatches a problem, and ``pricing`` chooses κ."""
    baseline = solve(Problem.inflexible(market))  # step 2
    interim = solve(interim_problem(baseline))  # step 3
    if nothing_shifts(interim) and not _same_result(interim, baseline):
        interim = baseline  # on a grid, a mere offer to shift can move prices; that earns nothing

    # Step 4 sets κ. Step 5 has nothing left to do: the interim demand solves (11), as
    # `demand_dispatch` explains. Step 6 is the settlement, which is the outcome's accounts.
    return settle(baseline, interim, pricing)


# Step 3


def cheap_intervals(baseline: Dispatch) -> Mask:
    """𝒯: where the baseline price is at its lowest, c_min.

    §4.1 defines 𝒯 by the generators' marginal costs, and its footnote 5 takes the intervals with
    curtailment. To go by the price gives that set, and also works on a day without curtailment.
    """
    price = baseline.price.to_numpy()
    return price <= price.min() + baseline.optimality.price_tolerance()


def headroom(baseline: Dispatch, zones: Zones) -> Array:
    """In each zone, the MW that are offered at c_min less those that run at the baseline.

    Within 𝒯 that is the spare cheap output, and a trace of it is only rounding error.
    """
    offered = baseline.optimality.offered_at(baseline.price.to_numpy().min())
    spare = zones.total(baseline.buses.output(offered - baseline.generation.to_numpy()))
    return np.where(zones.is_cheap & (spare <= power_tolerance(baseline.market)), 0.0, spare)


def cheap_supply(baseline: Dispatch) -> tuple[Mask, Array]:
    """𝒯, and P^cap in MW: each interval's baseline demand plus its headroom.

    On one bus the baseline output equals that demand, so P^cap is all that is offered at c_min.
    """
    cheap = cheap_intervals(baseline)
    zones = Zones(cheap)
    return cheap, baseline.market.baseline.sum(axis=1) + headroom(baseline, zones)[zones.cheapest]


def interim_problem(baseline: Dispatch) -> Problem:
    """Problem (1) with constraints (9), which the baseline price sets."""
    cheap, supply = cheap_supply(baseline)
    cheap_for_loads = baseline.buses.at_loads(cheap).astype(bool)
    return with_constraints_9(baseline.market, cheap_for_loads, supply)


def with_constraints_9(market: Market, cheap: Mask, supply: Array) -> Problem:
    """Demand rises only where it is ``cheap``, within ``supply``, and falls only elsewhere.

    ``cheap`` has a row for each interval, with one column for all loads or a column for each.
    """
    return Problem(
        market,
        ceiling=np.where(cheap.any(axis=1), supply, np.inf),  # (9a)
        lower=np.where(cheap, market.baseline, market.lower),  # (9b)
        upper=np.where(cheap, market.upper, market.baseline),  # (9c)
        capped=cheap,
    )


def nothing_shifts(dispatch: Dispatch) -> bool:
    """Whether every load keeps to its baseline."""
    market = dispatch.market
    shift = np.abs(dispatch.demand.to_numpy() - market.baseline)
    return bool(shift.max() <= power_tolerance(market) and not shifters(dispatch).any())


def shifters(dispatch: Dispatch) -> Mask:
    """The loads that move, each by the measure of its own size."""
    baseline = dispatch.market.baseline
    shift = np.abs(dispatch.demand.to_numpy() - baseline)
    return shift.max(axis=0) > TOLERANCE * baseline.max(axis=0)


def _same_result(first: Dispatch, second: Dispatch) -> bool:
    prices = np.abs(first.price.to_numpy() - second.price.to_numpy()).max()
    outputs = np.abs(first.generation.to_numpy() - second.generation.to_numpy()).max()
    return prices <= first.optimality.price_tolerance() and outputs <= power_tolerance(first.market)


# Steps 4 and 6


def settle(baseline: Dispatch, interim: Dispatch, pricing: Pricing) -> Outcome:
    """The surplus S and the flexibility price κ that pays it out, in an outcome with accounts."""
    cheap = cheap_intervals(baseline)
    zones = Zones(cheap)
    shifts = shifts_between(baseline, interim, zones)

    surplus, kappa, notes = 0.0, np.zeros(len(zones.interval)), tuple[Note, ...]()
    if shifts.shifted.min() < 0 < shifts.shifted.max():  # else there is no shift to pay for
        surplus, (kappa, notes) = shifts.surplus, priced(pricing, shifts, baseline.market.currency)
    return Outcome(
        baseline,
        interim,
        demand=interim.demand,
        flexibility_price=labelled_like(baseline.price, zones.spread(kappa), "flexibility_price"),
        surplus=surplus,
        cheap=labelled_like(baseline.price, cheap, "cheap"),
        notes=notes,
    )


def surplus_of(baseline: Dispatch, interim: Dispatch) -> float:
    """Definition 4.1: what the fall in price is worth on the interim demand, in dollars."""
    fall = baseline.price.to_numpy() - interim.price.to_numpy()
    return float(interim.bills_at(fall).to_numpy().sum()) + 0.0


def shifts_between(baseline: Dispatch, interim: Dispatch, zones: Zones) -> Shifts:
    """What κ is made from, with an entry for each zone: on one bus, for each interval."""
    market, hours = baseline.market, baseline.market.interval_hours
    before = baseline.buses.demand(market.baseline)
    after = baseline.buses.demand(interim.demand.to_numpy())

    shifted = zones.total(after - before)
    shifted[np.abs(shifted) <= power_tolerance(market)] = 0
    return Shifts(
        surplus=surplus_of(baseline, interim),
        shifted=shifted * hours,
        demand=zones.total(after) * hours,
        headroom=headroom(baseline, zones) * hours,
        baseline_price=zones.mean(baseline.price, after, before),
        interim_price=zones.mean(interim.price, after, before),
        interval=zones.interval,
    )


# Step 5


def demand_dispatch(outcome: Outcome) -> "cp.Problem":
    """Problem (11) on one bus: share each interval's interim demand among the loads.

    (11f) fixes each interval's total, and that makes (11a) a constant. So every feasible point is
    optimal, and the tie rule of ``Dispatch`` decides. That rule has already chosen the interim
    demand among the same points, so ``six_steps`` need not call this. The book's ledger solves it.
    The one variable is in units of the peak demand, as in ``economic_dispatch``.
    """
    import cvxpy as cp

    baseline, unit = outcome.market.baseline, peak(outcome.market)
    price, kappa = outcome.baseline.price.to_numpy(), outcome.flexibility_price.to_numpy()
    d = cp.Variable(baseline.shape, name="demand")

    utility = cp.sum(kappa @ (d - baseline / unit) - price @ d)  # (11a)
    constraints = [
        *demand_constraints(outcome.interim.problem, d, unit).values(),  # (11b) to (11e)
        d.sum(axis=1) == outcome.interim.demand.to_numpy().sum(axis=1) / unit,  # (11f)
    ]
    return cp.Problem(cp.Maximize(utility), constraints)
