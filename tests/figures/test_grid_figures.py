"""Figures 2 and 3 on a grid, and the map of a network."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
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
PLACES = {"desert": (0, 0), "city": (1, 0), "hill": (0, 1)}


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


def three_towns(coordinates, *more_links):
    """The shift fills the line to the city, which lifts the price there at noon."""
    units = [Generator("sun", 0, [9, 0]), Generator("gas", 20, 20)]
    loads = [Load("fleet", 4, lower=2, upper=7), Load("farm", [1, 0])]
    bus_of = {"sun": "desert", "gas": "city", "fleet": "city", "farm": "hill", "battery": "hill"}
    lines = [Line("desert", "city", 5)]
    links = [Link("desert", "hill", 5), *more_links]
    network = Network(lines, bus_of, links=links, coordinates=coordinates)
    grid = Grid(network, storage=[Storage("battery", 1, 1)])
    return flexlib.clear(Market(units, loads), design="standard", grid=grid)


def test_the_map_shows_who_loses_and_what_is_full():
    figure = figure_of_network(three_towns(PLACES))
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


def test_figure3_says_that_it_is_a_mean_only_on_a_network():
    for axes in figure3(three_towns(None)).axes:
        assert axes.get_title("left").endswith(": load-weighted mean over the buses")
    assert figure3(flexlib.clear(MANY)).axes[0].get_title("left") == "Energy prices"


def flat_day(cost):
    return flexlib.clear(Market([Generator("gas", cost, 9)], [Load("town", [4, 4])]))


@pytest.mark.parametrize("cost", [0, 30])
def test_rounding_error_is_not_magnified(cost):
    outcome, noise = flat_day(cost), np.array([0, 5e-11])
    noisy = replace(
        outcome,
        interim=replace(outcome.interim, price=outcome.interim.price + noise),
        flexibility_price=outcome.flexibility_price + noise,
        demand=outcome.demand + noise[:, None],
    )
    for axes in [*figure2(noisy).axes, *figure3(noisy).axes]:
        assert np.ptp(axes.get_ylim()) > 0.05


def test_a_small_flexibility_price_fills_its_panel():
    outcome = flat_day(30)
    small = replace(outcome, flexibility_price=outcome.flexibility_price + np.array([0, 1e-3]))
    assert np.ptp(figure3(small).axes[1].get_ylim()) < 2e-3


def valley(river_fuel):
    """The battery charges at first. It and the dam give later, over a link that loses half."""
    units = [Generator("river", 0, [20, 0]), Generator("coal", 30, 20)]
    stores = [Storage("dam", 3, 3, charge_power=0, initial=3), Storage("battery", 1, 1)]
    bus_of = dict.fromkeys(["river", "dam", "battery"], "hill") | {"coal": "city", "town": "city"}
    network = Network([], bus_of, links=[Link("hill", "city", 20, efficiency=0.5)])
    fuels = {"river": river_fuel, "dam": "hydro", "battery": "lithium", "coal": "coal"}
    grid = Grid(network, storage=stores, fuels=fuels)
    return flexlib.clear(Market(units, [Load("town", [4, 10])]), design="standard", grid=grid)


def test_dams_count_as_their_fuel_and_the_layers_add_up_to_the_demand():
    (layers,) = layers_of([valley("ror").interim])
    assert layers.power.round(6).to_dict("list") == {
        "ror": [9, 0],
        "coal": [0, 8],
        "hydro": [0, 3],
        "from storage": [0, 1],
        "into storage": [-1, 0],
        "lost in links": [-4, -2],
    }
    assert len(set(layers.colours)) == 6
    (layers,) = layers_of([valley("hydro").interim])
    assert layers.power["hydro"].tolist() == pytest.approx([9, 3])


def test_what_is_taken_is_stacked_below_zero_and_curtailment_has_no_fuels_colour():
    outcome = valley("solar")
    drawn = {patch.get_label(): patch for patch in figure2(outcome).axes[0].patches}
    assert drawn["into storage"].get_data().values == pytest.approx([-1, 0])
    assert drawn["lost in links"].get_data().values == pytest.approx([-5, -2])
    assert drawn["curtailed"].get_data().baseline == pytest.approx([9, 12])
    hatch = to_hex(drawn["curtailed"].get_edgecolor()).upper()
    assert hatch not in layers_of([outcome.baseline])[0].colours


def test_on_a_grid_the_band_is_unshaded_and_its_lines_show_on_coal():
    market = Market([Generator("coal", 1, 20)], [Load("town", [4, 4], lower=2, upper=6)])
    grid = Grid(storage=[Storage("battery", 2, 2)], fuels={"coal": "coal"})
    figure = figure2(flexlib.clear(market, design="standard", grid=grid))
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    brightness = np.asarray(canvas.buffer_rgba())[::-1, :, :3].mean(axis=2)

    def around(mw):
        x, y = figure.axes[0].transData.transform((0.5, mw)).astype(int)
        return brightness[y - 3 : y + 4, x : x + 10]

    assert around(1.5).max() < 100 < 200 < around(2).max()
    assert around(5.5).min() == 255


def test_the_map_names_its_dispatch_and_leaves_out_a_link_of_no_capacity():
    figure = figure_of_network(three_towns(PLACES, Link("city", "hill", 0)))
    drawn = (c for c in figure.axes[0].collections if isinstance(c, LineCollection))
    assert sum(len(branches.get_segments()) for branches in drawn) == 2
    caption = figure.legends[0].get_title().get_text()
    assert "of 0 MW, not drawn: 1." in caption
    assert "dispatch with flexibility" in caption


@pytest.mark.parametrize(("city", "marks"), [((0.002, 0), [[[0.001, 0]]]), ((1, 0), [])])
def test_a_short_full_line_gets_a_mark_that_the_key_explains(city, marks):
    figure = figure_of_network(three_towns(PLACES | {"city": city}))
    assert [mark.get_xydata().tolist() for mark in figure.axes[0].lines] == marks
    assert ("short full line or transformer" in labels(figure)) == bool(marks)


def test_the_map_does_not_magnify_rounding_error():
    market = Market([Generator("gas", 1e3, 1e7)], [Load("town", [1e6, 1e6])])
    network = Network(
        [Line("hill", "city", 1e7)],
        {"gas": "hill", "town": "city"},
        coordinates={"hill": (0, 0), "city": (1, 0)},
    )
    outcome = flexlib.clear(market, design="standard", grid=Grid(network))
    noisy = replace(outcome, bills=outcome.loads["net_bill"] - 0.02)  # of $2 billion
    assert figure_of_network(noisy).axes[0].get_title("left") == "Loads\nno net change"
