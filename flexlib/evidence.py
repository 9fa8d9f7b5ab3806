"""One outcome as the arrays and scales that its checks need. Each is worked out at most once."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from flexlib import settlement
from flexlib.buses import by_place
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError
from flexlib.inputs.profiles import Array
from flexlib.mechanism import shifters
from flexlib.merit_order import offered
from flexlib.optimality import Breaches
from flexlib.settlement import Outcome
from flexlib.tolerances import TOLERANCE, money_scale, peak, price_scale


class Evidence:
    """``power`` (MW), ``price`` ($/MWh) and ``money`` ($) are the market's scales.

    ``final`` is the interim dispatch with the final demand, and ``moved`` marks who shifts in it.
    """

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.market = outcome, outcome.market
        self.baseline, self.interim = outcome.baseline, outcome.interim
        self.final = replace(self.interim, demand=outcome.demand)
        self.loads = outcome.loads
        self.demand, self.cheap = outcome.demand.to_numpy(), outcome.cheap.to_numpy()
        self.shift, self.moved = self.demand - self.market.baseline, shifters(self.final)
        self.kappa = outcome.flexibility_price.to_numpy()
        self.price_drop = self.baseline.price.to_numpy() - self.interim.price.to_numpy()
        self.power, self.price = peak(self.market), price_scale(self.baseline.price.to_numpy())
        self.money = money_scale(self.market, self.baseline.price.to_numpy())
        # What each load gains, against a settlement of the interim dispatch at its own price.
        self.gain_over_interim = self.interim.bills.to_numpy() - self.loads["net_bill"].to_numpy()

    @property
    def standard(self) -> Dispatch:
        """The solution of problem (1)."""
        if self.outcome.standard is None:
            raise InputError("this check needs problem (1): give it with_standard(outcome)")
        return self.outcome.standard

    @cached_property
    def breaches(self) -> list[Breaches]:
        """Those of the baseline and of the final dispatch."""
        return [self.baseline.optimality.breaches(), self.final.optimality.breaches()]

    @cached_property
    def baseline_regret(self) -> Array:
        return self.baseline.optimality.sellers_regret()

    @cached_property
    def interim_regret(self) -> Array:
        return self.interim.optimality.sellers_regret()

    @cached_property
    def unspent(self) -> float:
        """What loads pay beyond what sellers and lines earn, in dollars."""
        return settlement.unspent(self.outcome)

    @cached_property
    def gains(self) -> dict[str, Array]:
        return settlement.gains_by_side(self.outcome)

    def gain_slacks(self, side: str) -> Array:
        """Each gain on a side, scaled so that a check fails exactly where a party loses."""
        if side not in self.gains:
            return np.zeros(1)
        return TOLERANCE * self.gains[side] / settlement.least_losses(self.outcome, side)

    def profits(self) -> Array:
        """Those of all sellers who are free to stay out. One that must run may make a loss."""
        sides = [side for side in self.gains if side != "loads"]
        profits = [settlement.sellers_accounts(self.outcome, side)["profit"] for side in sides]
        return np.concatenate(profits)[~self.interim.optimality.must_run()]

    def spare_cheap_output(self) -> Array:
        """Each interval's unused MW that are offered at the baseline price, where that is cheap.

        This does not call ``mechanism.cheap_supply``, since it is there to check it.
        """
        price, cheap = by_place(self.baseline.price), by_place(self.cheap)
        dearest_cheap = np.where(cheap, price, price.min()).max(axis=1)
        offers = offered(self.market, dearest_cheap + TOLERANCE * self.price)
        unused = offers - self.baseline.generation.to_numpy()
        at_a_cheap_bus = self.baseline.buses.at_offers(self.cheap) > 0
        return (unused * at_a_cheap_bus).sum(axis=1).clip(0)
