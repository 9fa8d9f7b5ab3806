"""A map of a network: who gains at each bus, and which lines are full."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from flexlib.errors import InputError, require
from flexlib.figures import style
from flexlib.money import signed
from flexlib.settlement import Outcome, gains_by_side, least_losses
from flexlib.tolerances import TOLERANCE, peak, power_tolerance

if TYPE_CHECKING:
    from flexlib.grid.dispatch import GridDispatch

HALF_A_CENT = 0.005
LARGEST_MARK = 320  # the area of the largest gain or loss, in square points
GAIN: dict[str, Any] = {"marker": "o", "color": style.BLUE, "alpha": 0.6}
LOSS: dict[str, Any] = {"marker": "o", "color": style.RED, "alpha": 0.7}
SHORT = 0.015  # of the map's extent: a line below this length is hard to see
DIAMOND: dict[str, Any] = {
    "marker": "D",
    "markersize": 4.5,
    "linestyle": "",
    "mec": "white",
    "mew": 0.5,
}
STROKES: dict[str, Any] = {"line": {"capstyle": "round"}, "link": {"linestyle": (0, (2, 1))}}
# A line's look, by the share of the intervals in which it is full.
FULLNESS: dict[str, dict[str, Any]] = {
    "never full": {"color": "#C4C4C4", "linewidth": 0.6, "zorder": 1},
    "full at times": {"color": style.ORANGE, "linewidth": 1.8, "zorder": 3},
    "full over half the time": {"color": style.BLACK, "linewidth": 2.4, "zorder": 4},
}


def has_map(outcome: Outcome) -> bool:
    """Whether the outcome is on a network with buses at two or more known places."""
    network = getattr(outcome.interim, "network", None)
    return network is not None and len(set(network.coordinates.values())) > 1


@style.styled()
def figure_of_network(outcome: Outcome) -> Figure:
    """A map of what loads gain at each bus, and one of what generators and stores gain.

    Both show the lines and links that are full in the dispatch that is carried out. The network
    needs ``coordinates``. Buses without them are left out, as are lines and links of 0 MW.
    """
    require(outcome, Outcome, "figure_of_network takes the result of clear()")
    if not has_map(outcome):
        raise InputError("a map needs a network with coordinates for two or more buses")
    final = cast("GridDispatch", outcome.interim)
    network = final.layout.network
    places = pd.DataFrame.from_dict(dict(network.coordinates), "index", columns=["x", "y"])
    branches = _branches(final)
    left_out = {
        "Buses without coordinates": len(network.buses) - len(places),
        "Lines and links of 0 MW, not drawn": branches["closed"].sum(),
    }
    branches = _placed(branches[~branches["closed"]], places)
    sellers = "Generators and stores" if final.storage else "Generators"
    gains = {
        "Loads": _gains(outcome, final, "loads"),
        sellers: _gains(outcome, final, "generators", "storage"),
    }
    # Buses at one place, such as two voltages of a substation, share a mark.
    marks = [places.join(gain).groupby(["x", "y"])["gain"].sum() for gain in gains.values()]
    largest = max(mark.abs().max() for mark in marks)

    aspect = _aspect(places)
    width, height = np.ptp(places["x"]), np.ptp(places["y"]) * aspect
    shape = np.clip(height / width, 0.4, 1.5) if width else 1.0
    figure, panels = style.panels(1, 2, height=1.9 + 3.7 * shape)
    currency = outcome.market.currency
    for axes, (title, gain), mark in zip(panels, gains.items(), marks, strict=True):
        _draw_branches(axes, places, branches)
        _draw_gains(axes, mark, largest)
        axes.set_title(f"{title}\n{_net(gain.sum(), currency)}")
        axes.set_aspect(aspect, adjustable="datalim")
        axes.set_axis_off()
    figure.legend(
        handles=_key(branches, largest, currency),
        title=_caption(outcome, left_out),
        title_fontsize=9.5,
        loc="outside lower center",
        ncols=2,
    ).get_title().set_multialignment("center")
    return figure


def _gains(outcome: Outcome, final: GridDispatch, *sides: str) -> pd.Series:
    """By bus, what the parties of these ``sides`` gain together."""
    each = []
    for side, gains in gains_by_side(outcome).items():
        if side in sides:
            is_noise = (np.abs(gains) <= least_losses(outcome, side)).all()
            each.append(pd.Series(0.0 if is_noise else gains, final.layout.described(side)["bus"]))
    return pd.concat(each).groupby(level=0).sum().rename("gain")


def _branches(final: GridDispatch) -> pd.DataFrame:
    """Each line's and link's ends, and the share of the intervals in which it is ``full``.

    One that can never carry anything is ``closed``.
    """
    layout, slack = final.layout, TOLERANCE * peak(final.market)
    flow, lines, links = final.flow.to_numpy(), layout.network.lines, layout.network.links
    full = [(np.abs(flow) >= layout.capacity - slack) & (layout.capacity > 0)]
    most = [np.broadcast_to(layout.capacity, flow.shape)]
    if links:
        sent, limits = final.sent.to_numpy(), layout.variables["sent"]
        forwards = (sent >= limits.upper - slack) & (sent > 0)
        backwards = (sent <= np.asarray(limits.lower) + slack) & (sent < 0)
        full.append(forwards | backwards)
        most.append(np.maximum(limits.upper, np.abs(limits.lower)))
    rows = [(line.start, line.end, "line") for line in lines]
    rows += [(link.start, link.end, "link") for link in links]
    return pd.DataFrame(rows, columns=["start", "end", "kind"]).assign(
        full=np.hstack(full).mean(axis=0),
        closed=np.hstack(most).max(axis=0) <= power_tolerance(final.market),
    )


def _placed(branches: pd.DataFrame, places: pd.DataFrame) -> pd.DataFrame:
    """Those with both ends on the map. The full ones that are too short to see are ``marked``."""
    branches = branches[branches[["start", "end"]].isin(list(places.index)).all(axis=1)]
    stretch = np.array([1, _aspect(places)])
    start, end = _ends(branches, places).swapaxes(0, 1) * stretch
    extent = (np.ptp(places.to_numpy(), axis=0) * stretch).max()
    short = np.linalg.norm(end - start, axis=1) < SHORT * extent
    return branches.assign(marked=short & (branches["full"] > 0))


def _ends(branches: pd.DataFrame, places: pd.DataFrame) -> np.ndarray:
    return np.stack([places.loc[branches["start"]], places.loc[branches["end"]]], axis=1)


def _caption(outcome: Outcome, left_out: dict[str, int]) -> str:
    """How to read the maps, and the gains and the parts that they do not show."""
    others = {"operator": "Operator", "links": "Links"}
    gains = [
        f"{others[side]}: {_net(gain, outcome.market.currency)}."
        for side, gain in outcome.gains.items()
        if side in others
    ]
    counts = [f"{what}: {count:,}." for what, count in left_out.items() if count]
    reading = "Both maps have one scale. “Full” means full in the dispatch with flexibility."
    return "\n".join(filter(None, [reading, " ".join(gains), " ".join(counts)]))


def _aspect(places: pd.DataFrame) -> float:
    """A degree of latitude is longer than one of longitude. Other coordinates are left alone."""
    degrees = (places["x"].abs() <= 360).all() and (places["y"].abs() < 85).all()
    return 1 / np.cos(np.deg2rad(places["y"].mean())) if degrees else 1.0


def _draw_branches(axes: Axes, places: pd.DataFrame, branches: pd.DataFrame) -> None:
    grades = np.select([branches["full"] == 0, branches["full"] <= 0.5], [0, 1], default=2)
    looks = list(FULLNESS.values())
    for (grade, kind), group in branches.groupby([grades, "kind"]):
        ends, look = _ends(group, places), looks[grade]
        axes.add_collection(LineCollection(list(ends), **STROKES[kind], **look))
        if group["marked"].any():
            x, y = ends[group["marked"]].mean(axis=1).T
            axes.plot(x, y, **DIAMOND, **look)
    axes.scatter(places["x"], places["y"], s=1.5, color=style.GREY, linewidths=0)


def _draw_gains(axes: Axes, marks: pd.Series, largest: float) -> None:
    """The largest go first, so that they hide no others."""
    marks = marks.sort_values(key=abs, ascending=False)
    for look, amounts in (
        (GAIN, marks[marks >= HALF_A_CENT]),
        (LOSS, -marks[marks <= -HALF_A_CENT]),
    ):
        x, y = (amounts.index.get_level_values(axis) for axis in "xy")
        area = LARGEST_MARK * amounts / largest
        axes.scatter(x, y, s=area, edgecolors="white", linewidths=0.4, zorder=2, **look)


def _key(branches: pd.DataFrame, largest: float, currency: str) -> list[Line2D]:
    key = [Line2D([], [], label=label, **look) for label, look in FULLNESS.items()]
    if branches["marked"].any():
        label = "short full line or transformer"
        key.append(Line2D([], [], color=style.BLACK, label=label, **DIAMOND))
    if largest >= HALF_A_CENT:
        ticks = np.asarray(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, largest))
        amount = ticks[1]
        size = np.sqrt(LARGEST_MARK * amount / largest)
        for verb, look in (("gain", GAIN), ("lose", LOSS)):
            label = f"{verb} {_money(amount, currency)} (by area)"
            key.append(Line2D([], [], linestyle="", markersize=size, mew=0, label=label, **look))
    if (branches["kind"] == "link").any():
        key.append(Line2D([], [], color=style.GREY, label="link", **STROKES["link"]))
    return key


def _net(gain: float, currency: str) -> str:
    if abs(gain) < HALF_A_CENT:
        return "no net change"
    return f"{_money(abs(gain), currency)} {'gained' if gain > 0 else 'lost'}"


def _money(amount: float, currency: str) -> str:
    return signed(f"{amount:,.{0 if amount >= 100 else 2}f}", style.as_text(currency))
