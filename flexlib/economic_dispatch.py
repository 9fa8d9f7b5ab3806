"""The standard market (§2.2): problem (1) in CVXPY, and its result.

The statement here is the definition. It is solved where a ``solver`` is named. By default
``solving.one_bus`` finds the same answer without it, so an edit here does not change that answer:
to add a constraint, pass ``constraints=``.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib import moved
from flexlib.bids import Market
from flexlib.inputs.labelled import by_bid, by_interval, shaped_like
from flexlib.inputs.profiles import Array
from flexlib.prices import Prices
from flexlib.problem import Problem
from flexlib.solving.merit_order import hourly_cost
from flexlib.solving.tolerances import peak

if TYPE_CHECKING:
    import cvxpy as cp

LINES = "lines"  # on a grid, the sellers whose revenue is the operator's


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
    tolerances relative.
    """

    generation: cp.Variable
    demand: cp.Variable
    cost: cp.Expression
    constraints: dict[str, cp.Constraint]
    unit: float

    def solve(self, solver: str) -> None:
        """Leave an optimum in the variables."""
        import cvxpy as cp

        from flexlib.solving import solvers

        if solver == "HIGHS" and not self.cost.is_affine():
            solver = "CLARABEL"  # HiGHS's quadratic solver often stalls on ties
        solvers.solve(cp.Minimize(self.cost), list(self.constraints.values()), solver)


