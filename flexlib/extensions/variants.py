"""A market with some of its data changed, for experiments that clear it many times."""

from numbers import Integral, Real

import numpy as np

from flexlib.bids import Generator, Load, Market
from flexlib.errors import InputError
from flexlib.profiles import Array


def with_data(market: Market, **changed: Array) -> Market:
    """The market with some of its arrays replaced, such as ``capacity=`` or ``upper=`` in MW.

    >>> from flexlib.claims.markets import three_hours
    >>> market = three_hours()
    >>> with_data(market, capacity=2 * market.capacity).capacity[1].tolist()
    [18.0, 10.0, 18.0]
    """

    def columns(bids: tuple, *keys: str) -> zip:
        tables = (changed.get(key, getattr(market, key)).T for key in keys)
        return zip((bid.name for bid in bids), *tables, strict=True)

    offers, needs = ("cost", "capacity", "quadratic"), ("baseline", "lower", "upper")
    if unknown := sorted(changed.keys() - {*offers, *needs}):
        raise InputError(f"a market has no {unknown[0]!r}, only {', '.join(offers + needs)}")
    generators, loads = market.generators, market.loads
    if changed.keys() & offers:
        generators = tuple(Generator(*bid) for bid in columns(generators, *offers))
    if changed.keys() & needs:
        loads = tuple(Load(*bid) for bid in columns(loads, *needs))
    return Market(generators, loads, market.interval_hours, market.index)


def coarsened(market: Market, hours: float) -> Market:
    """The market in intervals of ``hours``, each with the mean of the bids that it covers.

    >>> from flexlib.claims.markets import three_hours
    >>> coarsened(three_hours(), 3).capacity.tolist()
    [[3.0, 5.0, 9.0]]
    """
    require_size("hours", hours)
    step, length = round(hours / market.interval_hours), len(market.index)
    if step < 1 or length % step or not np.isclose(step * market.interval_hours, hours):
        raise InputError(
            f"{length} intervals of {market.interval_hours:.4g} h do not group into {hours:g} h"
        )

    def means(bids: tuple, *tables: Array) -> zip:
        grouped = (table.reshape(length // step, step, -1).mean(axis=1).T for table in tables)
        return zip((bid.name for bid in bids), *grouped, strict=True)

    offers = means(market.generators, market.cost, market.capacity, market.quadratic)
    needs = means(market.loads, market.baseline, market.lower, market.upper)
    generators, loads = [Generator(*bid) for bid in offers], [Load(*bid) for bid in needs]
    return Market(generators, loads, hours, market.index[::step])


def position(bids: tuple[Generator, ...] | tuple[Load, ...], name: str) -> int:
    """The column of the participant with this name."""
    names = [bid.name for bid in bids]
    if name not in names:
        listed = ", ".join(map(repr, names[:8])) + ", ..." * (len(names) > 8)
        raise InputError(f"there is no {type(bids[0]).__name__.lower()} {name!r}, only {listed}")
    return names.index(name)


def require_size(name: str, value: object, *, whole: bool = False) -> None:
    """Refuse anything but a finite number of at least zero."""
    sized = isinstance(value, Real) and 0 <= float(value) < np.inf
    if not sized or (whole and not isinstance(value, Integral)):
        kind = "whole number" if whole else "number"
        raise InputError(f"{name} must be a {kind} of at least 0, not {value!r}")
