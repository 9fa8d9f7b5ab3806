"""What a column is: by its name, or by the role that the user gives it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from flexlib.errors import InputError
from flexlib.readers.generation.kinds import Kind, kind_of
from flexlib.readers.tables.asides import split_aside
from flexlib.readers.tables.names import RESOURCES, before_unit, key, resource_name, subject_of
from flexlib.readers.tables.units import TO_MEGA, unit_of
from flexlib.readers.vocabulary import LISTS, words

_LISTED_ROLES = {key(name): role for role, names in LISTS["roles"].items() for name in names}
_NET = re.compile(r"(?<![A-Za-z])(?i:net)(?![a-z])")


@dataclass(frozen=True)
class Column:
    """One column of a generation-by-fuel table."""

    header: str
    kind: Kind
    resource: str = ""
    name: str = ""  # the header or the role, without a prefix and without what it leaves out
    left_out: str = ""  # as in "excl. pumping"
    to_mega: float = 1.0  # what turns its readings into MW or MWh
    is_energy: bool = False  # MWh in each interval, not MW
    role_given: bool = False  # by the user
    unit_given: bool = False  # with the role

    @property
    def is_unknown(self) -> bool:
        """Whether it counts as generation only because nothing is known of its name."""
        return self.kind == "generation" and self.resource not in RESOURCES and not self.role_given

    @property
    def role(self) -> str:
        """The role that has it read as it is now."""
        if self.to_mega < 0:
            return "net exports"
        if self.kind == "charging":
            return "storage charging"
        return self.resource if self.kind in ("generation", "total") else self.kind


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
    kind = kind_of(name, header)
    if role and kind in ("ignore", "total"):
        raise InputError(f"{role!r} is no role for {header!r}. Give a fuel, storage or ignore.")

    subject = subject_of(name)
    column = Column(
        header,
        kind,
        resource_name(name),
        name=subject,
        left_out="" if subject == name else split_aside(name).left_out,
        to_mega=TO_MEGA.get(unit, 1.0),
        is_energy=unit.endswith("h"),
        role_given=bool(role),
        unit_given=bool(unit_of(role or "")),
    )
    if kind == "exports" and _NET.search(subject):  # imports with the other sign
        return replace(column, kind="generation", resource="imports", to_mega=-column.to_mega)
    return column
