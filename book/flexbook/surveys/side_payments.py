"""An outcome in which the operator pays some parties a sum of their own, besides the design's."""

from dataclasses import replace

import pandas as pd

from flexlib import Outcome


def with_side_payments(
    outcome: Outcome, to_loads: pd.Series, to_generators: pd.Series | None = None
) -> Outcome:
    """The outcome with these dollars more paid to each party. ``flexlib.verify`` can check it.

    A load's payment becomes part of its ``flexibility_payment``.
    """
    revenues = outcome.revenues
    if to_generators is not None:
        revenues = (outcome.interim.revenues if revenues is None else revenues).copy()
        revenues.loc["generators"] = (outcome.generators["revenue"] + to_generators).to_numpy()
    bills = outcome.loads["net_bill"] - to_loads
    return replace(outcome, bills=bills, revenues=revenues, formula=None)
