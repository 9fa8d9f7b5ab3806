"""Seeded grids that are hard on the rules for ties and prices. For the benchmark and the tests."""

from typing import Any, cast

import numpy as np

from flexlib import Generator, Load, Market
from flexlib.extensions import Grid, Line, Network, Storage

HOURS = 24


def windy_grid(buses: int, seed: int, *, quadratic: float = 0.0) -> tuple[Market, Grid]:
    """A day with weak lines, three batteries, and at each bus free wind, slow gas and a peaker.

    Much of the wind is curtailed, so that many dispatches cost the same. Each load may move by
    ±10 %. ``quadratic`` is the gas units' cost in $/MW²h.
    """
    draw = np.random.default_rng([buses, seed])
    names = [str(bus) for bus in range(buses)]

    # A tree keeps the grid in one piece, and half as many lines again give it loops.
    lines = []
    for start in [*range(1, buses), *draw.integers(1, buses, buses // 2)]:
        end = draw.integers(max(start - 8, 0), start)
        capacity = draw.choice([20.0, 60.0, 150.0])
        lines.append(Line(names[start], names[end], capacity, draw.uniform(0.1, 0.3)))

    units, loads = [], []
    weather = np.sin(np.arange(HOURS) * 2 * np.pi / HOURS)
    for bus in names:
        wind = draw.uniform(0, 120) * (weather + draw.normal(0, 0.3, HOURS)).clip(0, 1)
        units += [
            Generator(f"{bus} wind", 0, wind),
            Generator(f"{bus} gas", float(draw.integers(20, 61)), 50, quadratic),
            Generator(f"{bus} peaker", float(draw.integers(100, 200)), 80),
        ]
        demand = draw.uniform(25, 50, HOURS)
        loads.append(Load(f"{bus} town", demand, 0.9 * demand, 1.1 * demand))
    batteries = [
        Storage(f"{names[third * buses // 3]} battery", 20, 80, charge_efficiency=0.9)
        for third in range(3)
    ]
    network = Network(lines, _bus_by_first_word([*units, *loads, *batteries]))
    return Market(units, loads), Grid(network, {f"{bus} gas": 15 for bus in names}, batteries)


def far_apart_grid(seed: int) -> tuple[Market, Grid]:
    """A few buses and hours, with offers from $0.001 to $10,000 and limits that may be zero."""
    draw = np.random.default_rng([seed, 21])
    hours, names = int(draw.integers(2, 7)), [str(bus) for bus in range(draw.integers(2, 6))]

    def offer() -> float:
        return float(draw.choice([0.001, 0.002, 0.003, 1, 20, 20.5], p=[0.25] * 3 + [1 / 12] * 3))

    lines = []
    for _ in range(draw.integers(1, len(names) + 2)):
        start, end = map(str, draw.choice(names, 2, replace=False))
        lines.append(Line(start, end, draw.choice([0.0, 5.0, 20.0]), draw.choice([0.1, 0.3])))

    units, loads, stores, ramps = [], [], [], {}
    for bus in names:
        units += [
            Generator(f"{bus} wind", offer(), draw.choice([0.0, 10.0, 50.0], hours)),
            Generator(f"{bus} slow", offer(), draw.choice([10.0, 30.0])),
            Generator(f"{bus} shed", 1e4, 100),
        ]
        ramps[f"{bus} slow"] = float(draw.choice([0, 5, 100]))
        demand, band = draw.integers(5, 40, hours), draw.choice([0, 0.1, 1])
        loads.append(Load(f"{bus} town", demand, (1 - band) * demand, (1 + band) * demand))
        if draw.random() < 0.4:
            energy, kept = draw.choice([0.0, 20.0]), draw.choice([0.8, 1])
            stores.append(Storage(f"{bus} store", 30, energy, discharge_efficiency=kept, initial=0))
    network = Network(lines, _bus_by_first_word([*units, *loads, *stores]), names)
    return Market(units, loads), Grid(network, ramps, stores)


def shuffled(market: Market, grid: Grid, seed: int) -> tuple[Market, Grid]:
    """One of the grids above, with its bids, stores, lines and buses in a random order."""
    draw = np.random.default_rng(seed)

    def mixed(items: Any) -> list[Any]:
        return [items[at] for at in draw.permutation(len(items))]

    network = cast(Network, grid.network)
    network = Network(mixed(network.lines), network.bus_of, mixed(network.buses))
    market = Market(mixed(market.generators), mixed(market.loads))
    return market, Grid(network, grid.ramps, mixed(grid.storage))


def _bus_by_first_word(parties: list[Generator | Load | Storage]) -> dict[str, str]:
    return {party.name: party.name.split()[0] for party in parties}
