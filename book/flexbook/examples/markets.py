"""Small markets for examples and evidence."""

import numpy as np

from flexlib.bids import Generator, Load, Market


def counterexample(alpha: float, baseline: tuple[float, float] = (2, 2)) -> Market:
    """Problem (8): one generator, and one load that may move by the fraction ``alpha``."""
    demand = np.array(baseline, dtype=float)
    load = Load("load", demand, lower=(1 - alpha) * demand, upper=(1 + alpha) * demand)
    return Market([Generator("generator", cost=[1, 2], capacity=3)], [load])


def several_generators(alpha: float) -> Market:
    """The counterexample with three generators of constant cost, and homes that cannot shift."""
    units = [
        Generator("solar", cost=0, capacity=[4, 0]),
        Generator("hydro", cost=5, capacity=1),
        Generator("gas", cost=20, capacity=9),
    ]
    fleet = Load("fleet", baseline=2, lower=2 * (1 - alpha), upper=2 * (1 + alpha))
    return Market(units, [fleet, Load("homes", baseline=[1.5, 2])])


def three_hours(factory: str = "plant") -> Market:
    """The book's running example: a sunny hour between two dark ones. ``factory`` names a load."""
    return Market(
        generators=[
            Generator("solar", cost=0, capacity=[0, 9, 0]),
            Generator("gas", cost=20, capacity=5),
            Generator("peaker", cost=50, capacity=9),
        ],
        loads=[
            Load("fleet", baseline=[2, 2, 2], lower=[0.5, 2, 0.5], upper=[2, 5, 2]),
            Load(factory, baseline=[2, 2, 2], lower=[1.5, 2, 1.5], upper=[2, 3, 2]),
            Load("homes", baseline=[2, 2, 2]),
        ],
    )


def four_hours(plant_shift: float = 1) -> Market:
    """Two sunny hours between two dark ones, and two loads that move at different times.

    The fleet moves 2 MW from the first hour to the third. The plant moves ``plant_shift`` MW from
    the last hour to the second, which is just enough to turn the peaker off.
    """
    return Market(
        generators=[
            Generator("solar", cost=0, capacity=[0, 9, 10, 0]),
            Generator("gas", cost=20, capacity=[5, 5, 5, 6 - plant_shift]),
            Generator("peaker", cost=50, capacity=9),
        ],
        loads=[
            Load("fleet", baseline=2, lower=[0, 2, 2, 2], upper=[2, 2, 4, 2]),
            Load(
                "plant",
                baseline=3,
                lower=[3, 3, 3, 3 - plant_shift],
                upper=[3, 3 + plant_shift, 3, 3],
            ),
            Load("homes", baseline=1),
        ],
    )


def seeded_market(seed: int, *, quadratic: bool = False) -> Market:
    """Two to five intervals of small whole numbers, so that ties and kinks are the rule.

    One unit is cheap but comes and goes. The others' costs may vary in time or be negative.
    """
    draw = np.random.default_rng(seed).integers
    length = int(draw(2, 6))
    loads = []
    for j in range(draw(1, 5)):
        baseline = draw(0, 4, length)
        down, up = draw(0, 3, (2, length))
        if j == 0 or draw(4) > 0:  # the first load can shift, and three in four of the others
            loads.append(Load(f"load {j}", baseline, (baseline - down).clip(0), baseline + up))
        else:
            loads.append(Load(f"load {j}", baseline))

    total = sum(load.baseline for load in loads)
    sunny = np.arange(length) == draw(length)
    sunny |= draw(0, 4, length) == 0
    units = [Generator("cheap", draw(-1, 2), sunny * total + draw(0, 4, length))]
    for i in range(draw(1, 4)):
        cost = draw(0, 6, length) if draw(3) == 0 else draw(1, 6)
        slope = draw(0, 3) / 4 if quadratic else 0
        units.append(Generator(f"unit {i}", cost, draw(1, 4), quadratic=slope))
    missing = np.max(total - sum(unit.capacity for unit in units))
    cost, capacity = draw(5, 8), max(missing, 0) + draw(0, 3)
    units.append(Generator("backup", cost, capacity, quadratic=0.25 if quadratic else 0))
    return Market(units, loads)


def kinked_market(seed: int) -> Market:
    """One cheap interval that fills up, and dear ones whose supply rises in steps of 1 MW.

    Shifts then often stop at a step, where the cost of the last unit running is no optimal dual.
    """
    draw = np.random.default_rng(seed).integers
    length = int(draw(3, 6))
    loads = [Load(f"load {j}", draw(1, 3, length), lower=0, upper=9) for j in range(2)]
    loads.append(Load("fixed", draw(1, 3, length)))
    sunny = np.arange(length) == 0
    sun = sunny * (sum(load.baseline for load in loads) + draw(1, 2 * length))
    steps = [Generator(f"step {i}", draw(1, 12, length), 1) for i in range(6)]
    return Market([Generator("cheap", 0, sun), *steps], loads)


def two_dear_intervals() -> Market:
    """A load can move between two intervals outside 𝒯, and the cheap interval is full."""
    unit = Generator("generator", cost=[0, 1, 2], capacity=[1, 2, 2])
    return Market([unit], [Load("load", baseline=[1, 1, 2], lower=[1, 1, 0], upper=[1, 3, 2])])


def stepped_supply(room: float, step: float) -> Market:
    """A cheap interval with ``room`` MW spare, one that steps from ``step`` to 3, one at 2."""
    units = [
        Generator("base", cost=[0, step, 2], capacity=[1 + room, 1, 2]),
        Generator("peak", cost=3, capacity=[0, 1, 0]),
    ]
    return Market(units, [Load("load", baseline=[1, 2, 2], lower=0, upper=5)])


def twins() -> Market:
    """Two equal loads, of which either alone could fill the one MW of spare sun."""
    units = [Generator("solar", cost=0, capacity=[3, 0]), Generator("gas", cost=2, capacity=3)]
    return Market(units, [Load(name, baseline=1, lower=0, upper=2) for name in ("one", "other")])


def strictly_convex() -> Market:
    """One quadratic generator, and a load that could level its two intervals."""
    unit = Generator("generator", cost=0, capacity=4, quadratic=1)
    return Market([unit], [Load("load", baseline=[1, 3], lower=0, upper=4)])
