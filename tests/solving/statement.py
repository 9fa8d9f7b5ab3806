"""Problem (1) with a cost of shifting, on any grid, in CVXPY and without flexlib's own.

flexlib charges for what a load takes above its baseline. Here it is half of the absolute change.
"""

import cvxpy as cp
import numpy as np

TIGHT = {"tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-11}


class Statement:
    """``costs`` has each load's $/MWh moved. ``extra`` is fixed demand, by interval and bus."""

    def __init__(self, market, costs, grid=None):
        self.market, self.hours = market, market.interval_hours
        self.network = grid and grid.network
        self.buses = list(self.network.buses) if self.network else ["only"]
        times = len(market.index)
        self.p, self.d = cp.Variable(market.capacity.shape), cp.Variable(market.baseline.shape)
        self.extra = cp.Parameter(
            (times, len(self.buses)), value=np.zeros((times, len(self.buses)))
        )

        self.shift_costs = self.hours * cp.multiply(
            costs, cp.abs(self.d - market.baseline).sum(0) / 2
        )
        self.cost = self.hours * cp.sum(cp.multiply(market.cost, self.p)) + self.shift_costs.sum()
        if market.quadratic.any():
            self.cost += self.hours * cp.sum(cp.multiply(market.quadratic, cp.square(self.p)))
        self.limits = [self.p >= 0, self.p <= market.capacity]
        self.limits += [self.d >= market.lower, self.d <= market.upper]
        self.limits += [self.d.sum(axis=0) == market.baseline.sum(axis=0)]

        self.units = [bid.unit for bid in market.generators]
        self.loads_at = self.at([bid.name for bid in market.loads])
        self.put_in = self.p @ self.at(self.units) - self.d @ self.loads_at
        if grid:
            self.add_unit_limits(grid)
            for store in grid.storage:
                self.add_store(store)
        if self.network:
            self.add_lines()

    def at(self, names):
        """A row for each name, with a one under its bus."""
        buses = [self.network.bus_of[name] if self.network else "only" for name in names]
        return np.array([[bus == each for each in self.buses] for bus in buses], dtype=float)

    def add_unit_limits(self, grid):
        def output(unit):
            return self.p @ (np.array(self.units) == unit).astype(float)

        for unit, ramp in grid.ramps.items():
            up, down = (min(mw, 1e3) * self.hours for mw in np.broadcast_to(ramp, 2))
            self.limits += [cp.diff(output(unit)) <= up, cp.diff(output(unit)) >= -down]
        self.limits += [output(unit) >= least for unit, least in grid.minimum.items()]

    def add_store(self, store):
        taken, given, level = (cp.Variable(len(self.market.index), nonneg=True) for _ in range(3))
        kept = (1 - store.standing_loss) ** self.hours
        first = kept * level[-1:] if store.initial == "cyclic" else np.array([store.initial])
        gained = self.hours * (store.charge_efficiency * taken - given / store.discharge_efficiency)
        self.limits += [level == cp.hstack([first, kept * level[:-1]]) + gained]
        self.limits += [taken <= store.charge_power, given <= store.power, level <= store.energy]
        self.cost += self.hours * store.cost * given.sum()
        self.put_in += (given - taken)[:, None] @ self.at([store.name])

    def add_lines(self):
        angle = cp.Variable(self.extra.shape)
        for line in self.network.lines:
            ends = np.array([(bus == line.start) - (bus == line.end) for bus in self.buses])
            flow = (angle @ ends - line.phase_shift) / line.reactance
            most = np.minimum(line.capacity, 1e3)
            self.limits += [flow <= most, flow >= -most]
            self.put_in -= flow[:, None] @ ends[None, :]

    def least(self, *more, objective=None):
        """The least cost, or the least ``objective``, under ``more`` constraints; inf if none."""
        balance = self.put_in == self.extra
        return solved(self.cost if objective is None else objective, [balance, *self.limits, *more])

    def dual_value(self, price):
        """The Lagrangian's minimum. It equals the least cost exactly if ``price`` is optimal."""
        earned = self.hours * cp.sum(cp.multiply(np.reshape(price, self.extra.shape), self.put_in))
        return solved(self.cost - earned, self.limits)


def solved(objective, constraints):
    problem = cp.Problem(cp.Minimize(objective), constraints)
    if problem.is_lp():
        return problem.solve(solver="HIGHS", ignore_dpp=True)
    return problem.solve(solver="CLARABEL", ignore_dpp=True, **TIGHT)
