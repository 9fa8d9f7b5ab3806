"""Tables with several rows for each time: a row for each region, for each fuel, or both."""

from collections import Counter
from dataclasses import replace
from itertools import compress

from flexlib.errors import InputError, some
from flexlib.readers.layout import Table
from flexlib.readers.names import RESOURCES, key, resource_name
from flexlib.readers.numbers import is_text
from flexlib.readers.units import has_unit, unit_of
from flexlib.readers.vocabulary import LISTS, refusal, says, words


def one_row_a_time(
    table: Table, times: list[str], skip: set[int], region: str | None
) -> tuple[Table, list[str], bool]:
    """One region's table with a column for each fuel, its times, and whether it was pivoted."""
    if region is None and not table.turned and not _parts(table.places, times):
        return table, times, False
    header = table.header
    cells = {at: table.column(at) for at in range(len(header)) if at not in skip}
    numbered = [at for at in cells if key(header[at]).removesuffix("id") in LISTS["regions"]]
    labels = {at: _respelled(c) for at, c in cells.items() if at in numbered or is_text(c)}
    named = [at for at in labels if says(header[at], "regions") and not says(header[at], "time")]

    def rank(at: int) -> tuple[int, int, int]:  # names are longer than their codes
        return _fuels(labels[at]), len(set(labels[at])), sum(map(len, set(labels[at])))

    varied = [at for at in labels if table.turned or at not in named and _parts(labels[at], times)]
    fuel = max(varied, key=rank, default=None)
    if fuel is not None and not table.turned and _fuels(header) > _fuels(labels[fuel]):
        fuel = None
    keys = [times] if fuel is None else [times, labels[fuel]]
    regions = [at for at in labels if at != fuel and (at in named or _parts(labels[at], *keys))]
    regions.sort(key=lambda at: (at not in named, len(set(labels[at])) == 1))
    held = sorted(set(labels[regions[0]])) if regions else []
    if region is not None:
        for at in regions:
            if any(chosen := [words(cell) == words(str(region)) for cell in labels[at]]):
                times = list(compress(times, chosen))
                return one_row_a_time(table.only(chosen), times, skip | {at}, None)
        raise InputError(f"there is no region {region!r}. The file names {some(held) or 'none'}.")
    if len(held) > 1:
        raise refusal("several_regions", column=header[regions[0]], regions=held)
    if fuel is None:
        return table, times, False
    reading = _reading(table, [at for at in cells if at not in labels and any(cells[at])])
    if not table.turned:
        note = f"{header[fuel]!r} names each row's fuel, and {header[reading]!r} is its reading."
        table = replace(table, notes=(*table.notes, note))
    return *_pivoted(table, times, labels[fuel], reading), True


def _respelled(labels: list[str]) -> list[str]:
    """Labels that differ only in case or punctuation, all as the first is spelled."""
    first: dict[tuple[str, ...], str] = {}
    usual = {text: first.setdefault(tuple(words(text)), text) for text in dict.fromkeys(labels)}
    return [usual[text] for text in labels]


def _parts(labels: list[str], *keys: list[str]) -> bool:
    """Whether labels tell apart rows with the same keys, more than a repeated hour would."""
    return len(set(zip(labels, *keys, strict=True))) > 1.25 * len(set(zip(*keys, strict=True)))


def _fuels(names: list[str]) -> int:
    return sum(resource_name(name) in RESOURCES for name in set(names))


def _reading(table: Table, numeric: list[int]) -> int:
    """Of the columns of numbers, the one that is no share, flag or forecast."""
    names = {at: table.header[at] for at in numeric}
    found = [
        at
        for at, name in names.items()
        if not has_unit(name, "other") and not says(name, "beside_reading")
        if not says(name.lower().replace("value", ""), "not_generation")
    ]
    found = [at for at in found if unit_of(names[at])] or [at for at in found if at or names[at]]
    if not found:
        raise InputError("the rows name fuels, but no column holds their output. Name it 'MW'.")
    if len(headers := [names[at] for at in found]) > 1:
        raise refusal("several_readings", columns=headers, others=headers[1:])
    return found[0]


def _pivoted(table: Table, times: list[str], fuels: list[str], at: int) -> tuple[Table, list[str]]:
    title = table.header[at]
    usual = title if has_unit(title, "scaled", "other") else unit_of(title).upper()
    units = table.units() or [usual] * len(times)
    rows: dict[tuple[str, int], dict[str, str]] = {}
    places: dict[tuple[str, int], str] = {}
    seen: Counter[tuple[str, str]] = Counter()  # the clocks may repeat a time
    for n, (time, fuel, unit) in enumerate(zip(times, fuels, units, strict=True)):
        unit = unit if unit_of(f"({unit})") or not usual else usual
        name = fuel if unit in ("", "MW") else f"{fuel} ({unit})"
        seen[time, name] += 1
        rows.setdefault((time, seen[time, name]), {})[name] = table.rows[n][at]
        places.setdefault((time, seen[time, name]), table.places[n])
    header = list(dict.fromkeys(name for _, name in seen))
    cells = [[row.get(name, "-") for name in header] for row in rows.values()]
    wide = replace(table, header=header, rows=cells, places=list(places.values()))
    return wide, [time for time, _ in rows]
