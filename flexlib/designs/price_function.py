"""A reader's function for κ. It works κ out from the shifts, or gives the objective of §4.3.1.

Both kinds take one argument. So the function is handed something that serves as either, and what
it returns says which kind it is.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import cvxpy as cp
import numpy as np
import pandas as pd

from flexlib.errors import InputError, SolveError
from flexlib.flexibility_price import Priced, Shifts, where_demand_moves
from flexlib.inputs.labelled import finite_like
from flexlib.inputs.profiles import Array
from flexlib.solving.solvers import solve
from flexlib.tolerances import MONEY_TOLERANCE


class NotInTheShifts(InputError, AttributeError):
    """Bad input to a user. To NumPy and CVXPY, which look for optional attributes, a plain miss."""


class KappaOrShifts(cp.Variable):
    """The CVXPY variable κ, which also has the fields of ``Shifts``."""

    def __init__(self, shifts: Shifts) -> None:
        super().__init__(len(shifts.shifted), name="flexibility_price")
        moving = where_demand_moves(shifts)
        for field in fields(Shifts):
            setattr(self, field.name, getattr(moving, field.name))

    def __getattr__(self, name: str) -> Any:
        known = ", ".join(field.name for field in fields(Shifts))
        raise NotInTheShifts(
            f"flexibility_price asks for {name!r}, but the shifts have only {known}. If the "
            "function is a design, write design=..."
        )


@dataclass(frozen=True, eq=False)
class PriceFunction:
    """``index`` labels the market's intervals."""

    function: Callable[[Any], Any]
    index: pd.Index | None

    def choose(self, shifts: Shifts) -> Priced:
        argument = KappaOrShifts(shifts)
        returned = self.function(argument)
        if isinstance(returned, cp.Expression):
            return _minimise(returned, argument, shifts), ()

        kappa, moves = np.zeros(len(shifts.shifted)), shifts.shifted != 0
        entries = pd.Series(0.0, shifts.interval[moves])
        if isinstance(returned, pd.Series):
            returned = self._in_order(returned, entries.index)
        what = "what flexibility_price returns, one κ for each entry of the shifts,"
        kappa[moves] = finite_like(entries, returned, what)
        return kappa, ()

    def _in_order(self, returned: pd.Series, intervals: pd.Index) -> Array:
        """By its labels, if those are the intervals, their positions, or the entries' numbers."""
        named = [] if self.index is None else [self.index[intervals]]
        for labels in (*named, intervals, pd.RangeIndex(len(intervals))):
            if (
                labels.is_unique
                and len(labels) == len(returned)
                and labels.isin(returned.index).all()
            ):
                return returned.reindex(labels).to_numpy()
        return returned.to_numpy()


def _minimise(objective: cp.Expression, kappa: cp.Variable, shifts: Shifts) -> Array:
    """§4.3.1 with the user's own f(κ)."""
    if not (objective.is_scalar() and objective.is_convex()):
        raise InputError(
            "flexibility_price must return one convex CVXPY expression of κ, or else work out κ "
            "from the shifts, as in lambda shifts: shifts.surplus / len(shifts.shifted) / "
            "shifts.shifted"
        )
    surplus, shifted = shifts.surplus, shifts.shifted
    if surplus < -MONEY_TOLERANCE * np.abs(shifts.baseline_price).max() * shifts.demand.sum():
        raise InputError(  # this cannot happen under the paper's assumptions
            f"the surplus is negative ({surplus:.6g}), so no κ has the right signs; "
            "name a flexibility_price, or use repair=True"
        )
    sign, size = np.sign(shifted), np.abs(shifted).sum()
    constraints = [
        kappa @ (shifted / size) == surplus / size,  # the payments add up to S
        cp.multiply(sign, kappa) >= 0,  # κ ≥ 0 in 𝒯 and κ ≤ 0 outside
        cp.multiply(sign == 0, kappa) == 0,
    ]
    try:
        solve(cp.Minimize(objective), constraints, "CLARABEL")
    except SolveError as error:
        raise SolveError(
            f"flexibility_price: {error}. Check that the objective has a minimum. High powers of κ "
            "are hard on the solver: a norm such as cp.pnorm(κ, 4) has the same minimiser."
        ) from None
    return sign * (sign * kappa.value).clip(0)
