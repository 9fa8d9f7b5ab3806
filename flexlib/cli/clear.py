"""``flexlib clear``: the mechanism on the user's own bids."""

import argparse
from pathlib import Path

from flexlib.cli.options import add_out_option, add_price_option
from flexlib.cli.output import describe_file, note, results_folder, write_record


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "clear",
        help="run the mechanism on your own bids",
        description="Run the mechanism on your own bids, in CSV or xlsx files. Power is in MW and "
        "costs are in $/MWh.",
    )
    parser.add_argument(
        "--generators",
        type=Path,
        required=True,
        metavar="FILE",
        help="columns generator, cost, capacity; optional time and quadratic",
    )
    parser.add_argument(
        "--loads",
        type=Path,
        required=True,
        metavar="FILE",
        help="columns time, load, baseline, lower, upper; blank bounds mean inflexible",
    )
    add_out_option(parser)
    parser.add_argument(
        "--interval-hours",
        type=float,
        metavar="H",
        help="the length of an interval, where times are mere labels (default: 1)",
    )
    add_price_option(parser, default="l2")


def run(args: argparse.Namespace) -> int:
    import flexlib
    from flexlib.cli.results import describe_market, print_outcome, write_outcome
    from flexlib.readers import read_market

    notes: list[str] = []

    def tell(text: str) -> None:
        notes.append(text)
        note(text)

    files = {"generators": args.generators, "loads": args.loads}
    market = read_market(args.generators, args.loads, args.interval_hours, on_note=tell)
    with results_folder(args.out, list(files.values())) as folder:
        outcome = flexlib.clear(market, args.flexibility_price)
        for text in outcome.notes:
            tell(text)
        if (args.out.expanduser() / "scenario.toml").exists():
            tell("The scenario.toml in the results folder is of an earlier run, not of these bids.")
        checks = write_outcome(outcome, folder, market.index)
        details = {
            "inputs": {side: describe_file(path) for side, path in files.items()},
            "flexibility_price": args.flexibility_price,
            "interval_hours": market.interval_hours,
            "notes": notes,
        }
        write_record(folder, "clear", details)
    print(f"Market: {describe_market(market)}; flexibility price {args.flexibility_price}")
    return print_outcome(outcome, checks, args.out)
