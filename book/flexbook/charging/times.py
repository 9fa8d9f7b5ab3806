"""The times in a reader's file of sessions or prices, on the clock of one zone."""

import datetime as dt
from collections.abc import Collection

import pandas as pd

from flexlib import InputError
from flexlib.extensions.session_table import named
from flexlib.inputs.time_index import ISO_DATE, ZONED
from flexlib.readers.times.dates import settle
from flexlib.readers.times.stamps import Stamp, parse_stamp


def written_times(cells: pd.Series, likely_dates: Collection[dt.date] = ()) -> pd.DataFrame:
    """Each cell's ``time``, and whether it is ``in_utc`` since it has an offset. By line.

    ``likely_dates`` may settle whether the day or the month comes first.
    """
    iso = cells.where(cells.str.match(ISO_DATE))
    times = pd.to_datetime(iso, format="ISO8601", utc=True, errors="coerce").dt.tz_convert(None)
    found = pd.DataFrame({"time": times.dt.as_unit("us"), "in_utc": cells.str.match(ZONED)})
    others = times.isna().to_numpy()
    if not others.any():
        return found

    stamps = {cell: parse_stamp(cell) for cell in cells[others].unique()}
    dated = {cell: stamp for cell, stamp in stamps.items() if stamp and stamp.date}
    if len(wrong := cells[others & ~cells.isin(list(dated))]):
        raise InputError(
            f"{wrong.iloc[0][:60]!r} is not a date with a time, such as 2025-03-04 08:00: "
            f"{named(wrong.index.unique())}"
        )
    moments = _moments(dated, likely_dates)
    found.loc[others, "time"] = pd.DatetimeIndex([moments[cell] for cell in cells[others]])
    found.loc[others, "in_utc"] = [dated[cell].offset is not None for cell in cells[others]]
    return found


def _moments(stamps: dict[str, Stamp], likely_dates: Collection[dt.date]) -> dict[str, dt.datetime]:
    spellings = {stamp.date for stamp in stamps.values()}
    dates = settle(spellings, likely_dates, any(stamp.american for stamp in stamps.values()))
    if dates is None:
        raise InputError(
            f"in {min(spellings)!r} either the day or the month may come first, and no other row "
            "settles it. Write the dates as YYYY-MM-DD"
        )
    return {
        cell: dt.datetime.combine(dates[stamp.date], dt.time())
        + dt.timedelta(seconds=stamp.seconds - (stamp.offset or 0))
        for cell, stamp in stamps.items()
    }


def on_the_clock(
    written: pd.DataFrame, zone: str | None, first_pass: pd.Series | bool
) -> pd.Series:
    """The ``written`` times in ``zone``, and NaT for one that its clocks skip.

    One hour comes twice in autumn. ``first_pass`` says which of the two each time in it means.
    """
    times = written["time"]
    if zone is None:
        if written["in_utc"].any():
            raise InputError("it has times with an offset: give zone, so that days end at midnight")
        return times
    earlier = pd.Series(first_pass, times.index).to_numpy()
    local = times.dt.tz_localize(zone, ambiguous=earlier, nonexistent="NaT")
    return times.dt.tz_localize("UTC").dt.tz_convert(zone).where(written["in_utc"], local)


def require_on_the_clock(times: pd.Series, zone: str | None) -> None:
    if len(skipped := times.index[times.isna()]):
        raise InputError(
            f"the clocks of {zone} skip the time on {named(skipped)}. If the file keeps to UTC or "
            "to winter time, give each time its offset, as in 02:30+01:00"
        )
