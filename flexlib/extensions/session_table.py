"""A table of charging sessions, checked. Each faulty row is named by its label."""

import warnings
from collections.abc import Hashable, Iterable, Mapping

import numpy as np
import pandas as pd

from flexlib.errors import InputError, require, some
from flexlib.inputs.profiles import Array, Mask
from flexlib.inputs.time_index import DAY, HOUR, as_moments
from flexlib.readers.vocabulary import words

REQUIRED, OPTIONAL = ("arrival", "departure", "energy_kwh"), ("power_kw", "shift_cost")
ROUNDING = 1e-9  # a session that needs this share more than its charger's power is not at fault

# What no real session does. The largest cars' batteries and chargers are a little smaller.
LONGEST_STAY, FURTHEST_FROM_THE_REST, FIRST_YEAR = 90 * DAY, 5 * 365 * DAY, 1990
MOST_KWH, MOST_KW = 300, 500


def checked_sessions(
    sessions: pd.DataFrame,
    *,
    zoned: bool,
    power_kw: float | None,
    shift_cost: float = 0.0,
    raise_power: bool = False,
) -> pd.DataFrame:
    """The sessions with times in UTC if they are ``zoned``, and the hours of stay and of charging.

    ``power_kw`` and ``shift_cost`` fill the blanks in their columns. The result keeps each
    session's ``stated_kw`` beside the ``power_kw`` that it gets.
    """
    sessions = _known_columns(sessions, power_kw)
    arrival, departure = (_times(sessions[name], zoned) for name in ("arrival", "departure"))
    energy = _numbers(sessions["energy_kwh"])
    power, cost = (
        _numbers(sessions["power_kw"], power_kw),
        _numbers(sessions["shift_cost"], shift_cost),
    )
    hours = ((departure - arrival) / HOUR).to_numpy()

    has_energy, has_power = np.isfinite(energy) & (energy >= 0), np.isfinite(power) & (power > 0)
    sound = has_energy & has_power & (hours > 0)
    needed = np.divide(energy, hours, out=np.zeros(len(hours)), where=sound)
    too_much = "more energy than the charger can give in the time (raise_power=True allows it)"
    faults = {
        "no arrival, or not as an ISO 8601 time": arrival.isna().to_numpy(),
        "no departure, or not as an ISO 8601 time": departure.isna().to_numpy(),
        "a departure before the arrival": hours < 0,
        "energy, but no time between arrival and departure": (hours == 0) & (energy > 0),
        "an energy_kwh that is missing, negative or not a number": ~has_energy,
        "a power_kw that is missing, or not a positive number": ~has_power,
        "a shift_cost that is negative or not a number": ~(np.isfinite(cost) & (cost >= 0)),
    }
    if not raise_power:
        faults[too_much] = sound & (needed > power * (1 + ROUNDING))
    _refuse(sessions.index, faults)

    columns = {
        "arrival": arrival,
        "departure": departure,
        "energy_kwh": energy,
        "stated_kw": power,
        "power_kw": np.maximum(power, needed),
        "shift_cost": cost,
        "hours": hours,
        "charging_hours": np.where(needed < power, energy / power, hours),
    }
    return pd.DataFrame(columns, sessions.index)


def unreal_sessions(table: pd.DataFrame) -> str:
    """Words on the rows of a checked ``table`` that no car can have made, or an empty string."""
    arrival, too_fast = table["arrival"], table["power_kw"] > table["stated_kw"] * (1 + ROUNDING)
    usual = arrival.quantile(0.5, interpolation="higher")
    stray = (arrival.dt.year < FIRST_YEAR) | ((arrival - usual).abs() > FURTHEST_FROM_THE_REST)
    endless = ~stray & (table["hours"] > LONGEST_STAY / HOUR)
    too_large = too_fast & ((table["energy_kwh"] > MOST_KWH) | (table["power_kw"] > MOST_KW))
    doubts = {
        "an arrival in an unlikely year, as from a clock that was not set": stray,
        f"a stay of over {LONGEST_STAY.days} days": endless,
        "far more energy than a car takes or its charger gives, such as a meter's running total "
        "or Wh (if it is right, give its power_kw)": too_large,
    }
    return _listed(table.index, doubts)


