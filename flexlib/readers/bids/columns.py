"""The header of a table of bids: which field each column gives, and in what unit."""

import difflib
from typing import NamedTuple

from flexlib.errors import InputError
from flexlib.readers.tables.advice import quoted
from flexlib.readers.tables.names import unbracketed
from flexlib.readers.tables.table import Table
from flexlib.readers.tables.units import (
    is_scaled,
    is_scaled_money,
    may_be_dollars_per_mwh,
    may_be_mw,
    unit_of,
    units_in,
)
from flexlib.readers.vocabulary import LISTS, words


class Side(NamedTuple):
    """The fields of one side's table."""

    name: str  # also the field that names the participants
    required: tuple[str, ...]
    optional: tuple[str, ...]
    size: str  # the field, in MW, that every bid has

    @property
    def fields(self) -> tuple[str, ...]:
        return (*self.required, *self.optional)


GENERATORS = Side("generator", ("generator", "cost", "capacity"), ("time", "quadratic"), "capacity")
LOADS = Side("load", ("time", "load", "baseline"), ("lower", "upper", "shift_cost"), "baseline")

MONEY_FIELDS = ("cost", "quadratic", "shift_cost")
NUMBER_FIELDS = (*MONEY_FIELDS, "capacity", "baseline", "lower", "upper")
_ALIASES = {name: field for field, names in LISTS["bid_columns"].items() for name in names}


def field_of(header: str, side: Side) -> str:
    """The field that a header stands for, or else its letters: "Min (MW)" is ``lower``."""
    parts = words(unbracketed(header))
    name = "".join(word for word in parts if not unit_of(word) and word not in ("usd", "per"))
    if name in ("name", f"{side.name}s", f"{side.name}name"):
        return side.name
    return _ALIASES.get(name, name)


def find_fields(header: list[str], side: Side) -> tuple[dict[str, int], list[str]]:
    """The column of each field, and a note of the columns that are not used."""
    fields = [field_of(name, side) for name in header]
    if "time" not in fields:
        fields = ["time" if field == "date" else field for field in fields]
    absent = set(side.fields) - set(fields)

    column_of: dict[str, int] = {}
    unused = []
    for at, (field, name) in enumerate(zip(fields, header, strict=True)):
        if field in column_of:
            first = header[column_of[field]]
            raise InputError(f"{first!r} and {name!r} both give {field}. Keep one.")
        if field in (*side.fields, "date"):
            column_of[field] = at
        elif meant := difflib.get_close_matches(field, absent, n=1, cutoff=0.75):
            raise InputError(f"the column {name!r} is not known. Is it {meant[0]!r}?")
        elif name:
            unused.append(repr(name))

    if missing := [field for field in side.required if field not in column_of]:
        raise InputError(
            f"there is no column {missing[0]!r}. {side.name.capitalize()}s need "
            f"{', '.join(side.required)} and may have {', '.join(side.optional)}; "
            f"found {quoted(name[:40] for name in header[:12])}."
        )
    notes = []
    if unused:
        notes.append(f"Columns that are not used: {', '.join(unused)}.")
        if side is LOADS and "lower" not in column_of and "upper" not in column_of:
            notes.append("No column is named 'lower' or 'upper', so every load is inflexible.")
    return column_of, notes


def check_units(table: Table, column_of: dict[str, int], side: Side) -> list[str]:
    """Refuse any unit but MW and $/MWh, wherever it is named. Returns notes."""
    headers = {field: table.header[at] for field, at in column_of.items() if field in NUMBER_FIELDS}
    for field, header in sorted(headers.items()):
        fits = may_be_dollars_per_mwh if field in MONEY_FIELDS else may_be_mw
        if not fits(header):
            raise InputError(f"{header!r} has the wrong unit. Give power in MW, costs in $/MWh.")

    # A header that names its unit overrules what stands around the table.
    prose = table.prose()
    if (units_in(prose) - {"mw"} or is_scaled(prose)) and not unit_of(headers[side.size]):
        raise _other_unit_in_prose("power", "MW", side.size)
    cost_field = "cost" if side is GENERATORS else "shift_cost"
    if cost_field not in headers:
        return []
    if is_scaled_money(prose) and not unit_of(headers[cost_field]):
        raise _other_unit_in_prose("costs", "$/MWh", cost_field)
    if unit_of(headers[cost_field]) == "mw":
        return ["Costs in $/MW are taken to be for an hour: $/MWh."]
    return []


def _other_unit_in_prose(quantity: str, unit: str, field: str) -> InputError:
    return InputError(
        f"the title, a footnote or a column of units names a unit other than {unit}. "
        f"Give {quantity} in {unit}, and say so in the header: '{field} ({unit})'."
    )
