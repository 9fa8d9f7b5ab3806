from dataclasses import replace

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from grid.limit_helpers import (
    assert_agrees_with_pypsa,
    assert_same_outcome,
    close,
    failing,
    on_grid,
    restated,
)

import flexlib
from flexbook.examples.grids import coarsened, ramp_counterexample, ramps_by_capacity, seeded_ramps
from flexbook.examples.markets import seeded_market, three_hours
from flexlib import Generator, InputError, Load, Market
from flexlib.extensions import Grid, clear_with_ramps, dispatch_with_ramps, verify_with_ramps
from flexlib.flexibility_price import RULES
from flexlib.study import build_market, builtin_day, load_scenario

GAS, PEAKER = Generator("gas", 20, 9), Generator("peaker", 50, 9)
PROVED = {"Bids", "Constraints (9)", "Theorem 2.1", "Theorem 3.2", "Price total"}
PROVED |= {"Theorem 4.3 (i)", "Theorem 4.3 (ii)", "Theorem 4.3 (iii)"}


@pytest.fixture(scope="module")
def day():
    return build_market(builtin_day(), load_scenario("stated"))


def test_a_price_can_be_negative():
    result = dispatch_with_ramps(Market([GAS, PEAKER], [Load("homes", [1, 5])]), {"gas": 2})
    close(result.generation, [[1, 0], [3, 2]])
    close(result.price, [-10, 50])
    close(result.cost, 180)
    close(result.duals["ramp_up"], [[0, 0], [30, 0]])
    close(result.duals["ramp_down"], 0)


def test_a_price_can_be_above_every_offer():
    market = Market([Generator("solar", 0, [0, 9]), GAS], [Load("homes", 3)])
    result = dispatch_with_ramps(market, {"gas": 2})
    close(result.generation["gas"], [3, 1])
    close(result.price, [40, 0])


def test_without_a_least_price_loads_pay_least():
    # The optimal prices are (20 − μ, 20 + μ) for any μ from 0 to 30.
    result = dispatch_with_ramps(Market([GAS, PEAKER], [Load("homes", [1, 3])]), {"gas": 2})
    close(result.price_range(), [[-10, 20], [20, 50]])
    close(result.price, [20, 20])


def test_a_price_range_may_have_no_end():
    result = dispatch_with_ramps(Market([GAS], [Load("homes", [1, 3])]), {"gas": 2})
    close(result.price_range(), [[-np.inf, 20], [20, np.inf]])


@pytest.mark.parametrize("minutes", [5, 30, 120])
def test_ramps_are_per_hour_at_any_step_length(minutes):
    index = pd.date_range("2020-07-02", periods=3, freq=f"{minutes}min")
    market = Market([GAS, PEAKER], [Load("homes", pd.Series([1.0, 9, 9], index))])
    result = dispatch_with_ramps(market, {"gas": 1.5})
    gas = 1 + 1.5 * minutes / 60 * np.arange(3)
    close(result.generation["gas"], gas)
    close(result.price, [-40, 50, 50])
    close(result.cost, (50 * 19 - 30 * gas.sum()) * minutes / 60)
    assert result.price.index.equals(index)


def test_a_limit_of_zero_holds_output_level_and_one_interval_has_no_limit():
    level = dispatch_with_ramps(Market([GAS, PEAKER], [Load("homes", [4, 2, 5])]), {"gas": 0})
    close(level.generation["gas"], 2)
    close(dispatch_with_ramps(Market([GAS], [Load("homes", [4])]), {"gas": 0}).price, 20)


def test_duals_meet_the_stationarity_conditions():
    result = dispatch_with_ramps(*seeded_ramps(3))
    duals = {name: values.to_numpy() for name, values in result.duals.items()}
    price, ramp = duals["balance"][:, None], duals["ramp_up"] - duals["ramp_down"]
    assert ramp.any()
    bounds = duals["generation_upper"] - duals["generation_lower"]
    close(result.market.cost - price + bounds + ramp - np.roll(ramp, -1, axis=0), 0)
    close(price + duals["energy"] + duals["demand_upper"] - duals["demand_lower"], 0)


def test_the_counterexample_and_its_repair():
    market, ramps = ramp_counterexample()
    outcome = clear_with_ramps(market, ramps)
    close(outcome.demand["fleet"], [5, 1])
    close([outcome.baseline.price, outcome.interim.price], [[10, 30], [20, 20]])
    close(outcome.loads.loc["fleet", ["baseline_bill", "net_bill"]], [100, 120])
    assert "the surplus is negative (-40 dollars)" in outcome.notes[0]
    lost = {"Lemma B.1", "Lemma B.2", "Definition 4.1", "Price signs", "Theorem 4.3 (iv)"}
    assert failing(verify_with_ramps(outcome)) == lost

    repaired = clear_with_ramps(market, ramps, repair=True)
    close([repaired.interim.cost, repaired.loads["net_bill"]["fleet"]], [80, 80])
    assert not failing(verify_with_ramps(repaired))


def test_a_negative_baseline_price_stops_the_mechanism_and_it_says_so():
    market = Market([GAS, PEAKER], [Load("fleet", [1, 5], lower=0, upper=5)])
    outcome = clear_with_ramps(market, {"gas": 2})
    close(outcome.demand["fleet"], [1, 5])
    assert outcome.notes[0].startswith("Nothing shifts")
    assert not failing(verify_with_ramps(outcome))


