"""Ways to settle that several designs share."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from flexlib.economic_dispatch import Dispatch
from flexlib.inputs.labelled import labelled_like
from flexlib.mechanism import cheap_intervals
from flexlib.settlement import Outcome
from flexlib.tolerances import money_tolerance


def settled(
    baseline: Dispatch, final: Dispatch, bills: pd.Series, revenues: pd.Series | None = None
) -> Outcome:
    """The outcome with these ``bills``, and ``revenues`` at the final price unless they are given.

    What a load pays less than its energy at the baseline price counts as its flexibility payment,
    and the sum of those as the surplus.
    """
    price = baseline.price
    return Outcome(
        baseline,
        final,
        demand=final.demand,
        flexibility_price=labelled_like(price, np.zeros(price.shape), "flexibility_price"),
        surplus=float((final.bills_at(price) - bills).sum()),
        cheap=labelled_like(price, cheap_intervals(baseline), "cheap"),
        bills=bills,
        revenues=revenues,
    )


def settled_in_turn(dispatches: Sequence[Dispatch]) -> Outcome:
    """The baseline at its own prices, and each later change at the prices that follow it."""
    baseline = dispatches[0]
    bills, revenues = baseline.bills, baseline.revenues
    for before, after in pairwise(dispatches):
        price = after.price.to_numpy()
        bills += after.bills - before.bills_at(price)
        # By side, since labelling every round's sellers would take as long as dispatching them.
        now, earlier = (stage.accounts.revenues(price) for stage in (after, before))
        revenues += np.concatenate([now[side] - earlier[side] for side in now])
    return settled(baseline, dispatches[-1], bills, revenues)


def rounding_error(baseline: Dispatch) -> float:
    """The tolerance for money in the baseline's market, in dollars."""
    return money_tolerance(baseline.market, baseline.price.to_numpy())


def fall_in_bills(baseline: Dispatch, final: Dispatch) -> float:
    """How far the loads' total bill falls at the final prices, net of their cost of shifting."""
    return float((baseline.bills - final.bills - final.shift_costs).sum())


def sharing_the_fall(baseline: Dispatch, final: Dispatch) -> Outcome:
    """Sellers get the final price, and the ``fall_in_bills`` goes to the loads that shift.

    Each gets a share in proportion to what its shift saves at the baseline price. If no shift
    saves anything at that price, the shares follow the energy shifted.
    """
    saved = (baseline.bills - final.bills_at(baseline.price) - final.shift_costs).clip(lower=0)
    weight = saved if saved.sum() > rounding_error(baseline) else final.energy_shifted
    if not weight.any():  # nothing shifts, so the fall is none
        weight = weight + 1
    gains = fall_in_bills(baseline, final) * weight / weight.sum()
    outcome = settled(baseline, final, baseline.bills - final.shift_costs - gains)
    return replace(outcome, formula=formula_for_sharing)


def formula_for_sharing(outcome: Outcome) -> Outcome:
    return sharing_the_fall(outcome.baseline, outcome.interim)
