"""The settings of the case study, and the files that hold them."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from flexlib.errors import InputError
from flexlib.locations import DATA


@dataclass(frozen=True)
class Scenario:
    """Everything that the case study needs besides the day.

    ``costs`` are in $/MWh by resource. Renewable output is multiplied by ``renewable_scale``.
    Demand is split into ``loads`` loads, with relative ``noise`` drawn from ``seed``, and the last
    ``flexible_share`` of them are flexible. Their band is on average ``amplitude`` times the
    baseline to either side, and widest at the hour ``phase``.
    """

    name: str
    costs: Mapping[str, float]
    renewable_scale: float
    loads: int
    flexible_share: float
    amplitude: float
    phase: float
    noise: float
    seed: int
    flexibility_price: str


def load_scenario(source: str | Path = "stated") -> Scenario:
    """A shipped scenario by name, or a scenario file."""
    shipped = DATA / "scenarios" / f"{source}.toml"
    path = shipped if shipped.is_file() else Path(source)
    if not path.is_file():
        raise InputError(f"no scenario {str(source)!r}")
    settings = tomllib.loads(path.read_text(encoding="utf-8"))
    settings.pop("format", None)
    costs = tomllib.loads((DATA / "costs.toml").read_text(encoding="utf-8"))["costs"]
    return Scenario(**settings | {"costs": costs | settings.get("costs", {})})
