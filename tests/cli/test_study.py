"""``flexlib study`` and ``flexlib fit``."""

import hashlib
import json
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest
from matplotlib.image import imread

import flexlib
from flexlib.cli.arguments import PRICE_RULES
from flexlib.flexibility_price import RULES
from flexlib.inputs.locations import DATA
from flexlib.study import builtin_day, load_scenario, read_day, run_study

ISLAND, THREE_DAYS = DATA / "examples" / "island.csv", DATA / "examples" / "three-days.csv"


def test_the_built_in_day(flexlib_command):
    run = flexlib_command("study", figures=True)
    assert run.status == 0
    expected = run_study(builtin_day(), load_scenario()).table()
    pd.testing.assert_frame_equal(run.table("table1"), expected, rtol=1e-9)
    assert "renewable scale 2.2" in run.stdout
    assert "a fit" in run.stderr
    assert "costs are assumptions" in run.stderr
    assert run.table("checks")["verdict"].eq("holds").all()
    assert all(imread(run.folder / f"figure{n}.png").std() > 0.05 for n in (2, 3))
    assert len(run.table("dispatch")) == 288 * 36


def test_the_papers_day(flexlib_command, measured_days):
    run = flexlib_command("study", measured_days / "20200702.csv", figures=True)
    assert run.status == 0
    assert all(imread(run.folder / f"figure{n}.png").std() > 0.05 for n in (2, 3))
    baseline = run.table("table1")["baseline"].round()
    assert (baseline["generation_revenue"], baseline["generation_cost"]) == (966_444, 438_186)
    assert "966,444" in run.stdout


@pytest.mark.parametrize(
    ("name", "date"),
    [
        ("20210325.csv", "2021-03-25"),
        ("CAISO-supply-20180410.csv", "2018-04-10"),
        ("CAISO-supply-20221130.csv", "2022-11-30"),
        ("caiso_hourly_dec_2025.csv", "2025-12-07"),
        ("930-data-export.csv", "2024-05-24"),
        ("930-data-export.csv", "2024-05-27"),
        ("openNem-SA-21-12-19-7D.csv", "2019-12-20"),
        ("opennem-28-11-2023sa5.csv", "2023-11-21"),
    ],
)
def test_downloads_run_on_the_shipped_costs(name, date, flexlib_command, samples):
    run = flexlib_command("study", samples / name, "--date", date)
    assert run.status == 0, run.stderr
    assert "--renewable-scale 1" in run.stderr


def test_flags_override_and_the_written_scenario_repeats_the_run(flexlib_command):
    settings = {"renewable_scale": 1.8, "loads": 7, "flexible_share": 0.7, "amplitude": 0.1}
    settings |= {"phase": 3.0, "noise": 0.2, "seed": 5, "flexibility_price": "l1"}
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in settings.items()]
    first = flexlib_command("study", ISLAND, *flags, "--cost", "Gas=80", "--cost=diesel=200")
    stated = load_scenario()
    scenario = replace(stated, costs={**stated.costs, "natural gas": 80, "oil": 200}, **settings)
    expected = run_study(read_day(ISLAND), scenario).loads
    assert first.table("settlement_loads").to_numpy() == pytest.approx(expected.to_numpy())
    assert "stated, modified; renewable scale 1.8" in first.stdout

    record = first.record()
    assert (record["format"], record["versions"]["flexlib"]) == (1, flexlib.__version__)
    sha256 = hashlib.sha256(ISLAND.read_bytes()).hexdigest()
    assert record["inputs"]["generation"]["sha256"] == sha256

    before = {file.name: file.read_bytes() for file in first.folder.iterdir()}
    assert flexlib_command("study", ISLAND, "--scenario", "out/scenario.toml").status == 0
    assert {file.name: file.read_bytes() for file in first.folder.iterdir()} == before


