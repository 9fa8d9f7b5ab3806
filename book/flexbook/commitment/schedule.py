"""Which units are on, and the dispatch and the prices that go with it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from flexbook.commitment.fleet import Fleet
from flexbook.commitment.program import best_profits, relaxed_price
from flexlib import Dispatch, Generator, InputError
from flexlib.accounts import Accounts
from flexlib.bids import by_bid, with_bids
from flexlib.inputs.profiles import Array
from flexlib.optimality import Optimality
from flexlib.problem import Problem
from flexlib.solving import one_bus
from flexlib.tolerances import TOLERANCE, money_scale, price_scale

PRICINGS = ("fixed", "relaxed")


@dataclass(frozen=True, eq=False)
class Schedule:
    """The cheapest dispatch with the states ``on``. No states cost less than ``bound`` dollars."""

    fleet: Fleet = field(repr=False)
    problem: Problem = field(repr=False)
    on: Array
    bound: float

    @cached_property
    def _fixed(self) -> Dispatch:
        """With the states fixed the market is the paper's, so flexlib's rules settle its ties.

        Minimum outputs are offered below every cost, so that they are all taken.
        """
        market, must_run = self.fleet.market, self.fleet.must_run(self.on)
        room = self.fleet.capacity(self.on) - must_run
        below_every_cost = market.cost.min() - 1 - np.ptp(market.cost)
        offers = [Generator("minimum", below_every_cost, must_run.sum(axis=1))]
        offers += [Generator(f"step {k}", cost, room[:, k]) for k, cost in enumerate(market.cost.T)]
        fixed = with_bids(market, offers)
        limits = self.problem.lower, self.problem.upper, self.problem.ceiling
        return one_bus.solve(Problem(fixed, *limits))

    @cached_property
    def _generation(self) -> Array:
        return self.fleet.must_run(self.on) + self._fixed.generation.to_numpy()[:, 1:]

    @cached_property
    def output(self) -> pd.DataFrame:
        """Each generator's MW."""
        fleet = self.fleet
        return pd.DataFrame(fleet.by_generator(self._generation), fleet.market.index, fleet.names)

    @property
    def demand(self) -> pd.DataFrame:
        """Each load's MW."""
        return self._fixed.demand

    @cached_property
    def costs(self) -> Array:
        """What each generator spends, starts included, in dollars."""
        return self.fleet.costs(self._generation, self.on)

    @property
    def cost(self) -> float:
        """The total, in dollars."""
        return float(self.costs.sum())

    def price(self, pricing: str = "fixed") -> pd.Series:
        """The dual of (1b) with the states ``"fixed"``, or ``"relaxed"`` to lie from 0 to 1.

        Of several duals it is the nearest to the market's cheapest offer.
        """
        require_pricing(pricing)
        market = self.fleet.market
        if pricing == "fixed":  # the made-up cost of the minimum outputs must not set a price
            price = self._fixed.price.to_numpy().clip(min=market.cost.min())
        else:
            price = self._relaxed
        return pd.Series(price, market.index, name="price")

    def dispatch(self, pricing: str = "fixed") -> "CommittedDispatch":
        """The schedule as a dispatch that flexlib can settle and check, at one of the prices."""
        generation = by_bid(self.fleet.market, self._generation, "generator")
        return CommittedDispatch(self.problem, generation, self.demand, self.price(pricing), self)

    @cached_property
    def _relaxed(self) -> Array:
        return relaxed_price(self.fleet, self.problem)


@dataclass(frozen=True, eq=False)
class CommittedDispatch(Dispatch):
    """A dispatch whose costs include the starts and the hours on of its ``schedule``."""

    schedule: Schedule = field(repr=False)

    @cached_property
    def forgone(self) -> pd.Series:
        """What each generator would gain at this price by a schedule of its own, in dollars."""
        best = best_profits(self.schedule.fleet, self.price.to_numpy())
        return best - (self.revenues - self.costs)["generators"]

    @cached_property
    def accounts(self) -> Accounts:
        return AccountsWithStarts(self)

    @property
    def optimality(self) -> Optimality:
        return OptimalityWithStarts(self)


class AccountsWithStarts(Accounts):
    def __init__(self, dispatch: CommittedDispatch) -> None:
        super().__init__(dispatch.market, dispatch.buses, dispatch.generation)
        self.schedule = dispatch.schedule

    def costs(self) -> dict[str, Array]:
        return {"generators": self.schedule.costs}


class OptimalityWithStarts(Optimality):
    def __init__(self, dispatch: CommittedDispatch) -> None:
        tables = dispatch.generation, dispatch.demand, dispatch.price
        super().__init__(dispatch.problem, *(table.to_numpy() for table in tables))
        self.dispatch = dispatch

    def price_tolerance(self) -> float:
        """A relaxed price is a solver's dual, and no more exact than that."""
        return TOLERANCE * price_scale(self.price)

    def offered_at(self, price: float) -> Array:
        """Only the units that are on offer anything, and those give their minimum at any price."""
        fleet, on = self.dispatch.schedule.fleet, self.dispatch.schedule.on
        is_cheap = self.market.cost <= price + self.price_tolerance()
        return np.where(is_cheap, fleet.capacity(on), fleet.must_run(on))

    def sellers_regret(self) -> Array:
        return self.dispatch.forgone.to_numpy() / money_scale(self.market, self.price)


def require_pricing(pricing: str) -> None:
    if pricing not in PRICINGS:
        raise InputError(f"pricing must be one of {', '.join(PRICINGS)}, not {pricing!r}")
