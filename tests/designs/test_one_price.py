"""The designs "one-price" and "step-cap", and the most that any like them can keep."""

from itertools import product

import numpy as np
import pytest

import flexlib
from flexbook.examples.grids import tight_grid
from flexbook.examples.markets import counterexample, seeded_market, two_dear_intervals
from flexbook.surveys.one_price_limit import most_with_one_price
from flexlib import Generator, InputError, Load, Market
from flexlib.designs import Operator, clear_each
from flexlib.designs.settling import fall_in_bills


def test_the_shift_is_cut_to_the_last_tenth_that_leaves_the_price():
    market = counterexample(0.9)
    outcome = flexlib.clear(market, design="one-price")
    assert outcome.demand["load"].tolist() == pytest.approx([3, 1])
    assert outcome.loads.at["load", "net_bill"] == pytest.approx(5)


def test_a_shift_that_would_raise_the_total_bill_is_cut():
    units = [Generator("sun", 0, [4.75, 0]), Generator("hydro", 5, [9, 0]), Generator("gas", 6, 9)]
    market = Market(units, [Load("load", [4, 1], lower=[4, 0], upper=[5, 1])])
    one_bus = flexlib.clear(market, design="one-price")
    with_ramps = flexlib.clear(
        market, design="one-price", grid=flexlib.extensions.Grid(ramps={"gas": 9})
    )
    # Tenths reach 0.7 of the 0.75 MWh of spare sun. The step cap, on one bus, reaches all of it.
    assert [with_ramps.saving, one_bus.saving] == pytest.approx([0.7 * 6, 0.75 * 6])


def test_the_step_cap_takes_a_shift_that_constraints_9_forbid():
    savings = flexlib.compare(two_dear_intervals(), ["paper", "step-cap"])["saving"]
    assert savings.tolist() == pytest.approx([0, 1])


@pytest.mark.parametrize("seed", range(25))
def test_each_saves_no_less_than_the_last_and_keeps_its_promises(seed):
    market = seeded_market(seed)
    table = flexlib.compare(market, ["paper", "step-cap", "one-price"])
    most = most_with_one_price(market)
    savings = [*table["saving"], most["bound"], most["on_offer"]]
    assert (np.diff(savings) >= -1e-6).all()
    assert set(table["broken_promises"]) == {""}


@pytest.mark.parametrize("seed", range(10))
def test_one_price_keeps_its_promises_on_a_grid(seed):
    market, grid = tight_grid(seed, lines=True, ramps=True, storage=True)
    (outcome,) = clear_each(market, ["one-price"], grid=grid).values()
    assert set(flexlib.verify(outcome)["verdict"]) == {"holds"}
    assert outcome.balance == pytest.approx(outcome.interim.rent)


def test_the_limit_is_the_best_of_all_dispatches():
    units = [
        Generator("sun", 0, [5, 0, 0]),
        Generator("coal", 1, [0, 5, 0]),
        Generator("hydro", 5, [9, 9, 0]),
        Generator("gas", 6, 9),
    ]
    market = Market(units, [Load("load", [4, 4, 4], lower=0, upper=8)])
    operator, allowed = Operator(market), []
    for first, second in product(np.arange(4, 8.5, 0.5), repeat=2):
        if first + second <= 12:
            served = operator.serve([[first], [second], [12 - first - second]])
            if fall_in_bills(operator.baseline, served) >= 0:
                allowed.append(operator.baseline.cost - served.cost)
    most = most_with_one_price(market)
    assert [most["found"], most["bound"]] == pytest.approx([max(allowed)] * 2, abs=1e-3)
    assert 0 < most["found"] < most["on_offer"]


def test_the_limit_needs_stepped_offers():
    with pytest.raises(InputError, match="stepped offers"):
        most_with_one_price(seeded_market(0, quadratic=True))
