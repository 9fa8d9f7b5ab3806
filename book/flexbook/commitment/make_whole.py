"""Make-whole payments, which cover a unit's loss on the day, and the checks with or without."""

import numpy as np
import pandas as pd

from flexbook.commitment.market import committed
from flexbook.surveys.side_payments import with_side_payments
from flexbook.surveys.theorem_parts import THEOREM
from flexlib import Outcome
from flexlib.checks import ALL_CLAIMS
from flexlib.designs.verification import judged
from flexlib.evidence import Evidence


def payments(outcome: Outcome) -> pd.DataFrame:
    """Each generator's ``baseline_make_whole`` and ``make_whole``, in dollars."""
    profits = outcome.generators[["baseline_profit", "profit"]]
    return (-profits).clip(lower=0).set_axis(["baseline_make_whole", "make_whole"], axis=1) + 0.0


def charges(outcome: Outcome) -> pd.DataFrame:
    """Each load's ``baseline_charge`` and ``charge`` for them, in proportion to its energy."""
    energy = outcome.baseline.demand.sum()
    share = energy / (energy.sum() or 1)
    before, after = payments(outcome).sum()
    return pd.DataFrame({"baseline_charge": share * before, "charge": share * after})


def verify(outcome: Outcome, make_whole: bool = False) -> pd.DataFrame:
    """Theorem 4.3 and two claims for generators, in the form of ``flexlib.verify``.

    With ``make_whole``, generators get those payments and loads pay for them, both here and
    at the baseline. A load's charge does not follow its own shift, so (v) leaves it out.
    """
    evidence, profit = Evidence(outcome), outcome.generators["profit"]
    found = {
        claim: ALL_CLAIMS[claim].slacks(evidence)
        for claim in [*THEOREM.values(), "No generator loses"]
    }
    if make_whole:
        against_baseline = Evidence(_with_the_change_in_payments(outcome))
        for claim in (THEOREM["ii"], THEOREM["iv"], "No generator loses"):
            found[claim] = ALL_CLAIMS[claim].slacks(against_baseline)
        owed = payments(outcome)["make_whole"]
        profit = profit + owed
        # A unit that leaves its schedule gives up the payment.
        tempted = committed(outcome.interim).forgone - owed
        found[THEOREM["iii"]] = np.append(-tempted, profit) / evidence.money

    claims = {claim: (ALL_CLAIMS[claim].statement, found[claim]) for claim in THEOREM.values()}
    claims["Costs are covered"] = ("no generator makes a loss", profit.to_numpy() / evidence.money)
    claims["No generator loses"] = (
        ALL_CLAIMS["No generator loses"].statement,
        found["No generator loses"],
    )
    return judged(claims)


def _with_the_change_in_payments(outcome: Outcome) -> Outcome:
    """Each party's gain is then that with the payments made at both stages."""
    paid, charged = payments(outcome), charges(outcome)
    return with_side_payments(
        outcome,
        to_loads=charged["baseline_charge"] - charged["charge"],
        to_generators=paid["make_whole"] - paid["baseline_make_whole"],
    )
