import datetime
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from dataclasses import replace

import pytest
from pandas.testing import assert_frame_equal

import flexlib
from flexlib.inputs.locations import DATA
from flexlib.study import journal, load_scenario, read_day, run_study, run_sweep, sweep
from flexlib.study.workers import process_pool

THREE_DAYS = DATA / "examples" / "three-days.csv"
SCENARIO = replace(load_scenario(), loads=4)
FIRST = read_day(THREE_DAYS, "2024-04-16")
DAYS = [
    replace(FIRST, date=datetime.date(2024, 5, n), renewables=FIRST.renewables * (1 + n / 10))
    for n in range(1, 5)
]


@pytest.fixture(scope="module")
def expected():
    return run_sweep(DAYS, SCENARIO)


@pytest.fixture
def cleared(monkeypatch):
    """The days of May that get cleared. A day in ``faults`` raises its error instead."""

    class Days(list):
        faults = {}

    def spy(day, scenario, design):
        if fault := seen.faults.get(day.date.day):
            raise fault
        seen.append(day.date.day)
        return run_study(day, scenario, design)

    seen = Days()
    monkeypatch.setattr(sweep, "run_study", spy)
    return seen


def test_a_row_is_the_case_study_of_its_day(expected):
    row, outcome = expected.iloc[2], run_study(DAYS[2], SCENARIO)
    totals = outcome.table()
    assert row["date"].date() == DAYS[2].date
    assert row["baseline_cost"] == round(totals.at["generation_cost", "baseline"], 2)
    assert row["flexible_cost"] == round(totals.at["generation_cost", "flexible"], 2)
    assert row["flexible_bills"] == round(-totals.at["demand_utility", "flexible"], 2)
    assert row["standard_cost"] == round(flexlib.dispatch(outcome.market).cost, 2)
    assert row["checks_held"] == row["checks_run"] == len(flexlib.verify(outcome))
    assert expected["baseline_cost"].is_unique


def test_the_order_of_the_sources_does_not_matter(expected):
    assert_frame_equal(run_sweep(reversed(DAYS), SCENARIO), expected)


def test_an_interrupted_sweep_goes_on_where_it_stopped(expected, cleared, tmp_path):
    cleared.faults = {3: KeyboardInterrupt()}
    with pytest.raises(KeyboardInterrupt):
        run_sweep(DAYS, SCENARIO, resume=tmp_path / "kept")
    cleared.faults = {}
    assert_frame_equal(run_sweep(DAYS, SCENARIO, resume=tmp_path / "kept"), expected)
    assert cleared == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "change",
    [
        {"costs": {**SCENARIO.costs, "natural gas": 30}},
        {"renewable_scale": 2},
        {"loads": 6},
        {"flexible_share": 1},
        {"amplitude": 0.2500001},
        {"phase": 0},
        {"noise": 0},
        {"seed": 1},
        {"flexibility_price": "l1"},
    ],
    ids=lambda change: next(iter(change)),
)
def test_results_from_other_settings_are_not_trusted(cleared, tmp_path, change):
    for scenario in (SCENARIO, replace(SCENARIO, **change), replace(SCENARIO, name="renamed")):
        run_sweep(DAYS[0], scenario, resume=tmp_path / "kept")
    assert cleared == [1, 1]


def test_results_from_other_readings_or_code_are_not_trusted(cleared, tmp_path, monkeypatch):
    day = DAYS[0]
    larger = {name: 2 * size for name, size in day.capacity.items()}
    for given in (day, replace(day, demand=day.demand - 1e-6), replace(day, capacity=larger), day):
        run_sweep(given, SCENARIO, resume=tmp_path / "kept")
    assert len(cleared) == 3
    monkeypatch.setattr(journal, "_code", lambda: "edited")
    run_sweep(day, SCENARIO, resume=tmp_path / "kept")
    assert len(cleared) == 4


def test_an_edited_or_cut_off_record_is_cleared_again(expected, cleared, tmp_path):
    kept = tmp_path / "kept"
    run_sweep(DAYS, SCENARIO, resume=kept)
    kept.write_bytes(
        kept.read_bytes().replace(b'"baseline_cost": ', b'"baseline_cost": 9', 1)[:-40]
    )
    for _ in range(2):
        assert_frame_equal(run_sweep(DAYS, SCENARIO, resume=kept), expected)
    assert cleared == [1, 2, 3, 4, 1, 4]


def test_a_record_whose_lines_all_end_in_a_break_is_continued(expected, cleared, tmp_path):
    kept = tmp_path / "kept"
    run_sweep(DAYS[:2], SCENARIO, resume=kept)
    kept.write_bytes(b"".join(line + b"\n" for line in kept.read_bytes().splitlines() if line))
    for _ in range(2):
        assert_frame_equal(run_sweep(DAYS, SCENARIO, resume=kept), expected)
    assert cleared == [1, 2, 3, 4]


