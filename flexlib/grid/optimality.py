"""Whether a dispatch is optimal, on a grid or under added constraints."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.optimize import nnls

from flexlib.buses import by_place
from flexlib.grid.layout import Layout
from flexlib.inputs.profiles import Array, Ints, Mask
from flexlib.merit_order import marginal_cost
from flexlib.optimality import Breaches, Optimality
from flexlib.problem import Problem
from flexlib.solving.sparse.optimum import Optimum
from flexlib.solving.sparse.polyhedron import ZERO
from flexlib.solving.sparse.programme import Programme, running_totals
from flexlib.tolerances import TOLERANCE, peak, price_scale

SHARED = ("balance", "flow_forward", "flow_backward")
# The dispatch holds no angles, so Kirchhoff's laws are checked on the flows instead.
ON_ANGLES = ("kirchhoff", "reference")


class GridOptimality(Optimality):
    """``schedules`` has the MW of each line's ``flow``, and of all bids and devices."""

    def __init__(
        self,
        problem: Problem,
        layout: Layout,
        optimum: Optimum,
        schedules: Mapping[str, Array],
        price: Array,
    ) -> None:
        super().__init__(problem, schedules["generation"], schedules["demand"], price)
        self.layout, self.optimum, self.schedules = layout, optimum, schedules

    def breaches(self) -> Breaches:
        """By the CVXPY statement, which shares no code with the rows that are solved."""
        from flexlib.grid.definition import economic_dispatch  # CVXPY takes a second to import

        laws, flow = self.layout.power_flow, self.schedules["flow"]
        stated, variables = economic_dispatch(Problem.standard(self.market), self.layout)
        values = self._variables() | {"flow": flow}
        for name, variable in variables.items():
            variable.save_value(values[name] / stated.unit)
        own = {
            name: float(np.max(constraint.violation())) * stated.unit
            for name, constraint in stated.constraints.items()
            if name not in ON_ANGLES
        }
        shared = {name: own.pop(name) for name in SHARED if name in own}
        shared["kirchhoff"] = float(np.abs(flow - laws.flows(flow @ laws.incidence)).max(initial=0))
        return Breaches(own, shared)

    def price_by_the_rule(self) -> Array:
        return self.optimum.price.reshape(self.price.shape)

    def sellers_regret(self) -> Array:
        return self._regret_within(Problem.fixed(self.market, self.demand))

    def loads_regret(self) -> Array:
        """The sellers respond too, since an added constraint may tie a load to one of them."""
        return self._regret_within(Problem.standard(self.market))

    def lines_regret(self) -> float:
        """No other flows would earn more if prices in an island differ only through full lines."""
        layout, laws = self.layout, self.layout.power_flow
        if not layout.has_network:
            return 0.0
        price, flows = by_place(self.price), self.schedules["flow"]
        if not (np.isfinite(price).all() and np.isfinite(flows).all()):
            return np.nan
        above_reference = (price - price[:, laws.references] @ laws.islands) / price_scale(price)
        nearly_full = layout.capacity - TOLERANCE * peak(self.market)
        worst = 0.0
        for gap, flow, full in zip(above_reference, flows, nearly_full, strict=True):
            # A line that is full one way can only make its receiving end dearer.
            forwards = -laws.shift_factors(np.flatnonzero(flow >= full))
            backwards = laws.shift_factors(np.flatnonzero(-flow >= full))
            ways = np.vstack([forwards, backwards]).T
            explained = ways @ nnls(ways, gap)[0] if ways.size else 0.0
            worst = max(worst, np.abs(explained - gap).max())
        return worst

    def must_run(self) -> Mask:
        units = (self.layout.minimum @ self.layout.steps).any(axis=0)
        return np.concatenate([units, *(kind.must_run for kind in self.layout.devices)])

    def _variables(self) -> dict[str, Array]:
        """The value of each of the layout's variables."""
        values = dict(self.schedules)
        if self.layout.shift_costs is not None:
            values["rise"] = self.layout.shift_costs.rise(self.demand)
        return {name: values[name] for name in self.layout.variables}

    def _regret_within(self, bounds: Problem) -> Array:
        """Each party's regret, if demand may move within those ``bounds``.

        Only the balance joins two parties, so without it the best sum is the best for each. Added
        constraints may join them too: all then count as one party, which keeps those constraints.
        """
        programme = Programme(self.layout, chained=running_totals(self.problem))
        plan = programme.point(**self._variables()) / programme.unit
        if not (np.isfinite(plan).all() and np.isfinite(self.price).all()):
            return np.array([np.nan])
        loss = programme.cost.copy()  # on one more MWh of each variable
        loss[programme.at["generation"]] = marginal_cost(self.market, self.generation)
        loss -= self.price.ravel() @ programme.injection

        added = self.problem.constraints
        own = programme.feasible(replace(bounds, constraints=added))
        reached = own.matrix @ plan  # a limit that the plan breaks is reported by `breaches`
        lower, upper = np.minimum(own.lower, reached), np.maximum(own.upper, reached)
        lower[programme.at["balance"]], upper[programme.at["balance"]] = -np.inf, np.inf
        scaled = loss / self.fine_price_scale
        scaled[np.abs(scaled) <= ZERO] = 0
        best = programme.simplex.vertex(replace(own, lower=lower, upper=upper), scaled)
        if best is None:  # some party could gain without limit
            return np.array([np.inf])

        step = np.where(scaled == 0, 0.0, best[0] - plan) * programme.unit
        party = np.zeros(len(plan), dtype=int) if added else self._parties(programme)
        return self.regret(loss[None], step[None], party)

    def _parties(self, programme: Programme) -> Ints:
        """For each variable, the number of the party that decides it."""
        layout, at = self.layout, programme.at
        party = np.zeros(programme.size, dtype=int)
        loads = np.arange(len(self.market.loads))
        party[at["demand"]] = loads
        if layout.shift_costs is not None:
            party[at["rise"]] = loads[layout.shift_costs.costly]
        party[at["generation"]] = len(loads) + layout.steps @ np.arange(len(layout.units))
        for kind in layout.devices:
            devices = party.max() + 1 + np.arange(len(kind.names))
            for name in kind.variables:
                party[at[name]] = devices
        return party
