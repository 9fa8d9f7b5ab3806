"""One bus with loads that bid a cost of shifting. Not part of the paper.

Such a load buys each interval in two parts: up to its baseline at the price, and beyond it at the
price plus its cost. Minimum cuts cannot sort those, so one linear programme finds optimal prices.
It has variables only where a load has room. Those prices mark out all cheapest dispatches, and
the tie rule and the least price then follow as they do without a cost.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from flexlib.bids import Market
from flexlib.errors import SolveError
from flexlib.inputs.profiles import Array
from flexlib.optimality import Optimality
from flexlib.prices import Prices
from flexlib.problem import Problem
from flexlib.solving import cuts, ties
from flexlib.tolerances import POWER_TOLERANCE, peak, price_scale, price_tolerance

EXACT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


def cheapest_demand(problem: Problem) -> Array:
    """The cheapest demand in MW, with ties shared pro rata. Generators' costs must be linear."""
    network, cost = cuts.Network(problem), problem.market.shift_cost[problem.movers]
    price = _optimal_price(network, cost)
    equal = price_tolerance(price)

    # What one more MWh in each interval is worth to each load, before its cost of shifting.
    *_, dearest = best_response(price, network.low, network.high, cost)
    gain = dearest - price[:, None]
    low = np.select([gain <= equal, gain <= cost + equal], [network.low, 0.0], network.high)
    high = np.select([gain < -equal, gain < cost - equal], [network.low, 0.0], network.high)

    totals = network.room(price - equal), network.room(price + equal)
    width, demand = network.high - network.low, problem.market.baseline.copy()
    demand[:, problem.movers] += ties.pro_rata(low, high, width, *totals, peak(problem.market))
    return np.clip(demand, problem.lower, problem.upper)


def best_response(price: Array, low: Array, high: Array, cost: Array) -> tuple[Array, Array, Array]:
    """Each load's cheapest shift from ``low`` to ``high`` MW, at ``price`` and its own ``cost``.

    Returns what each part costs it and the MW that it takes of each, with the parts up to the
    baseline in the first rows and those beyond in the rest; and the price of its dearest MWh.
    """
    prices = np.vstack([np.broadcast_to(price[:, None], low.shape), price[:, None] + cost])
    order, need = np.argsort(prices, axis=0), -low.sum(axis=0)
    sizes = np.take_along_axis(np.vstack([-low, high]), order, axis=0)
    taken = np.empty(prices.shape)
    filled = np.minimum(sizes.cumsum(axis=0), need)
    np.put_along_axis(taken, order, np.diff(filled, axis=0, prepend=0), axis=0)
    return prices, taken, np.where(taken > 0, prices, -np.inf).max(axis=0)


def _optimal_price(network: cuts.Network, cost: Array) -> Array:
    """Any optimal price that the loads face. It includes the dual of a ceiling."""
    problem, market = network.problem, network.problem.market
    times, loads = network.low.shape
    down, up = np.nonzero(network.low < 0), np.nonzero(network.high > 0)
    interval, load = np.hstack([down, up])
    cells = np.arange(len(load))
    into_interval = sparse.coo_array((np.ones(len(cells)), (interval, cells)), (times, len(cells)))
    of_load = sparse.coo_array((np.ones(len(cells)), (load, cells)), (loads, len(cells)))
    each = sparse.eye_array(times)
    offers = sparse.kron(each, np.ones((1, len(market.generators))))

    # The variables are the shifts down and up, each interval's total demand, and generation.
    rows = [[-into_interval, each, None], [None, -each, offers], [of_load, None, None]]
    targets = np.r_[network.total, np.zeros(times + loads)]
    capacity = problem.within_reach(market.capacity).ravel()
    variables: list[tuple[Array | float, ...]] = [  # the cost, the least and the most of each
        (0.0, network.low[down], 0.0),
        (cost[up[1]], 0.0, network.high[up]),
        (0.0, -np.inf, problem.ceiling),
        (market.cost.ravel(), 0.0, capacity),
    ]
    costs, least, most = np.hstack([np.broadcast_arrays(*block) for block in variables])

    # In these units a car's shift stays well above the solver's tolerance, even beside a country.
    unit, scale = 1e-3 * peak(market), price_scale(np.median(np.abs(costs[costs != 0]))[None])
    found = linprog(
        costs / scale,
        A_eq=sparse.block_array(rows),
        b_eq=targets / unit,
        bounds=np.column_stack([least, most]) / unit,
        method="highs-ds",
        options=EXACT,
    )
    if not found.success:
        raise SolveError(f"HiGHS found no dispatch with the costs of shifting: {found.message}")
    return found.eqlin.marginals[:times] * scale


class CostlyPrices(Prices):
    """``Prices`` where a move from s to t also changes the load's cost of shifting.

    It saves that cost if the load is above its baseline in s, and bears it unless it is below in t.
    So t is no cheaper than s plus what is saved, less what is borne.
    """

    def __init__(self, problem: Problem, generation: Array, demand: Array) -> None:
        market = problem.market
        shift, noise = demand - market.baseline, POWER_TOLERANCE * market.baseline.max(axis=0)
        self.saved = np.where(shift > noise, market.shift_cost, 0.0)
        self.borne = np.where(shift < -noise, 0.0, market.shift_cost)
        super().__init__(problem, generation, demand)

    def carried(self, price: Array, *, forwards: bool) -> Array:
        movers = self.problem.movers
        leaving = np.where(self.can_fall, self.saved, -np.inf)[:, movers]
        entering = np.where(self.can_rise, -self.borne, -np.inf)[:, movers]
        out_of, into = (leaving, entering) if forwards else (entering, leaving)
        rounding = 1e-12 * (price_scale(price) + self.problem.market.shift_cost.max())
        price, changed = price.copy(), np.ones(len(price), dtype=bool)
        for _ in range(len(price)):  # at an optimum no chain of moves visits an interval twice
            carried = (price[changed, None] + out_of[changed]).max(axis=0)
            raised = (carried + into).max(axis=1, initial=-np.inf)
            changed = raised > price + rounding
            if not changed.any():
                break
            price[changed] = raised[changed]
        return price

    def multipliers(self, price: Array) -> dict[str, Array]:
        without_cost = super().multipliers(price)
        for_loads = (price - without_cost["cheap_capacity"])[:, None]
        worth = np.where(self.can_fall, for_loads + self.saved, for_loads.min()).max(axis=0)
        # At the baseline the cost has a kink, which takes up any gain from zero to that cost.
        on_shifting = np.clip(worth - for_loads, self.saved, self.borne)
        return without_cost | {"energy": worth, "demand": for_loads + on_shifting - worth}


def kind_of_prices(market: Market) -> type[Prices]:
    return CostlyPrices if market.shift_cost.any() else Prices


class CostlyOptimality(Optimality):
    """``Optimality`` where a load's best response weighs its cost of shifting."""

    def duals(self) -> Prices:
        return CostlyPrices(self.problem, self.generation, self.demand)

    def loads_regret(self) -> Array:
        market, shift = self.market, self.demand - self.market.baseline
        low, high = market.lower - market.baseline, market.upper - market.baseline
        prices, best, _ = best_response(self.price, low, high, market.shift_cost)
        return self.regret(prices, best - np.vstack([shift.clip(max=0) - low, shift.clip(0)]))
