"""The paper's mechanism as a design: ``mechanism.six_steps``, and notes on what they gave."""

from dataclasses import replace
from functools import partial

from flexlib.checks import CLAIMS
from flexlib.designs import papers_notes
from flexlib.designs.design import Design
from flexlib.designs.operator import Operator
from flexlib.designs.own_price import FlexibilityPrice, Posted, pricing_for
from flexlib.designs.repair import repaired
from flexlib.flexibility_price import RULES, Pricing, Rule
from flexlib.mechanism import settle, six_steps
from flexlib.settlement import Outcome


def paper(flexibility_price: FlexibilityPrice = "l2", *, repair: bool = False) -> Design:
    """The design ``"paper"`` with other settings, which are as for :func:`flexlib.clear`.

    To compare several, give :func:`flexlib.compare` a dict that names each.
    """
    rule = partial(papers_mechanism, flexibility_price=flexibility_price, repair=repair)
    return Design("paper", rule, CLAIMS)


def papers_mechanism(
    operator: Operator, flexibility_price: FlexibilityPrice, repair: bool, note_forgone: bool = True
) -> Outcome:
    """With ``note_forgone``, a note says if constraints (9) forgo most of the saving."""
    market, solve = operator.market, partial(operator.solve, stage="constraints (9)")
    pricing = pricing_for(flexibility_price, market.index)
    # In the paper's own model Theorem 4.3 holds, so there is nothing to repair.
    if repair and not papers_notes.is_the_papers_model(operator):
        uncut = six_steps(market, solve, RULES["l2"])  # another κ may not exist until it is cut
        outcome = repaired(uncut, pricing, partial(operator.solve, stage="repair"))
    else:
        uncut = outcome = six_steps(market, solve, pricing)

    notes = papers_notes.on_no_shift(operator, uncut) + papers_notes.on_lost_premise(outcome)
    notes += outcome.notes
    if note_forgone:
        notes += papers_notes.on_forgone_saving(operator, uncut)
    # A user's function may be slow to call and cannot be stored, so its κ is taken as it stands.
    known = pricing if isinstance(pricing, Rule | Posted) else None
    return replace(outcome, notes=notes, formula=partial(formula, known))


def formula(pricing: Pricing | None, outcome: Outcome) -> Outcome:
    """Step 4 again, from an outcome's two dispatches."""
    due = settle(outcome.baseline, outcome.interim, pricing or RULES["l2"])
    return due if pricing else replace(due, flexibility_price=outcome.flexibility_price)


DESIGN = paper()
