"""Each feature and each design of a grid, on markets small enough to check by hand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from grid.limit_helpers import close, failing

import flexlib
from flexbook.examples.markets import seeded_market, three_hours
from flexlib import Generator, InputError, Load, Market
from flexlib.designs.papers_notes import FORGONE
from flexlib.extensions import Grid, Line, Network, Storage, clear_with_ramps

DESIGNS = ("paper", "standard", "two-settlement")


SUN, GAS, PEAKER = Generator("sun", 0, [9, 0]), Generator("gas", 20, 9), Generator("peaker", 50, 9)
DUSK = Market([SUN, GAS], [Load("homes", [2, 4])], index=["noon", "dusk"])
COAL = Generator.stepped("coal", [(10, 2), (30, 3)])
APART = {"sun": "A", "gas": "B", "homes": "B"}


def test_a_store_carries_energy_with_its_losses_and_earns_the_spread():
    losses = {"charge_efficiency": 0.8, "discharge_efficiency": 0.5, "standing_loss": 0.25}
    grid = Grid(storage=[Storage("battery", 9, 9, charge_power=5, cost=2, **losses)])
    outcome = grid.clear(DUSK, "standard")
    result = outcome.interim
    close([result.charge, result.level, result.discharge], [[[5], [0]], [[4], [0]], [[0], [1.5]]])
    close(result.price, [0, 20])
    close(result.cost, 2.5 * 20 + 1.5 * 2)
    close(outcome.storage.loc["battery", ["revenue", "cost", "profit"]], [30, 3, 27])
    close(result.duals["storage"], [[6.75], [9]])


@pytest.mark.parametrize(("initial", "cost"), [(0, 80), (1, 60), ("cyclic", 20)])
def test_a_given_or_a_cyclic_start(initial, cost):
    dawn = Market([Generator("sun", 0, [0, 9]), GAS], [Load("homes", [4, 2])])
    close(Grid(storage=[Storage("battery", 5, 3, initial=initial)]).dispatch(dawn).cost, cost)


def test_a_store_makes_up_for_too_little_capacity_and_does_not_cycle_for_nothing():
    grid = Grid(storage=[Storage("battery", 9, 9, initial="cyclic")])
    result = grid.dispatch(Market([GAS], [Load("homes", [2, 10, 2])]))
    close((result.discharge - result.charge)["battery"], [-0.5, 1, -0.5])


def test_a_stepped_offer_has_one_ramp_limit_and_one_account():
    market = Market([COAL, PEAKER], [Load("homes", [1, 5])])
    outcome = Grid(ramps={"coal": 3}).clear(market, "standard")
    close(outcome.interim.generation, [[1, 0, 0], [2, 2, 1]])
    close(outcome.interim.output["coal"], [1, 4])
    close(outcome.generators.loc["coal", ["revenue", "cost"]], [-10 + 200, 90])
    assert flexlib.clear(market).generators.index.tolist() == ["coal", "peaker"]


def test_ramps_up_and_down_differ():
    market = Market([GAS, PEAKER], [Load("homes", [1, 9, 2])])
    close(Grid(ramps={"gas": (np.inf, 3)}).dispatch(market).output["gas"], [1, 5, 2])
    close(Grid(ramps={"gas": (3, np.inf)}).dispatch(market).output["gas"], [1, 4, 2])


def test_a_minimum_fills_the_steps_in_order_and_sets_no_price():
    result = Grid(minimum={"coal": [3, 0]}).dispatch(Market([SUN, COAL], [Load("homes", 4)]))
    close(result.generation, [[1, 2, 1], [0, 2, 2]])
    close(result.price, [0, 30])


def test_where_all_output_must_run_the_price_is_that_without_the_grid():
    result = Grid(minimum={"gas": 2}).dispatch(Market([GAS], [Load("homes", [2])]))
    close(result.price_range(), [[-np.inf, 20]])
    close(result.price, 20)


def test_parallel_lines_share_by_reactance_and_a_phase_shift_moves_the_share():
    lines = [Line("A", "B", 1), Line("A", "B", reactance=2)]
    result = Grid(Network(lines, APART)).dispatch(DUSK)
    close(result.flow.loc["noon", ["A to B", "A to B (2)"]], [1, 0.5])
    lines[0] = Line("A", "B", 1, phase_shift=1)
    close(Grid(Network(lines, APART)).dispatch(DUSK).flow, [[1, 1], [-1 / 3, 1 / 3]])


def test_islands_have_their_own_prices_and_two_kinds_may_share_a_name():
    market = Market([SUN, GAS], [Load("sun", [1, 0]), Load("homes", 2)])
    bus_of = {("generator", "sun"): "A", ("load", "sun"): "B", "gas": "C", "homes": "C"}
    result = Grid(Network([Line("A", "B")], bus_of, ["C"])).dispatch(market)
    close(result.price.loc[0, ["A", "B", "C"]], [0, 0, 20])


def test_two_settlement_pays_the_baseline_at_its_prices_and_differences_at_the_new():
    units = [Generator("sun", 0, [4, 0]), Generator("hydro", 5, [9, 0]), Generator("gas", 6, 9)]
    market = Market(units, [Load("fleet", [4, 1], [4, 0], [5, 1])])
    paper, standard, both = Grid().compare(market).values()
    close([x.loads["net_bill"]["fleet"] for x in (paper, standard, both)], [6, 25, 6 + 5 - 5])
    close([x.saving for x in (paper, standard, both)], [0, 1, 1])
    close(standard.gains, [-19, 20, 0, 0])
    close(both.gains, [0, 1, 0, 0])


def test_two_settlement_leaves_the_operator_its_baseline_rent():
    market = Market([Generator("sun", 0, 9), GAS], [Load("homes", [1, 4], lower=0, upper=4)])
    designs = Grid(Network([Line("A", "B", 3)], APART)).compare(market)
    close([x.operator for x in designs.values()], [[60, 0], [60, 0], [60, 60]])


@pytest.mark.parametrize("seed", range(4))
def test_no_grid_is_exactly_the_core(seed):
    market = seeded_market(seed, quadratic=seed == 3)
    ours, core = Grid().clear(market, flexibility_price="l1"), flexlib.clear(market, "l1")
    for name in ("loads", "generators", "demand"):
        pd.testing.assert_frame_equal(getattr(ours, name), getattr(core, name), rtol=1e-13)
    assert ours.interim.price.equals(core.interim.price)
    assert (ours.notes, ours.surplus) == (core.notes, core.surplus)
    pd.testing.assert_frame_equal(flexlib.verify(ours), flexlib.verify(core))
    assert Grid().dispatch(market).price_range().equals(flexlib.dispatch(market).price_range())


def test_a_note_says_when_constraints_9_forgo_most_of_the_saving():
    market = Market([GAS, PEAKER], [Load("fleet", [1, 5], lower=0, upper=5)])
    note = Grid(ramps={"gas": 2}).clear(market).notes[-1]
    assert note.startswith(f"{FORGONE}: the mechanism saves $0.00, and problem (1) would save $60")
    assert len(clear_with_ramps(market, {"gas": 2}).notes) == 1
    assert not Grid(ramps={"gas": 9}).clear(three_hours()).notes


def test_a_near_tie_is_named_on_a_grid_as_it_is_without_one():
    units = [Generator("sun", 0, [0, 2]), Generator("wind", 0.01, [0, 9]), Generator("gas", 20, 9)]
    market = Market(units, [Load("fleet", 2, lower=0, upper=4)])
    note = Grid(ramps={"gas": 9}).clear(market).notes[-1]
    assert "the next offer is only 0.01 $/MWh higher" in note
    assert note == flexlib.clear(market).notes[-1]


def test_the_repair_protects_loads_under_any_flexibility_price():
    units = [Generator("g", [3, 8, 3], 20), Generator("h", [4, 4, 3], [4, 3, 0])]
    loads = [Load("a", [0, 2, 0], 0, [4, 4, 2]), Load("b", [1, 2, 3])]
    market = Market(units, [*loads, Load("c", [2, 0, 3], 0, [6, 1, 4])])
    for repair in (False, True):
        checks = flexlib.verify(clear_with_ramps(market, {"g": 3}, "budget-balance", repair=repair))
        assert bool(failing(checks.filter(like="Theorem 4.3", axis=0))) != repair


def test_progress_names_each_dispatch_once():
    stages = []
    assert tuple(Grid(ramps={"gas": 9}).compare(three_hours(), progress=stages.append)) == DESIGNS
    assert stages == ["baseline", "constraints (9)", "problem (1)"]


def test_a_grid_keeps_its_own_copy_of_its_limits():
    minimum = {"gas": [1, 1]}
    grid = Grid(minimum=minimum)
    minimum["gas"][0] = 2
    close(grid.dispatch(DUSK).output["gas"], [1, 4])


WEAK = Network([Line("A", "B", [9, 1], name="tie")], APART | {"gas": "A"})
BATTERY = Storage("battery", 1, 1)


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        (Grid(WEAK), "limits on 'tie': at least 3 MWh.* 3 MW at bus 'B' in interval dusk"),
        (
            Grid(Network([], APART | {"homes": "C"}, ["A", "B", "C"])),
            "4 MW at bus 'C' in interval dusk",
        ),
        (Grid(minimum={"gas": 3}), "1 MWh of must-run output.* in interval noon"),
        (Grid(minimum={"sun": 1}), r"'sun' cannot keep its minimum \(1 MW\).* interval dusk"),
        (Grid(minimum={"sun": [2, 0]}, ramps={"sun": 1}), "'sun'.* ramp limit in interval dusk"),
        (Grid(minimum={"gas": np.nan}), r"'gas' cannot keep its minimum \(nan"),
        (Grid(minimum={"homes": 1}), "minimum: no generator is named 'homes'"),
        (Grid(minimum={"gas": [1, 1, 1]}), "minimum of 'gas' has 3 intervals"),
        (Grid(minimum={"gas": pd.Series(1, ["dusk", "noon"])}), "minimum of 'gas'"),
        (Grid(storage=[Storage("battery", [1, 1, 1], 1)]), "'battery'.* has 3 intervals"),
        (Grid(WEAK, storage=[BATTERY]), "no bus for 'battery'"),
        (Grid(Network([Line("A", "B"), Line("A", "B", 9, -1)], APART)), "negative reactances"),
    ],
)
def test_a_grid_that_cannot_serve_the_market_says_where(grid, message):
    with pytest.raises(InputError, match=message):
        grid.dispatch(DUSK)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Storage("s", -1, 1), "storage 's': power is negative"),
        (lambda: Storage("s", 1, [1, 2]), "energy must be one number"),
        (lambda: Storage("s", 1, 1, charge_efficiency=90), "charge_efficiency is 90"),
        (lambda: Storage("s", 1, 1, standing_loss=2), "standing_loss is 2"),
        (lambda: Storage("s", 1, 1, initial="full"), "'cyclic' or 0 to 1 MWh, not 'full'"),
        (lambda: Storage("s", 2, 8, initial=9), "'cyclic' or 0 to 8 MWh, not 9"),
        (lambda: Generator.stepped("coal", [(2, 1), (1, 1)]), r"step 2.*\(1\) is below.*\(2\)"),
        (lambda: Generator.stepped("coal", [1, 2]), r"one or more \(cost, capacity\)"),
        (lambda: Market([COAL, Generator("coal", 1, 1)], DUSK.loads), "have the name 'coal'"),
        (lambda: Grid(storage=[BATTERY, BATTERY]), "2 stores have the name 'battery'"),
        (lambda: Grid(storage=[GAS]), "list of Storage"),
        (lambda: Grid(ramps={"gas": (1, -1)}), r"'gas'.*not \(1, -1\)"),
        (lambda: Grid(minimum=3), "minimum must map"),
        (lambda: Grid().clear(DUSK, "l2"), "design must be one of paper, standard"),
        (lambda: Grid().clear(DUSK, "standard", repair=True), "belong to 'paper'"),
        (lambda: Grid(ramps={}).dispatch(DUSK, solver="SCS"), "solver must be one of"),
        (lambda: Grid().dispatch([DUSK]), "expected a Market"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_the_example_on_the_reference_page_runs(capsys):
    page = (Path(__file__).parents[2] / "book/reference/grid.md").read_text("utf-8")
    exec(page.split("```python")[1].split("```")[0], names := {})
    assert names["outcome"].saving > 0
    assert "FAILS" not in capsys.readouterr().out
