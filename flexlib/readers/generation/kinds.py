"""The kind of column that a name suggests. A name that suggests two is refused."""

import re
from typing import Literal

from flexlib.errors import InputError
from flexlib.readers.tables.advice import flag
from flexlib.readers.tables.asides import before_including, joined_parts, split_aside
from flexlib.readers.tables.names import (
    RESOURCES,
    bare,
    is_listed,
    names_a_fuel,
    resource_name,
    unbracketed,
)
from flexlib.readers.tables.units import measures_something_else
from flexlib.readers.vocabulary import LISTS, parted, says, words

Kind = Literal["generation", "total", "storage", "charging", "exports", "ignore"]

_KINDS_OF_PLANT = re.compile(
    "|".join(r"[\W_]*".join(words(phrase)) for phrase in LISTS["kinds_of_plant"]), re.IGNORECASE
)


def kind_of(name: str, header: str) -> Kind:
    """What a column is, by its ``name`` or role. A refusal calls it by its ``header``."""
    subject, _, by_contrast = split_aside(name)
    if resource_name(name) in RESOURCES:
        subject = _KINDS_OF_PLANT.sub(" ", subject)
    if measures_something_else(name) or not (bare(subject) or by_contrast):
        return "ignore"

    kind = _kind_by_words(subject)
    if kind in ("storage", "charging"):
        _check_storage(subject, header)
    elif kind == "exports":
        _check_exports(subject, header)
    elif kind == "ignore":
        _check_no_output(subject, header)
    elif _ends_in_another_quantity(name):
        raise _may_be_no_output(header, resource_name(name))
    return kind


def _kind_by_words(name: str) -> Kind:
    if says(name, "not_generation"):
        pumps = says(name, "storage") and "consumption" in words(name)
        return "charging" if pumps else "ignore"
    if says(name, "storage") and not is_listed(name):
        return "charging" if says(name, "charging") else "storage"
    if says(name, "exports"):
        return "exports"
    if says(name, "totals"):
        return "total" if resource_name(name) in RESOURCES else "ignore"
    return "generation"


def _fuel_in(name: str) -> str:
    """The first word outside the brackets that is a known fuel, if any."""
    return next((word for word in words(unbracketed(parted(name))) if names_a_fuel(word)), "")


def _generation_before_joining(name: str) -> str:
    """The role of "Thermal" in "Thermal and pumping", if that alone would be generation."""
    first, *others = joined_parts(name)
    if not others or not bare(first):
        return ""
    if _kind_by_words(first) != "generation" or says(first, "only_storage"):
        return ""
    return _fuel_in(first) or resource_name(first)


def _check_storage(name: str, header: str) -> None:
    fuel = _generation_before_joining(name)
    for part in joined_parts(name):
        if not fuel and _fuel_in(part) and not says(part, "only_storage"):
            fuel = _fuel_in(name)  # none if it stands in brackets, as in "Storage (incl. hydro)"
    if fuel:
        raise InputError(
            f"{header!r} may be generation, which bids, or storage, which does not. "
            f"Add {flag(header, fuel)} or {flag(header, 'storage')}"
        )


def _check_exports(name: str, header: str) -> None:
    if {"import", "imports"} & set(words(parted(name))):
        raise InputError(
            f"{header!r} does not say which way is positive. "
            f"Add {flag(header, 'net imports')} or {flag(header, 'net exports')}"
        )
    if fuel := _fuel_in(name) or _generation_before_joining(name):
        raise InputError(
            f"{header!r} may be generation, which bids, or exports, which do not. "
            f"Add {flag(header, fuel)} or {flag(header, 'exports')}"
        )


def _check_no_output(name: str, header: str) -> None:
    """Refuse "Wind incl. curtailment". "Wind incl. offshore forecast" is plainly no output."""
    first = before_including(name)
    is_generation = _fuel_in(first) and _kind_by_words(first) == "generation"
    if is_generation and not says(name, "other_quantities"):
        raise _may_be_no_output(header, _fuel_in(first))


def _ends_in_another_quantity(name: str) -> bool:
    """Whether a name ends like "excl. offshore forecast", with no bracket to show what is meant."""
    left_out = bare(parted(split_aside(unbracketed(name)).left_out))
    return len(left_out) > 2 and left_out[-1] in LISTS["other_quantities"]


def _may_be_no_output(header: str, fuel: str) -> InputError:
    return InputError(
        f"{header!r} may be output, or something else such as a forecast. "
        f"Add {flag(header, fuel)} or {flag(header)}"
    )
