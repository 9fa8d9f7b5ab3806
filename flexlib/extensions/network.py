"""A lossless DC network: its lines, its buses and its power flow. Not part of the paper."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from types import MappingProxyType

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from flexlib.errors import InputError, require
from flexlib.profiles import Array, as_profile

Name = str | tuple[str, str]


@dataclass(frozen=True)
class Line:
    """A line or transformer that carries up to ``capacity`` MW, which may vary by interval.

    The flow from ``start`` to ``end`` is their difference in angle, less ``phase_shift`` (radians),
    over ``reactance`` (radians per MW). Without phase shifts only the ratios of reactances matter.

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
        vars(self)["name"] = name = str(self.name) or f"{self.start} to {self.end}"
        most = as_profile(self.capacity, f"line {name}: capacity")
        if not (most >= 0).all():
            raise InputError(f"line {name}: capacity must be ≥ 0 MW, not {most.min():g}")
        vars(self)["capacity"] = tuple(most.tolist()) if most.ndim else float(most)
        if not isinstance(self.reactance, Real) or not 0 < abs(self.reactance) < np.inf:
            raise InputError(f"line {name}: reactance must be finite, not 0: {self.reactance!r}")
        if not isinstance(self.phase_shift, Real) or not np.isfinite(self.phase_shift):
            raise InputError(f"line {name}: phase_shift must be finite, not {self.phase_shift!r}")


@dataclass(frozen=True, init=False, eq=False)
class Network:
    """``lines``, and in ``bus_of`` the bus of each generator, load and store, by name.

    Where two kinds share a name, a key may be ``("generator", name)``, ``("load", name)`` or
    ``("storage", name)``. ``buses`` can add buses that no line reaches. Islands are allowed.
    ``labels`` has the lines' names, with a number after any that repeats.

    >>> Network([Line("A", "B", 3), Line("A", "B", 2)], {"solar": "A"}).labels.tolist()
    ['A to B', 'A to B (2)']
    """

    lines: tuple[Line, ...]
    bus_of: Mapping[Name, str]
    buses: pd.Index
    labels: pd.Index

    def __init__(
        self,
        lines: Iterable[Line],
        bus_of: Mapping[str, str] | Mapping[Name, str],
        buses: Iterable[str] | None = None,
    ) -> None:
        lines = tuple(lines) if isinstance(lines, Iterable) else ()
        named = [] if buses is None else [buses] if isinstance(buses, str) else list(buses)
        if not (lines or named) or not all(isinstance(line, Line) for line in lines):
            raise InputError("lines must be a list of one or more Line")
        require(bus_of, Mapping | pd.Series, "bus_of must map participants' names to buses")
        named += [bus for line in lines for bus in (line.start, line.end)]
        for name, bus in bus_of.items():
            if bus not in named:
                raise InputError(f"{name!r} is at bus {bus!r}, which no line reaches")
        labels, seen = [], Counter[str]()
        for line in lines:
            seen[line.name] += 1
            labels.append(line.name + f" ({seen[line.name]})" * (seen[line.name] > 1))
        vars(self).update(lines=lines, bus_of=MappingProxyType(dict(bus_of.items())))
        vars(self).update(buses=pd.Index(named, name="bus").unique())
        vars(self).update(labels=pd.Index(labels, name="line"))


def marks(labels: pd.Index, chosen: Sequence[object]) -> sparse.csr_array:
    """A row for each of ``chosen``, with a one in the column of that label."""
    return sparse.eye_array(len(labels), format="csr")[labels.get_indexer(pd.Index(chosen))]


class PowerFlow:
    """Kirchhoff's laws: from the net power put in at each bus to the flow on each line."""

    def __init__(self, network: Network) -> None:
        lines, buses = network.lines, network.buses
        starts, ends = [line.start for line in lines], [line.end for line in lines]
        self.incidence = marks(buses, starts) - marks(buses, ends)
        count, island = connected_components(self.incidence.T @ self.incidence)
        self.islands = marks(pd.RangeIndex(count), island).T
        self.references = np.unique(island, return_index=True)[1]  # their angles are zero
        reactance = np.array([line.reactance for line in lines], dtype=float)
        typical = np.median(np.abs(reactance)) if lines else 1.0
        self.by_angle = sparse.diags_array(typical / reactance) @ self.incidence
        self.by_phase = -np.array([line.phase_shift for line in lines]) / reactance
        earthed = sparse.diags_array(1.0 * np.isin(np.arange(len(buses)), self.references))
        try:
            self._angles = splu(sparse.csc_array(self.incidence.T @ self.by_angle + earthed)).solve
        except RuntimeError:
            raise InputError("negative reactances cancel a loop's, so flows are open") from None

    def flows(self, injection: Array) -> Array:
        """MW by interval and line, from MW by interval and bus."""
        angles = self._angles((injection - self.by_phase @ self.incidence).T)
        return (self.by_angle @ angles).T + self.by_phase

    def shift_factors(self, lines: ArrayLike) -> Array:
        """The share of a MW, sent from each bus to its reference, that takes each of ``lines``."""
        shares = self._angles(self.by_angle[lines].T.toarray()).T
        return shares * (np.abs(shares) > 1e-12)
