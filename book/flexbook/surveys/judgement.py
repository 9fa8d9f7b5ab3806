"""How one design fares in one market, on each part of Theorem 4.3.

A part that holds is evidence only if it had a chance to fail: where no load shifts, every design
keeps every part. So a judgement also says which parts were at stake.
"""

from dataclasses import dataclass, replace

from flexbook.surveys.theorem_parts import PARTS

JUDGED, NO_OUTCOME, NOT_RUN = "judged", "no outcome", "not run"
FAILS, HOLDS, NOT_AT_STAKE = "fails", "holds", "not at stake"


@dataclass(frozen=True)
class Judgement:
    """The parts that ``failed``, and those that were ``at_stake``.

    >>> Judgement(failed=frozenset({"iv"}), at_stake=frozenset({"i", "iv"})).record()["i"]
    'holds'
    """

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

    def record(self) -> dict[str, str | None]:
        """The status, and a verdict on each part that could be judged."""
        return {"status": self.status} | {part: self._verdict(part) for part in PARTS}

    def _verdict(self, part: str) -> str | None:
        if part in self.failed:
            return FAILS
        if self.status != JUDGED:
            return None
        return HOLDS if part in self.at_stake else NOT_AT_STAKE


DOES_NOT_CLEAR = Judgement(failed=frozenset({"i"}), status=NO_OUTCOME)
