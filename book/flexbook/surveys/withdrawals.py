"""Whether a load of the standard market would do better if it offered nothing."""

import numpy as np

from flexlib import Market
from flexlib.designs import Operator
from flexlib.extensions.honesty import with_bid
from flexlib.scoring.false_bids import scaled_band
from flexlib.tolerances import least_loss


def withdrawals(market: Market) -> dict[str, int]:
    """Two comparisons of each load's bill in the standard market, on one bus.

    It counts the loads that pay more than if ``nobody`` offered, and more than if they ``alone``
    offered nothing.
    """
    outcome = Operator(market).run("standard")
    bills, worse = outcome.loads["net_bill"], 0
    for load, bill in bills.items():
        alone = Operator(with_bid(market, scaled_band(market, str(load), 0))).dispatch()
        worse += int(bill - alone.bills[load] > least_loss(np.abs(bill)))
    return {
        "loads": len(bills),
        "nobody": int((outcome.losers["side"] == "loads").sum()),
        "alone": worse,
    }
