"""Finding the columns that are totals of others, so that no energy is counted twice."""

from collections.abc import Iterator
from itertools import combinations, compress

import numpy as np

from flexlib.errors import InputError
from flexlib.inputs.profiles import Array
from flexlib.readers.generation.roles import Column
from flexlib.readers.tables.advice import flag, flags, quoted
from flexlib.readers.tables.names import RESOURCES, bare, key, stem
from flexlib.readers.vocabulary import LISTS, parted

# For each family, the keys of its whole and those of all its members: "gas" and "gas", "ccgt", ...
_FAMILIES = [
    (set(map(key, family["whole"])), set(map(key, family["whole"] + family["parts"])))
    for family in LISTS["families"]
    if family["parts"]
]
# Names that stand for all of a resource, as "renewables" does.
_WHOLE_RESOURCES = {
    key(name) for family in LISTS["families"] if not family["parts"] for name in family["whole"]
}
# How far a total may be from the sum of its parts, which are rounded one by one.
_ROUNDING = 0.02
# The same where the names do not suggest a total, so that the numbers alone must show it.
_STRICT_ROUNDING = 0.005


def find_totals(columns: list[Column], values: Array) -> tuple[list[int], list[str]]:
    """The totals, and a note for each column that is named like one but is added to its parts."""
    power = np.where(np.isfinite(values), values, 0) * [column.to_mega for column in columns]
    totals: list[int] = []
    notes = []
    # Narrow names first, so that a wider total is compared with parts that are counted once.
    for at in sorted(range(len(columns)), key=lambda n: _breadth(columns[n])):
        column = columns[at]
        if column.role_given or column.kind not in ("generation", "total"):
            continue
        others = {n: other for n, other in enumerate(columns) if n != at and n not in totals}
        parts = [n for n, other in others.items() if _is_part(other, column)]
        readings = power[np.isfinite(values[:, at])]
        whole = readings[:, at]

        by_name = _is_total_by_name(column, [columns[n] for n in parts])
        if by_name or _is_total_by_numbers(column, whole, readings, others, parts):
            totals.append(at)
        elif whole.any():
            running = [n for n in parts if readings[:, n].any()]
            if names := [columns[n].header for n in running if not columns[n].role_given]:
                _check_apart(column, whole, readings[:, running], names)
                notes.append(f"Added up: {' + '.join(map(repr, [column.header, *names]))}.")
    return totals, notes


def _breadth(column: Column) -> tuple[bool, bool, bool]:
    """A key that sorts plain names first, then "Total gas", "Renewables" and unknown names."""
    unknown = column.resource not in RESOURCES
    return unknown, key(column.name) in _WHOLE_RESOURCES, column.kind == "total"


def _is_total_by_name(column: Column, parts: list[Column]) -> bool:
    return bool(parts) and (column.kind == "total" or _is_net_of(column, parts[0]))


def _is_total_by_numbers(
    column: Column, whole: Array, power: Array, others: dict[int, Column], parts: list[int]
) -> bool:
    if column.resource in RESOURCES:
        kin = [n for n, other in others.items() if n not in parts and _is_kin(other, column)]
        return _is_sum(whole, power, parts, kin)
    # An unknown name, such as "Everything" or "Fossil", may be the sum of all or of any.
    generation = [n for n, other in others.items() if other.kind == "generation"]
    if len(generation) > 1 and _adds_up(whole, power[:, generation], _STRICT_ROUNDING):
        return True
    return _is_sum(whole, power, [], generation)


def _check_apart(column: Column, whole: Array, parts: Array, names: list[str]) -> None:
    """Refuse a column that is not the sum of its ``parts``, unless it clearly leaves them out."""
    if key(column.name) in _WHOLE_RESOURCES or not _stands_apart(whole, parts):
        header = column.header
        raise InputError(
            f"{header!r} may or may not include {quoted(names)}. "
            f"To count all, add {flag(header, column.resource)} "
            f"or for the parts alone, {flag(header)} or for the total alone, {flags(names)}"
        )


