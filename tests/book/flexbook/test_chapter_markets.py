"""A market that one chapter writes out is the one that the others import."""

import ast

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import flexlib
from flexbook.examples import markets
from tools.chapters import BOOK


def written(chapter, *names):
    """Run the chapter's first definition of each name, and return the last one's value."""
    scope = {"np": np, **{name: getattr(flexlib, name) for name in ("Generator", "Load", "Market")}}
    body = ast.parse((BOOK / f"{chapter}.py").read_text("utf-8")).body
    for name in names:
        starts = (f"{name} = ", f"def {name}(")
        exec(next(code for code in map(ast.unparse, body) if code.startswith(starts)), scope)
    return scope[names[-1]]


@pytest.mark.parametrize(
    ("chapter", "names", "imported", "arguments"),
    [
        ("02-market", "sun gas_cost generators loads market", "three_hours", ()),
        ("03-counterexample", "counterexample", "counterexample", (0.3,)),
        ("03-counterexample", "several_generators", "several_generators", (0.3,)),
        ("04-mechanism", "two_dear_intervals", "two_dear_intervals", ()),
        ("05-flexibility-price", "four_hours", "four_hours", (0.5,)),
        ("clarifications", "stepped_supply", "stepped_supply", (1, 2)),
        ("clarifications", "unit strictly_convex", "strictly_convex", ()),
    ],
)
def test_the_chapter_has_flexbooks_market(chapter, names, imported, arguments):
    found, expected = written(chapter, *names.split()), getattr(markets, imported)(*arguments)
    found = found(*arguments) if arguments else found
    for field in ("cost", "quadratic", "capacity", "baseline", "lower", "upper"):
        assert_array_equal(getattr(found, field), getattr(expected, field))
