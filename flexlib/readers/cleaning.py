"""From one day's raw readings to MW by resource: gaps, impossible and negative readings."""

import numpy as np
import pandas as pd

from flexlib.errors import InputError, some
from flexlib.profiles import Array, Ints
from flexlib.readers.columns import Columns
from flexlib.readers.names import RESOURCES, Column
from flexlib.readers.numbers import BLANKS, DASHES
from flexlib.readers.timeline import DayRows, lay_out
from flexlib.readers.times import DAY, EPOCH, HOUR, clock
from flexlib.readers.vocabulary import message, refusal

# Bounds on one reading, as multiples of the total output that nine intervals in ten stay under.
# In CAISO's 2020 the extremes are 0.6 and -0.1. Net imports may go as far down as up.
_HIGHEST, _LOWEST = 3.0, -0.25


def _energy(mwh: float) -> str:
    return f"{mwh:,.1f} MWh" if mwh >= 0.05 or mwh == 0 else f"{mwh:.2g} MWh"


def zero_absent(read: Columns, days: list[DayRows], step: int) -> None:
    """Set to zero where a fuel is said not to be there: "n/e", or dashes at an end of the file.

    Dashes may be a failed meter, unless they fill the column or a day, or start from a zero.
    """
    order = np.concatenate([day.rows[np.argsort(day.wall)] for day in days])
    order = order[~np.isnan(read.values[order]).all(axis=1)]
    for texts, mw in zip(read.texts, read.values.T, strict=True):
        mw[[row for row in order[np.isnan(mw[order])] if texts[row].lower() == "n/e"]] = 0
        for rows in (order, order[::-1]):
            run = next((n for n, row in enumerate(rows) if texts[row].lower() not in DASHES), None)
            if run is None or run * step >= DAY or run * step > HOUR and mw[rows[run]] == 0:
                mw[rows[:run]] = 0


def clean_day(read: Columns, day: DayRows, step: int) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """One day's MW by resource, and every note on it."""
    hours, values = step / HOUR, read.values[day.rows]
    for at, n in np.argwhere(np.abs(values) > 1e15)[:1]:
        cell, place = read.texts[n][day.rows[at]][:40], read.places[day.rows[at]]
        fault = "no_stored_value" if cell.startswith("=") else "not_a_number"
        when = f"{clock(day.wall[at])} ({place})"
        raise refusal(fault, column=read.kept[n].header, cell=cell, when=when)
    energy = any(column.is_energy for column in read.kept)
    starts, raw, notes = lay_out(day, step, read.values, read.places, energy)
    zeroed = {
        n for at, n in np.argwhere(values == 0) if read.texts[n][day.rows[at]].lower() in BLANKS
    }
    if lacking := [repr(read.kept[n].header) for n in sorted(zeroed)]:
        notes.append(f"Marked as absent, and taken as zero: {', '.join(lacking)}.")
    raw *= [c.to_mega / (hours if c.is_energy else 1) for c in read.kept]
    if hours != 1 and energy:
        notes.append(f"Energy in each interval of {hours * 60:g} minutes was turned into MW.")

    columns = [column for column in read.kept if column.kind == "generation"]
    power = raw[:, [column.kind == "generation" for column in read.kept]]
    measured = ~np.isnan(raw).all(axis=1)
    notes += _check_readings(power[measured], columns, starts[measured], hours)
    notes += _fill_gaps(power, columns, starts, step)
    resources, adjusted = _by_resource(power, columns, hours)
    notes += adjusted + _left_out(raw, read.kept, hours, np.maximum(power, 0).sum() * hours)
    index = pd.to_datetime(starts, unit="s", origin=day.date or EPOCH).rename("time").as_unit("ns")
    return pd.DataFrame(resources, index), (*read.notes, *day.notes, *notes)


def _check_readings(power: Array, columns: list[Column], starts: Ints, hours: float) -> list[str]:
    """Raise for a reading far outside what the whole system produces, and note sudden jumps."""
    totals = np.nansum(np.maximum(power, 0), axis=1)
    usual = np.quantile(totals, 0.9)
    if usual == 0:
        raise InputError("nothing is generated in nine intervals out of ten, or more.")
    lowest = np.array([-_HIGHEST if c.resource == "imports" else _LOWEST for c in columns])
    excess = np.nan_to_num(np.maximum(power / _HIGHEST, power / lowest))
    if excess.max() > usual:
        at, n = divmod(int(excess.argmax()), len(columns))
        name, time = columns[n].header, clock(starts[at])
        raise refusal("impossible", column=name, mw=power[at, n], time=time, usual=usual)
    notes = []  # in a longer step, a plant that starts up can jump further
    for own, series in zip(columns, power.T, strict=True):
        at, mw = starts[~np.isnan(series)], series[~np.isnan(series)]
        for first, last in _excursions(mw, usual * (0.1 + 0.2 * hours)):
            run = mw[first : last + 1]
            when = f"from {clock(at[first])} to " if last > first else "at "
            peak = run[np.abs(run - np.median(mw)).argmax()]
            notes.append(message("jump", column=own.header, mw=peak, when=when + clock(at[last])))
    return notes


