"""An entry of the ledger, the verdicts that it can have, and their tables."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from flexbook.display.prose import Marked, filled

HOLDS, AS_READ, SLIP, TOO_STRONG = "holds", "holds as we read it", "slip", "too strong"
DIFFERS, UNSETTLED, UNCHECKED = "differs", "not settled", "not checked"
BUILT_IN = "by construction"

# Each verdict's class in the style sheet, and its meaning.
VERDICTS = {
    HOLDS: ("holds", "True as written, in every run that we made."),
    AS_READ: (
        "read",
        "The text allows several readings or leaves a case open. True on the reading in the entry.",
    ),
    SLIP: (
        "slip",
        "A word, sign or detail is off. What is plainly meant is true, and no conclusion changes.",
    ),
    TOO_STRONG: (
        "strong",
        "An example contradicts the sentence. A narrower claim, in the entry, is true.",
    ),
    DIFFERS: (
        "differs",
        "Our result is another, by more than the inputs that we guessed can explain.",
    ),
    UNSETTLED: (
        "unsettled",
        "Our run does not give it, but the run rests on inputs that we had to guess.",
    ),
    UNCHECKED: ("unchecked", "The entry says what is missing."),
    BUILT_IN: (
        "built",
        "A constraint or an identity makes it true. It is no evidence, and is not counted.",
    ),
}


@dataclass(frozen=True)
class Entry:
    """A claim, ``where`` the paper makes it, and a ``link`` to the place that shows it.

    ``tests`` has a result for each verdict that the claim could have, the most favourable first.
    """

    where: str
    claim: str
    link: str
    tests: Mapping[str, object]
    evidence: str

    @property
    def verdict(self) -> str:
        """The first verdict whose test is passed. If none is, the claim differs."""
        return next((verdict for verdict, passed in self.tests.items() if passed), DIFFERS)


def words(text: str, /, **values: object) -> Marked:
    """Markdown on one line, filled in as by ``say``."""
    return Marked(" ".join(filled(text, values).split()))


def count(parts: Mapping[str, Iterable[Entry]]) -> dict[str, int]:
    """How many claims have each verdict. Those true by construction are left out."""
    found = Counter(entry.verdict for entries in parts.values() for entry in entries)
    return {verdict: found[verdict] for verdict in VERDICTS if verdict != BUILT_IN}


def badge(verdict: str) -> str:
    """A verdict as the book colours it."""
    return f'<span class="verdict {VERDICTS[verdict][0]}">{verdict}</span>'


def legend(parts: Mapping[str, Iterable[Entry]]) -> str:
    """The verdicts, their counts and their meanings, as a Markdown table."""
    counts = count(parts)
    rows = [f"| {badge(v)} | {counts.get(v, '–')} | {VERDICTS[v][1]} |" for v in VERDICTS]
    return "\n".join(["| Verdict | Claims | Meaning |", "|:--|--:|:--|", *rows])


def as_table(entries: Iterable[Entry]) -> str:
    """Entries as a Markdown table."""
    rows = [
        f"| [{e.where}]({e.link}): {e.claim} | {badge(e.verdict)} | {e.evidence} |" for e in entries
    ]
    return "\n".join(["| Claim | Verdict | Evidence |", "|:--|:--|:--|", *rows])
