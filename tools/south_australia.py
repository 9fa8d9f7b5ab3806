"""Rebuild data/results/south-australia.csv from two weeks of OpenNEM downloads.

    python -m tools.south_australia [FOLDER]

Each whole day is cleared twice, with renewables unscaled. ``as read`` follows the readers' rule,
under which exported energy is demand. ``no exports`` takes exports out of demand, so that the
renewable output which left the state is spare.
"""

import argparse
import hashlib
from dataclasses import replace
from pathlib import Path

import pandas as pd

import flexlib
from flexlib.inputs.locations import DATA, measured_folder
from flexlib.readers import read_generation
from flexlib.study import Day, load_scenario, measures, run_study
from flexlib.study.day import digest

FILES = ("openNem-SA-21-12-19-7D.csv", "opennem-28-11-2023sa5.csv")
RESULTS = DATA / "results" / "south-australia.csv"


def clear_day(day: Day) -> dict[str, object]:
    outcome = run_study(day, replace(load_scenario("stated"), renewable_scale=1.0))
    return {
        "demand_mwh": day.demand.sum() * day.interval_hours,
        "renewables_mwh": day.renewables.sum() * day.interval_hours,
        "baseline_spare_mwh": measures.curtailed_energy(outcome.baseline),
        "flexible_spare_mwh": measures.curtailed_energy(outcome.interim),
        "shifted_mwh": outcome.loads["energy_shifted"].sum(),
        "baseline_cost": outcome.baseline.cost,
        "flexible_cost": outcome.interim.cost,
        "surplus": outcome.surplus,
        "checks_failed": int((flexlib.verify(outcome)["verdict"] != "holds").sum()),
    }


def compute(folder: Path) -> pd.DataFrame:
    rows = []
    for name in FILES:
        days = [Day.from_readings(readings) for readings in read_generation(folder / name)]
        # The readers leave out exports and prices, which here are the evidence of oversupply.
        beside = pd.read_csv(folder / name, index_col=0, parse_dates=True)
        for day in days:
            if round(len(day.demand) * day.interval_hours) < 24:
                continue
            own = beside.loc[day.demand.index]
            exports = own.filter(like="Exports").iloc[:, 0].abs()
            price = own.filter(like="Price").iloc[:, 0]
            values = digest(day) + "".join(f" {value:.2f}" for value in (*exports, *price))
            observed = {
                "input_digest": hashlib.sha256(values.encode()).hexdigest()[:16],
                "exports_mwh": exports.sum() * day.interval_hours,
                "negative_price_hours": (price < 0).sum() * day.interval_hours,
            }
            cases = {"as read": day, "no exports": replace(day, demand=day.demand - exports)}
            rows += [
                {"date": str(day.date), "case": case} | observed | clear_day(variant)
                for case, variant in cases.items()
            ]
    return pd.DataFrame(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the results for South Australia.")
    usual = measured_folder().resolve().parent / "samples"
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        help=f"holds {' and '.join(FILES)} (default: samples, beside the measured days)",
    )
    folder = parser.parse_args().folder
    if folder is None and not any((usual / name).exists() for name in FILES):
        print(f"{RESULTS.name} is NOT rebuilt: {' and '.join(FILES)} are not in {usual}")
        return
    try:
        results = compute(folder or usual)
    except flexlib.InputError as error:
        parser.exit(2, f"{error}\n")
    results.to_csv(RESULTS, index=False, float_format="{:z.2f}".format, lineterminator="\n")
    print(f"{results['date'].nunique()} days are in {RESULTS}")


if __name__ == "__main__":
    main()
