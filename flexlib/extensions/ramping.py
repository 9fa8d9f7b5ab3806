"""Ramp limits on generators: problem (1) and the mechanism under them. Not part of the paper."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real

import cvxpy as cp
import numpy as np
import pandas as pd

from flexlib import definition, solvers
from flexlib import flexibility_price as designs
from flexlib.bids import Market, require_market
from flexlib.claims.checks import CHECKS, Evidence, verdicts
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError
from flexlib.extensions.optimum import Optimum
from flexlib.extensions.repair import final_dispatch, payout_notes
from flexlib.mechanism import interim_problem, settle
from flexlib.merit_order import hourly_cost
from flexlib.problem import Problem, by_generator, by_interval, by_load, peak, price_scale
from flexlib.profiles import Array
from flexlib.settlement import Outcome


@dataclass(frozen=True, eq=False)
class RampedDispatch(Dispatch):
    """A ``Dispatch`` under ramp limits. ``ramps`` has each generator's, in MW per hour.

    ``price`` is the optimal dual at which loads pay least; of several, the nearest to the price
    without ramp limits. It may be negative or above every offer.
    """

    ramps: pd.Series = field(repr=False)
    _optimum: Optimum = field(repr=False)

    def price_range(self) -> pd.DataFrame:
        """Each interval's ``least`` and ``greatest`` optimal price; they need not go together."""
        return pd.DataFrame(self._optimum.price_range(), self.market.index)

    @cached_property
    def duals(self) -> dict[str, pd.Series | pd.DataFrame]:
        """As ``Dispatch.duals``, with ``ramp_up`` and ``ramp_down`` for the step into each row."""
        named, others = self._optimum.duals()
        for name in ("ramp_up", "ramp_down"):
            values = np.zeros(self.generation.shape)
            values[1:, np.isfinite(self.ramps)] = others.get(name, 0.0)
            named[name] = by_generator(self.market, values)
        return {"balance": self.price, **named}

    @property
    def _load_price(self) -> Array:
        return self.price.to_numpy()[:, None]


def ramp_constraints(p: cp.Variable, step: Array) -> dict[str, cp.Constraint]:
    """From one interval to the next, each generator moves by at most its ``step``."""
    limited = np.isfinite(step)
    if p.shape[0] == 1 or not limited.any():
        return {}
    change = p[1:, limited] - p[:-1, limited]
    most = np.broadcast_to(step[limited], change.shape)
    return {"ramp_up": change <= most, "ramp_down": -change <= most}


def dispatch_with_ramps(market: Market, ramps: Mapping[str, float]) -> RampedDispatch:
    """Solve problem (1) when the generators named in ``ramps`` move by at most so many MW an hour.

    The limit holds upwards and downwards. Output in the first interval is free. Ties are shared
    pro rata as far as the limits allow. Demand that cannot be followed raises ``InputError``.

    >>> from flexlib import Generator, Load
    >>> units = [Generator("solar", 0, [9, 0]), Generator("gas", 20, 9)]
    >>> result = dispatch_with_ramps(Market(units, [Load("homes", 3)]), {"gas": 2})
    >>> result.generation["gas"].round(6).tolist(), result.price.round(6).tolist()
    ([1.0, 3.0], [0.0, 40.0])
    """
    return _solve(Problem.standard(market), _checked(market, ramps))


def clear_with_ramps(
    market: Market,
    ramps: Mapping[str, float],
    flexibility_price: designs.Design = "l2",
    *,
    repair: bool = False,
) -> Outcome:
    """Run the mechanism with ramp limits (MW per hour) in steps 2 and 3.

    The baseline itself must be within the limits. The surplus ($) can be negative, and a load can
    lose; ``notes`` then warns. With ``repair`` such a shift is priced as fixed demand, and cut by
    tenths until Theorem 4.3 holds. Check the outcome with ``verify_with_ramps``:
    ``flexlib.verify`` takes generators to be free of ramp limits.

    >>> from flexlib.extensions.limit_cases import ramp_counterexample
    >>> market, ramps = ramp_counterexample()
    >>> [round(clear_with_ramps(market, ramps, repair=r).surplus, 6) for r in (False, True)]
    [-40.0, 0.0]
    """
    design, rates = designs.look_up(flexibility_price), _checked(market, ramps)
    baseline = _solve(Problem.inflexible(market), rates)
    interim = _solve(interim_problem(baseline), rates)
    final, notes = final_dispatch(baseline, interim, lambda p: _solve(p, rates), design, repair)
    outcome = settle(baseline, final, design)
    if final is not baseline:  # the core's reasons why nothing shifts know of no ramp limit
        shift = (final.demand.to_numpy() - market.baseline).sum(axis=1) * market.interval_hours
        kappa = outcome.flexibility_price.to_numpy()
        notes += outcome.notes + payout_notes(baseline, kappa, shift, outcome.surplus)
    return replace(outcome, notes=notes)


