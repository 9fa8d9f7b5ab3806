"""The book's own markets, ready for :func:`flexlib.scorecard`. These four names are public."""

import datetime as dt

from flexbook.charging.markets import RENEWABLE_SCALE, on_caiso
from flexbook.charging.model import SESSIONS_A_DAY, fitted_sessions
from flexbook.jepx import files as jepx
from flexbook.jepx.curves import jepx_market
from flexbook.jepx.fit import FITTED_DAYS, fitted_orders
from flexbook.rts import market as rts
from flexbook.surveys.argument_checks import require_size
from flexlib import InputError, Market
from flexlib.extensions import Grid
from flexlib.inputs.locations import measured_folder
from flexlib.readers.times.dates import as_date
from flexlib.study import Day, build_market, builtin_day, load_scenario, read_day

__all__ = ["caiso_day", "fleet_of_cars", "jepx_day", "rts_day"]


def caiso_day(date: dt.date | str | None = None) -> Market:
    """The paper's case study: 30 loads on one bus, in 288 intervals of five minutes.

    Without a ``date`` it is the built-in fit of 2 July 2020. With one it is that measured day,
    which ``flexlib fetch`` must have downloaded.

    >>> from flexbook.cases import caiso_day
    >>> caiso_day()
    Market(generators: 6, loads: 30, intervals: 288 of 0.08333 h)
    """
    return build_market(
        builtin_day() if date is None else measured_day(date), load_scenario("stated")
    )


def rts_day(date: dt.date | str = "2020-04-15", *, grid: bool = True) -> tuple[Market, Grid | None]:
    """A day of 2020 on the RTS-GMLC test system, as the pair (market, grid).

    Each of its 51 loads may move by 10%. The grid has 73 buses, ramp limits and a battery. With
    ``grid=False`` it is None, so that the market is the paper's model.

    >>> from flexbook.cases import rts_day
    >>> market, grid = rts_day("2020-04-15")
    >>> len(market.index), len(grid.network.buses)
    (24, 73)
    """
    market, its_grid = rts.rts_day(date)
    return market, its_grid if grid else None


def fleet_of_cars(cars: float = 300_000, seed: int = 0) -> Market:
    """The built-in day with a fleet of cars on charge, as in :ref:`real-loads`.

    The first load is all other demand, which cannot shift. Each of the rest is one session from a
    seeded fit of real ones, scaled up so that together they make so many ``cars``.

    >>> from flexbook.cases import fleet_of_cars
    >>> len(fleet_of_cars().loads)
    116
    """
    require_size("cars", cars, least=1)
    require_size("seed", seed, whole=True)
    day = builtin_day()
    return on_caiso(
        day, fitted_sessions(SESSIONS_A_DAY, day.date, seed=seed), cars, RENEWABLE_SCALE
    )


def jepx_day(day: dt.date | str = "floor") -> Market:
    """A day of Japan's day-ahead auction, in yen, as in :ref:`real-bids`.

    ``"floor"`` is a fit of a day on which the price reaches its floor, and ``"other"`` a fit of one
    on which it does not. A date names a measured day, which needs JEPX's file of its curves in
    a folder ``jepx`` beside the one that ``flexlib fetch`` fills.

    >>> from flexbook.cases import jepx_day
    >>> jepx_day("floor")
    Market(generators: 441, loads: 2, intervals: 48 of 0.5 h)
    """
    if isinstance(day, str) and day.isalpha():
        if day not in FITTED_DAYS:
            raise InputError(f"day must be 'floor', 'other' or a date, not {day!r}")
        return jepx_market(fitted_orders(day))
    return jepx_market(jepx.read_orders(jepx.curves_file(day)))


def measured_day(date: dt.date | str) -> Day:
    """From the folder that ``flexlib fetch`` fills."""
    day = as_date(date)
    file = measured_folder() / f"{day:%Y%m%d}.csv"
    if not file.exists():
        raise InputError(f"there is no {file}: download it with `flexlib fetch {day}`")
    return read_day(file)
