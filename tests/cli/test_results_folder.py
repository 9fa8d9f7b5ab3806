"""Every command tells of earlier results in its folder, and names a file that it cannot write."""

import errno
import os
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from flexlib.cli.output import results_folder
from flexlib.inputs.locations import DATA

EXAMPLES = DATA / "examples"
COMMANDS = {
    "study": ["study", EXAMPLES / "island.csv", "--loads", 2],
    "clear": ["clear", *(f"--{side}={EXAMPLES / side}.csv" for side in ("generators", "loads"))],
    "sweep": ["sweep", EXAMPLES / "island.csv", "--loads", 2, "--workers", 1],
    "calibrate": ["calibrate", "--loads", 2, "--fit", "gas"],
}


def shown(folder):
    return {file.name for file in folder.iterdir() if not file.name.startswith(".")}


def test_each_command_names_all_that_the_others_left(flexlib_command):
    for name in ("sweep", "calibrate", "study", "clear", "sweep"):
        run = flexlib_command(*COMMANDS[name])
        record = run.record()
        others = sorted(shown(run.folder) - set(record["files"]))
        assert (run.status, record["command"], record["left_over"]) == (0, name, others)
        if others:
            note = f"Of an earlier run, and still in the results folder: {', '.join(others)}."
            assert run.stderr.count(note) == 1
            assert note in record["notes"]
    assert {"table1.csv", "calibrated.toml"} <= set(others)


def disk_full(*_, **__):
    """As a full disk fails: in a write, which unlike an opening does not know its file."""
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.mark.parametrize(
    ("command", "file"),
    [
        ("study", "dispatch.csv"),
        ("study", "scenario.toml"),
        ("clear", "run.json"),
        ("clear", "figure2.png"),
        ("sweep", "scenario.toml"),
        ("calibrate", "calibrated.toml"),
    ],
)
def test_a_failed_write_names_its_file(command, file, flexlib_command, monkeypatch):
    open_file = Path.open

    def failing(path, mode="r", *more, **options):
        if path.name == file and "w" in mode:
            disk_full()
        return open_file(path, mode, *more, **options)

    monkeypatch.setattr(Path, "open", failing)
    monkeypatch.setattr(Figure, "savefig", disk_full)
    run = flexlib_command(*COMMANDS[command], figures=file.endswith(".png"))
    assert run.status == 1
    assert run.stderr.endswith(f"cannot write {Path('out', file)}: {os.strerror(errno.ENOSPC)}\n")
    assert not run.folder.exists() or shown(run.folder) == set()


def test_results_are_drafted_in_folders_with_ordinary_permissions(tmp_path):
    """On Windows a file keeps the access of the folder in which it was made."""
    (ordinary := tmp_path / "ordinary").mkdir()
    with results_folder(tmp_path / "out") as draft:
        assert draft.stat().st_mode == draft.parent.stat().st_mode == ordinary.stat().st_mode
