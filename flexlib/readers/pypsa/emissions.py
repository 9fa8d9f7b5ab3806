"""The remedy for a limit on emissions: to charge its shadow price wherever PyPSA counts them.

PyPSA counts each generator's fuel, under the weighting ``generators``. It also counts what a store
or storage unit that is not cyclic has lost by the last snapshot. Costs count under the weighting
``objective``. At the shadow price the solved dispatch is still a cheapest one.
"""

from typing import Any

import pandas as pd

from flexlib.readers.pypsa.refusal import changing, dense
from flexlib.readers.pypsa.table import active, first_of

CYCLIC = {"Store": "e_cyclic", "StorageUnit": "cyclic_state_of_charge"}


def pricing_remedy(network: Any, name: str, removal: str) -> str:
    """What to do about the limit called ``name``. ``removal`` is the code that takes it away."""
    if not network.is_solved:
        return "Solve the network first, which gives the limit a price: `n.optimize()`"
    limit = network.global_constraints.loc[name]
    content = limit["carrier_attribute"]
    if len(curved := _emitters_on_curves(network, content)):
        return (
            "No one charge can stand for it, since an emitter's cost or efficiency is piecewise "
            f"({first_of(curved)}). To clear with emissions neither capped nor priced: `{removal}`"
        )

    generators = network.c.generators
    steps = [
        f"price = -n.global_constraints.mu[{name!r}]",
        f"content = n.carriers[{content!r}]",
        "w = n.snapshot_weightings",
        f"efficiency = {dense(generators, 'efficiency')}",
        "per_mwh = n.generators.carrier.map(content).fillna(0) / efficiency",
        "charge = price * per_mwh.mul(w.generators / w.objective, axis=0).fillna(0)",
        changing(generators, "marginal_cost", "add(charge)"),
    ]
    credits = [
        _credit_for_what_is_left(network.components[kind])
        for kind, cyclic in CYCLIC.items()
        if not _emitters(network, kind, content)[cyclic].all()
    ]
    and_stores = ""
    if credits:
        steps += ["at_end = (w.index == w.index[-1]) / w.objective", *credits]
        and_stores = (
            " Stores of fuel are credited with that price for what they hold at the end, which "
            "lowers the cost of every dispatch by one amount."
        )
    return (
        "Charge the generators its shadow price instead, which the last solve left at "
        f"{0 - limit['mu']:.6g} (solve again if the network has changed since).{and_stores} "
        f"`{'; '.join([*steps, removal])}`"
    )


def _emitters(network: Any, kind: str, content: str) -> pd.DataFrame:
    rows = active(network.components[kind])
    return rows[rows["carrier"].map(network.carriers[content]).fillna(0) != 0]


def _emitters_on_curves(network: Any, content: str) -> pd.Index:
    names = _emitters(network, "Generator", content).index
    curves = (network.c.generators.piecewise[key] for key in ("marginal_cost", "efficiency"))
    curved = [name for table in curves for name, _ in table.dropna(how="all", axis=1)]
    return names[names.isin(curved)]


def _credit_for_what_is_left(component: Any) -> str:
    rows = f"n.{component.list_name}"
    fuel = f"{rows}.carrier.map(content).fillna(0) * ~{rows}.{CYCLIC[component.name]}"
    credit = "at_end.to_frame(0) @ (price * fuel).to_frame(0).T"
    return f"fuel = {fuel}; {changing(component, 'marginal_cost_storage', f'sub({credit})')}"
