"""A file's sheets, be it CSV or xlsx."""

from dataclasses import replace
from pathlib import Path

from flexlib.errors import InputError
from flexlib.readers.tables.advice import quoted
from flexlib.readers.tables.cells import Sheet
from flexlib.readers.tables.delimited import read_delimited
from flexlib.readers.tables.text import read_bytes
from flexlib.readers.tables.workbook import read_workbook

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_ZIP = b"PK\x03\x04"


def read_sheets(path: Path) -> list[Sheet]:
    """The sheets that are filled or hidden. CSV and xlsx are told apart by content."""
    data = read_bytes(path)
    if data.startswith(_OLD_EXCEL):
        raise InputError("this is an old or encrypted Excel workbook. Save it as xlsx or CSV.")
    sheets = read_workbook(data) if data.startswith(_ZIP) else [read_delimited(data)]
    if not any(sheet.rows for sheet in sheets):
        raise InputError("the file is empty.")
    return [sheet for sheet in sheets if sheet.rows or sheet.hidden]


def read_sheet(path: Path, name: str) -> Sheet:
    """A file's only sheet. Of several, the visible one with this ``name``, or else the longest."""
    sheets = read_sheets(path)
    shown = [sheet for sheet in sheets if not sheet.hidden]
    named = [sheet for sheet in shown if sheet.name.strip().lower() == name]
    chosen = max(named or shown, key=lambda sheet: len(sheet.rows))
    if len(sheets) == 1:
        return chosen
    others = quoted(sheet.name for sheet in sheets if sheet is not chosen)
    note = f"Of the workbook's {len(sheets)} sheets, {chosen.name!r} was read, and not {others}."
    return replace(chosen, notes=(note,))
