"""From a name as a publisher spells it to the resource that it stands for."""

import re
import unicodedata
from functools import lru_cache

from flexlib.readers.tables.asides import split_aside
from flexlib.readers.tables.units import TO_MEGA, plain, unit_of
from flexlib.readers.vocabulary import LISTS, parted, says, words

RESOURCES = list(LISTS["resources"])
_MEANINGLESS = {*LISTS["filler"], *LISTS["totals"], *TO_MEGA}


def unbracketed(name: str) -> str:
    return re.sub(r"\(.*?\)|\[.*?\]", " ", plain(name))


def before_unit(name: str) -> str:
    """A name up to its unit in brackets: "Wind" of "Wind [MWh] as calculated"."""
    return re.split(r"(?i)[(\[][kmgt]wh?[)\]]", plain(name))[0]


def bare(name: str) -> list[str]:
    """The words of a name without units, filler and "total"."""
    return [word for word in words(plain(name)) if word not in _MEANINGLESS]


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A name as it is looked up: bare, and without spaces or accents."""
    accents_apart = unicodedata.normalize("NFD", "".join(bare(name)))
    return re.sub("[\u0300-\u036f]", "", accents_apart)


def _resources_by_key() -> dict[str, str]:
    resources = {}
    for resource, other_names in LISTS["resources"].items():
        for name in (resource, *other_names):
            resources[key(name)] = resource
    for family in LISTS["families"]:
        for name in (*family["whole"], *family["parts"]):
            resources[key(name)] = family["resource"]
    return resources


_RESOURCE_OF = _resources_by_key()


def is_listed(name: str) -> bool:
    """Whether the whole name, brackets and all, is a known one of generation."""
    return key(name) in _RESOURCE_OF


def subject_of(name: str) -> str:
    """A name without what it leaves out, unless it is listed whole or nothing would remain."""
    subject = split_aside(name).subject
    return name if is_listed(name) or not bare(subject) else subject


def stem(name: str) -> str:
    """The key under which a name is known: whole, without its brackets, or up to its unit."""
    subject = subject_of(name)
    for whole in (subject, parted(subject)):  # the filler of "WindPower" is seen only when parted
        for form in (whole, unbracketed(whole), before_unit(whole)):
            if is_listed(form):
                return key(form)
    return key(subject)


def resource_name(name: str) -> str:
    """The name under which results and costs list a resource.

    >>> resource_name("Gas (CCGT) - MW"), resource_name("Tidal_Stream")
    ('natural gas', 'tidal stream')
    >>> resource_name("Non-pumped hydro")
    'large hydro'
    """
    return _RESOURCE_OF.get(stem(name)) or " ".join(bare(subject_of(name)))


def names_a_fuel(name: str) -> bool:
    """Whether a word outside the brackets is a known kind of generation."""
    found = {_RESOURCE_OF.get(word) for word in words(unbracketed(name))}
    return bool(found - {None, "imports", "other"})


def is_time_name(name: str) -> bool:
    """Whether a header may stand above times."""
    return says(name, "time") and not unit_of(name) and not names_a_fuel(name)
