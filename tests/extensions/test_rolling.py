import numpy as np
import pandas as pd
import pytest

from flexbook.examples.counterexamples import forecast_counterexample
from flexbook.examples.markets import seeded_market, three_hours
from flexbook.surveys.forecasts import make_whole, noisy_forecast
from flexbook.surveys.price_scores import TAPERED_PRICE
from flexlib import Generator, InputError, Load, Market, clear, verify
from flexlib.extensions.rolling import clear_rolling
from flexlib.extensions.stable_price import VALUE_PRICE
from flexlib.flexibility_price import RULES

DESIGNS = [*RULES, VALUE_PRICE, TAPERED_PRICE]


def failures(outcome):
    checks = verify(outcome)
    return set(checks.index[checks["verdict"] == "FAILS"])


def wrong_forecasts(count):
    """Each run forecasts the cheap unit afresh, with no regard to the truth."""
    for seed in range(count):
        market = seeded_market(seed, quadratic=seed % 3 == 0)
        length = len(market.index)
        yield market, {"cheap": np.random.default_rng([seed, 5]).integers(0, 12, (length, length))}


def test_a_load_that_waits_for_sun_in_vain_loses():
    outcome = clear_rolling(*forecast_counterexample())
    assert outcome.interim.price.tolist() == [20, 50]
    assert outcome.loads.loc["fleet", ["baseline_bill", "net_bill"]].tolist() == pytest.approx(
        [80, 170]
    )
    assert (outcome.baseline.cost, outcome.interim.cost) == pytest.approx((80, 110))
    assert "Theorem 4.3 (iv)" in failures(outcome)
    assert not failures(outcome) & {"Bids", "Theorem 4.3 (i)", "Theorem 4.3 (ii)"}


def test_making_whole_moves_the_loss_to_the_operator():
    outcome = make_whole(clear_rolling(*forecast_counterexample()))
    assert [outcome.loads["net_bill"]["fleet"], outcome.balance] == pytest.approx([80, -90])
    assert "Theorem 4.3 (iv)" not in failures(outcome)
    assert "Theorem 4.3 (ii)" in failures(outcome)
    assert make_whole(outcome).loads.to_numpy() == pytest.approx(outcome.loads.to_numpy())


def test_the_repair_brings_energy_forward_and_puts_none_off():
    outcome = clear_rolling(three_hours(), {}, repair=True)
    assert outcome.demand.sum(axis=1).tolist() == pytest.approx([6, 8, 4])
    assert not failures(outcome)
    waited = clear_rolling(*forecast_counterexample(), repair=True)
    assert waited.demand["fleet"].tolist() == pytest.approx([2, 2])
    assert "No run shifts" in waited.notes[0]


def test_perfect_forecasts_lose_nothing():
    saved = 0
    for seed in range(50):
        market = seeded_market(seed, quadratic=seed % 3 == 0)
        once, rolled = clear(market), clear_rolling(market, {})
        assert rolled.demand.to_numpy() == pytest.approx(once.demand.to_numpy(), abs=1e-6)
        assert rolled.interim.cost == pytest.approx(once.interim.cost)
        generated = once.demand.sum(axis=1) > 1e-9
        assert (rolled.interim.price - once.interim.price)[generated].le(1e-6).all()
        assert rolled.surplus >= once.surplus - 1e-6
        assert not failures(rolled)
        saved += once.baseline.cost - once.interim.cost > 1e-6
    assert saved > 15


def test_with_perfect_forecasts_a_price_can_be_higher_where_nothing_is_generated():
    market = Market([Generator("gas", [10, 30], 9)], [Load("fleet", 1, lower=0, upper=3)])
    once, rolled = clear(market), clear_rolling(market, {})
    assert rolled.demand["fleet"].tolist() == pytest.approx([2, 0])
    assert (once.interim.price.tolist(), rolled.interim.price.tolist()) == ([10, 10], [10, 30])
    assert rolled.loads.to_numpy() == pytest.approx(once.loads.to_numpy())


def test_each_load_gets_its_energy_exactly_once_whatever_the_forecast():
    cleared, losing, refusals = 0, 0, []
    for market, forecast in wrong_forecasts(70):
        try:
            outcome = clear_rolling(market, forecast)
        except InputError as error:
            refusals.append(str(error))
            continue
        assert outcome.demand.sum().to_numpy() == pytest.approx(market.baseline.sum(axis=0))
        failed = failures(outcome)
        assert not failed & {"Bids", "Theorem 4.3 (i)", "Theorem 4.3 (ii)"}
        cleared, losing = cleared + 1, losing + ("Theorem 4.3 (iv)" in failed)
    assert cleared > 50
    assert losing > 3
    assert all("put off more than can be served" in refusal for refusal in refusals)


def test_the_repair_keeps_every_guarantee_whatever_the_forecast_and_the_price():
    saved = 0
    for case, (market, forecast) in enumerate(wrong_forecasts(70)):
        outcome = clear_rolling(market, forecast, DESIGNS[case % len(DESIGNS)], repair=True)
        # Energy brought forward is not taken again, even if that interval turns out cheap.
        assert failures(outcome) <= {"Constraints (9)"}
        assert (outcome.demand - market.baseline).cumsum().min(axis=None) > -1e-6
        saved += outcome.baseline.cost - outcome.interim.cost > 1e-6
    assert saved > 5


