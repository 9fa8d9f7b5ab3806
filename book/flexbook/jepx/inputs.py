"""The days that the chapter on real bids clears: its two fits, or the reader's own file."""

from pathlib import Path

import pandas as pd

from flexbook.jepx.curves import YEN
from flexbook.jepx.files import read_csv, read_orders
from flexbook.jepx.fit import FITTED_DAYS, fitted_orders
from flexlib import InputError


def days_to_clear(
    curves_file: str | None, orders_file: str | None, currency: str | None
) -> tuple[dict[str, pd.DataFrame], str]:
    """Each day's orders by its name, and the sign of their money."""
    if curves_file is not None and orders_file is not None:
        raise InputError("give curves_file or orders_file, but not both")
    if orders_file is not None:
        orders = read_csv(orders_file)
        lines = pd.RangeIndex(2, len(orders) + 2)  # so that a message names the line of the file
        return {Path(orders_file).name: orders.set_axis(lines)}, currency or ""
    sign = YEN if currency is None else currency
    if curves_file is not None:
        return {Path(curves_file).name: read_orders(curves_file)}, sign
    dates = {kind: pd.Timestamp(date) for kind, date in FITTED_DAYS.items()}
    return {f"{at.day} {at:%B} (a fit)": fitted_orders(kind) for kind, at in dates.items()}, sign
