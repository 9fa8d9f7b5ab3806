"""Bids (§2.1, §2.2): what generators and loads tell the market operator."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from numbers import Real
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib.errors import InputError, require, some
from flexlib.inputs import profiles, time_index
from flexlib.inputs.participant import Frozen, Participant, refuse, require_distinct, who
from flexlib.inputs.profiles import Array
from flexlib.money import DOLLAR

SLIP = 1e-14  # a bound missed by this share is a rounding error, as 0.1 + 0.2 > 0.3 is
Bid = TypeVar("Bid", bound=Participant)


@dataclass(frozen=True, init=False, eq=False)
class Generator(Participant):
    """An offer to produce p MW, from 0 to ``capacity``, for ``cost·p + quadratic·p²`` $ an hour.

    Each of the three is a number or one number for each interval. ``cost`` ($/MWh) may be
    negative; ``capacity`` (MW) and ``quadratic`` ($/MW²h) may not. ``unit`` says whose account
    the offer belongs to. It is the ``name``, except in the offers that ``stepped`` makes.

    >>> from flexlib import Generator
    >>> Generator("solar", cost=0, capacity=[0, 9, 0]).capacity.tolist()
    [0.0, 9.0, 0.0]
    """

    name: str
    cost: Array
    capacity: Array
    quadratic: Array
    unit: str = field(repr=False)

    def __init__(
        self,
        name: str,
        cost: ArrayLike,
        capacity: ArrayLike,
        quadratic: ArrayLike = 0.0,
        *,
        unit: str | None = None,
    ) -> None:
        self._set_profiles(name, cost=cost, capacity=capacity, quadratic=quadratic)
        refuse(self, self.capacity < 0, "capacity is negative ({} MW)", self.capacity)
        refuse(self, self.quadratic < 0, "quadratic is negative ({}), not convex,", self.quadratic)
        if unit is not None and not (isinstance(unit, str) and unit.strip()):
            raise InputError(f"{who(self)}: unit must be a name, not {unit!r}")
        self._set(unit=unit or name)

    @classmethod
    def stepped(
        cls, name: str, steps: Iterable[tuple[ArrayLike, ArrayLike]]
    ) -> tuple["Generator", ...]:
        """One unit that offers ``steps`` of (cost, capacity), cheapest first. List it as any other.

        A dispatch has a column for each step. The unit has one account, and one ramp limit.

        >>> from flexlib import Generator, Load, Market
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
            raise InputError(f"{who(whole)}: steps must list one or more (cost, capacity)")
        offers = tuple(
            cls(f"{name}, step {number}", cost, capacity, unit=name)
            for number, (cost, capacity) in enumerate(pairs, 1)
        )
        profiles.common_length({f"{who(offer)}: cost": offer.cost for offer in offers})
        for before, offer in pairwise(offers):
            falls = "cost ({}) is below that of the step before ({}), not convex,"
            refuse(offer, offer.cost < before.cost, falls, offer.cost, before.cost)
        return offers


