"""Choosing the columns that are generation, and reading their numbers."""

from collections.abc import Mapping
from dataclasses import replace

from flexlib.readers.layout import Table
from flexlib.readers.names import RESOURCES, Column, classify, key, names_a_fuel
from flexlib.readers.numbers import is_text, parse_numbers
from flexlib.readers.totals import find_totals
from flexlib.readers.units import has_unit, unit_of, units_in
from flexlib.readers.vocabulary import message, refusal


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
