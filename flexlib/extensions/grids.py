"""The public names of ``flexlib.grid``, and short ways to call it with one kind of limit."""

from functools import partial

import pandas as pd

from flexlib.bids import Market
from flexlib.checks import CLAIMS, verify
from flexlib.designs import papers_mechanism
from flexlib.designs.design import Design
from flexlib.errors import require
from flexlib.flexibility_price import FlexibilityPrice
from flexlib.grid.dispatch import GridDispatch
from flexlib.grid.grid import Grid
from flexlib.grid.links import Link as Link
from flexlib.grid.network import Line as Line
from flexlib.grid.network import Network
from flexlib.grid.pypsa_import import from_pypsa as from_pypsa
from flexlib.grid.ramps import Ramps
from flexlib.grid.storage import Storage as Storage
from flexlib.settlement import Outcome

GridOutcome = Outcome
"""Another name for :class:`flexlib.Outcome`, which serves on any grid."""


def dispatch_with_ramps(market: Market, ramps: Ramps) -> GridDispatch:
    """``Grid(ramps=ramps).dispatch(market)``."""
    return Grid(ramps=ramps).dispatch(market)


def dispatch_on_network(market: Market, network: Network) -> GridDispatch:
    """``Grid(network).dispatch(market)``."""
    return Grid(network).dispatch(market)


def clear_with_ramps(
    market: Market,
    ramps: Ramps,
    flexibility_price: FlexibilityPrice = "l2",
    *,
    repair: bool = False,
) -> Outcome:
    """``Grid(ramps=ramps).clear(market)``, without the note on a saving that (9) forgoes."""
    return _clear(Grid(ramps=ramps), market, flexibility_price, repair)


def clear_on_network(
    market: Market,
    network: Network,
    flexibility_price: FlexibilityPrice = "l2",
    *,
    repair: bool = False,
) -> Outcome:
    """``Grid(network).clear(market)``, without the note on a saving that (9) forgoes."""
    return _clear(Grid(network), market, flexibility_price, repair)


def verify_with_ramps(outcome: Outcome) -> pd.DataFrame:
    """``flexlib.verify(outcome)``, for the outcome of any grid."""
    wanted = "expected the result of clear_with_ramps() or clear_on_network()"
    require(outcome, Outcome, wanted)
    require(outcome.interim, GridDispatch, wanted)
    return verify(outcome)


verify_on_network = verify_with_ramps


def _clear(grid: Grid, market: Market, price: FlexibilityPrice, repair: bool) -> Outcome:
    """Callers of these may take any note for a warning, so that on a forgone saving is not made."""
    rule = partial(papers_mechanism.run, given=price, repair=repair, note_forgone=False)
    return grid.clear(market, Design("paper", rule, CLAIMS))
