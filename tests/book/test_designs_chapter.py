"""The four designs, and the stored days on which they are compared."""

import numpy as np
import pandas as pd
import pytest

import flexlib
from flexbook.examples.markets import counterexample, seeded_market, two_dear_intervals
from flexbook.surveys import designs
from flexbook.surveys.designs import CAISO, DESIGNS, ONE_BUS, PAPER, STEP_CAP, TWO, settle_all
from flexbook.surveys.stored_results import read_results
from tools.designs import row


def test_bills_in_the_counterexample():
    settled = settle_all(counterexample(0.75))
    assert [settled[design].bills["load"] for design in DESIGNS] == pytest.approx([8, 5, 5, 6])
    assert [settled[design].losers for design in DESIGNS] == [1, 0, 0, 0]


def test_the_step_cap_takes_a_shift_that_constraints_9_forbid():
    settled = settle_all(two_dear_intervals())
    assert (settled[PAPER].saving, settled[STEP_CAP].saving) == pytest.approx((0, 1))


@pytest.mark.parametrize("seed", range(25))
def test_the_step_cap_saves_no_less_balances_and_hurts_nobody(seed):
    market = seeded_market(seed)
    settled = settle_all(market)
    assert settled[PAPER].saving - 1e-7 <= settled[STEP_CAP].saving <= settled[TWO].saving + 1e-7
    assert settled[STEP_CAP].losers == settled[TWO].losers == 0
    final, bills = designs.step_cap(flexlib.clear(market).baseline)
    assert bills.sum() == pytest.approx(final.bills.sum(), abs=1e-7)


def test_a_day_that_was_not_run_is_counted():
    rows = pd.DataFrame([designs.scores(counterexample(1)), {}]).assign(case="two days")
    assert designs.days_with_losers(rows).iloc[0].tolist() == [2, 1, 1, 0, 0, 0]


@pytest.mark.parametrize("case", [CAISO, ONE_BUS])
def test_a_sample_of_the_stored_days(case, request):
    if case == CAISO:
        request.getfixturevalue("measured_days")
    stored = read_results("designs").astype(object).fillna("").query("case == @case")
    assert len(stored) == 366
    for position in np.random.default_rng(0).choice(366, 3, replace=False):
        kept = stored.iloc[position].to_dict()
        fresh = row(case, kept.pop("date"))
        assert {name: fresh[name] for name in kept} == pytest.approx(kept, abs=0.011)
