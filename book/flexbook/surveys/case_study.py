"""The case study's tables."""

import datetime

import numpy as np
import pandas as pd

from flexbook.display.table_1 import COLUMNS, in_the_papers_words
from flexlib.bids import flexible_loads
from flexlib.settlement import Outcome
from flexlib.study import Day


def is_the_papers(day: Day) -> bool:
    """Whether Table 1 as printed speaks of this day: 2 July 2020, in five-minute steps."""
    return day.date == datetime.date(2020, 7, 2) and round(60 * day.interval_hours) == 5


def side_by_side(printed: pd.DataFrame, ours: pd.DataFrame) -> pd.DataFrame:
    """Two versions of Table 1 in millions of dollars, column by column."""
    sides = {"printed": in_the_papers_words(printed), "ours": in_the_papers_words(ours)}
    columns: dict[str, pd.Series] = {}
    for name in sides["ours"]:
        unit = "" if name == COLUMNS["change_percent"] else " ($M)"
        columns |= {f"{name}{unit}, {who}": side[name] for who, side in sides.items()}
    return pd.DataFrame(columns)


def savings_by_kind(outcome: Outcome) -> pd.DataFrame:
    """What the flexible and the inflexible loads save, and how."""
    bills = outcome.loads
    kinds = np.where(flexible_loads(outcome.market), "flexible", "inflexible")
    saving = (100 * (1 - bills["net_bill"] / bills["baseline_bill"])).groupby(kinds)
    columns = {
        "loads": saving.size(),
        "saved on energy ($)": (bills["baseline_bill"] - bills["energy_bill"]).groupby(kinds).sum(),
        "flexibility payment ($)": bills["flexibility_payment"].groupby(kinds).sum(),
        "least saving (%)": saving.min(),
        "greatest saving (%)": saving.max(),
    }
    return pd.DataFrame(columns)
