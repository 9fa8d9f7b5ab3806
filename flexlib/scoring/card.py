"""The scorecard: any designs, held to the same tests on one market or on many."""

import warnings
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import cached_property, partial
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import pandas as pd

from flexlib.bids import Market
from flexlib.checks import PROMISE, RESULT
from flexlib.designs.comparison import Designs, listed, side_by_side, wrong_results
from flexlib.designs.design import Design
from flexlib.designs.settling import rounding_error
from flexlib.designs.verification import HOLDS, failures, verdicts, verify
from flexlib.errors import InputError, kind_of, require
from flexlib.scoring.case import Case
from flexlib.scoring.lies import Cent, LoadsLies, PlantsLies
from flexlib.scoring.responses import SmallPlants
from flexlib.study.workers import as_finished, progress_bar

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid
    from flexlib.inputs.added_constraints import Constraints

OneMarket: TypeAlias = "Market | tuple[Market, Grid | None]"
ChangedBids = LoadsLies | PlantsLies | Cent | SmallPlants
Kind = Callable[[Case], ChangedBids]

# Each design is checked against all of these, whatever it promises.
GUARANTEES = {
    "no_load_loses": "No load loses",
    "no_generator_loses": "No generator loses",
    "no_free_ride": "No free ride",
    "one_price": "One price",
    "budget_balances": "Budget balances",
}
PAPERS_AIMS = {"shifters_get_the_fall": "Theorem 4.3 (v)", "posted_price": "Posted price"}
VERDICTS = GUARANTEES | PAPERS_AIMS
COUNTS = (
    "loads_losing",
    "sellers_losing",
    "broken_promises",
    "plants_unsettled",
    "markets",
    "not_run",
)
UNSETTLED = "The responding plants did not settle, so the loads' gain is a mean over their states."


