"""flexlib installed outside the checkout, with none of the book's tools in reach."""

import os
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import distribution, packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tools.chapters import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
# A module that is None in sys.modules cannot be imported.
STUDY = """
import sys
sys.modules.update({name: None for name in sys.argv[1:] if name not in sys.modules})
import flexlib.cli
from flexlib.extensions import *
print(flexlib.cli.__file__)
sys.exit(flexlib.cli.main(["study", "--scenario", "calibrated", "--out", "results"]))
"""


def not_required():
    """Installed modules that no run-time dependency brings along."""
    required, pending = {"flexlib"}, list(PROJECT["dependencies"])
    while pending:
        wish = Requirement(pending.pop())
        applies = not wish.marker or wish.marker.evaluate({"extra": ""})
        if applies and (name := canonicalize_name(wish.name)) not in required:
            required.add(name)
            pending += distribution(name).requires or []
    owners = packages_distributions().items()
    return [module for module, names in owners if not required & {*map(canonicalize_name, names)}]


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    for folder in ("flexlib", "data", "book/flexbook"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    return copy


def wheel(source):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", source.parent, source], check=True)
    return next(source.parent.glob("*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "All"]):
        subprocess.run([*git, *step], check=True, capture_output=True)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("route", [wheel, git_url])
@pytest.mark.sweep
def test_study_runs_from_an_installed_copy(route, source, tmp_path):
    site, hidden = tmp_path / "site", not_required()
    subprocess.run([*PIP, "install", *OFFLINE, "--target", site, route(source)], check=True)
    run = subprocess.run(
        [sys.executable, "-c", STUDY, *hidden],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert {"IPython", "papermill", "sphinx", "distributed"} <= set(hidden)
    assert run.returncode == 0, run.stderr
    assert run.stdout.startswith(str(site))
    assert {"table1.csv", "figure2.png", "figure3.png"} <= set(os.listdir(tmp_path / "results"))

    def files(folder):
        kept = (path for path in folder.rglob("*.*") if path.suffix != ".pyc")
        return {path.relative_to(folder).as_posix() for path in kept}

    shipped = files(source / "flexlib") | {f"data/{name}" for name in files(source / "data")}
    assert files(site / "flexlib") == shipped
    assert files(site / "flexbook") == files(source / "book" / "flexbook")
