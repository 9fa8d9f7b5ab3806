"""The fit of the sessions, the stored results on the real ones, and a reader's own files."""

from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import pytest

from flexbook.charging import acn, inputs, model, results, scores
from flexbook.surveys.stored_results import read_results
from flexlib import InputError
from tools import bench_sessions
from tools import sessions as tool
from tools.chapters import ROOT

FILES = Path(__file__).with_name("files")


@pytest.fixture(scope="module")
def real():
    if not find_spec("sustaingym"):
        pytest.skip("the real sessions are not installed: make sessions")
    return acn.real_sessions()


def test_the_stored_fit_is_that_of_the_real_sessions(real):
    stored = pd.read_csv(model.FIT, index_col="hour")
    fresh = model.fit_sessions(acn.on_weekdays(real))
    pd.testing.assert_frame_equal(fresh, stored, check_index_type=False)
    pd.testing.assert_frame_equal(tool.fit_errors(real), read_results("sessions-fit"))


def test_a_draw_has_the_stored_statistics_and_the_real_means():
    count = read_results("sessions-fit")["sessions"][0]
    drawn, stored = (
        model.statistics(model.fitted_sessions(count, "2020-07-02")),
        results.fit_statistics(),
    )
    assert drawn.tolist() == pytest.approx(stored["fit"].tolist(), abs=1e-3)
    means = stored.index.str.startswith("mean")
    assert drawn[means].tolist() == pytest.approx(stored["real"][means].tolist(), rel=0.02)


def test_every_case_is_stored():
    stored = read_results("sessions-caiso")[list(tool.Case._fields)]
    assert set(stored.itertuples(index=False, name=None)) == set(tool.cases())


def assert_as_stored(case, sessions, ignored=()):
    if not tool.day_file(case.date).exists():
        pytest.skip(f"no measured day {case.date:%Y-%m-%d}")
    fresh = tool.day_rows(case, sessions).drop(columns=list(ignored))
    stored = read_results("sessions-caiso").merge(pd.DataFrame([case]))[fresh.columns]
    pd.testing.assert_frame_equal(fresh, stored, check_dtype=False, rtol=1e-7, atol=0.02)


def test_a_day_of_real_sessions_is_as_stored(real):
    case = tool.Case(results.MAY, pd.Timestamp("2019-05-08"), *results.MAIN[1:], 1_000_000)
    assert_as_stored(case, tool.arriving(real, case.date))


def test_a_day_of_fitted_sessions_is_as_stored():
    """This needs only the number of real sessions, so it runs without their package."""
    case = tool.Case(results.MAY, pd.Timestamp("2019-05-09"), "fit", results.MAIN[2], 3_000_000)
    count = read_results("sessions-caiso").merge(pd.DataFrame([case]))["sessions"][0]
    assert_as_stored(case, pd.DataFrame(index=range(count)), ignored=["sessions_digest"])


@pytest.mark.sweep
def test_the_month_at_real_prices_is_as_stored(real, measured_days):
    if not (measured_days.parent / "context").is_dir():
        pytest.skip("no context/ folder beside the measured days")
    fresh = tool.trap_rows(real, tool.real_prices())
    pd.testing.assert_frame_equal(fresh, read_results("sessions-traps"), atol=0.02)


def test_the_traps_by_hand():
    """One car could wait past midnight for $10. Summed, the other takes its hour at $0."""
    prices = pd.Series(50.0, pd.date_range("2024-01-01", periods=48, freq="h"))
    prices.iloc[[25, 40]] = 10, 0
    visits = [("2024-01-01 22:00", "2024-01-02 03:00"), ("2024-01-02 15:00", "2024-01-02 18:00")]
    sessions = pd.DataFrame(visits, columns=["arrival", "departure"]).assign(energy_kwh=[1000, 500])
    found = scores.traps(prices, sessions, charger_kw=2000)
    assert found["baseline bill"].tolist() == pytest.approx([75] * 4)
    assert found["standard"].tolist() == pytest.approx([65, 25, 65, 75])
    assert found["paper"].tolist() == pytest.approx([25, 25, 65, 75])


def test_own_files_keep_their_clock_across_its_change():
    files = str(FILES / "sessions.csv"), str(FILES / "prices.csv")
    sessions, prices = inputs.sessions_and_prices(*files, "Europe/Oslo", 0)
    assert prices.index[[0, -1]].hour.tolist() == [0, 23]
    assert model.stay_hours(sessions)[0] == pytest.approx(13 + 1 / 3)
    assert inputs.busiest_day(sessions, "2020-07-02")["arrival"].dt.hour.tolist() == [17, 8, 6]
    (adjusted,) = inputs.adjustments(sessions, prices.index, 7)
    assert "too slow for 1 of the 4" in adjusted
    for alone in ((files[0], None), (None, files[1])):
        sessions, prices = inputs.sessions_and_prices(*alone, "Europe/Oslo", 0)
        assert scores.traps(prices, sessions, 7)["standard"].min() > 0


@pytest.mark.parametrize(
    ("text", "zone", "cause"),
    [
        ("start,end\n1,2", None, "needs rows with an arrival"),
        ("arrival,departure,energy_kwh\n2024-01-01 08:00,,5", None, "departure is blank.* on 2$"),
        ("arrival,departure,energy_kwh\n2024-01-01 08:00Z,2024-01-01 09:00Z,5", None, "give zone"),
        ("arrival,departure,energy_kwh\n2024-10-27 02:30,2024-10-27 09:00,5", "CET", "clocks"),
        ("arrival,departure,energy_kwh\n2024-01-01 08:00,2024-01-01 09:00,x", None, "energy_kwh"),
        ("arrival,departure,energy_kwh\n2024-01-01 08:00,2024-01-01 07:00,5", None, "before"),
    ],
)
def test_a_faulty_file_is_refused(text, zone, cause, tmp_path):
    (file := tmp_path / "sessions.csv").write_text(text, "utf-8")
    with pytest.raises(InputError, match=cause):
        inputs.sessions_and_prices(str(file), None, zone, 0)


def test_the_benchmarks_two_tools_find_the_same_saving():
    pytest.importorskip("pypsa")
    ours, theirs = (bench_sessions.work_for(name, 30, days=2)() for name in ("flexlib", "PyPSA"))
    assert ours == pytest.approx(theirs, rel=1e-6)
    assert ours[0] > 0


def test_the_readme_has_the_stored_finding():
    found, text = results.headline(), (ROOT / "README.md").read_text("utf-8")
    assert f"pays the fleet {found['cars gain']:.0f} times" in text
    assert f"{found['cars with a negative bill']:.0%} of the cars" in text
