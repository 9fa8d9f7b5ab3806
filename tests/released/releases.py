"""The releases, read from git's history."""

import subprocess

from tools.chapters import ROOT

RELEASES = ("5f2dba6", "fa1e7c7", "e9c96c4")


def git(*arguments):
    run = subprocess.run(["git", "-C", ROOT, *arguments], capture_output=True, encoding="utf-8")
    assert run.returncode == 0, f"these tests need a clone with its history: {run.stderr}"
    return run.stdout


def book_files(*suffixes):
    """Each release's pages of these kinds, as (release, path)."""
    return [
        (release, name)
        for release in RELEASES
        for name in git("ls-tree", "-r", "--name-only", release, "book").split()
        if name.endswith(suffixes) and not name.startswith("book/flexbook/")
    ]
