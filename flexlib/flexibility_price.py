"""The price of flexibility κ (§4.3): ways to pay out the surplus S for shifted energy.

Each rule divides by a shift, so an interval in which nothing shifts has κ = 0. That is also
what the sign property of §4.1 asks there.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Protocol

import numpy as np

from flexlib.errors import InputError
from flexlib.inputs.profiles import Array, Ints
from flexlib.money import spelt_out
from flexlib.notes import Note, NoteKind
from flexlib.tolerances import PRICE_TOLERANCE, TOLERANCE


@dataclass(frozen=True)
class Shifts:
    """What a flexibility price is made from: the ``surplus`` S in dollars, and arrays.

    The arrays have an entry for each interval, and ``interval`` has its position. A rule, or your
    own function, is given only the entries in which total demand shifts. ``shifted`` is Δ, the
    interim ``demand`` less the baseline, and ``headroom`` is P^cap less the baseline, all in MWh.
    ``baseline_price`` is π⁰ and ``interim_price`` π̃. On a network an interval can have two entries,
    one for its cheap buses and one for the rest. Each counts the bids at its own buses.
    """

    surplus: float
    shifted: Array
    demand: Array
    headroom: Array
    baseline_price: Array
    interim_price: Array
    interval: Ints


def where_demand_moves(shifts: Shifts) -> Shifts:
    """The entries whose shift is not zero."""
    moves = shifts.shifted != 0
    arrays = (field.name for field in fields(shifts) if field.name != "surplus")
    return replace(shifts, **{name: getattr(shifts, name)[moves] for name in arrays})


Priced = tuple[Array, tuple[Note, ...]]  # κ, and notes on it


class Pricing(Protocol):
    """Any way to choose κ. The user's own ways are in ``designs.own_price``."""

    def choose(self, shifts: Shifts) -> Priced:
        """κ for each entry of ``shifts``, even for those in which nothing moves."""


@dataclass(frozen=True)
class Rule:
    """A closed form: from the ``Shifts`` that are not zero to their κ, and notes on the result."""

    price: Callable[[Shifts], Priced]

    def choose(self, shifts: Shifts) -> Priced:
        kappa = np.zeros(len(shifts.shifted))
        with np.errstate(divide="ignore", invalid="ignore"):
            kappa[shifts.shifted != 0], notes = self.price(where_demand_moves(shifts))
        if not np.isfinite(kappa).all():  # this cannot happen under the paper's assumptions
            raise InputError(
                "this flexibility_price is undefined, since demand rose where no cheap output was "
                "spare; choose another, or use repair=True"
            )
        return kappa, notes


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
    """§4.3.1 with f = ‖κ‖∞, which is our choice: each shifted MWh earns the same."""
    return _in_proportion(shifts, np.abs(shifts.shifted), shifts.surplus), ()


def budget_balance(shifts: Shifts) -> Priced:
    """§4.3.2: each interval pays out the surplus that arose in it."""
    return (shifts.baseline_price - shifts.interim_price) * shifts.demand / shifts.shifted, ()


def split_surplus(shifts: Shifts) -> Priced:
    """§4.3.3: half of S for shifts up, by headroom; half for shifts down, by interim price.

    The paper sums each weight over all intervals on its side. We sum over those that shift, since
    the others' shares could not be paid out.
    """
    up, half, price = shifts.shifted > 0, shifts.surplus / 2, shifts.interim_price
    up_price = _in_proportion(shifts, shifts.headroom * up, half)
    zero = PRICE_TOLERANCE * np.abs(shifts.baseline_price).max()
    of_one_sign = (price[~up] > zero).any() != (price[~up] < -zero).any()
    if of_one_sign:
        return up_price + _in_proportion(shifts, price * ~up, half), ()
    note = Note(
        "Where demand falls, the interim prices are all zero or differ in sign, so the "
        "'surplus' price shares that half of S by shifted energy instead.",
        NoteKind.FALLBACK_PRICE,
    )
    return up_price + _in_proportion(shifts, shifts.shifted * ~up, half), (note,)


RULES = {
    "l2": Rule(least_2_norm),
    "l1": Rule(least_1_norm),
    "linf": Rule(least_max_norm),
    "budget-balance": Rule(budget_balance),
    "surplus": Rule(split_surplus),
}


def priced(pricing: Pricing, shifts: Shifts, currency: str) -> Priced:
    """κ, with a note if it lacks a property of §4.1.

    The user's own price may lack one. So may a rule of the paper's on a grid, where Lemma B.2 can
    fail.
    """
    kappa, notes = pricing.choose(shifts)
    paid, surplus = kappa * shifts.shifted, shifts.surplus
    turnover = np.abs(shifts.baseline_price).max() * shifts.demand.sum()
    slack = TOLERANCE * max(turnover, abs(surplus))
    flaws = []
    if abs(paid.sum() - surplus) > slack:
        whole = spelt_out(surplus, currency)
        flaws.append(f"This flexibility price pays {paid.sum():.6g} of {whole}.")
    if surplus >= -slack and paid.min() < -slack:
        flaws.append("This flexibility price charges for some shifts, so a load may lose.")
    return kappa, (*notes, *(Note(flaw, NoteKind.FLAWED_PRICE) for flaw in flaws))
