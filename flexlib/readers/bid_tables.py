"""One table of bids, from a file or a DataFrame, as named columns of text and numbers."""

import difflib
import os
import re
import unicodedata
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flexlib.errors import InputError
from flexlib.readers import limits
from flexlib.readers.cells import Grid, cell_text, read_grid
from flexlib.readers.layout import Table, table_under
from flexlib.readers.names import unbracketed, words
from flexlib.readers.numbers import parse_numbers
from flexlib.readers.units import fits_bid, is_scaled, is_scaled_money, unit_of, units_in

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_REQUIRED = {"generator": ("generator", "cost", "capacity"), "load": ("time", "load", "baseline")}
_OPTIONAL = {"generator": ("time", "quadratic"), "load": ("lower", "upper")}
_ALIASES = {
    **dict.fromkeys(("timestamp", "datetime", "interval", "period", "hour"), "time"),
    **dict.fromkeys(("hourending", "hourbeginning", "hourstarting", "intervalending"), "time"),
    **dict.fromkeys(("lowerbound", "lowerlimit", "lb", "min", "minimum", "pmin"), "lower"),
    **dict.fromkeys(("upperbound", "upperlimit", "ub", "max", "maximum", "pmax"), "upper"),
    "marginalcost": "cost",
    "quadraticcost": "quadratic",
}
_TOTAL = re.compile(r"((grand |sub)?totals?|sum):?", re.IGNORECASE)
# The apostrophe that keeps a name from being a formula, as results have it.
_GUARD = re.compile(r"(?<![^;\t\r\n])'(?=[\s'\"]*[=+\-@])")


@dataclass(frozen=True)
class BidTable:
    """``kind`` is "generator" or "load". A blank number is NaN, and a blank time is empty."""

    kind: str
    source: str
    places: list[str]
    names: list[str]
    times: list[str]
    time_header: str
    numbers: dict[str, NDArray[np.float64]]
    notes: list[str]

    def fault(self, row: int, problem: str) -> InputError:
        who = f"{self.kind} {self.names[row]!r}"
        return InputError(f"{self.source}, {self.places[row]}: {who} {problem}")


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with a named index, or one of times, turned into columns."""
    if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None:
        frame = frame.rename_axis("time")
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    return frame.reset_index(levels) if levels else frame


def read_bid_table(source: Source, kind: str) -> BidTable:
    """Read the generators' or the loads' table and check each cell by itself."""
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise InputError(f"{kind}s must be a file's path or a DataFrame, not {type(source)}.")
    name = f"the {kind}s table" if isinstance(source, pd.DataFrame) else Path(source).name
    try:
        if isinstance(source, pd.DataFrame):
            table, delimiter = _frame_table(flat(source)), ","
        else:
            grid = read_grid(Path(source), sheet=f"{kind}s")
            table, delimiter = _file_table(grid, kind), grid.delimiter
        at, notes = _columns(table.header, kind)
        notes += _unit_notes(table, at, kind)
        fields = [field for field in at if field not in (kind, "time", "date")]
        values, more = parse_numbers([table.column(at[field]) for field in fields], delimiter)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    size = values[:, fields.index(_REQUIRED[kind][-1])]
    table, kept = _without_totals(table, at[kind], size)
    values = values[kept]

    times = table.column(at["time"]) if "time" in at else [""] * len(table.rows)
    if "date" in at:
        dates = [date.removesuffix(" 00:00:00") for date in table.column(at["date"])]
        times = [f"{date} {time}".strip() for date, time in zip(dates, times, strict=True)]
    bids = BidTable(
        kind,
        name,
        table.places,
        list(map(_name, table.column(at[kind]))),
        [_GUARD.sub("", cell) for cell in times],
        table.header[at["time"]] if "time" in at else "",
        dict(zip(fields, values.T, strict=True)),
        [f"{name}: {note}" for note in (*table.notes, *notes, *more)],
    )
    if "" in bids.names:
        raise InputError(f"{name}, {table.places[bids.names.index('')]}: the {kind} has no name.")
    for field, column in bids.numbers.items():
        wrong = ~np.isfinite(column) if field in _REQUIRED[kind] else np.isinf(column)
        for row in np.flatnonzero(wrong)[:1]:
            cell, when = table.rows[row][at[field]][:40], times[row] and f" at {times[row]}"
            raise bids.fault(row, f"needs a finite number for its {field}{when}, not {cell!r}.")
    return bids


def _name(cell: str) -> str:
    """One spelling for names that look the same: accents composed, and ordinary spaces."""
    return unicodedata.normalize("NFC", _GUARD.sub("", cell)).replace("\xa0", " ")


def _without_totals(
    table: Table, names: int, size: NDArray[np.float64]
) -> tuple[Table, NDArray[np.bool_]]:
    """Leave out a spreadsheet's rows of totals, but keep a participant that is called Total."""
    called = np.array([bool(_TOTAL.fullmatch(row[names] or row[0])) for row in table.rows])
    if called.all() or not called.any():
        return table, np.ones_like(called)
    first = table.places[called.argmax()] + " and others" * int(called.sum() > 1)
    nameless = not any(row[names] for row in compress(table.rows, called))
    if not nameless and not np.isclose(np.nansum(size[called]), np.nansum(size[~called]), 0.005):
        note = f"The name on {first} suggests a total, but it is not the sum, so it bids."
        return replace(table, notes=(*table.notes, note)), np.ones_like(called)
    rows, places = list(compress(table.rows, ~called)), list(compress(table.places, ~called))
    notes = (*table.notes, f"Totals were skipped: {first}.")
    return replace(table, rows=rows, places=places, notes=notes), ~called


