"""The live market's JavaScript against flexlib, in Chromium and with no page around it."""

import json

import numpy as np
import pytest

import flexlib
from flexbook.examples.markets import kinked_market, seeded_market
from flexbook.live.markup import DESIGNS
from flexbook.live.presets import book_presets
from flexbook.live.script import joined
from flexlib import Generator, Load, Market

TABLES = ["cost", "capacity", "baseline", "lower", "upper"]
COMPARE = f"""(given) => {{
  {joined("mathematics/designs.js")}
  const market = JSON.parse(given, (_, value) =>
    typeof value?.[0] === "number" ? Float64Array.from(value) : value);
  return JSON.stringify(compare(market), (_, value) =>
    value instanceof Float64Array ? [...value] : value);
}}"""


def uneven_market(seed):
    """Up to eight intervals and six loads with amounts that are not round, and a few tied costs."""
    random = np.random.default_rng(seed)
    length, size = random.integers(1, 9), 10.0 ** random.integers(-2, 4)
    loads = []
    for j in range(random.integers(1, 7)):
        baseline, down, up = size * random.random((3, length)) * (random.random((3, length)) > 0.2)
        loads.append(Load(f"load {j}", baseline, (baseline - down).clip(0), baseline + up))
    total = sum(load.baseline for load in loads)
    costs = random.normal(20, 20, 4)
    units = [
        Generator(f"unit {i}", random.choice(costs), 2 * size * random.random(length))
        for i in range(random.integers(1, 6))
    ]
    units.append(Generator("backup", random.choice([*costs, 90], length), total))
    return Market(units, loads, interval_hours=random.choice([0.25, 1]))


def twin_market(seed):
    """Each bid twice, so that the tie rule decides every shift and every output."""
    market = seeded_market(seed)
    units = [Generator(f"{g.name}, twin", g.cost, 2 * g.capacity) for g in market.generators]
    loads = [Load(f"{d.name}, twin", d.baseline, d.lower, d.upper + 1) for d in market.loads]
    return Market([*market.generators, *units], [*market.loads, *loads])


EDGES = {
    "no demand": Market([Generator("a", [1, 2], 3)], [Load("b", 0, 0, 1)]),
    "no capacity in an hour": Market([Generator("a", 5, [0, 3])], [Load("b", [0, 2], 0, 3)]),
    "nothing at all": Market([Generator("a", 5, [0, 0])], [Load("b", 0)]),
    "a huge band": Market([Generator("a", [1, 2, 1], 9)], [Load("b", 2, 0, [1e7, 2, 3])]),
    "a tiny load": Market(
        [Generator("a", [1, 2], 3e5)], [Load("b", 2e5, 0, 4e5), Load("c", 0.01, 0, 0.02)]
    ),
}


@pytest.fixture(scope="module")
def in_javascript(browser):
    page = browser.new_page()
    function = page.evaluate_handle(f"() => {COMPARE}")

    def clear(market):
        tables = {name: getattr(market, name).T.tolist() for name in TABLES}
        given = json.dumps(tables | {"hours": market.interval_hours})
        return json.loads(function.evaluate("(compare, given) => compare(given)", given))

    yield clear
    page.close()


def in_flexlib(market, design):
    outcome = flexlib.clear(market, design=design)
    loads, generators = outcome.loads, outcome.generators
    expected = {
        "demand": outcome.demand.T,
        "generation": outcome.interim.generation.T,
        "price": outcome.interim.price,
        "saving": outcome.saving,
        "bills": loads["net_bill"],
        "revenues": generators["revenue"],
        "profits": generators["profit"],
        "loadGains": loads["baseline_bill"] - loads["net_bill"],
        "generatorGains": generators["profit"] - generators["baseline_profit"],
        "moved": loads["energy_shifted"],
        "loses": loads.index.isin(outcome.losers.query("side == 'loads'")["name"]),
    }
    if design == "paper":
        expected |= {"flexibilityPrice": outcome.flexibility_price, "surplus": outcome.surplus}
    return expected


def differences(market, found):
    """Each result that is further than 1e-6 from flexlib's, or than 1e-9 of its size if more."""
    return [
        (design, name)
        for design in DESIGNS
        for name, values in in_flexlib(market, design).items()
        if not np.allclose(found["outcomes"][design][name], values, rtol=1e-9, atol=1e-6)
    ]


@pytest.mark.parametrize(
    ("build", "count"),
    [(seeded_market, 200), (kinked_market, 100), (uneven_market, 150), (twin_market, 100)],
)
def test_seeded_markets_clear_as_in_flexlib(in_javascript, build, count):
    markets = {seed: build(seed) for seed in range(count)}
    wrong = {seed: differences(own, in_javascript(own)) for seed, own in markets.items()}
    assert {seed: names for seed, names in wrong.items() if names} == {}


@pytest.mark.parametrize("name", EDGES)
def test_an_edge_case_clears_as_in_flexlib(in_javascript, name):
    assert differences(EDGES[name], in_javascript(EDGES[name])) == []


@pytest.mark.parametrize("preset", book_presets(), ids=lambda preset: preset.key)
def test_a_preset_clears_as_in_flexlib(in_javascript, preset):
    market = preset.opening_market()
    assert differences(market, in_javascript(market)) == []


def test_a_tie_shared_in_another_way_is_noticed(in_javascript):
    def market(upper):
        loads = [Load("a", 2, 0, [upper, 2]), Load("b", 2, 0, [4, 2])]
        return Market([Generator("sun", 0, [5, 0]), Generator("gas", 9, 9)], loads)

    found = differences(market(4), in_javascript(market(4.001)))
    assert ("paper", "demand") in found
    assert ("paper", "saving") not in found
