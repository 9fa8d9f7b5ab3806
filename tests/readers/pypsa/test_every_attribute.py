"""Whatever PyPSA's optimiser reads is modelled or refused, be it a column or a series.

Each kind of component is tried with every input that any kind has. The cases come from PyPSA's
tables and not from flexlib's lists, so a release of PyPSA that reads something more fails here.
"""

import re

import numpy as np
import pandas as pd
import pytest
from readers.pypsa.helpers import imported

import flexlib
from flexlib import InputError
from tools.networks import optimum, quiet_pypsa

pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore:::pypsa", "ignore::FutureWarning")

# Each works at its limits, so that a change to any of them shows in the cost.
USUAL = {
    "Generator": {"p_nom": 8, "marginal_cost": 20, "ramp_limit_up": 0.4, "p_init": 1},
    "Load": {"p_set": 5},
    "Line": {"x": 0.1, "s_nom": 9},
    "Transformer": {"x": 1, "s_nom": 9},
    "Link": {"p_nom": 5, "efficiency": 0.9},
    "StorageUnit": {"p_nom": 4, "max_hours": 0.7, "state_of_charge_initial": 1},
    "Store": {"e_nom": 3, "e_initial": 2},
}
UNLISTED = {"s_set": np.nan, "bus2": "", "efficiency2": 1.0}
# PyPSA itself cannot solve with these. The last is refused as a slip of the pen.
NO_COLUMN = "phase_shift_min", "overnight_cost", "p_nom_set", "s_nom_set", "e_nom_set"
NO_SERIES = "p_init", "_start_up", "_shut_down", "_before", "StorageUnit efficiency"


def inputs_of_any_kind(network):
    """Their defaults, by name. Of the texts only a further bus is tried."""
    defaults = {}
    for kind in USUAL:
        table = network.components[kind].defaults
        defaults |= table.loc[table["status"].str.startswith("Input"), "default"].to_dict()
    return {key: value for key, value in defaults.items() if not isinstance(value, str)} | UNLISTED


def other_values(usual):
    """One for each snapshot."""
    if isinstance(usual, str):
        return ["town"] * 3
    if isinstance(usual, bool | np.bool_):
        return [not usual] * 3
    if isinstance(usual, int | np.integer):
        return [usual + 1] * 3
    return np.array([0.8, 0.6, 0.7]) * (usual if np.isfinite(usual) and usual else 0.5)


def add_one_for_each(network, kind, names):
    """In the town, or between it and a wind farm of its own. A line is part of a loop."""
    if "bus" in network.components[kind].defaults.index:
        network.add(kind, names, bus="town", **USUAL[kind])
        return
    network.add("Bus", names)
    network.add("Generator", names, bus=names, p_nom=99, marginal_cost=1)
    network.add(kind, names, bus0=names, bus1="town", **USUAL[kind])
    if kind != "Link":
        network.add("Line", names + " beside", bus0=names.to_numpy(), bus1="town", x=0.2, s_nom=99)


def with_every_input_changed(as_series):
    """A component called "Link delay" has another delay, set without PyPSA's ``add``."""
    network = quiet_pypsa().Network(snapshots=range(3))
    network.add("Bus", "town")
    network.add("Generator", "dear", bus="town", p_nom=1e5, marginal_cost=[90, 40, 99])
    network.add("Load", "homes", bus="town", p_set=1e4)
    defaults = inputs_of_any_kind(network)
    for kind in USUAL:
        add_one_for_each(network, kind, f"{kind} " + pd.Index(list(defaults)))
    for kind in USUAL:
        component = network.components[kind]
        keys = [key for key in defaults if key != "bus2" or kind == "Link"]
        lacking = {key: defaults[key] for key in keys if key not in component.static}
        static = component.static.join(pd.DataFrame(lacking, component.static.index))
        component.static = static
        for key in keys:
            name = f"{kind} {key}"
            values = other_values(static.at[name, key])
            if as_series and not name.endswith(NO_SERIES):
                series = pd.DataFrame({name: values}, network.snapshots)
                component.dynamic[key] = series.join(component.dynamic.get(key, series[[]]))
            elif not as_series and key not in NO_COLUMN:
                static.at[name, key] = values[0]
    return network


def remove(network, kind, key):
    """The component that has another ``key``, and the column or series that only it needed."""
    network.remove(kind, f"{kind} {key}")
    component = network.components[kind]
    if not component.defaults["varying"].get(key):
        component.dynamic.pop(key, None)
    if key not in component.defaults.index:
        del component.static[key]


def without_what_is_refused(network):
    """The baseline's cost once every component that a refusal names is gone, and their names."""
    refused = set()
    while True:
        try:
            market, grid, _ = imported(network)
        except InputError as error:
            named = re.findall(r"(?m)^- .*? \('(\w+) (\w+)'", str(error))
            if not named:
                raise
            for kind, key in set(named):
                remove(network, kind, key)
                refused.add(f"{kind} {key}")
        else:
            return flexlib.dispatch(market, grid=grid).cost, refused


@pytest.mark.sweep
@pytest.mark.parametrize("as_series", [False, True])
def test_what_is_not_refused_costs_what_it_does_in_pypsa(as_series):
    network = with_every_input_changed(as_series)
    cost, refused = without_what_is_refused(network)
    assert cost == pytest.approx(optimum(network), abs=0.01)
    assert refused >= {"Link bus2", "Link sign", "Line s_set", "Generator e_sum_max"}
    assert refused.isdisjoint({"Link p_nom", "Line s_nom", "Store e_nom", "Load sign"})