def _field(header: str, kind: str) -> str:
    parts = [w for w in words(unbracketed(header)) if not unit_of(w) and w not in ("usd", "per")]
    name = "".join(parts)
    return kind if name in ("name", f"{kind}s", f"{kind}name") else _ALIASES.get(name, name)


def _frame_table(frame: pd.DataFrame) -> Table:
    if frame.empty:
        raise InputError("there are no rows.")
    limits.check_bid_rows(len(frame))
    if frame.size > limits.MAX_CELLS:
        raise InputError(f"the table is over the limit of {limits.MAX_CELLS:,} cells.")
    cells = frame.astype(object).where(frame.notna(), None).to_numpy()
    rows = {f"row {n}": [cell_text(value).strip() for value in row] for n, row in enumerate(cells)}
    rows = {place: row for place, row in rows.items() if any(row)}
    if not rows:
        raise InputError("every row is empty.")
    return Table([str(name) for name in frame.columns], list(rows.values()), list(rows))


def _file_table(grid: Grid, kind: str) -> Table:
    known = {*_REQUIRED[kind], *_OPTIONAL[kind]}
    matches = [len(known & {_field(cell, kind) for cell in row}) for row in grid.rows[:100]]
    at = matches.index(max(matches))
    _columns(grid.rows[at], kind)  # a wrong header explains more than the rows that it misfits
    limits.check_bid_rows(len(grid.rows) - at - 1)
    return table_under(grid, at)


def _unit_notes(table: Table, at: dict[str, int], kind: str) -> list[str]:
    """Refuse any unit but MW and $/MWh, wherever it is named."""
    for field in sorted(at.keys() - {kind, "time", "date"}):
        if not fits_bid(name := table.header[at[field]], money=field in ("cost", "quadratic")):
            raise InputError(f"{name!r} has the wrong unit. Give power in MW, costs in $/MWh.")
    prose, size = table.prose(), _REQUIRED[kind][-1]
    cost = unit_of(table.header[at["cost"]]) if "cost" in at else "mwh"
    power = (units_in(prose) - {"mw"} or is_scaled(prose)) and not unit_of(table.header[at[size]])
    if power or is_scaled_money(prose) and not cost:
        what, right, header = ("power", "MW", size) if power else ("costs", "$/MWh", "cost")
        raise InputError(
            f"the title, a footnote or a column of units names a unit other than {right}. "
            f"Give {what} in {right}, and say so in the header: '{header} ({right})'."
        )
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
        raise InputError(
            f"there is no column {missing[0]!r}. {kind.capitalize()}s need "
            f"{', '.join(_REQUIRED[kind])} and may have {', '.join(_OPTIONAL[kind])}; "
            f"found {', '.join(repr(name[:40]) for name in header[:12])}."
        )
    notes = [f"Columns that are not used: {', '.join(unused)}."] if unused else []
    if notes and kind == "load" and not at.keys() & {"lower", "upper"}:
        notes.append("No column is named 'lower' or 'upper', so every load is inflexible.")
    return at, notes
