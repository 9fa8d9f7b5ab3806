"""An outcome in which the operator pays each load a sum of its own, besides the uniform κ."""

from dataclasses import dataclass, field, fields

import pandas as pd

from flexlib.settlement import Outcome


@dataclass(frozen=True, eq=False, kw_only=True)
class _WithSidePayments(Outcome):
    side_payment: pd.Series = field(repr=False)

    @property
    def loads(self) -> pd.DataFrame:
        """As for any outcome. ``flexibility_payment`` includes the column ``side_payment``."""
        loads = super().loads.assign(side_payment=self.side_payment + 0.0)
        loads["flexibility_payment"] += self.side_payment
        loads["net_bill"] -= self.side_payment
        return loads


def with_side_payments(outcome: Outcome, dollars: pd.Series) -> Outcome:
    """The outcome with ``dollars`` more paid to each load. ``flexlib.verify`` can check it."""
    parts = {part.name: getattr(outcome, part.name) for part in fields(Outcome)}
    return _WithSidePayments(**parts, side_payment=dollars + outcome.loads.get("side_payment", 0))
