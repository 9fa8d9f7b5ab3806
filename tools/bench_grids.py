"""Two-settlement on real grids, from a PyPSA network, against PyPSA's own two dispatches."""

from functools import partial
from typing import Any

import numpy as np

from flexlib.extensions import from_pypsa
from tools import networks
from tools.timing import apart, report, timed

BAND, DAY = 0.1, "2020-04-15"
RTS, TENFOLD, SCIGRID = "RTS-GMLC", "RTS-GMLC × 10", "SciGRID-DE"


def _network(case: str) -> Any:
    if case == SCIGRID:
        return networks.quiet_pypsa().Network(networks.scigrid_file())
    return networks.rts_network(DAY, copies=10 if case == TENFOLD else 1)


def _flexlib(network: Any) -> list[float]:
    market, grid = from_pypsa(network, BAND)
    outcome = grid.clear(market, "two-settlement")
    outcome.table()
    return [outcome.baseline.cost, outcome.interim.cost]


def _pypsa(*both: Any) -> list[float]:
    return [networks.optimum(network) for network in both]


def measure(tool: str, case: str) -> dict[str, Any]:
    """Both tools are handed built networks, and warm up on a day of RTS-GMLC."""
    network, small = _network(case), _network(RTS)
    if tool == "flexlib":
        _flexlib(small)
        work = partial(_flexlib, network)
    else:
        _pypsa(small)
        work = partial(_pypsa, network, networks.with_band(network, BAND))
    return {"tool": tool, "grid": case, "buses": len(network.buses), **timed(work)}


def compare_grids() -> list[dict[str, Any]]:
    """A row for each tool and grid. The tools must agree on both costs."""
    cases, rows = [RTS, TENFOLD, SCIGRID], []
    if not networks.scigrid_file().exists():
        print(f"{cases.pop()} is not timed: there is no {networks.scigrid_file()}")
    for case in cases:
        ours, theirs = (apart(measure, tool, case) for tool in ("flexlib", "PyPSA"))
        np.testing.assert_allclose(ours["costs"], theirs["costs"], rtol=1e-6, err_msg=case)
        for row in (ours, theirs):
            rows.append(row | {"costs": [round(cost, 2) for cost in row["costs"]]})
            report(rows[-1])
    return rows


def grid_targets(rows: list[dict[str, Any]]) -> list[tuple[str, float, float]]:
    ours = {row["grid"]: row for row in rows if row["tool"] == "flexlib"}
    theirs = {row["grid"]: row for row in rows if row["tool"] == "PyPSA"}
    targets = [
        (f"{case}: time against PyPSA", ours[case]["seconds"] / theirs[case]["seconds"], most)
        for case, most in ((RTS, 0.5), (SCIGRID, 1))
        if case in ours
    ]
    if SCIGRID in ours:
        targets.append((f"{SCIGRID}: peak memory (GB)", ours[SCIGRID]["megabytes"] / 1024, 2))
    return targets
