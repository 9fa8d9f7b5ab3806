"""The figures of the chapter on real bids."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import DateFormatter, MonthLocator
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from flexbook.jepx.curves import BAND, FLEXIBLE_SHARE
from flexbook.plots.designs import design_line
from flexlib import Dispatch, Outcome
from flexlib.extensions.order_table import checked_orders
from flexlib.figures import style
from flexlib.money import per_mwh

KIND_LOOKS: dict[str, dict[str, Any]] = {
    "days at the floor": {"color": style.GREEN, "marker": "o"},
    "other days": {"color": style.GREY, "marker": "x", "linewidths": 1},
}


def crossing_curves(orders: pd.DataFrame, baseline: Dispatch, interval: int) -> Figure:
    """One interval as the exchange sees it, and as flexlib does."""
    market, price = baseline.market, baseline.price.iloc[interval]
    table = checked_orders(orders)
    table = table[table["time"] == market.index[interval]].sort_values("price")
    sells, buys = table[~table["is_buy"]], table[table["is_buy"]][::-1]
    firm = market.baseline[interval].sum()

    figure, (left, right) = style.panels(1, 2, height=3.6, sharex=True, sharey=True)
    _staircase(left, sells["price"], sells["mw"], style.ORANGE, "for sale")
    _staircase(left, buys["price"], buys["mw"], style.BLUE, "wanted")
    _staircase(right, market.cost[interval], market.capacity[interval], style.GREEN, "supply")
    right.axvline(firm, color=style.PURPLE, linewidth=2, label="firm demand")
    for axes, words in ((left, "The exchange's curves"), (right, "The same, for flexlib")):
        axes.axhline(price, color=style.BASELINE, linestyle=":", label="price")
        axes.set(title=words, xlabel="MW")
        axes.xaxis.set_major_formatter("{x:,g}")
        axes.locator_params(axis="x", nbins=5)
    low = min(0, sells["price"].min())
    span = 2.5 * (price - low) or 1
    left.set(xlim=(0, None), ylim=(low - 0.03 * span, low + span))
    _price_axis(left, market.currency)
    style.legend(figure, 5)
    return figure


def _staircase(axes: Axes, price: object, mw: object, colour: str, label: str) -> None:
    edges = np.r_[0, np.cumsum(np.asarray(mw))]
    axes.stairs(np.asarray(price), edges, baseline=None, color=colour, linewidth=2, label=label)


def _price_axis(axes: Axes, currency: str) -> None:
    axes.set_ylabel(f"Price ({style.as_text(per_mwh(currency))})")
    axes.yaxis.set_major_formatter("{x:,g}")


def days_prices(outcomes: Mapping[str, Outcome]) -> Figure:
    """A panel for each day: the mechanism's outcome, which has problem (1) solved beside it."""
    figure, panels = style.panels(1, len(outcomes), height=3.6, sharey=True, squeeze=False)
    for axes, (name, outcome) in zip(panels.flat, outcomes.items(), strict=True):
        assert outcome.standard is not None
        edges = style.time_axis(axes, outcome.market)
        across = {"transform": axes.get_xaxis_transform(), "color": style.GREEN, "alpha": 0.25}
        axes.stairs(outcome.cheap.astype(float), edges, fill=True, label="cheapest", **across)
        lines = {
            "standard market": (outcome.standard, style.STANDARD, 2),
            "mechanism": (outcome.interim, style.MECHANISM, 3),
            "baseline": (outcome.baseline, style.BASELINE, 1.2),
        }
        for label, (dispatch, colour, width) in lines.items():
            axes.stairs(dispatch.price, edges, baseline=None, color=colour, lw=width, label=label)
        axes.set_title(name)
        axes.use_sticky_edges = False  # or a price at the floor would hide in the axis
    _price_axis(panels[0, 0], outcome.market.currency)
    style.legend(figure)
    return figure


def gain_by_day(gain: pd.Series) -> Figure:
    """A bar for each day's gain in yen, red where it is a loss."""
    figure, axes = style.panels(height=3)
    for label, days, colour in (("gains", gain >= 0, style.SKY), ("loses", gain < 0, style.RED)):
        axes.bar(gain.index[days], gain[days] / 1e6, 1, color=colour, label=f"the load {label}")
    axes.axhline(0, color=style.BLACK, linewidth=0.8)
    axes.xaxis.set_major_locator(MonthLocator())
    axes.xaxis.set_major_formatter(DateFormatter("%b"))
    axes.set(ylabel="The flexible load's gain\n(¥ million)", xlim=gain.index[[0, -1]])
    style.legend(figure)
    return figure


def share_against_spare(days: pd.DataFrame, study: tuple[float, float]) -> Figure:
    """Each day's ``share`` against its ``spare`` part of demand, with the case study's pair."""
    figure, axes = style.panels(height=3.6)
    for kind, look in KIND_LOOKS.items():
        some = days[days["kind"] == kind]
        spare = some["spare"] / some["demand"]
        axes.scatter(spare, some["share"], 22, label=kind, **look)
    axes.scatter(*study, 220, style.MECHANISM, "*", edgecolors="white", label="the case study")
    axes.set(xscale="log", ylabel="Share of the possible saving")
    axes.set_xlabel("Output that is spare at the lowest price (share of the day's demand)")
    axes.xaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    style.legend(figure)
    return figure


def against_flexibility(settings: pd.DataFrame) -> Figure:
    """The rows of ``by_setting`` for one firm price, against the part of demand that may move."""
    table = settings.reset_index()
    table = table.assign(movable=table["flexible_share"] * table["band"]).sort_values("movable")
    figure, (shares, losses) = style.panels(1, 2, height=3.8, sharex=True)
    for design in ("paper", "step-cap", "one-price"):
        shares.plot(table["movable"], table[design], **design_line(design))
    shares.set(title="Share of the possible saving", ylim=(0, 1))
    shares.yaxis.set_major_formatter(PercentFormatter(1))
    varied = {
        ("flexible share varied", "s-"): table[table["band"] == BAND],
        ("band varied", "x--"): table[table["flexible_share"] == FLEXIBLE_SHARE],
    }
    for (label, look), rows in varied.items():
        losses.plot(
            rows["movable"], rows["flexible_loses"], look, color=style.STANDARD, label=label
        )
    losses.set(
        title="Days the flexible load loses", ylabel="Days in the standard market", ylim=(0, None)
    )
    for axes in (shares, losses):
        axes.set(xlim=(0, None), xlabel="Firm demand that may move")
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    style.legend(figure, 3)
    return figure