def _is_part(part: Column, whole: Column) -> bool:
    """Whether by their names ``whole`` includes ``part``, as "Gas" does "CCGT" and "Gas (east)"."""
    if part.kind != "generation" or part.resource != whole.resource:
        return False
    whole_key = key(whole.name)
    part_key = stem(part.name)
    if whole.left_out:
        # "Gas excl. CCGT" includes neither "CCGT" nor the plain "Gas".
        not_included = set(bare(parted(whole.left_out))) - set(bare(whole.name))
        if whole_key == part_key or not not_included.isdisjoint(bare(parted(part.header))):
            return False
    if whole_key in _WHOLE_RESOURCES or whole_key == part_key or _is_net_of(whole, part):
        return True
    return any(whole_key in wholes and part_key in members for wholes, members in _FAMILIES)


def _is_net_of(whole: Column, part: Column) -> bool:
    return _is_net_imports(whole) and not _is_net_imports(part)


def _is_net_imports(column: Column) -> bool:
    return column.resource == "imports" and key(column.name).startswith("net")


def _is_kin(other: Column, whole: Column) -> bool:
    """What only some publishers include: pumped storage in hydro, hydro in renewables."""
    if key(whole.name) in _WHOLE_RESOURCES:
        return other.resource in ("large hydro", "waste") or other.resource not in RESOURCES
    pumped = whole.resource == "large hydro" and other.kind == "storage"
    unknown = other.kind == "generation" and other.resource not in RESOURCES
    longer_name = set(bare(whole.name)) < set(bare(other.name))
    return pumped or unknown or longer_name


def _is_sum(whole: Array, power: Array, parts: list[int], kin: list[int]) -> bool:
    """Whether a column is the sum of its parts, or of another choice among them and its kin."""
    for choice in _choices(whole, power, parts, kin):
        pieces = power[:, list(choice)]
        has_all_parts = bool(parts) and choice.issuperset(parts)
        tolerance = _ROUNDING if has_all_parts else _STRICT_ROUNDING
        if not choice or not _adds_up(whole, pieces, tolerance):
            continue
        # Steady columns may add up by chance, so the names or the swings must bear the sum out.
        # One column that equals another needs both.
        evidence = has_all_parts, _follows_swings(whole, pieces)
        if any(evidence) if len(choice) > 1 else all(evidence):
            return True
    return False


def _choices(whole: Array, power: Array, parts: list[int], kin: list[int]) -> Iterator[set[int]]:
    """Sets of columns that may add up to ``whole``. There are too many to try them all."""
    pool = [*parts, *kin]
    # The parts, with up to two columns put in or left out.
    for count in range(3):
        for changes in combinations(pool[:12], count):
            yield set(parts).symmetric_difference(changes)
    # The columns that weigh most in a least-squares fit, on up to a thousand rows.
    if 1 < len(pool) <= min(50, len(whole) / 2) and np.abs(power).max() < 1e15:
        stride = len(whole) // 1000 + 1
        weights = np.linalg.lstsq(power[::stride, pool], whole[::stride])[0]
        yield set(compress(pool, weights > 0.5))


def _miss(whole: Array, parts: Array) -> float:
    return float(np.abs(whole - parts.sum(axis=1)).sum())


def _adds_up(whole: Array, parts: Array, tolerance: float) -> bool:
    return bool(_miss(whole, parts) < tolerance * np.abs(whole).sum())


def _follows_swings(whole: Array, parts: Array) -> bool:
    return bool(_miss(whole, parts) < 0.05 * np.abs(whole - whole.mean()).sum())


def _stands_apart(whole: Array, parts: Array) -> bool:
    """Whether a column can be no total: it is often well below one part, and seldom their sum."""
    well_below = whole < parts.max(axis=1) - 0.2 * parts.max()
    near_the_sum = np.abs(whole - parts.sum(axis=1)) < 0.1 * whole
    return bool(well_below.mean() > 0.1 and near_the_sum.sum() < 0.5 * (whole > 0).sum())
