"""Which guarantees hold where, at a glance."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from flexlib.figures import style

# By the first word of a verdict: its colour, its sign, and its name in the legend.
LOOKS = {
    "proved": (style.SKY, "✓", "proved"),
    "no": ("#DDEEF8", "?", "no failure seen"),
    "fails": (style.ORANGE, "✗", "can fail"),
}


@style.styled()
def verdict_grids(panels: Mapping[str, pd.DataFrame]) -> Figure:
    """A grid of squares for each table of verdicts. All have the same rows, and a gap is blank."""
    figure, row = style.panels(1, len(panels), height=3.6, sharey=True)
    for axes, (heading, table) in zip(row, panels.items(), strict=True):
        for (setting, column), verdict in table.stack().dropna().items():
            colour, sign, label = LOOKS[verdict.split()[0].rstrip(",")]
            x, y = table.columns.get_loc(column), table.index.get_loc(setting)
            axes.bar(x, 0.9, 0.9, y - 0.45, color=colour, label=f"{sign} {label}")
            star = "*" if "," in verdict else ""
            axes.text(x, y, sign + star, ha="center", va="center", fontsize=9.5)
        axes.set_xticks(range(table.shape[1]), table.columns, fontsize=9)
        axes.set_yticks(range(len(table)), table.index)
        axes.set(xlim=(-0.5, table.shape[1] - 0.5), ylim=(len(table) - 0.5, -0.5))
        axes.set_title(heading, fontsize=9.5)
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0)
        axes.grid(False)
    style.legend(figure)
    return figure
