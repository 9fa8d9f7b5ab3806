"""False bids, bills that none of them can lower, and the guarantees judged by the truth.

The market holds the true data, and a bid replaces the load of its name.
"""

from collections.abc import Mapping
from contextlib import suppress
from numbers import Real

import numpy as np
import pandas as pd

from flexbook.surveys.argument_checks import require_size
from flexbook.surveys.side_payments import with_side_payments
from flexlib.bids import Load, Market, position
from flexlib.checks import slacks, verdicts
from flexlib.designs.clearing import clear, dispatch
from flexlib.errors import InputError
from flexlib.evidence import Evidence
from flexlib.extensions.honesty import incremental_bill, misreport_gains, undeliverable, with_bid
from flexlib.flexibility_price import FlexibilityPrice
from flexlib.labelled import by_interval
from flexlib.mechanism import cheap_supply
from flexlib.problem import Problem
from flexlib.profiles import Array
from flexlib.settlement import Outcome
from flexlib.solving.one_bus import solve
from flexlib.solving.tolerances import TOLERANCE, power_tolerance


def true_bid(market: Market, load: str) -> tuple[Array, Array, Array]:
    """The load's baseline, lower and upper bound in each interval, in MW."""
    column = position(market.loads, load)
    return market.baseline[:, column], market.lower[:, column], market.upper[:, column]


def scaled_band(market: Market, load: str, factor: float) -> Load:
    """The load's bid, in MW, with its band times ``factor``: below 1 hides, above 1 overstates.

    >>> from flexbook.examples.markets import three_hours
    >>> scaled_band(three_hours(), "fleet", 0.5).upper.tolist()
    [2.0, 3.5, 2.0]
    """
    require_size("factor", factor)
    baseline, lower, upper = true_bid(market, load)
    lower, upper = (baseline + factor * (bound - baseline) for bound in (lower, upper))
    return Load(load, baseline, lower.clip(0), upper)


def false_baseline(market: Market, load: str, share: float = 1.0, *, careful: bool = False) -> Load:
    """The load's bid with a baseline that leans towards the dear intervals, in MW.

    Energy and bounds are true. The baseline goes ``share`` of the way to the profile that would
    cost most at the true baseline prices. Where cheap output is rationed, a lower baseline wins
    less of it. So a ``careful`` one is lowered only where the honest bid gets all it asks for.

    >>> from flexbook.examples.markets import counterexample
    >>> false_baseline(counterexample(0.25), "load").baseline.tolist()
    [1.5, 2.5]
    """
    if not isinstance(share, Real) or not 0 <= float(share) <= 1:
        raise InputError(f"share must be a number from 0 to 1, not {share!r}")
    baseline, lower, upper = true_bid(market, load)
    price, least = solve(Problem.inflexible(market)).price.to_numpy(), lower
    if careful:
        honest = clear(market)
        filled = honest.cheap & (honest.demand[load] >= upper - power_tolerance(market))
        least = np.where(filled, lower, baseline)
    dearest, left = least, (baseline - least).sum()
    for level in np.unique(price)[::-1]:
        room = (upper - least) * (price == level)
        if (taken := min(left, room.sum())) > 0:
            dearest, left = dearest + room * taken / room.sum(), left - taken
    return Load(load, (baseline + share * (dearest - baseline)).clip(lower, upper), lower, upper)


def clear_incremental(market: Market, bid: Load | None = None) -> Outcome:
    """The repair: the standard dispatch, with each load billed the dollars it adds to the cost.

    This is Clarke's pivot rule. No bid that a load can deliver lowers its bill, but the bills
    need not cover what the generators are paid. κ is zero: the column ``side_payment`` of
    ``loads`` is the whole gap between a load's energy at the baseline price and its bill.
    A false ``bid`` enters the dispatch and the bills, and the outcome's baseline stays true.

    >>> from flexbook.examples.markets import three_hours
    >>> clear_incremental(three_hours()).loads["net_bill"].round(6).tolist()
    [40.0, 80.0, 100.0]
    """
    baseline = solve(Problem.inflexible(market))
    standard = dispatch(market if bid is None else with_bid(market, bid))
    at_baseline_price = baseline.price @ standard.demand * market.interval_hours
    bills = [incremental_bill(standard, load.name) for load in market.loads]
    kappa = by_interval(market, np.zeros(len(market.index)), "flexibility_price")
    surplus = float(at_baseline_price.sum() - standard.bills.sum())
    cheap = by_interval(market, cheap_supply(baseline)[0], "cheap")
    outcome = Outcome(baseline, standard, standard.demand, kappa, surplus, cheap)
    return with_side_payments(outcome, at_baseline_price - bills)


def verify_misreport(
    market: Market, bid: Load, flexibility_price: FlexibilityPrice = "l2", *, repair: bool = False
) -> pd.DataFrame:
    """``flexlib.verify`` after one false bid, with "Bids" and Theorem 4.3 judged by the truth.

    The operator can check only against the bids, and there every claim holds. Here a load's bounds
    and baseline bill are the true ones, and it shifts if it leaves its true baseline. With
    ``repair`` the market is cleared by ``clear_incremental``. Without it, a false baseline beyond
    capacity leaves the mechanism with no outcome, and raises ``InputError``.

    >>> from flexbook.examples.counterexamples import baseline_counterexample
    >>> checks = verify_misreport(*baseline_counterexample())
    >>> checks.index[checks["verdict"] == "FAILS"].tolist()
    ['Theorem 4.3 (iv)']
    """
    seen = with_bid(market, bid)
    e = Evidence(clear_incremental(market, bid) if repair else clear(seen, flexibility_price))
    shift = np.abs(e.demand - market.baseline).max(axis=0)
    e.moved = shift > TOLERANCE * market.baseline.max(axis=0)
    outside = undeliverable(market, bid.name, e.outcome.demand[bid.name])
    saved = solve(Problem.inflexible(market)).bills - e.loads["net_bill"]
    restated = {
        "Bids": np.r_[slacks("Bids", e), -outside / e.power],
        "Theorem 4.3 (iv)": saved.to_numpy() / e.money,
    }
    return verdicts(e, restated)


def gains_where_served(market: Market, bids: Mapping[object, Load], design: str) -> pd.DataFrame:
    """``misreport_gains``, with a row of NaN for each bid that leaves the design no outcome.

    >>> from flexbook.examples.markets import counterexample
    >>> bids = {"too much": Load("load", [0, 4], lower=0, upper=4)}
    >>> gains_where_served(counterexample(1), bids, "mechanism")["gain"].tolist()
    [nan]
    """

    def served(bid: Load) -> bool:
        seen = with_bid(market, bid)
        try:
            solve(Problem.inflexible(seen) if design == "mechanism" else Problem.standard(seen))
        except InputError:
            return False
        return True

    with suppress(InputError):
        return misreport_gains(market, bids, design)
    kept = {label: bid for label, bid in bids.items() if served(bid)}
    return misreport_gains(market, kept, design).reindex(pd.Index(list(bids)))
