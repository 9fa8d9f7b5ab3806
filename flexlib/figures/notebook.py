"""What a chapter uses to show figures, tables and numbers, in forms that nbval can compare.

Importing this module needs the book's tools, and sets the book's style for the whole process.
"""

import html
import inspect
import io
import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import matplotlib.style
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from flexlib.figures import style
from flexlib.figures.account import account

matplotlib.style.use(style.SHEET)


def _glue(name: str, bundle: dict[str, object], *, shown: bool) -> None:
    """MyST-NB's glue format. Importing its own function would load Sphinx in every chapter."""
    prefix = "" if shown else "application/papermill.record/"
    bundle = {prefix + kind: value for kind, value in bundle.items()}
    display(bundle, raw=True, metadata={"scrapbook": {"name": name, "mime_prefix": prefix}})


def show(figure: Figure, name: str) -> None:
    """Show a figure, with an account of its data, and name it for ``{glue:figure}``."""
    png = io.BytesIO()
    figure.savefig(png, format="png", metadata={"Software": None})
    _glue(name, {"image/png": png.getvalue(), "text/plain": account(figure)}, shown=True)


def number(value: object, spec: str = ",.2f") -> str:
    """A number as text that rounding noise cannot change; other values as they are.

    ``spec`` is a format such as ``",.0f"`` or ``"+.1%"``, with an optional leading ``$``.
    """
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if float(value) > 0 else "−∞"
    dollars, spec = spec.startswith("$"), spec.removeprefix("$")
    steady = float(f"{round(float(value), 10):.9g}")
    text = format(steady, spec)
    if not any(digit in text for digit in "123456789"):
        text = format(0.0, spec.replace("+", ""))
    sign = text[0] if text[0] in "+-" else ""
    return sign.replace("-", "−") + "$" * dollars + text.removeprefix(sign)


def quote(**values: object) -> None:
    """Name values for ``{glue:text}`` in the prose: text, whole numbers, or (number, format)."""
    for name, value in values.items():
        if isinstance(value, tuple):
            text = number(*value)
        else:
            text = number(value, ",.0f" if isinstance(value, Integral) else ",.4g")
        _glue(name, {"text/plain": repr(text)}, shown=False)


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
    left = "".join(f'<th class="words">{html.escape(str(label))}</th>' for label in labels)
    right = "".join(
        f'<{tag} class="{side}">{html.escape(str(cell))}</{tag}>'
        for cell, side in zip(cells, sides, strict=True)
    )
    return f"<tr>{left}{right}</tr>"


def source(function: Callable[..., object]) -> None:
    """Show a function of flexlib as it stands, so that the book cannot drift from the code."""
    code = inspect.getsource(function)
    markdown(f"```python\n{code}```")


def markdown(text: str) -> None:
    """Show MyST text that a cell has put together."""
    display({"text/markdown": text}, raw=True)
