"""Finite numbers that stand for PyPSA's infinite capacities, since offers and devices have none."""

from collections.abc import Sequence

import numpy as np

from flexlib.bids import Load
from flexlib.grid.links import Link
from flexlib.grid.pypsa_import.table import Table, first_of
from flexlib.grid.storage import Storage
from flexlib.inputs.profiles import Array

MARGIN = 100  # leaves room for losses on the way, and for output that must be got rid of


def unreachable_output(
    loads: Sequence[Load], storage: Sequence[Storage], links: Sequence[Link]
) -> float:
    """More MW than all that draws power can take at once, so no generator can give as much."""
    taken = float(np.max(sum(load.upper for load in loads)))
    taken += sum(np.asarray(store.charge_power).max() for store in storage)
    for link in links:
        backwards = -np.asarray(link.minimum) * link.efficiency
        taken += np.maximum(link.capacity, backwards).max()
    return 1 + 3 * taken


def beyond_need(loads: Sequence[Load]) -> float:
    """MW that would serve the demand of all snapshots in one, many times over."""
    return MARGIN * (1 + sum(float(load.baseline.sum()) for load in loads))


def finite_size(table: Table, key: str, endless: float) -> Array:
    """The nominal capacities, with ``endless`` for an infinite one, and a note of that."""
    size = table.nominal(key)
    if len(names := table.names[np.isinf(size[:, 0])]):
        table.tell(
            f"An infinite {table.kind} {key} is taken as {endless:.3g}, at least {MARGIN} times "
            f"what all loads need: {first_of(names)}."
        )
    return np.where(np.isinf(size), endless, size)
