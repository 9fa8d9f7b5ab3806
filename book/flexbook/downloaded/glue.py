"""What only the chapters of release 1.0 call. They put numbers into prose by MyST-NB's glue."""

from collections import Counter
from dataclasses import dataclass, field

from IPython.display import display
from matplotlib.figure import Figure

from flexbook.display.outputs import picture
from flexbook.display.prose import in_words

HOLDS, GIVEN, DIFFERS, UNCHECKED = "holds", "holds given a rule", "differs", "cannot be checked"
VERDICTS = (HOLDS, GIVEN, DIFFERS, UNCHECKED)


def _glue(name: str, bundle: dict[str, object], *, shown: bool) -> None:
    prefix = "" if shown else "application/papermill.record/"
    bundle = {prefix + kind: value for kind, value in bundle.items()}
    display(bundle, raw=True, metadata={"scrapbook": {"name": name, "mime_prefix": prefix}})


def show(figure: Figure, name: str) -> None:
    """Show a figure, and name it for ``{glue:figure}``."""
    _glue(name, picture(figure), shown=True)


def quote(**values: object) -> None:
    """Name values for ``{glue:text}``: text, whole numbers, or (number, format)."""
    for name, value in values.items():
        text = in_words(*value) if isinstance(value, tuple) else in_words(value)
        _glue(name, {"text/plain": repr(text)}, shown=False)


@dataclass(frozen=True)
class Entry:
    claim: str
    verdict: str
    evidence: str
    label: str


@dataclass
class Ledger:
    """Entries in the order in which they were made. ``label`` names the place that shows one."""

    entries: list[Entry] = field(default_factory=list)
    _shown: int = 0

    def test(self, claim: str, label: str, true: object, evidence: str, rule: str = "") -> None:
        """Record a claim that holds, perhaps given a ``rule``, if ``true``; else it differs."""
        if not true:
            verdict = DIFFERS
        elif rule:
            verdict = GIVEN
        else:
            verdict = HOLDS
        self.entries.append(Entry(claim, verdict, f"{evidence} {rule}".strip(), label))

    def cannot_test(self, claim: str, label: str, why: str) -> None:
        self.entries.append(Entry(claim, UNCHECKED, why, label))

    def tally(self) -> dict[str, int]:
        counts = Counter(entry.verdict for entry in self.entries)
        return {verdict: counts[verdict] for verdict in VERDICTS}

    def next_table(self) -> str:
        """The entries made since the last call, as a MyST table."""
        fresh, self._shown = self.entries[self._shown :], len(self.entries)
        rows = ["| Claim | Verdict | Evidence |", "|---|---|---|"]
        for entry in fresh:
            claim = f"{{ref}}`{entry.claim} <{entry.label}>`"
            badge = f'<span class="verdict {entry.verdict.split()[-1]}">{entry.verdict}</span>'
            rows.append(f"| {claim} | {badge} | {entry.evidence} |")
        return "\n".join(rows).replace("$", r"\$")
