"""The table of guarantees: Theorem 4.3, part by part, for each design in each setting.

The long search is stored in ``data/results/guarantees.csv``, with a mark for each seed.
``python -m tools.guarantees`` rebuilds it.
"""

from collections.abc import Iterable
from contextlib import suppress

import pandas as pd

from flexbook.surveys.argument_checks import require_size
from flexbook.surveys.guarantees_by_setting import (
    BITES,
    CUT,
    FAILED,
    NONE,
    SETTINGS,
    STANDARD,
    TWO,
    UNJUDGED,
)
from flexbook.surveys.stored_results import FOLDER
from flexbook.surveys.theorem_parts import PARTS
from flexlib.errors import InputError, SolveError

STORED = FOLDER / "guarantees.csv"
STORED_SEEDS = range(1_000_000, 1_000_060)  # far from those that a chapter adds
LEVELS = ["setting", "repair"]

# By setting and design, the parts that the paper or a chapter proves.
PROVED = {
    ("the paper's", NONE): PARTS,
    ("the paper's", "value price"): PARTS,
    ("the paper's", "tapered"): PARTS,
    ("the paper's", STANDARD): ("i", "ii", "iii", "v"),
    ("the paper's", TWO): ("i", "ii", "iii", "iv"),
    ("false baseline", NONE): ("ii", "iii"),
    ("false baseline", "incremental bills"): ("i", "iii"),
    ("false baseline", TWO): ("ii", "iii"),
    ("forecast error", NONE): ("ii", "iii"),
    ("forecast error", "make loads whole"): ("iii", "iv"),
    ("forecast error", "never put off"): PARTS,
    ("ramp limits", NONE): ("i", "ii", "iii"),
    ("ramp limits", CUT): PARTS,
    ("ramp limits", TWO): ("i", "ii", "iii", "iv"),
    ("congestion", NONE): ("i", "iii"),
    ("congestion", CUT): ("i", "iii", "iv", "v"),
    ("congestion", "cut and rebate"): ("i", "ii", "iii", "v"),
    ("congestion", TWO): ("i", "iii", "iv"),
    ("storage", NONE): ("i", "ii", "iii"),
    ("storage", TWO): ("i", "ii", "iii", "iv"),
    ("all three at once", NONE): ("i", "iii"),
    ("all three at once", CUT): ("i", "iii", "iv", "v"),
    ("all three at once", STANDARD): ("i", "iii", "v"),
    ("all three at once", TWO): ("i", "iii", "iv"),
    ("commitment", NONE): ("i", "ii"),
    ("commitment", TWO): ("i", "ii", "iv"),
}


def search(setting: str, seeds: Iterable[int | None]) -> pd.DataFrame:
    """A row for each design of a setting. Each part's column has one of the trials' marks a seed.

    >>> search("forecast error", [None]).loc["forecast error", "iv"].to_dict()
    {'none': 'x', 'make loads whole': 'b', 'never put off': 'b'}
    """
    trials: dict[str, list[str]] = {design: [] for where, design in PROVED if where == setting}
    for seed in seeds:
        found: dict[str, str] = {}
        with suppress(InputError, SolveError):  # such a case is counted as not run
            found = dict(SETTINGS[setting](seed))
        for design, marks in trials.items():
            marks.append(found.get(design, len(PARTS) * UNJUDGED))
    rows = [["".join(part) for part in zip(*marks, strict=True)] for marks in trials.values()]
    return pd.DataFrame(rows, pd.MultiIndex.from_product([[setting], trials], names=LEVELS), PARTS)


def read_search() -> pd.DataFrame:
    """The stored ``search`` of every setting on ``STORED_SEEDS``."""
    return pd.read_csv(STORED, index_col=LEVELS)


def tally(marks: pd.DataFrame) -> pd.DataFrame:
    """All ``cases``, those ``not run`` or with ``no outcome``, and failures and bites by part."""
    first, second = (marks[part].str.count(UNJUDGED) for part in PARTS[:2])
    counts = {"cases": marks["i"].str.len(), "not run": first, "no outcome": second - first}
    for name, mark in {"{}": FAILED, "bites {}": BITES}.items():
        counts |= {name.format(p): marks[p].map(lambda row, m=mark: row.count(m)) for p in PARTS}
    return pd.DataFrame(counts)


def count_failures(markets: int) -> pd.DataFrame:
    """The ``tally`` of every setting, on one case by hand and on ``markets`` seeded ones."""
    require_size("markets", markets, whole=True)
    return tally(pd.concat(search(setting, [None, *range(markets)]) for setting in SETTINGS))


def in_words(counts: pd.DataFrame) -> pd.DataFrame:
    """Each count as a verdict. A failure is shown even where a proof says that there is none."""

    def word(row: tuple[str, str], part: str) -> str:
        if failures := counts[part][row]:
            return f"✗ {failures}"
        if row[1] == STANDARD and part in ("ii", "v"):  # loads pay the interim price
            return "by design"
        return f"{'proved' if part in PROVED[row] else 'not seen'} ({counts[f'bites {part}'][row]})"

    words = {f"({part})": [word(row, part) for row in counts.index] for part in PARTS}
    named = counts.rename({NONE: "the mechanism"}).rename_axis(["setting", "design"])
    return pd.DataFrame(words, named.index)
