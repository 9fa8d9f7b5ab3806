"""``--design``: several at once, a user's own, and promises that are not kept."""

import sys
from pathlib import Path

import pandas as pd
import pytest

import flexlib
from flexlib.designs.names import NAMED
from flexlib.inputs.locations import DATA
from flexlib.readers import read_market

pytestmark = pytest.mark.filterwarnings("ignore:::pypsa")
EXAMPLES = DATA / "examples"
BIDS = [f"--{side}={EXAMPLES / side}.csv" for side in ("generators", "loads")]
CONGESTED = Path(__file__).parents[1] / "readers" / "pypsa" / "folders" / "congested"
OWN = """
from flexlib.designs import Design

def rebate(operator):
    final = operator.dispatch()
    return operator.settle(final, bills=operator.baseline.bills - 5 * final.energy_shifted)

promising = Design("=rebate", rebate, ["Budget balances"])
number = 3
"""


@pytest.fixture
def own(tmp_path):
    (tmp_path / "mine.py").write_text(OWN)


def test_all_designs_give_the_table_of_compare(flexlib_command):
    run = flexlib_command("clear", *BIDS, "--design=all")
    expected = flexlib.compare(read_market(EXAMPLES / "generators.csv", EXAMPLES / "loads.csv"))
    written = pd.read_csv(run.folder / "designs.csv", index_col=0, keep_default_na=False)
    pd.testing.assert_frame_equal(written, expected, check_dtype=False)
    assert run.status == 0
    assert all(name in run.stdout for name in NAMED)
    assert "Every design keeps its promises." in run.stdout
    assert set(run.table("designs_checks").index) == set(NAMED)
    assert (run.folder / "designs.png").stat().st_size > 10_000


def test_rent_is_no_failure(flexlib_command):
    pytest.importorskip("pypsa")
    run = flexlib_command("clear", "--pypsa", CONGESTED)
    assert (run.status, run.table("table1").at["generation_cost", "baseline"]) == (0, 6100)
    assert "a rent of $8,400. That is no fault" in run.stdout
    assert "FAILED" not in run.stdout


def test_a_broken_promise_is_no_wrong_result_and_says_who_loses(flexlib_command):
    pytest.importorskip("pypsa")
    run = flexlib_command("clear", "--pypsa", CONGESTED, "--band=0.3")
    assert run.status == 0
    assert "The result is right, but the design does not keep" in run.stdout
    assert "load 'town' loses $2,880.00" in run.stderr
    broken = run.table("checks").query("verdict == 'FAILS' and kind == 'promise'").index
    assert "Theorem 4.3 (iv)" in broken
    for claim in broken:
        assert any(note.startswith(f"{claim} is not kept") for note in run.record()["notes"])


def test_a_design_for_one_bus_is_left_out_or_refused_on_a_network(flexlib_command):
    pytest.importorskip("pypsa")
    network = "--pypsa", CONGESTED, "--band=0.3"
    compared = flexlib_command("clear", *network, "--design=all")
    assert "step-cap runs on one bus only, so it is left out" in compared.stderr
    assert set(compared.table("designs").index) == set(NAMED) - {"step-cap"}
    alone = flexlib_command("clear", *network, "--design=step-cap")
    assert (alone.status, "runs on one bus only" in alone.stderr) == (2, True)


@pytest.mark.usefixtures("own")
def test_a_users_own_design_in_a_file(flexlib_command):
    run = flexlib_command("clear", *BIDS, "--design=mine.py:promising")
    loads = run.table("settlement_loads")
    due = loads["baseline_bill"] - 5 * loads["energy_shifted"]
    assert loads["net_bill"].tolist() == pytest.approx(due.tolist())
    assert (run.status, run.record()["design"]) == (0, "=rebate")
    assert run.record()["inputs"]["design"]["file"] == "mine.py"
    assert "Budget balances is not kept here" in run.stderr


@pytest.mark.usefixtures("own")
@pytest.mark.parametrize(
    ("design", "message"),
    [
        ("vcg", "must be one of paper, standard"),
        ("theirs.py:rebate", "there is no file theirs.py"),
        ("mine.py:tariff", "mine.py defines no 'tariff'"),
        ("mine.py:number", "must be a function or a Design, not an int"),
    ],
)
def test_a_design_that_is_none_is_refused(design, message, flexlib_command):
    run = flexlib_command("clear", *BIDS, "--design", design)
    assert (run.status, run.folder.exists()) == (2, False)
    assert message in run.stderr


