"""The constraints of ``grid_definition`` as one sparse matrix, built once for all dispatches.

Flows are not variables here. A line gets a row, of shift factors, only in the intervals in which
some dispatch fills it; that is a few per cent of them on a real grid.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from flexlib.errors import some
from flexlib.extensions.layout import Layout
from flexlib.extensions.polyhedron import ZERO, Polyhedron, Simplex
from flexlib.problem import Problem, peak
from flexlib.profiles import Array, Ints, Mask

DECISIONS = "generation", "demand", "charge", "discharge", "level"


class Programme:
    """Power is in ``unit`` MW. ``at`` has each variable's and constraint's rows, or −1 for none.

    ``by_place`` is what each row gains from one more unit put in at a bus in an interval.
    With ``gaps``, any bus may be left short of power or spill it.
    """

    def __init__(self, grid: Layout, *, gaps: bool = False) -> None:
        market, laws = grid.market, grid.power_flow
        self.grid, self.unit, times = grid, peak(market), len(market.index)
        self.places = times * len(grid.network.buses)
        no_limit = np.full((times, len(grid.network.buses) * gaps), np.inf)
        bounds: dict[str, tuple[ArrayLike, Array]] = {
            "generation": (grid.minimum, market.capacity),  # (1d)
            "demand": (market.lower, market.upper),  # (1e)
            "charge": (0, grid.charge_power),
            "discharge": (0, grid.power),
            "level": (0, grid.energy),
            "short": (0, no_limit),
            "spilt": (0, no_limit),
        }
        self.size = sum(upper.size for _, upper in bounds.values())
        self.at: dict[str, Ints] = {"flow": np.full(grid.capacity.shape, -1)}
        self.blocks: list[tuple[sparse.csr_array, sparse.csr_array, Array, Array]] = []
        self.simplex, self.count = Simplex(self.size), 0
        self.rising: Mask | None = None
        for name, (lower, upper) in bounds.items():
            self._add(name, sparse.eye_array(upper.size, self.size, k=self.count), lower, upper)
        p, d, charge, discharge, level, short, spilt = (block[0] for block in self.blocks)

        def each(matrix: sparse.sparray, over: sparse.sparray | None = None) -> sparse.csr_array:
            return sparse.kron(sparse.eye_array(times) if over is None else over, matrix, "csr")

        self.injection = each(grid.offers.T) @ p - each(grid.loads.T) @ d
        self.injection += each(grid.stores.T) @ (discharge - charge)
        if gaps:
            self.injection += short - spilt
        islands, none = each(laws.islands), np.zeros((times, laws.islands.shape[0]))
        self._add("balance", islands @ self.injection, none, none, islands)  # (1b)
        energy = market.baseline.sum(axis=0)
        total = each(sparse.eye_array(len(energy)), np.ones((1, times))) @ d
        self._add("energy", total, energy, energy)  # (1c)

        before = sparse.eye_array(times, format="csr")[np.arange(times) - 1]
        slow = np.minimum(grid.up, grid.down) <= (market.capacity @ grid.steps).max(axis=0)
        change = each(grid.steps.T[slow], (sparse.eye_array(times) - before).tocsr()[1:]) @ p
        self.at["ramp"] = np.full((times, len(slow)), -1)
        most = np.tile(grid.up[slow], (times - 1, 1))
        self.at["ramp"][1:, slow] = self._add("", change, -grid.down[slow], most)

        kept, gained, spent = (x.reshape(-1, 1) for x in (grid.kept, grid.gained, grid.spent))
        earlier = each(sparse.eye_array(len(grid.store_names)), before) @ level
        unexplained = level - earlier * kept - charge * gained + discharge * spent
        self._add("storage", unexplained, grid.start, grid.start)

    def feasible(self, problem: Problem) -> Polyhedron:
        """The dispatches that keep the limits that have rows so far."""
        matrices, _, lower, upper = zip(*self.blocks, strict=True)
        found = Polyhedron(sparse.vstack(matrices, "csr"), np.hstack(lower), np.hstack(upper))
        found.lower[self.at["demand"]] = problem.lower / self.unit  # (9b)
        found.upper[self.at["demand"]] = problem.upper / self.unit  # (9c)
        if self.rising is not None:
            spare = problem.ceiling - problem.market.baseline.sum(axis=1)
            found.upper[self.at["cheap_capacity"]] += spare / self.unit  # (9a)
        return found

    @property
    def by_place(self) -> sparse.csr_array:
        return sparse.vstack([block[1] for block in self.blocks], "csr")

    def limit_rise(self, rising: Mask) -> None:
        """Give (9a) its rows: in each interval, the demand of the loads that are ``rising``."""
        self.rising, places = rising, (np.nonzero(rising)[0], self.at["demand"][rising])
        total = sparse.csr_array((np.ones(rising.sum()), places), (len(rising), self.size))
        self._add("cheap_capacity", total, -np.inf, (self.grid.market.baseline * rising).sum(1))

    def flows(self, point: Array) -> Array:
        """In MW."""
        injection = (self.injection @ point).reshape(len(self.grid.capacity), -1)
        return self.grid.power_flow.flows(injection * self.unit)

    def watch(self, point: Array) -> bool:
        """Give rows to the lines that ``point`` fills. Returns whether any lacked one."""
        laws, capacity = self.grid.power_flow, self.grid.capacity
        excess = (np.abs(self.flows(point)) - capacity) / self.unit + ZERO
        if not (new := (excess > 0) & (self.at["flow"] < 0)).any():
            return False
        # Only the worst few of each interval: to relieve those often relieves the rest.
        share = np.where(new, excess, 0) / (capacity / self.unit + ZERO)
        new &= share >= np.sort(share)[:, -(3 + share.shape[1] // 300) :][:, :1]
        times, lines = np.nonzero(new)
        shares, buses = laws.shift_factors(lines), len(self.grid.network.buses)
        row, bus = np.nonzero(shares)
        entries = shares[row, bus], (row, times[row] * buses + bus)
        factors = sparse.csr_array(entries, (len(lines), self.places))
        idle = self.flows(0 * point)  # what phase shifts drive round the loops
        limits = (-capacity - idle)[new], (capacity - idle)[new]
        self.at["flow"][new] = self._add("", factors @ self.injection, *limits, factors)
        return True

    def cheapest(self, problem: Problem, cost: Array) -> tuple[Array, Array] | None:
        """Any one cheapest dispatch and its multipliers; None if there is no dispatch."""
        while (found := self.simplex.vertex(self.feasible(problem), cost)) and self.watch(found[0]):
            pass
        return found

    def vector(self, **parts: ArrayLike) -> Array:
        """A value for each variable: zero, except in the named ``parts``."""
        values = np.zeros(self.size)
        for name, part in parts.items():
            values[self.at[name]] = part
        return values

    def _add(
        self,
        name: str,
        matrix: sparse.sparray,
        lower: ArrayLike,
        upper: Array,
        by_place: sparse.sparray | None = None,
    ) -> Ints:
        by_place = (upper.size, self.places) if by_place is None else by_place
        limits = (np.broadcast_to(x, upper.shape).ravel() / self.unit for x in (lower, upper))
        self.blocks.append((sparse.csr_array(matrix), sparse.csr_array(by_place), *limits))
        self.at[name] = self.count + np.arange(upper.size).reshape(upper.shape)
        self.count += upper.size
        return self.at[name]


def shortage(problem: Problem, grid: Layout) -> str:
    """Why there is no dispatch: the least energy out of balance, where, and what binds."""
    relaxed, market, buses = Programme(grid, gaps=True), problem.market, grid.network.buses
    cost = relaxed.vector(short=np.where(problem.upper @ grid.loads > 0, 1, 1e3), spilt=1e3)
    point, multipliers = relaxed.cheapest(problem, cost) or (cost, cost)
    gap = (point[relaxed.at["short"]] - point[relaxed.at["spilt"]]) * relaxed.unit
    time, bus = np.unravel_index(np.abs(gap).argmax(), gap.shape)
    binds, limits = np.r_[np.abs(multipliers) > ZERO, False], []
    kinds = {"flow": "the lines' limits on", "ramp": "the ramp limits of"}
    for (name, kind), labels in zip(kinds.items(), (grid.network.labels, grid.units), strict=True):
        if names := [repr(label) for label in labels[binds[relaxed.at[name]].any(axis=0)]]:
            limits.append(f"{kind} {some(names, 5)}")
    fate = "goes unserved" if gap[time, bus] > 0 else "of must-run output has nowhere to go"
    return (
        f"demand cannot be met within {' and '.join(limits) or 'the offers that can reach it'}: "
        f"at least {np.abs(gap).sum() * market.interval_hours:.6g} MWh {fate}, for example "
        f"{abs(gap[time, bus]):.6g} MW{f' at bus {buses[bus]!r}' * (len(buses) > 1)} "
        f"in interval {market.index[time]}"
    )
