"""The figures of the chapters on §1 to §4."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flexlib.economic_dispatch import Dispatch
from flexlib.figures import style
from flexlib.figures.case_study import HATCHED, steps
from flexlib.settlement import Outcome


def oversupply(baselines: Mapping[str, Dispatch]) -> Figure:
    """Renewable output against demand, a panel for each baseline dispatch of the case study."""
    figure, axes = style.panels(1, len(baselines), sharey=True, squeeze=False)
    for panel, (title, result) in zip(axes[0], baselines.items(), strict=True):
        market, used = result.market, result.generation["renewables"].to_numpy() / 1000
        offered = market.capacity[:, result.generation.columns.get_loc("renewables")] / 1000
        edges = style.time_axis(panel, market)
        panel.stairs(used, edges, fill=True, color=style.GREEN, label="renewable output used")
        panel.stairs(offered, edges, baseline=used, fill=True, label="curtailed", **HATCHED)
        steps(panel, edges, result.demand.sum(axis=1) / 1000, "demand", color=style.BASELINE)
        panel.set(title=title, ylabel="Power (GW)")
        panel.label_outer()
    style.legend(figure)
    return figure


def figure1(solved: pd.Series, formula: pd.Series, jump: float) -> Figure:
    """Figure 1: the load's utility against α. The formula's line is broken after ``jump``."""
    figure, axes = style.panels(height=3.4)
    axes.axhline(solved.iloc[0], color=style.BASELINE, linestyle=":", label="without flexibility")
    for part in (formula[formula.index <= jump], formula[formula.index > jump]):
        axes.plot(part.index, part, color=style.STANDARD, label="by formula")
    axes.plot(solved.index, solved, "o", color=style.STANDARD, mfc="white", label="by solver")
    axes.set(xlabel="Flexibility α", ylabel=r"The load's utility (\$)")
    style.legend(figure)
    return figure


def bills_by_design(panels: Mapping[str, pd.DataFrame]) -> Figure:
    """Bills against α. Each table has a ``standard market`` column, and perhaps a ``mechanism``."""
    figure, axes = style.panels(1, len(panels), squeeze=False)
    looks = {"standard market": ("D", style.STANDARD, 6), "mechanism": ("o", style.MECHANISM, 4)}
    for panel, (title, bills) in zip(axes[0], panels.items(), strict=True):
        before = bills.iloc[0, 0]
        panel.axhline(before, color=style.BASELINE, linestyle=":", label="without flexibility")
        for design in bills:
            mark, colour, size = looks[design]
            panel.plot(bills.index, bills[design], mark, color=colour, ms=size, label=design)
        panel.set(title=title, xlabel="Flexibility α", ylabel=r"Bill (\$)")
    style.legend(figure)
    return figure


def money(outcome: Outcome) -> Figure:
    """Who pays whom. An arrow's width is in proportion to its amount."""
    figure, axes = style.panels(height=3.6)
    axes.set(xlim=(0, 10), ylim=(0, 1))
    axes.set_axis_off()
    loads, units = outcome.loads, outcome.generators
    largest = loads["energy_bill"].max()

    def arrow(start: float, end: float, y: float, amount: float, colour: str, above: bool) -> None:
        if amount > 0:
            size = 11 * amount / largest
            look = {"width": size, "headwidth": size + 7, "color": colour, "linewidth": 0}
            axes.annotate("", (end, y), (start, y), arrowprops=look)
        place: dict[str, Any] = {"ha": "center", "va": "bottom" if above else "top"}
        offset = (0.008 + 0.025 * max(amount, 0) / largest) * (1 if above else -1)
        axes.text((start + end) / 2, y + offset, rf"\${amount:,.2f}", color=colour, **place)

    for y, (name, row) in zip(_rows(len(loads)), loads.iterrows(), strict=True):
        _box(axes, 0.1, 1.5, y - 0.12, y + 0.12, style.as_text(name))
        arrow(1.6, 4.0, y + 0.035, row["energy_bill"], style.BASELINE, above=True)
        if row["flexibility_payment"] > 0:
            arrow(4.0, 1.6, y - 0.045, row["flexibility_payment"], style.MECHANISM, above=False)
    for y, (name, row) in zip(_rows(len(units)), units.iterrows(), strict=True):
        _box(axes, 8.5, 9.9, y - 0.12, y + 0.12, style.as_text(name))
        arrow(6.0, 8.4, y, row["revenue"], style.GREEN, above=True)
    _box(axes, 4.1, 5.9, 0.04, 0.96, f"operator\n\nsurplus\n\\${outcome.surplus:,.2f}")
    flows = {
        "energy, at the baseline price": style.BASELINE,
        "flexibility payment": style.MECHANISM,
        "energy, at the interim price": style.GREEN,
    }
    for label, colour in flows.items():
        axes.plot([], [], color=colour, linewidth=5, label=label)
    style.legend(figure)
    return figure


def _rows(count: int) -> list[float]:
    return [1 - (row + 0.5) / count for row in range(count)]


def _box(axes: Axes, left: float, right: float, bottom: float, top: float, text: str) -> None:
    axes.fill_between([left, right], bottom, top, facecolor="#EEEEEE", edgecolor=style.GREY)
    axes.text((left + right) / 2, (bottom + top) / 2, text, ha="center", va="center")


def flexibility_prices(outcomes: Mapping[str, Outcome]) -> Figure:
    """The total shift, then κ under each design, each on its own scale."""
    rows = math.ceil((len(outcomes) + 1) / 2)
    figure, axes = style.panels(rows, 2, height=6.2, sharex=True)
    first = next(iter(outcomes.values()))
    shift = first.demand.sum(axis=1) - first.market.baseline.sum(axis=1)
    series = {"The total shift Δ": (shift / 1000, "GW", style.MECHANISM)}
    for name, outcome in outcomes.items():
        series[name] = (outcome.flexibility_price, r"κ (\$/MWh)", style.PURPLE)
    for panel, (title, (values, unit, colour)) in zip(axes.flat, series.items(), strict=False):
        panel.axhline(0, color=style.GREY, linewidth=0.8)
        steps(panel, style.time_axis(panel, first.market), values, title, color=colour)
        panel.set(title=title, ylabel=unit)
    for panel in axes[:-1].flat:
        panel.set_xlabel("")
    return figure
