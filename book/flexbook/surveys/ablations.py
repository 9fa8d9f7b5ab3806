"""The mechanism with one assumption dropped or changed, to see what that assumption is for."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pandas as pd

from flexbook.surveys.counted_runs import Sample
from flexlib.bids import by_interval
from flexlib.checks import CLAIMS
from flexlib.economic_dispatch import Dispatch, economic_dispatch
from flexlib.evidence import Evidence
from flexlib.flexibility_price import RULES
from flexlib.mechanism import settle, surplus_of
from flexlib.prices import Prices
from flexlib.settlement import Outcome
from flexlib.solving import solvers
from flexlib.solving.one_bus import solve
from flexlib.tolerances import TOLERANCE, power_tolerance

# The claims that lean on constraints (9) and on a rule for the price.
AT_STAKE = ("Lemma B.2", "Lemma B.1", "Definition 4.1", "Theorem 4.3 (iv)")
IN_WORDS = {"Definition 4.1": "S ≥ 0"}


def without_cap(outcome: Outcome) -> Outcome:
    """No (9a): demand in 𝒯 may outgrow the cheap supply."""
    problem = outcome.interim.problem
    problem = replace(problem, ceiling=np.full_like(problem.ceiling, np.inf))
    return settle(outcome.baseline, solve(problem), RULES["l2"])


def without_directions(outcome: Outcome) -> Outcome:
    """No (9b) and (9c): a load may move either way in any interval."""
    problem = replace(
        outcome.interim.problem, lower=outcome.market.lower, upper=outcome.market.upper
    )
    return settle(outcome.baseline, solve(problem), RULES["l2"])


def at_raw_duals(result: Dispatch, solver: str = "CLARABEL") -> Dispatch:
    """The same dispatch, priced at whichever optimal dual the solver returns."""
    stated = economic_dispatch(result.problem)
    solvers.solve(cp.Minimize(stated.cost), list(stated.constraints.values()), solver, (1e-9, 1e-8))
    raw = stated.constraints["balance"].dual_value
    return replace(result, price=by_interval(result.market, raw, "price"))


def with_raw_duals(outcome: Outcome, solver: str = "CLARABEL") -> Outcome:
    """The same dispatches and the same 𝒯, but a solver's own duals for both prices."""
    baseline, interim = (
        at_raw_duals(outcome.baseline, solver),
        at_raw_duals(outcome.interim, solver),
    )
    return replace(settle(baseline, interim, RULES["l2"]), cheap=outcome.cheap)


def last_unit_price(result: Dispatch) -> pd.Series:
    """The cost curve's smallest subgradient: the dearest running unit's cost; NaN if none runs."""
    floor = Prices(result.problem, result.generation.to_numpy(), result.demand.to_numpy()).floor
    return by_interval(result.market, np.where(np.isfinite(floor), floor, np.nan), "price")


def at_last_unit_price(result: Dispatch) -> Dispatch:
    """The same dispatch, priced as in the proof of Lemma B.1.

    Where nothing runs there is no last unit, and the price is that of the first MW on offer.
    """
    market = result.market
    first = np.where(market.capacity > 0, market.cost, np.inf).min(axis=1)
    idle = result.price.where(np.isinf(first), first)
    return replace(result, price=last_unit_price(result).fillna(idle))


def with_papers_price(outcome: Outcome) -> Outcome:
    """The same dispatches, both priced by the paper's own rule, and settled with the 2-norm."""
    baseline, interim = map(at_last_unit_price, (outcome.baseline, outcome.interim))
    return settle(baseline, interim, RULES["l2"])


def price_rules_differ(outcome: Outcome) -> bool:
    """Whether some interim price is above the cost of the last unit running, which is no dual."""
    return bool((last_unit_price(outcome.interim) < outcome.interim.price - TOLERANCE).any())


def paid_with_full_sums(outcome: Outcome) -> float:
    """What §4.3.3 pays out if its two sums also run over intervals in which nothing shifts."""
    market, cheap = outcome.market, outcome.cheap.to_numpy()
    before = market.baseline.sum(axis=1)
    moves = np.abs(outcome.demand.to_numpy().sum(axis=1) - before) > power_tolerance(market)
    weight = np.where(cheap, outcome.interim.problem.ceiling - before, outcome.interim.price)
    shares = (weight[side & moves].sum() / weight[side].sum() for side in (cheap, ~cheap))
    return float(outcome.surplus / 2 * sum(shares))


def broken(outcome: Outcome) -> dict[str, bool]:
    """Which of the claims at stake fail. Of Definition 4.1, only that S ≥ 0 is at stake."""
    evidence = Evidence(outcome)
    slacks = {claim: CLAIMS[claim].slacks(evidence).min() for claim in AT_STAKE}
    slacks["Definition 4.1"] = surplus_of(outcome.baseline, outcome.interim) / evidence.money
    return {claim: bool(slack < -TOLERANCE) for claim, slack in slacks.items()}


def failures(
    sample: Sample[Outcome], variants: Mapping[str, Callable[[Outcome], Outcome]]
) -> pd.DataFrame:
    """For each variant of the mechanism, the number of markets in which each claim fails."""
    rows = {}
    for name, variant in variants.items():
        runs = sample.then(variant).then(broken)
        fails = {claim: sum(run[claim] for run in runs.results) for claim in AT_STAKE}
        rows[name] = fails | {"out of": len(runs.results), "not run": runs.not_run}
    return pd.DataFrame(rows).T.rename(columns=IN_WORDS).rename_axis("markets that fail")
