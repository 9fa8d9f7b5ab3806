"""The settings of the case study, and the files that hold them."""

import difflib
import json
import math
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from numbers import Real
from pathlib import Path
from typing import Any

from flexlib.errors import InputError, require
from flexlib.flexibility_price import RULES
from flexlib.inputs.locations import DATA
from flexlib.readers.tables.limits import MAX_BID_INTERVALS
from flexlib.readers.tables.names import resource_name
from flexlib.readers.tables.text import decode, read_bytes

FORMAT = 1
WRITTEN = "# The scenario of this run. Pass it back with --scenario to repeat the run."

# Each setting's type, least and greatest value.
_RANGES: dict[str, tuple[type, float, float]] = {
    "renewable_scale": (float, 0, 1000),
    "loads": (int, 1, MAX_BID_INTERVALS),
    "flexible_share": (float, 0, 1),
    "amplitude": (float, 0, 10),
    "phase": (float, -24, 48),
    "noise": (float, 0, 1),
    "seed": (int, 0, 2**63 - 1),
}
_COST_RANGE = (float, -1e9, 1e9)


@dataclass(frozen=True)
class Scenario:
    """Everything that the case study needs besides the day.

    ``costs`` are in $/MWh by resource. Renewable output is multiplied by ``renewable_scale``.
    Demand is split into ``loads`` loads, with relative ``noise`` drawn from ``seed``, and the last
    ``flexible_share`` of them are flexible. Their band is on average ``amplitude`` times the
    baseline to either side, and widest at the hour ``phase``. Vary one with ``replace``:

    >>> from dataclasses import replace
    >>> from flexlib.study import load_scenario
    >>> replace(load_scenario("stated"), flexible_share=0.2).flexible_share
    0.2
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

    def __post_init__(self) -> None:
        require(self.name, str, "name must be text")
        require(self.costs, Mapping, "costs must map resources to $/MWh")
        if not isinstance(self.flexibility_price, str) or self.flexibility_price not in RULES:
            raise InputError(
                f"flexibility_price must be one of {', '.join(RULES)}, "
                f"not {self.flexibility_price!r}"
            )
        # Numbers are kept in their plain types, so that equal scenarios are written alike.
        for setting, allowed in _RANGES.items():
            object.__setattr__(self, setting, _number(setting, getattr(self, setting), *allowed))
        costs = {
            resource: _number(f"the cost of {resource!r}", cost, *_COST_RANGE)
            for resource, cost in self.costs.items()
        }
        object.__setattr__(self, "costs", costs)


def _number(what: str, value: Any, kind: type, least: float, most: float) -> Any:
    """``value`` as a float or an int, if it is a number of that ``kind`` within the range."""
    real = isinstance(value, Real) and not isinstance(value, bool)
    if real and least <= value <= most and (kind is float or value == math.floor(value)):
        return kind(value)
    noun = "a whole number" if kind is int else "a number"
    given = f"the text {value!r}" if isinstance(value, str) else repr(value)
    raise InputError(f"{what} must be {noun} from {least:,.0f} to {int(most):,}, not {given}")


def load_scenario(source: str | Path = "stated") -> Scenario:
    """A shipped scenario by name, or a TOML file.

    A file needs only what differs from its ``base``, a shipped scenario, by default ``stated``.

    >>> from flexlib.inputs.locations import DATA
    >>> from flexlib.study import load_scenario
    >>> scenario = load_scenario(DATA / "examples" / "scenario.toml")
    >>> scenario.costs["natural gas"], scenario.loads
    (85.0, 30)
    """
    shipped = {path.stem: path for path in sorted((DATA / "scenarios").glob("*.toml"))}
    path = shipped.get(str(source), Path(source))
    if not path.exists():
        raise InputError(
            f"there is no scenario {str(source)!r}: name {', '.join(shipped)} or a TOML file"
        )
    try:
        settings = _read_settings(path)
        base = settings.pop("base", "stated")
        if not isinstance(base, str) or base not in shipped:
            raise InputError(f"base must be {' or '.join(shipped)}, not {base!r}")
        # Every scenario rests in the end on `stated`, and that on the shipped costs.
        inherited = (
            {"costs": default_costs()} if source == "stated" else asdict(load_scenario(base))
        )
        settings.setdefault("name", path.stem)
        settings["costs"] = inherited["costs"] | settings["costs"]
        return Scenario(**(inherited | settings))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _read_settings(path: Path) -> dict[str, Any]:
    """What a scenario file sets, under the settings' own names. It always has ``costs``."""
    given = _read_toml(path)
    settings = {_setting_name(key): value for key, value in given.items()}
    if len(settings) < len(given):
        raise InputError("a setting is given twice, in two spellings")
    version = settings.pop("format", FORMAT)
    if version not in (FORMAT, str(FORMAT)):
        raise InputError(f"this flexlib reads scenarios of format {FORMAT}, not {version!r}")

    known = ["base", *(field.name for field in fields(Scenario))]
    for key in settings:
        if key not in known:
            close = difflib.get_close_matches(key, known, n=1)
            hint = f"Is it {close[0]}?" if close else f"Settings are {', '.join(known)}."
            raise InputError(f"{key!r} is not a setting. {hint}")

    costs = settings.get("costs", {})
    require(costs, dict, "costs must be a table (a line [costs], then lines such as gas = 35.5)")
    for key in costs:
        if _setting_name(key) in known:
            raise InputError(f"{key} stands under [costs]; move it above that line")
    return settings | {"costs": named_costs(costs.items())}


