"""The price of flexibility κ (§4.3): ways to pay out the surplus S for shifted energy.

Each rule divides by a shift, so an interval in which nothing shifts has κ = 0. That is also
what the sign property of §4.1 asks there.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib.errors import InputError, SolveError
from flexlib.inputs.labelled import finite_like
from flexlib.inputs.profiles import Array, Ints, Mask
from flexlib.solving.tolerances import PRICE_TOLERANCE

if TYPE_CHECKING:
    import cvxpy as cp

THIS_PRICE = "This flexibility price"  # begins each warning about κ


@dataclass(frozen=True)
class Shifts:
    """What a flexibility price is made from: the ``surplus`` S in dollars, and arrays.

    These have an entry for each interval in which total demand shifts, and ``interval`` has its
    position. ``shifted`` is Δ, the interim ``demand`` less the baseline, and ``headroom`` is P^cap
    less the baseline, all in MWh. ``baseline_price`` is π⁰ and ``interim_price`` π̃. On a network
    an interval can have two entries, one for its cheap buses and one for the rest.
    """

    surplus: float
    shifted: Array
    demand: Array
    headroom: Array
    baseline_price: Array
    interim_price: Array
    interval: Ints

    def _where(self, moves: Mask) -> "Shifts":
        arrays = (field.name for field in fields(self) if field.name != "surplus")
        return replace(self, **{name: getattr(self, name)[moves] for name in arrays})


Priced = tuple[Array, tuple[str, ...]]  # κ, and notes on it


@dataclass(frozen=True)
class Rule:
    """A closed form: from ``Shifts`` to κ in those intervals, and notes on the result."""

    price: Callable[[Shifts], Priced]


def _in_proportion(shifts: Shifts, weight: Array, amount: float) -> Array:
    """The price that pays ``amount`` over the intervals in proportion to ``weight``."""
    return amount * weight / weight.sum() / shifts.shifted


def least_2_norm(shifts: Shifts) -> Priced:
    """§4.3.1 with f = ‖κ‖₂: κ = S·Δ / ‖Δ‖²."""
    return _in_proportion(shifts, shifts.shifted**2, shifts.surplus), ()


def least_1_norm(shifts: Shifts) -> Priced:
    """§4.3.1 with f = ‖κ‖₁: all of S goes to the largest shift, or equally to those that tie."""
    size = np.abs(shifts.shifted)
    largest = size >= size.max() * (1 - 1e-6)
    return _in_proportion(shifts, largest.astype(float), shifts.surplus), ()


def least_max_norm(shifts: Shifts) -> Priced:
    """§4.3.1 with f = ‖κ‖∞: each shifted MWh earns the same."""
    return _in_proportion(shifts, np.abs(shifts.shifted), shifts.surplus), ()


def budget_balance(shifts: Shifts) -> Priced:
    """§4.3.2: each interval pays out the surplus that arose in it."""
    return (shifts.baseline_price - shifts.interim_price) * shifts.demand / shifts.shifted, ()


def split_surplus(shifts: Shifts) -> Priced:
    """§4.3.3: half of S for shifts up, by headroom; half for shifts down, by interim price."""
    up, half, price = shifts.shifted > 0, shifts.surplus / 2, shifts.interim_price
    up_price = _in_proportion(shifts, shifts.headroom * up, half)
    zero = PRICE_TOLERANCE * np.abs(shifts.baseline_price).max()
    of_one_sign = (price[~up] > zero).any() != (price[~up] < -zero).any()
    if of_one_sign:
        return up_price + _in_proportion(shifts, price * ~up, half), ()
    return up_price + _in_proportion(shifts, shifts.shifted * ~up, half), (
        "Where demand falls, the interim prices are all zero or differ in sign, so the "
        "'surplus' price shares that half of S by shifted energy instead.",
    )


RULES = {
    "l2": Rule(least_2_norm),
    "l1": Rule(least_1_norm),
    "linf": Rule(least_max_norm),
    "budget-balance": Rule(budget_balance),
    "surplus": Rule(split_surplus),
}


@dataclass(frozen=True, eq=False)
class Posted:
    """A κ that is fixed beforehand, in $/MWh for each interval, whatever then shifts."""

    kappa: Array


# The function is a user's: of the shifts, or of the CVXPY variable κ.
Pricing = Rule | Posted | Callable[[Any], Any]
FlexibilityPrice = str | Pricing | ArrayLike


def look_up(given: FlexibilityPrice, index: pd.Index | None = None) -> Pricing:
    """The pricing that the user named or gave. Numbers go with the intervals of ``index``."""
    if isinstance(given, Rule | Posted) or callable(given):
        return given
    if isinstance(given, str) and given in RULES:
        return RULES[given]
    if index is not None and pd.api.types.is_list_like(given):
        return Posted(finite_like(pd.Series(0.0, index), given, "flexibility_price"))
    raise InputError(
        f"flexibility_price must be one of {', '.join(RULES)}, a function of the shifts, a convex "
        f"function of κ, or a number for each interval, not {given!r}"
    )


def priced(pricing: Pricing, shifts: Shifts, moves: Mask) -> Priced:
    """κ for each entry of ``shifts``, of which some ``moves``, and notes on it."""
    kappa, moving, notes = np.zeros(len(moves)), shifts._where(moves), tuple[str, ...]()
    if isinstance(pricing, Posted):
        kappa = pricing.kappa[shifts.interval]
    elif isinstance(pricing, Rule):
        with np.errstate(divide="ignore", invalid="ignore"):
            kappa[moves], notes = pricing.price(moving)
        if not np.isfinite(kappa).all():  # this cannot happen under the paper's assumptions
            raise InputError(
                "this flexibility_price is undefined, since demand rose where no cheap output was "
                "spare; choose another, or use repair=True"
            )
    elif (stated := _objective(pricing, len(moves))) is not None:
        kappa = _minimise(*stated, replace(shifts, shifted=shifts.shifted * moves))
    else:
        what = "what flexibility_price returns, one κ for each entry of the shifts,"
        returned = _called_on(moving, pricing)
        if isinstance(returned, pd.Series):  # the shifts have no labels to match
            returned = returned.to_numpy()
        kappa[moves] = finite_like(pd.Series(0.0, moving.interval), returned, what)
    return kappa, notes + _on_the_total(kappa, shifts)


def _called_on(shifts: Shifts, function: Callable[[Any], Any]) -> Any:
    try:
        return function(shifts)
    except AttributeError as error:
        if error.obj is not shifts:
            raise
        known = ", ".join(field.name for field in fields(shifts))
        raise InputError(
            f"flexibility_price asks for {error.name!r}, but the shifts have only {known}. If the "
            "function is a design, write design=..."
        ) from error


def _on_the_total(kappa: Array, shifts: Shifts) -> tuple[str, ...]:
    """A note if κ lacks a property of §4.1, as a user's can, or one that relies on Lemma B.2."""
    paid = kappa * shifts.shifted
    noise = 1e-6 * np.abs(shifts.baseline_price).max() * shifts.demand.sum()
    noise = max(noise, 1e-6 * abs(shifts.surplus))
    notes = []
    if abs(paid.sum() - shifts.surplus) > noise:
        notes.append(f"{THIS_PRICE} pays {paid.sum():.6g} of {shifts.surplus:.6g} dollars.")
    if shifts.surplus >= -noise and paid.min() < -noise:
        notes.append(f"{THIS_PRICE} charges for some shifts, so a load may lose.")
    return tuple(notes)


