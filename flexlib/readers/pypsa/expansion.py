"""Whether the capacities that a network stores can be those of a solve that expanded them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from flexlib.readers.pypsa.refusal import Unmodelled
from flexlib.readers.pypsa.stored_dispatch import stored_dispatch
from flexlib.readers.pypsa.table import POWER_NOISE, Tell, active, first_of

# Each kind's capacity, and a series that every solve gives it.
EXPANDABLE = {
    "Generator": ("p_nom", "p"),
    "Link": ("p_nom", "p0"),
    "Store": ("e_nom", "e"),
    "StorageUnit": ("p_nom", "p"),
    "Line": ("s_nom", "p0"),
    "Transformer": ("s_nom", "p0"),
}


def without_optimum(network: Any) -> Iterator[Unmodelled]:
    """What may be expanded, and evidently was not in the last solve."""
    expanded = network.is_solved and not _only_dispatched(network)
    for kind, key, rows in _extendable(network):
        names = rows.index[~_took_part(network, kind, rows)] if expanded else rows.index
        yield Unmodelled(
            f"{kind} {key}_extendable", names, "Solve the network first: `n.optimize()`"
        )


def note_capacities(network: Any, tell: Tell) -> None:
    """A file does not tell what was added after the solve from what the solve did not build."""
    for kind, key, rows in _extendable(network):
        note = (
            f"An extendable {kind} is taken at its stored {key}_opt, and costs leave out "
            f"investment: {first_of(rows.index)}."
        )
        if len(gone := rows.index[(rows[f"{key}_opt"] == 0) & (rows[key] > 0)]):
            note += f" That is 0, although {key} is not, for {first_of(gone)}."
        tell(f"{note} If the network has changed since it was solved, solve it again.")


def _extendable(network: Any) -> Iterator[tuple[str, str, pd.DataFrame]]:
    for kind, (key, _) in EXPANDABLE.items():
        static = active(network.components[kind])
        if static[f"{key}_extendable"].any():
            yield kind, key, static[static[f"{key}_extendable"]]


def _took_part(network: Any, kind: str, rows: pd.DataFrame) -> pd.Series:
    """Whether each has a capacity within its limits, results, and a variable in PyPSA's model."""
    key, result = EXPANDABLE[kind]
    least, most = rows[f"{key}_min"] - POWER_NOISE, rows[f"{key}_max"] + POWER_NOISE
    took_part = rows[f"{key}_opt"].between(least * (1 - 1e-6), most * (1 + 1e-6))
    results = network.components[kind].dynamic[result]
    if not results.empty:  # a file keeps no series that is zero for all
        took_part &= rows.index.isin(results.columns)
    if (model := getattr(network, "_model", None)) is not None:  # a file keeps no model
        variable = f"{kind}-{key}"
        chosen = model.variables[variable].indexes["name"] if variable in model.variables else []
        took_part &= rows.index.isin(chosen)
    return took_part


def _only_dispatched(network: Any) -> bool:
    """Whether no capacity has moved, and the stored objective lacks what they would cost."""
    investment = 0.0
    for _, key, rows in _extendable(network):
        built = rows[f"{key}_opt"]
        if not ((built == rows[key]) | (built == 0)).all():
            return False
        investment += (built * rows["capital_cost"]).sum()
    if network.objective_constant != 0 or not investment > 1e-6 * abs(network.objective):
        return False
    stored = stored_dispatch(network)
    return stored is not None and bool(np.isclose(network.objective, stored.cost, rtol=1e-8))
