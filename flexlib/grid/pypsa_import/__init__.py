"""A PyPSA network as a market and a grid. Each attribute means what it does in ``optimize()``.

``opening`` reads the file, ``consistency`` finds mistakes in it, and ``unmodelled`` refuses what a
``Grid`` lacks. The other modules each translate one kind of component.
"""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from flexlib.bids import Market
from flexlib.errors import InputError
from flexlib.grid.grid import Grid
from flexlib.grid.network import Name, Network
from flexlib.grid.pypsa_import.consistency import require_consistent
from flexlib.grid.pypsa_import.generators import read_generators, unreachable_output
from flexlib.grid.pypsa_import.lines import read_lines
from flexlib.grid.pypsa_import.loads import Band, read_loads, require_band
from flexlib.grid.pypsa_import.opening import open_network
from flexlib.grid.pypsa_import.snapshots import read_snapshots
from flexlib.grid.pypsa_import.storage import read_storage
from flexlib.grid.pypsa_import.table import Table
from flexlib.grid.pypsa_import.unmodelled import require_modelled, require_one_horizon


def from_pypsa(
    network: Any, band: Band = 0.0, *, on_note: Callable[[str], object] | None = None
) -> tuple[Market, Grid]:
    """The market and the grid of a ``pypsa.Network``, or of its file or folder.

    Each electric load keeps its energy and may move by the share ``band`` of its ``p_set``, from 0
    to 1. ``band`` may instead map the names of any loads to their shares; the rest are then fixed.
    Where a load is negative it is fixed output, and has no band.

    A solved network is taken at its optimal capacities. Whatever would change PyPSA's optimum and
    is not modelled raises ``InputError``, with a remedy. Notes go to ``on_note``, or are warnings.
    """
    require_band(band)
    tell = on_note or partial(warnings.warn, stacklevel=2)
    network, pypsa_warnings = open_network(network)
    require_one_horizon(network)
    require_consistent(network, tell)
    require_modelled(network, tell)
    for warning in pypsa_warnings:
        tell(f"PyPSA warns: {warning}")

    generators, loads = Table(network, "Generator", tell), Table(network, "Load", tell)
    if generators.names.empty or loads.names.empty:
        raise InputError("the network needs at least one active generator and one active load")
    hours, index = read_snapshots(network, tell)
    demand = read_loads(network, loads, band, index)
    storage, storage_buses = read_storage(network, tell)
    supply = read_generators(generators, hours, unreachable_output(demand.loads, storage))
    lines = read_lines(network, tell)

    offers, minimum = [*supply.offers], dict(supply.minimum)
    bus_of: dict[Name, str] = {}
    bus_of |= {("generator", name): bus for name, bus in generators.static["bus"].items()}
    bus_of |= {("load", name): bus for name, bus in loads.static["bus"].items()}
    bus_of |= {("storage", name): bus for name, bus in storage_buses.items()}
    for load, offer in demand.fixed_output.items():
        offers.append(offer)
        minimum[offer.name] = offer.capacity
        bus_of["generator", offer.name] = bus_of["load", load]

    buses = network.buses.index
    wires = Network(lines, bus_of, buses) if len(buses) > 1 else None
    grid = Grid(wires, supply.ramps or None, storage, minimum or None)
    return Market(offers, demand.loads, hours, index), grid
