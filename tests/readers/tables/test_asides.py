"""Names that say what they leave out, and names with two roles."""

from pathlib import Path

import pytest

from flexlib import InputError
from flexlib.readers import read_generation
from flexlib.readers.tables.names import resource_name

FILES = Path(__file__).parents[1] / "files"


def table(columns):
    """A day of coal and of these columns, each a function of the hour."""
    rows = [[f"{t}:00", 100, *(column(t) for column in columns.values())] for t in range(24)]
    header = ",".join(f'"{name}"' for name in ["time", "coal", *columns])
    return [header, *(",".join(map(str, row)) for row in rows)]


def one(name):
    return table({name: lambda hour: 7})


def test_hydro_without_pumping_counts_towards_demand():
    [day] = read_generation(FILES / "excl-pumping.csv")
    assert day.generation.sum(axis=None) == 38_400
    assert day.columns["Hydro_excl_pumping"] == "large hydro"


TAKEN_AS = {
    "large hydro": [
        *("Hydro_excl_pumping", "HydroExclPumping", "HYDRO_EXCL_PUMPING_MW", "Hydro excl. pumps"),
        *("hydro without pumped storage", "Hydro w/o pumped storage", "Hydro, except storage"),
        *("Hydro net of pumping load", "Hydro less pumping", "Hydro not including pumping"),
        *("Non-pumped hydro", "Non-pumped storage hydro", "Hydro (non-pumped storage)"),
        *("NonPumpedHydro", "Hydro (not pumped)", "Hydro no pumping", "Hydro ex pumped storage"),
        *("Hydro (pumped storage excluded)", "Hydro_pumping_excluded", "Hydro (pumping excl.)"),
        *("Hydro (pumping not included) [MW]", "Hydro excl. pumping (MW)", "Hydro ohne pumps"),
    ],
    "renewables": [
        *("Wind excl. curtailment", "Solar without storage", "Solar_excl_exports"),
        *("Non-hydro renewables", "Non-scheduled wind", "Wind (excl. offshore capacity)"),
        "Solar without integrated battery storage",
    ],
    "natural gas": ["Gas excl. own consumption", "Gas without carbon capture", "Gas excl. coal"],
    "imports": ["Imports excl. exports", "Imports (net of exports)", "Imports net of losses"],
    "thermal": ["Thermal_Gen_Excl_Pumping_and_SCO"],
    "non renewable": ["Non-renewable", "Non-renewable generation"],
    "non storage": ["Non-storage"],
    "sans souci hydro": ["Sans Souci Hydro"],
    "storage": [
        *("Storage excl. hydro", "Non-hydro storage", "Non-battery storage", "NO pumped storage"),
        *("Batteries without solar", "Pumped hydro and batteries", "Storage (incl. pumped hydro)"),
        "Battery discharge excl. charging",
    ],
    "charging": ["Battery charge/discharge", "Hydro pumping"],
    "exports": ["Exports excl. imports", "Exports (net of losses)"],
    "ignore": [
        *("Load excl. pumping", "Consumption without pumping", "Total excl. storage"),
        *("Total non-renewable", "Gas excl. tax $/MWh", "Solar forecast excl. rooftop"),
        *("Wind and solar forecast", "Wind incl. offshore forecast"),
    ],
}


@pytest.mark.parametrize(("name", "role"), [(n, r) for r, names in TAKEN_AS.items() for n in names])
def test_what_a_name_leaves_out_decides_nothing(name, role, read):
    day = read(one(name))
    assert day.columns[name] == role
    if role in ("storage", "charging", "exports", "ignore"):
        assert list(day.generation) == ["coal"]
    else:
        assert day.generation.iloc[0].to_dict() == {"coal": 100, role: 7}
        assert resource_name(name) == role or role == "imports"


def test_a_unit_after_what_is_left_out_is_obeyed(read):
    assert read(one("Hydro_excl_pumping_kW")).generation["large hydro"].eq(0.007).all()


def test_exports_net_of_imports_are_imports_with_the_other_sign(read):
    day = read(table({"Exports net of imports": lambda hour: -7}))
    assert day.generation["imports"].eq(7).all()


@pytest.mark.parametrize(
    ("name", "either", "other"),
    [
        ("Thermal incl. pumping", "thermal", "storage"),
        ("Thermal_Gen_Incl_Pumping", "thermal", "storage"),
        ("HydroInclPumping", "hydro", "storage"),
        ("Hydro + pumping", "hydro", "storage"),
        ("Hydro (with pumped storage)", "hydro", "storage"),
        ("Pumped storage & solar", "solar", "storage"),
        ("SolarStorage", "solar", "storage"),
        ("Other and batteries", "other", "storage"),
        ("Solar export", "solar", "exports"),
        ("Thermal incl. exports", "thermal", "exports"),
        ("Wind incl. curtailment", "wind", "ignore"),
        ("Gas with carbon capture", "gas", "ignore"),
        ("Wind_excl_offshore_forecast", "renewables", "ignore"),
    ],
)
def test_a_name_with_two_roles_is_asked_about(name, either, other, read):
    with pytest.raises(InputError, match=f"may be .* Add --column .*={either}'? or .*={other}'?$"):
        read(one(name))


def hydro(hour):
    return 40 + 3 * hour


def pumped(hour):
    return 20 * (hour % 5)


@pytest.mark.parametrize("step", [1, -1], ids=["total first", "total last"])
def test_the_whole_beside_what_leaves_a_part_out_is_a_total(step, read):
    columns = {
        "Hydro": lambda hour: hydro(hour) + pumped(hour),
        "Hydro_excl_pumping": hydro,
        "Pumped storage": pumped,
    }
    day = read(table(dict(list(columns.items())[::step])))
    assert day.generation["large hydro"].tolist() == [hydro(hour) for hour in range(24)]


def test_what_a_name_leaves_out_is_added_to_it(read):
    day = read(table({"Gas excl. CCGT": hydro, "CCGT": lambda hour: 5}))
    assert day.generation["natural gas"].tolist() == [hydro(hour) + 5 for hour in range(24)]


@pytest.mark.parametrize("name", ["Renewables (excl. hydro)", "Non-hydro renewables"])
def test_a_total_that_leaves_something_out_is_still_a_total(name, read):
    columns = {name: lambda hour: hydro(hour) + pumped(hour), "Wind": hydro, "Solar": pumped}
    assert read(table(columns)).columns[name] == "ignore"


def test_output_with_and_without_pumping_is_not_counted_twice(read):
    columns = {
        "Thermal_Gen_Excl_Pumping_and_SCO": lambda hour: 500 + hour - pumped(hour),
        "Pumped_Water_SCO_Pumping": lambda hour: -pumped(hour),
        "Thermal_Generation": lambda hour: 500 + hour,
    }
    with pytest.raises(InputError, match="'Thermal_Generation' may or may not include 'Thermal_G"):
        read(table(columns))


def test_the_reading_of_a_long_table_may_leave_something_out(read):
    rows = [f"{t},{row}" for t in ("0:00", "1:00") for row in ("gas,5", "Hydro excl. pumping,3")]
    day = read(["time,fuel,MW excl. losses", *rows])
    assert day.generation.iloc[0].to_dict() == {"large hydro": 3, "natural gas": 5}
