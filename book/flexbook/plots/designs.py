"""The designs side by side."""

import pandas as pd
from matplotlib.figure import Figure

from flexlib.designs.names import SPELLINGS, title
from flexlib.figures import style

COLOURS = {
    "paper": style.MECHANISM,
    "standard": style.STANDARD,
    "two-settlement": style.GREEN,
    "step-cap": style.ORANGE,
    "one-price": style.PURPLE,
    "rounds": style.SKY,
}


def bills_against_offer(bills: pd.DataFrame) -> Figure:
    """A panel for each design, with the load's bill against α."""
    rows = 2 if bills.shape[1] == 6 else 1
    size = rows, bills.shape[1] // rows
    figure, axes = style.panels(
        *size, height=1 + 1.7 * rows, sharex=True, sharey=True, squeeze=False
    )
    for panel, design in zip(axes.flat, bills, strict=True):
        name = SPELLINGS.get(design, design)
        panel.axhline(bills.iloc[0, 0], color=style.BASELINE, linestyle=":", label="no offer")
        panel.plot(bills.index, bills[design], "o", color=COLOURS[name], ms=4)
        panel.set(title=title(name), xlabel="Flexibility α", ylabel=r"Bill (\$)")
        panel.label_outer()
    style.legend(figure)
    return figure
