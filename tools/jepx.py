"""Rebuild the fit of two JEPX days, and the stored results on 2024. An interrupted run resumes.

The parts "days" and "designs" are the year with honest bids, and take a few minutes. The part
"responses" takes its sample of days from the stored "days".
"""

import sys

import pandas as pd

from flexbook.jepx import files, fit, rows, year
from tools.long_runs import Part, rebuild


def each(dates: pd.DatetimeIndex) -> list[dict[str, str]]:
    return [{"date": f"{date:%Y-%m-%d}"} for date in dates]


def parts() -> dict[str, Part]:
    sample = [day | {"plants": n} for n in ("100", "20") for day in each(year.sample_of_days())]
    return {
        "days": (rows.day_rows, each(files.YEAR)),
        "designs": (rows.design_rows, each(files.YEAR)),
        "settings": (rows.setting_rows, each(files.YEAR)),
        "responses": (rows.response_rows, sample),
        "fit": (rows.fit_rows, each(pd.DatetimeIndex(list(fit.FITTED_DAYS.values())))),
    }


def store_the_fit() -> None:
    dates = fit.FITTED_DAYS.values()
    knots = {date: fit.fit(files.read_orders(files.curves_file(date))) for date in dates}
    pd.concat(knots, names=["date"]).to_csv(fit.FILE, lineterminator="\n")


def main(arguments: list[str] | None = None) -> None:
    if missing := files.first_missing(files.YEAR):
        sys.exit(
            "The year needs the curves of each day of 2024, and the summaries of 2023 and 2024, "
            f"in a folder beside the one that FLEXLIB_DATA names. But {missing}"
        )
    rebuild("jepx", parts(), __doc__, arguments)
    store_the_fit()


if __name__ == "__main__":
    main()
