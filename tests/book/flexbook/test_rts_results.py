from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from flexbook.commitment.fleet import Fleet
from flexbook.commitment.program import relaxed_cost
from flexbook.rts import results, rows
from flexbook.rts.committed import committed_days
from flexlib.problem import Problem
from flexlib.study.journal import Journal
from tools import long_runs, rts

CASES = [("year", case) for case in rows.YEAR_CASES for _ in range(3)]
CASES += [("sample", case) for case in rows.SAMPLE_CASES]


@pytest.mark.parametrize("part", rts.PARTS)
def test_each_run_is_stored(part):
    calls = pd.DataFrame(rts.PARTS[part][1])
    stored = results.read(part)[calls.columns].astype(str).drop_duplicates()
    assert stored.to_numpy().tolist() == calls.to_numpy().tolist()


@pytest.mark.parametrize(("seed", "case"), list(enumerate(CASES)), ids=str)
@pytest.mark.sweep
def test_a_stored_day_is_what_the_code_gives(seed, case):
    days = results.read(case[0]).query("case == @case[1]")
    if seed % 3 == 0:  # these days have two more columns
        days = days[days["date"].isin(rows.SAMPLE)]
    stored = days.iloc[np.random.default_rng(seed).integers(len(days))]
    (fresh,) = rows.day_rows(case[1], str(stored["date"].date()))
    assert stored[list(fresh)].to_dict() == pytest.approx(fresh, abs=0.02)


@pytest.mark.parametrize("part", ["year", "sample"])
def test_the_accounts_of_every_day(part):
    days = results.ran(results.read(part))
    assert days["paper_saving"].between(-0.01, days["possible"] + 0.01).all()
    for design in results.DESIGNS:
        gains = days[[f"{design}_{party}" for party in results.PARTIES]]
        saving = days["paper_saving" if design == "paper" else "possible"]
        assert np.allclose(gains.sum(axis=1), saving, rtol=0, atol=0.05)
    assert not days[["two-settlement_losers", "two-settlement_poorer"]].any(axis=None)


def test_theorem_4_3_holds_on_every_day_of_one_bus():
    days = results.read("year").query("case == 'one bus'")
    assert set(days["paper_failed"]) == set(days["reason"]) == {""}


def test_the_fortnight_on_one_bus_is_that_of_the_year():
    days = results.read("year").query("case == 'one bus' and date in @rows.FORTNIGHT")
    costs = results.read("fortnight").set_index("model")["cost"]
    assert costs["one bus"] == pytest.approx(days["baseline_cost"].sum(), abs=0.1)
    assert costs["one bus"] < min(costs["network"], costs["start-up"])


def test_a_stored_day_with_start_up_costs_lies_just_above_its_relaxation():
    days = results.start_up()
    assert (days["bound"] <= days["cost"] + 0.01).all()
    assert (days["cost"] <= days["baseline_cost"] + 0.01).all()
    day = days[days["design"] == "two-settlement"].iloc[0]
    market, units = committed_days(day["date"])
    problems = {"baseline_bound": Problem.inflexible(market), "bound": Problem.standard(market)}
    for column, problem in problems.items():
        assert 1 - 1e-8 <= day[column] / relaxed_cost(Fleet(market, units), problem) <= 1.02


def test_a_run_resumes_and_tries_a_failed_day_again(tmp_path, capsys):
    calls, broken = [], {"2"}

    def square(day):
        calls.append(day)
        if day in broken:
            raise ValueError("no luck")
        return [{"square": int(day) ** 2 + 0.004}]

    def run():
        parts = {"toy": (square, [{"day": day} for day in "123"])}
        with ThreadPoolExecutor(1) as pool:
            return long_runs.compute(parts, pool, Journal(tmp_path / "journal"))

    assert run()["toy"]["reason"].tolist() == ["", "ValueError: no luck", ""]
    broken.clear()
    long_runs.store(run(), tmp_path / "out")
    assert calls == ["1", "2", "3", "2"]
    assert "resuming: 2 of 3" in capsys.readouterr().err
    written = (tmp_path / "out" / "toy.csv").read_text("utf-8")
    assert written == "day,reason,square\n1,,1\n2,,4\n3,,9\n"


def test_results_of_other_code_are_not_reused(tmp_path, monkeypatch):
    for code in ("old", "new"):
        monkeypatch.setattr(long_runs, "fingerprint", lambda code=code: code)
        parts = {"toy": (lambda code=code: [{"by": code}], [{}])}
        with ThreadPoolExecutor(1) as pool:
            assert (
                long_runs.compute(parts, pool, Journal(tmp_path / "journal"))["toy"]["by"][0]
                == code
            )


def test_the_starts_are_those_of_the_stored_day():
    costs = results.read("starts").set_index("dispatch")["cost"]
    day = results.start_up().query("design == 'two-settlement'").iloc[-1]
    assert costs.tolist() == pytest.approx([day["baseline_cost"], day["cost"]], abs=0.01)
