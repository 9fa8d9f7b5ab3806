"""The whole way from the built site to a running chapter, with the manual's own commands.

Nothing comes from the checkout but the lock, which keeps pip to the tested versions.
"""

import ast
import os
import shutil
import subprocess
import sys
import tarfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import nbformat
import pytest

from tools.book import HTML
from tools.browser import chromium
from tools.chapters import ROOT, notebooks, shown
from tools.site.downloads import ARCHIVE, WHEEL

CHAPTER = "03-counterexample.ipynb"


@pytest.fixture(scope="module")
def site():
    """The address of the built site, on a server of the test's own."""
    handler = partial(SimpleHTTPRequestHandler, directory=HTML)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def visitor(site, tmp_path_factory):
    """A folder with what a visitor downloads, and the commands that the manual gives them."""
    folder = tmp_path_factory.mktemp("visitor")
    with chromium() as browser:
        page = browser.new_page()

        def download(name):
            with page.expect_download() as started:
                page.get_by_role("link", name=name).click()
            started.value.save_as(folder / started.value.suggested_filename)

        page.goto(f"{site}/book/{Path(CHAPTER).stem}.html")
        download("Download this notebook")
        page.get_by_role("link", name="run it yourself").click()
        download(WHEEL)
        download(ARCHIVE)
        commands = {
            section: page.locator(f"#{section} .highlight-bash pre").all_inner_texts()
            for section in ("run-a-chapter", "the-whole-book")
        }
    return folder, commands


def paste(commands, folder):
    """Run commands in a shell that knows nothing of this project's environment."""
    own = Path(sys.prefix).resolve()
    path = [p for p in os.get_exec_path() if own not in Path(p).resolve().parents]
    variables = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PYTHON", "JUPYTER", "VIRTUAL_ENV", "FLEXLIB", "MAKE", "MPL"))
    }
    variables |= {
        "PATH": os.pathsep.join(path),
        "PIP_CONSTRAINT": str(ROOT / "requirements.lock"),
        "JUPYTER_DATA_DIR": str(folder / ".jupyter"),
    }
    command = ["bash", "-e", "-c", "\n".join(commands)]
    return subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)


@pytest.fixture(scope="module")
def installed(visitor):
    folder, commands = visitor
    install, lab, papermill = commands["run-a-chapter"]
    # JupyterLab would wait for its user, so it is only asked for its version.
    run = paste([install, f"{lab.strip()} --version", papermill], folder)
    assert run.returncode == 0, run.stderr
    return folder


def test_a_downloaded_chapter_runs_with_a_changed_parameter(installed):
    said = {
        name: str(shown(nbformat.read(installed / name, 4).cells))
        for name in (CHAPTER, "mine.ipynb", "finer.ipynb")
    }
    assert "move 75% of its demand" in said[CHAPTER]
    assert "move 40% of its demand" in said["mine.ipynb"]
    assert "move 60% of its demand" in said["finer.ipynb"]


def test_the_wheel_has_all_that_any_chapter_imports(installed):
    code = (c for p in notebooks() for c in nbformat.read(p, 4).cells if c.cell_type == "code")
    trees = (ast.parse(cell.source) for cell in code)
    statements = (node for tree in trees for node in tree.body)
    imports = {ast.unparse(n) for n in statements if isinstance(n, ast.Import | ast.ImportFrom)}
    (installed / "imports.py").write_text("\n".join(sorted(imports)), "utf-8")
    run = paste([".venv/bin/python imports.py"], installed)
    assert run.returncode == 0, run.stderr


def test_the_archive_holds_the_whole_project(visitor):
    folder, commands = visitor
    (block,) = commands["the-whole-book"]
    run = paste([block.replace("make book", "make --dry-run book")], folder)
    assert run.returncode == 0, run.stderr
    assert "-m tools.book" in run.stdout

    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("only a clone can list the project's files")
    tracked = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True).split("\0")
    with tarfile.open(folder / ARCHIVE) as archive:
        held = {name.partition("/")[2] for name in archive.getnames()}
    assert set(tracked) - held == set()
