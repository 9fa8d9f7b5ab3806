"""The command line. Each command is a module with ``add_parser(subparsers)`` and ``run(args)``.

``run`` returns the exit status, or None for success. A module imports numpy and pandas inside its
functions only, so that ``--help`` answers at once.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from flexlib import __version__
from flexlib.cli.output import printable
from flexlib.errors import InputError, SolveError

__all__ = ["main"]

COMMANDS = (
    "study",
    "clear",
    "sweep",
    "fetch",
    "fit",
    "calibrate",
)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="flexlib",
        description="Clear a market with shiftable demand and price its flexibility, after "
        "Werner, Wierman and Low (2021).",
        epilog="To begin, try `flexlib study --out results`. Each command has its own --help.",
    )
    parser.add_argument("--version", action="version", version=f"flexlib {__version__}")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name in COMMANDS:
        import_module(f"flexlib.cli.{name}").add_parser(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status: 0, 2 for bad input, 1 for any other failure.

    >>> main(["--version"])
    flexlib ...
    0
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name that the terminal cannot spell
            stream.reconfigure(errors="backslashreplace")
    try:
        args = _parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        status = import_module(f"flexlib.cli.{args.command}").run(args) or 0
        sys.stdout.flush()
    except BrokenPipeError:  # `flexlib ... | head`; Python would complain again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, SolveError, OSError) as error:
        print(f"flexlib {args.command}: {printable(str(error))}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print(f"flexlib {args.command}: interrupted", file=sys.stderr)
        return 130
    return status
