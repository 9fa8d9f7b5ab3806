"""``flexlib clear``: one design or several, on the user's own bids or on a PyPSA network."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from flexlib import extensions
from flexlib.bids import Market
from flexlib.clearing import clear
from flexlib.cli import note, printable
from flexlib.cli.designs import ALL, asks_for_all, design_files, designs_from
from flexlib.cli.output import describe_file, results_folder, write_record
from flexlib.cli.results import write_comparison, write_outcome
from flexlib.cli.summary import describe_market, print_comparison, print_outcome
from flexlib.designs.broken_promises import notes_on
from flexlib.designs.comparison import clear_each, side_by_side, that_can_run
from flexlib.designs.design import Design
from flexlib.designs.verification import verify
from flexlib.errors import InputError
from flexlib.readers import read_market

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid

LONG_RUN_BYTES = 5_000_000  # of bids; such a run, like any on a network, shows its progress


class _Run:
    """One run's inputs, and what it tells the user on the way."""

    def __init__(self, args: Namespace) -> None:
        self.args, self.files = args, _inputs(args)
        self.notes: list[str] = []
        size = sum(path.stat().st_size for path in self.files.values() if path.is_file())
        self.is_long = bool(args.pypsa) or size > LONG_RUN_BYTES

    def tell(self, *texts: str) -> None:
        self.notes.extend(texts)
        note(*texts)

    def progress(self, stage: str) -> None:
        if self.is_long:
            print(f"working on: {stage}", file=sys.stderr, flush=True)

    def read(self) -> tuple[Market, "Grid | None"]:
        args = self.args
        self.progress("the input")
        if not args.pypsa:
            bids = args.generators, args.loads
            return read_market(*bids, args.interval_hours, on_note=self.tell), None
        market, grid = extensions.from_pypsa(args.pypsa, args.band or 0, on_note=self.tell)
        if args.band is None:
            self.tell("No load may move without --band, such as --band 0.1.")
        return market, grid

    def record(self, folder: Path, market: Market, design: str, rule: str | None) -> None:
        write_record(
            folder,
            "clear",
            inputs={side: describe_file(path) for side, path in self.files.items()},
            design=design,
            band=self.args.band,
            flexibility_price=rule,
            interval_hours=market.interval_hours,
            notes=self.notes,
        )


def run(args: Namespace) -> int:
    this_run, designs = _Run(args), designs_from(args)
    if asks_for_all(args) or len(designs) > 1:
        return _compare(this_run, designs)
    return _clear(this_run, designs[0])


def _clear(run: _Run, design: Design) -> int:
    args = run.args
    rule, is_papers = args.flexibility_price or "l2", design.name == "paper"
    with results_folder(args.out, run.files.values()) as folder:
        market, grid = run.read()
        outcome = clear(market, rule, design=design, grid=grid, progress=run.progress)
        run.tell(*outcome.notes)
        run.progress("checks and results")
        checks = verify(outcome)
        run.tell(*notes_on(outcome, checks))
        write_outcome(outcome, checks, folder, market.index)
        run.record(folder, market, design.name, rule if is_papers else None)
    how = f"flexibility price {rule}" if is_papers else f"design {design.name}"
    print(printable(f"Market: {describe_market(market)}; {how}"))
    return print_outcome(outcome, checks, args.out)


def _compare(run: _Run, designs: list[Design]) -> int:
    args = run.args
    with results_folder(args.out, run.files.values()) as folder:
        market, grid = run.read()
        if asks_for_all(args):
            named = that_can_run(grid is not None and grid.has_limits, run.tell)
            designs = [*named, *(design for design in designs if design not in named)]
        outcomes = clear_each(market, designs, grid=grid, progress=run.progress)
        run.progress("checks and results")
        checks = {name: verify(outcome) for name, outcome in outcomes.items()}
        table = side_by_side(outcomes, checks)
        for name, notes in table.attrs["notes"].items():
            run.tell(*(f"{name}: {text}" for text in notes))
        write_comparison(table, checks, folder)
        run.record(folder, market, ALL if args.design == [ALL] else ", ".join(outcomes), "l2")
    print(f"Market: {describe_market(market)}")
    return print_comparison(table, checks, args.out)


def _inputs(args: Namespace) -> dict[str, Path]:
    """The files to read. A flag that would have no effect is refused."""
    files = {key: path for key in ("generators", "loads", "pypsa") if (path := getattr(args, key))}
    if list(files) not in (["generators", "loads"], ["pypsa"]):
        raise InputError("give both --generators and --loads, or else --pypsa")
    if args.band is not None and not args.pypsa:
        raise InputError("--band goes with --pypsa; in bids, give the columns lower and upper")
    if args.interval_hours is not None and args.pypsa:
        raise InputError("--interval-hours goes with bids; a network has its snapshot_weightings")
    for number, file in enumerate(design_files(args), 1):
        files["design" if number == 1 else f"design {number}"] = file
    return files
