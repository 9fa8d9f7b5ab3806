"""The designs that have a name, and how a name or a function becomes a design."""

from dataclasses import replace
from functools import partial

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
    """The design that the user named or gave. A reader's own cannot pass for a named one."""
    if callable(choice):
        name = getattr(choice, "__name__", "<lambda>")
        choice = Design("own design" if name == "<lambda>" else name, choice)
    if isinstance(choice, Design):
        is_namesake = choice.name in DESIGNS and not is_ours(choice)
        return replace(choice, name=f"{choice.name} (own)") if is_namesake else choice
    if isinstance(choice, str) and (name := SPELLINGS.get(choice, choice)) in DESIGNS:
        return DESIGNS[name]
    raise InputError(
        f"design must be one of {', '.join(NAMED)}, a function or a Design, not {choice!r}"
    )


def is_ours(design: Design) -> bool:
    """Whether a design has the rule that its name stands for, perhaps with other settings."""
    named = DESIGNS.get(design.name)
    return named is not None and _function(design.rule) is _function(named.rule)


def _function(rule: Rule) -> Rule:
    return rule.func if isinstance(rule, partial) else rule


def is_named(design: Design) -> bool:
    """Whether a design is the one that its name stands for, with no other settings."""
    return DESIGNS.get(design.name) is design
