"""Rebuild the built-in day, the calibrated scenario and the results on CAISO's measured days.

    python -m tools.results

The 366 days of 2020 must be in the folder that FLEXLIB_DATA names, or in the user's cache.
Nothing is written until everything is computed. In data/results:

table-1.csv        Table 1 on 2 July for each shipped scenario, in the paper's convention.
fits.csv           Other fits of Table 1: the start, the inputs found, and the totals they give.
settings.csv       2 July on a grid of renewable scales and amplitudes.
year.csv           The columns of `flexlib sweep` for each day of 2020, scenario `stated`.
year-variants.csv  Some of those columns under two other scenarios.
peak-shares.csv    The greatest shares of solar and of renewables, in May 2019 and in 2020.
real-market.csv    The real price and the real curtailment, on 2 July and over 2020.

The last two also need the folders caiso-2019-05 and context, beside that of the measured days.
"""

import argparse
import json
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import pandas as pd

from flexbook.surveys.sensitivity import compare, with_fuel
from flexbook.surveys.stored_results import FOLDER, scenario_digest
from flexlib.errors import InputError
from flexlib.inputs.locations import DATA, measured_folder
from flexlib.study import Day, Scenario, load_scenario, measures, read_day, run_study, run_sweep
from flexlib.study.calibrate import INPUTS, calibrated_text, fit_inputs, with_inputs
from flexlib.study.day import digest
from flexlib.study.fit import BUILT_IN, fit_day
from flexlib.study.measures import COUNTS, MEASURES, OK
from flexlib.study.workers import process_pool
from tools import context

PAPERS_DAY = "20200702.csv"
YEAR = [f"{date:%Y%m%d}.csv" for date in pd.date_range("2020-01-01", "2020-12-31")]
CALIBRATED = DATA / "scenarios" / "calibrated.toml"
STATED = load_scenario("stated")

RESOURCES = ("renewables", "large hydro", "nuclear", "natural gas", "imports", "coal")
STARTS = {
    "stated": STATED,
    "band widest at midnight": replace(STATED, phase=0),
    "hydro at 1.20": with_inputs(STATED, {"large hydro": 1.2}),
    "hydro at 1.60": with_inputs(STATED, {"large hydro": 1.6}),
    "renewables x 3.2": replace(STATED, renewable_scale=3.2),
}
# From `stated`, every pair of costs with the amplitude; from the others, the usual three inputs.
FITS = [("stated", (*pair, "amplitude")) for pair in combinations(RESOURCES, 2)]
FITS += [(start, INPUTS) for start in STARTS if start != "stated"]
TOTALS = (*measures.INDEPENDENT_TOTALS, ("flexibility_payment", "flexible"))

RENEWABLE_SCALES = [tenths / 10 for tenths in range(10, 31, 2)]
AMPLITUDES = [twentieths / 20 for twentieths in range(1, 13)]
GRID = list(product(RENEWABLE_SCALES, AMPLITUDES))
VARIANTS = {"with fuel": with_fuel(STATED), "unscaled": replace(STATED, renewable_scale=1)}
BRIEF = [
    "status",
    "baseline_cost",
    "flexible_cost",
    "baseline_bills",
    "flexible_bills",
    "standard_bills",
    "baseline_shifters_bills",
    "standard_shifters_bills",
    "standard_loads_hurt",
]


def _digests(day: Day, scenario: Scenario) -> dict[str, str]:
    return {"input_digest": digest(day), "scenario_digest": scenario_digest(scenario)}


def table_1(day: Day, calibrated: Scenario) -> pd.DataFrame:
    tables = {}
    for name, scenario in {"stated": STATED, "calibrated": calibrated}.items():
        table = measures.table_as_printed(run_study(day, scenario))
        tables[name] = table.round(6).assign(**_digests(day, scenario))
    return pd.concat(tables, names=["scenario"]).reset_index()


