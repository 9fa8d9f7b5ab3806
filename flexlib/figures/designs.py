"""Designs side by side."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, PercentFormatter

from flexlib.designs.names import title
from flexlib.errors import InputError
from flexlib.figures import style

SIDES = {
    "loads": style.BLUE,
    "generators": style.ORANGE,
    "storage": style.GREEN,
    "operator": style.PURPLE,
}


@style.styled()
def figure_of_designs(table: pd.DataFrame) -> Figure:
    """The table of :func:`flexlib.compare`: the saving that each design achieves, and who gains.

    Under each design's name stands how many loads lose, if any do.
    """
    needed = {"share_kept", "loads_gain", "loads_losing"}
    if not (isinstance(table, pd.DataFrame) and needed <= set(table.columns) and len(table)):
        raise InputError("figure_of_designs takes the table that flexlib.compare returns")
    height = 1.5 + 0.55 * len(table)
    figure, (kept, gains) = style.panels(1, 2, height, sharey=True, width_ratios=[2, 3])
    _draw_share_kept(kept, table["share_kept"])
    _draw_gains(gains, table)
    labels = [_label(name, losing) for name, losing in table["loads_losing"].items()]
    kept.set_yticks(range(len(table)), labels)
    kept.set_ylim(len(table) - 0.5, -0.5)
    for axes in (kept, gains):
        axes.grid(False)
        axes.grid(axis="x")
    style.legend(figure)
    return figure


def _label(design: str, losing: int) -> str:
    name = style.as_text(title(design))
    if not losing:
        return name
    return f"{name}\n(1 load loses)" if losing == 1 else f"{name}\n({losing:,} loads lose)"


def _draw_share_kept(axes: Axes, share: pd.Series) -> None:
    bars = axes.barh(range(len(share)), share.fillna(0), 0.6, color=style.GREY)
    words = ["none on offer" if np.isnan(kept) else f"{kept:z.0%}" for kept in share]
    axes.bar_label(bars, words, padding=3)
    least = min(0.0, share.fillna(0).min())
    axes.set(xlim=(1.6 * least, 1.3), xlabel="Share of the possible saving")
    if least == 0:
        axes.set_xticks([0, 0.5, 1])
    axes.xaxis.set_major_formatter(PercentFormatter(1))


def _draw_gains(axes: Axes, table: pd.DataFrame) -> None:
    """A bar for each side that gains or loses under any design."""
    gains = table.filter(regex="_gain$").rename(columns=lambda name: name.removesuffix("_gain"))
    gains = gains.loc[:, gains.any() | gains.columns.isin(["loads", "generators"])]
    thickness = 0.8 / gains.shape[1]
    for position, (side, dollars) in enumerate(gains.items()):
        rows = np.arange(len(gains)) - 0.4 + (position + 0.5) * thickness
        axes.barh(rows, dollars, 0.9 * thickness, color=SIDES.get(side, style.SKY), label=side)
    axes.axvline(0, color=style.BLACK, linewidth=0.8)
    axes.locator_params(axis="x", nbins=5)
    if gains.abs().max(axis=None) >= 1e4:
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    sign = style.sign_of(table)
    axes.set(xlabel="Gain over the baseline" + (f" ({sign})" if sign else ""))