@dataclass(frozen=True, eq=False)
class Dispatch:
    """A solution of problem (1): ``generation`` and ``demand`` in MW, ``price`` in $/MWh.

    Intervals run down the rows. ``price`` is the least optimal dual of (1b). ``notes`` says if a
    rule could not be applied.
    """

    problem: Problem = field(repr=False)
    generation: pd.DataFrame
    demand: pd.DataFrame
    price: pd.Series
    notes: tuple[str, ...] = field(default=(), repr=False, kw_only=True)

    @property
    def market(self) -> Market:
        """The market that was dispatched."""
        return self.problem.market

    @property
    def cost(self) -> float:
        """The total cost, in dollars: that of generation (1a), and any of devices and shifting."""
        shifting = self.shift_costs.sum() if self.market.shift_cost.any() else 0.0
        return float(sum(costs.sum() for costs in self._costs().values()) + shifting)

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
        return self._by_load(self._worth_to_loads(price, self.demand.to_numpy()), "bill")

    @property
    def revenues(self) -> pd.Series:
        """What each seller would earn at this dispatch's own prices, in dollars.

        The index has the ``side`` and the ``name``. The side is ``"generators"``, and on a grid
        also that of each kind of device, such as ``"storage"`` and ``"lines"``.
        """
        return self.revenues_at(self.price)

    def revenues_at(self, price: ArrayLike) -> pd.Series:
        """What each seller would earn at another ``price``, shaped as this dispatch's own."""
        return self._by_seller(self._revenues(price), "revenue")

    @property
    def costs(self) -> pd.Series:
        """Each seller's cost by its offer, in dollars, with the index of ``revenues``."""
        return self._by_seller(self._costs(), "cost")

    @property
    def rent(self) -> float:
        """The congestion rent: each flow times the rise in price along its line, in dollars."""
        return float(np.sum(self._revenues(self.price).get(LINES, 0.0))) + 0.0

    def price_range(self) -> pd.DataFrame:
        """The ``least`` and the ``greatest`` optimal price of each interval; maybe infinite."""
        bounds = {"least": self._prices.least(), "greatest": self._prices.greatest()}
        return pd.DataFrame(bounds, self.market.index)

    @cached_property
    def duals(self) -> dict[str, pd.Series | pd.DataFrame]:
        """One optimal multiplier for each constraint, in $/MWh, by the constraint's name.

        ``balance`` is λ, ``energy`` ρ, ``generation_lower`` and ``generation_upper`` μ,
        ``demand_lower`` and ``demand_upper`` η. Those of constraints (9), zero where these do
        not apply, are ``cheap_capacity`` (β), ``only_up`` (γ⁺) and ``only_down`` (γ⁻).
        """
        return self._named(self._prices.multipliers(self.price.to_numpy()))

    def _named(self, signed: dict[str, Array]) -> dict[str, pd.Series | pd.DataFrame]:
        """Multipliers that are negative at an upper limit, with the paper's names and signs."""
        problem, market = self.problem, self.market
        at_lower = {name: values.clip(0) + 0.0 for name, values in signed.items()}
        at_upper = {name: (-values).clip(0) + 0.0 for name, values in signed.items()}
        no_fall, no_rise = problem.lower > market.lower, problem.upper < market.upper
        return {
            "balance": self.price,
            "energy": self._by_load(-signed["energy"], "energy"),
            "generation_lower": by_bid(market, at_lower["generation"], "generator"),
            "generation_upper": by_bid(market, at_upper["generation"], "generator"),
            "demand_lower": by_bid(market, at_lower["demand"] * ~no_fall, "load"),
            "demand_upper": by_bid(market, at_upper["demand"] * ~no_rise, "load"),
            "cheap_capacity": by_interval(market, at_upper["cheap_capacity"], "cheap_capacity"),
            "only_up": by_bid(market, at_lower["demand"] * no_fall, "load"),
            "only_down": by_bid(market, at_upper["demand"] * no_rise, "load"),
        }

    @cached_property
    def _prices(self) -> Prices:
        return Prices(self.problem, self.generation.to_numpy(), self.demand.to_numpy())

    # A dispatch with several prices in an interval, or with other sellers, overrides the next five.

    def _at_loads(self, values: ArrayLike) -> Array:
        """What each load sees of ``values``, which are shaped as the price."""
        return np.asarray(values)[:, None]

    def _at_offers(self, values: ArrayLike) -> Array:
        """What each generator's offer sees of them."""
        return np.asarray(values)[:, None]

    @cached_property
    def _sellers(self) -> dict[str, pd.Index]:
        """By side, the names of those who have an account."""
        units = dict.fromkeys(bid.unit for bid in self.market.generators)
        return {"generators": pd.Index(list(units), name="generator")}

    def _revenues(self, price: ArrayLike) -> dict[str, Array]:
        seen = self._at_offers(self._as_price(price))
        return {"generators": self._by_unit(self._in_dollars(seen, self.generation.to_numpy()))}

    def _costs(self) -> dict[str, Array]:
        hourly = hourly_cost(self.market, self.generation.to_numpy())
        return {"generators": self._by_unit(hourly.sum(axis=0) * self.market.interval_hours)}

    def _as_price(self, price: ArrayLike) -> Array:
        return shaped_like(self.price, price, "the price")

    def _worth_to_loads(self, price: ArrayLike, power: Array) -> Array:
        """What each load's ``power`` in MW comes to at ``price``, in dollars."""
        return self._in_dollars(self._at_loads(self._as_price(price)), power)

    def _in_dollars(self, price: Array, power: Array) -> Array:
        """Each column of MW at its own column of ``price``, or at the only one."""
        hourly = price[:, 0] @ power if price.shape[1] == 1 else (price * power).sum(axis=0)
        return hourly * self.market.interval_hours

    def _by_unit(self, dollars: Array) -> Array:
        """Each unit's dollars, from each offer's. A stepped unit has several."""
        units = self._sellers["generators"]
        if len(units) == len(dollars):
            return dollars
        owners = units.get_indexer([bid.unit for bid in self.market.generators])
        return np.bincount(owners, dollars).astype(float)

    def _by_load(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, self.demand.columns, name=name)

    def _by_seller(self, by_side: dict[str, Array], name: str) -> pd.Series:
        return pd.Series(np.concatenate(list(by_side.values())), self._seller_index, name=name)

    @cached_property
    def _seller_index(self) -> pd.MultiIndex:
        pairs = [(side, name) for side, names in self._sellers.items() for name in names]
        return pd.MultiIndex.from_tuples(pairs, names=["side", "name"])


__getattr__ = moved.forward(__name__)
