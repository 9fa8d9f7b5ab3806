"""Forecasts of generators' capacity, for rolling clearing."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib.bids import Market
from flexlib.errors import InputError
from flexlib.extensions.variants import position, require_size
from flexlib.profiles import Array


def expected_capacity(market: Market, forecast: Mapping[str, ArrayLike]) -> Array:
    """MW by the interval of the run, the interval in question and the generator."""
    if not isinstance(forecast, Mapping):
        raise InputError("forecast must map generators' names to their expected MW")
    length = len(market.index)
    expected = np.tile(market.capacity, (length, 1, 1))
    ahead = np.arange(length) > np.arange(length)[:, None]
    for name, given in forecast.items():
        column, what = position(market.generators, name), f"the forecast for {name!r}"
        if isinstance(given, pd.Series) and not given.index.equals(market.index):
            raise InputError(f"{what} and the market have different time indexes")
        try:
            values = np.asarray(given, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{what} must be numbers") from None
        if values.shape not in ((), (length,), (length, length)):
            raise InputError(f"{what} has shape {values.shape}, but there are {length} intervals")
        values = np.where(ahead, values, market.capacity[:, column])
        if (wrong := np.argwhere(~np.isfinite(values) | (values < 0))).size:
            run, at = wrong[0]
            raise InputError(f"{what} is {values[run, at]:g} MW in interval {market.index[at]}")
        expected[:, :, column] = values
    return expected


def noisy_forecast(market: Market, generator: str, error: float, seed: int = 0) -> dict[str, Array]:
    """A ``forecast`` for ``clear_rolling``: the true capacity in MW, off by a random walk.

    ``error`` is the relative standard deviation one hour ahead. It grows with the square root
    of the lead time, and a forecast is cut off below at zero.

    >>> from flexlib.claims.markets import three_hours
    >>> noisy_forecast(three_hours(), "solar", error=0.1)["solar"][:, 1].round(1).tolist()
    [8.9, 9.0, 9.0]
    """
    require_size("error", error)
    require_size("seed", seed, whole=True)
    actual = market.capacity[:, position(market.generators, generator)]
    steps = np.random.default_rng(seed).standard_normal(len(actual))
    walk = error * np.sqrt(market.interval_hours) * steps.cumsum()
    return {generator: actual * (1 + np.triu(walk - walk[:, None])).clip(0)}
