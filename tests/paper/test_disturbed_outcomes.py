"""``verify`` finds a wrong result, wherever in an outcome the fault is."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import flexlib
from flexbook.examples.grids import tight_grid
from flexlib import Generator, Load, Market
from flexlib.checks import RESULT
from flexlib.designs import clear_each
from flexlib.designs.verification import failures
from flexlib.extensions import Grid, Line, Network

OF_A_DISPATCH = ("generation", "demand", "price", "flow", "charge", "discharge", "level")
OF_THE_OUTCOME = ("demand", "flexibility_price", "surplus", "cheap")
OF_SOME_DESIGNS = ("energy_price", "bills", "revenues")


def is_wrong(outcome):
    return bool(failures(flexlib.verify(outcome), RESULT))


def disturbed(value, draw):
    """With one entry changed: up or down by a hundredth to ten, made NaN, or turned over."""
    change = draw.choice([-1, 1, -1, 1, np.nan]) * 10 ** draw.uniform(-2, 1)
    if not isinstance(value, pd.Series | pd.DataFrame):
        return value + change
    value, at = value.copy(), tuple(draw.integers(value.shape))
    at = at if value.ndim == 2 else at[0]
    is_a_mark = value.to_numpy().dtype == bool
    value.iloc[at] = not value.iloc[at] if is_a_mark else value.iloc[at] + change
    return value


def disturbances(outcome, draw):
    """The outcome with each of its fields disturbed in turn."""
    for name in (*OF_THE_OUTCOME, *OF_SOME_DESIGNS):
        if (value := getattr(outcome, name)) is not None:
            yield name, replace(outcome, **{name: disturbed(value, draw)})
    for stage in ("baseline", "interim"):
        dispatch = getattr(outcome, stage)
        for name in OF_A_DISPATCH:
            if (value := getattr(dispatch, name, None)) is not None:
                changed = replace(dispatch, **{name: disturbed(value, draw)})
                yield f"{stage}.{name}", replace(outcome, **{stage: changed})


def missed(outcome, seed):
    assert not is_wrong(outcome)
    tried = dict(disturbances(outcome, np.random.default_rng(seed)))
    assert len(tried) >= 10
    return [name for name, changed in tried.items() if not is_wrong(changed)]


@pytest.mark.parametrize("seed", range(6))
def test_any_one_field_on_one_bus(seed):
    for name, outcome in clear_each(tight_grid(seed)[0]).items():
        assert missed(outcome, seed) == [], name


@pytest.mark.parametrize("design", ["paper", "standard", "two-settlement", "one-price", "rounds"])
def test_any_one_field_on_a_grid(design):
    seed = len(design)
    market, grid = tight_grid(seed, lines=True, ramps=True, storage=True)
    assert missed(flexlib.clear(market, design=design, grid=grid), seed) == []


UNITS = [Generator("sun", 0, [20, 0]), Generator("gas", 20, 30)]
MARKET = Market(UNITS, [Load("town", [5, 8], 2, 9)])
LINE = Grid(Network([Line("A", "B", 50)], {"sun": "A", "gas": "A", "town": "B"}))


@pytest.mark.parametrize("grid", [None, LINE])
def test_tripled_baseline_prices_even_if_the_accounts_follow_them(grid):
    right = flexlib.clear(MARKET, design="two-settlement", grid=grid)
    dearer = replace(right, baseline=replace(right.baseline, price=3 * right.baseline.price))
    wrong = replace(right.formula(dearer), promises=right.promises)
    assert failures(flexlib.verify(wrong), RESULT) == ["Prices", "Accounts"]


@pytest.mark.parametrize("grid", [None, LINE])
@pytest.mark.parametrize("design", ["paper", "two-settlement"])
def test_a_flexibility_price_raised_by_five_changes_no_bill_and_is_caught(design, grid):
    right = flexlib.clear(MARKET, design=design, grid=grid)
    wrong = replace(right, flexibility_price=right.flexibility_price + 5)
    assert np.allclose(wrong.loads, right.loads)
    assert failures(flexlib.verify(wrong), RESULT) == ["Accounts"]


@pytest.mark.parametrize("grid", [None, Grid(ramps={"coal": 1e4})])
@pytest.mark.parametrize("design", ["paper", "two-settlement"])
@pytest.mark.parametrize("shedding", [1e7, 1e9])
def test_an_hour_of_shed_load_hides_no_fault_in_another(shedding, design, grid):
    units = [Generator("coal", 10, 20), Generator("gas", 30, 20), Generator("shed", shedding, 100)]
    market = Market(units, [Load("town", [10, 50], [9, 45], [11, 55])])
    right = flexlib.clear(market, design=design, grid=grid)
    interim = right.interim
    assert interim.price.tolist() == pytest.approx([10, shedding])
    assert not is_wrong(right)

    out_of_merit = interim.generation + np.array([[-3, 3, 0], [0, 0, 0]])
    assert is_wrong(replace(right, interim=replace(interim, generation=out_of_merit)))
    assert is_wrong(replace(right, interim=replace(interim, price=interim.price * [3, 1])))
    assert is_wrong(replace(right, flexibility_price=right.flexibility_price + np.array([5, 0])))


@pytest.mark.parametrize("grid", [None, Grid(ramps={"coal": 1e4})])
@pytest.mark.parametrize("design", ["paper", "standard"])
def test_three_megawatts_out_of_merit_beside_an_hour_at_ten_thousand(design, grid):
    units = [Generator("coal", 20, 2000), Generator("gas", 21, 500), Generator("shed", 1e4, 900)]
    market = Market(units, [Load("city", [1000] * 23 + [3000])])
    right = flexlib.clear(market, design=design, grid=grid)
    generation = right.interim.generation.copy()
    generation.loc[0] += [-3, 3, 0]
    wrong = replace(right, interim=replace(right.interim, generation=generation))
    assert not is_wrong(right)
    assert "Prices" in failures(flexlib.verify(wrong), RESULT)
