from functools import partial

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import flexlib
from flexbook.examples.markets import seeded_market, three_hours
from flexlib import Generator, Load, Market


@pytest.mark.parametrize(
    ("design", "expected"),
    [
        ("l2", [-30, 60, -30]),
        ("l1", [0, 90, 0]),
        ("linf", [-45, 45, -45]),
        ("budget-balance", [-90, 0, -90]),
        ("surplus", [-45, 45, -45]),
        (cp.sum_squares, [-30, 60, -30]),
        (lambda kappa: cp.sum_squares(kappa - np.array([-180, 0, 0])), [-180, 0, 0]),
    ],
)
def test_three_hours(design, expected):
    assert_allclose(flexlib.clear(three_hours(), design).flexibility_price, expected, atol=1e-3)


@pytest.mark.parametrize(("design", "order"), [("l1", 1), ("l2", 2), ("linf", np.inf)])
def test_closed_forms_reach_the_least_norm(design, order):
    paying = [m for m in map(seeded_market, range(30)) if flexlib.clear(m).surplus > 0]
    assert len(paying) >= 5
    for market in paying:
        closed, solved = (
            np.linalg.norm(flexlib.clear(market, rule).flexibility_price, order)
            for rule in (design, partial(cp.norm, p=order))
        )
        assert closed == pytest.approx(solved, rel=1e-6)


def dark_and_sunny(base_cost):
    units = [
        Generator("sun", -9, [0, 0, 9, 0]),
        Generator("base", base_cost, 1),
        Generator("peak", 5, 9),
    ]
    return Market(units, [Load("load", 2, lower=[1, 1, 2, 2], upper=[2, 2, 4, 2])])


def test_1_norm_shares_ties_equally():
    units = [Generator("sun", 0, [0, 9]), Generator("gas", 20, 1), Generator("peak", 50, 9)]
    outcome = flexlib.clear(Market(units, [Load("load", 2, 1, 3)]), "l1")
    assert_allclose(outcome.flexibility_price, [-15, 15])


@pytest.mark.parametrize(
    ("base_cost", "expected", "noted"),
    [
        ([1, 3, 1, 1], [-0.75, -2.25, 1.5, 0], False),
        ([-1, -3, 1, 1], [-1.75, -5.25, 3.5, 0], False),
        (0, [-2.5, -2.5, 2.5, 0], True),
        ([-1, 3, 1, 1], [-2, -2, 2, 0], True),
    ],
)
def test_surplus_price_where_interim_prices_cannot_be_weights(base_cost, expected, noted):
    outcome = flexlib.clear(dark_and_sunny(base_cost), "surplus")
    assert_allclose(outcome.flexibility_price, expected, atol=1e-9)
    assert bool(outcome.notes) == noted


def test_a_function_is_called_once_and_known_by_what_it_returns():
    calls = []

    def guarded(shifts):
        calls.append(1)
        try:
            return shifts.surplus * shifts.shifted / (shifts.shifted @ shifts.shifted)
        except AttributeError:
            return None

    units = [flexlib.Generator("sun", 0, [0, 9]), flexlib.Generator("gas", 20, 1)]
    peaker, fleet = flexlib.Generator("peaker", 50, 9), flexlib.Load("fleet", 2, lower=1, upper=3)
    outcome = flexlib.clear(flexlib.Market([*units, peaker], [fleet]), guarded)
    assert (outcome.flexibility_price.tolist(), calls) == (pytest.approx([-15, 15]), [1])
