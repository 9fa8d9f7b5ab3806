"""The theorems, the least price and the invariances, on generated markets."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from strategies import markets, rescaled

import flexlib
from flexbook.surveys.proofs import STEPS, survey
from flexlib import Generator, Load, Market
from flexlib.flexibility_price import RULES


def close(actual, expected):
    assert_allclose(actual, expected, atol=1e-6, rtol=1e-7)


def prices(market):
    outcome = flexlib.clear(market)
    standard = flexlib.dispatch(market)
    return np.array(
        [outcome.baseline.price, outcome.interim.price, outcome.flexibility_price, standard.price]
    )


@given(markets(), st.sampled_from(list(RULES)))
def test_every_guarantee_and_proof_step_holds(market, design):
    outcome = flexlib.clear(market, design)
    assert set(flexlib.verify(outcome)["verdict"]) == {"holds"}
    assert survey([outcome])["fails in"].tolist() == [0] * len(STEPS)


@given(markets())
def test_price_range_is_the_slope_of_the_optimal_cost_on_either_side(market):
    result, step = flexlib.dispatch(market), 1e-4
    for t, (least, greatest) in enumerate(result.price_range().to_numpy()):
        bump = step * (np.arange(len(market.index)) == t)
        more = Market(market.generators, [*market.loads, Load("bump", bump)])
        assert (flexlib.dispatch(more).cost - result.cost) / step == pytest.approx(
            greatest, abs=1e-3
        )
        if np.isfinite(least):
            # A unit that always runs first stands in for less demand; its cost is taken out again.
            less = Market([*market.generators, Generator("gift", -100, bump)], market.loads)
            saved = result.cost - (flexlib.dispatch(less).cost + 100 * step)
            assert saved / step == pytest.approx(least, abs=1e-3)
            assert result.price[t] == least


@given(markets(), st.randoms(use_true_random=False))
@pytest.mark.sweep
def test_order_of_bids_is_irrelevant(market, random):
    units, loads = list(market.generators), list(market.loads)
    random.shuffle(units)
    random.shuffle(loads)
    shuffled = Market(units, loads)
    close(prices(shuffled), prices(market))
    first, second = flexlib.clear(market), flexlib.clear(shuffled)
    close(second.demand[first.demand.columns], first.demand)
    close(second.interim.generation[first.generators.index], first.interim.generation)
    close(second.loads.loc[first.loads.index], first.loads)
    close(flexlib.dispatch(shuffled).demand[first.demand.columns], flexlib.dispatch(market).demand)


@given(markets(), st.sampled_from([0.5, 0.125, 0.001]))
def test_a_load_split_in_two_pays_the_same(market, share):
    whole, *others = market.loads
    parts = [
        Load(name, part * whole.baseline, part * whole.lower, part * whole.upper)
        for name, part in (("a", share), ("b", 1 - share))
    ]
    split = flexlib.clear(Market(market.generators, [*parts, *others])).loads
    close(split.loc[["a", "b"]].sum(), flexlib.clear(market).loads.loc[whole.name])


@given(markets(), st.sampled_from([1e-6, 1e-3, 1e3, 1e6]), st.sampled_from([1e-3, 1, 1e3]))
@pytest.mark.sweep
def test_units_of_power_and_money_are_irrelevant(market, power, price):
    scaled = rescaled(market, power, price)
    close(prices(scaled) / price, prices(market))
    close(flexlib.clear(scaled).demand / power, flexlib.clear(market).demand)


@given(markets(), st.sampled_from([1 / 12, 0.5, 24]))
@pytest.mark.sweep
def test_interval_length_scales_money_and_leaves_prices(market, hours):
    scaled = rescaled(market, hours=hours)
    close(prices(scaled), prices(market))
    close(flexlib.clear(scaled).loads / hours, flexlib.clear(market).loads)
