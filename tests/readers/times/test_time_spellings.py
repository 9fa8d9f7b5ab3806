"""Times written as spans or as hours. A misread one changes the step, and so every sum."""

import pandas as pd
import pytest

from flexlib import InputError
from flexlib.readers import read_market

STARTS = pd.date_range("2024-06-15", periods=48, freq="30min")
UNIT = pd.DataFrame({"generator": ["gas"], "cost": 20, "capacity": 5})


def market(times):
    return read_market(UNIT, pd.DataFrame({"time": times, "load": "homes", "baseline": 2}))


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("time", "{a:%H:%M}-{b:%H:%M}"),
        ("from - to", "{a:%H:%M} - {b:%H:%M}"),
        ("time", "{a:%Y-%m-%d %H:%M}-{b:%H:%M}"),
        ("time", "{a:%I:%M %p} to {b:%I:%M %p}"),
        ("MTU", "{a:%d.%m.%Y %H:%M} - {b:%d.%m.%Y %H:%M} (CET/CEST)"),
        ("time", "{a:%H:%M}-07:00"),
        ("hour", "{hours}"),
        ("hour,minute", "{a.hour},{a.minute}"),
    ],
)
def test_a_half_hourly_day(header, spelling, read):
    times = [spelling.format(a=a, b=a + STARTS.freq, hours=n / 2) for n, a in enumerate(STARTS)]
    day = read([f"{header},gas", *(f"{time},{100 + n}" for n, time in enumerate(times))])
    assert day.generation.index.time.tolist() == STARTS.time.tolist()
    assert day.generation.to_dict("list") == {"natural gas": list(range(100, 148))}
    assert (day.interval_hours, day.notes) == (0.5, ())


def test_iso_hours(read):
    day = read(["period,gas", *(f"2024-06-15T{hour:02},5" for hour in range(24))])
    assert day.generation.index.equals(STARTS[::2])


@pytest.mark.parametrize("count", [2, 3])
def test_a_span_is_not_an_offset_from_utc(count):
    assert market(["08:00-08:30", "08:30-09:00", "09:00-09:30"][:count]).interval_hours == 0.5


def test_offsets_across_a_clock_change_are_not_spans():
    assert market(["01:00-08:00", "03:00-07:00"]).interval_hours == 1


@pytest.mark.parametrize("dash", ["-", " - "])
def test_spans_of_different_lengths_are_refused(dash):
    with pytest.raises(InputError, match="differ in length"):
        market([f"00:00{dash}06:00", f"06:00{dash}12:00", f"12:00{dash}24:00"])
