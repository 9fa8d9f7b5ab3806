"""Real grids as PyPSA networks, and what PyPSA makes of them. For the benchmark and the tests."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

import clarabel
import numpy as np
import pandas as pd
from scipy import sparse

from flexlib.extensions import Network
from flexlib.inputs.locations import measured_folder
from tools.seeded_grids import windy_grid

# Each copy of RTS-GMLC is tied to the next between these buses, by a line like its own ties.
TIES = (("121", "325"), ("223", "107"))
TIE = {"x": 0.1, "s_nom": 500.0}
WINDY_FILE = Path(__file__).parents[1] / "tests" / "readers" / "pypsa" / "grid200.nc"


class NoOptimum(RuntimeError):
    """PyPSA's solver ended without one."""


def quiet_pypsa() -> Any:
    import pypsa

    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.ERROR)
    pypsa.options.general.allow_network_requests = False
    pypsa.options.api.legacy_string_dtype = False
    return pypsa


def scigrid_file() -> Path:
    """Where SciGRID-DE is looked for: in ``networks``, beside the folder of measured days."""
    return measured_folder().parent / "networks" / "scigrid-de.nc"


def rts_network(date: str, copies: int = 1) -> Any:
    """A day of RTS-GMLC with its lines, ramps and battery.

    Further ``copies`` take the following days' demand and weather, and are joined in a chain.
    """
    network = quiet_pypsa().Network()
    network.set_snapshots(pd.date_range(date, periods=24, freq="h"))
    network.add("Carrier", "AC")
    marks = ["", *(f"/{n}" for n in range(1, copies))]  # each copy's names end in its own mark
    for n, day in enumerate(pd.date_range(date, periods=copies)):
        _add_rts(network, day, marks[n])
        if n > 0:
            for start, end in TIES:
                ends = {"bus0": start + marks[n - 1], "bus1": end + marks[n]}
                network.add("Line", f"tie {start}{marks[n]}", **ends, **TIE)
    return network


def _add_rts(network: Any, day: pd.Timestamp, mark: str) -> None:
    from flexbook.rts import data
    from flexbook.rts.market import offers

    def timed(table: pd.DataFrame) -> pd.DataFrame:
        return table.set_axis(network.snapshots).add_suffix(mark)

    at, lines = (data.bus_of() + mark).add_suffix(mark), data.lines().add_suffix(mark, axis=0)
    network.add("Bus", data.buses().index + mark, carrier="AC")
    ends = {"bus0": lines["start"] + mark, "bus1": lines["end"] + mark}
    network.add("Line", lines.index, **ends, x=lines["reactance"], s_nom=lines["capacity"])
    demand, free = timed(data.demand(day)), timed(data.free_output(day))
    network.add("Load", demand.columns, bus=demand.columns, p_set=demand)
    network.add("Generator", free.columns, bus=at[free.columns], p_nom=1.0, p_max_pu=free)

    units, curves = data.thermal().add_suffix(mark, axis=0), {}
    for name, steps in offers().items():
        costs, widths = np.transpose([(steps[0][0], 0), *steps])
        shares = widths.cumsum() / widths.sum()
        curves[name + mark] = pd.DataFrame({"p_pu": shares, "marginal_cost": costs})
    ramp = (units["ramp"] / units["capacity"]).where(units["ramp"] < units["capacity"])
    network.add(
        "Generator",
        units.index,
        bus=at[units.index],
        p_nom=units["capacity"],
        marginal_cost=pd.concat(curves, axis=1),
        ramp_limit_up=ramp,
        ramp_limit_down=ramp,
    )
    name, power, energy, kept = data.battery()
    store = {"p_nom": power, "max_hours": energy / power, "efficiency_store": kept}
    network.add(
        "StorageUnit", name + mark, bus=at[name + mark], cyclic_state_of_charge=True, **store
    )


