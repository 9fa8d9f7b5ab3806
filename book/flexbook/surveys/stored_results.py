"""Results on measured days, which the book shows without having the days.

Each row has an ``input_digest`` of the measured values and, if a market was cleared, a
``scenario_digest`` of the settings. ``python -m tools.results`` rebuilds the files.
"""

import hashlib
import json

import pandas as pd

from flexlib.inputs.locations import DATA
from flexlib.study.scenario import Scenario

FOLDER = DATA / "results"
# All that CAISO's files hold. The cost of any other resource has no effect on the results.
RESOURCES = ("renewables", "large hydro", "nuclear", "natural gas", "imports", "coal", "other")


def scenario_digest(scenario: Scenario) -> str:
    """A fingerprint of every setting but the name and the costs that play no part."""
    settings = {name: value for name, value in vars(scenario).items() if name != "name"}
    settings["costs"] = {name: scenario.costs.get(name) for name in RESOURCES}
    return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:8]


def read_results(name: str) -> pd.DataFrame:
    """The file ``data/results/NAME.csv``."""
    texts = {"input_digest": str, "scenario_digest": str, "period": str}
    frame = pd.read_csv(FOLDER / f"{name}.csv", dtype=texts)
    return frame.assign(date=pd.to_datetime(frame["date"])) if "date" in frame else frame


def south_australia() -> tuple[pd.DataFrame, pd.DataFrame]:
    """South Australia's results by day, and their sums by week and case."""
    days = read_results("south-australia")
    days["week"] = days["date"].dt.strftime("%b %Y")
    weeks = days.drop(columns=["date", "input_digest"]).groupby(["week", "case"]).sum()
    weeks["saving"] = 1 - weeks["flexible_cost"] / weeks["baseline_cost"]
    return days.set_index("date"), weeks
