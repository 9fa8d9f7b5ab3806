"""What one load gains by a bid that is not the truth, while everyone else is honest.

Not part of the paper. The market holds the true data, and a ``bid`` replaces the load of its name.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from flexlib.bids import Load, Market, position, with_bids
from flexlib.clearing import dispatch, with_settings
from flexlib.designs.catalogue import AnyDesign
from flexlib.designs.design import Design
from flexlib.designs.own_price import FlexibilityPrice, pricing_for
from flexlib.designs.running import Operator
from flexlib.designs.standard import DESIGN as STANDARD
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError, require
from flexlib.inputs.profiles import Array
from flexlib.tolerances import power_tolerance

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid
    from flexlib.inputs.added_constraints import Constraints

INCREMENTAL = "incremental"


def misreport_gains(
    market: Market,
    bids: Mapping[object, Load],
    design: AnyDesign = "mechanism",
    flexibility_price: FlexibilityPrice = "l2",
    *,
    grid: "Grid | None" = None,
    constraints: "Constraints | None" = None,
) -> pd.DataFrame:
    """What each of several bids, tried one at a time, brings the load that makes it.

    ``design`` is any that :func:`flexlib.clear` takes, or ``"incremental"``: the standard dispatch,
    with each load billed what it adds to the cost.
    A row for each key of ``bids`` has ``honest_bill``, ``bill`` and ``gain`` in dollars, and
    ``undeliverable``: the MWh dispatched outside the load's true bounds. No penalty is charged
    for those. The gain is net of the load's true cost of shifting from its true baseline.

    >>> from flexlib import Generator, Load, Market
    >>> from flexlib.extensions import misreport_gains
    >>> market = Market([Generator("gas", [1, 2], 3)], [Load("load", 2, lower=0, upper=4)])
    >>> bids = {"half": Load("load", 2, lower=1, upper=3)}
    >>> misreport_gains(market, bids, "standard").loc["half"].to_dict()
    {'honest_bill': 8.0, 'bill': 5.0, 'gain': 3.0, 'undeliverable': 0.0}
    """
    require(market, Market, "expected a Market")
    require(bids, Mapping, "bids must map a label to each Load that is tried")
    pricing_for(flexibility_price, market.index)
    if design in (INCREMENTAL, "standard"):  # these two accept a flexibility price, and ignore it
        flexibility_price = "l2"
    chosen = None if design == INCREMENTAL else with_settings(design, flexibility_price, False)

    def tried(seen: Market, load: str) -> tuple[float, float, float]:
        """The load's bill, its true cost of shifting, and the MWh that it cannot deliver."""
        bill, demand = _billed(seen, load, chosen, grid, constraints)
        missed = undeliverable(market, load, demand).sum() * market.interval_hours
        return bill, true_shift_cost(market, load, demand), missed

    honest: dict[str, tuple[float, float, float]] = {}
    rows = []
    for label, bid in bids.items():
        seen = with_bid(market, bid)
        if bid.name not in honest:
            honest[bid.name] = tried(market, bid.name)
        honest_bill, honest_effort, _ = honest[bid.name]
        try:
            bill, effort, missed = tried(seen, bid.name)
        except InputError as error:
            raise InputError(f"with the bid {label!r}: {error}") from None
        rows.append((honest_bill, bill, honest_bill + honest_effort - bill - effort, missed))
    columns = ["honest_bill", "bill", "gain", "undeliverable"]
    return pd.DataFrame(rows, pd.Index(list(bids)), columns, dtype=float) + 0.0


def _billed(
    seen: Market,
    load: str,
    design: Design | None,
    grid: "Grid | None",
    constraints: "Constraints | None",
) -> tuple[float, pd.Series]:
    """The load's net bill and its dispatch. No ``design`` stands for incremental bills."""
    operator = Operator(seen, grid, constraints)
    if design is not None and design is not STANDARD:
        outcome = operator.run(design)
        return outcome.loads["net_bill"][load], outcome.demand[load]
    # These bills need no baseline, so a false one that could not be served does not stop them.
    result = operator.dispatch()
    bill = result.bills[load] if design else incremental_bill(result, load, grid, constraints)
    return bill, result.demand[load]


def incremental_bill(
    result: Dispatch,
    load: str,
    grid: "Grid | None" = None,
    constraints: "Constraints | None" = None,
) -> float:
    """What the load adds to the others' cost in a dispatch, in dollars."""
    without = dispatch(_replaced(result.market, Load(load, 0)), grid=grid, constraints=constraints)
    return result.cost - result.shift_costs[load] - without.cost


def true_shift_cost(market: Market, load: str, demand: pd.Series) -> float:
    """The dollars that it costs the load to go from its true baseline to this ``demand``."""
    at = position(market.loads, load)
    moved = (demand - market.baseline[:, at]).clip(lower=0).sum() * market.interval_hours
    return market.shift_cost[at] * moved


def undeliverable(market: Market, load: str, demand: pd.Series) -> Array:
    """The MW dispatched outside the load's true bounds, in each interval."""
    at = position(market.loads, load)
    outside = np.abs(demand - demand.clip(market.lower[:, at], market.upper[:, at])).to_numpy()
    return outside * (outside > power_tolerance(market))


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
    return with_bids(market, loads=loads)
