"""The options that a command's refusals offer get the user further.

tests/readers/conftest.py does the same for every refusal that the readers' own tests meet.
"""

import re
from pathlib import Path

import pytest
from readers.pasting import offers

from flexlib.inputs.locations import DATA

FILES = Path(__file__).parent.parent / "readers" / "files"


@pytest.fixture
def study(flexlib_command):
    return lambda *arguments: flexlib_command("study", *arguments, "--loads", 2)


def demand(run):
    dispatch = run.table("dispatch")
    return dispatch.loc[dispatch["kind"] == "load", "baseline"].sum()


def test_each_flag_for_trade_under_an_unknown_name(study):
    path = FILES / "exchange-column.csv"
    offered = offers(study(path).stderr)
    energies = [demand(study(path, *offer)) for offer in offered]
    assert energies == pytest.approx([20_676, 19_476 + 12 * 400, 19_476, 19_476])


def test_the_flags_for_a_resource_without_a_cost(study, tmp_path):
    (tmp_path / "day.csv").write_text("time,Tidal Stream,Bob's,gas\n0:00,1,2,5\n12:00,4,1,2\n")
    [offer] = offers(study("day.csv").stderr.splitlines()[-1])
    assert demand(study("day.csv", *offer)) == pytest.approx(7)
    assert study("day.csv", "--cost", "tidal stream=1", "--cost", "bob s=2").status == 0


def test_a_flag_may_follow_another_for_the_same_column(study, tmp_path):
    (tmp_path / "day.csv").write_text("time,Kol,gas\n0:00,,5\n12:00,,2\n")
    given = ["day.csv", "--column", "Kol=coal"]
    [offer] = offers(study(*given).stderr)
    run = study(*given, *offer)
    assert run.status == 0
    assert "'Kol' is given the role 'coal' and then 'ignore', which holds" in run.stderr


def test_the_region_and_the_date_that_are_offered(study):
    [offer] = offers(study(FILES / "miso.csv").stderr)
    assert study(FILES / "miso.csv", *offer).status == 0
    for path in (DATA / "examples" / "three-days.csv", FILES / "month-sheets.xlsx"):
        date = re.search(r"\(--date\).*: ([\d-]+)", study(path).stderr)[1]
        assert study(path, "--date", date).status == 0


def test_the_length_of_an_interval_that_is_asked_for(flexlib_command, tmp_path):
    (tmp_path / "g.csv").write_text("generator,cost,capacity\ngas,20,9\n")
    (tmp_path / "l.csv").write_text("time,load,baseline\n0,a,1\n30,a,2\n")
    bids = ["clear", "--generators", "g.csv", "--loads", "l.csv"]
    assert "--interval-hours" in flexlib_command(*bids).stderr
    assert flexlib_command(*bids, "--interval-hours", 0.5).status == 0
