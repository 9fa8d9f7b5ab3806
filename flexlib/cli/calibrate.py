"""``flexlib calibrate``: fit inputs that the paper does not give to its Table 1."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from flexlib.cli import inputs, note, printable
from flexlib.cli.output import results_folder, write_csv, write_record, write_text
from flexlib.study import builtin_day, calibrate, run_study
from flexlib.study.measures import INDEPENDENT_TOTALS, table_as_printed


def run(args: Namespace) -> None:
    start = inputs.scenario_from(args)
    day, source = inputs.day_from(args)
    papers_date = builtin_day().date
    if day.date != papers_date:
        note(f"Table 1 is for {papers_date}, and this day is {day.date or 'undated'}.")

    with results_folder(args.out, [args.file, Path(args.scenario)]) as folder:
        values = calibrate.fit_inputs(day, start, args.fit or calibrate.INPUTS)
        fitted = calibrate.with_inputs(start, values)
        tables = {
            "start": table_as_printed(run_study(day, start)),
            "calibrated": table_as_printed(run_study(day, fitted)),
        }
        cells = calibrate.side_by_side(tables)
        write_text(calibrate.calibrated_text(values, start, day), folder / "calibrated.toml")
        write_csv(cells.round(6), folder / "comparison.csv")
        write_record(
            folder,
            "calibrate",
            inputs={"generation": source},
            scenario=asdict(start),
            fitted=values,
        )

    inputs.print_columns(day.columns)
    for name, value in values.items():
        label = name if name == "amplitude" else f"cost of {name} ($/MWh)"
        print(printable(f"Fitted {label}: {value:g}"))
    _print_totals(cells)
    largest_miss = cells.loc[list(calibrate.FITTED), "calibrated error"].abs().max()
    if largest_miss > 1:
        note(f"The search found no close fit: a fitted total is off by {largest_miss:.1f}%.")
    print(f"\nThis is a fit, not the authors' inputs. Results are in {args.out}")


def _print_totals(cells: pd.DataFrame) -> None:
    """The independent totals and the flexibility payment: as printed, at the start and fitted."""
    title = "12 × the total, in $ million"
    print(f"\n{title:<30}{'printed':>9}{'start':>9}{'fit':>9}{'error':>10}")
    totals = cells.loc[[*INDEPENDENT_TOTALS, ("flexibility_payment", "flexible")]]
    for (total, column), row in totals.iterrows():
        label = f"{total.replace('_', ' ')}, {column}"
        amounts = "".join(f"{row[name]:>9.2f}" for name in ("printed", "start", "calibrated"))
        print(f"{label:<30}{amounts}{row['calibrated error']:>+z9.1f}%  {row['role']}")
