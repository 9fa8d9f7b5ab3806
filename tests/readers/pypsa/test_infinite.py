"""The finite numbers that stand for infinite capacities do not change the optimum."""

import numpy as np
import pytest
from readers.pypsa.helpers import imported, settled
from readers.pypsa.pypsa_cases import two_towns

from tools.networks import optimum

pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore:::pypsa")

STORE = {"bus": "B", "e_nom": np.inf}
PAID = ("Generator", {"bus": "B", "p_nom": 1e4, "marginal_cost": -1})
PLANT = {"bus0": "cave", "bus1": "B", "efficiency": 0.5, "marginal_cost": 3}
DAM = {"bus": "B", "p_nom": 1, "max_hours": np.inf}

CASES = {
    "stock": [
        ("Store", STORE | {"bus": "cave", "e_initial": 1e6}),
        ("Link", PLANT | {"p_nom": 100}),
    ],
    "paid to fill": [("Store", STORE), PAID],
    "a small share of infinity": [("Store", STORE | {"e_max_pu": 1e-3}), PAID],
    "paid for charging": [
        ("Store", STORE | {"marginal_cost": 9}),
        ("Generator", {"bus": "B", "p_nom": 1e4, "marginal_cost": 5}),
    ],
    "forced to fill": [
        ("Store", STORE),
        ("Generator", {"bus": "B", "p_nom": 1e4, "p_min_pu": 1, "marginal_cost": 1}),
    ],
    "a level to reach": [
        ("Store", STORE | {"e_set": [np.nan, 1e5]}),
        ("Generator", {"bus": "B", "p_nom": np.inf, "marginal_cost": 1}),
    ],
    "through a link that gains": [
        ("Store", STORE | {"bus": "cave"}),
        ("Link", {"bus0": "B", "bus1": "cave", "p_nom": np.inf, "efficiency": 4}),
        PAID,
    ],
    "a dam": [("StorageUnit", DAM | {"inflow": 1e5, "spill_cost": 1})],
    "a battery": [("StorageUnit", {"bus": "B", "p_nom": np.inf, "max_hours": 0.01}), PAID],
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.sweep
def test_costs_equal_pypsas(case):
    network = two_towns()
    network.add("Bus", "cave", carrier="gas")
    for kind, given in CASES[case]:
        network.add(kind, "odd", **given)
    assert settled(network).baseline.cost == pytest.approx(optimum(network), rel=1e-6)


def test_offers_to_shed_load_do_not_swell_the_stand_in():
    network = two_towns()
    network.add("Store", "endless", **STORE)
    notes = imported(network)[2]
    network.add("Generator", "shedding", bus="B", p_nom=1e9, marginal_cost=1e4)
    assert imported(network)[2] == notes


def test_infinite_links_and_stores_have_a_note():
    network = two_towns()
    network.add("Bus", "cave", carrier="H2")
    network.add("Link", ["in", "out"], bus0=["A", "cave"], bus1=["cave", "B"], p_nom=np.inf)
    network.links["efficiency"] = 0.5
    network.add("Store", "cave", bus="cave", e_nom=np.inf)
    market, grid, (store, link) = imported(network)
    assert grid.dispatch(market).cost == pytest.approx(20 * (4 - 5 / 4))
    assert store.startswith("An infinite Store e_nom is taken as 900 MWh: 'cave'.")
    assert link.startswith("An infinite Link p_nom is taken as 900 MW: 'in' and 1 more.")
    assert "If that is reached, the result is wrong" in link
