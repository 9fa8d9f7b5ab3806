"""The stored results against the settings that are shipped, and against the measured days."""

import random
from dataclasses import replace

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import flexlib
from flexbook.surveys.stored_results import FOLDER, read_results, scenario_digest
from flexbook.surveys.year import cleared_days, headline, headlines, marked_day, read_sweep
from flexlib.study import load_scenario, read_day
from flexlib.study.calibrate import fit_inputs
from flexlib.study.fit import read_fit
from tools import context, results

# Extra midnight rows, the clocks' changes, a leap day, both ends of the year, and the paper's day.
ODD = ["0218", "0905", "1203", "0308", "1101", "0229", "0101", "1231", "0702"]


def assert_same(computed, stored, within):
    computed, stored = (frame.reset_index(drop=True) for frame in (computed, stored))
    assert_frame_equal(computed, stored, check_dtype=False, rtol=1e-9, atol=within)


@pytest.fixture(scope="module")
def day(measured_days):
    return read_day(measured_days / results.PAPERS_DAY)


@pytest.fixture(scope="module")
def sample(measured_days):
    """The odd days, the extremes of the stored year, and a seeded draw of the rest."""
    year = read_results("year").set_index("date")
    extremes = year[["baseline_curtailment", "surplus", "energy_shifted"]].agg(["idxmin", "idxmax"])
    names = {f"2020{date}.csv" for date in ODD}
    names |= {f"{date:%Y%m%d}.csv" for date in extremes.stack()}
    names |= set(random.Random(2020).sample(results.YEAR, 20))
    if missing := [name for name in names if not (measured_days / name).exists()]:
        pytest.skip(f"{len(missing)} measured days are missing: run `flexlib fetch` for 2020")
    return [read_day(measured_days / name) for name in sorted(names)]


def of_days(stored, days):
    return stored[stored["date"].dt.date.isin([day.date for day in days])]


def test_the_results_are_for_the_shipped_settings():
    stated = results.STATED
    scenarios = {
        "table-1": [load_scenario(name) for name in ("stated", "calibrated") for _ in range(6)],
        "fits": [results.STARTS[start] for start, _ in results.FITS],
        "settings": [replace(stated, renewable_scale=x, amplitude=a) for x, a in results.GRID],
        "year": [stated] * 366,
        "year-variants": [s for s in results.VARIANTS.values() for _ in range(366)],
    }
    for name, used in scenarios.items():
        assert read_results(name)["scenario_digest"].tolist() == list(map(scenario_digest, used))
    assert scenario_digest(replace(stated, seed=1)) != scenario_digest(stated)
    coal, peat = (replace(stated, costs=stated.costs | {name: 9}) for name in ("coal", "peat"))
    assert scenario_digest(coal) != scenario_digest(stated) == scenario_digest(peat)


def test_the_results_are_for_the_same_days():
    year, papers = read_results("year").set_index("date"), read_fit()["input_digest"]
    assert year.index.tolist() == pd.date_range("2020-01-01", "2020-12-31").tolist()
    assert year.at["2020-07-02", "input_digest"] == papers
    assert read_results("year-variants")["input_digest"].tolist() == [*year["input_digest"]] * 2
    for name in ("table-1", "fits", "settings"):
        assert set(read_results(name)["input_digest"]) == {papers}


def test_table_1(day):
    assert_same(results.table_1(day, load_scenario("calibrated")), read_results("table-1"), 2e-6)


def test_each_fit_gives_its_totals(day):
    stored = read_results("fits")
    rows = [
        results.fit_row(day, start, stored.loc[at, list(inputs)].to_dict())
        for at, (start, inputs) in enumerate(results.FITS)
    ]
    assert_same(pd.DataFrame(rows), stored, 2e-6)


