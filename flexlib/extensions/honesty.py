"""What one load gains by a bid that is not the truth, while everyone else is honest.

Not part of the paper. The market holds the true data, and a ``bid`` replaces the load of its name.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from flexlib.bids import Load, Market
from flexlib.claims.checks import CHECKS, Evidence, verdicts
from flexlib.economic_dispatch import Dispatch, dispatch, solve
from flexlib.errors import InputError
from flexlib.extensions.false_bids import false_baseline, scaled_band, true_bid, with_bid
from flexlib.extensions.side_payments import with_side_payments
from flexlib.extensions.variants import position, with_data
from flexlib.flexibility_price import Design, look_up
from flexlib.mechanism import cheap_supply, clear
from flexlib.problem import Problem, by_interval, power_tolerance
from flexlib.profiles import Array
from flexlib.settlement import Outcome

__all__ = [
    "clear_incremental",
    "false_baseline",
    "misreport_gains",
    "scaled_band",
    "verify_misreport",
    "with_bid",
]


def clear_incremental(market: Market) -> Outcome:
    """The repair: the standard dispatch, with each load billed the dollars it adds to the cost.

    This is Clarke's pivot rule. No bid that a load can deliver lowers its bill, but the bills
    need not cover what the generators are paid. κ is zero: the column ``side_payment`` of
    ``loads`` is the whole gap between a load's energy at the baseline price and its bill.

    >>> from flexlib.claims.markets import three_hours
    >>> clear_incremental(three_hours()).loads["net_bill"].round(6).tolist()
    [40.0, 80.0, 100.0]
    """
    baseline, standard = solve(Problem.inflexible(market)), dispatch(market)
    at_baseline_price = baseline.price @ standard.demand * market.interval_hours
    bills = [_incremental_bill(standard, load.name) for load in market.loads]
    kappa = by_interval(market, np.zeros(len(market.index)), "flexibility_price")
    surplus = float(at_baseline_price.sum() - standard.bills.sum())
    cheap = by_interval(market, cheap_supply(baseline)[0], "cheap")
    outcome = Outcome(baseline, standard, standard.demand, kappa, surplus, cheap)
    return with_side_payments(outcome, at_baseline_price - bills)


def _incremental_bill(result: Dispatch, load: str) -> float:
    market = result.market
    others = np.arange(len(market.loads)) != position(market.loads, load)
    absent = {key: getattr(market, key) * others for key in ("baseline", "lower", "upper")}
    return result.cost - dispatch(with_data(market, **absent)).cost


def _billed(bids: Market, load: str, design: str, price: Design) -> tuple[float, pd.Series]:
    """The load's net bill and its dispatch."""
    if design == "mechanism":
        outcome = clear(bids, price)
        return outcome.loads["net_bill"][load], outcome.demand[load]
    result = dispatch(bids)
    bill = result.bills[load] if design == "standard" else _incremental_bill(result, load)
    return bill, result.demand[load]


def _undeliverable(market: Market, load: str, demand: pd.Series) -> Array:
    """The MW dispatched outside the load's true bounds, in each interval."""
    _, lower, upper = true_bid(market, load)
    outside = np.abs(demand - demand.clip(lower, upper)).to_numpy()
    return outside * (outside > power_tolerance(market))


def misreport_gains(
    market: Market,
    bids: Mapping[object, Load],
    design: str = "mechanism",
    flexibility_price: Design = "l2",
) -> pd.DataFrame:
    """What each of several bids, tried one at a time, brings the load that makes it.

    ``design`` is ``"mechanism"``, ``"standard"`` or ``"incremental"`` (``clear_incremental``).
    A row for each key of ``bids`` has ``honest_bill``, ``bill`` and ``gain`` in dollars, and
    ``undeliverable``: the MWh dispatched outside the load's true bounds. No penalty is charged
    for those.

    >>> from flexlib.claims.markets import counterexample
    >>> market = counterexample(alpha=1)
    >>> bids = {"half": scaled_band(market, "load", 0.5)}
    >>> misreport_gains(market, bids, "standard").loc["half"].to_dict()
    {'honest_bill': 8.0, 'bill': 5.0, 'gain': 3.0, 'undeliverable': 0.0}
    """
    if not isinstance(bids, Mapping):
        raise InputError("bids must map a label to each Load that is tried")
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
        missed = _undeliverable(market, bid.name, demand).sum() * market.interval_hours
        rows.append((honest[bid.name], bill, honest[bid.name] - bill, missed))
    columns = ["honest_bill", "bill", "gain", "undeliverable"]
    return pd.DataFrame(rows, pd.Index(list(bids)), columns, dtype=float) + 0.0


def verify_misreport(
    market: Market, bid: Load, flexibility_price: Design = "l2", *, repair: bool = False
) -> pd.DataFrame:
    """``flexlib.verify`` after one false bid, with two rows judged by the truth.

    The operator can check only against the bids, and there every claim holds. Here "Bids" takes
    the true bounds and Theorem 4.3 (iv) the true baseline bills. With ``repair`` the market is
    cleared by ``clear_incremental``. A false baseline beyond capacity raises ``InputError``.

    >>> from flexlib.extensions.counterexamples import baseline_counterexample
    >>> checks = verify_misreport(*baseline_counterexample())
    >>> checks.index[checks["verdict"] == "FAILS"].tolist()
    ['Theorem 4.3 (iv)']
    """
    seen = with_bid(market, bid)
    outcome = clear_incremental(seen) if repair else clear(seen, flexibility_price)
    e = Evidence(outcome)
    outside = _undeliverable(market, bid.name, outcome.demand[bid.name])
    saved = solve(Problem.inflexible(market)).bills - e.loads["net_bill"]
    restated = {
        "Bids": np.r_[CHECKS["Bids"].slacks(e), -outside / e.power],
        "Theorem 4.3 (iv)": saved.to_numpy() / e.money,
    }
    return verdicts(e, restated)
