"""A market's currency reaches every note and figure, and no dollar sign takes its place."""

import pytest
from matplotlib.text import Text

import flexlib
from flexlib import Generator, InputError, Load, Market, figures
from flexlib.extensions import Grid, Line, Network


def market_in(currency):
    """The mechanism forgoes most of the saving, and the standard market hurts the load."""
    offers = [(1, 2.1), (1.01, 1), *((2 + step / 100, 0.5) for step in range(12))]
    units = [Generator(f"unit {n}", *offer) for n, offer in enumerate(offers)]
    return Market(units, [Load("load", [2, 4.5], lower=0, upper=6.5)], currency=currency)


def texts(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


def tariff(operator):
    return operator.settle(operator.dispatch(), bills=operator.baseline.bills + 1)


@pytest.mark.parametrize(("currency", "price"), [("¥", "1 ¥/MWh"), ("", "1 per MWh")])
def test_notes(currency, price):
    loses = flexlib.designs.Design("tariff", tariff, ("No load loses", "Budget balances"))
    notes = flexlib.compare(market_in(currency), ["paper", loses]).attrs["notes"]
    assert price in notes["paper"][0]
    assert f"loses {currency}1.00" in notes["tariff"][0]
    assert not any(sign in str(notes) for sign in ("$", "dollar"))


def test_the_note_on_an_emptied_interval():
    market = Market([Generator("gas", [1, 2], 9)], [Load("load", 2, 0, 4)], currency="EUR")
    (note,) = (n for n in flexlib.clear(market, design="two-settlement").notes if "empties" in n)
    assert "2 EUR/MWh" in note
    assert "pay EUR 2.00 less" in note


def test_the_note_on_a_flawed_price():
    (note, *_) = flexlib.clear(market_in("¥"), [1, 0]).notes
    assert note.startswith("This flexibility price pays 0.1 of ")
    assert note.endswith(" ¥.")


def test_figures():
    market = market_in("¥")
    bus_of = {bid.name: "a" for bid in market.generators} | {"load": "b"}
    network = Network([Line("a", "b", 9)], bus_of, coordinates={"a": (0, 0), "b": (1, 1)})
    drawn = [
        figures.figure2(flexlib.clear(market, design="standard")),
        figures.figure3(flexlib.clear(market)),
        figures.figure_of_designs(flexlib.compare(market)),
        figures.figure_of_scorecard(flexlib.scorecard(market, "standard", plants=None)),
        figures.figure_of_network(flexlib.clear(market, grid=Grid(network), design="standard")),
    ]
    for figure in drawn:
        assert "¥" in texts(figure)
        assert "\\$" not in texts(figure)


def test_a_scorecard_does_not_add_yen_to_dollars():
    with pytest.raises(InputError, match="currencies differ"):
        flexlib.scorecard({"here": market_in("$"), "there": market_in("¥")}, "paper")
