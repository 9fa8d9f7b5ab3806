"""One look for every figure. Figures are built without pyplot, so none needs a screen."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flexlib.bids import Market
from flexlib.inputs.profiles import Array
from flexlib.money import DOLLAR
from flexlib.tolerances import TOLERANCE

SHEET = Path(__file__).with_name("book.mplstyle")

# Okabe and Ito's palette, which stays distinct with the common kinds of colour blindness. Its red
# is darkened here, so that a red line shows on orange and on green.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#B2182B"
SKY = "#56B4E9"
PURPLE = "#CC79A7"
YELLOW = "#F0E442"
BLACK = "#1A1A1A"
GREY = "#8C8C8C"

# The three designs keep their colours throughout the book, as do the resources.
BASELINE = BLACK
STANDARD = BLUE
MECHANISM = RED
RESOURCES = {
    "renewables": GREEN,
    "solar": GREEN,
    "large hydro": SKY,
    "nuclear": PURPLE,
    "natural gas": ORANGE,
    "gas": ORANGE,
    "imports": BLUE,
    "coal": "#4D4D4D",
    "peaker": "#4D4D4D",
}
SPARE = (YELLOW, "#882255", "#999933", "#332288", "#AA4499", "#44AA99", "#DDCC77", GREY)
WIDTH = 7.6  # inches: that of the page
LONGEST_LABEL = 22  # characters: four such labels fit across a legend


def styled() -> Any:
    """A context, or a decorator, within which figures take the book's style."""
    return matplotlib.style.context(SHEET)


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.2, **options: Any
) -> tuple[Figure, Any]:
    """A figure as wide as the page, and its axes."""
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def colours(names: Iterable[str]) -> list[str]:
    """Each resource's own colour; unknown names take the spare ones in turn."""
    chosen: list[str] = []
    for name in names:
        wishes = [RESOURCES.get(name), *SPARE, *RESOURCES.values()]
        unused = (colour for colour in wishes if colour and colour not in chosen)
        chosen.append(next(unused, SPARE[len(chosen) % len(SPARE)]))
    return chosen


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend under the figure, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)


def flatten_noise(axes: Axes, scale: float) -> None:
    """Where what is drawn varies only by rounding error of ``scale``, make it look flat."""
    low, high = axes.dataLim.intervaly
    if high - low <= TOLERANCE * scale:
        axes.set_ylim(low - 0.05 * scale, high + 0.05 * scale)


def as_text(name: object) -> str:
    """A user's name as a label that matplotlib neither reads as maths nor hides."""
    label = str(name)
    if len(label) > LONGEST_LABEL:  # both ends are kept, since names often differ only in the last
        label = f"{label[: LONGEST_LABEL - 7]}…{label[-6:]}"
    label = label.replace("$", r"\$")
    return f" {label}" if label.startswith("_") else label


def sign_of(table: pd.DataFrame) -> str:
    """The currency of a table from ``compare`` or ``scorecard``, as a label."""
    return as_text(table.attrs.get("currency", DOLLAR))


def time_axis(axes: Axes, market: Market) -> Array:
    """Label the x axis in hours and return the edges of the intervals, one more than there are."""
    index = market.index
    edges = market.interval_hours * np.arange(len(index) + 1, dtype=float)
    start = as_text(index[0]) if ":" in str(index[0]) else "the start"
    label = f"Hours from {start}"
    if isinstance(index, pd.DatetimeIndex):
        clock = index.hour + index.minute / 60
        if np.allclose(clock[0] + edges[:-1], clock):  # no midnight, and no change of the clocks
            edges = clock[0] + edges
            label = "Hour of the day"
    axes.set(xlim=edges[[0, -1]], xlabel=label)
    axes.locator_params(axis="x", nbins=8, steps=[1, 2, 3, 6, 10], integer=np.ptp(edges) >= 2)
    return edges
