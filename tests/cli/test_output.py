"""Results are written whole or not at all."""

import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from flexlib import InputError
from flexlib.cli import printable
from flexlib.cli.output import results_folder, write_csv, write_record


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def write(out, inputs=(), fail=None):
    with results_folder(out, inputs) as folder:
        for name in ("a.csv", "b.csv", "c.csv"):
            (folder / name).write_text("new")
        if fail:
            raise fail


@pytest.fixture
def out(tmp_path):
    for name in ("b.csv", "c.csv", "mine.txt"):
        (tmp_path / name).write_text("old")
    return tmp_path


def test_results_are_replaced_and_other_files_kept(out):
    write(out)
    assert contents(out) == {"a.csv": "new", "b.csv": "new", "c.csv": "new", "mine.txt": "old"}


@pytest.mark.parametrize("fail", [InputError, KeyboardInterrupt])
def test_a_failed_run_leaves_earlier_results_whole(fail, out):
    before = contents(out)
    for folder in (out, out / "new" / "deeper"):
        with pytest.raises(fail):
            write(folder, fail=fail)
    assert contents(out) == before


def test_a_locked_file_undoes_the_others(out, monkeypatch):
    before, replace = contents(out), os.replace

    def locked(source, target):
        if source == out / "c.csv":
            raise PermissionError("in use")
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(PermissionError, match=r"cannot write .*c\.csv: in use"):
        write(out)
    assert contents(out) == before


def test_an_input_is_not_overwritten(out):
    before = contents(out)
    with pytest.raises(InputError, match="would overwrite the input"):
        write(out, [out / "c.csv"])
    assert contents(out) == before


def test_out_must_be_a_folder(out):
    with pytest.raises(InputError, match="it is a file"):
        write(out / "mine.txt")


def run_with(out, *names):
    with results_folder(out) as folder:
        for name in names:
            (folder / name).write_text("new")
        write_record(folder, "test")
    return json.loads((out / "run.json").read_text())


def test_results_of_earlier_runs_are_named_for_as_long_as_they_stay(out, capsys):
    assert run_with(out, "first.csv", "both.csv")["notes"] == []
    for _ in range(2):
        record = run_with(out, "second.csv", "both.csv")
        assert record["files"] == ["both.csv", "run.json", "second.csv"]
        assert record["left_over"] == ["first.csv"]
        assert capsys.readouterr().err == f"note: {record['notes'][0]}\n"
        assert record["notes"][0].endswith("results folder: first.csv.")
    (out / "first.csv").unlink()
    assert run_with(out, "second.csv", "both.csv")["notes"] == []


@pytest.mark.parametrize("record", ['{"format": 1}', "[]", "cut o", '{"files": 3}'])
def test_results_that_no_record_lists_are_known_by_name(record, out):
    (out / "run.json").write_text(record)
    (out / "days.csv").write_text("old")
    assert run_with(out, "a.csv")["left_over"] == ["days.csv"]


# A run that stops, for good or until it gets a line, while it writes or while it stores.
OTHER_RUN = """
import os, sys
from pathlib import Path
from flexlib.cli.output import results_folder

def stop():
    print("stopped", flush=True)
    sys.stdin.readline()

def replace(source, target, move=os.replace):
    move(source, target)
    if source.name == "b.csv" and source.parent == out:
        stop()

out, when = Path(sys.argv[1]), sys.argv[2]
with results_folder(out) as folder:
    for name in ("a.csv", "b.csv", "c.csv"):
        (folder / name).write_text("other")
    if when == "storing":
        os.replace = replace
    else:
        stop()
"""
OTHERS_RESULTS = {"a.csv": "other", "b.csv": "other", "c.csv": "other", "mine.txt": "old"}


def stopped_run(out, when):
    command = [sys.executable, "-c", OTHER_RUN, out, when]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    assert process.stdout.readline() == "stopped\n"
    return process


def test_a_later_run_clears_what_a_killed_one_left_and_spares_a_live_one(out, capsys):
    with stopped_run(out, "writing") as live, stopped_run(out, "writing") as killed:
        killed.kill()
        killed.wait()
        assert len(list(out.glob(".flexlib-*"))) == 2
        write(out)
        assert len(list(out.glob(".flexlib-*"))) == 1
        assert "which a killed run left" in capsys.readouterr().err
        live.communicate("\n")
    assert live.returncode == 0
    assert contents(out) == OTHERS_RESULTS


def test_results_that_were_half_stored_at_a_kill_are_stored_whole(out, capsys):
    with stopped_run(out, "storing") as killed:
        killed.kill()
    assert not (out / "b.csv").exists()
    with pytest.raises(InputError):
        write(out, fail=InputError)
    assert contents(out) == OTHERS_RESULTS
    assert "killed while it stored its results" in capsys.readouterr().err


def test_a_scratch_folder_without_a_lock_is_given_a_day(out):
    folders = [out / name for name in (".flexlib-abcd1234", ".flexlib-wxyz5678", ".flexlib-notes")]
    for folder in folders:
        (folder / "new").mkdir(parents=True)
    for folder in folders[1:]:
        os.utime(folder, (0, 0))
    write(out)
    assert [folder.exists() for folder in folders] == [True, False, True]


def test_control_characters_are_spelled_out():
    assert printable("Süd\x1b[2J") == r"Süd\x1b[2J"


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_tables_are_written_as_pandas_would(zone, tmp_path):
    columns = {
        "a, b": ['say "hi"', None, "two\nlines", " x"],
        "mw": [1 / 3, np.nan, -1e-20, np.inf],
        "count": [1, 20, -3, 1],
        "cheap": [True, False, True, True],
        "day": pd.to_datetime(["2024-01-01", None, "2024-01-02", "2024-01-02"]),
    }
    table = pd.DataFrame(
        columns, pd.date_range("2024-10-27", periods=4, freq="h", tz=zone, name="t")
    )
    for rows in (table, table[:0]):
        write_csv(rows, tmp_path / "t.csv")
        expected = rows.to_csv(float_format="%.12g", lineterminator="\n")
        assert (tmp_path / "t.csv").read_bytes() == expected.encode()
