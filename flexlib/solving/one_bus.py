"""Problem (1) on one bus, solved through its structure. This is what runs by default.

Shifting energy is a flow between intervals and loads. Minimum cuts in that network sort both by
price, which marks out all cheapest dispatches (``cuts``). The tie rule then picks one, through a
dual with one unknown for each load (``ties``).
"""

import numpy as np

from flexlib.bids import by_bid, by_interval
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError, SolveError, some
from flexlib.inputs.profiles import Array, Mask
from flexlib.merit_order import cheapest_generation
from flexlib.prices import Prices
from flexlib.problem import Problem
from flexlib.solving import cuts, ties
from flexlib.tolerances import peak, power_tolerance, price_scale


def solve(problem: Problem) -> Dispatch:
    """Dispatch a problem of the paper's: ties pro rata, generators by merit order, least prices."""
    if not problem.is_the_papers:
        raise InputError("this takes neither added constraints nor loads with a shift_cost")
    require_capacity(problem)
    return priced(problem, cheapest_demand(problem))


def priced(problem: Problem, demand: Array, kind: type[Prices] = Prices) -> Dispatch:
    """The dispatch with this cheapest ``demand``: generators by merit order, and least prices."""
    market = problem.market
    generation = cheapest_generation(market, demand.sum(axis=1))
    prices = kind(problem, generation, demand)
    _require_optimum(problem, generation, demand, prices)
    return Dispatch(
        problem,
        generation=by_bid(market, generation, "generator"),
        demand=by_bid(market, demand, "load"),
        price=by_interval(market, prices.chosen() + 0.0, "price"),
    )


def cheapest_demand(problem: Problem) -> Array:
    """The cheapest demand, in MW, with ties shared pro rata."""
    demand, movers = problem.market.baseline.copy(), problem.movers
    if movers.any():
        network = cuts.Network(problem)
        width = network.high - network.low
        least, most = cuts.narrow_to_cheapest(network)
        shift = ties.pro_rata(network.low, network.high, width, least, most, peak(problem.market))
        demand[:, movers] += shift
    return np.clip(demand, problem.lower, problem.upper)


def shortfall(problem: Problem) -> tuple[Mask, float]:
    """The intervals whose demand cannot all be served, and the MW missing from them together."""
    network = cuts.Network(problem)
    room = network.room(np.full(len(problem.ceiling), np.inf))
    stuck, _ = network.drain(room)
    missing = float((network.shift.sum(axis=1) - room)[stuck].sum() - network.shift.sum())
    return stuck, missing


def require_capacity(problem: Problem) -> None:
    """Say where demand cannot be met, however it is shifted."""
    market, tolerance = problem.market, power_tolerance(problem.market)
    capacity = market.capacity.sum(axis=1)
    unshifted = problem.lower if problem.is_fixed else market.baseline
    if (unshifted.sum(axis=1) <= capacity + tolerance).all():
        return
    needed = np.where(problem.movers, problem.lower, unshifted).sum(axis=1)
    if (short := np.flatnonzero(needed > capacity + tolerance)).size:
        at = short[0]
        others = f" (and in {short.size - 1} more)" if short.size > 1 else ""
        raise InputError(
            f"too little capacity in interval {market.index[at]}{others}: loads need "
            f"{needed[at]:.9g} MW and generators offer {capacity[at]:.9g} MW, "
            f"so {needed[at] - capacity[at]:.6g} MW is missing"
        )
    stuck, missing = shortfall(problem)
    if missing > tolerance:
        intervals = "intervals" if stuck.sum() > 1 else "interval"
        raise InputError(
            f"too little capacity in {intervals} {some(market.index[stuck], 5)}: after all "
            f"possible shifting {missing:.6g} MW is missing in all "
            f"({missing * market.interval_hours:.6g} MWh)"
        )


def _require_optimum(problem: Problem, generation: Array, demand: Array, prices: Prices) -> None:
    """A feasible dispatch is optimal exactly when prices exist that support it."""
    market, least = problem.market, prices.least()
    unmet = max(
        np.abs(generation.sum(axis=1) - demand.sum(axis=1)).max(),
        np.abs((demand - market.baseline).sum(axis=0)).max(),
        (demand.sum(axis=1) - problem.ceiling).max(),
    )
    feasible = unmet <= 10 * power_tolerance(market)
    if not (feasible and (least <= prices.cap + 1e-5 * price_scale(least)).all()):
        raise SolveError("the dispatch that was found is not optimal; try another `solver`")
