"""Sentences with values in them, and their way into the book."""

import pytest
from markdown_it import MarkdownIt
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from flexbook.display.prose import Marked, filled
from tools.myst import as_myst, for_the_book


def test_values_are_filled_in_outside_maths_and_code():
    text = r"{n} cost {cost:$,.0f} at $\frac{n}{2}$, as `{n}` says: {link}"
    values = {"n": 1200, "cost": 3.2, "link": Marked("[a](b)")}
    assert filled(text, values) == (
        r"1,200 cost <span>\$</span>3 at $\frac{n}{2}$, as `{n}` says: [a](b)"
    )


@pytest.mark.parametrize(("text", "values"), [("{a}", {}), ("a", {"a": 1})])
def test_a_missing_or_unused_value_is_an_error(text, values):
    with pytest.raises(ValueError, match="a"):
        filled(text, values)


@pytest.mark.parametrize(
    "name", ["<b>x</b>", "*x* _y_", "[a](b)", "`x`", "$a$", r"\(x\) \$", "&amp;", "# x", "{ref}`x`"]
)
def test_a_users_name_stays_text(name):
    (paragraph,) = (t for t in MarkdownIt().parse(filled("{name}", {"name": name})) if t.children)
    tags = {token.content for token in paragraph.children if token.type != "text"}
    assert tags <= {"<span>", "</span>"}
    assert "".join(token.content for token in paragraph.children if token.type == "text") == name


def test_anchors_boxes_and_citations():
    text = '<!-- anchor: a-1 -->\n> **Lemma 1**\n>\n> Body.\n\n[W](bibliography.md "w")'
    assert as_myst(text) == (
        "(a-1)=\n:::{admonition} Lemma 1\n:class: theorem\nBody.\n:::\n\n{cite:t}`w`"
    )


def test_the_answer_comes_first_and_outputs_keep_their_order():
    def output(kind, value, **metadata):
        return new_output("display_data", {kind: value}, metadata=metadata)

    outputs = [
        output("text/markdown", "Answer."),
        output("text/html", "<table>"),
        output("image/png", "AA==", **{"image/png": {"alt": "Alt."}}),
        output("text/markdown", "Caption."),
    ]
    cells = [
        new_markdown_cell("# Title"),
        new_code_cell("a = 1"),
        new_code_cell("say()", outputs=outputs, metadata={"tags": ["answer"]}),
    ]
    title, answer, table, _, figure, code = for_the_book(new_notebook(cells=cells)).cells
    assert (title.source, answer.source, code.source) == ("# Title", "Answer.", "a = 1")
    assert (table.outputs, table.metadata.tags) == ([outputs[1]], ["remove-input"])
    assert figure.source.endswith(":alt: Alt.\n\nCaption.\n:::")
