"""The paper's mechanism and two-settlement with units that must be started, and their checks."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from flexbook.commitment.fleet import Fleet, Unit
from flexbook.commitment.program import EXACT, Limits, best_profits, commit
from flexbook.commitment.schedule import Schedule
from flexlib import InputError, Market
from flexlib.checks import judged
from flexlib.problem import Problem
from flexlib.profiles import Array
from flexlib.solving.tolerances import TOLERANCE, peak, price_scale

DESIGNS = ("paper", "two-settlement")
CLAIMS = {
    "Theorem 4.3 (i)": "the market clears",
    "Theorem 4.3 (ii)": "the operator neither gains nor loses",
    "Theorem 4.3 (iii)": "generators follow and make no loss",
    "Theorem 4.3 (iv)": "no load pays more than its baseline bill",
    "Theorem 4.3 (v)": "the price drop goes to the loads that shift",
    "Costs are covered": "no generator makes a loss",
    "No generator loses": "no generator earns less than at the baseline",
}


@dataclass(frozen=True, eq=False)
class Settlement:
    """One design's accounts, in dollars. ``interim`` is the schedule that is carried out."""

    design: str
    pricing: str
    baseline: Schedule
    interim: Schedule

    @property
    def market(self) -> Market:
        """The market that was cleared."""
        return self.baseline.fleet.market

    @property
    def saving(self) -> float:
        """The fall in cost between the two schedules that were found."""
        return self.baseline.cost - self.interim.cost

    @cached_property
    def _per_mw(self) -> list[Array]:
        """What a MW is worth in each interval, at the baseline price and at the interim price."""
        prices = (stage.price(self.pricing).to_numpy() for stage in (self.baseline, self.interim))
        return [price * self.market.interval_hours for price in prices]

    @cached_property
    def generators(self) -> pd.DataFrame:
        """Each ``profit``, and the ``make_whole`` payment that would cover a loss on the day."""
        old, new = self._per_mw
        before, after = self.baseline.output.to_numpy(), self.interim.output.to_numpy()
        revenue = new @ after if self.design == "paper" else old @ before + new @ (after - before)
        earlier, profit = old @ before - self.baseline.costs, revenue - self.interim.costs
        columns = {
            "baseline_profit": earlier,
            "baseline_make_whole": (-earlier).clip(0),
            "profit": profit,
            "make_whole": (-profit).clip(0),
        }
        return pd.DataFrame(columns, self.baseline.fleet.names)

    @cached_property
    def forgone(self) -> pd.Series:
        """What each generator would gain at the interim price by a schedule of its own."""
        interim = self.interim
        best = best_profits(interim.fleet, interim.price(self.pricing).to_numpy())
        earned = self._per_mw[1] @ interim.output.to_numpy() - interim.costs
        return pd.Series(best - earned, interim.fleet.names)

    @cached_property
    def loads(self) -> pd.DataFrame:
        """Each bill, and the load's ``charge`` if loads share make-whole payments by energy."""
        old, new = self._per_mw
        before, after = self.market.baseline, self.interim.demand.to_numpy()
        kappa, shifted = old - new, (after - before).sum(axis=1)
        if self.design == "paper" and self.interim is not self.baseline:
            surplus = (old - new) @ after.sum(axis=1)  # Definition 4.1
            kappa = surplus * shifted / (shifted @ shifted)  # §4.3.1, with the 2-norm
        share = before.sum(axis=0) / (before.sum() or 1)
        columns = {
            "baseline_bill": old @ before,
            "baseline_charge": share * self.generators["baseline_make_whole"].sum(),
            "net_bill": old @ after - kappa @ (after - before),
            "charge": share * self.generators["make_whole"].sum(),
        }
        return pd.DataFrame(columns, self.interim.demand.columns)

    def verify(self, make_whole: bool = False) -> pd.DataFrame:
        """The ``CLAIMS`` in the form of ``flexlib.verify``.

        With ``make_whole``, generators get those payments and loads pay for them, both here and
        at the baseline. A load's charge does not follow its own shift, so (v) leaves it out.
        """
        earlier, owed_earlier, profit, owed = self.generators.to_numpy().T
        usual, charged_earlier, bill, charged = self.loads.to_numpy().T
        demand, power = self.interim.demand.to_numpy(), peak(self.market)
        moved = np.abs(demand - self.market.baseline).max(axis=0) > TOLERANCE * power
        gain, tempted = self._per_mw[1] @ demand - bill, self.forgone.to_numpy()
        if make_whole:
            earlier, profit = earlier + owed_earlier, profit + owed
            usual, bill = usual + charged_earlier, bill + charged
            tempted = tempted - owed  # a unit that leaves its schedule gives up the payment
        money = power * price_scale(np.concatenate(self._per_mw)) * len(demand)
        unmet = np.abs(self.interim.output.to_numpy().sum(axis=1) - demand.sum(axis=1))
        slacks = [
            -unmet / power * money,
            [-abs(bill.sum() - profit.sum() - self.interim.cost)],
            [*-tempted, *profit],
            usual - bill,
            [*-gain[~moved], gain[moved].sum()],
            profit,
            profit - earlier,
        ]
        pairs = zip(CLAIMS, slacks, strict=True)
        return judged({claim: (CLAIMS[claim], np.asarray(slack) / money) for claim, slack in pairs})


