"""The words of a name, and the lists in data/resources.toml that say what they stand for."""

import re
import tomllib
import unicodedata

from flexlib.inputs.locations import DATA

LISTS = tomllib.loads((DATA / "resources.toml").read_text(encoding="utf-8"))


def words(text: str) -> list[str]:
    """The words of a name, in lower case and without punctuation."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


def parted(name: str) -> str:
    """A name with a space wherever a capital starts a word: "SystemLoad" as "System Load"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)


def says(name: str, word_list: str) -> bool:
    """Whether a name has a word of the list of that title. Capitals part words too."""
    return not {*words(name), *words(parted(name))}.isdisjoint(LISTS[word_list])
