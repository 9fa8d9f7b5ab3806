"""What counts as equal. Tolerances are relative, so a market has the same prices in kW as in GW."""

import numpy as np

from flexlib.bids import Market
from flexlib.inputs.profiles import Array

POWER_TOLERANCE = 1e-8
PRICE_TOLERANCE = 1e-9
MONEY_TOLERANCE = 1e-11
# A check fails where it is missed by more than this share of its scale.
TOLERANCE = 1e-6
# A bound of this many times the peak demand means "no limit".
WIDEST_BAND = 1000
CENT = 0.01


def peak(market: Market) -> float:
    """The market's scale of power: its highest total baseline demand, in MW."""
    return float(market.baseline.sum(axis=1).max()) or 1.0


def power_tolerance(market: Market) -> float:
    """The MW below which an output or a total shift counts as none."""
    return POWER_TOLERANCE * peak(market)


def price_scale(price: Array) -> float:
    """The size of the prices in use, in $/MWh. An idle unit's offer plays no part in it."""
    return float(np.abs(price[np.isfinite(price)]).max(initial=0)) or 1.0


def price_tolerance(price: Array) -> float:
    """The $/MWh by which two prices may differ and still count as equal."""
    return PRICE_TOLERANCE * price_scale(price)


def money_scale(market: Market, price: Array) -> float:
    """The scale of money: peak demand at the largest price over the horizon, in dollars."""
    return peak(market) * price_scale(price) * market.interval_hours * len(market.index)


def money_tolerance(market: Market, price: Array) -> float:
    """The dollars by which two sums of bills or costs may differ and still count as equal."""
    return MONEY_TOLERANCE * money_scale(market, price)


def least_loss(stake: Array) -> Array:
    """The dollars by which a party must be worse off to count as a loser.

    That is a cent, so that one car counts even on a large grid. It is less where the party's
    ``stake`` is tiny, and more where the stake is so large that a cent is rounding error.

    >>> least_loss(np.array([1.0, 1e5, 1e9])).tolist()
    [1e-06, 0.01, 10.0]
    """
    return np.clip(CENT, 1e-8 * stake, TOLERANCE * stake)
