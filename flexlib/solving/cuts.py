"""All cheapest dispatches, by bisection on price with one minimum cut for each step.

Guess a price and let each interval take only the supply offered at that price. Whatever demand
cannot be shifted into that supply marks the intervals and loads whose price is higher. Between the
dearer and the cheaper group each load sits at a bound, so both groups go on independently.
"""

import numpy as np

from flexlib.inputs.profiles import Array, Mask
from flexlib.merit_order import kinks, offered
from flexlib.problem import Problem
from flexlib.tolerances import peak


class Network:
    """Shifts from the baseline, from ``low`` to ``high``: a row an interval, a column a load."""

    def __init__(self, problem: Problem) -> None:
        self.problem, market = problem, problem.market
        baseline = market.baseline[:, problem.movers]
        self.low = np.ascontiguousarray(problem.lower[:, problem.movers] - baseline)
        self.high = np.ascontiguousarray(problem.upper[:, problem.movers] - baseline)
        self.shift = np.zeros(baseline.shape)
        self.total = market.baseline.sum(axis=1)
        self.negligible = 1e-14 * peak(market)  # MW

    def room(self, price: Array) -> Array:
        """The total shift that each interval can take at its price."""
        supply = offered(self.problem.market, price).sum(axis=1)
        return np.minimum(supply, self.problem.ceiling) - self.total

    def drain(self, room: Array) -> tuple[Mask, Mask]:
        """Move excess demand towards spare room; return the intervals and loads cut off from it.

        This is a maximum flow by waves of push and relabel, each node sharing out its excess in
        proportion to what its arcs can carry.
        """
        x = self.shift
        excess, unplaced = x.sum(axis=1) - room, -x.sum(axis=0)
        can_rise, can_fall = x < self.high, x > self.low

        def push(intervals: Mask, loads: Mask, *, out_of_intervals: bool) -> bool:
            if not (intervals.any() and loads.any()):
                return False
            arcs = np.ix_(intervals, loads)
            before, low, high = x[arcs], self.low[arcs], self.high[arcs]
            if out_of_intervals:
                after = _towards(before, low, excess[intervals], axis=1)
            else:
                after = _towards(before, high, unplaced[loads], axis=0)
            x[arcs], can_rise[arcs], can_fall[arcs] = after, after < high, after > low
            change = after - before
            excess[intervals] += change.sum(axis=1)
            unplaced[loads] -= change.sum(axis=0)
            return True

        while True:
            # Layers by distance from spare room: intervals, the loads that can enter them, ...
            layers = []
            nearer = excess < -self.negligible
            far_intervals, far_loads = ~nearer, np.ones_like(unplaced, dtype=np.bool_)
            while (loads := far_loads & can_rise[nearer].any(axis=0)).any():
                farther = far_intervals & (can_fall & loads).any(axis=1)
                layers.append((nearer, loads, farther))
                far_intervals &= ~farther
                far_loads &= ~loads
                nearer = farther

            moved = False
            for nearer, loads, farther in reversed(layers):
                moved |= push(farther & (excess > self.negligible), loads, out_of_intervals=True)
                moved |= push(nearer, loads & (unplaced > self.negligible), out_of_intervals=False)
            if not moved:
                return far_intervals, far_loads

    def split(self, price: Array) -> tuple[Mask, Mask]:
        """The intervals and loads dearer than ``price``. Arcs across the cut are fixed."""
        intervals, loads = self.drain(self.room(price))
        across = intervals[:, None] != loads
        np.copyto(self.low, self.shift, where=across)
        np.copyto(self.high, self.shift, where=across)
        return intervals, loads


def _towards(shift: Array, bound: Array, amount: Array, axis: int) -> Array:
    """Move each row (axis 1) or column (axis 0) towards ``bound`` by at most ``amount`` in all."""
    gap = bound - shift
    capacity = np.abs(gap.sum(axis=axis))
    share = np.expand_dims(amount / np.maximum(capacity, amount), axis)
    return np.where(share < 1, shift + share * gap, bound)


def narrow_to_cheapest(network: Network) -> tuple[Array, Array]:
    """Fix the arcs on which all cheapest dispatches agree; return the range of each total shift."""
    market = network.problem.market
    levels = np.concatenate([[-np.inf], np.unique(kinks(market))])
    below = np.zeros(len(market.index), dtype=int)
    above = np.full_like(below, len(levels) - 1)
    while (unsettled := above - below > 1).any():
        middle = (below + above + 1) // 2
        dearer = network.split(levels[middle])[0] & unsettled
        below, above = np.where(dearer, middle, below), np.where(dearer, above, middle)

    # Between two levels only quadratic units add supply: halve the gap until they agree.
    high = levels[above]
    low = np.maximum(levels[below], np.nextafter(levels[1], -np.inf))
    while True:
        middle = (low + high) / 2
        sloped = offered(market, high, ties=False) - offered(market, low)
        if not ((sloped.sum(axis=1) > network.negligible) & (low < middle) & (middle < high)).any():
            return network.room(low), network.room(high)
        dearer = network.split(middle)[0]
        low, high = np.where(dearer, middle, low), np.where(dearer, high, middle)
