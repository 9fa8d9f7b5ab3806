"""A reader's own design, flexibility price and mistakes."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from designs.cases import GRID, MARKET

import flexlib
from flexlib import InputError, Load, Market
from flexlib.designs import Design, clear_each, paper, rounds
from flexlib.designs.names import NAMED
from flexlib.extensions import Grid, misreport_gains
from flexlib.figures import figure_of_designs
from flexlib.solving import one_bus
from flexlib.study import builtin_day, load_scenario, run_sweep


def tariff(operator):
    final = operator.dispatch()
    return operator.settle(final, bills=operator.baseline.bills - 10 * final.energy_shifted)


def two_settlement_again(operator):
    before, after = operator.baseline, operator.dispatch()
    fall = before.price - after.price
    bills = after.bills + before.bills_at(fall)
    return operator.settle(after, bills=bills, revenues=after.revenues + before.revenues_at(fall))


def test_a_plain_function_is_a_design():
    outcome = flexlib.clear(MARKET, design=tariff)
    assert (outcome.design, outcome.saving) == ("tariff", pytest.approx(120))
    assert outcome.loads["net_bill"].tolist() == pytest.approx([170, 400])
    # Generators are paid $20 for 4.5 MWh twice, and nothing in the solar hour.
    assert outcome.balance == pytest.approx(570 - 180)
    assert outcome.gains.to_dict() == pytest.approx(
        {"loads": 30, "generators": -300, "storage": 0, "operator": 390}
    )
    assert outcome.losers.to_numpy().tolist() == [["generators", "gas", pytest.approx(300)]]
    assert set(flexlib.verify(outcome)["verdict"]) == {"holds"}


@pytest.mark.parametrize("grid", [None, Grid(), GRID])
def test_a_reader_can_write_one_of_ours_with_public_names(grid):
    mine, ours = clear_each(MARKET, [two_settlement_again, "two-settlement"], grid=grid).values()
    for account in ("generators", "storage"):
        pd.testing.assert_frame_equal(getattr(mine, account), getattr(ours, account))
    pd.testing.assert_series_equal(mine.loads["net_bill"], ours.loads["net_bill"])
    pd.testing.assert_series_equal(mine.gains, ours.gains)


@pytest.mark.parametrize("grid", [None, GRID])
def test_every_design_gives_the_same_kind_of_outcome(grid):
    outcomes = clear_each(MARKET, grid=grid)
    assert len(outcomes) == len(NAMED) - (grid is GRID)
    for name, outcome in outcomes.items():
        assert (type(outcome), outcome.design) == (flexlib.Outcome, name)
        assert outcome.gains.sum() == pytest.approx(outcome.saving)
        assert outcome.saving > 0
        assert flexlib.clear(MARKET, design=name, grid=grid).saving == pytest.approx(outcome.saving)


def test_a_design_for_one_bus_says_so():
    with pytest.raises(InputError, match="'step-cap' runs on one bus only"):
        GRID.clear(MARKET, "step-cap")
    assert Grid().clear(MARKET, "step-cap").saving == pytest.approx(120)


def test_a_broken_promise_is_named_with_who_loses():
    def surcharge(operator):
        return operator.settle(operator.dispatch(), bills={"homes": 407, "fleet": 200})

    design = Design("surcharge", surcharge, ["No load loses", "Cost falls", "Budget balances"])
    table = flexlib.compare(MARKET, [design])
    assert table.at["surcharge", "broken_promises"] == "Budget balances; No load loses"
    assert table.at["surcharge", "loads_losing"] == 1
    assert "load 'homes' loses $7.00" in flexlib.clear(MARKET, design=design).notes[0]


def test_a_loss_of_a_few_cents_counts_on_a_large_market():
    car = Load("car", [0.005, 0.005])
    market = Market([flexlib.Generator("gas", 50, 5e4)], [Load("city", [4e4, 4e4]), car])

    def overcharge(operator):
        return operator.settle(operator.baseline, bills=operator.baseline.bills + [0, 0.02])

    outcome = flexlib.clear(market, design=Design("dearer", overcharge, ["No load loses"]))
    assert outcome.losers["name"].tolist() == ["car"]
    assert flexlib.verify(outcome).at["No load loses", "verdict"] == "FAILS"


def test_a_design_may_build_on_another():
    def capped_at_zero(operator):
        papers = operator.run("paper")
        return operator.settle(papers.interim, bills=papers.loads["net_bill"].clip(lower=0))

    def edited(operator):
        return replace(operator.run("standard"), bills=operator.baseline.bills)

    table = flexlib.compare(MARKET, [capped_at_zero, edited])
    assert table.at["capped_at_zero", "operator_balance"] == pytest.approx(220)
    assert table["broken_promises"].tolist() == ["", ""]


def test_designs_share_their_dispatches(monkeypatch):
    solved, solve = [], one_bus.solve
    monkeypatch.setattr(one_bus, "solve", lambda *given: solved.append(1) or solve(*given))
    designs = ["paper", "standard", "two-settlement", tariff, rounds(2), rounds(4)]
    flexlib.compare(MARKET, designs)
    assert len(solved) == 3 + 3  # the baseline, (9) and (1); and a quarter, half and three quarters


def test_the_table_has_each_designs_measures():
    table = flexlib.compare(MARKET, {"l1": paper("l1"), "mine": tariff, "usual": "standard"})
    assert table.loc["mine"].tolist() == pytest.approx([120, 1, 30, -300, 0, 390, 390, 0, 1, ""])
    assert table["loads_gain"].tolist() == pytest.approx([420, 30, 420])
    labels = [label.get_text() for label in figure_of_designs(table).axes[0].get_yticklabels()]
    assert labels == ["l1", "mine", "usual"]


def test_no_share_is_kept_where_nothing_is_on_offer():
    table = flexlib.compare(Market(MARKET.generators, [Load("homes", [4, 4, 4])]))
    assert table["share_kept"].isna().all()
    assert not table.drop(columns="share_kept").any(axis=None)
    assert figure_of_designs(table).axes


@pytest.mark.parametrize("design", NAMED)
def test_an_outcome_on_one_bus_can_be_stored(design):
    outcome = flexlib.clear(MARKET, design=design)
    again = pickle.loads(pickle.dumps(outcome))
    pd.testing.assert_frame_equal(flexlib.verify(again), flexlib.verify(outcome))


def with_demand(operator, **columns):
    final = operator.dispatch()
    return replace(final, demand=final.demand.assign(**columns))


@pytest.mark.parametrize("grid", [None, GRID])
def test_a_design_that_changes_what_it_is_handed_harms_no_other(grid):
    def meddling(operator):
        for dispatch in (operator.baseline, operator.run("paper").interim):
            dispatch.price.iloc[:] = 99
        final = operator.dispatch()
        final.price.iloc[:] = 7
        return operator.settle(final)

    table = flexlib.compare(MARKET, ["standard", meddling, "paper"], grid=grid)
    alone = flexlib.compare(MARKET, ["standard", "paper"], grid=grid)
    pd.testing.assert_frame_equal(table.drop("meddling"), alone)
    assert table.at["meddling", "broken_promises"] == "WRONG RESULT: Prices"


def test_a_demand_that_cannot_be_served_is_laid_at_the_designs_door():
    def noon(operator):
        return operator.settle(operator.serve([[1, 4], [4, 4], [1, 4]]))

    with pytest.raises(InputError, match=r"design 'noon': .* given to serve\(\).* 'cap'"):
        flexlib.clear(MARKET, design=noon, constraints=lambda p, d: {"cap": d[1, 0] <= 3})


MISTAKES = {
    "must have the labels 'fleet', 'homes', not 'flet'": lambda o: o.settle(
        o.baseline, bills={"flet": 1}
    ),
    "a number for each of 2 parties, not one": lambda o: o.settle(o.baseline, bills=100),
    "must return operator.settle": lambda o: o.dispatch(),
    r"bills must have the shape \(2,\), not \(3,\)": lambda o: o.settle(
        o.baseline, bills=[1, 2, 3]
    ),
    "bills must be finite, not nan for load 'homes'": lambda o: o.settle(
        o.baseline, bills=[1, np.nan]
    ),
    "bills must have every label, but lack 'homes'": lambda o: o.settle(
        o.baseline, bills={"fleet": 1}
    ),
    "bills must be numbers, not a str": lambda o: o.settle(o.baseline, bills="low"),
    "revenues must be finite, not inf for generator 'gas'": lambda o: o.settle(
        o.baseline, revenues=[0, np.inf, 0]
    ),
    "settles what operator.dispatch": lambda o: o.settle(o.baseline.demand),
    "of other bids": lambda o: o.settle(
        flexlib.dispatch(Market(MARKET.generators, [Load("x", 1)]))
    ),
    r"demand \(6 MW\) is above the upper bound for load 'fleet' in interval 1": lambda o: o.serve(
        [[0.5, 4], [6, 4], [0.5, 4]]
    ),
    "must keep each load's energy, but differs by 1 MWh for load 'fleet'": lambda o: o.serve(
        [[2, 4], [3, 4], [2, 4]]
    ),
    "demand must have the shape": lambda o: o.serve(o.market.baseline.T),
    "below the lower bound for load 'fleet' in interval 0": lambda o: o.settle(
        with_demand(o, fleet=[0, 5, 1])
    ),
    "breaks the limit 'balance' by": lambda o: o.settle(with_demand(o, fleet=[2, 2, 2])),
    "the dispatch's price must be finite": lambda o: o.settle(
        replace(o.baseline, price=o.baseline.price * np.nan)
    ),
    "lower .* must be at most the baseline for load 'fleet'": lambda o: o.dispatch(lower=3),
    "ceiling .* must be at least the baseline's total": lambda o: o.dispatch(ceiling=[9, 5, 9]),
}


@pytest.mark.parametrize("grid", [None, GRID])
@pytest.mark.parametrize("message", MISTAKES)
def test_a_faulty_design_is_told_its_fault(message, grid):
    with pytest.raises(InputError, match=message):
        flexlib.clear(MARKET, design=MISTAKES[message], grid=grid)


def test_a_dispatch_that_ignores_the_grid_or_a_constraint_is_refused():
    def unlimited(operator):
        return operator.settle(flexlib.dispatch(operator.market))

    with pytest.raises(InputError, match="not made on this market's grid"):
        flexlib.clear(MARKET, design=unlimited, grid=GRID)
    with pytest.raises(InputError, match="breaks constraint 'noon' by 2 MW"):
        flexlib.clear(MARKET, design=unlimited, constraints=lambda p, d: {"noon": d[1, 0] <= 3})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: flexlib.clear(MARKET, design="vcg"), "design must be one of paper, standard"),
        (lambda: flexlib.clear(MARKET, "rounds"), r"write design=\.\.\."),
        (lambda: flexlib.clear(MARKET, tariff), r"asks for 'dispatch'.* write design=\.\.\."),
        (lambda: flexlib.clear(MARKET, "l1", design=tariff), "belong to 'paper', not to 'tariff'"),
        (lambda: flexlib.clear(MARKET, grid={"gas": 1}), "grid must be a Grid, not a dict"),
        (lambda: flexlib.compare(MARKET, []), "at least one design"),
        (lambda: flexlib.compare(MARKET, ["paper", paper("l1")]), "two designs are named 'paper'"),
        (lambda: Design("mine", tariff, ["Fair"]), "'Fair' is not one of"),
        (lambda: Design(tariff, "mine"), "needs a name first"),
        (lambda: rounds(0), "whole number from 1"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("grid", [None, GRID])
def test_a_price_may_be_a_function_of_the_shifts(grid):
    def two_norm(shifts):
        return shifts.surplus * shifts.shifted / (shifts.shifted @ shifts.shifted)

    mine, ours = (flexlib.clear(MARKET, price, grid=grid) for price in (two_norm, "l2"))
    assert ours.surplus != 0
    assert np.allclose(mine.flexibility_price, ours.flexibility_price)
    assert flexlib.verify(mine).at["Accounts", "verdict"] == "holds"


@pytest.mark.parametrize("kappa", [[-1, 4, -1], pd.Series([-1, -1, 4], [2, 0, 1])])
def test_a_price_may_be_an_array_and_a_note_says_what_it_pays(kappa):
    outcome = flexlib.clear(MARKET, kappa)
    assert outcome.flexibility_price.tolist() == [-1, 4, -1]
    assert outcome.notes == ("This flexibility price pays 15 of 270 dollars.",)
    assert outcome.balance == pytest.approx(255)
    assert outcome.gains.sum() == pytest.approx(outcome.saving)


@pytest.mark.parametrize(
    ("price", "message"),
    [
        ([1, 2], r"flexibility_price must have the shape \(3,\), not \(2,\)"),
        ([1, np.nan, 2], "must be finite, not nan in interval 1"),
        (lambda shifts: shifts.shifted[:2], r"returns.* must have the shape \(3,\), not \(2,\)"),
        (lambda shifts: shifts.shifted * np.nan, "must be finite, not nan in interval 0"),
        (lambda shifts: shifts.surplus and None, "must be numbers, not None"),
    ],
)
def test_a_faulty_price_is_told_its_fault(price, message):
    with pytest.raises(InputError, match=message):
        flexlib.clear(MARKET, price)


@pytest.mark.parametrize("grid", [None, GRID])
def test_false_bids_are_tried_under_any_design(grid):
    half = Load("fleet", [2, 2, 2], lower=1.25, upper=3.5)
    seen = Market(MARKET.generators, [half, MARKET.loads[1]])
    for design in ("mechanism", "paper", "standard", "rounds", tariff):
        bills = [
            flexlib.clear(bids, design=design, grid=grid).loads.at["fleet", "net_bill"]
            for bids in (MARKET, seen)
        ]
        found = misreport_gains(MARKET, {"half": half}, design, grid=grid).loc["half"]
        assert found[["honest_bill", "bill"]].tolist() == pytest.approx(bills)


def test_a_sweep_does_not_resume_under_a_design_that_may_have_been_edited(tmp_path):
    with pytest.raises(InputError, match="resume needs a named design"):
        run_sweep(builtin_day(), load_scenario(), design=tariff, resume=tmp_path / "kept")


def test_a_namesake_does_not_pass_for_a_named_design():
    def paper(operator):
        return operator.settle(operator.dispatch())

    market = flexlib.Market([flexlib.Generator("gas", [1, 2], 9)], [flexlib.Load("a", 2, 1, 3)])
    assert list(flexlib.compare(market, ["paper", paper]).index) == ["paper", "paper (own)"]
    assert flexlib.clear(market, design=Design("rounds", paper)).design == "rounds (own)"
    assert flexlib.clear(market, "l1").design == "paper"


def test_compare_says_when_it_leaves_a_design_out():
    market = flexlib.Market([flexlib.Generator("gas", [1, 2], 9)], [flexlib.Load("a", 2, 1, 3)])
    with pytest.warns(UserWarning, match="step-cap runs on one bus only") as caught:
        table = flexlib.compare(market, grid=flexlib.extensions.Grid(ramps={"gas": 5}))
    assert (len(table), caught[0].filename) == (5, __file__)
