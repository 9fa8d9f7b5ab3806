"""What nothing reads is refused if it is a slip of the pen, and else has a note."""

import shutil

import pytest
from readers.pypsa.helpers import imported, real
from readers.pypsa.pypsa_cases import two_towns

from flexlib import InputError

pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore:::pypsa")

LOADS, COSTS = "loads-p_set.csv", "generators-marginal_cost.csv"


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    network = two_towns()
    network.loads["p_set"] = 0.0
    network.loads_t.p_set["B"] = [3.0, 4.0]
    network.generators_t.marginal_cost["sun"] = [1.0, 2.0]
    network.optimize(assign_all_duals=True, include_objective_constant=False)
    network.export_to_csv_folder(folder := tmp_path_factory.mktemp("solved"))
    return folder


@pytest.fixture
def folder(solved, tmp_path):
    return shutil.copytree(solved, tmp_path / "n")


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (LOADS, "load-p_set.csv"),
        (LOADS, "loads_p_set.csv"),
        (LOADS, "loads-p_set.CSV"),
        (LOADS, "loads-p_set.csv.txt"),
        (LOADS, "loads-pset.csv"),
        (COSTS, "generators_marginal_cost.csv"),
        (COSTS, "generators.marginal_cost.csv"),
        (COSTS, "generators_t-marginal_cost.csv"),
        (COSTS, "generators-cost.csv"),
        ("lines.csv", "Line.csv"),
    ],
)
def test_a_misnamed_file_is_refused(folder, right, wrong):
    (folder / right).rename(folder / wrong)
    with pytest.raises(InputError, match=f"PyPSA does not read .*{right}"):
        imported(folder)


def test_pypsas_own_results_have_no_note(folder):
    shutil.copy(folder / COSTS, folder / "generators-mu_reserve.csv")
    assert imported(folder)[2] == []


def test_files_of_the_users_own_have_a_note(folder):
    for own in ("loads_p_set.csv", "scores.csv", "links_old.csv", "loads-pset.csv", "read me.txt"):
        shutil.copy(folder / LOADS, folder / own)
    for own in ("p_max_pu_b", "capital_cost", "cost"):
        shutil.copy(folder / COSTS, folder / f"generators-{own}.csv")
    market, _, (generators, loads, files) = imported(folder)
    assert market.baseline[:, 0].tolist() == [3, 4]
    assert all(own in generators for own in ("'p_max_pu_b'", "'capital_cost'", "'cost'"))
    assert loads == "Series of loads that PyPSA does not read have no effect: 'pset'."
    assert all(own in files for own in ("loads_p_set.csv", "scores.csv", "links_old.csv"))
    assert "read me" not in files


def test_a_misspelt_series_is_refused():
    network = two_towns()
    network.loads_t["p_sett"] = network.get_switchable_as_dense("Load", "p_set")
    with pytest.raises(InputError, match="the series 'p_sett' of loads: name it 'p_set'"):
        imported(network)


def test_a_misspelt_static_attribute_has_a_note_unless_the_right_one_is_set():
    network = two_towns()
    network.generators["pmin_pu"] = network.generators["p_nom_"] = 0.5
    assert imported(network)[2] == [
        "Generator 'pmin_pu' is no attribute of PyPSA's and has no effect. Is it 'p_min_pu'?"
    ]


def test_no_demand_has_a_note(folder):
    (folder / LOADS).unlink()
    assert imported(folder)[2][0] == "Demand is zero throughout: no load has a p_set ('B')."


@pytest.mark.parametrize("name", ["scigrid-de.nc", "pypsa-eur-68.nc"])
def test_real_networks_hold_nothing_that_looks_misspelt(name):
    assert not [note for note in imported(real(name))[2] if "no effect" in note]
