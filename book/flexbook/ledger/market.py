"""The claims of §2 and §3, on the standard market."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from flexbook.display.prose import not_run
from flexbook.examples.markets import counterexample, several_generators
from flexbook.ledger.entries import AS_READ, BUILT_IN, HOLDS, SLIP, Entry, words
from flexbook.ledger.runs import Runs, bill
from flexlib import Generator, Load, Market, dispatch
from flexlib.settlement import accounts
from flexlib.tolerances import TOLERANCE

EXAMPLE = "03-counterexample.ipynb"
TWO_HOURS = f"{EXAMPLE}#Two-hours,-one-load"
VARIANTS = f"{EXAMPLE}#Two-variants"
SLIPS = "clarifications.ipynb#Small-slips"


def model(runs: Runs) -> Iterator[Entry]:
    """§2."""
    standards = runs.sample.then(lambda outcome: dispatch(outcome.market))
    rising = standards.where(lambda result: result.market.cost.min() >= 0)
    lowest = min((result.price.min() for result in rising.results), default=np.nan)
    yield Entry(
        "§2.2, (2)",
        "the optimal dual of (1b) is a “non-negative energy price”",
        "02-market.ipynb#Prices",
        {AS_READ: not lowest < 0},
        words(
            """Of several duals we take the least, or the first offer where nothing runs. In the
            {markets} markets without a negative cost it is never below {lowest:$g}. {lost}""",
            markets=len(rising.results),
            lowest=lowest,
            lost=not_run(rising.not_run),
        ),
    )
    yield runs.surveyed(
        "Theorem 2.1",
        "flexibility never raises the cost",
        "02-market.ipynb#Flexibility-never-raises-the-cost",
        "Theorem 2.1",
    )
    together = runs.three_hours.baseline
    apart = sum(dispatch(_one_interval(together.market, t)).cost for t in range(3))
    yield Entry(
        "§2.2",
        "without flexibility, (1) is “T independent sequential economic dispatch problems”",
        "02-market.ipynb#The-dispatch",
        {HOLDS: np.isclose(apart, together.cost)},
        words(
            "The three hours cost {apart:$g} one by one and {together:$g} together.",
            apart=apart,
            together=together.cost,
        ),
    )
    gap = max(abs(accounts(r)["profit"].sum() - r.bills.sum() + r.cost) for r in standards.results)
    yield Entry(
        "§2.3",
        "the welfare problem (7) and problem (1) “have the same optimal solution”",
        "02-market.ipynb#The-cheapest-dispatch-has-the-greatest-welfare",
        {BUILT_IN: gap < TOLERANCE},
        "What loads pay, generators receive, so welfare is minus the cost.",
    )


def _one_interval(market: Market, t: int) -> Market:
    offers = zip(market.generators, market.cost[t], market.capacity[t], strict=True)
    units = [Generator(bid.name, cost, capacity) for bid, cost, capacity in offers]
    return Market(units, [Load("all", market.baseline[t].sum())])


def participation(runs: Runs) -> Iterator[Entry]:
    """§3."""
    gain = pd.Series({alpha: bill(0) - bill(alpha) for alpha in np.arange(21) / 20})
    below, above = gain[(gain.index > 0) & (gain.index < 0.5)], gain[gain.index > 0.5]
    yield Entry(
        "Theorem 3.1",
        "an offer can leave a load worse off",
        TWO_HOURS,
        {HOLDS: gain[0.75] < 0},
        words("At α = 0.75 it loses {loss:$g}.", loss=-gain[0.75]),
    )
    best = gain.idxmax()
    yield Entry(
        "Figure 1",
        "utility peaks at −5 as α rises to 0.5",
        f"{EXAMPLE}#A-small-offer-helps,-and-a-large-one-hurts",
        {HOLDS: np.isclose(bill(best), 5) and best == 0.5},
        words("The peak is {peak}, at α = {best}.", peak=-bill(best), best=best),
    )
    yield Entry(
        "§3.1, under Figure 1",
        "the baseline is at least as good “only for α < 0.5”†",
        SLIPS,
        {HOLDS: (above > 0).all(), SLIP: (below > 0).all() and (above < 0).all()},
        words("The inequality is reversed: α = 0.25 gains {gain:$.2f}.", gain=gain[0.25]),
    )
    least, greatest = dispatch(counterexample(0.5)).price_range().loc[0]
    yield Entry(
        "§3.1, under Figure 1",
        "the load is worse off for α ≥ 0.5",
        f"{EXAMPLE}#At-the-jump",
        {HOLDS: gain[0.5] < 0 and (above < 0).all(), SLIP: (above < 0).all()},
        words(
            """True above 0.5. At 0.5 the first price may be from {least:$g} to {greatest:$g}, and
            the lowest gives a gain of {gain:$g}.""",
            least=least,
            greatest=greatest,
            gain=gain[0.5],
        ),
    )

    def least_loss(first_hour: float) -> float:
        baseline = (first_hour, 2)
        return min(bill(alpha, baseline) - bill(0, baseline) for alpha in (1e-4, 0.1, 0.5, 1))

    close, full = least_loss(2.999), least_loss(3)
    yield Entry(
        "§3.1, under Figure 1",
        "with a baseline “arbitrarily close” to the capacity, every α > 0 hurts",
        VARIANTS,
        {HOLDS: close > 0, SLIP: full > 0},
        words(
            "At the capacity the least loss is {loss:$g}. Just short of it, a tiny offer helps.",
            loss=full,
        ),
    )
    fleet = [dispatch(several_generators(alpha)).bills["fleet"] for alpha in (0, 1)]
    yield Entry(
        "§3.1, remark",
        "more generators can be added “without changing the qualitative behavior”",
        VARIANTS,
        {HOLDS: fleet[1] > fleet[0]},
        words("With three, a bill goes from {old:$g} to {new:$g}.", old=fleet[0], new=fleet[1]),
    )
    before, after = (dispatch(counterexample(alpha)) for alpha in (0, 1))
    yield Entry(
        "§3.1",
        "the price “jumps up to the marginal cost of the next cheapest marginal pair”",
        TWO_HOURS,
        {HOLDS: after.price[0] == after.market.cost[1, 0] > before.price[0]},
        words("It goes from {old:$g} to {new:$g}.", old=before.price[0], new=after.price[0]),
    )
    yield runs.surveyed(
        "Theorem 3.2",
        "generators do best by following the dispatch, and make no loss",
        f"{EXAMPLE}#Generators-have-no-such-trouble",
        "Theorem 3.2",
    )
