"""Rolling clearing: the mechanism run again before each interval, on forecasts of capacity.

Not part of the paper. Each run sees the present as it is and the rest of the day as forecast,
and only its first interval is binding. The day is settled once, afterwards, on what happened.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib.bids import Generator, Load, Market, by_bid, by_interval, position, with_bids
from flexlib.designs.own_price import FlexibilityPrice, pricing_for
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError, require
from flexlib.inputs.profiles import Array
from flexlib.mechanism import interim_problem, settle
from flexlib.merit_order import cheapest_generation, marginal_cost
from flexlib.notes import Note, NoteKind
from flexlib.problem import Problem
from flexlib.settlement import Outcome
from flexlib.solving.one_bus import solve
from flexlib.tolerances import power_tolerance, price_scale, price_tolerance


def clear_rolling(
    market: Market,
    forecast: Mapping[str, ArrayLike],
    flexibility_price: FlexibilityPrice = "l2",
    *,
    repair: bool = False,
) -> Outcome:
    """Run the mechanism interval by interval. ``market`` holds the capacities that come true.

    ``forecast`` maps a generator's name to its expected capacity in MW: a number, one for each
    interval, or a square table whose row s is the forecast made in interval s. Others are known.

    A wrong forecast can make the surplus negative. It can also put off more than can be served:
    the day then has no outcome, and ``InputError`` says so. With ``repair`` energy is only brought
    forward, into spare output at the lowest offer that has capacity or a forecast. Theorem 4.3
    then holds whatever the forecast, and less is saved.

    ``flexlib.verify`` checks the outcome. Its ``interim`` holds the binding dispatch and price
    of each run; that solves no single problem, so its duals and price range mean nothing.

    >>> from flexlib import Generator, Load, Market
    >>> from flexlib.extensions import clear_rolling
    >>> units = [Generator("sun", 0, [0, 0]), Generator("gas", 20, 2), Generator("peak", 50, 9)]
    >>> market = Market(units, [Load("fleet", baseline=2, lower=1, upper=3)])
    >>> outcome = clear_rolling(market, {"sun": [0, 3]})
    >>> outcome.demand["fleet"].round(6).tolist(), round(outcome.surplus, 6)
    ([1.0, 3.0], -90.0)
    """
    require(market, Market, "expected a Market")
    if market.shift_cost.any():
        raise InputError("rolling clearing does not model a load's shift_cost")
    pricing, expected = (
        pricing_for(flexibility_price, market.index),
        expected_capacity(market, forecast),
    )
    baseline = solve(Problem.inflexible(market))  # each interval's price needs only the present
    plan, price = market.baseline, np.zeros(len(market.index))
    # No run knows that a forecast offer will stay empty, so those count even without capacity.
    may_run = (market.capacity > 0) | [unit.name in forecast for unit in market.generators]
    lowest = market.cost[may_run].min(initial=np.inf) if repair else None
    for now, capacity in enumerate(expected):
        plan, price[now] = _replan(market, capacity, plan, now, lowest)
    # With foresight an interval without a shift keeps its baseline price. So it does here.
    moves = np.abs((plan - market.baseline).sum(axis=1)) > power_tolerance(market)
    binding = by_interval(market, np.where(moves, price, baseline.price) + 0.0, "price")
    generation = by_bid(market, cheapest_generation(market, plan.sum(axis=1)), "generator")
    realised = Dispatch(Problem.standard(market), generation, by_bid(market, plan, "load"), binding)
    outcome = settle(baseline, realised, pricing)
    if moves.any():
        return outcome
    still = "No run shifts the total demand, so the prices are the baseline's."
    return replace(outcome, notes=(Note(still, NoteKind.NO_SHIFT),))


def expected_capacity(market: Market, forecast: Mapping[str, ArrayLike]) -> Array:
    """MW by the interval of the run, the interval in question and the generator."""
    require(forecast, Mapping, "forecast must map generators' names to their expected MW")
    length = len(market.index)
    expected = np.tile(market.capacity, (length, 1, 1))
    ahead = np.arange(length) > np.arange(length)[:, None]
    for name, given in forecast.items():
        column, what = position(market.generators, name), f"the forecast for {name!r}"
        if isinstance(given, pd.Series) and not given.index.equals(market.index):
            raise InputError(f"{what} and the market have different time indexes")
        try:
            values = np.asarray(given, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{what} must be numbers") from None
        if values.shape not in ((), (length,), (length, length)):
            raise InputError(f"{what} has shape {values.shape}, but there are {length} intervals")
        values = np.where(ahead, values, market.capacity[:, column])
        if (wrong := np.argwhere(~np.isfinite(values) | (values < 0))).size:
            run, at = wrong[0]
            raise InputError(f"{what} is {values[run, at]:g} MW in interval {market.index[at]}")
        expected[:, :, column] = values
    return expected


def _replan(
    day: Market, capacity: Array, plan: Array, now: int, lowest: float | None
) -> tuple[Array, float]:
    """Steps 2 and 3 on the ``capacity`` expected in interval ``now``: the plan, and its price now.

    With the repair, demand may rise only now, and only at the ``lowest`` price there can be.
    """
    ahead = np.arange(len(plan)) - now
    # A shortage that is only forecast must not stop the run: plan on a dear, unlimited reserve.
    offers = np.where(capacity > 0, marginal_cost(day, capacity), -np.inf)
    dearest = offers.max() if capacity.any() else 0.0
    units = [
        Generator(str(n), day.cost[:, n], capacity[:, n], day.quadratic[:, n])
        for n in range(len(day.generators))
    ]
    units.append(Generator("reserve", dearest + price_scale(offers), plan.sum() * (ahead > 0)))
    baseline = solve(Problem.inflexible(with_bids(day, units)))
    # With the plan so far for their baseline, the tie rule changes it no more than it must.
    planned = [
        Load(load.name, plan[:, n], day.lower[:, n], day.upper[:, n])
        for n, load in enumerate(day.loads)
    ]
    standing = with_bids(day, units, planned)

    def within(lower: Array, upper: Array, ceiling: Array) -> tuple[Array, float]:
        lower, upper = (np.where(ahead[:, None] < 0, plan, bound) for bound in (lower, upper))
        run = solve(Problem(standing, lower, upper, ceiling))
        return run.demand.to_numpy(), min(run.price.iloc[now], dearest)  # never the reserve's

    # Energy that was put off is still owed when the cheap output fails to come. So constraints
    # (9) are widened to allow the plan so far. If even that cannot be served, they are dropped.
    rules, unlimited = interim_problem(baseline), np.full(len(plan), np.inf)
    lower, ceiling = np.minimum(rules.lower, plan), np.maximum(rules.ceiling, plan.sum(axis=1))
    if lowest is not None:
        price = baseline.price.to_numpy()[: now + 1]
        rises = (ahead == 0) & (price[now] <= lowest + price_tolerance(price))
        rises &= (plan >= day.baseline - power_tolerance(day)).all(axis=1)  # no load is to fall
        upper = np.where(rises[:, None], day.upper, day.baseline)
        return within(lower, upper, np.where(rises, ceiling, unlimited))
    served = np.maximum(day.baseline.sum(axis=1), capacity.sum(axis=1))
    with suppress(InputError):
        demand, present = within(lower, np.maximum(rules.upper, plan), ceiling)
        if (demand.sum(axis=1) <= served + power_tolerance(day)).all():
            return demand, present
    try:
        return within(day.lower, day.upper, unlimited)
    except InputError as error:
        raise InputError(f"the forecast put off more than can be served: {error}") from None
