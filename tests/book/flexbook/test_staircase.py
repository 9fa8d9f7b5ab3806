"""The areas on the staircase are the amounts that they stand for."""

from collections import Counter

import numpy as np
import pytest

import flexlib
from flexbook.examples.markets import seeded_market
from flexbook.plots.staircase import staircases


def areas(figure):
    found = Counter()
    for axes in figure.axes:
        for patch in axes.patches:
            heights, edges, _ = patch.get_data()
            found[patch.get_label()] += heights @ np.diff(edges)
        for rectangle in axes.collections:
            box = rectangle.get_paths()[0].get_extents()
            found[rectangle.get_label()] += box.width * box.height
    return found


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("design", ["paper", "standard"])
def test_the_areas_are_the_saving_and_the_worth_of_the_change_in_price(seed, design):
    outcome = flexlib.clear(seeded_market(seed), design=design)
    before, after = outcome.baseline, outcome.interim
    found = areas(staircases(before, after, prices=True))
    assert found["cost saved"] - found["cost added"] == pytest.approx(outcome.saving)
    fall = (before.price - after.price) @ after.demand.sum(axis=1)
    assert found["surplus"] - found["rise in price"] == pytest.approx(fall)
