import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex

import flexlib
from flexbook import display
from flexbook.display.figure_text import fingerprint
from flexbook.display.prose import number
from flexbook.downloaded.glue import Ledger
from flexlib.figures import case_study, figure2, style


@pytest.mark.parametrize("values", [[0, 1, 2.5, 10], [-0.0, 0.00005, 1], [1e-13, 0], [100, 1000]])
def test_rounding_noise_leaves_a_fingerprint_alone(values):
    noise = np.random.default_rng(0).normal(0, 1e-12, (20, len(values)))
    assert {fingerprint(values + row) for row in noise} == {fingerprint(values)}


def test_swapped_points_change_a_fingerprint():
    assert fingerprint([1, 2, 3, 4]) != fingerprint([1, 3, 2, 4])


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [(-1e-12, "$.2f", "$0.00"), (-1234.4, "$,.0f", "−$1,234"), (0.125 - 1e-15, "+.1%", "+12.5%")],
)
def test_numbers_as_text(value, spec, text):
    assert number(value, spec) == text


def test_names_stay_text_in_a_table(monkeypatch):
    bundles = []
    monkeypatch.setattr(display.outputs, "display", lambda bundle, raw: bundles.append(bundle))
    display.table(pd.DataFrame({"<i>": ["<b>"]}, ["<script>"]))
    page = bundles[0]["text/html"]
    assert all(f"&lt;{tag}&gt;" in page and f"<{tag}>" not in page for tag in ("i", "b", "script"))


def test_the_ledgers_verdicts_follow_its_tests():
    ledger = Ledger()
    for true, rule in [(True, ""), (True, "a rule"), (False, ""), (False, "a rule")]:
        ledger.test("claim", "label", true, "evidence", rule)
    ledger.cannot_test("claim", "label", "why")
    assert list(ledger.tally().values()) == [1, 1, 2, 1]


def test_a_huge_bound_or_a_long_name_leaves_figure_2_readable():
    units = [flexlib.Generator("x" * 80, cost=[1, 2], capacity=3)]
    figure = figure2(flexlib.clear(flexlib.Market(units, [flexlib.Load("a", [2, 2], 0, 1e9)])))
    figure.draw_without_rendering()
    assert max(axes.get_ylim()[1] for axes in figure.axes) < 5
    assert figure.legends[0].get_window_extent().width < figure.bbox.width


def test_the_band_of_figure_2_leaves_the_fuel_its_colour():
    units = [flexlib.Generator("gas", cost=1, capacity=9)]
    figure = figure2(flexlib.clear(flexlib.Market(units, [flexlib.Load("a", [4, 4], 2, 6)])))
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    places = figure.axes[0].transData.transform([(1, 1.2), (1, 3.2), (1, 5.2)]).astype(int)
    under_band, in_band, band_alone = (to_hex(pixels[y, x] / 255).upper() for x, y in places)
    assert under_band == in_band == style.ORANGE
    assert band_alone == case_study.SHADED["facecolor"]
