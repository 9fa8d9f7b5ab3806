"""The cells of each sheet of an xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from flexlib.errors import InputError
from flexlib.readers.tables import limits
from flexlib.readers.tables.cells import Sheet, cell_text, filled_rows
from flexlib.readers.tables.text import visible


def read_workbook(data: bytes) -> list[Sheet]:
    """The sheets in the bytes of an xlsx file, in their order."""
    try:
        _check_unpacked_size(data)
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            return list(_sheets(data))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(
            "this is a zip archive but not an xlsx workbook that can be read. "
            "Unpack it, or save it as CSV."
        ) from error


def _check_unpacked_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > limits.MAX_UNPACKED_BYTES:
        megabytes = limits.MAX_UNPACKED_BYTES / 1e6
        raise InputError(f"the workbook unpacks to over {megabytes:g} MB, the limit.")


def _sheets(data: bytes) -> Iterator[Sheet]:
    import openpyxl  # slow to import, and most files are CSV

    values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=False)
    for sheet in values.worksheets:
        if sheet.sheet_state == "visible":
            rows, lines = filled_rows(enumerate(_rows(sheet, formulas[sheet.title]), start=1))
            yield Sheet(rows, lines, name=sheet.title)
        else:
            yield Sheet([], [], name=sheet.title, hidden=True)


def _rows(values: Any, formulas: Any) -> Iterator[list[str]]:
    """One sheet's rows as text, from its stored values and from its formulas."""
    values.reset_dimensions()  # some programs record the wrong size
    formulas.reset_dimensions()
    for row, written in zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        yield [_text(cell, formula) for cell, formula in zip(row, written, strict=True)]


def _text(cell: Any, formula: Any) -> str:
    """A cell as text. A formula that was never calculated stays a formula, not a blank."""
    value = cell.value
    if value is None and cell.data_type == "n":
        value = getattr(formula, "text", formula)  # an array formula is an object
    return visible(cell_text(value))
