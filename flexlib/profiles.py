"""Turn what a user gives as a number or a time series into checked, read-only arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flexlib.errors import InputError

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


def read_only(values: NDArray[Any]) -> NDArray[Any]:
    values.flags.writeable = False
    return values


def as_profile(value: object, what: str) -> Array:
    """A private copy of ``value``: no dimension for a number, one for a series."""
    try:
        if value is None or np.asarray(value).dtype.kind in "cmM":
            raise TypeError("not a real number")
        if isinstance(value, pd.Series | np.ma.MaskedArray | list | tuple):
            value = pd.Series(value).to_numpy(na_value=np.nan, dtype=float)
        profile = np.array(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{what} must be a number or one number for each interval ({error})"
        ) from None
    if profile.ndim > 1 or profile.size == 0:
        raise InputError(
            f"{what} must be a number or one number for each interval, not shape {profile.shape}"
        )
    return read_only(profile)


def common_length(profiles: Mapping[str, Array | pd.Index]) -> int:
    """The number of intervals that all series agree on; 1 if there are only numbers."""
    lengths = {what: len(profile) for what, profile in profiles.items() if profile.ndim}
    first, length = next(iter(lengths.items()), ("", 1))
    for what, other in lengths.items():
        if other != length:
            raise InputError(f"{what} has {other} intervals, but {first} has {length}")
    return length


def common_index(indexes: Mapping[str, pd.Index | None]) -> pd.Index | None:
    """The one time index in use. Two different ones are refused, never aligned."""
    given = {what: index for what, index in indexes.items() if index is not None}
    if not given:
        return None
    first, index = next(iter(given.items()))
    for what, other in given.items():
        if not index.equals(other):
            at = next((i for i, (a, b) in enumerate(zip(index, other, strict=True)) if a != b), 0)
            raise InputError(
                f"{what} and {first} have different time indexes: {other[at]} against {index[at]}"
            )
    return index


def step_hours(index: pd.Index) -> float | None:
    """The usual step of an index of times, in hours; None for other labels."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex) or len(index) < 2:
        return None
    steps = pd.Series(index[1:] - index[:-1])
    steps = steps[steps > pd.Timedelta(0)]
    return steps.mode()[0] / pd.Timedelta(hours=1) if len(steps) else None


def side_by_side(profiles: Sequence[Array], length: int) -> Array:
    """One column for each profile, intervals down the rows."""
    table = np.empty((len(profiles), length))
    for row, profile in zip(table, profiles, strict=True):
        row[:] = profile
    return read_only(table.T)
