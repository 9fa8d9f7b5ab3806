"""Every check of a grid's outcome can fail, and none overlooks a limit."""

from dataclasses import replace

import pytest
from grid.limit_helpers import failing, on_grid
from grid.random_grids import random_grid

import flexlib
from flexlib import Generator, Load, Market
from flexlib.checks import PROMISE
from flexlib.designs.broken_promises import notes_on
from flexlib.designs.verification import failures
from flexlib.extensions import Grid, Line, Network, Storage

UNITS = [Generator("sun", 0, [9, 0, 0]), Generator("gas", 20, 5), Generator("peaker", 50, 9)]
MARKET = Market(UNITS, [Load("fleet", [1, 4, 6], [1, 3, 4], [3, 4, 6]), Load("homes", 1)])
BUS_OF = dict.fromkeys(["gas", "peaker", "fleet", "homes", "battery"], "B") | {"sun": "A"}
LINES = [Line("A", "B", 2), Line("A", "B", 9)]
LIMITS = {"network": Network(LINES, BUS_OF), "ramps": {"gas": 3}, "minimum": {"peaker": 0.25}}
LIMITS["storage"] = (Storage("battery", 1, 1),)


@pytest.fixture(scope="module")
def outcomes():
    return Grid(**LIMITS).compare(MARKET)


def failed(outcome, step="interim", **changes):
    return failing(
        flexlib.verify(replace(outcome, **{step: replace(getattr(outcome, step), **changes)}))
    )


def failed_on(outcome, limits):
    grid = Grid(**(LIMITS | limits))
    return failing(flexlib.verify(replace(outcome, interim=on_grid(outcome.interim, grid))))


def test_the_true_outcomes_pass(outcomes):
    assert not failed(outcomes["standard"]) | failed(outcomes["two-settlement"])
    assert not failed(outcomes["paper"]) & {"Bids", "Theorem 4.3 (i)", "Theorem 4.3 (iii)"}


@pytest.mark.parametrize("design", ["paper", "two-settlement"])
@pytest.mark.parametrize(
    "tighter",
    [
        {"ramps": {"gas": (1, 9)}},
        {"minimum": {"peaker": 1}},
        {"storage": (Storage("battery", 0.1, 1, charge_power=1),)},
        {"storage": (Storage("battery", 1, 1, charge_power=0.1),)},
        {"storage": (Storage("battery", 1, 0.1),)},
        {"storage": (Storage("battery", 1, 1, charge_efficiency=0.9),)},
        {"network": Network([Line("A", "B", 1), LINES[1]], BUS_OF)},
        {"network": Network([Line("A", "B", 2, reactance=2), LINES[1]], BUS_OF)},
    ],
)
def test_no_limit_is_overlooked(outcomes, design, tighter):
    clears = "Theorem 4.3 (i)" if design == "paper" else "Market clears"
    assert (clears if "network" in tighter else "Bids") in failed_on(outcomes[design], tighter)


@pytest.mark.parametrize(
    "tighter",
    [
        {"ramps": {"gas": 1}},
        {"minimum": {"peaker": 1}},
        {"storage": (Storage("battery", 0.1, 0.1),)},
        {"network": Network([Line("A", "B", 1), LINES[1]], BUS_OF)},
    ],
)
def test_a_dispatch_held_back_by_a_false_limit_has_a_better_response(tighter):
    held = Grid(**(LIMITS | tighter)).clear(MARKET, "standard")
    assert failed_on(held, {}) == {"Best responses", "Prices"}


def test_a_load_that_would_rather_shift_is_noticed(outcomes):
    outcome = outcomes["standard"]
    stuck = outcome.formula(replace(outcome, interim=outcome.baseline))
    stuck = replace(stuck, promises=outcome.promises)
    assert failed(stuck) == {"Best responses"}


def test_each_account_can_lose(outcomes):
    outcome = outcomes["two-settlement"]
    backwards = replace(outcome, baseline=outcome.interim, interim=outcome.baseline)
    assert "Cost falls" in failed(backwards)
    charged = replace(outcome, flexibility_price=outcome.flexibility_price.add([0, 0, 99], axis=0))
    assert failed(charged) == {"No load loses", "Gains add up", "Accounts"}
    result = outcome.interim
    assert "No generator loses" in failed(outcome, generation=result.generation * [1, 1, 9])
    for side, claim in {"storage": "No store loses", "lines": "Rent does not fall"}.items():
        revenues = outcome.revenues.copy()
        revenues[side] = -1
        assert claim in failed(replace(outcome, revenues=revenues))


def test_the_papers_checks_on_a_grid_can_fail(outcomes):
    paper = outcomes["paper"]
    assert "Constraints (9)" in failed(replace(paper, cheap=~paper.cheap))
    assert "Constraints (9)" in failed(paper, "baseline", generation=paper.baseline.generation + 6)
    assert "Theorem 3.2" in failed(paper, "baseline", price=paper.baseline.price + 30)
    assert "Theorem 4.3 (iii)" in failed(paper, price=paper.interim.price + 40)
    assert {"Definition 4.1", "Price total"} <= failed(replace(paper, surplus=1.0))
    assert "Theorem 2.1" in failed(paper, generation=paper.interim.generation / 2)


def test_a_promise_that_fails_has_a_note_that_says_where():
    plant, fleet = Generator("gas", [10, 30], 9), Load("fleet", [4, 2], lower=0, upper=9)
    network = Network([Line("plant", "city", 5)], {"gas": "plant", "fleet": "city"})
    outcome = flexlib.clear(Market([plant], [fleet]), grid=Grid(network))
    cause, loser = outcome.notes
    assert cause.startswith("Theorem 4.3 does not apply")
    assert "load 'fleet' loses $80.00" in loser
    rest = " ".join(notes_on(outcome, flexlib.verify(outcome)))
    assert "the price at bus 'city' in interval 0 is 20 $/MWh higher" in rest


@pytest.mark.parametrize(("seed", "lemmas"), [(34, ["B.2"]), (74, ["B.1", "B.2"])])
def test_a_lemma_that_fails_has_a_note_though_the_theorem_holds(seed, lemmas):
    market, grid = random_grid(seed)
    outcome = flexlib.clear(market, grid=grid)
    noted = [note.split(" is not kept")[0] for note in outcome.notes if "is not kept" in note]
    assert noted == failures(flexlib.verify(outcome), PROMISE) == [f"Lemma {n}" for n in lemmas]
