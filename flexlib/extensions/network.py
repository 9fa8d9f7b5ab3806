"""A lossless DC network, and problem (1) on it with a price at each bus. Not part of the paper."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from types import MappingProxyType

import cvxpy as cp
import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from flexlib import definition
from flexlib.bids import Generator, Load, Market
from flexlib.errors import InputError
from flexlib.extensions.optimum import Optimum, unscaled
from flexlib.merit_order import hourly_cost
from flexlib.problem import Problem, by_generator, by_load
from flexlib.profiles import Array, Mask


@dataclass(frozen=True)
class Line:
    """A line that carries up to ``capacity`` MW either way; from ``start`` to ``end`` is positive.

    Only the ratios of the lines' ``reactance`` matter, and only around a loop.

    >>> Line("desert", "city", capacity=3).name
    'desert to city'
    """

    start: str
    end: str
    capacity: float = np.inf
    reactance: float = 1.0

    def __post_init__(self) -> None:
        ends = self.start, self.end
        if not all(isinstance(bus, str) and bus.strip() for bus in ends) or len(set(ends)) < 2:
            raise InputError(f"a line needs the names of two different buses, not {ends}")
        if not isinstance(self.capacity, Real) or not float(self.capacity) >= 0:
            raise InputError(f"line {self.name}: capacity must be ≥ 0 MW, not {self.capacity!r}")
        if not isinstance(self.reactance, Real) or not 0 < self.reactance < np.inf:
            raise InputError(f"line {self.name}: reactance must be > 0, not {self.reactance!r}")

    @property
    def name(self) -> str:
        """The line's label in results."""
        return f"{self.start} to {self.end}"


@dataclass(frozen=True, init=False, eq=False)
class Network:
    """Connected ``lines``, and in ``bus_of`` the bus of each generator and load, by name.

    >>> Network([Line("desert", "city", 3)], {"solar": "desert", "homes": "city"}).buses.tolist()
    ['desert', 'city']
    """

    lines: tuple[Line, ...]
    bus_of: Mapping[str, str]
    buses: pd.Index

    def __init__(self, lines: Iterable[Line], bus_of: Mapping[str, str]) -> None:
        lines = tuple(lines) if isinstance(lines, Iterable) else ()
        if not lines or not all(isinstance(line, Line) for line in lines):
            raise InputError("lines must be a list of one or more Line")
        if not isinstance(bus_of, Mapping | pd.Series):
            raise InputError(f"bus_of must map participants' names to buses, not {bus_of!r}")
        for ends, count in Counter(tuple(sorted((x.start, x.end))) for x in lines).items():
            if count > 1:
                raise InputError(f"{count} lines join the buses {ends}: give them as one")
        named = list(dict.fromkeys(bus for line in lines for bus in (line.start, line.end)))
        for name, bus in bus_of.items():
            if bus not in named:
                raise InputError(f"{name!r} is at bus {bus!r}, which no line reaches")
        buses = pd.Index(named, name="bus")
        vars(self).update(lines=lines, bus_of=MappingProxyType(dict(bus_of)), buses=buses)
        _, island = connected_components(self._incidence.T @ self._incidence != 0)
        if island.any():
            raise InputError(f"no path of lines joins {named[0]!r} and {named[island.argmax()]!r}")

    @cached_property
    def _incidence(self) -> Array:
        return self._rows(x.start for x in self.lines) - self._rows(x.end for x in self.lines)

    def _at(self, bids: Iterable[Generator | Load]) -> Array:
        return self._rows(self.bus_of[bid.name] for bid in bids)

    def _rows(self, named: Iterable[str]) -> Array:
        """A row for each name, with a one in the column of that bus."""
        buses = self.buses.tolist()
        return np.eye(len(buses))[[buses.index(bus) for bus in named]]


