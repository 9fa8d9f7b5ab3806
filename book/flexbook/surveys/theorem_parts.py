"""The five parts of Theorem 4.3 on one outcome, and in words."""

import pandas as pd

from flexlib.checks import HOLDS
from flexlib.settlement import Outcome

PARTS = ("i", "ii", "iii", "iv", "v")


def failing(checks: pd.DataFrame) -> list[str]:
    """The parts that fail in a table from ``flexlib.verify``, such as ``["(iv)"]``."""
    return [f"({part})" for part in PARTS if checks["verdict"][f"Theorem 4.3 ({part})"] != HOLDS]


def cost_saved(outcome: Outcome) -> float:
    """The fall in generation cost, in dollars."""
    return outcome.baseline.cost - outcome.interim.cost


def share_kept(outcome: Outcome, of: Outcome) -> float:
    """One outcome's saving over another's; NaN where that saves nothing."""
    saved = cost_saved(of)
    return cost_saved(outcome) / saved if saved > 1e-9 * abs(of.baseline.cost) else float("nan")


def losers(outcome: Outcome) -> int:
    """How many loads pay over a cent more than their baseline bill."""
    return int((outcome.loads.eval("net_bill - baseline_bill") > 0.01).sum())
