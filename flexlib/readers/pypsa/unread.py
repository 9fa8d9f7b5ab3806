"""Files, series and attributes that nothing reads. PyPSA passes over them without a word.

One that evidently stands for a missing input is refused. Any other may be the user's own.
"""

import re
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pandas as pd

from flexlib.errors import InputError, some
from flexlib.readers.pypsa.attributes import ACCEPTED, series_is_read, varying
from flexlib.readers.pypsa.spelling import misspelt, shortened
from flexlib.readers.pypsa.table import Tell

OTHER_TABLES = "network", "snapshots", "investment_periods", "scenarios"
# Results that PyPSA's list of attributes lacks: of other versions, ports and constraints.
RESULTS = re.compile(r"mu_.+|.+_opt|[pq]\d*")


def check_files(folder: Path, network: Any, tell: Tell) -> None:
    """Judge the files of a folder that PyPSA did not open."""
    files = sorted(path.name for path in folder.glob("[!.]*") if path.is_file())
    tables = [*network.components.keys(), *OTHER_TABLES]
    known, needed = [*tables], ["buses", "snapshots", "global_constraints"]
    for component in network.components.values():
        table, read = component.list_name, ACCEPTED["read"].get(component.name, [])
        known += [f"{table}-{key}" for key in varying(component)]
        if component.name not in ACCEPTED["inert"]:
            needed += [table, *(f"{table}-{key}" for key in varying(component) if key in read)]

    unread = []
    for file in files:
        table, dash, _ = file.removesuffix(".csv").partition("-")
        if file.endswith(".csv") and table in tables and not (dash and table in OTHER_TABLES):
            if f"{table}.csv" not in files:
                raise InputError(f"PyPSA does not read {file} without {table}.csv: add that")
            continue
        meant = misspelt(re.sub(r"(?i)(\.csv|\.tsv|\.txt)+$", "", file), known)
        if meant in needed and f"{meant}.csv" not in files:
            raise InputError(
                f"PyPSA does not read {file}: name it {meant}.csv, or take it out of the folder"
            )
        if file.lower().endswith(".csv"):
            unread.append(file)
    if unread:
        tell(f"Files that PyPSA does not read have no effect: {some(unread, 8)}.")


def check_series(component: Any, tell: Tell) -> None:
    """Judge the series that the optimiser passes over, such as one of a line's reactance."""
    unread = []
    for key, series in component.dynamic.items():
        if series.empty or series_is_read(component, key) or RESULTS.fullmatch(key):
            continue
        if meant := _stands_for(component, key, series.columns):
            table = component.list_name
            raise InputError(
                f"PyPSA does not read the series {key!r} of {table}: name it {meant!r} (in a "
                f"folder, {table}-{meant}.csv), or if it is your own, something less alike"
            )
        unread.append(repr(key))
    if unread:
        tell(
            f"Series of {component.list_name} that PyPSA does not read have no effect: "
            f"{some(unread, 8)}."
        )


def note_attributes(component: Any, tell: Tell) -> None:
    """A static attribute of the user's own that is like one which its component lacks."""
    static, read = component.static, ACCEPTED["read"].get(component.name, [])
    for key in static.columns.difference(component.defaults.index, sort=False):
        for meant in get_close_matches(str(key).strip().lower(), read, 1, cutoff=0.85):
            if (static[key].notna() & _has_default(component, meant)).any():
                tell(
                    f"{component.name} {key!r} is no attribute of PyPSA's and has no effect. "
                    f"Is it {meant!r}?"
                )


def _stands_for(component: Any, key: str, names: pd.Index) -> str | None:
    """The input that the series ``key`` is evidently meant to be, since ``names`` lack it."""
    if key in component.defaults.index:
        return None
    documented = varying(component)
    read = [other for other in ACCEPTED["read"].get(component.name, []) if other in documented]
    if meant := misspelt(key, documented):
        lacking = meant in read and not names.isin(component.dynamic[meant].columns).all()
    elif meant := shortened(key, read):
        # A part of a name is weaker evidence, so not even a static value may be there.
        unset = component.static.index[_has_default(component, meant)]
        lacking = names.isin(unset.difference(component.dynamic[meant].columns)).all()
    else:
        return None
    return meant if lacking else None


def _has_default(component: Any, key: str) -> pd.Series:
    values = component.static[key]
    return values.isna() | (values == component.defaults.at[key, "default"])
