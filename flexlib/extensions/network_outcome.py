"""The settlement on a network: the core's, with a row for each bus in each interval."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from flexlib.bids import Generator, Load, Market
from flexlib.economic_dispatch import Dispatch
from flexlib.extensions.network import NetworkDispatch
from flexlib.problem import Problem, by_generator, by_interval, by_load
from flexlib.profiles import Array
from flexlib.settlement import Outcome


@dataclass(frozen=True, eq=False)
class NetworkOutcome:
    """As ``flexlib.Outcome``, with a column for each bus in ``flexibility_price`` and ``cheap``.

    Everyone settles at their own bus. The operator is left with ``interim.rent``: no bill
    includes the ``rebate``.
    """

    baseline: NetworkDispatch = field(repr=False)
    interim: NetworkDispatch = field(repr=False)
    flexibility_price: pd.DataFrame = field(repr=False)
    surplus: float
    cheap: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...] = ()

    @property
    def market(self) -> Market:
        """The market that was cleared."""
        return self.baseline.market

    @property
    def demand(self) -> pd.DataFrame:
        """The final demand d*, in MW."""
        return self.interim.demand

    @property
    def loads(self) -> pd.DataFrame:
        """As ``Outcome.loads``."""
        return by_place(self).loads

    @property
    def generators(self) -> pd.DataFrame:
        """As ``Outcome.generators``."""
        return by_place(self).generators

    @property
    def rebate(self) -> pd.Series:
        """Each load's dollars if the rent is handed back by energy, which no shift can change."""
        energy = self.demand.sum()
        return (self.interim.rent * energy / (energy.sum() or 1.0)).rename("rebate")

    def table(self) -> pd.DataFrame:
        """Table 1, in dollars. What loads pay exceeds what generators earn by the rent."""
        return by_place(self).table()


def by_place(outcome: NetworkOutcome) -> Outcome:
    """The outcome with one row for each place, so that the core settles and checks it."""
    before, after = flattened(outcome.baseline), flattened(outcome.interim)
    kappa, cheap = (pd.Series(np.ravel(x)) for x in (outcome.flexibility_price, outcome.cheap))
    return Outcome(before, after, after.demand, kappa, outcome.surplus, cheap)


def flattened(result: NetworkDispatch) -> Dispatch:
    """A dispatch with one row for each place. A participant is zero away from its own bus."""
    market = result.market
    units, loads = result.network._at(market.generators), result.network._at(market.loads)

    def spread(values: Array | pd.DataFrame, at: Array) -> Array:
        return (np.asarray(values)[:, None, :] * at.T).reshape(-1, len(at))

    offers = (spread(x, units).T for x in (market.cost, market.capacity, market.quadratic))
    needs = (spread(x, loads).T for x in (market.baseline, market.lower, market.upper))
    places = Market(
        [Generator(bid.name, *rest) for bid, *rest in zip(market.generators, *offers, strict=True)],
        [Load(bid.name, *rest) for bid, *rest in zip(market.loads, *needs, strict=True)],
        market.interval_hours,
    )
    return Dispatch(
        Problem.standard(places),
        by_generator(places, spread(result.generation, units)),
        by_load(places, spread(result.demand, loads)),
        by_interval(places, np.ravel(result.price), "price"),
    )
