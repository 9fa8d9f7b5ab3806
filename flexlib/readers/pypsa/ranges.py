"""Refuse values that no offer or device can have, by PyPSA's names for them."""

import numpy as np

from flexlib.inputs.profiles import Array, Mask
from flexlib.readers.pypsa.refusal import (
    Unmodelled,
    changing,
    dense,
    leaving_out,
    refuse,
    resetting,
)
from flexlib.readers.pypsa.table import POWER_NOISE, SHARE_NOISE, Table

CONTRADICTION = "no dispatch can keep to these limits"


def below_zero(table: Table, key: str, values: Array) -> Unmodelled:
    """``values`` are those of ``key``, or the MW or MWh that come of them."""
    remedy = f"To raise it to 0: `{changing(table.component, key, 'clip(lower=0)')}`"
    return Unmodelled(f"{table.kind} {key} below 0", table.having(values < 0), remedy)


def above(table: Table, key: str, values: Array, most: int) -> Unmodelled:
    remedy = f"To lower it to {most}: `{changing(table.component, key, f'clip(upper={most})')}`"
    return Unmodelled(f"{table.kind} {key} above {most}", table.having(values > most), remedy)


def to_itself(table: Table, among: Mask | bool = True) -> Unmodelled:
    rows = f"n.{table.component.list_name}"
    remedy = leaving_out(table.component, f"{rows}.bus0 == {rows}.bus1")
    looped = (table.static["bus0"] == table.static["bus1"]) & among
    return Unmodelled(f"{table.kind} from a bus to itself", table.names[looped], remedy)


def size_of(table: Table, key: str) -> Array:
    """A capacity such as ``p_nom``, which must not be negative."""
    size = table.without_noise(key, table.size(key), POWER_NOISE)
    refuse([below_zero(table, key, size)])
    return size


def limits(table: Table, size: Array, least: str, most: str) -> tuple[Array, Array]:
    """Two limits per unit, such as ``p_min_pu`` and ``p_max_pu``, in MW or MWh and in order."""
    low, high = table.limit(least, size), table.limit(most, size)
    ordered = _ordered(low, high)
    lowering = changing(table.component, least, f"clip(upper={dense(table.component, most)})")
    crossed = table.having(ordered > high)
    unbounded = table.having((low == np.inf) | (high == -np.inf))
    infinite = f'n.{table.component.list_name}.{least[0]}_nom == float("inf")'
    found = [
        Unmodelled(f"{table.kind} {least} above {most}", crossed, f"To lower it: `{lowering}`"),
        Unmodelled(
            f"{table.kind} of infinite size with {least} above 0 or {most} below 0",
            unbounded,
            f"Give it a finite size. {leaving_out(table.component, infinite)}",
        ),
    ]
    refuse(found, CONTRADICTION)
    return ordered, high


def narrowed(
    table: Table, given: tuple[Array, Array], key: str, by: tuple[Array, Array] | None = None
) -> tuple[Array, Array]:
    """The ``given`` limits, closed on the set point ``key`` or ``by`` the limits that it sets."""
    least, most = by or (table.optional(key),) * 2
    low, high = np.fmax(given[0], least), np.fmin(given[1], most)
    low = _ordered(low, high)
    remedy = f"To clear without any {key}: `{resetting(table.component, key)}`"
    feature = f"{table.kind} {key} outside its limits"
    refuse([Unmodelled(feature, table.having(low > high), remedy)], CONTRADICTION)
    return low, high


def _ordered(low: Array, high: Array) -> Array:
    """``low``, brought down to ``high`` where it is above it only by rounding."""
    rounding = np.isclose(low, high, rtol=SHARE_NOISE, atol=POWER_NOISE)
    return np.where(rounding, np.minimum(low, high), low)