def test_another_file_is_not_taken_for_a_record(tmp_path):
    (tmp_path / "thesis.txt").write_text("Chapter 1")
    with pytest.raises(flexlib.InputError, match="not a sweep's record"):
        run_sweep(DAYS, SCENARIO, resume=tmp_path / "thesis.txt")
    assert (tmp_path / "thesis.txt").read_text() == "Chapter 1"


def test_bad_days_say_why_and_the_rest_go_on(tmp_path):
    (tmp_path / "20240101.csv").write_text("<html>Not found</html>")
    (tmp_path / "empty.csv").touch()
    unpriced = replace(DAYS[0], capacity={**FIRST.capacity, "tides": 1.0})
    short = replace(DAYS[1], demand=100 * FIRST.demand)
    rows = run_sweep([tmp_path, THREE_DAYS, unpriced, short], SCENARIO)
    causes = ["web page", "", "", "no readings", "no cost is known", "too little capacity", "empty"]
    for cause, (_, row) in zip(causes, rows.iterrows(), strict=True):
        assert cause in row["reason"]
        assert row["status"] == ("refused" if cause else "ok")
    assert rows["baseline_cost"].notna().tolist() == [not cause for cause in causes]


def test_a_failed_day_gets_another_try(expected, cleared, tmp_path):
    cleared.faults = {2: flexlib.SolveError("no optimum")}
    rows = run_sweep(DAYS, SCENARIO, resume=tmp_path / "kept")
    assert rows["status"].tolist() == ["ok", "failed", "ok", "ok"]
    assert rows.at[1, "reason"] == "SolveError: no optimum"
    cleared.faults = {}
    assert_frame_equal(run_sweep(DAYS, SCENARIO, resume=tmp_path / "kept"), expected)
    assert cleared == [1, 3, 4, 2]


def test_a_broken_guarantee_is_not_called_ok(monkeypatch):
    monkeypatch.setattr(sweep, "run_study", lambda *case: replace(run_study(*case), surplus=-9.0))
    row = run_sweep(DAYS[0], SCENARIO).iloc[0]
    assert row["status"] == "checks failed"
    assert "Definition 4.1" in row["reason"]
    assert row["checks_held"] < row["checks_run"]


def test_a_market_too_large_is_refused_before_it_is_built(cleared):
    row = run_sweep(DAYS[0], replace(SCENARIO, loads=900_000)).iloc[0]
    assert "over the limit" in row["reason"]
    assert cleared == []


class AtOnce(Executor):
    """The least that an executor can be. With an ``error``, it loses its second task."""

    def __init__(self, error=None):
        self.error, self.tasks = error, 0

    def submit(self, work, *arguments):
        future, self.tasks = Future(), self.tasks + 1
        if self.error and self.tasks == 2:
            future.set_exception(self.error)
        else:
            future.set_result(work(*arguments))
        return future


def test_any_executor_gives_the_same_rows(expected):
    own = AtOnce()
    with ThreadPoolExecutor(3) as threads:
        for executor in (own, threads):
            assert_frame_equal(run_sweep(DAYS, SCENARIO, executor=executor), expected)
        assert threads.submit(int, "7").result() == 7  # it is left open for its owner
    assert own.tasks == len(DAYS)


def test_a_lost_task_costs_one_day_and_a_broken_pool_stops_the_sweep():
    rows = run_sweep(DAYS, SCENARIO, executor=AtOnce(RuntimeError("the worker died")))
    assert rows["status"].tolist() == ["ok", "failed", "ok", "ok"]
    with pytest.raises(flexlib.SolveError, match="worker was stopped"):
        run_sweep(DAYS, SCENARIO, executor=AtOnce(BrokenExecutor()))


def test_a_local_dask_cluster_gives_the_same_rows(expected, tmp_path):
    distributed = pytest.importorskip("distributed", reason="the extra `dask` is not installed")
    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            host="127.0.0.1",
            protocol="tcp://",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        rows = run_sweep(DAYS, SCENARIO, executor=client.get_executor())
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert_frame_equal(rows, expected)
    assert sum(executed.values()) == len(DAYS)


def test_a_named_column_need_only_be_in_one_file(tmp_path):
    (tmp_path / "a.csv").write_text("time,solar,Kol\n0:00,1,5\n12:00,4,2\n")
    (tmp_path / "b.csv").write_text("time,solar,gas\n0:00,1,5\n12:00,4,2\n")
    rows = run_sweep(tmp_path, SCENARIO, columns={"Kol": "coal"})
    assert (rows["status"].tolist(), rows.attrs["columns"]["Kol"]) == (["ok", "ok"], "coal")
    with pytest.raises(flexlib.InputError, match="no column is named 'Koll'"):
        run_sweep(tmp_path, SCENARIO, columns={"Koll": "coal"})


def test_another_flexibility_price_reaches_a_worker_in_its_own_process():
    with process_pool(1) as pool:
        rows = run_sweep(DAYS[:1], replace(SCENARIO, flexibility_price="l1"), executor=pool)
    assert rows["status"].tolist() == ["ok"]
