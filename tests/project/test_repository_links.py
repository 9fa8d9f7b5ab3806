"""The pages link to a repository only where the build is told of one."""

from types import SimpleNamespace

import pytest

from tools.chapters import BOOK
from tools.site import running
from tools.site.repository import Repository

WORKFLOW = {
    "GITHUB_SERVER_URL": "https://github.com",
    "GITHUB_REPOSITORY": "owner/name",
    "GITHUB_SHA": "abc123",
    "BOOK_REPOSITORY_VISIBILITY": "public",
}
CHAPTER = "book/02-market.ipynb"


def links(path=CHAPTER, **changes):
    return Repository.from_environment(WORKFLOW | changes).links(path)


def test_a_public_chapter_has_its_source_and_binder():
    assert links() == {
        "Source": f"https://github.com/owner/name/blob/abc123/{CHAPTER}",
        "Launch on Binder": f"https://mybinder.org/v2/gh/owner/name/abc123?urlpath=lab/tree/{CHAPTER}",
    }


@pytest.mark.parametrize(
    "case",
    [
        {"path": "book/reference/api.md"},
        {"BOOK_REPOSITORY_VISIBILITY": "private"},
        {"GITHUB_SERVER_URL": "https://git.example.invalid"},
    ],
)
def test_binder_is_not_offered_where_it_could_not_run(case):
    assert list(links(**case)) == ["Source"]


@pytest.mark.parametrize("known", [True, False])
def test_the_pages_name_a_repository_only_if_it_is_known(known, monkeypatch):
    for name, value in WORKFLOW.items():
        monkeypatch.setenv(name, value if known else "")
    environment = SimpleNamespace(doc2path=lambda page: f"{page}.ipynb")
    app = SimpleNamespace(builder=SimpleNamespace(name="html"), env=environment)
    context = {"body": "<h1>Title</h1>", "pathto": lambda path, resource=False: path}
    running.add_line(app, "book/02-market", "page.html", context, tree=object())
    manual = [(BOOK / "reference" / "running.md").read_text("utf-8")]
    running.complete_the_manual(app, running.MANUAL, manual)

    assert f'href="_sources/{CHAPTER}"' in context["body"]
    assert ("https://" in context["body"]) == known
    assert ("https://github.com/owner/name" in manual[0]) == known
