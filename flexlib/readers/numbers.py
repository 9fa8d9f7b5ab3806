"""Numbers as people write them: decimal commas, thousands separators, currency signs."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from flexlib.profiles import Array
from flexlib.readers.vocabulary import refusal

DASHES = frozenset({"-", "--", "–", "—", "nd"})
BLANKS = DASHES | {"", "na", "n/a", "#n/a", "n/e", "nan", "null", "none"}

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_LOOSE = re.compile(r"[+-]?[.,]?\d[\d.,]*([eE][+-]?\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SPACER = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def _tidy(cell: str) -> str:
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
    thousands = "," if decimal == "." else "."
    if thousands in cell:
        if not _GROUPED[decimal].fullmatch(cell):
            return np.inf
        cell = cell.replace(thousands, "")
    cell = cell.replace(decimal, ".")
    return float(cell) if _PLAIN.fullmatch(cell) else np.inf


def _decimal_mark(columns: Sequence[Sequence[str]], delimiter: str) -> tuple[str, list[str]]:
    """The one decimal mark of a table, from the cells that can be read only one way."""
    tidy = [{_tidy(cell) for cell in set(column)} for column in columns]
    marked = sorted(c for c in set().union(*tidy) if "." in c or "," in c)
    votes = dict.fromkeys(".,", 0)
    for cell in marked:
        fits = [mark for mark in votes if np.isfinite(_value(cell, mark))]
        if len(fits) == 1:
            votes[fits[0]] += 1
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark]), []
    doubtful = [cell for cell in marked if _EITHER.fullmatch(cell)]
    if not doubtful or delimiter == ",":
        return ".", []

    example, mark = doubtful[0], doubtful[0][-4]
    if all(cell[-4] == mark for cell in doubtful):
        for cells in tidy:
            either = cells.intersection(doubtful)
            whole = {len(c.lstrip("+-")) for c in cells if c.lstrip("+-").isdigit() and c != "0"}
            if either and whole and max(whole) > 3:  # 1234 stands ungrouped beside it
                return mark, []
            # 977 beside 1.020: fixed decimals would give 977.000, and trimmed ones 1.02.
            if whole and len(either) >= 5 and any(cell.endswith("0") for cell in either):
                note = f"Numbers such as {example} were read as {example.replace(mark, '')}."
                return ("," if mark == "." else "."), [note]
    raise refusal("thousands_or_decimals", cell=example, whole=example.replace(mark, ""))


def parse_numbers(columns: Sequence[Sequence[str]], delimiter: str) -> tuple[Array, list[str]]:
    """Columns of text as an array (rows, columns), with notes.

    A blank becomes NaN and text that is no number becomes infinity, so that the caller can name
    the time or the participant that it belongs to.
    """
    decimal, notes = _decimal_mark(columns, delimiter)
    values = {cell: _value(cell, decimal) for cell in set().union(*columns)}
    if decimal == "," and (
        strays := [c for c, v in values.items() if v == np.inf and _PLAIN.fullmatch(c)]
    ):  # points among decimal commas: 18.5 is clear, but 1.234 no longer is
        values |= {cell: np.inf for cell in values if _EITHER.fullmatch(cell) and "." in cell}
        values |= {cell: float(cell) for cell in strays}
    return np.array([[values[cell] for cell in column] for column in columns], float).T, notes
