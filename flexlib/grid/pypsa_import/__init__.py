"""A PyPSA network as a market and a grid. Each attribute means what it does in ``optimize()``.

``opening`` reads the file, ``consistency`` and ``unread`` find mistakes in it, and ``unmodelled``,
``expansion`` and ``ranges`` refuse what a ``Grid`` lacks. Each kind of component has a module that
translates it.
"""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from flexlib.bids import Market
from flexlib.errors import InputError
from flexlib.grid.grid import Grid
from flexlib.grid.network import Name, Network
from flexlib.grid.pypsa_import.consistency import require_consistent
from flexlib.grid.pypsa_import.generators import read_generators
from flexlib.grid.pypsa_import.infinite import beyond_need, unreachable_output
from flexlib.grid.pypsa_import.lines import read_lines
from flexlib.grid.pypsa_import.links import read_links
from flexlib.grid.pypsa_import.loads import Band, read_loads, require_band
from flexlib.grid.pypsa_import.opening import open_network
from flexlib.grid.pypsa_import.snapshots import read_snapshots
from flexlib.grid.pypsa_import.storage import read_storage_units, read_stores
from flexlib.grid.pypsa_import.table import Table
from flexlib.grid.pypsa_import.unmodelled import require_modelled, require_one_horizon


def from_pypsa(
    network: Any, band: Band = 0.0, *, on_note: Callable[[str], object] | None = None
) -> tuple[Market, Grid]:
    """The market and the grid of a ``pypsa.Network``, or of its file or folder.

    Each electric load keeps its energy and may move by the share ``band`` of its ``p_set``, from 0
    to 1. ``band`` may instead map the names of any loads to their shares; the rest are then fixed.
    Where a load is negative it is fixed output, and has no band.

    What is extendable is taken at the capacity that a solve has stored, such as ``p_nom_opt``.
    Whatever would change PyPSA's optimum and is not modelled raises ``InputError``, with a remedy.
    Notes go to ``on_note``, or are warnings.
    """
    require_band(band)
    tell = on_note or partial(warnings.warn, stacklevel=2)
    network, notes = open_network(network)
    require_one_horizon(network)
    require_consistent(network, tell)
    require_modelled(network, tell)
    for note in notes:
        tell(note)

    tables = {kind: Table(network, kind, tell) for kind in ("Generator", "Load")}
    if any(table.names.empty for table in tables.values()):
        raise InputError("the network needs at least one active generator and one active load")
    tables |= {kind: Table(network, kind, tell) for kind in ("StorageUnit", "Store", "Link")}
    hours, index = read_snapshots(network, tell)
    demand = read_loads(network, tables["Load"], band, index)
    endless = beyond_need(tables, demand, hours)
    units = read_storage_units(tables["StorageUnit"], hours, endless)
    stores = read_stores(tables["Store"], hours, endless, taken=tables["StorageUnit"].names)
    links = read_links(tables["Link"], endless)
    most = unreachable_output(demand.loads, units + stores, links)
    supply = read_generators(tables["Generator"], hours, most)

    keys: dict[str, list[Name]] = {
        "Generator": [("generator", name) for name in tables["Generator"].names],
        "Load": [("load", load.name) for load in demand.loads],
        "StorageUnit": [("storage", unit.name) for unit in units],
        "Store": [("storage", store.name) for store in stores],
        "Link": [("link", link.name) for link in links],
    }
    bus_of, fuels = _by_key(tables, keys, "bus"), _by_key(tables, keys, "carrier")
    offers, minimum = [*supply.offers], dict(supply.minimum)
    for load, offer in demand.fixed_output.items():
        offers.append(offer)
        minimum[offer.name] = offer.capacity
        bus_of["generator", offer.name] = bus_of["load", load]

    lines, buses, wires = read_lines(network, tell), network.buses, None
    if len(buses) > 1:
        wires = Network(lines, bus_of, buses.index, links=links, coordinates=_coordinates(buses))
    grid = Grid(wires, supply.ramps or None, units + stores, minimum or None, fuels=fuels)
    return Market(offers, demand.loads, hours, index), grid


def _by_key(tables: dict[str, Table], keys: dict[str, list[Name]], column: str) -> dict[Name, str]:
    """Each participant's entry in a ``column`` of PyPSA's tables, where it has one."""
    return {
        key: entry
        for kind, table in tables.items()
        if column in table.static
        for key, entry in zip(keys[kind], table.static[column], strict=True)
        if isinstance(entry, str) and entry
    }


def _coordinates(buses: pd.DataFrame) -> dict[str, tuple[float, float]]:
    """PyPSA puts a bus that has none at (0, 0). One alone there is taken to be meant."""
    places = buses[["x", "y"]].dropna()
    at_origin = (places == 0).all(axis=1)
    if at_origin.sum() > 1:
        places = places[~at_origin]
    return {bus: (x, y) for bus, x, y in places.itertuples()}
