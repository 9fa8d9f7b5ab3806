"""The standard market (§2.2): the cheapest dispatch and its least prices."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib import fast
from flexlib.bids import Market
from flexlib.errors import InputError, SolveError, some
from flexlib.merit_order import cheapest_generation, hourly_cost
from flexlib.prices import Prices
from flexlib.problem import Problem, power_tolerance, price_scale
from flexlib.profiles import Array, Mask


@dataclass(frozen=True, eq=False)
class Dispatch:
    """A solution of problem (1): ``generation`` and ``demand`` in MW, ``price`` in $/MWh.

    Intervals run down the rows. ``price`` is the least optimal dual of (1b).
    """

    problem: Problem = field(repr=False)
    generation: pd.DataFrame
    demand: pd.DataFrame
    price: pd.Series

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
        """What each load would pay at this dispatch's own prices, in dollars."""
        return pd.Series(self._paid(self.price, self.demand), self.demand.columns, name="bill")

    def _paid(self, price: pd.Series, mw: ArrayLike) -> Array:
        """What each load's ``mw`` come to at ``price``, in dollars."""
        return price.to_numpy() @ np.asarray(mw) * self.market.interval_hours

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
        low, high = ({k: (sign * v).clip(0) + 0.0 for k, v in signed.items()} for sign in (1, -1))
        no_fall, no_rise = problem.lower > market.lower, problem.upper < market.upper
        return {
            "balance": self.price,
            "energy": pd.Series(-signed["energy"], self.demand.columns, name="energy"),
            "generation_lower": by_bid(market, low["generation"], "generator"),
            "generation_upper": by_bid(market, high["generation"], "generator"),
            "demand_lower": by_bid(market, low["demand"] * ~no_fall, "load"),
            "demand_upper": by_bid(market, high["demand"] * ~no_rise, "load"),
            "cheap_capacity": by_interval(market, high["cheap_capacity"], "cheap_capacity"),
            "only_up": by_bid(market, low["demand"] * no_fall, "load"),
            "only_down": by_bid(market, high["demand"] * no_rise, "load"),
        }

    @cached_property
    def _prices(self) -> Prices:
        return Prices(self.problem, self.generation.to_numpy(), self.demand.to_numpy())


def dispatch(market: Market, *, solver: str | None = None) -> Dispatch:
    """Solve problem (1): the standard market, with all the flexibility that loads bid.

    ``solver="HIGHS"`` or ``"CLARABEL"`` solves the CVXPY statement. The default reaches the same
    answer faster. Too little capacity raises ``InputError``, a failed solve ``SolveError``.

    >>> from flexlib import Generator, Load
    >>> gas = Generator("gas", cost=[1, 2], capacity=3)
    >>> result = dispatch(Market([gas], [Load("fleet", [2, 2], lower=1.5, upper=2.5)]))
    >>> result.demand["fleet"].tolist(), result.price.tolist(), result.cost
    ([2.5, 1.5], [1.0, 2.0], 5.5)
    """
    return solve(Problem.standard(market), solver)


def solve(problem: Problem, solver: str | None = None) -> Dispatch:
    """Dispatch any ``Problem``: ties pro rata, generators by merit order, least prices."""
    market = problem.market
    _require_capacity(problem)
    if solver is None:
        demand = fast.cheapest_demand(problem)
    else:
        from flexlib import definition  # CVXPY takes a second to import

        demand = definition.cheapest_demand(problem, solver)
    generation = cheapest_generation(market, demand.sum(axis=1))
    prices = Prices(problem, generation, demand)
    _require_optimum(problem, generation, demand, prices)
    return as_dispatch(problem, generation, demand, by_interval(market, prices.chosen(), "price"))


def as_dispatch(problem: Problem, generation: Array, demand: Array, price: pd.Series) -> Dispatch:
    """Arrays of MW under the names of their generators and loads."""
    named = by_bid(problem.market, generation, "generator"), by_bid(problem.market, demand, "load")
    return Dispatch(problem, *named, price + 0.0)


def by_interval(market: Market, values: Array | Mask, name: str) -> pd.Series:
    return pd.Series(values, market.index, name=name)


def by_bid(market: Market, values: Array, side: str) -> pd.DataFrame:
    names = pd.Index([bid.name for bid in getattr(market, f"{side}s")], name=side)
    return pd.DataFrame(values, market.index, names)


def _require_capacity(problem: Problem) -> None:
    market, tolerance = problem.market, power_tolerance(problem.market)
    capacity = market.capacity.sum(axis=1)
    if (market.baseline.sum(axis=1) <= capacity + tolerance).all():
        return
    needed = np.where(problem.movers, problem.lower, market.baseline).sum(axis=1)
    if (short := np.flatnonzero(needed > capacity + tolerance)).size:
        at = short[0]
        others = f" (and in {short.size - 1} more)" if short.size > 1 else ""
        raise InputError(
            f"too little capacity in interval {market.index[at]}{others}: loads need "
            f"{needed[at]:.9g} MW and generators offer {capacity[at]:.9g} MW, "
            f"so {needed[at] - capacity[at]:.6g} MW is missing"
        )
    stuck, missing = fast.shortfall(problem)
    if missing > tolerance:
        raise InputError(
            f"too little capacity in interval{'s' * int(stuck.sum() > 1)} "
            f"{some(market.index[stuck], 5)}: after all possible shifting {missing:.6g} MW is "
            f"missing in all ({missing * market.interval_hours:.6g} MWh)"
        )


def _require_optimum(problem: Problem, generation: Array, demand: Array, prices: Prices) -> None:
    """A feasible dispatch is optimal exactly when prices exist that support it."""
    market, least = problem.market, prices.least()
    unmet = max(
        np.abs(generation.sum(axis=1) - demand.sum(axis=1)).max(),
        np.abs((demand - market.baseline).sum(axis=0)).max(),
        (demand.sum(axis=1) - problem.ceiling).max(),
    )
    feasible = unmet <= 10 * power_tolerance(market)
    if not (feasible and (least <= prices.cap + 1e-5 * price_scale(least)).all()):
        raise SolveError("the dispatch that was found is not optimal; try another `solver`")
