"""The design "rounds": what is proved of it, and what it costs."""

import numpy as np
import pytest

import flexlib
from flexbook.examples.grids import tight_grid
from flexbook.examples.markets import counterexample, seeded_market
from flexbook.surveys.two_settlement_proof import survey, worth_of_room
from flexlib import Generator, InputError, Load, Market
from flexlib.designs import clear_each, rounds
from flexlib.extensions import misreport_gains
from flexlib.scoring.false_bids import scaled_band


@pytest.mark.parametrize(("count", "bill"), [(1, 6), (2, 5), (3, 16 / 3), (4, 5), (16, 5)])
def test_the_bill_in_the_counterexample(count, bill):
    outcome = flexlib.clear(counterexample(1), design=rounds(count))
    assert outcome.loads.at["load", "net_bill"] == pytest.approx(bill)


@pytest.mark.parametrize("seed", range(4))
def test_one_round_is_two_settlement(seed):
    market, grid = tight_grid(seed, lines=True, ramps=True, storage=True)
    one, two = clear_each(market, [rounds(1), "two-settlement"], grid=grid).values()
    assert np.allclose(one.loads["net_bill"], two.loads["net_bill"])
    assert np.allclose(one.generators, two.generators)


@pytest.mark.parametrize("seed", range(15))
def test_nobody_loses_and_the_loads_get_all_but_the_bound(seed):
    market, count = seeded_market(seed, quadratic=seed % 3 == 2), 2 + seed
    outcome = flexlib.clear(market, design=rounds(count))
    assert set(flexlib.verify(outcome)["verdict"]) == {"holds"}
    assert outcome.losers.empty
    assert outcome.gains["generators"] <= worth_of_room(outcome.baseline).sum() / count + 1e-9


def test_generators_get_it_all_where_the_first_round_levels_the_prices():
    gas = Generator("gas", cost=[1, 2], capacity=[2 + 1e-4, 9])
    outcome = flexlib.clear(Market([gas], [Load("load", 2, 1, 3)]), design=rounds(4))
    assert outcome.gains["loads"] == pytest.approx(0)
    assert outcome.gains["generators"] == pytest.approx(outcome.saving)


def test_the_proof_on_grids():
    counts, not_run = survey(5, count=3)
    assert (not_run, counts["loses in"].sum()) == (0, 0)
    assert counts.at["loads", "gains in"] > 0


def test_many_rounds_end_the_gain_from_hiding_in_the_counterexample():
    market = counterexample(1)
    half = {"half": scaled_band(market, "load", 0.5)}
    gains = [misreport_gains(market, half, rounds(n))["gain"].item() for n in (1, 3, 33)]
    assert gains == pytest.approx([1, 1 / 3, 1 / 33])


@pytest.mark.parametrize("count", [0, -1, 2.5, True, "4"])
def test_a_count_that_is_none_is_refused(count):
    with pytest.raises(InputError, match="whole number from 1"):
        rounds(count)
