"""The proof of two-settlement's guarantees, checked on seeded grids."""

import numpy as np
import pandas as pd

from flexbook.examples.grids import tight_grid
from flexbook.surveys.argument_checks import require_size
from flexbook.surveys.counted_runs import Sample
from flexlib import Dispatch
from flexlib.grid.dispatch import GridDispatch

NOISE = 1e-6  # dollars


def _profits(result: Dispatch, price: pd.DataFrame) -> dict[str, pd.Series]:
    """π·x − c(x) for each party, from the dispatch alone. Intervals last an hour."""
    assert isinstance(result, GridDispatch)
    assert result.network is not None
    market, bus_of = result.market, result.network.bus_of

    def sold(power: pd.DataFrame) -> pd.Series:
        return (price[[bus_of[name] for name in power]].to_numpy() * power).sum()

    rise = np.array([price[line.end] - price[line.start] for line in result.network.lines]).T
    return {
        "loads": -sold(result.demand),
        "generators": sold(result.generation) - (market.cost * result.generation).sum(),
        "storage": sold(result.discharge - result.charge),
        "operator": pd.Series([(rise * result.flow).sum().sum()]),
    }


def _gains(seed: int) -> dict[str, pd.Series]:
    market, grid = tight_grid(seed, lines=True, ramps=True, storage=True)
    outcome = grid.clear(market, "two-settlement")
    before, after = (
        _profits(r, outcome.interim.price) for r in (outcome.baseline, outcome.interim)
    )
    gains = {side: after[side] - before[side] for side in after}
    totals = [gains[side].sum() for side in outcome.gains.index]
    assert np.allclose([*totals, sum(totals)], [*outcome.gains, outcome.saving], 0, NOISE)
    return gains


def survey(markets: int) -> tuple[pd.DataFrame, int]:
    """In how many grids some party of each kind gains, or loses; and how many were not run."""
    require_size("markets", markets, whole=True, least=1)
    sample = Sample(list(range(markets))).then(_gains)
    most, least = (
        pd.DataFrame({side: pick(g) for side, g in gains.items()} for gains in sample.results)
        for pick in (max, min)
    )
    counts = {"gains in": (most > NOISE).sum(), "loses in": (least < -NOISE).sum()}
    return pd.DataFrame(counts).rename_axis("party"), sample.not_run
