"""``flexlib study``: the case study on one day of generation by fuel."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from flexlib.cli.options import (
    add_out_option,
    add_scenario_options,
    describe_scenario,
    scenario_from,
    scenario_inputs,
)
from flexlib.cli.output import describe_file, note, printable, results_folder, write_record
from flexlib.errors import InputError

if TYPE_CHECKING:
    from flexlib.readers import Readings, RefusedDay
    from flexlib.study import Day, Scenario


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "study",
        help="run the paper's case study on a day of generation by fuel",
        description="Run the paper's case study on one day of generation by fuel, and write "
        "Table 1, Figures 2 and 3, prices, dispatch and settlement.",
    )
    parser.add_argument(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help="CSV or xlsx, as downloaded (default: the built-in fit of CAISO's 2 July 2020)",
    )
    add_date_option(parser)
    add_out_option(parser)
    add_scenario_options(parser)


def add_date_option(parser: argparse.ArgumentParser, measured: bool = True) -> None:
    text = "which day, if FILE has several" + "; without FILE, a fetched day" * measured
    parser.add_argument("--date", metavar="YYYY-MM-DD", help=text)


def day_file(file: Path | None, date: str | None) -> Path | None:
    """FILE, or else the measured day that ``--date`` names. None stands for the built-in day."""
    from flexlib.locations import measured_folder
    from flexlib.readers.generation import as_date
    from flexlib.study import builtin_day

    if file or date is None:
        return file
    day = as_date(date)
    if (path := measured_folder() / f"{day:%Y%m%d}.csv").is_file():
        return path
    if day == builtin_day().date:
        return None
    raise InputError(f"there is no {path}. Download it with `flexlib fetch {day}`, or give a FILE")


def one_day(file: Path | None, date: str | None) -> "Day":
    """The day that :func:`day_file` and ``--date`` name."""
    from flexlib.readers import RefusedDay, read_days, read_generation
    from flexlib.study import Day, builtin_day

    if file is None:
        return builtin_day()
    if date is not None:
        return Day.from_readings(read_generation(file, date)[0])
    days = read_days(file)
    if len(days) > 1:
        listed = ", ".join(map(_listed, days))
        raise InputError(
            f"{file.name} holds {len(days)} days. Choose one with --date, or run them all with "
            f"`flexlib sweep`: {listed}"
        )
    if isinstance(days[0], RefusedDay):
        raise InputError(days[0].reason)
    return Day.from_readings(days[0])


def describe_day(file: Path | None, day: "Day") -> dict[str, object]:
    """Where the day came from, for ``run.json``."""
    from flexlib.study.fit import digest

    source = describe_file(file) if file else {"built_in": day.source}
    return {**source, "date": day.date, "digest": digest(day)}


def _listed(day: "Readings | RefusedDay") -> str:
    from flexlib.readers import RefusedDay

    if isinstance(day, RefusedDay):
        return f"{day.date} (refused)"
    hours = len(day.generation) * day.interval_hours
    return f"{day.date} ({hours:.3g} h)" if abs(hours - 24) >= day.interval_hours else str(day.date)


def run(args: argparse.Namespace) -> int:
    from flexlib.cli.results import describe_market, print_outcome, write_outcome
    from flexlib.readers.limits import check_market_size
    from flexlib.study import run_study
    from flexlib.study.measures import curtailed_energy, redispatched_share
    from flexlib.study.scenario import scenario_text

    scenario = scenario_from(args)
    args.file = day_file(args.file, args.date)
    day = one_day(args.file, args.date)
    check_market_size(scenario.loads, len(day.demand))
    notes = [*day.notes, *_scenario_notes(day, scenario, args)]
    for text in notes:
        note(text)

    inputs = ([args.file] if args.file else []) + scenario_inputs(args)
    with results_folder(args.out, inputs) as folder:
        outcome = run_study(day, scenario)
        for text in outcome.notes:
            note(text)
        times = outcome.market.index
        checks = write_outcome(outcome, folder, times if day.date else times.strftime("%H:%M:%S"))
        (folder / "scenario.toml").write_text(scenario_text(scenario), "utf-8")
        details = {
            "inputs": {"generation": describe_day(args.file, day)},
            "scenario": vars(scenario),
            "interval_hours": day.interval_hours,
            "notes": [*notes, *outcome.notes],
        }
        write_record(folder, "study", details)

    when = f", {day.date or 'undated'}" if args.file else ""
    costs = ", ".join(
        f"{bid.name} {scenario.costs[bid.name]:g}" for bid in outcome.market.generators
    )
    print(printable(f"Day:      {day.source}{when}"))
    print(f"Market:   {describe_market(outcome.market)}")
    print(f"Scenario: {describe_scenario(scenario)}")
    print(printable(f"Costs:    {costs} $/MWh"))
    before, after = curtailed_energy(outcome.baseline), curtailed_energy(outcome.interim)
    return print_outcome(
        outcome,
        checks,
        args.out,
        f"{redispatched_share(outcome):.1%} of demand is re-dispatched. Curtailment goes "
        f"from {before:,.1f} to {after:,.1f} MWh.",
    )


def _scenario_notes(day: "Day", scenario: "Scenario", args: argparse.Namespace) -> list[str]:
    from flexlib.study.scenario import default_costs, load_scenario

    resources, defaults, notes = ["renewables", *day.capacity], default_costs(), []
    assumed = [r for r in resources if r in defaults and scenario.costs[r] == defaults[r]]
    if any(defaults[r] for r in assumed):  # that renewables cost nothing needs no warning
        notes.append(
            "The shipped costs are assumptions and leave out fuel. They are used for "
            f"{', '.join(assumed)}; give your own with --cost NAME=VALUE."
        )
    given = [name for name, cost in scenario.costs.items() if cost != defaults.get(name)]
    if unused := [name for name in given if name not in resources]:
        notes.append(
            f"The day has no {' or '.join(map(repr, unused))}, so that cost is not used. "
            f"It has {', '.join(resources)}."
        )
    papers = scenario.renewable_scale == load_scenario("stated").renewable_scale
    if args.file and papers and args.renewable_scale is None:
        notes.append(
            f"Renewables are multiplied by {scenario.renewable_scale:g}, as in the paper. "
            "For the grid as it is, or one that already curtails, add --renewable-scale 1."
        )
    if (scenario.renewable_scale * day.renewables <= day.demand).all():
        notes.append(
            "Renewables never exceed demand, so none are curtailed here. A file of generation "
            "does not show what the grid itself curtailed."
        )
    return notes
