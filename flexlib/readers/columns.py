"""Choosing the columns that are generation, so that no energy is counted twice."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from flexlib.errors import InputError
from flexlib.readers.layout import Table
from flexlib.readers.names import (
    Column,
    bare,
    classify,
    names_a_fuel,
    resource_name,
    resource_order,
    unbracketed,
    words,
)
from flexlib.readers.numbers import BLANKS, is_number, parse_numbers
from flexlib.readers.units import is_scaled, unit_of, units_in


def read_columns(
    table: Table, time_columns: set[int], delimiter: str
) -> tuple[list[Column], list[list[str]], NDArray[np.float64], list[str]]:
    """The columns of generation, storage and exports: what they are, text, values and notes."""
    others = [at for at in range(len(table.header)) if at not in time_columns]
    columns, texts, ignored = [], [], []
    unit = min(units_in(table.prose()), default="")
    named = classify([table.header[at] for at in others], unit)
    for at, column in zip(others, named, strict=True):
        cells = table.column(at)
        if not column.header:
            if at and any(cells):  # the first may be a row number
                raise InputError(f"column {at + 1} has readings but no name.")
        elif column.kind == "ignored" or not column.known and _is_text(cells):
            ignored.append(column.header)
        else:
            columns.append(column)
            texts.append(cells)
    _check_names(columns, table)
    _check_units(columns, table)
    values, notes = parse_numbers(texts, delimiter)
    if unit not in ("", "mw") and not all(unit_of(column.header) for column in columns):
        spelled = unit.upper().replace("H", "h").replace("K", "k")
        where = "the title" if units_in(table.title) else "a footnote or the column of units"
        notes.append(f"Columns that name no unit are in {spelled}, as {where} says.")

    totals = _totals(columns, values)
    ignored += [columns[at].header for at in totals]
    if ignored:
        notes.append(f"Not taken for generation: {', '.join(map(repr, ignored))}.")
    if unknown := [c for at, c in enumerate(columns) if _is_unknown(c) and at not in totals]:
        names = ", ".join(repr(column.header) for column in unknown)
        notes.append(
            f"Taken as resources of their own, since the names are not known: {names}. Delete any "
            "that is not generation. To pool one with a known resource, name it as in "
            "'Solar (north farm)'."
        )
    kept = [at for at in range(len(columns)) if at not in totals]
    columns = [replace(c, kind="generation") if c.kind == "total" else c for c in columns]
    notes += _pooled([columns[at] for at in kept])
    return [columns[at] for at in kept], [texts[at] for at in kept], values[:, kept], notes


def _pooled(columns: list[Column]) -> list[str]:
    """A note of the columns that are added up although only their brackets tell them apart."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for column in columns:
        if column.kind == "generation":
            key = column.resource, *bare(unbracketed(column.header))
            alike.setdefault(key, []).append(repr(column.header))
    sums = "; ".join(" + ".join(names) for names in alike.values() if len(names) > 1)
    return [f"Added up: {sums}. Delete any that is not output of its own."] if sums else []


def _check_units(columns: list[Column], table: Table) -> None:
    prose = table.prose()
    partial = names_a_fuel(table.footnotes) and units_in(table.footnotes) - {"mw"}  # "Solar in kW"
    unclear = len(units_in(prose)) > 1 or is_scaled(prose) or partial
    for header in (column.header for column in columns):
        if is_scaled(header):
            raise InputError(f"{header!r} is in a unit that is not known. Give it in kW, MW or GW.")
        if unclear and not unit_of(header):
            raise InputError(
                f"{header!r} names no unit, and the title, footnotes or column of units leave "
                "it in doubt. Put kW, MW or GW in each column's header."
            )


def _is_unknown(column: Column) -> bool:
    return column.kind == "generation" and not column.known


def _is_text(cells: list[str]) -> bool:
    filled = {cell for cell in cells if cell.lower() not in BLANKS}
    return bool(filled) and not any(map(is_number, filled))


def _check_names(columns: list[Column], table: Table) -> None:
    resources = {column.resource for column in columns if column.kind in ("generation", "total")}
    for at in range(len(table.header)):
        fuels = {cell for cell in table.column(at)[:5000] if cell and not is_number(cell)}
        if len(fuels) < 100 and len({resource_name(f) for f in fuels} & {*resource_order()}) > 1:
            raise InputError(
                f"the column {table.header[at]!r} lists the resources, one to a row. Pivot the "
                "table, so that each resource has a column of its own."
            )
    if not resources:
        raise InputError(
            f"none of the columns is generation: {', '.join(map(repr, table.header[:20]))}. "
            "Give each resource a column of its own, in MW."
        )
    if resources == {"renewables"}:
        raise InputError(
            "the file has renewables only, so it gives neither demand nor the other resources. "
            "From CAISO's Today's Outlook take the 'Supply trend' download "
            "(CAISO-supply-YYYYMMDD.csv), not 'Renewables trend'."
        )
    seen: dict[tuple[str, str], str] = {}
    for column in columns:
        if (key := (column.kind, "".join(bare(column.header)))) in seen:
            raise InputError(
                f"the column {column.header!r} comes twice, the first time as {seen[key]!r}. "
                "Delete or rename one."
            )
        seen[key] = column.header


def _totals(columns: list[Column], values: NDArray[np.float64]) -> list[int]:
    """Columns that are named as a total of others in the file, or that add up to one."""
    power = np.where(np.isfinite(values), values, 0) * [column.to_mega for column in columns]

    def is_sum(at: int, parts: list[int]) -> bool:
        miss = np.abs(power[:, at] - power[:, parts].sum(axis=1)).sum()
        return bool(miss < 0.005 * np.abs(power[:, at]).sum())

    producing = [at for at, column in enumerate(columns) if column.kind == "generation"]
    totals = []
    for at, column in enumerate(columns):
        rest = [n for n in producing if n != at and n not in totals]
        parts = [n for n in rest if columns[n].resource == column.resource]
        gross = [n for n in parts if not columns[n].net]
        if column.kind == "total" and parts or column.net and gross:
            totals.append(at)
        elif column.kind != "generation":
            continue
        elif column.all_renewables and parts:
            hydro = [n for n in rest if columns[n].resource == "large hydro"]
            if not is_sum(at, parts) and not is_sum(at, parts + hydro):
                raise InputError(
                    f"{column.header!r} may or may not include {columns[parts[0]].header!r}. "
                    "Delete the total or its parts, or rename it 'Other renewables'."
                )
            totals.append(at)
        else:
            # A name that is not known, or "Gas" beside "Gas (CCGT)" and "Gas (OCGT)".
            narrower = [n for n in parts if _name_length(columns[n]) > _name_length(column)]
            pieces = narrower if column.known else rest
            subtotal = not column.known and _is_subtotal(power[:, at], power[:, rest])
            if subtotal or len(pieces) > 1 and is_sum(at, pieces):
                totals.append(at)
    return totals


def _is_subtotal(series: NDArray[np.float64], others: NDArray[np.float64]) -> bool:
    """Whether a column such as "Fossil" is the sum of some others, in its swings too."""
    if others.shape[1] > min(50, len(series) / 2) or np.abs(others).max(initial=0) > 1e15:
        return False
    some = slice(None, None, len(series) // 1000 + 1)
    parts = np.linalg.lstsq(others[some], series[some])[0] > 0.5
    miss = np.abs(series - others[:, parts].sum(axis=1)).sum()
    close = min(0.005 * np.abs(series).sum(), 0.05 * np.abs(series - series.mean()).sum())
    return bool(parts.sum() > 1 and miss < close)


def _name_length(column: Column) -> int:
    return len(words(column.header))
