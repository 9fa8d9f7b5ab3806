"""The table under a header, without the units, remarks and footnotes around its rows."""

import datetime as dt
import re
from dataclasses import dataclass, replace
from itertools import compress

from flexlib.errors import InputError
from flexlib.readers.tables.cells import Sheet
from flexlib.readers.tables.names import is_time_name, names_a_fuel
from flexlib.readers.tables.numbers import is_number
from flexlib.readers.tables.units import is_scaled, is_unit_or_rule
from flexlib.readers.times.stamps import parse_stamp
from flexlib.readers.vocabulary import LISTS, says, words

# Spreadsheets count days from here. Those from 1982 to 2064 have five digits and start with 3 to 5.
_DAY_ZERO = dt.datetime(1899, 12, 30)
_DAY_NUMBER = re.compile(r"[345]\d{4}([.,]\d+)?")
_MOST_SKIPS_NAMED = 5


@dataclass(frozen=True)
class Table:
    """Rows of equal length under a header. ``places`` name them in messages: "line 7"."""

    header: list[str]
    rows: list[list[str]]
    places: list[str]
    title: str = ""
    notes: tuple[str, ...] = ()
    footnotes: str = ""
    turned: bool = False  # the file has times across the top

    def column(self, at: int) -> list[str]:
        return [row[at] for row in self.rows]

    def label(self, at: int) -> str:
        """A column's header, or its place if it has none."""
        return self.header[at] or f"column {at + 1}"

    def handle(self, at: int) -> str:
        """The name by which ``--column`` means this column and no other."""
        return self.label(at) if self.header.count(self.header[at]) == 1 else f"column {at + 1}"

    def only(self, kept: list[bool]) -> "Table":
        """The table with only these rows."""
        rows = list(compress(self.rows, kept))
        places = list(compress(self.places, kept))
        return replace(self, rows=rows, places=places)

    def with_note(self, note: str) -> "Table":
        return replace(self, notes=(*self.notes, note))

    def units(self) -> list[str]:
        """Each row's unit, to be put in brackets. Empty if no column gives units."""
        unit_columns = [
            at
            for at, name in enumerate(self.header)
            if says(name, "units") and not names_a_fuel(name)
        ]
        if not unit_columns:
            return []
        return [") (".join(row[at] for at in unit_columns) for row in self.rows]

    def prose(self) -> str:
        """Where else than in a header a unit may stand: title, footnotes, a column of units."""
        units = sorted({f"({unit})" for unit in self.units()})
        return "; ".join([self.title, self.footnotes, *units])


def table_under(sheet: Sheet, at: int) -> Table:
    """The table whose header is row ``at``, without repeated headers, remarks and footnotes."""
    header = sheet.rows[at]
    title = " ".join(" ".join(row) for row in sheet.rows[:at])
    rows: list[list[str]] = []
    places = []
    footnotes = []
    skipped = []
    for row, line in zip(sheet.rows[at + 1 :], sheet.lines[at + 1 :], strict=True):
        if not rows and holds_units(row):
            if sum(bool(parse_stamp(name)) for name in header) > 1:  # times run across
                title = " ".join([title, *dict.fromkeys(row)])
            else:
                header = _with_units(header, row)
        elif row == sheet.rows[at]:
            continue
        elif _is_comment(row):
            footnotes += row
        elif _is_remark(row, len(header)):
            footnotes += row
            skipped.append(line)
        else:
            _check_length(row, line, len(header), sheet)
            rows.append(row + [""] * (len(header) - len(row)))
            places.append(f"line {line}")
    if not rows:
        raise InputError("the file has a header but no rows.")

    _spell_day_numbers(header, rows)
    notes = (*sheet.notes, *_skip_notes(skipped))
    return Table(header, rows, places, title, notes, "; ".join(footnotes))


def is_words(row: list[str]) -> bool:
    """Whether a row has neither a number nor a time."""
    return not any(map(is_number, row)) and not any(map(parse_stamp, row))


def holds_units(row: list[str]) -> bool:
    """Whether a row holds units or the header's second line, or is a rule of dashes."""
    if not is_words(row):
        return False
    units = [
        cell
        for cell in row
        if is_unit_or_rule(cell) or is_scaled(cell) or " ".join(words(cell)) in LISTS["subheaders"]
    ]
    return 2 * len(units) >= len(filled(row))


def filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def _with_units(header: list[str], units: list[str]) -> list[str]:
    """The header with each cell of the row below it in brackets: "Solar (MW)"."""
    joined = list(header)
    for at, unit in enumerate(units[: len(header)]):
        if unit.strip("-–—:= "):
            joined[at] = f"{header[at]} ({unit})".strip()
    return joined


def _is_comment(row: list[str]) -> bool:
    return filled(row)[0].startswith("#") and is_words(row)


def _is_remark(row: list[str], width: int) -> bool:
    """Whether a row is a few words, in at most half of the table's ``width``."""
    return len(row) < width and 2 * len(filled(row)) <= width and is_words(row)


def _check_length(row: list[str], line: int, width: int, sheet: Sheet) -> None:
    if sheet.cut_off and line == sheet.lines[-1]:
        raise InputError(
            f"line {line} is shorter than the one above and has no line break, so the file seems "
            "cut off. Get it again or delete that line; if it is whole, add a line break."
        )
    if len(row) > width:
        raise InputError(
            f"line {line} has {len(row)} cells but the header has {width}. Name every column, "
            f"and quote any number or name that contains {sheet.delimiter!r}."
        )


def _skip_notes(lines: list[int]) -> list[str]:
    notes = [f"Line {line} holds no numbers and was skipped." for line in lines[:_MOST_SKIPS_NAMED]]
    if len(lines) > _MOST_SKIPS_NAMED:
        notes.append(f"So were {len(lines) - _MOST_SKIPS_NAMED} more lines.")
    return notes


def _spell_day_numbers(header: list[str], rows: list[list[str]]) -> None:
    """Where a column of times holds a spreadsheet's day numbers, write them out, in place."""
    for at, name in enumerate(header):
        if is_time_name(name):
            for row, cell in zip(
                rows, day_numbers_as_times([row[at] for row in rows]), strict=True
            ):
                row[at] = cell


def day_numbers_as_times(cells: list[str]) -> list[str]:
    """The cells written out to the minute if all are a spreadsheet's day numbers, else as they are.

    >>> day_numbers_as_times(["45720,5"])
    ['2025-03-04 12:00:00']
    """
    if not all(map(_DAY_NUMBER.fullmatch, cells)):
        return cells
    minutes = (round(float(cell.replace(",", ".")) * 1440) for cell in cells)
    return [str(_DAY_ZERO + dt.timedelta(minutes=count)) for count in minutes]
