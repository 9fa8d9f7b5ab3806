"""Sliders over results that were computed beforehand, as one self-contained piece of HTML.

The page's script only looks up and draws. Every number is in the output, where nbval compares it.
Where scripts do not run, as in a repository's preview, a plain table shows in its place.
"""

import html
import itertools
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexbook.display.figure_text import OFFSET

HINT = (
    "The sliders need scripts, which do not run here. In JupyterLab, run this notebook or choose "
    "Trust Notebook in the command palette. They also work in the rendered book."
)


@dataclass(frozen=True)
class Slider:
    label: str
    values: Sequence[float]
    start: float
    format: str = "{:g}"


@dataclass(frozen=True)
class Series:
    """An ``area`` reaches down to zero, so later ones cover earlier ones. A ``dot`` is (x, y)."""

    label: str
    colour: str
    values: ArrayLike
    kind: Literal["area", "steps", "dashes", "points", "dot"] = "steps"
    width: float = 2


@dataclass(frozen=True)
class Panel:
    """Series spread evenly from ``span[0]`` to ``span[1]``, kept to ``digits`` decimals."""

    title: str
    axis: str
    span: tuple[float, float]
    ticks: Mapping[float, str]
    series: Sequence[Series]
    digits: int = 2
    steady: bool = True  # one vertical scale for all settings


@dataclass(frozen=True)
class View:
    """What one setting of the sliders shows. The table's first row and column are headings."""

    summary: str
    panels: Sequence[Panel]
    table: Sequence[Sequence[str]] = field(default_factory=list)


def still(title: str, texts: pd.DataFrame) -> str:
    """A titled table, in markup that survives where scripts and style sheets are stripped."""
    return f"<p><b>{html.escape(title)}</b></p>{texts.to_html(border=0)}"


def explorer(name: str, sliders: Sequence[Slider], view: Callable[..., View], instead: str) -> str:
    """The HTML of an explorer. ``view`` is called once for each setting of the sliders.

    ``instead``, from ``still``, shows until the script runs.
    """
    pool: dict[tuple[int, ...], int] = {}  # many settings share a series, so each is stored once

    def stored(values: ArrayLike, digits: int) -> int:
        counts = np.floor(np.asarray(values, dtype=float) * 10**digits + OFFSET)
        return pool.setdefault(tuple(counts.astype(int).tolist()), len(pool))

    views = [view(*setting) for setting in itertools.product(*(s.values for s in sliders))]
    data = {
        "sliders": [
            {
                "label": s.label,
                "values": [s.format.format(value) for value in s.values],
                "start": list(s.values).index(s.start),
            }
            for s in sliders
        ],
        "panels": [
            vars(panel)
            | {"ticks": list(panel.ticks.items())}
            | {"series": [vars(series) | {"values": None} for series in panel.series]}
            for panel in views[0].panels
        ],
        "views": [
            {
                "summary": v.summary,
                "table": v.table,
                "series": [[stored(s.values, p.digits) for s in p.series] for p in v.panels],
            }
            for v in views
        ],
        "pool": list(pool),
    }
    # With every "<" escaped, no label can close the script element.
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False).replace("<", "\\u003c")
    here = Path(__file__)
    sheet, script = (here.with_suffix(kind).read_text("utf-8") for kind in (".css", ".js"))
    return (
        f'<div class="flexlib-explorer tex2jax_ignore mathjax_ignore" id="{name}">'
        f'<script type="application/json">{text}</script>'
        f'<div class="still"><p><i>{HINT}</i></p>{instead}</div></div>\n'
        f"<style>{sheet}</style>\n<script>{script}</script>"
    )
