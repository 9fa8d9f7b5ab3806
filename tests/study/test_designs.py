from dataclasses import replace

import pandas as pd
import pytest

import flexlib
from flexbook.surveys.sensitivity import tally, vary, with_fuel
from flexbook.surveys.stored_results import read_results
from flexbook.surveys.study_measures import hurt, percentages
from flexlib.study import builtin_day, load_scenario, read_day, run_study
from flexlib.study.measures import compare_designs, summarise


@pytest.fixture
def by_hand():
    """The mechanism moves 2 MW to noon; the standard market moves 3, and noon's price is 10."""
    generators = [
        flexlib.Generator("renewables", 0, [10, 0]),
        flexlib.Generator("hydro", 10, 2),
        flexlib.Generator("gas", 20, 9),
    ]
    loads = [flexlib.Load("homes", 4), flexlib.Load("fleet", 4, lower=1, upper=7)]
    return flexlib.clear(flexlib.Market(generators, loads))


def test_three_designs_by_hand(by_hand):
    assert compare_designs(by_hand).round(6).to_dict("list") == {
        "cost": [140, 100, 90],
        "curtailment": [2, 0, 0],
        "bills": [160, 120, 210],
        "shifters_bills": [80, 40, 90],
        "loads_hurt": [0, 0, 2],
        "shifters_hurt": [0, 0, 1],
    }


def test_percentages_by_hand(by_hand):
    rows = pd.DataFrame([summarise(by_hand)])
    assert percentages(rows).iloc[0].to_dict() == pytest.approx(
        {
            "re-dispatched": 25,
            "cost saved": 4000 / 140,
            "bills saved": 25,
            "curtailment absorbed": 100,
            "surplus": 0,
            "cost of (9)": 1000 / 140,
            "standard: cost saved": 5000 / 140,
            "standard: bills added": 31.25,
            "standard: shifters' bills added": 12.5,
        }
    )
    assert hurt(rows).iloc[0].tolist() == [True, True, True]
    assert hurt(rows.assign(standard_bills=160.0)).iloc[0].tolist() == [True, False, True]


def test_fuel_is_added_and_imports_follow():
    costs = with_fuel(load_scenario(), {"natural gas": 20}).costs
    assert [costs[name] for name in ("natural gas", "imports", "coal")] == [22.56, 7.715, 4.52]


def test_the_harm_to_loads_is_the_same_from_the_solver(measured_days):
    day = read_day(measured_days / "20200702.csv")
    market = run_study(day, replace(load_scenario(), amplitude=0.4)).market
    stored = read_results("settings").set_index(["renewable_scale", "amplitude"]).loc[2.2, 0.4]
    solved = flexlib.dispatch(market, solver="HIGHS").bills.sum()
    assert solved == pytest.approx(stored["standard_bills"], rel=1e-6)
    assert solved > 1.2 * stored["baseline_bills"]


def test_a_setting_that_cannot_be_run_keeps_its_row():
    rows = vary(builtin_day(), load_scenario(), "renewable_scale", [0, 1])
    assert "too little capacity" in rows.at[0, "reason"]
    assert tally(rows) == "Of 2 runs, 1 could not be cleared and none failed a check."
