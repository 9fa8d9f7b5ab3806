"""One price for generators, a balanced budget, and no load that loses.

Not part of the paper. Price the shifted demand as if it were fixed. If loads may share by
transfers, those three hold together exactly when the loads' total bill does not rise. The rule:
cut the shift of problem (1) by tenths until it does not. On one bus, take the step cap's dispatch
instead if that is cheaper. The fall in the total bill goes to the loads that shift.
"""

from flexlib.designs.design import Design
from flexlib.designs.operator import Operator
from flexlib.designs.settling import fall_in_bills, rounding_error, sharing_the_fall
from flexlib.designs.step_cap import PROMISES, within_steps
from flexlib.economic_dispatch import Dispatch
from flexlib.settlement import Outcome


def one_price(operator: Operator) -> Outcome:
    baseline, final = operator.baseline, _largest_share(operator)
    if not operator.has_limits and _is_cheaper(operator.dispatch(), final, baseline):
        capped = within_steps(operator)
        if _is_cheaper(capped, final, baseline) and _bill_does_not_rise(baseline, capped):
            final = capped
    return sharing_the_fall(baseline, final)


def _largest_share(operator: Operator) -> Dispatch:
    """The most tenths of problem (1)'s shift at which the total bill does not rise."""
    baseline = operator.baseline
    shift = operator.dispatch().demand - baseline.demand
    for tenths in range(10, 0, -1):
        trial = operator.serve(baseline.demand + tenths / 10 * shift)
        if _bill_does_not_rise(baseline, trial):
            return trial
    return baseline


def _is_cheaper(first: Dispatch, second: Dispatch, baseline: Dispatch) -> bool:
    return first.cost < second.cost - rounding_error(baseline)


def _bill_does_not_rise(baseline: Dispatch, final: Dispatch) -> bool:
    return fall_in_bills(baseline, final) >= -rounding_error(baseline)


DESIGN = Design("one-price", one_price, PROMISES)
