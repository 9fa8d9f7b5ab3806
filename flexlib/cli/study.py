"""``flexlib study``: the case study on one day of generation by fuel."""

from argparse import Namespace
from collections.abc import Iterator

from flexlib.cli import inputs, note, printable
from flexlib.cli.output import results_folder, write_record, write_text
from flexlib.cli.results import write_outcome
from flexlib.cli.summary import describe_market, print_outcome
from flexlib.designs.broken_promises import notes_on
from flexlib.designs.verification import verify
from flexlib.readers.tables.limits import check_market_size
from flexlib.study import Day, Scenario, load_scenario, run_study
from flexlib.study.measures import curtailed_energy, redispatched_share
from flexlib.study.scenario import default_costs, scenario_text


def run(args: Namespace) -> int:
    scenario, (day, source) = inputs.scenario_from(args), inputs.day_from(args)
    check_market_size(scenario.loads, len(day.demand))
    note(*(notes := list(_scenario_notes(day, scenario, args))))

    with results_folder(args.out, [args.file, *inputs.scenario_inputs(args)]) as folder:
        outcome = run_study(day, scenario)
        checks = verify(outcome)
        note(*(findings := [*outcome.notes, *notes_on(outcome, checks)]))
        times = outcome.market.index
        write_outcome(outcome, checks, folder, times if day.date else times.strftime("%H:%M:%S"))
        write_text(scenario_text(scenario), folder / "scenario.toml")
        write_record(
            folder,
            "study",
            inputs={"generation": source},
            scenario=vars(scenario),
            interval_hours=day.interval_hours,
            notes=[*day.notes, *notes, *findings],
        )

    when = f", {day.date or 'undated'}" if args.file else ""
    costs = ", ".join(f"{name} {scenario.costs[name]:g}" for name in outcome.generators.index)
    print(printable(f"Day:      {day.source}{when}"))
    inputs.print_columns(day.columns)
    print(f"Market:   {describe_market(outcome.market)}")
    inputs.print_scenario(scenario)
    print(printable(f"Costs:    {costs} $/MWh"))
    before, after = curtailed_energy(outcome.baseline), curtailed_energy(outcome.interim)
    more = (
        f"{redispatched_share(outcome):.1%} of demand is re-dispatched. Curtailment goes "
        f"from {before:,.1f} to {after:,.1f} MWh.\n"
    )
    return print_outcome(outcome, checks, args.out, more)


def _scenario_notes(day: Day, scenario: Scenario, args: Namespace) -> Iterator[str]:
    resources, defaults = ["renewables", *day.capacity], default_costs()
    papers = scenario.renewable_scale == load_scenario("stated").renewable_scale
    scaled = bool(args.file) and papers and args.renewable_scale is None
    yield from inputs.default_notes(scenario, resources, scaled)
    given = [name for name, cost in scenario.costs.items() if cost != defaults.get(name)]
    if unused := " or ".join(repr(name) for name in given if name not in resources):
        yield f"The day has no {unused}, so that cost is not used. It has {', '.join(resources)}."
    if (scenario.renewable_scale * day.renewables <= day.demand).all():
        yield (
            "Renewables never exceed demand, so none are curtailed here. A file of generation "
            "does not show what the grid itself curtailed."
        )
