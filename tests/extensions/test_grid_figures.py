"""Figure 2 by fuel or by price, and the map of a network."""

import numpy as np
import pytest
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_hex

import flexlib
from flexlib import Generator, InputError, Load, Market
from flexlib.extensions import Grid, Line, Link, Network, Storage
from flexlib.figures import figure2, figure3, style
from flexlib.figures.grid_map import figure_of_network
from flexlib.figures.layers import layers_of

UNITS = [Generator(f"unit {n}", cost=n, capacity=1) for n in range(30)]
MANY = Market(UNITS, [Load("town", [10, 20], lower=10, upper=20)])


def labels(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_generators_are_grouped_by_fuel_and_the_cheapest_comes_first():
    fuels = {unit.name: "Wind" if n < 4 else "CCGT" for n, unit in enumerate(UNITS[:14])}
    fuels |= {unit.name: "oil" for unit in UNITS[25:]}  # it never runs
    outcome = flexlib.clear(MANY, design="standard", grid=Grid(fuels=fuels))
    before, after = layers_of([outcome.baseline, outcome.interim])
    assert before.power.to_dict("list") == {
        "Wind": [4, 4],
        "CCGT": [6, 10],
        "no fuel given": [0, 6],
    }
    assert after.power.sum(axis=1).tolist() == pytest.approx([15, 15])
    assert before.colours == after.colours
    assert before.colours[:2] == [style.BLUE, style.ORANGE]
    assert labels(figure2(outcome))[:3] == ["Wind", "CCGT", "no fuel given"]


def test_the_smallest_of_many_fuels_share_a_layer():
    result = Grid(fuels={unit.name: unit.name for unit in UNITS}).dispatch(MANY)
    (layers,) = layers_of([result])
    assert layers.power.columns[-1] == "4 more fuels"
    assert len(set(layers.colours)) == 12
    assert layers.power.sum(axis=1).tolist() == pytest.approx([15, 15])


def test_many_generators_without_fuels_are_grouped_by_price():
    (layers,) = layers_of([flexlib.dispatch(MANY)])
    assert list(layers.power) == ["0–4 $/MWh", "5–9 $/MWh", "10–14 $/MWh"]
    assert layers.power.to_numpy() == pytest.approx(np.full((2, 3), 5))


def three_towns(coordinates):
    """The shift fills the line to the city, which lifts the price there at noon."""
    units = [Generator("sun", 0, [9, 0]), Generator("gas", 20, 20)]
    loads = [Load("fleet", 4, lower=2, upper=7), Load("farm", [1, 0])]
    bus_of = {"sun": "desert", "gas": "city", "fleet": "city", "farm": "hill", "battery": "hill"}
    lines = [Line("desert", "city", 5)]
    network = Network(lines, bus_of, links=[Link("desert", "hill", 5)], coordinates=coordinates)
    grid = Grid(network, storage=[Storage("battery", 1, 1)])
    return flexlib.clear(Market(units, loads), design="standard", grid=grid)


def test_the_map_shows_who_loses_and_what_is_full():
    figure = figure_of_network(three_towns({"desert": (0, 0), "city": (1, 0), "hill": (0, 1)}))
    loads = figure.axes[0]
    assert loads.get_title("left") == "Loads\n\\$80.00 lost"
    _, gains, losses = (c for c in loads.collections if isinstance(c, PathCollection))
    assert (len(gains.get_offsets()), losses.get_offsets().tolist()) == (0, [[1, 0]])
    drawn = {
        tuple(branch.get_segments()[0][1]): to_hex(branch.get_color()[0]).upper()
        for branch in loads.collections
        if isinstance(branch, LineCollection)
    }
    assert drawn == {(1, 0): style.ORANGE, (0, 1): "#C4C4C4"}
    assert "Operator: \\$100 gained" in figure.legends[0].get_title().get_text()


def test_a_map_needs_coordinates_and_counts_the_buses_without():
    with pytest.raises(InputError, match="coordinates for two or more buses"):
        figure_of_network(three_towns({"desert": (0, 0)}))
    figure = figure_of_network(three_towns({"desert": (0, 0), "city": (1, 0)}))
    assert "Buses without coordinates: 1." in figure.legends[0].get_title().get_text()


def test_figure3_on_a_network_shows_the_mean_loads_price():
    interim = figure3(three_towns(None)).axes[0].patches[1].get_data().values
    assert interim[0] == pytest.approx(20 * 8 / 9)
