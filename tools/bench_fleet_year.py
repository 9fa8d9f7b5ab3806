"""The whole chapter on real loads, run on files with a year of sessions and of quarter-hours."""

import contextlib
import io
import tempfile
from pathlib import Path

import jupytext
import numpy as np
import pandas as pd

from flexbook.charging.model import fitted_sessions
from tools.chapters import ROOT
from tools.timing import Row, Target, apart, report, timed

CHAPTER = ROOT / "book" / "beyond" / "10-real-loads.py"
SESSIONS, ZONE = (5000, 50_000), "Europe/Oslo"


def write_files(folder: Path, count: int) -> dict[str, str]:
    """The chapter's parameters. The prices keep to the wall clock, through both of its changes."""
    times = pd.date_range("2025-01-01", "2026-01-01", freq="15min", tz=ZONE, inclusive="left")
    price = np.random.default_rng(0).normal(80, 30, len(times)).round(2)
    prices = pd.DataFrame({"time": times.tz_localize(None), "price": price})
    prices.to_csv(folder / "prices.csv", index=False)
    sessions = fitted_sessions(count, "2025-01-01", days=365)
    for end in ("arrival", "departure"):
        sessions[end] = sessions[end].dt.tz_localize("+01:00")
    sessions.to_csv(folder / "sessions.csv", index=False)
    return {f"{name}_file": str(folder / f"{name}.csv") for name in ("sessions", "prices")}


def _run_chapter(parameters: dict[str, str]) -> None:
    names: dict[str, object] = {}
    for cell in jupytext.read(CHAPTER).cells:
        if cell.cell_type == "code":
            with contextlib.redirect_stdout(io.StringIO()):
                exec(cell.source, names)
        if "parameters" in cell.metadata.get("tags", ()):
            names |= parameters


def measure(count: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        parameters = write_files(Path(folder), count) | {"zone": ZONE}
        timing = timed(lambda: _run_chapter(parameters), enough=1)
    return {"sessions": count, "seconds": timing["seconds"], "megabytes": timing["megabytes"]}


def fleet_years() -> list[Row]:
    rows = [apart(measure, count) for count in SESSIONS]
    for row in rows:
        report(row)
    return rows


def fleet_year_targets(rows: list[Row]) -> list[Target]:
    few, many = rows
    return [
        ("a year of 50,000 sessions: the chapter's time (s)", many["seconds"], 60),
        ("a year of 50,000 sessions: time against 5,000", many["seconds"] / few["seconds"], 10),
        ("a year of 50,000 sessions: peak memory (GB)", many["megabytes"] / 1024, 2),
    ]
