"""Any design on a market with units that must be started.

Only the dispatch is this package's own. The designs, their accounts and the checks are flexlib's.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from flexbook.commitment.fleet import Fleet, Unit
from flexbook.commitment.program import EXACT, Limits, commit
from flexbook.commitment.schedule import CommittedDispatch, Schedule, require_pricing
from flexlib import Dispatch, InputError, Market, Outcome, flexibility_price, mechanism
from flexlib.designs.catalogue import AnyDesign, look_up
from flexlib.designs.running import Operator
from flexlib.problem import Problem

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

        def solve(problem: Problem) -> Dispatch:
            return committed_market.schedule(problem).dispatch(pricing)

        super().__init__(committed_market.market, own_solver=solve)

    def run(self, design: AnyDesign) -> Outcome:
        chosen, paper = look_up(design), look_up("paper")
        if chosen.rule is paper.rule:
            chosen = replace(chosen, rule=_mechanism)
        elif chosen.promises == paper.promises:
            raise InputError("with units that must be started, 'paper' takes no other settings")
        elif not chosen.on_grids:
            raise InputError(f"design {chosen.name!r} cannot run with units that must be started")
        return super().run(chosen)


def committed(dispatch: Dispatch) -> CommittedDispatch:
    """A dispatch of a ``CommittedMarket``, which has a ``schedule``."""
    if not isinstance(dispatch, CommittedDispatch):
        raise InputError("expected the result of a market with units that must be started")
    return dispatch


def _mechanism(operator: Operator) -> Outcome:
    """The six steps with the 2-norm's κ, and without the notes that would take a further search."""
    return mechanism.six_steps(operator.market, operator.solve, flexibility_price.RULES["l2"])
