import pytest
from numpy.testing import assert_allclose

import flexlib
from flexbook.examples.markets import seeded_market
from flexbook.surveys.near_ties import clear_with_tolerance, near_tie, split_cheapest, survey
from flexlib import Generator, Load, Market
from flexlib.study import build_market, builtin_day, load_scenario

KEPT = ["Bids", "Theorem 2.1", "Price total", *(f"Theorem 4.3 ({n})" for n in ("i", "ii", "iii"))]


def two_farms(second):
    farms = [Generator("first", 0, [8, 0]), Generator("second", 0.01, [second, 0])]
    plants = [Generator("hydro", 10, 2), Generator("gas", 20, 9)]
    return Market(farms + plants, [Load("homes", 4), Load("fleet", 4, lower=1, upper=7)])


def test_a_near_tie_takes_the_case_studys_saving():
    found = near_tie(build_market(builtin_day(), load_scenario()))
    assert (found.tied_intervals, found.intervals) == (111, 8)
    assert found.saving == pytest.approx(0.00008, abs=5e-6)
    others = [found.tied_saving, found.standard_saving, found.mended_saving]
    assert others == pytest.approx([0.186, 0.197, 0.185], abs=5e-4)


def test_the_tolerance_by_hand():
    assert clear_with_tolerance(two_farms(2), 0.009).demand["fleet"].tolist() == [4, 4]
    outcome = clear_with_tolerance(two_farms(2), 0.01)
    assert_allclose(outcome.demand["fleet"], [6, 2])
    assert outcome.surplus == pytest.approx(-0.10)
    assert_allclose(outcome.loads["net_bill"], [80, 40.10])


def test_a_cent_can_make_a_load_lose():
    outcome = clear_with_tolerance(two_farms(0.001), 0.01)
    assert outcome.loads.at["fleet", "net_bill"] == pytest.approx(80 - 0.02 + 0.08001)


@pytest.mark.parametrize("seed", range(8))
def test_no_tolerance_is_the_mechanism_and_no_step_is_no_split(seed):
    market = seeded_market(seed, quadratic=seed % 2)
    outcome = clear_with_tolerance(split_cheapest(market, 3, step=0), 0)
    assert_allclose(outcome.loads, flexlib.clear(market).loads, atol=1e-3)


@pytest.mark.parametrize("tolerance", [0.01, 1.5])
def test_what_a_tolerance_keeps_and_how_much_it_can_cost(tolerance):
    negative = 0
    for seed in range(25):
        outcome = clear_with_tolerance(split_cheapest(seeded_market(seed)), tolerance)
        assert set(flexlib.verify(outcome).loc[KEPT, "verdict"]) == {"holds"}
        rise = outcome.interim.price - outcome.baseline.price
        assert (rise <= tolerance * outcome.cheap + 1e-9).all()
        bound = tolerance * outcome.demand[outcome.cheap].to_numpy().sum()
        assert outcome.loads.eval("net_bill - baseline_bill").max() <= bound + 1e-9
        negative += outcome.surplus < -1e-9
    assert negative


def test_the_search_counts_what_it_cannot_run():
    short = Market([Generator("gas", 1, 1)], [Load("homes", [2, 2])])
    rows = survey([short, two_farms(2), two_farms(0.001)], 0.01)
    assert rows["ran"].tolist() == rows["bites"].tolist() == [False, True, True]
    assert rows["Theorem 4.3 (iv)"].tolist() == [False, False, True]


def test_bad_values_are_refused_by_name():
    for name, value in [("parts", 0), ("parts", 2.5), ("step", -1), ("step", float("nan"))]:
        with pytest.raises(flexlib.InputError, match=name):
            split_cheapest(two_farms(2), **{name: value})
    with pytest.raises(flexlib.InputError, match="tolerance"):
        clear_with_tolerance(two_farms(2), -1)
