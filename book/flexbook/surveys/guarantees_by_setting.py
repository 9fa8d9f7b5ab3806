"""Each design in each setting, judged on one market: a seeded one, or with ``None`` one by hand."""

from collections.abc import Callable, Collection, Iterator
from functools import partial

import numpy as np
import pandas as pd

from flexbook.commitment import examples
from flexbook.commitment.designs import CommittedMarket
from flexbook.examples import counterexamples, grids
from flexbook.examples.markets import seeded_market, three_hours
from flexbook.surveys.false_bids import clear_incremental, false_baseline, verify_misreport
from flexbook.surveys.forecasts import make_whole
from flexbook.surveys.judgement import DOES_NOT_CLEAR, Judgement
from flexbook.surveys.price_scores import TAPERED_PRICE
from flexbook.surveys.theorem_parts import PARTS, failing
from flexlib import InputError, Load, Market, Outcome, clear, dispatch, verify
from flexlib.checks import HOLDS
from flexlib.evidence import Evidence
from flexlib.extensions import VALUE_PRICE, Grid, Network, Storage, clear_rolling
from flexlib.extensions.honesty import with_bid
from flexlib.flexibility_price import FlexibilityPrice
from flexlib.solving.tolerances import TOLERANCE

NONE, STANDARD, TWO, CUT = "paper", "standard", "two-settlement", "cut the shift"
Trials = Iterator[tuple[str, Judgement]]  # each design, and how it fares


def _judged(
    failed: Collection[str], loads: pd.DataFrame, shift: pd.DataFrame, at_interim: pd.Series
) -> Judgement:
    """Parts (i) and (iii) are at stake where demand shifts. The others need money to move too."""
    moved = shift.abs().max() > TOLERANCE
    saved = loads["baseline_bill"] - loads["net_bill"]
    gain = at_interim - loads["net_bill"]
    dollars = {"ii": gain, "iv": saved, "v": gain[~moved]}
    at_stake = {part for part, amounts in dollars.items() if amounts.abs().sum() > TOLERANCE}
    judgement = Judgement(
        failed=frozenset(part for part in PARTS if f"({part})" in failed),
        at_stake=frozenset({"i", "iii", *at_stake}),
    )
    return judgement.only_if(moved.any())


def _trial(
    outcome: Outcome, failed: Collection[str] | None = None, *, matters: bool = True
) -> Judgement:
    failed = failing(verify(outcome)) if failed is None else failed
    shift = outcome.demand - outcome.market.baseline
    return _judged(failed, outcome.loads, shift, outcome.interim.bills).only_if(matters)


def _differ(one: Outcome, other: Outcome) -> bool:
    """Whether two outcomes differ in cost or in any bill."""
    ours, theirs = ([x.interim.cost, *x.loads["net_bill"]] for x in (one, other))
    return not np.allclose(ours, theirs, rtol=0, atol=TOLERANCE)


def money_failures(
    outcome: Outcome, truth: Outcome | None = None, rebate: bool = False
) -> set[str]:
    """Which of the parts about money fail, under any design and against the baseline of ``truth``.

    With ``rebate`` every settlement hands its own rent back to the loads, the baseline's too.
    """
    e, truth = Evidence(outcome), truth or outcome
    share = rebate * e.demand.sum(axis=0) / e.demand.sum()
    bills = e.loads["net_bill"] - share * outcome.operator["rent"]
    earned = outcome.generators["revenue"].sum() + outcome.storage["revenue"].sum()
    gain = outcome.interim.bills - share * outcome.interim.rent - bills
    moved = np.abs(e.demand - truth.market.baseline).max(axis=0) > TOLERANCE * e.power
    slacks = {
        "(ii)": [-abs(bills.sum() - earned)],
        "(iv)": truth.baseline.bills - share * outcome.baseline.rent - bills,
        "(v)": [*-gain[~moved], gain[moved].sum()],
    }
    return {part for part, slack in slacks.items() if not min(slack) >= -TOLERANCE * e.money}


def _whole_saving(outcomes: dict[str, Outcome], truth: Outcome | None = None) -> list[set[str]]:
    """The failures of the standard market and of two-settlement, which share a dispatch."""
    holds, failures = verify(outcomes["standard"])["verdict"] == HOLDS, []
    for outcome in (outcomes["standard"], outcomes[TWO]):
        profit = min([*outcome.generators["profit"], *outcome.storage["profit"]])
        follow = holds["Best responses"] and profit >= -TOLERANCE
        sound = {"(i)": holds["Market clears"], "(iii)": follow}
        failures.append(
            {part for part in sound if not sound[part]} | money_failures(outcome, truth)
        )
    return failures


def _market(seed: int | None) -> Market:
    if seed is None:
        return three_hours()
    return grids.tight_market(seed) if seed % 4 else seeded_market(seed, quadratic=seed % 8 > 0)