@pytest.mark.parametrize("night", [["00", "01", "01", "02"], ["00", "01", "02"]])
def test_the_written_bids_clear_to_the_same_result(night, flexlib_command, tmp_path):
    hours = [*night, *(f"{hour:02}" for hour in range(3, 24))]
    rows = [f"2024-11-03 {h}:00,{max(0, 9 - abs(12 - n))},{6 + n % 3}" for n, h in enumerate(hours)]
    (tmp_path / "day.csv").write_text("\n".join(["time,solar,gas", *rows]))
    study = flexlib_command("study", "day.csv", "--loads=4", figures=len(night) == 4)
    bids = "--generators", "out/bids_generators.csv", "--loads", "out/bids_loads.csv"
    clear = flexlib_command("clear", *bids, out="again")
    assert (study.status, clear.status) == (0, 0)
    assert len(study.table("prices")) == len(hours)
    assert study.table("settlement_loads")["energy_shifted"].sum() > 0
    for name in ("prices", "table1", "settlement_loads"):
        pd.testing.assert_frame_equal(study.table(name), clear.table(name), atol=1e-7)


def test_a_date_alone_names_a_measured_day(flexlib_command, tmp_path, monkeypatch):
    monkeypatch.setenv("FLEXLIB_DATA", str(tmp_path))
    arguments = "study", "--date", "2020-07-02", "--loads", "2"
    assert "built_in" in flexlib_command(*arguments).record()["inputs"]["generation"]
    (tmp_path / "20200702.csv").write_text(ISLAND.read_text().replace("2024-04-16 ", ""))
    assert flexlib_command(*arguments).record()["inputs"]["generation"]["file"] == "20200702.csv"


def test_several_days_ask_for_a_date(flexlib_command):
    run = flexlib_command("study", THREE_DAYS)
    assert run.status == 2
    assert "--date" in run.stderr
    assert "2024-04-16, 2024-04-17, 2024-04-18 (refused)" in run.stderr
    run = flexlib_command("study", THREE_DAYS, "--date", "2024-04-17")
    assert run.table("prices").index[0] == "2024-04-17 00:00:00"
    assert "15:30" in run.stderr
    assert any("15:30" in note for note in run.record()["notes"])


def test_a_part_day_is_listed_with_its_length(flexlib_command, tmp_path):
    night = "2024-04-17 00:00,0,9,9,9,0\n2024-04-17 01:00,0,9,9,9,0\n"
    (tmp_path / "days.csv").write_text(ISLAND.read_text() + night)
    assert "2024-04-16, 2024-04-17 (2 h)" in flexlib_command("study", "days.csv").stderr


def test_an_unknown_resource_needs_a_cost(flexlib_command, tmp_path):
    (tmp_path / "day.csv").write_text("time,Tidal Stream,gas\n0:00,1,5\n12:00,4,2\n")
    run = flexlib_command("study", "day.csv")
    assert run.status == 2
    assert "'tidal stream'" in run.stderr
    assert "--cost NAME=VALUE" in run.stderr
    assert run.stderr.endswith("as in --column 'Tidal Stream=ignore'\n")
    run = flexlib_command("study", "day.csv", "--cost", "Tidal_stream=1", "--cost", "gass=9")
    assert run.status == 0
    assert "no 'gass', so that cost is not used" in run.stderr
    assert run.table("prices").index.tolist() == ["00:00:00", "12:00:00"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "no such file"),
        ([THREE_DAYS, "--date", "2024-04-18"], "no readings from 09:00 to 12:00"),
        ([THREE_DAYS, "--date", "soon"], "'soon' is not a date"),
        (["--date", "1999-01-01"], "19990101.csv. Download it with `flexlib fetch 1999-01-01`"),
        (["--scenario", "statd"], "there is no scenario 'statd'"),
        (["--cost", "gas"], "NAME=VALUE"),
        ([ISLAND, "--column", "gas"], "NAME=ROLE"),
        (["--cost", "gas=nan"], "the cost of 'natural gas' must be a number"),
        (["--loads", "0"], "loads must be a whole number from 1"),
        (["--loads", "900000"], "900,000 loads × 288 intervals is over the limit"),
        ([ISLAND, "--renewable-scale", "0"], "MW is missing"),
    ],
)
def test_bad_input_ends_with_one_message_and_writes_nothing(arguments, message, flexlib_command):
    run = flexlib_command("study", *arguments)
    [said] = [line for line in run.stderr.splitlines() if not line.startswith("note: ")]
    assert message in said
    assert (run.status, run.stdout, run.folder.exists()) == (2, "", False)


