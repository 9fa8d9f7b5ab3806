from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from grid.limit_helpers import (
    assert_agrees_with_pypsa,
    assert_same_outcome,
    close,
    failing,
    on_grid,
    restated,
)

import flexlib
from flexbook.examples.grids import coarsened, line_counterexample, seeded_network, three_regions
from flexbook.examples.markets import three_hours
from flexlib import Generator, InputError, Load, Market
from flexlib.extensions import (
    Grid,
    Line,
    Network,
    clear_on_network,
    dispatch_on_network,
    verify_on_network,
)
from flexlib.flexibility_price import RULES
from flexlib.study import build_market, builtin_day, load_scenario

NOT_RESTORED = {"Lemma B.1", "Lemma B.2", "Theorem 4.3 (ii)"}
UNITS = [Generator("solar", 0, 9), Generator("gas", 20, 9)]
TRIANGLE = Network(
    [Line("A", "B"), Line("B", "C"), Line("A", "C", capacity=3)],
    {"solar": "A", "gas": "B", "homes": "C"},
)


@pytest.fixture(scope="module")
def day():
    return coarsened(build_market(builtin_day(), load_scenario("stated")), 1)


def stronger(network, factor):
    lines = [replace(line, capacity=line.capacity * factor) for line in network.lines]
    return Network(lines[::-1], network.bus_of)


def test_a_triangle_by_hand():
    # Two thirds of A's output and one third of B's take the line from A to C.
    result = dispatch_on_network(Market(UNITS, [Load("homes", [6])], 0.5), TRIANGLE)
    close(result.generation, [[3, 3]])
    close(result.flow, [[0, 3, 3]])
    close(result.price, [[0, 20, 40]])
    close([result.cost, result.bills["homes"], result.rent], [30, 120, 90])
    close(result.duals["flow_forward"], [[0, 0, 60]])


def test_reactance_divides_the_flow():
    lines = [Line("A", "B"), Line("B", "C"), Line("C", "A", reactance=4)]
    market = Market(UNITS, [Load("homes", [6])])
    close(dispatch_on_network(market, Network(lines, TRIANGLE.bus_of)).flow, [[4, 4, -2]])


def test_a_line_that_is_just_full_earns_no_rent():
    result = dispatch_on_network(Market(UNITS, [Load("homes", [4.5])]), TRIANGLE)
    close(result.price, 0)
    close(result.price_range()["greatest"], [[0, 20, 40]])


def test_the_counterexample_and_its_repair():
    outcome = clear_on_network(*line_counterexample())
    close(outcome.demand["fleet"], [5, 1])
    close(outcome.interim.price, [[10, 30], [30, 30]])
    close([outcome.baseline.rent, outcome.interim.rent, outcome.surplus], [0, 100, -100])
    close(outcome.loads.loc["fleet", ["baseline_bill", "net_bill"]], [100, 180])
    close(outcome.rebate, 100)
    assert {"Theorem 4.3 (ii)", "Theorem 4.3 (iv)"} <= failing(verify_on_network(outcome))
    assert "the surplus is negative" in outcome.notes[0]

    repaired = clear_on_network(*line_counterexample(), repair=True)
    close([repaired.interim.cost, repaired.loads["net_bill"]["fleet"]], [80, 80])
    assert not failing(verify_on_network(repaired))


def test_a_shift_that_relieves_a_line_earns_its_rent():
    grid = Network([Line("A", "B", 3)], {"solar": "A", "gas": "B", "fleet": "B"})
    outcome = clear_on_network(Market(UNITS, [Load("fleet", [1, 4], lower=0, upper=4)]), grid)
    close([outcome.baseline.rent, outcome.interim.rent, outcome.surplus], [60, 0, 60])
    close(outcome.flexibility_price["B"], [30, -30])
    assert not failing(verify_on_network(outcome))


def test_the_checks_notice_an_overload_and_a_false_flow():
    outcome = clear_on_network(*line_counterexample(), repair=True)
    weaker = Network([Line("plant", "city", 4.5)], outcome.interim.network.bus_of)
    overloaded = on_grid(outcome.interim, Grid(weaker))
    for interim in (overloaded, replace(outcome.interim, flow=outcome.interim.flow / 2)):
        broken = replace(outcome, interim=interim)
        assert "Theorem 4.3 (i)" in failing(verify_on_network(broken))
    overpaid = replace(outcome, flexibility_price=outcome.flexibility_price + np.eye(2))
    assert "Congestion rent" in failing(verify_on_network(overpaid))


