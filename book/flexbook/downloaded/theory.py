"""The merit order as downloaded chapters draw it."""

import numpy as np
from matplotlib.figure import Figure

from flexlib import Dispatch
from flexlib.figures import style


def merit_orders(baseline: Dispatch, standard: Dispatch) -> Figure:
    """Each interval's offers in rising order, with demand and price before and after shifting."""
    market = baseline.market
    figure, axes = style.panels(1, len(market.index), sharex=True, sharey=True)
    names = baseline.generation.columns
    points = [
        ("baseline", baseline, "o", style.BASELINE),
        ("standard market", standard, "D", style.STANDARD),
    ]
    for t, panel in enumerate(axes):
        start = 0.0
        for i in np.argsort(market.cost[t]):
            span, colour = [start, start + market.capacity[t, i]], style.colours(names)[i]
            if span[1] > start:
                look = {"color": colour, "linewidth": 5, "solid_capstyle": "butt"}
                panel.plot(span, [market.cost[t, i]] * 2, label=names[i], **look)
            start = span[1]
        for label, result, mark, colour in points:
            point = result.demand.iloc[t].sum(), result.price.iloc[t]
            panel.plot(*point, mark, color=colour, mec="white", markersize=9, label=label)
        panel.set(title=f"Hour {market.index[t]}", xlabel="Power (MW)", ylabel=r"\$/MWh")
        panel.set_xlim(0, 2 * baseline.demand.sum(axis=1).max())
        panel.label_outer()
    style.legend(figure, 5)
    return figure