@dataclass(frozen=True, init=False, eq=False)
class Load(Participant):
    """A bid to take the energy of ``baseline``, at any power between ``lower`` and ``upper``.

    All three are in MW, as a number or one number for each interval. A bound that is left
    out equals the baseline, so a load without bounds is inflexible.

    ``shift_cost`` is what the load itself loses on each MWh that is moved, in dollars. A MWh
    counts once, not both where it leaves and where it arrives. The paper has no such cost.

    >>> from flexlib import Load
    >>> Load("fleet", baseline=[2, 2], upper=[2, 5]).lower.tolist()
    [2.0, 2.0]
    """

    name: str
    baseline: Array
    lower: Array
    upper: Array
    shift_cost: float = 0.0

    def __init__(
        self,
        name: str,
        baseline: ArrayLike,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        shift_cost: float = 0.0,
    ) -> None:
        bounds = {"lower": lower, "upper": upper}
        stated = {key: bound for key, bound in bounds.items() if bound is not None}
        self._set_profiles(name, baseline=baseline, **stated)
        self._set(**{key: self.baseline for key in bounds if key not in stated})
        self._check_bounds(both_given=len(stated) == 2)
        if not isinstance(shift_cost, Real) or not 0 <= shift_cost < np.inf:
            raise InputError(
                f"{who(self)}: shift_cost must be one number of dollars for each MWh moved, "
                f"zero or more, not {shift_cost!r}"
            )
        self._set(shift_cost=float(shift_cost))

    def _check_bounds(self, *, both_given: bool) -> None:
        """Refuse bounds that leave out the baseline, and widen those that miss it by a slip."""
        usual, lower, upper = self.baseline, self.lower, self.upper
        refuse(self, usual < 0, "baseline is negative ({} MW)", usual)
        refuse(self, lower < 0, "lower is negative ({} MW)", lower)
        floor, ceiling = lower * (1 - SLIP), upper * (1 + SLIP)
        if both_given:
            refuse(self, lower > ceiling, "lower ({} MW) is above upper ({} MW)", lower, upper)
        refuse(self, usual < floor, "baseline ({} MW) is below lower ({} MW)", usual, lower)
        refuse(self, usual > ceiling, "baseline ({} MW) is above upper ({} MW)", usual, upper)
        if (usual < lower).any() or (usual > upper).any():
            self._set(
                lower=profiles.as_profile(np.minimum(lower, usual), "lower"),
                upper=profiles.as_profile(np.maximum(upper, usual), "upper"),
            )


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Market(Frozen):
    """All bids for one horizon of equal intervals. A generator and a load may share a name.

    ``index`` labels the intervals. It defaults to the index of the pandas Series in the bids,
    or to 0, 1, 2, ... ``interval_hours`` defaults to the step of an index of times, else to 1.
    Times must be in order and evenly spaced, apart from a change of the clocks.
    The bids also stand as read-only arrays, intervals down the rows and a column for each
    participant: ``cost``, ``capacity``, ``quadratic``, ``baseline``, ``lower`` and ``upper``.
    ``currency`` is the sign that notes and figures put on money, or ``""`` for none. Nothing is
    converted: where this manual says dollars, read the currency of the bids.

    >>> from flexlib import Generator, Load, Market
    >>> Market([Generator("gas", cost=20, capacity=5)], [Load("homes", baseline=[2, 3])])
    Market(generators: 1, loads: 1, intervals: 2 of 1 h)
    """

    generators: tuple[Generator, ...]
    loads: tuple[Load, ...]
    interval_hours: float
    index: pd.Index
    currency: str = DOLLAR

    def __init__(
        self,
        generators: Iterable[Generator | tuple[Generator, ...]],
        loads: Iterable[Load],
        interval_hours: float | None = None,
        index: Iterable[object] | None = None,
        *,
        currency: str = DOLLAR,
    ) -> None:
        require(currency, str, 'currency must be a sign or a code, such as "¥" or "EUR"')
        offers, needs = _listed(generators, Generator), _listed(loads, Load)
        stepped_units = dict.fromkeys(bid.unit for bid in offers if bid.unit != bid.name)
        require_distinct("participants", [*stepped_units, *(bid.name for bid in offers)])
        require_distinct("participants", [bid.name for bid in needs])

        tables: dict[str, tuple[Participant, ...]] = {
            **dict.fromkeys(("cost", "capacity", "quadratic"), offers),
            **dict.fromkeys(("baseline", "lower", "upper"), needs),
        }
        labels = _labels(index, tables)
        hours = time_index.interval_hours(interval_hours, labels)
        self._set(generators=offers, loads=needs, index=labels, interval_hours=hours)
        self._set(currency=currency)

    # The tables are made on first use, so that a grid can refuse a huge market before they exist.
    @cached_property
    def cost(self) -> Array:
        """Each offer's marginal cost at no output, in $/MWh."""
        return profiles.side_by_side([bid.cost for bid in self.generators], len(self.index))

    @cached_property
    def capacity(self) -> Array:
        """Each offer's capacity, in MW."""
        return profiles.side_by_side([bid.capacity for bid in self.generators], len(self.index))

    @cached_property
    def quadratic(self) -> Array:
        """Each offer's quadratic cost, in $/MW²h."""
        return profiles.side_by_side([bid.quadratic for bid in self.generators], len(self.index))

    @cached_property
    def baseline(self) -> Array:
        """Each load's baseline, in MW."""
        return profiles.side_by_side([bid.baseline for bid in self.loads], len(self.index))

    @cached_property
    def lower(self) -> Array:
        """Each load's least demand, in MW."""
        return profiles.side_by_side([bid.lower for bid in self.loads], len(self.index))

    @cached_property
    def upper(self) -> Array:
        """Each load's greatest demand, in MW."""
        return profiles.side_by_side([bid.upper for bid in self.loads], len(self.index))

    @cached_property
    def shift_cost(self) -> Array:
        """Each load's cost of shifting, in dollars for each MWh moved."""
        return profiles.as_profile([load.shift_cost for load in self.loads], "shift_cost")

    def __repr__(self) -> str:
        return (
            f"Market(generators: {len(self.generators)}, loads: {len(self.loads)}, "
            f"intervals: {len(self.index)} of {self.interval_hours:.4g} h)"
        )


