"""A day as the case study needs it: demand, renewable output, and the other resources' sizes."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from flexlib.errors import InputError
from flexlib.readers import Readings, RefusedDay, read_days, read_generation

RENEWABLES = "renewables"


@dataclass(frozen=True, eq=False)
class Day:
    """One day of a grid. ``demand`` and unscaled ``renewables`` are Series in MW.

    ``capacity`` gives each other resource's MW. ``source`` names the file or the fit, and
    ``notes`` lists whatever was adjusted on the way in.
    """

    demand: pd.Series = field(repr=False)
    renewables: pd.Series = field(repr=False)
    capacity: Mapping[str, float]
    interval_hours: float
    date: datetime.date | None = None
    source: str = ""
    notes: tuple[str, ...] = ()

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
        )


def read_day(path: str | Path, date: datetime.date | str | None = None) -> Day:
    """One day from a file of generation by fuel. A file of several days needs a ``date``."""
    days = read_days(path) if date is None else read_generation(path, date)
    if len(days) > 1:
        listed = ", ".join(str(day.date) for day in days)
        raise InputError(f"{Path(path).name} holds {len(days)} days, so give a date: {listed}")
    if isinstance(days[0], RefusedDay):
        raise InputError(days[0].reason)
    return Day.from_readings(days[0])