class CommittedMarket:
    """A market in which ``units`` must be started. Each schedule is found once.

    >>> from flexbook.commitment.examples import counterexample
    >>> round(CommittedMarket(*counterexample()).clear().saving)
    40
    """

    def __init__(self, market: Market, units: Mapping[str, Unit], limits: Limits = EXACT) -> None:
        self.market, self.fleet, self.limits = market, Fleet(market, units), limits
        self._found: dict[bytes, Schedule] = {}

    @cached_property
    def baseline(self) -> Schedule:
        """The schedule without flexibility."""
        problem = Problem.inflexible(self.market)
        return Schedule(self.fleet, problem, *commit(self.fleet, problem, self.limits))

    def clear(self, design: str = "paper", pricing: str = "fixed") -> Settlement:
        """Settle under a design, at prices with the states ``"fixed"`` or ``"relaxed"``."""
        if design not in DESIGNS:
            raise InputError(f"design must be one of {', '.join(DESIGNS)}, not {design!r}")
        paper, market = design == "paper", self.market
        found = self._schedule(self.with_9(pricing) if paper else Problem.standard(market))
        shifted = np.abs((found.demand.to_numpy() - market.baseline).sum(axis=1)).max()
        if paper and shifted <= TOLERANCE * peak(market):
            found = self.baseline
        return Settlement(design, pricing, self.baseline, found)

    def with_9(self, pricing: str) -> Problem:
        """Constraints (9). P^cap is what the units that are on at the baseline offer at c_min."""
        market, fleet, on = self.market, self.fleet, self.baseline.on
        price = self.baseline.price(pricing).to_numpy()
        c_min = price.min() + TOLERANCE * price_scale(price)
        cheap = price <= c_min
        offered = np.where(market.cost <= c_min, fleet.capacity(on), fleet.must_run(on))
        most = np.maximum(offered.sum(axis=1), market.baseline.sum(axis=1))
        return Problem(
            market,
            ceiling=np.where(cheap, most, np.inf),  # (9a)
            lower=np.where(cheap[:, None], market.baseline, market.lower),  # (9b)
            upper=np.where(cheap[:, None], market.upper, market.baseline),  # (9c)
        )

    def _schedule(self, problem: Problem) -> Schedule:
        key = np.column_stack([problem.lower, problem.upper, problem.ceiling]).tobytes()
        if key not in self._found:
            on, bound = commit(self.fleet, problem, self.limits, first=self.baseline.on)
            self._found[key] = Schedule(self.fleet, problem, on, bound)
        return self._found[key]
