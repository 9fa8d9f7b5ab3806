"""Plain files, which pandas parses, against the same bids read cell by cell; and two tables."""

import numpy as np
import pandas as pd
import pytest

import flexlib
from flexlib import InputError
from flexlib.readers import read_market
from flexlib.readers.bids import sources as bid_sources
from flexlib.readers.tables import limits

UNITS = ["generator,cost,capacity", "gas,20,50"]
HEADER = "time,load,baseline,upper"


@pytest.fixture
def market(save):
    def read(loads, units=UNITS):
        return read_market(save(units, "g.csv"), save(loads, "l.csv"), on_note=lambda note: None)

    return read


def test_a_generator_and_a_load_may_share_a_number(market):
    units = ["generator,cost,capacity", "0,10,3", "1,40,5"]
    loads = ["time,load,baseline", "1,0,2", "2,0,3", "1,1,0.5", "2,1,1"]
    outcome = flexlib.clear(market(loads, units))
    assert outcome.loads["net_bill"].to_dict() == {"0": 140, "1": 45}
    assert outcome.generators["revenue"].to_dict() == {"0": 145, "1": 40}
    assert (flexlib.verify(outcome)["verdict"] == "holds").all()


@pytest.mark.parametrize(
    ("offered", "wanted"),
    [
        (("2018-05-01 00:00", "2018-05-01 01:00"), ("2013-05-01 00:00", "2013-05-01 01:00")),
        (("2:00", "3:00"), ("0:00", "1:00")),
        (("0:30", "1:30"), ("0:00", "1:00")),
        (("9", "10"), ("1", "2")),
        (("peak", "off-peak"), ("day", "night")),
    ],
)
def test_tables_that_share_no_time_are_told_so(offered, wanted, market):
    units = ["generator,time,cost,capacity", *(f"a,{time},5,10" for time in offered)]
    told = "share no time: the generators' run from {} to {}, and the loads' from {} to {}"
    with pytest.raises(InputError, match=told.format(*offered, *wanted)):
        market(["time,load,baseline", *(f"{time},x,4" for time in wanted)], units)


def test_one_moment_in_two_zones_is_shared(market):
    units = ["generator,time,cost,capacity", "a,2024-05-01 06:00Z,5,9", "a,2024-05-01 07:00Z,6,9"]
    loads = ["time,load,baseline", "2024-05-01 08:00+02:00,x,4", "2024-05-01 09:00+02:00,x,4"]
    assert market(loads, units).cost[:, 0].tolist() == [5, 6]


def outcome_of(read, text):
    try:
        market = read(text)
    except InputError as error:
        return str(error)
    names = [load.name for load in market.loads]
    return names, market.index.tolist(), market.baseline.tolist(), market.upper.tolist()


@pytest.mark.parametrize(
    "rows",
    [
        "0,a,0.1,0.30000000000000004\n1,a,1e-3,\n",
        '0," a, b ",1,2\r\n\r\n1,"a, b",1\r\n,,,\r\n',
        "0,007,1,2\n1,007,1,2",
        "0,a,1,2\n1,a,1",
        "0,a,1,2\n\n1,a,1,2\n1,a,1,2\n",
        '0,"a\nb",1,2\n0,,1,2\n',
        "0,a,1,2,3\n1,a,1,2,3\n",
        "0,a,1,2\n1,a,1,2,3\n",
        "0,a,True,2\n1,a,False,2\n",
        "0,a,1,inf\n",
        "0,a,1,NA\n1,a,1,-\n",
        "0,a,1,2\nAll in kW\n",
        f"0,a,1,2\n{HEADER}\n1,a,1,2\n",
        "0,a\u200b,1,2\n1,a,1,2\n",
        "0,a,1\x002,20\n",
        "45000.5,a,1,2\n45000.75,a,1,2\n",
        '0,a,"1,200",2000\n',
        "0,a,1,2\n0,Total,1,2\n",
        "0,NA,1,2\n0,nan,1,2\n",
    ],
)
def test_pandas_reads_what_the_careful_reader_does(rows, market, monkeypatch):
    quick = outcome_of(market, f"{HEADER}\n{rows}")
    monkeypatch.setattr(bid_sources, "_plain_csv", lambda path, side: None)
    assert quick == outcome_of(market, f"{HEADER}\n{rows}")


def test_a_plain_file_is_not_read_cell_by_cell(market, monkeypatch):
    monkeypatch.setattr(bid_sources, "read_sheet", None)
    mw = np.random.default_rng(0).uniform(size=50)
    read = market([HEADER, *(f"{t},30001,{x!r}," for t, x in enumerate(mw.tolist()))])
    assert read.baseline[:, 0].tolist() == mw.tolist()


def test_a_column_of_units_is_heeded_in_plain_files_and_frames(save):
    loads = save(["time,load,baseline,unit", "0,a,1,kW"])
    for source in (loads, pd.read_csv(loads)):
        with pytest.raises(InputError, match="Give power in MW"):
            read_market(save(UNITS, "g.csv"), source)


def test_a_bad_cell_is_named_in_a_file_too_large_to_read_cell_by_cell(market, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    with pytest.raises(InputError, match="line 3: load 'a' needs a finite number.*'lots'"):
        market([HEADER, "0,a,1,2", "1,a,lots,2"])


@pytest.mark.parametrize("limit", ["MAX_BID_ROWS", "MAX_BID_BYTES"])
def test_a_file_past_a_limit_is_refused_before_it_is_parsed(limit, save, monkeypatch):
    units = pd.read_csv(save(UNITS, "g.csv"))
    monkeypatch.setattr(limits, limit, 1)
    monkeypatch.setattr(pd, "read_csv", None)
    monkeypatch.setattr(bid_sources, "read_sheet", None)
    with pytest.raises(InputError, match="over the limit"):
        read_market(units, save([HEADER, "0,a,1,2", "1,a,1,2"]))


def test_the_limits_admit_the_largest_bids_that_a_study_writes():
    row = "2020-07-02 00:05:00,load 4999999" + ",1.23456789012e-05" * 3 + "\n"
    assert limits.MAX_BID_ROWS >= limits.MAX_BID_INTERVALS
    assert len(row) * limits.MAX_BID_INTERVALS < limits.MAX_BID_BYTES
