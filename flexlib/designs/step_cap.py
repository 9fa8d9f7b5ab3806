"""The step cap: demand may rise in any interval, as far as that interval's price step goes.

Not part of the paper. No price can then rise, and no load is moved to dearer intervals. The fall
in the total bill goes to the loads that shift. On a grid an interval has no one step.
"""

from flexlib.designs.design import Design
from flexlib.designs.operator import Operator
from flexlib.designs.settling import rounding_error, sharing_the_fall
from flexlib.economic_dispatch import Dispatch
from flexlib.merit_order import offered
from flexlib.settlement import Outcome

PROMISES = ("Cost falls", "Budget balances", "One price", "No load loses", "No free ride")


def step_cap(operator: Operator) -> Outcome:
    return sharing_the_fall(operator.baseline, within_steps(operator))


def within_steps(operator: Operator) -> Dispatch:
    """The cheapest dispatch under the step cap, priced as if its demand were fixed."""
    market, baseline = operator.market, operator.baseline
    price = baseline.price.to_numpy().ravel()
    end_of_step = offered(market, price).sum(axis=1).clip(min=market.baseline.sum(axis=1))
    capped = operator.dispatch(ceiling=end_of_step)

    # The slower solve, with a constraint for each load, is needed only if one of them binds.
    if (capped.bills_at(price) > baseline.bills + rounding_error(baseline)).any():
        capped = operator.dispatch(
            ceiling=end_of_step, constraints=lambda p, d: price @ (d - market.baseline) <= 0
        )
    return operator.serve(capped.demand)


DESIGN = Design("step-cap", step_cap, PROMISES, on_grids=False)
