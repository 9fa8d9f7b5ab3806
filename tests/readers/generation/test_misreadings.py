"""Names, units and endings that could give wrong numbers without a word."""

import pandas as pd
import pytest

from flexlib import InputError
from flexlib.inputs.locations import DATA
from flexlib.readers import read_generation, read_market

ISLAND = (DATA / "examples" / "island.csv").read_text()
ENERGY = {"renewables": 682, "large hydro": 240, "natural gas": 767}
UNITS, LOADS = "generator,cost,capacity\ngas,20,50\n", "time,load,baseline\n1,a,1\n2,a,2\n"


def with_column(text, header, cell):
    first, *rows = text.splitlines()
    return "\n".join([f"{first},{header}", *(f"{row},{cell}" for row in rows), ""])


def energy(day):
    return day.generation[list(ENERGY)].sum().to_dict()


@pytest.mark.parametrize(
    "header",
    [
        *("Solar (real-time)", "Gas (Two Day Creek)", "Hydro (excl. pumped storage)"),
        *("Hydro (base load)", "Solar (net of curtailment)", "Solar (megawatts)", "Gas (MWe)"),
    ],
)
def test_a_fuel_is_not_lost_to_its_brackets(header, read):
    day = read(ISLAND.replace(header.split()[0].lower(), header))
    assert (energy(day), day.notes) == (ENERGY, ())


def test_a_time_word_does_not_hide_an_unknown_resource(read):
    day = read(with_column(with_column(ISLAND, "Two Day Creek", 3), "Period", 7))
    assert day.generation.drop(columns=[*ENERGY, "oil"], errors="ignore").sum().tolist() == [72]


@pytest.mark.parametrize(
    "header",
    [
        *("Solar (W/m²)", "Wind (km/h)", "Wind (mph)", "Wind (knots)", "Wind (direction)"),
        *("Solar (predicted)", "Solar (fcst)", "Solar (potential)", "Solar (day-ahead)"),
        *("Gas (MMBtu)", "Gas (Mvar)", "Solar (excl. rooftop, forecast)"),
    ],
)
def test_what_is_not_output_is_left_out(header, read):
    day = read(with_column(ISLAND, f'"{header}"', 5))
    assert (energy(day), day.notes) == (ENERGY, (f"Not taken for generation: {header!r}.",))


def test_columns_that_differ_only_in_brackets_are_listed(read):
    [note] = read(with_column(ISLAND, "Solar (model B)", 5)).notes
    assert "Added up: 'solar' + 'Solar (model B)'." in note


def test_the_note_on_storage_names_its_column(read):
    [note] = read(with_column(ISLAND, "Hydro (pumped)", 5)).notes
    assert "is left out ('Hydro (pumped)')" in note


@pytest.mark.parametrize(
    ("text", "factor"),
    [
        ("Generation in kilowatts\n" + ISLAND, 1e-3),
        ("Generation in watts\n" + ISLAND, 1e-6),
        (ISLAND + "All values in kW", 1e-3),
        (ISLAND + "# gigawatt-hours\n", 1e3),
        (with_column(ISLAND, "unit", "kW"), 1e-3),
        (ISLAND.replace("gas", "gas (kilowatts)"), 1e-3),
        (ISLAND.replace("gas", "gas (TWh)"), 1e6),
        ("A 1,000 MW grid for a million people\n" + ISLAND, 1),
        (ISLAND.rstrip(), 1),
    ],
    ids=range(9),
)
def test_a_unit_is_obeyed_wherever_it_stands(text, factor, read):
    assert energy(read(text))["natural gas"] == pytest.approx(767 * factor)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_column(ISLAND, "solar (kW)", 5), "comes twice, the first time as 'solar'"),
        (with_column(ISLAND, "Solar energy (MWh)", 5), "comes twice"),
        (ISLAND.replace("solar", "Solar (p.u.)"), "unit that is not known"),
        (ISLAND.replace("solar", "Solar (000 MW)"), "unit that is not known"),
        (ISLAND.replace("\n", "\n,p.u.,MW,MW,MW,MW\n", 1), "unit that is not known"),
        (ISLAND + "Solar is in kW", "names no unit"),
        ("In thousands of MW\n" + ISLAND, "names no unit"),
        (with_column(ISLAND, "unit", "kW").replace("kW", "MW", 1), "names no unit"),
        (ISLAND.replace("hydro", "Hydro (storage)"), "may be generation"),
        (ISLAND.replace("hydro", "Hydro (incl. pumped storage)"), "may be generation"),
        (ISLAND.replace("solar", "Solar + storage"), "may be generation"),
        (ISLAND.rstrip()[:-3], "line 25 .* seems cut off"),
    ],
    ids=range(12),
)
def test_what_is_ambiguous_is_refused(text, message, read):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("Year,Month,Day,Hour", "%Y,%m,%d,%H"),
        ("Day,Month,Year,Time", "%d,%b,%y,%H:%M"),
        ("time", "%Y%m%d%H%M"),
        ("time", "%Y%m%dT%H%M"),
        ("time", "%Y%m%dT%H%M%SZ"),
    ],
)
def test_dates_in_pieces_or_without_marks(header, spelling, save):
    times = pd.date_range("2024-04-06", periods=48, freq="h")
    days = read_generation(save([f"{header},gas", *(f"{t:{spelling}},5" for t in times)]))
    assert pd.concat(day.generation for day in days).index.equals(times)


