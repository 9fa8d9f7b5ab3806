"""Problem (1) with units that are on or off, as a mixed-integer program.

It is stated in HiGHS itself, since CVXPY takes far longer to compile a small market than
HiGHS takes to solve it.
"""

from dataclasses import dataclass

import numpy as np
from highspy import Highs, HighsModelStatus, HighsVarType

from flexbook.commitment.fleet import Fleet, Unit
from flexlib import InputError, SolveError
from flexlib.inputs.profiles import Array
from flexlib.problem import Problem
from flexlib.tolerances import peak

_FEASIBLE = 2  # HiGHS's status of a solution that keeps every constraint


@dataclass(frozen=True)
class Limits:
    """When HiGHS may stop: at a relative ``gap``, or after so many ``nodes`` or ``seconds``.

    With no ``gap``, stopping short of the optimum is an error.
    """

    gap: float = 0.0
    nodes: int = 100_000
    seconds: float = 60.0


EXACT = Limits()


class _Program:
    """The generators' costs and limits. Unless ``whole``, a unit may be partly on."""

    def __init__(self, fleet: Fleet, cost: Array, whole: bool = True) -> None:
        self.highs = highs = Highs()
        highs.silent()
        market, hours = fleet.market, fleet.market.interval_hours
        kind = HighsVarType.kInteger if whole else HighsVarType.kContinuous
        self.generation = self.variables(0, market.capacity, cost * hours)
        no_load = np.column_stack(list(fleet.no_load.values()))
        self.on = self.variables(0, 1, no_load * hours, kind)
        for (name, unit), on in zip(fleet.units.items(), self.on.T, strict=True):
            steps = fleet.steps[name]
            self._add_unit(unit, on, self.generation[:, steps], market.capacity[:, steps])

    def _add_unit(self, unit: Unit, on: np.ndarray, output: np.ndarray, widths: Array) -> None:
        """One unit's limits. ``output`` and ``widths`` have a column for each step of its offer."""
        highs = self.highs
        start = self.variables(0, 1, np.full(len(on), unit.start_cost))
        stop = self.variables(0, 1, np.zeros(len(on)))
        for t, is_on in enumerate(on):
            for step, width in zip(output[t], widths[t], strict=True):
                highs.addConstr(step <= width * is_on)  # (1d)
            highs.addConstr(highs.qsum(output[t]) >= unit.minimum * is_on)
            was_on = on[t - 1] if t > 0 else int(unit.was_on)
            highs.addConstr(start[t] - stop[t] == is_on - was_on)
            # A unit that started lately is still on, and one that stopped lately is still off.
            recent_starts, recent_stops = start[: t + 1][-unit.up :], stop[: t + 1][-unit.down :]
            highs.addConstr(highs.qsum(recent_starts) <= is_on)
            highs.addConstr(highs.qsum(recent_stops) <= 1 - is_on)

    def variables(
        self,
        lower: Array | float,
        upper: Array | float,
        cost: Array | float,
        kind: HighsVarType = HighsVarType.kContinuous,
    ) -> np.ndarray:
        terms = np.broadcast(lower, upper, cost)
        added = [self.highs.addVariable(low, high, price, kind) for low, high, price in terms]
        return np.array(added, dtype=object).reshape(terms.shape)

    def serve(self, problem: Problem, sliver: float = 0) -> list[int]:
        """Add the loads, and give the rows of the balance (1b).

        Up to ``sliver`` MW may be bought or sold at the market's cheapest offer.
        """
        highs, market = self.highs, problem.market
        demand = self.variables(problem.lower, problem.upper, 0)  # (1e), (9b), (9c)
        for load, energy in zip(demand.T, market.baseline.sum(axis=0), strict=True):
            highs.addConstr(highs.qsum(load) == energy)  # (1c)
        for t in np.flatnonzero(np.isfinite(problem.ceiling)):
            highs.addConstr(highs.qsum(demand[t]) <= problem.ceiling[t])  # (9a)
        cheapest = np.full(len(demand), market.cost.min() * market.interval_hours)
        supply = np.column_stack([self.generation, self.variables(-sliver, sliver, cheapest)])
        balances = (highs.qsum(p) - highs.qsum(d) == 0 for p, d in zip(supply, demand, strict=True))
        return [highs.addConstr(balance).index for balance in balances]

    def solve(self, limits: Limits = EXACT) -> None:
        highs = self.highs
        highs.setOptionValue("mip_rel_gap", float(limits.gap))
        highs.setOptionValue("mip_max_nodes", limits.nodes)
        highs.setOptionValue("time_limit", float(limits.seconds))
        highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)  # slow on a small market
        highs.run()
        status = highs.getModelStatus()
        if status == HighsModelStatus.kInfeasible:
            raise InputError("no choice of units meets the demand within their limits")
        found = limits.gap > 0 and highs.getInfo().primal_solution_status == _FEASIBLE
        if not (found or status == HighsModelStatus.kOptimal):
            raise SolveError(
                f"HiGHS stopped without an answer: {highs.modelStatusToString(status)}"
            )

    def values(self, variables: np.ndarray) -> Array:
        indexes = np.vectorize(lambda variable: variable.index)(variables)
        return np.array(self.highs.getSolution().col_value)[indexes]


def commit(
    fleet: Fleet, problem: Problem, limits: Limits = EXACT, first: Array | None = None
) -> tuple[Array, float]:
    """The best states that HiGHS finds, from ``first`` if given, and its bound on the cost."""
    program = _Program(fleet, fleet.market.cost)
    program.serve(problem)
    if first is not None:
        columns = np.array([state.index for state in program.on.flat], dtype=np.int32)
        program.highs.setSolution(len(columns), columns, first.ravel().astype(float))
    program.solve(limits)
    return program.values(program.on).round() + 0.0, program.highs.getInfo().mip_dual_bound


def relaxed_price(fleet: Fleet, problem: Problem) -> Array:
    """The dual of (1b) when units may be partly on; of several, that nearest the cheapest offer."""
    program = _Program(fleet, fleet.market.cost, whole=False)
    rows = program.serve(problem, sliver=1e-6 * peak(fleet.market))
    program.solve()
    return np.array(program.highs.getSolution().row_dual)[rows] / fleet.market.interval_hours + 0.0


def relaxed_cost(fleet: Fleet, problem: Problem) -> float:
    """The least cost when units may be partly on, in dollars. No schedule costs less."""
    program = _Program(fleet, fleet.market.cost, whole=False)
    program.serve(problem)
    program.solve(Limits(seconds=np.inf))
    return program.highs.getInfo().objective_function_value


def best_profits(fleet: Fleet, price: Array) -> Array:
    """The most that each generator could earn at ``price`` by a schedule of its own, in dollars."""
    program = _Program(fleet, fleet.market.cost - price[:, None])
    program.solve()
    generation, on = program.values(program.generation), program.values(program.on).round()
    revenue = price @ fleet.by_generator(generation) * fleet.market.interval_hours
    return revenue - fleet.costs(generation, on)
