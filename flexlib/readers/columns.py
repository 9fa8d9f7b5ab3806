"""Choosing the columns that are generation, and no totals of others, and reading their numbers."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations, compress

import numpy as np

from flexlib.profiles import Array
from flexlib.readers.layout import Table
from flexlib.readers.names import RESOURCES, Column, bare, classify, key, names_a_fuel, stem
from flexlib.readers.numbers import is_text, parse_numbers
from flexlib.readers.units import has_unit, unit_of, units_in
from flexlib.readers.vocabulary import LISTS, message, refusal

_FAMILIES = [
    (set(map(key, family["whole"])), set(map(key, family["whole"] + family["parts"])))
    for family in LISTS["families"]
    if family["parts"]
]
_ALL = {key(name) for f in LISTS["families"] if not f["parts"] for name in f["whole"]}
# How far a total may be from the sum of its parts, which are rounded one by one.
_ROUNDING = 0.02


class Columns:
    """The columns of generation, storage and exports, and what every column was taken as."""

    def __init__(self, table: Table, times: set[int], roles: Mapping[int, str], mark: str) -> None:
        """Read the columns that hold no ``times``. ``mark`` is the file's separator."""
        unit = min(units_in(table.prose()), default="")
        labels = [header or f"column {at + 1}" for at, header in enumerate(table.header)]
        read: dict[int, Column] = {}
        roles = {**roles, **dict.fromkeys(times, "ignore")}
        for at, column in enumerate(classify(table.header, roles, unit)):
            cells = table.column(at)
            if not column.header and at not in roles and at and any(cells):  # the first counts rows
                raise refusal("no_name", column=labels[at])
            named = column.told or column.resource in RESOURCES
            if column.kind != "ignore" and (named or not is_text(cells)):
                read[at] = replace(column, header=labels[at])
        _check(read, table)
        values, notes = parse_numbers([table.column(at) for at in read], mark)
        if unit not in ("", "mw") and not all(unit_of(c.header + c.name) for c in read.values()):
            spelled = unit.upper().replace("H", "h").replace("K", "k")
            where = "the title" if units_in(table.title) else "a footnote or the column of units"
            notes.append(f"Columns that name no unit are in {spelled}, as {where} says.")

        totals, added = find_totals(list(read.values()), values)
        counted = [n for n in range(len(read)) if n not in totals]
        kept = {at: read[at] for n, at in enumerate(read) if n in counted}
        kept |= {at: replace(c, kind="generation") for at, c in kept.items() if c.kind == "total"}
        taken = {labels[at]: "time" if at in times else "ignore" for at in range(len(labels))}
        taken |= {c.header: c.resource if c.kind == "generation" else c.kind for c in kept.values()}
        if left := [h for at, h in enumerate(table.header) if h and at not in {*kept, *roles}]:
            notes.append(f"Not taken for generation: {', '.join(map(repr, left))}.")
        self.kept, self.taken, self.places = list(kept.values()), taken, table.places
        self.texts, self.values = [table.column(at) for at in kept], values[:, counted]
        unknown = [c for c in self.kept if c.kind == "generation" and c.resource not in RESOURCES]
        notes += [message("unknown_name", column=c.header) for c in unknown if not c.told]
        self.notes = notes + added


def _check(columns: Mapping[int, Column], table: Table) -> None:
    resources = {c.resource for c in columns.values() if c.kind in ("generation", "total")}
    if not resources:
        raise refusal("no_generation", columns=table.header, last=table.header[-1])
    if resources == {"renewables"}:
        raise refusal("renewables_only")
    prose = table.prose()
    partial = names_a_fuel(table.footnotes) and units_in(table.footnotes) - {"mw"}  # "Solar in kW"
    unclear = len(units_in(prose)) > 1 or has_unit(prose, "scaled") or partial
    seen: dict[tuple[str, str], str] = {}
    for at, column in columns.items():
        header, settled = column.header, column.told and unit_of(column.name)
        if not settled and (
            (scaled := has_unit(header, "scaled")) or unclear and not unit_of(header)
        ):
            raise refusal("unknown_unit" if scaled else "no_unit", column=column)
        if not column.told and (first := seen.get((column.kind, key(header)))):
            label = f"column {at + 1}" if first == header else header
            raise refusal("column_twice", column=column, first=first, label=label)
        seen[column.kind, key(header)] = "" if column.told else header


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
