"""PyPSA's generators as offers, with their ramp limits and least outputs."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from flexlib.bids import Generator
from flexlib.inputs.profiles import Array
from flexlib.readers.pypsa.attributes import ACCEPTED
from flexlib.readers.pypsa.ranges import below_zero, limits, narrowed, size_of
from flexlib.readers.pypsa.refusal import Unmodelled, changing, keeping_static, leaving_out, refuse
from flexlib.readers.pypsa.table import Table


class Supply(NamedTuple):
    offers: list[Generator | tuple[Generator, ...]]
    ramps: dict[str, tuple[float, float]]  # MW per hour, up and down
    minimum: dict[str, Array]


def read_generators(table: Table, hours: float, unreachable: float) -> Supply:
    """PyPSA's ``p`` is in units of ``sign`` MW, such as kW for load shedding. Offers are in MW."""
    size, sign = size_of(table, "p_nom"), table["sign"]
    curves = table.component.piecewise["marginal_cost"].dropna(how="all", axis=1)
    curved = set(curves.columns.unique("name"))
    _require_steady_size(table, curved, p_nom=size, sign=sign)
    up = _ramp(table, size, "ramp_limit_up", "ramp_limit_start_up")
    down = _ramp(table, size, "ramp_limit_down", "ramp_limit_shut_down")
    given = narrowed(table, limits(table, size, "p_min_pu", "p_max_pu"), "p_set")
    before = table.optional("p_init")
    before[:, 1:] = np.nan  # it limits the first snapshot alone
    low, high = narrowed(table, given, "p_init", (before - down[:, None], before + up[:, None]))
    _refuse_drawing(table, low, high, sign)
    low, high = low * sign, np.where(high == np.inf, unreachable, high * sign)

    cost, quadratic = table["marginal_cost"] / sign, table["marginal_cost_quadratic"] / sign**2
    refuse([below_zero(table, "marginal_cost_quadratic", quadratic)])
    supply = Supply([], {}, {})
    for n, name in enumerate(table.names):
        if name in curved:
            _refuse_odd_curve(name, curves[name].dropna(), quadratic[n])
            steps = _steps(curves[name].dropna(), size[n, 0], sign[n, 0], high[n])
            supply.offers.append(Generator.stepped(name, steps))
        else:
            supply.offers.append(Generator(name, cost[n], high[n], quadratic[n]))
        if min(up[n], down[n]) < np.inf:
            supply.ramps[name] = up[n] * sign[n, 0] / hours, down[n] * sign[n, 0] / hours
        if low[n].any():
            supply.minimum[name] = low[n]
    return supply


def _require_steady_size(table: Table, curved: set[str], **values: Array) -> None:
    """A ramp limit and the steps of a curve are shares of one size."""
    ramps = [table.optional(key) for key in ACCEPTED["read"]["Generator"] if "ramp" in key]
    in_shares = table.names.isin(curved) | ~np.isnan(ramps).all(axis=(0, 2))
    refuse(
        Unmodelled(
            f"Generator {key} that varies, with a ramp limit or a piecewise cost",
            table.having((given != given[:, :1]) & in_shares[:, None]),
            keeping_static(table.component, key),
        )
        for key, given in values.items()
    )


def _ramp(table: Table, size: Array, key: str, on_switching: str) -> Array:
    """The most that each may move from one snapshot to the next."""
    share = table.optional(key)
    # A limit on starting or stopping alone makes PyPSA take the whole of p_nom for this one.
    share = np.where(np.isnan(share) & ~np.isnan(table.optional(on_switching)), 1.0, share)
    limit = np.where(np.isnan(share), np.inf, share * np.where(share == 0, 0, size))
    refuse([below_zero(table, key, limit)])
    series = f'n.generators_t["{key}"]'
    remedy = (
        f"To keep the tightest: `n.generators.update({series}.min().rename({key!r})); "
        f"{series} = {series}[[]]`"
    )
    varies = (limit != limit[:, :1]).any(axis=1)
    refuse([Unmodelled(f"Generator {key} that varies", table.names[varies], remedy)])
    return limit[:, 0]


def _refuse_drawing(table: Table, low: Array, high: Array, sign: Array) -> None:
    feature, found = "Generator that draws power, by its", []
    for key, limit in (("p_min_pu", low), ("p_max_pu", np.fmax(high, table["p_max_pu"]))):
        remedy = f"To let it only produce: `{changing(table.component, key, 'clip(lower=0)')}`"
        found.append(Unmodelled(f"{feature} {key}", table.having(limit < 0), remedy))
    leave_out = leaving_out(table.component, "n.generators.sign <= 0")
    refuse([*found, Unmodelled(f"{feature} sign", table.having(sign <= 0), leave_out)])


def _refuse_odd_curve(name: str, curve: pd.DataFrame, quadratic: Array) -> None:
    falls = (curve["marginal_cost"].iloc[1:].diff() < 0).any()
    if falls or curve["p_pu"].iloc[0] < 0 or quadratic.any():
        feature = "piecewise marginal_cost that falls, has a quadratic term or starts below p_pu 0"
        curves = 'n.c.generators.piecewise["marginal_cost"]'
        remedy = f"To use its plain marginal_cost: `del {curves}[{name!r}]`"
        refuse([Unmodelled(feature, pd.Index([name]), remedy)])


def _steps(curve: pd.DataFrame, size: float, sign: float, most: Array) -> list[tuple[float, Array]]:
    """Each step's cost and MW. A point of the curve has the cost of the step that ends there."""
    ends = np.minimum(curve[["p_pu"]].to_numpy() * size * sign, most)
    costs = curve["marginal_cost"].to_numpy()[1:] / sign
    return list(zip(costs, np.diff(ends, axis=0), strict=True))
