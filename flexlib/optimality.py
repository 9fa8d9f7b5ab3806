"""Whether a dispatch keeps its limits, and is what each party would choose at its price (§3).

A party's *regret* is what it would gain by its best response to the price, in place of its
dispatch, as a share of the market's scale. A feasible dispatch solves problem (1) exactly when
nobody has any.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flexlib.inputs.profiles import Array, Ints, Mask
from flexlib.merit_order import marginal_cost, offered
from flexlib.prices import Prices
from flexlib.problem import Problem
from flexlib.tolerances import peak, power_tolerance, price_scale, price_tolerance

PRICE_ROUNDING = 1e-7  # of the fine price scale: a smaller gain on a MWh counts as none
FINEST = 1e-3  # no scale of prices is less than this share of the one that it refines


@dataclass(frozen=True)
class Breaches:
    """By the name of a limit, the most MW by which it is broken: zero if it is kept.

    ``own`` has the limits of single parties, and ``shared`` the balance and those of a network.
    """

    own: dict[str, float]
    shared: dict[str, float]


class Optimality:
    """Judges one dispatch of the paper's model. A model with other limits has a subclass."""

    def __init__(self, problem: Problem, generation: Array, demand: Array, price: Array) -> None:
        self.problem, self.market = problem, problem.market
        self.generation, self.demand, self.price = generation, demand, price

    def breaches(self) -> Breaches:
        """The dispatch against the bids, whatever narrower problem it was to solve."""
        market, p, d = self.market, self.generation, self.demand
        own = {
            "energy": np.abs((d - market.baseline).sum(axis=0)),  # (1c)
            "demand_lower": market.lower - d,  # (1e)
            "demand_upper": d - market.upper,
            "generation_lower": -p,  # (1d)
            "generation_upper": p - market.capacity,
        }
        balance = np.abs(p.sum(axis=1) - d.sum(axis=1))  # (1b)
        worst = {name: float(excess.max(initial=0)) for name, excess in own.items()}
        return Breaches(worst, {"balance": float(balance.max())})

    def duals(self) -> Prices:
        """All optimal prices and multipliers that go with the dispatch."""
        return Prices(self.problem, self.generation, self.demand)

    def price_by_the_rule(self) -> Array:
        """Of those prices, the one that flexlib takes."""
        return self.duals().chosen()

    def price_tolerance(self) -> float:
        """The $/MWh by which two of the dispatch's prices may differ and still count as equal."""
        return price_tolerance(self.price)

    def offered_at(self, price: float) -> Array:
        """The MW that each generator offers in each interval, at a cost of at most ``price``."""
        market, exact = self.market, np.full(len(self.generation), price)
        # A constant cost that is equal but for rounding counts in full. A rising one adds nothing.
        rounded_up = exact + self.price_tolerance()
        return np.where(market.quadratic > 0, offered(market, exact), offered(market, rounded_up))

    def sellers_regret(self) -> Array:
        """Each generator's best response (4), judged by its marginal cost at the dispatch.

        With a constant cost it runs in full wherever that pays. With a rising cost this overstates
        the gain, but is still zero only at the best response.
        """
        loss = marginal_cost(self.market, self.generation) - self.price[:, None]  # on one more MWh
        best = np.where(loss < 0, self.problem.within_reach(self.market.capacity), 0.0)
        return self.regret(loss, np.where(loss == 0, 0.0, best - self.generation))

    def loads_regret(self) -> Array:
        """Each load's best response is to fill the cheapest intervals first."""
        market, order = self.market, np.argsort(self.price)
        movable = (market.baseline - market.lower).sum(axis=0)
        filled = np.minimum((market.upper - market.lower)[order].cumsum(axis=0), movable)
        best = market.lower.copy()
        best[order] += np.diff(filled, axis=0, prepend=0)
        return self.regret(np.broadcast_to(self.price[:, None], best.shape), best - self.demand)

    def lines_regret(self) -> float:
        """How much more rent other flows would earn. One bus has no lines."""
        return 0.0

    def must_run(self) -> Mask:
        """Which sellers are not free to sell nothing. In the paper's model, none."""
        return np.zeros(len({bid.unit for bid in self.market.generators}), dtype=bool)

    def regret(self, loss: Array, step: Array, party: Ints | None = None) -> Array:
        """What each party would gain by a ``step`` in MW, where one more MWh brings it ``loss``.

        Each column belongs to one ``party``, by default its own. The gain is a share of peak demand
        times the dearest ``loss`` along that party's step, so one very dear interval elsewhere
        hides nothing. Differences that are only rounding error count for nothing.
        """
        scale = self.fine_price_scale
        step = np.where(np.abs(step) <= power_tolerance(self.market), 0.0, step)
        gain = -(loss * step + PRICE_ROUNDING * scale * np.abs(step)).sum(axis=0)
        dearest = np.where(step == 0, 0.0, np.abs(loss)).max(axis=0, initial=FINEST * scale)
        if party is not None:
            dearest_by_party = np.zeros(party.max() + 1)
            np.maximum.at(dearest_by_party, party, dearest)
            gain, dearest = np.bincount(party, gain), dearest_by_party
        return np.maximum(gain, 0) / (peak(self.market) * np.maximum(dearest, FINEST * scale))

    @cached_property
    def fine_price_scale(self) -> float:
        """The largest price, but up to a thousand times less where it dwarfs the offers that run.

        Else one interval of load shed at $10⁹ would make every other price look like rounding.
        """
        largest, offers = price_scale(self.price), np.abs(self.market.cost)
        running = offers[(self.generation > power_tolerance(self.market)) & (offers > 0)]
        if not running.size:
            return largest
        return float(np.clip(np.median(running) / FINEST, FINEST * largest, largest))
