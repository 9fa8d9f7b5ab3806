"""A sweep of many days, summed up: the stored year of 2020, or a reader's own."""

from pathlib import Path

import numpy as np
import pandas as pd

from flexbook.surveys.stored_results import read_results
from flexbook.surveys.study_measures import hurt, percentages
from flexlib.errors import InputError
from flexlib.study.measures import COUNTS, MEASURES, OK

SEASONS = np.array(["winter", "spring", "summer", "autumn"])


def read_sweep(path: str | Path) -> pd.DataFrame:
    """The rows of a ``days.csv`` that ``flexlib sweep`` wrote."""
    try:
        rows = pd.read_csv(path, parse_dates=["date"], date_format="ISO8601")
    except (OSError, ValueError) as error:
        raise InputError(f"results_file: cannot read {path} as a days.csv: {error}") from None
    if absent := [name for name in ("status", *MEASURES, *COUNTS) if name not in rows]:
        raise InputError(f"results_file: {path} has no column {absent[0]!r}, as a days.csv has")
    if not pd.api.types.is_datetime64_any_dtype(rows["date"]):
        raise InputError(f"results_file: the dates of {path} must be written as YYYY-MM-DD")
    return rows


def cleared_days(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a date and an outcome, by date."""
    days = rows.dropna(subset=["date", "baseline_cost"]).set_index("date").sort_index()
    if days.empty:
        raise InputError("results_file holds no day that has a date and was cleared")
    if not days.index.is_unique:
        twice = days.index[days.index.duplicated()][0]
        raise InputError(f"results_file holds {twice:%Y-%m-%d} twice")
    return days


def marked_day(days: pd.DataFrame, date: object) -> pd.Timestamp:
    """``date`` as one of ``days``."""
    marked = pd.to_datetime(str(date), format="ISO8601", errors="coerce")
    if marked not in days.index:
        first, last = (f"{day:%Y-%m-%d}" for day in days.index[[0, -1]])
        raise InputError(f"date must be a cleared day, from {first} to {last}, not {date!r}")
    return marked


def headline(rows: pd.DataFrame) -> dict[str, float]:
    """One sweep in a few figures. Shares are fractions, and ratios of sums over the cleared days.

    Of ``days``, ``not_run`` have no outcome, and every check holds on ``held``. ``saved`` is the
    fall in generation cost, and ``kept`` its share of the fall under problem (1).
    ``mechanism_bills`` and ``standard_bills`` are the changes in the loads' total bill. In the
    standard market it rises on ``hurt_days``. Nothing is curtailed on ``dry_days``, and there is
    no surplus on ``no_surplus_days``.
    """
    days = rows.dropna(subset="baseline_cost")
    total = days.sum(numeric_only=True)

    def change(measure: str, design: str) -> float:
        before = total[f"baseline_{measure}"]
        return (total[f"{design}_{measure}"] - before) / (abs(before) or np.nan)

    return {
        "days": len(rows),
        "not_run": len(rows) - len(days),
        "held": int((days["status"] == OK).sum()),
        "saved": -change("cost", "flexible"),
        "kept": change("cost", "flexible") / (change("cost", "standard") or np.nan),
        "mechanism_bills": change("bills", "flexible"),
        "standard_bills": change("bills", "standard"),
        "hurt_days": int(hurt(days)["loads together"].sum()),
        "dry_days": int((days["baseline_curtailment"] == 0).sum()),
        "no_surplus_days": int((days["surplus"] == 0).sum()),
    }


def headlines() -> pd.DataFrame:
    """The ``headline`` of 2020 as ``stated``, ``with fuel``, and with renewables ``unscaled``.

    >>> year = headlines()
    >>> year.at["stated", "hurt_days"].item(), year["standard_bills"].round(3).tolist()
    (241, [0.06, -0.01, -0.002])
    """
    cases = {"stated": read_results("year")}
    for case, rows in read_results("year-variants").groupby("case", sort=False):
        cases[case] = rows
    return pd.DataFrame(map(headline, cases.values()), pd.Index(list(cases), name="case"))


def seasons(days: pd.DataFrame) -> pd.DataFrame:
    """The ``percentages`` of each season's sums and of ``all``, with three counts of days."""
    counts = {
        "days": 1,
        "days with curtailment": days["baseline_curtailment"] > 0,
        "days the standard market hurts": hurt(days)["loads together"],
    }
    season = days.index.month % 12 // 3  # December to February are 0
    sums = days[list(MEASURES)].assign(**counts).groupby(season).sum()
    sums.index = SEASONS[sums.index]
    sums.loc["all"] = sums.sum()
    return sums[list(counts)].astype(int).join(percentages(sums))
