"""Checks on the sizes that a reader gives to a survey."""

from numbers import Integral, Real

from flexlib.errors import InputError


def require_size(name: str, value: object, *, whole: bool = False, least: float = 0) -> None:
    """Refuse anything but a finite number of at least ``least``."""
    sized = isinstance(value, Real) and least <= float(value) < float("inf")
    if not sized or (whole and not isinstance(value, Integral)):
        kind = "whole number" if whole else "number"
        raise InputError(f"{name} must be a {kind} of at least {least:g}, not {value!r}")


def require_sizes(name: str, values: object, *, whole: bool = False, least: float = 0) -> None:
    """Refuse anything but a list of such numbers.

    >>> require_sizes("bands", 0.25)
    Traceback (most recent call last):
    flexlib.errors.InputError: bands must be a list of one or more numbers, not 0.25
    """
    if not isinstance(values, list | tuple) or not values:
        raise InputError(f"{name} must be a list of one or more numbers, not {values!r}")
    for value in values:
        require_size(f"each of {name}", value, whole=whole, least=least)
