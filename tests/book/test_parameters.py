"""Every parameter of every chapter is known to papermill, and has an effect or is refused."""

import json
import re
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import nbformat
import papermill
import pytest
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat.v4 import new_code_cell, new_notebook

from flexlib.study import builtin_day, load_scenario, run_study
from tools.chapters import BOOK, KERNEL, ROOT, environment, execute, notebooks, shown

each_chapter = pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)


def read(path):
    return nbformat.read(path, as_version=4)


def defaults(notebook):
    values = {}
    exec(next(cell for cell in notebook.cells if cell.cell_type == "code").source, {}, values)
    return values


def trials(path):
    text = (Path(__file__).with_name("parameters") / f"{path.stem}.json").read_text("utf-8")
    return json.loads(text.replace("{data}", (ROOT / "data").as_posix()))


def rerun(notebook, name, value, folder):
    """Each cell that nbval compares, as stored and as rerun with one parameter changed."""
    client = NotebookClient(notebook, kernel_name="python3", coalesce_streams=True)
    with client.setup_kernel(cwd=str(folder), env=environment()):
        for position, cell in enumerate(notebook.cells):
            tags, stored = cell.metadata.get("tags", []), shown([cell])
            if "parameters" in tags:
                cell.source += f"\n{name} = {value!r}"
            client.execute_cell(cell, position)
            if "nbval-ignore-output" not in tags:
                yield stored, shown([cell])


def takes_notice(notebook, name, value, folder):
    try:
        with closing(rerun(notebook, name, value, folder)) as pairs:
            return any(stored != fresh for stored, fresh in pairs)
    except CellExecutionError as error:
        if error.ename != "InputError":
            raise
        return bool(re.search(rf"\b{name}\b", error.evalue))


@each_chapter
def test_papermill_knows_each_parameter(path):
    assert papermill.inspect_notebook(path).keys() == defaults(read(path)).keys()


@each_chapter
@pytest.mark.sweep
def test_runs_with_other_parameters(path):
    stored, together = read(path), trials(path)["together"]
    assert together.keys() <= defaults(stored).keys()
    before, after = shown(stored.cells), shown(execute(read(path), together).cells)
    assert after != before
    for sentence in trials(path).get("no longer says", []):
        assert sentence in str(before)
        assert sentence not in str(after)


@pytest.mark.parametrize(
    ("path", "name"),
    [pytest.param(p, n, id=f"{p.stem}-{n}") for p in notebooks() for n in defaults(read(p))],
)
@pytest.mark.sweep
def test_a_parameter_changes_an_output_or_is_refused_by_name(path, name, tmp_path):
    assert takes_notice(read(path), name, trials(path)["alone"][name], tmp_path)


@pytest.mark.parametrize(("name", "noticed"), [("used", True), ("ignored", False)])
@pytest.mark.sweep
def test_an_ignored_parameter_is_found(name, noticed, tmp_path):
    given = new_code_cell("used = 1\nignored = 1", metadata={"tags": ["parameters"]})
    saying = new_code_cell("from flexbook.display import say\nsay('{used}', used=used)")
    stored = execute(new_notebook(cells=[given, saying], metadata={"kernelspec": KERNEL}))
    assert takes_notice(stored, name, 2, tmp_path) == noticed


def answer(parameters):
    executed = execute(read(BOOK / "06-case-study.ipynb"), parameters)
    (cell,) = (cell for cell in executed.cells if "answer" in cell.metadata.get("tags", []))
    return cell.outputs[0].data["text/markdown"], str(shown(executed.cells))


@pytest.mark.sweep
def test_the_case_studys_prose_follows_a_rerun_with_no_curtailment_and_no_surplus():
    outcome = run_study(builtin_day(), replace(load_scenario(), renewable_scale=1.5))
    saved = 1 - outcome.interim.cost / outcome.baseline.cost
    sentence, everything = answer({"renewable_scale": 1.5})
    assert f"generation cost by {saved:.1%}" in sentence
    assert "So there is no surplus" in everything
    assert "has the sign of the shift | 0 | 0 |" in everything
    assert "and down only in others | 15 | 30 |" in everything
    assert "hatched area" not in everything


@pytest.mark.sweep
def test_the_case_study_takes_a_measured_file(measured_days):
    assert "$966,444" in answer({"measured_file": str(measured_days / "20200702.csv")})[1]


@pytest.mark.sweep
def test_the_case_study_looks_a_date_up(measured_days, monkeypatch):
    monkeypatch.setenv("FLEXLIB_DATA", str(measured_days))
    sentence, everything = answer({"date": "2020-07-03"})
    assert sentence.startswith("On 3 July 2020")
    assert "printed table does not apply" in everything
