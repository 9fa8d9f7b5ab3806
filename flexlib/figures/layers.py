"""The layers in which Figure 2 stacks supply: by fuel, by generator, or by the price offered."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from flexlib.economic_dispatch import Dispatch
from flexlib.figures import style
from flexlib.grid.lookup import layout_of
from flexlib.money import per_mwh
from flexlib.tolerances import power_tolerance

MOST_LAYERS = 12
BAND_COLOURS = [style.GREEN, style.SKY, style.BLUE, style.PURPLE, style.ORANGE, "#4D4D4D"]
DEVICE_COLOURS = {
    "from storage": "#B8A9E8",
    "into storage": "#7A62C9",
    "gained in links": "#F4B6A6",
    "lost in links": "#D55E00",
}
# The colours that suit a fuel, by a word in its name. The first word that is found counts.
FUEL_COLOURS = {
    ("solar", "pv", "renewable"): [style.GREEN, "#7FCEB9"],
    ("wind",): [style.BLUE, "#332288", "#7F9FD6"],
    ("hydro", "river", "ror"): [style.SKY, "#AADAF4"],
    ("nuclear",): [style.PURPLE],
    ("lignite", "brown"): ["#B08968"],
    ("coal",): ["#4D4D4D"],
    ("gas", "ccgt", "ocgt"): [style.ORANGE, "#F3CF80"],
    ("bio", "waste"): ["#999933", "#DDCC77"],
    ("oil",): ["#882255"],
}


class Layers(NamedTuple):
    """``power`` has a column of MW for each layer, from zero outwards.

    What stores and links take is negative, so the columns add up to the demand.
    """

    power: pd.DataFrame
    colours: list[str]


def on_a_grid(dispatch: Dispatch) -> bool:
    return layout_of(dispatch) is not None


def layers_of(dispatches: Sequence[Dispatch]) -> list[Layers]:
    """The same layers for each dispatch of one market."""
    first = dispatches[0]
    if (fuels := _fuels(first)) is not None:
        tables = _grouped(dispatches, fuels)
        colours = _fuel_colours(tables[0].columns)
    elif len(first.market.generators) > MOST_LAYERS:
        tables = _grouped(dispatches, _price_bands(first))
        colours = BAND_COLOURS[: tables[0].shape[1]]
    else:
        tables = [dispatch.generation for dispatch in dispatches]
        colours = style.colours(first.generation)
    if on_a_grid(first):
        return _with_devices(tables, colours, dispatches)
    return [Layers(table, colours) for table in tables]


def _fuels(dispatch: Any) -> list[str] | None:
    """Each offer's fuel, if the dispatch is on a grid that gives any."""
    if not on_a_grid(dispatch):
        return None
    fuels = dispatch.layout.described("generators")["fuel"]
    units = [offer.unit for offer in dispatch.market.generators]
    return list(fuels.fillna("no fuel given")[units]) if fuels.notna().any() else None


def _price_bands(dispatch: Dispatch) -> list[str]:
    """Each offer's band. The bands have equally many different prices."""
    cost = pd.Series(dispatch.market.cost.mean(axis=0))
    rank = cost.rank(method="dense") - 1
    bands = cost.groupby(rank * len(BAND_COLOURS) // (rank.max() + 1))
    ends = zip(bands.transform("min"), bands.transform("max"), strict=True)
    unit = per_mwh(dispatch.market.currency)
    return [
        f"{low:.4g} {unit}" if low == high else f"{low:.4g}–{high:.4g} {unit}" for low, high in ends
    ]


def _grouped(dispatches: Sequence[Dispatch], group_of: list[str]) -> list[pd.DataFrame]:
    """The output of each group that ever runs, the cheapest first. The smallest may be joined."""
    groups = np.array(group_of)
    energy = pd.Series(sum(dispatch.generation.to_numpy().sum(axis=0) for dispatch in dispatches))
    total = energy.groupby(groups).sum().sort_values(ascending=False, kind="stable")
    total = total[total > power_tolerance(dispatches[0].market)]
    largest = total.index if len(total) <= MOST_LAYERS else total.index[: MOST_LAYERS - 1]
    mean_cost = (energy * dispatches[0].market.cost.mean(axis=0)).groupby(groups).sum() / total
    order, rest = (
        mean_cost[largest].sort_values(kind="stable").index,
        total.index.difference(largest),
    )

    tables = []
    for dispatch in dispatches:
        by_group = dispatch.generation.T.groupby(groups).sum().T
        others = {f"{len(rest)} more fuels": by_group[rest].sum(axis=1)} if len(rest) else {}
        tables.append(by_group[order].assign(**others))
    return tables


def _with_devices(
    tables: list[pd.DataFrame], colours: list[str], dispatches: Sequence[Dispatch]
) -> list[Layers]:
    """Stores and links come after the generators. A dam joins any layer of its fuel."""
    devices = [_devices(dispatch) for dispatch in dispatches]
    in_use = pd.concat(devices).abs().max() > power_tolerance(dispatches[0].market)
    added = [name for name in in_use.index[in_use] if name not in tables[0]]
    fuels = [name for name in added if name not in DEVICE_COLOURS]
    colour_of = DEVICE_COLOURS | dict(zip(fuels, _fuel_colours(fuels, colours), strict=True))
    names, colours = [*tables[0], *added], [*colours, *(colour_of[name] for name in added)]
    return [
        Layers(table.add(more, fill_value=0)[names], colours)
        for table, more in zip(tables, devices, strict=True)
    ]


def _devices(dispatch: Any) -> pd.DataFrame:
    """The MW that dams give, by fuel, and that other stores and the links give or take."""
    fuels = dispatch.layout.described("storage")["fuel"].to_numpy()
    pumps = np.array([np.any(store.charge_power) for store in dispatch.storage], dtype=bool)
    is_dam = ~pumps & pd.notna(fuels)
    given = dispatch.discharge - dispatch.charge
    dams, stores = given.loc[:, is_dam], given.loc[:, ~is_dam]
    links = dispatch.delivered - dispatch.sent
    others = {
        "from storage": stores.clip(lower=0),
        "into storage": stores.clip(upper=0),
        "gained in links": links.clip(lower=0),
        "lost in links": links.clip(upper=0),
    }
    table = dams.T.groupby(fuels[is_dam]).sum().T
    for name, each in others.items():
        table[name] = table.get(name, 0) + each.sum(axis=1)
    return table


def _fuel_colours(fuels: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """A colour that suits each fuel, or else a spare one. None is used twice while any is left."""
    used = set(taken)
    chosen: list[str | None] = []
    for fuel in fuels:
        suited = next((colour for colour in _suited(fuel) if colour not in used), None)
        chosen.append(suited)
        if suited:
            used.add(suited)
    every = dict.fromkeys([*style.SPARE, *style.RESOURCES.values()])
    spare = (colour for colour in every if colour not in used)
    return [colour or next(spare, style.GREY) for colour in chosen]


def _suited(fuel: str) -> list[str]:
    for words, colours in FUEL_COLOURS.items():
        if any(word in fuel.lower() for word in words):
            return colours
    return []
