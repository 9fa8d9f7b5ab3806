"""Invented forecast errors, what they do to a day, and a way to make loads whole after one."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from flexbook.surveys.argument_checks import require_size
from flexbook.surveys.side_payments import with_side_payments
from flexbook.surveys.theorem_parts import failing, share_kept
from flexlib.bids import Market, flexible_loads, position
from flexlib.clearing import clear
from flexlib.designs.verification import verify
from flexlib.errors import InputError
from flexlib.extensions import clear_rolling
from flexlib.inputs.profiles import Array
from flexlib.settlement import Outcome


def noisy_forecast(market: Market, generator: str, error: float, seed: int = 0) -> dict[str, Array]:
    """A ``forecast`` for ``clear_rolling``: the true capacity in MW, off by a random walk.

    ``error`` is the relative standard deviation one hour ahead. It grows with the square root
    of the lead time, and a forecast is cut off below at zero.

    >>> from flexbook.examples.markets import three_hours
    >>> noisy_forecast(three_hours(), "solar", error=0.1)["solar"][:, 1].round(1).tolist()
    [8.9, 9.0, 9.0]
    """
    require_size("error", error)
    require_size("seed", seed, whole=True)
    actual = market.capacity[:, position(market.generators, generator)]
    steps = np.random.default_rng(seed).standard_normal(len(actual))
    walk = error * np.sqrt(market.interval_hours) * steps.cumsum()
    return {generator: actual * (1 + np.triu(walk - walk[:, None])).clip(0)}


def make_whole(outcome: Outcome) -> Outcome:
    """The outcome with each load's loss against its baseline bill paid back by the operator.

    No load loses, but the operator does.

    >>> from flexbook.examples.counterexamples import forecast_counterexample
    >>> from flexlib.extensions import clear_rolling
    >>> outcome = make_whole(clear_rolling(*forecast_counterexample()))
    >>> round(outcome.balance, 6)
    -90.0
    """
    if not isinstance(outcome, Outcome):
        raise InputError(f"make_whole takes an outcome, not a {type(outcome).__name__}")
    return with_side_payments(outcome, refunds(outcome))


def refunds(outcome: Outcome) -> pd.Series:
    """What each load loses against its baseline, in dollars; zero for one that does not."""
    lost = outcome.losers.query("side == 'loads'").set_index("name")["loss"]
    return lost.reindex(outcome.demand.columns, fill_value=0.0)


def rolling_days(
    market: Market, generator: str, errors: Sequence[float], draws: int
) -> pd.DataFrame:
    """A row for each design and day: one with perfect forecasts, and ``draws`` for each error.

    ``saving`` is a share of the mechanism's with foresight, and ``least gain`` a share of the
    baseline bill of the flexible load that fares worst. ``surplus`` and ``refund`` are in dollars.
    ``failing`` lists parts of Theorem 4.3. A day with no outcome fails (i), and has no numbers.

    >>> from flexbook.examples.markets import three_hours
    >>> rolling_days(three_hours(), "solar", [], 0)["saving"].round(2).tolist()
    [1.0, 0.58]
    """
    foresight, rows = clear(market), []
    for error, seed in [(0.0, 0), *product(errors, range(draws))]:
        forecast = noisy_forecast(market, generator, error, seed)
        for design in ("rolling", "repaired"):
            row: dict[str, object] = {"design": design, "error": error, "failing": ["(i)"]}
            rows.append(row)
            try:
                outcome = clear_rolling(market, forecast, repair=design == "repaired")
            except InputError:
                continue
            gain = 1 - outcome.loads["net_bill"] / outcome.loads["baseline_bill"]
            row |= {
                "saving": share_kept(outcome, foresight),
                "least gain": gain[flexible_loads(market)].min(),
                "surplus": outcome.surplus,
                "refund": refunds(outcome).sum(),
                "failing": failing(verify(outcome)),
            }
    return pd.DataFrame(rows)
