"""Every check catches an outcome that was corrupted against it."""

from dataclasses import replace

import numpy as np
import pytest

import flexlib
from flexbook.downloaded.glue import Ledger
from flexbook.examples import markets
from flexbook.surveys import ablations, proofs
from flexlib.checks import CLAIMS

GOOD = flexlib.clear(markets.three_hours())


def interim(**changes):
    return replace(GOOD, interim=replace(GOOD.interim, **changes))


def fleet(*power):
    return replace(GOOD, demand=GOOD.demand.assign(fleet=power))


def kappa(*price):
    return replace(GOOD, flexibility_price=GOOD.flexibility_price * 0 + list(price))


DEARER = interim(price=GOOD.interim.price + 60)
PEAKER_RUNS = interim(generation=GOOD.interim.generation.assign(gas=0.0, peaker=[4.5, 0, 4.5]))
CORRUPTED = {
    "Bids": fleet(0, 6, 0),
    "Constraints (9)": fleet(0.5, 5, 0.5),
    "Theorem 2.1": PEAKER_RUNS,
    "Theorem 3.2": replace(GOOD, baseline=replace(GOOD.baseline, price=GOOD.baseline.price / 2)),
    "Lemma B.1": DEARER,
    "Lemma B.2": DEARER,
    "Definition 4.1": replace(GOOD, surplus=271),
    "Price signs": kappa(30, 120, 30),
    "Price total": kappa(-30, 61, -30),
    "Theorem 4.3 (i)": fleet(0.75, 4.25, 1),
    "Theorem 4.3 (ii)": kappa(0, 0, 0),
    "Theorem 4.3 (iii)": interim(price=GOOD.interim.price / 2),
    "Theorem 4.3 (iv)": kappa(90, -90, 90),
    "Theorem 4.3 (v)": kappa(0, 0, 0),
}


def test_the_sound_outcome_passes():
    assert set(flexlib.verify(GOOD)["verdict"]) == {"holds"}


@pytest.mark.parametrize("claim", CLAIMS)
def test_verify_catches(claim):
    row = flexlib.verify(CORRUPTED[claim]).loc[claim]
    assert row["verdict"] == "FAILS"
    assert row["margin"] < 0


def test_a_missing_number_fails():
    assert flexlib.verify(kappa(np.nan, 60, -30)).loc["Price signs", "verdict"] == "FAILS"


def test_every_proof_step_can_fail():
    wrong = replace(flexlib.dispatch(GOOD.market), price=GOOD.baseline.price)
    corrupted = [replace(found, standard=wrong) for found in (*CORRUPTED.values(), fleet(3, 0, 3))]
    failures = proofs.survey(corrupted)["fails in"]
    assert failures.min() > 0


def test_every_proof_step_has_something_to_bite_on():
    found = proofs.survey(proofs.seeded_outcomes(45))
    assert found["bites in"].min() > 0
    assert not found[["fails in", "not run"]].any(axis=None)


@pytest.mark.parametrize(
    ("drop", "market"),
    [
        (ablations.without_cap, markets.counterexample(1)),
        (ablations.without_directions, markets.two_dear_intervals()),
        (ablations.with_raw_duals, markets.counterexample(0.5)),
    ],
)
def test_each_assumption_is_needed(drop, market):
    outcome = flexlib.clear(market)
    assert not any(ablations.broken(outcome).values())
    assert ablations.broken(drop(outcome))["Definition 4.1"]


def test_the_released_ledgers_verdicts_follow_the_tests():
    ledger = Ledger()
    ledger.test("a", "label", True, "")
    ledger.test("b", "label", True, "", rule="Least prices.")
    ledger.test("c", "label", False, "", rule="Least prices.")
    ledger.cannot_test("d", "label", "No data.")
    assert [entry.verdict for entry in ledger.entries] == list(ledger.tally())
