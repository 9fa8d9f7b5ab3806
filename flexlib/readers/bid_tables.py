"""One table of bids, from a file or a DataFrame, as named columns of text and numbers."""

import difflib
import io
import os
import re
import unicodedata
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flexlib.errors import InputError, require
from flexlib.readers import limits
from flexlib.readers.cells import cell_text, read_grid
from flexlib.readers.layout import Table, table_under
from flexlib.readers.names import unbracketed
from flexlib.readers.numbers import parse_numbers
from flexlib.readers.units import fits_bid, has_unit, unit_of, units_in
from flexlib.readers.vocabulary import LISTS, message, refusal, words

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Texts: TypeAlias = NDArray[np.object_]

_REQUIRED = {"generator": ("generator", "cost", "capacity"), "load": ("time", "load", "baseline")}
_OPTIONAL = {"generator": ("time", "quadratic"), "load": ("lower", "upper")}
_NUMBERS = ("cost", "capacity", "quadratic", "baseline", "lower", "upper")
_ALIASES = {name: field for field, names in LISTS["bid_columns"].items() for name in names}
_TOTAL = re.compile(r"((grand |sub)?totals?|sum):?", re.IGNORECASE)
# The apostrophe that keeps a name from being a formula, as results have it.
_GUARD = re.compile(r"(?<![^;\t\r\n])'(?=[\s'\"]*[=+\-@])")
_SERIAL = re.compile(r"[345]\d{4}\b")  # a spreadsheet's number for a day
_EXACTLY: dict[str, Any] = {"keep_default_na": False, "na_values": [""], "skip_blank_lines": False}
_EXACTLY |= {"skipinitialspace": True, "float_precision": "round_trip"}


