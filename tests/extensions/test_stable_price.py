from itertools import permutations

import numpy as np
import pytest

from flexbook.examples.changed_market import with_data
from flexbook.examples.grids import coarsened
from flexbook.examples.markets import counterexample, seeded_market, three_hours
from flexbook.surveys.price_scores import TAPERED_PRICE, has_surplus, score_prices, shapley_values
from flexlib import Generator, InputError, Load, Market, clear, verify
from flexlib.extensions.stable_price import VALUE_PRICE

BOTH = pytest.mark.parametrize("rule", [VALUE_PRICE, TAPERED_PRICE], ids=["value", "tapered"])


def two_prices(small=1.0, second=30):
    """One load leaves an hour at $50, where the price steps to 40; another leaves a cheaper one."""
    units = [
        Generator("solar", 0, [0, 9, 0]),
        Generator("gas", [40, 40, second], [3, 3, 9]),
        Generator("peaker", 50, 9),
    ]
    early = Load("early", 2, lower=[1, 2, 2], upper=[2, 3, 2])
    return Market(units, [early, Load("late", 2, lower=[2, 2, 2 - small], upper=[2, 3, 2])])


@pytest.fixture(scope="module")
def paying_markets():
    markets = (seeded_market(seed, quadratic=seed % 3 == 0) for seed in range(200))
    paying = [market for market in markets if has_surplus(clear(market))]
    assert len(paying) > 40
    return paying


def test_the_value_price_by_hand():
    # S = 10 × 3, the loads save 50 and 30, so θ = 3/8; the pivot is 80/4.
    outcome = clear(two_prices(), VALUE_PRICE)
    assert outcome.flexibility_price.tolist() == pytest.approx([-11.25, 7.5, -3.75])
    assert outcome.loads["flexibility_payment"].tolist() == pytest.approx([18.75, 11.25])


def test_the_pivot_stops_at_the_cheapest_interval_that_demand_leaves():
    outcome = clear(two_prices(second=10), VALUE_PRICE)
    assert outcome.flexibility_price.tolist() == pytest.approx([-20, 5, 0])


@BOTH
@pytest.mark.sweep
def test_the_three_required_properties_and_theorem_4_3(rule, paying_markets):
    for market in paying_markets:
        outcome = clear(market, rule)
        kappa, shift = outcome.flexibility_price, outcome.demand - market.baseline
        total = shift.sum(axis=1).round(7)
        assert outcome.loads["flexibility_payment"].tolist() == pytest.approx(
            (kappa @ shift).tolist()
        )
        assert (kappa[total >= 0] >= 0).all()
        assert (kappa[total <= 0] <= 0).all()
        assert kappa @ total == pytest.approx(outcome.surplus)
        assert set(verify(outcome)["verdict"]) == {"holds"}
        assert not any("no cheaper" in note for note in outcome.notes)


def test_each_load_is_paid_the_same_multiple_of_its_energy_saving(paying_markets):
    for market in paying_markets:
        outcome = clear(market, VALUE_PRICE)
        saving = outcome.loads["baseline_bill"] - outcome.loads["energy_bill"]
        expected = saving * outcome.surplus / saving.sum()
        assert outcome.loads["flexibility_payment"].tolist() == pytest.approx(
            expected.tolist(), abs=1e-6
        )


def test_only_the_tapered_price_is_continuous_where_a_shift_vanishes():
    def jump(rule):
        none, tiny = (clear(two_prices(small), rule).flexibility_price for small in (0, 1e-5))
        return (tiny - none).abs().max()

    assert jump(VALUE_PRICE) == pytest.approx(3, abs=1e-3)
    assert jump(TAPERED_PRICE) < 1e-3


@BOTH
def test_the_price_does_not_depend_on_the_length_of_an_interval(rule):
    market = two_prices()
    quarters = Market(market.generators, market.loads, interval_hours=0.25)
    prices = [clear(m, rule).flexibility_price.tolist() for m in (market, quarters)]
    assert prices[0] == pytest.approx(prices[1])


