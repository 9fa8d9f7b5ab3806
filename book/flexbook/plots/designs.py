"""The designs side by side."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from flexbook.surveys.designs import PAPER, STANDARD, STEP_CAP, TWO
from flexlib.figures import style

COLOURS = {
    STANDARD: style.STANDARD,
    PAPER: style.MECHANISM,
    STEP_CAP: style.ORANGE,
    TWO: style.GREEN,
}


def bills_against_offer(bills: pd.DataFrame) -> Figure:
    """A panel for each design, with the load's bill against α."""
    figure, axes = style.panels(1, bills.shape[1], height=2.7, sharey=True)
    for panel, design in zip(axes, bills, strict=True):
        panel.axhline(bills.iloc[0, 0], color=style.BASELINE, linestyle=":", label="no offer")
        panel.plot(bills.index, bills[design], "o", color=COLOURS[design], ms=4)
        panel.set(title=design, xlabel="Flexibility α")
    axes[0].set(ylabel=r"Bill (\$)")
    style.legend(figure)
    return figure


def shares_kept(kept: pd.DataFrame) -> Figure:
    """A group of bars for each case, and a bar for each design that was run on it."""
    figure, axes = style.panels(height=0.62 * len(kept) + 1.1)
    height = 0.8 / kept.shape[1]
    for position, (design, shares) in enumerate(kept.items()):
        rows = np.arange(len(kept)) + (position + 0.5) * height - 0.4
        run = shares.notna().to_numpy()
        axes.barh(rows[run], shares[run], 0.9 * height, color=COLOURS[design], label=design)
    axes.set_yticks(range(len(kept)), kept.index)
    axes.invert_yaxis()
    axes.grid(False)
    axes.grid(axis="x")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlim=(0, 1), xlabel="Share of problem (1)'s saving that is kept")
    style.legend(figure)
    return figure
