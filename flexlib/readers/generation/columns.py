"""Choosing a table's columns of generation, storage and exports, and reading their numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from flexlib.errors import InputError
from flexlib.inputs.profiles import Array
from flexlib.readers.generation.roles import Column, classify
from flexlib.readers.generation.totals import find_totals
from flexlib.readers.tables.advice import flag, quoted
from flexlib.readers.tables.names import RESOURCES, key, names_a_fuel
from flexlib.readers.tables.numbers import is_number, is_text, parse_numbers
from flexlib.readers.tables.table import Table
from flexlib.readers.tables.units import is_scaled, symbol, unit_of, units_in


@dataclass(frozen=True)
class Meters:
    """The columns of a whole table that count, and what they read in each of its rows."""

    columns: list[Column]
    values: Array  # (rows, columns) in each column's own unit, as `parse_numbers` gives them
    texts: list[list[str]]  # each column's cells as they are written
    places: list[str]  # each row's name in a message
    taken_as: dict[str, str]  # what every column of the table was taken as, by its header
    notes: tuple[str, ...]


def read_meters(table: Table, times: set[int], roles: Mapping[int, str], delimiter: str) -> Meters:
    """Read the columns that hold no ``times``. ``roles`` are the user's, by column."""
    usual_unit = min(units_in(table.prose()), default="")
    roles = {**roles, **dict.fromkeys(times, "ignore")}
    candidates = _candidates(table, roles, usual_unit)
    _check_resources(candidates, table, times)
    _check_units(candidates, table)
    _check_repeats(candidates)

    columns = list(candidates.values())
    values, notes = parse_numbers([table.column(at) for at in candidates], delimiter)
    notes += _usual_unit_notes(columns, usual_unit, table)
    totals, total_notes = find_totals(columns, values)
    counted = [n not in totals for n in range(len(columns))]
    kept = {
        # A total whose parts are not given is generation like any other.
        at: replace(column, kind="generation") if column.kind == "total" else column
        for (at, column), counts in zip(candidates.items(), counted, strict=True)
        if counts
    }

    accounted = {*kept, *roles}
    if left_out := [name for at, name in enumerate(table.header) if name and at not in accounted]:
        notes.append(f"Not taken for generation: {', '.join(map(repr, left_out))}.")
    notes += [_unknown_note(column.header) for column in kept.values() if column.is_unknown]
    return Meters(
        columns=list(kept.values()),
        values=values[:, counted],
        texts=[table.column(at) for at in kept],
        places=table.places,
        taken_as=_taken_as(table, times, kept),
        notes=(*notes, *total_notes),
    )


def _candidates(table: Table, roles: Mapping[int, str], usual_unit: str) -> dict[int, Column]:
    """The columns that may count, by their place. Some may yet prove to be totals."""
    candidates = {}
    for at, column in enumerate(classify(table.header, roles, usual_unit)):
        label = table.label(at)
        cells = table.column(at)
        # A first column without a name numbers the rows.
        if not column.header and at > 0 and at not in roles and any(cells):
            raise InputError(
                f"{label} has readings but no name. "
                f"Add {flag(label)} or give its fuel, as in {flag(label, 'gas')}"
            )
        known = column.role_given or column.resource in RESOURCES
        if column.kind != "ignore" and (known or not is_text(cells)):
            candidates[at] = replace(column, header=label)
    return candidates


def _check_resources(columns: Mapping[int, Column], table: Table, times: set[int]) -> None:
    resources = {c.resource for c in columns.values() if c.kind in ("generation", "total")}
    if not resources:
        with_numbers = [
            at
            for at in range(len(table.header))
            if at not in times and any(map(is_number, table.column(at)))
        ]
        if with_numbers:
            example = flag(table.handle(with_numbers[-1]), "gas")
            advice = f"Give the fuel of each that is, as in {example}"
        else:
            advice = "None but the times holds a number."
        raise InputError(f"none of the columns is generation: {quoted(table.header)}. {advice}")
    if resources == {"renewables"}:
        raise InputError(
            "the file has renewables only, so it gives neither demand nor the other resources. "
            "From CAISO's Today's Outlook take the 'Supply trend' download "
            "(CAISO-supply-YYYYMMDD.csv), not 'Renewables trend'."
        )


def _check_units(columns: Mapping[int, Column], table: Table) -> None:
    prose = table.prose()
    # A footnote such as "Solar in kW" gives the unit of some columns only.
    of_one_fuel = names_a_fuel(table.footnotes) and units_in(table.footnotes) - {"mw"}
    in_doubt = len(units_in(prose)) > 1 or is_scaled(prose) or of_one_fuel
    for column in columns.values():
        header = column.header
        if column.unit_given:
            continue
        if is_scaled(header):
            raise InputError(
                f"{header!r} is in a unit that is not known. Give kW, MW or GW with its role. "
                f"If it is in GW, add {flag(header, f'{column.role} GW')}"
            )
        if in_doubt and not unit_of(header):
            raise InputError(
                f"{header!r} names no unit, and the title, footnotes or column of units leave it "
                "in doubt. Give kW, MW or GW with its role. "
                f"If it is in MW, add {flag(header, f'{column.role} MW')}"
            )


def _check_repeats(columns: Mapping[int, Column]) -> None:
    """Refuse two columns whose names differ in nothing that counts, unless one has a role."""
    seen: dict[tuple[str, str], Column] = {}
    for at, column in columns.items():
        identity = column.kind, key(column.header)
        first = seen.get(identity)
        if first and not first.role_given and not column.role_given:
            label = f"column {at + 1}" if first.header == column.header else column.header
            raise InputError(
                f"the column {column.header!r} comes twice, the first time as {first.header!r}. "
                f"Add {flag(label)} or to count both, {flag(label, column.role)}"
            )
        seen[identity] = column


def _usual_unit_notes(columns: list[Column], usual_unit: str, table: Table) -> list[str]:
    if usual_unit in ("", "mw") or all(c.unit_given or unit_of(c.header) for c in columns):
        return []
    where = "the title" if units_in(table.title) else "a footnote or the column of units"
    return [f"Columns that name no unit are in {symbol(usual_unit)}, as {where} says."]


def _unknown_note(header: str) -> str:
    return (
        f"{header!r} is taken as a resource of its own, since the name is not known. "
        f"Add {flag(header)} to leave it out, or give its fuel, as {flag(header, 'gas')} would."
    )


def _taken_as(table: Table, times: set[int], kept: Mapping[int, Column]) -> dict[str, str]:
    taken_as = {}
    for at in range(len(table.header)):
        taken_as[table.label(at)] = "time" if at in times else "ignore"
    for column in kept.values():
        taken_as[column.header] = column.resource if column.kind == "generation" else column.kind
    return taken_as
