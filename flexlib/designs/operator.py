"""What a design may ask of the market operator: to dispatch, and to settle."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from flexlib.bids import Market
from flexlib.designs import validation
from flexlib.designs.dispatcher import Dispatcher, copied
from flexlib.designs.settling import settled
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError, require
from flexlib.notes import as_note
from flexlib.problem import Problem
from flexlib.settlement import Outcome

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid
    from flexlib.inputs.added_constraints import Constraints


class Operator:
    """All that flexlib's own designs use. ``running.Operator`` adds ``run``, which knows them."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher

    @property
    def market(self) -> Market:
        """The bids."""
        return self._dispatcher.market

    @property
    def grid(self) -> "Grid | None":
        """The grid, if one was given."""
        return self._dispatcher.grid

    @property
    def has_limits(self) -> bool:
        """Whether there are several buses, or any ramp limit, store or least output."""
        return self._dispatcher.has_limits

    @property
    def baseline(self) -> Dispatch:
        """The dispatch in which every load keeps to its baseline."""
        return copied(self._dispatcher.baseline())

    def dispatch(
        self,
        *,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        ceiling: ArrayLike | None = None,
        constraints: "Constraints | None" = None,
    ) -> Dispatch:
        """Problem (1), with any of these further limits. Each must leave room for the baseline.

        ``lower`` and ``upper`` narrow the loads' bounds, in MW, shaped as ``market.lower``.
        ``ceiling`` has the most MW of total demand in each interval. ``constraints`` are as for
        :func:`flexlib.dispatch`, and hold in this dispatch alone.
        """
        if lower is None and upper is None and ceiling is None and constraints is None:
            return copied(self._dispatcher.standard())
        problem = validation.narrowed_problem(self.market, lower, upper, ceiling)
        if constraints is not None:
            problem = replace(problem, constraints=self._dispatcher.read(constraints))
        return self.solve(problem)

    def serve(self, demand: ArrayLike) -> Dispatch:
        """The cheapest way to meet a ``demand`` in MW, shaped as ``market.baseline``.

        The demand must keep the loads' bounds and energy. It is priced as if it were fixed.
        """
        problem = Problem.fixed(self.market, validation.checked_demand(self.market, demand))
        try:
            return self.solve(problem)
        except InputError as error:
            raise InputError(f"with demand fixed as it was given to serve(), {error}") from None

    def solve(self, problem: Problem, stage: str | None = None) -> Dispatch:
        """Dispatch a ``problem`` that the mechanism's steps state, or that another dispatch has.

        ``stage`` is the name under which a report of progress shows it.
        """
        require(problem, Problem, "solve() takes a problem, such as a dispatch's own")
        if problem.market is not self.market:
            raise InputError("the problem is of other bids than the operator's")
        return copied(self._dispatcher.solve(problem, stage))

    def settle(
        self,
        dispatch: Dispatch,
        *,
        bills: ArrayLike | None = None,
        revenues: ArrayLike | None = None,
        notes: Iterable[str] = (),
    ) -> Outcome:
        """Carry out a ``dispatch``, and say in dollars what loads pay and what sellers earn.

        ``bills`` has a number for each load. ``revenues`` has one for each generator, or for each
        seller as in ``dispatch.revenues``. A side that is not given settles at the dispatch's own
        prices. The operator keeps, or pays, the difference.
        """
        baseline = self.baseline
        dispatch = validation.checked_dispatch(dispatch, baseline)
        due = dispatch.bills
        if bills is not None:
            due = validation.checked_dollars(due, bills, "bills")
        earned = None if revenues is None else validation.checked_revenues(dispatch, revenues)
        said = map(as_note, [notes] if isinstance(notes, str) else notes)
        return replace(settled(baseline, dispatch, due, earned), notes=tuple(said))
