"""Store the ledger's tally, for the pages that quote it."""

import json

from flexbook.ledger import TALLY
from flexbook.ledger.all_claims import judge_all
from flexbook.ledger.entries import count
from flexbook.ledger.runs import Runs

if __name__ == "__main__":
    text = json.dumps(count(judge_all(Runs())), indent=2)
    TALLY.write_text(text + "\n", "utf-8", newline="\n")
