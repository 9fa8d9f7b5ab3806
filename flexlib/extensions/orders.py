"""An auction's sell and buy orders as a market. Not part of the paper.

The paper's loads buy whatever the price. A buyer with a limit does not, so it cannot be a load. To
buy 5 MW up to a price of 80 is the same as to buy them in any case, and to sell them back from 80
on. So all such orders join the sellers' ladder, and what they buy is taken off its cheap end.
"""

from numbers import Real

import numpy as np
import pandas as pd

from flexlib.bids import Generator, Load, Market
from flexlib.errors import InputError, require, some
from flexlib.extensions.order_table import as_numbers, checked_orders, checked_times
from flexlib.inputs.profiles import Array, Ints, Mask
from flexlib.inputs.size import MAX_LOAD_INTERVALS

DIGITS = 12  # of a sum of MW; further ones are rounding error


def market_from_orders(
    orders: pd.DataFrame,
    firm_price: float | None = None,
    flexible_share: float = 0.5,
    band: float = 0.25,
    *,
    demand: pd.Series | None = None,
    interval_hours: float | None = None,
    currency: str = "",
) -> Market:
    """The market of a uniform-price auction, whose baseline price is the auction's own.

    ``orders`` has a row for each order, in any sequence: its ``time``, its ``side`` (``"sell"`` or
    ``"buy"``), its ``price`` for each MWh and its ``mw``. Other columns are ignored, so choose one
    bidding area first. A time is a timestamp, ISO 8601 text, or the number of an interval of
    ``interval_hours``. Where the clocks change, times need a zone or an offset.

    The *firm demand* is what is bought at ``firm_price`` or more, plus any ``demand``, a Series of
    MW by time. Its ``flexible_share`` is the load ``"flexible"``, which may move by the share
    ``band`` of its baseline, and the rest is the load ``"fixed"``. Loads shift over the whole
    table, so give one day at a time. All other orders, on both sides, become the steps of one
    unit, ``"supply"``; :ref:`orders` explains its account. ``currency`` is as for a ``Market``.

    An ``InputError`` names any faulty row, missing interval or firm demand that cannot be met.

    >>> import pandas as pd
    >>> from flexlib.extensions import market_from_orders
    >>> rows = [("sell", 10, 8), ("sell", 50, 8), ("buy", 30, 4), ("buy", 999, 6)]
    >>> orders = pd.DataFrame(rows, columns=["side", "price", "mw"]).assign(time=1)
    >>> market = market_from_orders(orders, firm_price=999)
    >>> market.cost.tolist(), market.capacity.tolist(), market.baseline.tolist()
    ([[10.0, 30.0, 50.0]], [[4.0, 4.0, 8.0]], [[3.0, 3.0]])
    """
    for name, share in {"flexible_share": flexible_share, "band": band}.items():
        if not (isinstance(share, Real) and 0 <= share <= 1):
            raise InputError(f"{name} must be a number from 0 to 1, such as 0.25, not {share!r}")
    table = checked_orders(orders)
    interval, index = table["time"].factorize(sort=True)
    index = _without_gaps(index.rename("time"), interval_hours)
    table = table.assign(interval=interval)

    is_firm = _is_firm(table, firm_price, has_demand=demand is not None)
    firm = np.bincount(interval[is_firm], table["mw"][is_firm], len(index)).astype(float)
    if demand is not None:
        firm += _given(demand, index)
    for side in ["sell"] if demand is not None else ["sell", "buy"]:
        is_order = (table["is_buy"] == (side == "buy")) & (table["mw"] > 0)
        if (without := np.setdiff1d(interval, interval[is_order])).size:
            raise InputError(f"orders has no {side} order at {some(index[without], 5)}")

    cost, capacity = _ladders(table[~is_firm], len(index))
    limit = table[is_firm & (table["mw"] > 0)].groupby("interval")["price"].min()
    dearest = limit.reindex(range(len(index)), fill_value=np.inf).to_numpy()
    _require_supply(index, firm, (capacity * (cost <= dearest[:, None])).sum(axis=1), dearest)

    flexible = flexible_share * firm
    loads = [
        Load("fixed", pd.Series(firm - flexible, index)),
        Load("flexible", pd.Series(flexible, index), (1 - band) * flexible, (1 + band) * flexible),
    ]
    supply = Generator.stepped("supply", zip(cost.T, capacity.T, strict=True))
    return Market([supply], loads, interval_hours, currency=currency)


