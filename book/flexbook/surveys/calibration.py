"""What Table 1 can and cannot tell about the costs behind it."""

import re
from dataclasses import replace
from itertools import product

import pandas as pd

from flexlib.clearing import dispatch
from flexlib.study import Day, Scenario, build_market
from flexlib.study.calibrate import FITTED
from flexlib.study.day import RENEWABLES
from flexlib.study.measures import INDEPENDENT_TOTALS, printed_table

_ROLES = {
    "from fitted cells": "(fitted)",
    "from predictions": "(predicted)",
    "zero by definition": "–",
    "undefined": "–",
}


def greatest_cost_share(day: Day, scenario: Scenario) -> float:
    """The greatest baseline cost ÷ revenue that any costs give if renewables are free.

    Costs are taken to be constant and not negative. For one merit order both totals are linear in
    the costs, which are a sum of steps: 0 for the first few resources and 1 for the rest. A ratio
    of sums is no greater than the greatest ratio of their terms, so the steps are all to be tried.
    """
    shares = [0.0]
    for step in product([0.0, 1.0], repeat=len(day.capacity)):
        costs = {RENEWABLES: 0.0, **dict(zip(day.capacity, step, strict=True))}
        baseline = dispatch(build_market(day, replace(scenario, costs=costs, loads=1, amplitude=0)))
        if (revenue := baseline.bills.sum()) > 0:
            shares.append(baseline.cost / revenue)
    return float(max(shares))


def with_short_labels(cells: pd.DataFrame) -> pd.DataFrame:
    """Rows of ``calibrate.side_by_side`` with short labels, and the role last."""
    labels = [_short_label(total, column) for total, column in cells.index]
    frame = cells.set_axis(labels)
    return frame.drop(columns="role").assign(role=frame["role"].replace(_ROLES))


def _short_label(total: str, column: str) -> str:
    total = re.sub("generation_|flexibility_|demand_(?=utility)", "", total)
    column = column.replace("_percent", "\N{NO-BREAK SPACE}(%)")
    return f"{total}, {column}".replace("_", " ")


def largest_errors(fits: pd.DataFrame) -> pd.DataFrame:
    """Each fit's largest error in the ``fitted`` totals and in all ``five``, in per cent."""
    printed = printed_table()
    errors = pd.DataFrame(
        {
            (total, side): 100 * abs(fits[f"{side}_{total}"] / printed.at[total, side] - 1)
            for total, side in INDEPENDENT_TOTALS
        }
    )
    return pd.DataFrame({"fitted": errors[list(FITTED)].max(axis=1), "five": errors.max(axis=1)})
