"""Units that must be started, in the form that the downloaded chapter on them expects."""

from dataclasses import dataclass

import pandas as pd

from flexbook.commitment import make_whole, market, tables
from flexlib import Outcome
from flexlib.designs.names import title


@dataclass(frozen=True)
class Settlement:
    """A view of an outcome, with the make-whole payments among its accounts."""

    outcome: Outcome

    def __getattr__(self, name: str) -> object:
        if name in ("baseline", "interim"):
            return market.committed(getattr(self.outcome, name)).schedule
        if name in ("design", "market", "saving"):
            return getattr(self.outcome, name)
        raise AttributeError(f"a Settlement has no {name!r}")

    @property
    def generators(self) -> pd.DataFrame:
        return self.outcome.generators.join(make_whole.payments(self.outcome))

    @property
    def loads(self) -> pd.DataFrame:
        return self.outcome.loads.join(make_whole.charges(self.outcome))

    @property
    def forgone(self) -> pd.Series:
        return market.committed(self.outcome.interim).forgone


class CommittedMarket(market.CommittedMarket):
    def clear(self, design: str = "paper", pricing: str = "fixed") -> Settlement:  # type: ignore[override]
        return Settlement(super().clear(design, pricing))


def make_whole_totals(days: pd.DataFrame) -> pd.DataFrame:
    return tables.totals_by_design(days).rename({title("paper"): "mechanism"})