def windy_network(buses: int, seed: int) -> Any:
    """``seeded_grids.windy_grid`` as a PyPSA network."""
    market, grid = windy_grid(buses, seed)
    wires = cast(Network, grid.network)
    network = quiet_pypsa().Network(snapshots=market.index.rename("snapshot"))
    network.add("Bus", wires.buses.rename("name"))

    def add(kind: str, parties: Sequence[Any], **given: Any) -> None:
        """An array has a column for each party."""
        names = list(wires.labels) if kind == "Line" else [party.name for party in parties]
        for key, values in given.items():
            if np.ndim(values) == 2:
                given[key] = pd.DataFrame(values, network.snapshots, names)
        if kind != "Line":
            given["bus"] = [wires.bus_of[name] for name in names]
        network.add(kind, names, **given)

    fields = {"bus0": "start", "bus1": "end", "x": "reactance", "s_nom": "capacity"}
    lines = {
        key: np.array([getattr(x, field) for x in wires.lines]) for key, field in fields.items()
    }
    add("Line", wires.lines, **lines)
    add("Load", market.loads, p_set=market.baseline)
    size = market.capacity.max(axis=0).clip(min=1)
    ramp = np.array([grid.ramps.get(unit.name, np.nan) for unit in market.generators]) / size
    units = {"p_nom": size, "p_max_pu": market.capacity / size, "marginal_cost": market.cost[0]}
    add("Generator", market.generators, **units, ramp_limit_up=ramp, ramp_limit_down=ramp)
    add("StorageUnit", grid.storage, p_nom=20, max_hours=4, efficiency_store=0.9)
    return network


def with_band(network: Any, band: float) -> Any:
    """A copy in which a load's positive part is a negative generator of fixed energy."""
    network = network.copy()
    loads = network.loads[network.loads["active"]]
    drawn = -network.get_switchable_as_dense("Load", "p_set")[loads.index] * loads["sign"]
    network.loads["sign"] = -1.0
    network.loads_t["p_set"] = drawn.clip(upper=0)
    demand = drawn.clip(lower=0).add_prefix("flexible ")
    energy = network.snapshot_weightings["generators"] @ demand
    network.add(
        "Generator",
        demand.columns,
        bus=loads["bus"].to_numpy(),
        p_nom=1.0,
        p_min_pu=-(1 + band) * demand,
        p_max_pu=-(1 - band) * demand,
        e_sum_min=-energy,
        e_sum_max=-energy,
    )
    return network


def with_quadratic_costs(network: Any) -> Any:
    """A copy in which each generator's marginal cost rises by a fifth on the way to full output."""
    network = network.copy()
    units = network.generators
    size = units["p_nom_opt"].where(units["p_nom_extendable"], units["p_nom"])
    units["marginal_cost_quadratic"] = 0.1 * units["marginal_cost"].abs() / size.clip(lower=1)
    return network


def as_built(network: Any) -> Any:
    """A copy at its optimal capacities, without limits on expansion, as ``from_pypsa`` takes it."""
    network = network.copy()
    network.optimize.fix_optimal_capacities()
    limits = network.global_constraints
    network.remove("GlobalConstraint", limits.index[limits["type"].str.contains("expansion")])
    return network


def optimum(network: Any) -> float:
    """PyPSA's least cost, by HiGHS. The results are written into ``network``."""
    _, condition = network.optimize(
        solver_name="highs",
        io_api="direct",
        include_objective_constant=False,
        output_flag=False,
    )
    if condition != "optimal":
        raise NoOptimum(f"PyPSA ended with {condition!r}")
    network.model.solver_model = None  # else the network cannot be copied
    return float(network.objective)


def optimum_by_clarabel(network: Any) -> float:
    """The least cost of PyPSA's model, for quadratic costs. PyPSA itself cannot call Clarabel."""
    model = network.optimize.create_model(include_objective_constant=False).matrices
    rows = sparse.vstack([model.A, sparse.eye_array(len(model.c))], "csr")
    lower = np.r_[np.where(model.sense == "<", -np.inf, model.b), model.lb]
    upper = np.r_[np.where(model.sense == ">", np.inf, model.b), model.ub]
    equal = lower == upper
    above, below = ~equal & np.isfinite(upper), ~equal & np.isfinite(lower)
    limits = sparse.vstack([rows[equal], rows[above], -rows[below]], "csc")
    bound = np.r_[upper[equal], upper[above], -lower[below]]
    cones = [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(above.sum() + below.sum())]

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    square = sparse.triu(model.Q, format="csc")
    solved = clarabel.DefaultSolver(square, model.c, limits, bound, cones, settings).solve()
    if str(solved.status) != "Solved":
        raise RuntimeError(f"Clarabel ended with {solved.status}")
    return float(solved.obj_val)
