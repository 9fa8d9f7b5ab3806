"""Markets with ramp or line limits: counterexamples, seeded ones, and a grid for the case study."""

from itertools import cycle

import numpy as np

from flexbook.examples.changed_market import generators_from, loads_from
from flexbook.examples.markets import seeded_market
from flexbook.surveys.argument_checks import require_size
from flexlib.bids import Generator, Load, Market
from flexlib.clearing import dispatch
from flexlib.errors import InputError
from flexlib.extensions import Grid, Line, Network, Storage
from flexlib.inputs.profiles import Array

Ramps = dict[str, float]


def ramp_counterexample(*, homes: bool = False) -> tuple[Market, Ramps]:
    """Two hours, one generator and one load, which loses by shifting. ``homes`` do not shift."""
    loads = [Load("fleet", baseline=[4, 2], lower=0, upper=6)]
    if homes:
        loads.append(Load("homes", baseline=[0.5, 0]))
    return Market([Generator("gas", cost=[10, 30], capacity=9)], loads), {"gas": 4}


def line_counterexample(*, homes: bool = False) -> tuple[Market, Network]:
    """The same market, with a line between the generator and the loads for the ramp limit."""
    market, _ = ramp_counterexample(homes=homes)
    bus_of = {"gas": "plant"} | {load.name: "city" for load in market.loads}
    return market, Network([Line("plant", "city", 5)], bus_of)


def seeded_ramps(seed: int, *, quadratic: bool = False) -> tuple[Market, Ramps]:
    """``seeded_market`` with limits of 0.5 or 1 MW an hour, and a dear unit that has none."""
    market, draw = seeded_market(seed, quadratic=quadratic), np.random.default_rng([seed, 1])
    ramps = {unit.name: int(draw.integers(1, 3)) / 2 for unit in market.generators[1:]}
    peaker = Generator("peaker", 9, market.baseline.sum(axis=1).max())
    return Market([*market.generators, peaker], market.loads), ramps


def seeded_network(seed: int, *, quadratic: bool = False) -> tuple[Market, Network]:
    """``seeded_market`` on one line or a triangle of 1 to 4 MW, with a dear unit at each bus."""
    market, draw = seeded_market(seed, quadratic=quadratic), np.random.default_rng([seed, 2])
    ends = [("A", "B"), ("B", "C"), ("C", "A")][: draw.choice([1, 3])]
    lines = []
    for start, end in ends:
        capacity, reactance = int(draw.integers(1, 5)), int(draw.integers(1, 3))
        lines.append(Line(start, end, capacity, reactance))
    buses = sorted({bus for pair in ends for bus in pair})
    bus_of = {bid.name: str(draw.choice(buses)) for bid in market.generators + market.loads}
    peakers = [Generator(f"peaker {bus}", 9, market.baseline.sum(axis=1).max()) for bus in buses]
    bus_of |= {unit.name: bus for unit, bus in zip(peakers, buses, strict=True)}
    return Market([*market.generators, *peakers], market.loads), Network(lines, bus_of)


def tight_market(seed: int) -> Market:
    """Three or four hours in which demand nearly always shifts, and capacity is barely enough.

    The cheap unit is free in one hour. In the others it is either weak or dear.
    """
    draw = np.random.default_rng([seed, 3]).integers
    length = int(draw(3, 5))
    loads = []
    for j in range(2):
        usual, down, up = draw(1, 4, (3, length))
        loads.append(Load(f"load {j}", usual, (usual - down).clip(0), usual + up))
    loads.append(Load("homes", draw(1, 3, length)))
    total = sum(load.baseline for load in loads)
    sunny = np.arange(length) == draw(length)
    plenty = total @ sunny + draw(1, 5)
    weak = Generator("cheap", cost=0, capacity=np.where(sunny, plenty, draw(0, 3, length)))
    if draw(2):
        units = [Generator("cheap", np.where(sunny, 0, draw(4, 10, length)), capacity=plenty)]
    else:
        units = [weak]
    units += [Generator(f"unit {i}", draw(1, 8), draw(1, 4)) for i in range(2)]
    missing = np.max(total - sum(unit.capacity for unit in units))
    return Market([*units, Generator("backup", 10, max(missing, 0) + draw(0, 2))], loads)


