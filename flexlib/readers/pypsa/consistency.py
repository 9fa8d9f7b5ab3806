"""Mistakes in a network that PyPSA lets pass, and that would change the result in silence."""

from typing import Any

import pandas as pd

from flexlib.errors import InputError
from flexlib.readers.pypsa.attributes import ACCEPTED
from flexlib.readers.pypsa.spelling import suggestion
from flexlib.readers.pypsa.table import Tell, active, first_of
from flexlib.readers.pypsa.unread import check_series, note_attributes


def require_consistent(network: Any, tell: Tell) -> None:
    """Refuse names that match nothing, and series that lack snapshots."""
    _require_distinct("snapshots", network.snapshots)
    _require_distinct("buses", network.buses.index)
    for kind, read in ACCEPTED["read"].items():
        component = network.components[kind]
        _require_distinct(component.list_name, component.static.index)
        _require_buses(component, network.buses.index)
        for key, series in component.dynamic.items():
            if key not in read or series.columns.empty:
                continue
            what = f"the series {key} of {component.list_name}"
            _require_owners(what, series.columns, component)
            if series.columns.isin(active(component).index).any():
                _require_snapshots(what, series, network.snapshots)
        for key, curves in component.piecewise.items():
            what = f"the piecewise {key} of {component.list_name}"
            _require_owners(what, curves.columns.unique("name"), component)
    for component in network.components:
        check_series(component, tell)
        note_attributes(component, tell)


def _require_distinct(what: str, labels: pd.Index) -> None:
    if labels.has_duplicates:
        raise InputError(f"{str(labels[labels.duplicated()][0])!r} stands twice among the {what}")


def _require_buses(component: Any, buses: pd.Index) -> None:
    static = active(component)
    for end in static.columns.intersection(["bus", "bus0", "bus1"]):
        for name, bus in static.loc[~static[end].isin(buses), end].items():
            raise InputError(
                f"{component.name} {name!r}: {end} {bus!r} is not defined among the buses"
                + suggestion(bus, buses)
            )


def _require_owners(what: str, columns: pd.Index, component: Any) -> None:
    _require_distinct(f"columns of {what}", columns)
    names = component.static.index
    if len(orphans := columns[~columns.isin(names)]):
        raise InputError(
            f"{what} names {first_of(orphans)}, but there is no such {component.name}"
            + suggestion(orphans[0], names)
        )


def _require_snapshots(what: str, series: pd.DataFrame, snapshots: pd.Index) -> None:
    _require_distinct(f"rows of {what}", series.index)
    if len(missing := snapshots[~snapshots.isin(series.index)]):
        raise InputError(
            f"{what} ({first_of(series.columns)}) lacks {len(missing):,} of the "
            f"{len(snapshots):,} snapshots, first {missing[0]}: label its rows with n.snapshots"
        )
