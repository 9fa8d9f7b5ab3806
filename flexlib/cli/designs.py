"""The design that ``--design`` names: one of flexlib's, or the user's own in a Python file."""

import runpy
from argparse import Namespace
from pathlib import Path

from flexlib.designs.catalogue import look_up
from flexlib.designs.design import Design
from flexlib.designs.names import NAMED, SPELLINGS
from flexlib.errors import InputError, kind_of

ALL = "all"


def design_from(args: Namespace) -> Design:
    """``NAME``, or ``FILE.py:NAME`` for a function or a ``Design`` in that file, which is run."""
    if file := design_file(args):
        design = _in_file(file, args.design.rpartition(":")[2])
    elif args.design in NAMED or args.design in SPELLINGS:
        design = look_up(args.design)
    else:
        names = [*NAMED, ALL] if args.command == "clear" else NAMED
        raise InputError(
            f"--design must be one of {', '.join(names)}, or FILE.py:NAME for your own, "
            f"not {args.design!r}"
        )
    if args.flexibility_price and design is not look_up("paper"):
        raise InputError("--flexibility-price goes with --design paper")
    return design


def design_file(args: Namespace) -> Path | None:
    """The file of a user's own design, if ``--design`` names one."""
    file = args.design.rpartition(":")[0]
    return Path(file).expanduser() if file.endswith(".py") else None


def _in_file(file: Path, name: str) -> Design:
    if not file.is_file():
        raise InputError(f"there is no file {file}")
    defined = runpy.run_path(str(file))
    if name not in defined:
        raise InputError(f"{file} defines no {name!r}")
    found = defined[name]
    if not (callable(found) or isinstance(found, Design)):
        raise InputError(f"{name!r} in {file} must be a function or a Design, not {kind_of(found)}")
    return look_up(found)