def _paper(seed: int | None) -> Trials:
    outcomes = Grid().compare(market := _market(seed))
    standard, two = map(_trial, (outcomes["standard"], outcomes[TWO]), _whole_saving(outcomes))
    prices: dict[str, FlexibilityPrice] = {
        NONE: "l2",
        "value price": VALUE_PRICE,
        "tapered": TAPERED_PRICE,
    }
    for name, price in prices.items():
        yield name, _trial(clear(market, price)).mending(standard, "iv")
    yield STANDARD, standard
    yield TWO, two.mending(standard, "iv")


def _false_baseline(seed: int | None) -> Trials:
    market = _market(seed)
    if seed is None:
        market, bid = counterexamples.baseline_counterexample(stuck=True)
    else:
        bid = false_baseline(market, "load 0")
    seen, honest = with_bid(market, bid), clear(market)
    lies = not np.allclose(seen.baseline, market.baseline)
    try:
        outcomes = Grid().compare(seen)
    except InputError:  # the false baseline is beyond the generators' capacity
        plain = two = DOES_NOT_CLEAR
    else:
        plain = _trial(outcomes["paper"], failing(verify_misreport(market, bid)), matters=lies)
        two = _trial(outcomes[TWO], _whole_saving(outcomes, honest)[1], matters=lies)
    failed = failing(verify_misreport(market, bid, repair=True))
    incremental = _trial(clear_incremental(market, bid), failed, matters=lies)
    yield NONE, plain
    yield "incremental bills", incremental.mending(plain, "i")
    yield TWO, two


def _forecast_error(seed: int | None) -> Trials:
    market = _market(seed)
    if seed is None:
        market, forecast = counterexamples.forecast_counterexample()
        loads = [Load("fleet", 1.5, lower=0.5, upper=2.5), Load("homes", 0.5)]
        market = Market(market.generators, loads)  # part (v) needs a load that stays put
    else:
        sun = np.random.default_rng([seed, 5]).integers(0, 14, len(market.index))
        forecast = {"cheap": sun.tolist()}
    try:
        outcome = clear_rolling(market, forecast)
    except InputError:  # more was put off than can be served
        plain = whole = DOES_NOT_CLEAR
    else:
        plain = _trial(outcome, matters=_differ(outcome, clear(market)))
        whole = _trial(refunded := make_whole(outcome), matters=_differ(refunded, outcome))
    yield NONE, plain
    yield "make loads whole", whole.mending(plain, "iv")
    careful = _trial(clear_rolling(market, forecast, repair=True))
    yield "never put off", careful.mending(plain, "i", "iv", "v")


def _on_a_grid(seed: int | None, *, lines: bool, ramps: bool, storage: bool) -> Trials:
    if seed is not None:
        market, grid = grids.tight_grid(seed, lines=lines, ramps=ramps, storage=storage)
    else:
        market, network = grids.line_counterexample(homes=True)
        stores = [Storage("store", power=0.25, energy=1)] * storage
        bus_of = dict(network.bus_of)
        bus_of.update({store.name: "plant" for store in stores})
        network = Network(network.lines, bus_of)
        grid = Grid(network if lines else None, {"gas": 4} if ramps else None, stores)
    outcomes, unlimited = grid.compare(market), dispatch(market).cost
    binds = not np.isclose(outcomes["standard"].interim.cost, unlimited)
    standard, two = (
        _trial(outcomes[name], failed, matters=binds)
        for name, failed in zip(("standard", TWO), _whole_saving(outcomes), strict=True)
    )
    cut = paper = outcomes["paper"]
    yield NONE, (plain := _trial(paper, matters=_differ(paper, clear(market))))
    yield STANDARD, standard
    yield TWO, two.mending(standard, "iv")

    if paper.surplus < 0 or plain.failed & {"iv", "v"}:  # else the repair has nothing to do
        cut = grid.clear(market, repair=True)
    after_cut = plain.only_if(False) if cut is paper else _trial(cut)
    yield CUT, after_cut.mending(plain, "iv", "v")
    failed = {f"({part})" for part in after_cut.failed & {"i", "iii"}}
    rebated = _trial(cut, failed | money_failures(cut, rebate=True), matters=cut is not paper)
    yield "cut and rebate", rebated.mending(after_cut, "ii").mending(plain, "v")


def _commitment(seed: int | None) -> Trials:
    case = examples.counterexample(homes=True) if seed is None else examples.seeded(seed)
    market = CommittedMarket(*case)
    for name, design in {NONE: "paper", TWO: TWO}.items():
        settled = market.clear(design)
        demand = settled.interim.demand
        at_interim = settled.interim.price(settled.pricing) @ demand * case[0].interval_hours
        shift = demand - case[0].baseline
        yield name, _judged(failing(settled.verify()), settled.loads, shift, at_interim)


SETTINGS: dict[str, Callable[[int | None], Trials]] = {
    "the paper's": _paper,
    "false baseline": _false_baseline,
    "forecast error": _forecast_error,
    "ramp limits": partial(_on_a_grid, lines=False, ramps=True, storage=False),
    "congestion": partial(_on_a_grid, lines=True, ramps=False, storage=False),
    "storage": partial(_on_a_grid, lines=False, ramps=False, storage=True),
    "all three at once": partial(_on_a_grid, lines=True, ramps=True, storage=True),
    "commitment": _commitment,
}
