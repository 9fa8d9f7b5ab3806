"""Sessions become loads with their energy whole, or are named."""

import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flexlib
from flexlib import Generator, InputError, Load, Market
from flexlib.extensions import loads_from_sessions

pytestmark = pytest.mark.filterwarnings("error")
ZONE = "America/Los_Angeles"
DAY = pd.date_range("2024-05-06", periods=24, freq="h")
CAR = {"arrival": "2024-05-06 08:00", "departure": "2024-05-06 12:00", "energy_kwh": 10}


def one(index=DAY, options=None, **changes):
    table = pd.DataFrame([CAR | {"power_kw": 5} | changes], ["mine"])
    (load,) = loads_from_sessions(table, index, **options or {})
    return load


def kw(profile):
    return (1000 * profile).round(9).tolist()


def test_parts_of_intervals_count_for_their_share():
    load = one(arrival="2024-05-06 08:45", departure="2024-05-06 12:12")
    assert load.name == "mine"
    assert kw(load.baseline[7:14]) == [0, 1.25, 5, 3.75, 0, 0, 0]
    assert kw(load.upper[7:14]) == [0, 1.25, 5, 5, 5, 1, 0]
    assert not load.lower.any()


def test_a_market_takes_its_times_and_step_from_the_loads():
    quarters = pd.date_range("2024-05-06", periods=96, freq="15min")
    market = Market([Generator("grid", 100, 1)], [one(quarters)])
    assert market.index.equals(quarters)
    assert flexlib.dispatch(market).cost == pytest.approx(1)  # 10 kWh at $100/MWh


@pytest.mark.parametrize(
    ("arrival", "departure", "hours"),
    [
        ("2024-03-09 22:00-08:00", "2024-03-10 06:00-07:00", 7),
        ("2024-11-02 22:00-07:00", "2024-11-03 06:00-08:00", 9),
        ("2024-11-03 01:30-07:00", "2024-11-03 01:15-08:00", 0.75),
        ("2024-05-06T08+02:00", "2024-05-06T1200+0200", 4),
        ("2024-05-06T05:00Z", "2024-05-06 09:00:00.000+0200", 2),
    ],
)
def test_a_stay_is_measured_in_real_hours(arrival, departure, hours):
    start = pd.Timestamp(arrival).tz_convert(ZONE).normalize()
    index = pd.date_range(start, periods=48, freq="h")
    load = one(index, arrival=arrival, departure=departure, energy_kwh=3)
    assert 1000 * load.upper.sum() == pytest.approx(5 * hours)
    assert 1000 * load.baseline.sum() == pytest.approx(3)
    first = index[np.argmax(load.baseline > 0)]
    assert first <= pd.Timestamp(arrival) < first + pd.Timedelta(hours=1)


def test_a_file_read_by_pandas_may_mix_offsets():
    text = """id,arrival,departure,energy_kwh,power_kw
winter,2024-03-09 18:00:00-08:00,2024-03-09 20:00:00-08:00,7,
summer,2024-03-10 18:00:00-07:00,2024-03-10 20:00:00-07:00,7,3.5"""
    table = pd.read_csv(io.StringIO(text), index_col="id")
    index = pd.date_range("2024-03-09", "2024-03-10 23:00", freq="h", tz=ZONE)
    winter, summer = loads_from_sessions(table, index, power_kw=7)
    assert index[winter.baseline > 0].hour.tolist() == [18]
    assert index[summer.baseline > 0].hour.tolist() == [18, 19]


