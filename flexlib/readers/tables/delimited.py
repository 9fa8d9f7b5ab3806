"""The cells of a CSV file, whichever mark separates them."""

import csv
import io
from collections import Counter

from flexlib.errors import InputError
from flexlib.readers.tables.cells import Sheet, filled_rows
from flexlib.readers.tables.text import decode

# How many characters at a file's start or end are enough to judge it by.
_SAMPLE = 200_000


def read_delimited(data: bytes) -> Sheet:
    """The sheet in the bytes of a CSV file."""
    text, notes = decode(data)
    if text.lstrip().startswith("<"):
        raise InputError("this is a web page, not a table. The download may have failed.")
    try:
        delimiter = _delimiter(text)
        file = io.StringIO(text, newline=None)
        reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
        rows, lines = filled_rows((reader.line_num, row) for row in reader)
        ends_short = _ends_short(text, delimiter)
    except csv.Error as error:
        raise InputError(f"the file is not CSV ({error}). Is a quotation mark open?") from None

    if rows and rows[0][0].lower().startswith("sep="):  # Excel's hint at the delimiter
        rows, lines = rows[1:], lines[1:]
    ends_in_a_row = bool(rows) and lines[-1] == reader.line_num
    return Sheet(rows, lines, delimiter, notes, cut_off=ends_in_a_row and ends_short)


def _ends_short(text: str, delimiter: str) -> bool:
    """Whether the last line has no line break, and fewer cells than the one above."""
    last_two = [line for line in text[-_SAMPLE:].splitlines() if line.strip()][-2:]
    widths = [len(row) for row in csv.reader(last_two, delimiter=delimiter, skipinitialspace=True)]
    return len(widths) == 2 and widths[1] < widths[0] and not text.endswith(("\n", "\r"))


def _delimiter(text: str) -> str:
    """The mark that cuts most lines into the same number of cells. A comma loses a tie."""
    head = [line for line in text[:_SAMPLE].splitlines() if line.strip(" \t;,|")][:60]

    def regularity(mark: str) -> tuple[int, int]:
        """How many lines have the commonest number of cells, and that number."""
        rows = csv.reader(head, delimiter=mark, skipinitialspace=True)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(((lines, cells) for cells, lines in widths.items()), default=(0, 0))

    rival = max("\t;|", key=lambda mark: regularity(mark)[0])
    rival_lines, rival_cells = regularity(rival)
    comma_lines, comma_cells = regularity(",")
    # Decimal commas can be more regular than the ragged rows that hold them, but make fewer cells.
    margin = 1 if comma_cells > rival_cells else 1.5
    return "," if comma_lines > margin * rival_lines else rival
