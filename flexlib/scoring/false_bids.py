"""Bids that are not the truth, and what an outcome is truly worth to the party that made one.

The market holds the true data, and a false bid replaces the one of its name.
"""

from collections.abc import Iterable
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from flexlib.bids import Generator, Load, Market, position, with_bids
from flexlib.designs.running import Operator
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError
from flexlib.extensions.honesty import true_shift_cost
from flexlib.inputs.profiles import Array
from flexlib.merit_order import hourly_cost
from flexlib.settlement import Outcome

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid
    from flexlib.inputs.added_constraints import Constraints


def true_worth(outcome: Outcome, truth: Market, party: Load | Generator) -> float:
    """In dollars: a generator's profit at its true cost, or less a load's bill and true effort."""
    if isinstance(party, Load):
        effort = true_shift_cost(truth, party.name, outcome.demand[party.name])
        return -outcome.loads.at[party.name, "net_bill"] - effort
    own = np.array([bid.unit == party.unit for bid in truth.generators])
    hourly = hourly_cost(truth, outcome.interim.generation.to_numpy())[:, own].sum()
    return outcome.generators.at[party.unit, "revenue"] - hourly * truth.interval_hours


def with_cost(market: Market, plant: Generator, cost: ArrayLike) -> Market:
    """The market as the operator sees it, if ``plant`` offers at another ``cost``."""
    false = replace(plant, cost=cost)  # type: ignore[arg-type]
    return with_bids(market, [false if bid is plant else bid for bid in market.generators])


def towards(start: Array, end: Array, share: float = 0.99) -> Array:
    """So much of the way from one price to another; by default, just short of it."""
    return start + share * (end - start)


def true_bid(market: Market, load: str) -> tuple[Array, Array, Array]:
    """The load's baseline, lower and upper bound in each interval, in MW."""
    column = position(market.loads, load)
    return market.baseline[:, column], market.lower[:, column], market.upper[:, column]


def scaled_band(market: Market, load: str, factor: float) -> Load:
    """The load's bid with its band times ``factor``: below 1 hides, and above 1 overstates.

    >>> market = Market([Generator("gas", 1, 9)], [Load("fleet", [2, 2], lower=0, upper=5)])
    >>> scaled_band(market, "fleet", 0.5).upper.tolist()
    [3.5, 3.5]
    """
    if not isinstance(factor, Real) or not 0 <= factor < np.inf:
        raise InputError(f"factor must be a number of at least 0, not {factor!r}")
    baseline, lower, upper = true_bid(market, load)
    lower, upper = (baseline + factor * (bound - baseline) for bound in (lower, upper))
    return _bid(market, load, baseline, lower.clip(0), upper)


def held_back(
    market: Market, load: str, grid: "Grid | None" = None, constraints: "Constraints | None" = None
) -> Load:
    """The load's bid with no room to fall in the dearest intervals, so that it falls in others."""
    baseline, lower, upper = true_bid(market, load)
    before = Operator(market, grid, constraints).baseline
    price = _seen_by(load, before, before.price)
    return _bid(market, load, baseline, np.where(price == price.max(), baseline, lower), upper)


def leaning_baselines(
    market: Market,
    load: str,
    grid: "Grid | None" = None,
    shares: Iterable[float] = (0.5, 1),
    constraints: "Constraints | None" = None,
) -> dict[tuple[str, float], Load]:
    """False baselines within the load's true band, by where each claims more and by its ``share``.

    A load's bill falls by κ on each MWh that it seems to shift. So it pays to claim more wherever κ
    is low, and each design has its own κ. One claim leans to the ``"dear"`` intervals. One leans to
    those whose price the shift of problem (1) would leave ``"rising"`` most, or falling least. The
    third leans to those that the paper's ``"κ"`` charges.
    """
    operator, (_, lower, _) = Operator(market, grid, constraints), true_bid(market, load)
    baseline, paper = operator.baseline, operator.run("paper")
    leanings = {
        "dear": baseline.price,
        "rising": operator.dispatch().price - baseline.price,
        "κ": -paper.flexibility_price,
    }
    return {
        (name, share): leaning(market, load, _seen_by(load, baseline, values), lower, share)
        for name, values in leanings.items()
        for share in shares
    }


def leaning(market: Market, load: str, worth: Array, least: Array, share: float) -> Load:
    """A baseline ``share`` of the way to the profile above ``least`` with the most ``worth``."""
    baseline, lower, upper = true_bid(market, load)
    claim = least
    left = (baseline - least).sum()
    for level in np.unique(worth)[::-1]:
        room = (upper - least) * (worth == level)
        if (taken := min(left, room.sum())) > 0:
            claim = claim + room * taken / room.sum()
            left -= taken
    claim = (baseline + share * (claim - baseline)).clip(lower, upper)
    return _bid(market, load, claim, lower, upper)


def _bid(market: Market, load: str, baseline: Array, lower: Array, upper: Array) -> Load:
    """The cost of shifting stays true."""
    return Load(load, baseline, lower, upper, market.shift_cost[position(market.loads, load)])


def _seen_by(load: str, result: Dispatch, prices: ArrayLike) -> Array:
    """Those at the load's own bus, without rounding noise."""
    market = result.market
    at_loads = np.broadcast_to(result.buses.at_loads(prices), market.baseline.shape)
    return at_loads[:, position(market.loads, load)].round(6)
