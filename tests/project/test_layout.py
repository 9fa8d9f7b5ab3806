import re
import subprocess
import sys
from importlib import import_module

import pytest
import yaml

import flexlib
from tools.chapters import BOOK, ROOT


def test_flexlib_never_imports_the_books_package():
    sources = set((ROOT / "flexlib").rglob("*.py")) - {ROOT / "flexlib" / "moved.py"}
    assert [path.name for path in sources if "flexbook" in path.read_text("utf-8")] == []


def test_help_loads_no_numerical_library():
    code = "import sys, flexlib.cli; flexlib.cli.main(['--help']); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"numpy", "pandas", "cvxpy", "matplotlib"} & set(run.stdout.split())


def test_the_extensions_load_a_solver_only_for_a_grid():
    code = "import sys; from flexlib.extensions import {}; print(*sys.modules)"
    for names, loads in (("VALUE_PRICE, clear_rolling, misreport_gains", False), ("Grid", True)):
        run = subprocess.run([sys.executable, "-c", code.format(names)], capture_output=True)
        assert run.returncode == 0, run.stderr
        assert (b"highspy" in run.stdout.split()) == loads
        assert b"cvxpy" not in run.stdout.split()


@pytest.mark.parametrize(
    "package", ["", ".designs", ".study", ".readers", ".figures", ".extensions"]
)
def test_the_manual_lists_exactly_the_public_names(package):
    page = (BOOK / "reference" / "api.md").read_text(encoding="utf-8")
    listed = re.findall(
        rf"^\.\. auto\w+:: flexlib{re.escape(package)}\.(\w+)\b(?!\.)", page, re.MULTILINE
    )
    module = import_module(f"flexlib{package}")
    assert sorted(listed) == sorted(set(module.__all__) - {"designs"})
    assert all(hasattr(module, name) for name in listed)


def test_one_version_number():
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"]
    assert cited == flexlib.__version__
    assert f'\nversion = "{cited}"\n' in (ROOT / "pyproject.toml").read_text()


def test_the_readmes_example_prints_what_it_says(capsys):
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    code, printed = re.search(r"```python\n(.*?)```\n\n```text\n(.*?)```", text, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out.split() == printed.split()
