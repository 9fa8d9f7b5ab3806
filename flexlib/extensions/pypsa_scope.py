"""Open a PyPSA network, and refuse by name whatever in it a ``Grid`` does not model."""

import logging
import os
import tomllib
import warnings
from collections.abc import Iterator
from typing import Any

import pandas as pd

from flexlib.errors import InputError, require
from flexlib.locations import DATA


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
