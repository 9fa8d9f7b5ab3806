"""The same market gives the same bills, whichever code dispatches it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import flexlib
from flexlib import Generator, Load, Market, mechanism
from flexlib.designs import Operator, papers_mechanism
from flexlib.designs.names import NAMED
from flexlib.extensions import Grid, Line, Network


def awkward_market(seed):
    """Small whole numbers, so that ties are common and loads can leave an interval altogether."""
    draw = np.random.default_rng(seed)
    intervals, is_quadratic, is_costly = draw.integers(2, 5), seed % 2, seed // 2 % 2

    def series(low, high):
        return draw.integers(low, high + 1, intervals)

    loads = []
    for j in range(draw.integers(1, 4)):
        baseline = series(-2, 4).clip(0) + (j == 0) * (np.arange(intervals) == 0)
        lower = baseline * (series(0, 5) == 0)
        cost = is_costly * draw.choice([0, 5, 10, 100] if j else [5, 10])
        loads.append(Load(f"load {j}", baseline, lower, baseline + series(0, 6), int(cost)))
    units = [
        Generator("hydro", 10 * draw.integers(-1, 2), series(0, 9) * series(0, 1)),
        Generator("coal", 10 * series(1, 3), series(0, 4)),
        Generator("gas", 20, series(0, 4), quadratic=is_quadratic * draw.choice([1, 2.5])),
        Generator("peaker", 10 * series(4, 5), 30),
    ]
    return Market(units, loads)


def routes(market):
    everyone = [bid.name for bid in (*market.generators, *market.loads)]
    return {
        "HiGHS": {"solver": "HIGHS"},
        "Clarabel": {"solver": "CLARABEL"},
        "an empty grid": {"grid": Grid()},
        "a network of one bus": {"grid": Grid(Network([], dict.fromkeys(everyone, "A"), ["A"]))},
        "an idle limit on demand": {"constraints": lambda p, d: [d[0, 0] <= 1000]},
        "an idle limit on output": {"constraints": lambda p, d: [p[:, 0] <= 1000]},
    }


def dollars(market, **route):
    """By design, each load's bill and each generator's revenue."""
    operator = Operator(market, **route)
    outcomes = {design: operator.run(design) for design in NAMED}
    return {
        design: np.r_[outcome.loads["net_bill"], outcome.generators["revenue"]]
        for design, outcome in outcomes.items()
    }


def assert_the_same_by_every_route(market):
    expected = dollars(market)
    for name, route in routes(market).items():
        for design, found in dollars(market, **route).items():
            assert_allclose(found, expected[design], atol=1e-5, err_msg=f"{design} by {name}")


# In the last, the two dispatches between which the one-price rule chooses cost the same.
QUICK, MORE = [*range(8), 365], range(8, 48)


@pytest.mark.parametrize(
    "seed", [*QUICK, *(pytest.param(n, marks=pytest.mark.sweep) for n in MORE)]
)
def test_every_design_by_every_route(seed):
    assert_the_same_by_every_route(awkward_market(seed))


def test_those_markets_have_what_makes_routes_differ():
    outcomes = [flexlib.clear(awkward_market(seed), design="standard") for seed in QUICK]
    shifting = [outcome for outcome in outcomes if outcome.saving > 0]
    kinds = {(o.market.quadratic.any(), o.market.shift_cost.any()) for o in shifting}
    assert len(kinds) == 4
    emptied = ((o.demand.sum(axis=1) == 0) & o.market.baseline.any(axis=1) for o in shifting)
    assert any(intervals.any() for intervals in emptied)
    assert any(np.ptp(o.interim.price_range(), axis=1).max() > 0 for o in shifting)


def test_an_idle_constraint_beside_a_cost_of_shifting():
    market = Market(
        [Generator("hydro", 10, [5, 0, 0]), Generator("gas", [30, 50, 40], 9)],
        [Load("a", [0, 2, 0], 0, [2, 2, 0]), Load("b", [0, 0, 4], 0, [4, 0, 4], shift_cost=100)],
    )
    assert dollars(market)["two-settlement"][0] == pytest.approx(100)
    assert_the_same_by_every_route(market)


def test_a_solvers_last_digits_do_not_start_the_peaker():
    units = [
        Generator("coal", 10, [6, 4, 13]),
        Generator("gas", 20, [0, 3, 3], quadratic=1),
        Generator("peaker", 50, 30),
    ]
    loads = [Load("a", [2, 3, 0], 0, [3, 5, 0]), Load("b", [0, 3, 4], 0, [0, 4, 7])]
    market = Market(units, [*loads, Load("homes", [5, 4, 0])])
    assert dollars(market)["one-price"][1] == pytest.approx(-98)
    assert_the_same_by_every_route(market)


def test_a_readers_price_sees_the_same_shifts_by_every_route():
    market, seen = awkward_market(0), []

    def spy(shifts):
        seen.append([shifts.shifted, shifts.demand, shifts.headroom, shifts.interim_price])
        return 0

    for route in ({}, *routes(market).values()):
        flexlib.clear(market, spy, **route)
    assert len(seen) == 7
    assert_allclose(seen, [seen[0]] * 7, atol=1e-7)


SUN_AND_GAS = [Generator("sun", 0, [0, 9]), Generator("gas", 20, 9)]
TWO_BUSES = Grid(Network([Line("A", "B", 3)], {"sun": "A", "gas": "B", "fleet": "A"}))


@pytest.mark.parametrize("repair", [False, True])
@pytest.mark.parametrize("shift_cost", [0, 0.01])
@pytest.mark.parametrize(
    "route", [{}, {"grid": TWO_BUSES}, {"constraints": lambda p, d: [d[1, 0] <= 2.5]}]
)
def test_the_six_steps_run_for_every_market(route, shift_cost, repair, monkeypatch):
    """Their outcome is returned: a surplus that they are made to misreport comes out."""
    assert papers_mechanism.six_steps is mechanism.six_steps
    monkeypatch.setattr(mechanism, "surplus_of", lambda baseline, interim: 7.0)
    calls = []
    monkeypatch.setattr(
        papers_mechanism, "six_steps", lambda *given: calls.append(1) or mechanism.six_steps(*given)
    )
    market = Market(SUN_AND_GAS, [Load("fleet", 2, 1, 3, shift_cost)])
    assert flexlib.clear(market, repair=repair, **route).surplus == 7
    assert calls == [1]
