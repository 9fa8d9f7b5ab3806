"""Rows and names in tables of bids that could be mistaken for another participant."""

import locale

import pandas as pd
import pytest

from flexlib import InputError
from flexlib.readers import read_market
from flexlib.readers.tables import limits

UNITS = ["generator,cost,capacity", "sun,0,4", "gas,20,5"]
LOADS = ["time,load,baseline", "8:00,fleet,1", "9:00,fleet,2", "8:00,homes,3", "9:00,homes,3"]


@pytest.fixture
def names(save):
    """The participants of two tables, and the notes."""

    def read(units=UNITS, loads=LOADS, encoding="utf-8"):
        notes = []
        files = save(units, "g.csv", encoding), save(loads, "l.csv", encoding)
        market = read_market(*files, on_note=notes.append)
        return [bid.name for bid in market.generators + market.loads], " ".join(notes)

    return read


@pytest.mark.parametrize(
    "tables",
    [
        {"units": [*UNITS, "Total,20,9"]},
        {"units": [*UNITS, "TOTAL:,,9"]},
        {"loads": [*LOADS, "Total,,9"]},
        {"loads": [*LOADS, "8:00,Total,4", "9:00,Total,5"]},
    ],
)
def test_a_total_does_not_bid(tables, names):
    found, notes = names(**tables)
    assert found == ["sun", "gas", "fleet", "homes"]
    assert "Totals were skipped: line" in notes


def test_a_participant_may_be_called_total(names):
    found, notes = names([*UNITS, "Total,30,2"])
    assert "Total" in found
    assert "line 4 suggests a total" in notes


def test_names_that_look_the_same_are_one(names):
    loads = [LOADS[0], "8:00,caf\u00e9 1,1", "9:00,cafe\u0301\xa01,2"]
    assert names(loads=loads)[0][2:] == ["café 1"]


def test_a_name_in_two_spellings_is_pointed_out(names):
    with pytest.raises(InputError, match="If it is 'Fleet', spell the two alike"):
        names(loads=[LOADS[0], "8:00,fleet,1", "9:00,Fleet,2"])


def test_the_code_page_of_this_machine_is_used(names, monkeypatch):
    monkeypatch.setattr(locale, "getencoding", lambda: "cp1251")
    found, notes = names([*UNITS, "Жар,30,2"], encoding="cp1251")
    assert "Жар" in found
    assert "Windows-1251" in notes


@pytest.mark.parametrize(
    "loads",
    [
        ["time,load,baseline,upper (%)", "8:00,fleet,1,120"],
        ["time,load,baseline (W)", "8:00,fleet,1"],
        ["Loads in kW", *LOADS],
    ],
)
def test_other_units_are_refused(loads, names):
    with pytest.raises(InputError, match="Give power in MW"):
        names(loads=loads)


def test_a_long_table_is_refused_by_its_length(names, save, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BID_ROWS", 3)
    for loads in (save(LOADS), pd.read_csv(save(LOADS))):
        with pytest.raises(InputError, match="4 rows are over the limit of 3"):
            read_market(save(UNITS, "g.csv"), loads)