def _objective(
    function: Callable[[Any], Any], size: int
) -> "tuple[cp.Expression, cp.Variable] | None":
    """A user's f(κ), and κ. None if the function reads ``Shifts`` instead."""
    import cvxpy as cp  # CVXPY takes a second to import

    kappa = cp.Variable(size, name="flexibility_price")
    try:
        objective = function(kappa)
    except AttributeError as error:
        if error.obj is kappa:  # it asked for something like `.surplus`, which no variable has
            return None
        raise
    if isinstance(objective, np.ndarray | pd.Series) and objective.dtype.kind in "fi":
        return None
    is_one_expression = isinstance(objective, cp.Expression) and objective.is_scalar()
    if not (is_one_expression and objective.is_convex()):
        raise InputError(
            "flexibility_price must return one convex CVXPY expression of κ, or else work out κ "
            "from the shifts, as in lambda shifts: shifts.surplus / len(shifts.shifted) / "
            "shifts.shifted"
        )
    return objective, kappa


def _minimise(objective: "cp.Expression", kappa: "cp.Variable", shifts: Shifts) -> Array:
    """§4.3.1 with the user's own f(κ)."""
    import cvxpy as cp

    from flexlib.solving.solvers import solve

    surplus, shifted = shifts.surplus, shifts.shifted
    if surplus < -1e-10 * np.abs(shifts.baseline_price).max() * shifts.demand.sum():
        raise InputError(  # this cannot happen under the paper's assumptions
            f"the surplus is negative ({surplus:.6g} dollars), so no κ has the right signs; "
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
