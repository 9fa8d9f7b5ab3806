"""The price of flexibility κ (§4.3): ways to pay out the surplus S for shifted energy.

Each design divides by a shift, so an interval in which nothing shifts has κ = 0. That is also
what the sign property of §4.1 asks there.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from flexlib.errors import InputError, SolveError
from flexlib.problem import PRICE_TOLERANCE
from flexlib.profiles import Array, Mask

if TYPE_CHECKING:
    import cvxpy as cp


@dataclass(frozen=True)
class Shifts:
    """What steps 2 and 3 found, in MWh. A ``Rule`` sees only the intervals where demand shifts."""

    surplus: float  # S, in dollars
    shifted: Array  # Δ: interim less baseline demand
    demand: Array  # interim demand
    headroom: Array  # P^cap less baseline demand
    baseline_price: Array  # π⁰
    interim_price: Array  # π̃


Priced = tuple[Array, tuple[str, ...]]  # κ, and notes on it


@dataclass(frozen=True)
class Rule:
    """A closed-form design: from ``Shifts`` to κ in those intervals, and notes on the result."""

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
    return _in_proportion(shifts, 1.0 * (size >= size.max() * (1 - 1e-6)), shifts.surplus), ()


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
    if (price[~up] > zero).any() != (price[~up] < -zero).any():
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

Objective = Callable[["cp.Variable"], "cp.Expression"]
Design = str | Rule | Objective


def look_up(design: Design) -> Rule | Objective:
    """The design that the user named or gave."""
    if isinstance(design, Rule) or callable(design):
        return design
    if isinstance(design, str) and design in RULES:
        return RULES[design]
    raise InputError(
        f"flexibility_price must be one of {', '.join(RULES)}, or a convex function, not {design!r}"
    )


def priced(design: Design, shifts: Shifts, moves: Mask) -> Priced:
    """κ, and notes on it, where demand ``moves`` in some of the intervals of ``shifts``."""
    surplus, kappa, design = shifts.surplus, np.zeros(len(moves)), look_up(design)
    if not isinstance(design, Rule):
        # Neither refusal here can come under the paper's assumptions.
        if surplus < -1e-10 * np.abs(shifts.baseline_price).max() * shifts.demand.sum():
            raise InputError(
                f"the surplus is negative ({surplus:.6g} dollars), so no κ has the right signs; "
                "name a flexibility_price, or use repair=True"
            )
        return minimise(design, shifts.shifted * moves, surplus), ()
    shifts = replace(shifts, **{k: v[moves] for k, v in vars(shifts).items() if k != "surplus"})
    with np.errstate(divide="ignore", invalid="ignore"):
        kappa[moves], notes = design.price(shifts)
    if not np.isfinite(kappa).all():
        raise InputError(
            "this flexibility_price is undefined, since demand rose where no cheap output was "
            "spare; choose another, or use repair=True"
        )
    return kappa, notes


def minimise(objective: Objective, shifted: Array, surplus: float) -> Array:
    """§4.3.1 with the user's own f(κ). ``shifted`` is Δ in MWh, for every interval."""
    import cvxpy as cp  # CVXPY takes a second to import

    from flexlib.definition import solve

    kappa = cp.Variable(len(shifted), name="flexibility_price")
    f, sign, size = objective(kappa), np.sign(shifted), np.abs(shifted).sum()
    if not (isinstance(f, cp.Expression) and f.is_scalar() and f.is_convex()):
        raise InputError("flexibility_price must return one convex CVXPY expression of κ")
    constraints = [
        kappa @ (shifted / size) == surplus / size,  # the payments add up to S
        cp.multiply(sign, kappa) >= 0,  # κ ≥ 0 in 𝒯 and κ ≤ 0 outside
        cp.multiply(sign == 0, kappa) == 0,
    ]
    try:
        solve(cp.Minimize(f), constraints, "CLARABEL")
    except SolveError as error:
        raise SolveError(
            f"flexibility_price: {error}. Check that the objective has a minimum. High powers of κ "
            "are hard on the solver: a norm such as cp.pnorm(κ, 4) has the same minimiser."
        ) from None
    return sign * (sign * kappa.value).clip(0)
