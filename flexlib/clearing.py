"""The ways in: dispatch a market, or clear it under a design.

Unlike the paper's modules beside it, this one imports the designs and the solvers. The paper's
mechanism itself is ``mechanism.six_steps``.
"""

from typing import TYPE_CHECKING

from flexlib.bids import Market
from flexlib.designs.catalogue import DESIGNS, AnyDesign, look_up
from flexlib.designs.design import Design
from flexlib.designs.dispatcher import Dispatcher, Progress
from flexlib.designs.own_price import FlexibilityPrice
from flexlib.designs.papers_mechanism import paper
from flexlib.designs.running import Operator
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError
from flexlib.settlement import Outcome

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid
    from flexlib.inputs.added_constraints import Constraints


def dispatch(
    market: Market,
    *,
    grid: "Grid | None" = None,
    constraints: "Constraints | None" = None,
    solver: str | None = None,
) -> Dispatch:
    """Solve problem (1): the standard market, with all the flexibility that loads bid.

    ``constraints`` is a function of generation ``p`` and demand ``d``. These are CVXPY expressions
    in MW, with the intervals down the rows and the bids in order across. It returns a list of
    linear constraints, or a dict of them by name. The baseline must keep them too.

    By default the CVXPY statement of (1) is not what runs: a faster method gives the same answer.
    ``solver="HIGHS"`` or ``"CLARABEL"`` solves the statement itself. Demand that cannot be met
    raises ``InputError``, and a failed solve ``SolveError``.

    >>> from flexlib import Generator, Load, Market, dispatch
    >>> gas = Generator("gas", cost=[1, 2], capacity=3)
    >>> market = Market([gas], [Load("fleet", [2, 2], lower=1.5, upper=2.5)])
    >>> result = dispatch(market)
    >>> result.demand["fleet"].tolist(), result.price.tolist(), result.cost
    ([2.5, 1.5], [1.0, 2.0], 5.5)
    >>> dispatch(market, constraints=lambda p, d: [d[0, 0] <= 2.25]).demand["fleet"].tolist()
    [2.25, 1.75]
    """
    return Dispatcher(market, grid, constraints, solver).standard()


def clear(
    market: Market,
    flexibility_price: FlexibilityPrice = "l2",
    *,
    design: AnyDesign = "paper",
    grid: "Grid | None" = None,
    constraints: "Constraints | None" = None,
    repair: bool = False,
    solver: str | None = None,
    progress: Progress = None,
) -> Outcome:
    """Dispatch a market and settle it under a ``design``: by default, the paper's mechanism.

    ``design`` is ``"paper"``, ``"standard"``, ``"two-settlement"``, ``"step-cap"``,
    ``"one-price"``, ``"rounds"``, or your own. The baseline must be feasible. ``constraints``,
    ``solver`` and the errors are as for ``dispatch``. ``progress`` is called with the names of the
    main dispatches as they start.

    Two settings belong to ``"paper"``. ``flexibility_price`` is ``"l2"``, ``"l1"``, ``"linf"``
    (§4.3.1), ``"budget-balance"`` (§4.3.2) or ``"surplus"`` (§4.3.3). Your own may be a κ for each
    interval, a function from :class:`Shifts` to κ, or a function from the CVXPY variable κ to a
    convex objective. Beyond the paper's model a load can lose, and with ``repair`` the shift is
    then cut by tenths until parts (iv) and (v) of Theorem 4.3 hold.

    >>> from flexlib import Generator, Load, Market, clear
    >>> units = [Generator("sun", 0, [0, 9]), Generator("gas", 20, 1), Generator("peak", 50, 9)]
    >>> outcome = clear(Market(units, [Load("fleet", baseline=2, lower=1, upper=3)]))
    >>> round(outcome.surplus, 6), outcome.flexibility_price.round(6).tolist()
    (30.0, [-15.0, 15.0])
    """
    chosen = with_settings(design, flexibility_price, repair)
    return Operator(market, grid, constraints, solver, progress).run(chosen)


def with_settings(design: AnyDesign, flexibility_price: FlexibilityPrice, repair: bool) -> Design:
    """The design, with the paper's two settings. They are refused where they would do nothing."""
    chosen, is_name = look_up(design), isinstance(flexibility_price, str)
    if not repair and is_name and flexibility_price == "l2":
        return chosen
    if isinstance(flexibility_price, Design) or (is_name and flexibility_price in DESIGNS):
        raise InputError("the argument after the market is flexibility_price: write design=...")
    if chosen is not DESIGNS["paper"]:
        raise InputError(f"flexibility_price and repair belong to 'paper', not to {chosen.name!r}")
    return paper(flexibility_price, repair=repair)
