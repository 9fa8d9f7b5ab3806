import numpy as np
import pytest
from numpy.testing import assert_allclose
from strategies import rescaled

import flexlib
from flexbook.examples.markets import seeded_market
from tools import bench, peers


def results(market, solver):
    standard, outcome = (
        flexlib.dispatch(market, solver=solver),
        flexlib.clear(market, solver=solver),
    )
    return {
        "price": standard.price,
        "demand": standard.demand,
        "generation": standard.generation,
        "interim price": outcome.interim.price,
        "interim generation": outcome.interim.generation,
        "final demand": outcome.demand,
        "flexibility price": outcome.flexibility_price,
        "bills": outcome.loads,
    }


def assert_same(market, solver, atol):
    expected = results(market, solver)
    for name, actual in results(market, None).items():
        assert_allclose(actual, expected[name], atol=atol, rtol=1e-6, err_msg=name)


@pytest.mark.parametrize("solver", ["HIGHS", "CLARABEL"])
@pytest.mark.parametrize("seed", range(30))
@pytest.mark.sweep
def test_linear_markets_full_of_ties(seed, solver):
    assert_same(seeded_market(seed), solver, atol=1e-5)


# In the last four a quadratic unit's first MW ties with a linear unit.
@pytest.mark.parametrize("seed", [*range(30), 91, 180, 235, 374])
@pytest.mark.sweep
def test_quadratic_markets_full_of_ties(seed):
    assert_same(seeded_market(seed, quadratic=True), "CLARABEL", atol=1e-4)


@pytest.mark.parametrize("solver", ["HIGHS", "CLARABEL"])
@pytest.mark.parametrize("power", [1e-6, 1e6])
def test_solvers_at_other_scales(solver, power):
    outcome = flexlib.clear(rescaled(seeded_market(4), power), solver=solver)
    expected = flexlib.clear(seeded_market(4))
    assert_allclose(outcome.interim.price, expected.interim.price)
    assert_allclose(outcome.demand / power, expected.demand, atol=1e-5)


@pytest.mark.parametrize(("loads", "intervals"), [(12, 48), (60, 12)])
def test_benchmark_markets(loads, intervals):
    market = bench.build(bench.bids_for(loads, intervals))
    assert_same(market, "HIGHS", atol=1e-2)  # of bills near $100,000
    outcome = flexlib.clear(market)
    assert_allclose(peers.transcription(market), [outcome.baseline.cost, outcome.interim.cost])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.sweep
def test_pypsa_agrees_on_cost_and_on_unique_prices(seed):
    pytest.importorskip("pypsa")
    day = bench.build(bench.bids_for(8, 48))
    market = day if seed == 0 else rescaled(seeded_market(seed, quadratic=seed > 3), hours=0.25)
    cost, price = peers.pypsa_dispatch(market)
    ours = flexlib.dispatch(market)
    least, greatest = ours.price_range().to_numpy().T
    unique = np.isclose(least, greatest)
    assert cost == pytest.approx(ours.cost, rel=1e-6, abs=1e-6)
    assert unique.any()
    assert_allclose(price[unique], ours.price[unique], atol=1e-4)
    assert ((least - 1e-4 <= price) & (price <= greatest + 1e-4)).all()
