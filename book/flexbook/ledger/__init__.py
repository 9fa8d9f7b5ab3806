"""The claims ledger: a verdict on each claim of the paper, with a module for each part of it.

``python -m flexbook.ledger`` computes the verdicts and stores their tally.
"""

import json

from flexlib.inputs.locations import DATA

TALLY = DATA / "results" / "ledger.json"


def tally() -> dict[str, int]:
    """How many claims have each verdict, as stored. Those true by construction are left out."""
    return dict(json.loads(TALLY.read_text("utf-8")))
