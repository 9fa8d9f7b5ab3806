"""``constraints=``: against the problem written out in CVXPY, and in every check."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from designs.cases import GRID, MARKET

import flexlib
from flexbook.examples.markets import seeded_market
from flexlib import InputError, Load, Market
from flexlib.checks import PROMISE, RESULT
from flexlib.designs import clear_each
from flexlib.designs.verification import failures


def at_most_three_at_noon(p, d):
    return [d[1, 0] <= 3]


def seeded_constraints(market, seed):
    """Rows on demand, on generation and on both, which the baseline just keeps."""
    draw = np.random.default_rng(seed)
    baseline = flexlib.clear(market).baseline
    p0, d0 = baseline.generation.to_numpy(), market.baseline
    on_p, on_d = (draw.integers(-2, 3, (2, *x.shape)) for x in (p0, d0))

    def constraints(p, d):
        return [
            cp.cumsum(d - d0, axis=0) >= -0.5,
            cp.sum(cp.multiply(on_p[0], p - p0)) <= 0.25,
            cp.sum(cp.multiply(on_p[1], p - p0)) == cp.sum(cp.multiply(on_d[1], d - d0)),
        ][: 1 + seed % 3]

    return constraints


@pytest.mark.parametrize("seed", range(15))
def test_the_cost_is_that_of_the_problem_written_out(seed):
    market = seeded_market(seed, quadratic=seed % 5 == 4)
    constraints = seeded_constraints(market, seed)
    p, d = cp.Variable(market.capacity.shape), cp.Variable(market.baseline.shape)
    cost = cp.sum(cp.multiply(market.cost, p) + cp.multiply(market.quadratic, p**2))
    limits = [p >= 0, p <= market.capacity, d >= market.lower, d <= market.upper]
    limits += [p.sum(axis=1) == d.sum(axis=1), d.sum(axis=0) == market.baseline.sum(axis=0)]
    least = cp.Problem(cp.Minimize(cost), limits + constraints(p, d)).solve("CLARABEL")

    outcomes = clear_each(market, ["paper", "two-settlement"], constraints=constraints)
    final = outcomes["two-settlement"].interim
    assert final.cost == pytest.approx(least * market.interval_hours, abs=1e-5)
    assert failures(flexlib.verify(outcomes["paper"]), RESULT) == []
    assert failures(flexlib.verify(outcomes["two-settlement"]), RESULT) == []
    by_solver = flexlib.dispatch(market, constraints=constraints, solver="HIGHS")
    assert np.allclose(by_solver.demand, final.demand, atol=1e-5)


@pytest.mark.parametrize("seed", range(15))
def test_a_constraint_that_restates_a_bound_keeps_the_rules_for_prices_and_ties(seed):
    market = seeded_market(seed)
    plain = flexlib.dispatch(market)
    energy = market.baseline.sum(axis=0)
    added = flexlib.dispatch(
        market, constraints=lambda p, d: [d <= market.upper, d.sum(axis=0) == energy]
    )
    assert added.optimum is not None
    assert np.allclose(added.demand, plain.demand, atol=1e-6)
    assert np.allclose(added.generation, plain.generation, atol=1e-6)
    assert np.allclose(added.price, plain.price, atol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_a_constraint_with_room_to_spare_needs_no_linear_programme(seed):
    market = seeded_market(seed)
    energy = market.baseline.sum(axis=0)
    spare = flexlib.clear(market, constraints=lambda p, d: d.sum(axis=0) <= energy + 1)
    tight = flexlib.clear(market, constraints=lambda p, d: d.sum(axis=0) <= energy)
    assert spare.interim.optimum is None
    assert tight.interim.optimum is not None
    assert np.allclose(spare.demand, tight.demand, atol=1e-6)
    assert np.allclose(spare.loads, tight.loads, atol=1e-6)
    assert spare.interim.duals.keys() == tight.interim.duals.keys()
    assert failures(flexlib.verify(spare), RESULT) == []


@pytest.mark.parametrize("grid", [None, GRID])
def test_every_design_keeps_a_constraint(grid):
    narrower = Market(MARKET.generators, [Load("fleet", 2, 0.5, [5, 3, 5]), MARKET.loads[1]])
    outcomes = clear_each(MARKET, grid=grid, constraints=at_most_three_at_noon)
    for name, outcome in outcomes.items():
        assert outcome.demand.at[1, "fleet"] <= 3 + 1e-9, name
        checks = flexlib.verify(outcome)
        assert checks.at["Added constraints", "verdict"] == "holds"
        assert failures(checks, RESULT) == []
    assert outcomes["standard"].saving == pytest.approx(
        flexlib.clear(narrower, design="standard", grid=grid).saving
    )


def test_a_constraint_on_generation_holds_in_the_baseline_too():
    outcome = flexlib.clear(MARKET, constraints=lambda p, d: cp.sum(p[:, 1]) <= 6)
    assert outcome.baseline.cost == pytest.approx(6 * 20 + 6 * 50)
    assert failures(flexlib.verify(outcome), RESULT, PROMISE) == []


def test_verify_does_not_ignore_a_constraint():
    held = flexlib.clear(MARKET, design="standard", constraints=at_most_three_at_noon)
    assert flexlib.verify(held).at["Best responses", "verdict"] == "holds"
    free = flexlib.dispatch(MARKET)
    beyond = replace(held.interim, generation=free.generation, demand=free.demand, price=free.price)
    checks = flexlib.verify(replace(held, interim=beyond, demand=beyond.demand))
    assert checks.at["Added constraints", "verdict"] == "FAILS"

    # Theorem 2.1 compares with problem (1) under the constraint, whose cost is 250 and not 180.
    papers = replace(flexlib.clear(MARKET, constraints=at_most_three_at_noon), standard=None)
    assert flexlib.verify(papers).at["Theorem 2.1", "margin"] == pytest.approx(0, abs=1e-9)


def test_entries_are_matched_in_the_order_of_the_bids():
    loads = [Load(name, [2, 2, 2], 0, 6) for name in "ab"]
    most = np.array([[6, 6], [2.5, 3.25], [6, np.inf]])
    found = flexlib.dispatch(Market(MARKET.generators, loads), constraints=lambda p, d: d <= most)
    assert found.demand.loc[1].tolist() == pytest.approx([2.5, 3.25])


@pytest.mark.parametrize("grid", [None, GRID])
@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (lambda p, d: [d >= 0, cp.square(d[0, 0]) <= 9], r"constraint 2 \(.*\) is not linear"),
        (lambda p, d: {"smooth": cp.abs(d[1] - d[0]) <= 1}, "constraint 'smooth' is not linear"),
        (
            lambda p, d: {"night": d[0, 0] <= 1.5},
            "the baseline breaks constraint 'night' by 0.5 MW",
        ),
        (lambda p, d: {"same": d[0, 0] == 3}, "the baseline breaks constraint 'same' by 1 MW"),
        (
            lambda p, d: {"gas": p[:, 1] <= 4, "clean": p[:, 2] <= 1},
            "the baseline breaks constraint 'clean', together with those before it",
        ),
        (lambda p, d: [d[0, 0] <= cp.Variable()], "has a variable of its own"),
        (lambda p, d: [d[0, 0] <= cp.Parameter()], "has a parameter with no value"),
        (lambda p, d: [d[0, 0] <= np.nan], "not finite|NaN"),
        (lambda p, d: [d[0, 0] - 3], "write a linear constraint on p and d"),
        (lambda p, d: None, "is None: write a linear constraint"),
        (lambda p, d: [d[7, 0] <= 3], r"d has shape \(3, 2\)"),
        ([True], "must be a function of p and d"),
    ],
)
def test_a_faulty_constraint_is_refused_by_name(constraints, message, grid):
    with pytest.raises(InputError, match=message):
        flexlib.dispatch(MARKET, grid=grid, constraints=constraints)


@pytest.mark.parametrize("solver", [None, "HIGHS"])
def test_running_totals_give_what_their_rows_give_one_by_one(solver):
    hours = np.arange(96)
    gas = flexlib.Generator("gas", 40 - hours % 24 // 2, 3.5)
    market = Market([gas], [Load("a", 1, 0, 2), Load("b", 1 + hours % 2, 0.5, 3)], index=hours)
    due = market.baseline.cumsum(axis=0)

    def whole(p, d):
        return cp.cumsum(d, axis=0)[2:] >= due[:-2]

    def one_by_one(p, d):
        return [d[: hour + 3].sum(axis=0) >= due[hour] for hour in range(94)]

    chained, plain = (
        flexlib.clear(market, design="two-settlement", constraints=constraints, solver=solver)
        for constraints in (whole, one_by_one)
    )
    assert chained.interim.problem.constraints[0].differences is not None
    assert chained.interim.cost > flexlib.dispatch(market).cost + 1
    assert np.allclose(chained.demand, plain.demand, atol=1e-6)
    assert np.allclose(chained.interim.price, plain.interim.price, atol=1e-6)
    assert failures(flexlib.verify(chained), RESULT, PROMISE) == []
