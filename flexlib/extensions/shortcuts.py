"""Short ways to call ``Grid`` with ramp limits alone, or a network alone."""

from dataclasses import replace

import pandas as pd

from flexlib.bids import Market
from flexlib.claims.checks import verify
from flexlib.errors import require
from flexlib.extensions.grid import Grid, GridDispatch, GridOutcome, Network, Ramps
from flexlib.flexibility_price import Design
from flexlib.mechanism import FORGONE


def dispatch_with_ramps(market: Market, ramps: Ramps) -> GridDispatch:
    """``Grid(ramps=ramps).dispatch(market)``."""
    return Grid(ramps=ramps).dispatch(market)


def dispatch_on_network(market: Market, network: Network) -> GridDispatch:
    """``Grid(network).dispatch(market)``."""
    return Grid(network).dispatch(market)


def clear_with_ramps(
    market: Market, ramps: Ramps, flexibility_price: Design = "l2", *, repair: bool = False
) -> GridOutcome:
    """``Grid(ramps=ramps).clear(market)``, without the note on a saving that (9) forgoes."""
    return _clear(Grid(ramps=ramps), market, flexibility_price, repair)


def clear_on_network(
    market: Market, network: Network, flexibility_price: Design = "l2", *, repair: bool = False
) -> GridOutcome:
    """``Grid(network).clear(market)``, without the note on a saving that (9) forgoes."""
    return _clear(Grid(network), market, flexibility_price, repair)


def verify_with_ramps(outcome: GridOutcome) -> pd.DataFrame:
    """``flexlib.verify(outcome)``, for the outcome of any grid."""
    require(outcome, GridOutcome, "expected the result of clear_with_ramps() or clear_on_network()")
    return verify(outcome)


verify_on_network = verify_with_ramps


def _clear(grid: Grid, market: Market, price: Design, repair: bool) -> GridOutcome:
    """Callers of these may take any note for a warning, so the one on a forgone saving goes."""
    outcome = grid.clear(market, flexibility_price=price, repair=repair)
    return replace(outcome, notes=tuple(n for n in outcome.notes if not n.startswith(FORGONE)))
