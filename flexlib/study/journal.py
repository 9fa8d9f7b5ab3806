"""The days that a sweep has finished, kept on disk so that it can resume.

Each line holds one result under a key made of all that the result depends on. A result from other
readings, settings or code has another key, so it is never found.
"""

import hashlib
import json
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from flexlib.errors import InputError
from flexlib.study.day import Day
from flexlib.study.scenario import Scenario

HEADER = b'{"format": 1, "holds": "finished days of flexlib sweep"}\n'
_PACKAGE = Path(__file__).resolve().parent.parent
# The folders whose code has no say in a result, once the day's readings are given.
_OUTSIDE_THE_MARKET = ("cli", "figures", "readers")


def _hash(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:32]


@cache
def _code() -> str:
    """A hash of the market's code. The version number would miss a reader's own edit to it."""
    sources = [
        path.read_bytes()
        for path in sorted(_PACKAGE.rglob("*.py"))
        if path.relative_to(_PACKAGE).parts[0] not in _OUTSIDE_THE_MARKET
    ]
    return _hash(*sources)


def key(day: Day, scenario: Scenario, design: str) -> str:
    """What one day's result depends on, as a short text."""
    settings = asdict(scenario)
    del settings["name"]
    facts = [_code(), np.__version__, settings, design, dict(day.capacity), day.interval_hours]
    return _hash(
        json.dumps(facts, sort_keys=True, default=float).encode(),
        "".join(day.demand.index.astype(str)).encode(),
        np.asarray(day.demand, float).tobytes(),
        np.asarray(day.renewables, float).tobytes(),
    )


class Journal:
    """Results by key. Each is added to the file at ``path`` as it comes."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.results: dict[str, dict[str, Any]] = {}
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            stored = path.read_bytes() if path.exists() else b""
            if HEADER.startswith(stored):  # new, or cut short before its first result
                path.write_bytes(HEADER)
            elif not stored.startswith(HEADER):
                raise InputError(f"{path} is not a sweep's record of finished days: move it away")
        except OSError as error:
            raise InputError(f"cannot keep finished days in {path}: {error.strerror}") from None
        for line in stored.splitlines()[1:]:
            checksum, _, entry = line.partition(b" ")
            # A line that was cut short or edited is skipped, and its day is cleared again.
            if checksum == _hash(entry).encode():
                stored_key, result = json.loads(entry)
                self.results[stored_key] = result

    def add(self, key: str, result: dict[str, Any]) -> None:
        self.results[key] = result
        entry = json.dumps([key, result]).encode()
        try:
            with self.path.open("ab") as file:  # on a new line, even if the last was cut short
                file.write(b"\n" + _hash(entry).encode() + b" " + entry)
        except OSError as error:
            raise OSError(f"cannot write {self.path}: {error.strerror}") from error
