"""Figures 2 and 3 of the paper, and the panels that they are made of."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from flexlib.bids import Market, flexible_loads, position
from flexlib.economic_dispatch import Dispatch
from flexlib.figures import style
from flexlib.figures.layers import Layers, layers_of, on_a_grid
from flexlib.inputs.profiles import Array
from flexlib.money import per_mwh
from flexlib.settlement import Outcome
from flexlib.tolerances import peak, power_tolerance, price_scale

HATCHED: dict[str, Any] = {"facecolor": "none", "edgecolor": style.GREEN, "hatch": "////", "lw": 0}
SHADED: dict[str, Any] = {"facecolor": "#E2E2E2", "edgecolor": "#555555", "lw": 0.6, "zorder": 0.9}
# A grid's fuels come in any colour, so what is drawn over them takes none, and has a white rim.
NEUTRAL_HATCHED: dict[str, Any] = HATCHED | {"edgecolor": style.GREY}
RIMMED: dict[str, Any] = {
    "path_effects": [
        withStroke(linewidth=1.9, foreground="white", dashes={"dash_offset": 0, "dash_list": None})
    ]
}


def steps(axes: Axes, edges: Array, values: ArrayLike, label: str, **look: Any) -> None:
    """A line that holds each value for the length of its interval."""
    look.setdefault("linewidth", 1.6)
    axes.stairs(values, edges, baseline=None, label=label, **look)


def _unit(size: float) -> tuple[float, str]:
    return (1000.0, "GW") if size >= 5000 else (1.0, "MW")


def draw_dispatch(
    axes: Axes,
    result: Dispatch,
    title: str,
    *,
    band: bool = True,
    layers: Layers | None = None,
) -> None:
    """Supply in layers, unused renewable output, and baseline and actual demand.

    Give ``layers`` where they are shared with another panel.
    """
    market = result.market
    edges, (size, unit) = style.time_axis(axes, market), _unit(peak(market))
    top = _draw_layers(axes, edges, layers or layers_of([result])[0], size)
    # Bids do not say what is renewable, so output that costs nothing is taken for it too.
    free = (market.cost <= 0) & (market.quadratic == 0) | (
        result.generation.columns == "renewables"
    )
    unused = ((market.capacity - result.generation.to_numpy()) * free).sum(axis=1) / size
    if unused.max() * size > power_tolerance(market):
        look = NEUTRAL_HATCHED if on_a_grid(result) else HATCHED
        axes.stairs(top + unused, edges, baseline=top, fill=True, label="curtailed", **look)
    _draw_bids(axes, edges, result, slice(None), size, band)
    if result.problem.movers.any():
        demand = result.demand.sum(axis=1) / size
        steps(axes, edges, demand, "dispatched demand", color=style.MECHANISM, linewidth=2)
    axes.set(title=title, ylabel=f"Power ({unit})")


def _draw_layers(axes: Axes, edges: Array, layers: Layers, size: float) -> Array:
    """Stack what is given above zero and what is taken below it. Return the top of the stack."""
    top = bottom = np.zeros(len(layers.power))
    for (name, layer), colour in zip(layers.power.items(), layers.colours, strict=True):
        height = layer.to_numpy() / size
        start = bottom if height.sum() < 0 else top
        end = start + height
        axes.stairs(end, edges, baseline=start, fill=True, color=colour, label=style.as_text(name))
        top, bottom = np.maximum(top, end), np.minimum(bottom, end)
    return top


def _reach(market: Market) -> Array:
    """The upper bounds, short of one such as 1e9: no load takes more than its whole energy."""
    return np.minimum(market.upper, market.baseline.sum(axis=0))


def _draw_bids(
    axes: Axes, edges: Array, result: Dispatch, loads: slice | list[int], size: float, band: bool
) -> None:
    """The baseline of ``loads`` together and perhaps their ``band``, in units of ``size`` MW."""
    market = result.market
    bids = market.lower, market.baseline, _reach(market)
    lower, baseline, upper = (mw[:, loads].sum(axis=1) / size for mw in bids)
    rim = RIMMED if on_a_grid(result) else {}
    if band and on_a_grid(result):  # shading would pass for one more fuel
        for bound in (lower, upper):
            steps(axes, edges, bound, "flexibility band", color=style.BLACK, linewidth=0.7, **rim)
    elif band:  # its shading lies behind the fuels, which keep their colours; its outline in front
        axes.stairs(upper, edges, baseline=lower, fill=True, label="flexibility band", **SHADED)
        axes.stairs(upper, edges, baseline=lower, color=SHADED["edgecolor"], lw=SHADED["lw"])
    # Dots cannot be told apart along hundreds of tiny steps, so a long day gets a plain line.
    if len(baseline) > 48:
        middles = (edges[1:] + edges[:-1]) / 2
        axes.plot(middles, baseline, ":", color=style.BASELINE, label="baseline demand", **rim)
    else:
        steps(axes, edges, baseline, "baseline demand", color=style.BASELINE, linestyle=":", **rim)


def draw_prices(axes: Axes, edges: Array, baseline: ArrayLike, interim: ArrayLike) -> None:
    """The baseline price, and the interim price on top of it."""
    steps(axes, edges, baseline, "baseline price π⁰", color=style.BASELINE, linewidth=3)
    steps(axes, edges, interim, r"interim price $\tilde\pi$", color=style.MECHANISM)


def draw_load(axes: Axes, outcome: Outcome, load: str, title: str) -> None:
    """One load's baseline, bounds and dispatch."""
    market, column = outcome.market, position(outcome.market.loads, load)
    edges, (size, unit) = style.time_axis(axes, market), _unit(_reach(market)[:, column].max())
    _draw_bids(axes, edges, outcome.interim, [column], size, band=True)
    steps(axes, edges, outcome.demand[load] / size, "dispatched demand", color=style.MECHANISM)
    axes.set(title=title, ylabel=f"Power ({unit})")
    axes.use_sticky_edges = False
    style.flatten_noise(axes, (_reach(market)[:, column].max() or peak(market)) / size)


