"""The paper's mechanism as a design: ``flexlib.mechanism``, or its reading on a grid."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from flexlib import mechanism
from flexlib.checks import CLAIMS
from flexlib.designs import papers_notes
from flexlib.designs.design import Design
from flexlib.designs.operator import Operator
from flexlib.economic_dispatch import Dispatch
from flexlib.flexibility_price import FlexibilityPrice, Posted, Pricing, Rule, look_up
from flexlib.settlement import Outcome

Settle = Callable[[Dispatch, Dispatch, Pricing], Outcome]


def paper(flexibility_price: FlexibilityPrice = "l2", *, repair: bool = False) -> Design:
    """The design ``"paper"`` with other settings, which are as for :func:`flexlib.clear`.

    To compare several, give :func:`flexlib.compare` a dict that names each.
    """
    return Design("paper", partial(run, given=flexibility_price, repair=repair), CLAIMS)


def run(
    operator: Operator, given: FlexibilityPrice, repair: bool, *, note_forgone: bool = True
) -> Outcome:
    """With ``note_forgone``, a note says if constraints (9) forgo most of the saving."""
    pricing, baseline = look_up(given, operator.market.index), operator.baseline
    solve = partial(operator._solve, stage="constraints (9)")
    settle: Settle
    if operator._is_the_papers_model:  # Theorem 4.3 holds, so there is nothing to repair
        outcome = mechanism.six_steps(operator.market, solve, pricing, operator._solver)
        outcome = replace(outcome, notes=outcome.notes + papers_notes.on_no_shift(outcome))
        interim, settle = outcome.interim, mechanism.settle
    else:
        from flexlib.grid import mechanism as on_grid  # only a grid needs its solvers

        interim, settle = solve(on_grid.interim_problem(baseline)), on_grid.settle
        if repair:
            outcome = on_grid.repaired(baseline, interim, pricing, partial(solve, stage="repair"))
        else:
            outcome = on_grid.conclude(baseline, interim, pricing)

    notes = papers_notes.on_forgone_saving(operator, interim) if note_forgone else ()
    # A user's function may be slow to call and cannot be stored, so its κ is taken as it stands.
    known = pricing if isinstance(pricing, Rule | Posted) else None
    return replace(outcome, notes=outcome.notes + notes, formula=partial(_again, settle, known))


def _again(settle: Settle, pricing: Pricing | None, outcome: Outcome) -> Outcome:
    due = settle(outcome.baseline, outcome.interim, pricing or look_up("l2"))
    return due if pricing else replace(due, flexibility_price=outcome.flexibility_price)


DESIGN = paper()
