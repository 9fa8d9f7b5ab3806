"""One day under other settings, and under other designs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from flexbook.surveys.near_ties import NearTie, clear_with_tolerance
from flexbook.surveys.study_measures import percentages
from flexlib.clearing import dispatch
from flexlib.figures import style
from flexlib.figures.case_study import steps
from flexlib.settlement import Outcome
from flexlib.study.scenario import Scenario

CURVES = {
    "cost saved": (style.GREEN, "o"),
    "bills saved": (style.MECHANISM, "s"),
    "surplus": (style.PURPLE, "^"),
}
SETTINGS = {
    "flexible_share": "Share of loads that are flexible",
    "amplitude": "Amplitude (share of the baseline)",
    "phase": "Phase (hour of the widest band)",
    "renewable_scale": "Renewable scale",
}
# The colours of the map of bills stop changing at this many per cent.
FULL_COLOUR = 30


@style.styled()
def responses_figure(varied: Mapping[str, pd.DataFrame], scenario: Scenario) -> Figure:
    """A panel for each of four settings, from ``sensitivity.vary``."""
    figure, grid = style.panels(2, 2, height=5.6, sharey=True)
    for letter, axes, (setting, rows) in zip("abcd", grid.flat, varied.items(), strict=True):
        shares = percentages(rows)
        axes.axvline(getattr(scenario, setting), color=style.GREY, ls=":", label="the case study")
        for name, (colour, marker) in CURVES.items():
            axes.plot(shares.index, shares[name], marker=marker, ms=4, color=colour, label=name)
        axes.set(title=f"({letter}) {SETTINGS[setting]}")
        if setting == "phase":
            axes.set_xticks(range(0, 25, 6))
    for axes in grid[:, 0]:
        axes.set_ylabel("Per cent of the baseline")
    style.legend(figure)
    return figure


@style.styled()
def prices_figure(outcomes: Mapping[str, Outcome]) -> Figure:
    """The energy price that loads pay under each design: a panel for each outcome, by title."""
    figure, row = style.panels(1, len(outcomes), height=3.3, sharey=True, squeeze=False)
    for axes, (title, outcome) in zip(row.flat, outcomes.items(), strict=True):
        edges, standard = style.time_axis(axes, outcome.market), dispatch(outcome.market)
        label = "no flexibility, and the mechanism"
        steps(axes, edges, outcome.baseline.price, label, color=style.BASELINE, linewidth=3.5)
        steps(axes, edges, standard.price, "standard market", color=style.STANDARD, linewidth=1.8)
        axes.set(title=title)
    row[0, 0].set_ylabel(r"Energy price for loads (\$/MWh)")
    style.legend(figure)
    return figure


@style.styled()
def bills_map(rows: pd.DataFrame) -> Figure:
    """The change in the loads' bill in the standard market, by renewable scale and amplitude."""
    change = (100 * (rows["standard_bills"] / rows["baseline_bills"] - 1)).unstack()
    figure, axes = style.panels(height=4.4)
    limits = Normalize(-FULL_COLOUR, FULL_COLOUR)
    image = axes.imshow(change, cmap="RdBu_r", norm=limits, origin="lower", aspect="auto")
    for (y, x), value in np.ndenumerate(change.to_numpy()):
        ink = "white" if abs(value) > 0.6 * FULL_COLOUR else style.BLACK
        decimals = 1 if abs(value) < 9.95 else 0
        text = f"{value:+.{decimals}f}".replace("-", "−")
        axes.text(x, y, text, ha="center", va="center", color=ink, fontsize=8.5)
    axes.set_xticks(range(change.shape[1]), [f"{value:.2f}" for value in change.columns])
    axes.set_yticks(range(change.shape[0]), [f"{value:.1f}" for value in change.index])
    axes.set(xlabel=SETTINGS["amplitude"], ylabel=SETTINGS["renewable_scale"])
    axes.grid(visible=False)
    figure.colorbar(image, label="Change in the loads' total bill (%)", extend="both", pad=0.02)
    return figure


@style.styled()
def near_tie_figure(found: NearTie, savings: pd.DataFrame) -> Figure:
    """The split offers under the day's demand, and the savings of ``near_ties.by_parts``."""
    market = found.market
    figure, (day, curves) = style.panels(1, 2, height=3.7)
    edges = style.time_axis(day, market)
    tops = market.capacity.cumsum(axis=1) / 1000
    demand = market.baseline.sum(axis=1) / 1000
    cheap = clear_with_tolerance(market, 0).cheap
    widest = int((tops[:, found.parts - 1] - demand).argmax())
    for part in reversed(range(found.parts)):
        shade = colormaps["Greens"](0.15 + 0.4 * part / found.parts)
        day.stairs(tops[:, part], edges, fill=True, color=shade)
        middle = tops[widest, part] - market.capacity[widest, part] / 2000
        offer = rf"\${market.cost[widest, part]:g}"
        day.text(edges[widest], middle, offer, ha="center", va="center", fontsize=8.5)
    steps(day, edges, demand, "baseline demand", color=style.BASELINE, linewidth=1.5)
    label = "intervals at the lowest price"
    middles = (edges[:-1] + edges[1:]) / 2
    day.plot(middles[cheap], demand[cheap], "o", ms=5, color=style.PURPLE, zorder=3, label=label)
    day.set(title=f"(a) The cheapest offer in {found.parts} parts", ylabel="GW")

    looks: dict[str, dict[str, Any]] = {
        "standard market": {"color": style.STANDARD, "marker": "s"},
        "mechanism with a tolerance": {"color": style.ORANGE, "marker": "^", "ls": "--"},
        "mechanism": {"color": style.MECHANISM, "marker": "o"},
    }
    for name, look in looks.items():
        curves.plot(savings.index, 100 * savings[name], ms=4, label=name, **look)
    curves.set(title="(b) Cost saved (%)", xlabel="Number of parts", xticks=savings.index)
    style.legend(figure, columns=3)
    return figure
