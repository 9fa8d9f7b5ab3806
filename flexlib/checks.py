"""What can be checked of any outcome: that it is a right result, and that it keeps its promises.

Each claim has slacks: numbers that are at least zero where the claim holds. An equality has
the slack −|error|. Slacks are divided by the market's scale of power, price or money.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib.economic_dispatch import LINES
from flexlib.errors import InputError, require
from flexlib.inputs.profiles import Array
from flexlib.mechanism import surplus_of
from flexlib.settlement import Outcome
from flexlib.solving.evidence import Evidence
from flexlib.solving.optimality import (
    fine_price_scale,
    lines_regret,
    loads_regret,
    price_by_the_rule,
    sellers_regret,
)
from flexlib.solving.tolerances import TOLERANCE

HOLDS, FAILS = "holds", "FAILS"
RESULT, PROMISE, NOT_PROMISED = "result", "promise", "not promised"

# What the paper claims of its mechanism.
CLAIMS = {
    "Bids": "every bound, ramp, store and energy need is kept",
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
# What any design may promise besides.
PROMISES = {
    "Cost falls": "the cost is at most the baseline's",
    "Whole saving": "the cost is that of problem (1)",
    "Budget balances": "the operator keeps nothing but the lines' rent, and pays in nothing",
    "Gains add up": "the parties' gains and the rent add up to the saving",
    "One price": "each seller is paid the final price for all that it sells",
    "No load loses": "no load is worse off than at the baseline",
    "No generator loses": "no generator's profit falls",
    "No store loses": "no store's profit falls",
    "No link loses": "no link's profit falls",
    "No free ride": "a load that stays put gains nothing",
    "Rent does not fall": "the operator keeps its baseline rent",
    "Congestion rent": "the operator keeps the rent, and never loses",
}
# Where one of these fails, the result is wrong, whatever the design.
RESULTS = {
    "Market clears": "each bus is in balance, and each line within its limit",
    "Added constraints": "both dispatches keep every added constraint",
    "Best responses": "nobody has a better plan at the prices",
    "Prices": "each dispatch is the cheapest for its demand, and its prices support it",
    "Accounts": "each account follows the design's formula",
}
STATEMENTS = CLAIMS | PROMISES | RESULTS
# To check one of these promises takes about as long as to clear the market.
NEED_A_SOLVE = ("Theorem 2.1", "Theorem 3.2", "Theorem 4.3 (iii)", "Whole saving")


def slacks(claim: str, e: Evidence) -> Array:
    """The slacks of one of ``STATEMENTS``."""
    outcome, baseline, interim = e.outcome, e.baseline, e.interim
    match claim:
        case "Bids":
            unshifted = np.abs(baseline.demand.to_numpy() - e.market.baseline).max()
            return -_join(unshifted, *(list(found.own.values()) for found in e.breaches)) / e.power
        case "Constraints (9)":
            rising = baseline._at_loads(e.cheap) > 0
            room = e.spare_cheap_output() - (e.shift * rising).sum(axis=1)
            return _join(room, np.where(rising, e.shift, -e.shift)) / e.power
        case "Theorem 2.1":
            return np.diff([e.standard.cost, interim.cost, baseline.cost]) / e.money
        case "Theorem 3.2":
            return -_join(e.baseline_regret, sellers_regret(e.standard))
        case "Lemma B.1":
            return (baseline.bills - interim.bills).to_numpy() / e.money
        case "Lemma B.2":
            return e.price_drop / e.price
        case "Definition 4.1":
            error = outcome.surplus - surplus_of(baseline, interim)
            return _join(outcome.surplus, -abs(error)) / e.money
        case "Price signs":
            is_one_bus = e.kappa.ndim == 1  # else loads at different buses see different prices
            shift = e.shift.sum(axis=1, keepdims=True) if is_one_bus else e.shift
            return baseline._at_loads(e.kappa) * shift / (e.price * e.power)
        case "Price total":
            return -_join(abs(e.loads["flexibility_payment"].sum() - outcome.surplus)) / e.money
        case "Theorem 4.3 (i)" | "Market clears":
            regrouped = np.abs((e.demand - interim.demand.to_numpy()).sum(axis=1))  # (11f)
            shared = (list(found.shared.values()) for found in e.breaches)
            return -_join(regrouped, *shared) / e.power
        case "Theorem 4.3 (ii)":
            return -_join(abs(outcome.balance)) / e.money
        case "Theorem 4.3 (iii)":
            return _join(-e.interim_regret, e.profits() / e.money)
        case "Theorem 4.3 (iv)" | "No load loses":
            return e.gain_slacks("loads")
        case "Theorem 4.3 (v)":
            gain = e.gain_over_interim
            return _join(-gain[~e.moved], gain[e.moved].sum()) / e.money

        case "Cost falls":
            return _join(outcome.saving) / e.money
        case "Whole saving":
            return _join(e.standard.cost - interim.cost) / e.money
        case "Budget balances" | "Gains add up":
            return -_join(abs(e.unspent)) / e.money
        case "One price":
            return -np.abs(_join(*outcome._earned().values()) - interim.revenues) / e.money
        case "No generator loses":
            return e.gain_slacks("generators")
        case "No store loses":
            return e.gain_slacks("storage")
        case "No link loses":
            return e.gain_slacks("links")
        case "No free ride":
            return _join(0, -e.gain_slacks("loads")[~e.moved])
        case "Rent does not fall":
            return _join(outcome.operator["rent"] - outcome.operator["baseline_rent"]) / e.money
        case "Congestion rent":
            return _join(outcome.operator["rent"], -abs(e.unspent)) / e.money

        case "Added constraints":
            excess = (
                constraint.excess(dispatch.generation.to_numpy(), dispatch.demand.to_numpy())
                for dispatch in (baseline, e.final)
                for constraint in baseline.problem.constraints
            )
            return -_join(*excess) / e.power
        case "Best responses":
            return -_join(e.interim_regret, loads_regret(interim), lines_regret(interim))
        case "Prices":
            sellers = _join(e.baseline_regret, e.interim_regret)
            return -_join(sellers, lines_regret(baseline), lines_regret(interim))
        case "Accounts":
            return _against_the_formula(e)
    raise KeyError(claim)


def _join(*parts: ArrayLike) -> Array:
    return np.concatenate([np.ravel(part) for part in parts], dtype=float)


def _against_the_formula(e: Evidence) -> Array:
    """Settle the outcome's two dispatches again, and compare."""
    found = e.outcome
    assert found.formula is not None
    try:
        due = replace(found.formula(found), demand=found.demand)
    except InputError:  # the dispatches are such that the design cannot settle them
        return _join(np.nan)
    gains_due, steps = due._gains(), (e.baseline, e.interim)
    fine = fine_price_scale(e.baseline)
    errors: list[ArrayLike] = [
        TOLERANCE * (e.gains[side] - gains_due[side]) / found._least_loss(side) for side in e.gains
    ]
    errors += [
        (e.loads["energy_bill"] - due.loads["energy_bill"]) / e.money,
        (found.operator - due.operator) / e.money,
        (found.surplus - due.surplus) / e.money,
        (e.kappa - due.flexibility_price.to_numpy()) / fine,
        e.cheap != due.cheap.to_numpy(),
        # Several prices may support a dispatch, and the accounts use the one that the rule takes.
        *((step.price.to_numpy() - price_by_the_rule(step)) / fine for step in steps),
    ]
    return -np.abs(_join(*errors))


