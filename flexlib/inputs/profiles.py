"""Turn what a user gives as a number or a time series into checked, read-only arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flexlib.errors import InputError

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Ints = NDArray[np.int64]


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


def read_only(values: NDArray[Any]) -> NDArray[Any]:
    """``values`` if they cannot be written to, and else a copy that cannot."""
    if values.flags.writeable:
        values = values.copy(order="K")
        values.flags.writeable = False
    return values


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
