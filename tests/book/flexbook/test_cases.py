"""The book's public markets are those that its chapters clear."""

import re

import pytest

import flexlib
from flexbook import cases
from flexbook.surveys.design_years import stored
from flexlib.study import builtin_day, load_scenario, run_study
from tools.chapters import BOOK


def test_the_manual_lists_exactly_these():
    page = (BOOK / "reference" / "api.md").read_text("utf-8")
    assert sorted(re.findall(r"autofunction:: flexbook\.cases\.(\w+)", page)) == cases.__all__


def test_the_caiso_day_is_the_case_study():
    study = run_study(builtin_day(), load_scenario("stated"))
    assert flexlib.clear(cases.caiso_day()).surplus == study.surplus


def test_a_measured_day_that_is_absent_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setenv("FLEXLIB_DATA", str(tmp_path))
    with pytest.raises(flexlib.InputError, match="flexlib fetch 2020-03-01"):
        cases.caiso_day("2020-03-01")


@pytest.mark.parametrize(("grid", "case"), [(False, "one bus"), (True, "full grid")])
def test_a_day_of_rts_gmlc_goes_straight_into_the_scorecard(grid, case):
    card = flexlib.scorecard(cases.rts_day("2020-04-15", grid=grid), ["paper"], lies=False)
    year = stored("year").set_index(["case", "date", "design"])["saving"]
    assert card.at["paper", "saving"] == pytest.approx(year[case, "2020-04-15", "paper"], abs=0.02)


def test_the_fleet_grows_with_its_cars():
    small, large = (cases.fleet_of_cars(cars).baseline for cars in (1000, 3000))
    assert large[:, 1:].sum() == pytest.approx(3 * small[:, 1:].sum())
    assert (large[:, 0] == small[:, 0]).all()
