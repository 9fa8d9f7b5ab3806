"""Markets whose answers were worked out with pencil arithmetic."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import flexlib
from flexbook.examples import markets
from flexlib import Generator, Load, Market

SOLVERS = [None, "HIGHS", "CLARABEL"]


def close(actual, expected):
    assert_allclose(np.asarray(actual, dtype=float), expected, atol=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
def test_three_hours(solver):
    outcome = flexlib.clear(markets.three_hours(), solver=solver)
    close(outcome.baseline.price, [50, 0, 50])
    close(outcome.interim.price, [20, 0, 20])
    close([outcome.baseline.cost, outcome.interim.cost, outcome.surplus], [300, 180, 270])
    close(outcome.flexibility_price, [-30, 60, -30])
    close(outcome.demand["fleet"], [0.875, 4.25, 0.875])
    close(outcome.loads["net_bill"], [-115, 95, 200])
    close(outcome.loads["energy_shifted"], [2.25, 0.75, 0])
    close(outcome.generators["baseline_profit"], [0, 300, 0])
    close(outcome.generators["revenue"], [0, 180, 0])
    close(flexlib.dispatch(markets.three_hours(), solver=solver).price, [20, 20, 20])


def test_table_1_of_three_hours():
    table = flexlib.clear(markets.three_hours()).table()
    expected = {
        "generation_revenue": [600, 180, -70],
        "generation_cost": [300, 180, -40],
        "generation_profit": [300, 0, -100],
        "demand_cost": [600, 450, -25],
        "demand_utility": [-600, -180, 70],
        "flexibility_payment": [0, 270, np.nan],
    }
    assert list(table.index) == list(expected)
    assert list(table.columns) == ["baseline", "flexible", "change_percent"]
    close(table, list(expected.values()))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("alpha", "bill"), [(0, 6), (0.25, 5.5), (0.5, 5), (0.501, 8), (1, 8)])
def test_counterexample(alpha, bill, solver):
    close(flexlib.dispatch(markets.counterexample(alpha), solver=solver).bills, [bill])


def test_price_range_at_the_jump():
    close(flexlib.dispatch(markets.counterexample(0.5)).price_range(), [[1, 2], [2, 2]])


def test_a_possible_move_holds_the_price_above_the_last_unit():
    interim = flexlib.clear(markets.stepped_supply(room=1, step=1)).interim
    close(interim.generation["peak"], 0)
    close(interim.price, [0, 2, 2])


def test_a_tight_cap_keeps_the_lowest_price_and_has_a_dual():
    interim = flexlib.clear(markets.counterexample(1)).interim
    close(interim.price, [1, 2])
    close(interim.duals["cheap_capacity"], [1, 0])


def test_equal_costs_share_by_capacity():
    market = Market([Generator("a", 5, 1), Generator("b", 5, 3)], [Load("load", 2)])
    close(flexlib.dispatch(market).generation, [[0.5, 1.5]])


def test_quadratic_costs_level_the_load():
    result = flexlib.dispatch(markets.strictly_convex())
    close([*result.demand["load"], *result.price, result.cost], [2, 2, 4, 4, 8])


def test_an_idle_interval_takes_the_first_offer_or_the_dearest():
    units = [Generator("a", 3, [0, 1, 0]), Generator("b", 7, [2, 2, 0])]
    result = flexlib.dispatch(Market(units, [Load("load", [1, 0, 0])]))
    close(result.price, [7, 3, 7])
    close(result.price_range(), [[7, 7], [-np.inf, 3], [-np.inf, np.inf]])


def test_an_empty_offer_does_not_price_an_interval_without_capacity():
    units = [Generator("a", 3, [1, 0]), Generator("off", 1000, 0)]
    close(flexlib.dispatch(Market(units, [Load("load", [1, 0])])).price, [3, 3])
    close(flexlib.dispatch(Market(units[1:], [Load("load", [0, 0])])).price, [0, 0])


@pytest.mark.parametrize(
    ("market", "why"),
    [
        (markets.counterexample(0), "no load offers"),
        (markets.strictly_convex(), "no spare output"),
        (Market([Generator("g", 1, 9)], [Load("l", [1, 2], 0, 3)]), "same baseline price"),
        (Market([Generator("g", [1, 2], 9)], [Load("l", 1, [0, 1], [1, 2])]), "no load can both"),
        (Market([Generator("g", 1, 9)], [Load("l", [0, 0])]), "no load offers"),
    ],
)
def test_nothing_shifts_and_the_outcome_says_why(market, why):
    outcome = flexlib.clear(market)
    assert why in outcome.notes[0]
    assert outcome.surplus == 0
    assert not outcome.flexibility_price.any()
    close(outcome.demand, market.baseline)


def test_results_keep_the_time_index_and_its_step():
    index = pd.date_range("2024-01-01", periods=2, freq="15min", tz="UTC")
    load = Load("load", pd.Series([2, 2], index), 1, 3)
    outcome = flexlib.clear(Market([Generator("g", [1, 2], 3)], [load]))
    for result in outcome.demand, outcome.interim.price, outcome.interim.price_range():
        assert result.index.equals(index)
    close([outcome.baseline.cost, *outcome.baseline.price], [6 / 4, 1, 2])


def test_a_huge_idle_offer_and_a_tiny_load_change_nothing():
    base = markets.three_hours()
    units = [*base.generators, Generator("last resort", 1e7, 1e12)]
    outcome = flexlib.clear(Market(units, [*base.loads, Load("bulb", 1e-7, 0, 2e-7)]))
    close(outcome.interim.price, [20, 0, 20])
    assert_allclose(outcome.demand["bulb"].sum(), 3e-7, rtol=1e-9)


@pytest.mark.parametrize("no_limit", [1e6, 1e9, 1e300])
def test_a_huge_upper_bound_means_no_limit(no_limit):
    units = [Generator("sun", 0, [0, 9, 7]), Generator("gas", 20, 9)]
    loads = [Load("big", [3, 1, 1], 0, no_limit), Load("small", [0.01, 0.01, 0.01], 0, 0.03)]
    outcome = flexlib.clear(Market(units, loads))
    assert_allclose(outcome.demand.T, [[0, 2.5, 2.5], [0, 0.015, 0.015]], atol=1e-9)
    assert (flexlib.verify(outcome)["verdict"] == "holds").all()
