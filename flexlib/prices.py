"""Energy prices (2): the optimal duals of the balance constraint (1b), read off a dispatch.

Given an optimal dispatch, the KKT conditions say only this about prices:

- a price is at least the marginal cost of each unit that runs,
  and at most that of each unit with capacity to spare;
- if a load could move energy from interval s to interval t, t is no cheaper than s.

Carrying the floors forwards along such moves gives the least optimal price in every interval at
once. Carrying the caps backwards gives the greatest.

flexlib takes the least. With whichever dual a solver happens to return, Lemma B.2 can fail.
"""

import numpy as np

from flexlib.inputs.profiles import Array
from flexlib.merit_order import marginal_cost
from flexlib.problem import Problem
from flexlib.tolerances import POWER_TOLERANCE, power_tolerance


class Prices:
    """The optimal duals that go with one optimal ``generation`` and ``demand``."""

    def __init__(self, problem: Problem, generation: Array, demand: Array) -> None:
        self.problem, market = problem, problem.market
        tolerance = power_tolerance(market)
        self.marginal = marginal_cost(market, generation)
        spare = generation < market.capacity - tolerance
        self.floor = np.where(generation > tolerance, self.marginal, -np.inf).max(axis=1)
        self.cap = np.where(spare, self.marginal, np.inf).min(axis=1)
        # Where (9a) is tight, its dual β comes between the generators' price and the loads'.
        self.tight = demand.sum(axis=1) > problem.ceiling - tolerance

        own_tolerance = POWER_TOLERANCE * market.baseline.max(axis=0)
        self.can_fall = demand > problem.lower + own_tolerance
        self.can_rise = demand < problem.upper - own_tolerance
        self.least_for_loads = self.carried(self.floor, forwards=True)

    def least(self) -> Array:
        """The least optimal price; -inf where nothing runs and no load holds the price up."""
        return np.where(self.tight, self.floor, self.least_for_loads)

    def greatest(self) -> Array:
        """The greatest optimal price; +inf where one more MW could not be served."""
        for_loads = -self.carried(-np.where(self.tight, np.inf, self.cap), forwards=False)
        return np.minimum(for_loads, self.cap)

    def chosen(self) -> Array:
        """The least price. Where none is least, as when nothing runs: the cost of the first MW.

        An interval without any capacity takes the market's dearest offer, so it is never cheap.
        """
        market, least = self.problem.market, self.least()
        offers = marginal_cost(market, market.capacity)[market.capacity > 0]
        dearest = offers.max() if offers.size else 0.0
        return np.where(least > -np.inf, least, np.minimum(self.cap, dearest))

    def multipliers(self, price: Array) -> dict[str, Array]:
        """The multipliers other than λ, in $/MWh: positive at a lower limit, negative at an upper.

        ``price`` is λ. Loads face λ + β, where β belongs to (9a).
        """
        for_loads = np.where(self.tight, np.maximum(price, self.least_for_loads), price)[:, None]
        worth = np.where(self.can_fall, for_loads, for_loads.min()).max(axis=0)
        return {
            "energy": worth,  # what a load's dearest movable MWh costs; the paper's −ρ
            "generation": self.marginal - price[:, None],
            "demand": for_loads - worth,
            "cheap_capacity": price - for_loads[:, 0],
        }

    def carried(self, price: Array, *, forwards: bool) -> Array:
        """Raise each price to the highest one from which a chain of moves leads to its interval."""
        movers = self.problem.movers
        leaving, entering = self.can_fall[:, movers], self.can_rise[:, movers]
        out_of, into = (leaving, entering) if forwards else (entering, leaving)
        price, changed = price.copy(), np.ones(len(price), dtype=bool)
        while changed.any():
            carried = np.where(out_of[changed], price[changed, None], -np.inf).max(axis=0)
            raised = np.where(into, carried, -np.inf).max(axis=1, initial=-np.inf)
            changed = raised > price
            price[changed] = raised[changed]
        return price
