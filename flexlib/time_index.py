"""The index that labels a market's intervals, and the length of an interval that it implies."""

import re
from collections.abc import Mapping
from numbers import Real

import numpy as np
import pandas as pd

from flexlib.errors import InputError

HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
TIME_LIKE = re.compile(r"\d:\d\d|\d{4}-\d\d-\d\d")


def common_index(indexes: Mapping[str, pd.Index | None]) -> pd.Index | None:
    """The one time index in use. Two different ones are refused, never aligned."""
    given = {what: index for what, index in indexes.items() if index is not None}
    if not given:
        return None
    first, index = next(iter(given.items()))
    for what, other in given.items():
        if not index.equals(other):  # the same moments in two time zones still pass below
            for ours, theirs in zip(index, other, strict=True):
                if ours != theirs:
                    raise InputError(
                        f"{what} and {first} have different time indexes: {theirs} against {ours}"
                    )
    return index


def interval_hours(given: float | None, index: pd.Index) -> float:
    """The length of an interval: as given, else the step of an index of times, else 1."""
    if given is not None and (not isinstance(given, Real) or not 0 < given < np.inf):
        raise InputError(f"interval_hours must be a positive number, not {given!r}")
    times = index.left if isinstance(index, pd.IntervalIndex) else index
    times = times.to_timestamp() if isinstance(times, pd.PeriodIndex) else times
    if given is None and len(times) > 1 and times.dtype.kind not in "mM":
        times = _parsed(times)
    if len(times) < 2 or times.dtype.kind not in "mM":
        return float(given or 1)

    steps = times[1:] - times[:-1]
    usual = pd.Series(steps[steps > pd.Timedelta(0)]).mode().min()
    odd = steps != usual
    if isinstance(times, pd.DatetimeIndex) and times.tz is None:  # the clocks may change
        sunday = (times.day_of_week == 6) | (given is not None)
        odd &= ~((abs(steps - usual) == HOUR) & (sunday & (times.hour < 4))[1:])
    if given is not None:  # then a gap is the user's choice, but disorder is not
        odd &= ~(steps > pd.Timedelta(0))
    for at in np.flatnonzero(odd)[:1]:
        remedy = "Add the missing rows, or give interval_hours"
        if not steps[at] > pd.Timedelta(0):
            remedy = "Sort it, with each time once"
        raise InputError(f"the time index goes from {index[at]} to {index[at + 1]}. {remedy}.")
    if given is not None and not np.isclose(given, usual / HOUR):
        raise InputError(
            f"interval_hours is {given:g}, but the time index steps by {usual / HOUR:g} h"
        )
    return float(given or usual / HOUR)


def _parsed(labels: pd.Index) -> pd.Index:
    """Labels that read as times, as times. Taking them for hours would scale every sum wrongly."""
    texts = pd.Index(map(str, labels))
    if not all(map(TIME_LIKE.search, texts)):
        return labels
    try:
        if texts.str.fullmatch(r"\d?\d:\d\d(:\d\d)?").all():
            clock = pd.to_timedelta([text + ":00" * (text.count(":") == 1) for text in texts])
            midnights = np.r_[0, np.cumsum(clock[:-1] - clock[1:] > DAY / 2)]
            return clock + pd.to_timedelta(midnights, unit="D")
        zoned = texts.str.contains(r":\d\d(?:Z|[+-]\d\d:?\d\d)$").any()
        return pd.to_datetime(texts, format="ISO8601", utc=bool(zoned))
    except ValueError:
        raise InputError(
            f"the step of times such as {labels[0]} is unclear: give interval_hours"
        ) from None
