"""A table as lines of CSV that are safe to open in a spreadsheet."""

import re
from collections.abc import Iterator

import pandas as pd

# Where semicolons separate cells, a spreadsheet starts a new one inside the text too.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s'\"]*[=+\-@])")


def csv_lines(table: pd.DataFrame) -> Iterator[str]:
    """The header and the rows, without the index. Numbers keep 12 significant digits."""
    yield ",".join(map(_quoted, table.columns)) + "\n"
    columns = [_spelled(column) for _, column in table.items()]
    for row in zip(*columns, strict=True):
        yield ",".join(row) + "\n"


def csv_encoding(table: pd.DataFrame) -> str:
    """Excel reads UTF-8 only after a byte-order mark, which plain ASCII is better without."""
    texts = list(table.columns)
    for _, column in table.items():
        if column.dtype.kind == "O":
            texts.extend(column.unique())
    return "ascii" if all(str(text).isascii() for text in texts) else "utf-8-sig"


def _spelled(column: pd.Series) -> Iterator[str]:
    """A column's cells as ``to_csv`` would write them, but each distinct one spelled only once."""
    codes, distinct = column.factorize()
    if column.dtype.kind == "f":
        texts = [f"{number:z.12g}" for number in distinct.tolist()]
    elif column.dtype.kind == "O":
        texts = [_quoted(value) for value in distinct]
    else:
        texts = list(distinct.astype(str))
    texts.append("")  # for a missing cell, which has the code −1
    return map(texts.__getitem__, codes.data)


def _quoted(value: object) -> str:
    """A cell of CSV, with an apostrophe before text that a spreadsheet would run as a formula."""
    text = _FORMULA.sub(r"\1'", value) if isinstance(value, str) else str(value)
    if re.search(r'[,"\r\n]', text):
        return '"' + text.replace('"', '""') + '"'
    return text
