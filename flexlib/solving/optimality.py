"""How far a dispatch is from keeping its limits, and from being what each party would choose.

These functions serve the paper's model. A dispatch of another kind registers its own.
"""

from dataclasses import dataclass
from functools import singledispatch

import numpy as np

from flexlib.economic_dispatch import Dispatch
from flexlib.inputs.profiles import Array, Ints, Mask
from flexlib.problem import Problem
from flexlib.solving.merit_order import marginal_cost
from flexlib.solving.one_bus import solve
from flexlib.solving.tolerances import peak, power_tolerance, price_scale


@dataclass(frozen=True)
class Breaches:
    """By the name of a limit, the most MW by which it is broken: zero if it is kept.

    ``own`` has the limits of single parties, and ``shared`` the balance and those of a network.
    """

    own: dict[str, float]
    shared: dict[str, float]


@singledispatch
def breaches(dispatch: Dispatch) -> Breaches:
    """A dispatch against the bids, whatever narrower problem it was to solve."""
    market = dispatch.market
    p, d = dispatch.generation.to_numpy(), dispatch.demand.to_numpy()
    own = {
        "energy": np.abs((d - market.baseline).sum(axis=0)),
        "demand_lower": market.lower - d,
        "demand_upper": d - market.upper,
        "generation_lower": -p,
        "generation_upper": p - market.capacity,
    }
    balance = np.abs(p.sum(axis=1) - d.sum(axis=1))
    worst = {name: float(excess.max(initial=0)) for name, excess in own.items()}
    return Breaches(worst, {"balance": float(balance.max())})


@singledispatch
def sellers_regret(dispatch: Dispatch) -> Array:
    """The ``regret`` of each seller: what its best response (4) to the price would gain it."""
    market, price = dispatch.market, dispatch.price.to_numpy()
    output = dispatch.generation.to_numpy()
    loss = marginal_cost(market, output) - price[:, None]  # on one more MWh
    best = np.where(loss < 0, dispatch.problem.within_reach(market.capacity), 0.0)
    return regret(dispatch, loss, np.where(loss == 0, 0.0, best - output))


@singledispatch
def loads_regret(dispatch: Dispatch) -> Array:
    """The ``regret`` of each load, whose best response fills the cheapest intervals first."""
    market, price = dispatch.market, dispatch.price.to_numpy()
    if market.shift_cost.any():
        return _regret_with_shift_costs(dispatch)
    order, free = np.argsort(price), (market.baseline - market.lower).sum(axis=0)
    filled = np.minimum((market.upper - market.lower)[order].cumsum(axis=0), free)
    best = market.lower.copy()
    best[order] += np.diff(filled, axis=0, prepend=0)
    step = best - dispatch.demand.to_numpy()
    return regret(dispatch, np.broadcast_to(price[:, None], step.shape), step)


def _regret_with_shift_costs(dispatch: Dispatch) -> Array:
    from flexlib.solving.costly_shifts import best_response  # it loads a solver

    market, baseline = dispatch.market, dispatch.market.baseline
    low, high = market.lower - baseline, market.upper - baseline
    parts, best, _ = best_response(dispatch.price.to_numpy(), low, high, market.shift_cost)
    shift = dispatch.demand.to_numpy() - baseline
    return regret(dispatch, parts, best - np.vstack([shift.clip(max=0) - low, shift.clip(0)]))


@singledispatch
def lines_regret(dispatch: Dispatch) -> float:
    """How far other flows would earn more rent, as a share of the largest price."""
    return 0.0


@singledispatch
def price_by_the_rule(dispatch: Dispatch) -> Array:
    """Of the prices that support an optimal dispatch, the one that flexlib's rule takes."""
    return dispatch._prices.chosen()


@singledispatch
def must_run(dispatch: Dispatch) -> Mask:
    """Which sellers, lines aside, are not free to sell nothing."""
    return np.zeros(len(dispatch._sellers["generators"]), dtype=bool)


@singledispatch
def standard_dispatch(like: Dispatch) -> Dispatch:
    """Problem (1), solved in the same setting as another dispatch."""
    return solve(Problem.standard(like.market))


def fine_price_scale(dispatch: Dispatch) -> float:
    """The largest price, but up to a thousand times less where it dwarfs the offers that run.

    Else one interval of load shed at $10⁹ would make every other price look like rounding error.
    """
    market, output = dispatch.market, dispatch.generation.to_numpy()
    largest, offers = price_scale(dispatch.price.to_numpy()), np.abs(market.cost)
    running = offers[(output > power_tolerance(market)) & (offers > 0)]
    if not running.size:
        return largest
    return float(np.clip(1e3 * np.median(running), 1e-3 * largest, largest))


def regret(dispatch: Dispatch, loss: Array, step: Array, party: Ints | None = None) -> Array:
    """What each party would gain by a ``step`` in MW, where one more MWh brings it ``loss``.

    Each column belongs to one ``party``, by default its own. The gain is a share of peak demand
    times the dearest ``loss`` along that party's step, so one very dear interval elsewhere hides
    nothing. Differences that are only rounding error count for nothing.
    """
    market, scale = dispatch.market, fine_price_scale(dispatch)
    step = np.where(np.abs(step) <= power_tolerance(market), 0.0, step)
    gain = -(loss * step + 1e-7 * scale * np.abs(step)).sum(axis=0)
    dearest = np.where(step == 0, 0.0, np.abs(loss)).max(axis=0, initial=1e-3 * scale)
    if party is not None:
        gain, by_column, dearest = np.bincount(party, gain), dearest, np.zeros(party.max() + 1)
        np.maximum.at(dearest, party, by_column)
    return np.maximum(gain, 0) / (peak(market) * np.maximum(dearest, 1e-3 * scale))
