"""A capacity must be finite, so users write 1e9 for "no limit"."""

import pytest

import flexlib
from flexbook.examples.markets import three_hours
from flexlib.extensions import Line, Network, dispatch_on_network, dispatch_with_ramps

SMALL = three_hours()
MARKET = flexlib.Market([*SMALL.generators, flexlib.Generator("lost load", 1e4, 1e9)], SMALL.loads)


def test_ramps():
    assert dispatch_with_ramps(MARKET, {"gas": 1e9}).price.tolist() == pytest.approx([20] * 3)


def test_lines():
    bus_of = {bid.name: type(bid).__name__ for bid in MARKET.generators + MARKET.loads}
    network = Network([Line("Generator", "Load", 1e9)], bus_of)
    assert dispatch_on_network(MARKET, network).cost == pytest.approx(180)
