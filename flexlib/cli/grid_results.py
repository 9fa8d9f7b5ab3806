"""What a grid adds to the results: more accounts, their buses and fuels, and devices' schedules."""

from typing import Any

import pandas as pd

from flexlib.grid.lookup import layout_of
from flexlib.settlement import Outcome


def settlements(outcome: Outcome) -> dict[str, pd.DataFrame]:
    """By file, the accounts of each side that has any parties."""
    sides = {
        "loads": outcome.loads.rename_axis("load"),
        "generators": outcome.generators.rename_axis("generator"),
        "storage": outcome.storage.rename_axis("storage"),
        "links": outcome.links.rename_axis("link"),
    }
    return {
        f"settlement_{side}": _with_bus_and_fuel(accounts, side, outcome.interim)
        for side, accounts in sides.items()
        if len(accounts)
    }


def _with_bus_and_fuel(accounts: pd.DataFrame, side: str, final: Any) -> pd.DataFrame:
    """They come last, so that the columns of money keep their places."""
    layout = layout_of(final)
    if layout is None or not (layout.has_network or layout.grid.fuels):
        return accounts
    return accounts.join(layout.described(side).set_axis(accounts.index).fillna(""))


def schedules(outcome: Any) -> dict[tuple[str, str], dict[str, pd.DataFrame]]:
    """For each kind of device, by its file and what one is called: that file's columns."""
    layout = layout_of(outcome.interim)
    stages = {"baseline_": outcome.baseline, "": outcome.interim}
    found = {}
    for part in layout.devices if layout else []:
        columns = [(stage, name) for stage in stages for name in part.variables]
        # Only some stores spill, so those columns come last and move no others.
        columns.sort(key=lambda column: column[1] == "spill")
        found[part.side, part.names.name] = {
            stage + name: getattr(stages[stage], name) for stage, name in columns
        }
    return found