class BidTable:
    """The generators' or the loads' table, read with each cell checked by itself.

    ``kind`` is "generator" or "load". A blank number is NaN, and a blank time is empty.
    """

    def __init__(self, source: Source, kind: str) -> None:
        require(source, str | os.PathLike | pd.DataFrame, f"{kind}s must be a path or a DataFrame")
        name = f"the {kind}s table" if isinstance(source, pd.DataFrame) else Path(source).name
        try:
            cells, table, delimiter = _cells(source, kind)
            at, notes = _columns(table.header, kind)
            notes += _unit_notes(table, at, kind)
            numbers = {field: cells[at[field]].to_numpy() for field in at if field in _NUMBERS}
            if texts := {field: x.tolist() for field, x in numbers.items() if x.dtype == object}:
                values, more = parse_numbers(list(texts.values()), delimiter)
                numbers, notes = numbers | dict(zip(texts, values.T, strict=True)), notes + more
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        kept, skipped = _without_totals(cells, at[kind], numbers[_REQUIRED[kind][-1]])
        cells = cells[kept]

        times = cells[at["time"]].to_numpy() if "time" in at else np.full(len(cells), "", object)
        if "date" in at:
            times = _each(cells[at["date"]], lambda x: x.removesuffix(" 00:00:00") + " ") + times
        self.kind, self.source, self.names = kind, name, _each(cells[at[kind]], _name)
        self.lines = cells.index  # each row's number, under the name "line" or "row"
        self.times = _each(times, lambda cell: _GUARD.sub("", cell.strip()))
        self.time_header = table.header[at["time"]] if "time" in at else ""
        self.numbers = {field: column[kept] for field, column in numbers.items()}
        self.notes = [f"{name}: {note}" for note in (*table.notes, *skipped, *notes)]

        for row in np.flatnonzero(self.names == "")[:1]:
            raise InputError(f"{self.place(row)}: the {kind} has no name.")
        for field, column in self.numbers.items():
            wrong = ~np.isfinite(column) if field in _REQUIRED[kind] else np.isinf(column)
            for row in np.flatnonzero(wrong)[:1]:
                given = cells[at[field]].to_numpy(object, na_value="")
                cell, when = str(given[row])[:40], times[row] and f" at {times[row]}"
                raise self.fault(row, f"needs a finite number for its {field}{when}, not {cell!r}.")

    def place(self, row: int) -> str:
        return f"{self.source}, {self.lines.name} {self.lines[row]}"

    def fault(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.place(row)}: {self.kind} {self.names[row]!r} {problem}")


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with a named index, or one of times, turned into columns."""
    if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None:
        frame = frame.rename_axis("time")
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    return frame.reset_index(levels) if levels else frame


def _cells(source: Source, kind: str) -> tuple[pd.DataFrame, Table, str]:
    """Columns 0, 1, ... of text or floats; the header with what stands around it; the delimiter."""
    if isinstance(source, pd.DataFrame):
        limits.check_bid_rows(len(source))
        frame = flat(source).reset_index(drop=True).rename_axis("row")
    elif (frame := _plain_csv(Path(source), kind)) is None:
        grid, known = read_grid(Path(source), f"{kind}s"), {*_REQUIRED[kind], *_OPTIONAL[kind]}
        matches = [len(known & {_field(cell, kind) for cell in row}) for row in grid.rows[:100]]
        at = matches.index(max(matches))
        _columns(grid.rows[at], kind)  # a wrong header explains more than the rows that it misfits
        table = table_under(grid, at)
        lines = pd.Index([place.split()[-1] for place in table.places], name="line")
        return pd.DataFrame(table.rows, lines, dtype=object), table, grid.delimiter

    header, cells = list(map(str, frame.columns)), pd.DataFrame(index=frame.index)
    for n, (_, column) in enumerate(frame.items()):
        if _field(header[n], kind) in _NUMBERS and column.dtype.kind in "iuf":
            cells[n] = column.to_numpy(float, na_value=np.nan)
        else:
            cells[n] = pd.Series(_each(column, lambda x: cell_text(x).strip()), cells.index, object)
    if (cells := cells[(cells.notna() & (cells != "")).any(axis=1)]).empty:
        raise InputError("there are no rows.")
    words_at = [n for n in cells if _field(header[n], kind) not in (*_NUMBERS, kind, "time")]
    rows = cells[words_at].drop_duplicates().to_numpy().tolist() if words_at else []
    return cells, Table(header, [], [], Table([header[n] for n in words_at], rows, []).prose()), ","


def _plain_csv(path: Path, kind: str) -> pd.DataFrame | None:
    """A file as programs write it, parsed by pandas. None if its cells need a closer look."""
    if not path.is_file() or not os.access(path, os.R_OK):  # a pipe can be read only once
        return None
    if path.stat().st_size > limits.MAX_BID_BYTES:
        raise refusal("too_large", megabytes=limits.MAX_BID_BYTES / 1e6)
    limits.check_bid_rows((data := path.read_bytes()).count(b"\n") - 1)
    first, last = data[: data.find(b"\n") + 1], data[data.rfind(b"\n") + 1 :]
    header = [cell.strip(' "\r\n') for cell in first.decode("utf-8-sig", "replace").split(",")]
    fields = pd.Index([_field(cell, kind) for cell in header[:100]])
    whole = b"\0" not in data and (not last or last.count(b",") == first.count(b","))
    if not (whole and header[-1] and {*_REQUIRED[kind]} <= {*fields, "time"}):
        return None
    texts = dict.fromkeys(np.flatnonzero(~fields.isin(_NUMBERS)).tolist(), object)
    try:
        with warnings.catch_warnings(action="ignore"):  # about text among numbers
            frame = pd.read_csv(io.BytesIO(data), header=None, skiprows=1, dtype=texts, **_EXACTLY)
        frame = frame.set_axis(fields, axis=1).set_axis(frame.index.rename("line") + 2)
    except ValueError:  # rows of other lengths, or another encoding
        return None
    spelled = "".join([*header, *(x for n in texts for x in frame.iloc[:, n].dropna().unique())])
    doubts = (
        not spelled.isprintable() or "\ufffd" in spelled,
        any(dtype.kind not in "if" for dtype in frame.dtypes[fields.isin(_NUMBERS)]),
        frame.dropna(how="all")[_REQUIRED[kind][-1]].isna().any(axis=None),  # as in a footnote
        any(_SERIAL.match(str(x)) for x in frame.loc[2, fields.isin(("time", "date"))]),
    )
    small = len(data) <= limits.MAX_FILE_BYTES  # enough to be read cell by cell
    return None if any(doubts) and small else frame.set_axis(header, axis=1)


def _each(column: Texts | pd.Series, change: Callable[[Any], str]) -> Texts:
    """Change each distinct cell once. A missing one becomes empty."""
    codes, distinct = pd.factorize(column)
    return np.array([*map(change, distinct.tolist()), ""], object)[codes]


def _name(cell: str) -> str:
    """One spelling for names that look the same: accents composed, and ordinary spaces."""
    return unicodedata.normalize("NFC", _GUARD.sub("", cell)).replace("\xa0", " ")


def _without_totals(
    cells: pd.DataFrame, names: int, size: NDArray[np.float64]
) -> tuple[NDArray[np.bool_], list[str]]:
    """The rows that are no spreadsheet's totals; a participant that is called Total is kept."""
    labels = cells[names].where(cells[names] != "", cells[0])
    called = _each(labels, lambda cell: "total" if _TOTAL.fullmatch(str(cell)) else "") != ""
    if called.all() or not called.any():
        return np.ones_like(called), []
    first = f"{cells.index.name} {cells.index[called][0]}" + " and others" * int(called.sum() > 1)
    named = (cells[names][called] != "").any()
    if named and not np.isclose(np.nansum(size[called]), np.nansum(size[~called]), 0.005):
        return np.ones_like(called), [message("no_total", place=first)]
    return ~called, [f"Totals were skipped: {first}."]


