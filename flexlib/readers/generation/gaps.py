"""Readings that are missing: a fuel that is not there, or a gap in a meter's record."""

from dataclasses import replace

import numpy as np

from flexlib.errors import InputError, some
from flexlib.inputs.profiles import Array, Ints
from flexlib.readers.generation.columns import Meters
from flexlib.readers.generation.roles import Column
from flexlib.readers.tables.advice import flag
from flexlib.readers.tables.numbers import DASHES
from flexlib.readers.times.days import DayRows
from flexlib.readers.times.stamps import DAY, HOUR, clock


def with_absent_as_zero(meters: Meters, days: list[DayRows], step: int) -> Meters:
    """Read zero where a fuel is said not to be there: "n/e", or dashes at an end of the file.

    Dashes may be a failed meter, unless they fill the column or a day, or start from a zero.
    """
    values = meters.values.copy()
    in_order = np.concatenate([day.rows[np.argsort(day.wall)] for day in days])
    in_order = in_order[~np.isnan(values[in_order]).all(axis=1)]
    for texts, readings in zip(meters.texts, values.T, strict=True):
        blank_rows = in_order[np.isnan(readings[in_order])]
        readings[[row for row in blank_rows if texts[row].lower() == "n/e"]] = 0
        for rows in (in_order, in_order[::-1]):
            dashes = _leading_dashes(texts, rows)
            fill_the_column = dashes == len(rows)
            adjoin_a_zero = not fill_the_column and readings[rows[dashes]] == 0
            seconds = dashes * step
            if fill_the_column or seconds >= DAY or (seconds > HOUR and adjoin_a_zero):
                readings[rows[:dashes]] = 0
    return replace(meters, values=values)


def _leading_dashes(texts: list[str], rows: Ints) -> int:
    """How many of these rows have a dash before the first that has none."""
    for count, row in enumerate(rows):
        if texts[row].lower() not in DASHES:
            return count
    return len(rows)


def fill_gaps(power: Array, columns: list[Column], starts: Ints, step: int) -> list[str]:
    """Fill gaps of up to an hour in place, along a straight line; refuse longer ones."""
    missing = np.isnan(power)
    names_by_span: dict[str, list[str]] = {}
    for column, series, blank in zip(columns, power.T, missing.T, strict=True):
        name = column.header
        edges = np.flatnonzero(np.diff(blank, prepend=0, append=0))
        for first, stop in edges.reshape(-1, 2):
            span = f"{clock(starts[first])} to {clock(starts[stop - 1] + step, end=True)}"
            if blank.all():
                raise InputError(
                    f"the column {name!r} is blank from {span}. "
                    f"Fill it in, or if the resource did not run, add {flag(name)}"
                )
            if (stop - first) * step > HOUR:
                raise _long_gap(name, span, in_every_column=bool(missing[first:stop].all()))
            names_by_span.setdefault(span, []).append(repr(name))
        series[blank] = np.interp(np.flatnonzero(blank), np.flatnonzero(~blank), series[~blank])

    gaps = []
    for span, names in sorted(names_by_span.items()):
        where = "every column" if len(names) == len(columns) else ", ".join(names)
        gaps.append(f"{span} ({where})")
    return [f"Gaps were filled from the readings beside them: {some(gaps, 48)}."] if gaps else []


def _long_gap(name: str, span: str, in_every_column: bool) -> InputError:
    fault = f"has no readings from {span}. Only gaps of up to an hour are filled."
    if in_every_column:
        return InputError(f"every column {fault}")
    return InputError(f"{name!r} {fault} To leave the column out, add {flag(name)}")
