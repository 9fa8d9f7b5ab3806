"""The readers' words: those of data/resources.toml to read, and of data/messages.toml to say."""

import re
import shlex
import string
import tomllib
import unicodedata
from typing import Any

from flexlib.errors import InputError, some
from flexlib.locations import DATA

LISTS = tomllib.loads((DATA / "resources.toml").read_text(encoding="utf-8"))
MESSAGES = tomllib.loads((DATA / "messages.toml").read_text(encoding="utf-8"))


def words(text: str) -> list[str]:
    """The words of a name, in lower case and without punctuation."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


def says(name: str, listed: str) -> bool:
    """Whether a name has a word of that list. Capitals part words too, as in "SystemLoad"."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return not {*words(name), *words(parted)}.isdisjoint(LISTS[listed])


def flag(header: str, role: str = "ignore") -> str:
    """The option that gives a column a role, quoted for a shell."""
    text = "".join(letter if letter.isprintable() else " " for letter in f"{header}={role}")
    return f"--column{'=' if text.startswith('-') else ' '}{shlex.quote(text)}"


class _Formatter(string.Formatter):
    def convert_field(self, value: Any, conversion: str | None) -> Any:
        if isinstance(value, list) and conversion:
            return list(map(repr, value))
        return super().convert_field(value, conversion)

    def format_field(self, value: Any, format_spec: str) -> str:
        items = value if isinstance(value, list) else [value]
        if format_spec.startswith("="):
            return " ".join(flag(header, format_spec[1:]) for header in items)
        return some([format(item, format_spec) for item in items], 80)


def message(name: str, /, **fields: object) -> str:
    """A text of data/messages.toml, with its fields filled in."""
    return _Formatter().format(MESSAGES[name], **fields)


def refusal(name: str, /, **fields: object) -> InputError:
    return InputError(message(name, **fields))
