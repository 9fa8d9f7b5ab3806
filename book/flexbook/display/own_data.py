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

from flexbook.charging.given_prices import fleet_bills
from flexbook.charging.inputs import adjustments
from flexbook.display.outputs import markdown, say, table
from flexbook.display.prose import escaped
from flexlib.cli import main
from flexlib.inputs.locations import DATA
from flexlib.inputs.time_index import HOUR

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


def show_fleet_bill(prices: pd.Series, sessions: pd.DataFrame, charger_kw: float) -> None:
    """Say what shifting does to a fleet's bill at given prices, and what was cut or changed."""
    bills = fleet_bills(prices, sessions, charger_kw)
    step = prices.index[1] - prices.index[0]
    start, end = prices.index[0], prices.index[-1] + step
    say(
        """Over {hours:,.0f} hours, shifting takes the bill of {count:,.0f} sessions from
        {before:$,.2f} to {after:$,.2f}.""",
        hours=(end - start) / HOUR,
        count=((sessions["departure"] > start) & (sessions["arrival"] < end)).sum(),
        before=bills["baseline_bill"],
        after=bills["net_bill"],
    )
    if bills["shift_cost"]:
        say("The shifts cost the drivers themselves {cost:$,.2f}.", cost=bills["shift_cost"])
    for sentence in adjustments(sessions, prices.index, charger_kw):
        say(sentence)


def show_traps(gains: pd.DataFrame) -> None:
    """The fall in a fleet's bill, from ``given_prices.traps``."""
    ways = {"standard": "saved at given prices", "paper": "saved under the mechanism"}
    table(gains[list(ways)].rename(columns=ways), "$,.2f")
