"""The paper's guarantees as checks on anybody's outcome.

Each claim has slacks: numbers that are at least zero where the claim holds. An equality has
the slack −|error|. Slacks are divided by the market's scale of power, price or money.
"""

from collections.abc import Mapping
from functools import cached_property, singledispatch

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib.economic_dispatch import Dispatch, dispatch
from flexlib.errors import require
from flexlib.merit_order import hourly_cost, offered
from flexlib.problem import peak, price_scale
from flexlib.profiles import Array
from flexlib.settlement import Outcome

TOLERANCE = 1e-6
HOLDS, FAILS = "holds", "FAILS"
CLAIMS = {
    "Bids": "the final dispatch keeps every bound and energy need",
    "Constraints (9)": "demand rises only into spare cheap output",
    "Theorem 2.1": "cost: problem (1) ≤ mechanism ≤ baseline",
    "Theorem 3.2": "generators follow problem (1), shifted or not",
    "Lemma B.1": "no load's interim bill exceeds its baseline bill",
    "Lemma B.2": "no interim price exceeds the baseline price",
    "Definition 4.1": "the surplus is as defined, and not negative",
    "Price signs": "the flexibility price has the sign of the shift",
    "Price total": "flexibility payments add up to the surplus",
    "Theorem 4.3 (i)": "the market clears",
    "Theorem 4.3 (ii)": "the operator neither gains nor loses",
    "Theorem 4.3 (iii)": "generators follow and make no loss",
    "Theorem 4.3 (iv)": "no load pays more than its baseline bill",
    "Theorem 4.3 (v)": "the price drop goes to the loads that shift",
}


class Evidence:
    """One outcome as arrays, with its scales."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.market = outcome, outcome.market
        self.baseline, self.interim, self.loads = outcome.baseline, outcome.interim, outcome.loads
        self.generators = outcome.generators
        self.demand, self.cheap = outcome.demand.to_numpy(), outcome.cheap.to_numpy()
        self.shift = self.demand - self.market.baseline
        self.kappa = outcome.flexibility_price.to_numpy()
        self.price_drop = (self.baseline.price - self.interim.price).to_numpy()
        self.power, self.price = peak(self.market), price_scale(self.baseline.price.to_numpy())
        self.money = self.power * self.price * self.market.interval_hours * len(self.demand)
        self.moved = np.abs(self.shift).max(axis=0) > TOLERANCE * self.market.baseline.max(axis=0)
        # What each load would gain if the interim dispatch were settled at its own price.
        self.gain_over_interim = (self.interim.bills - self.loads["net_bill"]).to_numpy()

    @cached_property
    def standard(self) -> Dispatch:
        return dispatch(self.market)


def forgone_profit(result: Dispatch) -> Array:
    """What each generator would gain, in dollars, by its own best response (4) to the price."""
    market, price = result.market, result.price.to_numpy()
    best, actual = (
        price @ output - hourly_cost(market, output).sum(axis=0)
        for output in (offered(market, price), result.generation.to_numpy())
    )
    return (best - actual) * market.interval_hours


def slacks(claim: str, e: Evidence) -> Array:
    """The slacks of one of ``CLAIMS``."""
    market, generation = e.market, e.interim.generation.to_numpy()
    match claim:
        case "Bids":
            bounds = e.demand - market.lower, market.upper - e.demand, market.capacity - generation
            return np.concatenate([*bounds, generation, -abs(e.shift.sum(axis=0))], None) / e.power
        case "Constraints (9)":
            supply = offered(market, e.baseline.price.to_numpy() + TOLERANCE * e.price).sum(axis=1)
            room = (supply - e.demand.sum(axis=1))[e.cheap]
            return np.r_[room, e.shift[e.cheap].ravel(), -e.shift[~e.cheap].ravel()] / e.power
        case "Theorem 2.1":
            return np.diff([e.standard.cost, e.interim.cost, e.baseline.cost]) / e.money
        case "Theorem 3.2":
            return -np.r_[forgone_profit(e.baseline), forgone_profit(e.standard)] / e.money
        case "Lemma B.1":
            return (e.baseline.bills - e.interim.bills).to_numpy() / e.money
        case "Lemma B.2":
            return e.price_drop / e.price
        case "Definition 4.1":
            defined = e.price_drop @ e.interim.demand.to_numpy().sum(axis=1) * market.interval_hours
            return np.r_[e.outcome.surplus, -abs(e.outcome.surplus - defined)] / e.money
        case "Price signs":
            return e.kappa * e.shift.sum(axis=1) / (e.price * e.power)
        case "Price total":
            return np.r_[-abs(e.loads["flexibility_payment"].sum() - e.outcome.surplus)] / e.money
        case "Theorem 4.3 (i)":
            return -np.abs(generation.sum(axis=1) - e.demand.sum(axis=1)) / e.power
        case "Theorem 4.3 (ii)":
            kept = e.loads["net_bill"].sum() - e.generators["revenue"].sum()
            return np.r_[-abs(kept)] / e.money
        case "Theorem 4.3 (iii)":
            return np.r_[-forgone_profit(e.interim), e.generators["profit"]] / e.money
        case "Theorem 4.3 (iv)":
            return (e.loads["baseline_bill"] - e.loads["net_bill"]).to_numpy() / e.money
        case "Theorem 4.3 (v)":
            gain = e.gain_over_interim
            return np.r_[-gain[~e.moved], gain[e.moved].sum()] / e.money
    raise KeyError(claim)


def verify(outcome: Outcome) -> pd.DataFrame:
    """Check the paper's guarantees on one outcome: a row for each claim.

    ``margin`` is the claim's least slack, as a fraction of the market's scale: peak demand, the
    largest baseline price, or their product over the horizon. Zero means tight. The ``verdict``
    is ``"holds"``, or ``"FAILS"`` where the margin is below −10⁻⁶ or not a number.
    The outcome of a ``Grid`` gets the checks that fit that grid and its design.

    >>> from flexlib import Generator, Load, Market, clear
    >>> market = Market([Generator("gas", [1, 2], 3)], [Load("fleet", 2, lower=0, upper=4)])
    >>> verify(clear(market))["verdict"].unique().tolist()
    ['holds']
    """
    require(outcome, Outcome, "verify takes the result of clear()")
    return checks_of(outcome)


@singledispatch
def checks_of(outcome: Outcome) -> pd.DataFrame:
    """An outcome with limits of its own, such as a grid's, registers its checks here."""
    return verdicts(Evidence(outcome), {})


def verdicts(evidence: Evidence, restated: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """The table of ``verify``. Another setting gives its own slacks for the ``restated`` claims."""
    found = {c: restated[c] if c in restated else slacks(c, evidence) for c in CLAIMS}
    return judged({claim: (CLAIMS[claim], found[claim]) for claim in CLAIMS})


def judged(claims: Mapping[str, tuple[str, ArrayLike]]) -> pd.DataFrame:
    """That table, from each claim's statement and slacks."""
    rows = [(statement, float(np.min(found)) + 0.0) for statement, found in claims.values()]
    table = pd.DataFrame(rows, pd.Index(list(claims), name="claim"), ["statement", "margin"])
    return table.assign(verdict=np.where(table["margin"] >= -TOLERANCE, HOLDS, FAILS))
