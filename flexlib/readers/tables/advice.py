"""Users' own names inside a message: in a list, or in a flag that is ready to paste."""

import shlex
from collections.abc import Iterable

from flexlib.errors import some

# Enough to show every column of any real file, since the user has to choose among them.
_MOST_NAMES = 80


def listed(names: Iterable[str]) -> str:
    """Names with commas between them."""
    return some(names, _MOST_NAMES)


def quoted(names: Iterable[str]) -> str:
    """Names in quotation marks, with commas between them."""
    return listed(map(repr, names))


def option(name: str, value: str) -> str:
    """An option of the command line with its value, quoted for a shell.

    A message puts no punctuation right after it, which would be pasted along with it.
    """
    text = "".join(letter if letter.isprintable() else " " for letter in value)
    if text.startswith("-"):  # standing alone, it would pass for another option
        return f"{name}={shlex.quote(text)}"
    return f"{name} {shlex.quote(text)}"


def flag(header: str, role: str = "ignore") -> str:
    """The option that gives a column a role.

    >>> print(flag("Tidal Stream", "wind"))
    --column 'Tidal Stream=wind'
    """
    return option("--column", f"{header}={role}")


def flags(headers: Iterable[str], role: str = "ignore") -> str:
    """The options that give several columns one role."""
    return " ".join(flag(header, role) for header in headers)
