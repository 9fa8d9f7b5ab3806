"""Many days: on a calendar, in order of size, and week by week."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from flexlib.figures import style

NO_VALUE = "#CFCFCF"


@style.styled()
def calendars(values: pd.DataFrame, marked: pd.Timestamp, *, signed: bool = False) -> Figure:
    """A calendar for each column, with weeks across and weekdays down. Rows are dates.

    A day without a value is grey. ``signed`` columns share one scale, red above zero.
    """
    count = values.shape[1]
    figure, column = style.panels(count, height=1.5 * count + 0.1, squeeze=False)
    days = pd.date_range(values.index.min(), values.index.max())
    weeks = (np.arange(len(days)) + days[0].weekday()) // 7
    edges = np.arange(weeks[-1] + 2), np.arange(8)
    for axes, (title, series) in zip(column.flat, values.reindex(days).items(), strict=True):
        cells, blank = np.full((2, 7, weeks[-1] + 1), np.nan)
        cells[days.day_of_week, weeks] = series
        blank[days.day_of_week, weeks] = 0
        on_one_scale = values if signed else series
        most = np.nanmax([on_one_scale.abs().max(axis=None), 1e-9])
        axes.pcolormesh(*edges, blank, cmap=ListedColormap([NO_VALUE]), edgecolor="white", lw=0.6)
        mesh = axes.pcolormesh(
            *edges,
            cells,
            cmap="RdBu_r" if signed else "YlGnBu",
            norm=Normalize(-most if signed else 0, most),
            edgecolor="white",
            linewidth=0.6,
        )
        figure.colorbar(mesh, ax=axes, pad=0.01, aspect=7)
        spot = weeks[days.get_loc(marked)] + 0.5, marked.weekday() + 0.5
        axes.plot(*spot, "o", color="white", mec=style.BLACK, mew=1.2, ms=5.5)
        _label_calendar(axes, days, weeks, str(title))
    return figure


def _label_calendar(axes: Axes, days: pd.DatetimeIndex, weeks: np.ndarray, title: str) -> None:
    middles = days.day == 15 if len(days) > 45 else np.arange(len(days)) == 0
    axes.set_xticks(weeks[middles] + 0.5, days[middles].month_name().str[:3])
    axes.set_yticks([0.5, 3.5, 6.5], ["Mon", "Thu", "Sun"])
    axes.set(title=title, ylim=(7, 0))
    axes.tick_params(length=0, labelsize=9)
    axes.spines[:].set_visible(False)
    axes.grid(visible=False)


@style.styled()
def ranking(values: pd.DataFrame, marked: pd.Timestamp) -> Figure:
    """Each column's days from the greatest value to the least, with one day marked."""
    figure, row = style.panels(1, values.shape[1], height=2.9, squeeze=False)
    for axes, (title, series) in zip(row.flat, values.items(), strict=True):
        ordered = series.dropna().sort_values(ascending=False)
        axes.plot(np.arange(len(ordered)) + 1, ordered, color=style.BLUE, label="all days")
        rank = series.rank(ascending=False, method="min")[marked]
        label = f"{marked.day} {marked.month_name()}"
        axes.plot(rank, series[marked], "o", color=style.RED, ms=7, label=label)
        axes.set(title=str(title), xlabel="Rank of the day")
    style.legend(figure)
    return figure


def spare_by_day(days: pd.DataFrame) -> Figure:
    """Each day's spare renewable output without and with flexibility, a panel for each week."""
    figure, axes = style.panels(1, 2, height=3.3, sharey=True)
    for panel, (week, own) in zip(axes, days.groupby("week"), strict=True):
        at = own.index.day.to_numpy()
        for side, label, shift, colour in (
            ("baseline", "at the baseline", -0.2, style.BASELINE),
            ("flexible", "with flexibility", 0.2, style.MECHANISM),
        ):
            panel.bar(at + shift, own[f"{side}_spare_mwh"] / 1000, 0.38, color=colour, label=label)
        panel.set(title=week, xlabel="Day of the month", xticks=at)
    axes[0].set(ylabel="Spare renewable output (GWh)")
    style.legend(figure)
    return figure