def test_an_objective_of_ones_own_cannot_share_out_a_negative_surplus():
    with pytest.raises(InputError, match="surplus is negative.*repair=True"):
        clear_with_ramps(*ramp_counterexample(), cp.sum_squares)
    close(clear_with_ramps(*ramp_counterexample(), cp.sum_squares, repair=True).surplus, 0)


def test_a_design_that_misses_the_surplus_is_reported(day):
    hourly = coarsened(day, 1)
    outcome = clear_with_ramps(hourly, ramps_by_capacity(hourly, 0.25), "budget-balance")
    assert "This flexibility price" in outcome.notes[-1]
    assert failing(verify_with_ramps(outcome)) & {"Price total", "Price signs"}


def test_the_checks_notice_a_broken_limit_and_a_wrong_price():
    outcome = clear_with_ramps(three_hours(), {"gas": 4})
    tighter = on_grid(outcome.interim, Grid(ramps=outcome.interim.ramps / 8))
    assert "Bids" in failing(verify_with_ramps(replace(outcome, interim=tighter)))
    dearer = replace(outcome.interim, price=outcome.interim.price + 40)
    assert "Theorem 4.3 (iii)" in failing(verify_with_ramps(replace(outcome, interim=dearer)))


@pytest.mark.parametrize("seed", range(8))
def test_what_is_proved_holds_and_the_repair_restores_the_rest(seed):
    market, ramps = seeded_ramps(seed, quadratic=seed % 2 == 1)
    checks = verify_with_ramps(clear_with_ramps(market, ramps, repair=True))
    assert failing(checks) <= {"Lemma B.1", "Lemma B.2"}


def test_the_day_fails_and_is_repaired(day):
    hourly = coarsened(day, 1)
    ramps = ramps_by_capacity(hourly, 0.05)
    plain, repaired = (clear_with_ramps(hourly, ramps, repair=r) for r in (False, True))
    assert plain.surplus < 0 <= repaired.surplus
    assert plain.interim.cost < repaired.interim.cost < plain.baseline.cost
    assert not failing(verify_with_ramps(plain)) & PROVED
    assert failing(verify_with_ramps(repaired)) <= {"Lemma B.1", "Lemma B.2"}


@pytest.mark.sweep
def test_cost_and_unique_prices_agree_with_pypsa(day):
    cases = [(restated(m, hours=0.5), ramps) for m, ramps in map(seeded_ramps, (0, 3, 4))]
    cases.append((coarsened(day, 0.5), ramps_by_capacity(day, 0.2)))
    unique = 0
    for market, ramps in cases:
        result = dispatch_with_ramps(market, ramps)
        assert result.cost > flexlib.dispatch(market).cost + 1e-3
        unique += assert_agrees_with_pypsa(result)
    assert unique > 48


@pytest.mark.parametrize("seed", range(10))
def test_limits_that_never_bind_give_the_cores_answer(seed):
    market, design = seeded_market(seed, quadratic=seed % 2 == 1), list(RULES)[seed % 5]
    ramps = {unit.name: 99 for unit in market.generators}
    assert_same_outcome(clear_with_ramps(market, ramps, design), flexlib.clear(market, design))
    ours, core = dispatch_with_ramps(market, {}), flexlib.dispatch(market)
    close(ours.demand, core.demand)
    close(ours.price, core.price)


def test_that_is_so_on_the_whole_five_minute_day(day):
    ours, core = clear_with_ramps(day, {"natural gas": 1e6}), flexlib.clear(day)
    close(ours.interim.price, core.interim.price)
    close(ours.loads, core.loads, 1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_order_of_bids_and_scale_change_nothing(seed):
    market, ramps = seeded_ramps(seed, quadratic=seed > 3)
    power, price = [(1e4, 1e-3), (1e-3, 370)][seed % 2]
    scaled = {name: rate * power for name, rate in ramps.items()}
    other = clear_with_ramps(restated(market, power, price), scaled)
    assert_same_outcome(other, clear_with_ramps(market, ramps), power, price)


@pytest.mark.parametrize("run", [dispatch_with_ramps, clear_with_ramps])
@pytest.mark.parametrize(
    ("ramps", "message"),
    [
        ({"coal": 1}, "no generator is named 'coal'.*'gas'"),
        ({"homes": 1}, "no generator is named 'homes'"),
        ({"gas": -1}, "generator 'gas'.*zero or more, not -1"),
        ({"gas": float("nan")}, "generator 'gas'.*not nan"),
        ({"gas": "2"}, "generator 'gas'.*one number"),
        ({"gas": [1, 2]}, "generator 'gas'.*one number"),
        ({"gas": True}, "generator 'gas'.*not True"),
        (2, "must map generators' names"),
        ({"gas": 2}, "ramp limits of 'gas'.* 3 MWh.* 3 MW in interval night"),
    ],
)
def test_bad_ramps_are_named(run, ramps, message):
    market = Market([GAS], [Load("homes", [1, 1, 6])], index=["noon", "dusk", "night"])
    with pytest.raises(InputError, match=message):
        run(market, ramps)


def test_too_little_capacity_is_not_blamed_on_ramps():
    with pytest.raises(InputError, match="too little capacity in interval 1"):
        dispatch_with_ramps(Market([GAS], [Load("homes", [9, 10])]), {"gas": 2})


def test_verify_takes_only_its_own_outcomes():
    with pytest.raises(InputError, match="clear_with_ramps"):
        verify_with_ramps(flexlib.clear(three_hours()))
