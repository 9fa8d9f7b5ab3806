"""From arguments to the day and the scenario of a study, and what to tell the user about them."""

from argparse import Namespace
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from flexlib.cli import note, printable
from flexlib.cli.output import describe_file
from flexlib.errors import InputError
from flexlib.study.day import Day, digest
from flexlib.study.scenario import WRITTEN, Scenario, default_costs, load_scenario, named_costs
from flexlib.study.sources import day_file, read_day


def day_from(args: Namespace) -> tuple[Day, dict[str, object]]:
    """The day that the options name, and its record for ``run.json``. Sets ``args.file``."""
    args.file = day_file(args.file, args.date)
    reading = reading_from(args)
    day = read_day(args.file, args.date, **reading)
    note(*day.notes)
    source = {**describe_file(args.file), **reading} if args.file else {"built_in": day.source}
    return day, {**source, "taken_as": day.columns, "date": day.date, "digest": digest(day)}


def reading_from(args: Namespace) -> dict[str, Any]:
    """The readers' ``columns`` and ``region``, which ``run.json`` records too."""
    columns: dict[str, str] = {}
    for text in args.column or ():
        name, _, role = (part.strip() for part in text.rpartition("="))
        if not name or not role:
            raise InputError(f"--column takes NAME=ROLE, as in Erdgas=gas, not {text!r}")
        # The last one holds, so that a flag which a refusal offers can be added to any command.
        if columns.get(name, role) != role:
            note(f"{name!r} is given the role {columns[name]!r} and then {role!r}, which holds.")
        columns[name] = role
    return {"columns": columns, "region": args.region}


def print_columns(taken: Mapping[str, str]) -> None:
    """Say what each column was taken as."""
    heading = "Columns:"
    for role in dict.fromkeys(taken.values()):
        names = ", ".join(repr(name) for name in taken if taken[name] == role)
        print(printable(f"{heading:<10}{role}: {names}"))
        heading = ""


def scenario_from(args: Namespace) -> Scenario:
    """The scenario that is named, with each setting that a flag overrides."""
    scenario = load_scenario(args.scenario)
    flags = {setting.name: getattr(args, setting.name, None) for setting in fields(Scenario)}
    changes = {setting: value for setting, value in flags.items() if value is not None}
    costs = {**scenario.costs, **named_costs(map(_cost, args.cost or ()))}
    changed = replace(scenario, costs=costs, **changes)
    if changed == scenario or scenario.name.endswith(", modified"):
        return changed
    return replace(changed, name=f"{scenario.name}, modified")


def scenario_inputs(args: Namespace) -> list[Path]:
    """The scenario file not to overwrite. One that an earlier run wrote is a result like others."""
    own = Path(args.scenario)
    is_a_result = own.is_file() and own.read_bytes().startswith(WRITTEN.encode())
    return [] if is_a_result else [own]


def default_notes(scenario: Scenario, resources: Iterable[str], scaled: bool) -> Iterable[str]:
    """Warn of defaults that suit the paper: the shipped costs, and its scale if ``scaled``."""
    shipped = {name: cost for name, cost in default_costs().items() if cost != 0}
    assumed = [
        name for name in resources if name in shipped and scenario.costs.get(name) == shipped[name]
    ]
    if assumed:
        yield (
            "The shipped costs are assumptions and leave out fuel. They are used for "
            f"{', '.join(assumed)}; give your own with --cost NAME=VALUE."
        )
    if scaled:
        yield (
            f"Renewables are multiplied by {scenario.renewable_scale:g}. For the grid as it is, "
            "or one that already curtails, add --renewable-scale 1."
        )


def print_scenario(scenario: Scenario) -> None:
    print(
        f"Scenario: {printable(scenario.name)}; renewable scale {scenario.renewable_scale:g}, "
        f"amplitude {scenario.amplitude:g}, flexibility price {scenario.flexibility_price}"
    )


def _cost(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    with suppress(ValueError):
        if name.strip():
            return name, float(value)
    raise InputError(f"--cost takes NAME=VALUE in $/MWh, such as gas=35.5, not {text!r}")
