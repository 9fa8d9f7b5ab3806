"""The value price: a flexibility price that pays each load in proportion to its energy saving.

Not part of the paper. κ = θ·(m − π⁰), where θ is the surplus over the loads' total saving on
energy. The pivot m sets the signs and changes no bill, since each load's shifts add up to zero.
"""

import numpy as np

from flexlib.flexibility_price import Priced, Rule, Shifts, least_max_norm
from flexlib.notes import Note, NoteKind


def _value_price(shifts: Shifts) -> Priced:
    price, shifted, up = shifts.baseline_price, shifts.shifted, shifts.shifted > 0
    into, out_of = price[up], price[~up]
    # Constraints (9) move demand to cheaper intervals. Rolling on a wrong forecast may not.
    if into.max() > out_of.min() or into.min() >= out_of.max():
        note = Note(
            "Some demand moved to an interval that was no cheaper, so the value price pays the "
            "same for each shifted MWh instead.",
            NoteKind.FALLBACK_PRICE,
        )
        return least_max_norm(shifts)[0], (note,)
    middle = np.average(price, weights=np.abs(shifted))  # half of S for each direction
    pivot = np.clip(middle, into.max(), out_of.min())
    return shifts.surplus * (pivot - price) / ((pivot - price) @ shifted), ()


VALUE_PRICE = Rule(_value_price)
"""For ``flexibility_price=``: κ in $/MWh, a falling straight line in the baseline price.

>>> from flexlib import Generator, Load, Market, clear
>>> units = [Generator("sun", 0, [0, 9]), Generator("gas", 20, 1), Generator("peak", 50, 9)]
>>> outcome = clear(Market(units, [Load("fleet", 2, lower=1, upper=3)]), VALUE_PRICE)
>>> outcome.flexibility_price.round(6).tolist()
[-15.0, 15.0]
"""
