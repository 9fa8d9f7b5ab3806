"""A small fit of two of JEPX's days, so that the book runs without JEPX's files.

Orders are pooled into bands of price. Each band's MW is fitted, by least squares, with a line that
bends every two hours. To make orders again, each band is cut into equal steps.
"""

from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from flexbook.jepx.curves import FIRM_PRICE, FLOOR, ZONE
from flexbook.jepx.files import HALF_HOURS
from flexlib.inputs.locations import DATA

FILE = DATA / "fitted-jepx.csv"
# Each has the median possible saving of its kind in 2024.
FITTED_DAYS = {"floor": "2024-04-19", "other": "2024-08-12"}

# Each band's highest price, in ¥/MWh. The first band and the last hold one price each.
EDGES = 1000 * np.array([1, 2, 4, *range(6, 17), 18, 20, 25, 30, 50, 100, 200, 998.99])
TOPS = np.array([FLOOR, *EDGES, FIRM_PRICE]).round().astype(int)
STEPS_IN_A_BAND, TICK = 20, 10
KNOTS = np.linspace(0, HALF_HOURS - 1, 13)
# From a value at each knot to one in each half hour.
LINES = np.array([np.interp(range(HALF_HOURS), KNOTS, knot) for knot in np.eye(len(KNOTS))]).T


def fit(orders: pd.DataFrame) -> pd.DataFrame:
    """For each ``side`` and each band's ``top``, the whole MW at each knot."""
    top = TOPS[np.searchsorted(TOPS[:-1], orders["price"])]
    pooled = orders.assign(top=top).pivot_table("mw", ["side", "top"], "time", "sum", fill_value=0)
    knots = [nnls(LINES, mw)[0] for mw in pooled.to_numpy()]
    return pd.DataFrame(knots, pooled.index).round().astype(int).add_prefix("knot ")


def orders_of(knots: pd.DataFrame, date: str) -> pd.DataFrame:
    """The table of orders that a ``fit`` stands for."""
    times = pd.date_range(date, periods=HALF_HOURS, freq="30min", tz=ZONE, name="time")
    prices = {top: np.array([top]) for top in TOPS[[0, -1]]}
    for low, top in pairwise(TOPS[:-1]):
        prices[top] = (np.linspace(low, top, STEPS_IN_A_BAND + 1)[1:] / TICK).round() * TICK
    steps = {
        (side, price): LINES @ mw / len(prices[top])
        for (side, top), mw in zip(knots.index, knots.to_numpy(), strict=True)
        for price in prices[top]
    }
    table = pd.DataFrame(steps, times).rename_axis(columns=["side", "price"])
    orders = table.melt(value_name="mw", ignore_index=False).reset_index()
    return orders[orders["mw"] > 0].sort_values("time", kind="stable", ignore_index=True)


def fitted_orders(kind: str) -> pd.DataFrame:
    """The orders of the fitted day of this ``kind``, which is ``"floor"`` or ``"other"``."""
    date = FITTED_DAYS[kind]
    knots = pd.read_csv(FILE, index_col=["date", "side", "top"]).xs(date)
    return orders_of(pd.DataFrame(knots), date)
