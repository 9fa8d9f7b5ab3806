"""The standard market (§2.2): problem (1) in CVXPY, and its result.

The statement here is the definition. It is solved where a ``solver`` is named. By default
``solving`` finds the same answer without it, so an edit here does not change that answer: to add
a constraint, pass ``constraints=`` to ``clear`` or ``dispatch``. What the paper lacks, such as
those constraints and the costs of shifting, is added to this statement in ``grid.definition``.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib.accounts import LINES, Accounts
from flexlib.bids import Market, by_bid, by_interval
from flexlib.buses import Buses
from flexlib.inputs.labelled import shaped_like
from flexlib.inputs.profiles import Array
from flexlib.notes import Note
from flexlib.optimality import Optimality
from flexlib.problem import Problem
from flexlib.tolerances import peak

if TYPE_CHECKING:
    import cvxpy as cp


def economic_dispatch(problem: Problem) -> Statement:
    """Problem (1), with constraints (9) where ``problem`` has them."""
    import cvxpy as cp

    market, unit = problem.market, peak(problem.market)
    p = cp.Variable(market.capacity.shape, name="generation")
    d = cp.Variable(market.baseline.shape, name="demand")
    capacity = problem.within_reach(market.capacity)

    cost = cp.sum(cp.multiply(market.cost, p))  # (1a)
    if market.quadratic.any():
        cost += cp.sum(cp.multiply(market.quadratic * unit, cp.square(p)))
    constraints = {
        "balance": d.sum(axis=1) == p.sum(axis=1),  # (1b)
        "generation_lower": p >= 0,  # (1d)
        "generation_upper": p <= capacity / unit,  # (1d)
        **demand_constraints(problem, d, unit),
    }
    if (cheap := np.isfinite(problem.ceiling)).any():
        limit = problem.ceiling[cheap] / unit
        constraints["cheap_capacity"] = d.sum(axis=1)[cheap] <= limit  # (9a)
    return Statement(p, d, cost, constraints, unit)


def demand_constraints(problem: Problem, d: cp.Variable, unit: float) -> dict[str, cp.Constraint]:
    """What the loads ask of any dispatch."""
    energy = problem.market.baseline.sum(axis=0)
    return {
        "energy": d.sum(axis=0) == energy / unit,  # (1c), (11b)
        "demand_lower": d >= problem.lower / unit,  # (1e), (9b); (11c), (11d)
        "demand_upper": d <= problem.upper / unit,  # (1e), (9c); (11c), (11e)
    }


@dataclass(frozen=True)
class Statement:
    """Variables, objective and named constraints.

    Variables times ``unit`` are MW. That unit is the peak demand, which keeps the solvers'
    tolerances relative. The cost is divided by it too, so a quadratic term keeps one factor of it.
    """

    generation: cp.Variable
    demand: cp.Variable
    cost: cp.Expression
    constraints: dict[str, cp.Constraint]
    unit: float


@dataclass(frozen=True, eq=False)
class Dispatch:
    """A solution of problem (1): ``generation`` and ``demand`` in MW, ``price`` in $/MWh.

    Intervals run down the rows. Two rules make the solution unique. ``price`` is the least optimal
    dual of (1b). And by the *tie rule*, ``demand`` is the cheapest one with the least
    Σ (d − d⁰)² / w, where w is the width of a load's bounds. ``notes`` says if a rule could not be
    applied.
    """

    problem: Problem = field(repr=False)
    generation: pd.DataFrame
    demand: pd.DataFrame
    price: pd.Series
    notes: tuple[Note, ...] = field(default=(), repr=False, kw_only=True)

    @property
    def market(self) -> Market:
        """The market that was dispatched."""
        return self.problem.market

    @property
    def cost(self) -> float:
        """The total cost, in dollars: that of generation (1a), and any of devices and shifting."""
        shifting = self.shift_costs.sum() if self.market.shift_cost.any() else 0.0
        return float(sum(costs.sum() for costs in self.accounts.costs().values()) + shifting)

    @property
    def energy_shifted(self) -> pd.Series:
        """The MWh that each load moves from its baseline, counted once."""
        rise = (self.demand.to_numpy() - self.market.baseline).clip(0)
        return self._by_load(rise.sum(axis=0) * self.market.interval_hours, "energy_shifted")

    @property
    def shift_costs(self) -> pd.Series:
        """What that shift costs each load itself, in dollars."""
        return self._by_load(self.market.shift_cost * self.energy_shifted.to_numpy(), "shift_cost")

    @property
    def bills(self) -> pd.Series:
        """What each load would pay at this dispatch's own prices, in dollars."""
        return self.bills_at(self.price)

    def bills_at(self, price: ArrayLike) -> pd.Series:
        """What each load would pay at another ``price``, shaped as this dispatch's own."""
        price = shaped_like(self.price, price, "the price")
        return self._by_load(self.accounts.bills(price, self.demand.to_numpy()), "bill")

    @property
    def revenues(self) -> pd.Series:
        """What each seller would earn at this dispatch's own prices, in dollars.

        The index has the ``side`` and the ``name``. The side is ``"generators"``, and on a grid
        also that of each kind of device, such as ``"storage"`` and ``"lines"``.
        """
        return self.revenues_at(self.price)

    def revenues_at(self, price: ArrayLike) -> pd.Series:
        """What each seller would earn at another ``price``, shaped as this dispatch's own."""
        price = shaped_like(self.price, price, "the price")
        return self.accounts.by_seller(self.accounts.revenues(price), "revenue")

    @property
    def costs(self) -> pd.Series:
        """Each seller's cost by its offer, in dollars, with the index of ``revenues``."""
        return self.accounts.by_seller(self.accounts.costs(), "cost")

    @property
    def rent(self) -> float:
        """The congestion rent: each flow times the rise in price along its line, in dollars."""
        return float(np.sum(self.accounts.revenues(self.price.to_numpy()).get(LINES, 0.0))) + 0.0

    def price_range(self) -> pd.DataFrame:
        """The ``least`` and the ``greatest`` optimal price of each interval; maybe infinite."""
        prices = self.optimality.duals()
        bounds = {"least": prices.least(), "greatest": prices.greatest()}
        return pd.DataFrame(bounds, self.market.index)

    @cached_property
    def duals(self) -> dict[str, pd.Series | pd.DataFrame]:
        """One optimal multiplier for each constraint, in $/MWh, by the constraint's name.

        ``balance`` is λ, ``energy`` ρ, ``generation_lower`` and ``generation_upper`` μ,
        ``demand_lower`` and ``demand_upper`` η. Those of constraints (9) are ``cheap_capacity``
        (β), ``only_up`` (γ⁺) and ``only_down`` (γ⁻). The last two belong to any bound that is
        narrower than the load's own, so also to those that hold a load to its baseline.
        """
        return named_duals(self, self.optimality.duals().multipliers(self.price.to_numpy()))

    # A dispatch beyond the paper's model, such as one on a grid, has its own of the next three.

    @property
    def buses(self) -> Buses:
        return Buses()

    @cached_property
    def accounts(self) -> Accounts:
        return Accounts(self.market, self.buses, self.generation)

    @property
    def optimality(self) -> Optimality:
        arrays = (table.to_numpy() for table in (self.generation, self.demand, self.price))
        return Optimality(self.problem, *arrays)

    def _by_load(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, self.demand.columns, name=name)


def named_duals(
    dispatch: Dispatch, signed: dict[str, Array]
) -> dict[str, pd.Series | pd.DataFrame]:
    """From multipliers that are negative at an upper limit to the paper's names and signs."""
    problem, market = dispatch.problem, dispatch.market
    at_lower = {name: values.clip(0) + 0.0 for name, values in signed.items()}
    at_upper = {name: (-values).clip(0) + 0.0 for name, values in signed.items()}
    no_fall, no_rise = problem.lower > market.lower, problem.upper < market.upper
    return {
        "balance": dispatch.price,
        "energy": pd.Series(-signed["energy"], dispatch.demand.columns, name="energy"),
        "generation_lower": by_bid(market, at_lower["generation"], "generator"),
        "generation_upper": by_bid(market, at_upper["generation"], "generator"),
        "demand_lower": by_bid(market, at_lower["demand"] * ~no_fall, "load"),
        "demand_upper": by_bid(market, at_upper["demand"] * ~no_rise, "load"),
        "cheap_capacity": by_interval(market, at_upper["cheap_capacity"], "cheap_capacity"),
        "only_up": by_bid(market, at_lower["demand"] * no_fall, "load"),
        "only_down": by_bid(market, at_upper["demand"] * no_rise, "load"),
    }
