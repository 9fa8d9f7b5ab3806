"""Rebuild data/results/guarantees.csv, the seeded search behind the table of guarantees.

python -m tools.guarantees
"""

import argparse
from itertools import repeat

import pandas as pd

from flexbook.surveys.guarantees import STORED, STORED_SEEDS, search
from flexbook.surveys.guarantees_by_setting import SETTINGS
from flexlib.study.workers import process_pool


def main() -> None:
    argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    ).parse_args()
    found = []
    with process_pool() as pool:
        searches = pool.map(search, SETTINGS, repeat(STORED_SEEDS))
        for setting, records in zip(SETTINGS, searches, strict=True):
            print(f"searched {len(STORED_SEEDS)} markets: {setting}", flush=True)
            found.append(records)
    pd.concat(found).to_csv(STORED, index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
