"""A feasible grid gets its result, by the rules, however far apart or alike its offers are."""

import clarabel
import numpy as np
import pytest
from grid.limit_helpers import close, failing
from grid.random_grids import random_grid, reordered

import flexlib
from flexbook.examples.markets import seeded_market
from flexlib import Generator, Load, Market, SolveError
from flexlib.extensions import Grid, Line, Network, Storage
from flexlib.solving.sparse import optimum, price_rule, tie_rule
from flexlib.solving.sparse.quadratic import Quadratic
from tools.seeded_grids import far_apart_grid, shuffled, windy_grid

SHEDDING = [Generator(f"shed {k}", 1e9, 100) for k in range(9)]


def settled(market, grid, **options):
    return flexlib.clear(market, design="two-settlement", grid=grid, **options)


def assert_same(actual, expected, atol=1e-6):
    """Equal by name in all that ``expected`` has, and by the rules."""
    for ours, theirs in ((actual.baseline, expected.baseline), (actual.interim, expected.interim)):
        assert not ours.notes + theirs.notes
        for name in ("price", "demand", "generation", "charge", "discharge", "level"):
            table = getattr(theirs, name)
            close(getattr(ours, name)[table.columns], table, atol)


def with_shedding(market, grid):
    """Offers of $1e9 at every bus, which outnumber the others."""
    network = grid.network
    buses = {f"shed {k} at {bus}": bus for bus in network.buses for k in range(5)}
    units = [*market.generators, *(Generator(name, 1e9, 100) for name in buses)]
    network = Network(network.lines, {**network.bus_of, **buses}, network.buses)
    grid = Grid(network, grid.ramps, grid.storage, grid.minimum)
    return Market(units, market.loads, market.interval_hours), grid


@pytest.mark.parametrize("solver", [None, "HIGHS", "CLARABEL"])
def test_idle_offers_do_not_blunt_the_choice_between_two_that_run(solver):
    units = [Generator("b", 20.5, 10), Generator("a", 20, 10), *SHEDDING]
    market = Market(units, [Load("town", [5, 15], 2, 18)])
    for grid in (None, Grid(ramps={"a": 1e3})):
        close(flexlib.dispatch(market, grid=grid, solver=solver).cost, 400)


def test_an_offer_of_1e9_that_runs_does_not_blunt_it_either():
    units = [Generator("b", 20.5, 10), Generator("a", 20, 10), *SHEDDING]
    result = Grid(ramps={"a": 1e3}).dispatch(Market(units, [Load("town", [5, 21])]))
    close(result.generation[["a", "b"]], [[5, 0], [10, 10]])
    close(result.price, [20, 1e9], 1e-3)


@pytest.mark.parametrize("seed", [1, 2, 3, 7])
def test_idle_offers_change_nothing_on_a_grid(seed):
    given = random_grid(seed, quadratic=seed % 4 == 3)
    assert_same(settled(*with_shedding(*given)), settled(*given))


@pytest.mark.parametrize("solver", [None, "CLARABEL"])
@pytest.mark.parametrize("seed", range(6))
def test_idle_offers_change_nothing_on_one_bus(seed, solver):
    market = seeded_market(seed, quadratic=seed % 2 == 1)
    more = Market([*market.generators, *SHEDDING], market.loads, market.interval_hours)
    actual, expected = flexlib.clear(more, solver=solver), flexlib.clear(market)
    close(actual.demand, expected.demand, 1e-5)
    close(actual.loads, expected.loads, 1e-4)


def test_an_idle_offer_is_no_target_for_an_open_price():
    # Only the store makes up for too little capacity, and any price suits the empty bus.
    market = Market([Generator("gas", 20, 9)], [Load("homes", [2, 10])])
    network = Network([], dict.fromkeys(["gas", "homes", "battery"], "A"), ["A", "empty"])
    grid = Grid(network, storage=[Storage("battery", 9, 9)])
    assert_same(settled(*with_shedding(market, grid)), settled(market, grid))


@pytest.mark.parametrize("seed", range(4))
def test_offers_from_a_tenth_of_a_cent_to_ten_thousand_dollars(seed):
    offers = {
        "2 slow": (0.001, 30),
        "0 shed": (1e4, 100),
        "0 slow": (0.002, 30),
        "1 firm": (0.003, 30),
        "0 firm": (0.003, 10),
        "1 wind": (0.001, [10, 0, 10]),
        "2 wind": (0.002, [10, 50, 0]),
        "2 shed": (1e4, 100),
        "1 shed": (1e4, 100),
    }
    order = np.random.default_rng(seed).permutation(list(offers)).tolist() if seed else offers
    loads = [
        Load("0 town", [33, 8, 13]),
        Load("1 town", [39, 33, 8], [35.1, 29.7, 7.2], [42.9, 36.3, 8.8]),
        Load("2 town", [8, 26, 15], 0, [16, 52, 30]),
    ]
    market = Market([Generator(name, *offers[name]) for name in order], loads)
    store = Storage("2 store", 30, 0, discharge_efficiency=0.8, initial=0)
    bus_of = {bid.name: bid.name[0] for bid in (*market.generators, *loads, store)}
    network = Network([Line("1", "0", 0, 0.3)], bus_of, ["0", "1", "2"])
    result = settled(market, Grid(network, {"2 slow": 0, "0 slow": 5}, [store])).interim
    close(result.cost, 112000.3463)
    assert not result.notes


@pytest.mark.parametrize("seed", [*range(10), 22, 48, 53])
def test_far_apart_offers_give_one_answer_in_any_order(seed):
    market, grid = far_apart_grid(seed)
    expected = settled(market, grid)
    assert_same(settled(*shuffled(market, grid, seed)), expected)
    assert_same(settled(*reordered(market, grid)), expected)


def test_a_hundred_buses_with_free_wind_give_one_answer_in_any_order():
    given = windy_grid(100, seed=1)
    outcome = settled(*given)
    assert_same(settled(*reordered(*given)), outcome, 1e-5)
    assert not failing(flexlib.verify(outcome))


def test_quadratic_costs_give_the_same_answer_however_few_variables_are_freed(monkeypatch):
    given = windy_grid(8, seed=0, quadratic=0.05)
    expected = settled(*given)
    monkeypatch.setattr(optimum, "FREED_AT_ONCE", 5)
    assert_same(settled(*given), expected)
    assert not failing(flexlib.verify(expected))


def test_if_the_rules_cannot_be_applied_the_result_is_optimal_and_says_so(monkeypatch):
    def fail(_):
        raise SolveError("no luck")

    market, grid = random_grid(1)
    network = Network(grid.network.lines, grid.network.bus_of, [*grid.network.buses, "empty"])
    grid = Grid(network, grid.ramps, grid.storage, grid.minimum)
    expected = settled(market, grid)
    monkeypatch.setattr(Quadratic, "solve", fail)
    outcome = settled(market, grid)
    assert {price_rule.NOT_BY_THE_RULE, tie_rule.NOT_BY_THE_RULE} <= set(outcome.notes)
    close(outcome.interim.cost, expected.interim.cost)
    assert not failing(flexlib.verify(outcome))


def test_other_settings_are_tried_before_the_rules_are_given_up(monkeypatch):
    given, build = random_grid(1), clarabel.DefaultSolver
    expected = settled(*given)

    def stuck_unless_rescaled(*arguments):
        if not arguments[-1].equilibrate_enable:
            arguments[-1].max_iter = 0
        return build(*arguments)

    monkeypatch.setattr(clarabel, "DefaultSolver", stuck_unless_rescaled)
    assert_same(settled(*given), expected)
