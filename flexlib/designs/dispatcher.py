"""Dispatch the problems of one market: choose a solver for each, and remember what it found."""

from collections import deque
from collections.abc import Callable
from copy import copy
from dataclasses import fields, replace
from functools import cached_property
from typing import TYPE_CHECKING

from flexlib.bids import Market
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError, require
from flexlib.inputs.labelled import Labelled
from flexlib.inputs.size import require_room
from flexlib.problem import Problem
from flexlib.solving import one_bus
from flexlib.tolerances import power_tolerance

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid
    from flexlib.grid.solver import GridSolver
    from flexlib.inputs.added_constraints import AddedConstraint, Constraints

REMEMBERED = 40  # dispatches: enough for several designs, and few enough for a large market

Progress = Callable[[str], object] | None
OwnSolver = Callable[[Problem], Dispatch] | None


class Dispatcher:
    """Several designs may share one, so what it returns must reach them only as ``copied``.

    An ``own_solver`` takes the place of flexlib's, for a market with limits that flexlib lacks.
    """

    def __init__(
        self,
        market: Market,
        grid: "Grid | None" = None,
        constraints: "Constraints | None" = None,
        solver: str | None = None,
        progress: Progress = None,
        own_solver: OwnSolver = None,
    ) -> None:
        require(market, Market, "expected a Market")
        if grid is not None:
            from flexlib.grid.grid import Grid, require_not_too_large  # these load SciPy

            require(grid, Grid, "grid must be a Grid")
            require_not_too_large(grid, market)
        require_room(len(market.loads), len(market.index), "Clear fewer intervals at once.")
        self.market, self.grid = market, grid
        self.has_limits = own_solver is not None or (grid is not None and grid.has_limits)
        self._solver, self._progress, self._own_solver = solver, progress, own_solver
        self._recent: deque[Dispatch] = deque(maxlen=REMEMBERED)
        self._main: dict[str, Dispatch] = {}  # these are never forgotten
        self._constraints = self.read(constraints)
        if any(added.on_generation.nnz for added in self._constraints):
            self._require_a_baseline_within_constraints()

    def baseline(self) -> Dispatch:
        """The dispatch in which every load keeps to its baseline."""
        return self._main_dispatch("baseline", Problem.inflexible)

    def standard(self) -> Dispatch:
        """Problem (1)."""
        return self._main_dispatch("problem (1)", Problem.standard)

    def standard_if_solved(self) -> Dispatch | None:
        return self._main.get("problem (1)")

    def solve(self, problem: Problem, stage: str | None = None) -> Dispatch:
        """Any problem, with the added constraints. ``stage`` names it in a report of progress."""
        constraints = tuple(dict.fromkeys(self._constraints + problem.constraints))
        if constraints != problem.constraints:
            problem = replace(problem, constraints=constraints)
        for dispatch in self._remembered():
            if dispatch.problem.same_as(problem):
                return dispatch
        if stage and self._progress:
            self._progress(stage)
        self._recent.append(self._solve_anew(problem))
        return self._recent[-1]

    def made(self, dispatch: Dispatch) -> bool:
        """Whether a dispatch is one of those found here, with nothing changed."""
        return any(
            type(dispatch) is type(ours)
            and dispatch.problem is ours.problem
            and all(table.equals(getattr(dispatch, name)) for name, table in tables(ours).items())
            for ours in self._remembered()
        )

    def as_if_it_had_found(self, other: Dispatch) -> "Dispatcher":
        """A dispatcher that answers the problem of ``other`` with that dispatch."""

        def swapped(ours: Dispatch) -> Dispatch:
            return other if ours.problem is other.problem else ours

        twin: Dispatcher = copy(self)
        twin._main = {stage: swapped(ours) for stage, ours in self._main.items()}
        twin._recent = deque([other, *self._recent], maxlen=REMEMBERED + 1)
        return twin

    def read(self, constraints: "Constraints | None") -> tuple["AddedConstraint", ...]:
        """A reader's function of p and d, as checked rows."""
        if constraints is None:
            return ()
        from flexlib.inputs.added_constraints import read_constraints  # it loads SciPy

        market, slack = self.market, 0.01 * power_tolerance(self.market)
        return read_constraints(constraints, len(market.generators), market.baseline, slack)

    def _solve_anew(self, problem: Problem) -> Dispatch:
        if self._own_solver is not None:
            return self._own_solver(problem)
        if self.grid is not None or problem.constraints or self.market.shift_cost.any():
            return self._grid_solver.solve(problem)
        if self._solver is not None:
            return self._grid_solver.on_one_bus(problem)
        return one_bus.solve(problem)

    @cached_property
    def _grid_solver(self) -> "GridSolver":
        from flexlib.grid.grid import Grid
        from flexlib.grid.solver import GridSolver  # it loads HiGHS

        return GridSolver(self.grid or Grid(), self.market, self._solver)

    def _main_dispatch(self, stage: str, problem_of: Callable[[Market], Problem]) -> Dispatch:
        if stage not in self._main:
            self._main[stage] = self.solve(problem_of(self.market), stage)
        return self._main[stage]

    def _remembered(self) -> list[Dispatch]:
        return [*self._main.values(), *self._recent]

    def _require_a_baseline_within_constraints(self) -> None:
        """Name the first added constraint that leaves the baseline demand with no dispatch."""

        def can_be_served(count: int) -> bool:
            problem = replace(
                Problem.inflexible(self.market), constraints=self._constraints[:count]
            )
            try:
                self._recent.append(self._grid_solver.solve(problem))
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


def tables(dispatch: Dispatch) -> dict[str, Labelled]:
    """A dispatch's Series and DataFrames, by the name of their field."""
    values = {field.name: getattr(dispatch, field.name) for field in fields(dispatch)}
    return {name: value for name, value in values.items() if isinstance(value, Labelled)}


def copied(dispatch: Dispatch) -> Dispatch:
    """The same dispatch with tables of its own, which may be changed without harm."""
    return replace(dispatch, **{name: table.copy() for name, table in tables(dispatch).items()})
