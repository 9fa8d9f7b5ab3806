"""Two ideas as drawings: the mechanism's six steps, and what settling in rounds pays."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from flexlib.figures import style

STEPS = {
    "1. Collect the bids": "Loads give a baseline\nand their bounds",
    "2. Clear the baseline": "Nothing shifts.\nGives the baseline price",
    "3. Clear again": "Shift only into spare cheap\noutput. Gives the interim price",
    "4. Find the surplus": "The fall in price pays\nfor the flexibility price",
    "5. Share the shift": "Decide which load\nmoves how much",
    "6. Settle": "Loads: baseline price, less reward\nGenerators: interim price",
}


def six_steps() -> Figure:
    """Two rows of three boxes, with the two that solve problem (1) in blue."""
    figure, axes = style.panels(height=2.5)
    axes.set(xlim=(-0.5, 2.5), ylim=(1.42, -0.42))
    axes.set_axis_off()
    arrow: dict[str, Any] = {"arrowstyle": "-|>", "color": style.BLACK, "shrinkA": 0, "shrinkB": 0}
    for number, (name, words) in enumerate(STEPS.items()):
        row, column = divmod(number, 3)
        colour = "#DCEEF9" if number in (1, 2) else "#EEEEEE"
        corner = column - 0.43, row - 0.33
        axes.add_patch(
            FancyBboxPatch(corner, 0.86, 0.66, "round,pad=0.02", fc=colour, ec=style.GREY)
        )
        axes.text(column, row - 0.18, name, ha="center", va="center", fontweight="bold")
        axes.text(column, row + 0.11, words, ha="center", va="center", fontsize=8.5)
        if column:
            axes.annotate("", (column - 0.45, row), (column - 0.55, row), arrowprops=arrow)
    axes.plot([2, 2, 0], [0.35, 0.48, 0.48], color=style.BLACK, linewidth=1, label="from 3 to 4")
    axes.annotate("", (0, 0.65), (0, 0.48), arrowprops=arrow)
    return figure


def rounds_under_the_gap(curve: pd.Series, rounds: Mapping[str, pd.Series]) -> Figure:
    """Each Series has the gap in price by the MWh moved so far. A panel for each of ``rounds``."""
    figure, panels = style.panels(1, len(rounds), height=3.1, sharex=True, sharey=True)
    for axes, (title, gaps) in zip(panels, rounds.items(), strict=True):
        rest = {"color": style.ORANGE, "alpha": 0.35, "label": "the generator gains"}
        axes.fill_between(curve.index, curve, linewidth=0, **rest)
        moved = gaps.index.to_numpy()
        paid = {"color": style.SKY, "edgecolor": "white", "label": "the load gains"}
        axes.bar(moved[:-1], gaps.iloc[1:], moved[1:] - moved[:-1], align="edge", **paid)
        axes.plot(curve.index, curve, color=style.BLACK, label="gap between the two prices")
        axes.set(title=title, xlabel="Energy moved (MWh)", ylim=(0, None))
        axes.grid(False)
    panels[0].set_ylabel(r"Gap in price (\$/MWh)")
    style.legend(figure, 3)
    return figure
