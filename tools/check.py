"""Does the paper reproduce? Rerun its table and figures, and compare them with the stored ones.

python -m tools.check
"""

import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import nbformat

from tools.chapters import BOOK, environment

CHAPTERS = (BOOK / "03-counterexample.ipynb", BOOK / "06-case-study.ipynb")
# By the tag of the cell that shows it, each result of the paper.
RESULTS = {
    "figure-1": "Figure 1, the counterexample,",
    "figure-2": "Figure 2, the day's dispatch,",
    "figure-3": "Figure 3, the day's prices,",
    "table-1": "Table 1, the day's accounts,",
}
WHAT_IT_MEANS = """\
The stored results are this book's own. Those of the day rest on a fit of its measurements, and on
our guesses at the inputs that the paper does not print. The chapter on the case study compares them
with the printed ones."""


def compared(chapter: Path) -> list[tuple[list[str], bool]]:
    """For each code cell, its tags and whether nbval got its stored output again."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.xml")
        command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env"]
        command += ["-p", "no:cacheprovider", f"--junitxml={report}", str(chapter)]
        run = subprocess.run(command, env=environment(), capture_output=True, encoding="utf-8")
        cases = list(ElementTree.parse(report).iter("testcase")) if report.exists() else []
    cells = [cell for cell in nbformat.read(chapter, 4).cells if cell.cell_type == "code"]
    if len(cases) != len(cells):
        sys.exit(f"nbval could not run {chapter.name}:\n{run.stdout}{run.stderr}")
    passed = (
        all(case.find(end) is None for end in ("failure", "error", "skipped")) for case in cases
    )
    return [(cell.metadata.get("tags", []), ok) for cell, ok in zip(cells, passed, strict=True)]


def main(chapters: tuple[Path, ...] = CHAPTERS) -> int:
    """Say what matched. Returns 0 if everything did, and else 1."""
    with ThreadPoolExecutor() as pool:
        cells = [cell for chapter in pool.map(compared, chapters) for cell in chapter]

    for tag, result in RESULTS.items():
        (matches,) = (passed for tags, passed in cells if tag in tags)
        print(result, "matches the stored one." if matches else "DIFFERS from the stored one.")
    others = [passed for tags, passed in cells if RESULTS.keys().isdisjoint(tags)]
    print(f"Of the other {len(others)} cells in these chapters, {sum(others)} match.\n")

    if all(passed for _, passed in cells):
        print(WHAT_IT_MEANS)
        return 0
    paths = " ".join(str(chapter) for chapter in chapters)
    print(f"To see what differs:\n  {sys.executable} -m pytest --nbval --nbval-current-env {paths}")
    return 1


if __name__ == "__main__":
    sys.exit(main())
