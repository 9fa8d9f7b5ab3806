"""How the time to clear and to verify grows with the loads, under a limit on delay."""

from dataclasses import replace
from functools import partial

import cvxpy as cp

import flexlib
from flexlib.study import build_market, builtin_day, load_scenario
from tools.timing import Row, Target, apart, report, timed

LOADS, DELAYS = (30, 300), (1, 4)  # the delays are in hours
ALL_REPEATS = 60  # seconds, so that the larger market too gets the median of five


def _cleared(market: flexlib.Market, hours: float) -> flexlib.Outcome:
    """The paper's mechanism, where no load may put off its energy by more than ``hours``."""
    late, due = round(hours / market.interval_hours), market.baseline.cumsum(axis=0)
    return flexlib.clear(market, constraints=lambda p, d: [cp.cumsum(d, 0)[late:] >= due[:-late]])


def measure(loads: int, hours: float) -> Row:
    small, market = (
        build_market(builtin_day(), replace(load_scenario("stated"), loads=count))
        for count in (2, loads)
    )
    flexlib.verify(_cleared(small, hours))
    clearing = timed(partial(_cleared, market, hours), ALL_REPEATS)
    verifying = timed(partial(flexlib.verify, clearing["costs"]), ALL_REPEATS)
    assert (verifying["costs"]["verdict"] == "holds").all()
    seconds = {"clear": clearing["seconds"], "verify": verifying["seconds"]}
    return {"delay": hours, "loads": loads, **seconds}


def compare_delays() -> list[Row]:
    rows = [apart(measure, loads, hours) for hours in DELAYS for loads in LOADS]
    for row in rows:
        report(row)
    return rows


def delay_targets(rows: list[Row]) -> list[Target]:
    """The worse of the two delays counts."""
    pairs = list(zip(rows[::2], rows[1::2], strict=True))
    return [
        (
            f"limit on delay, {step}: 300 loads against 30",
            max(many[step] / few[step] for few, many in pairs),
            15,
        )
        for step in ("clear", "verify")
    ]
