"""Seeded small markets in which much can go wrong.

Their numbers are small and whole, so ties and kinks are the rule. One unit is cheap in some
intervals only, which gives a reason to shift, and a dear unit at each bus lets the baseline be met.
The first markets are as small as can be. Later ones are larger, and a few are unusual.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from flexlib.inputs.profiles import Ints
from flexlib.scoring.sketch import FALSE, GENERATOR, LINE, LINK, LOAD, STORE, Numbers, Part, Sketch

SMALLEST_FIRST = 30  # markets of two intervals and one load; at most a fifth of a short search
HIDING, FALSE_BASELINE, FALSE_OFFER = "hiding", "a false baseline", "a false offer"


@dataclass(frozen=True)
class Features:
    """What the markets have beyond the paper's model, and any ``lie`` that one bidder tells."""

    ramps: bool = False
    network: bool = False
    storage: bool = False
    links: bool = False  # in place of the network's lines
    lie: str | None = None


def sketches(seed: int, features: Features, count: int) -> Iterator[Sketch]:
    for number in range(count):
        is_smallest = number < min(SMALLEST_FIRST, count // 5)
        yield _Draw(np.random.default_rng([seed, number]), is_smallest).sketch(features)


class _Draw:
    def __init__(self, generator: np.random.Generator, is_smallest: bool) -> None:
        self.random = generator
        self.intervals = 2 if is_smallest else self.whole(2, 5)
        self.loads = 1 if is_smallest else self.whole(1, 4)
        self.units = self.whole(0, 1 if is_smallest else 4)  # between the cheap and the dear ones
        self.is_crowded = self.one_in(2)  # much room to shift, and little cheap output to shift to
        self.is_usual = is_smallest or not self.one_in(4)
        self.most_mw = 3 if self.is_usual or self.one_in(2) else 30
        self.most_cost = 9 if self.is_usual or self.one_in(2) else 99

    def sketch(self, features: Features) -> Sketch:
        buses = "ABC"[: self.whole(2, 3)] if features.network else "A"
        loads = [
            self.load(self.among(buses[1:] + buses), may_be_fixed=n > 0) for n in range(self.loads)
        ]
        demand = np.sum([load.numbers["baseline"] for load in loads], axis=0)
        units = [self.cheap_unit(demand), *(self.unit(buses) for _ in range(self.units))]
        if features.ramps:
            steepest = int(np.abs(np.diff(demand)).max())
            units = [x if self.one_in(4) else _with(x, ramp=self.limit(steepest)) for x in units]
        most = tuple([int(demand.max()) + self.mw(0)] * self.intervals)
        dear = (self.whole(self.most_cost // 2 + 1, self.most_cost + 3) for _ in buses)
        units += [
            Part(GENERATOR, bus, {"cost": (cost,) * self.intervals, "capacity": most})
            for bus, cost in zip(buses, dear, strict=True)
        ]

        if features.lie == FALSE_OFFER:
            liar = self.whole(0, len(units) - 1)
            units[liar] = self.with_false_offer(units[liar])
        elif features.lie:
            loads[0] = (self.hiding if features.lie == HIDING else self.with_false_baseline)(
                loads[0]
            )
        stores = [self.store(buses)] if features.storage else []
        lines = self.lines(LINK if features.links else LINE, buses, demand)
        return Sketch(self.intervals, (*units, *loads, *stores, *lines))

    def load(self, bus: str, may_be_fixed: bool) -> Part:
        baseline = self.profile(0 if self.one_in(2) else 1, self.most_mw)
        down, up = (self.profile(0, self.most_mw) for _ in range(2))
        if may_be_fixed and self.one_in(4):
            down, up = 0 * down, 0 * up
        elif self.is_crowded:  # it can fill a cheap interval, and leave others altogether
            down, up = np.where(down, baseline, 0), up + self.most_mw
        bounds = {"lower": (baseline - down).clip(0), "upper": baseline + up}
        return _with(Part(LOAD, bus, {}), baseline=baseline, **bounds)

    def cheap_unit(self, demand: Ints) -> Part:
        """Where it is not sunny, it is either weak or dear."""
        sunny = np.arange(self.intervals) == self.whole(0, self.intervals - 1)
        sunny |= self.profile(0, 3) == 0
        cost = np.full(self.intervals, self.whole(0 if self.is_usual else -2, 1))
        capacity = demand + (1 if self.is_crowded else self.mw(1))
        if self.one_in(2):
            capacity = np.where(sunny, capacity, self.profile(0, self.most_mw))
        else:
            cost = np.where(sunny, cost, self.profile(2, self.most_cost))
        return _with(Part(GENERATOR, "A", {}), cost=cost, capacity=capacity)

    def unit(self, buses: str) -> Part:
        cost = self.profile(1, self.most_cost)
        steady = np.full(self.intervals, cost[0])
        capacity = np.full(self.intervals, 1 if self.one_in(2) else self.mw(1))
        unit = Part(GENERATOR, self.among(buses), {})
        unit = _with(unit, cost=cost if self.one_in(2) else steady, capacity=capacity)
        return unit if self.is_usual or self.one_in(2) else _with(unit, quadratic=1)

    def store(self, buses: str) -> Part:
        sizes = {"power": self.mw(1), "energy": self.mw(1)}
        switches = {"is_lossy": self.whole(0, 1), "is_cyclic": self.whole(0, 1)}
        return Part(STORE, self.among(buses), sizes | switches)

    def lines(self, kind: str, buses: str, demand: Ints) -> list[Part]:
        """One line, or a triangle."""
        ends = [*pairwise(buses), *(["CA"] if len(buses) == 3 else [])]
        needed = int(demand.max()) // max(len(buses) - 1, 1)
        return [Part(kind, "".join(pair), {"capacity": self.limit(needed)}) for pair in ends]

    def limit(self, needed: int) -> int:
        """Mostly just beyond what the baseline needs, so that it is a shift that meets it."""
        return self.whole(1, needed + 1) if self.one_in(3) else needed + self.whole(0, 1)

    def hiding(self, load: Part) -> Part:
        baseline = np.array(load.numbers["baseline"])
        bounds = {}
        for key in ("lower", "upper"):
            true = np.array(load.numbers[key])
            least, most = np.minimum(true, baseline), np.maximum(true, baseline)
            narrower = baseline if self.one_in(2) else self.random.integers(least, most + 1)
            if key == "upper" and self.one_in(2):
                narrower = true
            bounds[FALSE + key] = np.where(self.profile(0, 1), true, narrower)
        return _with(load, **bounds)

    def with_false_baseline(self, load: Part) -> Part:
        """It moves what it can of its baseline from some intervals to others, within its band."""
        claim, lower, upper = (np.array(load.numbers[k]) for k in ("baseline", "lower", "upper"))
        for _ in range(self.whole(1, 3)):
            source, target = self.random.permutation(self.intervals)[:2]
            moved = min(claim[source] - lower[source], upper[target] - claim[target], self.mw(1))
            claim[[source, target]] += -moved, moved
        return _with(load, **{FALSE + "baseline": claim})

    def with_false_offer(self, unit: Part) -> Part:
        offer = np.where(self.profile(0, 1), unit.numbers["cost"], self.profile(0, self.most_cost))
        return _with(unit, **{FALSE + "cost": offer})

    def whole(self, least: int, most: int) -> int:
        return int(self.random.integers(least, most, endpoint=True))

    def mw(self, least: int) -> int:
        return self.whole(least, self.most_mw)

    def profile(self, least: int, most: int) -> Ints:
        return self.random.integers(least, most, self.intervals, endpoint=True)

    def one_in(self, cases: int) -> bool:
        return self.whole(1, cases) == 1

    def among(self, buses: str) -> str:
        return buses[self.whole(0, len(buses) - 1)]


def _with(part: Part, **given: Ints | int) -> Part:
    numbers: dict[str, Numbers] = {
        key: value if isinstance(value, int) else tuple(value.tolist())
        for key, value in given.items()
    }
    return replace(part, numbers={**part.numbers, **numbers})
