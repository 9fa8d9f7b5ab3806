"""PyPSA's storage units."""

from typing import Any

import numpy as np

from flexlib.grid.pypsa_import.table import Table, Tell
from flexlib.grid.storage import Storage


def read_storage(network: Any, tell: Tell) -> tuple[list[Storage], dict[str, str]]:
    """The stores, and the bus of each."""
    table = Table(network, "StorageUnit", tell)
    size = table.nominal("p_nom")
    power, energy = table.limit("p_max_pu", size), table.limit("max_hours", size)
    charge_power = 0 - table.limit("p_min_pu", size)
    options = {
        "charge_power": charge_power,
        "charge_efficiency": np.where(charge_power == 0, 1.0, table["efficiency_store"]),
        "discharge_efficiency": np.where(power == 0, 1.0, table["efficiency_dispatch"]),
        "standing_loss": table["standing_loss"],
        "cost": table["marginal_cost"],
    }
    storage = []
    for n, row in enumerate(table.static.itertuples()):
        initial = "cyclic" if row.cyclic_state_of_charge else row.state_of_charge_initial
        own = {key: values[n] for key, values in options.items()}
        storage.append(Storage(row.Index, power[n], energy[n, 0], initial=initial, **own))
    return storage, dict(table.static["bus"])
