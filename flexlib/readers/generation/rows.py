"""Tables with several rows for each time: a row for each region, for each fuel, or both."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import compress

from flexlib.errors import InputError, some
from flexlib.readers.tables.advice import flags, listed, option, quoted
from flexlib.readers.tables.asides import split_aside
from flexlib.readers.tables.names import RESOURCES, key, resource_name
from flexlib.readers.tables.numbers import is_text
from flexlib.readers.tables.table import Table
from flexlib.readers.tables.units import is_scaled, measures_something_else, unit_of
from flexlib.readers.vocabulary import LISTS, says, words

# Columns of names, by their place: each row's fuel, region, unit or the like.
Labels = dict[int, list[str]]


@dataclass(frozen=True)
class Wide:
    """One region's table with a column for each fuel, and each row's time as text."""

    table: Table
    times: list[str]
    pivoted: bool = False  # it had a row for each fuel, so its columns are new


def one_row_a_time(
    table: Table, times: list[str], skip: set[int], region: str | None, fuels_given: bool = False
) -> Wide:
    """Choose the ``region`` and give each fuel a column.

    Columns in ``skip`` play no part. With ``fuels_given``, the user has called some generation.
    """
    times_repeat = _tells_apart(table.places, times)
    header_has_fuels = fuels_given or _known_fuels(table.header) > 0
    if region is None and not table.turned and not times_repeat and header_has_fuels:
        return Wide(table, times)

    labels = _labels(table, skip)
    fuel = _fuel_column(table, labels, times)
    if fuel is None and not header_has_fuels:
        fuel = _lone_fuel_column(table, labels, skip)
    if region is None and fuel is None and not times_repeat:
        return Wide(table, times)

    regions = _region_columns(table, labels, times, fuel)
    held = sorted(set(labels[regions[0]])) if regions else []
    if region is not None:
        for at in regions:
            chosen = [words(cell) == words(str(region)) for cell in labels[at]]
            if any(chosen):
                own_times = list(compress(times, chosen))
                return one_row_a_time(table.only(chosen), own_times, skip | {at}, None, fuels_given)
        raise InputError(f"there is no region {region!r}. The file names {some(held) or 'none'}.")
    if len(held) > 1:
        raise InputError(
            f"the column {table.header[regions[0]]!r} holds several regions: {listed(held)}. "
            f"Choose one with --region, as in {option('--region', held[-1])}"
        )
    if fuel is None:
        return Wide(table, times)

    reading = _reading_column(table, skip | set(labels))
    if not table.turned:
        _check_named(table, fuel, reading)
        table = table.with_note(
            f"{table.header[fuel]!r} names each row's fuel, "
            f"and {table.header[reading]!r} is its reading."
        )
    return _pivoted(table, times, labels[fuel], reading)


def _labels(table: Table, skip: set[int]) -> Labels:
    labels = {}
    for at, name in enumerate(table.header):
        if at in skip:
            continue
        cells = table.column(at)
        numbers_regions = key(name).removesuffix("id") in LISTS["regions"]
        if numbers_regions or is_text(cells):
            labels[at] = _respelled(cells)
    return labels


def _respelled(labels: list[str]) -> list[str]:
    """Labels that differ only in case or punctuation, all as the first is spelled."""
    first_spelling: dict[tuple[str, ...], str] = {}
    usual = {}
    for text in dict.fromkeys(labels):
        usual[text] = first_spelling.setdefault(tuple(words(text)), text)
    return [usual[text] for text in labels]


def _tells_apart(labels: list[str], *keys: list[str]) -> bool:
    """Whether labels tell apart rows with the same keys, more than a repeated hour would."""
    with_labels = len(set(zip(labels, *keys, strict=True)))
    without = len(set(zip(*keys, strict=True)))
    return with_labels > 1.25 * without


def _names_regions(header: str) -> bool:
    return says(header, "regions") and not says(header, "time")


def _known_fuels(names: list[str]) -> int:
    return sum(resource_name(name) in RESOURCES for name in set(names))


def _merit_as_fuels(labels: list[str]) -> tuple[int, int, int]:
    distinct = set(labels)
    letters = sum(map(len, distinct))  # names are longer than their codes
    return _known_fuels(labels), len(distinct), letters


def _fuel_column(table: Table, labels: Labels, times: list[str]) -> int | None:
    """The column that tells a time's rows apart by fuel, or None if the header names the fuels."""
    if table.turned:
        return max(labels, key=lambda at: _merit_as_fuels(labels[at]), default=None)
    candidates = [
        at
        for at in labels
        if not _names_regions(table.header[at]) and _tells_apart(labels[at], times)
    ]
    best = max(candidates, key=lambda at: _merit_as_fuels(labels[at]), default=None)
    if best is None or _known_fuels(table.header) > _known_fuels(labels[best]):
        return None
    return best


