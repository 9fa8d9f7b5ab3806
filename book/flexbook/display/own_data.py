"""For the chapter on readers' own data: example files, commands, and South Australia's results."""

import io
import re
import shlex
import shutil
import tempfile
import textwrap
from collections.abc import Iterable, Mapping
from contextlib import chdir, redirect_stderr, redirect_stdout

import pandas as pd
from matplotlib.figure import Figure

from flexbook.display.outputs import markdown, table
from flexbook.display.prose import escaped
from flexlib.cli import main
from flexlib.figures import style
from flexlib.locations import DATA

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
    if text := "\n".join(f"- {_marked(note)}" for note in notes):
        markdown(text)


def _marked(note: str) -> str:
    pieces = re.split(r"(--column (?:'[^'`]*'|[\w%+=:,./-]+))(?= |$)", note)
    return "".join(f"`{piece}`" if n % 2 else escaped(piece) for n, piece in enumerate(pieces))


def show_columns(columns: Mapping[str, str]) -> None:
    """Show what each column of a file was taken as."""
    if columns:
        table(pd.DataFrame({"column": list(columns), "taken as": list(columns.values())}))


def south_australia() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The stored results by day, and their sums by week and case."""
    days = pd.read_csv(DATA / "results" / "south-australia.csv", parse_dates=["date"])
    days["week"] = days["date"].dt.strftime("%b %Y")
    weeks = days.drop(columns=["date", "input_digest"]).groupby(["week", "case"]).sum()
    weeks["saving"] = 1 - weeks["flexible_cost"] / weeks["baseline_cost"]
    return days.set_index("date"), weeks


def spare_by_day(days: pd.DataFrame) -> Figure:
    """Each day's spare renewable output without and with flexibility, a panel for each week."""
    figure, axes = style.panels(1, 2, height=3.3, sharey=True)
    for panel, (week, own) in zip(axes, days.groupby("week"), strict=True):
        at = own.index.day.to_numpy()
        for side, label, shift, colour in (
            ("baseline", "at the baseline", -0.2, style.BASELINE),
            ("flexible", "with flexibility", 0.2, style.MECHANISM),
        ):
            panel.bar(at + shift, own[f"{side}_spare_mwh"] / 1000, 0.38, color=colour, label=label)
        panel.set(title=week, xlabel="Day of the month", xticks=at)
    axes[0].set(ylabel="Spare renewable output (GWh)")
    style.legend(figure)
    return figure
