"""Where a grid gets no result: it is infeasible, it is too large, or the user stops the solve."""

import signal
import threading
import tracemalloc
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace

import cvxpy as cp
import highspy
import numpy as np
import pytest
from grid.limit_helpers import close
from grid.random_grids import random_grid

import flexlib
from flexlib import Generator, InputError, Load, Market
from flexlib.extensions import Grid, Line, Link, Network, Storage
from flexlib.grid.solver import GridSolver
from flexlib.problem import Problem
from flexlib.solving.interrupts import interruptible
from flexlib.solving.sparse import quadratic, simplex
from tools.seeded_grids import windy_grid


def test_a_loop_that_a_phase_shift_overloads_is_named():
    lines = [
        Line("A", "B", [99, 10], 0.001, "a"),
        Line("A", "B", [99, 10], 0.001, "b", phase_shift=0.05),
        Line("B", "C", 10, name="spur"),
    ]
    market = Market([Generator("gas", 10, 100)], [Load("town", [5, 5])], index=["noon", "dusk"])
    with pytest.raises(InputError, match="the lines 'a', 'b' cannot .* interval dusk.*phase shift"):
        Grid(Network(lines, {"gas": "A", "town": "C"})).dispatch(market)


def depot(plug, *storage, minimum=None):
    """A feeder with a supply, and behind a link a depot with trips and perhaps a generator."""
    units = [Generator("supply", [30, 10, 50], 50), Generator("diesel", 90, minimum or 0)]
    at_depot = dict.fromkeys(["trips", "diesel", *(store.name for store in storage)], "depot")
    link = Link("feeder", "depot", name="plug", **plug)
    network = Network([], {"supply": "feeder"} | at_depot, links=[link])
    grid = Grid(network, storage=storage, minimum={"diesel": minimum or 0})
    with pytest.raises(InputError) as refusal:
        grid.dispatch(Market(units, [Load("trips", [1, 2, 2])]))
    return str(refusal.value)


IDLE = Storage("spare", 1, 1)


@pytest.mark.parametrize(
    ("plug", "store", "minimum", "culprit"),
    [
        ({}, Storage("vans", 20, 10, initial=9, max_level=[3, 10, 10]), None, "storage 'vans'"),
        ({}, Storage("vans", 20, 20, min_level=[12, 0, 0]), None, "storage 'vans'"),
        ({"minimum": 4}, Storage("vans", 1, 1), None, "link 'plug'"),
        ({}, Storage("vans", 1, 1), 5, "generator 'diesel'"),
    ],
)
def test_the_device_at_fault_is_named(plug, store, minimum, culprit):
    refusal = depot({"capacity": 9} | plug, store, IDLE, minimum=minimum)
    assert refusal.startswith(f"the grid cannot balance what {culprit} must give or take")


def test_a_link_that_cannot_run_backwards_is_not_blamed_for_a_store():
    too_full = Storage("vans", 20, 10, initial=9, max_level=[4, 10, 10])
    assert "plug" not in depot({"capacity": 9}, too_full)


def test_a_device_that_only_makes_a_shortage_worse_comes_second():
    refusal = depot({"capacity": 0.5}, Storage("vans", 1, 1, min_level=0.25))
    assert refusal.startswith("demand cannot be met within the links' limits on 'plug'")
    assert refusal.endswith("What storage 'vans' must give or take adds to that")


def test_grids_with_harsh_limits_end_in_a_result_or_a_reason():
    endings = Counter()
    for seed in range(40):
        market, grid = random_grid(seed, quadratic=seed % 4 == 3)
        draw, network = np.random.default_rng(seed), grid.network
        lines = [replace(x, phase_shift=draw.choice([0, 0, 0, 9.0])) for x in network.lines]
        minimum = {"peaker A": draw.choice([0, 0, 20])}
        grid = Grid(
            Network(lines, network.bus_of, network.buses), grid.ramps, grid.storage, minimum
        )
        try:
            grid.dispatch(market)
            endings["result"] += 1
        except InputError as error:
            endings[" ".join(str(error).split()[:2])] += 1
    assert endings.keys() == {"result", "the lines", "demand cannot", "the grid"}


def test_a_year_of_3000_buses_is_refused_before_its_tables_are_made():
    buses = [str(bus) for bus in range(3000)]
    network = Network(map(Line, buses, buses[1:]), {bus: bus for bus in buses})
    units, loads = [Generator(bus, 20, 9) for bus in buses], [Load(bus, 5) for bus in buses]
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="11,999 parts .* 8,760 intervals.* at most 416 "):
            flexlib.clear(Market(units, loads, index=range(8760)), grid=Grid(network))
        assert tracemalloc.get_traced_memory()[1] < 20e6  # one table would take 210e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("module", [simplex, quadratic])
def test_ctrl_c_stops_each_solver_at_its_next_step(module, monkeypatch):
    steps = []

    @contextmanager
    def pressed_at_the_third_step():
        with interruptible() as interrupted:

            def ask():
                steps.append(len(steps))
                if len(steps) == 3:
                    signal.raise_signal(signal.SIGINT)
                return interrupted()

            yield ask

    market, grid = windy_grid(10, seed=0)
    solver, problem = GridSolver(grid, market), Problem.standard(market)
    monkeypatch.setattr(module, "interruptible", pressed_at_the_third_step)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            solver.solve(problem)
    finally:
        restored = signal.signal(signal.SIGINT, usual)
    assert restored is signal.default_int_handler
    assert len(steps) <= 4
    monkeypatch.undo()
    close(solver.solve(problem).demand, grid.dispatch(market).demand)


@pytest.mark.parametrize("solver", ["HIGHS", "CLARABEL"])
def test_ctrl_c_does_not_wait_for_a_named_solver(solver, monkeypatch):
    released, finished = threading.Event(), threading.Event()

    def deaf(problem, **options):
        """As in a solver's own code, Ctrl-C does not end this."""
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        released.wait(20)
        finished.set()

    market, grid = windy_grid(10, seed=0)
    monkeypatch.setattr(cp.Problem, "solve", deaf)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            grid.dispatch(market, solver=solver)
        assert not finished.is_set()
        monkeypatch.undo()
        close(grid.dispatch(market, solver=solver).demand, grid.dispatch(market).demand)
    finally:
        released.set()
        signal.signal(signal.SIGINT, usual)


def test_named_highs_does_not_clash_with_the_threads_of_a_readers_own():
    def after_a_solve_on_three_threads():
        own = highspy.Highs()
        own.silent()
        own.setOptionValue("threads", 3)
        own.addVar(0, 1)
        assert own.run() == highspy.HighsStatus.kOk
        return grid.dispatch(market, solver="HIGHS")

    market, grid = windy_grid(10, seed=0)
    with ThreadPoolExecutor(1) as pool:
        named = pool.submit(after_a_solve_on_three_threads).result()
    close(named.demand, grid.dispatch(market).demand)


def test_a_grid_is_solved_off_the_main_thread_too():
    market, grid = random_grid(1)
    with ThreadPoolExecutor(1) as pool:
        close(pool.submit(grid.dispatch, market).result().cost, grid.dispatch(market).cost)
