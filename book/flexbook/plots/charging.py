"""Figures for the chapter on real loads."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from flexbook.plots.designs import COLOURS
from flexlib import Outcome
from flexlib.designs.names import title
from flexlib.figures import style

# A marker and dashes that tell a design apart without its colour.
MARKS = {
    "standard": "s--",
    "paper": "o-",
    "step-cap": "^-.",
    "one-price": "D:",
    "two-settlement": "v--",
    "rounds": "x-",
}


@style.styled()
def fleet_day(outcome: Outcome, others: str) -> Figure:
    """The fleet's charging above and the price below, before and after the shift."""
    figure, (power, price) = style.panels(2, 1, height=4.4, sharex=True)
    edges = style.time_axis(price, outcome.market)
    stages = {
        "charging at once": (outcome.baseline, style.BASELINE, ":"),
        "under the paper's mechanism": (outcome.interim, style.MECHANISM, "-"),
    }
    for label, (stage, colour, dashes) in stages.items():
        look = {"color": colour, "linestyle": dashes, "label": label, "linewidth": 1.5}
        power.stairs(stage.demand.drop(columns=others).sum(axis=1), edges, baseline=None, **look)
        price.stairs(stage.price, edges, baseline=None, **look)
    power.set(ylabel="The fleet (MW)")
    price.set(ylabel=r"Price (\$/MWh)")
    style.legend(figure)
    return figure


@style.styled()
def by_fleet_size(shares: pd.DataFrame) -> Figure:
    """Each design's share of the saving, and the cars' gain under it, against the fleet's size."""
    figure, (kept, gain) = style.panels(1, 2, height=3.7, sharex=True)
    for design in shares.index.unique("design"):
        colour, marks = COLOURS[design], MARKS[design]
        rows = shares.xs(design, level="design")
        millions = rows.index / 1e6
        kept.semilogx(millions, rows["saving kept"], marks, color=colour, label=title(design), ms=4)
        gain.semilogx(millions, rows["cars gain"], marks, color=colour, ms=4)
    gain.axhline(1, color=style.BLACK, lw=0.6, zorder=0)
    kept.set(title="Saving achieved", ylabel="Share of the possible saving", ylim=(0, 1.05))
    gain.set(title="The cars' gain", ylabel="Multiple of the possible saving")
    kept.yaxis.set_major_formatter(PercentFormatter(1))
    for axes in (kept, gain):
        axes.set_xticks(millions, [f"{size:g}" for size in millions])
        axes.set_xlabel("Cars (millions)")
        axes.minorticks_off()
    style.legend(figure, 3)
    return figure


@style.styled()
def savings_against(frictions: Mapping[str, pd.DataFrame]) -> Figure:
    """A panel for each heading. Its table has dollars saved by design, against its index."""
    figure, panels = style.panels(1, len(frictions), height=3.3, sharey=True)
    for axes, (heading, savings) in zip(panels, frictions.items(), strict=True):
        for design, saved in savings.items():
            colour, marks = COLOURS[design], MARKS[design]
            axes.plot(saved / 1000, marks, color=colour, label=title(design), ms=4)
        axes.set(title=heading, xlabel=savings.index.name.replace("$", r"\$"))
    panels[0].set(ylabel=r"Net saving (\$ thousand)")
    style.legend(figure)
    return figure
