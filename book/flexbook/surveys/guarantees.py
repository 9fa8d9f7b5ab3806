"""The search behind the table of guarantees: each design in each setting, on seeded markets.

The long search is stored in ``data/results/guarantees.csv``, with a row for each market and design.
``python -m tools.guarantees`` rebuilds it.
"""

from collections.abc import Iterable, Mapping

import pandas as pd

from flexbook.surveys.argument_checks import require_size
from flexbook.surveys.guarantees_by_setting import SETTINGS, Setting
from flexbook.surveys.judgement import (
    FAILS,
    FREE_RIDE,
    GUARANTEES,
    HOLDS,
    NO_OUTCOME,
    NOT_RUN,
    Judgement,
)
from flexbook.surveys.stored_results import FOLDER
from flexbook.surveys.theorem_parts import PARTS
from flexlib import InputError, SolveError
from flexlib.designs.catalogue import AnyDesign, look_up
from flexlib.designs.design import Design

STORED = FOLDER / "guarantees.csv"
STORED_SEEDS = range(1_000_000, 1_000_060)  # far from those that a chapter adds

_ALL = (*PARTS, FREE_RIDE)
_BUT_V = ("i", "ii", "iii", "iv", FREE_RIDE)
_WITH_LINES = ("i", "iii", "iv", FREE_RIDE)
# The table's rows: by setting and design, the guarantees that the paper or a chapter proves.
PROVED = {
    ("the paper's", "paper"): _ALL,
    ("the paper's", "value price"): _ALL,
    ("the paper's", "tapered"): _ALL,
    ("the paper's", "standard"): ("i", "ii", "iii", "v"),
    ("the paper's", "two-settlement"): _BUT_V,
    ("the paper's", "rounds"): ("i", "ii", "iii", "iv"),
    ("the paper's", "one-price"): _BUT_V,
    ("the paper's", "step-cap"): _ALL,
    ("false baseline", "paper"): ("ii", "iii"),
    ("false baseline", "incremental bills"): ("i", "iii"),
    ("false baseline", "two-settlement"): ("ii", "iii"),
    ("false baseline", "rounds"): ("ii", "iii"),
    ("false baseline", "one-price"): ("ii", "iii"),
    ("false baseline", "step-cap"): ("ii", "iii"),
    ("forecast error", "paper"): ("ii", "iii", FREE_RIDE),
    ("forecast error", "make loads whole"): ("iii", "iv", FREE_RIDE),
    ("forecast error", "never put off"): _ALL,
    ("ramp limits", "paper"): ("i", "ii", "iii", FREE_RIDE),
    ("ramp limits", "cut the shift"): _ALL,
    ("ramp limits", "two-settlement"): _BUT_V,
    ("ramp limits", "rounds"): ("i", "ii", "iii", "iv"),
    ("ramp limits", "one-price"): _BUT_V,
    ("congestion", "paper"): ("i", "iii", FREE_RIDE),
    ("congestion", "cut the shift"): ("i", "iii", "iv", "v", FREE_RIDE),
    ("congestion", "cut and rebate"): ("i", "ii", "iii", "v"),
    ("congestion", "two-settlement"): _WITH_LINES,
    ("congestion", "rounds"): ("i", "iii", "iv"),
    ("congestion", "one-price"): _WITH_LINES,
    ("storage", "paper"): ("i", "ii", "iii", FREE_RIDE),
    ("storage", "two-settlement"): _BUT_V,
    ("storage", "rounds"): ("i", "ii", "iii", "iv"),
    ("storage", "one-price"): _BUT_V,
    ("all three at once", "paper"): ("i", "iii", FREE_RIDE),
    ("all three at once", "cut the shift"): ("i", "iii", "iv", "v", FREE_RIDE),
    ("all three at once", "standard"): ("i", "iii", "v"),
    ("all three at once", "two-settlement"): _WITH_LINES,
    ("all three at once", "rounds"): ("i", "iii", "iv"),
    ("all three at once", "one-price"): _WITH_LINES,
    ("commitment", "paper"): ("i", "ii", FREE_RIDE),
    ("commitment", "two-settlement"): ("i", "ii", "iv", FREE_RIDE),
    ("commitment", "rounds"): ("i", "ii", "iv"),
    ("commitment", "one-price"): ("i", "ii", "iv", FREE_RIDE),
}

