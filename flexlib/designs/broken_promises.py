"""Say in words which promises an outcome breaks, and who loses how much."""

import numpy as np
import pandas as pd

from flexlib.checks import PROMISE, failures
from flexlib.settlement import Outcome

# The promises that nobody on a side loses: that side, and what one of its parties is called.
NO_LOSS = {
    "Theorem 4.3 (iv)": ("loads", "load"),
    "No load loses": ("loads", "load"),
    "No generator loses": ("generators", "generator"),
    "No store loses": ("storage", "store"),
    "No link loses": ("links", "link"),
}


def note_on_losers(outcome: Outcome) -> tuple[str, ...]:
    """A note for each side on which somebody loses, although the design promises otherwise."""
    promised = dict(NO_LOSS[claim] for claim in outcome.promises or () if claim in NO_LOSS)
    lost = outcome._losses() if promised else {}
    return tuple(
        f"Against the design's promise, {_who_loses(lost[side], party)}."
        for side, party in promised.items()
        if side in lost
    )


def notes_on(outcome: Outcome, checks: pd.DataFrame) -> list[str]:
    """A note for each promise that fails in ``checks``, the outcome's table from ``verify``."""
    return [
        f"{claim} is not kept here ({checks.at[claim, 'statement']}){_by_how_much(claim, outcome)}."
        for claim in failures(checks, PROMISE)
    ]


def _who_loses(losses: pd.Series, party: str) -> str:
    worst = f"{party} {losses.idxmax()!r} loses {_dollars(losses.max())}"
    if len(losses) == 1:
        return worst
    return f"{len(losses):,} {party}s lose {_dollars(losses.sum())} in all, and {worst} of that"


def _by_how_much(claim: str, outcome: Outcome) -> str:
    baseline, interim = outcome.baseline, outcome.interim
    if claim in NO_LOSS and (side := NO_LOSS[claim][0]) in (lost := outcome._losses()):
        return f": {_who_loses(lost[side], NO_LOSS[claim][1])}"
    match claim:
        case "Lemma B.1":
            rise = interim.bills - baseline.bills
            return f": that of load {rise.idxmax()!r} is {_dollars(rise.max())} higher"
        case "Lemma B.2":
            return (
                f": one is {np.max((interim.price - baseline.price).to_numpy()):.6g} $/MWh higher"
            )
        case "Definition 4.1":
            return f": it is {_dollars(outcome.surplus)}"
        case "Price total":
            paid = outcome.loads["flexibility_payment"].sum()
            return f": they are {_dollars(paid)}, and it is {_dollars(outcome.surplus)}"
        case "Theorem 4.3 (ii)" | "Budget balances" | "Gains add up" | "Congestion rent":
            return f": the operator's balance is {_dollars(outcome.balance)}"
        case "Theorem 4.3 (iii)" if (profit := outcome.generators["profit"]).min() < 0:
            return f": generator {profit.idxmin()!r} makes a loss of {_dollars(-profit.min())}"
        case "Cost falls":
            return f": it rises by {_dollars(-outcome.saving)}"
    return ""


def _dollars(amount: float) -> str:
    sign = "−" if amount < 0 else ""
    return f"{sign}${abs(amount):,.2f}" if abs(amount) >= 0.01 else f"{sign}${abs(amount):.2g}"
