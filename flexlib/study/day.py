"""A day as the case study needs it: read from a file, or from a compact fit.

In a fit, demand and renewable output are least-squares cubic splines with hourly knots. Each other
resource keeps only its maximum, which is all that the case study uses.
"""

import datetime
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import BSpline, make_lsq_spline

from flexlib.errors import InputError
from flexlib.locations import DATA, measured_folder
from flexlib.readers.advice import listed
from flexlib.readers.dates import as_date
from flexlib.readers.generation import Readings, RefusedDay, read_file

RENEWABLES = "renewables"
FORMAT = 1  # of a stored fit
BUILT_IN = DATA / "fitted-day.json"
# A knot at each hour. A cubic spline has those at its ends four times.
KNOTS = np.array([0, 0, 0, *range(25), 24, 24, 24], float)
CURVES = ("demand", "renewables")


@dataclass(frozen=True, eq=False)
class Day:
    """One day of a grid. ``demand`` and unscaled ``renewables`` are Series in MW.

    ``capacity`` gives each other resource's MW. ``source`` names the file or the fit, ``notes``
    lists whatever was adjusted on the way in, and ``columns`` what each column was taken as.
    """

    demand: pd.Series = field(repr=False)
    renewables: pd.Series = field(repr=False)
    capacity: Mapping[str, float]
    interval_hours: float
    date: datetime.date | None = None
    source: str = ""
    notes: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict, repr=False)

    @classmethod
    def from_readings(cls, readings: Readings) -> "Day":
        """§5.1: demand is the sum of all resources; each may run up to its maximum of the day."""
        generation = readings.generation
        others = generation.drop(columns=RENEWABLES, errors="ignore")
        return cls(
            demand=generation.sum(axis=1).rename("demand"),
            renewables=generation.reindex(columns=[RENEWABLES], fill_value=0.0)[RENEWABLES],
            capacity={str(name): float(most) for name, most in others.max().items()},
            interval_hours=readings.interval_hours,
            date=readings.date,
            source=readings.source,
            notes=readings.notes,
            columns=readings.columns,
        )


def digest(day: Day) -> str:
    """A fingerprint of the values that the case study takes from a day, to the kW."""
    resources = sorted(day.capacity)
    capacities = [day.capacity[name] for name in resources]
    numbers = [day.interval_hours * 3600, *day.demand, *day.renewables, *capacities]
    text = repr((resources, [round(1000 * number) for number in numbers]))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def read_day(
    path: str | Path | None = None,
    date: datetime.date | str | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    region: str | None = None,
) -> Day:
    """One day from a file of generation by fuel. A file of several days needs a ``date``.

    Without ``path``, a ``date`` names a day that ``flexlib fetch`` stored, and no date the
    built-in day. ``columns`` and ``region`` are as for :func:`~flexlib.readers.read_generation`.

    >>> read_day().source
    'a fit of 2020-07-02'
    """
    file = day_file(path, date)
    if file is None:
        day = builtin_day() if date is None else _fit_in_place_of(as_date(date))
        if columns or region is not None:
            raise InputError("columns and region describe a file, but this is the built-in day")
        return day

    days = read_file(file, date, columns, region)
    if len(days) > 1:
        raise InputError(
            f"{file.name} holds {len(days)} days, to {days[-1].date}, so give a date (--date) or "
            f"run them all with `flexlib sweep`: {listed(map(_described, days))}"
        )
    if isinstance(days[0], RefusedDay):
        raise InputError(days[0].reason)
    return Day.from_readings(days[0])


def day_file(path: str | Path | None, date: datetime.date | str | None) -> Path | None:
    """The file that :func:`read_day` reads, if any."""
    if path is not None:
        return Path(path)
    if date is not None and _fetched(date).is_file():
        return _fetched(date)
    return None


def _fetched(date: datetime.date | str) -> Path:
    return measured_folder() / f"{as_date(date):%Y%m%d}.csv"


def _fit_in_place_of(date: datetime.date) -> Day:
    """The built-in day, if it is the date that was asked for and has not been fetched."""
    day = builtin_day()
    if date != day.date:
        raise InputError(
            f"for the date {date} there is no {_fetched(date)}. "
            f"Download it with `flexlib fetch {date}`, or give a file"
        )
    return replace(day, notes=(*day.notes, f"For the measured day, run `flexlib fetch {date}`."))


def _described(day: Readings | RefusedDay) -> str:
    """A day's date, and whether it is refused or not of 24 hours."""
    if isinstance(day, RefusedDay):
        return f"{day.date} (refused)"
    hours = len(day.generation) * day.interval_hours
    if abs(hours - 24) >= day.interval_hours:
        return f"{day.date} ({hours:.3g} h)"
    return str(day.date)


def fit_day(day: Day) -> dict[str, Any]:
    """The fit of a whole day, with its errors in MW, ready to be stored as JSON."""
    hours = np.arange(len(day.demand)) * day.interval_hours
    whole = np.isclose(len(hours) * day.interval_hours, 24)
    if day.date is None or day.interval_hours > 0.5 or not whole:
        raise InputError(
            f"{day.source}: a fit needs a date and 24 hours in steps of at most 30 minutes; this "
            f"day is {day.date or 'undated'}, with {len(hours)} steps of "
            f"{60 * day.interval_hours:g} minutes"
        )
    fit: dict[str, Any] = {
        "format": FORMAT,
        "date": day.date.isoformat(),
        "input_digest": digest(day),
        "intervals": len(hours),
        "capacity": dict(sorted(day.capacity.items())),
    }
    for name in CURVES:
        measured = getattr(day, name).to_numpy()
        coefficients = make_lsq_spline(hours, measured, KNOTS, k=3).c.round()
        error = BSpline(KNOTS, coefficients, 3)(hours) - measured
        fit[name] = {
            "coefficients": [int(value) for value in coefficients],
            "rms_error": round(float(np.sqrt(np.mean(error**2))), 1),
            "largest_error": round(float(np.abs(error).max()), 1),
        }
    return fit


def day_from_fit(fit: dict[str, Any]) -> Day:
    """The day that a stored fit describes."""
    if fit.get("format") != FORMAT:
        raise InputError(f"this flexlib reads fits of format {FORMAT}, not {fit.get('format')!r}")
    date = datetime.date.fromisoformat(fit["date"])
    count = fit["intervals"]
    index = pd.date_range(date, periods=count, freq=pd.Timedelta(days=1) / count, name="time")
    hours = np.arange(count) * 24 / count

    def curve(name: str) -> pd.Series:
        spline = BSpline(KNOTS, fit[name]["coefficients"], 3)
        return pd.Series(spline(hours).clip(0), index, name=name)

    return Day(
        demand=curve("demand"),
        renewables=curve("renewables"),
        capacity=fit["capacity"],
        interval_hours=24 / count,
        date=date,
        source=f"a fit of {date}",
        notes=(f"This day is a fit of {date}, not a measurement.",),
    )


def read_fit(path: str | Path = BUILT_IN) -> dict[str, Any]:
    """A stored fit, by default that of the built-in day."""
    return json.loads(Path(path).read_text(encoding="utf-8"))


def builtin_day() -> Day:
    """The project's fit of CAISO's 2 July 2020, the paper's day.

    >>> day = builtin_day()
    >>> len(day.demand), sorted(day.capacity)
    (288, ['coal', 'imports', 'large hydro', 'natural gas', 'nuclear'])
    """
    return day_from_fit(read_fit())
