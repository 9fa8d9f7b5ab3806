"""Finding a sheet's table of generation: where its header is, and which way time runs."""

import re
from itertools import compress

from flexlib.errors import InputError
from flexlib.readers.tables.cells import Sheet
from flexlib.readers.tables.names import is_time_name, names_a_fuel
from flexlib.readers.tables.numbers import is_number
from flexlib.readers.tables.table import Table, filled, holds_units, is_words, table_under
from flexlib.readers.times.stamps import parse_stamp
from flexlib.readers.vocabulary import LISTS, says, words

_SEARCHED_ROWS = 100


class NoTable(InputError):
    """A sheet with no table of times at all, such as a workbook's page of remarks."""


def find_table(sheet: Sheet) -> Table:
    """The table of a generation file, turned if need be so that time runs down the rows."""
    for at, row in enumerate(sheet.rows[:-1][:_SEARCHED_ROWS]):
        below = _row_below(sheet, at)
        if _has_times_across(row, below):
            table = table_under(sheet, at)
            if parse_stamp(table.rows[0][0]):  # among dates, "Total" names no fuel
                table = _without_summaries(table)
            return _without_summaries(_turned(table))
        if _has_times_down(row, below):
            return _without_summaries(table_under(sheet, at))

    if len(sheet.rows) == 1 and len(sheet.rows[0]) > 1:
        raise NoTable("the file has only one row. It needs a header and rows of readings.")
    raise NoTable(
        "no table of times and resources was found. It needs a header such as "
        "'time, solar, gas' above rows such as '13:05, 9500, 6200'."
    )


def _row_below(sheet: Sheet, at: int) -> list[str]:
    """The first row of readings, if row ``at`` is the header. Units may stand between them."""
    following = sheet.rows[at + 1 : at + 4]
    return next((row for row in following if not holds_units(row)), following[0])


def _has_times_across(row: list[str], below: list[str]) -> bool:
    """Whether a row is a header of times, above readings."""
    times = [stamp for stamp in map(parse_stamp, row) if stamp]
    if len(times) <= max(1, len(row) / 2) or not any(map(is_number, below)):
        return False
    times_below = [stamp for cell in below if ":" in cell and (stamp := parse_stamp(cell))]
    if any(time.date for time in times):
        return not times_below
    # Under times of day, a row's date may be written with its midnight, as a date cell is.
    return all(time.date and time.seconds == 0 for time in times_below)


def _has_times_down(row: list[str], below: list[str]) -> bool:
    """Whether a row is a header of names, above a row with a time."""
    if len(filled(row)) < 2 or not is_words(row):
        return False
    if not any(map(is_number, below)):
        # The first readings may be blank. "Exported on, 2020-07-02" is no such row.
        return bool(parse_stamp(below[0]))
    return any(map(parse_stamp, below)) or any(map(is_time_name, row))


def _turned(table: Table) -> Table:
    """Times across the top, as a row for each time and each row of the file."""
    header = table.header
    columns = [table.column(at) for at in range(len(header))]
    labels = [
        at
        for at, cells in enumerate(columns)
        if _holds_dates(cells) or (any(cells) and not any(map(is_number, cells)))
        if at == 0 or not parse_stamp(header[at])  # the first cell may hold the date
    ]
    fuels_are_blank = any(
        says(name, "fuels") and not any(cells) for name, cells in zip(header, columns, strict=True)
    )
    has_known_fuels = any(names_a_fuel(cell) for at in labels for cell in set(columns[at]))
    if all(_holds_dates(columns[at]) for at in labels) or (fuels_are_blank and not has_known_fuels):
        raise InputError("times run across the top, but no column names the resources.")

    rows = []
    places = []
    for at, time in enumerate(header):
        if at in labels or not (parse_stamp(time) or any(columns[at])):
            continue
        if at > 0 and header[at - 1].startswith("23:") and re.fullmatch("00?:00(:00)?", time):
            time = "24:00"
        for row in table.rows:
            rows.append([time, row[at], *(row[label] for label in labels)])
            places.append(f"column {at + 1}")

    label_names = [header[at] for at in labels]
    implied_units = [LISTS["implied_units"].get(" ".join(words(name)), "") for name in label_names]
    title = " ".join([table.title, *label_names, *implied_units]).strip()
    kinds = ["unit" if holds_units(columns[at]) else "fuel" for at in labels]
    new_header = ["time", "reading", *kinds]
    return Table(new_header, rows, places, title, table.notes, table.footnotes, turned=True)


def _holds_dates(cells: list[str]) -> bool:
    """Whether a column has dates and nothing else. 01.05.2023 would also pass for a number."""
    dates = (not cell.isdigit() and parse_stamp(cell) for cell in filled(cells))
    return any(cells) and all(dates)


def _without_summaries(table: Table) -> Table:
    """The table without rows whose first cell is "Total", "Average" or the like."""
    is_summary = [row[0].lower().rstrip(":") in LISTS["summaries"] for row in table.rows]
    if not any(is_summary) or all(is_summary):
        return table
    places = ", ".join(dict.fromkeys(compress(table.places, is_summary)))
    rest = table.only([not summary for summary in is_summary])
    return rest.with_note(f"Totals and averages were skipped: {places}.")
