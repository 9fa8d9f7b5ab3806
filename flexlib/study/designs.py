"""Three designs on the same bids: no flexibility, the standard market, and the mechanism."""

import numpy as np
import pandas as pd

from flexlib.economic_dispatch import Dispatch, dispatch
from flexlib.problem import flexible_loads
from flexlib.settlement import Outcome
from flexlib.study.measures import curtailed_energy

# The names that Table 1 gives to no flexibility and to the mechanism, then problem (1).
DESIGNS = ("baseline", "flexible", "standard")
# Relative to a bill or a cost, a smaller difference is rounding noise.
NOISE = 1e-7


def compare_designs(outcome: Outcome, standard: Dispatch | None = None) -> pd.DataFrame:
    """A row for each design. Money is in dollars, and ``curtailment`` in MWh.

    ``bills`` is what all loads pay, net of flexibility payments, and ``shifters_bills`` the part of
    it that the flexible loads pay. ``loads_hurt`` and ``shifters_hurt`` count those who pay more
    than at the baseline. ``standard`` is the market's dispatch by problem (1), if already solved.
    """
    market, standard = outcome.market, standard or dispatch(outcome.market)
    before, shifters = outcome.baseline.bills, flexible_loads(market)

    def account(result: Dispatch, bills: pd.Series) -> dict[str, float]:
        hurt = (bills - before > NOISE * np.maximum(before.abs(), bills.abs())).to_numpy()
        return {
            "cost": result.cost,
            "curtailment": curtailed_energy(result),
            "bills": bills.sum(),
            "shifters_bills": bills[shifters].sum(),
            "loads_hurt": int(hurt.sum()),
            "shifters_hurt": int(hurt[shifters].sum()),
        }

    rows = (
        account(outcome.baseline, before),
        account(outcome.interim, outcome.loads["net_bill"]),
        account(standard, standard.bills),
    )
    return pd.DataFrame(rows, pd.Index(DESIGNS, name="design"))
