"""Run a design, check what it returns, and add the notes. Ours and a reader's are treated alike."""

from copy import copy
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from flexlib.bids import Market
from flexlib.designs import operator, validation
from flexlib.designs.broken_promises import notes_without_a_solve
from flexlib.designs.catalogue import AnyDesign, look_up
from flexlib.designs.design import Design
from flexlib.designs.dispatcher import Dispatcher, OwnSolver, Progress, copied
from flexlib.designs.emptied_intervals import note_on_emptied
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError
from flexlib.settlement import Outcome

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid
    from flexlib.inputs.added_constraints import Constraints


class Operator(operator.Operator):
    """What a design is handed: the ``market``, any ``grid``, the ``baseline``, and ways to dispatch
    again and to settle.

    Every dispatch keeps the grid's limits and any added constraints, and follows the rules for
    prices and ties. One that was asked for before is not solved again. Each comes as a copy, so
    nothing that a design changes reaches the others. If a shift empties an interval, the design
    may run once more, to see whether that price matters.
    """

    def __init__(
        self,
        market: Market,
        grid: "Grid | None" = None,
        constraints: "Constraints | None" = None,
        solver: str | None = None,
        progress: Progress = None,
        *,
        own_solver: OwnSolver = None,
    ) -> None:
        super().__init__(Dispatcher(market, grid, constraints, solver, progress, own_solver))

    def run(self, design: AnyDesign) -> Outcome:
        """The outcome of another ``design`` on this market, to build on."""
        design = look_up(design)
        if self.has_limits and not design.on_grids:
            raise InputError(f"design {design.name!r} runs on one bus only, not on a grid")
        outcome, standard = self._apply(design), self._dispatcher.standard_if_solved()
        outcome = replace(
            outcome,
            design=design.name,
            promises=tuple(design.promises),
            standard=None if standard is None else copied(standard),
        )
        notes = *self._dispatcher.baseline().notes, *outcome.interim.notes, *outcome.notes
        notes += note_on_emptied(outcome, partial(self._at_other_prices, design, outcome))
        return replace(outcome, notes=tuple(dict.fromkeys(notes + notes_without_a_solve(outcome))))

    def _apply(self, design: Design) -> Outcome:
        """Call a design's rule, and check what it returns."""
        self._dispatcher.baseline()  # if there is none, that is not the design's fault
        try:
            outcome = validation.checked_outcome(design.rule(self), self._dispatcher)
        except InputError as error:
            raise InputError(f"design {design.name!r}: {error}") from error
        # An outcome that has promises already was another design's, and so is its formula.
        return outcome if outcome.promises is None else replace(outcome, formula=None)

    def _at_other_prices(self, design: Design, outcome: Outcome, repriced: Dispatch) -> Outcome:
        """The ``outcome`` if its final dispatch had had the prices of ``repriced``."""
        if outcome.formula is not None:
            return outcome.formula(replace(outcome, interim=repriced))
        other: Operator = copy(self)
        other._dispatcher = self._dispatcher.as_if_it_had_found(repriced)
        return other._apply(design)
