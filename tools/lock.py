"""Pin every dependency, and check that each pin has a wheel for each platform. Needs uv.

python -m tools.lock [--keep] [--any-wheels] [--lock FILE]
python -m tools.lock --lowest
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from itertools import product
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
PYTHONS = ("3.11", "3.12", "3.13")


class Platform(NamedTuple):
    triple: str
    macos: str = ""
    lacks: str = ""  # a package that pyproject.toml leaves out here, by a marker that uv cannot see


# A wheel for one release of macOS or glibc serves every later one.
PLATFORMS = {
    "Linux, x86-64": Platform("x86_64-manylinux_2_28"),
    "Linux, ARM": Platform("aarch64-manylinux_2_28"),
    "Windows, x86-64": Platform("x86_64-pc-windows-msvc"),
    "macOS 13, Intel": Platform("x86_64-apple-darwin", "13.0"),
    "macOS 13, Apple silicon": Platform("aarch64-apple-darwin", "13.0", lacks="pypsa"),
    "macOS 14, Apple silicon": Platform("aarch64-apple-darwin", "14.0"),
}


class Unresolved(Exception):
    """uv found no set of versions. The message is its explanation."""


def resolve(*options: str | Path, macos: str = "") -> str:
    """Pins for the project with all that a make target can install."""
    command = ["uv", "pip", "compile", "pyproject.toml"]
    command += ["--extra=dev", "--extra=lab", "--extra=sessions"]
    command += ["--quiet", "--no-header", "--no-annotate", f"--python={sys.executable}"]
    run = subprocess.run(
        [*command, *options],
        cwd=ROOT,
        env=os.environ | ({"MACOSX_DEPLOYMENT_TARGET": macos} if macos else {}),
        capture_output=True,
        encoding="utf-8",
    )
    if run.returncode:
        raise Unresolved(run.stderr.strip())
    return run.stdout


def pins(text: str) -> set[str]:
    """Each ``name==version`` of a lock, without its marker."""
    return {line.partition(" ;")[0] for line in text.splitlines()}


def missing_wheels(lock: Path) -> list[str]:
    """What would have to be compiled, or is not pinned, on each platform and Python."""
    faults, locked = [], pins(lock.read_text("utf-8"))
    with tempfile.TemporaryDirectory() as folder:
        excluded = Path(folder, "excluded.txt")
        for (name, platform), python in product(PLATFORMS.items(), PYTHONS):
            excluded.write_text(platform.lacks, "utf-8")
            options = [f"--python-platform={platform.triple}", f"--python-version={python}"]
            options += [f"--constraints={lock}", f"--excludes={excluded}", "--only-binary=:all:"]
            try:
                if unpinned := pins(resolve(*options, macos=platform.macos)) - locked:
                    raise Unresolved(f"the lock lacks {', '.join(sorted(unpinned))}")
            except Unresolved as error:
                faults.append(f"{name}, Python {python}: {error}")
    return faults


def write_lock(lock: Path, keep: bool, check: bool) -> None:
    """Replace ``lock``, unless the check finds a fault."""
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "requirements.txt")
        if keep:  # uv prefers the pins that it finds in its output file
            shutil.copy(lock, draft)
        resolve("--universal", f"--python-version={PYTHONS[0]}", "--output-file", draft)
        if check and (faults := missing_wheels(draft)):
            advice = f"{lock.name} is unchanged. Add a bound under [tool.uv] in pyproject.toml."
            raise Unresolved("\n\n".join([*faults, advice]))
        lock.write_text(draft.read_text("utf-8"), "utf-8", newline="\n")


def lowest() -> list[str]:
    """The library's dependencies, each at exactly its lower bound."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return [wish.replace(">=", "==") for wish in project["dependencies"]]


def main() -> None:
    parser = argparse.ArgumentParser(description="Pin every dependency.")
    parser.add_argument("--lock", type=Path, default=ROOT / "requirements.lock", metavar="FILE")
    parser.add_argument("--keep", action="store_true", help="upgrade only what must be upgraded")
    parser.add_argument("--any-wheels", action="store_true", help="skip the check of the wheels")
    parser.add_argument("--lowest", action="store_true", help="only print the lowest versions")
    args = parser.parse_args()
    if args.lowest:
        print(*lowest(), sep="\n")
    elif not shutil.which("uv"):
        sys.exit("uv is needed: pip install uv")
    else:
        try:
            write_lock(args.lock, args.keep, check=not args.any_wheels)
        except Unresolved as error:
            sys.exit(str(error))


if __name__ == "__main__":
    main()
