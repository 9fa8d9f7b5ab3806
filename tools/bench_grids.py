"""Two-settlement on real grids, from a PyPSA network, against PyPSA's own two dispatches."""

import statistics
import time
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

import flexlib
from flexlib.extensions import from_pypsa
from tools import networks
from tools.timing import Row, Target, apart, report, timed

BAND, DAY = 0.1, "2020-04-15"
RTS, TENFOLD = "RTS-GMLC", "RTS-GMLC × 10"
COPIES = {RTS: 1, TENFOLD: 10}
FILES = {
    "Windy grid": networks.WINDY_FILE,
    "PyPSA-Eur": networks.scigrid_file().with_name("pypsa-eur-68.nc"),
    "SciGRID-DE": networks.scigrid_file(),
}
# The most that flexlib's time may be, as a share of PyPSA's.
SHARES = {RTS: 0.5, "Windy grid": 0.5, "PyPSA-Eur": 0.5, "SciGRID-DE": 0.25}
WINDY_BUSES, WINDY_SEEDS = (200, 250, 300), range(4)


def two_settlement(network: Any) -> list[float]:
    """From a PyPSA network to the table of accounts. Returns the cost of both dispatches."""
    market, grid = from_pypsa(network, BAND, on_note=lambda note: None)
    outcome = flexlib.clear(market, design="two-settlement", grid=grid)
    outcome.table()
    return [outcome.baseline.cost, outcome.interim.cost]


def measure(tool: str, case: str, quadratic: bool) -> Row:
    if case in FILES:
        network = networks.quiet_pypsa().Network(FILES[case])
    else:
        network = networks.rts_network(DAY, COPIES[case])
    if quadratic:
        network = networks.with_quadratic_costs(network)
    return {
        "tool": tool,
        "grid": case,
        "buses": len(network.buses),
        **_timed(tool, network, quadratic),
    }


def measure_windy(tool: str, buses: int, seed: int) -> Row | None:
    """None if PyPSA's solver gives up, as it does on some of these grids."""
    try:
        timing = _timed(tool, networks.windy_network(buses, seed))
    except networks.NoOptimum:
        return None
    return {"tool": tool, "buses": buses, "seed": seed, **timing}


def _timed(tool: str, network: Any, quadratic: bool = False) -> Row:
    """Both tools are handed built networks, and warm up on a day of RTS-GMLC."""
    small = networks.rts_network(DAY)
    if tool == "flexlib":
        two_settlement(small)
        return timed(partial(two_settlement, network))
    networks.optimum(small)
    fixed = networks.as_built(network)
    both = fixed, networks.with_band(fixed, BAND)
    optimum = networks.optimum_by_clarabel if quadratic else networks.optimum
    return timed(lambda: [optimum(one) for one in both])


def compare_grids(*, quadratic: bool = False) -> list[Row]:
    """A row for each tool and grid. The tools must agree on both costs."""
    cases = [] if quadratic else list(COPIES)  # RTS-GMLC's costs already rise, in steps
    rows = []
    for case, file in FILES.items():
        if file.exists():
            cases.append(case)
        else:
            print(f"{case} is not timed: there is no {file}")
    for case in cases:
        ours = apart(measure, "flexlib", case, quadratic)
        theirs = apart(measure, "PyPSA", case, quadratic)
        np.testing.assert_allclose(ours["costs"], theirs["costs"], rtol=1e-6, err_msg=case)
        for row in (ours, theirs):
            row["costs"] = [round(cost, 2) for cost in row["costs"]]
            rows.append(row)
            report(row)
    return rows


def compare_windy_grids() -> list[Row]:
    """A row for each size and seed. PyPSA's seconds are None where it found no optimum."""
    rows = []
    for buses, seed in product(WINDY_BUSES, WINDY_SEEDS):
        ours, theirs = (apart(measure_windy, tool, buses, seed) for tool in ("flexlib", "PyPSA"))
        if theirs:
            np.testing.assert_allclose(ours["costs"], theirs["costs"], rtol=1e-6)
        seconds = {"flexlib": ours["seconds"], "PyPSA": theirs and theirs["seconds"]}
        rows.append({"buses": buses, "seed": seed, **seconds})
        report(rows[-1])
    return rows


def windy_targets(rows: list[Row]) -> Iterator[Target]:
    for buses in WINDY_BUSES:
        both = (row for row in rows if row["buses"] == buses and row["PyPSA"])
        shares = [row["flexlib"] / row["PyPSA"] for row in both]
        median = statistics.median(shares) if shares else None
        yield f"Windy grids of {buses} buses: median time against PyPSA", median, 0.5


def rounds_against_two_settlement(repeats: int = 9) -> Row:
    """The seconds from a day of RTS-GMLC, as a market and a grid, to each design's outcome."""
    market, grid = from_pypsa(networks.rts_network(DAY), BAND)
    seconds: dict[str, list[float]] = {"two-settlement": [], "rounds": []}
    for _ in range(repeats):  # in turn, so that a busy moment slows both
        for design, runs in seconds.items():
            start = time.perf_counter()
            flexlib.clear(market, design=design, grid=grid)
            runs.append(time.perf_counter() - start)
    return {design: round(statistics.median(runs), 4) for design, runs in seconds.items()}


def grid_targets(rows: list[Row], designs: Row) -> list[Target]:
    ours = {row["grid"]: row for row in rows if row["tool"] == "flexlib"}
    theirs = {row["grid"]: row for row in rows if row["tool"] == "PyPSA"}
    targets: list[Target] = []
    for case, most in SHARES.items():
        if case in ours:
            share = ours[case]["seconds"] / theirs[case]["seconds"]
            targets.append((f"{case}: time against PyPSA", share, most))
    memory = max(row["megabytes"] for row in ours.values()) / 1024
    slower = designs["rounds"] / designs["two-settlement"]
    return [
        *targets,
        ("any of these grids: peak memory (GB)", memory, 2),
        (f"16 rounds on {RTS}: time against two-settlement", slower, 6),
    ]
