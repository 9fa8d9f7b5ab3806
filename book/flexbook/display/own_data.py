"""For the chapter on readers' own data: example files, commands, and what a reader made of them."""

import io
import re
import shlex
import shutil
import tempfile
import textwrap
from collections.abc import Iterable, Mapping
from contextlib import chdir, redirect_stderr, redirect_stdout

import pandas as pd

from flexbook.display.outputs import markdown, table
from flexbook.display.prose import escaped
from flexlib.cli import main
from flexlib.inputs.locations import DATA

EXAMPLES = DATA / "examples"


def head(name: str, lines: int | None = None) -> None:
    """Show an example file, or its first lines."""
    print(*(EXAMPLES / name).read_text(encoding="utf-8").splitlines()[:lines], sep="\n")


def shell(command: str) -> int:
    """Run a flexlib command in a copy of the examples, show what it prints and give its status."""
    with tempfile.TemporaryDirectory() as folder, io.StringIO() as printed:
        shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)
        with chdir(folder), redirect_stdout(printed), redirect_stderr(printed):
            status = main(shlex.split(command)[1:])
        for line in (f"$ {command}", *printed.getvalue().splitlines()):
            print(textwrap.fill(line, 80, subsequent_indent="    ", break_on_hyphens=False))
    return status


def show_notes(notes: Iterable[str]) -> None:
    """Show notes as a list, if there are any. A flag is set as code, so that it can be pasted."""
    if text := "\n".join(f"- {_with_flags_as_code(note)}" for note in notes):
        markdown(text)


def _with_flags_as_code(note: str) -> str:
    # Splitting on a pattern with one group leaves the flags at the odd places.
    pieces = re.split(r"(--column (?:'[^'`]*'|[\w%+=:,./-]+))(?= |$)", note)
    return "".join(f"`{piece}`" if n % 2 else escaped(piece) for n, piece in enumerate(pieces))


def show_columns(columns: Mapping[str, str]) -> None:
    """Show what each column of a file was taken as."""
    if columns:
        table(pd.DataFrame({"column": list(columns), "taken as": list(columns.values())}))
