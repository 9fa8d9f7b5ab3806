"""A reader's own linear constraints, read from CVXPY into sparse rows."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from flexlib.errors import InputError, kind_of
from flexlib.inputs.profiles import Array

if TYPE_CHECKING:
    import cvxpy as cp

LONG_ROW = 20  # entries
LONGEST_NAME = 70  # characters: CVXPY spells out every constant in a constraint

# From the CVXPY expressions p and d to one constraint, a list of them, or a dict of them by name.
Constraints = Callable[[Any, Any], Any]


@dataclass(frozen=True, eq=False)
class AddedConstraint:
    """``on_generation @ p + on_demand @ d <= bound``, or ``==`` if it ``is_equality``.

    p and d are in MW, one interval after another. Each row's largest coefficient is one, so that
    its excess is in MW too.
    """

    name: str
    on_generation: sparse.csr_array
    on_demand: sparse.csr_array
    bound: Array
    is_equality: bool

    def value(self, generation: Array, demand: Array) -> Array:
        """Each row's left side."""
        return self.on_generation @ generation.ravel() + self.on_demand @ demand.ravel()

    def excess(self, generation: Array, demand: Array) -> float:
        """The most MW by which a dispatch breaks any row."""
        over = self.value(generation, demand) - self.bound
        return float(np.max(np.abs(over) if self.is_equality else over, initial=0))

    def has_room(self, generation: Array, demand: Array, room: float) -> bool:
        """Whether a dispatch stays more than ``room`` MW inside every row. No equality has any."""
        left = self.bound - self.value(generation, demand)
        return not self.is_equality and bool((left > room).all())

    @cached_property
    def differences(self) -> sparse.csr_array | None:
        """A matrix that takes from each row the one before, where that shortens it.

        Running totals, as in a limit on delay, make long rows that differ in a few entries. A
        solver is far quicker with their differences. None if there is little to gain.
        """
        parts, count = (self.on_generation, self.on_demand), len(self.bound)
        lengths = np.sum([np.diff(part.indptr) for part in parts], axis=0)
        if lengths.sum() <= LONG_ROW * count:
            return None
        changes = lengths.copy()
        changes[1:] = np.sum([np.diff((part[1:] - part[:-1]).indptr) for part in parts], axis=0)
        shortens = changes < lengths / 2
        if np.where(shortens, changes, lengths).sum() >= lengths.sum() / 4:
            return None
        before = sparse.eye_array(count, k=-1, format="csr")
        return sparse.csr_array(sparse.eye_array(count) - before * shortens[:, None])

    @cached_property
    def shortened(self) -> "AddedConstraint":
        """The left sides after those ``differences``."""
        assert self.differences is not None
        on_p, on_d = self.differences @ self.on_generation, self.differences @ self.on_demand
        return replace(self, on_generation=on_p, on_demand=on_d)


def read_constraints(
    function: Constraints, offers: int, baseline: Array, slack: float
) -> tuple[AddedConstraint, ...]:
    """Call the reader's function, for a market with this many ``offers``.

    Refuses what is not linear, and what the ``baseline`` breaks by more than ``slack`` MW.
    """
    import cvxpy as cp  # CVXPY takes a second to import

    if not callable(function):
        raise InputError(
            "constraints must be a function of p and d, such as lambda p, d: [d[0, 0] <= 3], "
            f"not {kind_of(function)}"
        )
    output = np.zeros((len(baseline), offers))
    p = cp.Variable(output.shape, name="p", value=output)
    d = cp.Variable(baseline.shape, name="d", value=np.zeros(baseline.shape))
    try:
        named = _named(function(p, d))
    except (IndexError, ValueError, NotImplementedError) as error:
        raise InputError(
            f"constraints: {error}. p has shape {p.shape} and d has shape {d.shape}: the "
            "intervals run down the rows, and the bids across"
        ) from error

    found = tuple(_as_rows(name, constraint, p, d) for name, constraint in named.items())
    for constraint in found:
        # Rows on generation can be judged only by dispatching the baseline.
        on_demand_alone = np.diff(constraint.on_generation.indptr) == 0
        over = constraint.on_demand @ baseline.ravel() - constraint.bound
        over = (np.abs(over) if constraint.is_equality else over)[on_demand_alone]
        if (worst := over.max(initial=0)) > slack:
            raise InputError(
                f"the baseline breaks {constraint.name} by {worst:.6g} MW. Added constraints "
                "hold in every dispatch, the baseline too"
            )
    return found


def _named(returned: object) -> dict[str, object]:
    """By what a message calls it, each constraint that the reader's function returned."""
    if isinstance(returned, Mapping):
        return {f"constraint {name!r}": constraint for name, constraint in returned.items()}
    named = {}
    for number, constraint in enumerate(returned if isinstance(returned, Iterable) else [returned]):
        text = " ".join(str(constraint).split())
        if len(text) > LONGEST_NAME:
            text = f"{text[:LONGEST_NAME]}…"
        named[f"constraint {number + 1} ({text})"] = constraint
    return named


def _as_rows(name: str, constraint: Any, p: "cp.Variable", d: "cp.Variable") -> AddedConstraint:
    from cvxpy.constraints import Equality, Inequality

    if not isinstance(constraint, Equality | Inequality):
        raise InputError(
            f"{name} is {kind_of(constraint)}: write a linear constraint on p and d, with <=, >= "
            "or =="
        )
    expression = constraint.expr  # at most zero, or zero
    if not expression.is_affine():
        raise InputError(f"{name} is not linear in p and d")
    if any(variable is not p and variable is not d for variable in expression.variables()):
        raise InputError(f"{name} has a variable of its own; only p and d may appear")
    if expression.value is None:
        raise InputError(f"{name} has a parameter with no value")

    # A linear expression is its value at zero plus its gradient times the variables.
    bound = -np.ravel(expression.value, order="F")
    gradient = expression.grad
    on_p, on_d = (_coefficients(gradient.get(x), x.shape, len(bound)) for x in (p, d))
    is_equality = isinstance(constraint, Equality)
    limited = is_equality | (bound != np.inf)
    on_p, on_d, bound = on_p[limited], on_d[limited], bound[limited]
    if not np.isfinite(np.concatenate([on_p.data, on_d.data, bound])).all():
        raise InputError(f"{name} holds a number that is not finite")

    largest = np.ones(len(bound))
    if len(bound):
        largest = np.maximum(*(abs(part).max(axis=1).toarray().ravel() for part in (on_p, on_d)))
    largest[largest == 0] = 1
    for part in (on_p, on_d):
        part.data /= np.repeat(largest, np.diff(part.indptr))
    return AddedConstraint(name, on_p, on_d, bound / largest, is_equality)


def _coefficients(gradient: Any, shape: tuple[int, int], rows: int) -> sparse.csr_array:
    """A row for each entry of the expression, from CVXPY's gradient in one variable."""
    size = shape[0] * shape[1]
    if gradient is None:
        return sparse.csr_array((rows, size))
    if not sparse.issparse(gradient):  # a single entry
        gradient = np.reshape(gradient, (size, rows))
    # CVXPY counts a variable's entries down its columns, and flexlib along its rows.
    order = np.arange(size).reshape(shape, order="F").ravel()
    coefficients = sparse.csr_array(sparse.csr_array(gradient)[order].T, dtype=float)
    coefficients.eliminate_zeros()
    return coefficients
