"""A market on a grid, under three designs, and short ways to call it. Not part of the paper."""

from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib.bids import Market, require_distinct
from flexlib.claims.checks import verify
from flexlib.economic_dispatch import Dispatch, as_dispatch, solve
from flexlib.errors import InputError, require
from flexlib.extensions import grid_checks  # noqa: F401  (gives flexlib.verify the grid's checks)
from flexlib.extensions.grid_mechanism import cheap_places, conclude, interim_problem
from flexlib.extensions.grid_outcome import GridDispatch, GridOutcome, labelled
from flexlib.extensions.layout import Layout, Ramps, up_and_down
from flexlib.extensions.network import Network
from flexlib.extensions.optimum import Optimum
from flexlib.extensions.programme import Programme
from flexlib.extensions.storage import Storage
from flexlib.flexibility_price import Design, look_up
from flexlib.mechanism import FORGONE, clear, forgone
from flexlib.problem import Problem

DESIGNS = ("paper", "standard", "two-settlement")
Progress = Callable[[str], object] | None


@dataclass(frozen=True, init=False, eq=False)
class Grid:
    """What limits a market besides its bids. Each part is optional, and they combine.

    ``ramps`` maps a generator's name to the MW by which it may move in an hour, or to a tuple
    (up, down); the first interval is free. ``minimum`` maps a name to the MW that it must give,
    as a number or one for each interval. ``Grid()`` is the paper's model.

    >>> from flexlib import Generator, Load
    >>> units = [Generator("sun", 0, [9, 0]), Generator("gas", 20, 9)]
    >>> market = Market(units, [Load("fleet", [2, 4], lower=2, upper=[3.5, 4])])
    >>> grid = Grid(storage=[Storage("battery", power=1, energy=4)])
    >>> outcome = grid.clear(market, "two-settlement")
    >>> outcome.interim.output["gas"].tolist(), outcome.gains["loads"].item()
    ([0.0, 1.5], 30.0)
    """

    network: Network | None
    ramps: Ramps
    storage: tuple[Storage, ...]
    minimum: Mapping[str, ArrayLike]

    def __init__(
        self,
        network: Network | None = None,
        ramps: Ramps | None = None,
        storage: Iterable[Storage] | None = None,
        minimum: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        require(network, Network | None, "network must be a Network")
        by_name = Mapping | pd.Series | None
        for name, given, unit in (("ramps", ramps, "MW per hour"), ("minimum", minimum, "MW")):
            require(given, by_name, f"{name} must map generators' names to {unit}")
            vars(self)[name] = MappingProxyType({} if given is None else deepcopy(dict(given)))
        for name, rate in self.ramps.items():
            up_and_down(name, rate)
        listed = () if storage is None else storage
        stores = tuple(listed) if isinstance(listed, Iterable) else (listed,)
        if not all(isinstance(store, Storage) for store in stores):
            raise InputError("storage must be a list of Storage")
        require_distinct("stores", [store.name for store in stores])
        plain = network is None and ramps is None and not stores and not self.minimum
        vars(self).update(network=network, storage=stores, _plain=plain)

    def dispatch(self, market: Market, *, solver: str | None = None) -> GridDispatch:
        """Solve problem (1) on the grid. Demand that cannot be met raises ``InputError``.

        With ``solver``, the rules for prices and ties start from that solver's optimum of the
        CVXPY statement. The answer is the same.
        """
        return _Run(self, market, solver).standard

    def clear(
        self,
        market: Market,
        design: str = "paper",
        *,
        flexibility_price: Design = "l2",
        repair: bool = False,
        solver: str | None = None,
        progress: Progress = None,
    ) -> GridOutcome:
        """Dispatch the baseline, then the flexibility, and settle under one ``design``.

        - ``"paper"``: the mechanism. On a grid a load can lose, and ``notes`` then warns. With
          ``repair`` the shift is cut by tenths until parts (iv) and (v) of Theorem 4.3 hold.
        - ``"standard"``: problem (1) at its own prices.
        - ``"two-settlement"``: the baseline at its prices, and differences at those of problem (1).

        ``progress`` is called with the name of each dispatch as it starts.
        """
        if design not in DESIGNS:
            raise InputError(f"design must be one of {', '.join(DESIGNS)}, not {design!r}")
        if design != "paper" and (repair or flexibility_price != "l2"):
            raise InputError(f"flexibility_price and repair belong to 'paper', not to {design!r}")
        run = _Run(self, market, solver, progress)
        return run.paper(flexibility_price, repair) if design == "paper" else run.settled(design)

    def compare(self, market: Market, *, progress: Progress = None) -> dict[str, GridOutcome]:
        """``clear`` under each design, by name. They share their dispatches, so this is quicker."""
        run = _Run(self, market, None, progress)
        return {"paper": run.paper("l2", False)} | {name: run.settled(name) for name in DESIGNS[1:]}


class _Run:
    """One market on one grid. Each dispatch starts from where the one before ended."""

    def __init__(self, grid: Grid, market: Market, solver: str | None, progress: Progress = None):
        self.grid, self.market, self.solver = grid, market, solver
        self.progress = progress or (lambda stage: None)
        self.layout = Layout(market, grid.network, grid.ramps, grid.storage, grid.minimum)
        self.programme = None if vars(grid)["_plain"] else Programme(self.layout)

    @cached_property
    def baseline(self) -> GridDispatch:
        return self.solve(Problem.inflexible(self.market), "baseline")

    @cached_property
    def standard(self) -> GridDispatch:
        return self.solve(Problem.standard(self.market), "problem (1)")

    def paper(self, flexibility_price: Design, repair: bool) -> GridOutcome:
        pricing = look_up(flexibility_price)
        if self.programme is None:  # Theorem 4.3 holds, so there is nothing to repair
            self.progress("constraints (9)")
            core = clear(self.market, pricing, solver=self.solver)
            settled = core.demand, core.flexibility_price, core.surplus, core.cheap, core.notes
            return GridOutcome(self._result(core.baseline), self._result(core.interim), *settled)
        problem, rising = interim_problem(self.baseline)
        self.programme.limit_rise(rising)
        interim = self.solve(problem, "constraints (9)")
        outcome = conclude(self.baseline, interim, pricing, self.solve if repair else None)
        notes = outcome.notes + forgone(self.baseline, interim, self.standard.cost)
        return replace(outcome, notes=notes, _standard=self.standard)

    def settled(self, design: str) -> GridOutcome:
        before, after = self.baseline, self.standard
        kappa = (before.price - after.price) * (design == "two-settlement") + 0.0
        paid = (after._worth("loads", kappa) - before._worth("loads", kappa)).sum()
        cheap = labelled(self.layout, cheap_places(before)[0], "cheap")
        return GridOutcome(before, after, after.demand, kappa, float(paid), cheap, design=design)

    def solve(self, problem: Problem, stage: str = "repair") -> GridDispatch:
        self.progress(stage)
        if self.programme is None:
            return self._result(solve(problem, self.solver))
        found = Optimum(self.programme, problem, self.solver)
        p, d = found.values["generation"], found.values["demand"]
        price = labelled(self.layout, found.price, "price")
        return self._result(as_dispatch(problem, p, d, price), found)

    def _result(self, core: Dispatch, found: Optimum | None = None) -> GridDispatch:
        grid, layout = self.grid, self.layout
        columns = dict.fromkeys(["charge", "discharge", "level"], layout.store_names)
        flow, charge, discharge, level = (
            pd.DataFrame(found.values[name] if found else 0.0, self.market.index, labels)
            for name, labels in ({"flow": layout.network.labels} | columns).items()
        )
        ramps = pd.Series([grid.ramps.get(u, np.inf) for u in layout.units], layout.units)
        limits = grid.network, ramps.rename("ramp"), grid.storage, grid.minimum
        solution = core.problem, core.generation, core.demand, core.price
        result = GridDispatch(*solution, flow, charge, discharge, level, *limits, found)
        vars(result)["_grid"] = layout
        return result


def dispatch_with_ramps(market: Market, ramps: Ramps) -> GridDispatch:
    """``Grid(ramps=ramps).dispatch(market)``."""
    return Grid(ramps=ramps).dispatch(market)


def dispatch_on_network(market: Market, network: Network) -> GridDispatch:
    """``Grid(network).dispatch(market)``."""
    return Grid(network).dispatch(market)


def clear_with_ramps(
    market: Market, ramps: Ramps, flexibility_price: Design = "l2", *, repair: bool = False
) -> GridOutcome:
    """``Grid(ramps=ramps).clear(market)``, without the note on a saving that (9) forgoes."""
    return _clear(Grid(ramps=ramps), market, flexibility_price, repair)


def clear_on_network(
    market: Market, network: Network, flexibility_price: Design = "l2", *, repair: bool = False
) -> GridOutcome:
    """``Grid(network).clear(market)``, without the note on a saving that (9) forgoes."""
    return _clear(Grid(network), market, flexibility_price, repair)


def verify_with_ramps(outcome: GridOutcome) -> pd.DataFrame:
    """``flexlib.verify(outcome)``, for the outcome of any grid."""
    require(outcome, GridOutcome, "expected the result of clear_with_ramps() or clear_on_network()")
    return verify(outcome)


verify_on_network = verify_with_ramps


def _clear(grid: Grid, market: Market, price: Design, repair: bool) -> GridOutcome:
    """Callers of these may take any note for a warning, so the one on a forgone saving goes."""
    outcome = grid.clear(market, flexibility_price=price, repair=repair)
    return replace(outcome, notes=tuple(n for n in outcome.notes if not n.startswith(FORGONE)))
