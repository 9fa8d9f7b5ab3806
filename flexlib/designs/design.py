"""The idea of a design, and how a name or a function becomes one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from flexlib.checks import STATEMENTS
from flexlib.designs.names import NAMED, SPELLINGS
from flexlib.errors import InputError, require
from flexlib.inputs.participant import Frozen
from flexlib.settlement import Outcome

if TYPE_CHECKING:
    from flexlib.designs.operator import Operator

Rule = Callable[["Operator"], Outcome]


@dataclass(frozen=True)
class Design(Frozen):
    """A ``rule`` with a ``name`` and ``promises``. A plain function promises nothing.

    ``rule`` is handed an :class:`Operator`, and returns what that settles. ``promises`` lists
    claims for ``verify`` and ``compare`` to check. With ``on_grids=False`` the design refuses any
    network, ramp limit, store or least output.

    >>> import flexlib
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
            if not isinstance(promise, str) or promise not in STATEMENTS or promise == "Accounts":
                known = ", ".join(repr(claim) for claim in STATEMENTS if claim != "Accounts")
                raise InputError(f"design {self.name!r}: {promise!r} is not one of {known}")
        self._set(promises=promises)


AnyDesign = str | Design | Rule


def look_up(given: AnyDesign) -> Design:
    """The design that the user named or gave."""
    if isinstance(given, Design):
        return given
    if callable(given):
        name = getattr(given, "__name__", "<lambda>")
        return Design("own design" if name == "<lambda>" else name, given)
    if isinstance(given, str) and (name := SPELLINGS.get(given, given)) in NAMED:
        return import_module(f"flexlib.designs.{NAMED[name].module}").DESIGN
    raise InputError(
        f"design must be one of {', '.join(NAMED)}, a function or a Design, not {given!r}"
    )


def is_named(design: Design) -> bool:
    """Whether a design is the one that its name stands for in ``names``."""
    return design.name in NAMED and look_up(design.name) is design


def is_ours(design: Design) -> bool:
    """Whether a design's rule comes with flexlib, under whatever name and settings."""
    function = design.rule.func if isinstance(design.rule, partial) else design.rule
    return str(getattr(function, "__module__", "")).startswith("flexlib.designs.")
