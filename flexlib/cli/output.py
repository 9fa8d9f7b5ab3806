"""How every command writes its results.

- Results are stored all or none, and no input is overwritten.
- Results of an earlier run that stay in the folder are named in a note.
- A write that fails names its file.
- What a killed run left is cleared away by the next.
"""

import hashlib
import json
import os
import platform
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import metadata
from pathlib import Path

import pandas as pd

from flexlib import __version__
from flexlib.cli import note
from flexlib.cli.scratch import abandoned_folders, scratch_folder
from flexlib.cli.spreadsheet import csv_encoding, csv_lines
from flexlib.errors import InputError

FORMAT = 1
RECORD = "run.json"
_LIBRARIES = ("numpy", "pandas", "scipy", "cvxpy", "highspy", "clarabel", "matplotlib")
# In a scratch folder: results that are being written, that are whole, and that they replace.
_DRAFT, _READY, _REPLACED = "new", "ready", "replaced"
# A run's record lists its files, so a new kind of result needs no entry here. These are the
# results of versions whose records have no such list.
_UNLISTED_RESULTS = (
    *("table1.csv", "figure2.png", "figure3.png", "prices.csv", "dispatch.csv", "checks.csv"),
    *("settlement_loads.csv", "settlement_generators.csv", "bids_generators.csv", "bids_loads.csv"),
    *("gains.csv", "nodal_prices.csv", "flows.csv", "storage.csv", "settlement_storage.csv"),
    *("settlement_operator.csv", "scenario.toml", "days.csv", "calibrated.toml", "comparison.csv"),
)


@contextmanager
def results_folder(out: Path, inputs: Iterable[Path | None] = ()) -> Iterator[Path]:
    """Give an empty folder to write into; when the block ends well, move its files into ``out``.

    Files of the same names are replaced, all or none. Other files in ``out`` are left alone, and
    none of ``inputs`` is overwritten. Enter the block before long work, so that an unusable
    ``out`` is refused at once.
    """
    out = Path(out).expanduser()
    protected = [path for path in inputs if path and path.exists()]
    with ExitStack() as stack:
        try:
            stack.enter_context(_made_if_needed(out))
            _clear_killed_runs(out)
            scratch = stack.enter_context(scratch_folder(out))
            draft = scratch / _DRAFT
            draft.mkdir()
        except OSError as error:
            reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"cannot write into the folder {out}: {reason}") from None

        with _failures_named(draft, out):
            yield draft
            _check_targets(draft, out, protected)
            _clear_killed_runs(out)  # any since the start, which must not outlive these results
            left_over = _record_files(draft, out)
        _store(scratch, out)
    note(*left_over)


@contextmanager
def _made_if_needed(out: Path) -> Iterator[None]:
    """Make a folder and its parents, and take them away again if they stay empty."""
    made = [folder for folder in (out, *out.parents) if not os.path.lexists(folder)]
    out.mkdir(parents=True, exist_ok=True)
    try:
        yield
    finally:
        for folder in made:
            with suppress(OSError):  # it holds results
                folder.rmdir()


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Let any failure in the block name ``path``. That of a full disk names no file by itself."""
    try:
        yield path
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


@contextmanager
def _failures_named(draft: Path, out: Path) -> Iterator[None]:
    """Name a file that could not be written by where the user expects it."""
    try:
        yield
    except OSError as error:
        if isinstance(error.filename, str) and Path(error.filename).parent == draft:
            raise _cannot_write(out / Path(error.filename).name, error) from error
        raise


def _cannot_write(target: Path, error: OSError) -> OSError:
    return type(error)(f"cannot write {target}: {error.strerror or error}")


def _check_targets(draft: Path, out: Path, protected: list[Path]) -> None:
    for file in sorted(draft.iterdir()):
        target = out / file.name
        if target.is_dir():
            raise InputError(f"cannot write {target}: it is a folder")
        if target.exists() and any(map(target.samefile, protected)):
            raise InputError(f"the results would overwrite the input {target}: change --out")


def _record_files(draft: Path, out: Path) -> list[str]:
    """Add to a run's record its own files and those of earlier runs. Returns a note on these."""
    if not (draft / RECORD).exists():  # a fit or a download, which may stand beside anything
        return []
    files = sorted(file.name for file in draft.iterdir())
    earlier = {*_UNLISTED_RESULTS, *_recorded_files(out)}.difference(files)
    left_over = sorted(file.name for file in out.iterdir() if file.name in earlier)
    notes = []
    if left_over:
        notes.append(f"Of an earlier run, and still in the results folder: {', '.join(left_over)}.")

    record = json.loads((draft / RECORD).read_text("utf-8"))
    record["notes"] = [*record.get("notes", []), *notes]
    _write_json(record | {"files": files, "left_over": left_over}, draft / RECORD)
    return notes


