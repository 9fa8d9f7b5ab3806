"""What a column is: by its name, or by the role that the user gives it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from flexlib.errors import InputError
from flexlib.readers.advice import flag
from flexlib.readers.names import (
    RESOURCES,
    bare,
    before_unit,
    is_listed,
    key,
    names_a_fuel,
    resource_name,
)
from flexlib.readers.units import TO_MEGA, measures_something_else, unit_of
from flexlib.readers.vocabulary import LISTS, says, words

Kind = Literal["generation", "total", "storage", "charging", "exports", "ignore"]

_LISTED_ROLES = {key(name): role for role, names in LISTS["roles"].items() for name in names}
_ASIDES = "|".join(r"[\W_]*".join(words(phrase)) for phrase in LISTS["asides"])
_NET = re.compile(r"(?<![A-Za-z])(?i:net)(?![a-z])")


@dataclass(frozen=True)
class Column:
    """One column of a generation-by-fuel table."""

    header: str
    kind: Kind
    resource: str = ""
    name: str = ""  # what was looked up: the header without its prefix, or the role
    to_mega: float = 1.0  # what turns its readings into MW or MWh
    is_energy: bool = False  # MWh in each interval, not MW
    role_given: bool = False  # by the user


def match_names(roles: Mapping[str, str], headers: list[str]) -> dict[int, str]:
    """For each column that the user means, the name under which ``roles`` has it."""
    found: dict[int, str] = {}
    for name, role in roles.items():
        for at in columns_named(name, headers):
            earlier = found.setdefault(at, name)
            if roles[earlier] != role:
                raise InputError(f"{headers[at]!r} is given two roles, as {earlier!r} too.")
    return found


def columns_named(name: str, headers: list[str]) -> list[int]:
    """The columns that a user's name means: as spelled, else loosely, else as "column 3"."""
    places = range(len(headers))
    exactly = [at for at in places if headers[at] == name]
    by_words = [at for at in places if words(name) and words(headers[at]) == words(name)]
    by_place = [at for at in places if words(name) == ["column", str(at + 1)]]
    without_unit = [
        at
        for at in places
        if key(name) and key(name) in (key(headers[at]), key(before_unit(headers[at])))
    ]
    return exactly or by_words or by_place or without_unit


def classify(headers: list[str], roles: Mapping[int, str], usual_unit: str) -> list[Column]:
    """Say of each header whether it is generation, and of what.

    ``roles`` are the user's, by column. ``usual_unit`` holds where a column names none.
    """
    names = _without_prefix(headers)
    return [
        _column(header, names[at], roles.get(at), usual_unit) for at, header in enumerate(headers)
    ]


def _without_prefix(headers: list[str]) -> list[str]:
    """Where some headers start like "fuel_mix.", what follows. The others keep only their unit."""
    for prefix in LISTS["prefixes"]:
        start = re.compile(r"[\W_]*".join(words(prefix)), re.IGNORECASE)
        if any(map(start.match, headers)):
            return [
                start.sub("", header, count=1) if start.match(header) else f"({unit_of(header)})"
                for header in headers
            ]
    return headers


def _column(header: str, name: str, role: str | None, usual_unit: str) -> Column:
    unit = unit_of(role or "") or unit_of(name) or usual_unit
    name = role or _LISTED_ROLES.get(key(name), name)
    if words(name) == ["ignore"]:
        return Column(header, "ignore")

    resource = resource_name(name)
    if resource in RESOURCES and resource != "imports":
        kind = _kind(header, re.sub(rf"(?i)\b({_ASIDES})\b[^,;()\[\]]*", " ", name))
    else:
        kind = _kind(header, name)
    if role and kind in ("ignore", "total"):
        raise InputError(f"{role!r} is no role for {header!r}. Give a fuel, storage or ignore.")

    column = Column(
        header,
        kind,
        resource,
        name,
        to_mega=TO_MEGA.get(unit, 1.0),
        is_energy=unit.endswith("h"),
        role_given=bool(role),
    )
    if kind == "exports" and _NET.search(name):  # imports with the other sign
        return replace(column, kind="generation", resource="imports", to_mega=-column.to_mega)
    return column


def _kind(header: str, name: str) -> Kind:
    """The kind of column that a name suggests. One that suggests two is refused."""
    if says(name, "not_generation") or measures_something_else(name) or not bare(name):
        pumps = says(name, "storage") and "consumption" in words(name)
        return "charging" if pumps else "ignore"

    if says(name, "storage") and not is_listed(name):
        if names_a_fuel(name) and (says(name, "including") or not says(name, "only_storage")):
            fuel = next(word for word in words(name) if names_a_fuel(word))
            raise InputError(
                f"{header!r} may be generation, which bids, or storage, which does not. "
                f"Add {flag(header, fuel)} or {flag(header, 'storage')}"
            )
        return "charging" if says(name, "charging") else "storage"

    if says(name, "exports"):
        if {"import", "imports"} & set(words(name)):
            raise InputError(
                f"{header!r} does not say which way is positive. "
                f"Add {flag(header, 'net imports')} or {flag(header, 'net exports')}"
            )
        return "exports"

    if says(name, "totals"):
        return "total" if resource_name(name) in RESOURCES else "ignore"
    return "generation"
