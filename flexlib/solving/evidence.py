"""One outcome as the arrays and scales that its checks need. Each is worked out at most once."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from flexlib.economic_dispatch import Dispatch
from flexlib.inputs.profiles import Array
from flexlib.settlement import Outcome
from flexlib.solving import optimality
from flexlib.solving.merit_order import offered
from flexlib.solving.tolerances import TOLERANCE, money_scale, peak, price_scale


class Evidence:
    """``power`` (MW), ``price`` ($/MWh) and ``money`` ($) are the market's scales."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.market = outcome, outcome.market
        self.baseline, self.interim = outcome.baseline, outcome.interim
        self.loads, self.generators = outcome.loads, outcome.generators
        self.demand, self.cheap = outcome.demand.to_numpy(), outcome.cheap.to_numpy()
        self.shift = self.demand - self.market.baseline
        self.kappa = outcome.flexibility_price.to_numpy()
        self.price_drop = self.baseline.price.to_numpy() - self.interim.price.to_numpy()
        self.power, self.price = peak(self.market), price_scale(self.baseline.price.to_numpy())
        self.money = money_scale(self.market, self.baseline.price.to_numpy())
        self.moved = np.abs(self.shift).max(axis=0) > TOLERANCE * self.market.baseline.max(axis=0)
        # What each load would gain if the interim dispatch were settled at its own price.
        self.gain_over_interim = self.interim.bills.to_numpy() - self.loads["net_bill"].to_numpy()

    @cached_property
    def standard(self) -> Dispatch:
        """Problem (1)."""
        return self.outcome.standard or optimality.standard_dispatch(self.baseline)

    @cached_property
    def final(self) -> Dispatch:
        """The interim dispatch with the final demand."""
        return replace(self.interim, demand=self.outcome.demand)

    @cached_property
    def breaches(self) -> list[optimality.Breaches]:
        """Those of the baseline and of the final dispatch."""
        return [optimality.breaches(self.baseline), optimality.breaches(self.final)]

    @cached_property
    def baseline_regret(self) -> Array:
        return optimality.sellers_regret(self.baseline)

    @cached_property
    def interim_regret(self) -> Array:
        return optimality.sellers_regret(self.interim)

    @cached_property
    def unspent(self) -> float:
        """What loads pay beyond what sellers and lines earn, in dollars."""
        return self.outcome._unspent()

    @cached_property
    def gains(self) -> dict[str, Array]:
        return self.outcome._gains()

    def gain_slacks(self, side: str) -> Array:
        """Each gain on a side, scaled so that a check fails exactly where a party loses."""
        if side not in self.gains:
            return np.zeros(1)
        return TOLERANCE * self.gains[side] / self.outcome._least_loss(side)

    def profits(self) -> Array:
        """Those of all sellers who are free to stay out. One that must run may make a loss."""
        sides = [side for side in self.gains if side != "loads"]
        profits = np.concatenate([self.outcome._columns(side)["profit"] for side in sides])
        return profits[~optimality.must_run(self.interim)]

    def spare_cheap_output(self) -> Array:
        """Each interval's unused MW that are offered at the baseline price, where that is cheap."""
        price = self.baseline.price.to_numpy().reshape(len(self.cheap), -1)
        cheap = self.cheap.reshape(price.shape)
        dearest_cheap = np.where(cheap, price, price.min()).max(axis=1)
        offers = offered(self.market, dearest_cheap + TOLERANCE * self.price)
        unused = offers - self.baseline.generation.to_numpy()
        there = self.baseline._at_offers(self.cheap) > 0
        return (unused * there).sum(axis=1).clip(0)
