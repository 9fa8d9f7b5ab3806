"""The outcome says when constraints (9) forgo most of the saving, and only then."""

import numpy as np
import pytest
from hypothesis import given
from strategies import markets

import flexlib
from flexbook.examples.markets import seeded_market, three_hours, two_dear_intervals
from flexlib import Generator, Load, Market
from flexlib.designs.papers_notes import FORGONE
from flexlib.merit_order import cost_floor
from flexlib.study import build_market, builtin_day, load_scenario


def said(market, **options):
    return " ".join(note for note in flexlib.clear(market, **options).notes if FORGONE in note)


@pytest.fixture(scope="module")
def study():
    return build_market(builtin_day(), load_scenario("stated"))


@given(markets())
def test_the_floor_is_below_the_least_cost(market):
    assert cost_floor(market) <= flexlib.dispatch(market).cost + 1e-6


def test_the_note_is_given_exactly_when_more_than_half_is_forgone():
    due = []
    for seed in range(60):
        market = seeded_market(seed, quadratic=seed % 3 == 2)
        outcome, least = flexlib.clear(market), flexlib.dispatch(market).cost
        saved, lost = outcome.baseline.cost - outcome.interim.cost, outcome.interim.cost - least
        due.append(lost > saved + 1e-6)
        assert any(FORGONE in note for note in outcome.notes) == due[-1], seed
    assert 3 < sum(due) < 57


@pytest.mark.parametrize("solver", [None, "HIGHS", "CLARABEL"])
def test_the_note_gives_both_savings_and_the_reason(solver):
    note = said(two_dear_intervals(), solver=solver)
    assert "saves $0.00, and problem (1) would save $1.00" in note
    assert "0 $/MWh: 0 MWh, in 1 of 3 intervals" in note
    assert "near tie" not in note
    assert not said(three_hours(), solver=solver)


def test_a_near_tie_between_intervals_is_named(study):
    renewables, *others = study.generators
    parts = [Generator(f"part {k}", 0.002 * k, renewables.capacity / 5) for k in range(5)]
    note = said(Market([*parts, *others], study.loads, study.interval_hours))
    assert "the next offer is only 0.002 $/MWh higher" in note


def test_a_near_tie_within_the_cheap_interval_is_named():
    units = [Generator("sun", 0, [0, 2]), Generator("wind", 0.01, [0, 9]), Generator("gas", 20, 9)]
    assert "only 0.01 $/MWh higher" in said(Market(units, [Load("fleet", 2, 0, 4)]))


def test_the_case_study_needs_no_further_solve(study, monkeypatch):
    monkeypatch.setattr("flexlib.designs.Operator.dispatch", lambda *_, **__: pytest.fail("solved"))
    assert flexlib.clear(study).notes == ()


def test_loads_that_could_save_only_if_pooled_get_no_note():
    loads = [Load("early", 1, [0, 1, 1], 1), Load("late", 1, 1, [1, 2, 1])]
    market = Market([Generator("g", [3, 1, 2], 9)], loads)
    assert cost_floor(market) < flexlib.dispatch(market).cost
    assert not said(market)


def test_a_huge_idle_offer_leaves_the_floor_sound():
    base = two_dear_intervals()
    units = [*base.generators, Generator("last resort", 1e7, 1e12)]
    market = Market(units, [Load("load", [1, 1, 2], [1, 1, 0], [1, 1e300, 2])])
    assert np.isclose(cost_floor(market), flexlib.dispatch(market).cost)
