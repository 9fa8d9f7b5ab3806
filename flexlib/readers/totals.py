"""Finding the columns that are totals of others, so that no energy is counted twice."""

from itertools import combinations, compress

import numpy as np

from flexlib.profiles import Array
from flexlib.readers.names import RESOURCES, Column, bare, key, stem
from flexlib.readers.vocabulary import LISTS, refusal

_FAMILIES = [
    (set(map(key, family["whole"])), set(map(key, family["whole"] + family["parts"])))
    for family in LISTS["families"]
    if family["parts"]
]
_ALL = {key(name) for f in LISTS["families"] if not f["parts"] for name in f["whole"]}
# How far a total may be from the sum of its parts, which are rounded one by one.
_ROUNDING = 0.02


def find_totals(columns: list[Column], values: Array) -> tuple[list[int], list[str]]:
    """The totals, and a note for each column that is named like one but is added to its parts."""
    power = np.where(np.isfinite(values), values, 0) * [column.to_mega for column in columns]
    totals: list[int] = []
    notes = []
    # Narrow names first, so that a wider total is compared with parts that are counted once.
    width = [(c.resource not in RESOURCES, key(c.name) in _ALL, c.kind == "total") for c in columns]
    for at in sorted(range(len(columns)), key=lambda n: width[n]):
        column = columns[at]
        if column.told or column.kind not in ("generation", "total"):
            continue
        others = [n for n in range(len(columns)) if n != at and n not in totals]
        rest = [n for n in others if columns[n].kind == "generation"]
        parts = [n for n in rest if _is_part(columns[n], column)]
        known = power[np.isfinite(values[:, at])]
        whole, doubtful = known[:, at], [n for n in parts if known[:, n].any()]
        names = [columns[n].header for n in doubtful if not columns[n].told]
        if column.resource in RESOURCES:
            kin = [n for n in others if n not in parts and _is_kin(columns[n], column)]
            is_total = _is_sum(whole, known, parts, kin)
        else:  # such as "Fossil" or "Everything"
            is_total = len(rest) > 1 and _adds_up(whole, known[:, rest], 0.005)
            is_total = is_total or _is_sum(whole, known, [], rest)
        if is_total or parts and (column.kind == "total" or _is_net(column, columns[parts[0]])):
            totals.append(at)
        elif names and whole.any():
            if key(column.name) in _ALL or not _stands_apart(whole, known[:, doubtful]):
                raise refusal("maybe_total", column=column, parts=names)
            notes.append(f"Added up: {' + '.join(map(repr, [column.header, *names]))}.")
    return totals, notes


def _is_part(part: Column, whole: Column) -> bool:
    """Whether by their names ``whole`` includes ``part``, as "Gas" does "CCGT" and "Gas (east)"."""
    name = key(whole.name)
    named = any(name in wholes and stem(part.name) in members for wholes, members in _FAMILIES)
    wider = name in _ALL or name == stem(part.name) or _is_net(whole, part)
    return part.resource == whole.resource and (named or wider)


def _is_net(whole: Column, part: Column) -> bool:
    net = [c.resource == "imports" and key(c.name).startswith("net") for c in (whole, part)]
    return net == [True, False]


def _is_kin(other: Column, whole: Column) -> bool:
    """What only some publishers include: pumped storage in hydro, hydro in renewables."""
    if key(whole.name) in _ALL:
        return other.resource in ("large hydro", "waste") or other.resource not in RESOURCES
    pumped = whole.resource == "large hydro" and other.kind == "storage"
    unknown = other.kind == "generation" and other.resource not in RESOURCES
    return pumped or unknown or set(bare(whole.name)) < set(bare(other.name))


def _is_sum(whole: Array, power: Array, parts: list[int], kin: list[int]) -> bool:
    """Whether a column is the sum of its parts, or of another choice among them and its kin."""
    pool, some = [*parts, *kin], slice(None, None, len(whole) // 1000 + 1)
    choices = [{*parts} ^ {*more} for count in range(3) for more in combinations(pool[:12], count)]
    if 1 < len(pool) <= min(50, len(whole) / 2) and np.abs(power).max() < 1e15:
        weights = np.linalg.lstsq(power[some, pool], whole[some])[0]
        choices.append(set(compress(pool, weights > 0.5)))
    for choice in filter(None, choices):
        pieces, named = power[:, list(choice)], bool(parts) and choice >= {*parts}
        if _adds_up(whole, pieces, _ROUNDING if named else 0.005):
            # Steady columns may add up by chance, so a sum must follow the swings too.
            miss = np.abs(whole - pieces.sum(axis=1)).sum()
            swings = miss < 0.05 * np.abs(whole - whole.mean()).sum()
            if (named or swings) if len(choice) > 1 else (named and swings):
                return True
    return False


def _adds_up(whole: Array, parts: Array, tolerance: float) -> bool:
    return bool(np.abs(whole - parts.sum(axis=1)).sum() < tolerance * np.abs(whole).sum())


def _stands_apart(whole: Array, parts: Array) -> bool:
    """Whether a column can be no total: it is often well below one part, and seldom their sum."""
    below = whole < parts.max(axis=1) - 0.2 * parts.max()
    equal = np.abs(whole - parts.sum(axis=1)) < 0.1 * whole
    return bool(below.mean() > 0.1 and equal.sum() < 0.5 * (whole > 0).sum())
