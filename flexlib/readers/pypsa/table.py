"""The components of one kind, as arrays with a row for each component and a column a snapshot."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from flexlib.errors import InputError
from flexlib.inputs.profiles import Array, Mask

Tell = Callable[[str], object]

# What solvers and weather models leave in place of a zero: in a share, and in MW or MWh.
SHARE_NOISE, POWER_NOISE = 1e-8, 1e-6


def active(component: Any) -> pd.DataFrame:
    """The static table of the components that take part."""
    static = component.static
    return static[static["active"]] if "active" in static else static


def first_of(names: Sequence[object] | pd.Index) -> str:
    """Names for a message.

    >>> first_of(["coal", "gas", "oil"])
    "'coal' and 2 more"
    """
    if len(names) == 1:
        return repr(names[0])
    return f"{names[0]!r} and {len(names) - 1:,} more"


class Table:
    """The active components of one ``kind``. ``table[key]`` is a static value or its series."""

    def __init__(self, network: Any, kind: str, tell: Tell) -> None:
        self.kind, self.tell = kind, tell
        self.component = network.components[kind]
        self.snapshots = network.snapshots
        self.static = active(self.component)
        self.names = self.static.index

    def __getitem__(self, key: str) -> Array:
        """Every value must be there."""
        values = self.optional(key)
        for row, column in np.argwhere(np.isnan(values))[:1]:
            raise InputError(
                f"{self.kind} {self.names[row]!r} has no {key} for snapshot "
                f"{self.snapshots[column]}: fill it in"
            )
        return values

    def optional(self, key: str) -> Array:
        """NaN where there is no value, as in a set point."""
        values = np.repeat(self.static[key].to_numpy(float)[:, None], len(self.snapshots), axis=1)
        series = self.component.dynamic.get(key, pd.DataFrame())
        varies = self.names.isin(series.columns)
        if varies.any():
            by_label = series.loc[self.snapshots, self.names[varies]]
            values[varies] = by_label.to_numpy(float).T
        return values

    def having(self, found: Mask) -> pd.Index:
        """The names of those for which something is ``found`` in any snapshot."""
        return self.names[found.any(axis=1)]

    def size(self, key: str) -> Array:
        """A capacity such as ``p_nom``: the solve's, where it is extendable."""
        extendable, built = self.static[[f"{key}_extendable"]], self.static[[f"{key}_opt"]]
        return np.where(extendable, built.to_numpy(float), self[key])

    def limit(self, key: str, nominal: Array) -> Array:
        """A limit per unit, such as ``p_max_pu``, in MW. No share of an infinite size is zero."""
        share = self.without_noise(key, self[key], SHARE_NOISE, either_sign=True)
        return np.where(nominal == 0, 0, share) * np.where(share == 0, 0, nominal)

    def without_noise(
        self, key: str, values: Array, noise: float, either_sign: bool = False
    ) -> Array:
        """Zero for values that miss it only by rounding. Below zero, that needs a note."""
        below = (values < 0) & (values > -noise)
        if below.any():
            self.tell(
                f"{self.kind} {key} is below zero only by rounding, down to "
                f"{values[below].min():.1g}, and is taken as zero: "
                f"{first_of(self.having(below))}."
            )
        return np.where(np.abs(values) < noise if either_sign else below, 0.0, values)