@pytest.fixture
def bids(save):
    def read(units=UNITS, loads=LOADS):
        notes = []
        market = read_market(save(units, "g.csv"), save(loads, "l.csv"), on_note=notes.append)
        return market, " ".join(notes)

    return read


@pytest.mark.parametrize(
    ("units", "loads", "message"),
    [
        (UNITS, LOADS.replace("baseline", "baseline (kilowatts)"), "wrong unit"),
        (UNITS.replace("cost", "cost (k$/MWh)"), LOADS, "wrong unit"),
        (UNITS.replace("cost", "cost (cents/MWh)"), LOADS, "wrong unit"),
        (UNITS.replace("cost", "cost ($/MMBtu)"), LOADS, "wrong unit"),
        (UNITS.replace("cost", "cost ($/MW-day)"), LOADS, "wrong unit"),
        (with_column(UNITS, "quadratic ($/kW2h)", 1), LOADS, "wrong unit"),
        (with_column(UNITS, "unit", "GW"), LOADS, "other than MW"),
        (UNITS, LOADS + "All values in kW\n", "other than MW"),
        ("Costs in cents/kWh\n" + UNITS, LOADS, r"other than \$/MWh"),
        (with_column(UNITS, "time", "1:00Z"), "time,load,baseline\n1:00,a,1\n", "has a time zone"),
        (with_column(UNITS, "hour ending", 1), LOADS, "only one marks the end"),
        (UNITS, "hour ending,load,baseline\n0:00,a,1\n12:00,a,1\n24:00,a,1\n", "the day before"),
        (UNITS, with_column(LOADS, "upper", 9).rstrip()[:-2], "seems cut off"),
    ],
    ids=range(13),
)
def test_bids_that_could_be_misread_are_refused(units, loads, message, bids):
    with pytest.raises(InputError, match=message):
        bids(units, loads)


@pytest.mark.parametrize("header", ["lb,ub", "p_min,p_max", "lower limit,upper limit"])
def test_other_names_for_bounds(header, bids):
    market, _ = bids(loads=with_column(LOADS, header, "0,9"))
    assert (market.lower.max(), market.upper.min()) == (0, 9)


def test_unknown_bounds_are_said_to_leave_loads_inflexible(bids):
    assert "every load is inflexible" in bids(loads=with_column(LOADS, "floor,roof", "0,9"))[1]


@pytest.mark.parametrize("quadratic", ["$/MW²h", "$/(MW^2 h)", "$/MW²/h"])
def test_usual_headers_of_bids(quadratic, bids):
    units = with_column(UNITS.replace("cost", "cost ($/MW)"), f"quadratic ({quadratic})", 2)
    market, notes = bids(with_column(units, "unit", "CT 1"), LOADS.replace("time", "hour ending"))
    assert (market.cost.max(), market.quadratic.max(), market.interval_hours) == (20, 2, 1)
    assert "taken to be for an hour" in notes
