"""JEPX's own files, which are looked up in a folder ``jepx`` beside CAISO's days."""

import datetime as dt
import hashlib
from functools import cache
from pathlib import Path

import pandas as pd

from flexbook.jepx.curves import FIRM_PRICE, orders_from_curves
from flexlib import InputError
from flexlib.errors import some
from flexlib.inputs.locations import measured_folder
from flexlib.readers.times.dates import as_date

WHERE_FROM = (
    "JEPX publishes its curves and prices at https://www.jepx.jp, under the spot market's data, "
    "and the GitHub repository dlxiii/jepx_scraper keeps copies"
)
HALF_HOURS = 48
YEAR = pd.date_range("2024-01-01", "2024-12-31")


def folder() -> Path:
    return measured_folder().parent / "jepx"


def measured_file(name: str) -> Path:
    """``NAME.csv``, as it is or compressed."""
    for file in (folder() / f"{name}.csv", folder() / f"{name}.csv.xz"):
        if file.is_file():
            return file
    raise InputError(f"there is no {folder() / name}.csv. {WHERE_FROM}.")


def curves_file(date: dt.date | str) -> Path:
    return measured_file(f"spot_bid_curves_{as_date(date):%Y%m%d}")


def read_orders(file: str | Path) -> pd.DataFrame:
    """The orders in one of JEPX's files of curves."""
    curves = read_csv(file)
    if curves.shape[1] != 6 or not all(map(pd.api.types.is_numeric_dtype, curves.dtypes)):
        raise InputError(
            f"{Path(file).name} is not a file of JEPX's curves, which has six columns of numbers: "
            "the day, the half hour, a price, the MW for sale, the MW wanted, and an area"
        )
    if (blank := curves.iloc[:, :5].isna().any(axis=1)).any():
        raise InputError(f"{Path(file).name} has a blank cell in line {blank.argmax() + 2}")
    orders = orders_from_curves(curves)
    highest = orders.groupby("time")["price"].max()
    if highest.empty or (highest < FIRM_PRICE).any():
        where = some(highest.index[highest < FIRM_PRICE], 3) or "any time"
        raise InputError(f"{Path(file).name} lacks the top of the country's curves at {where}")
    return orders


def published(date: dt.date | str) -> pd.DataFrame:
    """Each half hour's system ``price`` and those of its areas in ¥/MWh, and the ``traded`` MW."""
    day = as_date(date)
    summary = _read_summary(summary_file(day))
    rows = summary[summary.iloc[:, 0] == f"{day:%Y/%m/%d}"]
    if rows.iloc[:, 1].tolist() != list(range(1, HALF_HOURS + 1)):
        raise InputError(f"{summary_file(day).name} lacks some half hours of {day}")
    price, kwh = rows.iloc[:, 5].to_numpy(), rows.iloc[:, 4].to_numpy()
    areas = rows.iloc[:, 6:15].to_numpy(float)
    prices = {"price": price, "lowest area": areas.min(axis=1), "highest area": areas.max(axis=1)}
    return (1000 * pd.DataFrame(prices)).round().assign(traded=kwh / 500)


def summary_file(day: dt.date) -> Path:
    """JEPX's years begin in April."""
    return measured_file(f"spot_summary_{day.year - (day.month < 4)}")


def first_missing(dates: pd.DatetimeIndex) -> str:
    """Words on the first file that these days need and that is not there, or an empty string."""
    try:
        for date in dates:
            curves_file(date)
            summary_file(date)
    except InputError as error:
        return str(error)
    return ""


def digest(orders: pd.DataFrame) -> str:
    """A fingerprint of the orders' prices and MW."""
    values = orders[["price", "mw"]].to_numpy() * 10
    return hashlib.sha256(values.round().astype("<i8").tobytes()).hexdigest()[:12]


def read_csv(file: str | Path) -> pd.DataFrame:
    """JEPX's columns are known by their positions, so the headers' encoding does not matter."""
    try:
        return pd.read_csv(file, encoding_errors="replace")
    except (OSError, ValueError) as error:
        raise InputError(f"{file} cannot be read as CSV: {error}") from None


_read_summary = cache(read_csv)
