"""A PyPSA network as a market and a grid. Each attribute means what it does in ``optimize()``.

Whatever in it a ``Grid`` does not model is refused by name.
"""

import logging
import os
import tomllib
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from flexlib.bids import Generator, Load, Market
from flexlib.errors import InputError, require
from flexlib.extensions.grid import Grid
from flexlib.extensions.network import Line, Network
from flexlib.extensions.storage import Storage
from flexlib.locations import DATA
from flexlib.profiles import Array, interval_hours


class _Table:
    """The active components of one kind. ``table[key]`` has a row of snapshots for each."""

    def __init__(self, network: Any, kind: str) -> None:
        self.kind, self.component = kind, network.components[kind]
        self.static, self.length = active(self.component), len(network.snapshots)
        self.names = self.static.index

    def __getitem__(self, key: str) -> Array:
        values = np.repeat(self.static[key].to_numpy(float)[:, None], self.length, axis=1)
        if (series := self.component.dynamic.get(key)) is not None:
            varies = self.names.isin(series.columns)
            values[varies] = series[self.names[varies]].to_numpy(float).T
        return values

    def times(self, key: str, nominal: str) -> Array:
        """A per-unit limit in MW. Nothing of an infinite ``p_nom`` is zero."""
        return (share := self[key]) * np.where(share == 0, 0, self[nominal])

    def constant(self, key: str, values: Array) -> Array:
        varies = (values != values[:, :1]).any(axis=1)
        refuse({f"{self.kind} {key} that varies": self.names[varies]})
        return values[:, 0]


def from_pypsa(
    network: Any, band: float = 0.0, *, on_note: Callable[[str], object] | None = None
) -> tuple[Market, Grid]:
    """The market and the grid of a ``pypsa.Network``, or of its file or folder.

    Each load keeps its energy and may move by the share ``band`` of its ``p_set``, from 0 to 1.
    Where a load is negative it is fixed output, and has no band. Whatever would change PyPSA's
    optimum and is not modelled raises ``InputError``. Notes go to ``on_note``, or are warnings.
    """
    if not isinstance(band, Real) or not 0 <= band <= 1:
        raise InputError(f"band must be a share from 0 to 1, such as 0.1, not {band!r}")
    network, tell = open_network(network), on_note or partial(warnings.warn, stacklevel=2)
    units, users, stores = (_Table(network, k) for k in ("Generator", "Load", "StorageUnit"))
    if units.names.empty or users.names.empty:
        raise InputError("the network needs at least one active generator and one active load")
    hours, index = _horizon(network, not stores.names.empty, tell)
    bus_of = {
        (side, name): bus
        for side, table in (("generator", units), ("load", users), ("storage", stores))
        for name, bus in table.static["bus"].items()
    }

    demand = -users["sign"] * users["p_set"]
    loads = [
        Load(name, pd.Series(mw, index), mw * (1 - band), mw * (1 + band))
        for name, mw in zip(users.names, demand.clip(0), strict=True)
    ]
    charging = -stores.times("p_min_pu", "p_nom")
    endless = 1 + 3 * (demand.clip(0).sum(axis=0) + charging.sum(axis=0)).max()  # never reached
    generators, ramps, minimum = _generators(units, hours, endless)
    for name in (negative := users.names[(demand < 0).any(axis=1)]):
        unit, mw = f"{name} (negative load)", (-demand[users.names.get_loc(name)]).clip(0)
        generators.append(Generator(unit, 0, mw))
        minimum[unit], bus_of["generator", unit] = mw, bus_of["load", name]
    if len(negative):
        tell(
            f"Loads that go negative: {len(negative):,}, such as {negative[0]!r}. Where one is "
            "negative it has no band, and is settled as a generator whose output is fixed."
        )

    buses, lines = network.buses.index, _lines(network)
    wires = Network(lines, bus_of, buses) if len({*buses, *bus_of.values()}) > 1 else None
    grid = Grid(wires, ramps or None, _storage(stores), minimum or None)
    return Market(generators, loads, hours, index), grid


