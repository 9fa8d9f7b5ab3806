"""Numbers as people write them: decimal commas, thousands separators, currency signs."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from flexlib.errors import InputError
from flexlib.inputs.profiles import Array

DASHES = frozenset({"-", "--", "–", "—", "nd"})
BLANKS = DASHES | {"", "na", "n/a", "#n/a", "n/e", "nan", "null", "none"}

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")  # as Python reads it
_LOOSE = re.compile(r"[+-]?[.,]?\d[\d.,]*([eE][+-]?\d+)?")  # with points and commas anywhere
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 or 1.234
_SPACER = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")  # of 1 234 or 1'234
# By decimal mark, a number whose thousands the other mark separates.
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_OTHER_MARK = {".": ",", ",": "."}


def _tidy(cell: str) -> str:
    """A cell without currency signs and spaces, and with any minus sign in front."""
    if _LOOSE.fullmatch(cell):
        return cell
    if re.search("[\uff01-\uff5e]", cell):  # full-width forms; NFKC would also turn 10² into 102
        cell = unicodedata.normalize("NFKC", cell)
    cell = re.sub(r"\s*[$€£]\s*", "", cell).replace("−", "-").replace("–", "-").lstrip("'")
    if cell.startswith("(") and cell.endswith(")"):
        cell = "-" + cell[1:-1]
    elif cell.endswith("-"):
        cell = "-" + cell[:-1]
    return _SPACER.sub("", cell)


def is_number(cell: str) -> bool:
    """Whether a cell is a number under some convention."""
    return _LOOSE.fullmatch(_tidy(cell)) is not None


def is_text(cells: Sequence[str]) -> bool:
    """Whether a column has words and no number. A formula stands for a number."""
    filled = {cell for cell in set(cells) if cell.lower() not in BLANKS}
    return bool(filled) and not any(is_number(cell) or cell.startswith("=") for cell in filled)


def _value(cell: str, decimal: str) -> float:
    """NaN for a blank, infinity for text that is no number."""
    if cell.lower() in BLANKS:
        return np.nan
    cell = _tidy(cell)
    thousands = _OTHER_MARK[decimal]
    if thousands in cell:
        if not _GROUPED[decimal].fullmatch(cell):
            return np.inf
        cell = cell.replace(thousands, "")
    cell = cell.replace(decimal, ".")
    return float(cell) if _PLAIN.fullmatch(cell) else np.inf


def _decimal_mark(columns: Sequence[Sequence[str]], delimiter: str) -> tuple[str, list[str]]:
    """The one decimal mark of a table, from the cells that can be read only one way."""
    distinct = [{_tidy(cell) for cell in set(column)} for column in columns]
    marked = sorted(cell for cell in set().union(*distinct) if "." in cell or "," in cell)
    votes = {".": 0, ",": 0}
    for cell in marked:
        possible = [mark for mark in votes if np.isfinite(_value(cell, mark))]
        if len(possible) == 1:
            votes[possible[0]] += 1
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark]), []

    ambiguous = [cell for cell in marked if _AMBIGUOUS.fullmatch(cell)]
    if not ambiguous or delimiter == ",":
        return ".", []
    return _mark_from_neighbours(ambiguous, distinct)


def _mark_from_neighbours(ambiguous: list[str], columns: list[set[str]]) -> tuple[str, list[str]]:
    """The decimal mark where all marks are as in 1.234, from whole numbers in the same column."""
    example = ambiguous[0]
    mark = example[-4]
    as_whole = example.replace(mark, "")
    if all(cell[-4] == mark for cell in ambiguous):
        for cells in columns:
            own = cells.intersection(ambiguous)
            unsigned = [cell.lstrip("+-") for cell in cells if cell != "0"]
            most_digits = max((len(cell) for cell in unsigned if cell.isdigit()), default=0)
            if own and most_digits > 3:  # 1234 stands ungrouped beside it
                return mark, []
            # 977 beside 1.020: fixed decimals would give 977.000, and trimmed ones 1.02.
            if most_digits and len(own) >= 5 and any(cell.endswith("0") for cell in own):
                return _OTHER_MARK[mark], [f"Numbers such as {example} were read as {as_whole}."]
    raise InputError(
        f"{example!r} may be {as_whole} or a number with three decimals, and no other cell settles "
        "it. Save the file without thousands separators, or with a different number of decimals."
    )


def parse_numbers(columns: Sequence[Sequence[str]], delimiter: str) -> tuple[Array, list[str]]:
    """Columns of text as an array (rows, columns), with notes.

    A blank becomes NaN and text that is no number becomes infinity, so that the caller can name
    the time or the participant that it belongs to.
    """
    decimal, notes = _decimal_mark(columns, delimiter)
    values = {cell: _value(cell, decimal) for cell in set().union(*columns)}
    if decimal == ",":
        values |= _points_among_commas(values)
    table = np.array([[values[cell] for cell in column] for column in columns], float)
    return table.T, notes


def _points_among_commas(values: dict[str, float]) -> dict[str, float]:
    """Cells to read anew if some have a decimal point: 18.5 is clear, but then 1.234 is not."""
    strays = [cell for cell, value in values.items() if value == np.inf and _PLAIN.fullmatch(cell)]
    if not strays:
        return {}
    unclear = {cell: np.inf for cell in values if "." in cell and _AMBIGUOUS.fullmatch(cell)}
    return unclear | {cell: float(cell) for cell in strays}
