"""Time flexlib against its peers on the same markets, in one run.

python -m tools.bench [--store]

Each measurement has a fresh process and one thread. Imports and a small warm-up come before the
clock starts. The time is the median of the repeats; the memory is the process's peak.
"""

import argparse
import json
import os
import platform
import statistics
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import flexlib
from flexlib.inputs.locations import DATA, measured_folder
from flexlib.study import builtin_day, load_scenario
from tools import peers
from tools.bench_delay import compare_delays, delay_targets
from tools.bench_fleet_year import fleet_year_targets, fleet_years
from tools.bench_grids import (
    compare_grids,
    compare_windy_grids,
    grid_targets,
    rounds_against_two_settlement,
    windy_targets,
)
from tools.bench_hard_grids import growth, hard_grid_targets, hard_grids, scaled_grids
from tools.bench_orders import compare_orders, measure_the_year, order_targets
from tools.bench_sessions import compare_sessions, session_targets
from tools.timing import apart, command_seconds, report, timed

STORED = DATA / "results" / "benchmark.json"
SIZES = [(30, 288), (300, 288), (1000, 288), (10_000, 288), (30, 2880)]
PEERS_UP_TO = 1000  # loads; ten times as many would take each peer over 10 GB, going by its growth
Bids = dict[str, Any]


