"""A note is a string with a kind, and only the kind steers anything."""

import json
import pickle
from dataclasses import replace

import pytest
from designs.cases import MARKET

import flexlib
from flexlib import Generator, Load, Market
from flexlib.designs import Design
from flexlib.extensions import Grid

FIXED = Market(MARKET.generators, [Load("homes", 4)])
# The cheapest hour is full, and the load could still move from the dearest to the middle one.
FULL = Market([Generator("gas", [1, 2, 3], [2, 9, 9])], [Load("fleet", 2, lower=1, upper=3)])


def kinds(outcome):
    return [note.kind for note in outcome.notes]


def test_the_mechanisms_notes_have_their_kinds():
    assert kinds(flexlib.clear(FIXED)) == ["no shift"]
    assert kinds(flexlib.clear(FULL)) == ["no shift", "forgone saving"]
    assert kinds(flexlib.clear(FULL, grid=Grid(ramps={"gas": 9}))) == ["no shift", "forgone saving"]
    assert kinds(flexlib.clear(MARKET, [-1, 4, -1])) == ["flawed price"]


def test_a_note_is_still_a_string():
    (note,) = flexlib.clear(FIXED).notes
    text = (
        "Nothing shifts, so the outcome is the baseline: no load offers to move both down and up."
    )
    assert (note, repr(note), json.loads(json.dumps(note))) == (text, repr(text), text)
    again = pickle.loads(pickle.dumps(note))
    assert (again, again.kind) == (text, "no shift")


@pytest.mark.parametrize("text", ["Theorem 4.3 does not apply.", "This flexibility price is mine."])
def test_a_designs_own_words_silence_no_broken_promise(text):
    def free_power(operator):
        return operator.settle(operator.dispatch(), bills=[0, 0], notes=[text])

    outcome = flexlib.clear(MARKET, design=Design("free", free_power, ["Budget balances"]))
    assert kinds(outcome) == ["other", "broken promise"]


def test_text_that_is_put_into_an_outcome_becomes_a_note():
    outcome = flexlib.clear(MARKET)
    assert kinds(replace(outcome, notes=("One.", "Two."))) == ["other", "other"]
    assert replace(outcome, notes="One.").notes == ("One.",)
