"""The case study of one day under other settings."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from flexbook.surveys.study_measures import percentages
from flexlib.designs.names import title
from flexlib.errors import InputError, SolveError
from flexlib.settlement import Outcome
from flexlib.study.calibrate import with_inputs
from flexlib.study.day import Day
from flexlib.study.market import run_study
from flexlib.study.measures import COUNTS, MEASURES, OK, REFUSED, compare_designs, summarise
from flexlib.study.scenario import Scenario

# ASSUMPTIONS, in round numbers from no source: $ of fuel for each MWh made.
FUEL = {"nuclear": 7.0, "natural gas": 21.0, "coal": 20.0}


def with_fuel(scenario: Scenario, fuel: Mapping[str, float] = FUEL) -> Scenario:
    """A scenario with ``fuel`` added to its costs. Imports keep to the rule of §5.1."""
    return with_inputs(scenario, {name: scenario.costs[name] + fuel[name] for name in fuel})


def compare(day: Day, scenarios: Mapping[Any, Scenario]) -> pd.DataFrame:
    """A row of the sweep's measures for each scenario, under its key.

    One that cannot be run keeps its row, with the ``reason`` and no figures.
    """

    def row(scenario: Scenario) -> dict[str, Any]:
        try:
            return summarise(run_study(day, scenario))
        except (InputError, SolveError) as error:
            return {"status": REFUSED, "reason": str(error)}

    columns = ["status", "reason", *MEASURES, *COUNTS]
    return pd.DataFrame(map(row, scenarios.values()), pd.Index(list(scenarios)), columns)


def vary(day: Day, scenario: Scenario, setting: str, values: Iterable[Any]) -> pd.DataFrame:
    """A row of the sweep's measures for each value of one setting.

    >>> from flexlib.study import builtin_day, load_scenario
    >>> rows = vary(builtin_day(), load_scenario(), "amplitude", [0, 0.25])
    >>> (rows["flexible_cost"] < rows["baseline_cost"]).tolist()
    [False, True]
    """
    scenarios = {value: replace(scenario, **{setting: value}) for value in values}
    return compare(day, scenarios).rename_axis(setting)


def headlines(rows: pd.DataFrame) -> pd.DataFrame:
    """The four figures that sum up each row, in per cent of the baseline."""
    return percentages(rows)[["cost saved", "bills saved", "curtailment absorbed", "surplus"]]


def tally(*surveys: pd.DataFrame) -> str:
    """A sentence that counts the rows, any that could not be run, and those that fail a check."""
    rows = pd.concat(surveys)
    not_run = int(rows["baseline_cost"].isna().sum())
    failed = int((rows["status"] != OK).sum()) - not_run
    lost = f"{not_run} could not be cleared and " if not_run else ""
    return f"Of {len(rows):,} runs, {lost}{failed or 'none'} failed a check."


def designs_table(outcome: Outcome) -> pd.DataFrame:
    """``compare_designs`` with the book's names for the designs and the columns."""
    names = {
        "baseline": "no flexibility",
        "standard": title("standard"),
        "flexible": title("paper"),
    }
    columns = {
        "cost": "generation cost ($)",
        "loads_hurt": "loads that pay more",
        "bills": "all loads pay ($)",
        "shifters_bills": "flexible loads pay ($)",
        "curtailment": "curtailed (MWh)",
    }
    designs = compare_designs(outcome).loc[list(names), list(columns)]
    return designs.rename(index=names, columns=columns)
