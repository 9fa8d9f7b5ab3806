"""The proof for two-settlement and for rounds, checked on seeded grids."""

from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from flexbook.examples.grids import tight_grid
from flexbook.surveys.argument_checks import require_size
from flexbook.surveys.counted_runs import Sample
from flexlib import Dispatch
from flexlib.designs import Operator, rounds
from flexlib.designs.in_rounds import dispatches_in_rounds
from flexlib.grid.dispatch import GridDispatch
from flexlib.tolerances import TOLERANCE, least_loss, money_scale


def worth_of_room(dispatch: Dispatch) -> pd.Series:
    """The most that each load could save with all its room, if this dispatch's prices stayed.

    >>> from flexbook.examples.markets import counterexample
    >>> worth_of_room(Operator(counterexample(1)).baseline).tolist()
    [2.0]
    """
    market = dispatch.market
    price = np.broadcast_to(dispatch.buses.at_loads(dispatch.price), market.baseline.shape)
    order = price.argsort(axis=0)
    # Above its lower bound, a load takes its energy in the cheapest intervals first.
    room = np.take_along_axis(market.upper - market.lower, order, axis=0)
    taken = np.minimum(room.cumsum(axis=0), (market.baseline - market.lower).sum(axis=0))
    least = np.take_along_axis(price, order, axis=0) * np.diff(taken, axis=0, prepend=0)
    saved = (price * (market.baseline - market.lower) - least).sum(axis=0)
    return pd.Series(saved * market.interval_hours, dispatch.demand.columns)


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


def _gains(seed: int, count: int) -> dict[str, pd.Series]:
    """Each party's gain by the proof's formula. It must be the accounts', and keep the bound."""
    operator = Operator(*tight_grid(seed, lines=True, ramps=True, storage=True))
    outcome, stages = operator.run(rounds(count)), dispatches_in_rounds(operator, count)
    gains: dict[str, pd.Series] = {}
    for earlier, later in pairwise(stages):
        before, after = (_profits(stage, later.price) for stage in (earlier, later))
        gains = {side: gains.get(side, 0) + after[side] - before[side] for side in after}
    totals = [gains[side].sum() for side in outcome.gains.index]
    assert np.allclose([*totals, sum(totals)], [*outcome.gains, outcome.saving], 0, TOLERANCE)

    sure_of = sum(worth_of_room(stage) for stage in stages[1:]) / count
    assert (gains["loads"] >= sure_of - TOLERANCE).all()
    assert outcome.saving - np.sum(sure_of) <= worth_of_room(stages[0]).sum() / count + TOLERANCE
    least = least_loss(np.array(money_scale(outcome.market, outcome.interim.price.to_numpy())))
    return {side: gain.where(gain.abs() > least, 0.0) for side, gain in gains.items()}


def survey(markets: int, count: int = 1) -> tuple[pd.DataFrame, int]:
    """With ``count`` rounds: in how many grids some party of each kind gains, or loses.

    The second value is the number of grids that could not be run.
    """
    require_size("markets", markets, whole=True, least=1)
    sample = Sample(list(range(markets))).then(partial(_gains, count=count))
    gains = pd.DataFrame({side: g.max() > 0 for side, g in one.items()} for one in sample.results)
    loses = pd.DataFrame({side: g.min() < 0 for side, g in one.items()} for one in sample.results)
    counts = {"gains in": gains.sum(), "loses in": loses.sum()}
    return pd.DataFrame(counts).rename_axis("party"), sample.not_run
