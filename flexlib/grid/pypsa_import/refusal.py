"""How to say that a network holds something that is not modelled, and what to do about it."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from flexlib.errors import InputError
from flexlib.grid.pypsa_import.table import first_of


class Unmodelled(NamedTuple):
    """A feature, the components that have it, and a remedy.

    The remedy's code stands in backticks and acts on the network ``n``. The tests run it.
    """

    feature: str
    names: pd.Index
    remedy: str


def refuse(found: Iterable[Unmodelled]) -> None:
    """Raise one error for all the features that any component has."""
    lines = [
        f"- {feature} ({first_of(names)}). {remedy}"
        for feature, names, remedy in found
        if len(names)
    ]
    if lines:
        head = (
            "this would change the optimum but is not modelled. The remedies act on the network n "
            "in PyPSA; save it afterwards with n.export_to_netcdf(FILE)."
        )
        raise InputError("\n".join([head, *lines]))
