"""What a column's name says about it, by the lists in data/resources.toml."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from flexlib.errors import InputError
from flexlib.locations import DATA
from flexlib.readers.units import TO_MEGA, is_other_unit, plain, unit_of

_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")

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


def unbracketed(name: str) -> str:
    return _BRACKETS.sub(" ", plain(name))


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


def bare(name: str) -> list[str]:
    """The words of a name without units, filler and "total"."""
    dropped = {*_lists()["filler"], *_lists()["totals"], *TO_MEGA}
    return [word for word in words(plain(name)) if word not in dropped]


def names_a_fuel(name: str) -> bool:
    """Whether a word outside the brackets is a known kind of generation."""
    found = {_aliases().get(word) for word in words(unbracketed(name))}
    return bool(found - {None, "imports", "other"})


def resource_name(name: str) -> str:
    """The name under which results and costs list a resource.

    >>> resource_name("Gas (CCGT) - MW"), resource_name("Tidal_Stream")
    ('natural gas', 'tidal stream')
    """
    for spelling in (name, unbracketed(name)):
        if known := _aliases().get("".join(bare(spelling))):
            return known
    return " ".join(bare(name))


def _classify(header: str, name: str, usual_unit: str) -> Column:
    lists, resource, unit = _lists(), resource_name(name), unit_of(name) or usual_unit
    known = resource in lists["resources"]
    if known and resource != "imports":
        asides = "|".join(r"[\W_]*".join(words(phrase)) for phrase in lists["asides"])
        name = re.sub(rf"(?i)\b({asides})\b[^,;()\[\]]*", " ", plain(name))
    present = {*words(name), *words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))}

    def has(key: str) -> bool:
        return not present.isdisjoint(lists[key])

    kind: Kind = "generation"
    to_mega = TO_MEGA.get(unit, 1.0)
    if has("not_generation") or is_other_unit(header) or not resource:
        kind = "ignored"
    elif has("storage"):
        if names_a_fuel(name) and (has("including") or not has("only_storage")):
            raise InputError(
                f"{header!r} may be generation, which bids, or storage, which does not. "
                "Name it after its fuel alone, or 'Storage'."
            )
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
    whole = "".join(bare(name)) in lists["all_renewables"]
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
