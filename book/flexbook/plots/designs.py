"""The designs side by side."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from flexbook.display.prose import number
from flexlib import Market
from flexlib.designs.names import title
from flexlib.figures import style
from flexlib.scoring import lies

COLOURS = {
    "paper": style.MECHANISM,
    "standard": style.STANDARD,
    "two-settlement": style.GREEN,
    "step-cap": style.ORANGE,
    "one-price": style.PURPLE,
    "rounds": style.SKY,
}
MARKERS = dict(zip(COLOURS, "osD^vP", strict=True))
NO_FLEXIBILITY = lies.NO_FLEXIBILITY.name


def design_line(design: str) -> dict[str, Any]:
    return {"color": COLOURS[design], "marker": MARKERS[design], "ms": 5, "label": title(design)}


def bars_by_design(panels: pd.DataFrame, unit: str, spec: str = ".0%") -> Figure:
    """A panel for each column, all to one scale, with a bar for each design. ``spec`` labels it."""
    low, high = panels.min().clip(upper=0), panels.max().clip(lower=0)
    label = 0.05 * panels.shape[1] * (high - low).sum()  # the room that a bar's label needs
    low -= label * (low < 0)
    widths = (high + label - low).clip(lower=2.5 * label)
    height = 0.33 * len(panels) + 1
    figure, row = style.panels(1, panels.shape[1], height, sharey=True, width_ratios=widths)
    names = [title(design) for design in panels.index]
    colours = [COLOURS.get(design, style.GREY) for design in panels.index]
    for axes, (heading, values) in zip(row, panels.items(), strict=True):
        bars = axes.barh(names, values.fillna(0), 0.6, color=colours)
        axes.bar_label(bars, [number(value, spec) for value in values], padding=3)
        axes.axvline(0, color=style.BLACK, linewidth=0.8)
        axes.set(title=heading, xticks=[], xlim=(low[heading], low[heading] + widths[heading]))
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0)
        axes.grid(False)
    row[0].invert_yaxis()
    figure.supxlabel(unit.replace("$", r"\$"), fontsize="medium")
    return figure


def scores_by_system(scores: pd.DataFrame) -> Figure:
    """A panel for each column of shares, with a mark for each system and design of the index."""
    figure, grid = style.panels(2, 3, height=6.6, sharey=True)
    systems = scores.index.unique(0)
    looks = zip((style.BLACK, style.ORANGE, style.BLUE, style.GREEN), "*osD", strict=True)
    for line, (system, (colour, marker)) in enumerate(zip(systems, looks, strict=True)):
        shares = scores.loc[system].reindex(COLOURS)
        places = [place + 0.2 * (line - (len(systems) - 1) / 2) for place in range(len(COLOURS))]
        for axes, test in zip(grid.flat, scores, strict=True):
            axes.hlines(places, 0, shares[test], color=colour, linewidth=1)
            size = 7 if marker == "*" else 4.5
            axes.plot(shares[test], places, marker, color=colour, ms=size, label=system)
    for letter, axes, test in zip("abcdef", grid.flat, scores, strict=True):
        for place in range(0, len(COLOURS), 2):
            axes.axhspan(place - 0.5, place + 0.5, color=style.GREY, alpha=0.12, linewidth=0)
        axes.axvline(0, color=style.BLACK, linewidth=0.8)
        axes.set_title(f"({letter}) {test}", fontsize="medium")
        axes.xaxis.set_major_formatter(lambda share, _: number(100 * share, "g") + "%")
        axes.locator_params(axis="x", nbins=3, symmetric=scores[test].min() < -0.5)
        axes.grid(False, axis="y")
    grid[0, 0].set_yticks(range(len(COLOURS)), map(title, COLOURS))
    grid[0, 0].set_ylim(len(COLOURS) - 0.5, -0.5)
    style.legend(figure)
    return figure


def rewards_against_plants(moved: pd.DataFrame) -> Figure:
    """A line for each design: the share that a cent moves, by the number of plants to a fuel."""
    figure, axes = style.panels(height=3)
    for design in moved:
        axes.plot(moved.index, 100 * moved[design], **design_line(design))
    axes.set(xticks=moved.index, xlabel="Plants to each fuel")
    axes.set(ylabel="Rewards moved\n(% of the possible saving)")
    style.legend(figure, 3)
    return figure


def closing_gap(prices: pd.DataFrame, market: Market) -> Figure:
    """The baseline's price and the final one, with honest plants and with those that respond."""
    figure, axes = style.panels(1, 2, height=3, sharey=True)
    titles = {"honest": "Honest plants", "respond": "Plants that use their foresight"}
    for panel, (bids, words) in zip(axes, titles.items(), strict=True):
        edges = style.time_axis(panel, market)
        old, new = (prices[bids, stage].to_numpy() for stage in ("baseline", "final"))
        panel.stairs(
            new, edges, baseline=old, fill=True, color=style.ORANGE, alpha=0.5, label="gap"
        )
        panel.stairs(new, edges, baseline=None, color=style.STANDARD, lw=2.5, label="final price")
        panel.stairs(old, edges, baseline=None, color=style.BASELINE, label="baseline price")
        panel.set(title=words)
    axes[0].set(ylabel=r"Price (\$/MWh)")
    style.legend(figure, 3)
    return figure


