import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_allclose

import flexlib
from flexlib.study import (
    build_market,
    builtin_day,
    fit,
    load_scenario,
    measures,
    read_day,
    run_study,
)

STATED = load_scenario("stated")


@pytest.fixture(scope="module")
def measured(measured_days):
    return read_day(measured_days / "20200702.csv")


def test_loads_sum_to_demand_and_half_are_flexible():
    day = builtin_day()
    market = build_market(day, STATED)
    assert_allclose(market.baseline.sum(axis=1), day.demand)
    assert (market.lower < market.upper).all(axis=0).tolist() == [False] * 15 + [True] * 15
    assert_allclose(market.upper + market.lower, 2 * market.baseline)


def test_the_seed_fixes_the_noise():
    again, other = (dataclasses.replace(STATED, seed=seed) for seed in (STATED.seed, 99))
    first, second, third = (build_market(builtin_day(), s).baseline for s in (STATED, again, other))
    assert np.array_equal(first, second)
    assert not np.allclose(first, third)


def test_about_a_tenth_is_redispatched_and_all_checks_hold():
    outcome = run_study(builtin_day(), STATED)
    assert measures.redispatched_share(outcome) == pytest.approx(0.10, abs=0.005)
    assert set(flexlib.verify(outcome)["verdict"]) == {"holds"}


def test_the_definition_gives_the_same_case_study():
    fast = run_study(builtin_day(), STATED)
    solved = flexlib.clear(fast.market, solver="HIGHS")
    assert_allclose(solved.interim.price, fast.interim.price)
    assert_allclose(solved.loads, fast.loads, atol=1e-3)


def test_measured_baseline(measured):
    outcome = run_study(measured, STATED)
    assert measured.demand.sum() / 12 == pytest.approx(637_078.5)
    assert measures.curtailed_energy(outcome.baseline) == pytest.approx(40_644.75)
    assert (measures.curtailment(outcome.baseline) > 0).sum() == 111
    assert outcome.table()["baseline"].round()[:2].tolist() == [966_444, 438_186]


@pytest.mark.parametrize("cell", measures.INDEPENDENT_TOTALS)
def test_builtin_day_is_within_half_a_per_cent(measured, cell):
    fitted, exact = (run_study(day, STATED).table().loc[cell] for day in (builtin_day(), measured))
    assert fitted == pytest.approx(exact, rel=0.005)


def test_the_stored_fit_is_that_of_the_measured_day(measured):
    assert fit.fit_day(measured) == fit.read_fit()


def test_fitting_the_fit_gives_it_back():
    refit = fit.fit_day(builtin_day())
    assert refit["demand"]["coefficients"] == fit.read_fit()["demand"]["coefficients"]


def test_a_part_day_cannot_be_fitted():
    day = builtin_day()
    with pytest.raises(flexlib.InputError, match="24 hours.*100 steps"):
        fit.fit_day(dataclasses.replace(day, demand=day.demand[:100]))
