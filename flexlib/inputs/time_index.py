"""The index that labels a market's intervals, and the length of an interval that it implies."""

import re
from collections.abc import Mapping
from numbers import Real

import numpy as np
import pandas as pd

from flexlib.errors import InputError
from flexlib.inputs.profiles import Mask

HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
TIME_LIKE = re.compile(r"\d:\d\d|\d{4}-\d\d-\d\d")
ISO_DATE = r"\d{4}-\d\d-\d\d"
ZONED = ISO_DATE + r".*[Zz+-]"  # after the date, these signs stand only in an offset
SUNDAY = 6


def common_index(indexes: Mapping[str, pd.Index | None]) -> pd.Index | None:
    """The one time index in use. Two different ones are refused, never aligned."""
    given = {what: index for what, index in indexes.items() if index is not None}
    if not given:
        return None
    first, index = next(iter(given.items()))
    for what, other in given.items():
        if other.equals(index):
            continue
        for ours, theirs in zip(index, other, strict=True):
            if ours != theirs:  # the same moments in two time zones are equal
                raise InputError(
                    f"{what} and {first} have different time indexes: {theirs} against {ours}"
                )
    return index


def interval_hours(given: float | None, index: pd.Index) -> float:
    """The length of an interval: as given, else the step of an index of times, else 1."""
    if given is not None and (not isinstance(given, Real) or not 0 < given < np.inf):
        raise InputError(f"interval_hours must be a positive number, not {given!r}")
    times = index.left if isinstance(index, pd.IntervalIndex) else index
    if isinstance(times, pd.PeriodIndex):
        times = times.to_timestamp()
    if given is None and len(times) > 1 and not _holds_times(times):
        times = _parsed(times)
    if len(times) < 2 or not _holds_times(times):
        return float(given or 1)

    step = _usual_step(times, index, gaps_allowed=given is not None) / HOUR
    if given is not None and not np.isclose(given, step):
        raise InputError(f"interval_hours is {given:g}, but the time index steps by {step:g} h")
    return float(given or step)


def _holds_times(index: pd.Index) -> bool:
    return index.dtype.kind in "mM"  # NumPy's letters for durations and for dates


def _usual_step(times: pd.Index, labels: pd.Index, *, gaps_allowed: bool) -> pd.Timedelta:
    """The step between ``times``. Any other step is refused, unless the clocks explain it."""
    steps = times[1:] - times[:-1]
    forwards = steps > pd.Timedelta(0)
    usual = pd.Series(steps[forwards]).mode().min()
    odd = steps != usual
    if isinstance(times, pd.DatetimeIndex) and times.tz is None:
        day_may_change = (times.day_of_week == SUNDAY) | gaps_allowed
        clocks_may_change = day_may_change & (times.hour < 4)
        odd &= ~((abs(steps - usual) == HOUR) & clocks_may_change[1:])
    if gaps_allowed:  # a gap is then the user's choice, but disorder is not
        odd &= ~forwards
    if odd.any():
        at = odd.argmax()
        remedy = "Sort it, with each time once"
        if forwards[at]:
            remedy = "Add the missing rows, or give interval_hours"
        raise InputError(f"the time index goes from {labels[at]} to {labels[at + 1]}. {remedy}.")
    return usual


def as_moments(column: pd.Series) -> tuple[pd.Series, Mask]:
    """Timestamps or ISO 8601 text in UTC, and which of them had a zone. All else becomes NaT."""
    if column.dtype.kind == "M":
        return pd.to_datetime(column, utc=True), np.full(len(column), column.dt.tz is not None)
    # As text, so that one rule serves timestamps and mixed offsets, and numbers are no times.
    text = column.astype(str).str.strip()
    dated = text.where(text.str.match(ISO_DATE, na=False))
    moments = pd.to_datetime(dated, format="ISO8601", utc=True, errors="coerce")
    return moments, text.str.match(ZONED, na=False).to_numpy(bool)


def _parsed(labels: pd.Index) -> pd.Index:
    """Labels that read as times, as times. Taking them for hours would scale every sum wrongly."""
    texts = pd.Index(map(str, labels))
    if not all(map(TIME_LIKE.search, texts)):
        return labels
    try:
        if texts.str.fullmatch(r"\d?\d:\d\d(:\d\d)?").all():
            with_seconds = [text if text.count(":") == 2 else f"{text}:00" for text in texts]
            clock = pd.to_timedelta(with_seconds)
            midnights = np.r_[0, np.cumsum(clock[:-1] - clock[1:] > DAY / 2)]
            return clock + pd.to_timedelta(midnights, unit="D")
        zoned = texts.str.contains(r":\d\d(?:Z|[+-]\d\d:?\d\d)$").any()
        return pd.to_datetime(texts, format="ISO8601", utc=bool(zoned))
    except ValueError:
        raise InputError(
            f"the step of times such as {labels[0]} is unclear: give interval_hours"
        ) from None
