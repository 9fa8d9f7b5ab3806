"""A false baseline, bills that no lie can lower, and the guarantees judged by the truth.

The market holds the true data, and a bid replaces the load of its name.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from numbers import Real

import numpy as np
import pandas as pd

from flexbook.surveys.theorem_parts import THEOREM
from flexlib.bids import Load, Market
from flexlib.clearing import clear, dispatch
from flexlib.designs.own_price import FlexibilityPrice
from flexlib.designs.running import Operator
from flexlib.designs.settling import settled
from flexlib.designs.verification import verify
from flexlib.errors import InputError
from flexlib.extensions.honesty import incremental_bill, misreport_gains, with_bid
from flexlib.problem import Problem
from flexlib.scoring.false_bids import leaning, true_bid
from flexlib.settlement import Outcome
from flexlib.solving.one_bus import solve
from flexlib.tolerances import power_tolerance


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
    return leaning(market, load, price, least, share)


def clear_incremental(market: Market, bid: Load | None = None) -> Outcome:
    """The repair: the standard dispatch, with each load billed the dollars it adds to the cost.

    This is Clarke's pivot rule. No bid that a load can deliver lowers its bill, but the bills
    need not cover what the generators are paid.
    A false ``bid`` enters the dispatch and the bills, and the outcome's baseline stays true.

    >>> from flexbook.examples.markets import three_hours
    >>> clear_incremental(three_hours()).loads["net_bill"].round(6).tolist()
    [40.0, 80.0, 100.0]
    """
    standard = dispatch(market if bid is None else with_bid(market, bid))
    bills = [incremental_bill(standard, load.name) for load in market.loads]
    return settled(Operator(market).baseline, standard, pd.Series(bills, standard.demand.columns))


def by_the_truth(outcome: Outcome, market: Market) -> Outcome:
    """An outcome of false bids, with its dispatch and payments set against the true ``market``.

    The operator can check only against the bids. Here a load's bounds and baseline bill are the
    true ones, and it shifts if it leaves its true baseline. ``flexlib.verify`` checks Theorem 4.3.
    """
    return replace(
        outcome,
        baseline=Operator(market).baseline,
        interim=replace(outcome.interim, problem=Problem.standard(market)),
        bills=outcome.loads["net_bill"],
        promises=tuple(THEOREM.values()),
        formula=None,
        standard=None,
    )


def verify_misreport(
    market: Market, bid: Load, flexibility_price: FlexibilityPrice = "l2", *, repair: bool = False
) -> pd.DataFrame:
    """``flexlib.verify`` of the mechanism after one false bid, judged ``by_the_truth``.

    With ``repair`` the market is cleared by ``clear_incremental``. Without it, a false baseline
    beyond capacity leaves the mechanism with no outcome, and raises ``InputError``.

    >>> from flexbook.examples.counterexamples import baseline_counterexample
    >>> checks = verify_misreport(*baseline_counterexample())
    >>> checks.index[checks["verdict"] == "FAILS"].tolist()
    ['Theorem 4.3 (iv)']
    """
    if repair:
        outcome = clear_incremental(market, bid)
    else:
        outcome = clear(with_bid(market, bid), flexibility_price)
    return verify(by_the_truth(outcome, market))


def gains_where_served(market: Market, bids: Mapping[object, Load], design: str) -> pd.DataFrame:
    """``misreport_gains``, with a row of NaN for each bid that leaves the design no outcome.

    >>> from flexbook.examples.markets import counterexample
    >>> bids = {"too much": Load("load", [0, 4], lower=0, upper=4)}
    >>> gains_where_served(counterexample(1), bids, "mechanism")["gain"].tolist()
    [nan]
    """
    needs_a_baseline = design not in ("standard", "incremental")

    def served(bid: Load) -> bool:
        seen = with_bid(market, bid)
        try:
            solve(Problem.inflexible(seen) if needs_a_baseline else Problem.standard(seen))
        except InputError:
            return False
        return True

    with suppress(InputError):
        return misreport_gains(market, bids, design)
    kept = {label: bid for label, bid in bids.items() if served(bid)}
    return misreport_gains(market, kept, design).reindex(pd.Index(list(bids)))
