"""Check what a reader's design gives the operator, and name any fault in it."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib.bids import Market
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError, require
from flexlib.inputs.labelled import by_bid, by_interval, finite_like, place, shaped_like
from flexlib.inputs.profiles import Array, Mask
from flexlib.problem import Problem
from flexlib.settlement import Outcome
from flexlib.solving.optimality import breaches
from flexlib.solving.tolerances import TOLERANCE, peak, power_tolerance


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


def demand(market: Market, given: ArrayLike) -> Array:
    """MW that keep every load's bounds and energy."""
    model = by_bid(market, market.baseline, "load")
    power, slack = finite_like(model, given, "demand"), power_tolerance(market)
    _refuse(model, power < market.lower - slack, "demand ({} MW) is below the lower bound", power)
    _refuse(model, power > market.upper + slack, "demand ({} MW) is above the upper bound", power)
    extra = (power - market.baseline).sum(axis=0)
    fault = "demand must keep each load's energy, but differs by {} MWh"
    _refuse(model.iloc[0], np.abs(extra) > slack, fault, extra * market.interval_hours)
    return power.clip(market.lower, market.upper)


def dollars(model: pd.Series, given: Any, what: str) -> pd.Series:
    """A number for each party of ``model``. One for all is more likely a total, and is refused."""
    if isinstance(given, Real) and len(model) > 1:
        raise InputError(f"{what} must have a number for each of {len(model)} parties, not one")
    return pd.Series(finite_like(model, given, what), model.index, name=model.name, copy=True)


def revenues(dispatch: Dispatch, given: Any) -> pd.Series:
    """Every seller's dollars, from those of all sellers or of the generators alone."""
    earned = dispatch.revenues
    if isinstance(given, pd.Series) and given.index.nlevels > 1:
        return dollars(earned, given, "revenues")
    generators = pd.Series(0.0, dispatch._sellers["generators"])
    earned.iloc[: len(generators)] = dollars(generators, given, "revenues").to_numpy()
    return earned


def require_dispatch(dispatch: Dispatch, baseline: Dispatch) -> None:
    """Refuse what is not a dispatch of the baseline's market and grid, in finite numbers."""
    require(dispatch, Dispatch, "a design settles what operator.dispatch() or .serve() returns")
    if dispatch.market is not baseline.market:
        raise InputError("the dispatch is of other bids; operator.serve(demand) gives one of these")
    if _limits_of(dispatch) != _limits_of(baseline):
        raise InputError(
            "the dispatch was not made on this market's grid; take it from operator.dispatch() "
            "or operator.serve()"
        )
    for name in ("generation", "demand", "price"):
        ours, theirs = getattr(baseline, name), getattr(dispatch, name)
        what = f"the dispatch's {name}"
        require(theirs, type(ours), f"{what} must be a {type(ours).__name__}")
        if not np.array_equal(finite_like(ours, theirs, what), theirs):
            raise InputError(f"{what} must have its labels in the market's order")


def require_sound(outcome: Outcome, baseline: Dispatch) -> None:
    """Refuse a design's outcome if its dispatch breaks a limit, or an account is no number."""
    require(outcome, Outcome, "its function must return operator.settle(...)")
    require_dispatch(outcome.interim, baseline)
    final = replace(outcome.interim, demand=outcome.demand)
    require_dispatch(final, baseline)
    _require_limits(final, baseline)
    finite_like(baseline.price, outcome.flexibility_price, "flexibility_price")
    if outcome.bills is not None:
        dollars(baseline.bills, outcome.bills, "bills")
    if outcome.revenues is not None:
        dollars(baseline.revenues, outcome.revenues, "revenues")


def _require_limits(dispatch: Dispatch, baseline: Dispatch) -> None:
    market, found = dispatch.market, breaches(dispatch)
    p, d = dispatch.generation.to_numpy(), dispatch.demand.to_numpy()
    excess = {f"the limit {name!r}": mw for name, mw in (found.own | found.shared).items()}
    excess |= {added.name: added.excess(p, d) for added in baseline.problem.constraints}
    for limit, power in excess.items():
        if not power <= TOLERANCE * peak(market):
            demand(market, d)  # this names the load and the interval, if the fault is a load's
            raise InputError(f"the dispatch breaks {limit} by {power:.6g} MW")


def _limits_of(dispatch: Dispatch) -> object:
    """The grid that limits a dispatch, or None."""
    layout = getattr(dispatch, "_layout", None)
    return None if layout is None or layout.grid._is_plain else layout.grid


def _refuse(model: pd.Series | pd.DataFrame, wrong: Mask, fault: str, values: Array) -> None:
    if wrong.any():
        at = tuple(np.argwhere(wrong)[0])
        raise InputError(f"{fault.format(f'{values[at]:.6g}')} {place(model, at)}")