def _without_gaps(index: pd.Index, interval_hours: float | None) -> pd.Index:
    """Refuse a missing interval, which a market with a given ``interval_hours`` would allow."""
    if len(index) < 2:
        return index
    steps, are_times = index[1:] - index[:-1], isinstance(index, pd.DatetimeIndex)
    if not are_times and interval_hours is None:
        raise InputError("the orders' times are numbers, so give interval_hours, such as 0.5")
    if (gaps := np.flatnonzero(steps != (steps.min() if are_times else 1))).size:
        spans = some((f"from {index[at]} to {index[at + 1]}" for at in gaps), 3)
        lacks_a_zone = isinstance(index, pd.DatetimeIndex) and index.tz is None
        hint = ". If the clocks change there, give the times a zone" if lacks_a_zone else ""
        raise InputError(f"orders lacks an interval, since its times jump {spans}{hint}")
    return index


def _is_firm(table: pd.DataFrame, firm_price: float | None, *, has_demand: bool) -> Mask:
    """Which orders buy whatever the price."""
    if firm_price is None and has_demand:
        return np.zeros(len(table), dtype=bool)
    if not has_demand and not table["is_buy"].any():
        raise InputError("orders has no buy orders, so give the demand, as a Series of MW by time")
    if not isinstance(firm_price, Real) or np.isnan(firm_price):
        raise InputError(
            "firm_price must be the price from which a buy order counts as firm demand, such as "
            f"the exchange's highest, not {firm_price!r}"
        )
    is_firm = (table["is_buy"] & (table["price"] >= firm_price)).to_numpy()
    if table["is_buy"].any() and not is_firm.any():
        highest = table.loc[table["is_buy"], "price"].max()
        raise InputError(
            f"nothing is bought at the firm_price of {firm_price:g} or more: the highest buy order "
            f"is at {highest:g}"
        )
    return is_firm


def _given(demand: pd.Series, index: pd.Index) -> Array:
    """The MW of ``demand`` in each interval of the orders."""
    require(demand, pd.Series, "demand must be a Series of MW by time")
    if demand.empty:
        raise InputError("demand has no values")
    times = checked_times(demand.index.to_series(index=range(len(demand))), "demand")
    kinds = {(t.dtype.kind == "M", getattr(t, "tz", None) is None) for t in (times, index)}
    if len(kinds) > 1:
        raise InputError(
            f"demand has times such as {times[0]}, and orders such as {index[0]}: either both "
            "have a time zone, or neither has, or both are numbers"
        )
    faults = {
        "demand has more than one value at": times[times.duplicated()],
        "demand has no value at": index[~index.isin(times)],
        "orders has no rows at": times[~times.isin(index)],
    }
    for fault, labels in faults.items():
        if len(labels):
            raise InputError(f"{fault} {some(labels, 5)}")
    mw = as_numbers(demand)[times.get_indexer(index)]
    if (wrong := ~(np.isfinite(mw) & (mw >= 0))).any():
        raise InputError(f"demand is negative or not a number at {some(index[wrong], 5)}")
    return mw


def _ladders(orders: pd.DataFrame, intervals: int) -> tuple[Array, Array]:
    """The cost and the MW of each step of the supply that firm demand faces, cheapest first."""
    bought = np.bincount(orders["interval"], orders["mw"] * orders["is_buy"], intervals)
    at_a_price = orders.groupby(["interval", "price"])["mw"].sum()
    interval, price = (at_a_price.index.get_level_values(n).to_numpy() for n in (0, 1))
    up_to = at_a_price.groupby(level=0).cumsum().to_numpy()
    width = np.minimum(at_a_price.to_numpy(), up_to - bought[interval])
    is_step = width > up_to * 10.0**-DIGITS
    return _side_by_side(interval[is_step], price[is_step], width[is_step], intervals)


def _side_by_side(interval: Ints, price: Array, mw: Array, intervals: int) -> tuple[Array, Array]:
    """Sorted steps as a row for each interval. A short row ends in steps of 0 MW."""
    step = np.arange(len(interval)) - np.searchsorted(interval, interval)
    steps = step.max(initial=0) + 1
    if steps * intervals > MAX_LOAD_INTERVALS:
        raise InputError(
            f"{steps:,} steps × {intervals:,} intervals is over the limit of "
            f"{MAX_LOAD_INTERVALS:,}. Give one day at a time."
        )
    cost, capacity = np.full((intervals, steps), price.min(initial=0)), np.zeros((intervals, steps))
    cost[interval, step], capacity[interval, step] = price, mw
    return np.maximum.accumulate(cost, axis=1), capacity


def _require_supply(index: pd.Index, firm: Array, supply: Array, dearest: Array) -> None:
    """``supply`` is what is offered up to the ``dearest`` price that all firm orders accept."""
    short = np.flatnonzero(firm > supply * (1 + 10.0**-DIGITS))
    if short.size:
        at = short[0]
        within = f" at {dearest[at]:g} or less" if np.isfinite(dearest[at]) else ""
        others = f". It is short at {some(index[short[1:]], 3)} too" if short.size > 1 else ""
        raise InputError(
            f"the firm demand cannot be met at {index[at]}: it is {firm[at]:,.9g} MW, but "
            f"{supply[at]:,.9g} MW is for sale{within}{others}"
        )
