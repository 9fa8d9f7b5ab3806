"""How one design fares in one market: on each part of Theorem 4.3, and on free riding.

A guarantee that holds is evidence only if it had a chance to fail: where no load shifts, every
design keeps them all. So a judgement also says which guarantees were at stake.
"""

from dataclasses import dataclass, replace

import numpy as np

from flexbook.surveys.theorem_parts import THEOREM
from flexlib import Outcome
from flexlib.designs import verification
from flexlib.evidence import Evidence
from flexlib.tolerances import TOLERANCE

FREE_RIDE = "free ride"
GUARANTEES = THEOREM | {FREE_RIDE: "No free ride"}  # and their names in flexlib's checks
JUDGED, NO_OUTCOME, NOT_RUN = "judged", "no outcome", "not run"
FAILS, HOLDS, NOT_AT_STAKE = "fails", "holds", "not at stake"


@dataclass(frozen=True)
class Judgement:
    """The guarantees that ``failed``, and those that were ``at_stake``."""

    failed: frozenset[str] = frozenset()
    at_stake: frozenset[str] = frozenset()
    status: str = JUDGED

    def only_if(self, setting_matters: bool) -> "Judgement":
        """Nothing is at stake in a market where the setting, such as a line's limit, is idle."""
        return self if setting_matters else replace(self, at_stake=frozenset())

    def mending(self, rival: "Judgement", *parts: str) -> "Judgement":
        """For a design that is meant to mend ``parts``: they are at stake where its rival fails."""
        at_stake = self.at_stake.difference(parts) | rival.failed.intersection(parts)
        return replace(self, at_stake=at_stake)

    def taking(self, other: "Judgement", *parts: str) -> "Judgement":
        """With the failures of ``parts`` as ``other`` has them."""
        failed = self.failed.difference(parts) | other.failed.intersection(parts)
        return replace(self, failed=failed)

    def record(self) -> dict[str, str | None]:
        """The status, and a verdict on each guarantee that could be judged."""
        return {"status": self.status} | {part: self._verdict(part) for part in GUARANTEES}

    def _verdict(self, part: str) -> str | None:
        if part in self.failed:
            return FAILS
        if self.status != JUDGED:
            return None
        return HOLDS if part in self.at_stake else NOT_AT_STAKE


DOES_NOT_CLEAR = Judgement(failed=frozenset({"i"}), status=NO_OUTCOME)


def judge(outcome: Outcome) -> Judgement:
    """Hold an outcome to every guarantee, whatever its design promises.

    >>> from flexbook.examples.markets import three_hours
    >>> from flexlib import clear
    >>> judge(clear(three_hours(), design="standard")).failed
    frozenset({'free ride'})
    """
    found = verification.verdicts(outcome, GUARANTEES.values())["verdict"]
    failed = {part for part, claim in GUARANTEES.items() if found[claim] != verification.HOLDS}
    return Judgement(frozenset(failed), frozenset(_at_stake(Evidence(outcome))))


def _at_stake(evidence: Evidence) -> set[str]:
    """Parts (i) and (iii) are at stake where demand shifts. The others need money to move too."""
    if not evidence.moved.any():
        return set()
    loads, stays_put = evidence.loads, ~evidence.moved
    fall_at_new_prices = (loads["baseline_bill"] - evidence.interim.bills).to_numpy()
    dollars = {
        "ii": evidence.gain_over_interim,
        "iv": evidence.gains["loads"],
        "v": evidence.gain_over_interim[stays_put],
        FREE_RIDE: fall_at_new_prices[stays_put].clip(min=0),
    }
    return {"i", "iii"} | {part for part in dollars if np.abs(dollars[part]).sum() > TOLERANCE}
