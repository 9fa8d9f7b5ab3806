"""Figures for the chapters on RTS-GMLC."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import Normalize
from matplotlib.dates import DateFormatter, MonthLocator
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from flexbook.plots.designs import COLOURS
from flexbook.rts import data
from flexbook.rts.rows import full_lines
from flexlib.figures import style
from flexlib.grid.dispatch import GridDispatch

RING: dict[str, Any] = {"facecolors": "none", "edgecolors": style.BLACK, "zorder": 4}


def draw_map(axes: Axes, result: GridDispatch, hour: int, scale: Normalize) -> PathCollection:
    """The buses in the colours of their prices, and the lines, thick where they are full."""
    place, lines = data.buses()[["longitude", "latitude"]], data.lines()
    ends = np.stack([place.loc[lines["start"]], place.loc[lines["end"]]], axis=1)
    full = full_lines(result).iloc[hour][lines.index].to_numpy()
    axes.add_collection(LineCollection(list(ends), colors="#BBBBBB", linewidths=0.7))
    axes.add_collection(
        LineCollection(list(ends[full]), colors=style.RED, linewidths=4, label="full line")
    )
    price = result.price.iloc[hour][place.index].round(6) + 0.0
    # Some buses share a site, so the most unusual price is drawn last.
    price = price.iloc[(price - price.median()).abs().argsort(kind="stable")]
    axes.set_aspect(1 / np.cos(np.radians(place["latitude"].mean())))
    axes.set_axis_off()
    x, y = place.loc[price.index].T.to_numpy()
    return axes.scatter(x, y, 20, price, cmap="viridis", norm=scale, zorder=3)


def ring_the_cheapest(axes: Axes, result: GridDispatch, hour: int) -> None:
    """On a map, mark the buses that have the day's lowest price in this hour."""
    place = data.buses()[["longitude", "latitude"]]
    cheap = result.price.iloc[hour][place.index] <= result.price.min(axis=None) + 1e-6
    x, y = place[cheap].T.to_numpy()
    axes.scatter(x, y, 110, label="lowest price of the day", **RING)


@style.styled()
def lowest_price(baseline: GridDispatch) -> Figure:
    """When the day's lowest price occurs, among the prices of all buses, and where."""
    price = baseline.price.to_numpy().round(6) + 0.0
    (hours,) = np.nonzero(price.min(axis=1) == price.min())
    figure, (day, where) = style.panels(1, 2, height=3.4)
    edges = style.time_axis(day, baseline.market)
    spread = {"fill": True, "color": style.SKY, "alpha": 0.5, "label": "range over the buses"}
    day.stairs(price.max(axis=1), edges, baseline=price.min(axis=1), **spread)
    day.stairs(np.median(price, axis=1), edges, baseline=None, color=style.BLUE, label="median bus")
    day.scatter(hours + 0.5, price[hours].min(axis=1), 110, **RING)
    day.set(title="The baseline prices", ylabel=r"Price (\$/MWh)")
    day.use_sticky_edges = False

    hour = hours[0]
    dots = draw_map(where, baseline, hour, Normalize(price.min(), price.max()))
    ring_the_cheapest(where, baseline, hour)
    where.set_title(f"The network at {hour:02}:00")
    figure.colorbar(dots, label=r"Price (\$/MWh)", shrink=0.8, aspect=25)
    style.legend(figure)
    return figure


@style.styled()
def savings_by_day(year: pd.DataFrame) -> Figure:
    """What problem (1) and the mechanism save on each day: a panel for each case."""
    cases = year.groupby("case", sort=False)
    figure, axes = style.panels(len(cases), height=4.4, sharex=True, sharey=True)
    series = {
        "possible": ("the possible saving", style.STANDARD),
        "paper_saving": ("the paper's mechanism", style.MECHANISM),
    }
    for panel, (case, days) in zip(axes, cases, strict=True):
        for column, (label, colour) in series.items():
            saved = days[column] / 1000
            panel.fill_between(days["date"], saved, step="mid", color=colour, lw=0, label=label)
        panel.set(title=str(case).capitalize(), ylabel="saving ($1,000)", ylim=0)
        panel.margins(x=0)
    axes[-1].xaxis.set(major_locator=MonthLocator(), major_formatter=DateFormatter("%b"))
    style.legend(figure)
    return figure


@style.styled()
def share_by_case(kept: pd.Series) -> Figure:
    """The share of problem (1)'s saving that the mechanism achieves: a bar for each case."""
    figure, axes = style.panels(height=0.3 * len(kept) + 0.8)
    bars = axes.barh(kept.index, kept, color=style.MECHANISM, height=0.65)
    axes.bar_label(bars, [f"{share:.0%}" for share in kept], padding=3)
    axes.set(xlim=(0, 1.07), xlabel="Share of the possible saving")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.invert_yaxis()
    axes.grid(False)
    return figure


@style.styled()
def savings_and_gaps(days: pd.DataFrame) -> Figure:
    """Each saving found with start-up costs, and the range in which the true one lies."""
    figure, axes = style.panels(height=3.2)
    series = {
        ("paper", "fixed"): ("mechanism, fixed prices", style.MECHANISM),
        ("paper", "relaxed"): ("mechanism, relaxed prices", style.ORANGE),
        ("two-settlement", "fixed"): ("two-settlement", COLOURS["two-settlement"]),
    }
    for offset, (rules, (label, colour)) in enumerate(series.items(), -1):
        rows = days[(days[["design", "pricing"]] == rules).all(axis=1)]
        found, least, most = (rows[name] / 1000 for name in ("saving", "least", "most"))
        at = np.arange(len(rows)) + 0.26 * offset
        axes.bar(at, found, 0.24, color=colour, label=label)
        axes.vlines(at, least, most, color=style.BLACK, lw=1.5)
    axes.set_xticks(range(len(rows)), [f"{day.day} {day:%B}" for day in rows["date"]])
    axes.set(ylabel="saving ($1,000)")
    style.legend(figure)
    return figure