@given(
    arrival=st.integers(0, 86_400),
    stay=st.integers(1, 150_000),
    use=st.floats(1e-3, 1),
    minutes=st.sampled_from([5, 15, 60]),
    cut=st.integers(2, 60),
    day=st.sampled_from(["2024-03-09", "2024-11-02"]),
    unit=st.sampled_from(["s", "ns"]),
)
def test_two_horizons_add_up_to_the_whole(arrival, stay, use, minutes, cut, day, unit):
    index = pd.date_range(day, periods=72 * 60 // minutes, freq=f"{minutes}min", tz=ZONE, unit=unit)
    arrives = index[0].tz_convert("Asia/Kolkata") + pd.Timedelta(seconds=arrival)
    energy = use * 11 * stay / 3600
    session = {"arrival": arrives, "departure": arrives + pd.Timedelta(seconds=stay)}
    table = pd.DataFrame([session | {"energy_kwh": energy}])
    (whole,) = loads_from_sessions(table, index, power_kw=11)
    assert 1000 * whole.baseline.sum() * minutes / 60 == pytest.approx(energy, rel=1e-12)
    assert 1000 * whole.upper.sum() * minutes / 60 == pytest.approx(11 * stay / 3600, rel=1e-12)

    at = cut * 60 // minutes
    for part in (slice(None, at), slice(at, None)):
        loads = loads_from_sessions(table, index[part], power_kw=11, warn_if_cut=False)
        assert np.allclose(sum(load.baseline for load in loads), whole.baseline[part], atol=1e-15)


def test_a_cut_session_is_named_with_the_energy_outside():
    with pytest.warns(UserWarning, match=r"cross an end .*: 'mine'\. They take 2\.5 kWh") as caught:
        load = one(arrival="2024-05-06 22:30", departure="2024-05-07 07:00")
    assert caught[0].filename == __file__
    assert kw(load.baseline[-2:]) == [2.5, 5]
    with pytest.warns(UserWarning, match=r"'mine'\. They take 5 kWh"):
        assert kw(one(arrival="2024-05-05 23:00").baseline[:2]) == [5, 0]


def test_a_session_outside_the_horizon_is_named():
    late = {"arrival": "2024-05-07 00:00", "departure": "2024-05-07 09:00", "energy_kwh": 4}
    with pytest.warns(UserWarning, match=r"wholly outside .*: 1\. They take 4 kWh"):
        loads = loads_from_sessions(pd.DataFrame([CAR, late]), DAY, power_kw=5)
    assert [load.name for load in loads] == ["session 0"]


def test_a_session_without_energy_or_time_is_kept():
    assert not one(energy_kwh=0).baseline.any()
    assert not one(energy_kwh=0, arrival=DAY[0], departure=DAY[0]).upper.any()
    assert loads_from_sessions(pd.DataFrame(columns=list(CAR)), DAY, power_kw=5) == []


def test_power_is_raised_only_on_request_and_only_where_needed():
    assert kw(one(energy_kwh=20).baseline[8:12]) == [5] * 4
    raised = one(options={"raise_power": True}, energy_kwh=30)
    assert kw(raised.baseline[8:12]) == kw(raised.upper[8:12]) == [7.5] * 4
    assert max(kw(one(options={"raise_power": True}).upper)) == 5


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"departure": None}, "no departure"),
        ({"departure": pd.NaT}, "no departure"),
        ({"departure": np.nan}, "no departure"),
        ({"departure": "06/05/2024 12:00"}, "no departure, or not as an ISO"),
        ({"arrival": 2024}, "no arrival"),
        ({"departure": "2024-05-06 07:00"}, "a departure before the arrival"),
        ({"departure": CAR["arrival"]}, "no time between"),
        ({"energy_kwh": 20.01}, "more energy than the charger can give"),
        ({"energy_kwh": -1}, "energy_kwh"),
        ({"energy_kwh": "7 kWh"}, "energy_kwh"),
        ({"energy_kwh": np.inf}, "energy_kwh"),
        ({"energy_kwh": pd.NA}, "energy_kwh"),
        ({"power_kw": 0}, "power_kw"),
        ({"power_kw": None}, "power_kw"),
        ({"arrival": "2024-05-06 08:00+02:00"}, "a time zone in the arrival"),
        ({"arrival": "2024-05-06T08+02:00"}, "a time zone in the arrival"),
        ({"arrival": "2024-05-06T0800+0200"}, "a time zone in the arrival"),
        ({"arrival": "2024-05-06 08Z"}, "a time zone in the arrival"),
        ({"arrival": "2024-05-06 08:00 -7"}, "a time zone in the arrival"),
        ({"shift_cost": "dear"}, "a shift_cost"),
        ({"shift_cost": -1}, "a shift_cost"),
        ({"index": DAY.tz_localize(ZONE)}, "no time zone in the arrival"),
    ],
)
def test_a_faulty_session_is_named(changes, fault):
    with pytest.raises(InputError, match=f"{fault}.*: 'mine'$"):
        one(**changes)


def test_all_faults_come_in_one_error_and_the_table_is_untouched():
    table = pd.DataFrame([CAR, CAR | {"departure": None}, CAR | {"energy_kwh": 99}])
    before = table.copy()
    with pytest.raises(InputError, match=r"no departure.*: 1;\n.*more energy.*: 2$"):
        loads_from_sessions(table, DAY, power_kw=5)
    pd.testing.assert_frame_equal(table, before)


