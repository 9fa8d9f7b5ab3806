"""PyPSA's lines and transformers, with impedances from its own types, voltages and taps."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from flexlib.errors import InputError
from flexlib.grid.network import Line
from flexlib.inputs.profiles import Array, Mask
from flexlib.readers.pypsa.ranges import below_zero, size_of, to_itself
from flexlib.readers.pypsa.refusal import Unmodelled, refuse
from flexlib.readers.pypsa.table import Table, Tell, first_of


def read_lines(network: Any, tell: Tell) -> list[Line]:
    if network.lines.empty and network.transformers.empty:
        return []
    tables = _with_impedances(network, tell)
    capacities = [table.limit("s_max_pu", size_of(table, "s_nom")) for table in tables]
    refuse(map(below_zero, tables, ["s_max_pu"] * 2, capacities))
    reactances = [_reactance(table, network.buses["carrier"]) for table in tables]
    built = [np.isfinite(x) | mw.any(axis=1) for x, mw in zip(reactances, capacities, strict=True)]
    refuse(map(to_itself, tables, built))
    _require_impedance_in_loops(tables, reactances, built)

    lines: list[Line] = []
    for table, reactance, capacity, is_built in zip(
        tables, reactances, capacities, built, strict=True
    ):
        shift, taken = _phase_shift(table), {line.name for line in lines}
        # Outside a loop the flow does not depend on the impedance, so any will do.
        reactance = np.where(np.isfinite(reactance) & (reactance != 0), reactance, 1.0)
        for n, (name, start, end) in enumerate(table.static[["bus0", "bus1"]].itertuples()):
            if is_built[n]:
                label = f"{name} (transformer)" if name in taken else name
                lines.append(Line(start, end, capacity[n], reactance[n], label, shift[n]))
        if len(unbuilt := table.names[~is_built]):
            tell(
                f"A {table.kind} with no circuits carries nothing, and is left out: "
                f"{first_of(unbuilt)}."
            )
    return lines


def _with_impedances(network: Any, tell: Tell) -> list[Table]:
    """PyPSA writes what it works out into the network's tables, so it is given copies."""
    own = [(component, component.static) for component in network.components.values()]
    try:
        for component, static in own:
            # PyPSA's arithmetic fails on an empty column of pandas' own type for strings.
            texts = static.columns.intersection(["bus", "bus0", "bus1"])
            component.static = static.astype(dict.fromkeys(texts, object)).copy()
        network.calculate_dependent_values()
        return [Table(network, "Line", tell), Table(network, "Transformer", tell)]
    except ValueError as error:
        raise InputError(f"PyPSA cannot work out the impedances: {error}") from error
    finally:
        for component, static in own:
            component.static = static


def _reactance(table: Table, carrier: pd.Series) -> Array:
    """What divides the flow: the reactance, or on a DC network the resistance.

    It is infinite where there are no circuits, and for a transformer whose ``s_nom`` is zero.
    """
    rows = table.static
    starts_ac, ends_ac = (rows[end].map(carrier) == "AC" for end in ("bus0", "bus1"))
    remedy = 'Join them with a Link, or if all buses are AC: `n.buses["carrier"] = "AC"`'
    mixed = rows.index[starts_ac != ends_ac]
    refuse([Unmodelled(f"{table.kind} between an AC bus and another kind", mixed, remedy)])
    reactance = rows["x_pu_eff"].where(starts_ac, rows["r_pu_eff"])
    no_circuits = (rows["num_parallel"] == 0) & (rows["type"] != "")
    return reactance.mask(no_circuits, np.inf).to_numpy(float)


def _require_impedance_in_loops(
    tables: list[Table], reactances: list[Array], built: list[Mask]
) -> None:
    import networkx  # it comes with PyPSA

    ends = [table.static[["bus0", "bus1"]].to_numpy() for table in tables]
    graph = networkx.MultiGraph(np.concatenate(ends)[np.concatenate(built)].tolist())
    spurs = set(map(frozenset, networkx.bridges(graph)))
    for table, pairs, reactance, is_built in zip(tables, ends, reactances, built, strict=True):
        looped = is_built & np.array([frozenset(pair) not in spurs for pair in pairs], dtype=bool)
        refuse(_without_impedance(table, reactance, looped))


def _without_impedance(table: Table, reactance: Array, looped: Mask) -> Iterator[Unmodelled]:
    rows = f"n.{table.component.list_name}"
    remedy = (
        "Give it its x, or on DC buses its r. To make it a short one: "
        f'`{rows}[["x", "r"]] = {rows}[["x", "r"]].replace(0, 1e-4)`'
    )
    names = table.names[looped & (reactance == 0)]
    yield Unmodelled(f"{table.kind} in a loop with no impedance", names, remedy)

    # PyPSA drops Kirchhoff's law from a loop with an infinite impedance.
    code = f'{rows}["num_parallel"] = {rows}.num_parallel.replace(0, 1)'
    remedy = f"To give it one circuit: `{code}`"
    if table.kind == "Transformer":
        remedy = (
            "Its x is per unit of s_nom. To take the size that was built, and at least one "
            f'circuit: `{rows}["s_nom"] = {rows}.s_nom.mask({rows}.s_nom == 0, {rows}.s_nom_opt); '
            f"{code}`"
        )
    names = table.names[looped & ~np.isfinite(reactance)]
    yield Unmodelled(f"{table.kind} in a loop, with a size but infinite impedance", names, remedy)


def _phase_shift(table: Table) -> Array:
    """In radians."""
    if table.kind == "Line":
        return np.zeros(len(table.names))
    degrees = table["phase_shift"]
    series = 'n.transformers_t["phase_shift"]'
    remedy = (
        f'To keep the mean: `n.transformers.update({series}.mean().rename("phase_shift")); '
        f"{series} = {series}[[]]`"
    )
    varies = (degrees != degrees[:, :1]).any(axis=1)
    refuse([Unmodelled("Transformer phase_shift that varies", table.names[varies], remedy)])
    return np.deg2rad(degrees[:, 0])
