"""All entries, in the paper's order."""

from flexbook.ledger import appendices, case_study, introduction, market, mechanism
from flexbook.ledger.entries import Entry
from flexbook.ledger.runs import Runs

PARTS = {
    "§1": introduction.entries,
    "§2": market.model,
    "§3": market.participation,
    "§4": mechanism.entries,
    "§5": case_study.entries,
    "§6": appendices.entries,
}


def judge_all(runs: Runs) -> dict[str, list[Entry]]:
    """The entries of each part."""
    return {part: list(entries(runs)) for part, entries in PARTS.items()}
