"""flexlib treats its own designs as it treats a reader's, and keeps all of them apart."""

import pickle
import runpy
import shutil
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from designs.cases import GRID, MARKET

import flexlib
from flexlib import InputError
from flexlib.checks import RESULT
from flexlib.designs import Operator, clear_each
from flexlib.designs.catalogue import DESIGNS
from flexlib.designs.names import NAMED
from flexlib.designs.verification import failures

FILES = {
    "paper": "papers_mechanism",
    "standard": "standard",
    "two-settlement": "two_settlement",
    "step-cap": "step_cap",
    "one-price": "one_price",
    "rounds": "in_rounds",
}


def test_each_named_design_has_a_title():
    assert list(DESIGNS) == list(NAMED) == list(FILES)


@pytest.mark.parametrize(
    ("name", "grid"),
    [(name, grid) for name in FILES for grid in (None, GRID) if DESIGNS[name].on_grids or not grid],
)
def test_a_copy_outside_the_package_is_verified_as_the_original_is(name, grid, tmp_path):
    source = import_module(f"flexlib.designs.{FILES[name]}").__file__
    copy = runpy.run_path(shutil.copy(source, tmp_path / "mine.py"))["DESIGN"]
    ours, theirs = (flexlib.clear(MARKET, design=design, grid=grid) for design in (name, copy))

    pd.testing.assert_frame_equal(flexlib.verify(theirs), flexlib.verify(ours))
    pd.testing.assert_frame_equal(theirs.loads, ours.loads)
    assert theirs.notes == ours.notes
    overstated = replace(theirs, surplus=theirs.surplus + 1)
    assert failures(flexlib.verify(overstated), RESULT) == ["Accounts"]


def test_a_fault_in_one_of_ours_is_refused_as_a_readers_is(monkeypatch):
    monkeypatch.setattr(
        "flexlib.designs.step_cap.within_steps",
        lambda operator: replace(operator.baseline, demand=operator.dispatch().demand),
    )
    with pytest.raises(InputError, match="design 'step-cap': .* breaks the limit 'balance'"):
        flexlib.clear(MARKET, design="step-cap")


def backwards(table):
    return table.iloc[::-1] if table.ndim == 1 else table.iloc[::-1, ::-1]


def with_tables_backwards(value):
    """A dispatch or an outcome in which every table has its labels in the opposite order."""
    tables = {field.name: getattr(value, field.name) for field in fields(value)}
    is_a_table = {name: isinstance(one, pd.Series | pd.DataFrame) for name, one in tables.items()}
    return replace(value, **{name: backwards(tables[name]) for name in tables if is_a_table[name]})


@pytest.mark.parametrize("grid", [None, GRID])
@pytest.mark.parametrize("name", ["paper", "standard", "two-settlement", "rounds"])
def test_an_outcomes_tables_are_read_by_their_labels(name, grid):
    def reordered(operator):
        outcome = with_tables_backwards(operator.run(name))
        return replace(outcome, interim=with_tables_backwards(outcome.interim))

    ours, theirs = clear_each(MARKET, [name, reordered], grid=grid).values()
    for account in ("loads", "generators", "storage", "demand"):
        pd.testing.assert_frame_equal(getattr(theirs, account), getattr(ours, account))
    assert not failures(flexlib.verify(theirs), RESULT)


@pytest.mark.parametrize("grid", [None, GRID])
def test_a_dispatchs_tables_are_read_by_their_labels(grid):
    def reordered(operator):
        return operator.settle(with_tables_backwards(operator.dispatch()))

    ours, theirs = clear_each(MARKET, ["standard", reordered], grid=grid).values()
    pd.testing.assert_series_equal(theirs.gains, ours.gains)


def test_sorted_bills_stay_with_their_loads():
    market = flexlib.Market(MARKET.generators, MARKET.loads[::-1])

    def sorted_bills(operator):
        outcome = operator.run("rounds")
        return replace(outcome, bills=outcome.bills.sort_index())

    bills = [
        flexlib.clear(market, design=one).loads["net_bill"] for one in ("rounds", sorted_bills)
    ]
    assert bills[0].index.tolist() == ["homes", "fleet"]
    assert bills[0].nunique() == 2
    pd.testing.assert_series_equal(*bills)


@pytest.mark.parametrize("labels", [None, ["dawn", "noon", "dusk"]])
def test_a_price_that_a_function_returns_is_read_by_its_labels(labels):
    market = flexlib.Market(MARKET.generators, MARKET.loads, index=labels)
    kappa = pd.Series([-1.0, 4.0, -2.0], market.index)
    outcome = flexlib.clear(market, lambda shifts: kappa.sort_values())
    assert outcome.flexibility_price.tolist() == [-1, 4, -2]


def scribble_on(value, seen):
    """Overwrite every array and table that can be reached from ``value`` by a public name."""
    if id(value) in seen:
        return
    seen[id(value)] = value
    with suppress(ValueError):  # it is read-only
        if isinstance(value, np.ndarray):
            value[...] = np.zeros_like(value)
        elif isinstance(value, pd.Series | pd.DataFrame):
            value.iloc[:] = np.zeros_like(value.to_numpy())
    if isinstance(value, dict):
        for entry in value.values():
            scribble_on(entry, seen)
    elif is_dataclass(value):
        public = {*dir(value), *(field.name for field in fields(value))}
        for name in sorted(name for name in public if not name.startswith("_")):
            scribble_on(getattr(value, name), seen)


@pytest.mark.parametrize("grid", [None, GRID])
def test_nothing_that_a_design_is_handed_reaches_another(grid):
    others = [name for name, design in DESIGNS.items() if design.on_grids or not grid]

    def vandal(operator):
        handed = [operator.market, operator.grid, operator.baseline, operator.dispatch()]
        for value in [*handed, *map(operator.run, others)]:
            scribble_on(value, {})
        return operator.settle(operator.baseline)

    expected = flexlib.compare(MARKET, others, grid=grid)
    found = flexlib.compare(MARKET, [vandal, *others], grid=grid).drop("vandal")
    pd.testing.assert_frame_equal(found, expected)


def test_a_design_that_raises_a_price_in_place_changes_no_other_row():
    def surcharge(operator):
        price = operator.run("standard").energy_price
        price += 5
        final = operator.dispatch()
        return operator.settle(final, bills=final.bills_at(price))

    gains = flexlib.compare(MARKET, [surcharge, "standard"])["loads_gain"]
    assert gains.tolist() == pytest.approx([420 - 5 * 18, 420])


@pytest.mark.parametrize("name", ["market", "grid", "baseline", "has_limits"])
def test_the_operator_cannot_be_pointed_elsewhere(name):
    with pytest.raises(AttributeError):
        setattr(Operator(MARKET), name, None)


def test_solve_takes_only_a_problem_of_the_operators_market():
    operator, twin = Operator(MARKET), pickle.loads(pickle.dumps(MARKET))
    assert operator.solve(operator.dispatch().problem).cost == operator.dispatch().cost
    with pytest.raises(InputError, match="of other bids"):
        operator.solve(flexlib.dispatch(twin).problem)
    with pytest.raises(InputError, match="takes a problem.* not a Market"):
        operator.solve(MARKET)
