"""The five parts of Theorem 4.3, and the figures by which chapters compare outcomes."""

import pandas as pd

from flexbook.display.prose import FAIL, PASS, mark
from flexlib import Outcome
from flexlib.designs.verification import HOLDS
from flexlib.tolerances import PRICE_TOLERANCE

PARTS = ("i", "ii", "iii", "iv", "v")
THEOREM = {part: f"Theorem 4.3 ({part})" for part in PARTS}  # their names in flexlib's checks
NO_LOSS = "no load loses (iv)"


def failing(checks: pd.DataFrame) -> list[str]:
    """The parts that fail in a table from ``flexlib.verify``, such as ``["(iv)"]``."""
    return [f"({part})" for part, claim in THEOREM.items() if checks["verdict"][claim] != HOLDS]


def promises_to_loads(outcome: Outcome, failed: list[str]) -> dict[str, str]:
    """A table's cells for parts (iv) and (v), given the parts that have ``failed``."""
    return {
        NO_LOSS: mark(losers(outcome), "load"),
        "price drop goes to shifters (v)": FAIL if "(v)" in failed else PASS,
    }


def share_kept(outcome: Outcome, of: Outcome) -> float:
    """One outcome's saving over another's; NaN where that saves nothing."""
    if of.saving <= PRICE_TOLERANCE * abs(of.baseline.cost):
        return float("nan")
    return outcome.saving / of.saving


def losers(outcome: Outcome) -> int:
    """How many of the outcome's ``losers`` are loads."""
    return int((outcome.losers["side"] == "loads").sum())
