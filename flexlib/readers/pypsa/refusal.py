"""How to say that a network holds something that cannot be taken, and what to do about it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from flexlib.errors import InputError
from flexlib.readers.pypsa.attributes import neutral_value
from flexlib.readers.pypsa.table import first_of

NOT_MODELLED = "this would change the optimum but is not modelled"


class Unmodelled(NamedTuple):
    """A feature, the components that have it, and a remedy.

    The remedy's code stands in backticks and acts on the network ``n``. The tests run it.
    """

    feature: str
    names: pd.Index
    remedy: str


def refuse(found: Iterable[Unmodelled], why: str = NOT_MODELLED) -> None:
    """Raise one error for all the features that any component has."""
    lines = [
        f"- {feature} ({first_of(names)}). {remedy}"
        for feature, names, remedy in found
        if len(names)
    ]
    if lines:
        head = (
            f"{why}. The remedies act on the network n in PyPSA; save it afterwards with "
            "n.export_to_netcdf(FILE)."
        )
        raise InputError("\n".join([head, *lines]))


def dense(component: Any, key: str) -> str:
    """Code for an attribute's value in each snapshot, be it static or a series."""
    return f'n.get_switchable_as_dense("{component.name}", "{key}")'


def changing(component: Any, key: str, method: str) -> str:
    """Code that calls a pandas ``method`` on an attribute's values ``v``, and keeps the result.

    PyPSA saves no series that equals the default, so the static value must be the default too.
    """
    table = f"n.{component.list_name}"
    if not component.defaults.at[key, "varying"]:
        places = [table, f"{table}_t"] if _has_series(component, key) else [table]
        return "; ".join(f'{place}["{key}"] = {place}["{key}"].{method}' for place in places)
    return (
        f'v = {dense(component, key)}; {table}_t["{key}"] = v.{method}; '
        f'{table}["{key}"] = {_default(component, key)}'
    )


def resetting(component: Any, key: str) -> str:
    """Code that gives an attribute its default."""
    code = f'n.{component.list_name}["{key}"] = {_default(component, key)}'
    return f"{code}; {_dropping_series(component, key)}" if _has_series(component, key) else code


def keeping_static(component: Any, key: str) -> str:
    """The remedy that drops the series of an attribute."""
    return f"To use its static {key}: `{_dropping_series(component, key)}`"


def leaving_out(component: Any, condition: str) -> str:
    """The remedy that makes inactive the components for which the code ``condition`` holds."""
    return f'To clear without: `n.{component.list_name}.loc[{condition}, "active"] = False`'


def _has_series(component: Any, key: str) -> bool:
    return not component.dynamic.get(key, pd.DataFrame()).empty


def _dropping_series(component: Any, key: str) -> str:
    series = f'n.{component.list_name}_t["{key}"]'
    return f"{series} = {series}[[]]" if component.defaults["varying"].get(key) else f"del {series}"


def _default(component: Any, key: str) -> str:
    value = neutral_value(component, key)
    if isinstance(value, float) and not abs(value) < float("inf"):
        return f'float("{value}")'
    return f'"{value}"' if isinstance(value, str) else str(value)
