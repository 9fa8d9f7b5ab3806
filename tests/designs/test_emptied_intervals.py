"""Every design says so where the price of an emptied interval moves money, and only there."""

import pytest

import flexlib
from flexlib import Generator, Load, Market
from flexlib.extensions import Grid, Line, Network

GRID = Generator("grid", [50, 10], 100)
ALONE = Market([GRID], [Load("ev", [1, 0], 0, 1)])


def note(market=ALONE, *arguments, **options):
    notes = flexlib.clear(market, *arguments, **options).notes
    return " ".join(each for each in notes if "empties" in each)


def test_the_price_rule_stays_and_the_note_says_what_it_does():
    outcome = flexlib.clear(ALONE, design="two-settlement")
    assert outcome.interim.price.tolist() == [10, 10]
    assert outcome.gains[["loads", "generators"]].tolist() == pytest.approx([0, 40])
    assert outcome.notes == (
        "The shift empties interval 0, so no offer sets the price. The rule gives 10 $/MWh, where "
        "the cheapest offer is 50 $/MWh. At the cheapest offer, the loads would pay $40.00 less.",
    )


def test_in_rounds_only_the_last_is_at_stake():
    assert "$2.50 less" in note(design="rounds")


@pytest.mark.parametrize("design", ["paper", "standard", "step-cap", "one-price"])
def test_no_note_where_nothing_is_settled_at_that_price(design):
    assert flexlib.clear(ALONE, design=design).gains["loads"] == pytest.approx(40)
    assert not note(design=design)


def test_no_note_where_some_demand_stays_or_none_was_there():
    stays = Market([GRID], [*ALONE.loads, Load("lamp", 1e-3)])
    never_there = Market([GRID], [Load("ev", [0, 1], 0, 1)])
    assert not note(stays, design="two-settlement")
    assert not note(never_there, design="two-settlement")


def test_a_flexibility_price_can_move_it_between_loads():
    units = [Generator("base", [20, 30, 5], [9, 1, 9]), Generator("peak", 60, 9)]
    loads = [Load("a", [1, 0, 0], 0, [1, 0, 1]), Load("b", [0, 2, 0], [0, 1, 0], [0, 2, 1])]
    # κ shares $15 by interim price: 5 to 30 under the rule, and 20 to 30 at the offer.
    assert f"${15 * (20 / 50 - 5 / 35):.2f} would change hands" in note(
        Market(units, loads), "surplus"
    )
    assert not note(Market(units, loads), "l2")


def test_on_a_grid_and_with_a_cost_of_shifting():
    line = Grid(Network([Line("plant", "depot")], {"grid": "plant", "ev": "depot"}))
    costly = Market([GRID], [Load("ev", [1, 0], 0, 1, shift_cost=5)])
    assert "$40.00 less" in note(design="two-settlement", grid=line)
    assert "gives 15 $/MWh" in note(costly, design="two-settlement")
    assert "$35.00 less" in note(costly, design="two-settlement")


def test_a_readers_design_gets_the_note_if_it_uses_the_price():
    def changes_at_new_prices(operator):
        before, after = operator.baseline, operator.dispatch()
        return operator.settle(
            after, bills=before.bills + after.bills - before.bills_at(after.price)
        )

    def old_prices(operator):
        after = operator.dispatch()
        return operator.settle(after, bills=after.bills_at(operator.baseline.price))

    assert "$40.00 less" in note(design=changes_at_new_prices)
    assert not note(design=old_prices)


def test_compare_keeps_each_designs_own_note_and_prices():
    table = flexlib.compare(ALONE, ["two-settlement", "standard", "rounds"])
    assert table["loads_gain"].tolist() == pytest.approx([0, 40, 37.5])
    noted = {name for name, notes in table.attrs["notes"].items() if "empties" in "".join(notes)}
    assert noted == {"two-settlement", "rounds"}
