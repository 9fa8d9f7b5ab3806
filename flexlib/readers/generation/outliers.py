"""Readings that are impossible, which are refused, and sudden jumps, which get a note."""

import numpy as np

from flexlib.errors import InputError
from flexlib.inputs.profiles import Array, Ints
from flexlib.readers.generation.roles import Column
from flexlib.readers.tables.advice import flag
from flexlib.readers.times.stamps import clock

# Bounds on one reading, as multiples of the total output that nine intervals in ten stay under.
# In CAISO's 2020 the extremes are 0.6 and -0.1. Net imports may go as far down as up.
_HIGHEST = 3.0
_LOWEST = -0.25


def check_readings(power: Array, columns: list[Column], starts: Ints, hours: float) -> list[str]:
    """Refuse a reading far outside what the whole system produces, and note sudden jumps.

    ``power`` is in MW, with a row for each of the ``starts``. An interval lasts ``hours``.
    """
    totals = np.nansum(np.maximum(power, 0), axis=1)
    high_total = float(np.quantile(totals, 0.9))
    if high_total == 0:
        raise InputError("nothing is generated in nine intervals out of ten, or more.")
    _check_possible(power, columns, starts, high_total)

    least_jump = high_total * (0.1 + 0.2 * hours)  # in a longer step, a plant can start up further
    notes = []
    for column, series in zip(columns, power.T, strict=True):
        measured = ~np.isnan(series)
        notes += _jump_notes(column.header, series[measured], starts[measured], least_jump)
    return notes


def _check_possible(power: Array, columns: list[Column], starts: Ints, high_total: float) -> None:
    lowest = np.array([-_HIGHEST if c.resource == "imports" else _LOWEST for c in columns])
    total_needed = np.nan_to_num(np.maximum(power / _HIGHEST, power / lowest))
    if total_needed.max() <= high_total:
        return
    row, at = divmod(int(total_needed.argmax()), len(columns))
    header = columns[at].header
    reading = f"{header!r} reads {power[row, at]:,.10g} MW at {clock(starts[row])}"
    possible_as_a_flow = np.nanmax(np.abs(power[:, at])) <= _HIGHEST * high_total
    if columns[at].is_unknown and possible_as_a_flow:
        raise InputError(
            f"{reading}, far below zero for a generator, and its name is not known. "
            f"For trade with imports positive, add {flag(header, 'imports')} "
            f"or with exports positive, {flag(header, 'net exports')} "
            f"or for storage, {flag(header, 'storage')} or to leave it out, {flag(header)}"
        )
    raise InputError(
        f"{reading}, which is impossible where all resources together give about "
        f"{high_total:,.6g} MW. "
        f"Correct the reading, blank it to have it filled, or add {flag(header)}"
    )


def _jump_notes(header: str, series: Array, starts: Ints, least_jump: float) -> list[str]:
    notes = []
    for first, last in _excursions(series, least_jump):
        run = series[first : last + 1]
        peak = run[np.abs(run - np.median(series)).argmax()]
        if last > first:
            when = f"from {clock(starts[first])} to {clock(starts[last])}"
        else:
            when = f"at {clock(starts[last])}"
        notes.append(
            f"{header!r} jumps to {peak:,.6g} MW {when}, and back. "
            "That is kept; correct it if it is a fault."
        )
    return notes


def _excursions(series: Array, least_jump: float) -> list[tuple[int, int]]:
    """The first and last reading of each run that lies between a jump and a jump back."""
    if len(series) < 5 or np.ptp(series) <= least_jump:
        return []
    usual_move = np.quantile(np.abs(np.diff(series)), 0.75, method="lower")
    moves = np.diff(series, prepend=series[1], append=series[-2])  # a spike may come first or last
    jumps = np.flatnonzero(np.abs(moves) > max(least_jump, 5 * usual_move))

    runs: list[tuple[int, int]] = []
    for away in jumps:
        if runs and away <= runs[-1][1] + 1:  # within the last run, or its own jump back
            continue
        for back in jumps[jumps > away]:
            share_left = moves[away : back + 1].sum() / moves[away]
            if share_left < 0.5:
                runs.append((int(away), int(back) - 1))
                break
    return runs
