"""Finding the table in a grid of cells: its header, which way it runs, and its time column."""

import datetime as dt
import re
from dataclasses import dataclass, replace
from itertools import compress

from flexlib.errors import InputError
from flexlib.readers.cells import Grid
from flexlib.readers.names import names_a_fuel
from flexlib.readers.numbers import is_number
from flexlib.readers.times import parse_stamp
from flexlib.readers.units import has_unit, unit_of
from flexlib.readers.vocabulary import LISTS, refusal, says, words

_SEARCHED_ROWS = 100
# Spreadsheets count days from here. Those from 1982 to 2064 have five digits and start with 3 to 5.
_SERIAL_START, _SERIAL = dt.datetime(1899, 12, 30), re.compile(r"[345]\d{4}([.,]\d+)?")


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

    def only(self, kept: list[bool]) -> "Table":
        rows, places = list(compress(self.rows, kept)), list(compress(self.places, kept))
        return replace(self, rows=rows, places=places)

    def units(self) -> list[str]:
        """Each row's unit, if a column gives it."""
        named = [at for at, h in enumerate(self.header) if says(h, "units") and not names_a_fuel(h)]
        return [") (".join(row[at] for at in named) for row in self.rows] if named else []

    def prose(self) -> str:
        """Where else than in a header a unit may stand: title, footnotes, a column of units."""
        return "; ".join([self.title, self.footnotes, *sorted({f"({u})" for u in self.units()})])


def table_under(grid: Grid, at: int) -> Table:
    """The table whose header is row ``at``, without repeated headers, totals and footnotes."""
    header, places, skipped, footnotes = grid.rows[at], [], [], []
    above, mark = " ".join(" ".join(row) for row in grid.rows[:at]), grid.delimiter
    rows: list[list[str]] = []
    for row, line in zip(grid.rows[at + 1 :], grid.lines[at + 1 :], strict=True):
        first = next(cell for cell in row if cell)
        remark = not any(map(is_number, row)) and not any(map(parse_stamp, row))
        if not rows and _is_units(row):
            units = [f"({unit})" if unit.strip("-–—:= ") else "" for unit in row]
            units += [""] * len(header)
            if sum(bool(parse_stamp(name)) for name in header) > 1:  # times run across
                units, above = [""] * len(header), f"{above} {' '.join(dict.fromkeys(row))}"
            header = [f"{name} {unit}".strip() for name, unit in zip(header, units, strict=False)]
        elif row == grid.rows[at] or first.startswith("#") and remark:
            footnotes += row if row != grid.rows[at] else []
        elif remark and 2 * sum(map(bool, row)) <= len(header) and len(row) < len(header):
            skipped.append(line)
            footnotes += row
        elif grid.cut and line == grid.lines[-1]:
            raise refusal("cut_off", line=line)
        elif len(row) > len(header):
            raise refusal("too_many_cells", line=line, cells=len(row), names=len(header), mark=mark)
        else:
            rows.append(row + [""] * (len(header) - len(row)))
            places.append(f"line {line}")
    if not rows:
        raise InputError("the file has a header but no rows.")
    notes = [f"Line {line} holds no numbers and was skipped." for line in skipped[:5]]
    notes += [f"So were {len(skipped) - 5} more lines."] if len(skipped) > 5 else []
    for n, name in enumerate(header):
        if is_time_name(name) and all(_SERIAL.fullmatch(row[n]) for row in rows):
            for row in rows:
                minutes = round(float(row[n].replace(",", ".")) * 1440)
                row[n] = str(_SERIAL_START + dt.timedelta(minutes=minutes))
    return Table(header, rows, places, above, (*grid.notes, *notes), "; ".join(footnotes))


def _is_units(row: list[str]) -> bool:
    """Whether a row holds units or the header's second line, or is a rule of dashes."""
    if any(map(is_number, row)) or any(map(parse_stamp, row)):
        return False
    units = [
        cell
        for cell in row
        if has_unit(cell, "alone", "scaled") or " ".join(words(cell)) in LISTS["subheaders"]
    ]
    return 2 * len(units) >= sum(map(bool, row))


def is_time_name(name: str) -> bool:
    return says(name, "time") and not unit_of(name) and not names_a_fuel(name)


def find_table(grid: Grid) -> Table:
    """The table of a generation file, turned if need be so that time runs down the rows."""
    for at, row in enumerate(grid.rows[: min(_SEARCHED_ROWS, len(grid.rows) - 1)]):
        below = next((r for r in grid.rows[at + 1 : at + 4] if not _is_units(r)), grid.rows[at + 1])
        across = sum(bool(parse_stamp(cell)) for cell in row)
        downwards = any(":" in cell and parse_stamp(cell) for cell in below)
        if across > max(1, len(row) / 2) and not downwards and any(map(is_number, below)):
            table = table_under(grid, at)
            dated = parse_stamp(table.rows[0][0])  # then "Total" in that column names no fuel
            return _without_summaries(_turned(_without_summaries(table) if dated else table))
        filled = [cell for cell in row if cell]
        if len(filled) < 2 or any(map(is_number, filled)) or any(map(parse_stamp, filled)):
            continue
        timed = any(map(parse_stamp, below))
        if timed or any(map(is_time_name, row)) and any(map(is_number, below)):
            if not any(map(is_number, below)) and not parse_stamp(below[0]):
                continue  # a preamble such as "Exported on, 2020-07-02"
            return _without_summaries(table_under(grid, at))
    if len(grid.rows) == 1 and len(grid.rows[0]) > 1:
        raise InputError("the file has only one row. It needs a header and rows of readings.")
    raise refusal("no_table")


def _turned(table: Table) -> Table:
    """Times across the top, as a row for each time and each row of the file."""
    header, columns = list(table.header), [table.column(n) for n in range(len(table.header))]
    labels = [n for n, cells in enumerate(columns) if any(cells) and not any(map(is_number, cells))]
    labels = [n for n in labels if not n or not parse_stamp(header[n])]
    if not labels:
        raise InputError("times run across the top, but no column names the resources.")
    rows, places = [], []
    for n, time in enumerate(header):
        if re.fullmatch("00?:00(:00)?", time) and header[max(n - 1, 0)].startswith("23:"):
            time = "24:00"
        if n not in labels and (time or any(columns[n])):
            rows += [[time, row[n], *(row[m] for m in labels)] for row in table.rows]
            places += [f"column {n + 1}"] * len(table.rows)
    implied = [LISTS["implied_units"].get(" ".join(words(header[n])), "") for n in labels]
    title = " ".join([table.title, *(header[n] for n in labels), *implied]).strip()
    header = ["time", "reading", *("unit" if _is_units(columns[n]) else "fuel" for n in labels)]
    return Table(header, rows, places, title, table.notes, table.footnotes, turned=True)


def _without_summaries(table: Table) -> Table:
    summary = [row[0].lower().rstrip(":") in LISTS["summaries"] for row in table.rows]
    if not any(summary) or all(summary):
        return table
    dropped = ", ".join(dict.fromkeys(compress(table.places, summary)))
    notes = (*table.notes, f"Totals and averages were skipped: {dropped}.")
    return replace(table.only([not drop for drop in summary]), notes=notes)