@pytest.mark.parametrize(
    ("table", "index", "power", "cause"),
    [
        ([CAR], DAY, 5, "must be a DataFrame"),
        (pd.DataFrame([CAR]).rename(columns={"energy_kwh": "kWh"}), DAY, 5, "'energy_kwh', only"),
        (pd.DataFrame([CAR]), DAY, None, "give the chargers' power"),
        (pd.DataFrame([CAR]), DAY, [5], "one number"),
        (pd.DataFrame([CAR, CAR], [7, 7]), DAY, 5, "repeated: 7"),
        (pd.DataFrame([CAR]), range(24), 5, "must be a DatetimeIndex"),
        (pd.DataFrame([CAR]), DAY[:1], 5, "two or more"),
        (pd.DataFrame([CAR]), DAY.delete(2), 5, "from 2024-05-06 01:00:00 to 2024-05-06 03:00:00"),
        (pd.DataFrame([CAR]), DAY[::-1], 5, "must rise"),
    ],
)
def test_a_wrong_argument_is_refused(table, index, power, cause):
    with pytest.raises(InputError, match=cause):
        loads_from_sessions(table, index, power_kw=power)


@pytest.mark.parametrize(("cost", "saving"), [(0, 0.4), (15, 0.25), (41, 0)])
def test_each_load_bids_the_cost_of_shifting(cost, saving):
    grid = Generator("grid", np.where(DAY.hour < 10, 50, 10), 1)
    outcome = flexlib.clear(Market([grid], [one(options={"shift_cost": cost})]), design="standard")
    assert outcome.saving == pytest.approx(saving)


def test_a_column_of_costs_goes_before_the_argument():
    table = pd.DataFrame([CAR, CAR]).assign(shift_cost=[3, None])
    loads = loads_from_sessions(table, DAY, power_kw=5, shift_cost=7)
    assert [load.shift_cost for load in loads] == [3, 7]


@pytest.mark.parametrize("header", ["Power_kW", " power kw ", "Power (kW)"])
def test_case_and_spaces_in_a_header_do_not_matter(header):
    table = pd.DataFrame([CAR | {header: 22}]).rename(columns={"arrival": "Arrival"})
    (load,) = loads_from_sessions(table, DAY, power_kw=7)
    assert load.upper.max() == pytest.approx(0.022)


@pytest.mark.parametrize("more", [{"max_power": 22}, {"power_kw": 7, "Power_kW": 22}])
def test_a_column_that_looks_meant_but_is_not_used_is_named(more):
    with pytest.warns(UserWarning, match=f"{[*more][-1]}' of sessions is not used") as caught:
        (load,) = loads_from_sessions(pd.DataFrame([CAR | more]), DAY, power_kw=7)
    assert caught[0].filename == __file__
    assert load.upper.max() == pytest.approx(0.007)


@pytest.mark.parametrize(
    ("changes", "doubt"),
    [
        ({"arrival": "1970-01-01 00:02"}, "an unlikely year"),
        ({"arrival": "2000-01-01 00:02", "departure": "2000-01-01 09:00"}, "an unlikely year"),
        ({"departure": "2099-01-01 00:00"}, "a stay of over 90 days"),
        ({"energy_kwh": 48_213}, "running total"),
    ],
)
def test_a_session_that_cannot_be_real_is_named(changes, doubt):
    table = pd.DataFrame([CAR, CAR, CAR | changes])
    with pytest.warns(UserWarning, match=f"{doubt}.*: 2$"):
        loads_from_sessions(table, DAY, power_kw=5, raise_power=True, warn_if_cut=False)


def test_too_many_loads_and_intervals_are_refused_before_any_is_built():
    year = pd.date_range("2024-01-01", periods=35_040, freq="15min")
    table = pd.DataFrame([CAR] * 1000)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="1,000 loads × 35,040 intervals is over the limit"):
            loads_from_sessions(table, year, power_kw=5)
        flat = [Load(f"house {n}", 1) for n in range(1000)]
        with pytest.raises(InputError, match="over the limit of 30,000,000"):
            flexlib.clear(Market([Generator("grid", 1, 1e4)], flat, index=year))
        assert tracemalloc.get_traced_memory()[1] < 20e6  # one table would take 280e6
    finally:
        tracemalloc.stop()