def verify(outcome: Outcome) -> pd.DataFrame:
    """Check an outcome of any design, on any grid: a row for each claim, with its ``statement``.

    The ``verdict`` is ``"holds"``, or ``"FAILS"`` where the ``margin`` is below −10⁻⁶ or not a
    number. That margin is the claim's least slack, as a fraction of the market's scale: peak
    demand, the largest baseline price, or their product over the horizon. A party's gain has a
    scale of its own, so that the check fails exactly where ``losers`` lists it. Prices have a finer
    one where the largest dwarfs the offers that run. Zero means tight.

    Where a claim of the ``kind`` ``"result"`` fails, the outcome is wrong. Where a ``"promise"``
    fails, the outcome is right, and the design does not keep that promise in this setting.

    >>> from flexlib import Generator, Load, Market, clear
    >>> market = Market([Generator("gas", [1, 2], 3)], [Load("fleet", 2, lower=0, upper=4)])
    >>> verify(clear(market))["verdict"].unique().tolist()
    ['holds']
    """
    require(outcome, Outcome, "verify takes the result of clear()")
    return verdicts(Evidence(outcome))


def claims_of(outcome: Outcome) -> list[str]:
    """What is checked of an outcome: its promises, and that it is a right result."""
    promises = CLAIMS if outcome.promises is None else outcome.promises
    claims = {"Bids", "Prices", *promises}
    if "Theorem 4.3 (i)" not in claims:
        claims.add("Market clears")
    if "Theorem 4.3 (ii)" in claims and LINES in outcome.interim._sellers:
        claims.add("Congestion rent")
    if "links" not in outcome.interim._sellers:
        claims.discard("No link loses")
    if outcome.baseline.problem.constraints:
        claims.add("Added constraints")
    if outcome.formula is not None:
        claims.add("Accounts")
    return [claim for claim in STATEMENTS if claim in claims]


def promises_broken_at_sight(outcome: Outcome) -> list[str]:
    """The promises that fail in ``verify``, but for those that ``NEED_A_SOLVE``."""
    claims, evidence = claims_of(outcome), Evidence(outcome)
    promises = [c for c in claims if _kind(c, claims) == PROMISE and c not in NEED_A_SOLVE]
    return [claim for claim in promises if slacks(claim, evidence).min() < -TOLERANCE]


def verdicts(
    evidence: Evidence,
    restated: Mapping[str, ArrayLike] | None = None,
    claims: Iterable[str] | None = None,
) -> pd.DataFrame:
    """The table of ``verify``, or of other ``claims``. Some may have their slacks ``restated``."""
    restated, found = restated or {}, {}
    for claim in claims_of(evidence.outcome) if claims is None else claims:
        own = restated[claim] if claim in restated else slacks(claim, evidence)
        found[claim] = STATEMENTS[claim], own
    kinds = [_kind(claim, found) for claim in found]
    return judged(found).assign(kind=kinds)


def _kind(claim: str, claims: Iterable[str]) -> str:
    if claim in (*RESULTS, "Bids", "Theorem 4.3 (i)"):
        return RESULT
    if claim == "Theorem 4.3 (ii)" and "Congestion rent" in claims:
        return NOT_PROMISED  # full lines earn a rent under any design, and the paper has no lines
    return PROMISE


def judged(claims: Mapping[str, tuple[str, ArrayLike]]) -> pd.DataFrame:
    """Margins and verdicts, from each claim's statement and slacks."""
    rows = [(statement, float(np.min(found)) + 0.0) for statement, found in claims.values()]
    table = pd.DataFrame(rows, pd.Index(list(claims), name="claim"), ["statement", "margin"])
    return table.assign(verdict=np.where(table["margin"] >= -TOLERANCE, HOLDS, FAILS))


def failures(checks: pd.DataFrame, *kinds: str) -> list[str]:
    """The claims of these ``kinds`` that fail in a table from ``verify``."""
    return list(checks.index[(checks["verdict"] != HOLDS) & checks["kind"].isin(kinds)])
