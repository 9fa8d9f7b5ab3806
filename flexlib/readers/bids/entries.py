"""One table of bids as names, times and numbers, with each cell checked by itself."""

import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flexlib.errors import InputError, require
from flexlib.inputs.profiles import Array
from flexlib.readers.bids.columns import NUMBER_FIELDS, Side, check_units, find_fields
from flexlib.readers.bids.sources import BidCells, Source, Texts, map_distinct, read_cells
from flexlib.readers.tables.numbers import parse_numbers

_TOTAL = re.compile(r"((grand |sub)?totals?|sum):?", re.IGNORECASE)
# The apostrophe that keeps a name from being a formula, as results have it.
_GUARD = re.compile(r"(?<![^;\t\r\n])'(?=[\s'\"]*[=+\-@])")


@dataclass(frozen=True)
class BidTable:
    """The generators' or the loads' table. A blank number is NaN, and a blank time is empty."""

    side: Side
    source: str  # its name in messages
    names: Texts
    times: Texts
    numbers: dict[str, Array]  # by field
    lines: pd.Index  # each row's number, under the name "line" or "row"
    time_header: str
    notes: list[str]

    def line(self, row: int) -> str:
        return f"{self.lines.name} {self.lines[row]}"

    def place(self, row: int) -> str:
        return f"{self.source}, {self.line(row)}"

    def fault(self, row: int, problem: str) -> InputError:
        """An error that names a row and its participant, of whom ``problem`` is said."""
        return InputError(f"{self.place(row)}: {self.side.name} {self.names[row]!r} {problem}")


def read_bid_table(source: Source, side: Side) -> BidTable:
    """Read one side's bids."""
    plural = f"{side.name}s"
    require(source, str | os.PathLike | pd.DataFrame, f"{plural} must be a path or a DataFrame")
    name = f"the {plural} table" if isinstance(source, pd.DataFrame) else Path(source).name
    try:
        read = read_cells(source, side)
        column_of, header_notes = find_fields(read.table.header, side)
        unit_notes = check_units(read.table, column_of, side)
        numbers, number_notes = _numbers(read, column_of)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None

    is_bid, total_notes = _without_totals(read.cells, column_of[side.name], numbers[side.size])
    bids = read.cells[is_bid]
    cells = {field: bids[at] for field, at in column_of.items()}
    notes = [*read.table.notes, *total_notes, *header_notes, *unit_notes, *number_notes]
    table = BidTable(
        side,
        source=name,
        names=map_distinct(cells[side.name], _participant_name),
        times=_times(cells, len(bids)),
        numbers={field: column[is_bid] for field, column in numbers.items()},
        lines=bids.index,
        time_header=read.table.header[column_of["time"]] if "time" in column_of else "",
        notes=[f"{name}: {note}" for note in notes],
    )
    _check_cells(table, cells)
    return table


def _numbers(read: BidCells, column_of: dict[str, int]) -> tuple[dict[str, Array], list[str]]:
    """The fields that hold numbers. Those still in text are parsed together, with one mark."""
    numbers = {
        field: read.cells[at].to_numpy()
        for field, at in column_of.items()
        if field in NUMBER_FIELDS
    }
    texts = {field: column.tolist() for field, column in numbers.items() if column.dtype == object}
    if not texts:
        return numbers, []
    values, notes = parse_numbers(list(texts.values()), read.delimiter)
    return numbers | dict(zip(texts, values.T, strict=True)), notes


def _without_totals(
    cells: pd.DataFrame, name_column: int, sizes: Array
) -> tuple[NDArray[np.bool_], list[str]]:
    """Which rows are bids and no spreadsheet's totals. A participant may be called Total."""
    names = cells[name_column]
    labels = names.where(names != "", cells[0])  # a total's label may stand in the first column
    total_labels = [label for label in labels.unique() if _TOTAL.fullmatch(str(label))]
    called_total = labels.isin(total_labels).to_numpy()
    every_row = np.ones(len(cells), bool)
    if called_total.all() or not called_total.any():
        return every_row, []

    where = f"{cells.index.name} {cells.index[called_total][0]}"
    if called_total.sum() > 1:
        where += " and others"
    is_sum = np.isclose(np.nansum(sizes[called_total]), np.nansum(sizes[~called_total]), rtol=0.005)
    if not is_sum and (names[called_total] != "").any():
        return every_row, [
            f"The name on {where} suggests a total, but it is not the sum, so it bids."
        ]
    return ~called_total, [f"Totals were skipped: {where}."]


def _participant_name(cell: str) -> str:
    """One spelling for names that look the same: accents composed, and ordinary spaces."""
    return unicodedata.normalize("NFC", _GUARD.sub("", cell)).replace("\xa0", " ")


def _times(cells: dict[str, pd.Series], count: int) -> Texts:
    """Each row's time, after its date if that has a column of its own."""
    times = cells["time"].to_numpy() if "time" in cells else np.full(count, "", object)
    if "date" in cells:
        dates = map_distinct(cells["date"], lambda date: date.removesuffix(" 00:00:00"))
        times = dates + " " + times
    return map_distinct(times, lambda time: _GUARD.sub("", time.strip()))


def _check_cells(table: BidTable, cells: dict[str, pd.Series]) -> None:
    """Refuse the first row without a name, or with a number that is missing or unreadable."""
    nameless = table.names == ""
    if nameless.any():
        row = int(nameless.argmax())
        raise InputError(f"{table.place(row)}: the {table.side.name} has no name.")
    for field, numbers in table.numbers.items():
        wrong = ~np.isfinite(numbers) if field in table.side.required else np.isinf(numbers)
        if wrong.any():
            row = int(wrong.argmax())
            cell = str(cells[field].to_numpy(object, na_value="")[row])[:40]
            when = f" at {table.times[row]}" if table.times[row] else ""
            raise table.fault(row, f"needs a finite number for its {field}{when}, not {cell!r}.")
