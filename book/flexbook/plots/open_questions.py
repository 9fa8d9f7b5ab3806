"""Figures for the chapters on prices, honesty, ramp limits, congestion and rolling clearing."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flexlib.figures import style
from flexlib.figures.case_study import draw_dispatch, draw_prices
from flexlib.inputs.profiles import Array
from flexlib.settlement import Outcome


@style.styled()
def schedules(outcomes: Mapping[str, Outcome]) -> Figure:
    """A panel for each design's κ over the horizon, three to a row and each on its own scale."""
    rows = math.ceil(len(outcomes) / 3)
    figure, grid = style.panels(rows, 3, height=2.1 * rows, sharex=True, squeeze=False)
    for axes, (name, outcome) in zip(grid.flat, outcomes.items(), strict=False):
        edges = style.time_axis(axes, outcome.market)
        axes.stairs(outcome.flexibility_price, edges, baseline=None, color=style.MECHANISM, lw=1.4)
        axes.axhline(0, color=style.GREY, lw=0.6, zorder=0)
        axes.set_title(style.as_text(name))
        axes.locator_params(axis="x", nbins=4)
    for axes in grid[:, 0]:
        axes.set_ylabel(r"κ (\$/MWh)")
    for axes in grid[:-1].flat:
        axes.set_xlabel("")
    return figure


@style.styled()
def two_instabilities(surplus: pd.Series, prices: pd.DataFrame) -> Figure:
    """S against one load's room to shift, and a column of κ for each design against another's."""
    figure, (left, right) = style.panels(1, 2, height=3.3)
    left.plot(surplus, ".", color=style.BLACK, ms=4)
    left.set(title="The surplus jumps", xlabel=surplus.index.name, ylabel=r"S (\$)")
    looks = (style.BLUE, "--"), (style.ORANGE, "-."), (style.MECHANISM, "-"), (style.GREEN, ":")
    for (name, price), (colour, dashes) in zip(prices.items(), looks, strict=True):
        right.plot(price.iloc[1:], dashes, color=colour, label=style.as_text(name))
    right.plot(prices.index[:1], [0], "o", color=style.BLACK, clip_on=False, label="no shift")
    right.set(title="The surplus stands still", xlabel=prices.index.name, ylim=(-20, 1))
    right.set_ylabel(r"κ in the last hour (\$/MWh)")
    style.legend(figure, 5)
    return figure


@style.styled()
def gains_by_size(gains: pd.Series) -> Figure:
    """A panel for each band and lie. ``gains`` is in percent, by band, lie, design and loads."""
    looks = {"standard": (style.STANDARD, "s--"), "mechanism": (style.MECHANISM, "o-")}
    bands, lies = gains.index.unique("band"), gains.index.unique("lie")
    figure, grid = style.panels(
        len(bands), len(lies), height=2.4 * len(bands), sharex=True, sharey="col", squeeze=False
    )
    for (band, lie, design), series in gains.groupby(["band", "lie", "design"], sort=False):
        axes = grid[bands.get_loc(band), lies.get_loc(lie)]
        colour, look = looks[design]
        counts = series.index.get_level_values("loads")
        axes.plot(counts, series.to_numpy(), look, color=colour, label=design, ms=4)
        axes.set(title=f"{lie},\nband {band}", xscale="log")
        axes.set_xticks(counts, map(str, counts))
        axes.minorticks_off()
    for axes in grid[:, 0]:
        axes.set_ylabel("Gain (% of baseline bill)")
    for axes in grid[-1]:
        axes.set_xlabel("Number of loads")
    style.legend(figure)
    return figure


def _prices(axes: Axes, edges: Array, baseline: pd.Series, interim: pd.Series) -> None:
    draw_prices(axes, edges, baseline, interim)
    rises = interim.where(interim > baseline + 1e-9, baseline)
    look: dict[str, Any] = {
        "color": style.MECHANISM,
        "alpha": 0.25,
        "lw": 0,
        "label": "price rises",
    }
    axes.stairs(rises, edges, baseline=baseline, fill=True, **look)
    axes.use_sticky_edges = False


@style.styled()
def day_with_ramps(outcome: Outcome) -> Figure:
    """The baseline dispatch above; below, the prices before and after the shift."""
    figure, (above, below) = style.panels(2, height=6.2, sharex=True)
    draw_dispatch(above, outcome.baseline, "Baseline dispatch", band=False)
    above.label_outer()
    edges = style.time_axis(below, outcome.market)
    _prices(below, edges, outcome.baseline.price, outcome.interim.price)
    below.set(title="Energy prices", ylabel=r"\$/MWh")
    style.legend(figure)
    return figure


@style.styled()
def nodal_prices(outcome: Outcome) -> Figure:
    """A panel for each bus, with its prices before and after the shift."""
    before, after = outcome.baseline.price, outcome.interim.price
    figure, panels = style.panels(1, before.shape[1], height=3.0, sharey=True)
    for axes, bus in zip(panels, before, strict=True):
        _prices(axes, style.time_axis(axes, outcome.market), before[bus], after[bus])
        axes.locator_params(axis="x", nbins=4)
        axes.set(title=style.as_text(bus))
    panels[0].set(ylabel=r"\$/MWh")
    style.legend(figure)
    return figure


@style.styled()
def who_gains(gains: pd.DataFrame) -> Figure:
    """Bars of the ``loads``, ``generators`` and ``rent`` columns ($), by line capacity (MW)."""
    figure, axes = style.panels(height=3.6)
    parts = {
        "loads": ("loads' saving", style.BLUE),
        "generators": ("change in generators' profit", style.ORANGE),
        "rent": ("change in rent", style.PURPLE),
    }
    places = pd.RangeIndex(len(gains)).to_numpy()
    for offset, (column, (label, colour)) in enumerate(parts.items(), start=-1):
        axes.bar(places + offset / 4, gains[column] / 1000, 0.25, color=colour, label=label)
    total = gains[list(parts)].sum(axis=1) / 1000
    axes.plot(places, total, "D", color=style.BLACK, label="their sum: cost saved")
    axes.axhline(0, color=style.GREY, linewidth=0.8)
    axes.set_xticks(places, [f"{capacity / 1000:g}" for capacity in gains.index])
    axes.set(xlabel="Capacity of each line from the desert (GW)", ylabel=r"Thousands of \$")
    style.legend(figure)
    return figure


@style.styled()
def days_by_error(days: pd.DataFrame) -> Figure:
    """A mark for each row: ``saving`` and ``least gain`` as fractions, by design and error."""
    looks = {"rolling": (style.MECHANISM, "o", -0.12), "repaired": (style.GREEN, "^", 0.12)}
    figure, (left, right) = style.panels(1, 2, height=3.3, sharex=True)
    errors = np.unique(days["error"])
    for axes, column, level in (left, "saving", 100), (right, "least gain", 0):
        axes.axhline(level, color=style.BLACK, lw=0.8)
        for design, rows in days.groupby("design", sort=False):
            colour, marker, offset = looks[design]
            x = errors.searchsorted(rows["error"]) + offset
            axes.plot(x, 100 * rows[column], marker, color=colour, alpha=0.65, label=design)
        axes.set_xticks(range(len(errors)), [f"{100 * error:g}%" for error in errors])
        axes.set_xlabel("Forecast error one hour ahead")
    left.set(title="Generation cost saved", ylabel="% of the saving with foresight")
    left.set_ylim(bottom=min(0, left.get_ylim()[0]))
    right.set(title="The flexible load that fares worst", ylabel="Gain (% of baseline bill)")
    style.legend(figure)
    return figure
