"""A reader's own flexibility price: posted numbers, or a function. And how a name finds a rule."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from flexlib.errors import InputError
from flexlib.flexibility_price import RULES, Priced, Pricing, Rule, Shifts
from flexlib.inputs.labelled import finite_like
from flexlib.inputs.profiles import Array

# The function is a user's: of the shifts, or of the CVXPY variable κ.
FlexibilityPrice = str | Rule | Callable[[Any], Any] | ArrayLike


@dataclass(frozen=True, eq=False)
class Posted:
    """A κ that is fixed beforehand, in $/MWh for each interval, whatever then shifts."""

    kappa: Array

    def choose(self, shifts: Shifts) -> Priced:
        return self.kappa[shifts.interval], ()


def pricing_for(choice: FlexibilityPrice, index: pd.Index | None = None) -> Pricing:
    """The pricing that the user named or gave. Numbers go with the intervals of ``index``."""
    if isinstance(choice, Rule):
        return choice
    if isinstance(choice, str) and choice in RULES:
        return RULES[choice]
    if callable(choice):
        from flexlib.designs.price_function import PriceFunction  # CVXPY takes a second to import

        return PriceFunction(choice, index)
    if index is not None and pd.api.types.is_list_like(choice):
        return Posted(finite_like(pd.Series(0.0, index), choice, "flexibility_price"))
    raise InputError(
        f"flexibility_price must be one of {', '.join(RULES)}, a function of the shifts, a convex "
        f"function of κ, or a number for each interval, not {choice!r}"
    )
