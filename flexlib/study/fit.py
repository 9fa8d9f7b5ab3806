"""A compact fit of a measured day, such as the built-in day.

Demand and renewable output are least-squares cubic splines with hourly knots. Each other resource
keeps only its maximum, which is all that the case study uses.
"""

import datetime
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import BSpline, make_lsq_spline

from flexlib.errors import InputError
from flexlib.inputs.locations import DATA
from flexlib.study.day import Day, digest

FORMAT = 1  # of a stored fit
BUILT_IN = DATA / "fitted-day.json"
# A knot at each hour. A cubic spline has those at its ends four times.
KNOTS = np.array([0, 0, 0, *range(25), 24, 24, 24], float)
CURVES = ("demand", "renewables")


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

    >>> from flexlib.study import builtin_day
    >>> day = builtin_day()
    >>> len(day.demand), sorted(day.capacity)
    (288, ['coal', 'imports', 'large hydro', 'natural gas', 'nuclear'])
    """
    return day_from_fit(read_fit())
