"""Rebuild data/results/designs.csv: four designs on each day of 2020, on one bus.

    python -m tools.designs

CAISO's 366 measured days must be in the folder that FLEXLIB_DATA names, or in the user's cache.
"""

import argparse

import pandas as pd
from tqdm import tqdm

from flexbook.rts.data import YEAR
from flexbook.rts.market import rts_day
from flexbook.surveys.designs import CAISO, ONE_BUS, scores
from flexbook.surveys.stored_results import FOLDER
from flexlib import InputError, SolveError
from flexlib.locations import measured_folder
from flexlib.study import build_market, load_scenario, read_day
from flexlib.study.day import digest
from flexlib.study.workers import process_pool


def row(case: str, date: pd.Timestamp) -> dict[str, object]:
    """One day's scores. A day that cannot be cleared has the ``reason`` instead."""
    known: dict[str, object] = {"case": case, "date": date, "input_digest": "", "reason": ""}
    if case == CAISO:
        day = read_day(measured_folder() / f"{date:%Y%m%d}.csv")
        market, known["input_digest"] = build_market(day, load_scenario("stated")), digest(day)
    else:
        market, _ = rts_day(date, network=False, ramps=False, battery=0)
    try:
        return known | scores(market)
    except (InputError, SolveError) as error:
        return known | {"reason": str(error)}


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild data/results/designs.csv.")
    parser.add_argument("--workers", type=int, help="default: one for each core")
    cases, dates = zip(*((case, date) for case in (CAISO, ONE_BUS) for date in YEAR), strict=True)
    with process_pool(parser.parse_args().workers) as pool:
        rows = list(tqdm(pool.map(row, cases, dates), total=len(dates), unit="day"))
    pd.DataFrame(rows).to_csv(FOLDER / "designs.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
