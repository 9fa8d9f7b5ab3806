"""The two ways in which flexlib refuses to answer, and the refusals that many inputs share."""

from collections.abc import Iterable
from typing import Any


class InputError(ValueError):
    """Bad or infeasible input. The message names the participant, the interval and the amount."""


class SolveError(RuntimeError):
    """A solve that did not end at an optimum. No numbers come back from it."""


def require(value: object, kind: Any, wanted: str) -> None:
    """Refuse a ``value`` of another ``kind``, saying what is ``wanted`` and what came."""
    if not isinstance(value, kind):
        raise InputError(f"{wanted}, not a {type(value).__name__}")


def some(items: Iterable[object], most: int = 12) -> str:
    """A list for a sentence, cut short if it is long."""
    texts = list(map(str, items))
    return ", ".join(texts[:most]) + f" and {len(texts) - most} more" * (len(texts) > most)