@pytest.mark.parametrize("at", [0, -4, -2])
@pytest.mark.sweep
def test_other_fits_are_found_again(day, at):
    (start, inputs), stored = results.FITS[at], read_results("fits").iloc[at]
    found = fit_inputs(day, results.STARTS[start], inputs)
    assert found == pytest.approx(stored[list(inputs)].to_dict(), abs=0.0011)


def test_a_sample_of_the_grid(day):
    rows = sorted({*random.Random(2020).sample(range(len(results.GRID)), 20), 76})
    assert results.GRID[76] == (results.STATED.renewable_scale, results.STATED.amplitude)
    computed = results.settings(day, [results.GRID[row] for row in rows])
    assert_same(computed, read_results("settings").iloc[rows], 0.011)


@pytest.mark.sweep
def test_a_sample_of_the_year(sample):
    assert_same(results.year(sample, results.STATED), of_days(read_results("year"), sample), 0.011)


@pytest.mark.sweep
def test_a_sample_of_its_variants(sample):
    stored = of_days(read_results("year-variants"), sample)
    assert_same(results.year_variants(sample), stored, 0.011)


def test_rebuilding_needs_the_whole_year(tmp_path):
    with pytest.raises(flexlib.InputError, match="366 days of 2020 are not in"):
        results.rebuild(tmp_path)


@pytest.mark.sweep
def test_the_figures_of_the_real_market(measured_days):
    beside, year = measured_days.parent, [measured_days / name for name in results.YEAR]
    if not all(path.is_file() for path in [*year, *(beside / name for name in context.FILES)]):
        pytest.skip("needs all of 2020, and the folders caiso-2019-05 and context beside it")
    for name, computed in context.tables(beside, year).items():
        assert_same(computed, read_results(name), 1e-9)


def test_peak_shares_by_hand(tmp_path):
    path = tmp_path / "20190505.csv"
    header = "Time,Solar,Wind,Geothermal,Biomass,Biogas,Small hydro,Natural Gas,Imports"
    rows = ["0:00,0,1,0,0,0,0,4,5", "12:00,5,2,0,0,0,0,3,-2", "12:05,,,,,,,,"]
    path.write_text("\n".join([header, *rows]), "utf-8")
    found = context.peak_shares([path])
    assert found["peak"].tolist() == [0.625, 0.5, 0.5, 0.875, 0.7, 0.7]
    assert found["days_above_60"].tolist() == [1, 0, 0, 1, 1, 1]
    first = found.loc[0, ["peak_time", "readings", "blank_readings"]]
    assert first.tolist() == ["2019-05-05 12:00", 2, 1]


def test_the_years_headlines():
    found = headlines().round(3)
    assert found.index.tolist() == ["stated", "with fuel", "unscaled"]
    assert found["saved"].tolist() == [0.058, 0.080, 0.003]
    assert found["standard_bills"].tolist() == [0.060, -0.010, -0.002]
    assert found["hurt_days"].tolist() == [241, 168, 179]
    assert found["held"].tolist() == [366] * 3


def test_a_day_that_was_not_cleared_is_counted():
    rows = read_results("year").head(3)
    refused = pd.concat([rows, pd.DataFrame([{"status": "refused"}])], ignore_index=True)
    assert headline(refused) == pytest.approx(headline(rows) | {"days": 4, "not_run": 1})


def test_a_readers_sweep_is_refused_by_the_parameters_name(tmp_path):
    rows = read_sweep(FOLDER / "year.csv")
    (tmp_path / "empty.csv").touch()
    for path in (tmp_path / "absent.csv", tmp_path / "empty.csv", FOLDER / "year-variants.csv"):
        with pytest.raises(flexlib.InputError, match="results_file"):
            read_sweep(path)
    with pytest.raises(flexlib.InputError, match="results_file holds 2020-01-01 twice"):
        cleared_days(pd.concat([rows, rows]))
    for date in ("2021-01-01", "soon", None):
        with pytest.raises(flexlib.InputError, match="date must be a cleared day"):
            marked_day(cleared_days(rows), date)