@dataclass(frozen=True, eq=False)
class NetworkDispatch:
    """``generation``, ``demand`` and each line's ``flow`` in MW; each bus's ``price`` in $/MWh.

    ``price`` is the optimal dual at which loads pay least; of several, the nearest to the price
    without a network.
    """

    problem: Problem = field(repr=False)
    network: Network = field(repr=False)
    generation: pd.DataFrame
    demand: pd.DataFrame
    price: pd.DataFrame
    flow: pd.DataFrame
    _optimum: Optimum = field(repr=False)

    @property
    def market(self) -> Market:
        """The market that was dispatched."""
        return self.problem.market

    @property
    def cost(self) -> float:
        """Total generation cost (1a), in dollars."""
        hourly = hourly_cost(self.market, self.generation.to_numpy())
        return float(hourly.sum()) * self.market.interval_hours

    @property
    def bills(self) -> pd.Series:
        """What each load would pay at its own bus's prices, in dollars."""
        return ((self.demand * self._load_price).sum() * self.market.interval_hours).rename("bill")

    @property
    def rent(self) -> float:
        """The congestion rent: each flow times the rise in price along its line, in dollars."""
        rise = -self.price.to_numpy() @ self.network._incidence.T
        return float((self.flow.to_numpy() * rise).sum()) * self.market.interval_hours + 0.0

    def price_range(self) -> pd.DataFrame:
        """Each bus's ``least`` and ``greatest`` optimal prices; they need not go together."""
        ends = self._optimum.price_range()
        frames = {k: pd.DataFrame(v, self.price.index, self.price.columns) for k, v in ends.items()}
        return pd.concat(frames, axis=1)

    @cached_property
    def duals(self) -> dict[str, pd.Series | pd.DataFrame]:
        """As ``Dispatch.duals``, and the lines' ``flow_forward`` and ``flow_backward``."""
        named, others = self._optimum.duals()
        for name in ("flow_forward", "flow_backward"):
            values = np.zeros(self.flow.shape)
            values[:, [line.capacity < np.inf for line in self.network.lines]] = others.get(name, 0)
            named[name] = pd.DataFrame(values, self.flow.index, self.flow.columns)
        return {"balance": self.price, **named}

    @property
    def _load_price(self) -> Array:
        return self.price.to_numpy() @ self.network._at(self.market.loads).T


def dispatch_on_network(market: Market, network: Network) -> NetworkDispatch:
    """Solve problem (1) with a balance at each bus: flows in MW, prices in $/MWh, rent in $.

    Too weak a network raises ``InputError``.

    >>> units = [Generator("solar", 0, 9), Generator("gas", 20, 9)]
    >>> grid = Network([Line("A", "B", 3)], {"solar": "A", "gas": "B", "homes": "B"})
    >>> result = dispatch_on_network(Market(units, [Load("homes", 4)]), grid)
    >>> result.price.loc[0].round(6).to_dict(), round(result.rent, 6)
    ({'A': 0.0, 'B': 20.0}, 60.0)
    """
    return solve(Problem.standard(market), network)


def solve(problem: Problem, network: Network, cheap: Mask | None = None) -> NetworkDispatch:
    """Dispatch any ``Problem``. ``cheap`` marks the buses and intervals that (9a) limits."""
    market = problem.market
    _require_placed(market, network)
    stated = definition.economic_dispatch(problem)
    unit, constraints, buses = stated.unit, stated.constraints, network.buses
    demand = stated.demand @ network._at(market.loads)
    supply = stated.generation @ network._at(market.generators)

    reactance = np.array([line.reactance for line in network.lines], dtype=float)
    angle = cp.Variable((len(market.index), len(buses) - 1), name="angle")  # from the first bus's
    flow = angle @ (network._incidence.T * np.median(reactance) / reactance)[1:]
    constraints["balance"] = demand == supply - flow @ network._incidence
    limits = problem.within_reach(np.array([line.capacity for line in network.lines], dtype=float))
    most = np.tile(limits / unit, (len(market.index), 1))
    if (limited := np.isfinite(most[0])).any():
        constraints["flow_forward"] = flow[:, limited] <= most[:, limited]
        constraints["flow_backward"] = -flow[:, limited] <= most[:, limited]
    if cheap is not None:
        elsewhere = (market.baseline @ network._at(market.loads) * ~cheap).sum(axis=1)
        room, some = (problem.ceiling - elsewhere) / unit, cheap.any(axis=1)
        constraints["cheap_capacity"] = (
            cp.sum(cp.multiply(cheap, demand), axis=1)[some] <= room[some]
        )

    optimum = Optimum(problem, stated, "the lines' limits", buses)
    lines = pd.Index([line.name for line in network.lines], name="line")
    return NetworkDispatch(
        problem,
        network,
        by_generator(market, optimum.generation),
        by_load(market, optimum.demand),
        pd.DataFrame(optimum.price, market.index, buses),
        pd.DataFrame(unscaled(flow.value, unit), market.index, lines),
        optimum,
    )


def _require_placed(market: Market, network: Network) -> None:
    if not isinstance(network, Network):
        raise InputError(f"network must be a Network, not a {type(network).__name__}")
    names = [bid.name for bid in market.generators + market.loads]
    if missing := [name for name in names if name not in network.bus_of]:
        raise InputError(f"bus_of gives no bus for {', '.join(map(repr, missing))}")
    if unknown := sorted(set(network.bus_of) - set(names), key=str):
        raise InputError(f"bus_of names {', '.join(map(repr, unknown))}, not in the market")
