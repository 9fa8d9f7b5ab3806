"""The mechanism (§4.1): its six steps, with constraints (9) and problem (11)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flexlib import moved
from flexlib.bids import Market
from flexlib.economic_dispatch import Dispatch, demand_constraints
from flexlib.flexibility_price import Pricing, Shifts, priced
from flexlib.inputs.labelled import by_bid, by_interval
from flexlib.inputs.profiles import Array, Mask
from flexlib.problem import Problem
from flexlib.settlement import Outcome
from flexlib.solving.merit_order import offered
from flexlib.solving.tolerances import peak, power_tolerance, price_tolerance

DOES_NOT_APPLY = "Theorem 4.3 does not apply"  # begins the warning that a premise is lost


def six_steps(
    market: Market,  # step 1: the bids
    solve: Callable[[Problem], Dispatch],
    pricing: Pricing,
    solver: str | None = None,
) -> Outcome:
    """The mechanism. ``solve`` dispatches a problem, and ``pricing`` chooses κ."""
    baseline = solve(Problem.inflexible(market))  # step 2
    interim = solve(interim_problem(baseline))  # step 3
    outcome = settle(baseline, interim, pricing)  # step 4

    # Step 5. Every feasible point of (11) is optimal, and its tie rule is that of step 3, so the
    # interim demand already solves it. With a solver named, it is solved all the same.
    if solver is not None:
        total = interim.demand.sum(axis=1).to_numpy()
        price, kappa = baseline.price.to_numpy(), outcome.flexibility_price.to_numpy()
        demand = demand_dispatch(interim.problem, total, price, kappa, solver)
        outcome = replace(outcome, demand=by_bid(market, demand, "load"))
    return outcome  # step 6: its accounts are the settlement


def at_lowest_price(market: Market, price: Array) -> tuple[Mask, Array]:
    """Where ``price`` is at its lowest, c_min, and the MW that each generator offers at c_min."""
    c_min, equal = np.full(len(price), price.min()), price_tolerance(price)
    # A constant cost that is equal but for rounding counts in full. A rising one adds nothing.
    offers = np.where(market.quadratic > 0, offered(market, c_min), offered(market, c_min + equal))
    return price <= price.min() + equal, offers


def cheap_supply(baseline: Dispatch) -> tuple[Mask, Array]:
    """𝒯, the intervals at the lowest baseline price c_min, and P^cap, the MW offered at c_min."""
    market = baseline.market
    cheap, offers = at_lowest_price(market, baseline.price.to_numpy())
    supply, demand = offers.sum(axis=1), market.baseline.sum(axis=1)
    none_spare = cheap & (supply <= demand + power_tolerance(market))
    return cheap, np.where(none_spare, demand, supply)


def interim_problem(baseline: Dispatch) -> Problem:
    """Step 3: problem (1) with constraints (9), which the baseline price sets."""
    cheap, supply = cheap_supply(baseline)
    return with_constraints_9(baseline.market, cheap[:, None], supply)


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


def settle(baseline: Dispatch, interim: Dispatch, pricing: Pricing) -> Outcome:
    """Step 4: the surplus S, and the flexibility price κ that pays it out."""
    market, hours = baseline.market, baseline.market.interval_hours
    cheap, supply = cheap_supply(baseline)
    before, after = market.baseline.sum(axis=1), interim.demand.to_numpy().sum(axis=1)
    moves = np.abs(after - before) > power_tolerance(market)
    shifted = (after - before) * moves * hours

    surplus, kappa, notes = 0.0, np.zeros(len(shifted)), tuple[str, ...]()
    if shifted.min() < 0 < shifted.max():
        surplus = surplus_of(baseline, interim)
        shifts = Shifts(
            surplus=surplus,
            shifted=shifted,
            demand=after * hours,
            headroom=(supply - before) * hours,
            baseline_price=baseline.price.to_numpy(),
            interim_price=interim.price.to_numpy(),
            interval=np.arange(len(shifted)),
        )
        kappa, notes = priced(pricing, shifts, moves)
    return Outcome(
        baseline,
        interim,
        demand=interim.demand,
        flexibility_price=by_interval(market, kappa + 0.0, "flexibility_price"),
        surplus=surplus,
        cheap=by_interval(market, cheap, "cheap"),
        notes=notes,
    )


def surplus_of(baseline: Dispatch, interim: Dispatch) -> float:
    """Definition 4.1: what the fall in price is worth on the interim demand, in dollars."""
    fall = baseline.price.to_numpy() - interim.price.to_numpy()
    return float(interim.bills_at(fall).to_numpy().sum()) + 0.0


def demand_dispatch(
    problem: Problem, total: Array, price: Array, flexibility_price: Array, solver: str
) -> Array:
    """Step 5, problem (11): share each interval's ``total`` among the loads. Returns MW."""
    import cvxpy as cp

    from flexlib.solving import by_solver, solvers

    baseline, unit = problem.market.baseline, peak(problem.market)
    d = cp.Variable(baseline.shape, name="demand")

    utility = cp.sum(flexibility_price @ (d - baseline / unit) - price @ d)  # (11a)
    constraints = [
        *demand_constraints(problem, d, unit).values(),  # (11b) to (11e)
        d.sum(axis=1) == total / unit,  # (11f)
    ]
    solvers.solve(cp.Maximize(utility), constraints, solver)
    # (11f) makes (11a) constant, so every feasible point is optimal and the tie rule decides.
    return by_solver.pro_rata(problem, problem.lower, problem.upper, total, total)


__getattr__ = moved.forward(__name__)