@style.styled()
def figure2(outcome: Outcome, load: str | None = None) -> Figure:
    """Dispatch (a) at the baseline, (b) with flexibility and (c) for one load.

    ``load`` defaults to the last flexible one. Generators are grouped by fuel where a grid gives
    their ``fuels``. Without fuels, more than twelve are grouped by the price that they offer.
    A store that has a fuel and cannot charge, such as a dam, counts as that fuel. What stores take
    and links lose is drawn below zero, and supply exceeds demand by as much.

    >>> from flexlib.figures import figure2
    >>> from flexlib.study import builtin_day, load_scenario, run_study
    >>> figure2(run_study(builtin_day(), load_scenario())).axes[2].get_title("left")
    '(c) One load: load 29'
    """
    names = outcome.demand.columns
    if load is None:
        flexible = names[flexible_loads(outcome.market)]
        load = (flexible if len(flexible) else names)[-1]
    figure, (a, b, c) = style.panels(3, height=8.6, sharex=True, height_ratios=[4, 4, 3])
    b.sharey(a)
    before, after = layers_of([outcome.baseline, outcome.interim])
    draw_dispatch(a, outcome.baseline, "(a) Baseline", layers=before)
    draw_dispatch(b, outcome.interim, "(b) With flexibility", layers=after)
    draw_load(c, outcome, load, f"(c) One load: {style.as_text(load)}")
    a.label_outer()
    b.label_outer()
    style.legend(figure)
    return figure


def _for_the_mean_load(outcome: Outcome, price: ArrayLike) -> Array:
    if np.ndim(price) == 1:
        return np.asarray(price)
    energy = outcome.demand.to_numpy().sum(axis=0)
    return np.average(outcome.interim.buses.at_loads(price), 1, energy if energy.any() else None)


@style.styled()
def figure3(outcome: Outcome) -> Figure:
    """Baseline and interim energy prices above, the flexibility price below.

    On a network each is the mean over the loads, weighted by their energy.
    """
    prices = outcome.baseline.price, outcome.interim.price, outcome.flexibility_price
    baseline, interim, kappa = (_for_the_mean_load(outcome, price) for price in prices)
    figure, (above, below) = style.panels(2, height=5.2, sharex=True)
    edges = style.time_axis(below, outcome.market)
    draw_prices(above, edges, baseline, interim)
    below.axhline(0, color=style.GREY, linewidth=0.8)
    steps(below, edges, kappa, "flexibility price κ", color=style.PURPLE)
    mean = ": load-weighted mean over the buses" if np.ndim(prices[0]) > 1 else ""
    scale = max(1.0, price_scale(np.append(baseline, interim)))  # every price may be noise
    for axes, title in ((above, "Energy prices"), (below, "Flexibility price")):
        axes.set(title=title + mean, ylabel=style.as_text(per_mwh(outcome.market.currency)))
        style.flatten_noise(axes, scale)
    style.legend(figure)
    return figure
