"""Time ``find_counterexample`` on each of ``search_trials``, from the call to the shrunk market.

python -m tools.bench_search [--store]
"""

import argparse
import time

import pandas as pd

import flexlib
from flexbook.surveys.stored_results import FOLDER
from tools import search_trials
from tools.search_trials import Trial
from tools.timing import Row, report

STORED = FOLDER / "benchmark-search.csv"
MARKETS_IF_PROVED = 100  # for each row of the table


def measure(trial: Trial, is_proved: bool) -> Row:
    most: Row = {"markets": MARKETS_IF_PROVED} if is_proved else {}
    start = time.perf_counter()
    found = flexlib.find_counterexample(trial.design, trial.claim, **trial.features, **most)
    row = dict(zip(("setting", "design", "claim"), trial.label, strict=True)) | {
        "proved": is_proved,
        "found": bool(found),
        "tried": found.tried,
        "not_run": found.not_run,
        "seconds": round(time.perf_counter() - start, 2),
        "intervals": found.market and len(found.market.index),
        "bidders": found.market and len(found.market.generators + found.market.loads),
    }
    report(row)
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description="Benchmark the search for a counterexample.")
    parser.add_argument("--store", action="store_true", help=f"rewrite data/results/{STORED.name}")
    store = parser.parse_args().store
    flexlib.find_counterexample("standard", "Cost falls", markets=2, network=True)  # the imports
    failing = (
        *search_trials.recorded_failures(),
        *search_trials.rare_faults(),
        *search_trials.lies(),
    )
    rows = [measure(trial, is_proved=False) for trial in failing]
    rows += [measure(trial, is_proved=True) for trial in search_trials.proved_rows()]
    table = pd.DataFrame(rows).astype({"intervals": "Int64", "bidders": "Int64"})
    print(f"Searches that ended otherwise than they should: {(table.found == table.proved).sum()}")
    print(f"Median seconds to find and shrink: {table.seconds[table.found].median()} (target: 10)")
    if store:
        table.to_csv(STORED, index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