def _lone_fuel_column(table: Table, labels: Labels, skip: set[int]) -> int | None:
    """The column that names one and the same fuel in each row, beside one reading."""
    candidates = [
        at
        for at in labels
        if len(set(labels[at])) == 1 and not _names_regions(table.header[at])
        if _known_fuels(labels[at]) or says(table.header[at], "fuels")
    ]
    if not candidates or len(_possible_readings(table, skip | set(labels))) != 1:
        return None
    return max(candidates, key=lambda at: _merit_as_fuels(labels[at]))


def _check_named(table: Table, fuel: int, reading: int) -> None:
    for row, place in zip(table.rows, table.places, strict=True):
        if row[reading] and not row[fuel]:
            raise InputError(f"{place} has a reading, but no fuel under {table.label(fuel)!r}.")


def _region_columns(table: Table, labels: Labels, times: list[str], fuel: int | None) -> list[int]:
    """The columns that may name regions, the likeliest first."""
    keys = [times] if fuel is None else [times, labels[fuel]]
    named = [at for at in labels if at != fuel and _names_regions(table.header[at])]
    unnamed = [
        at for at in labels if at != fuel and at not in named and _tells_apart(labels[at], *keys)
    ]
    named.sort(key=lambda at: len(set(labels[at])) == 1)  # those with several regions first
    return named + unnamed


def _reading_column(table: Table, skip: set[int]) -> int:
    found = _possible_readings(table, skip)
    if not found:
        raise InputError("the rows name fuels, but no column holds their output. Name it 'MW'.")
    if len(found) > 1:
        raise InputError(
            f"each row has several numbers: {quoted(map(table.label, found))}. "
            f"Keep only the reading, as with {flags(map(table.handle, found[1:]))}"
        )
    return found[0]


def _possible_readings(table: Table, skip: set[int]) -> list[int]:
    """The columns of numbers that are no share, flag or forecast: those with a unit, if any."""
    header = table.header
    possible = [
        at
        for at, name in enumerate(header)
        if at not in skip and any(table.column(at)) and _may_be_reading(name)
    ]
    with_unit = [at for at in possible if unit_of(header[at])]
    # A first column without a name numbers the rows.
    return with_unit or [at for at in possible if at > 0 or header[at]]


def _may_be_reading(name: str) -> bool:
    subject = split_aside(name).subject
    if measures_something_else(name) or says(subject, "beside_reading"):
        return False
    # Beside the name of a fuel, "value" is its reading and not its worth.
    return not says(subject.lower().replace("value", ""), "not_generation")


def _pivoted(table: Table, times: list[str], fuels: list[str], reading: int) -> Wide:
    names = _column_names(table, fuels, table.header[reading])
    # The clocks may repeat a time, so a new row is known by its time and by which pass it is.
    passes: Counter[tuple[str, str]] = Counter()
    rows: dict[tuple[str, int], dict[str, str]] = {}
    places = []
    for time, name, row, place in zip(times, names, table.rows, table.places, strict=True):
        passes[time, name] += 1
        moment = time, passes[time, name]
        if moment not in rows:
            rows[moment] = {}
            places.append(place)
        rows[moment][name] = row[reading]

    header = list(dict.fromkeys(names))
    cells = [[row.get(name, "-") for name in header] for row in rows.values()]
    wide = replace(table, header=header, rows=cells, places=places)
    return Wide(wide, [time for time, _ in rows], pivoted=True)


def _column_names(table: Table, fuels: list[str], reading_header: str) -> list[str]:
    """Each row's fuel, with its own unit or else that of the readings, unless it is MW."""
    if is_scaled(reading_header) or measures_something_else(reading_header):
        usual_unit = reading_header  # whole, so that it is judged as any other header is
    else:
        usual_unit = unit_of(reading_header).upper()
    names = []
    for fuel, unit in zip(fuels, table.units() or [usual_unit] * len(fuels), strict=True):
        if usual_unit and not unit_of(f"({unit})"):
            unit = usual_unit
        names.append(fuel if unit in ("", "MW") else f"{fuel} ({unit})")
    return names
