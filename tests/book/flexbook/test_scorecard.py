"""The scorecard of the designs, and the stored days behind it."""

import numpy as np
import pandas as pd
import pytest

from flexbook.display.scorecard import card
from flexbook.examples.markets import counterexample, three_hours
from flexbook.rts import results
from flexbook.surveys.lies import lies, withdrawals
from flexbook.surveys.scorecard import CASES, over_days, scores, stored, totals
from flexlib import Generator, Load, Market
from tools.designs import PARTS


def test_the_lies_of_the_counterexamples_load():
    found = lies(counterexample(1), ["paper", "standard", "two-settlement"])
    assert found["reward"].tolist() == pytest.approx([1, -2, 0], abs=1e-8)
    assert found["hiding"].tolist() == pytest.approx([0, 3, 1], abs=1e-8)


def test_a_small_plant_gains_by_a_false_offer_only_where_it_is_paid_by_rounds():
    units = [Generator("sun", 0, [0, 5]), Generator("gas", 20, 9)]
    market = Market(units, [Load("fleet", baseline=4, lower=0, upper=8)])
    gains = lies(market, ["paper", "standard", "rounds"])["small_offer"]
    assert gains.tolist()[:2] == pytest.approx([0, 0])
    assert gains["rounds"] > 0.1


def test_withdrawing_is_told_from_nobody_offering():
    assert withdrawals(counterexample(1)) == {"loads": 1, "nobody": 1, "alone": 1}
    tenths = [Load(f"load {j}", 0.2, lower=0, upper=0.4) for j in range(10)]
    many = Market(counterexample(1).generators, tenths)
    assert withdrawals(many) == {"loads": 10, "nobody": 10, "alone": 0}


def test_every_design_takes_the_same_tests():
    def unchanged_bills(operator):
        return operator.settle(operator.dispatch(), bills=operator.baseline.bills)

    failed = scores(three_hours(), ["standard", "two-settlement", unchanged_bills])["failed"]
    assert failed.tolist() == [
        "No generator loses; No free ride",
        "One price",
        "No generator loses; Budget balances",
    ]


def test_a_failure_looks_different_from_a_pass():
    market, designs = counterexample(1), ["paper", "standard"]
    table = card(scores(market, designs).reset_index(), lies(market, designs).reset_index())
    assert table.loc["no load loses"].tolist() == ["✓", "✗"]
    assert table.loc["it gains by withdrawing"].tolist() == ["$0", "$2"]


def test_a_day_of_the_year_takes_a_readers_design():
    def half(operator):
        shift = operator.dispatch().demand - operator.baseline.demand
        return operator.settle(operator.serve(operator.baseline.demand + shift / 2))

    kept = totals(over_days("one bus", ["2020-04-15"], [half]))["kept"]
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


def test_one_price_keeps_85_percent_of_the_year_on_one_bus():
    kept = totals(stored("year")).xs("one-price", level="design")["kept"]
    assert min(kept["one bus"], kept["caiso"]) >= 0.85


def test_the_designs_keep_their_promises_on_every_day():
    failed = totals(stored("year")).groupby("design").sum()
    assert not failed["Budget balances"].any()
    assert not failed.loc[["step-cap", "one-price"], ["One price", "No load loses"]].any(axis=None)
    no_loss = ["No load loses", "No generator loses"]
    assert not failed.loc[["two-settlement", "rounds"], no_loss].any(axis=None)


def test_the_year_agrees_with_that_of_the_chapter_on_rts_gmlc():
    days = stored("year").query("case != 'caiso'")
    theirs = results.headline(results.read("year").merge(days[["case", "date"]].drop_duplicates()))
    ours = totals(days).loc[theirs.index]
    assert np.allclose(ours[["saving", "loads"]], theirs[["saving", "loads"]], rtol=1e-4)
    assert ours["No load loses"].tolist() == theirs["losing_days"].tolist()
    for design in results.DESIGNS:
        both = days[days["design"] == design].merge(results.read("year"), on=["case", "date"])
        assert both["sellers_losing"].clip(upper=1).equals(both[f"{design}_poorer"])