def _recorded_files(out: Path) -> list[str]:
    """The results that the last run in a folder wrote or found there."""
    try:
        record = json.loads((out / RECORD).read_text("utf-8"))
        return [str(name) for name in (*record["files"], *record["left_over"])]
    except (OSError, ValueError, KeyError, TypeError):  # there is no record with these lists
        return []


def _store(scratch: Path, out: Path) -> None:
    """Move the draft's files into ``out``. If one cannot be moved, put back what was there."""
    ready = (scratch / _DRAFT).rename(scratch / _READY)
    replaced = scratch / _REPLACED
    replaced.mkdir()
    names = sorted(file.name for file in ready.iterdir())
    try:
        for name in names:
            try:
                if os.path.lexists(out / name):
                    os.replace(out / name, replaced / name)
                os.replace(ready / name, out / name)
            except OSError as error:  # on Windows, a file that is open in a spreadsheet
                raise _cannot_write(out / name, error) from error
    except BaseException:
        for name in names:
            if os.path.lexists(replaced / name):
                os.replace(replaced / name, out / name)
            elif not (ready / name).exists():
                (out / name).unlink()
        raise


def _clear_killed_runs(out: Path) -> None:
    """Remove what killed runs left. Results that were whole, but half moved, are moved in full."""
    for scratch in abandoned_folders(out):
        waiting = sorted((scratch / _READY).glob("*"))
        for file in waiting:
            target = out / file.name
            with suppress(FileNotFoundError):  # another run is doing the same
                changed_since = target.exists() and target.stat().st_mtime > file.stat().st_mtime
                if not changed_since:
                    os.replace(file, target)
        shutil.rmtree(scratch, ignore_errors=True)
        if waiting:
            note(f"A run was killed while it stored its results in {out}. They are stored now.")
        else:
            note(f"Removed {scratch}, which a killed run left.")


def write_text(text: str, path: Path) -> None:
    with writing(path):
        path.write_text(text, "utf-8")


def write_csv(table: pd.DataFrame, path: Path, index: bool = True) -> None:
    """Write UTF-8 CSV in which no cell is a formula."""
    if index:
        table = table.reset_index(allow_duplicates=True)
    encoding = csv_encoding(table)
    with (
        writing(path),
        path.open("w", encoding=encoding, errors="backslashreplace", newline="\n") as file,
    ):
        file.writelines(csv_lines(table))


def _write_json(record: dict[str, object], path: Path) -> None:
    write_text(json.dumps(record, indent=2, default=str) + "\n", path)


def describe_file(path: Path) -> dict[str, str]:
    """An input's name and the SHA-256 of its bytes."""
    if not path.is_file():  # a pipe can be read only once
        return {"file": path.name}
    return {"file": path.name, "sha256": hashlib.sha256(path.read_bytes()).hexdigest()}


def write_record(folder: Path, command: str, **details: object) -> None:
    """Write ``run.json``: the format, the command, ``details`` and the versions in use."""
    versions = {"flexlib": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    record = {"format": FORMAT, "command": command, **details, "versions": versions}
    _write_json(record, folder / RECORD)