def test_shapley_values_by_hand():
    # Alone, the fleet brings S = 270 and saves 120; the plant 0 and 50; both 270 and 120.
    market = three_hours()
    worth = {}
    for names in (["fleet"], ["plant"], ["fleet", "plant"]):
        loads = [x if x.name in names else Load(x.name, x.baseline) for x in market.loads]
        outcome = clear(Market(market.generators, loads))
        worth["+".join(names)] = outcome.surplus, outcome.baseline.cost - outcome.interim.cost
    assert worth == {
        "fleet": pytest.approx((270, 120)),
        "plant": pytest.approx((0, 50)),
        "fleet+plant": pytest.approx((270, 120)),
    }
    expected = [[(270 + 270) / 2, (120 + 70) / 2], [0, (50 + 0) / 2], [0, 0]]
    assert shapley_values(market).to_numpy() == pytest.approx(np.array(expected))


def test_shapley_values_are_the_mean_over_all_orders_and_add_up(paying_markets):
    def worth(market, inside):
        loads = [x if j in inside else Load(x.name, x.baseline) for j, x in enumerate(market.loads)]
        outcome = clear(Market(market.generators, loads))
        return np.array([outcome.surplus, outcome.baseline.cost - outcome.interim.cost])

    for market in [market for market in paying_markets if len(market.loads) == 3][:6]:
        mean = np.zeros((3, 2))
        for order in permutations(range(3)):
            mean[list(order)] += np.diff([worth(market, order[:k]) for k in range(4)], axis=0) / 6
        values = shapley_values(market).to_numpy()
        assert values == pytest.approx(mean, abs=1e-6)
        assert values.sum(axis=0) == pytest.approx(worth(market, range(3)))


def test_scores_by_hand():
    scores = score_prices(three_hours(), noise=0, draws=2)
    assert scores.filter(like="change").to_numpy() == pytest.approx(0)
    assert scores.loc["l2", ["magnitude", "upward_share"]].tolist() == pytest.approx([4 / 3, 2 / 3])
    assert scores.loc["budget-balance", "upward_share"] == pytest.approx(0)
    # The plant is paid a quarter of S; its Shapley shares are 0 and 25/120.
    distances = scores.loc["value", ["shapley_surplus", "shapley_cost"]]
    assert distances.tolist() == pytest.approx([1 / 4, 1 / 4 - 25 / 120])


def test_a_jump_of_the_surplus_is_not_blamed_on_the_rule():
    units = [Generator("sun", 0, [0, 9]), Generator("gas", 20, 1), Generator("peak", 50, 9)]
    on_the_step = Market(units, [Load("fleet", baseline=2, lower=1, upper=4)])
    scores = score_prices(on_the_step, noise=1e-4, draws=10).loc["value"]
    assert 0 < scores["draws"] < 10
    assert scores["price_change"] == pytest.approx(1 - scores["draws"] / 10, abs=1e-2)
    assert scores["rule_change"] < 1e-3


def crowd(count):
    units = [Generator("sun", 0, [0, 99]), Generator("gas", 20, count), Generator("peak", 50, 99)]
    return Market(units, [Load(f"load {j}", 2, lower=0.5, upper=4) for j in range(count)])


def test_too_many_loads_for_shapley_values_leave_the_other_scores():
    scores = score_prices(crowd(13), {"value": VALUE_PRICE}, draws=1).loc["value"]
    assert scores.index[scores.isna()].tolist() == ["shapley_surplus", "shapley_cost"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: shapley_values(crowd(13)), "13 shifting loads"),
        (lambda: score_prices(counterexample(0)), "no surplus"),
        (lambda: score_prices(three_hours(), noise=-1), "noise must be a number"),
        (lambda: score_prices(three_hours(), draws=1.5), "draws must be a whole number"),
        (lambda: score_prices(three_hours(), seed=-1), "seed must be a whole number"),
        (lambda: score_prices(three_hours(), ["l2"]), "designs must map"),
        (lambda: score_prices(three_hours(), {"mine": "l3"}, draws=0), "not 'l3'"),
        (lambda: coarsened(three_hours(), 2), "do not group into 2 h"),
        (lambda: coarsened(three_hours(), np.nan), "hours must be a number"),
        (lambda: with_data(three_hours(), capcity=np.ones((3, 3))), "no 'capcity'"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
