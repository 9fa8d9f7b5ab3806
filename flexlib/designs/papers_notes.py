"""Notes on an outcome of the paper's mechanism: why it shifts nothing, or saves little."""

import numpy as np

from flexlib.designs.operator import Operator
from flexlib.economic_dispatch import Dispatch
from flexlib.mechanism import cheap_supply
from flexlib.problem import Problem
from flexlib.settlement import Outcome
from flexlib.solving.merit_order import cost_floor
from flexlib.solving.tolerances import (
    POWER_TOLERANCE,
    money_scale,
    power_tolerance,
    price_tolerance,
)

FORGONE = "Constraints (9) forgo most of the saving on offer"


def on_no_shift(outcome: Outcome) -> tuple[str, ...]:
    """A note if no demand shifts on one bus, with the reason."""
    market = outcome.market
    shift = (outcome.interim.demand.to_numpy() - market.baseline).sum(axis=1)
    if min(shift.max(), -shift.min()) > power_tolerance(market):
        return ()
    return (f"Nothing shifts, so the outcome is the baseline: {_obstacle(outcome.baseline)}.",)


def _obstacle(baseline: Dispatch) -> str:
    market = baseline.market
    cheap, supply = cheap_supply(baseline)
    if not Problem.standard(market).movers.any():
        return "no load offers to move both down and up"
    if cheap.all():
        return "every interval has the same baseline price"
    if not (supply > market.baseline.sum(axis=1))[cheap].any():
        return "no spare output is offered at the lowest baseline price"
    return "no load can both leave a dearer interval and enter a cheap one with spare output"


def forgoes_most(baseline: Dispatch, interim: Dispatch, least_cost: float) -> bool:
    """Whether ``interim`` keeps less than half the saving of a dispatch at ``least_cost``."""
    noise = 10 * POWER_TOLERANCE * money_scale(baseline.market, baseline.price.to_numpy())
    saved = max(0.0, baseline.cost - interim.cost)
    return baseline.cost - least_cost > 2 * saved + noise


def on_forgone_saving(operator: Operator, interim: Dispatch) -> tuple[str, ...]:
    """A note if constraints (9), under which ``interim`` was found, lose most of the saving."""
    market, baseline = operator.market, operator.baseline
    # A bound on the least cost often spares the solve of problem (1).
    if operator._is_the_papers_model and not forgoes_most(baseline, interim, cost_floor(market)):
        return ()
    least_cost = operator.dispatch().cost
    if not forgoes_most(baseline, interim, least_cost):
        return ()

    price, ceiling = baseline.price.to_numpy(), interim.problem.ceiling
    cheap = np.isfinite(ceiling)
    spare = (ceiling - market.baseline.sum(axis=1))[cheap].sum() * market.interval_hours
    note = (
        f"{FORGONE}: the mechanism saves ${max(0.0, baseline.cost - interim.cost):,.2f}, and "
        f"problem (1) would save ${baseline.cost - least_cost:,.2f}. They let demand rise only "
        f"into output that is spare at the lowest baseline price, {price.min():g} $/MWh: "
        f"{spare:,.6g} MWh, in {cheap.sum()} of {len(price)} intervals."
    )
    unused = market.cost[baseline.generation.to_numpy() < market.capacity]
    next_offer = unused[unused > price.min() + price_tolerance(price)].min(initial=np.inf)
    if (gap := next_offer - price.min()) < np.ptp(price) / 20:
        note += f" A near tie does not count: the next offer is only {gap:.3g} $/MWh higher."
    return (note,)
