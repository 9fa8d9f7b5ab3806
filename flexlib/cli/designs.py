"""The designs that ``--design`` names: flexlib's, or the user's own in a Python file."""

import runpy
import sys
from argparse import Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from flexlib.designs.catalogue import DESIGNS, is_ours, look_up
from flexlib.designs.design import Design, Rule
from flexlib.designs.names import NAMED, SPELLINGS
from flexlib.errors import InputError, kind_of
from flexlib.settlement import Outcome

ALL = "all"


def designs_from(args: Namespace) -> list[Design]:
    """Each ``NAME``, or ``FILE.py:NAME`` for a function or a ``Design`` in that file, which is run.

    ``all`` is not among them: which designs it stands for depends on the market.
    """
    defined = _run_files(design_files(args))
    designs = []
    for choice in dict.fromkeys(args.design or ["paper"]):
        if file := _file_of(choice):
            designs.append(_own_design(defined[file], file, choice.rpartition(":")[2]))
        elif choice in NAMED or choice in SPELLINGS:
            designs.append(look_up(choice))
        elif choice != ALL or args.command != "clear":
            names = [*NAMED, ALL] if args.command == "clear" else NAMED
            raise InputError(
                f"--design must be one of {', '.join(names)}, or FILE.py:NAME for your own, "
                f"not {choice!r}"
            )
    if args.flexibility_price and (designs != [DESIGNS["paper"]] or asks_for_all(args)):
        raise InputError("--flexibility-price goes with --design paper")
    return _told_apart(list(dict.fromkeys(designs)))


def asks_for_all(args: Namespace) -> bool:
    return ALL in (args.design or ())


def design_files(args: Namespace) -> list[Path]:
    """The files of a user's own designs."""
    return list(dict.fromkeys(filter(None, map(_file_of, args.design or ()))))


def _file_of(choice: str) -> Path | None:
    file = choice.rpartition(":")[0]
    return Path(file).expanduser() if file.endswith(".py") else None


def _run_files(files: list[Path]) -> dict[Path, dict[str, Any]]:
    """The names that each defines. Two folders may each have their own module of one name."""
    defined: dict[Path, dict[str, Any]] = {}
    loaded_before = set(sys.modules)
    for file in files:
        if defined:
            for name in {beside.stem for beside in file.parent.glob("*.py")} - loaded_before:
                sys.modules.pop(name, None)
        defined[file] = _run_file(file)
    return defined


def _run_file(file: Path) -> dict[str, Any]:
    """As under ``python FILE``, a file can import those beside it."""
    if not file.is_file():
        raise InputError(f"there is no file {file}")
    # The folder stays on the path, for imports inside a function and for a sweep's workers.
    sys.path.insert(0, str(file.resolve().parent))
    try:
        return runpy.run_path(str(file))
    except SystemExit as stop:
        raise InputError(f"{file} {_stopped(stop)}") from None


def _own_design(defined: dict[str, Any], file: Path, name: str) -> Design:
    if name not in defined:
        raise InputError(f"{file} defines no {name!r}")
    found = defined[name]
    if not (callable(found) or isinstance(found, Design)):
        raise InputError(f"{name!r} in {file} must be a function or a Design, not {kind_of(found)}")
    design = look_up(found)
    if is_ours(design):
        return design
    return replace(design, rule=partial(_without_exit, design.rule))


def _without_exit(rule: Rule, operator: Any) -> Outcome:
    try:
        return rule(operator)
    except SystemExit as stop:
        raise InputError(f"it {_stopped(stop)}") from None


def _stopped(stop: SystemExit) -> str:
    if isinstance(stop.code, int | None):
        return f"called sys.exit({stop.code or 0})"
    return f"stopped: {stop.code}"


def _told_apart(designs: list[Design]) -> list[Design]:
    """Functions of one name in several files are numbered in the order of their flags."""
    names = [design.name for design in designs]
    return [
        replace(design, name=f"{design.name} ({names[: n + 1].count(design.name)})")
        if names.count(design.name) > 1
        else design
        for n, design in enumerate(designs)
    ]
