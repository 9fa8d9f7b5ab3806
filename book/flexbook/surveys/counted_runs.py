"""Many cases run alike, with a count of those that could not be run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from flexbook.examples.markets import kinked_market, seeded_market
from flexlib.clearing import clear
from flexlib.errors import InputError, SolveError
from flexlib.settlement import Outcome

Case = TypeVar("Case")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Sample(Generic[Case]):
    """The ``results`` of the cases that ran, and the number that were refused or failed."""

    results: list[Case]
    not_run: int = 0

    @property
    def size(self) -> int:
        """How many cases were tried."""
        return len(self.results) + self.not_run

    def then(self, run: Callable[[Case], Result]) -> "Sample[Result]":
        """``run`` on each result. A case that was lost earlier stays in the count."""
        results, not_run = [], self.not_run
        for case in self.results:
            try:
                results.append(run(case))
            except (InputError, SolveError):
                not_run += 1
        return Sample(results, not_run)

    def where(self, wanted: Callable[[Case], object]) -> "Sample[Case]":
        """The results that are ``wanted``. A case that did not run might have been, so it stays."""
        return Sample([case for case in self.results if wanted(case)], self.not_run)


def cleared(markets: int, seed: int = 0, *, kinks: bool = False) -> Sample[Outcome]:
    """The mechanism on small seeded markets, every third with quadratic costs.

    With ``kinks``, every fourth is a ``kinked_market`` instead.
    """

    def outcome(n: int) -> Outcome:
        if kinks and n % 4 == 3:
            return clear(kinked_market(seed + n))
        return clear(seeded_market(seed + n, quadratic=n % 3 == 2))

    if markets < 1 or seed < 0:
        raise InputError(f"markets must be above 0 and seed not below, not {markets} and {seed}")
    return Sample(list(range(markets))).then(outcome)