def _read_toml(path: Path) -> dict[str, Any]:
    text, _ = decode(read_bytes(path))
    if not text.strip():
        raise InputError("the file is empty")
    try:
        return tomllib.loads(re.sub(r"\r\n?", "\n", text))
    except (ValueError, RecursionError) as error:
        if "\xa0" in text:
            advice = "Retype its no-break spaces"
        else:
            advice = (
                "Write decimals with a point, and put text and names with spaces in straight "
                'quotes, as in "natural gas" = 35.5'
            )
        raise InputError(f"this is not TOML: {error}. {advice}") from None


def _setting_name(key: str) -> str:
    """A key such as "Renewable-Scale" as ``renewable_scale``."""
    return re.sub(r"[-\s]", "_", key.lower())


def default_costs() -> dict[str, float]:
    """The shipped costs in $/MWh, all of them assumptions."""
    return tomllib.loads((DATA / "costs.toml").read_text(encoding="utf-8"))["costs"]


def named_costs(given: Iterable[tuple[str, float]]) -> dict[str, float]:
    """Costs under the names that the readers give to resources: "Gas" is "natural gas"."""
    costs: dict[str, float] = {}
    spelled: dict[str, str] = {}
    for name, cost in given:
        resource = resource_name(name) or name
        if resource in costs and costs[resource] != cost:
            raise InputError(
                f"{spelled[resource]!r} and {name!r} are both the resource {resource!r}, "
                "which takes one cost"
            )
        costs[resource] = cost
        spelled[resource] = name
    return costs


def scenario_text(scenario: Scenario) -> str:
    """A scenario as a file that ``load_scenario`` reads back, with every setting spelled out."""

    def toml(value: object) -> str:
        text = json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
        return text.encode(errors="replace").decode()  # a file's name may not be valid Unicode

    settings = {"format": FORMAT, **asdict(scenario)}
    del settings["costs"]
    lines = [WRITTEN]
    lines += [f"{key} = {toml(value)}" for key, value in settings.items()]
    lines += ["", "[costs]  # $/MWh"]
    lines += [f"{toml(resource)} = {toml(cost)}" for resource, cost in scenario.costs.items()]
    return "\n".join(lines) + "\n"