def _listed(side: Iterable[object], kind: type[Bid]) -> tuple[Bid, ...]:
    """The bids of one side, with the steps of a stepped unit each by itself."""
    entries: list[object] = []
    for entry in side if isinstance(side, Iterable) else ():
        entries += entry if isinstance(entry, tuple) else [entry]
    bids = tuple(entry for entry in entries if isinstance(entry, kind))
    if not bids or len(bids) < len(entries):
        raise InputError(f"{kind.__name__.lower()}s must be a list of one or more {kind.__name__}")
    return bids


def _labels(index: Iterable[object] | None, tables: dict[str, tuple[Participant, ...]]) -> pd.Index:
    """The intervals' labels, on which ``index`` and the profiles of all bids must agree."""
    lengths: dict[str, Array | pd.Index] = {}
    indexes: dict[str, pd.Index | None] = {}
    if index is not None:
        if not pd.api.types.is_list_like(index):
            raise InputError(f"index must list a label for each interval, not {index!r}")
        named = index if isinstance(index, pd.Index) else pd.Index(index)
        lengths["index"] = indexes["index"] = named
    for key, bids in tables.items():
        for bid in bids:
            name = who(bid)
            lengths[f"{name}: {key}"], indexes[name] = getattr(bid, key), bid.time_index
    length = profiles.common_length(lengths)
    labels = time_index.common_index(indexes)
    return pd.RangeIndex(length, name="interval") if labels is None else labels


def with_bids(
    market: Market,
    generators: Iterable[Generator] | None = None,
    loads: Iterable[Load] | None = None,
) -> Market:
    """The same intervals and currency, with other bids on one side or on both."""
    generators = market.generators if generators is None else generators
    loads = market.loads if loads is None else loads
    return Market(generators, loads, market.interval_hours, market.index, currency=market.currency)


def position(bids: tuple[Generator, ...] | tuple[Load, ...], name: str) -> int:
    """The column of the participant with this name."""
    names = [bid.name for bid in bids]
    if name not in names:
        listed = some(map(repr, names), 8)
        raise InputError(f"there is no {type(bids[0]).__name__.lower()} {name!r}, only {listed}")
    return names.index(name)


def flexible_loads(market: Market) -> profiles.Mask:
    """The loads that bid a band in some interval."""
    return np.asarray((market.lower < market.upper).any(axis=0))


def by_interval(market: Market, values: Array | profiles.Mask, name: str) -> pd.Series:
    """A value for each interval, under the market's labels."""
    return pd.Series(values, market.index, name=name)


def by_bid(market: Market, values: Array, side: str) -> pd.DataFrame:
    """A column for each bid on a ``side``, which is ``"generator"`` or ``"load"``."""
    names = pd.Index([bid.name for bid in getattr(market, f"{side}s")], name=side)
    return pd.DataFrame(values, market.index, names)
