"""Fit inputs that the paper does not give to three totals of its Table 1.

The other two independent totals take no part in the fit, so they test it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from flexlib.errors import InputError
from flexlib.inputs.profiles import Array
from flexlib.readers.tables.limits import check_market_size
from flexlib.readers.tables.names import resource_name
from flexlib.study.day import RENEWABLES, Day, digest
from flexlib.study.market import build_market, run_study
from flexlib.study.measures import INDEPENDENT_TOTALS, printed_table, table_as_printed
from flexlib.study.scenario import Scenario, scenario_text

INPUTS = (RENEWABLES, "natural gas", "amplitude")
PREDICTED = ("generation_revenue", "flexible"), ("demand_cost", "flexible")
FITTED = tuple(cell for cell in INDEPENDENT_TOTALS if cell not in PREDICTED)
# §5.1 sets the cost of imports to the mean of these.
CONVENTIONAL = ("large hydro", "nuclear", "natural gas", "coal")
DECIMALS = 3

_ROLES = {
    **dict.fromkeys(FITTED, "fitted"),
    **dict.fromkeys(PREDICTED, "predicted"),
    ("generation_cost", "change_percent"): "from fitted cells",
    ("generation_profit", "baseline"): "from fitted cells",
    ("demand_cost", "baseline"): "from fitted cells",
    ("demand_utility", "baseline"): "from fitted cells",
    ("flexibility_payment", "baseline"): "zero by definition",
    ("flexibility_payment", "change_percent"): "undefined",
}


def with_inputs(scenario: Scenario, values: Mapping[str, float]) -> Scenario:
    """A scenario with other costs, and perhaps another ``"amplitude"``.

    Where imports cost the mean of the conventional costs (§5.1), they follow it, unless given.
    """
    costs = {**scenario.costs, **values}
    amplitude = costs.pop("amplitude", scenario.amplitude)
    if "imports" not in values and costs["imports"] == _conventional_mean(scenario.costs):
        costs["imports"] = _conventional_mean(costs)
    return replace(scenario, costs=costs, amplitude=amplitude)


def _conventional_mean(costs: Mapping[str, float]) -> float:
    return round(sum(costs[name] for name in CONVENTIONAL) / len(CONVENTIONAL), 9)


def fit_inputs(day: Day, start: Scenario, inputs: Sequence[str] = INPUTS) -> dict[str, float]:
    """The values of ``inputs`` that bring the fitted totals closest to the printed ones.

    An input is a resource, for its cost in $/MWh, or ``"amplitude"``. The search is local: least
    squares on the relative errors, from the values of ``start``, on its full market.
    """
    names = _input_names(day, start, inputs)
    target = np.array([printed_table().loc[cell] for cell in FITTED])

    def errors(values: Array) -> Array:
        trial = with_inputs(start, dict(zip(names, values, strict=True)))
        table = table_as_printed(run_study(day, trial))
        return np.array([table.loc[cell] for cell in FITTED]) / target - 1

    start_values = {**start.costs, "amplitude": start.amplitude}
    highest = np.array([1.0 if name == "amplitude" else 1e6 for name in names])
    # A relative step cannot leave zero, which is where the cost of renewables starts.
    guess = np.clip([start_values[name] for name in names], 0.01, highest - 0.01)
    best = least_squares(errors, guess, bounds=(0, highest), diff_step=1e-4, max_nfev=30).x
    return {name: round(float(value), DECIMALS) for name, value in zip(names, best, strict=True)}


def _input_names(day: Day, start: Scenario, inputs: Sequence[str]) -> list[str]:
    """The inputs under their own names, if they can be fitted on this day."""
    if not np.isclose(day.interval_hours, 1 / 12):
        raise InputError(
            f"Table 1 sums over intervals of 5 minutes, and {day.source} has intervals of "
            f"{60 * day.interval_hours:g} minutes"
        )
    check_market_size(start.loads, len(day.demand))
    known = [*(bid.name for bid in build_market(day, start).generators), "amplitude"]
    names = [name if name in known else resource_name(name) or name for name in inputs]
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"cannot fit {unknown[0]!r}: choose from {', '.join(known)}")
    if len(set(names)) < len(names) or not 1 <= len(names) <= len(FITTED):
        raise InputError(
            f"{len(FITTED)} totals can fix 1 to {len(FITTED)} different inputs, "
            f"not {', '.join(names) or 'none'}"
        )
    return names


def side_by_side(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """All 18 cells of Table 1: the ``role`` of each in the fit, ``printed``, and each table.

    Tables are in the paper's convention. ``NAME error`` is in per cent of the printed amount, or
    in percentage points for a change.
    """
    printed = printed_table().rename_axis(columns="column").stack(future_stack=True)
    roles = [_ROLES.get(cell, "from predictions") for cell in printed.index]
    frame = pd.DataFrame({"role": roles, "printed": printed})
    is_change = printed.index.get_level_values("column") == "change_percent"
    for name, table in tables.items():
        frame[name] = [table.loc[cell] for cell in printed.index]
        relative = 100 * (frame[name] / printed.replace(0, np.nan) - 1)
        frame[f"{name} error"] = relative.where(~is_change, frame[name] - printed)
    return frame


def calibrated_text(values: Mapping[str, float], start: Scenario, day: Day) -> str:
    """The fit as a scenario file: every setting, with the fitted ones marked."""
    scenario = replace(with_inputs(start, values), name="calibrated")
    # By the key of a line. Those of costs stand in quotation marks.
    marks = {name if name == "amplitude" else f'"{name}"': "fitted" for name in values}
    if scenario.costs["imports"] == _conventional_mean(scenario.costs):
        marks.setdefault('"imports"', "the mean of the four conventional costs (§5.1)")
    lines = [
        "# A FIT to three totals of the paper's Table 1, written by `flexlib calibrate`.",
        "# These are not the authors' inputs: other values fit as well.",
        f"# The day: {day.date or 'undated'}, input digest {digest(day)}.",
    ]
    _, *settings = scenario_text(scenario).splitlines()  # without its own opening comment
    for line in settings:
        mark = marks.get(line.partition(" = ")[0])
        lines.append(f"{line}  # {mark}" if mark else line)
    return "\n".join(lines) + "\n"
