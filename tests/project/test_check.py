"""``make check`` says which of the paper's results matched."""

import nbformat
import pytest

from tools import check


def test_each_result_has_one_cell():
    cells = [cell for chapter in check.CHAPTERS for cell in nbformat.read(chapter, 4).cells]
    tags = [tag for cell in cells for tag in cell.metadata.get("tags", []) if tag in check.RESULTS]
    assert sorted(tags) == sorted(check.RESULTS)


@pytest.mark.parametrize("changed", [None, "figure-3", "other"])
@pytest.mark.sweep
def test_a_changed_output_is_named(changed, tmp_path, capsys):
    cells = [
        nbformat.v4.new_code_cell(
            f"print({int(tag == changed)})",
            execution_count=1,
            metadata={"tags": [tag]},
            outputs=[nbformat.v4.new_output("stream", text="0\n")],
        )
        for tag in (*check.RESULTS, "other")
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "chapter.ipynb")
    assert check.main((tmp_path / "chapter.ipynb",)) == (changed is not None)

    said = capsys.readouterr().out
    differing = [line[:8] for line in said.splitlines() if "DIFFERS" in line]
    assert differing == ["Figure 3"] * (changed == "figure-3")
    assert f"1 cells in these chapters, {int(changed != 'other')} match" in said
