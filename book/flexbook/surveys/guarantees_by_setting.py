"""The settings of the table of guarantees. Each judges any design on one of its markets.

A setting is built from a seed, or from ``None`` for a case that can be checked by hand. Its
``repairs`` are the variants of the mechanism that are made for it alone.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Protocol

import numpy as np

from flexbook.commitment import examples as start_up
from flexbook.commitment.market import CommittedMarket
from flexbook.examples import counterexamples, grids
from flexbook.examples.markets import seeded_market, three_hours
from flexbook.surveys.false_bids import by_the_truth, clear_incremental, false_baseline
from flexbook.surveys.forecasts import make_whole
from flexbook.surveys.judgement import DOES_NOT_CLEAR, FREE_RIDE, Judgement, judge
from flexbook.surveys.price_scores import TAPERED_PRICE
from flexbook.surveys.side_payments import with_side_payments
from flexlib import InputError, Load, Market, Outcome, clear, dispatch
from flexlib.designs.catalogue import look_up
from flexlib.designs.design import Design
from flexlib.designs.papers_mechanism import paper
from flexlib.designs.running import Operator
from flexlib.extensions import VALUE_PRICE, Grid, Network, Storage, clear_rolling
from flexlib.extensions.honesty import with_bid
from flexlib.tolerances import TOLERANCE

PAPER, STANDARD = look_up("paper"), look_up("standard")


class Setting(Protocol):
    repairs: dict[str, Callable[[], Judgement]]

    def judge(self, design: Design) -> Judgement: ...


class PapersModel:
    """One bus, true bids and perfect foresight."""

    def __init__(self, seed: int | None) -> None:
        self.operator = Operator(_market(seed))
        self.repairs: dict[str, Callable[[], Judgement]] = {
            "value price": partial(self.judge, paper(VALUE_PRICE)),
            "tapered": partial(self.judge, paper(TAPERED_PRICE)),
        }

    @cached_property
    def standard(self) -> Judgement:
        return judge(self.operator.run(STANDARD))

    def judge(self, design: Design) -> Judgement:
        if design is STANDARD:
            return self.standard
        return judge(self.operator.run(design)).mending(self.standard, "iv")


class FalseBaseline:
    """One load claims a baseline that leans towards the dear intervals."""

    def __init__(self, seed: int | None) -> None:
        if seed is None:
            self.market, self.bid = counterexamples.baseline_counterexample(stuck=True)
        else:
            self.market = _market(seed)
            self.bid = false_baseline(self.market, "load 0")
        self.operator = Operator(with_bid(self.market, self.bid))
        self.is_false = not np.allclose(self.operator.market.baseline, self.market.baseline)
        self.repairs: dict[str, Callable[[], Judgement]] = {"incremental bills": self.incremental}

    def judge(self, design: Design) -> Judgement:
        try:
            _ = self.operator.baseline
        except InputError:  # the false baseline is beyond the generators' capacity
            return DOES_NOT_CLEAR
        return judge(by_the_truth(self.operator.run(design), self.market)).only_if(self.is_false)

    def incremental(self) -> Judgement:
        outcome = by_the_truth(clear_incremental(self.market, self.bid), self.market)
        return judge(outcome).only_if(self.is_false).mending(self.judge(PAPER), "i")


class ForecastError:
    """The mechanism clears one interval at a time, on a wrong forecast of the cheap unit."""

    def __init__(self, seed: int | None) -> None:
        if seed is None:
            market, self.forecast = counterexamples.forecast_counterexample()
            loads = [Load("fleet", 1.5, lower=0.5, upper=2.5), Load("homes", 0.5)]
            self.market = Market(market.generators, loads)  # part (v) needs a load that stays put
        else:
            self.market = _market(seed)
            sun = np.random.default_rng([seed, 5]).integers(0, 14, len(self.market.index))
            self.forecast = {"cheap": sun.tolist()}
        self.repairs: dict[str, Callable[[], Judgement]] = {
            "make loads whole": self.made_whole,
            "never put off": self.never_put_off,
        }

    @cached_property
    def rolling(self) -> Outcome | None:
        try:
            return clear_rolling(self.market, self.forecast)
        except InputError:  # more was put off than can be served
            return None

    def judge(self, design: Design) -> Judgement:
        if design is not PAPER:
            raise InputError(f"only 'paper' clears on a forecast, not {design.name!r}")
        if self.rolling is None:
            return DOES_NOT_CLEAR
        return judge(self.rolling).only_if(_differ(self.rolling, clear(self.market)))

    def made_whole(self) -> Judgement:
        if self.rolling is None:
            return DOES_NOT_CLEAR
        whole = make_whole(self.rolling)
        return judge(whole).only_if(_differ(whole, self.rolling)).mending(self.judge(PAPER), "iv")

    def never_put_off(self) -> Judgement:
        outcome = clear_rolling(self.market, self.forecast, repair=True)
        return judge(outcome).mending(self.judge(PAPER), "i", "iv", "v")


class OnAGrid:
    """Lines, ramp limits or a store, with limits just beyond what the baseline needs."""

    def __init__(
        self, seed: int | None, *, lines: bool = False, ramps: bool = False, storage: bool = False
    ) -> None:
        if seed is None:
            self.market, grid = _grid_by_hand(lines=lines, ramps=ramps, storage=storage)
        else:
            self.market, grid = grids.tight_grid(seed, lines=lines, ramps=ramps, storage=storage)
        self.operator = Operator(self.market, grid)
        self.repairs: dict[str, Callable[[], Judgement]] = {
            "cut the shift": self.cut_the_shift,
            "cut and rebate": self.cut_and_rebate,
        }

    @cached_property
    def limits_bind(self) -> bool:
        return not np.isclose(self.operator.dispatch().cost, dispatch(self.market).cost)

    @cached_property
    def standard(self) -> Judgement:
        return judge(self.operator.run(STANDARD)).only_if(self.limits_bind)

    @cached_property
    def uncut(self) -> Outcome:
        return self.operator.run(PAPER)

    @cached_property
    def mechanism(self) -> Judgement:
        return judge(self.uncut).only_if(_differ(self.uncut, clear(self.market)))

    @cached_property
    def cut(self) -> Outcome:
        """The repaired outcome. It is ``uncut`` where the repair has nothing to do."""
        if self.uncut.surplus < 0 or self.mechanism.failed & {"iv", "v"}:
            return self.operator.run(paper(repair=True))
        return self.uncut

    def judge(self, design: Design) -> Judgement:
        if design is PAPER:
            return self.mechanism
        if design is STANDARD:
            return self.standard
        found = judge(self.operator.run(design))
        return found.only_if(self.limits_bind).mending(self.standard, "iv")

    @cached_property
    def after_the_cut(self) -> Judgement:
        return judge(self.cut).only_if(self.cut is not self.uncut)

    def cut_the_shift(self) -> Judgement:
        return self.after_the_cut.mending(self.mechanism, "iv", "v")

    def cut_and_rebate(self) -> Judgement:
        """Every settlement hands its own rent back to the loads, the baseline's too."""
        without = self.after_the_cut
        found = without.taking(judge(with_side_payments(self.cut, self.cut.rebate)), "ii")
        found = found.taking(judge(with_change_in_rebate(self.cut)), "iv", FREE_RIDE)
        return found.mending(without, "ii").mending(self.mechanism, "v")