def scorecard(
    market: "OneMarket | Mapping[Any, OneMarket]",
    designs: Designs = None,
    *,
    grid: "Grid | None" = None,
    constraints: "Constraints | None" = None,
    lies: bool = True,
    plants: int | None = 100,
    by_market: bool = False,
    executor: Executor | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Hold ``designs`` to the same tests: a row for each, of numbers and Booleans.

    The arguments are as for :func:`flexlib.compare`. :ref:`scorecard-columns` defines the columns.
    One bidder's lies take about twenty more clearings for each design. The response of so many
    equal ``plants`` takes ten to several hundred. ``plants=None`` skips the response, and
    ``lies=False`` skips both.

    ``market`` may be a pair (market, grid), or a dict of markets or pairs by name. Those of a dict
    are added up, unless ``by_market`` asks for a row for each market and design. They are scored in
    this process, or on any ``concurrent.futures.Executor``, with ``progress`` on standard error.
    Where a design fails on one, ``not_run`` counts that, and ``attrs["not_run"]`` has the reason.

    >>> from flexlib import Generator, Load, Market, scorecard
    >>> market = Market([Generator("gas", [1, 2], 3)], [Load("load", 2, lower=0, upper=4)])
    >>> card = scorecard(market, ["paper", "standard"])
    >>> card[["saving", "no_load_loses", "gain_by_hiding"]]
              saving  no_load_loses  gain_by_hiding
    design
    paper        1.0           True             0.0
    standard     1.0          False             3.0
    """
    several = isinstance(market, Mapping)
    named = market if isinstance(market, Mapping) else {"market": market}
    if not named:
        raise InputError("market is an empty dict: give at least one")
    if plants is not None and (
        type(plants) is bool or not isinstance(plants, Integral) or plants < 1
    ):
        raise InputError(f"plants must be a whole number from 1, or None, not {plants!r}")
    kinds: list[Kind] = [LoadsLies, PlantsLies, Cent] if lies else []
    if lies and plants:
        kinds.append(partial(SmallPlants, plants=plants))
    cases = {name: _case(given, grid, constraints) for name, given in named.items()}
    currencies = {case.market.currency for case in cases.values()}
    if len(currencies) > 1:
        raise InputError(f"the markets' currencies differ, {sorted(currencies)}: score each apart")
    on_a_grid = any(case.grid is not None and case.grid.has_limits for case in cases.values())
    chosen = listed(designs, on_a_grid, partial(warnings.warn, stacklevel=4))

    if several:
        scores = _score_each(cases, chosen, kinds, executor, progress)
    else:
        tests = _Tests(cases["market"], kinds)
        scores = {"market": [tests.score(design) for design in chosen]}
    keys = pd.MultiIndex.from_tuples(
        [(name, design.name) for name in cases for design in chosen], names=["market", "design"]
    )
    found = dict(zip(keys, (score for name in cases for score in scores[name]), strict=True))
    reasons = {key: score.failure for key, score in found.items() if score.failure}
    if len(reasons) == len(found):
        (name, _), reason = next(iter(reasons.items()))
        raise InputError(f"no market could be scored. In {name!r}: {reason}")

    rows = _table([score.row for score in found.values()]).set_axis(keys)
    card = rows if by_market else added_up(rows)
    notes = {key if several else key[1]: score.notes for key, score in found.items()}
    card.attrs = {"notes": notes, "not_run": reasons, "currency": currencies.pop()}
    return card


def added_up(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows by market and ``design``, as one for each design. A guarantee must hold in all."""
    by_design = rows.groupby("design", sort=False)
    card = by_design.sum(min_count=1)
    for column in card.columns.intersection(list(VERDICTS)):
        card[column] = (card[column] == card["markets"]) & (card["markets"] > 0)
    on_offer = card["saving_on_offer"]
    return card.assign(share_kept=card["saving"] / on_offer.where(on_offer != 0))


class _Score(NamedTuple):
    """One design on one market."""

    row: dict[str, Any]
    notes: tuple[str, ...] = ()
    failure: str = ""


class _Tests:
    """The tests of one market. The false bids are made once, and serve every design."""

    def __init__(self, case: Case, kinds: list[Kind]) -> None:
        self.case, self.kinds = case, kinds

    @cached_property
    def changed_bids(self) -> list[ChangedBids]:
        return [kind(self.case) for kind in self.kinds]

    def score(self, design: Design) -> _Score:
        operator = self.case.operator
        outcome = replace(operator.run(design), standard=operator.dispatch())
        checks = verify(outcome)
        compared = side_by_side({design.name: outcome}, {design.name: checks})
        (row,), losers = compared.to_dict("records"), outcome.losers
        row["broken_promises"] = len(failures(checks, RESULT, PROMISE))
        holds = verdicts(outcome, VERDICTS.values())["verdict"] == HOLDS
        row |= {column: holds[claim] for column, claim in VERDICTS.items()}

        dollars = {
            "baseline_cost": outcome.baseline.cost,
            "saving_on_offer": outcome.baseline.cost - operator.dispatch().cost,
            "loads_loss": losers.loc[losers["side"] == "loads", "loss"].sum(),
        }
        noise = rounding_error(outcome.baseline)
        row |= _without_noise(dollars, noise)
        for test in self.changed_bids:  # ties in two markets are broken less exactly than one sum
            found = test.columns(design, outcome)
            sums = {name: amount for name, amount in found.items() if name not in COUNTS}
            row |= found | _without_noise(sums, 100 * noise)
        # A load may stay put because the dispatch leaves it there, or because it offers no room.
        row["no_free_ride"] &= row.get("reward_if_staying_put", 0) <= 0
        notes = *wrong_results(checks), *compared.attrs["notes"][design.name]
        notes += (UNSETTLED,) if row.get("plants_unsettled") else ()
        return _Score(row | {"markets": 1, "not_run": 0}, notes)


def _without_noise(dollars: dict[str, float], noise: float) -> dict[str, float]:
    return {name: float(amount) if abs(amount) > noise else 0.0 for name, amount in dollars.items()}


def _case(given: object, grid: "Grid | None", constraints: "Constraints | None") -> Case:
    market = given
    if isinstance(given, tuple) and len(given) == 2:
        if grid is not None:
            raise InputError("a market comes with a grid of its own, so leave out grid=")
        market, grid = given
    if not isinstance(market, Market):
        raise InputError(
            f"expected a Market, a pair (market, grid), or a dict of those, not {kind_of(given)}"
        )
    if grid is not None:
        from flexlib.grid.grid import Grid  # it loads SciPy

        require(grid, Grid, "grid must be a Grid")
    return Case(market, grid, constraints)


def _score_each(
    cases: Mapping[Hashable, Case],
    designs: list[Design],
    kinds: list[Kind],
    executor: Executor | None,
    progress: bool,
) -> dict[Hashable, list[_Score]]:
    tasks = {name: partial(_score_all, case, designs, kinds) for name, case in cases.items()}
    scores = {}
    with (
        progress_bar(progress, total=len(tasks), desc="scoring", unit="market") as bar,
        closing(as_finished(tasks, executor, lambda e: [_failure(e)] * len(designs))) as finished,
    ):
        for name, found in finished:
            scores[name] = found
            bar.update()
    return scores


def _score_all(case: Case, designs: list[Design], kinds: list[Kind]) -> list[_Score]:
    """One design's failure does not stop the others."""
    tests, scores = _Tests(replace(case), kinds), []  # a copy, whose dispatches are then let go
    for design in designs:
        try:
            scores.append(tests.score(design))
        except Exception as error:
            scores.append(_failure(error))
    return scores


def _failure(error: Exception) -> _Score:
    reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return _Score(dict.fromkeys(COUNTS, 0) | {"not_run": 1}, failure=reason)


def _table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """In the order of the fullest row. Where a market has no links, they gain nothing."""
    fullest = max(rows, key=len)
    table = pd.DataFrame(rows, columns=list(fullest))
    if "links_gain" in table:
        table.loc[table["markets"] > 0, "links_gain"] = table["links_gain"].fillna(0.0)
    return table.assign(**{name: table[name].eq(True) for name in VERDICTS})
