"""Refuse every input of PyPSA that ``data/pypsa.toml`` does not accept."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from flexlib.readers.pypsa.attributes import (
    ACCEPTED,
    is_unmodelled,
    must_be_constant,
    neutral_value,
)
from flexlib.readers.pypsa.emissions import pricing_remedy
from flexlib.readers.pypsa.expansion import note_capacities, without_optimum
from flexlib.readers.pypsa.refusal import Unmodelled, changing, keeping_static, refuse, resetting
from flexlib.readers.pypsa.table import Tell, active, first_of

NO_SERIES = pd.DataFrame()
ONE_PERIOD = """
period = n.periods[0]
whole, n = n, n.copy(investment_periods=[period])
n.set_snapshots(whole.snapshot_weightings.loc[period].index)
n.snapshot_weightings = whole.snapshot_weightings.loc[period]
for c in whole.components:
    n.c[c.name].dynamic.update({key: series.loc[period] for key, series in c.dynamic.items()})
    if "build_year" in c.static:
        n.c[c.name].static["active"] = c.get_active_assets(period)
"""


def require_one_horizon(network: Any) -> None:
    """Scenarios and investment periods change the shape of every table, so they come first."""
    if network.has_scenarios:
        remedy = "Take one of them: `n = n.get_scenario(n.scenarios[0])`"
        refuse([Unmodelled("scenarios", network.scenarios, remedy)])
    if network.has_investment_periods:
        remedy = f"Take one of them, with what is active in it:\n`{ONE_PERIOD}`"
        refuse([Unmodelled("investment periods", network.periods.astype(str), remedy)])


def require_modelled(network: Any, tell: Tell) -> None:
    """Refuse all that is not modelled at once, or say what a solved network leaves behind."""
    limits = network.global_constraints
    on_expansion = limits["type"].isin(ACCEPTED["expansion_limits"])
    found = list(_global_constraints(limits[~on_expansion], network))
    found += without_optimum(network)
    for component in network.components:
        if component.name in ACCEPTED["read"]:
            found += _attributes(component)
        elif component.name not in ACCEPTED["inert"]:
            remedy = f'To clear without: `n.{component.list_name}["active"] = False`'
            found.append(Unmodelled(component.name, active(component).index, remedy))
    refuse(found)

    note_capacities(network, tell)
    if on_expansion.any():
        names = first_of(limits.index[on_expansion])
        tell(f"Global constraints that only limit expansion are left out: {names}.")


def _global_constraints(limits: pd.DataFrame, network: Any) -> Iterator[Unmodelled]:
    for name, kind in limits["type"].items():
        removal = f'n.remove("GlobalConstraint", {name!r})'
        remedy = f"To clear without: `{removal}`"
        if kind == "primary_energy":
            remedy = pricing_remedy(network, name, removal)
        yield Unmodelled("GlobalConstraint", pd.Index([name]), remedy)


def _attributes(component: Any) -> Iterator[Unmodelled]:
    """Each value that the optimiser would read and flexlib does not, with those that hold it."""
    kind, static = component.name, active(component)
    for key in sorted({*static.columns, *component.dynamic}, key=str):
        series = component.dynamic.get(key, NO_SERIES)
        if is_unmodelled(component, key):
            neutral, changed = neutral_value(component, key), pd.Series(False, static.index)
            if key in static:
                changed = static[key].notna() & (static[key] != neutral)
            if not series.empty:
                changed.update((series.notna() & (series != neutral)).any())
            if changed.any():
                yield Unmodelled(f"{kind} {key}", static.index[changed], _without(component, key))
        elif not series.empty and must_be_constant(component, key):
            names = static.index.intersection(series.columns)
            yield Unmodelled(f"{kind} {key} as a series", names, keeping_static(component, key))

    for key, curves in component.piecewise.items():
        if key not in ACCEPTED["read"][kind] or (kind, key) == ("Generator", "marginal_cost"):
            continue
        curved = static.index.intersection(curves.dropna(how="all", axis=1).columns.unique("name"))
        stored = f'n.c.{component.list_name}.piecewise["{key}"]'
        remedy = f"To use its plain {key}: `{stored} = {stored}.iloc[:0, :0]`"
        yield Unmodelled(f"{kind} with a piecewise {key}", curved, remedy)


def _without(component: Any, key: str) -> str:
    reset = resetting(component, key)
    if key != "committable" or key not in component.defaults.index:
        return f"To clear without: `{reset}`"
    freed = f"mask((v > 0) & n.{component.list_name}.committable, 0)"
    return (
        "To clear without, and without its p_min_pu, which would keep it running throughout: "
        f"`{changing(component, 'p_min_pu', freed)}; {reset}`"
    )
