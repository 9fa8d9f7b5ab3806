"""The ledger's verdicts follow their tests, and its stored tally follows the chapter."""

import re
from collections import Counter
from dataclasses import replace

import nbformat
import pytest

from flexbook import ledger
from flexbook.ledger import entries
from flexbook.ledger.entries import BUILT_IN, DIFFERS, HOLDS, SLIP, Entry
from tools.chapters import BOOK

ENTRY = Entry("§1", "a claim", "a.ipynb", {}, "")


@pytest.mark.parametrize(
    ("as_written", "as_meant", "verdict"),
    [(True, True, HOLDS), (False, True, SLIP), (False, False, DIFFERS)],
)
def test_the_verdict_is_the_first_whose_test_is_passed(as_written, as_meant, verdict):
    assert replace(ENTRY, tests={HOLDS: as_written, SLIP: as_meant}).verdict == verdict


def test_what_is_true_by_construction_is_not_counted_unless_it_fails():
    counts = entries.count({"§1": [replace(ENTRY, tests={BUILT_IN: true}) for true in (1, 1, 0)]})
    assert {verdict: count for verdict, count in counts.items() if count} == {DIFFERS: 1}


def test_the_stored_tally_is_that_of_the_chapters_entries():
    cells = nbformat.read(BOOK / "ledger.ipynb", as_version=4).cells
    outputs = (output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
    shown = "\n".join(output.get("text/markdown", "") for output in outputs)
    found = Counter(re.findall(r'^\| \[.*<span class="verdict \w+">(.+?)</span>', shown, re.M))
    assert found.pop(BUILT_IN)
    assert Counter(ledger.tally()) == found, "run: python -m flexbook.ledger"


def test_each_verdict_has_a_style():
    sheet = (BOOK / "_static" / "book.css").read_text("utf-8")
    assert set(re.findall(r"\.verdict\.(\w+)", sheet)) == {c for c, _ in entries.VERDICTS.values()}
