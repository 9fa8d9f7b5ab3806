"""Stored capacities are taken unless they are evidently not those of an expansion."""

import pytest
from readers.pypsa.helpers import imported
from readers.pypsa.pypsa_cases import two_towns

from flexlib import InputError
from tools.networks import quiet_pypsa

pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore:::pypsa")

LATE = {"bus": "B", "p_nom_extendable": True, "capital_cost": 1}


def solved(network, constant=False):
    network.optimize(include_objective_constant=constant)
    return network


@pytest.fixture
def saved(tmp_path_factory):
    def save(network):
        network.export_to_netcdf(file := tmp_path_factory.mktemp("saved") / "n.nc")
        return quiet_pypsa().Network(file)

    return save


def assert_refused(network, named):
    with pytest.raises(InputError, match=rf"{named}'\). Solve the network first"):
        imported(network)


@pytest.mark.parametrize("reopened", [False, True])
def test_a_unit_that_was_added_after_the_solve_is_refused(reopened, saved):
    network = saved(solved(two_towns())) if reopened else solved(two_towns())
    network.add("Generator", "late", **LATE, p_nom=60)
    assert_refused(network, "late")


def test_a_line_that_was_made_extendable_after_the_solve_is_refused(saved):
    network = solved(two_towns())
    network.lines["s_nom_extendable"] = True
    assert_refused(network, "AB")
    network.lines["capital_cost"] = 0.1
    assert_refused(saved(network), "AB")


def test_what_a_file_cannot_tell_has_a_note(saved):
    network = solved(two_towns())
    network.add("Generator", "late", **LATE, p_nom=60)
    (note,) = imported(saved(network))[2]
    assert "taken at its stored p_nom_opt" in note
    assert "That is 0, although p_nom is not, for 'late'" in note
    network.generators.loc["late", "p_nom_min"] = 1
    assert_refused(saved(network), "late")


@pytest.mark.parametrize("constant", [False, True])
@pytest.mark.sweep
def test_a_solve_that_built_nothing_is_taken(constant, saved):
    network = two_towns()
    network.add("Generator", "dear", **LATE | {"capital_cost": 1e3})
    network.add("StorageUnit", "dear", **LATE | {"capital_cost": 1e3})
    network.lines[["s_nom_extendable", "s_nom_min", "capital_cost"]] = True, 5.0, 1.0
    for one in (solved(network, constant), saved(network)):
        market, grid, _ = imported(one)
        assert grid.dispatch(market).cost == pytest.approx(80)
