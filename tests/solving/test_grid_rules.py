"""On seeded grids with every feature: one answer, which the definition and PyPSA confirm."""

from functools import cache

import cvxpy as cp
import numpy as np
import pytest
from grid.limit_helpers import assert_agrees_with_pypsa, close, failing
from grid.random_grids import random_grid, reordered

import flexlib
from flexlib import Generator, Market
from flexlib.extensions import Grid, Network
from flexlib.grid.definition import economic_dispatch
from flexlib.solving import solvers

SEEDS = 1, 2, 3, 5, 6, 9
LINEAR = [seed for seed in SEEDS if seed % 4 != 3]
PROVED = ["Bids", "Constraints (9)", "Theorem 2.1", "Theorem 3.2", "Theorem 4.3 (i)"]
PROVED += ["Theorem 4.3 (iii)"]


@cache
def cleared(seed):
    market, grid = random_grid(seed, quadratic=seed % 4 == 3)
    return market, grid, grid.compare(market)


def assert_same(actual, expected):
    """Equal by name, in all that ``expected`` has."""
    for step in ("baseline", "interim"):
        for name in ("price", "demand", "generation", "charge", "discharge", "level"):
            ours, theirs = (getattr(getattr(x, step), name) for x in (actual, expected))
            close(ours[theirs.columns], theirs)
    for name in ("loads", "generators", "storage", "operator"):
        close(getattr(actual, name).loc[getattr(expected, name).index], getattr(expected, name))


def test_the_seeds_bring_every_feature_into_play():
    results = [cleared(seed)[2]["standard"].interim for seed in SEEDS]
    for name in ("ramp_up", "ramp_down", "flow_forward", "flow_backward", "storage"):
        assert any(result.duals[name].to_numpy().any() for result in results)
    assert sum(cleared(seed)[2]["paper"].saving > 0.01 for seed in SEEDS) >= 2


@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_of_bids_lines_and_buses_changes_nothing(seed):
    market, grid, expected = cleared(seed)
    market, grid = reordered(market, grid)
    for design, outcome in grid.compare(market).items():
        assert_same(outcome, expected[design])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_solver_changes_nothing(seed):
    market, grid, expected = cleared(seed)
    design, solver = ["paper", "two-settlement"][seed % 2], ["CLARABEL", "HIGHS"][seed > 5]
    assert_same(grid.clear(market, design, solver=solver), expected[design])


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_an_offer_with_no_capacity_changes_nothing(seed):
    market, grid, expected = cleared(seed)
    empty = Generator("off", [-7, 1000][seed % 2], 0)
    market = Market([empty, *market.generators], market.loads, market.interval_hours)
    network = Network(grid.network.lines, {**grid.network.bus_of, "off": "A"}, grid.network.buses)
    for design, outcome in (
        Grid(network, grid.ramps, grid.storage, grid.minimum).compare(market).items()
    ):
        assert_same(outcome, expected[design])
        assert outcome.notes == expected[design].notes


@pytest.mark.parametrize("seed", LINEAR)
@pytest.mark.parametrize("design", ["paper", "standard"])
def test_cost_ties_and_prices_follow_the_rules_stated_in_cvxpy(seed, design):
    market, _, outcomes = cleared(seed)
    result, problem = outcomes[design].interim, outcomes[design].interim.problem
    stated, _ = economic_dispatch(problem, result.layout)
    named, dollars = stated.constraints, stated.unit * market.interval_hours
    cost = solvers.solve(cp.Minimize(stated.cost), list(named.values()), "HIGHS")
    close(result.cost, cost * dollars)

    # A small enough second objective only chooses among the optima of a linear programme.
    width = (problem.upper - problem.lower).clip(1e-3) / stated.unit
    moved = cp.sum(cp.square(stated.demand - market.baseline / stated.unit) / width)
    solvers.solve(cp.Minimize(1e3 * stated.cost + moved), list(named.values()), "CLARABEL")
    close(result.demand, stated.demand.value * stated.unit, 1e-3)

    # The least that loads can pay is what it saves to serve a little less of all their demand.
    demand, supply = named["balance"].args
    eased = named | {"balance": demand - 1e-4 * demand.value == supply}
    less = solvers.solve(cp.Minimize(stated.cost), list(eased.values()), "HIGHS")
    close(result.bills.sum(), (cost - less) * dollars / 1e-4, 1e-2)


@pytest.mark.parametrize("seed", LINEAR)
@pytest.mark.sweep
def test_cost_and_prices_agree_with_pypsa(seed):
    assert assert_agrees_with_pypsa(cleared(seed)[2]["standard"].interim) > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_proved_of_each_design_holds(seed):
    paper, standard, both = map(flexlib.verify, cleared(seed)[2].values())
    assert not failing(paper.loc[PROVED]) | failing(standard) | failing(both)


def test_the_standard_market_does_leave_some_worse_off():
    assert sum(np.min(cleared(seed)[2]["standard"].gains) < -0.01 for seed in SEEDS) >= 3
