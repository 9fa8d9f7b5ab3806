import json
from types import SimpleNamespace

import pandas as pd
import pytest

from flexlib.cli import main, results


@pytest.fixture
def flexlib_command(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder. Figures are slow, so they are drawn only on request."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, out="out", figures=False):
        with monkeypatch.context() as patch:
            if not figures:
                patch.setattr(results, "_draw", lambda outcome, folder: None)
            status = main([*map(str, arguments), "--out", out])
        printed = capsys.readouterr()
        return SimpleNamespace(
            status=status,
            stdout=printed.out,
            stderr=printed.err,
            folder=tmp_path / out,
            table=lambda name: pd.read_csv(tmp_path / out / f"{name}.csv", index_col=0),
            record=lambda: json.loads((tmp_path / out / "run.json").read_text()),
        )

    return run
