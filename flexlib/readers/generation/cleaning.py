"""From one day's raw readings to MW by resource, with a note on all that was changed."""

import numpy as np
import pandas as pd

from flexlib.errors import InputError
from flexlib.inputs.profiles import Array
from flexlib.readers.generation.columns import Meters
from flexlib.readers.generation.gaps import fill_gaps
from flexlib.readers.generation.outliers import check_readings
from flexlib.readers.generation.roles import Column
from flexlib.readers.tables.advice import flag
from flexlib.readers.tables.names import RESOURCES
from flexlib.readers.tables.numbers import BLANKS
from flexlib.readers.times.days import DayRows
from flexlib.readers.times.stamps import EPOCH, HOUR, clock
from flexlib.readers.times.timeline import lay_out

_PAPERS_RESOURCES = RESOURCES[:6]


def clean_day(meters: Meters, day: DayRows, step: int) -> tuple[pd.DataFrame, list[str]]:
    """One day's MW by resource, and the notes on its readings. ``step`` is in seconds."""
    hours = step / HOUR
    _check_numbers(meters, day)
    has_energy = any(column.is_energy for column in meters.columns)
    starts, readings, notes = lay_out(day, step, meters.values, meters.places, has_energy)
    notes += _absence_notes(meters, day)

    power = readings * [c.to_mega / hours if c.is_energy else c.to_mega for c in meters.columns]
    if has_energy and hours != 1:
        notes.append(f"Energy in each interval of {hours * 60:g} minutes was turned into MW.")

    generators = [column for column in meters.columns if column.kind == "generation"]
    output = power[:, [column.kind == "generation" for column in meters.columns]]
    measured = ~np.isnan(power).all(axis=1)
    notes += check_readings(output[measured], generators, starts[measured], hours)
    notes += fill_gaps(output, generators, starts, step)
    notes += _negative_notes(output, generators, hours)
    output = np.maximum(output, 0)
    notes += _storage_notes(power, meters.columns, hours, demand=output.sum() * hours)

    index = pd.to_datetime(starts, unit="s", origin=day.date or EPOCH).rename("time").as_unit("ns")
    return pd.DataFrame(_by_resource(output, generators), index), notes


def _check_numbers(meters: Meters, day: DayRows) -> None:
    """Refuse the day's first cell that is neither blank nor a number of any real size."""
    faults = np.argwhere(np.abs(meters.values[day.rows]) > 1e15)
    if len(faults) == 0:
        return
    within_day, at = faults[0]
    row = day.rows[within_day]
    header = meters.columns[at].header
    cell = meters.texts[at][row][:40]
    when = f"{clock(day.wall[within_day])} ({meters.places[row]})"
    if cell.startswith("="):
        raise InputError(
            f"{header!r} has the formula {cell!r} at {when}, with no stored value. "
            f"Save the workbook from a spreadsheet, or add {flag(header)}"
        )
    raise InputError(
        f"{header!r} reads {cell!r} at {when}, which is not a possible reading. "
        f"Correct it, or add {flag(header)}"
    )


def _absence_notes(meters: Meters, day: DayRows) -> list[str]:
    """Name the columns in which a blank, such as "n/e", was read as zero."""
    absent = []
    for column, texts, readings in zip(meters.columns, meters.texts, meters.values.T, strict=True):
        zero_rows = day.rows[readings[day.rows] == 0]
        if any(texts[row].lower() in BLANKS for row in zero_rows):
            absent.append(repr(column.header))
    return [f"Marked as absent, and taken as zero: {', '.join(absent)}."] if absent else []


def _negative_notes(power: Array, columns: list[Column], hours: float) -> list[str]:
    raised = []
    for column, series in zip(columns, power.T, strict=True):
        negative = series[series < 0]
        if len(negative):
            intervals = "1 interval" if len(negative) == 1 else f"{len(negative)} intervals"
            raised.append(f"{column.header!r} in {intervals} ({_energy(-negative.sum() * hours)})")
    return [f"Negative readings were set to zero: {', '.join(raised)}."] if raised else []


def _storage_notes(power: Array, columns: list[Column], hours: float, demand: float) -> list[str]:
    """Report the energy of storage and exports, against the day's ``demand`` in MWh."""
    charged = exported = discharged = 0.0
    for column, series in zip(columns, power.T, strict=True):
        positive = series[series > 0].sum() * hours
        negative = -series[series < 0].sum() * hours
        if column.resource == "imports":
            exported += negative
        elif column.kind == "exports":
            exported += positive + negative
        elif column.kind == "charging":
            charged += positive + negative
        elif column.kind == "storage":
            charged += negative
            discharged += positive

    stores = ", ".join(repr(column.header) for column in columns if column.kind == "storage")
    amounts = [
        (charged, "charging", "counts as demand"),
        (exported, "exports", "counts as demand"),
        (discharged, "discharge", f"is left out ({stores})"),
    ]
    parts = [
        f"{_energy(mwh)} of {what} ({mwh / demand:.1%} of demand) {fate}"
        for mwh, what, fate in amounts
        if mwh
    ]
    return [f"Storage and exports do not bid: {'; '.join(parts)}."] if parts else []


def _by_resource(power: Array, columns: list[Column]) -> dict[str, Array]:
    """Add up the columns of each resource. Known resources come first, in their usual order."""
    present = {column.resource for column in columns}
    in_order = [name for name in RESOURCES if name in present] + sorted(present - set(RESOURCES))
    resources = {}
    for name in in_order:
        total = power[:, [column.resource == name for column in columns]].sum(axis=1)
        # An idle resource beyond the paper's six would only ask for a cost that plays no part.
        if name in _PAPERS_RESOURCES or total.any():
            resources[name] = total
    return resources


def _energy(mwh: float) -> str:
    return f"{mwh:,.1f} MWh" if mwh >= 0.05 or mwh == 0 else f"{mwh:.2g} MWh"
