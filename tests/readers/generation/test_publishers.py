"""Made-up files in each publisher's layout, and in each layout that is easily misread."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from flexlib import InputError
from flexlib.readers import read_generation
from flexlib.study import load_scenario

FILES = Path(__file__).parents[1] / "files"


@pytest.mark.parametrize(
    ("name", "start", "demand", "renewable"),
    [
        ("gas-and-its-parts.csv", "10:00", 300, 120),
        ("coal-and-its-parts.csv", "10:00", 300, 180),
        ("hydro-with-pumped.csv", "10:00", 281, 0),
        ("row-per-fuel.csv", "10:00", 200, 68),
        ("not-expected.csv", "10:00", 300, 120),
        ("two-header-rows.csv", "10:00", 300, 120),
        ("words-after-the-unit.csv", "10:00", 15_802.25, 13_402.25),
        ("seconds-off.csv", "09:00", 400 / 12, 40 / 12),
        ("split-interval.csv", "09:30", 600 / 12, 180 / 12),
        ("eia-api.csv", "11:00", 200, 90),
        ("pjm.csv", "10:00", 2000, 700),
        ("nyiso.csv", "10:00", 176, 26),
        ("miso.csv", "10:00", 400, 310),
        ("ercot.csv", "00:00", 6720, 1920),
        ("neso.csv", "10:00", 1000, 380),
        ("gridwatch.csv", "10:00", 300, 90),
        ("rte.tsv", "10:00", 490, 120),
        ("entsoe.csv", "10:00", 200, 70),
        ("smard.csv", "10:00", 3800, 2500),
    ],
)
def test_energy(name, start, demand, renewable):
    [day] = read_generation(FILES / name, region="north" if name == "miso.csv" else None)
    energy = day.generation.sum() * day.interval_hours
    assert (energy.sum(), energy.get("renewables", 0)) == pytest.approx((demand, renewable))
    assert f"{day.generation.index[0]:%H:%M:%S}" == f"{start}:00"
    assert set(day.generation) <= set(load_scenario().costs)


def long(times, header="time,fuel,MW", between=""):
    """Gas reads 100, 101, ... and wind 7."""
    rows = [f"{t},{between}gas,{100 + n}\n{t},{between}wind,7" for n, t in enumerate(times)]
    return [header, *rows]


@pytest.mark.parametrize(("date", "hours"), [("2024-03-10", 23), ("2024-11-03", 25)])
@pytest.mark.parametrize("layout", ["local", "zone", "both clocks", "newest first"])
def test_a_row_for_each_fuel_across_a_clock_change(date, hours, layout, read):
    times = pd.date_range(date, periods=hours, freq="h", tz="America/New_York")
    local, utc = times.strftime("%F %R"), times.tz_convert("UTC").strftime("%F %R")
    header, *rows = {
        "zone": long(times.strftime("%F %R,%Z"), "time,Time Zone,fuel,MW"),
        "both clocks": long(utc + "," + local, "time_utc,time_local,fuel,MW"),
    }.get(layout, long(local))
    day = read([header, *(rows[::-1] if layout == "newest first" else rows)])
    assert day.generation["natural gas"].tolist() == list(range(100, 100 + hours))
    assert day.generation.index.equals(times.tz_localize(None))


def test_days_down_and_times_across_with_the_repeated_hour_last(save):
    ends = pd.date_range("00:15", periods=96, freq="15min").strftime("%R").tolist()
    header = ["Date,Fuel,Settlement Type,Total", *ends, *(f"{end} (DST)" for end in ends[4:8])]
    rows = [
        f"{date},{fuel},FINAL,0{',5' * 96}{repeated * 4}"
        for date, repeated in (("11/02/2024", ","), ("11/03/2024", ",6"))
        for fuel in ("Coal", "Wind")
    ]
    days = read_generation(save([",".join(header), *rows]))
    coal = [day.generation["coal"].tolist() for day in days]
    assert coal == [[20] * 96, [20] * 8 + [24] * 4 + [20] * 88]


def test_each_row_has_its_own_unit(read):
    rows = [f"{t},{row}" for t in ("0:00", "0:30") for row in ("gas,2,GW", "wind,500,kWh")]
    day = read(["time,fuel,value,unit", *rows])
    assert day.generation.iloc[0].to_dict() == {"renewables": 1, "natural gas": 2000}


def test_the_unit_of_the_readings_is_obeyed(read):
    assert read(long(["0:00", "0:30"], "time,fuel,MWh")).generation["renewables"].eq(14).all()
    with pytest.raises(InputError, match="unit that is not known"):
        read(long(["0:00", "0:30"], "time,fuel,output (000 MW)"))


def test_a_fuels_missing_row_is_a_gap_and_a_doubled_one_counts_once(read):
    header, *rows = "\n".join(long(["0:00", "1:00", "2:00"])).splitlines()
    assert read([header, *rows[:2], *rows[3:]]).generation["natural gas"].iloc[1] == 101
    assert read([header, *rows, rows[0]]).generation.sum().tolist() == [21, 303]
    with pytest.raises(InputError, match="00:00 comes twice with different readings"):
        read([header, *rows, "0:00,gas,5"])


@pytest.mark.parametrize(
    "lines",
    [
        long(["0:00", "1:00"], "time,area,fuel,MW", "East,")
        + long(["0:00", "1:00"], between="West,")[1:],
        long(["0:00", "1:00"], "time,grid,fuel,MW", "East,")
        + long(["0:00", "1:00"], between="West,")[1:],
        ["time,grid,gas,wind", "0:00,East,1,1", "0:00,West,100,7", "1:00,West,101,7"],
        ["area,fuel,0:00,1:00,2:00", "East,gas,1,1,1", "West,gas,67,67,67", "West,wind,4,5,5"],
    ],
    ids=["long", "unnamed", "wide", "across"],
)
def test_several_regions_are_refused_or_chosen(lines, save):
    path = save(lines)
    with pytest.raises(InputError, match="several regions: East, West. Choose one with --region"):
        read_generation(path)
    assert read_generation(path, region="west")[0].generation.sum().tolist() == [14, 201]
    with pytest.raises(InputError, match="no region 'South'. The file names East, West"):
        read_generation(path, region="South")


def test_regions_with_different_fuels_are_not_added_up(read):
    rows = [f"{t},{row}" for t in ("0:00", "1:00") for row in ("A,gas,5", "B,wind,3")]
    with pytest.raises(InputError, match="several regions: A, B"):
        read(["time,respondent,fuel,MW", *rows])


def test_a_region_is_refused_for_a_file_without_any(lines, save):
    with pytest.raises(InputError, match="no region 'x'. The file names none"):
        read_generation(save(lines), region="x")


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("pjm.csv", ",Gas,", ",GAS.,"),
        ("eia-api.csv", "AAA", "aaa"),
        ("nyiso.csv", "EDT", "AKDT"),
        ("miso.csv", "HourEnding", "HOURENDING"),
        ("two-header-rows.csv", "Actual Aggregated", "Measured"),
    ],
)
def test_other_spellings_change_nothing(name, old, new, save):
    text = (FILES / name).read_text("utf-8").replace(old, new, 1)
    region = "North" if name == "miso.csv" else None
    [plain], [other] = (read_generation(path, region=region) for path in (FILES / name, save(text)))
    pd.testing.assert_frame_equal(plain.generation, other.generation)


@pytest.mark.parametrize("header", ["perc", "forecast MW", "price ($/MWh)"])
def test_shares_or_forecasts_alone_are_no_readings(header, read):
    with pytest.raises(InputError, match="no column holds their output"):
        read(long(["0:00", "1:00"], f"time,fuel,{header}"))


def test_regions_may_be_numbers(save):
    one, two = (long(["0:00", "1:00"], "time,region_id,fuel,MW", f"{n},") for n in (1, 2))
    path = save(one + two[1:])
    with pytest.raises(InputError, match="several regions: 1, 2"):
        read_generation(path)
    assert read_generation(path, region="2")[0].generation.sum().tolist() == [14, 201]


def test_a_time_of_publication_and_a_periods_number_are_passed_over(read):
    header = "PublishTime,StartTime,SettlementPeriod,FuelType,Generation"
    day = read(long(["10:30,10:00,21", "11:00,10:30,22"], header))
    assert day.generation.index.strftime("%R").tolist() == ["10:00", "10:30"]
    assert day.generation.sum().tolist() == [14, 201]


def test_a_row_of_totals_under_ercots_dates_is_skipped(read):
    lines = (FILES / "ercot.csv").read_text("utf-8").splitlines()
    sums = np.sum([np.array(line.split(",")[3:], float) for line in lines[1:]], axis=0)
    day = read([*lines, ",".join(["Total", "", "", *map(str, sums)])])
    assert day.generation.equals(read(lines).generation)
    assert "Totals and averages were skipped: line 6." in day.notes


def test_a_long_table_may_have_one_fuel(read):
    [day] = read_generation(FILES / "one-fuel-long.csv")
    assert day.generation.sum().to_dict() == {"natural gas": 2676}
    unknown = read(["time,fuel,MW", "0:00,Kol,5", "1:00,Kol,6"])
    assert unknown.generation.sum().to_dict() == {"kol": 11}
    with pytest.raises(InputError, match="renewables only"):
        read(["time,type,MW", "0:00,wind,5", "1:00,wind,6"])


def test_each_region_of_a_long_table_may_have_one_fuel(save):
    rows = [f"{t},{row}" for t in ("0:00", "1:00") for row in ("A,gas,5", "B,coal,3")]
    [day] = read_generation(save(["time,respondent,fuel,value", *rows]), region="B")
    assert day.generation.sum().to_dict() == {"coal": 6}


@pytest.mark.parametrize(
    ("names", "roles", "expected"),
    [
        ("Alpha,Beta", None, {"alpha": 2, "beta": 4}),
        ("Alpha,Beta", {"Alpha": "coal"}, {"coal": 2, "beta": 4}),
        ("Coal,Load", None, {"coal": 2}),
    ],
)
def test_a_column_of_the_marginal_fuel_does_not_make_a_table_long(names, roles, expected, save):
    path = save([f"time,{names},marginal fuel", "0:00,1,2,gas", "1:00,1,2,gas"])
    assert read_generation(path, columns=roles)[0].generation.sum().to_dict() == expected


def test_a_fuel_that_changes_from_time_to_time_is_not_spread_over_the_day(read):
    with pytest.raises(InputError, match="none of the columns is generation"):
        read(["time,marginal fuel,MW", "0:00,gas,5", "1:00,coal,6", "2:00,gas,7"])


def test_a_reading_without_a_fuel_is_refused(read):
    header, *rows = long(["0:00", "1:00"])
    with pytest.raises(InputError, match="line 2 has a reading, but no fuel under 'fuel'"):
        read([header, "0:00,,9", *rows])


def test_trade_under_an_unknown_name_is_asked_about():
    path = FILES / "exchange-column.csv"
    with pytest.raises(InputError, match="name is not known.*ExchangeContinent=imports"):
        read_generation(path)
    [day] = read_generation(path, columns={"ExchangeContinent": "imports"})
    assert day.generation.sum().to_dict() == {
        "renewables": 12_000, "natural gas": 7476, "imports": 1200,
    }  # fmt: skip


def test_ercots_layout_with_points_in_its_dates_or_without_its_fuels(read):
    text = (FILES / "ercot.csv").read_text("utf-8")
    assert read(text.replace("08/14/2024", "14.08.2024")).generation.equals(read(text).generation)
    with pytest.raises(InputError, match="no column names the resources"):
        read(re.sub(r"(?<=2024,)[^,]+", "", text))