def _horizon(network: Any, stores: bool, tell: Callable[[str], object]) -> tuple[float, pd.Index]:
    """An interval lasts as long as its snapshot weighs, whatever the labels say."""
    weights = network.snapshot_weightings[["objective", "stores"][: 1 + stores]]
    hours = float(weights.iat[0, 0])
    odd = weights.index[~np.isclose(weights, hours, 1e-9, 0).all(axis=1)].astype(str)
    refuse({f"snapshot_weightings ({', '.join(weights)}) that are not all the same": odd})
    try:
        return interval_hours(hours, network.snapshots), network.snapshots
    except InputError:
        tell(f"Each snapshot counts for its weight, {hours:g} h, which is not its times' step.")
        return hours, network.snapshots.astype(str)


def _generators(units: _Table, hours: float, endless: float) -> tuple[list[Any], Any, Any]:
    """The offers, and by name the ramp limits and the least outputs."""
    sign, given, before = units["sign"], units["p_set"], units["p_init"][:, 0]
    low = np.fmax(units.times("p_min_pu", "p_nom"), given)
    high = np.minimum(units.times("p_max_pu", "p_nom"), np.fmin(given, np.inf))
    up, down = _ramp(units, "up", "start_up"), _ramp(units, "down", "shut_down")
    low[:, 0] = np.fmax(low[:, 0], before - down)
    high[:, 0] = np.minimum(high[:, 0], np.fmin(before + up, np.inf))
    draws = ((low < 0) | (sign <= 0)).any(axis=1)
    refuse({"Generator that draws power, by its p_min_pu or sign": units.names[draws]})

    low, high = low * sign, np.where(high == np.inf, endless, high * sign)
    cost, quadratic = units["marginal_cost"] / sign, units["marginal_cost_quadratic"] / sign**2
    curves = units.component.piecewise["marginal_cost"]
    curved, offers = set(curves.dropna(how="all", axis=1).columns.unique("name")), list[Any]()
    for n, name in enumerate(units.names):
        if name not in curved:
            offers.append(Generator(name, cost[n], high[n], quadratic[n]))
            continue
        shares, costs = (curves[name, key].dropna().to_numpy() for key in ("p_pu", "marginal_cost"))
        odd = shares[0] < 0 or (np.diff(costs[1:]) < 0).any() or quadratic[n].any()
        what = "piecewise marginal_cost that falls, has a quadratic term or starts below p_pu 0"
        refuse({what: [name] if odd else []})
        ends = np.minimum(shares[:, None] * units.static.at[name, "p_nom"] * sign[n], high[n])
        steps = zip(costs[1:] / sign[n, 0], np.diff(ends, axis=0), strict=True)
        offers.append(Generator.stepped(name, list(steps)))
    rates = zip(units.names, up * sign[:, 0] / hours, down * sign[:, 0] / hours, strict=True)
    ramps = {name: (rise, fall) for name, rise, fall in rates if min(rise, fall) < np.inf}
    return offers, ramps, {name: mw for name, mw in zip(units.names, low, strict=True) if mw.any()}


def _ramp(units: _Table, way: str, switch: str) -> Array:
    """MW from one snapshot to the next. A limit on switching alone makes PyPSA take ``p_nom``."""
    limit = np.fmin(units.times(f"ramp_limit_{way}", "p_nom"), np.inf)  # NaN is no limit
    implied = (limit == np.inf) & ~np.isnan(units[f"ramp_limit_{switch}"])
    return units.constant(f"ramp_limit_{way}", np.where(implied, units["p_nom"], limit))


def _storage(stores: _Table) -> list[Storage]:
    power, energy = stores.times("p_max_pu", "p_nom"), stores.times("max_hours", "p_nom")
    options: dict[str, Any] = {
        "charge_power": 0 - stores.times("p_min_pu", "p_nom"),
        "charge_efficiency": stores["efficiency_store"],
        "discharge_efficiency": stores["efficiency_dispatch"],
        "standing_loss": stores["standing_loss"],
        "cost": stores["marginal_cost"],
        "initial": [
            "cyclic" if row.cyclic_state_of_charge else row.state_of_charge_initial
            for row in stores.static.itertuples()
        ],
    }
    return [
        Storage(name, power[n], energy[n, 0], **{key: values[n] for key, values in options.items()})
        for n, name in enumerate(stores.names)
    ]


