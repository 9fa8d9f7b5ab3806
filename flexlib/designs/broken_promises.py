"""Say in words which promises an outcome breaks, and who loses how much."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from flexlib import checks
from flexlib.checks import ALL_CLAIMS, PROMISE, Claim
from flexlib.designs.verification import claims_of, failures, kind_among
from flexlib.evidence import Evidence
from flexlib.money import money, per_mwh
from flexlib.notes import Note, NoteKind
from flexlib.settlement import Outcome, losses_by_side
from flexlib.tolerances import TOLERANCE

# The notes that name a cause, from which several broken promises may follow.
CAUSES = {NoteKind.LOST_PREMISE, NoteKind.FLAWED_PRICE}


def notes_without_a_solve(outcome: Outcome) -> tuple[Note, ...]:
    """Notes on the broken promises that are quick to check; those on losers come first.

    Where the mechanism has named the cause, what follows from it is left to ``verify``.
    """
    claims = claims_of(outcome)
    quick = [c for c in claims if kind_among(c, claims) == PROMISE and not c.needs_a_solve]
    evidence = Evidence(outcome)
    broken = [claim for claim in quick if claim.slacks(evidence).min() < -TOLERANCE]
    noted = [claim for claim in broken if claim in WHO_LOSES]
    if not any(note.kind in CAUSES for note in outcome.notes):
        noted += [claim for claim in broken if claim not in WHO_LOSES]
    return tuple(_note(claim, evidence) for claim in noted)


def notes_on(outcome: Outcome, table: pd.DataFrame) -> list[Note]:
    """A note for each promise that fails in a table from ``verify``, unless the outcome has it."""
    notes = (_note(ALL_CLAIMS[name], Evidence(outcome)) for name in failures(table, PROMISE))
    return [note for note in notes if note not in outcome.notes]


def _note(claim: Claim, evidence: Evidence) -> Note:
    detail = by_how_much(claim, evidence)
    text = f"{claim.name} is not kept here" + (f": {detail}" if detail else "")
    return Note(f"{text}. It says: {claim.statement}.", NoteKind.BROKEN_PROMISE)


def by_how_much(claim: Claim, evidence: Evidence) -> str | None:
    """For whom a claim fails, and by how much, if there are words for that."""
    return BY_HOW_MUCH[claim](evidence) if claim in BY_HOW_MUCH else None


def _who_loses(side: str, party: str, e: Evidence) -> str | None:
    if (losses := losses_by_side(e.outcome).get(side)) is None:
        return None
    worst = f"{party} {losses.idxmax()!r} loses {_money(e, losses.max())}"
    if len(losses) == 1:
        return worst
    return f"{len(losses):,} {party}s lose {_money(e, losses.sum())} in all, and {worst} of that"


def _highest_interim_bill(e: Evidence) -> str:
    rise = e.interim.bills - e.baseline.bills
    return f"load {rise.idxmax()!r} has an interim bill {_money(e, rise.max())} higher"


def _highest_price(e: Evidence) -> str:
    rises = pd.DataFrame(e.interim.price - e.baseline.price)
    interval, bus = np.unravel_index(rises.to_numpy().argmax(), rises.shape)
    where = f"at bus {rises.columns[bus]!r} " if e.baseline.price.ndim == 2 else ""
    unit = per_mwh(e.outcome.market.currency)
    rise, when = rises.iloc[interval, bus], rises.index[interval]
    return f"the price {where}in interval {when} is {rise:.6g} {unit} higher"


def _paid_of_the_surplus(e: Evidence) -> str:
    paid = e.loads["flexibility_payment"].sum()
    return f"{_money(e, paid)} is paid, of a surplus of {_money(e, e.outcome.surplus)}"


def _operators_balance(e: Evidence) -> str:
    rent = e.outcome.operator["rent"]
    against = f", and the lines' rent {_money(e, rent)}" if rent else ""
    return f"the operator's balance is {_money(e, e.outcome.balance)}{against}"


def _free_rider(e: Evidence) -> str:
    gains = pd.Series(e.gains["loads"], e.outcome.demand.columns)[~e.moved]
    return f"load {gains.idxmax()!r} stays put, and gains {_money(e, gains.max())}"


def _who_gets_the_price_drop(e: Evidence) -> str:
    stayers, shifters = e.gain_over_interim[~e.moved].sum(), e.gain_over_interim[e.moved].sum()
    return (
        f"against the interim prices, loads that stay put gain {_money(e, stayers)}, and those "
        f"that shift {_money(e, shifters)}"
    )


def _generator_at_a_loss(e: Evidence) -> str | None:
    if not (profit := e.outcome.generators["profit"]).min() < 0:
        return None
    return f"generator {profit.idxmin()!r} makes a loss of {_money(e, -profit.min())}"


def _money(e: Evidence, amount: float) -> str:
    return money(amount, e.outcome.market.currency)


Detail = Callable[[Evidence], str | None]

WHO_LOSES: dict[Claim, Detail] = {
    checks.theorem_4_3_iv: partial(_who_loses, "loads", "load"),
    checks.no_load_loses: partial(_who_loses, "loads", "load"),
    checks.no_generator_loses: partial(_who_loses, "generators", "generator"),
    checks.no_store_loses: partial(_who_loses, "storage", "store"),
    checks.no_link_loses: partial(_who_loses, "links", "link"),
}
BY_HOW_MUCH: dict[Claim, Detail] = {
    **WHO_LOSES,
    checks.lemma_b_1: _highest_interim_bill,
    checks.lemma_b_2: _highest_price,
    checks.definition_4_1: lambda e: f"the surplus is {_money(e, e.outcome.surplus)}",
    checks.price_total: _paid_of_the_surplus,
    checks.theorem_4_3_ii: _operators_balance,
    checks.theorem_4_3_iii: _generator_at_a_loss,
    checks.theorem_4_3_v: _who_gets_the_price_drop,
    checks.cost_falls: lambda e: f"the cost rises by {_money(e, -e.outcome.saving)}",
    checks.budget_balances: _operators_balance,
    checks.gains_add_up: _operators_balance,
    checks.congestion_rent: _operators_balance,
    checks.no_free_ride: _free_rider,
}
