"""The public names of ``flexlib.grid``, and short ways to call it with one kind of limit."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, cast

import pandas as pd

from flexlib.bids import Market
from flexlib.checks import CLAIMS
from flexlib.clearing import clear, dispatch
from flexlib.designs.comparison import clear_each
from flexlib.designs.design import Design
from flexlib.designs.dispatcher import Dispatcher, Progress
from flexlib.designs.own_price import FlexibilityPrice
from flexlib.designs.papers_mechanism import papers_mechanism
from flexlib.designs.verification import verify
from flexlib.errors import InputError, require
from flexlib.grid import grid
from flexlib.grid.dispatch import GridDispatch
from flexlib.grid.links import Link as Link
from flexlib.grid.network import Line as Line
from flexlib.grid.network import Network
from flexlib.grid.ramps import Ramps
from flexlib.grid.storage import Storage as Storage
from flexlib.readers.pypsa.loads import Band
from flexlib.readers.pypsa.network import read_network
from flexlib.readers.pypsa.stored_dispatch import StoredDispatch
from flexlib.settlement import Outcome


class Grid(grid.Grid):
    """What limits a market besides its bids. Each part is optional, and they combine.

    ``ramps`` maps a generator's name to the MW by which it may move in an hour, or to a tuple
    (up, down); the first interval is free. ``minimum`` maps a name to the MW that it must give,
    as a number or one for each interval. ``Grid()`` is the paper's model.

    ``fuels`` gives participants a fuel, under keys as in a network's ``bus_of``. It changes no
    result: figures group by it, and settlement files list it.

    >>> from flexlib import Generator, Load, Market, clear
    >>> from flexlib.extensions import Grid, Storage
    >>> units = [Generator("sun", 0, [9, 0]), Generator("gas", 20, 9)]
    >>> market = Market(units, [Load("fleet", [2, 4], lower=2, upper=[3.5, 4])])
    >>> grid = Grid(storage=[Storage("battery", power=1, energy=4)])
    >>> outcome = clear(market, design="two-settlement", grid=grid)
    >>> outcome.interim.output["gas"].tolist(), outcome.gains["loads"].item()
    ([0.0, 1.5], 30.0)
    """

    # These three stand here, and not with the grid itself, since to clear a market takes a grid.

    def dispatch(self, market: Market, *, solver: str | None = None) -> GridDispatch:
        """``flexlib.dispatch`` on this grid."""
        return cast(GridDispatch, dispatch(market, grid=self, solver=solver))

    def clear(
        self,
        market: Market,
        design: Any = "paper",
        *,
        flexibility_price: FlexibilityPrice = "l2",
        repair: bool = False,
        solver: str | None = None,
        progress: Progress = None,
    ) -> Outcome:
        """``flexlib.clear`` on this grid."""
        return clear(
            market,
            flexibility_price,
            design=design,
            grid=self,
            repair=repair,
            solver=solver,
            progress=progress,
        )

    def compare(self, market: Market, *, progress: Progress = None) -> dict[str, Outcome]:
        """``flexlib.designs.clear_each`` on this grid: the paper's, standard and two-settlement."""
        designs = ["paper", "standard", "two-settlement"]
        return clear_each(market, designs, grid=self, progress=progress)


def from_pypsa(
    network: Any, band: Band = 0.0, *, on_note: Callable[[str], object] | None = None
) -> tuple[Market, Grid]:
    """The market and the grid of a ``pypsa.Network``, or of its file or folder.

    Each electric load keeps its energy and may move by the share ``band`` of its ``p_set``, from 0
    to 1. ``band`` may instead map the names of any loads to their shares; the rest are then fixed.
    Where a load is negative it is fixed output, and has no band.

    What is extendable is taken at the capacity that a solve has stored, such as ``p_nom_opt``.
    Whatever would change PyPSA's optimum and is not modelled raises ``InputError``, with a remedy.
    Notes go to ``on_note``, or are warnings. If the network was solved, the baseline is dispatched
    at once, and a note says if it does not cost what PyPSA's stored dispatch does.
    """
    tell = on_note or partial(warnings.warn, stacklevel=3)
    market, arguments, stored = read_network(network, band, tell)
    limits = Grid(**arguments)
    if stored is not None:
        _compare_costs(market, limits, stored, tell)
    return market, limits


def _compare_costs(
    market: Market, limits: Grid, stored: StoredDispatch, tell: Callable[[str], object]
) -> None:
    try:
        note = stored.note_on(Dispatcher(market, limits).baseline().cost)
    except InputError as refusal:
        note = stored.note_on_refusal(refusal)
    if note:
        tell(note)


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


def _clear(limits: Grid, market: Market, price: FlexibilityPrice, repair: bool) -> Outcome:
    """Callers of these may take any note for a warning, so that on a forgone saving is not made."""
    rule = partial(papers_mechanism, flexibility_price=price, repair=repair, note_forgone=False)
    return limits.clear(market, Design("paper", rule, CLAIMS))
