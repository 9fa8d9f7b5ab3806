"""A sheet of cells as text, which is all that the readers see of a CSV file or a workbook."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass

from flexlib.errors import InputError
from flexlib.readers.tables import limits


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, as trimmed text, with the line that each came from."""

    rows: list[list[str]]
    lines: list[int]
    delimiter: str = ","
    notes: tuple[str, ...] = ()
    cut_off: bool = False  # the last row has no line break, and fewer cells than the one above
    name: str = ""  # in a workbook
    hidden: bool = False  # then its rows are not read


def cell_text(value: object) -> str:
    """A typed cell of a workbook or DataFrame as a CSV file would have it."""
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)


def filled_rows(numbered: Iterable[tuple[int, list[str]]]) -> tuple[list[list[str]], list[int]]:
    """The rows that hold anything, without blanks at their ends, and their numbers."""
    rows = []
    lines = []
    width = 0
    for line, cells in numbered:
        row = [cell.strip() for cell in cells]
        while row and not row[-1]:
            row.pop()
        if row:
            rows.append(row)
            lines.append(line)
            width = max(width, len(row))
        if len(rows) * width > limits.MAX_CELLS:
            raise InputError(f"the table is over the limit of {limits.MAX_CELLS:,} cells.")
    return rows, lines
