"""The proof of two-settlement's guarantees, checked on seeded grids."""

import numpy as np
import pandas as pd

from flexbook.examples.grids import tight_grid
from flexbook.surveys.argument_checks import require_size
from flexbook.surveys.counted_runs import Sample
from flexlib import Dispatch
from flexlib.grid.dispatch import GridDispatch
from flexlib.solving.tolerances import TOLERANCE, least_loss, money_scale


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
    """By side, each party's gain from the formula. One too small to count is zero."""
    market, grid = tight_grid(seed, lines=True, ramps=True, storage=True)
    outcome = grid.clear(market, "two-settlement")
    before, after = (
        _profits(r, outcome.interim.price) for r in (outcome.baseline, outcome.interim)
    )
    gains = {side: after[side] - before[side] for side in after}
    totals = [gains[side].sum() for side in outcome.gains.index]
    assert np.allclose([*totals, sum(totals)], [*outcome.gains, outcome.saving], 0, TOLERANCE)
    least = least_loss(np.array(money_scale(market, outcome.interim.price.to_numpy())))
    return {side: gain.where(gain.abs() > least, 0.0) for side, gain in gains.items()}


def survey(markets: int) -> tuple[pd.DataFrame, int]:
    """In how many grids some party of each kind gains, or loses; and how many were not run."""
    require_size("markets", markets, whole=True, least=1)
    sample = Sample(list(range(markets))).then(_gains)
    gains = pd.DataFrame({side: g.max() > 0 for side, g in one.items()} for one in sample.results)
    loses = pd.DataFrame({side: g.min() < 0 for side, g in one.items()} for one in sample.results)
    counts = {"gains in": gains.sum(), "loses in": loses.sum()}
    return pd.DataFrame(counts).rename_axis("party"), sample.not_run
