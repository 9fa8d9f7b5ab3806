import shutil
import subprocess
import sys
from types import SimpleNamespace

import pandas as pd
import pytest

from flexlib.cli import main
from flexlib.inputs.locations import DATA
from flexlib.study import sweep

THREE_DAYS = DATA / "examples" / "three-days.csv"


@pytest.fixture
def run(tmp_path, capsys):
    def run(*arguments, out=tmp_path / "out", workers=1):
        status = main(["sweep", *map(str, [*arguments, "--out", out, "--workers", workers])])
        stdout, stderr = capsys.readouterr()
        days = (out / "days.csv").read_bytes() if (out / "days.csv").exists() else None
        return SimpleNamespace(status=status, stdout=stdout, stderr=stderr, days=days)

    return run


def test_the_file_is_the_same_for_any_number_of_workers(run, tmp_path):
    sources = THREE_DAYS, DATA / "examples" / "island.csv"
    one, two = (run(*sources, out=tmp_path / str(n), workers=n) for n in (1, 2))
    assert one.status == two.status == 0
    assert one.days == two.days
    assert one.days.count(b",ok,") == 3


def test_it_shows_progress_and_names_the_bad_day(run, tmp_path):
    result = run(THREE_DAYS)
    assert "2 ok, 1 refused" in result.stdout
    assert "clearing: 100%" in result.stderr
    assert "2024-04-18: 'Gas (MW)' has no readings" in result.stderr
    assert tuple(pd.read_csv(tmp_path / "out" / "days.csv")) == sweep.COLUMNS


def test_a_second_run_resumes_unless_a_setting_differs(run):
    first, again, other = run(THREE_DAYS), run(THREE_DAYS), run(THREE_DAYS, "--amplitude", 0.1)
    assert "resuming: 2 of 2" in again.stderr
    assert again.days == first.days
    assert "resuming" not in first.stderr + other.stderr
    assert other.days != first.days


def test_a_run_that_clears_nothing_leaves_earlier_results_whole(run, tmp_path):
    before = run(THREE_DAYS).days
    (tmp_path / "page.csv").write_text("<html></html>")
    result = run(tmp_path / "page.csv")
    assert result.status == 2
    assert "no day could be cleared" in result.stderr
    assert result.days == before


def test_a_failed_day_gives_a_failing_status_and_the_other_rows(run, monkeypatch):
    real = sweep.run_study

    def failing_once(day, *settings):
        return 1 / 0 if day.date.day == 16 else real(day, *settings)

    monkeypatch.setattr(sweep, "run_study", failing_once)
    result = run(THREE_DAYS)
    assert result.status == 1
    assert b"2024-04-16,failed" in result.days
    assert b"2024-04-17,ok" in result.days


def test_results_in_the_input_folder_are_not_read_as_days(run, tmp_path):
    shutil.copy(THREE_DAYS, tmp_path)
    (tmp_path / "readme.txt").touch()
    first, second = run(tmp_path, out=tmp_path), run(tmp_path, out=tmp_path)
    assert first.days == second.days
    assert "readme.txt" in first.stderr


def test_an_input_named_like_the_results_is_not_overwritten(run, tmp_path):
    shutil.copy(THREE_DAYS, tmp_path / "days.csv")
    result = run(tmp_path, out=tmp_path)
    assert result.status == 2
    assert result.days == THREE_DAYS.read_bytes()


def test_a_file_name_does_not_become_a_formula(run, tmp_path):
    result = run(shutil.copy(THREE_DAYS, tmp_path / "=1+1.csv"))
    assert b",'=1+1.csv" in result.days
    assert b",=1+1" not in result.days


@pytest.mark.parametrize(
    ("name", "workers", "cause"),
    [("nowhere", 1, "no file or folder"), ("", 1, "holds no"), ("", 0, "--workers")],
)
def test_bad_input(run, tmp_path, name, workers, cause):
    result = run(tmp_path / name, workers=workers)
    assert result.status == 2
    assert cause in result.stderr
    assert not (tmp_path / "out").exists()


def test_help_loads_neither_numpy_nor_pandas():
    code = (
        "import sys; from flexlib.cli import main; main(['--help']); "
        "sys.exit(bool({'numpy', 'pandas'} & set(sys.modules)))"
    )
    shown = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert all(name in shown.stdout for name in ("sweep", "fetch", "calibrate"))


def test_on_one_core_no_worker_is_started(tmp_path, monkeypatch):
    monkeypatch.setattr("flexlib.cli.sweep.cpu_count", lambda: 1)
    monkeypatch.setattr("flexlib.cli.sweep.process_pool", lambda _: pytest.fail("started"))
    assert main(["sweep", str(THREE_DAYS), "--out", str(tmp_path)]) == 0
