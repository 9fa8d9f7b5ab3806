"""The case study of §5: from a day of generation by fuel to a cleared market."""

from flexlib.study.day import Day
from flexlib.study.fit import builtin_day
from flexlib.study.market import build_market, run_study
from flexlib.study.scenario import Scenario, load_scenario
from flexlib.study.sources import read_day
from flexlib.study.sweep import run_sweep

__all__ = [
    "Day",
    "Scenario",
    "build_market",
    "builtin_day",
    "load_scenario",
    "read_day",
    "run_study",
    "run_sweep",
]