def _lines(network: Any) -> list[Line]:
    """Lines and transformers, with impedances from PyPSA's own types, voltages and taps."""
    import networkx  # it comes with PyPSA

    if network.lines.empty and network.transformers.empty:
        return []
    own = [(component, component.static) for component in network.components]
    try:
        for component, static in own:  # PyPSA writes into the tables, so it gets copies
            component.static = static.copy()
        network.calculate_dependent_values()
        tables = _Table(network, "Line"), _Table(network, "Transformer")
    except ValueError as error:
        raise InputError(f"PyPSA cannot work out the impedances: {error}") from error
    finally:
        for component, static in own:
            component.static = static
    ends = [pair for table in tables for pair in table.static[["bus0", "bus1"]].to_numpy().tolist()]
    spurs = {*map(frozenset, networkx.bridges(networkx.MultiGraph(ends)))}  # any impedance will do
    lines, carrier = [], network.buses["carrier"]
    for table in tables:
        rows, capacity = table.static, table.times("s_max_pu", "s_nom")
        is_ac, also = (rows[end].map(carrier) == "AC" for end in ("bus0", "bus1"))
        reactance = rows["x_pu_eff"].where(is_ac, rows["r_pu_eff"])
        looped = ~pd.Index(map(frozenset, rows[["bus0", "bus1"]].to_numpy())).isin(spurs)
        refuse({f"{table.kind} between an AC bus and another kind": rows.index[is_ac != also]})
        refuse({f"{table.kind} in a loop with no impedance": rows.index[reactance.eq(0) & looped]})
        shift = table["phase_shift"] if "phase_shift" in rows else np.zeros_like(capacity)
        shift = np.deg2rad(table.constant("phase_shift", shift))
        for n, (name, start, end) in enumerate(rows[["bus0", "bus1"]].itertuples()):
            label = name + " (transformer)" * (table is tables[1] and name in tables[0].names)
            lines.append(Line(start, end, capacity[n], reactance.iat[n] or 1.0, label, shift[n]))
    return lines


def open_network(source: Any) -> Any:
    """The ``pypsa.Network`` that ``source`` is or names, if all of it can be modelled."""
    try:
        import pypsa
    except ImportError:
        raise InputError("reading a PyPSA network needs PyPSA: pip install 'pypsa>=1.4'") from None
    if isinstance(source, str | os.PathLike):
        if not os.path.exists(source):
            raise InputError(f"there is no such file or folder: {source}")
        level = (logger := logging.getLogger("pypsa")).level
        logger.setLevel(logging.ERROR)
        try:
            with warnings.catch_warnings(action="ignore", category=FutureWarning):
                source = pypsa.Network(os.fspath(source))
        except Exception as error:  # PyPSA passes on whatever its parsers raise
            raise InputError(f"PyPSA cannot read {source}: {error}") from error
        finally:
            logger.setLevel(level)
    require(source, pypsa.Network, "expected a pypsa.Network or its file")
    if source.has_scenarios or source.has_investment_periods:
        raise InputError("scenarios and investment periods are not modelled: take one of them")
    refuse(dict(_unmodelled(source)))
    return source


def refuse(found: dict[str, Any]) -> None:
    """Raise for each feature that has any components, naming the first of them."""
    listed = [
        f"{what} ({names[0]!r}{f' and {len(names) - 1:,} more' * (len(names) > 1)})"
        for what, names in found.items()
        if len(names)
    ]
    if listed:
        raise InputError(f"this would change the optimum but is not modelled: {'; '.join(listed)}")


def active(component: Any) -> pd.DataFrame:
    """The static table of the components that take part."""
    static = component.static
    return static[static["active"]] if "active" in static else static


def _unmodelled(network: Any) -> Iterator[tuple[str, pd.Index]]:
    """Each input that ``pypsa.toml`` does not accept, with the components that have set it."""
    known = tomllib.loads((DATA / "pypsa.toml").read_text("utf-8"))
    for component in network.components:
        kind, static = component.name, active(component)
        if kind not in known["read"]:
            yield kind, static.index[: 0 if kind in known["inert"] else None]
            continue
        inputs = component.defaults[component.defaults["status"].str.startswith("Input")]
        for key in inputs.index.difference(known["read"][kind] + known["idle"]):
            default, values = inputs.at[key, "default"], static[key]
            changed = values.notna() & (values != default)
            if len(series := component.dynamic.get(key, pd.DataFrame()).dropna(how="all")):
                changed.update((series.notna() & (series != default)).any())
            yield f"{kind} {key}", static.index[changed]
        if kind == "StorageUnit":
            curved = component.piecewise["marginal_cost"].columns.unique("name")
            yield "StorageUnit with a piecewise marginal_cost", static.index.intersection(curved)
