"""Dates, clock changes, gaps and part days."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from flexlib import InputError
from flexlib.readers import Readings, RefusedDay, read_days, read_generation


def table(times, header="time"):
    """Gas reads 100 in the first row, 101 in the second, and so on."""
    return [f"{header},gas", *(f"{time},{100 + n}" for n, time in enumerate(times))]


def hourly(start, hours, spelling="%Y-%m-%d %H:%M", zone=None):
    return list(pd.date_range(start, periods=hours, freq="h", tz=zone).strftime(spelling))


def gas(day):
    return day.generation["natural gas"]


def test_a_missing_row_does_not_move_later_times(lines, read):
    day = read(lines[:21] + lines[22:])
    assert gas(day).tolist() == (1000.5 + np.arange(48)).tolist()
    assert gas(day).at_time("23:30").item() == 1047.5
    assert "10:00 to 10:30 (every column)" in day.notes[0]


def test_an_hour_is_filled_and_more_is_refused(lines, read):
    lines[21:23] = ["10:00,2000,", "10:30,2100,n/a"]
    day = read(lines)
    assert gas(day).between_time("10:00", "10:30").tolist() == [1020.5, 1021.5]
    assert "10:00 to 11:00 ('natural gas')" in day.notes[0]
    lines[23] = "11:00,2200,"
    with pytest.raises(InputError, match="'natural gas' has no readings from 10:00 to 11:30"):
        read(lines)
    with pytest.raises(InputError, match="every column has no readings from 10:00 to 11:30"):
        read(lines[:21] + lines[24:])


@pytest.mark.parametrize("skipped", [[], ["02:00,,", "02:30,,"]])
@pytest.mark.parametrize("name", ["20200308.csv", "undated.csv"])
def test_the_skipped_hour_is_left_out(skipped, name, lines, read):
    day = read(lines[:5] + skipped + lines[7:], name)
    assert len(day.generation) * day.interval_hours == 23
    assert gas(day).at_time("03:00").item() == 1006.5
    assert day.notes == ("The clocks skip from 02:00 to 03:00; that hour is left out.",)


def test_the_same_hour_is_a_gap_on_an_ordinary_date(lines, read):
    day = read(lines[:5] + lines[7:], "20200702.csv")
    assert len(day.generation) == 48
    assert "filled" in day.notes[0]


@pytest.mark.parametrize(("name", "hours"), [("20060402.csv", 23), ("20060312.csv", 24)])
def test_the_clocks_follow_the_rule_of_their_year(name, hours, lines, read):
    """Until 2006, North America's clocks went forward in April, not in March."""
    day = read(lines[:5] + lines[7:], name)
    assert len(day.generation) * day.interval_hours == hours


def test_a_repeated_hour_is_kept_in_its_order(lines, read):
    day = read([*lines[:5], "01:00,1,901", "01:30,2,902", *lines[5:]], "20201101.csv")
    assert len(day.generation) * day.interval_hours == 25
    assert gas(day).tolist()[2:7] == [1002.5, 1003.5, 901, 902, 1004.5]
    assert gas(day).at_time("23:30").item() == 1047.5
    assert "repeated hour is kept" in day.notes[0]


@pytest.mark.parametrize("zone", ["America/New_York", "Europe/Berlin"])
@pytest.mark.parametrize(
    ("mark", "ending"), [("", False), ("%z", False), (" %Z", False), (" %Z", True)]
)
def test_clock_changes_in_files_of_several_days(zone, mark, ending, save):
    dates = {"A": ("2024-03-09", "2024-11-02"), "E": ("2024-03-30", "2024-10-26")}[zone[0]]
    for date, length in zip(dates, (23, 25), strict=True):
        times = hourly(f"{date} 0{int(ending)}:00", 48 + length, "%Y-%m-%d %H:%M" + mark, zone)
        days = read_generation(save(table(times, "hour ending" if ending else "time")))
        assert [len(day.generation) for day in days] == [24, length, 24]
        together = pd.concat(map(gas, days))
        assert together.tolist() == list(range(100, 148 + length))
        assert list(together.index.strftime("%H")) == hourly(date, 48 + length, "%H", zone)


