"""Make a failing market as small as it will go, by trying one simplification after another.

It ends when no interval, bidder, line or limit can be left out, and no number can be brought
nearer to zero. That is not always the smallest failing market of all.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, permutations, product

import numpy as np

from flexlib.scoring.sketch import FALSE, GENERATOR, LOAD, Numbers, Part, Sketch

OPTIONAL = "ramp", "quadratic"
PRICES = "cost", FALSE + "cost"
NOT_MW = *PRICES, "quadratic", "is_lossy", "is_cyclic"


def shrunk(sketch: Sketch, fails: Callable[[Sketch], bool]) -> Sketch:
    """A sketch that still ``fails``, and from which no step of ``_STEPS`` leads to another."""
    tried = {repr(sketch)}

    def is_progress(other: Sketch) -> bool:
        if size(other) >= size(sketch) or repr(other) in tried:
            return False
        tried.add(repr(other))
        return fails(other)

    while True:
        before = sketch
        for step in _STEPS:
            # After a success the step goes on from the same place, not from its start.
            place, others = 0, list(step(sketch))
            while place < len(others):
                if is_progress(other := _consistent(others[place])):
                    sketch, others = other, list(step(other))
                else:
                    place += 1
        if sketch is before:
            return sketch


def size(sketch: Sketch) -> tuple[int, ...]:
    """What counts most comes first."""
    numbers = [value for part in sketch.parts for value in part.numbers.values()]
    total = sum(int(np.abs(value).sum()) for value in numbers)
    return sketch.intervals, len(sketch.parts), len(numbers), total


def _fewer_intervals(sketch: Sketch) -> Iterator[Sketch]:
    every = range(sketch.intervals)
    for kept in combinations(every, sketch.intervals - 1) if sketch.intervals > 1 else ():
        fewer = _changed(sketch, lambda _, x, kept=kept: x[list(kept)] if x.ndim else x)
        yield replace(fewer, intervals=len(kept))


def _fewer_parts(sketch: Sketch) -> Iterator[Sketch]:
    """Leave one out, or a generator's ramp limit or curve."""
    for part in sketch.parts:
        yield _swapped(sketch, {id(part): None})
        for key in (key for key in OPTIONAL if key in part.numbers):
            numbers = {name: value for name, value in part.numbers.items() if name != key}
            yield _swapped(sketch, {id(part): replace(part, numbers=numbers)})


def _merged(sketch: Sketch) -> Iterator[Sketch]:
    """Two parts of a kind as one with the MW of both, or two buses as one."""
    parts = sketch.parts
    for first, second in permutations(parts, 2):
        if first.kind != second.kind:
            continue
        both = dict(first.numbers)
        for key, value in both.items():
            other = second.numbers.get(key.removeprefix(FALSE), value)
            if key in PRICES:  # the second's price holds where the first offers nothing
                both[key] = _whole(np.where(first.numbers["capacity"], value, other))
            elif key not in NOT_MW:
                both[key] = _whole(np.add(value, other))
        yield _swapped(sketch, {id(first): replace(first, numbers=both), id(second): None})
    for kept, gone in combinations(sorted({bus for part in parts for bus in part.buses}), 2):
        moved = (replace(part, buses=part.buses.replace(gone, kept)) for part in parts)
        yield replace(sketch, parts=tuple(x for x in moved if x.buses != 2 * kept))


def _all_smaller(sketch: Sketch) -> Iterator[Sketch]:
    """Halve all amounts or all prices, or take one from them. This keeps most of their order."""
    for change in (_halved, _nearer_zero):
        yield _changed(sketch, lambda key, x, change=change: x if key in NOT_MW else change(x))
        yield _changed(sketch, lambda key, x, change=change: change(x) if key in PRICES else x)


def _less_demand(sketch: Sketch) -> Iterator[Sketch]:
    """A load takes one MW less in an interval, and a generator offers as much less."""
    loads, units = (sketch.of_kind(kind).values() for kind in (LOAD, GENERATOR))
    for load, unit, now in product(loads, units, range(sketch.intervals)):
        one = np.arange(sketch.intervals) == now
        less = {key: _whole((np.array(x) - one).clip(0)) for key, x in load.numbers.items()}
        capacity = _whole((np.array(unit.numbers["capacity"]) - one).clip(0))
        weaker = replace(unit, numbers={**unit.numbers, "capacity": capacity})
        yield _swapped(sketch, {id(load): replace(load, numbers=less), id(unit): weaker})


def _one_number_smaller(sketch: Sketch) -> Iterator[Sketch]:
    for part in sketch.parts:
        for key, value in part.numbers.items():
            for smaller in _smaller(np.array(value)):
                changed = replace(part, numbers={**part.numbers, key: _whole(smaller)})
                yield _swapped(sketch, {id(part): changed})


_STEPS = _fewer_intervals, _fewer_parts, _merged, _all_smaller, _one_number_smaller, _less_demand


def _smaller(values: np.ndarray) -> Iterator[np.ndarray]:
    """First in all intervals at once, then in one at a time."""
    changes = 0 * values, _halved(values), _nearer_zero(values)
    yield from changes
    for now, changed in product(range(values.size) if values.ndim else (), changes):
        yield np.where(np.arange(values.size) == now, changed, values)


def _halved(values: np.ndarray) -> np.ndarray:
    """Rounded away from zero, so that nothing vanishes."""
    return values - np.trunc(values / 2)


def _nearer_zero(values: np.ndarray) -> np.ndarray:
    return values - np.sign(values)


def _consistent(sketch: Sketch) -> Sketch:
    """With each load's bounds around its baseline, and its false bid within those bounds."""

    def mended(load: Part) -> Part:
        given = {key: np.array(value) for key, value in load.numbers.items()}
        baseline = given["baseline"]
        lower = given["lower"] = np.minimum(given["lower"], baseline)
        upper = given["upper"] = np.maximum(given["upper"], baseline)
        ranges = {
            "lower": (lower, baseline),
            "upper": (baseline, upper),
            "baseline": (lower, upper),
        }
        for key in load.lies:
            given[FALSE + key] = given[FALSE + key].clip(*ranges[key])
        if (claim := given.get(FALSE + "baseline")) is not None:
            for now in range(len(claim)):  # it must ask for the true MWh
                claim[now] = np.clip(claim[now] + (baseline - claim).sum(), lower[now], upper[now])
        return replace(load, numbers={key: _whole(value) for key, value in given.items()})

    return replace(sketch, parts=tuple(mended(x) if x.kind == LOAD else x for x in sketch.parts))


def _changed(sketch: Sketch, change: Callable[..., np.ndarray]) -> Sketch:
    """With ``change(key, numbers)`` in place of all numbers."""
    parts = (
        replace(part, numbers={k: _whole(change(k, np.array(x))) for k, x in part.numbers.items()})
        for part in sketch.parts
    )
    return replace(sketch, parts=tuple(parts))


def _swapped(sketch: Sketch, by_identity: dict[int, Part | None]) -> Sketch:
    """Two parts may be equal, so each is known by its ``id``. None leaves it out."""
    parts = (by_identity.get(id(part), part) for part in sketch.parts)
    return replace(sketch, parts=tuple(part for part in parts if part is not None))


def _whole(values: np.ndarray) -> Numbers:
    return tuple(map(int, values)) if np.ndim(values) else int(values)
