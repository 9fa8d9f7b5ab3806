"""Finite numbers that stand for PyPSA's infinite capacities, since offers and devices have none."""

from collections.abc import Mapping, Sequence

import numpy as np

from flexlib.bids import Load
from flexlib.grid.links import Link
from flexlib.grid.storage import Storage
from flexlib.inputs.profiles import Array
from flexlib.readers.pypsa.loads import Demand
from flexlib.readers.pypsa.table import Table, first_of

MARGIN = 100  # on what loads need: it leaves room for losses on the way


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


def beyond_need(tables: Mapping[str, Table], demand: Demand, hours: float) -> float:
    """MW that would move, in one snapshot, more than all the energy that there is cause to move.

    That is what loads need, what stores start with or must reach, what flows into dams, and output
    that is forced or that pays. A link may multiply it by its efficiency.
    """
    units, stores, links = tables["StorageUnit"], tables["Store"], tables["Link"]
    needed = 1 + sum(float(load.baseline.sum()) for load in demand.loads)
    floor = stores.optional("e_min_pu") * _finite(stores.size("e_nom"))
    levels = [floor, *map(stores.optional, ("e_initial", "e_set"))]
    levels += map(units.optional, ("state_of_charge_initial", "state_of_charge_set"))
    energy = sum(_finite(level).max(axis=1).sum() for level in levels) / hours
    energy += _finite(units.optional("inflow")).sum()
    energy += sum(offer.capacity.sum() for offer in demand.fixed_output.values())

    # The most that a MWh can earn on its way into a store, and there.
    holding = -hours * len(stores.snapshots) * stores["marginal_cost_storage"]
    earnings = stores["marginal_cost"], holding, -links["marginal_cost"]
    reward = sum(earned.max(initial=0) for earned in earnings)
    generators = tables["Generator"]
    energy += (_worth_running(generators, reward) * np.abs(generators["sign"])).sum()
    energy += _worth_running(links, 0).sum()
    return MARGIN * needed + 2 * float(energy * links["efficiency"].max(initial=1))


def _worth_running(table: Table, reward: float) -> Array:
    """The finite output that each must give, or may give for less than ``reward``."""
    size = _finite(table.size("p_nom"))
    pays = table["marginal_cost"] < reward
    share = np.where(pays, table["p_max_pu"], table["p_min_pu"]).clip(min=0)
    return np.maximum(_finite(share) * size, _finite(table.optional("p_set")))


def _finite(values: Array) -> Array:
    """The magnitudes, and zero for what is infinite or missing."""
    return np.where(np.isfinite(values), np.abs(values), 0.0)


def cut(table: Table, key: str, endless: float, unit: str, *limits: Array) -> list[Array]:
    """The ``limits`` with ``endless`` for infinity, and a note of that. They come of ``key``."""
    if len(names := table.having(np.isinf(np.hstack(limits)))):
        table.tell(
            f"An infinite {table.kind} {key} is taken as {endless:.3g} {unit}: {first_of(names)}. "
            "If that is reached, the result is wrong: give it a larger, finite size."
        )
    return [np.nan_to_num(limit, nan=np.nan, posinf=endless, neginf=-endless) for limit in limits]
