"""The market operator: what a design is handed."""

from collections import deque
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import fields, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from flexlib.bids import Market
from flexlib.designs import given
from flexlib.designs.accounts import settled
from flexlib.designs.broken_promises import notes_at_sight
from flexlib.designs.design import AnyDesign, Design, is_ours, look_up
from flexlib.designs.emptied_intervals import note_on_emptied
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError, require
from flexlib.inputs.labelled import Labelled
from flexlib.problem import Problem
from flexlib.settlement import Outcome
from flexlib.solving import one_bus

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid
    from flexlib.grid.solver import GridSolver
    from flexlib.solving.added_constraints import AddedConstraint, Constraints

REMEMBERED = 40  # dispatches: enough for several designs, and few enough for a large market


class Operator:
    """What a design is handed: the ``market``, any ``grid``, the ``baseline``, and ways to dispatch
    again and to settle.

    Every dispatch keeps the grid's limits and any added constraints, and follows the rules for
    prices and ties. One that was asked for before is not solved again. A design of your own gets
    a copy, so that nothing which it changes reaches the others. If a shift empties an interval, the
    design runs once more, to see whether that price matters.
    """

    def __init__(
        self,
        market: Market,
        grid: "Grid | None" = None,
        constraints: "Constraints | None" = None,
        solver: str | None = None,
        progress: Callable[[str], object] | None = None,
    ) -> None:
        require(market, Market, "expected a Market")
        if grid is not None:
            from flexlib.grid.grid import Grid  # only a grid needs its solvers

            require(grid, Grid, "grid must be a Grid")
            grid._require_small_enough(market)
        self.market, self.grid = market, grid
        self._solver, self._progress = solver, progress
        self._solved: deque[Dispatch] = deque(maxlen=REMEMBERED)
        self._standard: Dispatch | None = None  # problem (1), once a design has asked for it
        self._hands_out_copies = False  # while a user's design runs
        self._constraints = self._read(constraints)
        if any(added.on_generation.nnz for added in self._constraints):
            self._require_a_baseline_within_constraints()

    @property
    def baseline(self) -> Dispatch:
        """The dispatch in which every load keeps to its baseline."""
        return self._handed(self._baseline)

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
            if self._standard is None:
                self._standard = self._solve(Problem.standard(self.market), "problem (1)")
            return self._handed(self._standard)
        problem = given.narrowed_problem(self.market, lower, upper, ceiling)
        return self._handed(self._solve(replace(problem, constraints=self._read(constraints))))

    def serve(self, demand: ArrayLike) -> Dispatch:
        """The cheapest way to meet a ``demand`` in MW, shaped as ``market.baseline``.

        The demand must keep the loads' bounds and energy. It is priced as if it were fixed.
        """
        problem = Problem.fixed(self.market, given.demand(self.market, demand))
        try:
            return self._handed(self._solve(problem))
        except InputError as error:
            raise InputError(f"with demand fixed as it was given to serve(), {error}") from None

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
        given.require_dispatch(dispatch, self._baseline)
        due = dispatch.bills if bills is None else given.dollars(dispatch.bills, bills, "bills")
        earned = None if revenues is None else given.revenues(dispatch, revenues)
        said = (notes,) if isinstance(notes, str) else tuple(map(str, notes))
        return replace(settled(self.baseline, dispatch, due, earned), notes=said)

    def run(self, design: AnyDesign) -> Outcome:
        """The outcome of another ``design`` on this market, to build on."""
        design = look_up(design)
        if self._has_limits and not design.on_grids:
            raise InputError(f"design {design.name!r} runs on one bus only, not on a grid")
        outcome = self._apply(design)
        outcome = replace(
            outcome,
            baseline=self._handed(outcome.baseline),
            interim=self._handed(outcome.interim),
            demand=outcome.demand.copy() if self._hands_out_copies else outcome.demand,
            design=design.name,
            promises=tuple(design.promises),
            standard=None if self._hands_out_copies else self._standard,
        )
        notes = *self._baseline.notes, *outcome.interim.notes, *outcome.notes
        notes += note_on_emptied(outcome, partial(self._settled_again, design, outcome))
        return replace(outcome, notes=tuple(dict.fromkeys(notes + notes_at_sight(outcome))))

    def _apply(self, design: Design) -> Outcome:
        """Call a design's rule. A user's is handed copies, and what it returns is checked."""
        before, self._hands_out_copies = self._hands_out_copies, not is_ours(design)
        try:
            if is_ours(design):
                return design.rule(self)
            baseline = self._baseline  # if there is none, that is not the design's fault
            try:
                outcome = design.rule(self)
                given.require_sound(outcome, baseline)
            except InputError as error:
                raise InputError(f"design {design.name!r}: {error}") from error
            return replace(outcome, formula=None)  # it may have begun as another design's
        finally:
            self._hands_out_copies = before

    def _handed(self, dispatch: Dispatch) -> Dispatch:
        if not self._hands_out_copies:
            return dispatch
        parts = {part.name: getattr(dispatch, part.name) for part in fields(dispatch)}
        tables = {name: part.copy() for name, part in parts.items() if isinstance(part, Labelled)}
        return replace(dispatch, **tables)

    @cached_property
    def _baseline(self) -> Dispatch:
        return self._solve(Problem.inflexible(self.market), "baseline")

    def _settled_again(self, design: Design, outcome: Outcome, repriced: Dispatch) -> Outcome:
        """The ``outcome`` if its final dispatch had had the prices of ``repriced``."""
        if outcome.formula is not None:
            return outcome.formula(replace(outcome, interim=repriced))
        other = copy(self)
        other._solved = deque([repriced, *self._solved], maxlen=REMEMBERED + 1)
        if self._standard and self._standard.problem is outcome.interim.problem:
            other._standard = repriced
        return other._apply(design)

    @property
    def _has_limits(self) -> bool:
        return self.grid is not None and not self.grid._is_plain

    @property
    def _is_the_papers_model(self) -> bool:
        return not (self._has_limits or self._constraints or self.market.shift_cost.any())

    def _solve(self, problem: Problem, stage: str | None = None) -> Dispatch:
        """Any problem, with the added constraints. ``stage`` names it in a report of progress."""
        if self._constraints:
            problem = replace(problem, constraints=self._constraints + problem.constraints)
        for dispatch in self._solved:
            if dispatch.problem.same_as(problem):
                return dispatch
        if stage and self._progress:
            self._progress(stage)
        if self.grid is None and self._is_the_papers_model and not problem.constraints:
            dispatch = one_bus.solve(problem, self._solver)
        else:
            dispatch = self._grid_solver.solve(problem)
        self._solved.append(dispatch)
        return dispatch

    @cached_property
    def _grid_solver(self) -> "GridSolver":
        """It also takes added constraints and costs of shifting, on one bus too."""
        from flexlib.grid.grid import Grid
        from flexlib.grid.solver import GridSolver

        return GridSolver(self.grid or Grid(), self.market, self._solver)

    def _read(self, constraints: "Constraints | None") -> tuple["AddedConstraint", ...]:
        if constraints is None:
            return ()
        from flexlib.solving.added_constraints import read_constraints

        return read_constraints(constraints, self.market)

    def _require_a_baseline_within_constraints(self) -> None:
        """Name the first added constraint that leaves the baseline demand with no dispatch."""

        def can_be_served(count: int) -> bool:
            problem = replace(
                Problem.inflexible(self.market), constraints=self._constraints[:count]
            )
            try:
                self._solved.append(self._grid_solver.solve(problem))
            except InputError:
                return False
            return True

        if can_be_served(len(self._constraints)) or not can_be_served(0):
            return  # or the fault is not theirs, and whatever needs the baseline will say so
        count = next(n for n in range(1, len(self._constraints) + 1) if not can_be_served(n))
        with_others = ", together with those before it" if count > 1 else ""
        raise InputError(
            f"the baseline breaks {self._constraints[count - 1].name}{with_others}: its demand "
            "cannot be met. Added constraints hold in every dispatch, the baseline too"
        )