def verify_with_ramps(outcome: Outcome) -> pd.DataFrame:
    """``flexlib.verify`` for ``clear_with_ramps``: generators, too, must keep their ramp limits.

    >>> from flexlib.extensions.limit_cases import ramp_counterexample
    >>> verify_with_ramps(clear_with_ramps(*ramp_counterexample())).verdict["Theorem 4.3 (iv)"]
    'FAILS'
    """
    before, after = getattr(outcome, "baseline", None), getattr(outcome, "interim", None)
    if not (isinstance(before, RampedDispatch) and isinstance(after, RampedDispatch)):
        raise InputError("verify_with_ramps takes the result of clear_with_ramps()")
    e = Evidence(outcome)
    e.standard = standard = _solve(Problem.standard(e.market), after.ramps)
    room = after.ramps * e.market.interval_hours - after.generation.diff().abs().fillna(0)
    below_cap = (interim_problem(before).ceiling - e.demand.sum(axis=1))[e.cheap]
    signed = np.where(e.cheap[:, None], e.shift, -e.shift).ravel()
    restated = {
        "Constraints (9)": np.r_[below_cap, signed] / e.power,
        "Bids": np.r_[CHECKS["Bids"].slacks(e), room.to_numpy().ravel() / e.power],
        "Theorem 3.2": -np.r_[forgone_profit(before), forgone_profit(standard)] / e.money,
        "Theorem 4.3 (iii)": np.r_[-forgone_profit(after), e.generators["profit"]] / e.money,
    }
    return verdicts(e, restated)


def forgone_profit(result: RampedDispatch) -> Array:
    """What each generator would gain, in dollars, by its best response within its ramp limit."""
    market, price = result.market, result.price.to_numpy()
    stated, hours = definition.economic_dispatch(result.problem), market.interval_hours
    p, own = stated.generation, [stated.constraints[f"generation_{s}"] for s in ("lower", "upper")]
    own += ramp_constraints(p, _steps(result.problem, result.ramps)).values()
    # No constraint joins two generators, so the best sum is the best for each.
    profit = (cp.sum(price @ p) - stated.cost) / price_scale(price)
    solvers.solve(cp.Maximize(profit), own, "CLARABEL" if market.quadratic.any() else "HIGHS")
    best, actual = (
        price @ output - hourly_cost(market, output).sum(axis=0)
        for output in (p.value * stated.unit, result.generation.to_numpy())
    )
    return (best - actual) * hours


def _steps(problem: Problem, ramps: pd.Series) -> Array:
    """The limits for one interval, in the statement's unit of power."""
    market = problem.market
    return problem.within_reach(ramps.to_numpy() * market.interval_hours) / peak(market)


def _solve(problem: Problem, ramps: pd.Series) -> RampedDispatch:
    market, stated = problem.market, definition.economic_dispatch(problem)
    stated.constraints.update(ramp_constraints(stated.generation, _steps(problem, ramps)))
    limited = ", ".join(map(repr, ramps.index[np.isfinite(ramps)]))
    optimum = Optimum(problem, stated, f"the ramp limits of {limited}")
    return RampedDispatch(
        problem,
        by_generator(market, optimum.generation),
        by_load(market, optimum.demand),
        by_interval(market, optimum.price, "price"),
        ramps,
        optimum,
    )


def _checked(market: Market, ramps: Mapping[str, float]) -> pd.Series:
    require_market(market)
    names = pd.Index([bid.name for bid in market.generators], name="generator")
    if not isinstance(ramps, Mapping | pd.Series):
        raise InputError(f"ramps must map generators' names to MW per hour, not {ramps!r}")
    rates = pd.Series(np.inf, names, name="ramp")
    for name, rate in ramps.items():
        if name not in names:
            raise InputError(f"ramps: no generator is named {name!r}; there are {list(names)}")
        if isinstance(rate, bool) or not isinstance(rate, Real) or not float(rate) >= 0:
            raise InputError(
                f"generator {name!r}: a ramp limit is one number of MW per hour, "
                f"zero or more, not {rate!r}"
            )
        rates[name] = float(rate)
    return rates
