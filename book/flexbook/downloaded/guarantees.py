"""The table of guarantees in the form that downloaded chapters expect.

They add two searches with ``+`` and hand the sum to ``tally``. So here a search is its counts.
"""

from collections.abc import Iterable

import pandas as pd

from flexbook.surveys import guarantees
from flexbook.surveys.argument_checks import require_size
from flexbook.surveys.theorem_parts import PARTS

_NAMES = {"paper": "none", "standard": "standard market"}
_UNKNOWN_TO_THEM = ("rounds", "one-price", "step-cap")
_ROWS = [row for row in guarantees.PROVED if row[1] not in _UNKNOWN_TO_THEM]

STORED_SEEDS = guarantees.STORED_SEEDS
PROVED = {
    (setting, _NAMES.get(design, design)): tuple(
        part for part in PARTS if part in guarantees.PROVED[setting, design]
    )
    for setting, design in _ROWS
}


def _counted(records: pd.DataFrame) -> pd.DataFrame:
    counts = guarantees.tally(records)
    counts = counts[counts.index.isin(_ROWS)].rename(index=_NAMES)
    counts = counts.rename(columns={f"{part} held": f"bites {part}" for part in PARTS})
    return counts.rename_axis(["setting", "repair"])


def search(setting: str, seeds: Iterable[int | None]) -> pd.DataFrame:
    """The counts of each design in a setting."""
    designs = [design for where, design in _ROWS if where == setting]
    return _counted(guarantees.search(setting, seeds, designs))


def read_search() -> pd.DataFrame:
    """The counts of the stored search."""
    return _counted(guarantees.read_search())


def tally(counts: pd.DataFrame) -> pd.DataFrame:
    """The counts as they are."""
    return counts


def count_failures(markets: int) -> pd.DataFrame:
    """The counts of every setting, on one case by hand and on ``markets`` seeded ones."""
    require_size("markets", markets, whole=True)
    return pd.concat(search(setting, [None, *range(markets)]) for setting in guarantees.SETTINGS)


def in_words(counts: pd.DataFrame) -> pd.DataFrame:
    """Each count as a verdict, in the words that those chapters explain.

    >>> in_words(search("forecast error", [None]))["(iv)"].tolist()
    ['✗ 1', 'proved (1)', 'proved (1)']
    """

    def word(row: tuple[str, str], part: str) -> str:
        if failures := counts[part][row]:
            return f"✗ {failures}"
        if row[1] == "standard market" and part in ("ii", "v"):  # loads pay the interim price
            return "by design"
        verdict = "proved" if part in PROVED[row] else "not seen"
        return f"{verdict} ({counts[f'bites {part}'][row]})"

    words = {f"({part})": [word(row, part) for row in counts.index] for part in PARTS}
    named = counts.rename({"none": "the mechanism"}).rename_axis(["setting", "design"])
    return pd.DataFrame(words, named.index)
