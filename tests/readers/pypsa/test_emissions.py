"""After the remedy for a limit on emissions, prices are PyPSA's and its dispatch is a cheapest."""

import pytest
from readers.pypsa.helpers import imported, remedied
from readers.pypsa.pypsa_cases import cheap_and_dear

import flexlib
from flexlib import InputError
from tools.networks import optimum

pytest.importorskip("pypsa")
pytestmark = [
    pytest.mark.sweep,
    pytest.mark.filterwarnings("ignore:::pypsa", "ignore::FutureWarning"),
]

GAS = {"carrier": "gas", "marginal_cost": 10}


def in_a_store(network):
    network.add("Bus", "G", carrier="gas")
    network.add("Store", "gas", bus="G", e_nom=1000, e_initial=1000, **GAS)
    network.add("Link", "turbine", bus0="G", bus1="B", p_nom=100)


def in_a_leaking_storage_unit(network):
    losses = {"efficiency_dispatch": 0.5, "standing_loss": 0.001}
    start = {"max_hours": 10, "state_of_charge_initial": 900, "p_min_pu": 0}
    network.add("StorageUnit", "gas", bus="B", p_nom=100, **losses, **start, **GAS)
    network.add("Store", "cyclic", bus="B", e_nom=1, e_cyclic=True, carrier="gas")
    network.snapshot_weightings = 2 * network.snapshot_weightings


def under_another_weighting(network):
    network.add("Generator", "gas", bus="B", p_nom=100, efficiency=0.5, **GAS)
    network.snapshot_weightings["generators"] = [3.0, 2.0]


def limited(add_fuel):
    """Some gas is burnt, and the dear plant at $50 makes up the rest."""
    network = cheap_and_dear()
    network.add("Carrier", "gas", co2_emissions=1)
    add_fuel(network)
    network.add("GlobalConstraint", "co2", sense="<=", constant=30)
    optimum(network)
    return network


@pytest.mark.parametrize("fuel", [in_a_store, in_a_leaking_storage_unit, under_another_weighting])
def test_the_remedy_prices_all_that_pypsa_counts(fuel):
    market, grid, notes = imported(remedied(limited(fuel)))
    assert flexlib.dispatch(market, grid=grid).price["B"].tolist() == pytest.approx([50, 50])
    assert not [note for note in notes if "running cost" in note]


def test_no_charge_is_offered_for_a_piecewise_cost():
    curve = {"marginal_cost": {0: 0, 0.5: 5, 1: 9}}
    network = limited(lambda n: n.add("Generator", "gas", bus="B", p_nom=100, **GAS | curve))
    with pytest.raises(InputError, match=r"piecewise \('gas'\). To clear with emissions neither"):
        imported(network)