class StartUpCosts:
    """Units that must be started, at fixed prices and before any make-whole payment."""

    def __init__(self, seed: int | None) -> None:
        case = start_up.counterexample(homes=True) if seed is None else start_up.seeded(seed)
        self.market = CommittedMarket(*case)
        self.repairs: dict[str, Callable[[], Judgement]] = {}

    def judge(self, design: Design) -> Judgement:
        return judge(self.market.clear(design))


SETTINGS: dict[str, Callable[[int | None], Setting]] = {
    "the paper's": PapersModel,
    "false baseline": FalseBaseline,
    "forecast error": ForecastError,
    "ramp limits": partial(OnAGrid, ramps=True),
    "congestion": partial(OnAGrid, lines=True),
    "storage": partial(OnAGrid, storage=True),
    "all three at once": partial(OnAGrid, lines=True, ramps=True, storage=True),
    "commitment": StartUpCosts,
}


def with_change_in_rebate(outcome: Outcome) -> Outcome:
    """Each load's gain is then that with the rent handed back, both here and at the baseline."""
    energy = outcome.demand.sum()
    earlier = outcome.operator["baseline_rent"] * energy / (energy.sum() or 1.0)
    return with_side_payments(outcome, outcome.rebate - earlier)


def _market(seed: int | None) -> Market:
    """Three seeds in four give a tight market. Of the others, every second has quadratic costs."""
    if seed is None:
        return three_hours()
    if seed % 4 > 0:
        return grids.tight_market(seed)
    return seeded_market(seed, quadratic=seed % 8 > 0)


def _grid_by_hand(*, lines: bool, ramps: bool, storage: bool) -> tuple[Market, Grid]:
    market, network = grids.line_counterexample(homes=True)
    stores = [Storage("store", power=0.25, energy=1)] if storage else []
    bus_of = dict(network.bus_of)
    bus_of.update({store.name: "plant" for store in stores})
    network = Network(network.lines, bus_of)
    return market, Grid(network if lines else None, {"gas": 4} if ramps else None, stores)


def _differ(one: Outcome, other: Outcome) -> bool:
    """Whether two outcomes differ in cost or in any bill."""
    ours, theirs = ([found.interim.cost, *found.loads["net_bill"]] for found in (one, other))
    return not np.allclose(ours, theirs, rtol=0, atol=TOLERANCE)
