"""Notes on the mechanism's outcome: why it shifts nothing, saves little, or may fail."""

import numpy as np

from flexlib.designs.operator import Operator
from flexlib.designs.repair import lost_premise
from flexlib.designs.settling import rounding_error
from flexlib.economic_dispatch import Dispatch
from flexlib.mechanism import cheap_supply, interim_problem, nothing_shifts
from flexlib.merit_order import cost_floor
from flexlib.money import money, per_mwh
from flexlib.notes import Note, NoteKind
from flexlib.problem import Problem
from flexlib.settlement import Outcome
from flexlib.tolerances import price_tolerance

FORGONE = "Constraints (9) forgo most of the saving on offer"


def is_the_papers_model(operator: Operator) -> bool:
    """Whether nothing but the bids limits a dispatch, and no load bids a cost of shifting."""
    if operator.has_limits or operator.market.shift_cost.any():
        return False
    return not operator.baseline.problem.constraints


def on_no_shift(operator: Operator, outcome: Outcome) -> tuple[Note, ...]:
    """A note if no demand shifts, with the reason."""
    if not nothing_shifts(outcome.interim):
        return ()
    why = "no load can lower the cost within constraints (9) and the limits"
    if is_the_papers_model(operator):
        why = _obstacle(outcome.baseline)
    return (Note(f"Nothing shifts, so the outcome is the baseline: {why}.", NoteKind.NO_SHIFT),)


def _obstacle(baseline: Dispatch) -> str:
    market = baseline.market
    cheap, supply = cheap_supply(baseline)
    if not Problem.standard(market).movers.any():
        return "no load offers to move both down and up"
    if cheap.all():
        return "every interval has the same baseline price"
    if not (supply > market.baseline.sum(axis=1)).any():
        return "no spare output is offered at the lowest baseline price"
    return "no load can both leave a dearer interval and enter a cheap one with spare output"


def on_lost_premise(outcome: Outcome) -> tuple[Note, ...]:
    """A warning if the shift has raised prices so that a load may lose."""
    if not (why := lost_premise(outcome.baseline, outcome.interim)):
        return ()
    return (Note(f"Theorem 4.3 does not apply: {why}. See repair=True.", NoteKind.LOST_PREMISE),)


def forgoes_most(outcome: Outcome, least_cost: float) -> bool:
    """Whether an outcome has less than half the saving of a dispatch at ``least_cost``."""
    rounding = rounding_error(outcome.baseline)
    return outcome.baseline.cost - least_cost > 2 * max(0.0, outcome.saving) + rounding


def on_forgone_saving(operator: Operator, outcome: Outcome) -> tuple[Note, ...]:
    """A note if constraints (9) lose most of the saving."""
    market, baseline = outcome.market, outcome.baseline
    # A bound on the least cost often spares the solve of problem (1).
    if not operator.has_limits and not forgoes_most(outcome, cost_floor(market)):
        return ()
    least_cost = operator.dispatch().cost
    if not forgoes_most(outcome, least_cost):
        return ()

    price, ceiling = baseline.price.to_numpy(), interim_problem(baseline).ceiling
    cheap = np.isfinite(ceiling)
    spare = (ceiling - market.baseline.sum(axis=1))[cheap].sum() * market.interval_hours
    saved, possible = (
        money(round(amount, 2), market.currency)
        for amount in (max(0.0, outcome.saving), baseline.cost - least_cost)
    )
    unit = per_mwh(market.currency)
    text = (
        f"{FORGONE}: the mechanism saves {saved}, and "
        f"problem (1) would save {possible}. They let demand rise only "
        f"into output that is spare at the lowest baseline price, {price.min():g} {unit}: "
        f"{spare:,.6g} MWh, in {cheap.sum()} of {len(price)} intervals."
    )
    unused = market.cost[baseline.generation.to_numpy() < market.capacity]
    next_offer = unused[unused > price.min() + price_tolerance(price)].min(initial=np.inf)
    if (gap := next_offer - price.min()) < np.ptp(price) / 20:
        text += f" A near tie does not count: the next offer is only {gap:.3g} {unit} higher."
    return (Note(text, NoteKind.FORGONE_SAVING),)
