"""A day as the case study needs it: demand, renewable output and the capacity of the rest."""

import datetime
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from flexlib.readers.generation.readings import Readings

RENEWABLES = "renewables"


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
