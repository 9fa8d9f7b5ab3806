"""The standard market (§2.2): problem (1), and everyone settles at its prices."""

from dataclasses import replace

from flexlib.designs.design import Design
from flexlib.designs.operator import Operator
from flexlib.designs.settling import settled
from flexlib.economic_dispatch import Dispatch
from flexlib.settlement import Outcome


def standard_market(operator: Operator) -> Outcome:
    return _settle(operator.baseline, operator.dispatch())


def _settle(baseline: Dispatch, final: Dispatch) -> Outcome:
    outcome = settled(baseline, final, final.bills)
    # Energy itself is billed at the final price, so nothing is paid for flexibility.
    return replace(outcome, energy_price=final.price, surplus=0.0, formula=formula)


def formula(outcome: Outcome) -> Outcome:
    return _settle(outcome.baseline, outcome.interim)


DESIGN = Design("standard", standard_market, ["Best responses", "Cost falls", "Gains add up"])
