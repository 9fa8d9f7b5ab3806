"""The commands still write what a release wrote, and still read what it stored."""

import json
from pathlib import Path

import pandas as pd
import pytest

HERE = Path(__file__).parent
BIDS = "--generators {examples}/generators.csv --loads {examples}/loads.csv"
COSTLY_BIDS = "--generators {examples}/generators.csv --loads {here}/loads_with_shift_cost.csv"
COMMANDS = {
    "study": "study {examples}/island.csv --scenario {examples}/scenario.toml",
    "sweep": "sweep {examples}/three-days.csv --workers 1",
    "clear": f"clear {BIDS}",
    "standard": f"clear {BIDS} --design standard",
    "network": "clear --pypsa {here}/network --band 0.5 --design two-settlement",
    "own design": f"clear {BIDS} --design {{here}}/own_designs.py:half_the_room",
    "shift cost": f"clear {COSTLY_BIDS}",
    "all designs": f"clear {COSTLY_BIDS} --design all",
}
FIRST_RELEASED_IN = {
    **dict.fromkeys(["standard", "network"], "fa1e7c7"),
    **dict.fromkeys(["own design", "shift cost", "all designs"], "e9c96c4"),
}
# A check may be added or given a finer scale, and a sentence reworded. Names and verdicts stay.
MAY_CHANGE = ["margin", "checks_held", "checks_run", "statement", "reason", "notes"]


def run(version, command, out, **paths):
    words = [word.format(**paths) for word in command.split()]
    version.python("-m", "flexlib", *words, "--out", out, folder=out.parent)
    return out


def assert_holds_all_of(new, old):
    """The table ``new`` has the rows and columns of ``old``, with the same values."""
    new, old = pd.read_csv(new), pd.read_csv(old)
    assert list(new.columns[: old.shape[1]]) == list(old.columns)
    if "claim" in old:
        keys = [key for key in ("design", "claim") if key in old]
        new, old = (table.set_index(keys) for table in (new, old))
        new = new.loc[old.index]
    kept = old.columns.difference(MAY_CHANGE)
    pd.testing.assert_frame_equal(new[kept], old[kept], check_dtype=False, rtol=1e-9, atol=1e-6)


@pytest.mark.parametrize("case", COMMANDS)
def test_a_command_writes_what_it_wrote(case, release, today, tmp_path):
    if case in FIRST_RELEASED_IN:
        release.skip_if_before(FIRST_RELEASED_IN[case])
    if case == "network":
        pytest.importorskip("pypsa")
    paths = {"examples": release.root / "data/examples", "here": HERE}
    old, new = (run(v, COMMANDS[case], tmp_path / v.name, **paths) for v in (release, today))

    assert {file.name for file in old.iterdir()} <= {file.name for file in new.iterdir()}
    tables = list(old.glob("*.csv"))
    assert tables
    for table in tables:
        assert_holds_all_of(new / table.name, table)
    records = [json.loads((folder / "run.json").read_text("utf-8")) for folder in (old, new)]
    assert records[0].keys() <= records[1].keys()
    assert records[0]["format"] == records[1]["format"]


def test_stored_bids_and_scenarios_give_the_same_results(release, today, tmp_path):
    examples = release.root / "data/examples"
    old = run(release, COMMANDS["study"], tmp_path / "old", examples=examples)
    again = {
        "bids": "clear --generators {old}/bids_generators.csv --loads {old}/bids_loads.csv",
        "scenario": "study {examples}/island.csv --scenario {old}/scenario.toml",
    }
    for name, command in again.items():
        new = run(today, command, tmp_path / name, old=old, examples=examples)
        assert_holds_all_of(new / "table1.csv", old / "table1.csv")


def test_a_stored_fit_gives_the_same_day(release, today, tmp_path):
    stored = release.root / "data/fitted-day.json"
    code = (
        "import sys; from flexlib.study.fit import day_from_fit, read_fit; "
        "print(round(day_from_fit(read_fit(sys.argv[1])).demand.sum(), 3))"
    )
    old, new = (version.python("-c", code, stored, folder=tmp_path) for version in (release, today))
    assert new == old