def test_a_failed_check_is_reported(flexlib_command, monkeypatch):
    from flexlib.study import market

    def overpaying(*arguments, **options):
        outcome = flexlib.clear(*arguments, **options)
        return replace(outcome, flexibility_price=outcome.flexibility_price * 2)

    monkeypatch.setattr(market, "clear", overpaying)
    run = flexlib_command("study", ISLAND, "--scenario", DATA / "examples" / "scenario.toml")
    assert run.status == 1
    assert "CHECKS FAILED: Price total" in run.stdout


def test_fit(flexlib_command):
    run = flexlib_command("fit", THREE_DAYS, "--date", "2024-04-16", out="fits/day.json")
    fit = json.loads(run.folder.read_text())
    assert (fit["date"], fit["capacity"]["large hydro"]) == ("2024-04-16", 8.5)
    assert fit["demand"]["rms_error"] < 2
    assert flexlib_command("fit", ISLAND, out="hourly.json").status == 2


def test_fit_makes_the_built_in_day(flexlib_command, measured_days):
    run = flexlib_command("fit", measured_days / "20200702.csv", out="day.json")
    assert json.loads(run.folder.read_text()) == json.loads((DATA / "fitted-day.json").read_text())


def test_help_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "flexlib", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True, cwd=DATA.parent)
    assert "study" in run.stdout
    assert "flexlib.cli" in run.stderr
    assert "numpy" not in run.stderr
    assert tuple(RULES) == PRICE_RULES


def test_a_date_alone_is_looked_up_by_the_library_too(tmp_path, monkeypatch):
    monkeypatch.setenv("FLEXLIB_DATA", str(tmp_path))
    assert read_day().notes == builtin_day().notes
    assert "flexlib fetch 2020-07-02" in read_day(None, "2020-07-02").notes[-1]
    with pytest.raises(flexlib.InputError, match="date 2024-04-16 .* `flexlib fetch 2024-04-16`"):
        read_day(None, "2024-04-16")
    (tmp_path / "20240416.csv").write_bytes(ISLAND.read_bytes())
    assert read_day(None, "2024-04-16").source == "20240416.csv"
    for given in ({"columns": {"gas": "coal"}}, {"region": "north"}):
        with pytest.raises(flexlib.InputError, match="columns and region describe a file"):
            read_day(**given)


@pytest.mark.parametrize("command", ["study", "sweep", "fit"])
def test_columns_and_region_are_obeyed_shown_and_recorded(command, flexlib_command, tmp_path):
    times = pd.date_range("2024-05-14", periods=48, freq="30min")
    rows = [f"{t},{area},{t.hour},{mw},99" for t in times for area, mw in (("N", 30), ("S", 70))]
    (tmp_path / "day.csv").write_text("\n".join(["time,area,solar,Kol,Last", *rows, ""]))
    flags = ["--column", "Kol=coal", "--column", "Last=ignore", "--region", "S"]
    flags += {"study": ["--loads=2"], "sweep": ["--loads=2", "--workers=1"], "fit": []}[command]
    run = flexlib_command(command, "day.csv", *flags)
    assert run.status == 0, run.stderr
    assert "coal: 'Kol'" in run.stdout
    if command == "fit":
        assert json.loads(run.folder.read_text())["capacity"] == {"coal": 70}
        return
    record = run.record()["inputs"]["generation"] if command == "study" else run.record()
    assert (record["columns"], record["region"]) == ({"Kol": "coal", "Last": "ignore"}, "S")
    assert list(record["taken_as"].values()) == ["time", "ignore", "renewables", "coal", "ignore"]
