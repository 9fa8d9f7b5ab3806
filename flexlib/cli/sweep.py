"""``flexlib sweep``: the case study on every day in files or folders."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path

import pandas as pd
from joblib import cpu_count

from flexlib.cli import inputs, note, printable
from flexlib.cli.designs import design_files, designs_from
from flexlib.cli.output import results_folder, write_csv, write_record, write_text
from flexlib.designs.names import title
from flexlib.designs.papers_notes import FORGONE
from flexlib.errors import InputError, SolveError, some
from flexlib.study.measures import CHECKS_FAILED, FAILED, OK, PREFIXES, REFUSED
from flexlib.study.scenario import Scenario, scenario_text
from flexlib.study.sweep import find_files, listing, run_sweep
from flexlib.study.workers import process_pool
from flexlib.tolerances import CENT

DAYS, RESUME = "days.csv", ".resume"
MOST_LISTED = 10


def run(args: Namespace) -> int:
    if args.workers is not None and args.workers < 1:
        raise InputError(f"--workers must be at least 1, not {args.workers}")
    scenario, out = inputs.scenario_from(args), args.out.expanduser()
    files, reading = _files(args.paths, out), inputs.reading_from(args)
    with results_folder(out):  # refuses an unusable folder before the long work
        pass
    (design, *others), own_file = designs_from(args), design_files(args)
    if others:
        raise InputError("a sweep takes one --design; run it once for each, with another --out")
    if own_file:
        note("With a design of your own, finished days are not kept for a later run.")
    with process_pool(args.workers) if (args.workers or cpu_count()) > 1 else nullcontext() as pool:
        days = run_sweep(
            files,
            scenario,
            design=design,
            executor=pool,
            resume=None if own_file else out / RESUME,
            progress=True,
            **reading,
        )

    if days["status"].isin([REFUSED, FAILED]).all():
        kind = InputError if days["status"].iloc[0] == REFUSED else SolveError
        raise kind(f"no day could be cleared. {_why(days.iloc[0])}")
    with results_folder(out, files + inputs.scenario_inputs(args)) as folder:
        write_csv(days, folder / DAYS, index=False)
        write_text(scenario_text(scenario), folder / "scenario.toml")
        write_record(
            folder,
            "sweep",
            scenario=vars(scenario),
            design=design.name,
            days=days["status"].value_counts().to_dict(),
            **reading,
            taken_as=days.attrs["columns"],
        )

    note(*_notes(days, scenario, design.name, args))
    _print_summary(days, scenario, design.name)
    print(f"Results are in {out / DAYS}")
    return int(days["status"].isin([FAILED, CHECKS_FAILED]).any())


def _files(paths: list[Path], out: Path) -> list[Path]:
    """The files to read. An earlier sweep's results in an input folder are not among them."""
    files = find_files(paths)
    results = {out.resolve(), *((out / n).resolve() for n in ("scenario.toml", "run.json"))}
    for folder in (path.expanduser() for path in paths if path.expanduser().is_dir()):
        if others := [p.name for p in listing(folder)[1] if p.resolve() not in results]:
            note(f"Not read, being no CSV, TSV or xlsx file in {folder}: {some(others)}.")
    earlier = out / DAYS
    if earlier.is_file() and b"date,status" in earlier.read_bytes()[:14]:  # after a byte-order mark
        files = [file for file in files if file.resolve() != earlier.resolve()]
    if not files:
        raise InputError(f"{earlier} holds results; give files of generation by fuel")
    return files


def _why(row: pd.Series) -> str:
    when = "" if pd.isna(row["date"]) else f", {row['date']:%Y-%m-%d}"
    where = "" if row["source"] in row["reason"] else f"{row['source']}{when}: "
    return f"{row['status'].capitalize()}: {where}{row['reason']}"


def _notes(days: pd.DataFrame, scenario: Scenario, design: str, args: Namespace) -> Iterator[str]:
    bad = days[days["status"] != OK]
    yield from (_why(row) for _, row in bad.head(MOST_LISTED).iterrows())
    if len(bad) > MOST_LISTED:
        yield f"The column `reason` explains {len(bad) - MOST_LISTED} more days."
    if noted := (days["notes"] != "").sum():
        yield f"The column `notes` says what was adjusted or left out on {noted} days."
    saved = days["baseline_cost"] - days["flexible_cost"]
    forgone = (days["constraints_cost"] > saved + CENT).sum()
    if forgone and design == "paper":
        yield f"{FORGONE} on {forgone} of {len(days)} days. The column `notes` says why."
    if twice := days["date"].dropna().duplicated().sum():
        yield f"Rows that repeat another file's date: {twice}. The totals count each row."
    scaled = args.renewable_scale is None and scenario.renewable_scale != 1
    yield from inputs.default_notes(scenario, dict.fromkeys(days.attrs["columns"].values()), scaled)


def _print_summary(days: pd.DataFrame, scenario: Scenario, design: str) -> None:
    cleared = days[days["baseline_cost"].notna()]
    total = cleared.sum(numeric_only=True)
    counts = ", ".join(f"{n:,} {status}" for status, n in days["status"].value_counts().items())
    print(f"Days:     {counts}")
    inputs.print_columns(days.attrs["columns"])
    inputs.print_scenario(scenario)
    sums = [[total[f"{d}_{key}"] for d in PREFIXES] for key in ("cost", "bills", "curtailment")]
    rows = ["generation cost ($)", "loads' net bills ($)", "curtailment (MWh)"]
    name = "mechanism" if design == "paper" else printable(title(design))
    header = pd.Index(["baseline", name, "standard market"], name="Sum over cleared days")
    table = pd.DataFrame(sums, rows, header)
    print("\n" + table.to_string(float_format="{:z,.0f}".format, col_space=17))
    rise = cleared["standard_bills"] - cleared["baseline_bills"]
    raised = (rise.round(2) > CENT).sum()
    held = (cleared["checks_held"] == cleared["checks_run"]).sum()
    print(
        f"\nThe surplus is ${total['surplus']:z,.0f}. The standard market raises the loads' total "
        f"bill on {raised:,} of {len(cleared):,} days."
    )
    whose = "paper's" if design == "paper" else "design's"
    print(f"All checks of the {whose} guarantees hold on {held:,} of {len(cleared):,} days.")
