"""Bids from files and DataFrames."""

import numpy as np
import pandas as pd
import pytest

import flexlib
from flexlib import InputError
from flexlib.inputs.locations import DATA
from flexlib.readers import read_market
from flexlib.readers.tables import limits

GENERATORS, LOADS = (DATA / "examples" / f"{side}.csv" for side in ("generators", "loads"))
GAS = "generator,cost,capacity\ngas,20,50"


@pytest.fixture
def market(save):
    def read(loads, generators=GAS, notes=None, **options):
        files = save(generators, "generators.csv"), save(loads, "loads.csv")
        return read_market(*files, on_note=([] if notes is None else notes).append, **options)

    return read


def rows(times, header="time"):
    return [f"{header},load,baseline", *(f"{t},homes,{n + 1}" for n, t in enumerate(times))]


def assert_worked_example(market):
    outcome = flexlib.clear(market)
    assert outcome.flexibility_price.tolist() == pytest.approx([-30, 60, -30])
    bills = outcome.loads["net_bill"].to_dict()
    assert bills == pytest.approx({"fleet": -115, "plant": 95, "homes": 200})


def test_files_and_dataframes_give_the_worked_example():
    assert_worked_example(read_market(GENERATORS, LOADS))
    frames = pd.read_csv(GENERATORS), pd.read_csv(LOADS)
    assert_worked_example(read_market(*frames))
    assert_worked_example(read_market(frames[0], frames[1].set_index(["time", "load"])))
    assert frames[1].equals(pd.read_csv(LOADS))


@pytest.mark.parametrize(
    "saved",
    [
        lambda L: [L[0].upper().replace(",", " , "), *L[1:]],
        lambda L: [line.replace(",", ";").replace(".", ",") for line in L],
        lambda L: ["Our bids, for Tuesday", "", *L, ",,,"],
        lambda L: [L[0], *L[:0:-1]],
        lambda L: [L[0].replace("cost", "Cost ($/MWh)").replace("upper", "Upper MW"), *L[1:]],
        lambda L: [line.replace("08:00", "8:00 AM") for line in L],
        lambda L: "\r\n".join(L).encode("utf-16"),
    ],
)
def test_bids_as_people_save_them(saved, market):
    loads, generators = (saved(path.read_text().splitlines()) for path in (LOADS, GENERATORS))
    assert_worked_example(market(loads, generators))


def test_both_tables_in_one_workbook(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "bids.xlsx") as book:
        pd.read_csv(GENERATORS).to_excel(book, sheet_name="Generators", index=False)
        pd.read_csv(LOADS).to_excel(book, sheet_name="Loads", index=False)
    with pytest.warns(UserWarning, match="was read"):
        assert_worked_example(read_market(path, path))


def test_one_intervals_bound_is_not_applied_to_all(market):
    read = market("time,load,baseline,lower,upper\n0,a,2,1,\n1,a,3,,\n2,a,4,,9")
    assert read.lower[:, 0].tolist() == [1, 3, 4]
    assert read.upper[:, 0].tolist() == [2, 3, 9]
    with pytest.raises(InputError, match="generator 'sun' has no row for interval 0"):
        market(rows(range(3)), "time,generator,cost,capacity\n1,sun,0,9\n,gas,20,9")


def test_costs_may_be_quadratic_negative_and_vary(market):
    offers = "generator,time,cost,capacity,quadratic\nwind,1,-5,4,\nwind,0,-7,3,\ngas,,20,9,0.5"
    read = market(rows(range(2)), offers)
    assert read.cost.tolist() == [[-7, 20], [-5, 20]]
    assert read.quadratic.tolist() == [[0, 0.5], [0, 0.5]]