def _excursions(series: Array, least: float) -> list[tuple[int, int]]:
    """The first and last reading of each run that lies between a jump and a jump back."""
    if len(series) < 5 or np.ptp(series) <= least:
        return []
    least = max(least, 5 * np.quantile(np.abs(np.diff(series)), 0.75, method="lower"))
    moves = np.diff(series, prepend=series[1], append=series[-2])  # a spike may come first or last
    jumps = np.flatnonzero(np.abs(moves) > least)
    runs: list[tuple[int, int]] = []
    for first in jumps:
        back = [n for n in jumps[jumps > first] if moves[first : n + 1].sum() / moves[first] < 0.5]
        if back and (not runs or first > runs[-1][1] + 1):
            runs.append((int(first), back[0] - 1))
    return runs


def _fill_gaps(power: Array, columns: list[Column], starts: Ints, step: int) -> list[str]:
    """Fill gaps of up to an hour in place, along a straight line; raise for longer ones."""
    gaps: dict[str, list[str]] = {}
    missing = np.isnan(power)
    for name, series, blank in zip((c.header for c in columns), power.T, missing.T, strict=True):
        for first, stop in np.flatnonzero(np.diff(blank, prepend=0, append=0)).reshape(-1, 2):
            span = f"{clock(starts[first])} to {clock(starts[stop - 1] + step, end=True)}"
            if blank.all() or (stop - first) * step > HOUR:
                fault = "long_gap" if missing[first:stop].all() else "long_gap_in_column"
                raise refusal("blank_column" if blank.all() else fault, column=name, span=span)
            gaps.setdefault(span, []).append(repr(name))
        series[blank] = np.interp(np.flatnonzero(blank), np.flatnonzero(~blank), series[~blank])
    listed = [
        f"{span} ({'every column' if len(names) == len(columns) else ', '.join(names)})"
        for span, names in sorted(gaps.items())
    ]
    return [f"Gaps were filled from the readings beside them: {some(listed, 48)}."] if gaps else []


def _by_resource(
    power: Array, columns: list[Column], hours: float
) -> tuple[dict[str, Array], list[str]]:
    """Cut each column off at zero and add up those of one resource."""
    raised = [
        f"{column.header!r} in {count} interval{'s' * (count > 1)} "
        f"({_energy(-series[series < 0].sum() * hours)})"
        for column, series in zip(columns, power.T, strict=True)
        if (count := int((series < 0).sum()))
    ]
    resources = {}
    for name in dict.fromkeys([*RESOURCES, *sorted(column.resource for column in columns)]):
        own = [column.resource == name for column in columns]
        total = np.maximum(power[:, own], 0).sum(axis=1)
        # An idle resource beyond the paper's six would only ask for a cost that plays no part.
        if any(own) and (name in RESOURCES[:6] or total.any()):
            resources[name] = total
    return resources, [f"Negative readings were set to zero: {', '.join(raised)}."] * bool(raised)


def _left_out(power: Array, columns: list[Column], hours: float, demand: float) -> list[str]:
    """Report the energy of storage and exports, against the day's ``demand`` in MWh."""
    kinds = np.array(["imports" if c.resource == "imports" else c.kind for c in columns])
    up, down = (np.nansum(np.maximum(sign * power, 0), axis=0) * hours for sign in (1, -1))
    stores = ", ".join(repr(column.header) for column in columns if column.kind == "storage")
    charged = (up + down) @ (kinds == "charging") + down @ (kinds == "storage")
    exported = (up + down) @ (kinds == "exports") + down @ (kinds == "imports")
    parts = [
        f"{_energy(mwh)} {what} ({mwh / demand:.1%} of demand) {fate}"
        for mwh, what, fate in (
            (charged, "of charging", "counts as demand"),
            (exported, "of exports", "counts as demand"),
            (up @ (kinds == "storage"), "of discharge", f"is left out ({stores})"),
        )
        if mwh
    ]
    return [f"Storage and exports do not bid: {'; '.join(parts)}."] if parts else []