def column_name(header: Hashable) -> str:
    """A header without its case, spaces and punctuation.

    >>> column_name(" Power (kW)"), column_name("energy_kwh [kWh]")
    ('power_kw', 'energy_kwh')
    """
    return "_".join(dict.fromkeys(words(str(header))))


def named(labels: pd.Index) -> str:
    """Rows for a message. Those of a file are labelled by ``line``."""
    if labels.name == "line":
        return some((f"line {line}" for line in labels), 8)
    return some(map(repr, labels.tolist()), 8)


def _known_columns(sessions: pd.DataFrame, power_kw: float | None) -> pd.DataFrame:
    """The required and optional columns under their own names. Those that are absent are blank."""
    require(sessions, pd.DataFrame, "sessions must be a DataFrame")
    for kind, labels in {"column": sessions.columns, "row": sessions.index}.items():
        if labels.has_duplicates:
            repeated = some(map(repr, labels[labels.duplicated()].unique().tolist()), 5)
            raise InputError(f"each {kind} of sessions needs its own label; repeated: {repeated}")

    headers = headers_of(sessions.columns)
    if missing := [name for name in REQUIRED if name not in headers]:
        raise InputError(
            f"sessions has no column {some(map(repr, missing))}, only "
            f"{some(map(repr, sessions.columns))}. Rename yours, with the energy in kWh."
        )
    if power_kw is None and "power_kw" not in headers:
        raise InputError("give the chargers' power, as a column power_kw or as in power_kw=7.2")
    if not (power_kw is None or np.isscalar(power_kw)):
        raise InputError("the argument power_kw is one number; for several, use a column power_kw")
    _warn_of_near_misses(sessions.columns, headers)
    known = sessions[list(headers.values())].set_axis(list(headers), axis=1)
    return known.reindex(columns=[*REQUIRED, *OPTIONAL])


def headers_of(columns: Iterable[Hashable]) -> dict[str, Hashable]:
    """For each required or optional name, the header that has it exactly, or else nearly."""
    columns, headers = list(columns), {}
    for name in (*REQUIRED, *OPTIONAL):
        alike = [header for header in columns if column_name(header) == name]
        if alike.count(name) == 1:
            headers[name] = alike[alike.index(name)]
        elif len(alike) == 1:
            headers[name] = alike[0]
        elif alike:
            raise InputError(f"the columns {some(map(repr, alike))} all mean {name}: keep one")
    return headers


def _warn_of_near_misses(columns: pd.Index, headers: Mapping[str, Hashable]) -> None:
    """Name each unused column that spells a used one, or that looks like one which is absent."""
    hints = {"power_kw": {"power", "kw"}, "shift_cost": {"shift", "shifting"}}
    for header in (header for header in columns if header not in headers.values()):
        name = column_name(header)
        absent = [key for key in hints if key not in headers and hints[key] & set(name.split("_"))]
        for meant in [name] if name in headers else absent[:1]:
            warnings.warn(
                f"The column {header!r} of sessions is not used. If it should be, make it the "
                f"only {meant}.",
                stacklevel=5,
            )


def _times(column: pd.Series, zoned: bool) -> pd.Series:
    """A column as times without a zone: in UTC if it had one. What is no time becomes NaT."""
    times, has_zone = as_moments(column)
    fault = f"a time zone in the {column.name}, though the index has none"
    if zoned:
        fault = f"no time zone in the {column.name}, though the index has one"
    unlike = (has_zone != zoned) & times.notna().to_numpy()
    _refuse(column.index, {f"{fault} (see pandas' tz_localize)": unlike})
    return times.dt.tz_convert(None)


def _numbers(column: pd.Series, if_blank: float | None = None) -> Array:
    filled = column.astype(object).where(column.notna(), if_blank)
    return pd.to_numeric(filled, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def _refuse(labels: pd.Index, faults: Mapping[str, Mask]) -> None:
    if found := _listed(labels, faults):
        raise InputError(found)


def _listed(labels: pd.Index, faults: Mapping[str, Mask]) -> str:
    """The sessions with each fault, all in one text."""
    found = [f"{fault}: {named(labels[wrong])}" for fault, wrong in faults.items() if wrong.any()]
    return "some sessions have " + ";\nsome have ".join(found) if found else ""
