from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import flexlib
from flexbook.surveys.calibration import greatest_cost_share
from flexlib.cli import main
from flexlib.inputs.locations import DATA
from flexlib.study import build_market, builtin_day, calibrate, load_scenario, read_day, run_study
from flexlib.study.measures import INDEPENDENT_TOTALS, printed_table, table_as_printed

STATED, PRINTED = load_scenario("stated"), printed_table()


def test_the_fit_finds_inputs_that_are_known(monkeypatch):
    truth = {"renewables": 0.4, "natural gas": 2.9, "amplitude": 0.2}
    target = table_as_printed(run_study(builtin_day(), calibrate.with_inputs(STATED, truth)))
    for cell in calibrate.PREDICTED:  # the fit must not look at these
        target.loc[cell] = 99.0
    monkeypatch.setattr(calibrate, "printed_table", lambda: target)
    assert calibrate.fit_inputs(builtin_day(), STATED) == pytest.approx(truth, abs=0.002)


def test_the_shipped_scenario_changes_only_the_fitted_inputs():
    shipped = load_scenario("calibrated")
    values = {name: {**shipped.costs, **vars(shipped)}[name] for name in calibrate.INPUTS}
    assert shipped == replace(calibrate.with_inputs(STATED, values), name="calibrated")
    assert len(values) <= 4
    assert len(calibrate.PREDICTED) >= 2


def test_the_command_makes_the_shipped_scenario_within_one_per_cent(measured_days, tmp_path):
    assert main(["calibrate", str(measured_days / "20200702.csv"), "--out", str(tmp_path)]) == 0
    shipped = DATA / "scenarios" / "calibrated.toml"
    assert (tmp_path / "calibrated.toml").read_text("utf-8") == shipped.read_text("utf-8")
    table = table_as_printed(
        run_study(read_day(measured_days / "20200702.csv"), load_scenario("calibrated"))
    )
    for cell in INDEPENDENT_TOTALS:
        assert table.loc[cell] == pytest.approx(PRINTED.loc[cell], rel=0.01)


def test_the_command_writes_what_its_scenario_gives_and_owns_up_to_a_miss(tmp_path, capsys):
    assert main(["calibrate", "--fit", "Gas", "--out", str(tmp_path)]) == 0
    stdout, stderr = capsys.readouterr()
    assert "This is a fit" in stdout
    assert "no close fit" in stderr
    cells = pd.read_csv(tmp_path / "comparison.csv", index_col=[0, 1])
    table = table_as_printed(run_study(builtin_day(), load_scenario(tmp_path / "calibrated.toml")))
    assert len(cells) == 18
    np.testing.assert_allclose(cells["calibrated"], table.to_numpy().ravel(), atol=1e-6)


def test_errors_are_per_cent_for_amounts_and_points_for_changes():
    table = PRINTED.assign(baseline=1.1 * PRINTED["baseline"], change_percent=0.0)
    errors = calibrate.side_by_side({"ours": table})["ours error"]
    assert errors["generation_cost"].tolist() == pytest.approx([10, 0, 15.62])
    assert np.isnan(errors["flexibility_payment", "baseline"])


def test_imports_follow_the_mean_unless_they_have_a_cost_of_their_own():
    assert calibrate.with_inputs(STATED, {"coal": 8.52}).costs["imports"] == pytest.approx(3.715)
    own = calibrate.with_inputs(STATED, {"imports": 9})
    assert calibrate.with_inputs(own, {"coal": 8.52}).costs["imports"] == 9


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        (["phase"], "cannot fit 'phase'"),
        ([], "not none"),
        (["gas", "natural gas"], "different inputs"),
        (["coal", "nuclear", "imports", "amplitude"], "1 to 3"),
    ],
)
def test_inputs_that_cannot_be_fitted(inputs, cause):
    with pytest.raises(flexlib.InputError, match=cause):
        calibrate.fit_inputs(builtin_day(), STATED, inputs)


def test_an_hourly_day_is_refused():
    with pytest.raises(flexlib.InputError, match="intervals of 60 minutes"):
        calibrate.fit_inputs(read_day(DATA / "examples" / "island.csv"), STATED)


def test_no_costs_exceed_the_greatest_share_and_some_come_close():
    day, random, shares = builtin_day(), np.random.default_rng(0), []
    for _ in range(40):
        costs = {"renewables": 0, **{name: 1 + random.uniform(0, 2) ** 6 for name in day.capacity}}
        market = build_market(day, replace(STATED, costs=costs, loads=1, amplitude=0))
        baseline = flexlib.dispatch(market)
        shares.append(baseline.cost / baseline.bills.sum())
    greatest = greatest_cost_share(day, STATED)
    assert 0.9 * greatest < max(shares) <= greatest


def test_free_renewables_cannot_give_the_printed_baseline(measured_days):
    revenue, cost = PRINTED["baseline"][["generation_revenue", "generation_cost"]]
    greatest = greatest_cost_share(read_day(measured_days / "20200702.csv"), STATED)
    assert greatest < (cost - 0.005) / (revenue + 0.005)
