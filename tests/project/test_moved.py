"""The table that forwards the paths which downloaded chapters import."""

import ast
import pickle
import subprocess
import sys
from importlib import import_module

import pytest

from flexlib import moved
from tools.chapters import ROOT

MODULES = {old: homes for old, homes in moved.MOVED.items() if ":" not in old}
RENAMED = {old: new for old, (new, *_) in moved.MOVED.items() if ":" in old}


def is_gone(module):
    path = (ROOT / "book" if module.startswith("flexbook") else ROOT).joinpath(*module.split("."))
    return not path.with_suffix(".py").exists() and not (path / "__init__.py").exists()


def run(code, folder):
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.fixture
def vanished(monkeypatch):
    """A package that is gone, with a module in it and a name that has changed."""
    rows = {
        "flexlib.vanished": ["flexlib.errors"],
        "flexlib.vanished.inner.offers": ["flexlib.bids"],
        "flexlib.vanished.inner.offers:Consumer": ["flexlib.bids:Load"],
    }
    monkeypatch.setattr(moved, "MOVED", rows)
    yield
    for name in [name for name in sys.modules if name.startswith("flexlib.vanished")]:
        del sys.modules[name]
    vars(sys.modules["flexlib"]).pop("vanished", None)


@pytest.mark.parametrize("old", MODULES)
def test_an_old_module_gives_the_names_of_its_homes_and_no_others(old):
    module = import_module(old)
    for home in map(import_module, MODULES[old]):
        own = [name for name in dir(home) if not name.startswith("_")]
        assert own
        assert [name for name in own if not hasattr(module, name)] == []
    assert not hasattr(module, "no_such_name")


def test_a_changed_name_gives_what_it_became():
    def named(path):
        module, name = path.split(":")
        return getattr(import_module(module), name)

    assert [old for old, new in RENAMED.items() if named(old) is not named(new)] == []


def test_every_form_of_import_is_forwarded():
    import flexlib.claims.markets
    from flexbook import markets as flat
    from flexbook.examples.markets import three_hours
    from flexlib.claims import markets
    from flexlib.claims.markets import three_hours as forwarded

    starred = {}
    exec("from flexbook.markets import *", starred)
    assert three_hours is forwarded is markets.three_hours is flexlib.claims.markets.three_hours
    assert three_hours is flat.three_hours is starred["three_hours"]


def test_a_package_that_is_gone_is_forwarded(vanished):
    from flexlib import InputError, Load
    from flexlib.vanished import InputError as forwarded
    from flexlib.vanished.inner import offers

    assert forwarded is InputError
    assert offers.Load is offers.Consumer is Load
    assert {"Load", "Consumer"} <= set(dir(offers))


def test_a_pickle_that_names_an_old_path_opens():
    from flexbook.surveys.counted_runs import Sample

    sample = Sample([1, 2], not_run=3)
    stored = pickle.dumps(sample, protocol=0)
    older = stored.replace(Sample.__module__.encode(), b"flexbook.samples")
    assert older != stored
    assert pickle.loads(older) == sample


def test_an_unknown_name_is_still_an_error():
    with pytest.raises(ImportError, match="no_such_market"):
        from flexlib.claims.markets import no_such_market  # noqa: F401
    with pytest.raises(ModuleNotFoundError):
        import_module("flexlib.claims.no_such_module")


def test_an_old_path_of_flexbook_needs_no_import_of_flexlib_first(tmp_path):
    run("import flexbook.sizes; flexbook.sizes.require_size('markets', 1)", tmp_path)


def test_the_forwarder_stands_in_only_for_what_is_gone():
    moved.install()
    assert sum(isinstance(finder, moved.Forwarder) for finder in sys.meta_path) == 1
    for old in MODULES:
        assert isinstance(import_module(old).__loader__, moved.Forwarder) == is_gone(old), old


def test_no_source_imports_by_an_old_path():
    def imported(path):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield node.module
                for alias in node.names:
                    yield from (f"{node.module}.{alias.name}", f"{node.module}:{alias.name}")
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)

    old = {*filter(is_gone, MODULES), *RENAMED}
    sources = (p for top in ("flexlib", "book", "tools") for p in (ROOT / top).rglob("*.py"))
    assert [(path.name, name) for path in sources for name in imported(path) if name in old] == []


def test_flexlib_runs_without_the_books_package(tmp_path):
    code = """
import pkgutil, sys
sys.modules["flexbook"] = None
import flexlib.cli
for found in pkgutil.walk_packages(flexlib.__path__, "flexlib."):
    if found.name != "flexlib.__main__":
        __import__(found.name)
sys.exit(flexlib.cli.main(["study", "--loads", "2", "--out", "results"]))
"""
    run(code, tmp_path)


def test_an_unknown_name_is_merely_absent_without_the_extras(tmp_path):
    code = """
import sys
sys.modules["IPython"] = None
import flexlib.extensions.honesty
from flexlib.moved import MOVED
for module in (old for old in MOVED if old.startswith("flexlib.") and ":" not in old):
    assert not hasattr(__import__(module, fromlist=["_"]), "x"), module
"""
    run(code, tmp_path)
