"""A market that a chapter writes out is the one that flexbook hands to later chapters."""

import re

import numpy as np
import pytest

from flexbook.examples import counterexamples, grids
from tools.chapters import BOOK

ARRAYS = ("cost", "capacity", "quadratic", "baseline", "lower", "upper")


def defined(chapter, name):
    """What the chapter's visible cell that assigns ``name`` assigns to it."""
    cells = (BOOK / "beyond" / f"{chapter}.py").read_text("utf-8").split("\n# %%")
    cell = next(c for c in cells if c.startswith("\n") and re.search(rf"^{name}\b.* = ", c, re.M))
    names = {}
    exec("from flexlib import *\nfrom flexlib.extensions import *", names)
    names["compare"] = lambda *shown: None  # a chapter's own way to show its bids
    exec(cell, names)
    return names[name]


@pytest.mark.parametrize(
    ("chapter", "name", "example"),
    [
        ("2-honesty", "two_hours", counterexamples.baseline_counterexample),
        ("2-honesty", "three_hours", counterexamples.hiding_counterexample),
        ("3-ramping", "market", grids.ramp_counterexample),
        ("4-congestion", "market", grids.line_counterexample),
        ("5-rolling", "no_sun", counterexamples.forecast_counterexample),
    ],
)
def test_the_bids_agree(chapter, name, example):
    written, (imported, _) = defined(chapter, name), example()
    for key in ARRAYS:
        np.testing.assert_array_equal(getattr(written, key), getattr(imported, key))
