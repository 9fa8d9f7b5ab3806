"""The designs that have a name, and how a name or a function becomes a design."""

from flexlib.designs import (
    in_rounds,
    one_price,
    papers_mechanism,
    standard,
    step_cap,
    two_settlement,
)
from flexlib.designs.design import Design, Rule
from flexlib.designs.names import NAMED, SPELLINGS
from flexlib.errors import InputError

DESIGNS = {
    module.DESIGN.name: module.DESIGN
    for module in (papers_mechanism, standard, two_settlement, step_cap, one_price, in_rounds)
}

AnyDesign = str | Design | Rule


def look_up(choice: AnyDesign) -> Design:
    """The design that the user named or gave."""
    if isinstance(choice, Design):
        return choice
    if callable(choice):
        name = getattr(choice, "__name__", "<lambda>")
        return Design("own design" if name == "<lambda>" else name, choice)
    if isinstance(choice, str) and (name := SPELLINGS.get(choice, choice)) in DESIGNS:
        return DESIGNS[name]
    raise InputError(
        f"design must be one of {', '.join(NAMED)}, a function or a Design, not {choice!r}"
    )


def is_named(design: Design) -> bool:
    """Whether a design is the one that its name stands for here."""
    return DESIGNS.get(design.name) is design
