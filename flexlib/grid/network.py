"""A lossless DC network: its lines, its links and its buses. Not part of the paper."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from types import MappingProxyType

import numpy as np
import pandas as pd

from flexlib.errors import InputError, require
from flexlib.grid.links import Link
from flexlib.inputs.participant import Frozen, require_distinct
from flexlib.inputs.profiles import as_profile

Name = str | tuple[str, str]


@dataclass(frozen=True)
class Line(Frozen):
    """A line or transformer that carries up to ``capacity`` MW, which may vary by interval.

    The flow from ``start`` to ``end`` is their difference in angle, less ``phase_shift`` (radians),
    over ``reactance`` (radians per MW). Without phase shifts only the ratios of reactances matter.

    >>> from flexlib.extensions import Line
    >>> Line("desert", "city", capacity=3).name
    'desert to city'
    """

    start: str
    end: str
    capacity: float | Sequence[float] = np.inf
    reactance: float = 1.0
    name: str = ""
    phase_shift: float = 0.0

    def __post_init__(self) -> None:
        ends = self.start, self.end
        if not all(isinstance(bus, str) and bus.strip() for bus in ends) or len(set(ends)) < 2:
            raise InputError(f"a line needs the names of two different buses, not {ends}")
        name = str(self.name) or f"{self.start} to {self.end}"
        most = as_profile(self.capacity, f"line {name}: capacity")
        if not (most >= 0).all():
            raise InputError(f"line {name}: capacity must be ≥ 0 MW, not {most.min():g}")
        self._set(name=name, capacity=tuple(most.tolist()) if most.ndim else float(most))
        if not isinstance(self.reactance, Real) or not 0 < abs(self.reactance) < np.inf:
            raise InputError(f"line {name}: reactance must be finite, not 0: {self.reactance!r}")
        if not isinstance(self.phase_shift, Real) or not np.isfinite(self.phase_shift):
            raise InputError(f"line {name}: phase_shift must be finite, not {self.phase_shift!r}")


@dataclass(frozen=True, init=False, eq=False)
class Network(Frozen):
    """``lines``, and in ``bus_of`` the bus of each generator, load and store, by name.

    Where two kinds share a name, a key may be ``("generator", name)``, ``("load", name)`` or
    ``("storage", name)``. ``buses`` can add buses that no line reaches. Islands are allowed.
    ``labels`` has the lines' names, with a number after any that repeats.

    ``links`` join buses too, but their flows are chosen. ``coordinates`` maps buses to their
    (x, y), such as longitude and latitude, and serves only to draw a map.

    >>> from flexlib.extensions import Line, Network
    >>> Network([Line("A", "B", 3), Line("A", "B", 2)], {"solar": "A"}).labels.tolist()
    ['A to B', 'A to B (2)']
    """

    lines: tuple[Line, ...]
    bus_of: Mapping[Name, str]
    buses: pd.Index
    labels: pd.Index
    links: tuple[Link, ...]
    coordinates: Mapping[str, tuple[float, float]]

    def __init__(
        self,
        lines: Iterable[Line],
        bus_of: Mapping[str, str] | Mapping[Name, str],
        buses: Iterable[str] | None = None,
        *,
        links: Iterable[Link] = (),
        coordinates: Mapping[str, tuple[float, float]] | None = None,
    ) -> None:
        links = _links(links)
        lines = tuple(lines) if isinstance(lines, Iterable) else ()
        if isinstance(buses, str):
            buses = [buses]
        named = [] if buses is None else list(buses)
        if not (lines or links or named) or not all(isinstance(line, Line) for line in lines):
            raise InputError("lines must be a list of one or more Line")
        require(bus_of, Mapping | pd.Series, "bus_of must map participants' names to buses")
        named += [bus for line in lines for bus in (line.start, line.end)]
        named += [bus for link in links for bus in (link.start, link.end)]
        known = set(named)
        for name, bus in bus_of.items():
            if not isinstance(bus, Hashable) or bus not in known:
                raise InputError(f"{name!r} is at bus {bus!r}, which no line reaches")
        self._set(
            lines=lines,
            bus_of=MappingProxyType(dict(bus_of.items())),
            buses=pd.Index(named, name="bus").unique(),
            labels=pd.Index(_numbered(line.name for line in lines), name="line"),
            links=links,
            coordinates=_coordinates(coordinates, known),
        )


def _links(given: Iterable[Link] | Link) -> tuple[Link, ...]:
    links = tuple(given) if isinstance(given, Iterable) else (given,)
    if not all(isinstance(link, Link) for link in links):
        raise InputError("links must be a list of Link")
    require_distinct("links", [link.name for link in links])
    return links


def _coordinates(
    given: Mapping[str, tuple[float, float]] | None, buses: set[str]
) -> Mapping[str, tuple[float, float]]:
    require(given, Mapping | None, "coordinates must map buses to their (x, y)")
    places = {}
    for bus, place in (given or {}).items():
        if bus not in buses:
            raise InputError(f"coordinates names {bus!r}, which is not a bus")
        try:
            x, y = map(float, place)
        except (TypeError, ValueError):
            x = y = np.nan
        if not np.isfinite([x, y]).all():
            raise InputError(f"the coordinates of {bus!r} must be two numbers, not {place!r}")
        places[bus] = x, y
    return MappingProxyType(places)


def _numbered(names: Iterable[str]) -> list[str]:
    labels, seen = [], Counter[str]()
    for name in names:
        seen[name] += 1
        labels.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return labels
