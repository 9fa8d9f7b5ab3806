"""What a column's name says about it, by the lists in data/resources.toml."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from flexlib.errors import InputError
from flexlib.locations import DATA

_TO_MEGA = {"w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3}
_TO_MEGA |= {f"{unit}h": factor for unit, factor in _TO_MEGA.items()}
# A lone W is a unit only in brackets.
_UNIT = re.compile(r"(?<![a-z])[kmg]wh?(?![a-z])|(?<=[(\[])wh?(?=[)\]])", re.IGNORECASE)
_PER_HOUR = re.compile(r"(?<=w)h ?/ ?h\b", re.IGNORECASE)
# Not the unit of "a 50 MW plant" or of "$/MWh".
_TITLE_UNIT = re.compile(r"(?<![\w/])(?<![\d/] )(?<!per )[kmg]wh?\b")
_OTHER_UNIT = re.compile(r"[$€£%℃℉]|°\s*[CF]\b|/\s*([kmg]wh?|s|m2)\b", re.IGNORECASE)

Kind = Literal["generation", "total", "storage", "charging", "exports", "ignored"]


@dataclass(frozen=True)
class Column:
    """One column of a generation-by-fuel table."""

    header: str
    kind: Kind
    resource: str = ""
    known: bool = True
    to_mega: float = 1.0
    is_energy: bool = False  # MWh in each interval, not MW
    all_renewables: bool = False
    net: bool = False  # imports less exports


def words(text: str) -> list[str]:
    """The words of a name, in lower case and without punctuation."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


def unit_of(header: str) -> str:
    """The unit of power or energy in a header, in lower case, or an empty string."""
    match = _UNIT.search(_plain(header))
    return match[0].lower() if match else ""


def unit_in_title(title: str) -> str:
    """The unit that a title such as "Generation in GW" gives, if it gives just one."""
    title = re.sub(r"\d[-/.]\d+[-/.]\d+|(19|20)\d\d(?= )", ",", _plain(title).lower())
    found = set(_TITLE_UNIT.findall(title))
    return found.pop() if len(found) == 1 else ""


def _plain(name: str) -> str:
    """A name with ordinary brackets and letters, and MWh/h as MW."""
    return _PER_HOUR.sub("", unicodedata.normalize("NFKC", name))


@cache
def _lists() -> dict[str, Any]:
    return tomllib.loads((DATA / "resources.toml").read_text(encoding="utf-8"))


@cache
def _aliases() -> dict[str, str]:
    resources = _lists()["resources"].items()
    return {"".join(words(a)): name for name, others in resources for a in (name, *others)}


def resource_order() -> list[str]:
    """The known resources, the paper's six first."""
    return list(_lists()["resources"])


def _bare(name: str) -> list[str]:
    dropped = {*_lists()["filler"], *_lists()["totals"], *_TO_MEGA}
    return [word for word in words(name) if word not in dropped]


def resource_name(name: str) -> str:
    """The name under which results and costs list a resource.

    >>> resource_name("Gas (CCGT) - MW"), resource_name("Tidal_Stream")
    ('natural gas', 'tidal stream')
    """
    name = _plain(name)
    for spelling in (name, re.sub(r"\(.*?\)|\[.*?\]", " ", name)):
        if known := _aliases().get("".join(_bare(spelling))):
            return known
    return " ".join(_bare(name))


def _classify(header: str, name: str, usual_unit: str) -> Column:
    lists, resource, unit = _lists(), resource_name(name), unit_of(name) or usual_unit
    present = {*words(name), *words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))}
    known = resource in lists["resources"]

    def has(key: str) -> bool:
        return not present.isdisjoint(lists[key])

    kind: Kind = "generation"
    to_mega = _TO_MEGA.get(unit, 1.0)
    if has("not_generation") or _OTHER_UNIT.search(name) or not resource:
        kind = "ignored"
    elif has("storage"):
        kind = "charging" if has("charging") else "storage"
    elif has("exports") and not present.isdisjoint(("import", "imports")):
        raise InputError(
            f"{header!r} does not say which way is positive. "
            "Rename it 'Net imports' or 'Net exports'."
        )
    elif has("exports") and "net" in present:
        resource, known, to_mega = "imports", True, -to_mega
    elif has("exports"):
        kind = "exports"
    elif has("totals"):
        kind = "total" if known else "ignored"
    whole = "".join(_bare(name)) in lists["all_renewables"]
    net = resource == "imports" and "net" in present
    return Column(header, kind, resource, known, to_mega, unit.endswith("h"), whole, net)


def classify(headers: list[str], unit: str = "") -> list[Column]:
    """Say of each header whether it is generation, and of what. ``unit`` holds where none is."""
    for prefix in _lists()["prefixes"]:
        start = re.compile(r"[\W_]*".join(words(prefix)), re.IGNORECASE)
        if any(start.match(header) for header in headers):
            return [
                _classify(h, start.sub("", h, 1), unit) if start.match(h) else Column(h, "ignored")
                for h in headers
            ]
    return [_classify(header, header, unit) for header in headers]
