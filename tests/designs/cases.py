"""A market small enough to settle by hand, and a grid for it."""

from flexlib import Generator, Load, Market
from flexlib.extensions import Grid, Line, Network, Storage

UNITS = [Generator("solar", 0, [0, 9, 0]), Generator("gas", 20, 5), Generator("peaker", 50, 9)]
LOADS = [Load("fleet", [2, 2, 2], lower=0.5, upper=5), Load("homes", [4, 4, 4])]
MARKET = Market(UNITS, LOADS)  # the baseline costs $300, at prices of 50, 0 and 50

BUS_OF = dict.fromkeys(["gas", "peaker", "fleet", "homes", "battery"], "city") | {"solar": "desert"}
GRID = Grid(
    Network([Line("desert", "city", 8)], BUS_OF),
    ramps={"gas": 6},
    storage=[Storage("battery", power=0.25, energy=1, cost=1)],
)
