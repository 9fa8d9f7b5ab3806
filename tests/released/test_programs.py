"""A reader's own designs give what they gave."""

import json
from pathlib import Path

import pytest

PROGRAM = Path(__file__).with_name("own_designs.py")


def test_a_readers_designs_keep_their_bills_verdicts_and_notes(release, today, tmp_path):
    release.skip_if_before("e9c96c4")
    old, new = (json.loads(v.python(PROGRAM, folder=tmp_path)) for v in (release, today))
    assert len(old) == 27
    for case, before in old.items():
        assert new[case]["dollars"] == pytest.approx(before["dollars"], abs=1e-6), case
        assert new[case]["verdicts"].items() >= before["verdicts"].items(), case
        assert new[case]["notes"] == before["notes"], case