def test_a_run_cannot_see_the_future():
    market = three_hours()
    dark = Market([Generator("solar", 0, 0), *market.generators[1:]], market.loads)
    first = [clear_rolling(m, {"solar": [0, 9, 0]}).demand.iloc[0].tolist() for m in (market, dark)]
    assert first[0] == pytest.approx(first[1])
    assert sum(first[0]) == pytest.approx(4.5)


def test_a_shortage_that_is_only_forecast_does_not_stop_the_day():
    outcome = clear_rolling(three_hours(), {"gas": 0, "peaker": 0})
    assert outcome.demand.sum().tolist() == pytest.approx([6, 6, 6])
    assert outcome.generators.index.tolist() == ["solar", "gas", "peaker"]


def test_energy_that_is_owed_may_wait_for_an_interval_that_is_forecast_to_be_full():
    units = [Generator("sun", 0, 0), Generator("gas", 20, [2, 2, 3])]
    market = Market(units, [Load("fleet", 2, lower=[1, 2, 2], upper=[2, 3, 3])])
    outcome = clear_rolling(market, {"sun": [0, 3, 0], "gas": 2})
    assert outcome.demand["fleet"].tolist() == pytest.approx([1, 2, 3])


def test_energy_that_is_owed_is_taken_early_once_a_shortage_is_in_sight():
    units = [Generator("sun", 0, 0), Generator("gas", [30, 20, 10], [2, 3, 2])]
    market = Market(units, [Load("fleet", 2, lower=[1, 2, 2], upper=[2, 3, 3])])
    sun = [[0, 0, 3], [0, 0, 0], [0, 0, 0]]
    assert clear_rolling(market, {"sun": sun}).demand["fleet"].tolist() == pytest.approx([1, 3, 2])


def test_nobody_is_paid_the_price_of_the_reserve():
    units = [Generator("sun", 0, 0), Generator("gas", 20, [2, 2, 3, 9])]
    market = Market(units, [Load("fleet", 2, lower=[0, 2, 2, 2], upper=[2, 4, 4, 4])])
    outcome = clear_rolling(market, {"sun": [0, 4, 0, 0], "gas": [2, 2, 3, 2]})
    assert outcome.demand["fleet"].tolist() == pytest.approx([0, 2, 3, 3])
    assert outcome.interim.price[1:].tolist() == pytest.approx([20] * 3)


def test_the_repair_reckons_with_a_forecast_offer_that_may_yet_come():
    units = [Generator("wind", -7, [0, 3]), Generator("gas", [0, 20], 9)]
    market = Market(units, [Load("fleet", 2, lower=1, upper=3)])
    outcome = clear_rolling(market, {"wind": 0}, repair=True)
    assert outcome.demand["fleet"].tolist() == pytest.approx([2, 2])


def test_energy_that_was_put_off_and_cannot_be_served_is_an_error():
    units = [Generator("sun", 0, 0), Generator("gas", 20, 1)]
    tight, forecast = Market(units, [Load("fleet", [1, 1], 0, 2)]), {"sun": [0, 2]}
    assert not failures(clear(tight))
    with pytest.raises(InputError, match="put off more than can be served.*interval 1.*1 MW"):
        clear_rolling(tight, forecast)
    assert not failures(clear_rolling(tight, forecast, repair=True))


@pytest.mark.parametrize("rule", [VALUE_PRICE, TAPERED_PRICE])
def test_the_value_price_says_when_it_falls_back(rule):
    outcome = clear_rolling(*forecast_counterexample(), rule)
    assert outcome.flexibility_price.tolist() == pytest.approx([45, -45])
    assert "no cheaper" in outcome.notes[0]


def test_noisy_forecasts_are_seeded_and_err_as_stated():
    market = Market([Generator("wind", 0, 10)], [Load("homes", [1] * 17)], interval_hours=0.25)
    tables = np.array([noisy_forecast(market, "wind", 0.05, seed)["wind"] for seed in range(500)])
    assert (tables[3] == noisy_forecast(market, "wind", 0.05, 3)["wind"]).all()
    assert tables[:, 0, [0, 4, 16]].std(axis=0) == pytest.approx([0, 0.5, 1], rel=0.1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda m: clear_rolling(m, [0, 3]), "forecast must map"),
        (lambda m: clear_rolling(m, {"sun": 3}), "no generator 'sun', only 'solar'"),
        (lambda m: clear_rolling(m, {"solar": [1, 2, 3]}), r"shape \(3,\), but there are 2"),
        (lambda m: clear_rolling(m, {"solar": [0, -3]}), "'solar' is -3 MW in interval 1"),
        (lambda m: clear_rolling(m, {"solar": [0, np.nan]}), "is nan MW in interval 1"),
        (lambda m: clear_rolling(m, {"solar": "bright"}), "must be numbers"),
        (lambda m: clear_rolling(m, {"solar": pd.Series([0, 3], [1, 2])}), "time indexes"),
        (lambda m: clear_rolling(m, {"solar": 3}, lambda k: k[0]), r"negative \(-90\)"),
        (lambda m: clear_rolling(m, {"solar": 3}, "surplus"), "undefined, since demand rose"),
        (lambda m: noisy_forecast(m, "solar", -0.1), "error must be a number of at least 0"),
        (lambda m: noisy_forecast(m, "solar", 0.1, 0.5), "seed must be a whole number"),
        (make_whole, "takes an outcome, not a Market"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call(forecast_counterexample()[0])
