"""Seeded markets on grids that mix every feature, and the same in other words."""

from dataclasses import replace

import numpy as np

from flexlib import Generator, Load, Market
from flexlib.extensions import Grid, Line, Network, Storage


def random_grid(seed, *, quadratic=False):
    """Small whole numbers, so that ties in the dispatch and in the prices are common."""
    draw = np.random.default_rng([seed, 13])
    times, buses = int(draw.integers(2, 7)), list("ABCDEF")[: draw.integers(2, 7)]

    def number(low, high, size=None):
        return draw.integers(low, high + 1, size) * 1.0

    lines = []
    for _ in range(draw.integers(1, len(buses) + 4)):  # loops, parallel lines and islands
        start, end = map(str, draw.choice(buses, 2, replace=False))
        capacity = [number(1, 4), number(1, 4), number(1, 4, times), np.inf][draw.integers(4)]
        shift = 0.5 * (draw.random() < 0.1)
        lines.append(Line(start, end, capacity, number(1, 3), f"line {len(lines)}", shift))

    units = [Generator(f"sun {k}", -number(0, 1), number(0, 12, times)) for k in range(2)]
    units += [Generator("gas", number(2, 4, times), number(2, 8), 0.25 * quadratic)]
    steps = [(cost, number(1, 3)) for cost in np.sort(number(1, 5, 3))]
    units += [*Generator.stepped("coal", steps), Generator("hydro", 3, 4, 0.1 * quadratic)]
    loads = []
    for k in range(draw.integers(2, 5)):
        baseline, band = number(1, 4, times), number(0, 2, (2, times)) * (k != 1)
        loads.append(Load(f"load {k}", baseline, (baseline - band[0]).clip(0), baseline + band[1]))
    storage = [
        Storage(
            f"store {k}",
            number(1, 2),
            number(1, 4),
            charge_power=number(1, 2),
            charge_efficiency=draw.choice([1, 0.8]),
            discharge_efficiency=draw.choice([1, 0.9]),
            standing_loss=draw.choice([0, 0.1]),
            cost=draw.choice([0, 0.5]),
            initial=["cyclic", 0, 1][draw.integers(3)],
        )
        for k in range(draw.integers(3))
    ]
    names = [*dict.fromkeys(unit.unit for unit in units), *(x.name for x in loads + storage)]
    bus_of = {name: str(draw.choice(buses)) for name in names}
    bus_of |= {"hydro": bus_of["load 1"]} | {f"peaker {bus}": bus for bus in buses}
    units += [Generator(f"peaker {bus}", 9, 20) for bus in buses]
    ramps = {"gas": number(0, 2), "coal": (number(1, 2), draw.choice([1, np.inf]))}
    minimum = {"hydro": number(0, 1, times) / 2}
    market = Market(units, loads, draw.choice([1, 0.5, 2]))
    return market, Grid(Network(lines, bus_of, buses), ramps, storage, minimum)


def reordered(market, grid):
    """Bids, stores, lines and buses in the opposite order. A unit's steps keep theirs."""
    units = list(dict.fromkeys(bid.unit for bid in market.generators))
    offers = sorted(market.generators, key=lambda bid: -units.index(bid.unit))
    lines = [
        replace(line, start=line.end, end=line.start, phase_shift=-line.phase_shift)
        for line in grid.network.lines[::-1]
    ]
    network = Network(lines, grid.network.bus_of, grid.network.buses[::-1])
    turned = Market(offers, market.loads[::-1], market.interval_hours, market.index)
    return turned, Grid(network, grid.ramps, grid.storage[::-1], grid.minimum)
