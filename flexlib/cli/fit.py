"""``flexlib fit``: the compact fit of a measured day, as the built-in day is made."""

import json
from argparse import Namespace

from flexlib.cli import printable
from flexlib.cli.inputs import day_from, print_columns
from flexlib.cli.output import results_folder, write_text
from flexlib.errors import InputError
from flexlib.study.fit import CURVES, fit_day


def run(args: Namespace) -> None:
    if args.out.is_dir():
        raise InputError(f"--out names a file here, and {args.out} is a folder")
    day, _ = day_from(args)
    fit = fit_day(day)
    with results_folder(args.out.parent, [args.file]) as folder:
        write_text(json.dumps(fit, indent=1) + "\n", folder / args.out.name)
    print(printable(f"Fit of {day.source}, {day.date}"))
    print_columns(day.columns)
    for name in CURVES:
        typical = fit[name]["rms_error"]
        largest = fit[name]["largest_error"]
        print(f"{name}: root-mean-square error {typical:,} MW, largest {largest:,} MW")
    print(f"The fit is in {args.out}")
