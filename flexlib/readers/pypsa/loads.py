"""PyPSA's loads as bids, each with a band around its ``p_set``."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from flexlib.bids import Generator, Load
from flexlib.errors import InputError, some
from flexlib.inputs.profiles import Array
from flexlib.readers.pypsa.attributes import ACCEPTED
from flexlib.readers.pypsa.table import POWER_NOISE, Table, first_of

Band: TypeAlias = float | Mapping[str, float] | pd.Series


class Demand(NamedTuple):
    loads: list[Load]
    fixed_output: dict[str, Generator]  # by load, where it is negative


def require_band(band: Band) -> None:
    if isinstance(band, Mapping | pd.Series):
        shares = {f"the band of {name!r}": share for name, share in band.items()}
    else:
        shares = {"band": band}
    for what, share in shares.items():
        if not isinstance(share, Real) or not 0 <= float(share) <= 1:
            raise InputError(f"{what} must be a share from 0 to 1, such as 0.1, not {share!r}")


def read_loads(network: Any, table: Table, band: Band, index: pd.Index) -> Demand:
    drawn = table.without_noise("p_set", -table["sign"] * table["p_set"], POWER_NOISE)
    shares = _shares(network, table, band)
    demand = Demand([], {})
    for name, power, share in zip(table.names, drawn, shares, strict=True):
        taken = power.clip(min=0)
        demand.loads.append(
            Load(name, pd.Series(taken, index), taken * (1 - share), taken * (1 + share))
        )
        if (power < 0).any():
            demand.fixed_output[name] = Generator(f"{name} (negative load)", 0, taken - power)
    if not drawn.any():
        table.tell(f"Demand is zero throughout: no load has a p_set ({first_of(table.names)}).")
    if negative := list(demand.fixed_output):
        table.tell(
            f"Loads that go negative: {len(negative):,}, such as {negative[0]!r}. Where one is "
            "negative it has no band, and is settled as a generator whose output is fixed."
        )
    return demand


def _shares(network: Any, table: Table, band: Band) -> Array:
    """The share by which each load may move."""
    if isinstance(band, Mapping | pd.Series):
        known = network.loads.index
        if unknown := [name for name, _ in band.items() if name not in known]:
            raise InputError(
                f"band names {first_of(unknown)}, but the loads are {some(map(repr, known), 8)}"
            )
        return np.array([band.get(name, 0.0) for name in table.names], dtype=float)

    buses = table.static["bus"]
    carriers = buses.map(network.buses["carrier"])
    wired = network.lines[["bus0", "bus1"]].to_numpy().ravel()
    electric = carriers.str.casefold().isin(ACCEPTED["electric"]) | buses.isin(wired)
    if band and not electric.all():
        table.tell(
            f"The band applies to electric loads only. Those on buses of "
            f"{some(map(repr, carriers[~electric].unique()), 5)} stay fixed: "
            f"{first_of(table.names[~electric])}."
        )
    return np.where(electric, band, 0.0)
