"""Bids (§2.1, §2.2): what generators and loads tell the market operator."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib import profiles
from flexlib.errors import InputError, some
from flexlib.profiles import Array, Mask

SLIP = 1e-14  # a bound missed by this share is a rounding error, as 0.1 + 0.2 > 0.3 is


class _Bid:
    """What both kinds of bid share: a name, checked profiles and perhaps a time index."""

    name: str
    _index: pd.Index | None

    def _store(self, name: str, **given: ArrayLike) -> None:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a {type(self).__name__.lower()} needs a name, not {name!r}")
        vars(self)["name"] = name
        who = self._who()
        arrays = {key: profiles.as_profile(value, f"{who}: {key}") for key, value in given.items()}
        profiles.common_length({f"{who}: {key}": array for key, array in arrays.items()})
        indexes = {f"{who}: {k}": v.index for k, v in given.items() if isinstance(v, pd.Series)}
        vars(self).update(arrays, _index=profiles.common_index(indexes))
        for key, array in arrays.items():
            self._refuse(~np.isfinite(array), key + " is {}, not a finite number,", array)

    def _who(self) -> str:
        return f"{type(self).__name__.lower()} {self.name!r}"

    def _refuse(self, wrong: Mask, problem: str, *amounts: Array) -> None:
        if not wrong.any():
            return
        at = int(np.argmax(wrong))
        label = at if self._index is None or not wrong.ndim else self._index[at]
        shown = (f"{amount[at] if amount.ndim else amount:.12g}" for amount in amounts)
        where = f"interval {label}" if wrong.ndim else "every interval"
        raise InputError(f"{self._who()}: {problem.format(*shown)} in {where}")


@dataclass(frozen=True, init=False, eq=False)
class Generator(_Bid):
    """An offer to produce p MW, from 0 to ``capacity``, for ``cost·p + quadratic·p²`` $ an hour.

    Each argument is a number or one number for each interval. ``cost`` ($/MWh) may be
    negative; ``capacity`` (MW) and ``quadratic`` ($/MW²h) may not.

    >>> Generator("solar", cost=0, capacity=[0, -9, 0])
    Traceback (most recent call last):
    flexlib.errors.InputError: generator 'solar': capacity is negative (-9 MW) in interval 1
    """

    name: str
    cost: Array
    capacity: Array
    quadratic: Array
    unit: str = field(repr=False)  # whose account it is: the name, except for a step

    def __init__(
        self, name: str, cost: ArrayLike, capacity: ArrayLike, quadratic: ArrayLike = 0.0
    ) -> None:
        self._store(name, cost=cost, capacity=capacity, quadratic=quadratic)
        self._refuse(self.capacity < 0, "capacity is negative ({} MW)", self.capacity)
        self._refuse(self.quadratic < 0, "quadratic is negative ({}), not convex,", self.quadratic)
        vars(self)["unit"] = name

    @classmethod
    def stepped(
        cls, name: str, steps: Iterable[tuple[ArrayLike, ArrayLike]]
    ) -> tuple["Generator", ...]:
        """One unit that offers ``steps`` of (cost, capacity), cheapest first. List it as any other.

        A dispatch has a column for each step. The unit has one account, and one ramp limit.

        >>> coal = Generator.stepped("coal", [(20, 100), (25, 50)])
        >>> [step.name for step in Market([coal], [Load("homes", 120)]).generators]
        ['coal, step 1', 'coal, step 2']
        """
        whole = cls(name, 0, 0)
        try:
            pairs = [(cost, capacity) for cost, capacity in steps]
        except (TypeError, ValueError):
            pairs = []
        if not pairs:
            raise InputError(f"{whole._who()}: steps must list one or more (cost, capacity)")
        offers = tuple(cls(f"{name}, step {k}", *pair) for k, pair in enumerate(pairs, 1))
        profiles.common_length({f"{offer._who()}: cost": offer.cost for offer in offers})
        for last, offer in zip((offers[0], *offers), offers, strict=False):
            falls = "cost ({}) is below that of the step before ({}), not convex,"
            offer._refuse(offer.cost < last.cost, falls, offer.cost, last.cost)
            vars(offer)["unit"] = name
        return offers


@dataclass(frozen=True, init=False, eq=False)
class Load(_Bid):
    """A bid to take the energy of ``baseline``, at any power between ``lower`` and ``upper``.

    All three are in MW, as a number or one number for each interval. A bound that is left
    out equals the baseline, so a load without bounds is inflexible.

    >>> Load("fleet", baseline=[2, 2], upper=[2, 5]).lower.tolist()
    [2.0, 2.0]
    """

    name: str
    baseline: Array
    lower: Array
    upper: Array

    def __init__(
        self,
        name: str,
        baseline: ArrayLike,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
    ) -> None:
        bounds = {"lower": lower, "upper": upper}
        self._store(name, baseline=baseline, **{k: v for k, v in bounds.items() if v is not None})
        vars(self).update({k: self.baseline for k, v in bounds.items() if v is None})
        base, low, high = self.baseline, self.lower, self.upper
        self._refuse(base < 0, "baseline is negative ({} MW)", base)
        self._refuse(low < 0, "lower is negative ({} MW)", low)
        if lower is not None and upper is not None:
            self._refuse(low > high * (1 + SLIP), "lower ({} MW) is above upper ({} MW)", low, high)
        self._refuse(base < low * (1 - SLIP), "baseline ({} MW) is below lower ({} MW)", base, low)
        self._refuse(
            base > high * (1 + SLIP), "baseline ({} MW) is above upper ({} MW)", base, high
        )
        if (base < low).any() or (base > high).any():
            widened = {"lower": np.minimum(low, base), "upper": np.maximum(high, base)}
            vars(self).update({k: profiles.as_profile(v, k) for k, v in widened.items()})


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Market:
    """All bids for one horizon of equal intervals. A generator and a load may share a name.

    ``index`` labels the intervals. It defaults to the index of the pandas Series in the bids,
    or to 0, 1, 2, ... ``interval_hours`` defaults to the step of an index of times, else to 1.
    Times must be in order and evenly spaced, apart from a change of the clocks.
    The bids also stand as read-only arrays, intervals down the rows and a column for each
    participant: ``cost``, ``capacity``, ``quadratic``, ``baseline``, ``lower`` and ``upper``.

    >>> Market([Generator("gas", cost=20, capacity=5)], [Load("homes", baseline=[2, 3])])
    Market(generators: 1, loads: 1, intervals: 2 of 1 h)
    """

    generators: tuple[Generator, ...]
    loads: tuple[Load, ...]
    interval_hours: float
    index: pd.Index
    cost: Array = field(init=False)
    capacity: Array = field(init=False)
    quadratic: Array = field(init=False)
    baseline: Array = field(init=False)
    lower: Array = field(init=False)
    upper: Array = field(init=False)

    def __init__(
        self,
        generators: Iterable[Generator | tuple[Generator, ...]],
        loads: Iterable[Load],
        interval_hours: float | None = None,
        index: Iterable[object] | None = None,
    ) -> None:
        vars(self).update(generators=_listed(generators, Generator), loads=_listed(loads, Load))
        bids = self.generators + self.loads
        stepped = {bid.unit: None for bid in self.generators if bid.unit != bid.name}
        require_distinct("participants", [*stepped, *(bid.name for bid in self.generators)])
        require_distinct("participants", [bid.name for bid in self.loads])

        if index is not None and not pd.api.types.is_list_like(index):
            raise InputError(f"index must list a label for each interval, not {index!r}")
        labels = index if index is None or isinstance(index, pd.Index) else pd.Index(index)
        sides = dict.fromkeys(("cost", "capacity", "quadratic"), bids[: len(self.generators)])
        sides |= dict.fromkeys(("baseline", "lower", "upper"), self.loads)
        series = {f"{b._who()}: {k}": getattr(b, k) for k, side in sides.items() for b in side}
        length = profiles.common_length(series if labels is None else {"index": labels} | series)
        labels = profiles.common_index({"index": labels} | {b._who(): b._index for b in bids})
        if labels is None:
            labels = pd.RangeIndex(length, name="interval")
        vars(self).update(
            index=labels, interval_hours=profiles.interval_hours(interval_hours, labels)
        )
        for key, side in sides.items():
            vars(self)[key] = profiles.side_by_side([getattr(b, key) for b in side], length)

    def __repr__(self) -> str:
        return (
            f"Market(generators: {len(self.generators)}, loads: {len(self.loads)}, "
            f"intervals: {len(self.index)} of {self.interval_hours:.4g} h)"
        )


def _listed(bids: Iterable[object], kind: type[_Bid]) -> tuple[object, ...]:
    entries = bids if isinstance(bids, Iterable) else ()
    listed = tuple(bid for e in entries for bid in (e if isinstance(e, tuple) else (e,)))
    if not listed or not all(isinstance(bid, kind) for bid in listed):
        raise InputError(f"{kind.__name__.lower()}s must be a list of one or more {kind.__name__}")
    return listed


def require_distinct(who: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} {who} have the name {name!r}")


def position(bids: tuple[Generator, ...] | tuple[Load, ...], name: str) -> int:
    """The column of the participant with this name."""
    names = [bid.name for bid in bids]
    if name not in names:
        listed = some(map(repr, names), 8)
        raise InputError(f"there is no {type(bids[0]).__name__.lower()} {name!r}, only {listed}")
    return names.index(name)
