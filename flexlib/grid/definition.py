"""Problem (1) on a grid, stated in CVXPY: each part adds its constraints to the paper's.

This is the definition. ``programme`` reaches the same answers sooner and is tested against it.
Power is measured in units of the peak demand, as in ``flexlib.economic_dispatch``.
"""

from dataclasses import replace

import cvxpy as cp
import numpy as np

from flexlib import economic_dispatch as paper
from flexlib.grid.layout import Layout
from flexlib.problem import Problem
from flexlib.solving.sparse.model import at_most


def economic_dispatch(
    problem: Problem, layout: Layout
) -> tuple[paper.Statement, dict[str, cp.Variable]]:
    """The statement, and its variables by name."""
    stated, market = paper.economic_dispatch(problem), problem.market
    p, d, cost, unit = stated.generation, stated.demand, stated.cost, stated.unit
    variables, constraints = {"generation": p, "demand": d}, stated.constraints
    supply, drawn = p @ layout.offers, 0.0

    for part in layout.parts:
        for name, variable in part.variables.items():
            x = variables[name] = cp.Variable(variable.upper.shape, name=name)
            constraints |= at_most(f"{name}_lower", -x, -np.divide(variable.lower, unit))
            constraints |= at_most(f"{name}_upper", x, variable.upper / unit)
            cost += cp.sum(cp.multiply(np.broadcast_to(variable.cost, x.shape), x))
            if variable.into_buses is not None:
                supply += x @ variable.into_buses
                drawn += np.maximum(variable.upper, np.abs(variable.lower)).sum()
        constraints |= part.constraints(variables, unit)

    # Devices can draw power too, so an offer without a limit must reach further.
    reach = np.minimum(market.capacity, problem.within_reach(market.capacity) + drawn)
    constraints["generation_lower"] = p >= layout.minimum / unit
    constraints["generation_upper"] = p <= reach / unit
    if layout.capacity.size:
        flow = variables["flow"] = cp.Variable(layout.capacity.shape, name="flow")
        constraints |= layout.power_flow.constraints(flow, layout.capacity, unit)
        supply -= flow @ layout.power_flow.incidence
    constraints["balance"] = d @ layout.loads == supply  # (1b), at each bus

    if problem.capped is not None:
        capped = np.broadcast_to(problem.capped, d.shape)
        rise = cp.multiply(capped, d - market.baseline / unit).sum(axis=1)
        spare = problem.ceiling - market.baseline.sum(axis=1)
        constraints |= at_most("cheap_capacity", rise, spare / unit)  # (9a)
    for added in problem.constraints:
        value = added.on_generation @ p.flatten("C") + added.on_demand @ d.flatten("C")
        bound = added.bound / unit
        constraints[added.name] = value == bound if added.is_equality else value <= bound
    return replace(stated, cost=cost), variables
