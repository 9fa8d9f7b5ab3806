"""What a header or title says about units, signs and totals."""

import numpy as np
import pandas as pd
import pytest

from flexlib import InputError

SOLAR, GAS, COAL = np.random.default_rng(0).integers(100, 200, (3, 48))
TIMES = pd.date_range("2024-06-15", periods=48, freq="30min")


def table(columns, title=""):
    return title + "\n" + pd.DataFrame({"time": TIMES} | columns).to_csv(index=False)


@pytest.mark.parametrize(
    ("title", "header", "factor"),
    [
        ("Generation in GW", "gas", 1000),
        ("Generation by fuel (MWh)", "gas", 2),
        ("June 2024 kW", "gas", 0.001),
        ("Generation in GW", "gas (MW)", 1),
        ("A 2 GW system; prices in $/MWh or $ per kWh", "gas", 1),
        ("", "gas (MWh/h)", 1),
        ("", "gas [W]", 1e-6),
        ("", "Gas \uff08Reciprocating\uff09", 1),
    ],
)
def test_units(title, header, factor, read):
    day = read(table({header: GAS}, title))
    assert day.generation["natural gas"].tolist() == pytest.approx(GAS * factor)
    assert any("as the title says" in note for note in day.notes) == (bool(title) and factor != 1)


def test_a_row_of_units_under_times_that_run_across(read):
    day = read([",00:00,12:00", ",GW,GW", "solar,1,2", "gas,3,4"])
    assert day.generation["natural gas"].tolist() == [3000, 4000]


def test_a_subtotal_under_any_name_is_left_out(read):
    day = read(table({"solar": SOLAR, "gas": GAS, "coal": COAL, "Fossil": GAS + COAL}))
    assert list(day.generation) == ["renewables", "natural gas", "coal"]
    assert day.notes == ("Not taken for generation: 'Fossil'.",)


def test_steady_columns_that_happen_to_add_up_are_kept(read):
    day = read(table({"gas": GAS, "nuclear": 20, "hydro": 10, "waste": 30}))
    assert day.generation["waste"].eq(30).all()


@pytest.mark.parametrize(
    "columns",
    [
        {"Net exports": [-30, 10] * 24},
        {"Net imports": [30, -10] * 24},
        {"Imports": [30, 0] * 24, "Exports": [0, 10] * 24, "Net imports": [30, -10] * 24},
    ],
)
def test_net_flows_have_their_sign_and_count_once(columns, read):
    day = read(table({"gas": GAS} | columns))
    assert day.generation["imports"].tolist() == [30, 0] * 24
    assert "120.0 MWh of exports" in day.notes[-1]


def test_a_flow_without_a_direction_is_refused(read):
    with pytest.raises(InputError, match="'Imports/Exports' does not say which way"):
        read(table({"gas": GAS, "Imports/Exports": 5}))


def test_a_bar_inside_a_cell_is_no_separator(read):
    day = read(table({"zone": "BZN|DE", "gas": GAS}))
    assert day.generation["natural gas"].tolist() == GAS.tolist()
