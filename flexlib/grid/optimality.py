"""``solving.optimality`` for a dispatch on a grid, or under added constraints."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import nnls

from flexlib.economic_dispatch import Dispatch
from flexlib.grid.dispatch import GridDispatch, by_place
from flexlib.grid.programme import Programme, running_totals
from flexlib.grid.solver import GridSolver
from flexlib.inputs.profiles import Array, Ints, Mask
from flexlib.problem import Problem
from flexlib.solving import optimality
from flexlib.solving.merit_order import marginal_cost
from flexlib.solving.polyhedron import ZERO
from flexlib.solving.tolerances import TOLERANCE, peak, price_scale

Measure = Callable[[GridDispatch], object]

SHARED = ("balance", "flow_forward", "flow_backward")
# The dispatch holds no angles, so Kirchhoff's laws are checked on the flows instead.
ON_ANGLES = ("kirchhoff", "reference")


def _overrides(general: Any) -> Callable[[Measure], Measure]:
    """Use a measure in place of the ``general`` one, unless only the bids limit the dispatch."""

    def register(own: Measure) -> Measure:
        def measure(dispatch: GridDispatch) -> object:
            if dispatch._layout.grid._is_plain and not dispatch.problem.constraints:
                return general.dispatch(Dispatch)(dispatch)
            return own(dispatch)

        general.register(GridDispatch, measure)
        return own

    return register


@_overrides(optimality.breaches)
def _breaches(dispatch: GridDispatch) -> optimality.Breaches:
    """By the CVXPY statement, which shares no code with the rows that are solved."""
    from flexlib.grid.definition import economic_dispatch  # CVXPY takes a second to import

    layout, flow = dispatch._layout, dispatch.flow.to_numpy()
    stated, variables = economic_dispatch(Problem.standard(dispatch.market), layout)
    values = dispatch._values() | {"flow": flow}
    for name, variable in variables.items():
        variable.save_value(values[name] / stated.unit)
    own = {
        name: float(np.max(constraint.violation())) * stated.unit
        for name, constraint in stated.constraints.items()
        if name not in ON_ANGLES
    }
    shared = {name: own.pop(name) for name in SHARED if name in own}
    lawful = layout.power_flow.flows(flow @ layout.power_flow.incidence)
    shared["kirchhoff"] = float(np.abs(flow - lawful).max(initial=0))
    return optimality.Breaches(own, shared)


@_overrides(optimality.sellers_regret)
def _sellers_regret(dispatch: GridDispatch) -> Array:
    return _regret(dispatch, Problem.fixed(dispatch.market, dispatch.demand.to_numpy()))


@_overrides(optimality.loads_regret)
def _loads_regret(dispatch: GridDispatch) -> Array:
    """The sellers respond too, since an added constraint may tie a load to one of them."""
    return _regret(dispatch, Problem.standard(dispatch.market))


def _regret(dispatch: GridDispatch, within: Problem) -> Array:
    """Each party's regret, if demand may move ``within`` those bounds.

    Only the balance joins two parties, so without it the best sum is the best for each. Added
    constraints may join them too: all then count as one party, which keeps those constraints.
    """
    programme = Programme(dispatch._layout, chained=running_totals(dispatch.problem))
    price = by_place(dispatch.price)
    plan = programme.point(**dispatch._values()) / programme.unit
    if not (np.isfinite(plan).all() and np.isfinite(price).all()):
        return np.array([np.nan])
    loss = programme.cost.copy()  # on one more MWh of each variable
    loss[programme.at["generation"]] = marginal_cost(
        dispatch.market, dispatch.generation.to_numpy()
    )
    loss -= price.ravel() @ programme.injection

    added = dispatch.problem.constraints
    own = programme.feasible(replace(within, constraints=added))
    reached = own.matrix @ plan  # a limit that the plan breaks is reported by `breaches`
    lower, upper = np.minimum(own.lower, reached), np.maximum(own.upper, reached)
    lower[programme.at["balance"]], upper[programme.at["balance"]] = -np.inf, np.inf
    scaled = loss / optimality.fine_price_scale(dispatch)
    scaled[np.abs(scaled) <= ZERO] = 0
    best = programme.simplex.vertex(replace(own, lower=lower, upper=upper), scaled)
    if best is None:  # some party could gain without limit
        return np.array([np.inf])

    step = np.where(scaled == 0, 0.0, best[0] - plan) * programme.unit
    party = np.zeros(len(plan), dtype=int) if added else _parties(programme)
    return optimality.regret(dispatch, loss[None], step[None], party)


def _parties(programme: Programme) -> Ints:
    """For each variable, the number of the party that decides it."""
    layout, at = programme.grid, programme.at
    party = np.zeros(programme.size, dtype=int)
    loads = np.arange(len(layout.market.loads))
    party[at["demand"]] = loads
    if "rise" in at:
        party[at["rise"]] = loads[layout.market.shift_cost > 0]
    party[at["generation"]] = len(loads) + layout.steps @ np.arange(len(layout.units))
    for part in layout.devices:
        devices = party.max() + 1 + np.arange(len(part.names))
        for name in part.variables:
            party[at[name]] = devices
    return party


@_overrides(optimality.lines_regret)
def _lines_regret(dispatch: GridDispatch) -> float:
    """No other flows would earn more rent if prices in an island differ only through full lines."""
    layout, laws = dispatch._layout, dispatch._layout.power_flow
    if not layout.has_network:
        return 0.0
    price, flows = by_place(dispatch.price), dispatch.flow.to_numpy()
    if not (np.isfinite(price).all() and np.isfinite(flows).all()):
        return np.nan
    above_reference = (price - price[:, laws.references] @ laws.islands) / price_scale(price)
    nearly_full = layout.capacity - TOLERANCE * peak(dispatch.market)
    worst = 0.0
    for gap, flow, full in zip(above_reference, flows, nearly_full, strict=True):
        # A line that is full one way can only make its receiving end dearer.
        forwards = -laws.shift_factors(np.flatnonzero(flow >= full))
        backwards = laws.shift_factors(np.flatnonzero(-flow >= full))
        ways = np.vstack([forwards, backwards]).T
        explained = ways @ nnls(ways, gap)[0] if ways.size else 0.0
        worst = max(worst, np.abs(explained - gap).max())
    return worst


@optimality.price_by_the_rule.register
def _price_by_the_rule(dispatch: GridDispatch) -> Array:
    if dispatch._optimum is None:
        return optimality.price_by_the_rule.dispatch(Dispatch)(dispatch)
    return dispatch._optimum.price.reshape(dispatch.price.shape)


@_overrides(optimality.must_run)
def _must_run(dispatch: GridDispatch) -> Mask:
    layout = dispatch._layout
    units = (layout.minimum @ layout.steps).any(axis=0)
    return np.concatenate([units, *(part.must_run for part in layout.devices)])


@optimality.standard_dispatch.register
def _standard_dispatch(like: GridDispatch) -> GridDispatch:
    problem = replace(Problem.standard(like.market), constraints=like.problem.constraints)
    return GridSolver(like._layout.grid, like.market).solve(problem)
