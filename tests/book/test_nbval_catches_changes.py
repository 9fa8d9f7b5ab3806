"""nbval must fail when one cell of Table 1, or one point of a figure, is not what was stored."""

import re
import subprocess
import sys

import nbformat
import pytest

from tools.chapters import BOOK, environment

NUDGE = """
figure = {figure}(outcome)
series = [patch for patch in figure.axes[{panel}].patches if patch.get_label() == {label!r}][0]
values = series.get_data().values.copy()
values[100] += 0.001 * abs(values).max()
series.set_data(values)
"""
POINTS = [
    ("figure2", 0, "natural gas"),
    ("figure2", 1, "dispatched demand"),
    ("figure2", 2, "dispatched demand"),
    ("figure3", 0, "baseline price π⁰"),
    ("figure3", 1, "flexibility price κ"),
]


def nbval_verdicts(notebook, folder):
    """Whether each code cell passed."""
    nbformat.write(notebook, folder / "changed.ipynb")
    command = [sys.executable, "-m", "pytest", "-v", "--tb=no", "--nbval", "--nbval-current-env"]
    run = subprocess.run(command, cwd=folder, env=environment(), capture_output=True, text=True)
    return [word == "PASSED" for word in re.findall(r"::Cell \d+ (PASSED|FAILED)", run.stdout)]


def code_cells(name):
    notebook = nbformat.read(BOOK / name, as_version=4)
    notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    return notebook


def like(notebook, text, source):
    """The cell that has ``text``, with its stored outputs and other code."""
    cell = next(cell for cell in notebook.cells if text in cell.source)
    return nbformat.v4.new_code_cell(source, outputs=cell.outputs, execution_count=1)


@pytest.mark.sweep
def test_a_changed_table_cell_or_figure_point_fails(tmp_path):
    notebook = code_cells("06-case-study.ipynb")
    table = next(cell.source for cell in notebook.cells if "table_1(outcome.table()" in cell.source)
    off_by = "changed = outcome.table()\nchanged.iloc[3, 1] += {}\n"
    off_by += table.replace("outcome.table()", "changed").replace("{", "{{").replace("}", "}}")

    cases = [(like(notebook, table, off_by.format(dollars)), not dollars) for dollars in (0, 1)]
    for figure, panel, label in POINTS:
        nudged = NUDGE.format(figure=figure, panel=panel, label=label)
        call = f"{figure}(outcome)"
        showing = next(cell.source for cell in notebook.cells if call in cell.source)
        showing = showing.replace(call, "figure")
        cases.append((like(notebook, call, nudged + showing), False))
        cases.append((like(notebook, call, nudged.replace("0.001", "0") + showing), True))
    notebook.cells[3:] = [cell for cell, _ in cases]
    assert nbval_verdicts(notebook, tmp_path) == [True] * 3 + [passes for _, passes in cases]


@pytest.mark.sweep
def test_a_changed_bid_in_the_live_market_fails(tmp_path):
    notebook = code_cells("explore.ipynb")
    at = next(n for n, cell in enumerate(notebook.cells) if '"presets"' in str(cell.outputs))
    html = next(output.data for output in notebook.cells[at].outputs if '"presets"' in str(output))
    changed = html["text/html"].replace('"cost":[1.0,', '"cost":[1.1,')
    assert changed != html["text/html"]
    html["text/html"] = changed
    del notebook.cells[at + 1 :]
    assert nbval_verdicts(notebook, tmp_path) == [True] * at + [False]
