"""Which of the optimal duals is the price, on a grid.

Take those at which loads pay least in all. Of several such, take the nearest, in the 2-norm, to
the price of the same problem without the grid. Loads never pay less than the cost of generation,
unless some of it must run. If what they pay then has no floor, only the second half applies.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from flexlib.errors import SolveError
from flexlib.inputs.profiles import Array, Ints
from flexlib.notes import Note, NoteKind
from flexlib.problem import Problem
from flexlib.solving.sparse.polyhedron import NOISE, Polyhedron
from flexlib.solving.sparse.programme import Programme
from flexlib.solving.sparse.simplex import Simplex, Vertex

OUT_OF_REACH = 1e4  # times the offers in use: such a price comes from an offer that stands idle
NOT_BY_THE_RULE = Note(
    "The prices are optimal duals, but others are too, and the solver failed to choose among them "
    "by the rule. They may depend on the order of the bids.",
    NoteKind.RULE_NOT_APPLIED,
)

# Gives each interval's price without the grid, or None. It is called only if a price is left open.
ReferencePrice = Callable[[], Array | None]


class OptimalPrices:
    """All optimal duals of one dispatch, and the ones ``chosen``, in units of ``scale`` $/MWh.

    A dual is a multiplier for each constraint. The variables' multipliers and the prices follow
    from those. ``vertex`` must be the last that the programme's solver found. Without a
    ``reference_price`` the rule is not applied, and the vertex's own duals are the chosen ones.
    """

    def __init__(
        self,
        programme: Programme,
        problem: Problem,
        cost: Array,
        vertex: Vertex,
        scale: float,
        reference_price: ReferencePrice | None,
    ) -> None:
        feasible = programme.feasible(problem)
        self.cost, self.scale, self.intervals = cost, scale, len(problem.market.index)
        self.cone = feasible.cone(vertex.point)
        self.to_prices = programme.by_place[len(cost) :].T
        drift = programme.simplex.multiplier_drift(feasible, vertex)
        self.open_places = np.flatnonzero(np.abs(self.to_prices @ drift) > NOISE)
        self.chosen = vertex.multipliers[len(cost) :]
        self.notes: tuple[Note, ...] = ()
        if self.open_places.size and reference_price is not None:
            try:
                self._apply_the_rule(programme, vertex.point, reference_price)
            except SolveError:
                self.notes = (NOT_BY_THE_RULE,)

    @property
    def price(self) -> Array:
        """By interval and bus."""
        return np.reshape(self.to_prices @ self.chosen, (self.intervals, -1))

    def range(self) -> dict[str, Array]:
        """The least and the greatest optimal price of each place, taken one place at a time."""
        optimal, simplex = self._duals_for(self.cone), Simplex(len(self.chosen))
        ends = {"least": self.price, "greatest": self.price}
        for end, sign in zip(ends.values(), (1, -1), strict=True):
            for place in self.open_places:
                price = optimal.matrix[[self._price_rows[place]]].toarray()[0]
                found = simplex.vertex(optimal, sign * price)
                end.flat[place] = -sign * np.inf if found is None else price @ found.point
        return ends

    def least_multipliers(self) -> Array:
        """One for each row of the programme: the least, in the 2-norm, that go with the price."""
        constraints = len(self.chosen)
        rows = np.arange(constraints + len(self.cost))
        offset = np.r_[np.zeros(constraints), self.cost]
        priced = self._duals_for(self.cone).holding(self._price_rows, self.chosen)
        dual = self.chosen
        with suppress(SolveError):  # the chosen ones are optimal too, and go with the price
            dual = priced.nearest(dual, rows, -offset, np.ones(len(rows))).point
        values = (priced.matrix @ dual)[rows] + offset
        return np.r_[
            values[constraints:], values[:constraints]
        ]  # the programme has variables first

    def _apply_the_rule(
        self, programme: Programme, point: Array, reference_price: ReferencePrice
    ) -> None:
        # Loads pay least at the prices that would hold if each took a little less.
        demand = point[programme.at["demand"]] @ programme.model.loads
        relief = programme.by_place @ demand.ravel()
        eased = replace(self.cone, lower=self.cone.lower - relief, upper=self.cone.upper - relief)
        found = programme.simplex.vertex(eased, self.cost)
        if found is None:  # what they pay has no floor
            eased = self.cone
            found = programme.simplex.optimum(eased, self.cost)
        self.chosen = found.multipliers[len(self.cost) :]

        drift = programme.simplex.multiplier_drift(eased, found)
        places = np.flatnonzero(np.abs(self.to_prices @ drift) > NOISE)
        if places.size:
            least_paid = self._duals_for(eased.cone(found.point))
            least_paid = least_paid.holding(np.flatnonzero(np.abs(drift) <= NOISE), self.chosen)
            buses = self.to_prices.shape[0] // self.intervals
            target = self._target(reference_price())[places // buses]
            rows = self._price_rows[places]
            self.chosen = least_paid.nearest(self.chosen, rows, target, np.ones(len(rows))).point

    def _target(self, reference: Array | None) -> Array:
        if reference is None or np.abs(reference).max() >= OUT_OF_REACH * self.scale:
            return np.zeros(self.intervals)
        return reference / self.scale

    def _duals_for(self, cone: Polyhedron) -> Polyhedron:
        """The KKT conditions: only a limit that is reached has a multiplier, of its own sign."""
        size, unlimited = len(self.cost), np.full(len(self._price_rows), np.inf)
        least = np.where(cone.upper == 0, -np.inf, 0)
        most = np.where(cone.lower == 0, np.inf, 0)
        lower = np.r_[least[size:], least[:size] - self.cost, -unlimited]
        upper = np.r_[most[size:], most[:size] - self.cost, unlimited]
        return Polyhedron(self._from_dual, lower, upper)

    @cached_property
    def _from_dual(self) -> sparse.csr_array:
        """Rows for a dual itself, for each variable's multiplier less its cost, and for prices."""
        constraints = self.cone.matrix[len(self.cost) :]
        itself = sparse.eye_array(len(self.chosen), format="csr")
        return sparse.vstack([itself, -constraints.T.tocsr(), self.to_prices.tocsr()], "csr")

    @cached_property
    def _price_rows(self) -> Ints:
        return len(self.chosen) + len(self.cost) + np.arange(self.to_prices.shape[0])
