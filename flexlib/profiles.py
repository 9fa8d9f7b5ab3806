"""Turn what a user gives as a number or a time series into checked, read-only arrays.

A series may bring the index that labels a market's intervals, which implies their length.
"""

import re
from collections.abc import Mapping, Sequence
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flexlib.errors import InputError

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Ints = NDArray[np.int64]
HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
TIME_LIKE = re.compile(r"\d:\d\d|\d{4}-\d\d-\d\d")


def as_profile(value: object, what: str) -> Array:
    """A private copy of ``value``: no dimension for a number, one for a series."""
    try:
        kind = getattr(value, "dtype", np.asarray(value).dtype).kind
        if value is None or kind in "cmM":
            raise TypeError("not a real number")
        if isinstance(value, pd.Series | np.ma.MaskedArray | list | tuple):
            value = pd.Series(value).to_numpy(na_value=np.nan, dtype=float)
        profile = np.array(value, dtype=float)
        if profile.ndim > 1 or profile.size == 0:
            raise ValueError(f"it has shape {profile.shape}")
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{what} must be a number or one number for each interval ({error})"
        ) from None
    profile.flags.writeable = False
    return profile


def ratio(top: Array, bottom: Array) -> Array:
    """``top / bottom``, and zero where ``bottom`` is not positive."""
    return np.divide(top, bottom, out=np.zeros(bottom.shape), where=bottom > 0)


def common_length(profiles: Mapping[str, Array | pd.Index]) -> int:
    """The number of intervals that all series agree on; 1 if there are only numbers."""
    lengths = {what: len(profile) for what, profile in profiles.items() if profile.ndim}
    first, length = next(iter(lengths.items()), ("", 1))
    for what, other in lengths.items():
        if other != length:
            raise InputError(f"{what} has {other} intervals, but {first} has {length}")
    return length


def side_by_side(profiles: Sequence[Array], length: int) -> Array:
    """One column for each profile, intervals down the rows."""
    table = np.empty((len(profiles), length))
    for row, profile in zip(table, profiles, strict=True):
        row[:] = profile
    table.flags.writeable = False
    return table.T


def common_index(indexes: Mapping[str, pd.Index | None]) -> pd.Index | None:
    """The one time index in use. Two different ones are refused, never aligned."""
    given = {what: index for what, index in indexes.items() if index is not None}
    first, index = next(iter(given.items()), ("", None))
    for what, other in given.items():
        if not other.equals(index):  # the same moments in two time zones still pass below
            for ours, theirs in zip(given[first], other, strict=True):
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
