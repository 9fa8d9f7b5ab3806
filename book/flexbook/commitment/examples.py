"""Small markets with units that must be started, and how often each guarantee fails on them."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from flexbook.commitment.fleet import Unit
from flexbook.commitment.make_whole import verify
from flexbook.commitment.market import DESIGNS, CommittedMarket
from flexbook.commitment.schedule import PRICINGS
from flexbook.surveys.argument_checks import require_size
from flexlib import Generator, Load, Market
from flexlib.designs.verification import HOLDS

Case = tuple[Market, dict[str, Unit]]


def counterexample(homes: bool = False) -> Case:
    """A shift that leaves too little demand to start the coal unit for, so the price rises.

    With ``homes``, the part of the demand that cannot move is a load of its own.
    """
    offers = [Generator("imports", cost=[0, 30], capacity=10), Generator("coal", 10, capacity=10)]
    loads = [Load("fleet", baseline=[1, 6], lower=[1, 4], upper=[3, 6])]
    if homes:
        loads = [Load("fleet", baseline=[0, 2], lower=0, upper=2), Load("homes", [1, 4])]
    return Market(offers, loads), {"coal": Unit(minimum=2, start_cost=100)}


def seeded(seed: int) -> Case:
    """Two to four hours with sun in some, one or two units to start, a peaker, and three loads.

    The last load cannot shift. The numbers are not round, so that no two schedules tie.
    """
    random = np.random.default_rng([seed, 9])
    draw, length = random.uniform, int(random.integers(2, 5))
    loads = []
    for j, flexible in enumerate([True, True, False]):
        baseline = draw(1, 4, length)
        down, up = draw(0, 1, (2, length)) * baseline
        bounds = (baseline - down, baseline + up) if flexible else (None, None)
        loads.append(Load(f"load {j}", baseline, *bounds))
    sunny = np.arange(length) == random.integers(length)
    offers = [Generator("solar", 0, draw(0, 3, length) + 12 * sunny), Generator("peaker", 40, 24)]
    units = {}
    for name in ("coal", "gas")[: random.integers(1, 3)]:
        cost, capacity = draw(10, 25), draw(4, 10)
        offers.append(Generator(name, cost, capacity))
        units[name] = Unit(
            minimum=draw(0.2, 0.5) * capacity, start_cost=draw(20, 120), no_load=draw(0, 10, length)
        )
    return Market(offers, loads), units


def checked(
    seed: int | None, design: str = "paper", pricing: str = "fixed"
) -> Iterator[tuple[bool, pd.DataFrame]]:
    """The checks of a seeded market or of the counterexample, without make-whole and with it."""
    case = counterexample(homes=True) if seed is None else seeded(seed)
    outcome = CommittedMarket(*case).clear(design, pricing)
    for make_whole in (False, True):
        yield make_whole, verify(outcome, make_whole)


def count_failures(markets: int) -> pd.DataFrame:
    """In how many of ``markets`` seeded markets each claim fails, under each set of rules."""
    require_size("markets", markets, whole=True, least=1)
    rows = {}
    for seed in range(markets):
        market = CommittedMarket(*seeded(seed))
        for design, pricing in product(DESIGNS, PRICINGS):
            outcome = market.clear(design, pricing)
            for make_whole in (False, True):
                failed = verify(outcome, make_whole)["verdict"] != HOLDS
                rows[design, pricing, make_whole, seed] = failed
    names = ["design", "pricing", "make_whole", "seed"]
    return pd.DataFrame(rows).T.rename_axis(names).groupby(names[:3], sort=False).sum()
