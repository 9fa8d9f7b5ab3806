"""Check what a design gives the operator, and name any fault in it."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib.bids import Market, by_bid, by_interval
from flexlib.designs.dispatcher import Dispatcher, tables
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError, require
from flexlib.grid.lookup import grid_of
from flexlib.inputs.labelled import aligned, finite_like, place, shaped_like
from flexlib.inputs.profiles import Array, Mask
from flexlib.problem import Problem
from flexlib.settlement import Outcome
from flexlib.tolerances import TOLERANCE, peak, power_tolerance


def narrowed_problem(
    market: Market, lower: ArrayLike | None, upper: ArrayLike | None, ceiling: ArrayLike | None
) -> Problem:
    """Problem (1) within further limits. A bound beyond a load's own bid leaves that bid's."""
    model, usual = by_bid(market, market.baseline, "load"), market.baseline
    problem, slack = Problem.standard(market), power_tolerance(market)
    if lower is not None:
        least = shaped_like(model, lower, "lower")
        _refuse(
            model, ~(least <= usual + slack), "lower ({} MW) must be at most the baseline", least
        )
        problem = replace(problem, lower=least.clip(market.lower, usual))
    if upper is not None:
        most = shaped_like(model, upper, "upper")
        _refuse(
            model, ~(most >= usual - slack), "upper ({} MW) must be at least the baseline", most
        )
        problem = replace(problem, upper=most.clip(usual, market.upper))
    if ceiling is not None:
        total = by_interval(market, usual.sum(axis=1), "demand")
        most = shaped_like(total, ceiling, "ceiling")
        fault = "ceiling ({} MW) must be at least the baseline's total demand"
        _refuse(total, ~(most >= total.to_numpy() - slack), fault, most)
        problem = replace(problem, ceiling=np.maximum(most, total.to_numpy()))
    return problem


def checked_demand(market: Market, demand: ArrayLike) -> Array:
    """MW that keep every load's bounds and energy."""
    model = by_bid(market, market.baseline, "load")
    power, slack = finite_like(model, demand, "demand"), power_tolerance(market)
    _refuse(model, power < market.lower - slack, "demand ({} MW) is below the lower bound", power)
    _refuse(model, power > market.upper + slack, "demand ({} MW) is above the upper bound", power)
    extra = (power - market.baseline).sum(axis=0)
    fault = "demand must keep each load's energy, but differs by {} MWh"
    _refuse(model.iloc[0], np.abs(extra) > slack, fault, extra * market.interval_hours)
    return power.clip(market.lower, market.upper)


def checked_dollars(model: pd.Series, dollars: Any, what: str) -> pd.Series:
    """A number for each party of ``model``. One for all is more likely a total, and is refused."""
    if isinstance(dollars, Real) and len(model) > 1:
        raise InputError(f"{what} must have a number for each of {len(model)} parties, not one")
    return pd.Series(finite_like(model, dollars, what), model.index, name=model.name, copy=True)


def checked_revenues(dispatch: Dispatch, revenues: Any) -> pd.Series:
    """Every seller's dollars, from those of all sellers or of the generators alone."""
    earned = dispatch.revenues
    if isinstance(revenues, pd.Series) and revenues.index.nlevels > 1:
        return checked_dollars(earned, revenues, "revenues")
    generators = pd.Series(0.0, dispatch.accounts.sellers["generators"])
    earned.iloc[: len(generators)] = checked_dollars(generators, revenues, "revenues").to_numpy()
    return earned


def checked_dispatch(dispatch: Dispatch, baseline: Dispatch) -> Dispatch:
    """A dispatch of the baseline's market and grid, in finite numbers and in the market's order."""
    require(dispatch, Dispatch, "a design settles what operator.dispatch() or .serve() returns")
    if dispatch.market is not baseline.market:
        raise InputError("the dispatch is of other bids; operator.serve(demand) gives one of these")
    if _limits_of(dispatch) != _limits_of(baseline):
        raise InputError(
            "the dispatch was not made on this market's grid; take it from operator.dispatch() "
            "or operator.serve()"
        )
    in_order = {}
    for name, ours in tables(baseline).items():
        if not hasattr(dispatch, name):  # the devices of a grid that has none
            continue
        what = f"the dispatch's {name}"
        require(getattr(dispatch, name), type(ours), f"{what} must be a {type(ours).__name__}")
        in_order[name] = aligned(ours.axes, getattr(dispatch, name), what)
        finite_like(ours, in_order[name], what)
    return replace(dispatch, **in_order)


def checked_outcome(outcome: Outcome, dispatcher: Dispatcher) -> Outcome:
    """A design's outcome, unless its dispatch breaks a limit or an account is no number."""
    require(outcome, Outcome, "its function must return operator.settle(...)")
    baseline, interim = dispatcher.baseline(), outcome.interim
    require(interim, Dispatch, "its outcome's interim must be a dispatch")
    if not (dispatcher.made(interim) and interim.demand.equals(outcome.demand)):
        outcome = replace(outcome, interim=checked_dispatch(interim, baseline))
        final = checked_dispatch(replace(outcome.interim, demand=outcome.demand), baseline)
        _require_limits(final, baseline)
    finite_like(baseline.price, outcome.flexibility_price, "flexibility_price")
    if outcome.bills is not None:
        outcome = replace(outcome, bills=checked_dollars(baseline.bills, outcome.bills, "bills"))
    if outcome.revenues is not None:
        earned = checked_dollars(baseline.revenues, outcome.revenues, "revenues")
        outcome = replace(outcome, revenues=earned)
    return outcome


def _require_limits(dispatch: Dispatch, baseline: Dispatch) -> None:
    market, found = dispatch.market, dispatch.optimality.breaches()
    p, d = dispatch.generation.to_numpy(), dispatch.demand.to_numpy()
    excess = {f"the limit {name!r}": mw for name, mw in (found.own | found.shared).items()}
    excess |= {added.name: added.excess(p, d) for added in baseline.problem.constraints}
    for limit, power in excess.items():
        if not power <= TOLERANCE * peak(market):
            # If the fault is a load's, this names the load and the interval.
            checked_demand(market, d)
            raise InputError(f"the dispatch breaks {limit} by {power:.6g} MW")


def _limits_of(dispatch: Dispatch) -> object:
    """The grid that limits a dispatch, or None."""
    grid = grid_of(dispatch)
    return grid if grid is not None and grid.has_limits else None


def _refuse(model: pd.Series | pd.DataFrame, wrong: Mask, fault: str, values: Array) -> None:
    if wrong.any():
        at = tuple(np.argwhere(wrong)[0])
        raise InputError(f"{fault.format(f'{values[at]:.6g}')} {place(model, at)}")
