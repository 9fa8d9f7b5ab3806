"""What generators, loads and a grid's devices share: a name, and profiles that are checked once."""

from collections import Counter

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flexlib.errors import InputError
from flexlib.inputs import profiles
from flexlib.inputs.profiles import Array, Mask
from flexlib.inputs.time_index import common_index


class Frozen:
    """For a frozen dataclass that converts its arguments while it is being built."""

    def _set(self, **fields: object) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)


class Participant(Frozen):
    """Anything with a name and with numbers for each interval."""

    name: str
    _index: pd.Index | None

    @property
    def time_index(self) -> pd.Index | None:
        """That of the pandas Series that it was given, if any."""
        return self._index

    def _set_profiles(self, name: str, **given: ArrayLike) -> None:
        """Keep the name, and each of ``given`` as a read-only array of finite numbers."""
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a {type(self).__name__.lower()} needs a name, not {name!r}")
        self._set(name=name)
        labels = {key: f"{who(self)}: {key}" for key in given}
        arrays = {key: profiles.as_profile(value, labels[key]) for key, value in given.items()}
        profiles.common_length({labels[key]: array for key, array in arrays.items()})
        indexes = {
            labels[key]: value.index for key, value in given.items() if isinstance(value, pd.Series)
        }
        self._set(_index=common_index(indexes), **arrays)
        for key, array in arrays.items():
            refuse(self, ~np.isfinite(array), key + " is {}, not a finite number,", array)


def who(party: Participant) -> str:
    """What a message calls a participant, such as ``load 'fleet'``."""
    return f"{type(party).__name__.lower()} {party.name!r}"


def refuse(party: Participant, wrong: Mask, fault: str, *amounts: Array) -> None:
    """Raise for the first interval that is ``wrong``. ``fault`` has a {} for each amount."""
    if not wrong.any():
        return
    at, where = int(np.argmax(wrong)), "every interval"
    if wrong.ndim:
        where = f"interval {at if party.time_index is None else party.time_index[at]}"
    shown = (f"{amount[at] if amount.ndim else amount:.12g}" for amount in amounts)
    raise InputError(f"{who(party)}: {fault.format(*shown)} in {where}")


def require_distinct(who: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} {who} have the name {name!r}")
