"""The mechanism (§4.1): steps 1 to 6."""

from dataclasses import replace

import numpy as np

from flexlib import flexibility_price as designs
from flexlib.bids import Market
from flexlib.economic_dispatch import Dispatch, by_bid, by_interval, dispatch, solve
from flexlib.merit_order import cost_floor, offered
from flexlib.problem import Problem, power_tolerance, price_scale, price_tolerance
from flexlib.profiles import Array, Mask
from flexlib.settlement import Outcome

FORGONE = "Constraints (9) forgo most of the saving on offer"


def clear(
    market: Market, flexibility_price: designs.Design = "l2", *, solver: str | None = None
) -> Outcome:
    """Run the mechanism on a market's bids (step 1) and settle it.

    ``flexibility_price`` is ``"l2"``, ``"l1"``, ``"linf"`` (§4.3.1), ``"budget-balance"``
    (§4.3.2), ``"surplus"`` (§4.3.3), or a function from the CVXPY variable κ to a convex
    objective. ``solver`` and the errors are as for ``dispatch``; the baseline must be feasible.

    >>> from flexlib import Generator, Load
    >>> units = [Generator("sun", 0, [0, 9]), Generator("gas", 20, 1), Generator("peak", 50, 9)]
    >>> outcome = clear(Market(units, [Load("fleet", baseline=2, lower=1, upper=3)]))
    >>> round(outcome.surplus, 6), outcome.flexibility_price.round(6).tolist()
    (30.0, [-15.0, 15.0])
    """
    design = designs.look_up(flexibility_price)
    baseline = solve(Problem.inflexible(market), solver)  # step 2
    interim = solve(interim_problem(baseline), solver)  # step 3
    outcome = settle(baseline, interim, design)  # steps 4 and 6

    # Step 5. Every feasible point of (11) is optimal, and its tie rule is that of step 3, so the
    # interim demand already solves it. With a solver named, it is solved all the same.
    if solver is not None:
        from flexlib.definition import demand_dispatch  # CVXPY takes a second to import

        total, kappa = interim.demand.sum(axis=1), outcome.flexibility_price
        total, price, kappa = (series.to_numpy() for series in (total, baseline.price, kappa))
        demand = demand_dispatch(interim.problem, total, price, kappa, solver)
        outcome = replace(outcome, demand=by_bid(market, demand, "load"))
    if lost := forgone(baseline, interim, cost_floor(market)):  # a bound often spares this solve
        lost = forgone(baseline, interim, dispatch(market, solver=solver).cost)
    return replace(outcome, notes=outcome.notes + lost)


def at_lowest_price(market: Market, price: Array) -> tuple[Mask, Array]:
    """Where ``price`` is at its lowest, c_min, and the MW that each generator offers at c_min."""
    c_min, equal = np.full(len(price), price.min()), price_tolerance(price)
    offers = np.where(market.quadratic > 0, offered(market, c_min), offered(market, c_min + equal))
    return price <= price.min() + equal, offers


def cheap_supply(baseline: Dispatch) -> tuple[Mask, Array]:
    """𝒯, the intervals at the lowest baseline price c_min, and P^cap, the MW offered at c_min."""
    market = baseline.market
    cheap, offers = at_lowest_price(market, baseline.price.to_numpy())
    supply = offers.sum(axis=1)
    total = market.baseline.sum(axis=1)
    return cheap, np.where(cheap & (supply <= total + power_tolerance(market)), total, supply)


def interim_problem(baseline: Dispatch) -> Problem:
    """Problem (1) with constraints (9)."""
    market = baseline.market
    cheap, supply = cheap_supply(baseline)
    return Problem(
        market,
        ceiling=np.where(cheap, supply, np.inf),  # (9a)
        lower=np.where(cheap[:, None], market.baseline, market.lower),  # (9b)
        upper=np.where(cheap[:, None], market.upper, market.baseline),  # (9c)
    )


def settle(baseline: Dispatch, interim: Dispatch, design: designs.Design) -> Outcome:
    """Find the surplus and the flexibility price (step 4), for the settlement of step 6."""
    market, hours = baseline.market, baseline.market.interval_hours
    cheap, supply = cheap_supply(baseline)
    before, after = market.baseline.sum(axis=1), interim.demand.to_numpy().sum(axis=1)
    moves = np.abs(after - before) > power_tolerance(market)
    shifted = (after - before) * moves * hours
    old_price, new_price = baseline.price.to_numpy(), interim.price.to_numpy()

    if shifted.min() < 0 < shifted.max():
        surplus = float((old_price - new_price) @ after) * hours  # Definition 4.1
        series = shifted, after * hours, (supply - before) * hours, old_price, new_price
        kappa, notes = designs.priced(design, designs.Shifts(surplus, *series), moves)
    else:
        kappa, surplus = np.zeros(len(shifted)), 0.0
        notes = (f"Nothing shifts, so the outcome is the baseline: {_obstacle(baseline)}.",)
    kappa_series = by_interval(market, kappa + 0.0, "flexibility_price")
    cheap_series = by_interval(market, cheap, "cheap")
    return Outcome(baseline, interim, interim.demand, kappa_series, surplus, cheap_series, notes)


def _obstacle(baseline: Dispatch) -> str:
    market = baseline.market
    cheap, supply = cheap_supply(baseline)
    if not Problem.standard(market).movers.any():
        return "no load offers to move both down and up"
    if cheap.all():
        return "every interval has the same baseline price"
    if not (supply > market.baseline.sum(axis=1))[cheap].any():
        return "no spare output is offered at the lowest baseline price"
    return "no load can both leave a dearer interval and enter a cheap one with spare output"


def forgone(baseline: Dispatch, interim: Dispatch, least: float) -> tuple[str, ...]:
    """A note if (9) loses over half the saving of problem (1), whose cost is ``least``."""
    market, price, ceiling = baseline.market, baseline.price.to_numpy(), interim.problem.ceiling
    before, hours, cheap = baseline.cost, market.interval_hours, np.isfinite(ceiling)
    saved = max(0.0, before - interim.cost)
    noise = 10 * power_tolerance(market) * price_scale(price) * hours * len(price)
    if before - least <= 2 * saved + noise:
        return ()
    spare = (ceiling - market.baseline.sum(axis=1))[cheap].sum() * hours
    unused = market.cost[baseline.generation.to_numpy() < market.capacity]
    gap = unused[unused > price.min() + price_tolerance(price)].min(initial=np.inf) - price.min()
    near_tie = f" A near tie does not count: the next offer is only {gap:.3g} $/MWh higher."
    return (
        f"{FORGONE}: the mechanism saves ${saved:,.2f}, and problem (1) would save "
        f"${before - least:,.2f}. They let demand rise only into output that is spare at the "
        f"lowest baseline price, {price.min():g} $/MWh: {spare:,.6g} MWh, in {cheap.sum()} of "
        f"{len(price)} intervals." + (near_tie if gap < np.ptp(price) / 20 else ""),
    )
