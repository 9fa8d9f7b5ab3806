"""Which columns are generation, and what happens to their readings."""

import pytest

from flexlib import InputError
from flexlib.readers.tables.names import resource_name


def steady(columns):
    rows = [",".join([f"{hour}:00", *map(str, columns.values())]) for hour in range(24)]
    return [",".join(["time", *columns]), *rows]


def first(day):
    return day.generation.iloc[0].to_dict()


@pytest.mark.parametrize(
    "header", ["Natural gas", "Natural Gas", "NATURAL_GAS", " natural  gas ", "Gas (CCGT) -  MW"]
)
def test_a_headers_case_never_drops_a_fuel(header, read):
    assert first(read(steady({"Solar": 1, header: 5}))) == {"renewables": 1, "natural gas": 5}


@pytest.mark.parametrize(
    "header",
    [
        *("Price - AUD/MWh", "Gas price", "gas ($/MWh)", "LMP", "Temperature - C", "Air (°F)"),
        *("Load", "net_load", "Demand (MW)", "SystemLoad", "Total", "Total generation"),
        *("Generation (MW)", "Total renewables", "Solar forecast", "Wind speed", "Wind (m/s)"),
        *("Solar %", "Emissions Intensity - kgCO₂e/MWh"),
    ],
)
def test_never_taken_for_generation(header, read):
    day = read(steady({"solar": 1, "gas": 5, header: 3}))
    assert first(day) == {"renewables": 1, "natural gas": 5}
    assert day.notes == (f"Not taken for generation: {header!r}.",)


@pytest.mark.parametrize(
    "columns",
    [
        {"Renewables": 3, "solar": 1, "wind": 2, "gas": 5},
        {"solar": 1, "Other renewables": 2, "gas": 5, "Everything": 8},
        {"Total renewables": 3, "Gas": 5, "Gas (CCGT)": 1, "Gas (OCGT)": 4},
        {"renewables": 9, "fuel_mix.wind": 3, "fuel_mix.natural_gas": 5},
    ],
)
def test_nothing_is_counted_twice(columns, read):
    assert first(read(steady(columns))) == {"renewables": 3, "natural gas": 5}


def test_a_total_that_does_not_add_up_is_ambiguous(read):
    with pytest.raises(InputError, match="'Renewables' may or may not include 'Solar'"):
        read(steady({"Renewables": 9, "Solar": 1, "gas": 5}))


def test_an_unknown_resource_is_kept_and_reported(read):
    day = read(steady({"gas": 5, "Tidal Stream (MW)": 2, "other": 0}))
    assert first(day) == {"natural gas": 5, "tidal stream": 2}
    assert "'Tidal Stream (MW)'" in day.notes[0]
    assert resource_name("tidal stream") == "tidal stream"


def test_renewables_only_is_refused_with_the_right_download(read):
    with pytest.raises(InputError, match="renewables only.*'Supply trend'"):
        read(steady({"Solar": 1, "Wind": 2, "Batteries": 1}))


def test_each_column_is_cut_off_at_zero_before_they_are_added(read):
    day = read(steady({"Solar": -1, "Wind": 20, "Nuclear": -2, "Gas": 50}))
    assert first(day) == {"renewables": 20, "nuclear": 0, "natural gas": 50}
    assert "'Solar' in 24 intervals (24.0 MWh), 'Nuclear' in 24 intervals (48.0" in day.notes[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"Battery (Charging)": -2, "Battery (Discharging)": 1, "Exports": -30},
        {"Batteries": -2, "Hydro (pumped storage)": 1, "Imports": -30},
    ],
)
def test_storage_and_exports_are_left_out_and_reported(columns, read):
    day = read(steady({"gas": 100, **columns}))
    assert day.generation.sum(axis=1).eq(100).all()
    for part in ("48.0 MWh of charging (2.0", "720.0 MWh of exports (30.0", "24.0 MWh of disch"):
        assert part in day.notes[-1]


@pytest.mark.parametrize("reading", ["-9999", "99999", "1e999", "inf", "about 5"])
def test_an_impossible_reading_is_refused_by_time_and_column(reading, lines, read):
    lines[21] = f"10:00,2000,{reading}"
    with pytest.raises(InputError, match="'natural gas' reads .* at 10:00"):
        read(lines)


def test_a_blank_column_is_refused(read):
    with pytest.raises(InputError, match="'Gas' is blank from 00:00 to 24:00"):
        read(steady({"solar": 1, "Gas": "", "coal": 2}))
