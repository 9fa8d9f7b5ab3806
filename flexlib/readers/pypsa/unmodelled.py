"""Refuse every input of PyPSA that ``data/pypsa.toml`` does not accept."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from flexlib.readers.pypsa.expansion import note_capacities, without_optimum
from flexlib.readers.pypsa.refusal import Unmodelled, changing, refuse, resetting
from flexlib.readers.pypsa.table import ACCEPTED, Tell, active, first_of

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
    for name, limit in limits.iterrows():
        removal = f'n.remove("GlobalConstraint", {name!r})'
        if limit["type"] != "primary_energy":
            remedy = f"To clear without: `{removal}`"
        elif not network.is_solved:
            remedy = "Solve the network first, which gives the limit a price: `n.optimize()`"
        else:
            # At the limit's shadow price the solved dispatch is still a cheapest one.
            content = f"n.generators.carrier.map(n.carriers[{limit['carrier_attribute']!r}])"
            charging = changing(network.c.generators, "marginal_cost", "add(price * per_mwh)")
            remedy = (
                "Charge the generators its shadow price instead, which the last solve left at "
                f"{0 - limit['mu']:.6g} (solve again if the network has changed since): "
                f"`price = -n.global_constraints.mu[{name!r}]; "
                f"per_mwh = {content}.fillna(0) / "
                'n.get_switchable_as_dense("Generator", "efficiency"); '
                f"{charging}; {removal}`"
            )
        yield Unmodelled("GlobalConstraint", pd.Index([name]), remedy)


def _attributes(component: Any) -> Iterator[Unmodelled]:
    """Each input that is neither read nor idle, with the components that have set it."""
    kind, static = component.name, active(component)
    inputs = component.defaults[component.defaults["status"].str.startswith("Input")]
    # What a link gives at a further bus matters only if it has that bus, which is refused.
    further = inputs.index.str.fullmatch(r"(efficiency|delay|cyclic_delay)\d+")
    for key in inputs.index[~further].difference(ACCEPTED["read"][kind] + ACCEPTED["idle"]):
        default = inputs.at[key, "default"]
        changed = static[key].notna() & (static[key] != default)
        series = component.dynamic.get(key, pd.DataFrame()).dropna(how="all")
        if not series.empty:
            changed.update((series.notna() & (series != default)).any())
        yield Unmodelled(f"{kind} {key}", static.index[changed], _without(component, key))

    for key, curves in component.piecewise.items():
        if key not in ACCEPTED["read"][kind] or (kind, key) == ("Generator", "marginal_cost"):
            continue
        curved = static.index.intersection(curves.dropna(how="all", axis=1).columns.unique("name"))
        stored = f'n.c.{component.list_name}.piecewise["{key}"]'
        remedy = f"To use its plain {key}: `{stored} = {stored}.iloc[:0, :0]`"
        yield Unmodelled(f"{kind} with a piecewise {key}", curved, remedy)


def _without(component: Any, key: str) -> str:
    reset = resetting(component, key)
    if key != "committable":
        return f"To clear without: `{reset}`"
    freed = f"mask((v > 0) & n.{component.list_name}.committable, 0)"
    return (
        "To clear without, and without its p_min_pu, which would keep it running throughout: "
        f"`{changing(component, 'p_min_pu', freed)}; {reset}`"
    )
