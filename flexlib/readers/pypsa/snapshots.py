"""PyPSA's snapshots as a market's intervals."""

from typing import Any

import numpy as np
import pandas as pd

from flexlib.errors import InputError
from flexlib.inputs.time_index import interval_hours
from flexlib.readers.pypsa.refusal import Unmodelled, refuse
from flexlib.readers.pypsa.table import Tell, active


def read_snapshots(network: Any, tell: Tell) -> tuple[float, pd.Index]:
    """The intervals' hours and labels. One lasts as long as its snapshot weighs."""
    stores_energy = any(len(active(network.components[kind])) for kind in ("StorageUnit", "Store"))
    weights = network.snapshot_weightings[
        ["objective", "stores"] if stores_energy else ["objective"]
    ]
    hours = float(weights.iat[0, 0])
    uneven = ~np.isclose(weights, hours, rtol=1e-9, atol=0).all(axis=1)
    feature = f"snapshot_weightings ({', '.join(weights)}) that are not all the same"
    remedy = (
        "To weigh them alike: "
        "`n.snapshot_weightings = 0 * n.snapshot_weightings + n.snapshot_weightings.stores.mean()`"
    )
    refuse([Unmodelled(feature, weights.index[uneven].astype(str), remedy)])
    if not hours > 0:
        raise InputError(f"snapshot_weightings must be positive, not {hours:g}")
    try:
        return interval_hours(hours, network.snapshots), network.snapshots
    except InputError:
        tell(f"Each snapshot counts for its weight, {hours:g} h, which is not its times' step.")
        return hours, network.snapshots.astype(str)