@pytest.mark.parametrize(
    ("loads", "options", "hours", "assumed"),
    [
        (rows(["0:00", "0:15"]), {}, 0.25, False),
        (rows(["2024-01-20 23:30", "2024-01-21 00:00"]), {}, 0.5, False),
        (rows(["2024-01-20", "2024-01-21"]), {}, 24, False),
        (rows([0, 0.5], "hour"), {}, 0.5, False),
        (rows([9, 10]), {}, 1, True),
        (rows(["night", "day"]), {}, 1, True),
        (rows([0, 15]), {"interval_hours": 0.25}, 0.25, False),
    ],
)
def test_the_length_of_an_interval(loads, options, hours, assumed, market):
    read = market(loads, notes=(notes := []), **options)
    assert (read.interval_hours, read.baseline[:, 0].tolist()) == (hours, [1, 2])
    assert bool(notes) == assumed


@pytest.mark.parametrize("closing", ["00:00", "24:00"])
def test_a_closing_row_is_left_out(closing, market):
    read = market(rows(["00:00", "08:00", "16:00", closing]), notes=(notes := []))
    assert read.baseline[:, 0].tolist() == [1, 2, 3]
    assert "closing" in notes[0]


@pytest.mark.parametrize("date", ["2024-03-10", "2024-11-03"])
def test_clock_changes(date, market):
    times = pd.date_range(date, periods=5, freq="h", tz="America/Chicago", name="time")
    assert market(rows(times.tz_localize(None))).baseline[:, 0].tolist() == [1, 2, 3, 4, 5]

    offers = pd.DataFrame({"generator": ["gas"], "cost": 1 / 3, "capacity": 9})
    with pytest.warns(UserWarning, match="The clocks"):
        read = read_market(offers, pd.DataFrame({"load": "homes", "baseline": np.pi}, times))
    assert read.index.equals(times)
    assert (read.cost[0, 0], read.baseline[0, 0]) == (1 / 3, np.pi)


def test_names_stay_text(market):
    names = ["NA", "007", "1e3", "Müller & Söhne", "=A1"]
    read = market(["time,load,baseline", *(f"0,{name},1" for name in names)])
    assert [load.name for load in read.loads] == names


@pytest.mark.parametrize(
    ("loads", "message"),
    [
        (rows(["0:00", "1:00", "3:00"]), "from 01:00 to 03:00, but their step is 60 minutes"),
        (rows([1, 2, 4]), "from interval 2 to 4"),
        (rows([0, 15]), "step by 15, in no stated unit"),
        ([*rows(range(3)), "0,b,1", "2,b,1"], "load 'b' has no row for interval 1"),
        (rows([0, 1, 1]), "line 4: load 'homes' already has a row for 1, on line 3"),
        (rows([0, ""]), "line 3: load 'homes' has 2 rows, so each needs a time"),
        (rows(["0:00", "noon"]), "line 3: 'noon' is not a time"),
        ("time,load,baseline\n0,a,", "line 2: load 'a' needs a finite number for its baseline"),
        ("time,load,baseline,upper\n0,a,1,lots", "for its upper at 0, not 'lots'"),
        ("time,load,baseline\n0,,1", "line 2: the load has no name"),
        ("time,load,baseline,uper\n0,a,1,2", "'uper' is not known. Is it 'upper'"),
        ("time,load,baseline (kW)\n0,a,1", "wrong unit"),
        ("time,load,baseline,lower,upper\n9:00,a,1,2,3", "'a'.*below lower.*interval 09:00"),
        (GAS, "no column 'time'. Loads need time, load, baseline"),
    ],
)
def test_bad_bids_name_the_cause(loads, message, market):
    with pytest.raises(InputError, match=message):
        market(loads)


@pytest.mark.parametrize("hours", [1, 0, -1, float("nan")])
def test_a_step_that_contradicts_the_times_is_refused(hours, market):
    with pytest.raises(InputError, match="interval_hours"):
        market(rows(["0:00", "0:30"]), interval_hours=hours)


def test_too_many_loads_times_intervals(market):
    side = int(limits.MAX_BID_INTERVALS**0.5) + 1
    with pytest.raises(InputError, match="2,237 loads × 2,237 intervals is over the limit"):
        market(["time,load,baseline", *(f"{n},load {n},1" for n in range(side))])
