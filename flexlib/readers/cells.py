"""From a file's bytes to rows of text, whatever saved it."""

import codecs
import csv
import datetime as dt
import io
import json
import locale
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flexlib.errors import InputError
from flexlib.readers import limits
from flexlib.readers.vocabulary import message, refusal

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


@dataclass(frozen=True)
class Grid:
    """The rows of a file that are not empty, as trimmed text, with the line each came from."""

    rows: list[list[str]]
    lines: list[int]
    delimiter: str = ","
    notes: tuple[str, ...] = ()
    cut: bool = False  # the last row has no line break, and fewer cells than the one above


def read_bytes(path: Path) -> bytes:
    """A file's contents, if it is within the size limit."""
    if path.is_dir():
        raise InputError("this is a folder; name a file in it.")
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > limits.MAX_FILE_BYTES
            data = b"" if too_large else file.read(limits.MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"there is no such file (looked for {path}).") from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}.") from None
    if too_large or len(data) > limits.MAX_FILE_BYTES:
        raise refusal("too_large", megabytes=limits.MAX_FILE_BYTES / 1e6)
    return data


def decode(data: bytes) -> tuple[str, tuple[str, ...]]:
    """The text of a file, and a note if its encoding had to be assumed."""
    encoding = json.detect_encoding(data)  # UTF-8, -16 or -32, by a mark or the first zero bytes
    notes: tuple[str, ...] = ()
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise InputError("the file is damaged or is not text. Save it as UTF-8.") from None
        # Excel saves in the code page of the machine that it runs on.
        here = re.fullmatch(r"cp(874|9\d\d|125\d)", locale.getencoding())
        page = here[1] if here else "1252"
        text = data.removeprefix(codecs.BOM_UTF8).decode(f"cp{page}", errors="replace")
        notes = (message("code_page", page=page),)
    if "\0" in text:
        raise InputError("the file is not text. Save it as CSV or xlsx.")
    return text.translate(_INVISIBLE), notes


def read_grid(path: Path, sheet: str = "") -> Grid:
    """Read CSV or xlsx, told apart by content. Of a workbook, ``sheet`` or the longest shown."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel workbook. Save it as xlsx or CSV.")
    grid = _workbook(data, sheet) if data.startswith(b"PK\x03\x04") else _delimited(data)
    if not grid.rows:
        raise InputError("the file is empty.")
    return grid


def cell_text(value: object) -> str:
    """A typed cell of a workbook or DataFrame as a CSV file would have it."""
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)


def _collect(numbered: Iterable[tuple[int, list[str]]]) -> tuple[list[list[str]], list[int]]:
    rows, lines, width = [], [], 0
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


def _delimited(data: bytes) -> Grid:
    text, notes = decode(data)
    if text.lstrip().startswith("<"):
        raise InputError("this is a web page, not a table. The download may have failed.")
    try:
        delimiter = _delimiter(text)
        reader = csv.reader(
            io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True
        )
        rows, lines = _collect((reader.line_num, row) for row in reader)
        ends = [line for line in text[-200_000:].splitlines() if line.strip()][-2:]
        widths = [len(row) for row in csv.reader(ends, delimiter=delimiter, skipinitialspace=True)]
    except csv.Error as error:
        raise InputError(f"the file is not CSV ({error}). Is a quotation mark open?") from None
    if rows and rows[0][0].lower().startswith("sep="):
        rows, lines = rows[1:], lines[1:]
    cut = bool(rows) and lines[-1] == reader.line_num and not text.endswith(("\n", "\r"))
    return Grid(rows, lines, delimiter, notes, cut and widths[-1] < widths[0])


def _delimiter(text: str) -> str:
    """The mark that cuts most lines into the same number of cells. A comma loses a tie."""
    head = [line for line in text[:200_000].splitlines() if line.strip(" \t;,|")][:60]

    def regularity(mark: str) -> tuple[int, int]:
        rows = csv.reader(head, delimiter=mark, skipinitialspace=True)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(((lines, cells) for cells, lines in widths.items()), default=(0, 0))

    other = max("\t;|", key=lambda mark: regularity(mark)[0])
    (lines, cells), (comma_lines, comma_cells) = regularity(other), regularity(",")
    # Decimal commas can be more regular than the ragged rows that hold them, but make fewer cells.
    return "," if comma_lines > lines * (1 if comma_cells > cells else 1.5) else other


def _workbook(data: bytes, wanted: str) -> Grid:
    import openpyxl  # slow to import, and most files are CSV

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > limits.MAX_UNPACKED_BYTES:
            raise refusal("unpacks_too_large", megabytes=limits.MAX_UNPACKED_BYTES / 1e6)
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=stored)
                for stored in (True, False)
            )
            sheets = {
                sheet.title: _collect(enumerate(_sheet(sheet, formulas[sheet.title]), 1))
                for sheet in book.worksheets
                if sheet.sheet_state == "visible"
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise refusal("not_a_workbook") from error
    if not (sheets := {title: cells for title, cells in sheets.items() if cells[0]}):
        return Grid([], [])
    name = max(sheets, key=lambda n: (n.strip().lower() == wanted, len(sheets[n][0])))
    count = len(sheets) + sum(sheet.sheet_state != "visible" for sheet in book.worksheets)
    notes = (f"Of the workbook's {count} sheets, {name!r} was read.",)
    return Grid(*sheets[name], notes=notes if count > 1 else ())


def _sheet(values: Any, formulas: Any) -> Iterator[list[str]]:
    """A sheet's rows as text. A formula that was never calculated stays a formula, not a blank."""
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs record the wrong size
    for row, written in zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        cells = (
            getattr(formula, "text", formula)
            if (cell.value, cell.data_type) == (None, "n")
            else cell.value
            for cell, formula in zip(row, written, strict=True)
        )
        yield [cell_text(value).translate(_INVISIBLE) for value in cells]
