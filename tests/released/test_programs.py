"""A reader's own designs give what they gave, and outcomes that a program stored still open."""

import json
from pathlib import Path

import pytest

PROGRAM = Path(__file__).with_name("own_designs.py")


def test_a_readers_designs_keep_their_bills_verdicts_and_notes(release, today, tmp_path):
    release.skip_if_before("e9c96c4")
    old, new = (json.loads(v.python(PROGRAM, folder=tmp_path)) for v in (release, today))
    assert len(old) == 27
    for case, before in old.items():
        assert new[case]["dollars"] == pytest.approx(before["dollars"], abs=1e-6), case
        assert new[case]["verdicts"].items() >= before["verdicts"].items(), case
        assert new[case]["notes"] == before["notes"], case


STORE = """
import pickle, flexlib, pandas as pd
hours = pd.date_range("2020-07-02", periods=3, freq="h")
units = [flexlib.Generator("sun", 0, pd.Series([0, 9, 0], hours)), flexlib.Generator("gas", 20, 1)]
units.append(flexlib.Generator("peak", 50, 9))
market = flexlib.Market(units, [flexlib.Load("fleet", 2, 1, 4)])
outcomes = [*flexlib.designs.clear_each(market).values(), flexlib.clear(market, [-1, 4, -1])]
with open("outcomes.pickle", "wb") as file:
    pickle.dump(outcomes, file)
"""
SHOW = """
import pickle, flexlib
with open("outcomes.pickle", "rb") as file:
    for outcome in pickle.load(file):
        print(outcome.design, outcome.notes, outcome.loads.round(9), outcome.gains.round(9))
        print(flexlib.verify(outcome)["verdict"], outcome.interim.price_range())
        print(flexlib.Market(outcome.market.generators, outcome.market.loads).index[0])
"""


def test_a_pickled_outcome_opens_and_can_be_verified(release, today, tmp_path):
    release.skip_if_before("e9c96c4")
    release.python("-c", STORE, folder=tmp_path)
    old, new = (version.python("-c", SHOW, folder=tmp_path) for version in (release, today))
    assert old.count("Accounts") == 7
    assert new == old
