"""The value price: a flexibility price that pays each load in proportion to its energy saving.

Not part of the paper. κ = θ·(m − π⁰), where θ is the surplus over the loads' total saving on
energy. The pivot m sets the signs and changes no bill, since each load's shifts add up to zero.

>>> import flexlib
>>> from flexlib.claims.markets import three_hours
>>> flexlib.clear(three_hours(), VALUE_PRICE).flexibility_price.round(6).tolist()
[-45.0, 45.0, -45.0]
"""

import numpy as np

from flexlib.flexibility_price import Rule, Shifts, least_max_norm
from flexlib.profiles import Array

# The tapered price fades in shifts below this fraction of the typical one, Σ Δ² / Σ |Δ|.
_TAPER = 0.5


def _value_price(shifts: Shifts) -> Array:
    if not _moves_to_cheaper(shifts):
        return least_max_norm(shifts)
    price, shifted, up = shifts.baseline_price, shifts.shifted, shifts.shifted > 0
    middle = np.average(price, weights=np.abs(shifted))  # half of S for each direction
    pivot = np.clip(middle, price[up].max(), price[~up].min())
    return shifts.surplus * (pivot - price) / ((pivot - price) @ shifted)


def _tapered_price(shifts: Shifts) -> Array:
    if not _moves_to_cheaper(shifts):
        return least_max_norm(shifts)
    price, size, sign = shifts.baseline_price, np.abs(shifts.shifted), np.sign(shifts.shifted)
    taper = np.minimum(1, size / (_TAPER * np.average(size, weights=size)))
    pivot = np.average(price, weights=taper * size)
    # Clipping the pivot instead would let the least shift move the price of every interval.
    weight = taper * (sign * (pivot - price)).clip(0)
    return shifts.surplus * sign * weight / (weight @ size)


def _moves_to_cheaper(shifts: Shifts) -> bool:
    """Constraints (9) ensure this. A rolling clearing with a wrong forecast may not."""
    into, out_of = (shifts.baseline_price[side * shifts.shifted > 0] for side in (1, -1))
    return bool(into.max() <= out_of.min() and into.min() < out_of.max())


def _notes(shifts: Shifts) -> tuple[str, ...]:
    if _moves_to_cheaper(shifts):
        return ()
    return (
        "Some demand moved to an interval that was no cheaper, so the value price pays the "
        "same for each shifted MWh instead.",
    )


VALUE_PRICE = Rule(_value_price, _notes)
"""For ``flexibility_price=``: κ in $/MWh, a falling straight line in the baseline price.

>>> import flexlib
>>> from flexlib.claims.markets import three_hours
>>> flexlib.clear(three_hours(), VALUE_PRICE).loads["flexibility_payment"].round(6).tolist()
[202.5, 67.5, 0.0]
"""

TAPERED_PRICE = Rule(_tapered_price, _notes)
"""The value price, faded out where little shifts, so that κ/S is continuous in the shifts.

>>> import flexlib
>>> from flexlib.claims.markets import three_hours
>>> flexlib.clear(three_hours(), TAPERED_PRICE).flexibility_price.round(6).tolist()
[-45.0, 45.0, -45.0]
"""
