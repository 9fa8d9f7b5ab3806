"""A market for the page to open with, and the question that goes with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from flexlib import Generator, InputError, Load, Market
from flexlib.bids import with_bids
from flexlib.inputs.profiles import Array

# The page's own limits, as in interface/bids.js.
MOST_BIDDERS = {"generators": 12, "loads": 40}
MOST_EDITED_INTERVALS = 8
DIGITS = 3  # of a profile, which is a series too long to edit interval by interval


@dataclass(frozen=True)
class Dial:
    """A slider above the bids, for α or for one ``quantity`` of the named ``bidder``."""

    label: str = "Flexibility offered, α"
    min: float = 0
    max: float = 1
    step: float = 0.01
    quantity: Literal["alpha", "cost", "capacity", "baseline", "down", "up"] = "alpha"
    side: Literal["generators", "loads"] | None = None
    bidder: str | None = None


@dataclass(frozen=True)
class Preset:
    """``market`` has the loads' whole room, of which they offer the share ``alpha`` at first.

    ``link`` leads to a notebook, and ``chapter`` is its text. ``scales`` multiplies the capacity
    of the named generators. If ``symmetric``, the room down is the room up, even where that
    reaches below zero at α = 1. ``source`` is Python that defines the arrays ``capacity``,
    ``baseline``, ``down`` and ``up`` of a long market, so that its export need not list them.
    """

    market: Market
    key: str = "mine"
    title: str = "Your market"
    question: str = ""
    chapter: str = ""
    link: str = ""
    design: Literal["standard", "paper", "two-settlement", "rounds"] = "standard"
    alpha: float = 1
    dials: Sequence[Dial] = (Dial(),)
    scales: Mapping[str, float] = field(default_factory=dict)
    symmetric: bool = False
    source: str = ""

    def __post_init__(self) -> None:
        if self.market.quadratic.any():
            raise InputError("the live market takes linear costs only, and these are quadratic")
        for side, most in MOST_BIDDERS.items():
            if (count := len(getattr(self.market, side))) > most:
                raise InputError(f"the live market takes at most {most} {side}, not {count}")

    def opening_market(self) -> Market:
        """The market that the page clears first, but for the rounding of its profiles."""
        market = self.market
        generators = [
            Generator(bid.name, bid.cost, self.scales.get(bid.name, 1) * bid.capacity)
            for bid in market.generators
        ]
        down, up = self._room()
        lower = (market.baseline - self.alpha * down).clip(0)
        upper = market.baseline + self.alpha * up
        loads = [
            Load(bid.name, bid.baseline, lower[:, j], upper[:, j])
            for j, bid in enumerate(market.loads)
        ]
        return with_bids(market, generators, loads)

    def _room(self) -> tuple[Array, Array]:
        up = self.market.upper - self.market.baseline
        return up if self.symmetric else self.market.baseline - self.market.lower, up

    def as_data(self) -> dict[str, object]:
        """The preset as the page's script reads it; interface/bids.js describes the bids."""
        market, profiles = self.market, _Profiles()
        generators = [
            {
                "name": bid.name,
                "cost": profiles.quantity("cost", market.cost, i),
                "capacity": profiles.quantity(
                    "capacity", market.capacity, i, self.scales.get(bid.name, 1)
                ),
            }
            for i, bid in enumerate(market.generators)
        ]
        down, up = self._room()
        tables = {"baseline": market.baseline, "down": down, "up": up}
        loads = [
            {"name": bid.name} | {k: profiles.quantity(k, table, j) for k, table in tables.items()}
            for j, bid in enumerate(market.loads)
        ]
        as_given = ("key", "title", "question", "chapter", "link", "design", "alpha", "source")
        return {name: getattr(self, name) for name in as_given} | {
            "dials": [vars(dial) for dial in self.dials],
            "hours": market.interval_hours,
            "intervals": len(market.index),
            "generators": generators,
            "loads": loads,
            "profiles": {key: list(values) for values, key in profiles.keys.items()},
        }


class _Profiles:
    """The long series of one market. Each is kept once, under a Python expression for it."""

    def __init__(self) -> None:
        self.keys: dict[tuple[float, ...], str] = {}

    def quantity(self, name: str, table: Array, column: int, times: float = 1) -> object:
        values = table[:, column]
        if len(values) > MOST_EDITED_INTERVALS and np.ptp(values) > 0:
            rounded = tuple((values.round(DIGITS) + 0.0).tolist())
            key = self.keys.setdefault(rounded, f"{name}[:, {column}]")
            return {"profile": key, "times": times}
        numbers = [float(f"{times * value:.12g}") for value in values]  # 0.3 − 0.1 shows as 0.2
        return numbers[0] if len(set(numbers)) == 1 else numbers
