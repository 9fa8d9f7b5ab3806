"""Release the flexibility in equal rounds, and settle each at its own prices.

Not part of the paper. Each round's limits contain the last round's, so the argument for
two-settlement holds in every round and nobody loses. The last round is problem (1). With N
rounds, sellers and the operator gain at most 1/N of what their room is worth at the baseline
prices. The book's chapter on designs has both proofs.
A load can be paid to move in one round and to give way in the next, so it may gain and not shift.
"""

from dataclasses import replace
from functools import partial
from numbers import Integral

from flexlib.designs.design import Design
from flexlib.designs.operator import Operator
from flexlib.designs.settling import settled_in_turn
from flexlib.designs.two_settlement import PROMISES
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import InputError
from flexlib.settlement import Outcome


def rounds(count: int = 16) -> Design:
    """The design ``"rounds"``, with ``count`` rounds. One round settles as two-settlement does.

    In round k each load may use the share k / ``count`` of its room on either side of its baseline.

    >>> import flexlib
    >>> from flexlib.designs import rounds
    >>> units = [flexlib.Generator("base", 1, 3), flexlib.Generator("peak", 2, 9)]
    >>> market = flexlib.Market(units, [flexlib.Load("load", [2, 4.5], lower=0, upper=6.5)])
    >>> [flexlib.clear(market, design=rounds(n)).gains["loads"].item() for n in (1, 16)]
    [0.0, 0.84375]
    """
    if not isinstance(count, Integral) or isinstance(count, bool) or count < 1:
        raise InputError(f"the number of rounds must be a whole number from 1, not {count!r}")
    name = "1 round" if count == 1 else f"{count} rounds"
    return Design(name, partial(_in_rounds, count=count), (*PROMISES, "Whole saving"))


def dispatches_in_rounds(operator: Operator, count: int) -> list[Dispatch]:
    """The baseline, and then the dispatch of each round."""
    market, baseline = operator.market, operator.baseline
    below, above = market.baseline - market.lower, market.upper - market.baseline
    between = [
        operator.dispatch(
            lower=market.baseline - share * below, upper=market.baseline + share * above
        )
        for share in (k / count for k in range(1, count))
    ]
    return [baseline, *between, operator.dispatch()]


def _in_rounds(operator: Operator, count: int) -> Outcome:
    dispatches = dispatches_in_rounds(operator, count)
    return replace(settled_in_turn(dispatches), formula=partial(formula, dispatches[1:-1]))


def formula(between: list[Dispatch], outcome: Outcome) -> Outcome:
    return settled_in_turn([outcome.baseline, *between, outcome.interim])


DESIGN = replace(rounds(), name="rounds")
