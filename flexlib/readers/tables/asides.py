"""The parts of a name that say what it leaves out, or what it takes in as well.

"Hydro excl. pumping" is hydro. Its word "pumping" must not make it storage.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from flexlib.readers.tables.units import plain
from flexlib.readers.vocabulary import LISTS, words

_LETTER = r"[^\W\d_]"
_CAPITAL_FOLLOWS = r"(?<=[a-z])(?=[A-Z])"  # as within "HydroExclPumping"
_START = rf"(?:(?<!{_LETTER})|{_CAPITAL_FOLLOWS})"
_END = rf"(?:(?!{_LETTER})|{_CAPITAL_FOLLOWS})"
_GAP = r"[\s_./-]*"
_REST_OF_PHRASE = r"(?:(?! - )[^,;()\[\]])*"


def _one_of(phrases: Iterable[str]) -> str:
    """A pattern for any of these phrases as whole words, in any case and spacing."""
    longest_first = sorted(phrases, key=len, reverse=True)
    spellings = "|".join(_GAP.join(words(phrase)) for phrase in longest_first)
    return rf"{_START}(?i:{spellings}){_END}"


_STORAGE = rf"(?:{_one_of(LISTS['storage'])}{_GAP})+"
_EXCLUDED = _one_of(LISTS["excluded"])
_EXCLUDING = _one_of(LISTS["excluding"])
_EXCLUSION = re.compile(
    "|".join(
        [
            rf"(?<=[,;(\[]){_REST_OF_PHRASE}?{_EXCLUDED}(?=[.\s]*(?:[,;)\]]|$))",  # (... excluded)
            rf"{_STORAGE}{_EXCLUDED}(?=[\W_]*(?i:[kmgt]wh?)?[\W_]*$)",  # pumping excluded
            rf"{_EXCLUDING}{_REST_OF_PHRASE}",  # without ...
            rf"(?<=.){_one_of(LISTS['excluding_storage'])}{_GAP}{_STORAGE}",  # no pumping
        ]
    )
)
# "Non-" covers one word only, and "pumped storage" counts as one.
_ONE_WORD = rf"(?:{_one_of(['pumped storage', 'pump storage'])}|{_LETTER}+?{_END})"
_NEGATION = re.compile(rf"{_one_of(LISTS['negating'])}{_GAP}{_ONE_WORD}")
_INCLUDING = re.compile(_one_of(LISTS["including"]))
_JOINING = re.compile(rf"{_one_of([*LISTS['including'], *LISTS['joining']])}|[+&/]")


class Split(NamedTuple):
    """A name in two parts."""

    subject: str
    left_out: str  # with the words that say so: "excl. pumping"
    by_contrast: bool  # it names something even without a subject, as "Non-renewable" does


@lru_cache(maxsize=4096)
def split_aside(name: str) -> Split:
    """Part a name into what it is and what it leaves out.

    >>> split_aside("Hydro_excl_pumping")
    Split(subject='Hydro_', left_out='excl_pumping', by_contrast=False)
    """
    text = plain(name)
    excluded = _EXCLUSION.findall(text)
    text = _EXCLUSION.sub(" ", text)
    negated = _NEGATION.findall(text)
    if not excluded and not negated:
        return Split(name, "", by_contrast=False)
    subject = _NEGATION.sub(" ", text).strip()
    by_contrast = bool(negated) or not words(subject)
    return Split(subject, " ".join([*excluded, *negated]), by_contrast)


def before_including(name: str) -> str:
    """What stands before "incl." or "with". Empty if the name has no such word."""
    first, *rest = _INCLUDING.split(name, maxsplit=1)
    return first if rest else ""


def joined_parts(name: str) -> list[str]:
    """The parts of a name between "and", "incl." and signs such as "+"."""
    return _JOINING.split(name)