Designs = Iterable[AnyDesign] | Mapping[str, AnyDesign] | None


def search(setting: str, seeds: Iterable[int | None], designs: Designs = None) -> pd.DataFrame:
    """A record for each seed and design: its ``status``, and a verdict on each guarantee.

    ``designs`` are as for ``flexlib.compare``, and may also name the setting's repairs. By default
    they are the table's. Where one cannot run, its status is ``"not run"``, with the ``reason``.

    >>> def old_bills(operator):
    ...     return operator.settle(operator.dispatch(), bills=operator.baseline.bills)
    >>> search("congestion", [None], ["paper", old_bills])[["design", "ii", "iv"]]
          design     ii     iv
    0      paper  fails  fails
    1  old_bills  fails  holds
    """
    if setting not in SETTINGS:
        raise InputError(
            f"setting must be one of {', '.join(map(repr, SETTINGS))}, not {setting!r}"
        )
    chosen, records = _by_name(setting, designs), []
    for seed in seeds:
        case = SETTINGS[setting](seed)
        for name, design in chosen.items():
            records.append({"setting": setting, "design": name, "seed": seed} | _try(case, design))
    return pd.DataFrame(records, columns=["setting", "design", "seed", "status", *_ALL, "reason"])


def search_all(markets: int) -> pd.DataFrame:
    """The ``search`` of every setting, on one case by hand and on ``markets`` seeded ones."""
    require_size("markets", markets, whole=True)
    found = [search(setting, [None, *range(markets)]) for setting in SETTINGS]
    return pd.concat(found, ignore_index=True)


def read_search() -> pd.DataFrame:
    """The stored ``search`` of every setting on ``STORED_SEEDS``."""
    return pd.read_csv(STORED, dtype={"reason": str})


def tally(*searches: pd.DataFrame) -> pd.DataFrame:
    """By setting and design, how often each guarantee failed, and was at stake and ``held``."""
    records = pd.concat(searches, ignore_index=True)
    counts = {
        "cases": 1,
        NOT_RUN: records["status"] == NOT_RUN,
        NO_OUTCOME: records["status"] == NO_OUTCOME,
        **{part: records[part] == FAILS for part in GUARANTEES},
        **{f"{part} held": records[part] == HOLDS for part in GUARANTEES},
    }
    rows = ["setting", "design"]
    return records[rows].assign(**counts).groupby(rows, sort=False).sum()


def _by_name(setting: str, designs: Designs) -> dict[str, Design | str]:
    """Each design, or the name of one of the setting's repairs."""
    if designs is None:
        designs = [design for where, design in PROVED if where == setting]
    elif isinstance(designs, str) or not isinstance(designs, Iterable):
        designs = [designs]
    repairs = SETTINGS[setting](None).repairs

    def found(given: AnyDesign) -> Design | str:
        return given if isinstance(given, str) and given in repairs else look_up(given)

    if isinstance(designs, Mapping):
        return {name: found(given) for name, given in designs.items()}
    chosen: dict[str, Design | str] = {}
    for design in map(found, designs):
        name = design if isinstance(design, str) else design.name
        if name in chosen:
            raise InputError(f"two designs are named {name!r}: give a dict that names each")
        chosen[name] = design
    return chosen


def _try(case: Setting, design: Design | str) -> dict[str, str | None]:
    try:
        judgement = case.repairs[design]() if isinstance(design, str) else case.judge(design)
    except (InputError, SolveError) as error:
        return Judgement(status=NOT_RUN).record() | {"reason": str(error)}
    return judgement.record()
