"""What prose, tables and figures call each named design. This loads no numerical library."""

NAMED = {
    "paper": "paper's mechanism",
    "standard": "standard market",
    "two-settlement": "two-settlement",
    "step-cap": "step cap",
    "one-price": "one price",
    "rounds": "16 rounds",
}
SPELLINGS = {"mechanism": "paper"} | {words: name for name, words in NAMED.items()}


def title(name: str) -> str:
    """What to call a design in words. A reader's own keeps its name."""
    return NAMED.get(name, name)
