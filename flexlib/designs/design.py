"""The idea of a design: a rule, with a name and promises."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from flexlib.checks import ALL_CLAIMS, accounts_follow
from flexlib.errors import InputError, require
from flexlib.inputs.participant import Frozen
from flexlib.settlement import Outcome

Rule = Callable[[Any], Outcome]  # of an Operator

# The accounts are checked wherever an outcome has a formula, and cannot be checked without one.
MAY_BE_PROMISED = [name for name, claim in ALL_CLAIMS.items() if claim is not accounts_follow]


@dataclass(frozen=True)
class Design(Frozen):
    """A ``rule`` with a ``name`` and ``promises``. A plain function promises nothing.

    ``rule`` is handed an :class:`Operator`, and returns what that settles. ``promises`` lists
    claims for ``verify`` and ``compare`` to check. With ``on_grids=False`` the design refuses any
    network, ramp limit, store or least output.

    >>> import flexlib
    >>> from flexlib.designs import Design
    >>> def unchanged_bills(operator):
    ...     return operator.settle(operator.dispatch(), bills=operator.baseline.bills)
    >>> mine = Design("unchanged bills", unchanged_bills, promises=["No load loses"])
    >>> gas = flexlib.Generator("gas", [10, 30], 9)
    >>> market = flexlib.Market([gas], [flexlib.Load("fleet", 2, lower=1, upper=3)])
    >>> flexlib.clear(market, design=mine).gains.to_dict()
    {'loads': 0.0, 'generators': 0.0, 'storage': 0.0, 'operator': 20.0}
    """

    name: str
    rule: Rule
    promises: Iterable[str] = ()
    on_grids: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"a design needs a name first, and then its rule, not {self.name!r}")
        require(self.rule, Callable, f"design {self.name!r}: the rule must be a function")
        require(self.promises, Iterable, f"design {self.name!r}: promises must be a list of claims")
        promises = (self.promises,) if isinstance(self.promises, str) else tuple(self.promises)
        for promise in promises:
            if not isinstance(promise, str) or promise not in MAY_BE_PROMISED:
                known = ", ".join(map(repr, MAY_BE_PROMISED))
                raise InputError(f"design {self.name!r}: {promise!r} is not one of {known}")
        self._set(promises=promises)