def tight_grid(
    seed: int, *, lines: bool = False, ramps: bool = False, storage: bool = False
) -> tuple[Market, Grid]:
    """``tight_market`` with limits just beyond what its baseline needs, so that a shift meets them.

    The cheap unit is at bus A of one line or a triangle. Each bus has a dear unit without limits.
    """
    market, draw = tight_market(seed), np.random.default_rng([seed, 4])
    one_load = Load("all", market.baseline.sum(axis=1))
    cheap_output = dispatch(Market(market.generators, [one_load])).generation["cheap"]
    spare_ramp, spare_line = draw.integers(1, 4, 2) / 2
    buses = "ABC"[: draw.integers(2, 4)] if lines else "A"
    peakers = [Generator(f"peaker {bus}", cost=12, capacity=30) for bus in buses]
    market = Market([*market.generators, *peakers], market.loads)

    # The store and the ramps are drawn even if they are not wanted, so that a seed gives the same
    # limits whichever others go with them.
    store = _seeded_store(draw)
    stores = [store] if storage else []
    steepest = cheap_output.diff().abs().max()
    rates = {"cheap": steepest + spare_ramp / 2, "unit 0": draw.integers(1, 4)}

    network = None
    if lines:
        names = [party.name for party in [*market.generators, *market.loads, *stores]]
        bus_of = {name: str(draw.choice(list(buses[1:]))) for name in names}
        bus_of["cheap"] = "A"
        bus_of |= {f"peaker {bus}": bus for bus in buses}
        capacity = cheap_output.max() / (len(buses) - 1) + spare_line
        joined = [Line("A", bus, capacity) for bus in buses[1:]]
        if len(buses) == 3:
            joined.append(Line("B", "C", reactance=2))
        network = Network(joined, bus_of)
    return market, Grid(network, rates if ramps else None, stores)


def _seeded_store(draw: np.random.Generator) -> Storage:
    efficiency = draw.choice([0.8, 1])
    initial: float | str = "cyclic" if draw.integers(2) else 0
    power, energy = draw.integers(1, 4, 2)
    return Storage("store", power, energy, charge_efficiency=efficiency, initial=initial)


def ramps_by_capacity(market: Market, share: float) -> Ramps:
    """Invented limits for the case study: all but renewables move ``share`` of capacity an hour."""
    units = (unit for unit in market.generators if unit.name != "renewables")
    return {unit.name: share * float(unit.capacity.max()) for unit in units}


def three_regions(market: Market, capacity: float) -> Network:
    """An invented triangle for the case study. Each line from the desert carries ``capacity`` MW.

    Renewables are in the desert, gas and coal on the coast, and the rest in the north. The loads
    are dealt out over the three buses in turn.
    """
    homes = {"renewables": "desert", "natural gas": "coast", "coal": "coast"}
    bus_of = {unit.name: homes.get(unit.name, "north") for unit in market.generators}
    buses = cycle(["desert", "north", "coast"])
    bus_of |= {load.name: next(buses) for load in market.loads}
    lines = [Line("desert", "north", capacity), Line("desert", "coast", capacity)]
    return Network([*lines, Line("north", "coast")], bus_of)


def coarsened(market: Market, hours: float) -> Market:
    """The market in intervals of ``hours``, each with the mean of the bids that it covers.

    >>> from flexbook.examples.markets import three_hours
    >>> coarsened(three_hours(), 3).capacity.tolist()
    [[3.0, 5.0, 9.0]]
    """
    require_size("hours", hours)
    step, length = round(hours / market.interval_hours), len(market.index)
    if step < 1 or length % step or not np.isclose(step * market.interval_hours, hours):
        raise InputError(
            f"{length} intervals of {market.interval_hours:.4g} h do not group into {hours:g} h"
        )

    def means(table: Array) -> Array:
        return table.reshape(length // step, step, -1).mean(axis=1)

    generators = generators_from(
        market, *map(means, (market.cost, market.capacity, market.quadratic))
    )
    loads = loads_from(market, *map(means, (market.baseline, market.lower, market.upper)))
    return Market(generators, loads, hours, market.index[::step])
