"""From the components of a PyPSA network to a market and a grid."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from flexlib.bids import Market
from flexlib.errors import InputError
from flexlib.grid.network import Name, Network
from flexlib.readers.pypsa.consistency import require_consistent
from flexlib.readers.pypsa.generators import read_generators
from flexlib.readers.pypsa.infinite import beyond_need, unreachable_output
from flexlib.readers.pypsa.lines import read_lines
from flexlib.readers.pypsa.links import read_links
from flexlib.readers.pypsa.loads import Band, read_loads, require_band
from flexlib.readers.pypsa.opening import open_network
from flexlib.readers.pypsa.snapshots import read_snapshots
from flexlib.readers.pypsa.storage import read_storage_units, read_stores
from flexlib.readers.pypsa.stored_dispatch import StoredDispatch, stored_dispatch
from flexlib.readers.pypsa.table import Table
from flexlib.readers.pypsa.unmodelled import require_modelled, require_one_horizon


class ReadNetwork(NamedTuple):
    market: Market
    grid_arguments: dict[str, Any]
    stored: StoredDispatch | None


def read_network(network: Any, band: Band, tell: Callable[[str], object]) -> ReadNetwork:
    """A network's market and grid, and any dispatch that it holds. ``tell`` is given each note."""
    require_band(band)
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
    grid = {
        "network": wires,
        "ramps": supply.ramps or None,
        "storage": units + stores,
        "minimum": minimum or None,
        "fuels": fuels,
    }
    return ReadNetwork(Market(offers, demand.loads, hours, index), grid, stored_dispatch(network))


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
