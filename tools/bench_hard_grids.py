"""How time grows with a grid's size, and how often a hard grid is not cleared by the rules."""

import time
from functools import partial

import numpy as np

import flexlib
from flexlib.extensions import Grid, from_pypsa
from tools import networks
from tools.bench_grids import DAY, FILES, two_settlement
from tools.seeded_grids import far_apart_grid, shuffled, windy_grid
from tools.timing import Row, Target, apart, report, timed, waits_for_a_signal

CHAINS = 1, 2, 7, 14  # copies of RTS-GMLC, which has 73 buses
# Buses, seeds and orders of the bids. Time grows fast here, so the largest have one seed.
WINDY = (100, 3, 2), (200, 2, 2), (300, 1, 2), (500, 1, 2)
SMALL_SEEDS, SMALL_ORDERS = 100, 3
# Factors on the demand of real networks. SciGRID-DE cannot serve 1.06 times its own.
DEMANDS = {"PyPSA-Eur": (0.6, 0.8, 1.1, 1.3, 1.4, 1.5, 1.6), "SciGRID-DE": (0.6, 0.8, 0.9, 1.03)}
BANDS = 0.1, 0.3
Case = tuple[flexlib.Market, Grid]
MISSES = "failed", "not by the rules", "depends on the order"


def _chain(copies: int) -> Row:
    network = networks.rts_network(DAY, copies)
    two_settlement(networks.rts_network(DAY))
    timing = timed(partial(two_settlement, network), enough=3)
    return {
        "buses": len(network.buses),
        "seconds": timing["seconds"],
        "megabytes": timing["megabytes"],
    }


def growth() -> list[Row]:
    """Two-settlement on ever longer chains of RTS-GMLC."""
    rows = [apart(_chain, copies) for copies in CHAINS]
    for row in rows:
        report(row)
    return rows


def _alike(first: flexlib.Outcome, second: flexlib.Outcome) -> bool:
    """Whether both dispatches agree to within a kW, and a tenth of a cent for each MWh."""
    for one, other in ((first.baseline, second.baseline), (first.interim, second.interim)):
        for name in ("price", "demand", "generation", "level"):
            if (np.abs(getattr(one, name) - getattr(other, name)) > 1e-3).any(axis=None):
                return False
    return True


def _in_orders(case: Case, orders: int) -> list[Case]:
    return [shuffled(*case, seed=order) for order in range(orders)]


def _survey(what: str, grids: list[list[Case]]) -> Row:
    """Clear each grid in each order of its bids, lines and buses, and count what goes amiss."""
    missed, seconds = dict.fromkeys(MISSES, 0), []
    with waits_for_a_signal() as waits:
        for orders in grids:
            outcomes = []
            for market, grid in orders:
                start = time.perf_counter()
                try:
                    outcomes.append(flexlib.clear(market, design="two-settlement", grid=grid))
                except flexlib.SolveError:
                    missed["failed"] += 1
                seconds.append(time.perf_counter() - start)
            for outcome in outcomes:
                if outcome.baseline.notes or outcome.interim.notes:
                    missed["not by the rules"] += 1
                if not _alike(outcome, outcomes[0]):
                    missed["depends on the order"] += 1
    return {
        "grids": what,
        "runs": len(seconds),
        "seconds": round(float(np.median(seconds)), 3),
        **missed,
        "longest wait": round(max(waits), 3) if waits else None,
    }


def hard_grids() -> list[Row]:
    small = [_in_orders(far_apart_grid(seed), SMALL_ORDERS) for seed in range(SMALL_SEEDS)]
    rows = [_survey("2 to 5 buses, offers far apart", small)]
    report(rows[-1])
    for buses, seeds, orders in WINDY:
        grids = [_in_orders(windy_grid(buses, seed), orders) for seed in range(seeds)]
        rows.append(_survey(f"{buses} buses, windy", grids))
        report(rows[-1])
    return rows


def _scaled(name: str, demand: float, band: float) -> Case:
    network = networks.quiet_pypsa().Network(FILES[name])
    network.loads_t["p_set"] *= demand
    return from_pypsa(network, band, on_note=lambda note: None)


def scaled_grids() -> list[Row]:
    """The real networks that are at hand, each in its own order alone."""
    rows = []
    for name, demands in DEMANDS.items():
        if FILES[name].exists():
            grids = [[_scaled(name, demand, band)] for demand in demands for band in BANDS]
            rows.append(_survey(f"{name}, demand × {min(demands)} to {max(demands)}", grids))
            report(rows[-1])
    return rows


def hard_grid_targets(rows: list[Row]) -> list[Target]:
    waits = [row["longest wait"] for row in rows if row["longest wait"] is not None]
    return [
        ("hard grids: runs without a result", sum(row["failed"] for row in rows), 0),
        ("hard grids: longest wait for Ctrl-C (s)", max(waits, default=None), 2),
    ]
