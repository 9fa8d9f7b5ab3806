import os
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

import pytest
from released.releases import RELEASES, git

from tools.chapters import ROOT


@dataclass(frozen=True)
class Version:
    """The project's files at one commit."""

    name: str
    root: Path

    def skip_if_before(self, release):
        """Skip a test of something that came with a later ``release``."""
        if RELEASES.index(self.name) < RELEASES.index(release):
            pytest.skip(f"this came with {release}")

    def python(self, *arguments, folder):
        """Run Python in ``folder`` with this version of flexlib, and return what it prints."""
        packages = os.pathsep.join(map(str, [self.root, self.root / "book"]))
        variables = os.environ | {"PYTHONPATH": packages, "PYTHONUTF8": "1"}
        variables["PYPSA_GENERAL__ALLOW_NETWORK_REQUESTS"] = "false"
        command = [sys.executable, *map(str, arguments)]
        run = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
        assert run.returncode == 0, f"{self.name}: {run.stdout}{run.stderr}"
        return run.stdout


@pytest.fixture(scope="session")
def today():
    return Version("today", ROOT)


@pytest.fixture(scope="session", params=RELEASES)
def release(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    archive = folder / "release.zip"
    git("archive", "--output", archive, request.param, "flexlib", "data", "book")
    with zipfile.ZipFile(archive) as files:
        files.extractall(folder)
    version = Version(request.param, folder)
    where = version.python("-c", "import flexlib; print(flexlib.__file__)", folder=folder.parent)
    assert Path(where.strip()).is_relative_to(folder)
    return version
