"""Rerun every chapter and render what that run produced, all under _build/.

python -m tools.book [--stored]
"""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat

from tools.chapters import BOOK, ROOT, execute, for_each, notebooks
from tools.site.downloads import build_downloads

SOURCE = ROOT / "_build" / "source"
HTML = ROOT / "_build" / "html"


def rerun(chapter: Path) -> None:
    executed = execute(nbformat.read(chapter, as_version=4))
    nbformat.write(executed, SOURCE / chapter.relative_to(ROOT))


def render(*options: str) -> None:
    """Render _build/source into _build/, with warnings as errors."""
    jupyter_book = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    arguments = ["build", str(SOURCE), "--path-output", str(ROOT), "-q", "-W", "--keep-going"]
    run = subprocess.run([*jupyter_book, *arguments, *options], cwd=ROOT, stdout=subprocess.DEVNULL)
    if run.returncode:
        sys.exit("The book did not render cleanly; see the warnings above.")


def main() -> None:
    parser = argparse.ArgumentParser(description="Rerun every chapter and render the book.")
    parser.add_argument(
        "--stored", action="store_true", help="render the stored outputs, and run no chapter"
    )
    stored = parser.parse_args().stored

    shutil.rmtree(SOURCE, ignore_errors=True)
    left_out = ["*.py", ".*", "flexbook", *([] if stored else ["*.ipynb"])]
    shutil.copytree(BOOK, SOURCE / "book", ignore=shutil.ignore_patterns(*left_out))
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy2(ROOT / name, SOURCE)
    if not stored:
        for_each(rerun, notebooks())
    # Always from scratch: the search knows only the pages that this run has written.
    for stale in (HTML, ROOT / "_build" / ".doctrees"):
        shutil.rmtree(stale, ignore_errors=True)
    render()
    build_downloads(HTML)
    print(f"The book is at {(HTML / 'index.html').as_uri()}")


if __name__ == "__main__":
    main()
