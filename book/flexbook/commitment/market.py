"""Any design on a market with units that must be started.

Only the dispatch is this package's own. The designs, their accounts and the checks are flexlib's.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from flexbook.commitment.fleet import Fleet, Unit
from flexbook.commitment.program import EXACT, Limits, commit
from flexbook.commitment.schedule import CommittedDispatch, Schedule, require_pricing
from flexlib import Dispatch, InputError, Market, Outcome, flexibility_price, mechanism
from flexlib.designs.design import AnyDesign, look_up
from flexlib.designs.operator import Operator
from flexlib.problem import Problem
from flexlib.solving.tolerances import TOLERANCE, peak, price_scale

DESIGNS = ("paper", "two-settlement")  # those that the chapter compares


class CommittedMarket:
    """A market in which ``units`` must be started. Each schedule is found once.

    >>> from flexbook.commitment.examples import counterexample
    >>> round(CommittedMarket(*counterexample()).clear().saving)
    40
    """

    def __init__(self, market: Market, units: Mapping[str, Unit], limits: Limits = EXACT) -> None:
        if market.shift_cost.any():
            raise InputError("with units that must be started, loads cannot bid a cost of shifting")
        self.market, self.fleet, self.limits = market, Fleet(market, units), limits
        self._found: list[Schedule] = []

    @cached_property
    def baseline(self) -> Schedule:
        """The schedule without flexibility."""
        problem = Problem.inflexible(self.market)
        return Schedule(self.fleet, problem, *commit(self.fleet, problem, self.limits))

    def clear(self, design: AnyDesign = "paper", pricing: str = "fixed") -> Outcome:
        """The outcome of a design, at prices with the states ``"fixed"`` or ``"relaxed"``."""
        return CommittingOperator(self, pricing).run(design)

    def schedule(self, problem: Problem) -> Schedule:
        """The cheapest schedule within a problem's limits. The search starts from the baseline."""
        if problem.constraints:
            raise InputError("with units that must be started, a dispatch takes no constraints")
        for found in (self.baseline, *self._found):
            if found.problem.same_as(problem):
                return found
        on, bound = commit(self.fleet, problem, self.limits, first=self.baseline.on)
        self._found.append(Schedule(self.fleet, problem, on, bound))
        return self._found[-1]


class CommittingOperator(Operator):
    """An operator that chooses which units are on in every dispatch."""

    def __init__(self, committed_market: CommittedMarket, pricing: str) -> None:
        require_pricing(pricing)
        super().__init__(committed_market.market)
        self._committed_market, self._pricing = committed_market, pricing

    def run(self, design: AnyDesign) -> Outcome:
        chosen, paper = look_up(design), look_up("paper")
        if chosen.rule is paper.rule:
            chosen = replace(chosen, rule=_mechanism)
        elif chosen.promises == paper.promises:
            raise InputError("with units that must be started, 'paper' takes no other settings")
        elif not chosen.on_grids:
            raise InputError(f"design {chosen.name!r} cannot run with units that must be started")
        return super().run(chosen)

    @property
    def _has_limits(self) -> bool:
        return True

    def _solve(self, problem: Problem, stage: str | None = None) -> Dispatch:
        return self._committed_market.schedule(problem).dispatch(self._pricing)


def committed(dispatch: Dispatch) -> CommittedDispatch:
    """A dispatch of a ``CommittedMarket``, which has a ``schedule``."""
    if not isinstance(dispatch, CommittedDispatch):
        raise InputError("expected the result of a market with units that must be started")
    return dispatch


def _mechanism(operator: Operator) -> Outcome:
    """Steps 2 to 6, with the 2-norm's κ."""
    baseline = committed(operator.baseline)
    interim = operator._solve(_interim_problem(baseline))
    total_shift = (interim.demand - baseline.demand).sum(axis=1)
    if total_shift.abs().max() <= TOLERANCE * peak(operator.market):
        interim = baseline  # another schedule of the same demand would only move the prices
    return mechanism.settle(baseline, interim, flexibility_price.look_up("l2"))


def _interim_problem(baseline: CommittedDispatch) -> Problem:
    """Constraints (9). P^cap is what the units that are on at the baseline offer at c_min."""
    market, price = baseline.market, baseline.price.to_numpy()
    fleet, on = baseline.schedule.fleet, baseline.schedule.on
    c_min = price.min() + TOLERANCE * price_scale(price)  # a relaxed price is a solver's dual
    offered = np.where(market.cost <= c_min, fleet.capacity(on), fleet.must_run(on))
    supply = np.maximum(offered.sum(axis=1), market.baseline.sum(axis=1))
    return mechanism.with_constraints_9(market, (price <= c_min)[:, None], supply)
