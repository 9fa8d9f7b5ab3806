"""Released names: the maps that the downloaded chapter on RTS-GMLC draws."""

from collections.abc import Mapping

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from flexbook.plots.real_grid import draw_map, ring_the_cheapest
from flexlib.figures import style
from flexlib.grid.dispatch import GridDispatch


def telling_hours(before: GridDispatch, after: GridDispatch) -> list[int]:
    """The hour in which baseline prices differ most between buses, and where they move most."""
    old, new = before.price.to_numpy(), after.price.to_numpy()
    spread, change = np.ptp(old, axis=1).round(6), np.abs(new - old).mean(axis=1).round(6)
    change[spread.argmax()] = -1
    return [int(spread.argmax()), int(change.argmax())]


@style.styled()
def price_map(dispatches: Mapping[str, GridDispatch], hours: list[int]) -> Figure:
    """Each bus's price, the full lines, and a ring round the first dispatch's cheapest places."""
    height = 1.9 * len(hours) + 0.6
    figure, axes = style.panels(len(hours), len(dispatches), height, squeeze=False)
    shown = np.array([result.price.iloc[hours] for result in dispatches.values()])
    scale = Normalize(min(0, shown.min()), max(1, shown.max()))
    for row, hour in zip(axes, hours, strict=True):
        for panel, (title, result) in zip(row, dispatches.items(), strict=True):
            dots = draw_map(panel, result, hour, scale)
            panel.set_title(f"{title}, {hour:02}:00", fontsize=9.5)
        ring_the_cheapest(row[0], next(iter(dispatches.values())), hour)
    figure.colorbar(dots, ax=axes, label="price ($/MWh)", shrink=0.8, aspect=25)
    style.legend(figure)
    return figure
