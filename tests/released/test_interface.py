"""Whatever a release's API page and commands offer is still there, and is called the same way."""

import json
from pathlib import Path

import pytest

DESCRIBE = Path(__file__).with_name("describe_interface.py")


@pytest.fixture(scope="module")
def interfaces(release, today, tmp_path_factory):
    page, folder = release.root / "book/reference/api.md", tmp_path_factory.mktemp("empty")
    return [json.loads(v.python(DESCRIBE, page, folder=folder)) for v in (release, today)]


def by_position(arguments):
    return [name for name, argument in arguments.items() if "POSITIONAL" in argument["kind"]]


def breaks(old, new):
    """How a call that suited the ``old`` arguments could fail with the ``new``."""
    if by_position(new)[: len(by_position(old))] != by_position(old):
        yield "the order of its arguments changed"
    for name in old.keys() - new.keys():
        yield f"{name} is gone"
    for name, argument in new.items():
        if argument["required"] and not old.get(name, {}).get("required"):
            yield f"{name} is now required"
        was_optional = name in old and not old[name]["required"]
        if was_optional and argument["default"] != old[name]["default"]:
            yield f"{name} has another default"


def test_every_name_and_argument_remains(interfaces):
    old, new = (interface["library"] for interface in interfaces)
    assert "flexlib.Outcome.loads" in old
    assert sorted(old.keys() - new.keys()) == []
    faults = [f"{name}: {how}" for name in old if old[name] for how in breaks(old[name], new[name])]
    assert faults == []


def test_every_command_and_flag_remains(interfaces):
    old, new = (interface["commands"] for interface in interfaces)
    assert "study --out" in old
    assert sorted(old.keys() - new.keys()) == []
    for flag, now in new.items():
        if flag not in old:
            is_new_command = f"{flag.split()[0]} -h" not in old
            assert is_new_command or not now["required"], flag
            continue
        assert now["required"] <= old[flag]["required"], flag
        assert now["count"] == old[flag]["count"], flag
        assert now["choices"] is None or set(old[flag]["choices"]) <= set(now["choices"]), flag
