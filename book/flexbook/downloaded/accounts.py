"""Figures of an outcome, under the names and in the columns that downloaded chapters use."""

from dataclasses import dataclass, field, fields

import pandas as pd

from flexbook.surveys import forecasts
from flexlib import Outcome


def cost_saved(outcome: Outcome) -> float:
    """The outcome's ``saving``."""
    return outcome.saving


@dataclass(frozen=True, eq=False, kw_only=True)
class _WithSidePayments(Outcome):
    side_payment: pd.Series = field(repr=False)

    @property
    def loads(self) -> pd.DataFrame:
        return super().loads.assign(side_payment=self.side_payment)


def make_whole(outcome: Outcome) -> Outcome:
    """``forecasts.make_whole``, with each refund in the column ``side_payment`` of ``loads``.

    >>> from flexbook.examples.counterexamples import forecast_counterexample
    >>> from flexlib.extensions import clear_rolling
    >>> outcome = make_whole(clear_rolling(*forecast_counterexample()))
    >>> outcome.loads["side_payment"].round(6).tolist()
    [90.0]
    >>> make_whole(outcome).loads["side_payment"].round(6).tolist()
    [90.0]
    """
    whole = forecasts.make_whole(outcome)
    same = {part.name: getattr(whole, part.name) for part in fields(Outcome)}
    earlier = outcome.side_payment if isinstance(outcome, _WithSidePayments) else 0.0
    return _WithSidePayments(**same, side_payment=earlier + forecasts.refunds(outcome))
