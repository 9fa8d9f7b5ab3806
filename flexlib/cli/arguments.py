"""What each command takes. An argument that several commands share is stated once."""

import argparse
from pathlib import Path
from typing import Any

from flexlib import __version__
from flexlib.designs.names import NAMED

CAISO = "https://www.caiso.com/outlook/history"
PRICE_RULES = ("l2", "l1", "linf", "budget-balance", "surplus")

Argument = tuple[str, dict[str, Any]]


def _arg(name: str, placeholder: str, text: str, kind: type = str, **more: Any) -> Argument:
    return name, {"metavar": placeholder, "help": text, "type": kind, **more}


_OUT = _arg("--out", "DIR", "the folder for the results", Path, required=True)
_PRICE = _arg("--flexibility-price", "RULE", "%(choices)s (default: l2)", choices=PRICE_RULES)
_DESIGNS = f"{', '.join(NAMED)}, or FILE.py:NAME for your own (default: paper)"
_READING = (
    _arg("--column", "NAME=ROLE", "a fuel or resource, storage or ignore; repeat", action="append"),
    _arg("--region", "NAME", "which region, if the file has several"),
)
_DAY = (
    _arg("file", "FILE", "generation by fuel (default: the fit of 2 July 2020)", Path, nargs="?"),
    _arg("--date", "YYYY-MM-DD", "which day, if FILE has several; without FILE, a fetched day"),
)
# Each flag after the first overrides the scenario's setting of that name.
_SCENARIO = (
    _arg("--scenario", "NAME|FILE", "stated (the default), calibrated or a file", default="stated"),
    _arg("--cost", "NAME=VALUE", "a resource's $/MWh, such as gas=35; repeat", action="append"),
    _arg("--renewable-scale", "X", "the multiplier (stated: 2.2); 1 is the grid as it is", float),
    _arg("--loads", "N", "split demand into N loads (stated: 30)", int),
    _arg("--flexible-share", "S", "the share of flexible loads, 0 to 1 (stated: 0.5)", float),
    _arg("--amplitude", "A", "how far a flexible load can move, as a share of its baseline", float),
    _arg("--phase", "H", "the hour of the day at which it can move furthest", float),
    _arg("--noise", "S", "how much the loads differ from one another, 0 to 1", float),
    _arg("--seed", "N", "the seed of that noise", int),
    _PRICE,
)


def parser() -> argparse.ArgumentParser:
    """The parser of the whole command line."""
    whole = argparse.ArgumentParser(
        prog="flexlib",
        description="Clear a market with shiftable demand and price its flexibility, after "
        "Werner, Wierman and Low (2021).",
        epilog="To begin, try `flexlib study --out results`. Each command has its own --help.",
    )
    whole.add_argument("--version", action="version", version=f"flexlib {__version__}")
    commands = whole.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, summary: str, more: str, *arguments: Argument) -> None:
        own = commands.add_parser(name, help=summary, description=f"{summary}. {more}")
        for flag, options in arguments:
            own.add_argument(flag, **options)

    command(
        "study",
        "Run the paper's case study on a day of generation by fuel, in a CSV or xlsx file",
        "It writes Table 1, Figures 2 and 3, prices, dispatch and settlement. A flag overrides the "
        "scenario's setting.",
        *(*_DAY, *_READING, _OUT, *_SCENARIO),
    )
    command(
        "clear",
        "Clear your own bids, in CSV or xlsx files, or a PyPSA network, under any design",
        "Power is in MW and costs are in $/MWh. A load with blank bounds is inflexible.",
        _arg("--generators", "FILE", "generator, cost, capacity; optional time, quadratic", Path),
        _arg("--loads", "FILE", "time, load, baseline; optional lower, upper, shift_cost", Path),
        _arg("--pypsa", "FILE", "a network, in place of bids", Path),
        _arg(
            "--band",
            "S",
            "with --pypsa, the share by which electric loads may move (default: 0)",
            float,
        ),
        _arg(
            "--design", "NAME", f"{_DESIGNS}; repeat it, or give all, to compare", action="append"
        ),
        _arg("--interval-hours", "H", "an interval's length, where times are mere labels", float),
        _PRICE,
        _OUT,
    )
    command(
        "sweep",
        "Run the case study on every day in files or folders",
        "It writes days.csv with a row for each. A day that cannot be used gets a row that says "
        "why. After an interruption, the same command goes on where it stopped.",
        _arg("paths", "PATH", "a CSV, TSV or xlsx file, or a folder of them", Path, nargs="+"),
        _arg("--workers", "N", "processes to use (default: one for each core)", int),
        _arg("--design", "NAME", _DESIGNS, action="append"),
        *(*_READING, _OUT, *_SCENARIO),
    )
    command(
        "fetch",
        "Download days of generation by fuel from CAISO, as YYYYMMDD.csv",
        "A complete download is kept, with a note if its readings are faulty, and no file is "
        "replaced. This is tested against a local server; it has not been run against CAISO.",
        _arg("date", "DATE", "the day, as YYYY-MM-DD"),
        _arg("end", "END", "the last day of a range", nargs="?"),
        _arg("--out", "DIR", "the folder for days (default: $FLEXLIB_DATA, else your cache)", Path),
        _arg("--url", "URL", f"has YYYYMMDD/fuelsource.csv (default: {CAISO})", default=CAISO),
        _arg("--timeout", "S", "seconds for each of 3 attempts (default: 30)", float, default=30),
    )
    command(
        "fit",
        "Fit smooth curves to a measured day, as for the built-in day",
        "Demand and renewables become cubic splines with hourly knots. Each other resource keeps "
        "its maximum.",
        _arg("file", "FILE", "a whole day of generation by fuel, CSV or xlsx", Path),
        _arg("--date", "YYYY-MM-DD", "which day, if FILE has several"),
        _arg("--out", "FILE", "the JSON file to write", Path, required=True),
        *_READING,
    )
    command(
        "calibrate",
        "Fit inputs that the paper does not give to its Table 1",
        "Up to three are fitted to three totals, starting from the scenario: by default the costs "
        "of renewables and gas, and the amplitude. The other two totals are predictions. On "
        "CAISO's 2 July 2020 this makes the scenario `calibrated`. A fit is not a reproduction.",
        _arg("--fit", "INPUT", "a resource, for its cost, or amplitude; repeat", action="append"),
        *(*_DAY, *_READING, _OUT, *_SCENARIO),
    )
    return whole
