"""The cells of a table of bids, from a DataFrame, a plain CSV file or any other file."""

import io
import os
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flexlib.errors import InputError
from flexlib.readers.bids.columns import NUMBER_FIELDS, Side, field_of, find_fields
from flexlib.readers.tables import limits
from flexlib.readers.tables.cells import cell_text
from flexlib.readers.tables.sheets import read_sheet
from flexlib.readers.tables.table import Table, table_under

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Texts: TypeAlias = NDArray[np.object_]

_DAY_NUMBER = re.compile(r"[345]\d{4}\b")  # a spreadsheet's date
_SEARCHED_ROWS = 100
_MOST_PLAIN_COLUMNS = 100


@dataclass(frozen=True)
class BidCells:
    """A table's cells, before their meaning is checked."""

    cells: pd.DataFrame  # columns 0, 1, ... of text or floats, indexed by "line" or "row"
    table: Table  # the header and what stands around it; it may lack the rows
    delimiter: str = ","


def read_cells(source: Source, side: Side) -> BidCells:
    """The cells of one side's bids."""
    if isinstance(source, pd.DataFrame):
        limits.check_bid_rows(len(source))
        return _from_frame(flat(source).reset_index(drop=True).rename_axis("row"), side)
    frame = _plain_csv(Path(source), side)
    return _cell_by_cell(Path(source), side) if frame is None else _from_frame(frame, side)


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with a named index, or one of times, turned into columns."""
    if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None:
        frame = frame.rename_axis("time")
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    return frame.reset_index(levels) if levels else frame


def map_distinct(column: Texts | pd.Series, change: Callable[[Any], str]) -> Texts:
    """Change each distinct cell once. A missing one becomes empty."""
    codes, distinct = pd.factorize(column)  # a missing cell has the code −1
    return np.array([*map(change, distinct.tolist()), ""], object)[codes]


def _cell_by_cell(path: Path, side: Side) -> BidCells:
    """A file as people save it. Its header is the row that names most fields."""
    sheet = read_sheet(path, f"{side.name}s")
    fields_named = [
        len({field_of(cell, side) for cell in row}.intersection(side.fields))
        for row in sheet.rows[:_SEARCHED_ROWS]
    ]
    at = fields_named.index(max(fields_named))
    find_fields(sheet.rows[at], side)  # a wrong header explains more than the rows that it misfits
    table = table_under(sheet, at)
    lines = pd.Index([place.removeprefix("line ") for place in table.places], name="line")
    return BidCells(pd.DataFrame(table.rows, lines, dtype=object), table, sheet.delimiter)


def _from_frame(frame: pd.DataFrame, side: Side) -> BidCells:
    header = list(map(str, frame.columns))
    fields = [field_of(name, side) for name in header]
    cells = pd.DataFrame(index=frame.index)
    for at, (_, column) in enumerate(frame.items()):
        if fields[at] in NUMBER_FIELDS and column.dtype.kind in "iuf":
            cells[at] = column.to_numpy(float, na_value=np.nan)
        else:
            texts = map_distinct(column, lambda value: cell_text(value).strip())
            cells[at] = pd.Series(texts, cells.index, object)
    filled = cells.notna() & (cells != "")
    cells = cells[filled.any(axis=1)]
    if cells.empty:
        raise InputError("there are no rows.")

    # A column of units counts as the title would in a file. Its distinct cells are enough.
    others = [at for at in cells if fields[at] not in (*NUMBER_FIELDS, side.name, "time")]
    rows = cells[others].drop_duplicates().to_numpy().tolist() if others else []
    units = Table([header[at] for at in others], rows, places=[]).prose()
    return BidCells(cells, Table(header, rows=[], places=[], title=units))


def _plain_csv(path: Path, side: Side) -> pd.DataFrame | None:
    """A file as programs write it, parsed by pandas. None if its cells need a closer look."""
    if not path.is_file() or not os.access(path, os.R_OK):  # a pipe can be read only once
        return None
    limits.check_file_size(path.stat().st_size, limits.MAX_BID_BYTES)
    data = path.read_bytes()
    limits.check_bid_rows(data.count(b"\n") - 1)

    first_line = data[: data.find(b"\n") + 1]
    unended_line = data[data.rfind(b"\n") + 1 :]
    cut_off = unended_line and unended_line.count(b",") != first_line.count(b",")
    header = [cell.strip(' "\r\n') for cell in first_line.decode("utf-8-sig", "replace").split(",")]
    if cut_off or b"\0" in data or not header[-1] or len(header) > _MOST_PLAIN_COLUMNS:
        return None
    fields = pd.Index([field_of(name, side) for name in header])
    if not {*fields, "time"}.issuperset(side.required):  # times may stand under "date"
        return None

    try:
        frame = _parse_exactly(data, fields)
    except ValueError:  # rows of other lengths, or another encoding
        return None
    small_enough_to_reread = len(data) <= limits.MAX_FILE_BYTES
    if small_enough_to_reread and _needs_a_closer_look(frame, header, side):
        return None
    return frame.set_axis(header, axis=1)


def _parse_exactly(data: bytes, fields: pd.Index) -> pd.DataFrame:
    """The rows under the first line, by ``fields`` and by line, with none of pandas' guesses."""
    text_columns = np.flatnonzero(~fields.isin(NUMBER_FIELDS)).tolist()
    with warnings.catch_warnings(action="ignore"):  # about text among numbers
        frame = pd.read_csv(
            io.BytesIO(data),
            header=None,
            skiprows=1,
            dtype=dict.fromkeys(text_columns, object),
            keep_default_na=False,
            na_values=[""],
            skip_blank_lines=False,
            skipinitialspace=True,
            float_precision="round_trip",
        )
    lines = frame.index.rename("line") + 2
    return frame.set_axis(fields, axis=1).set_axis(lines)


def _needs_a_closer_look(frame: pd.DataFrame, header: list[str], side: Side) -> bool:
    holds_numbers = frame.columns.isin(NUMBER_FIELDS)
    texts = [*header]
    for at in np.flatnonzero(~holds_numbers):
        texts.extend(frame.iloc[:, at].dropna().unique())
    letters = "".join(texts)
    first_times = frame.loc[frame.index[0], frame.columns.isin(("time", "date"))]

    strange_letters = not letters.isprintable() or "\ufffd" in letters
    text_among_numbers = any(dtype.kind not in "if" for dtype in frame.dtypes[holds_numbers])
    may_have_a_footnote = frame.dropna(how="all")[side.size].isna().any(axis=None)
    day_numbers = any(_DAY_NUMBER.match(str(time)) for time in first_times)
    return bool(strange_letters or text_among_numbers or may_have_a_footnote or day_numbers)
