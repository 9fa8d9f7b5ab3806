"""The baseline of a solved network is held to the running cost of PyPSA's own dispatch."""

import pytest
from readers.pypsa.helpers import imported, real
from readers.pypsa.pypsa_cases import cheap_and_dear, mixed_network

from flexlib.cli import main
from tools.networks import optimum, quiet_pypsa

pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore:::pypsa", "ignore::FutureWarning")


def alarms(network):
    return [note for note in imported(network, 0.1)[2] if "running cost" in note]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    """Solved with a constraint that the network does not hold: the cheap plant gives 30 MW."""
    network = cheap_and_dear()
    network.add("Line", "l", bus0="A", bus1="B", x=0.1, s_nom=100)

    def limit(n, _):
        n.model.add_constraints(n.model["Generator-p"].sel(name="cheap") <= 30, name="own")

    network.optimize(extra_functionality=limit, include_objective_constant=False)
    network.export_to_netcdf(file := tmp_path_factory.mktemp("solved") / "n.nc")
    return file


def test_a_difference_is_told_with_both_figures(file, tmp_path, capsys):
    (alarm,) = alarms(file)
    assert "The baseline costs $800.00, but" in alarm
    assert "a running cost of $1,600.00" in alarm
    assert main(["clear", "--pypsa", str(file), "--out", str(tmp_path)]) == 0
    assert alarm in capsys.readouterr().err


def test_so_is_a_baseline_that_does_not_exist(file):
    network = quiet_pypsa().Network(file)
    network.loads["p_set"] = 500.0
    (alarm,) = alarms(network)
    assert "$1,600.00, but flexlib finds none" in alarm


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(3))
def test_no_false_alarm_with_every_kind_of_cost(seed, tmp_path):
    optimum(network := mixed_network(seed))
    network.export_to_netcdf(tmp_path / "n.nc")
    assert alarms(network) == alarms(tmp_path / "n.nc") == []


@pytest.mark.sweep
def test_no_false_alarm_on_a_real_expansion():
    assert alarms(real("pypsa-eur-68.nc")) == []