def _field(header: str, kind: str) -> str:
    parts = [w for w in words(unbracketed(header)) if not unit_of(w) and w not in ("usd", "per")]
    name = "".join(parts)
    return kind if name in ("name", f"{kind}s", f"{kind}name") else _ALIASES.get(name, name)


def _unit_notes(table: Table, at: dict[str, int], kind: str) -> list[str]:
    """Refuse any unit but MW and $/MWh, wherever it is named."""
    for field in sorted(at.keys() - {kind, "time", "date"}):
        if not fits_bid(name := table.header[at[field]], money=field in ("cost", "quadratic")):
            raise InputError(f"{name!r} has the wrong unit. Give power in MW, costs in $/MWh.")
    prose, size = table.prose(), _REQUIRED[kind][-1]
    cost = unit_of(table.header[at["cost"]]) if "cost" in at else "mwh"
    other = units_in(prose) - {"mw"} or has_unit(prose, "scaled")
    if other and not unit_of(table.header[at[size]]):
        raise refusal("unit_in_prose", what="power", unit="MW", header=size)
    if has_unit(prose, "scaled_money") and not cost:
        raise refusal("unit_in_prose", what="costs", unit="$/MWh", header="cost")
    return ["Costs in $/MW are taken to be for an hour: $/MWh."] if cost == "mw" else []


def _columns(header: list[str], kind: str) -> tuple[dict[str, int], list[str]]:
    """Where each field stands, and a note of the columns that are not used."""
    known = (*_REQUIRED[kind], *_OPTIONAL[kind])
    fields = [_field(name, kind) for name in header]
    if "time" not in fields:
        fields = ["time" if field == "date" else field for field in fields]
    at: dict[str, int] = {}
    unused = []
    for n, (field, name) in enumerate(zip(fields, header, strict=True)):
        if field in at:
            raise InputError(f"{header[at[field]]!r} and {name!r} both give {field}. Keep one.")
        if field in (*known, "date"):
            at[field] = n
        elif meant := difflib.get_close_matches(field, set(known) - set(fields), 1, 0.75):
            raise InputError(f"the column {name!r} is not known. Is it {meant[0]!r}?")
        elif name:
            unused.append(repr(name))
    if missing := [field for field in _REQUIRED[kind] if field not in at]:
        may = [kind.capitalize(), ", ".join(_REQUIRED[kind]), ", ".join(_OPTIONAL[kind])]
        found = [name[:40] for name in header[:12]]
        raise refusal("no_bid_column", column=missing[0], may=may, found=found)
    notes = [f"Columns that are not used: {', '.join(unused)}."] if unused else []
    if notes and kind == "load" and not at.keys() & {"lower", "upper"}:
        notes.append("No column is named 'lower' or 'upper', so every load is inflexible.")
    return at, notes