@pytest.mark.usefixtures("own")
def test_a_sweep_takes_any_design_and_never_resumes_from_another(flexlib_command):
    sweep = "sweep", EXAMPLES / "island.csv", "--loads=4"
    paper = flexlib_command(*sweep, "--workers=1").table("days").iloc[0]
    rounds = flexlib_command(*sweep, "--workers=1", "--design=rounds")
    day = rounds.table("days").iloc[0]
    assert "resuming" not in rounds.stderr
    assert rounds.record()["design"] == "rounds"
    assert day["flexible_cost"] == day["standard_cost"]
    assert day["flexible_bills"] != paper["flexible_bills"]

    day = flexlib_command(*sweep, "--workers=2", "--design=mine.py:promising").table("days").iloc[0]
    assert day["status"] == "ok"
    paid = day["baseline_bills"] - day["flexible_bills"]
    assert paid == pytest.approx(5 * day["energy_shifted"], abs=0.02)
    assert "Budget balances is not kept here" in day["notes"]


NAMESAKE = """
from rates import RATE

def paper(operator):
    final = operator.dispatch()
    return operator.settle(final, bills=operator.baseline.bills - RATE * final.energy_shifted)
"""


@pytest.fixture
def namesakes(tmp_path, monkeypatch):
    """Two folders, each with a function called paper that imports its own file of rates."""
    monkeypatch.setattr(sys, "path", [*sys.path])
    for folder, rate in {"low": 1, "high": 3}.items():
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "mine.py").write_text(NAMESAKE)
        (tmp_path / folder / "rates.py").write_text(f"RATE = {rate}")
    yield
    sys.modules.pop("rates", None)


@pytest.mark.usefixtures("namesakes")
def test_repeated_designs_stand_side_by_side(flexlib_command):
    chosen = "--design=paper", "--design=low/mine.py:paper", "--design=high/mine.py:paper"
    run = flexlib_command("clear", *BIDS, *chosen)
    gains = run.table("designs")["loads_gain"]
    assert list(gains.index) == ["paper", "paper (own) (1)", "paper (own) (2)"]
    assert gains.iloc[2] == pytest.approx(3 * gains.iloc[1])
    assert gains.iloc[1] > 0
    assert {"design", "design 2"} <= set(run.record()["inputs"])


@pytest.mark.usefixtures("own")
def test_all_may_stand_beside_a_design_of_ones_own(flexlib_command):
    run = flexlib_command(
        "clear", *BIDS, "--design=all", "--design=mine.py:rebate", "--design=paper"
    )
    assert list(run.table("designs").index) == [*NAMED, "rebate"]


@pytest.mark.usefixtures("namesakes")
def test_a_function_called_paper_is_not_reported_as_the_papers(flexlib_command):
    run = flexlib_command("clear", *BIDS, "--design=low/mine.py:paper")
    assert (run.record()["design"], run.record()["flexibility_price"]) == ("paper (own)", None)
    sweep = "sweep", EXAMPLES / "island.csv", "--loads=4", "--workers=2"
    swept = flexlib_command(*sweep, "--design=low/mine.py:paper")
    assert swept.table("days")["status"].tolist() == ["ok"]
    for said in (run.stdout, swept.stdout):
        assert "paper (own)" in said
        assert "paper's" not in said
        assert "mechanism" not in said


def test_a_sweep_refuses_a_second_design(flexlib_command):
    run = flexlib_command("sweep", EXAMPLES / "island.csv", "--design=paper", "--design=rounds")
    assert (run.status, "takes one --design" in run.stderr) == (2, True)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("sys.exit('set RATE first')", "mine.py stopped: set RATE first"),
        ("sys.exit()", "mine.py called sys.exit(0)"),
        ("def mine(operator): sys.exit('no rate')", "design 'mine': it stopped: no rate"),
    ],
)
def test_a_design_that_exits_gives_its_text(code, message, flexlib_command, tmp_path):
    (tmp_path / "mine.py").write_text(f"import sys\n{code}")
    run = flexlib_command("clear", *BIDS, "--design=mine.py:mine")
    assert (run.status, run.folder.exists()) == (2, False)
    assert message in run.stderr
