"""What becomes of each column and series that a network holds, by ``data/pypsa.toml``.

PyPSA's list of attributes cannot say. Its optimiser takes a series in place of almost any static
value, and it reads some columns on every kind of component that happens to have them.
"""

import re
import tomllib
from typing import Any

from flexlib.inputs.locations import DATA

ACCEPTED = tomllib.loads((DATA / "pypsa.toml").read_text("utf-8"))
FURTHER_BUS = re.compile(r"bus([2-9]|[1-9]\d+)")
# What a link gives at a further bus matters only if it has that bus, which is refused.
AT_A_FURTHER_BUS = re.compile(r"(efficiency|delay|cyclic_delay)\d+")


def is_unmodelled(component: Any, key: str) -> bool:
    """Whether the optimiser reads ``key`` and flexlib does not."""
    if key in ACCEPTED["read"][component.name] or key in ACCEPTED["idle"]:
        return False
    if AT_A_FURTHER_BUS.fullmatch(str(key)):
        return False
    if key in component.defaults.index:
        return bool(component.defaults.at[key, "status"].startswith("Input"))
    if component.name == "Link" and FURTHER_BUS.fullmatch(str(key)):
        return True
    return key in ACCEPTED["on_any_component"]


def neutral_value(component: Any, key: str) -> Any:
    """The value at which an attribute changes nothing."""
    if key in component.defaults.index:
        return component.defaults.at[key, "default"]
    return "" if FURTHER_BUS.fullmatch(key) else ACCEPTED["on_any_component"][key]


def varying(component: Any) -> list[str]:
    """The attributes for which PyPSA documents a series."""
    return list(component.defaults.index[component.defaults["varying"]])


def series_is_read(component: Any, key: str) -> bool:
    """Whether the optimiser would take a series of ``key``, be that documented or not."""
    if key in varying(component):
        return True
    if component.name not in ACCEPTED["read"] or key in ACCEPTED["series"]["passed_over"]:
        return False
    return key in ACCEPTED["read"][component.name] or is_unmodelled(component, key)


def must_be_constant(component: Any, key: str) -> bool:
    """Whether the optimiser would take a series of ``key``, where flexlib takes one value."""
    is_modelled = key in varying(component) or key in ACCEPTED["series"]["modelled"]
    return not is_modelled and series_is_read(component, key)
