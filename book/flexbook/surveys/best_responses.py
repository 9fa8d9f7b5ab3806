"""What each load would gain if it chose its own demand at the mechanism's prices (§4.3)."""

import cvxpy as cp
import numpy as np
import pandas as pd

from flexlib.economic_dispatch import demand_constraints
from flexlib.inputs.profiles import Array, ratio
from flexlib.mechanism import demand_dispatch
from flexlib.settlement import Outcome
from flexlib.solving.solvers import solve
from flexlib.tolerances import TOLERANCE, peak


def gain_within_bid(outcome: Outcome) -> pd.Series:
    """Each load's gain in dollars from its best schedule within its own bounds and energy.

    By Definition 4.2 a MWh costs it π⁰ − κ, so it fills the intervals in that order.
    """
    market = outcome.market
    price = (outcome.baseline.price - outcome.flexibility_price).to_numpy()
    order, free = np.argsort(price), (market.baseline - market.lower).sum(axis=0)
    filled = np.minimum((market.upper - market.lower)[order].cumsum(axis=0), free)
    best = price @ market.lower + price[order] @ np.diff(filled, axis=0, prepend=0)
    return (price @ outcome.demand - best) * market.interval_hours


def gain_within_step_5(outcome: Outcome) -> pd.Series:
    """The same, among the dispatches that (11b) to (11f) allow: the other loads must make room."""
    price = (outcome.baseline.price - outcome.flexibility_price).to_numpy()
    d = cp.Variable(outcome.demand.shape)
    constraints = [
        *demand_constraints(outcome.interim.problem, d, 1).values(),
        cp.sum(d, axis=1) == outcome.demand.sum(axis=1).to_numpy(),  # (11f)
    ]
    best = []
    for load in range(d.shape[1]):
        solve(cp.Minimize(price @ d[:, load]), constraints, "HIGHS")
        best.append(price @ d.value[:, load])
    return (price @ outcome.demand - best) * outcome.market.interval_hours


def solve_step_5(outcome: Outcome) -> Array:
    """Problem (11) solved by HiGHS, and then the tie rule among its optima. Returns MW."""
    stated, limits = demand_dispatch(outcome), outcome.interim.problem
    (d,), unit = stated.variables(), peak(outcome.market)
    best = solve(stated.objective, stated.constraints, "HIGHS")

    weight = ratio(np.full(d.shape, unit), limits.upper - limits.lower)
    moved = cp.sum(cp.multiply(weight, cp.square(d - outcome.market.baseline / unit)))
    optimal = stated.objective.expr >= best - TOLERANCE * (1 + abs(best))
    solve(cp.Minimize(moved), [*stated.constraints, optimal], "CLARABEL")
    return d.value * unit
