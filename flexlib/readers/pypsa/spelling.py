"""Tell a slip of the pen from a name of the user's own."""

import re
from collections.abc import Iterable
from difflib import get_close_matches


def misspelt(name: str, known: Iterable[str]) -> str | None:
    """The known name that differs from ``name`` only in case, punctuation or a letter or two.

    A known name with a word or a number after it is a variant that someone keeps on purpose.

    >>> [misspelt(name, ["p_set"]) for name in ("P set", "p_sett", "p_est", "p_set_b", "v_set")]
    ['p_set', 'p_set', 'p_set', None, None]
    """
    letters = _letters(name)
    by_letters = {_letters(other): other for other in known}
    swapped = [other for other in by_letters if sorted(other) == sorted(letters)]
    for close in get_close_matches(letters, by_letters, 1, cutoff=0.85) or swapped:
        meant = by_letters[close]
        is_variant = re.fullmatch(re.escape(meant) + r"(_.+|\d+)", name)
        if abs(len(close) - len(letters)) <= 2 and not is_variant:
            return meant
    return None


def shortened(name: str, known: Iterable[str]) -> str | None:
    """The first known name that starts or ends with the words of ``name``.

    >>> shortened("cost", ["p_set", "marginal_cost"])
    'marginal_cost'
    """
    words = name.lower()
    longer = (
        other for other in known if other.startswith(f"{words}_") or other.endswith(f"_{words}")
    )
    return next(longer, None)


def suggestion(name: object, known: Iterable[object]) -> str:
    """A question to end a message with, if a known name is at all like ``name``."""
    by_spelling = {str(label).casefold(): label for label in known}
    for close in get_close_matches(str(name).strip().casefold(), by_spelling, 1, cutoff=0.7):
        return f". Is it {by_spelling[close]!r}?"
    return ""


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
