"""The site's wheel and source archive. MANIFEST.in says what the archive holds."""

import subprocess
import sys
import tomllib
from pathlib import Path

from tools.chapters import ROOT

VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
FOLDER = "downloads"
WHEEL = f"flexlib-{VERSION}-py3-none-any.whl"
ARCHIVE = f"flexlib-{VERSION}.tar.gz"
BUILD_ARCHIVE = "import sys, setuptools.build_meta as backend; backend.build_sdist(sys.argv[1])"


def _python(*arguments: str | Path) -> None:
    command = [sys.executable, *arguments]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", errors="replace")
    if run.returncode:
        sys.exit(f"The downloads could not be built:\n{run.stderr}")


def build_downloads(site: Path) -> None:
    """Both files, with no network. The wheel is built from the archive, which proves that whole."""
    folder = site / FOLDER
    _python("-c", BUILD_ARCHIVE, folder)
    offline = "--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir"
    _python("-m", "pip", "wheel", *offline, "--wheel-dir", folder, folder / ARCHIVE)
