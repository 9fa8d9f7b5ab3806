"""``flexlib clear``: the mechanism on the user's own bids, or on a PyPSA network."""

import sys
from argparse import Namespace
from pathlib import Path

from flexlib import extensions
from flexlib.cli import note
from flexlib.cli.output import describe_file, results_folder, write_record
from flexlib.cli.results import describe_market, print_outcome, write_outcome
from flexlib.designs.clearing import clear
from flexlib.errors import InputError
from flexlib.readers import read_market

LONG_RUN_BYTES = 5_000_000  # of bids; such a run, like any on a network, shows its progress


def _inputs(args: Namespace) -> dict[str, Path]:
    """The files to read. A flag that would have no effect is refused."""
    files = {key: path for key in ("generators", "loads", "pypsa") if (path := getattr(args, key))}
    if list(files) not in (["generators", "loads"], ["pypsa"]):
        raise InputError("give both --generators and --loads, or else --pypsa")
    if args.band is not None and not args.pypsa:
        raise InputError("--band goes with --pypsa; in bids, give the columns lower and upper")
    if args.interval_hours is not None and args.pypsa:
        raise InputError("--interval-hours goes with bids; a network has its snapshot_weightings")
    if args.flexibility_price and args.design != "paper":
        raise InputError("--flexibility-price goes with --design paper")
    return files


def run(args: Namespace) -> int:
    files, notes, rule = _inputs(args), list[str](), args.flexibility_price or "l2"
    size = sum(path.stat().st_size for path in files.values() if path.is_file())

    def tell(*texts: str) -> None:
        notes.extend(texts)
        note(*texts)

    def progress(stage: str) -> None:
        if args.pypsa or size > LONG_RUN_BYTES:
            print(f"working on: {stage}", file=sys.stderr, flush=True)

    with results_folder(args.out, list(files.values())) as folder:
        progress("the input")
        grid = None if args.design == "paper" else extensions.Grid()
        if args.pypsa:
            market, grid = extensions.from_pypsa(args.pypsa, args.band or 0, on_note=tell)
        else:
            market = read_market(args.generators, args.loads, args.interval_hours, on_note=tell)
        outcome = (
            grid.clear(market, args.design, flexibility_price=rule, progress=progress)
            if grid
            else clear(market, rule)
        )
        tell(*outcome.notes)
        if args.pypsa and args.band is None:
            tell("No load may move without --band, such as --band 0.1.")
        progress("checks and results")
        checks = write_outcome(outcome, folder, market.index)
        details = {
            "inputs": {side: describe_file(path) for side, path in files.items()},
            "design": args.design,
            "band": args.band,
            "flexibility_price": rule if args.design == "paper" else None,
            "interval_hours": market.interval_hours,
            "notes": notes,
        }
        write_record(folder, "clear", **details)
    how = f"flexibility price {rule}" if args.design == "paper" else f"design {args.design}"
    print(f"Market: {describe_market(market)}; {how}")
    return print_outcome(outcome, checks, args.out)
