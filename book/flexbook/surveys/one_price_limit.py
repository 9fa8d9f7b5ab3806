"""The most that any design can save with one price, a balanced budget and no losing load.

Those three hold together exactly when the loads' total bill does not rise. On one bus with stepped
offers an interval's price is that of the step in which its demand ends. So the best dispatch is a
mixed-integer program, which chooses one step for each interval.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from flexlib import InputError, Market, SolveError
from flexlib.designs import Operator
from flexlib.designs.settling import fall_in_bills


def most_with_one_price(market: Market, nodes: int = 200) -> dict[str, float]:
    """The best saving ``found`` within so many ``nodes``, and a ``bound`` that none can pass.

    Both are in dollars, as is the saving ``on_offer``. Here it saves $1 to move the last MWh from
    gas to hydro, but the bill would rise from $6 to $25:

    >>> from flexlib import Generator, Load
    >>> units = [Generator("sun", 0, [4, 0]), Generator("hydro", 5, [9, 0]), Generator("gas", 6, 9)]
    >>> most = most_with_one_price(Market(units, [Load("load", [4, 1], [4, 0], [5, 1])]))
    >>> round(most["on_offer"], 6), most["bound"]
    (1.0, 0.0)
    """
    if market.quadratic.any() or market.shift_cost.any():
        raise InputError("the limit on one price needs stepped offers, and no cost of shifting")
    operator = Operator(market)
    baseline, cheapest = operator.baseline, operator.dispatch()
    on_offer = baseline.cost - cheapest.cost
    if fall_in_bills(baseline, operator.serve(cheapest.demand)) >= 0:
        return {"on_offer": on_offer, "found": on_offer, "bound": on_offer}

    interval, price, start, end, cost_at_start = _steps_within_reach(market).T
    intervals, loads = market.baseline.shape
    steps, hours = len(price), market.interval_hours
    # The variables: whether each step is chosen, the total demand if it is, and each load's demand.
    in_interval = sparse.csr_array((np.ones(steps), (interval.astype(int), np.arange(steps))))
    each, no_step = sparse.eye_array(steps), sparse.csr_array((loads, steps))
    total = sparse.kron(sparse.eye_array(intervals), np.ones((1, loads)))
    energy, need = (
        sparse.kron(np.ones((1, intervals)), sparse.eye_array(loads)),
        market.baseline.sum(axis=0),
    )
    rows = [
        ([in_interval, None, None], np.ones(intervals), np.ones(intervals)),  # one step each
        ([-sparse.diags_array(start), each, None], np.zeros(steps), np.full(steps, np.inf)),
        ([-sparse.diags_array(end), each, None], np.full(steps, -np.inf), np.zeros(steps)),
        ([None, in_interval, -total], np.zeros(intervals), np.zeros(intervals)),  # (1b)
        ([no_step, None, energy], need, need),  # (1c)
        ([None, sparse.csr_array(hours * price[None]), None], [-np.inf], [baseline.bills.sum()]),
    ]
    blocks, least, most = zip(*rows, strict=True)
    cost = hours * np.r_[cost_at_start - price * start, price, np.zeros(intervals * loads)]
    result = milp(
        cost,
        constraints=LinearConstraint(
            sparse.block_array(blocks), np.concatenate(least), np.concatenate(most)
        ),
        integrality=np.arange(len(cost)) < steps,
        bounds=Bounds(
            np.r_[np.zeros(2 * steps), market.lower.ravel()],
            np.r_[np.ones(steps), end, market.upper.ravel()],
        ),
        options={"node_limit": nodes, "mip_rel_gap": 1e-5},
    )
    if result.x is None:
        raise SolveError(f"no dispatch was found within {nodes} nodes: {result.message}")
    found, bound = (
        max(baseline.cost - value, 0.0) for value in (result.fun, result.mip_dual_bound)
    )
    return {"on_offer": on_offer, "found": found, "bound": min(bound, on_offer)}


def _steps_within_reach(market: Market) -> np.ndarray:
    """A row for each step: its interval, price, first and last MW, and the hourly cost below it."""
    rows = []
    for interval, (costs, sizes) in enumerate(zip(market.cost, market.capacity, strict=True)):
        price, step = np.unique(costs[sizes > 0], return_inverse=True)
        width = np.bincount(step, sizes[sizes > 0])
        end, spent = width.cumsum(), (price * width).cumsum()
        steps = np.column_stack(
            [np.full(len(price), interval), price, end - width, end, spent - price * width]
        )
        least, most = market.lower[interval].sum(), market.upper[interval].sum()
        rows.append(steps[(end >= least) & (end - width <= most)])
    return np.vstack(rows)
