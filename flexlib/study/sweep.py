"""The case study on many days: a row for each."""

import os
import sys
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from flexlib.clearing import with_settings
from flexlib.designs.catalogue import AnyDesign, is_named, look_up
from flexlib.errors import InputError, require
from flexlib.readers.generation.readings import Lacked, RefusedDay, read_file
from flexlib.readers.tables.limits import check_market_size
from flexlib.readers.times.dates import dates_in
from flexlib.study import journal
from flexlib.study.day import Day, digest
from flexlib.study.market import run_study
from flexlib.study.measures import COUNTS, FAILED, MEASURES, OK, REFUSED, summarise
from flexlib.study.scenario import Scenario
from flexlib.study.workers import as_finished, progress_bar

Source = str | os.PathLike[str] | Day
Row = dict[str, Any]

COLUMNS = ("date", "status", *MEASURES, *COUNTS, "source", "input_digest", "reason", "notes")
SUFFIXES = (".csv", ".tsv", ".xlsx")


def run_sweep(
    sources: Source | Iterable[Source],
    scenario: Scenario,
    *,
    design: AnyDesign = "paper",
    executor: Executor | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: bool = False,
    columns: Mapping[str, str] | None = None,
    region: str | None = None,
) -> pd.DataFrame:
    """Run the case study on every day of ``sources``: files, folders of files, or ``Day`` objects.

    The result has a row for each day, in order of ``date``. ``status`` is ``"ok"``, or else
    ``"refused"``, ``"failed"`` or ``"checks failed"``, with a ``reason``. Money is in dollars and
    energy in MWh. Columns that start with ``baseline_`` are without flexibility, ``flexible_``
    under ``design``, and ``standard_`` in the standard market with flexibility. ``design`` is any
    that :func:`flexlib.clear` takes. A promise that it does not keep is named in ``notes``.

    Days are cleared in this process, or on any ``concurrent.futures.Executor``, such as Dask's
    ``client.get_executor()``; its workers need flexlib, but not the files. ``resume`` names a file
    that keeps finished days for a later call, under a named design. ``progress`` reports on
    standard error.

    ``columns`` and ``region`` are as for :func:`~flexlib.readers.read_generation`, but a name need
    only be in one of the files. The result's ``attrs["columns"]`` says what each was taken as.

    >>> from flexlib.inputs.locations import DATA
    >>> from flexlib.study import load_scenario, run_sweep
    >>> run_sweep(DATA / "examples" / "three-days.csv", load_scenario())["status"].tolist()
    ['ok', 'ok', 'refused']
    """
    require(scenario, Scenario, "scenario must be a Scenario, as from load_scenario()")
    design = look_up(design)
    with_settings(design, scenario.flexibility_price, repair=False)  # refused once, not on each day
    if resume is not None and not is_named(design):
        raise InputError("resume needs a named design, since an edit to your own would go unseen")
    given = [sources] if isinstance(sources, str | os.PathLike | Day) else list(sources)
    files = find_files(source for source in given if not isinstance(source, Day))
    finished = None if resume is None else journal.Journal(Path(resume).expanduser())

    days: list[Day | RefusedDay] = [source for source in given if isinstance(source, Day)]
    lacked: dict[str, list[str]] = {}
    for path in progress_bar(progress and bool(files), iterable=files, desc="reading", unit="file"):
        days += _read(path, columns, region, lacked)
    for refusals in lacked.values():
        if len(refusals) == len(files):
            raise InputError(refusals[0])
    keys = {day: journal.key(day, scenario, design.name) for day in days if isinstance(day, Day)}
    results = dict(finished.results) if finished else {}
    waiting = {key: day for day, key in keys.items() if key not in results}
    if progress and (reused := sum(key in results for key in keys.values())):
        print(f"resuming: {reused} of {len(keys)} days are done", file=sys.stderr)

    # A copy of the paper's design in a worker would refuse the scenario's flexibility price.
    sent = design.name if is_named(design) else design
    tasks = {key: partial(clear_day, day, scenario, sent) for key, day in waiting.items()}
    with (
        progress_bar(
            progress and bool(waiting), total=len(waiting), desc="clearing", unit="day"
        ) as bar,
        closing(as_finished(tasks, executor, _failure)) as cleared,
    ):
        for key, result in cleared:
            results[key] = result
            if finished and result["status"] == OK:  # a failure may not recur, so it is tried again
                finished.add(key, result)
            bar.update()

    rows = [_row(day, results[keys[day]] if isinstance(day, Day) else {}) for day in days]
    rows.sort(key=lambda row: (row["date"] is None, str(row["date"]), row["source"], repr(row)))
    types = dict.fromkeys(MEASURES, "float64") | dict.fromkeys(COUNTS, "Int64")
    table = pd.DataFrame(rows, columns=COLUMNS).astype(types | {"date": "datetime64[s]"})
    taken = dict.fromkeys(pair for day in keys for pair in day.columns.items())
    table.attrs["columns"] = {n: " or ".join(r for m, r in taken if m == n) for n, _ in taken}
    return table


def find_files(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """Each file once. A folder stands for the CSV, TSV and xlsx files directly in it."""
    found: dict[Path, Path] = {}
    for path in (Path(path).expanduser() for path in paths):
        if not path.exists():
            raise InputError(f"there is no file or folder {path}")
        files = listing(path)[0] if path.is_dir() else [path]
        if not files:
            raise InputError(f"the folder {path} holds no {', '.join(SUFFIXES)} file")
        for file in files:
            found.setdefault(file.resolve(), file)
    return list(found.values())


def listing(folder: Path) -> tuple[list[Path], list[Path]]:
    """A folder's tables and its other entries, without hidden ones and Excel's lock files."""
    shown = {path for path in folder.iterdir() if not path.name.startswith((".", "~$"))}
    tables = {path for path in shown if path.suffix.lower() in SUFFIXES and not path.is_dir()}
    return sorted(tables), sorted(shown - tables)


def _read(
    path: Path, columns: Mapping[str, str] | None, region: str | None, lacked: Lacked
) -> list[Day | RefusedDay]:
    try:
        days = read_file(path, None, columns, region, lacked)
    except InputError as error:
        named = dates_in(path.name)
        return [RefusedDay(named.pop() if len(named) == 1 else None, path.name, str(error))]
    return [day if isinstance(day, RefusedDay) else Day.from_readings(day) for day in days]


def clear_day(day: Day, scenario: Scenario, design: AnyDesign = "paper") -> Row:
    """One day's measures, or why it has none."""
    try:
        check_market_size(scenario.loads, len(day.demand))
        return summarise(run_study(day, scenario, design))
    except InputError as error:
        return {"status": REFUSED, "reason": str(error)}
    except Exception as error:  # whatever goes wrong with one day, the others must go on
        return _failure(error)


def _failure(error: object) -> Row:
    return {"status": FAILED, "reason": f"{type(error).__name__}: {error}"}


def _row(day: Day | RefusedDay, result: Row) -> Row:
    if isinstance(day, RefusedDay):
        return vars(day) | {"status": REFUSED, "input_digest": "", "notes": ""}
    notes = " ".join([*day.notes, result.get("notes", "")]).strip()
    fingerprint = "" if result["status"] in (REFUSED, FAILED) else digest(day)
    labels = {"date": day.date, "source": day.source, "input_digest": fingerprint, "notes": notes}
    return result | labels
