"""Figures for the chapters on RTS-GMLC."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.dates import DateFormatter, MonthLocator
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from flexbook.plots.designs import COLOURS
from flexbook.rts import data
from flexbook.rts.rows import full_lines
from flexlib.figures import style
from flexlib.grid.dispatch import GridDispatch


def telling_hours(before: GridDispatch, after: GridDispatch) -> list[int]:
    """The hour in which baseline prices differ most between buses, and where they move most."""
    old, new = before.price.to_numpy(), after.price.to_numpy()
    spread, change = np.ptp(old, axis=1).round(6), np.abs(new - old).mean(axis=1).round(6)
    change[spread.argmax()] = -1
    return [int(spread.argmax()), int(change.argmax())]


@style.styled()
def price_map(dispatches: Mapping[str, GridDispatch], hours: list[int]) -> Figure:
    """Each bus's price, the full lines, and a ring round the first dispatch's cheapest places."""
    height = 1.9 * len(hours) + 0.6
    figure, axes = style.panels(len(hours), len(dispatches), height, squeeze=False)
    place, lines = data.buses()[["longitude", "latitude"]], data.lines()
    ends = np.stack([place.loc[lines["start"]], place.loc[lines["end"]]], axis=1)
    shown = np.array([result.price.iloc[hours] for result in dispatches.values()])
    first = next(iter(dispatches.values())).price
    scale = Normalize(min(0, shown.min()), max(1, shown.max()))
    for row, hour in zip(axes, hours, strict=True):
        for panel, (title, result) in zip(row, dispatches.items(), strict=True):
            full = full_lines(result).iloc[hour][lines.index].to_numpy()
            panel.add_collection(LineCollection(list(ends), colors="#BBBBBB", linewidths=0.7))
            panel.add_collection(
                LineCollection(list(ends[full]), colors=style.RED, linewidths=4, label="full line")
            )
            price = result.price.iloc[hour][place.index].round(6) + 0.0
            # Some buses share a site, so the most unusual price is drawn last.
            price = price.iloc[(price - price.median()).abs().argsort(kind="stable")]
            dots = panel.scatter(
                *place.loc[price.index].T.to_numpy(),
                20,
                price,
                cmap="viridis",
                norm=scale,
                zorder=3,
            )
            panel.set_title(f"{title}, {hour:02}:00", fontsize=9.5)
            panel.set_aspect(1 / np.cos(np.radians(place["latitude"].mean())))
            panel.set_axis_off()
        cheap = place[first.iloc[hour][place.index] <= first.min(axis=None) + 1e-6]
        ring = {"facecolors": "none", "edgecolors": style.BLACK, "zorder": 4}
        row[0].scatter(*cheap.T.to_numpy(), 110, label="lowest price of the day", **ring)
    figure.colorbar(dots, ax=axes, label="price ($/MWh)", shrink=0.8, aspect=25)
    style.legend(figure)
    return figure


@style.styled()
def savings_by_day(year: pd.DataFrame) -> Figure:
    """What problem (1) and the mechanism save on each day: a panel for each case."""
    cases = year.groupby("case", sort=False)
    figure, axes = style.panels(len(cases), height=4.4, sharex=True, sharey=True)
    series = {
        "possible": ("problem (1), as in the standard market", style.STANDARD),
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
    axes.set(xlim=(0, 1.07), xlabel="share of problem (1)'s saving that the mechanism achieves")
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
