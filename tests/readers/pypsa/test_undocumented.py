"""What PyPSA's optimiser reads or does, though its list of attributes does not say so."""

import pandas as pd
import pytest
from readers.pypsa.helpers import imported, remedied
from readers.pypsa.pypsa_cases import cheap_and_dear

import flexlib
from flexlib import InputError
from tools.networks import optimum

pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore:::pypsa", "ignore::FutureWarning")

ENDS = {"bus0": "A", "bus1": "B"}
BUILT = {"x": 0.1, "s_nom_extendable": True, "capital_cost": 1}
NO_CIRCUITS = {"type": "243-AL1/39-ST1A 110.0", "length": 5, "num_parallel": 0}


def cost(network):
    market, grid, notes = imported(network)
    assert not [note for note in notes if "no effect" in note or "running cost" in note]
    return flexlib.dispatch(market, grid=grid).cost


def series(network, **values):
    return pd.DataFrame(values, network.snapshots, dtype=float)


def test_a_third_bus_that_was_set_as_a_column_is_refused():
    network = cheap_and_dear()
    network.add("Bus", "C")
    network.add("Link", ["chp", "cable"], **ENDS, p_nom=100, efficiency=0.5)
    network.links.loc["chp", ["bus2", "efficiency2"]] = "C", 0.4
    with pytest.raises(InputError, match=r"Link bus2 \('chp'\)"):
        imported(network)
    assert cost(remedied(network)) == pytest.approx(1600)


def test_a_transformer_that_was_built_from_nothing_carries_what_was_built():
    network = cheap_and_dear()
    network.add("Transformer", "t", **ENDS, **BUILT)
    optimum(network)
    assert cost(network) == pytest.approx(800)


def test_a_line_with_no_circuits_carries_its_s_nom_outside_a_loop():
    network = cheap_and_dear()
    network.add("Line", "l", **ENDS, **NO_CIRCUITS, s_nom=30)
    assert cost(network) == pytest.approx(1600)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("kind", "given"), [("Transformer", BUILT), ("Line", NO_CIRCUITS | {"s_nom": 30})]
)
def test_an_infinite_impedance_in_a_loop_is_refused(kind, given):
    network = cheap_and_dear()
    network.add("Line", "beside", **ENDS, x=0.1, s_nom=5)
    network.add(kind, "odd", **ENDS, **given)
    optimum(network)
    with pytest.raises(InputError, match=rf"{kind} in a loop, .* infinite impedance \('odd'\)"):
        imported(network)
    market, grid, _ = imported(remedied(network))
    network.optimize.fix_optimal_capacities()
    assert flexlib.dispatch(market, grid=grid).cost == pytest.approx(optimum(network))


def test_a_capacity_may_be_a_series():
    network = cheap_and_dear()
    network.add("Line", "l", **ENDS, x=0.1, s_nom=100)
    network.lines_t["s_nom"] = series(network, l=[10, 20])
    assert cost(network) == pytest.approx(2800)
    network.generators_t["p_nom"] = series(network, cheap=[100, 5])
    assert cost(network) == pytest.approx(3400)


@pytest.mark.parametrize("share", [{"ramp_limit_up": 0.5}, {"marginal_cost": {0: 0, 1: 9}}])
def test_a_capacity_of_which_shares_are_taken_must_not_vary(share):
    network = cheap_and_dear()
    network.add("Generator", "odd", bus="B", p_nom=10, **share)
    network.generators_t["p_nom"] = series(network, odd=[10, 20])
    with pytest.raises(InputError, match=r"Generator p_nom that varies, .*\('odd'\)"):
        imported(network)
    assert imported(remedied(network))[0].capacity[:, -1].tolist() == [10, 10]


def test_a_series_that_only_pypsa_reads_is_refused():
    network = cheap_and_dear()
    network.add("Store", "tank", bus="B", e_nom=9, e_initial=1)
    network.stores_t["e_initial"] = series(network, tank=[9, 9])
    with pytest.raises(InputError, match=r"Store e_initial as a series \('tank'\)"):
        imported(network)
    assert cost(remedied(network)) == pytest.approx(3950)


def test_the_remedy_for_a_negative_capacity_reaches_its_series():
    network = cheap_and_dear()
    network.generators_t["p_nom"] = series(network, cheap=[-1, 5])
    assert imported(remedied(network))[0].capacity[:, 0].tolist() == [0, 5]
