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
        raise InputError(f"{wanted}, not {kind_of(value)}")


def kind_of(value: object) -> str:
    """The type of a value, for a sentence.

    >>> kind_of(3), kind_of("3"), kind_of(None)
    ('an int', 'a str', 'None')
    """
    if value is None:
        return "None"
    name = type(value).__name__
    starts_with_a_vowel = name[0].lower() in "aeiou" or name == "ndarray"
    return f"an {name}" if starts_with_a_vowel else f"a {name}"


def some(items: Iterable[object], most: int = 12) -> str:
    """A list for a sentence, cut short if it is long."""
    texts = list(map(str, items))
    if len(texts) <= most:
        return ", ".join(texts)
    return f"{', '.join(texts[:most])} and {len(texts) - most} more"
