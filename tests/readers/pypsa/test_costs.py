"""``from_pypsa``: the same optimum as PyPSA finds."""

import numpy as np
import pandas as pd
import pytest
from readers.pypsa.helpers import FOLDERS, imported, real, settled
from readers.pypsa.pypsa_cases import mixed_network, random_network, two_towns

from flexlib.extensions import from_pypsa
from tools.networks import (
    optimum,
    optimum_by_clarabel,
    rts_network,
    scigrid_file,
    with_band,
    with_quadratic_costs,
)

pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore:::pypsa")


def trading_at(network, price):
    """Let every bus buy and sell at ``price``. The least cost stays only if that is optimal."""
    offers = price.add_prefix("trade ")
    sizes = {"p_nom": 100, "p_min_pu": -1}
    network.add("Generator", offers.columns, bus=price.columns, marginal_cost=offers, **sizes)
    return network


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.sweep
def test_costs_and_prices_on_random_networks(seed):
    network = random_network(seed)
    outcome = settled(network, 0.2)
    assert outcome.interim.cost < outcome.baseline.cost
    if seed % 2:
        result, network = outcome.interim, with_band(network, 0.2)
    else:
        result = outcome.baseline
    assert optimum(network) == pytest.approx(result.cost, rel=1e-6)
    assert optimum(trading_at(network, result.price)) == pytest.approx(result.cost, rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.sweep
def test_costs_and_prices_with_links_stores_and_dams(seed):
    network = mixed_network(seed)
    outcome = settled(network, dict.fromkeys(network.loads.index, 0.2))
    result = outcome.interim
    assert result.spill.sum().sum() > 1
    assert result.sent.min().min() < -1
    assert outcome.gains.sum() == pytest.approx(outcome.saving)
    if seed % 2:
        network = with_band(network, 0.2)
    else:
        result = outcome.baseline
    assert optimum(network) == pytest.approx(result.cost, rel=1e-6)
    assert optimum(trading_at(network, result.price)) == pytest.approx(result.cost, rel=1e-6)


def test_a_lossy_link_that_runs_backwards_has_a_note():
    network = two_towns()
    network.add("Link", "cable", bus0="A", bus1="B", p_nom=1, p_min_pu=-1, efficiency=0.9)
    (note,) = imported(network)[2]
    assert "a link that runs backwards gains its losses and earns its cost: 'cable'" in note


def test_trading_finds_out_a_wrong_price():
    network = two_towns()
    wrong = pd.DataFrame({"A": [0, 20], "B": [0, 19]}, network.snapshots)
    assert optimum(trading_at(network, wrong)) < 80 - 1


@pytest.mark.sweep
def test_a_day_of_rts_gmlc():
    pytest.importorskip("dispatches_data")
    from flexbook.rts.market import rts_day

    network = rts_network("2020-04-15")
    outcome, (market, grid) = settled(network), rts_day("2020-04-15")
    assert optimum(with_band(network, 0.1)) == pytest.approx(outcome.interim.cost, rel=1e-6)
    assert optimum(network) == pytest.approx(outcome.baseline.cost, rel=1e-6)
    assert grid.dispatch(market).cost == pytest.approx(outcome.interim.cost, rel=1e-6)


@pytest.mark.skipif(not scigrid_file().exists(), reason=f"SciGRID-DE is not at {scigrid_file()}")
@pytest.mark.sweep
def test_scigrid_de_costs_what_pypsa_finds():
    outcome = settled(scigrid_file())
    costs = outcome.baseline.cost, outcome.interim.cost
    assert costs == pytest.approx((6_684_817.32, 6_336_062.50), rel=1e-6)


def test_two_towns_by_hand():
    outcome = settled(two_towns(), 0.5)
    assert outcome.demand["B"].tolist() == pytest.approx([5, 3])
    assert (outcome.baseline.cost, outcome.interim.cost) == pytest.approx((80, 60))
    assert outcome.interim.price.to_numpy() == pytest.approx(np.array([[0, 20], [20, 20]]))


def test_a_quadratic_cost():
    network = two_towns()
    network.generators.loc["gas", "marginal_cost_quadratic"] = 0.5
    assert settled(network).baseline.cost == pytest.approx(20 * 4 + 0.5 * 4**2)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.sweep
def test_quadratic_costs_with_links_stores_and_dams(seed):
    network = with_quadratic_costs(mixed_network(seed))
    outcome = settled(network, dict.fromkeys(network.loads.index, 0.2))
    theirs = [optimum_by_clarabel(one) for one in (with_band(network, 0.2), network)]
    assert [outcome.interim.cost, outcome.baseline.cost] == pytest.approx(theirs, rel=1e-6)
    assert outcome.baseline.cost > 1.001 * settled(mixed_network(seed)).baseline.cost


def test_one_bus_has_one_price():
    network = two_towns()
    network.remove("Line", "AB")
    network.remove("Bus", "A")
    network.generators["bus"] = "B"
    assert settled(network).baseline.price.tolist() == pytest.approx([0, 20])


def test_the_network_is_left_as_it_was():
    network = two_towns()
    network.lines[["type", "length"]] = "243-AL1/39-ST1A 110.0", 10.0
    before = network.lines.copy()
    from_pypsa(network)
    pd.testing.assert_frame_equal(network.lines, before)


@pytest.mark.parametrize(("name", "export"), [("n.nc", "netcdf"), ("n", "csv_folder")])
def test_files(name, export, tmp_path):
    getattr(two_towns(), f"export_to_{export}")(tmp_path / name)
    assert settled(tmp_path / name, 0.5).interim.cost == pytest.approx(60)


def test_a_negative_load_has_no_band_and_a_note():
    network = two_towns()
    network.add("Load", "roofs", bus="B", p_set=[-1, 2])
    with pytest.warns(UserWarning, match="such as 'roofs'. Where one is negative it has no band"):
        market, grid = from_pypsa(network, 0.5)
    assert (market.lower[:, 1].tolist(), market.upper[:, 1].tolist()) == ([0, 1], [0, 3])
    assert grid.dispatch(market).output["roofs (negative load)"].tolist() == pytest.approx([1, 0])


def test_weights_count_and_not_the_labels():
    network = two_towns()
    network.snapshot_weightings = network.snapshot_weightings * 365
    with pytest.warns(UserWarning, match="its weight, 365 h"):
        market, grid = from_pypsa(network)
    assert grid.dispatch(market).cost == pytest.approx(80 * 365)


@pytest.mark.parametrize(("folder", "cost"), [("no_circuits", 6100), ("dam_without_pump", 4340)])
def test_what_real_networks_hold(folder, cost):
    assert settled(FOLDERS / folder).baseline.cost == pytest.approx(cost)


def test_a_line_with_no_circuits_is_left_out_with_a_note():
    _, grid, notes = imported(FOLDERS / "no_circuits")
    assert list(grid.network.labels) == ["ab", "bc", "ac"]
    assert notes == ["A Line with no circuits carries nothing, and is left out: 'planned'."]


def test_rounding_noise_is_zero():
    network = two_towns()
    network.generators_t.p_max_pu["sun"] = [1, -1e-12]
    network.generators.loc["gas", "p_min_pu"] = -1e-13
    network.add("Generator", "must", bus="B", p_nom=1, p_min_pu=0.1 + 0.2, p_max_pu=0.3)
    network.add("Load", "idle", bus="B", p_set=[-1e-9, 0])
    network.add("StorageUnit", "dam", bus="B", p_nom=1, p_min_pu=1e-12)
    market, grid, notes = imported(network)
    assert grid.dispatch(market).cost == pytest.approx(20 * 3.7)
    assert [bid.name for bid in market.generators] == ["sun", "gas", "must"]
    assert sum("only by rounding" in note for note in notes) == 3


def expandable():
    network = two_towns()
    network.generators.loc["sun", ["p_nom", "p_nom_extendable", "capital_cost"]] = 0, True, 1
    network.lines.loc["AB", ["s_nom", "s_nom_extendable", "length"]] = 0, True, 1
    network.lines["carrier"] = "AC"
    limit = {"type": "transmission_volume_expansion_limit", "carrier_attribute": "AC"}
    network.add("GlobalConstraint", "volume", **limit, sense="<=", constant=3)
    return network


def test_a_solved_network_is_taken_at_its_optimal_capacities(tmp_path):
    network = expandable()
    assert optimum(network) == pytest.approx(3 + 20 * 5)
    network.export_to_netcdf(tmp_path / "solved.nc")
    market, grid, notes = imported(tmp_path / "solved.nc")
    assert market.capacity[:, 0].tolist() == pytest.approx([3, 0])
    assert grid.dispatch(market).cost == pytest.approx(20 * 5)
    assert "Generator is taken at its stored p_nom_opt" in notes[0]
    assert "Line is taken at its stored s_nom_opt" in notes[1]
    assert notes[2] == "Global constraints that only limit expansion are left out: 'volume'."


def with_heat():
    network = two_towns()
    network.add("Bus", "boiler house", carrier="heat")
    network.add("Generator", "boiler", bus="boiler house", p_nom=9)
    network.add("Load", "radiators", bus="boiler house", p_set=2)
    return network


def test_a_band_is_for_electric_loads():
    market, _, notes = imported(with_heat(), 0.5)
    assert market.upper[0].tolist() == [6, 2]
    assert notes == [
        "The band applies to electric loads only. Those on buses of 'heat' stay fixed: 'radiators'."
    ]


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_a_band_may_differ_by_load(kind):
    market, _, notes = imported(with_heat(), kind({"radiators": 0.25}))
    assert (market.lower[0].tolist(), market.upper[0].tolist(), notes) == ([4, 1.5], [4, 2.5], [])


@pytest.mark.sweep
def test_pypsa_eur_as_it_comes():
    outcome = settled(real("pypsa-eur-68.nc"))
    costs = outcome.baseline.cost, outcome.interim.cost
    assert costs == pytest.approx((190_042_165.40, 189_069_181.57), rel=1e-6)
    assert outcome.gains.sum() == pytest.approx(outcome.saving)
