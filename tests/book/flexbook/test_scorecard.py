"""The scorecard of the designs, and the stored days behind it."""

import numpy as np
import pandas as pd
import pytest

from flexbook.display.scorecard import scorecard_table
from flexbook.downloaded import scorecard as released
from flexbook.examples.markets import counterexample, three_hours
from flexbook.rts import results
from flexbook.surveys.design_years import CASES, once_plants_respond, stored, totals
from flexbook.surveys.withdrawals import withdrawals
from flexlib import Load, Market, scorecard
from tools.chapters import ROOT
from tools.designs import PARTS


def test_withdrawing_is_told_from_nobody_offering():
    assert withdrawals(counterexample(1)) == {"loads": 1, "nobody": 1, "alone": 1}
    tenths = [Load(f"load {j}", 0.2, lower=0, upper=0.4) for j in range(10)]
    many = Market(counterexample(1).generators, tenths)
    assert withdrawals(many) == {"loads": 10, "nobody": 10, "alone": 0}


def test_the_released_scorers_keep_their_columns():
    failed = released.scores(three_hours(), ["standard", "two-settlement"])["failed"]
    assert failed.tolist() == ["No generator loses; No free ride", "One price"]
    found = released.lies(counterexample(1), ["paper", "standard"])
    assert found[["reward", "hiding"]].to_numpy().tolist() == [[1, 0], [-2, 3]]
    sums = released.totals(released.stored("year")).loc["one bus", "standard"]
    assert (sums["days"], sums["kept"], sums["One price"]) == (366, 1, 0)
    assert sums["No load loses"] == results.headline().loc["one bus", "standard"]["losing_days"]


def test_a_failure_looks_different_from_a_pass():
    table = scorecard_table(scorecard(counterexample(1), ["paper", "standard"]))
    assert table.loc["no load loses"].tolist() == ["✓", "✗"]
    assert table.loc["it gains by withdrawing"].tolist() == ["$0", "$2"]


def test_a_released_day_of_the_year_takes_a_readers_design():
    def half(operator):
        shift = operator.dispatch().demand - operator.baseline.demand
        return operator.settle(operator.serve(operator.baseline.demand + shift / 2))

    kept = released.totals(released.over_days("one bus", ["2020-04-15"], [half]))["kept"]
    assert 0.5 <= kept["one bus", "half"] < 1


@pytest.mark.parametrize("part", PARTS)
def test_each_run_is_stored(part):
    calls = pd.DataFrame(PARTS[part][1])
    found = stored(part)[calls.columns].astype(str).drop_duplicates()
    assert found.to_numpy().tolist() == calls.to_numpy().tolist()


@pytest.mark.parametrize(
    ("part", "case"),
    [*(("year", case) for case in CASES), ("lies", "one bus"), ("withdrawals", "one bus")],
)
@pytest.mark.sweep
def test_a_stored_day_is_what_the_code_gives(part, case, request):
    if case == "caiso":
        request.getfixturevalue("measured_days")
    days = stored(part).query("case == @case")
    date = days["date"].iloc[np.random.default_rng(0).integers(len(days))]
    fresh = PARTS[part][0](case, f"{date:%Y-%m-%d}")
    for row, kept in zip(fresh, days[days["date"] == date].to_dict("records"), strict=True):
        assert {name: kept[name] for name in row} == pytest.approx(row, abs=0.02)


@pytest.mark.sweep
def test_stored_responses_are_what_the_code_gives():
    for part, labels in {
        "responses": {"case": "one bus", "date": "2020-04-30", "plants": "20", "lies": "usual"},
        "mechanism-responses": {"case": "one bus", "date": "2020-02-15"},
        "day-responses": {"plants": "1000", "lies": "wider"},
    }.items():
        rows = stored(part)
        rows = rows[(rows[list(labels)].astype(str) == pd.Series(labels)).all(axis=1)]
        for row, kept in zip(PARTS[part][0](**labels), rows.to_dict("records"), strict=True):
            assert {name: kept[name] for name in row} == pytest.approx(row, abs=0.02)


def test_the_free_ride_of_27_january_is_a_cross():
    days, sample = (stored(part).query("case == 'full grid'") for part in ("year", "lies"))
    assert scorecard_table(days, sample).at["no free ride", "16 rounds"] == "✗ 1"


def test_the_readme_has_the_stored_findings():
    text, responded = (
        " ".join((ROOT / "README.md").read_text("utf-8").split()),
        once_plants_respond(),
    )
    days, lose = responded.loc["rounds"]
    assert f"under rounds on {lose} of {days} sampled days" in text
    one_price, paper = responded.loc[["one-price", "paper"], "lose"]
    assert f"one-price rule on {one_price}, and under the mechanism on {paper}." in text
    assert f"no flexibility at all they lose on {responded.at['no flexibility', 'lose']}." in text
    assert f"{results.kept_with_curtailment():.0%} of the possible saving on days with" in text


def test_one_price_keeps_85_percent_of_the_year_on_one_bus():
    kept = totals(stored("year")).xs("one-price", level="design")["share_kept"]
    assert min(kept["one bus"], kept["caiso"]) >= 0.85


def test_the_designs_keep_their_promises_on_every_day():
    kept = stored("year").groupby("design").min(numeric_only=True)
    assert kept["budget_balances"].all()
    assert kept.loc[["step-cap", "one-price"], ["one_price", "no_load_loses"]].all(axis=None)
    no_loss = ["no_load_loses", "no_generator_loses"]
    assert kept.loc[["two-settlement", "rounds"], no_loss].all(axis=None)


def test_the_year_agrees_with_that_of_the_chapter_on_rts_gmlc():
    days = stored("year").query("case != 'caiso'")
    theirs = results.headline(results.read("year").merge(days[["case", "date"]].drop_duplicates()))
    ours = totals(days).loc[theirs.index]
    assert np.allclose(ours[["saving", "loads_gain"]], theirs[["saving", "loads"]], rtol=1e-4)
    losing_days = (~days["no_load_loses"]).groupby([days["case"], days["design"]]).sum()
    assert losing_days[theirs.index].tolist() == theirs["losing_days"].tolist()
    for design in results.DESIGNS:
        both = days[days["design"] == design].merge(results.read("year"), on=["case", "date"])
        assert both["sellers_losing"].clip(upper=1).equals(both[f"{design}_poorer"])


def test_the_released_table_of_lies_keeps_its_large_plant():
    """A downloaded chapter asserts this ranking, which holds for the lies of foresight alone."""
    for _, sample in released.stored("lies").groupby("case"):
        assert released.mean_gains(sample)["large_offer"].idxmax() == "rounds"
