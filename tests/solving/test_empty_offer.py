"""An offer with no capacity changes no result, whatever its cost."""

import numpy as np
import pandas as pd
import pytest

from flexbook.examples.changed_market import with_data
from flexbook.examples.grids import tight_grid
from flexbook.examples.markets import seeded_market, three_hours
from flexbook.surveys.false_bids import false_baseline, gains_where_served
from flexlib import Generator, InputError, Market, clear, dispatch
from flexlib.extensions import VALUE_PRICE, Grid, Network, clear_rolling
from flexlib.flexibility_price import RULES
from flexlib.scoring.false_bids import scaled_band

COSTS = (-7, 0.001, 2.5, 1000)
PRICES = (*RULES, VALUE_PRICE)


def with_empty(market, seed):
    empty = Generator("off", COSTS[seed % len(COSTS)], 0, quadratic=seed % 3 == 0)
    return Market([empty, *market.generators], market.loads)


def awkward(seed):
    """Every fifth market ends in an interval with no demand and no capacity."""
    market = seeded_market(seed, quadratic=seed % 7 == 0)
    if seed % 5:
        return market
    dark = np.arange(len(market.index)) == len(market.index) - 1
    keys = ("capacity", "baseline", "lower", "upper")
    return with_data(market, **{key: getattr(market, key) * ~dark[:, None] for key in keys})


def results(outcome):
    frames = [outcome.baseline.price, outcome.interim.price, outcome.flexibility_price]
    frames += [outcome.demand, outcome.loads, outcome.generators.drop("off", errors="ignore")]
    return np.concatenate([np.ravel(frame) for frame in frames]), outcome.notes


def assert_same(run, market, seed):
    """``run`` gives the same outcome, or the same refusal."""

    def attempt(bids):
        try:
            return results(run(bids))
        except InputError as error:
            return np.zeros(0), str(error)

    (without, notes), (beside, same_notes) = attempt(market), attempt(with_empty(market, seed))
    np.testing.assert_allclose(beside, without, rtol=0, atol=1e-6, err_msg=f"seed {seed}")
    assert same_notes == notes, f"seed {seed}"


def test_in_the_core():
    for seed in range(60):
        market = awkward(seed)
        assert_same(lambda bids, s=seed: clear(bids, PRICES[s % len(PRICES)]), market, seed)
        one, other = dispatch(market), dispatch(with_empty(market, seed))
        pd.testing.assert_frame_equal(one.price_range(), other.price_range())
        pd.testing.assert_series_equal(one.price, other.price)


@pytest.mark.parametrize("repair", [False, True])
def test_in_rolling_clearing(repair):
    for seed in range(24):
        market, draw = awkward(seed), np.random.default_rng(seed).integers
        forecast = {name: draw(0, 9, len(market.index)) for name in ("cheap", "backup")}
        assert_same(lambda bids, f=forecast: clear_rolling(bids, f, repair=repair), market, seed)


def test_the_rolling_repair_keeps_its_saving():
    outcome = clear_rolling(with_empty(three_hours(), 0), {}, repair=True)
    assert outcome.baseline.cost - outcome.interim.cost == pytest.approx(70)


@pytest.mark.parametrize("design", ["standard", "mechanism", "incremental"])
def test_in_misreports(design):
    def gains(market):
        bids = {factor: scaled_band(market, "load 0", factor) for factor in (0.5, 2)}
        bids["baseline"] = false_baseline(market, "load 0")
        return gains_where_served(market, bids, design)

    for seed in range(8):
        market = awkward(seed)
        pd.testing.assert_frame_equal(gains(market), gains(with_empty(market, seed)), atol=1e-6)


@pytest.mark.parametrize("design", ["paper", "repaired", "standard", "two-settlement"])
@pytest.mark.sweep
def test_on_a_grid(design):
    options = {"repair": True} if design == "repaired" else {"design": design}
    for seed in range(4):
        market, grid = tight_grid(seed, lines=seed != 1, ramps=seed != 2, storage=seed % 3 == 0)

        def run(bids, grid=grid):
            network = grid.network
            if network and bids.generators[0].name == "off":
                network = Network(network.lines, {**network.bus_of, "off": "B"})
            return Grid(network, grid.ramps or None, grid.storage).clear(bids, **options)

        assert_same(run, market, seed)
