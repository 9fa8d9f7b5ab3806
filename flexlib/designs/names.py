"""The one table of the designs that have a name."""

from typing import NamedTuple


class Named(NamedTuple):
    module: str  # the file here that holds its DESIGN
    title: str  # what prose, tables and figures call it


NAMED = {
    "paper": Named("papers_mechanism", "paper's mechanism"),
    "standard": Named("standard", "standard market"),
    "two-settlement": Named("two_settlement", "two-settlement"),
    "step-cap": Named("step_cap", "step cap"),
    "one-price": Named("one_price", "one price"),
    "rounds": Named("in_rounds", "16 rounds"),
}
SPELLINGS = {"mechanism": "paper"} | {named.title: name for name, named in NAMED.items()}


def title(name: str) -> str:
    """What to call a design in words. A reader's own keeps its name."""
    return NAMED[name].title if name in NAMED else name
