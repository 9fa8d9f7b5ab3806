"""One day of RTS-GMLC as a ``Market`` and a ``Grid``."""

from functools import cache
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from flexbook.rts import data
from flexlib import Generator, InputError, Load, Market
from flexlib.extensions import Grid, Line, Network, Storage
from flexlib.inputs.profiles import Array

Steps = list[tuple[float, float]]
COSTS = ("unit", "fuel", "one")
ONE_BUS: dict[str, Any] = {"network": False, "ramps": False, "battery": 0}  # the paper's model


def envelope(output: Array, cost: Array) -> Steps:
    """The greatest convex cost from zero output below the given points, as ($/MWh, MW) steps.

    >>> envelope(np.array([2, 3, 4]), np.array([50, 60, 90]))
    [(20.0, 3.0), (30.0, 1.0)]
    """
    steps, at, spent = [], 0.0, 0.0
    while (ahead := output > at).any():
        slopes = (cost[ahead] - spent) / (output[ahead] - at)
        last = np.flatnonzero(slopes <= slopes.min() + 1e-9)[-1]
        steps.append((float(slopes[last]), float(output[ahead][last] - at)))
        at, spent = output[ahead][last], cost[ahead][last]
    return steps


@cache
def offers(costs: str = "unit") -> dict[str, Steps]:
    """Each thermal unit's offer: its own steps, or one step at a mean cost at full output.

    The mean is over the units with its ``"fuel"``, or over all units for ``"one"``.
    """
    if costs not in COSTS:
        raise InputError(f"costs must be one of {', '.join(COSTS)}, not {costs!r}")
    curves, units = data.cost_curves(), data.thermal()
    if costs == "unit":
        return {name: envelope(*curve) for name, curve in curves.items()}
    units["cost"] = [curves[name][1][-1] for name in units.index]
    group = units["fuel"] if costs == "fuel" else np.zeros(len(units))
    totals = units.groupby(group)[["cost", "capacity"]].transform("sum")
    mean = totals["cost"] / totals["capacity"]
    return {name: [(mean[name], units["capacity"][name])] for name in units.index}


def banded(demand: pd.DataFrame, band: float) -> list[Load]:
    """A load for each column, which may move by the share ``band`` of its demand either way."""
    if not isinstance(band, Real) or not 0 <= band <= 1:
        raise InputError(f"band must be a share from 0 to 1, not {band!r}")
    return [
        Load(f"load {name}", power, (1 - band) * power, (1 + band) * power)
        for name, power in zip(demand, demand.to_numpy().T, strict=True)
    ]


def rts_day(
    date: object,
    *,
    band: float = 0.1,
    network: bool = True,
    ramps: bool = True,
    battery: float = 1,
    costs: str = "unit",
) -> tuple[Market, Grid]:
    """The 24 hours of one day of 2020, in which each load may move by ``band`` either way.

    ``battery`` multiplies the size of the system's battery, which ends the day as it starts;
    0 leaves it out. ``costs`` is as for ``offers``.

    >>> market, grid = rts_day("2020-04-15")
    >>> len(market.loads), len(grid.network.buses), len(grid.network.lines)
    (51, 73, 120)
    """
    if not isinstance(battery, Real) or not 0 <= battery < np.inf:
        raise InputError(f"battery must be a number of batteries, 0 or more, not {battery!r}")
    for name, switch in {"network": network, "ramps": ramps}.items():
        if switch not in (True, False):
            raise InputError(f"{name} must be True or False, not {switch!r}")
    demand, free = data.demand(date), data.free_output(date)
    weather = [Generator(name, 0, mw) for name, mw in zip(free, free.to_numpy().T, strict=True)]
    market = Market([*_stepped(costs), *weather], banded(demand, band), index=demand.index)
    return market, _grid(bool(network), bool(ramps), battery)


@cache
def _stepped(costs: str) -> list[tuple[Generator, ...]]:
    return [Generator.stepped(name, steps) for name, steps in offers(costs).items()]


@cache
def _grid(network: bool, ramps: bool, battery: float) -> Grid:
    name, power, energy, kept = data.battery()
    sizes = battery * power, battery * energy
    stores = [Storage(name, *sizes, charge_efficiency=kept, initial="cyclic")] if battery else []
    slow = data.thermal().query("ramp < capacity")["ramp"]  # no other limit can bind in an hour

    units = [*offers(), *data.free_output(data.YEAR[0]), *(store.name for store in stores)]
    bus_of = {**data.bus_of()[units], **{f"load {bus}": bus for bus in data.demand(data.YEAR[0])}}
    lines = [Line(**line, name=label) for label, line in data.lines().to_dict("index").items()]
    return Grid(
        network=Network(lines, bus_of, data.buses().index) if network else None,
        ramps=slow.to_dict() if ramps else None,
        storage=stores,
    )
