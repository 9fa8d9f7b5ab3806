"""Two-settlement: the baseline at its own prices, and each change at those of problem (1).

Not part of the paper. At the final prices nobody has a better plan than the dispatch, and the
baseline is one of their plans. So nobody loses. Generators no longer get one price.
"""

from dataclasses import replace

from flexlib.designs.design import Design
from flexlib.designs.operator import Operator
from flexlib.designs.settling import settled_in_turn
from flexlib.economic_dispatch import Dispatch
from flexlib.inputs.labelled import labelled_like
from flexlib.settlement import Outcome

NOBODY_LOSES = (
    "No load loses",
    "No generator loses",
    "No store loses",
    "No link loses",
    "Rent does not fall",
)
PROMISES = ("Best responses", "Cost falls", "Gains add up", *NOBODY_LOSES)


def two_settlement(operator: Operator) -> Outcome:
    return _settle(operator.baseline, operator.dispatch())


def _settle(baseline: Dispatch, final: Dispatch) -> Outcome:
    # A load's bill, π⁰·d⁰ + π·(d − d⁰), is that of Definition 4.2 with κ = π⁰ − π.
    fall = baseline.price.to_numpy() - final.price.to_numpy()
    kappa = labelled_like(baseline.price, fall + 0.0, "flexibility_price")
    outcome = settled_in_turn([baseline, final])
    return replace(outcome, flexibility_price=kappa, bills=None, formula=formula)


def formula(outcome: Outcome) -> Outcome:
    return _settle(outcome.baseline, outcome.interim)


DESIGN = Design("two-settlement", two_settlement, PROMISES)