def gain_against_plants(usual: pd.DataFrame, wider: pd.Series, honest: pd.Series) -> Figure:
    """The loads' gain in dollars by the number of plants, and beside it that with honest offers.

    ``usual`` has a column for each design. ``wider`` is the mechanism's, under more lies.
    """
    figure, (axes, beside) = style.panels(1, 2, height=4.2, sharey=True, width_ratios=[7, 1])
    for place, design in enumerate(COLOURS):
        axes.plot(usual.index, usual[design] / 1000, **design_line(design))
        beside.plot(place % 2, honest[design] / 1000, **design_line(design))
    more = {"color": style.MECHANISM, "linestyle": "--", "label": "mechanism, with more lies"}
    axes.plot(wider.index, wider / 1000, **more)
    none = {"color": style.BASELINE, "linestyle": ":", "label": NO_FLEXIBILITY}
    axes.plot(usual.index, usual[NO_FLEXIBILITY] / 1000, **none)
    axes.set(xscale="log", xlabel="Number of equal plants", ylabel=r"The loads' gain (\$1,000)")
    axes.set_xticks(usual.index, [f"{count:,}" for count in usual.index])
    axes.minorticks_off()
    beside.set(xlim=(-1, 2), xticks=[], xlabel="Honest\nplants")
    style.legend(figure, 3)
    return figure


def gains_before_and_after(
    cases: Mapping[str, pd.DataFrame], unit: float = 1000, unit_name: str = r"\$1,000"
) -> Figure:
    """A panel for each case: each design's ``honest`` gain, and that once plants ``respond``."""
    figure, axes = style.panels(1, len(cases), height=3.4, sharey=True)
    rows = [*COLOURS, NO_FLEXIBILITY]
    for panel, (case, gains) in zip(axes, cases.items(), strict=True):
        before, after = (gains[bids].reindex(rows) / unit for bids in ("honest", "respond"))
        places = range(len(rows))
        panel.axvline(0, color=style.BLACK, linewidth=0.8)
        panel.hlines(places, before, after, color=style.GREY)
        panel.plot(before, places, "o", color=style.BLUE, mfc="white", ms=8, label="honest plants")
        panel.plot(after, places, "o", color=style.RED, ms=5, label="plants respond")
        panel.set(title=case, xlabel=f"Loads' gain ({unit_name} a day)")
    axes[0].set_yticks(range(len(rows)), map(title, rows))
    axes[0].invert_yaxis()
    style.legend(figure, 2)
    return figure
