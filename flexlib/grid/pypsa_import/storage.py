"""PyPSA's storage units and stores. Each becomes a ``Storage``."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from flexlib.grid.pypsa_import.infinite import finite_size
from flexlib.grid.pypsa_import.table import POWER_NOISE, Table
from flexlib.grid.storage import Storage
from flexlib.inputs.profiles import Array


def read_storage_units(table: Table, endless: float) -> list[Storage]:
    size = finite_size(table, "p_nom", endless)
    full = table.limit("max_hours", size)
    power = table.limit("p_max_pu", size)
    profiles = {
        "power": power,
        "charge_power": 0 - table.limit("p_min_pu", size),
        "charge_efficiency": table["efficiency_store"],
        "discharge_efficiency": np.where(power == 0, 1.0, table["efficiency_dispatch"]),
        "standing_loss": table["standing_loss"],
        "inflow": table.without_noise("inflow", table["inflow"], POWER_NOISE),
        "cost": table["marginal_cost"],
        "spill_cost": table["spill_cost"],
        "holding_cost": table["marginal_cost_storage"],
    }
    levels = table.between(np.zeros_like(full), full, "state_of_charge_set")
    start = table.static["state_of_charge_initial"], table.static["cyclic_state_of_charge"]
    return _storage(table.names, profiles, levels, *start)


def read_stores(
    table: Table, hours: float, endless: float, taken: Collection[str]
) -> list[Storage]:
    """A store has no limit on its power, and its cost is on what it gives less what it takes."""
    size = finite_size(table, "e_nom", endless * hours)
    low, high = table.limit("e_min_pu", size), table.limit("e_max_pu", size)
    initial = table.static["e_initial"]
    every_level = np.c_[low, high, initial, np.zeros(len(initial))]
    # Twice what would take it from empty to full in one snapshot, so that it never binds.
    power = 1 + 2 * np.ptp(every_level, axis=1) / hours
    profiles = {
        "power": power,
        "standing_loss": table["standing_loss"],
        "cost": table["marginal_cost"],
        "charge_cost": 0 - table["marginal_cost"],
        "holding_cost": table["marginal_cost_storage"],
    }
    names = [f"{name} (store)" if name in taken else name for name in table.names]
    levels = table.between(low, high, "e_set")
    return _storage(names, profiles, levels, initial, table.static["e_cyclic"])


def _storage(
    names: Collection[str],
    profiles: dict[str, Array],
    levels: tuple[Array, Array],
    initial: pd.Series,
    cyclic: pd.Series,
) -> list[Storage]:
    storage = []
    for n, (name, low, high) in enumerate(zip(names, *levels, strict=True)):
        own = {key: values[n] for key, values in profiles.items()}
        start = "cyclic" if cyclic.iat[n] else float(initial.iat[n])
        # PyPSA lets a store start with more than it may hold at the end of a snapshot.
        energy = max(0.0, high.max(), 0.0 if cyclic.iat[n] else initial.iat[n])
        storage.append(
            Storage(name, energy=energy, min_level=low, max_level=high, initial=start, **own)
        )
    return storage
