"""The merit order as a staircase, on which the saving and the surplus are areas."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from flexlib import Dispatch
from flexlib.figures import style
from flexlib.inputs.profiles import Array

AREAS: dict[str, dict[str, Any]] = {
    "cost saved": {"facecolor": style.GREEN, "alpha": 0.55},
    "cost added": {"facecolor": style.ORANGE, "alpha": 0.7},
    "surplus": {"facecolor": style.PURPLE, "alpha": 0.45},
    "rise in price": {"facecolor": "none", "edgecolor": style.RED, "hatch": "///"},
}


def staircases(
    before: Dispatch,
    after: Dispatch,
    titles: Sequence[str | None] | None = None,
    *,
    prices: bool = False,
    in_kw: bool = False,
) -> Figure:
    """A panel for each interval of linear offers, unless its entry in ``titles`` is None.

    The change in cost is shaded. With ``prices``, so is what the change in price is worth.
    """
    market, scale = before.market, 1000 if in_kw else 1
    titles = titles or [f"Hour {label}" for label in market.index]
    shown = {at: title for at, title in enumerate(titles) if title is not None}
    figure, panels = style.panels(1, len(shown), 3.6, sharex=True, sharey=True, squeeze=False)
    demands = scale * np.array([stage.demand.sum(axis=1) for stage in (before, after)])
    width = 1.3 * demands[:, list(shown)].max()
    top = 1.1 * max(market.cost.max(), before.price.max(), after.price.max())
    for axes, (at, title) in zip(panels.flat, shown.items(), strict=True):
        order = [i for i in np.argsort(market.cost[at], kind="stable") if market.capacity[at, i]]
        edges, costs = scale * np.r_[0, market.capacity[at, order].cumsum()], market.cost[at, order]
        _draw_steps(axes, edges, costs, list(before.generation.columns[order]), (width, top))
        old, new = ((demands[n, at], one.price.iloc[at]) for n, one in enumerate((before, after)))
        _shade_the_cost(axes, edges, costs, old[0], new[0])
        if prices and not np.isclose(old[1], new[1]):
            label = "surplus" if new[1] < old[1] else "rise in price"
            axes.fill_between([0, new[0]], old[1], new[1], label=label, lw=0, **AREAS[label])
        axes.plot(*old, "o", color=style.BASELINE, mfc="white", ms=9, mew=2, label="baseline")
        axes.plot(*new, "o", color=style.BLUE, ms=7, label="after the shift")
        axes.set(title=title, xlim=(0, width), xlabel=f"Demand ({'kW' if in_kw else 'MW'})")
        axes.use_sticky_edges = False
        axes.margins(y=0.08)
        axes.grid(False)
    panels[0, 0].set_ylabel(r"Price (\$/MWh)")
    panels[0, 0].update_datalim([(0, 0)])
    style.legend(figure, 5)
    return figure


def _draw_steps(
    axes: Axes, edges: Array, costs: Array, names: list[str], corner: tuple[float, float]
) -> None:
    """Each step bears its generator's name, and the last ends in a wall up to the ``corner``."""
    width, top = corner
    x, y = np.repeat(edges, 2)[1:], np.r_[np.repeat(costs, 2), top]
    axes.plot(x, y, color=style.BLACK, linewidth=1.8)
    for start, cost, name in zip(edges, costs, names, strict=False):
        if start < 0.9 * width:
            offset: dict[str, Any] = {"xytext": (3, 7), "textcoords": "offset points"}
            halo = [withStroke(linewidth=4, foreground="white")]  # so that it shows on hatching
            axes.annotate(
                style.as_text(name), (start, cost), fontsize=9, path_effects=halo, **offset
            )


def _shade_the_cost(axes: Axes, edges: Array, costs: Array, old: float, new: float) -> None:
    """The area under the staircase, between two demands."""
    if not np.isclose(old, new):
        label = "cost saved" if new < old else "cost added"
        between = edges.clip(min(old, new), max(old, new))
        if costs @ np.diff(between):
            axes.stairs(costs, between, fill=True, label=label, **AREAS[label])
