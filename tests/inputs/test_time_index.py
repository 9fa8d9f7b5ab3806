import pandas as pd
import pytest

import flexlib
from flexlib import Generator, InputError, Load, Market
from flexlib.study import build_market, builtin_day, load_scenario

QUARTERS = pd.date_range("2020-01-01 23:30", periods=4, freq="15min")


def market(index, **options):
    return Market([Generator("gas", 10, 99)], [Load("homes", pd.Series(1.0, index))], **options)


@pytest.mark.parametrize(
    "index",
    [
        QUARTERS,
        QUARTERS.astype(str),
        QUARTERS.time,
        QUARTERS.strftime("%H:%M"),
        QUARTERS.to_period(),
        QUARTERS - QUARTERS[0],
        QUARTERS.tz_localize("US/Pacific").astype(str),
        pd.interval_range(QUARTERS[0], periods=4, freq="15min"),
    ],
)
def test_the_step_of_times_in_any_form(index):
    assert flexlib.dispatch(market(index)).cost == 10


@pytest.mark.parametrize("day", ["2020-03-08", "2020-11-01"])
@pytest.mark.parametrize("minutes", [15, 60])
def test_the_clocks_may_change(day, minutes):
    zoned = pd.date_range(day, periods=12, freq=f"{minutes}min", tz="US/Pacific")
    assert {market(index).interval_hours for index in (zoned, zoned.tz_localize(None))} == {
        minutes / 60
    }


@pytest.mark.parametrize("order", [[3, 2, 1, 0], [0, 2, 1, 3], [0, 1, 1, 2]])
@pytest.mark.parametrize("hours", [None, 0.25])
def test_disorder_is_refused(order, hours):
    with pytest.raises(InputError, match="Sort it"):
        market(QUARTERS[order], interval_hours=hours)


def test_a_gap_or_an_unclear_step_needs_interval_hours():
    for index in (QUARTERS[[0, 1, 3]], QUARTERS.strftime("%d/%m/%y %H:%M")):
        with pytest.raises(InputError, match="give interval_hours"):
            market(index)
        assert market(index, interval_hours=0.25).interval_hours == 0.25


def test_the_same_moments_in_two_zones():
    utc = pd.Series(1.0, QUARTERS.tz_localize("UTC"))
    bids = [Generator("gas", 10, 2 * utc.tz_convert("US/Pacific"))], [Load("homes", utc)]
    assert Market(*bids).interval_hours == 0.25


def test_the_case_studys_bids_keep_their_times():
    first = build_market(builtin_day(), load_scenario())
    second = Market([*first.generators, Generator("spare", 1e4, 1e9)], first.loads)
    assert flexlib.dispatch(second).cost == pytest.approx(flexlib.dispatch(first).cost)
