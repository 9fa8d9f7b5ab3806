"""A table of an auction's orders, checked. Each faulty row is named by its label."""

import numpy as np
import pandas as pd

from flexlib.errors import InputError, require, some
from flexlib.inputs.profiles import Array, Mask
from flexlib.inputs.time_index import SUNDAY, as_moments

COLUMNS, SIDES = ("time", "side", "price", "mw"), ("sell", "buy")
DOUBLED = 1.7  # times the usual volume of the night


def checked_orders(orders: pd.DataFrame) -> pd.DataFrame:
    """Each order's ``time``, ``price`` and ``mw``, and whether it ``is_buy``."""
    require(orders, pd.DataFrame, "orders must be a DataFrame")
    table = orders.rename(columns=lambda header: str(header).strip().lower())
    if wrong := [name for name in COLUMNS if list(table.columns).count(name) != 1]:
        raise InputError(
            f"orders needs one column each for {some(map(repr, wrong))}, but has "
            f"{some(map(repr, orders.columns)) or 'no columns'}"
        )
    if table.empty:
        raise InputError("orders has no rows")

    codes, spellings = table["side"].factorize(use_na_sentinel=False)
    side = np.array([str(word).strip().lower() for word in spellings])[codes]
    price, mw = as_numbers(table["price"]), as_numbers(table["mw"])
    _refuse(table["side"], ~np.isin(side, SIDES), "a side that is neither 'sell' nor 'buy'")
    _refuse(table["price"], ~np.isfinite(price), "a price that is not a finite number")
    _refuse(table["mw"], ~np.isfinite(mw), "an mw that is not a finite number")
    _refuse(table["mw"], mw < 0, "a negative mw (a purchase too is positive, with the side 'buy')")
    times = checked_times(table["time"], "orders")
    checked = pd.DataFrame({"time": times, "is_buy": side == "buy", "price": price, "mw": mw})
    _refuse_a_repeated_hour(checked)
    return checked


def as_numbers(column: pd.Series) -> Array:
    """NaN where there is no number. A float32 keeps its decimals, so that 0.3 + 0.4 is 0.7."""
    numbers = pd.to_numeric(column, errors="coerce")
    if numbers.dtype.kind == "f" and numbers.dtype.itemsize < 8:
        return numbers.to_numpy("float32", na_value=np.nan).astype(str).astype(float)
    return numbers.to_numpy(float, na_value=np.nan)


def checked_times(labels: pd.Series, whose: str) -> pd.Index:
    """Timestamps and whole numbers as they are, and text as times. Offsets become UTC."""
    if isinstance(labels.dtype, pd.CategoricalDtype | pd.ArrowDtype):
        labels = labels.astype(object)
    labels = labels.infer_objects()
    _refuse(labels, labels.isna().to_numpy(), "no time", whose)
    if labels.dtype.kind == "M":
        return pd.DatetimeIndex(labels)
    if ((numbers := as_numbers(labels)) % 1 == 0).all():
        return pd.Index(numbers.astype(int))
    moments, has_zone = as_moments(labels)
    unreadable = "a time that is neither a whole number, a timestamp nor ISO 8601 text"
    _refuse(labels, moments.isna().to_numpy(), unreadable, whose)
    if not has_zone.any():
        return pd.DatetimeIndex(moments).tz_convert(None)
    _refuse(labels, ~has_zone, "no time zone, though other rows have one", whose)
    return pd.DatetimeIndex(moments)


def _refuse_a_repeated_hour(orders: pd.DataFrame) -> None:
    """Without a zone, the two hours that share a name in autumn would be added up as one."""
    if not pd.api.types.is_datetime64_dtype(orders["time"]):  # numbers, or times with a zone
        return
    volume = orders.groupby("time")["mw"].sum()
    times = pd.DatetimeIndex(volume.index)
    night = volume[(times.day_of_week == SUNDAY) & (times.hour < 6)]
    clock = pd.DatetimeIndex(night.index)
    usual = night.groupby(clock.normalize()).transform("median")
    doubled = (night > DOUBLED * usual) & (usual > 0) & (clock.hour < 4)
    if doubled.any():
        raise InputError(
            f"orders has about twice the usual volume at {some(clock[doubled], 4)}, as if the "
            "clocks went back and two intervals shared a time. Give the times a zone or an offset."
        )


def _refuse(column: pd.Series, wrong: Mask, fault: str, whose: str = "orders") -> None:
    if wrong.any():
        found = column[wrong]
        rows = zip(found.tolist(), found.index.tolist(), strict=True)
        listed = some((f"{value!r} in row {label!r}" for value, label in rows), 5)
        raise InputError(f"{whose} has {fault}: {listed}")
