"""The two price rules, the loads' best responses, and the count of what a survey could not run."""

from dataclasses import replace

import cvxpy as cp
import pytest
from numpy.testing import assert_allclose

import flexlib
from flexbook.examples import markets
from flexbook.surveys import ablations, printed_steps, proofs
from flexbook.surveys.best_responses import gain_within_bid, gain_within_step_5
from flexbook.surveys.counted_runs import Sample, cleared
from flexlib import Generator, InputError, Load, Market, SolveError

SHORT = Market([Generator("gas", 1, 1)], [Load("load", 2)])


def test_the_papers_price_is_the_last_units_cost_and_can_raise_the_surplus():
    least = flexlib.clear(markets.stepped_supply(room=1, step=1))
    papers = ablations.with_papers_price(least)
    assert (least.interim.price.tolist(), least.surplus) == ([0, 2, 2], 1)
    assert (papers.interim.price.tolist(), papers.surplus) == ([0, 1, 2], 2)


def test_where_nothing_runs_the_papers_price_is_the_first_offer():
    market = Market([Generator("g", [1, 5], 9)], [Load("load", 1, 0, 2)])
    assert ablations.with_papers_price(flexlib.clear(market)).interim.price.tolist() == [1, 5]


def test_the_guarantees_hold_with_the_papers_price_where_it_is_no_dual():
    sample = Sample([markets.kinked_market(seed) for seed in range(10)]).then(flexlib.clear)
    differ = sum(map(ablations.price_rules_differ, sample.results))
    found = proofs.survey_both_rules(sample)
    assert not found[proofs.LEAST_DUAL][["fails in", "not run"]].any(axis=None)
    fails = found[proofs.PAPERS_PRICE]["fails in"]
    assert fails[fails > 0].to_dict() == {"KKT conditions with (9)": differ}


def test_the_chosen_examples_break_exactly_the_steps_that_we_mend():
    runs = Sample(printed_steps.witnesses()).then(printed_steps.with_step_5)
    found = printed_steps.tried(runs.then(printed_steps.at_the_papers_price))
    assert (found["fails"] > 0).tolist() == [step.breaks for step in printed_steps.STEPS]
    assert (found["tried"] > 0).all()


def test_the_printed_conclusions_fail_without_9a():
    capless = ablations.without_cap(flexlib.clear(markets.counterexample(1)))
    fails = printed_steps.tried(Sample([capless]))["fails"].droplevel(0)
    assert fails[["In 𝒯 the price stays at its lowest", "(iv) So no load loses"]].all()


def test_every_survey_counts_a_market_that_is_refused():
    sample = Sample([markets.three_hours(), SHORT]).then(flexlib.clear)
    assert (sample.size, sample.not_run) == (2, 1)
    tables = [
        proofs.survey(sample, ["Lemma B.1"]),
        printed_steps.tried(sample)[:1],
        proofs.properties_kept(sample, ["l2"]),
        ablations.failures(sample, {"no cap": ablations.without_cap}),
    ]
    assert [table["not run"].item() for table in tables] == [1, 1, 1, 1]


def test_a_failed_solve_is_counted_and_a_bug_is_not():
    def fail(case):
        raise SolveError("stalled")

    assert Sample([1, 2], not_run=1).then(fail) == Sample([], not_run=3)
    with pytest.raises(ZeroDivisionError):
        Sample([0]).then(lambda case: 1 / case)


def test_a_survey_of_nothing_is_refused():
    with pytest.raises(InputError, match="markets"):
        cleared(0)


def test_step_5_leaves_both_flexible_loads_short_of_their_best():
    # A shifted MWh earns 50 + 30 + 60 dollars, and they could move 0.75 and 0.25 MWh more.
    outcome = flexlib.clear(markets.three_hours())
    assert_allclose(gain_within_step_5(outcome), [105, 35, 0], atol=1e-6)
    assert_allclose(gain_within_bid(outcome), [105, 35, 0], atol=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_a_loads_best_schedule_is_the_solvers(seed):
    market = markets.seeded_market(seed)
    outcome, d = flexlib.clear(market), cp.Variable(market.baseline.shape)
    price = (outcome.baseline.price - outcome.flexibility_price).to_numpy()
    bids = [d >= market.lower, d <= market.upper, cp.sum(d, axis=0) == market.baseline.sum(axis=0)]
    cp.Problem(cp.Minimize(cp.sum(price @ d)), bids).solve("HIGHS")
    assert_allclose(gain_within_bid(outcome), price @ (outcome.demand - d.value), atol=1e-6)


def test_a_surplus_that_is_positive_by_its_definition_does_not_count_as_negative():
    outcome = flexlib.clear(markets.counterexample(0))
    dearer = replace(outcome.baseline, price=outcome.baseline.price + 1)
    assert not ablations.broken(replace(outcome, baseline=dearer))["Definition 4.1"]
    assert ablations.broken(replace(outcome, interim=dearer))["Definition 4.1"]
