import dataclasses

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import flexlib
from flexbook.examples.markets import three_hours
from flexlib import Generator, InputError, Load, Market, SolveError
from flexlib.solving import one_bus, solvers

GAS, HOMES = Generator("gas", 20, 5), Load("homes", [2, 2])
HOURS = pd.date_range("2024-01-01", periods=2, freq="h")

REFUSED = [
    (lambda: Generator("gas", [1, np.nan], 5), "'gas': cost is nan.*interval 1"),
    (lambda: Generator("gas", 1, np.inf), "'gas': capacity is inf.*every interval"),
    (lambda: Generator("gas", 1, [5, -2]), r"'gas': capacity is negative \(-2 MW\) in interval 1"),
    (lambda: Generator("gas", 1, 5, quadratic=-1), "'gas': quadratic is negative"),
    (lambda: Generator("gas", "cheap", 5), "'gas': cost must be a number"),
    (lambda: Generator("gas", None, 5), "'gas': cost must be a number"),
    (lambda: Generator("gas", [[1, 2]], 5), "'gas': cost must be a number"),
    (lambda: Generator("gas", [1, 2], [5, 5, 5]), "capacity has 3 intervals.*cost has 2"),
    (lambda: Generator(" ", 1, 5), "needs a name"),
    (lambda: Load("ev", [1, None]), "'ev': baseline is nan.*interval 1"),
    (lambda: Load("ev", np.ma.masked_equal([1, 9], 9)), "'ev': baseline is nan.*interval 1"),
    (lambda: Load("ev", []), "'ev': baseline must be"),
    (lambda: Load("ev", [1, -1]), "'ev': baseline is negative"),
    (lambda: Load("ev", 1, lower=-1), "'ev': lower is negative"),
    (
        lambda: Load("ev", 2, [1, 3], [3, 1]),
        r"lower \(3 MW\) is above upper \(1 MW\) in interval 1",
    ),
    (lambda: Load("ev", [2, 2], lower=[1, 3]), r"'ev': baseline \(2 MW\) is below.*interval 1"),
    (lambda: Load("ev", pd.Series([1, 4], HOURS), upper=3), "above upper.*2024-01-01 01:00"),
    (lambda: Load("ev", pd.Series([1, 1]), upper=pd.Series([2, 2], HOURS)), "different time ind"),
    (lambda: Market([GAS, GAS], [HOMES]), "2 participants have the name 'gas'"),
    (lambda: Market([GAS], [HOMES, Load("ev", [1, 1, 1])]), "'ev'.* 3 intervals.*'homes'.* 2"),
    (lambda: Market([GAS], [HOMES], index=[1, 2, 3]), "'homes'.* 2 intervals, but index has 3"),
    (lambda: Market([GAS], []), "loads must be"),
    (lambda: Market([HOMES], [HOMES]), "generators must be"),
    (lambda: Market([GAS], [HOMES], interval_hours=0), "interval_hours must be"),
    (lambda: Market([GAS], [HOMES], 0.5, HOURS), "0.5, but the time index steps by 1 h"),
    (lambda: flexlib.clear(three_hours(), "l3"), "flexibility_price must be one of"),
    (lambda: flexlib.clear(three_hours(), lambda k: -cp.norm(k)), "convex"),
    (lambda: flexlib.dispatch(three_hours(), solver="GUROBI"), "solver must be one of"),
    (lambda: flexlib.verify(flexlib.dispatch(three_hours())), "result of clear"),
]


@pytest.mark.parametrize(("attempt", "message"), REFUSED, ids=[text for _, text in REFUSED])
def test_refused_by_name(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


@pytest.mark.parametrize("solver", [None, "HIGHS"])
def test_too_little_capacity_names_the_interval_and_the_amount(solver):
    with pytest.raises(InputError, match=r"interval 1: .* 2\.5 MW is missing"):
        flexlib.dispatch(Market([GAS], [Load("homes", [2, 7.5])]), solver=solver)


def test_shifting_can_cure_a_shortage_but_the_mechanism_needs_its_baseline():
    market = Market([GAS], [Load("ev", [2, 7], lower=0, upper=9)])
    assert flexlib.dispatch(market).demand["ev"].tolist() == pytest.approx([4, 5])
    with pytest.raises(InputError, match="interval 1: .* 2 MW is missing"):
        flexlib.clear(market)


def test_a_shortage_that_shifting_cannot_cure():
    market = Market([GAS], [Load("ev", [7, 6, 0], lower=0, upper=[9, 9, 1])])
    with pytest.raises(InputError, match="intervals 0, 1: .* 2 MW is missing"):
        flexlib.dispatch(market)


def test_bids_are_immutable_copies():
    values = np.array([1.0, 2.0])
    load = Load("ev", values)
    values[0] = -5
    assert load.baseline[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        Market([GAS], [load]).baseline[0] = 3
    with pytest.raises(dataclasses.FrozenInstanceError):
        load.baseline = values


def test_a_solve_without_an_optimum_raises():
    x = cp.Variable()
    with pytest.raises(SolveError, match="infeasible"):
        solvers.solve(cp.Minimize(x), [x >= 1, x <= 0], "HIGHS")
    with pytest.raises(SolveError, match="unbounded"):
        flexlib.clear(three_hours(), lambda k: cp.Variable() + cp.sum(k))


@pytest.mark.parametrize("factor", [1.0, 0.5], ids=["not cheapest", "energy lost"])
def test_a_wrong_dispatch_is_never_returned(monkeypatch, factor):
    monkeypatch.setattr(
        one_bus, "cheapest_demand", lambda problem: problem.market.baseline * factor
    )
    with pytest.raises(SolveError, match="not optimal"):
        flexlib.dispatch(three_hours())


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: flexlib.clear(None), "expected a Market"),
        (lambda: flexlib.dispatch("x"), "expected a Market"),
        (lambda: Market([Generator("g", 1, 1)], [Load("x", 1)], index=5), "index must list"),
        (lambda: Load("x", pd.date_range("2020", periods=2, tz="UTC")), "must be a number"),
    ],
)
def test_the_wrong_kind_of_argument(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_a_rounding_error_does_not_cross_a_bound():
    assert Load("x", [0.1 + 0.2], upper=0.3).upper.tolist() == [0.1 + 0.2]
    with pytest.raises(InputError, match="above upper"):
        Load("x", [0.3 + 1e-11], upper=0.3)