def bids_for(loads: int, intervals: int) -> Bids:
    """Plain arrays for the built-in day. Half the loads are flexible, each with its own phase."""
    day, scenario, draw = builtin_day(), load_scenario("stated"), np.random.default_rng(0)
    hours = np.arange(intervals) * 24 / intervals
    known = np.arange(len(day.demand)) * day.interval_hours
    demand, renewables = (np.interp(hours, known, mw) for mw in (day.demand, day.renewables))
    shares = draw.lognormal(0, 0.1, (loads, intervals)) * draw.uniform(0.5, 1.5, (loads, 1))
    phase = draw.uniform(0, 24, (loads // 2, 1))
    capacity = {"renewables": scenario.renewable_scale * renewables, **day.capacity}
    return {
        "offers": [(name, scenario.costs[name], mw) for name, mw in capacity.items()],
        "baselines": demand * shares / shares.sum(axis=0),
        "bands": 0.3 * (1 + 0.5 * np.cos(2 * np.pi * (hours - phase) / 24)),
    }


def build(bids: Bids) -> flexlib.Market:
    loads = []
    for j, baseline in enumerate(bids["baselines"]):
        room = baseline * bids["bands"][j // 2] if j % 2 else None
        bounds = () if room is None else (baseline - room, baseline + room)
        loads.append(flexlib.Load(f"load {j}", baseline, *bounds))
    generators = [flexlib.Generator(*offer) for offer in bids["offers"]]
    return flexlib.Market(generators, loads, interval_hours=24 / len(baseline))


def _flexlib(bids: Bids) -> list[float]:
    return flexlib.clear(build(bids)).table().loc["generation_cost"].tolist()[:2]


def measure(tool: str, loads: int, intervals: int) -> dict[str, Any]:
    """Seconds, peak MB and costs of one tool at one size. Peers are handed a built market."""
    prepare: Callable[[Bids], Any] = (lambda bids: bids) if tool == "flexlib" else build
    runs: dict[str, Callable[[Any], Any]] = {
        "flexlib": _flexlib,
        "PyPSA": lambda market: peers.pypsa_dispatch(market)[:1],
        "plain CVXPY": peers.transcription,
    }
    runs[tool](prepare(bids_for(4, 24)))
    given = prepare(bids_for(loads, intervals))
    return {
        "tool": tool,
        "loads": loads,
        "intervals": intervals,
        **timed(lambda: runs[tool](given)),
    }


def _standard_cost(loads: int, intervals: int) -> float:
    return flexlib.dispatch(build(bids_for(loads, intervals))).cost


def compare(loads: int, intervals: int) -> list[dict[str, Any]]:
    """All tools at one size. Where two solve the same problem, their costs must agree."""
    rows = [apart(measure, "flexlib", loads, intervals)]
    expected = {"plain CVXPY": rows[0].pop("costs")}
    if loads <= PEERS_UP_TO and intervals == 288:
        expected["PyPSA"] = [apart(_standard_cost, loads, intervals)]
        for tool, costs in expected.items():
            rows.append(apart(measure, tool, loads, intervals))
            np.testing.assert_allclose(rows[-1].pop("costs"), costs, rtol=1e-7, err_msg=tool)
    for row in rows:
        report(row)
    return rows


def command_against_pandas(loads: int = 3000) -> dict[str, Any]:
    """``flexlib clear`` on a study's bids, and pandas reading and writing the loads' table once.

    Bids are rounded to a kW, as people have them. Short numbers are what pandas is fastest at.
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command_seconds("study", "--loads", loads, "--out", folder)
        units, table = folder / "bids_generators.csv", folder / "bids_loads.csv"
        pd.read_csv(table).round(3).to_csv(table, index=False)
        flags = "--generators", units, "--loads", table, "--out", folder / "out"
        ours = timed(lambda: command_seconds("clear", *flags))
        theirs = timed(lambda: pd.read_csv(table).to_csv(folder / "copy.csv", index=False))
    return {"loads": loads, "flexlib clear": ours["seconds"], "pandas": theirs["seconds"]}


def year_seconds() -> float | None:
    """The sweep of 2020 on all cores, if its days are at hand."""
    days = sorted(map(str, measured_folder().glob("2020????.csv")))
    if len(days) < 366:
        print("The year is not timed: it needs all measured days of 2020.")
        return None
    with tempfile.TemporaryDirectory() as folder:
        return command_seconds("sweep", *days, "--out", folder)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text("utf-8").splitlines() if info.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    return (
        f"{names[0] if names else platform.machine()}, {os.cpu_count()} cores, {platform.system()}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Benchmark flexlib against its peers.")
    parser.add_argument("--store", action="store_true", help=f"rewrite data/results/{STORED.name}")
    store = parser.parse_args().store
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    rows = [row for size in SIZES for row in compare(*size)]
    grids, quadratic = compare_grids(), compare_grids(quadratic=True)
    designs = apart(rounds_against_two_settlement)
    report(designs)
    chains, hard, scaled = growth(), apart(hard_grids), apart(scaled_grids)
    command = apart(command_against_pandas)
    report(command)
    sessions, years = compare_sessions(), fleet_years()
    windy, delays = compare_windy_grids(), compare_delays()
    orders, year_of_orders = compare_orders(), apart(measure_the_year)
    took = {(row["tool"], row["loads"], row["intervals"]): row["seconds"] for row in rows}
    ours = {size: took["flexlib", *size] for size in SIZES}
    targets = [
        ("30 loads: time against PyPSA", ours[30, 288] / took["PyPSA", 30, 288], 0.25),
        ("1,000 loads: time against PyPSA", ours[1000, 288] / took["PyPSA", 1000, 288], 0.5),
        ("10,000 loads: time against 1,000", ours[10_000, 288] / ours[1000, 288], 15),
        (
            "10,000 loads: peak memory (GB)",
            max(r["megabytes"] for r in rows if r["loads"] > 1000) / 1024,
            4,
        ),
        ("2,880 intervals: time against 288", ours[30, 2880] / ours[30, 288], 15),
        *grid_targets(grids, designs),
        *windy_targets(windy),
        *delay_targets(delays),
        *hard_grid_targets(hard + scaled),
        *session_targets(sessions),
        *fleet_year_targets(years),
        *order_targets(orders, year_of_orders),
        ("flexlib clear: time against pandas", command["flexlib clear"] / command["pandas"], 4),
        ("flexlib --help (s)", statistics.median(command_seconds("--help") for _ in range(7)), 0.3),
        ("sweep of the 366 days of 2020 (s)", year_seconds(), 120),
    ]
    kept = [
        {"what": what, "measured": round(measured, 3), "target": target}
        for what, measured, target in targets
        if measured is not None
    ]
    for line in kept:
        print("{what}: {measured} (target: at most {target})".format(**line))
    versions = {name: version(name) for name in ("numpy", "cvxpy", "highspy", "pypsa")}
    about = {"machine": machine(), "versions": {"python": platform.python_version(), **versions}}
    if store:
        result = {"format": 1, **about, "targets": kept, "runs": rows}
        result |= {"grids": grids, "command": command, "sessions": sessions}
        result |= {"quadratic": quadratic, "designs": designs, "growth": chains}
        result |= {"hard grids": hard, "scaled grids": scaled}
        result |= {"windy grids": windy, "delays": delays, "fleet years": years, "orders": orders}
        STORED.write_text(json.dumps(result, indent=1) + "\n", "utf-8")


if __name__ == "__main__":
    main()