@pytest.mark.parametrize(
    "content",
    [
        table(range(24), "hour"),
        table(range(1, 25), "Hour"),
        table(range(1, 25), "HE"),
        table(hourly("2024-05-25 01:00", 24, "%H:%M")),
        table(hourly("2024-05-25 01:00", 24, "%m/%d/%Y %I %p EDT"), "Timestamp (Hour Ending)"),
    ],
)
def test_the_index_is_the_start_of_each_interval(content, read):
    day = read(content)
    assert day.generation.index.hour.tolist() == list(range(24))
    assert gas(day).tolist() == list(range(100, 124))


@pytest.mark.parametrize("minutes", [1, 5, 15, 20, 120])
def test_any_even_step(minutes, read):
    times = pd.date_range("2024-01-20", periods=1440 // minutes, freq=f"{minutes}min")
    day = read(["time,gas MW,coal (MWh),wind kW", *(f"{t},6,{minutes},3000" for t in times)])
    assert day.interval_hours == minutes / 60
    assert day.generation.mean().to_dict() == pytest.approx(
        {"renewables": 3, "natural gas": 6, "coal": 60}
    )


def test_conflicting_times_are_refused(lines, read):
    with pytest.raises(InputError, match=r"10:00 comes twice .*line 22 and line 50"):
        read([*lines, "10:00,1,1"])


def test_a_part_day_is_kept_as_it_is(lines, read):
    day = read([lines[0], *lines[13:37], *(f"{line[:5]},," for line in lines[37:])])
    assert len(day.generation) == 24
    assert day.notes == ("This is a part day, 06:00 to 18:00; it is cleared as it is.",)


def test_a_row_missing_between_two_days_is_a_gap(save):
    content = table(hourly("2024-01-20", 48))
    first, second = read_generation(save(content[:25] + content[26:]))
    assert len(first.generation) == len(second.generation) == 24
    assert "00:00 to 01:00" in second.notes[0]


def test_a_bad_day_does_not_block_the_others(save):
    content = table(hourly("2024-01-20", 72))
    content[30] = "2024-01-21 05:00,#REF!"
    path = save(content)
    days = read_days(path)
    assert [type(day) for day in days] == [Readings, RefusedDay, Readings]
    assert "2024-01-21: 'gas' reads '#REF!' at 05:00 (line 31)" in days[1].reason
    assert gas(read_generation(path, "2024-01-22")[0]).iloc[0] == 148
    with pytest.raises(InputError, match="#REF!"):
        read_generation(path)
    with pytest.raises(InputError, match="It holds 2024-01-20, 2024-01-21, 2024-01-22"):
        read_generation(path, dt.date(2024, 1, 23))


def test_where_the_date_comes_from(lines, read, save):
    assert read(lines).date is None
    assert read(lines, "grid_2021-03-25.csv").date == dt.date(2021, 3, 25)
    assert read(["Readings of 25 March 2021", *lines]).date == dt.date(2021, 3, 25)
    assert read(["Supply 04/10/2018", *lines]).date == dt.date(2018, 4, 10)
    assert read_generation(save(lines), "2021-03-25")[0].date == dt.date(2021, 3, 25)
    with pytest.raises(InputError, match="no readings for 2021-03-26"):
        read_generation(save(lines, "20210325.csv"), "2021-03-26")


def test_day_and_month_are_never_guessed(read, save):
    one = table(hourly("2024-02-01", 24, "%d/%m/%Y %H:%M"))
    assert read(one).date is None
    assert "ambiguous (2024-01-02 or 2024-02-01)" in read(one).notes[0]
    assert read(one, "20240201.csv").date == dt.date(2024, 2, 1)
    assert read_generation(save(one), "2024-01-02")[0].date == dt.date(2024, 1, 2)

    two = table(hourly("2024-02-01", 48, "%d/%m/%Y %H:%M"))
    assert [day.date.day for day in read_generation(save(two))] == [1, 2]
    with pytest.raises(InputError, match="'01/02/2024' may be 2024-01-02 or 2024-02-01"):
        read([line.replace("02/02/", "05/02/") for line in two])


@pytest.mark.parametrize("date", ["2.7.02020", "2.7.202", "2.7." + "2" * 5000], ids=len)
def test_a_year_has_two_digits_or_four(date, lines, save):
    with pytest.raises(InputError, match="is not a date"):
        read_generation(save(lines), date)
