"""Say in words which promises an outcome breaks, and who loses how much."""

import numpy as np
import pandas as pd

from flexlib.checks import PROMISE, STATEMENTS, failures, promises_broken_at_sight
from flexlib.flexibility_price import THIS_PRICE
from flexlib.mechanism import DOES_NOT_APPLY
from flexlib.settlement import Outcome
from flexlib.solving.evidence import Evidence

# The promises that nobody on a side loses: that side, and what one of its parties is called.
NO_LOSS = {
    "Theorem 4.3 (iv)": ("loads", "load"),
    "No load loses": ("loads", "load"),
    "No generator loses": ("generators", "generator"),
    "No store loses": ("storage", "store"),
    "No link loses": ("links", "link"),
}


def notes_at_sight(outcome: Outcome) -> tuple[str, ...]:
    """Notes on the broken promises that an outcome shows without a further solve; losers first.

    Where the mechanism has named the cause, what follows from it is left to ``verify``.
    """
    broken = promises_broken_at_sight(outcome)
    noted = [claim for claim in broken if claim in NO_LOSS]
    if not any(note.startswith((DOES_NOT_APPLY, THIS_PRICE)) for note in outcome.notes):
        noted += [claim for claim in broken if claim not in NO_LOSS]
    return tuple(_note(claim, outcome) for claim in noted)


def notes_on(outcome: Outcome, checks: pd.DataFrame) -> list[str]:
    """A note for each promise that fails in ``checks``, unless the outcome has it already."""
    notes = (_note(claim, outcome) for claim in failures(checks, PROMISE))
    return [note for note in notes if note not in outcome.notes]


def _note(claim: str, outcome: Outcome) -> str:
    return f"{claim} is not kept here{_by_how_much(claim, outcome)}. It says: {STATEMENTS[claim]}."


def _who_loses(losses: pd.Series, party: str) -> str:
    worst = f"{party} {losses.idxmax()!r} loses {_dollars(losses.max())}"
    if len(losses) == 1:
        return worst
    return f"{len(losses):,} {party}s lose {_dollars(losses.sum())} in all, and {worst} of that"


def _highest_rise(rises: pd.Series | pd.DataFrame) -> str:
    by_place = pd.DataFrame(rises)
    interval, bus = np.unravel_index(by_place.to_numpy().argmax(), by_place.shape)
    where = f"at bus {by_place.columns[bus]!r} " if rises.ndim == 2 else ""
    rise, when = by_place.iloc[interval, bus], by_place.index[interval]
    return f"the price {where}in interval {when} is {rise:.6g} $/MWh higher"


def _by_how_much(claim: str, outcome: Outcome) -> str:
    baseline, interim = outcome.baseline, outcome.interim
    if claim in NO_LOSS and (side := NO_LOSS[claim][0]) in (lost := outcome._losses()):
        return f": {_who_loses(lost[side], NO_LOSS[claim][1])}"
    match claim:
        case "Lemma B.1":
            rise = interim.bills - baseline.bills
            return f": load {rise.idxmax()!r} has an interim bill {_dollars(rise.max())} higher"
        case "Lemma B.2":
            return f": {_highest_rise(interim.price - baseline.price)}"
        case "Definition 4.1":
            return f": the surplus is {_dollars(outcome.surplus)}"
        case "Price total":
            paid = outcome.loads["flexibility_payment"].sum()
            return f": {_dollars(paid)} is paid, of a surplus of {_dollars(outcome.surplus)}"
        case "Theorem 4.3 (ii)" | "Budget balances" | "Gains add up" | "Congestion rent":
            balance, rent = _dollars(outcome.balance), outcome.operator["rent"]
            against = f", and the lines' rent {_dollars(rent)}" if rent else ""
            return f": the operator's balance is {balance}{against}"
        case "No free ride":
            evidence = Evidence(outcome)
            gains = pd.Series(evidence.gains["loads"], outcome.demand.columns)[~evidence.moved]
            return f": load {gains.idxmax()!r} stays put, and gains {_dollars(gains.max())}"
        case "Theorem 4.3 (v)":
            evidence = Evidence(outcome)
            gains = evidence.gain_over_interim
            stayers, shifters = gains[~evidence.moved].sum(), gains[evidence.moved].sum()
            return (
                f": against the interim prices, loads that stay put gain {_dollars(stayers)}, and "
                f"those that shift {_dollars(shifters)}"
            )
        case "Theorem 4.3 (iii)" if (profit := outcome.generators["profit"]).min() < 0:
            return f": generator {profit.idxmin()!r} makes a loss of {_dollars(-profit.min())}"
        case "Cost falls":
            return f": the cost rises by {_dollars(-outcome.saving)}"
    return ""


def _dollars(amount: float) -> str:
    sign = "−" if amount < 0 else ""
    return (
        f"{sign}${abs(amount):,.2f}"
        if abs(amount) >= 0.01 or not amount
        else f"{sign}${abs(amount):.2g}"
    )
