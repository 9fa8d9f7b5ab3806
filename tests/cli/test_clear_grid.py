"""``flexlib clear`` under another design, and on a PyPSA network."""

import pandas as pd
import pytest
from readers.pypsa.pypsa_cases import two_towns

from flexlib.designs.names import NAMED
from flexlib.inputs.locations import DATA

pytestmark = pytest.mark.filterwarnings("ignore:::pypsa")
BIDS = [f"--{side}={DATA / 'examples' / side}.csv" for side in ("generators", "loads")]


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    """The two towns, with a battery of 0.5 MW at A and a second load there."""
    pytest.importorskip("pypsa")
    network, path = two_towns(), tmp_path_factory.mktemp("networks") / "towns.nc"
    network.add("StorageUnit", "=battery", bus="A", p_nom=0.5)
    network.add("Load", "farm", bus="A", p_set=[2, 0])
    network.export_to_netcdf(path)
    return path


@pytest.mark.parametrize("design", list(NAMED)[1:])
def test_bids_under_another_design_keep_the_layout(design, flexlib_command):
    paper, other = (
        flexlib_command("clear", *BIDS, "--design", d, out=d) for d in ("paper", design)
    )
    assert (other.status, other.record()["design"]) == (0, design)
    for file in paper.folder.glob("*.csv"):
        assert list(other.table(file.stem).reset_index()) == list(pd.read_csv(file))
    before, after, _ = other.table("table1").loc["generation_cost"]
    assert other.table("gains")["gain"].sum() == pytest.approx(before - after)
    assert before > after


def test_a_network_under_two_settlement(towns, flexlib_command):
    flags = "--pypsa", towns, "--band=0.5", "--design=two-settlement"
    run = flexlib_command("clear", *flags, figures=True)
    assert run.status == 0
    assert "working on: baseline" in run.stderr
    nodal = run.table("nodal_prices").groupby("bus")["interim_price"].agg(list)
    assert nodal.to_dict() == {"A": [0, 20], "B": [20, 20]}
    assert run.table("prices")["interim_price"].tolist() == pytest.approx([20 * 8 / 10, 20])
    assert run.table("flows")[["baseline", "flexible"]].to_numpy().tolist() == [[4, 5], [0.5, 0.5]]
    assert run.table("storage")["level"].tolist() == [0.5, 0]
    assert run.table("settlement_storage")["profit"].to_dict() == {"'=battery": 10}
    assert run.table("settlement_operator")["rent"].item() == 20
    assert (
        "Gains in dollars: loads 0.00, generators 0.00, storage 0.00, operator 20.00" in run.stdout
    )
    assert (run.record()["band"], run.record()["inputs"]["pypsa"]["file"]) == (0.5, "towns.nc")
    assert (run.folder / "figure3.png").exists()
    assert "flows.csv" in flexlib_command("clear", *BIDS).record()["left_over"]


def test_settlements_end_with_bus_and_fuel_and_coordinates_give_a_map(flexlib_command, tmp_path):
    pytest.importorskip("pypsa")
    network = two_towns()
    network.buses[["x", "y"]] = [[7, 50], [8, 51]]
    network.generators["carrier"] = ["=solar", ""]
    network.add("Link", "cable", bus0="A", bus1="B", p_nom=1, marginal_cost=2, carrier="DC")
    network.add("StorageUnit", "dam", bus="B", p_nom=0.5, max_hours=0, inflow=[0, 2])
    network.export_to_netcdf(tmp_path / "towns.nc")
    run = flexlib_command(
        "clear", "--pypsa=towns.nc", "--band=.5", "--design=standard", figures=True
    )
    assert run.status == 0
    units = run.table("settlement_generators").fillna("")
    assert units.iloc[:, -2:].to_dict("list") == {"bus": ["A", "B"], "fuel": ["'=solar", ""]}
    assert list(run.table("settlement_loads"))[-2:] == ["bus", "fuel"]
    assert run.table("settlement_links").loc["cable"].tolist()[-3:] == ["A", "DC", "B"]
    assert run.table("links")["sent"].tolist() == [1, 0]
    assert run.table("storage").iloc[:, -2:].to_dict("list") == {
        "baseline_spill": [0, 1.5],
        "spill": [0, 1.5],
    }
    assert "the total cost goes from $70.00 to $32.00" in run.stdout
    assert "map.png" in run.record()["files"]


def test_the_total_cost_includes_that_of_storage(flexlib_command, tmp_path):
    pytest.importorskip("pypsa")
    network = two_towns()
    network.add("StorageUnit", "battery", bus="A", p_nom=1, marginal_cost=3)
    network.export_to_netcdf(tmp_path / "towns.nc")
    run = flexlib_command("clear", "--pypsa=towns.nc", "--band=0.5", "--design=standard")
    assert run.table("table1").loc["generation_cost", ["baseline", "flexible"]].tolist() == [60, 40]
    assert "the total cost goes from $63.00 to $43.00" in run.stdout


def test_without_a_band_nothing_moves_and_it_says_so(towns, flexlib_command):
    run = flexlib_command("clear", "--pypsa", towns)
    assert run.status == 0
    assert "No load may move without --band" in run.stderr


def test_an_infeasible_network_names_the_interval_and_the_place(flexlib_command, tmp_path):
    pytest.importorskip("pypsa")
    network = two_towns()
    network.generators.loc["gas", "p_nom"], network.lines["s_nom"] = 0, 3
    network.generators_t["p_max_pu"]["sun"] = 1.0
    network.export_to_csv_folder(tmp_path / "weak")
    run = flexlib_command("clear", "--pypsa=weak")
    assert (run.status, run.folder.exists()) == (2, False)
    for named in ("2024-06-01 12:00", "'B'", "AB"):
        assert named in run.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (BIDS[:1], "give both --generators and --loads, or else --pypsa"),
        ([*BIDS, "--pypsa=n.nc"], "or else --pypsa"),
        ([*BIDS, "--band=0.1"], "--band goes with --pypsa"),
        (["--pypsa=n.nc", "--interval-hours=1"], "--interval-hours goes with bids"),
        ([*BIDS, "--design=standard", "--flexibility-price=l2"], "goes with --design paper"),
        (["--pypsa=n.nc", "--band=10"], "band must be a share from 0 to 1"),
    ],
)
def test_a_flag_that_would_do_nothing_is_refused(flags, message, flexlib_command):
    run = flexlib_command("clear", *flags)
    assert run.status == 2
    assert message in run.stderr
