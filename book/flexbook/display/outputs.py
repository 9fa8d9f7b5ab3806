"""Sentences, figures and tables as a cell's outputs, in forms that nbval can compare."""

import html
import inspect
import io
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import matplotlib.style
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from flexbook.display.figure_text import account
from flexbook.display.prose import FAIL, filled, number, unbroken
from flexlib.figures import style

matplotlib.style.use(style.SHEET)

# Jupyter has no style sheet of ours, and sets every cell to the right.
_SIDES = {"words": 'class="words" style="text-align:left"', "number": 'class="number"'}


def say(text: str, /, **values: object) -> None:
    """Show Markdown prose, with each ``{name}`` or ``{name:format}`` filled in from ``values``."""
    markdown(filled(text, values))


def markdown(text: str) -> None:
    """Show Markdown as it is."""
    display({"text/markdown": text}, raw=True)


def picture(figure: Figure) -> dict[str, object]:
    """A figure as an image, with an account of its data for nbval to compare."""
    png = io.BytesIO()
    figure.savefig(png, format="png", metadata={"Software": None})
    return {"image/png": png.getvalue(), "text/plain": account(figure)}


def show(figure: Figure, caption: str, /, *, alt: str, **values: object) -> None:
    """Show a figure and its caption, which is filled in as by ``say``. The book numbers it."""
    display(picture(figure), raw=True, metadata={"image/png": {"alt": " ".join(alt.split())}})
    say(caption, **values)


def table(frame: pd.DataFrame | pd.Series, formats: str | Mapping[Any, str] | None = None) -> None:
    """Show every cell of a table. ``formats`` is one format for ``number``, or one by column."""
    frame = pd.DataFrame(frame)
    text = pd.DataFrame(index=frame.index)
    for position, (name, column) in enumerate(frame.items()):
        usual = ",.0f" if pd.api.types.is_integer_dtype(column) else ",.2f"
        spec = formats if isinstance(formats, str) else (formats or {}).get(name, usual)
        text[position] = [number(value, spec) for value in column]
    text.columns = frame.columns
    if isinstance(frame.index, pd.RangeIndex) and frame.index.name is None:
        labels, body = [], [((), row) for row in text.to_numpy()]
    else:
        labels = [name or "" for name in frame.index.names]
        keys = (key if isinstance(key, tuple) else (key,) for key in frame.index)
        body = list(zip(keys, text.to_numpy(), strict=True))

    sides = ["number" if pd.api.types.is_numeric_dtype(kind) else "words" for kind in frame.dtypes]
    heads = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame]
    rows = [_row(labels, heads, sides, "th")] + [_row(*row, sides, "td") for row in body]
    page = (
        f'<div class="flexlib-table tex2jax_ignore mathjax_ignore" tabindex="0">'
        f"<table><thead>{rows[0]}</thead>\n<tbody>\n"
        + "\n".join(rows[1:])
        + "\n</tbody></table></div>"
    )
    plain = [" | ".join(map(str, [*key, *cells])) for key, cells in [(labels, heads), *body]]
    display({"text/html": page, "text/plain": "\n".join(plain)}, raw=True)


def _row(labels: Iterable[object], cells: Iterable[object], sides: list[str], tag: str) -> str:
    left = "".join(f"<th {_SIDES['words']}>{html.escape(str(label))}</th>" for label in labels)
    right = "".join(
        f"<{tag} {_SIDES[side]}>{_cell(str(cell))}</{tag}>"
        for cell, side in zip(cells, sides, strict=True)
    )
    return f"<tr>{left}{right}</tr>"


def _cell(text: str) -> str:
    """A failed test stands out, as it does in the table of guarantees."""
    markup = unbroken(html.escape(text))
    if text.startswith(FAIL):
        return f'<strong class="verdict differs" style="white-space:nowrap">{markup}</strong>'
    return markup


def source(function: Callable[..., object]) -> None:
    """Show a function of flexlib as it stands, so that the book cannot drift from the code."""
    code = inspect.getsource(function)
    markdown(f"```python\n{code}```")
