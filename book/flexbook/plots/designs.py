"""The designs side by side."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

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


def rewards_against_plants(moved: pd.DataFrame) -> Figure:
    """A line for each design: the share that a cent moves, by the number of plants to a fuel."""
    figure, axes = style.panels(height=3)
    for design in moved:
        axes.plot(moved.index, 100 * moved[design], **design_line(design))
    axes.set(xticks=moved.index, xlabel="Plants to each fuel")
    axes.set(ylabel="Rewards moved\n(% of the saving on offer)")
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
