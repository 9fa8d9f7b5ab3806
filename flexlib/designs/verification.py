"""Which claims an outcome is held to, and the table of their verdicts."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib import checks
from flexlib.accounts import LINES
from flexlib.checks import ALL_CLAIMS, CLAIMS, Claim
from flexlib.designs.dispatcher import Dispatcher
from flexlib.errors import require
from flexlib.evidence import Evidence
from flexlib.grid.lookup import grid_of
from flexlib.problem import Problem
from flexlib.settlement import Outcome
from flexlib.tolerances import TOLERANCE

HOLDS, FAILS = "holds", "FAILS"
NOT_PROMISED = "not promised"


def verify(outcome: Outcome) -> pd.DataFrame:
    """Check an outcome of any design, on any grid: a row for each claim, with its ``statement``.

    The ``verdict`` is ``"holds"``, or ``"FAILS"`` where the ``margin`` is below −10⁻⁶ or not a
    number. That margin is the claim's least slack, as a fraction of the market's scale: peak
    demand, the largest baseline price, or their product over the horizon. A party's gain has a
    scale of its own, so that the check fails exactly where ``losers`` lists it. Prices have a finer
    one where the largest dwarfs the offers that run. Zero means tight.

    Where a claim of the ``kind`` ``"result"`` fails, the outcome is wrong. Where a ``"promise"``
    fails, the outcome is right, and the design does not keep that promise in this setting.

    >>> from flexlib import Generator, Load, Market, clear, verify
    >>> market = Market([Generator("gas", [1, 2], 3)], [Load("fleet", 2, lower=0, upper=4)])
    >>> verify(clear(market))["verdict"].unique().tolist()
    ['holds']
    """
    require(outcome, Outcome, "verify takes the result of clear()")
    return verdicts(outcome)


def with_standard(outcome: Outcome) -> Outcome:
    """The outcome with problem (1) solved, on the same grid and under the same constraints."""
    if outcome.standard is not None:
        return outcome
    market, baseline = outcome.market, outcome.baseline
    problem = replace(Problem.standard(market), constraints=baseline.problem.constraints)
    return replace(outcome, standard=Dispatcher(market, grid_of(baseline)).solve(problem))


def claims_of(outcome: Outcome) -> list[Claim]:
    """What is checked of an outcome: its promises, and that it is a right result."""
    promised = CLAIMS if outcome.promises is None else outcome.promises
    claims = {checks.bids_are_kept, checks.prices_support, *(ALL_CLAIMS[name] for name in promised)}
    sellers = outcome.interim.accounts.sellers
    if checks.theorem_4_3_i not in claims:
        claims.add(checks.market_clears)
    if checks.theorem_4_3_ii in claims and LINES in sellers:
        claims.add(checks.congestion_rent)
    if "links" not in sellers:
        claims.discard(checks.no_link_loses)
    if outcome.baseline.problem.constraints:
        claims.add(checks.added_constraints)
    if outcome.formula is not None:
        claims.add(checks.accounts_follow)
    return [claim for claim in ALL_CLAIMS.values() if claim in claims]


def kind_among(claim: Claim, claims: list[Claim]) -> str:
    """A claim's kind, when it is checked together with these ``claims``."""
    if claim is checks.theorem_4_3_ii and checks.congestion_rent in claims:
        return NOT_PROMISED  # full lines earn a rent under any design, and the paper has no lines
    return claim.kind


def verdicts(outcome: Outcome, names: Iterable[str] | None = None) -> pd.DataFrame:
    """The table of ``verify``, or that of the claims with these ``names``."""
    claims = claims_of(outcome) if names is None else [ALL_CLAIMS[name] for name in names]
    if any(claim.needs_a_solve for claim in claims):
        outcome = with_standard(outcome)
    evidence = Evidence(outcome)
    table = judged({claim.name: (claim.statement, claim.slacks(evidence)) for claim in claims})
    return table.assign(kind=[kind_among(claim, claims) for claim in claims])


def judged(claims: Mapping[str, tuple[str, ArrayLike]]) -> pd.DataFrame:
    """Margins and verdicts, from each claim's statement and slacks."""
    rows = [(statement, float(np.min(found)) + 0.0) for statement, found in claims.values()]
    table = pd.DataFrame(rows, pd.Index(list(claims), name="claim"), ["statement", "margin"])
    return table.assign(verdict=np.where(table["margin"] >= -TOLERANCE, HOLDS, FAILS))


def failures(table: pd.DataFrame, *kinds: str) -> list[str]:
    """The claims of these ``kinds`` that fail in a table from ``verify``."""
    return list(table.index[(table["verdict"] != HOLDS) & table["kind"].isin(kinds)])
