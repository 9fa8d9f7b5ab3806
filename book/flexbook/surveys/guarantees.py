"""The table of guarantees: Theorem 4.3, part by part, for each design in each setting.

The long search is stored in ``data/results/guarantees.csv``, with a row for each market and design.
``python -m tools.guarantees`` rebuilds it.
"""

from collections.abc import Iterable
from contextlib import suppress

import pandas as pd

from flexbook.surveys.guarantees_by_setting import CUT, NONE, SETTINGS, STANDARD, TWO
from flexbook.surveys.judgement import FAILS, HOLDS, NO_OUTCOME, NOT_RUN, Judgement
from flexbook.surveys.stored_results import FOLDER
from flexbook.surveys.theorem_parts import PARTS
from flexlib.errors import InputError, SolveError

STORED = FOLDER / "guarantees.csv"
STORED_SEEDS = range(1_000_000, 1_000_060)  # far from those that a chapter adds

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


def search(
    setting: str, seeds: Iterable[int | None], designs: Iterable[str] | None = None
) -> pd.DataFrame:
    """A record for each seed and design: its ``status``, and a verdict on each part.

    >>> search("forecast error", [None])["iv"].tolist()
    ['fails', 'holds', 'holds']
    """
    names = [design for where, design in PROVED if where == setting] if designs is None else designs
    records = []
    for seed in seeds:
        found: dict[str, Judgement] = {}
        with suppress(InputError, SolveError):  # such a case is counted as not run
            found = dict(SETTINGS[setting](seed))
        for design in names:
            judgement = found.get(design, Judgement(status=NOT_RUN))
            records.append(
                {"setting": setting, "design": design, "seed": seed} | judgement.record()
            )
    return pd.DataFrame(records)


def read_search() -> pd.DataFrame:
    """The stored ``search`` of every setting on ``STORED_SEEDS``."""
    return pd.read_csv(STORED)


def tally(records: pd.DataFrame) -> pd.DataFrame:
    """By setting and design, the markets in which each part failed, or was at stake and held."""
    counts = {
        "cases": 1,
        NOT_RUN: records["status"] == NOT_RUN,
        NO_OUTCOME: records["status"] == NO_OUTCOME,
        **{part: records[part] == FAILS for part in PARTS},
        **{f"{part} held": records[part] == HOLDS for part in PARTS},
    }
    rows = ["setting", "design"]
    return records[rows].assign(**counts).groupby(rows, sort=False).sum()