def fit_row(day: Day, start: str, values: Mapping[str, float]) -> dict[str, object]:
    """What one fit gives. ``scenario_digest`` is that of its start."""
    scenario = with_inputs(STARTS[start], values)
    outcome = run_study(day, scenario)
    table = measures.table_as_printed(outcome)
    return {
        "start": start,
        "fitted": "; ".join(values),
        **{name: scenario.costs[name] for name in RESOURCES},
        "amplitude": scenario.amplitude,
        **{f"{column}_{total}": round(table.loc[total, column], 6) for total, column in TOTALS},
        "redispatched_share": round(measures.redispatched_share(outcome), 6),
        **_digests(day, STARTS[start]),
    }


def settings(day: Day, points: Iterable[tuple[float, float]] = GRID) -> pd.DataFrame:
    cases = {
        (scale, amplitude): replace(STATED, renewable_scale=scale, amplitude=amplitude)
        for scale, amplitude in points
    }
    rows = compare(day, cases)[BRIEF].rename_axis(["renewable_scale", "amplitude"]).reset_index()
    return rows.join(pd.DataFrame([_digests(day, scenario) for scenario in cases.values()]))


def year(days: list[Day], scenario: Scenario, executor: Executor | None = None) -> pd.DataFrame:
    rows = run_sweep(days, scenario, executor=executor, progress=executor is not None)
    for _, row in rows[rows["status"] != OK].iterrows():
        print(f"{row['source']}: {row['status']}: {row['reason']}")
    kept = rows[["date", "status", *MEASURES, *COUNTS, "input_digest"]]
    return kept.assign(scenario_digest=scenario_digest(scenario))


def year_variants(days: list[Day], executor: Executor | None = None) -> pd.DataFrame:
    rows = [year(days, scenario, executor).assign(case=case) for case, scenario in VARIANTS.items()]
    more = ["standard_cost", "surplus", "baseline_curtailment"]
    columns = ["case", "date", *BRIEF, *more, "input_digest", "scenario_digest"]
    return pd.concat(rows, ignore_index=True)[columns]


def rebuild(folder: Path) -> dict[Path, str]:
    """The text of each file."""
    if missing := [name for name in YEAR if not (folder / name).is_file()]:
        raise InputError(
            f"{len(missing)} days of 2020 are not in {folder}, such as {missing[0]}. "
            "Set FLEXLIB_DATA, or run `flexlib fetch 2020-01-01 2020-12-31`."
        )
    days = [read_day(folder / name) for name in YEAR]
    day = days[YEAR.index(PAPERS_DAY)]
    values = fit_inputs(day, STATED)
    with process_pool() as pool:
        searches = [
            (start, pool.submit(fit_inputs, day, STARTS[start], inputs)) for start, inputs in FITS
        ]
        fits = [fit_row(day, start, search.result()) for start, search in searches]
        tables = {
            "table-1": table_1(day, with_inputs(STATED, values)),
            "fits": pd.DataFrame(fits),
            "settings": settings(day),
            "year": year(days, STATED, pool),
            "year-variants": year_variants(days, pool),
        }
    beside = folder.resolve().parent
    if absent := [name for name in context.FILES if not (beside / name).is_file()]:
        print(f"peak-shares.csv and real-market.csv are NOT rebuilt: {beside} lacks {absent[0]}")
    else:
        tables |= context.tables(beside, [folder / name for name in YEAR])
    files = {
        BUILT_IN: json.dumps(fit_day(day), indent=1) + "\n",
        CALIBRATED: calibrated_text(values, STATED, day),
    }
    for name, table in tables.items():
        text = table.to_csv(index=False, float_format="%.12g", lineterminator="\n")
        files[FOLDER / f"{name}.csv"] = text
    return files


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.parse_args()
    try:
        files = rebuild(measured_folder())
    except InputError as error:
        parser.exit(2, f"{error}\n")
    for path, text in files.items():
        same = path.exists() and path.read_bytes() == text.encode()
        if not same:
            path.write_bytes(text.encode())
        print(f"{'unchanged' if same else 'written':<10}{path.relative_to(DATA.parent)}")


if __name__ == "__main__":
    main()
