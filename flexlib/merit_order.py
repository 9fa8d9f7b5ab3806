"""The supply side of one interval at a time: who runs, given a price or a total demand."""

from bisect import bisect_left

import numpy as np

from flexlib.bids import Market
from flexlib.inputs.profiles import Array, ratio


def marginal_cost(market: Market, generation: Array) -> Array:
    """∂c/∂p at the given output, in $/MWh."""
    return market.cost + 2 * market.quadratic * generation


def hourly_cost(market: Market, generation: Array) -> Array:
    """c(p) for each interval and generator, in $ an hour."""
    return (market.cost + market.quadratic * generation) * generation


def kinks(market: Market) -> Array:
    """Each interval's prices at which a generator starts or fills up, in rising order."""
    at_full = [marginal_cost(market, market.capacity)] if market.quadratic.any() else []
    return np.sort(np.hstack([market.cost, *at_full]), axis=1)


def offered(market: Market, price: Array, *, ties: bool = True) -> Array:
    """The MW that each generator offers at each interval's price.

    A unit whose constant cost equals the price offers everything, or with ``ties=False`` nothing.
    """
    price = price[:, None]
    if not market.quadratic.any():  # a short cut, for an auction's hundreds of steps
        return market.capacity * (price >= market.cost if ties else price > market.cost)
    at_full = marginal_cost(market, market.capacity)
    full = price >= at_full if ties else (price >= at_full) & (price > market.cost)
    sloped = ratio(price - market.cost, 2 * market.quadratic)
    return np.where(full, market.capacity, np.clip(sloped, 0, market.capacity))


def cheapest_generation(market: Market, total: Array) -> Array:
    """The cheapest outputs that add up to ``total``. Units of equal cost share by capacity."""
    # Bisect for the two neighbouring kinks between which the supply reaches the total.
    prices = np.hstack([np.full((len(total), 1), -np.inf), kinks(market)])
    rows = np.arange(len(total))
    short, enough = np.zeros_like(rows), np.full_like(rows, prices.shape[1] - 1)
    while (enough - short > 1).any():
        middle = (short + enough + 1) // 2
        covers = offered(market, prices[rows, middle]).sum(axis=1) >= total
        short, enough = np.where(covers, short, middle), np.where(covers, middle, enough)

    # Between two kinks the quadratic units rise together; at a kink the linear ones do.
    generation = offered(market, prices[rows, short])
    for ties in (False, True):
        more = offered(market, prices[rows, enough], ties=ties) - generation
        share = ratio(total - generation.sum(axis=1), more.sum(axis=1))
        generation = generation + more * share.clip(0, 1)[:, None]
    return generation


def cost_floor(market: Market) -> float:
    """A lower bound on the cost of problem (1) in dollars, found by pooling all loads into one.

    It often shows without a solve that constraints (9) forgo little of the saving.
    """
    energy = market.baseline.sum()
    least, most = market.lower.sum(axis=1), market.upper.clip(max=energy).sum(axis=1)

    def demand_at(price: float) -> Array:
        return offered(market, np.full(len(least), price)).sum(axis=1).clip(least, most)

    prices = np.unique(kinks(market))
    price = prices[bisect_left(prices[:-1], energy, key=lambda price: demand_at(price).sum())]
    total = demand_at(price)
    cost = hourly_cost(market, cheapest_generation(market, total)).sum()
    return float(cost + price * (energy - total.sum())) * market.interval_hours
