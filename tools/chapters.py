"""Run chapters under papermill. As a script: refresh their stored outputs.

python -m tools.chapters [CHAPTER ...]
"""

import argparse
import base64
import os
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import jupytext
import nbformat
import yaml
from nbformat import NotebookNode

from tools.install_check import with_check

ROOT = Path(__file__).resolve().parent.parent
BOOK = ROOT / "book"
README_FIGURE = BOOK / "overview.png"  # the landing page's figure
# Cells whose code JupyterLab collapses, as the book hides or folds it.
COLLAPSED = {"answer", "prose", "numbers", "solution", "hide-cell", "hide-input"}
KEPT = ("tags", "lines_to_next_cell")
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def notebooks() -> list[Path]:
    return sorted(path for path in BOOK.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)


def cells(notebook: NotebookNode) -> list[tuple[str, str, list[str]]]:
    """What a notebook and its text twin must agree on."""
    return [(c.cell_type, c.source.strip(), c.metadata.get("tags", [])) for c in notebook.cells]


def shown(cells: Iterable[NotebookNode]) -> list[object]:
    """All that cells show but the images, whose text accounts stand for them."""
    outputs = (output for cell in cells for output in cell.get("outputs", []))
    return [
        output.get("text") or {k: v for k, v in output.data.items() if k != "image/png"}
        for output in outputs
    ]


def environment() -> dict[str, str]:
    """This environment's kernel, one thread for each process, and no forced plotting backend."""
    variables = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    return variables | {
        "JUPYTER_PATH": str(Path(sys.prefix, "share", "jupyter")),
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")]),
        "PYTHONUTF8": "1",
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }


def execute(notebook: NotebookNode, parameters: Mapping[str, object] | None = None) -> NotebookNode:
    """Run a notebook in an empty folder, as a reader who downloaded it would."""
    notebook.metadata.kernelspec = nbformat.from_dict(KERNEL)
    with tempfile.TemporaryDirectory() as folder:
        given, result = Path(folder, "given.ipynb"), Path(folder, "result.ipynb")
        nbformat.write(notebook, given)
        command = [sys.executable, "-m", "papermill", "--no-progress-bar"]
        command += ["--no-request-save-on-cell-execute", str(given), str(result)]
        if parameters:
            command += ["--parameters_yaml", yaml.safe_dump(dict(parameters))]
        run = subprocess.run(
            command,
            cwd=folder,
            env=environment(),
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if run.returncode:
            raise RuntimeError(run.stderr.rpartition("PapermillExecutionError:")[2])
        return _tidied(nbformat.read(result, as_version=4))


def _tidied(notebook: NotebookNode) -> NotebookNode:
    """Without times, paths and versions, so that two runs give the same bytes."""
    # Each notebook carries the pairing, since JupyterLab does not look above its own folder.
    pairing = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["jupytext"]
    language = {"name": "python", "pygments_lexer": "ipython3"}
    metadata = {"jupytext": pairing, "kernelspec": KERNEL, "language_info": language}
    notebook.metadata = nbformat.from_dict(metadata)
    for position, cell in enumerate(notebook.cells):
        tags = cell.metadata.get("tags", [])
        # With the twin's blank lines kept, jupytext writes it back just as ruff laid it out.
        kept = {k: v for k, v in cell.metadata.items() if k in KEPT and v != []}
        cell.id, cell.metadata = f"cell-{position}", kept
        if COLLAPSED & {*tags}:
            cell.metadata["jupyter"] = {"source_hidden": True}
        if {"numbers", "solution"} & {*tags}:
            cell.metadata["jupyter"]["outputs_hidden"] = cell.metadata["collapsed"] = True
    return notebook


def for_each(work: Callable[[Path], object], paths: Iterable[Path]) -> None:
    """Do ``work`` on chapters side by side, and exit with an error if any fails."""

    def attempt(path: Path) -> bool:
        start = time.monotonic()
        try:
            work(path)
        except RuntimeError as error:
            print(f"{path.name} FAILED: {error}", file=sys.stderr, flush=True)
            return False
        print(f"{time.monotonic() - start:5.0f} s  {path.name}", flush=True)
        return True

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        if not all(list(pool.map(attempt, paths))):
            sys.exit(1)


def first_image(notebook: NotebookNode) -> bytes:
    bundles = (output.get("data", {}) for c in notebook.cells for output in c.get("outputs", []))
    return base64.b64decode(next(data["image/png"] for data in bundles if "image/png" in data))


def refresh(chapter: Path) -> None:
    """Run a chapter's text twin and store the result as its notebook."""
    twin, stored = chapter.with_suffix(".py"), chapter.with_suffix(".ipynb")
    notebook = jupytext.read(twin, fmt="py:percent")
    newer = stored.exists() and stored.stat().st_mtime > twin.stat().st_mtime
    if newer and cells(nbformat.read(stored, as_version=4)) != cells(notebook):
        raise RuntimeError(
            f"the notebook is newer than {twin.name} and differs from it. "
            f"Keep its edits with `jupytext --to py:percent {stored}`, or delete it."
        )
    if (text := twin.read_text("utf-8")) != with_check(text):
        twin.write_text(with_check(text), "utf-8", newline="\n")
        notebook = jupytext.read(twin, fmt="py:percent")
    executed = execute(notebook)
    nbformat.write(executed, stored)
    if stored.stem == "index":
        README_FIGURE.write_bytes(first_image(executed))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Refresh the stored outputs of chapters.")
    parser.add_argument("chapters", nargs="*", type=Path, help="default: all")
    for_each(refresh, parser.parse_args().chapters or notebooks())