@pytest.mark.parametrize("seed", range(8))
def test_what_is_proved_holds_and_the_repair_restores_the_rest(seed):
    outcome = clear_on_network(*seeded_network(seed, quadratic=seed % 2 == 1), repair=True)
    assert failing(verify_on_network(outcome)) <= NOT_RESTORED
    paid = outcome.loads["net_bill"] - outcome.rebate
    close(paid.sum(), outcome.generators["revenue"].sum())


def test_the_day_fails_and_is_repaired(day):
    plain, repaired = (clear_on_network(day, three_regions(day, 9000), repair=r) for r in (0, 1))
    lost = {"Definition 4.1", "Price signs", "Theorem 4.3 (iv)", "Theorem 4.3 (v)"}
    assert failing(verify_on_network(plain)) == NOT_RESTORED | lost
    assert failing(verify_on_network(repaired)) <= NOT_RESTORED
    assert plain.interim.cost < repaired.interim.cost < plain.baseline.cost


@pytest.mark.sweep
def test_cost_and_unique_prices_agree_with_pypsa(day):
    cases = [(restated(m, hours=0.5), grid) for m, grid in map(seeded_network, (0, 1, 4, 5))]
    unique = 0
    for market, network in [*cases, (day, three_regions(day, 8000))]:
        result = dispatch_on_network(market, network)
        assert result.rent > 0
        unique += assert_agrees_with_pypsa(result)
    assert unique > 72


@pytest.mark.parametrize("seed", range(10))
def test_limits_that_never_bind_give_the_cores_answer(seed):
    market, network = seeded_network(seed, quadratic=seed % 2 == 1)
    design = list(RULES)[seed % 5]
    outcome = clear_on_network(market, stronger(network, 99), design)
    assert_same_outcome(outcome, flexlib.clear(market, design))
    close(outcome.table().iloc[:, :2], flexlib.clear(market, design).table().iloc[:, :2], 1e-5)


def test_an_objective_of_ones_own():
    market = three_hours()
    bus_of = dict.fromkeys(["solar", "gas", "peaker", "fleet"], "A") | {"plant": "B", "homes": "B"}
    outcome = clear_on_network(market, Network([Line("A", "B")], bus_of), cp.sum_squares)
    close(outcome.flexibility_price["B"], [-30, 60, -30], 1e-5)


@pytest.mark.parametrize("seed", [*range(7), 18])
def test_order_of_bids_and_lines_and_scale_change_nothing(seed):
    market, network = seeded_network(seed, quadratic=seed > 3)
    power, price = [(1e-3, 370), (1e4, 1e-3)][seed % 2]
    other = clear_on_network(restated(market, power, price), stronger(network, power))
    assert_same_outcome(other, clear_on_network(market, network), power, price)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Line("A", "A"), "two different buses"),
        (lambda: Line("A", 2), "two different buses"),
        (lambda: Line("A", "B", -1), "line A to B: capacity.*-1"),
        (lambda: Line("A", "B", np.nan), "line A to B: capacity.*nan"),
        (lambda: Line("A", "B", reactance=0), "line A to B: reactance"),
        (lambda: Network([], {}), "one or more Line"),
        (lambda: Network([Line("A", "B")], ["A"]), "bus_of must map"),
        (lambda: Line("A", "B", phase_shift=np.inf), "line A to B: phase_shift"),
        (lambda: Network([Line("A", "B")], {"gas": "C"}), "'gas' is at bus 'C'"),
        (lambda: verify_on_network(flexlib.clear(three_hours())), "clear_on_network"),
    ],
)
def test_a_bad_network_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize("run", [dispatch_on_network, clear_on_network])
@pytest.mark.parametrize(
    ("network", "message"),
    [
        (TRIANGLE.lines, "must be a Network"),
        (Network(TRIANGLE.lines, {"solar": "A", "gas": "B"}), "no bus for 'homes'"),
        (Network(TRIANGLE.lines, {**TRIANGLE.bus_of, "coal": "A"}), "'coal', not in the market"),
        (TRIANGLE, "lines' limits.* 1 MWh.* 1 MW at bus 'C' in interval dusk"),
    ],
)
def test_a_network_that_does_not_fit_the_market_is_named(run, network, message):
    with pytest.raises(InputError, match=message):
        run(Market(UNITS, [Load("homes", [4, 10])], index=["noon", "dusk"]), network)
