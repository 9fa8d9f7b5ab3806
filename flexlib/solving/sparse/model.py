"""What a grid supplies to the programme. A new kind of device is one file like ``grid.storage``.

A kind states its constraints twice, side by side: in CVXPY, which is the definition and what
``verify`` uses, and as sparse rows, which is what runs. Its account follows from its variables.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from flexlib.bids import Market
from flexlib.inputs import profiles
from flexlib.inputs.participant import Participant, who
from flexlib.inputs.profiles import Array, Ints, Mask
from flexlib.inputs.time_index import common_index
from flexlib.tolerances import WIDEST_BAND

if TYPE_CHECKING:
    import cvxpy as cp

Named = dict[str, "cp.Constraint"]


@dataclass(frozen=True, eq=False)
class Variable:
    """A decision in MW or MWh, with a row for each interval and a column for each device."""

    upper: Array
    lower: ArrayLike = 0.0
    cost: ArrayLike = 0.0  # $/MWh
    # A row for each device: what one MW of it puts into each bus, negative where it draws.
    into_buses: sparse.csr_array | None = None


@dataclass(frozen=True, eq=False)
class Rows:
    """``lower <= matrix @ x <= upper``, in MW or MWh. The rows run through the shape of ``upper``.

    If ``present`` is given, there are rows only for the entries that it marks.
    """

    matrix: sparse.sparray
    lower: ArrayLike
    upper: Array
    present: Mask | None = None


class Part(Protocol):
    """One kind of device or limit, laid out for one market."""

    side: str  # its name among the accounts
    names: pd.Index  # the devices that have an account; none for a mere limit
    variables: dict[str, Variable]

    def constraints(self, x: Mapping[str, "cp.Expression"], unit: float) -> Named:
        """In CVXPY, beyond its variables' bounds. ``x`` has all variables, in ``unit`` MW."""

    def rows(self, x: Mapping[str, sparse.csr_array]) -> dict[str, Rows]:
        """The same as sparse rows. Each of ``x`` picks one variable out of the vector of all."""


class Devices(Part, Protocol):
    """A part whose members buy and sell, and so have accounts."""

    must_run: Mask  # those that cannot stand idle at no cost, and so may make a loss


class Lines(Protocol):
    """How power flows between buses. ``islands`` has a row for each, which marks its buses.

    flow = ``by_angle`` @ the buses' angles + ``by_phase``, and the ``references`` have no angle.
    ``incidence`` has a row for each line, with 1 at its start and −1 at its end.
    """

    islands: sparse.csr_array
    incidence: sparse.csr_array
    by_angle: sparse.csr_array
    by_phase: Array
    references: Ints

    def flows(self, injection: Array) -> Array:
        """MW by interval and line, from MW by interval and bus."""

    def shift_factors(self, lines: ArrayLike) -> Array:
        """The share of a MW, put in at each bus, that takes each of ``lines``."""


class Model(Protocol):
    """All that the programme needs to know of one market on one grid."""

    market: Market
    variables: dict[str, Variable]  # every decision by name, those of the parts too
    parts: list[Part]
    devices: list[Devices]  # those of the parts that have accounts
    loads: sparse.csr_array  # a row for each load, with a one at its bus
    capacity: Array  # MW by interval and line

    @property
    def power_flow(self) -> Lines: ...


def at_most(name: str, amount: "cp.Expression", limit: ArrayLike) -> Named:
    """``amount <= limit``, where there is one. A thousand times the peak demand counts as none."""
    limit = np.broadcast_to(limit, amount.shape)
    limited = limit < WIDEST_BAND
    return {name: amount[limited] <= limit[limited]} if limited.any() else {}


def in_each_interval(intervals: int, matrix: sparse.sparray) -> sparse.csr_array:
    """``matrix`` applied to each interval's entries of a variable, one interval after another."""
    return sparse.kron(sparse.eye_array(intervals), matrix, "csr")


def times(factor: Array, entries: sparse.sparray) -> sparse.sparray:
    """The rows that pick a variable's ``entries``, each multiplied by its own ``factor``."""
    return entries * factor.reshape(-1, 1)


def interval_before(intervals: int, devices: int) -> sparse.csr_array:
    """Picks each entry of a variable one interval earlier. The last comes before the first."""
    earlier = sparse.eye_array(intervals, format="csr")[np.arange(intervals) - 1]
    return sparse.kron(earlier, sparse.eye_array(devices), "csr")


def marks(labels: pd.Index, chosen: Sequence[object]) -> sparse.csr_array:
    """A row for each of ``chosen``, with a one in the column of that label."""
    return sparse.eye_array(len(labels), format="csr")[labels.get_indexer(pd.Index(chosen))]


def by_interval(index: pd.Index, given: Sequence[tuple[str, ArrayLike]]) -> Array:
    """A column for each (what it is, its number or series), checked against the ``index``."""
    columns = []
    for what, values in given:
        columns.append(profiles.as_profile(values, what))
        profiles.common_length({"the market": index, what: columns[-1]})
        if isinstance(values, pd.Series):
            common_index({"the market": index, what: values.index})
    return profiles.side_by_side(columns, len(index))


def profiles_of(devices: Sequence[Participant], key: str, index: pd.Index) -> Array:
    """A column for each device with its profile ``key``, checked against the ``index``."""
    for device in devices:
        common_index({"the market": index, who(device): device.time_index})
    return by_interval(index, [(f"{who(one)}: {key}", getattr(one, key)) for one in devices])
