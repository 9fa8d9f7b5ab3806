"""What one load gains by a bid that is not the truth, while everyone else is honest.

Not part of the paper. The market holds the true data, and a ``bid`` replaces the load of its name.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from flexlib import moved
from flexlib.bids import Load, Market, position
from flexlib.economic_dispatch import Dispatch, dispatch
from flexlib.errors import InputError, require
from flexlib.flexibility_price import Design, look_up
from flexlib.mechanism import clear
from flexlib.problem import power_tolerance
from flexlib.profiles import Array


def incremental_bill(result: Dispatch, load: str) -> float:
    """What the load adds to the cost of a dispatch, in dollars."""
    return result.cost - dispatch(_replaced(result.market, Load(load, 0))).cost


def _billed(bids: Market, load: str, design: str, price: Design) -> tuple[float, pd.Series]:
    """The load's net bill and its dispatch."""
    if design == "mechanism":
        outcome = clear(bids, price)
        return outcome.loads["net_bill"][load], outcome.demand[load]
    result = dispatch(bids)
    bill = result.bills[load] if design == "standard" else incremental_bill(result, load)
    return bill, result.demand[load]


def undeliverable(market: Market, load: str, demand: pd.Series) -> Array:
    """The MW dispatched outside the load's true bounds, in each interval."""
    at = position(market.loads, load)
    outside = np.abs(demand - demand.clip(market.lower[:, at], market.upper[:, at])).to_numpy()
    return outside * (outside > power_tolerance(market))


def misreport_gains(
    market: Market,
    bids: Mapping[object, Load],
    design: str = "mechanism",
    flexibility_price: Design = "l2",
) -> pd.DataFrame:
    """What each of several bids, tried one at a time, brings the load that makes it.

    ``design`` is ``"mechanism"``, ``"standard"`` or ``"incremental"``: the standard dispatch,
    with each load billed what it adds to the cost.
    A row for each key of ``bids`` has ``honest_bill``, ``bill`` and ``gain`` in dollars, and
    ``undeliverable``: the MWh dispatched outside the load's true bounds. No penalty is charged
    for those.

    >>> from flexlib import Generator
    >>> market = Market([Generator("gas", [1, 2], 3)], [Load("load", 2, lower=0, upper=4)])
    >>> bids = {"half": Load("load", 2, lower=1, upper=3)}
    >>> misreport_gains(market, bids, "standard").loc["half"].to_dict()
    {'honest_bill': 8.0, 'bill': 5.0, 'gain': 3.0, 'undeliverable': 0.0}
    """
    require(bids, Mapping, "bids must map a label to each Load that is tried")
    if design not in ("mechanism", "standard", "incremental"):
        raise InputError(f"design must be mechanism, standard or incremental, not {design!r}")
    price = look_up(flexibility_price)
    honest: dict[str, float] = {}
    rows = []
    for label, bid in bids.items():
        seen = with_bid(market, bid)
        if bid.name not in honest:
            honest[bid.name] = _billed(market, bid.name, design, price)[0]
        try:
            bill, demand = _billed(seen, bid.name, design, price)
        except InputError as error:
            raise InputError(f"with the bid {label!r}: {error}") from None
        missed = undeliverable(market, bid.name, demand).sum() * market.interval_hours
        rows.append((honest[bid.name], bill, honest[bid.name] - bill, missed))
    columns = ["honest_bill", "bill", "gain", "undeliverable"]
    return pd.DataFrame(rows, pd.Index(list(bids)), columns, dtype=float) + 0.0


def with_bid(market: Market, bid: Load) -> Market:
    """The market as the operator sees it. The bid must ask for the load's true MWh."""
    require(bid, Load, "a bid must be a Load")
    column, seen = position(market.loads, bid.name), _replaced(market, bid)
    asked, needed = (m.baseline[:, column].sum() for m in (seen, market))
    if abs(asked - needed) > power_tolerance(market):
        hours = market.interval_hours
        raise InputError(
            f"load {bid.name!r} needs {needed * hours:.9g} MWh, but bids for {asked * hours:.9g}"
        )
    return seen


def _replaced(market: Market, bid: Load) -> Market:
    loads = [bid if load.name == bid.name else load for load in market.loads]
    return Market(market.generators, loads, market.interval_hours, market.index)


__getattr__ = moved.forward(__name__)
