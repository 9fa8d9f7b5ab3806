"""What ``find_counterexample`` must find, and where it must not. For the benchmark and the tests.

The first kind of trial is each cell of the book's table of guarantees whose setting the search
covers. The second is a design that was broken on purpose, with a fault that few markets show.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from flexbook.surveys.guarantees import PROVED, read_search, search_all, tally
from flexbook.surveys.guarantees_by_setting import with_change_in_rebate
from flexbook.surveys.judgement import FREE_RIDE, GUARANTEES, judge
from flexbook.surveys.price_scores import TAPERED_PRICE
from flexbook.surveys.side_payments import with_side_payments
from flexlib import Outcome
from flexlib.designs import Design, Operator, paper
from flexlib.extensions import VALUE_PRICE

COVERED = {
    "the paper's": {},
    "ramp limits": {"ramps": True},
    "congestion": {"network": True},
    "storage": {"storage": True},
    "all three at once": {"ramps": True, "network": True, "storage": True},
}
VARIANTS = {
    "value price": paper(VALUE_PRICE),
    "tapered": paper(TAPERED_PRICE),
    "cut the shift": paper(repair=True),
    "cut and rebate": paper(repair=True),
}


class Trial(NamedTuple):
    """The arguments of one search, and words for them."""

    label: tuple[str, str, str]  # the setting, the design and the claim
    design: Any
    claim: Any
    features: dict[str, bool]


def recorded_failures() -> Iterator[Trial]:
    counts = tally(read_search(), search_all(0))
    for setting, name in (row for row in PROVED if row[0] in COVERED):
        for part in (part for part in GUARANTEES if counts.at[(setting, name), part]):
            claim = partial(_keeps, name, [part]) if name == "cut and rebate" else GUARANTEES[part]
            label = setting, name, GUARANTEES[part]
            yield Trial(label, VARIANTS.get(name, name), claim, COVERED[setting])


def proved_rows() -> Iterator[Trial]:
    """One search for each row, whose claim is that all its proved cells hold."""
    for (setting, name), parts in PROVED.items():
        if setting in COVERED:
            claim = partial(_keeps, name, parts)
            label = setting, name, "all that is proved"
            yield Trial(label, VARIANTS.get(name, name), claim, COVERED[setting])


def _keeps(design: str, parts: Iterable[str], outcome: Outcome) -> bool:
    """The rebate is no design, so the table judges it by the outcome with side payments."""
    failed = judge(outcome).failed
    if design == "cut and rebate":
        paid_back = judge(with_side_payments(outcome, outcome.rebate)).failed & {"ii"}
        against_baseline = judge(with_change_in_rebate(outcome)).failed & {"iv", FREE_RIDE}
        failed = failed - {"ii", "iv", FREE_RIDE} | paid_back | against_baseline
    return failed.isdisjoint(parts)


def _overcharging_if(is_rare: Callable[[Outcome], bool]) -> Callable[[Operator], Outcome]:
    """The paper's mechanism, except that in rare markets the first load pays a dollar too much."""

    def rule(operator: Operator) -> Outcome:
        outcome = operator.run("paper")
        bills = outcome.loads["net_bill"].copy()
        if is_rare(outcome):
            bills.iloc[0] = operator.baseline.bills.iloc[0] + 1
        return operator.settle(outcome.interim, bills=bills)

    return rule


RARE: dict[str, Callable[[Outcome], Any]] = {
    "four loads shift": lambda o: (o.loads["energy_shifted"] > 0).sum() >= 4,
    "a price is negative": lambda o: o.baseline.price.min() < 0 < o.saving,
    "two prices fall": lambda o: (o.interim.price < o.baseline.price).sum() >= 2,
    "the surplus is over $300": lambda o: o.surplus > 300,
    "a load moves exactly 7 MWh": lambda o: np.isclose(o.loads["energy_shifted"], 7).any(),
    "a quadratic offer runs less": lambda o: (
        o.market.quadratic * (o.baseline.generation - o.interim.generation).to_numpy() > 0
    ).any(),
}


def rare_faults() -> Iterator[Trial]:
    for when, is_rare in RARE.items():
        design = Design(f"wrong if {when}", _overcharging_if(is_rare))
        yield Trial(("a rare fault", design.name, "No load loses"), design, "No load loses", {})


def lies() -> Iterator[Trial]:
    """The chapter on honesty shows that each of these pays under the mechanism."""
    for lie in ("Hiding", "A false baseline", "A false offer"):
        claim = f"{lie} does not pay"
        yield Trial(("a lie", "paper", claim), "paper", claim, {})
