"""PyPSA's storage units and stores. Each becomes a ``Storage``."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from flexlib.grid.storage import Storage
from flexlib.inputs.profiles import Array
from flexlib.readers.pypsa.infinite import cut
from flexlib.readers.pypsa.ranges import above, below_zero, limits, narrowed, size_of
from flexlib.readers.pypsa.refusal import Unmodelled, dense, leaving_out, refuse
from flexlib.readers.pypsa.table import POWER_NOISE, Table


def read_storage_units(table: Table, hours: float, endless: float) -> list[Storage]:
    size = size_of(table, "p_nom")
    least, most, full = (table.limit(key, size) for key in ("p_min_pu", "p_max_pu", "max_hours"))
    _require_unit_in_range(table, least, most, full)
    least, power = cut(table, "p_nom", endless, "MW", least, most)
    profiles = {
        "power": power,
        "charge_power": 0 - least,
        "charge_efficiency": table["efficiency_store"],
        "discharge_efficiency": np.where(power == 0, 1.0, table["efficiency_dispatch"]),
        "standing_loss": table["standing_loss"],
        "inflow": table.without_noise("inflow", table["inflow"], POWER_NOISE),
        "cost": table["marginal_cost"],
        "spill_cost": table["spill_cost"],
        "holding_cost": table["marginal_cost_storage"],
    }
    low, high = narrowed(table, (np.zeros_like(full), full), "state_of_charge_set")
    (high,) = cut(table, "p_nom × max_hours", endless * hours, "MWh", high)
    start = table.static["state_of_charge_initial"], table.static["cyclic_state_of_charge"]
    return _storage(table.names, profiles, (low, high), *start)


def _require_unit_in_range(table: Table, least: Array, most: Array, full: Array) -> None:
    given = np.where(most == 0, 1.0, table["efficiency_dispatch"])
    condition = f"{dense(table.component, 'efficiency_dispatch')}.min() <= 0"
    remedy = leaving_out(table.component, condition)
    initial = np.where(
        table["cyclic_state_of_charge"], 0, table.optional("state_of_charge_initial")
    )
    refuse(
        [
            above(table, "p_min_pu", least, 0),
            below_zero(table, "p_max_pu", most),
            below_zero(table, "max_hours", full),
            below_zero(table, "state_of_charge_initial", initial),
            *_outside_0_to_1(table, "efficiency_store"),
            *_outside_0_to_1(table, "standing_loss"),
            above(table, "efficiency_dispatch", given, 1),
            Unmodelled(
                "StorageUnit efficiency_dispatch of 0 or less", table.having(given <= 0), remedy
            ),
        ]
    )


def _outside_0_to_1(table: Table, key: str) -> list[Unmodelled]:
    return [below_zero(table, key, table[key]), above(table, key, table[key], 1)]


def read_stores(
    table: Table, hours: float, endless: float, taken: Collection[str]
) -> list[Storage]:
    """A store has no limit on its power, and its cost is on what it gives less what it takes."""
    given = limits(table, size_of(table, "e_nom"), "e_min_pu", "e_max_pu")
    low, high = cut(table, "e_nom", endless * hours, "MWh", *given)
    initial, cyclic = table.static["e_initial"], table.static["e_cyclic"]
    levels = narrowed(table, (low, high), "e_set")
    too_low = np.where(~cyclic & (initial < levels[0].min(axis=1)), initial, 0)[:, None]
    refuse([below_zero(table, "e_initial", too_low), *_outside_0_to_1(table, "standing_loss")])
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
    return _storage(names, profiles, levels, initial, cyclic)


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
