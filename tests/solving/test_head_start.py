"""The head start on a congested grid saves the simplex its steps, and changes no result."""

from dataclasses import replace

import numpy as np
import pytest

import flexlib
from flexlib.extensions import Grid, Network
from flexlib.grid.layout import Layout
from flexlib.problem import Problem
from flexlib.solving.sparse import programme
from flexlib.solving.sparse.simplex import Simplex
from tools.seeded_grids import windy_grid


def with_a_phase_shift(seed):
    market, grid = windy_grid(15, seed)
    *lines, last = grid.network.lines
    network = Network([*lines, replace(last, phase_shift=1.0)], grid.network.bus_of)
    return market, Grid(network, grid.ramps, grid.storage)


def on_any_grid(monkeypatch):
    monkeypatch.setattr(programme, "MANY_FACTORS", 0)
    monkeypatch.setattr(programme, "MANY_LINES_A_PLACE", 0)


@pytest.mark.parametrize("seed", range(3))
def test_the_dispatch_and_the_prices_are_the_same(seed, monkeypatch):
    market, grid = with_a_phase_shift(seed)
    usual = flexlib.clear(market, design="two-settlement", grid=grid).interim
    on_any_grid(monkeypatch)
    started = flexlib.clear(market, design="two-settlement", grid=grid).interim
    for name in ("price", "demand", "generation", "level"):
        assert np.allclose(getattr(started, name), getattr(usual, name), atol=1e-4), name


def test_a_head_start_that_takes_too_long_is_given_up(monkeypatch):
    market, grid = with_a_phase_shift(0)
    usual = flexlib.clear(market, design="two-settlement", grid=grid).saving
    on_any_grid(monkeypatch)
    monkeypatch.setattr(Simplex, "seconds", -1 / programme.PATIENCE)  # which leaves it no time
    monkeypatch.setattr(Simplex, "start_from", lambda *_: pytest.fail("it was not given up"))
    assert flexlib.clear(market, design="two-settlement", grid=grid).saving == pytest.approx(usual)


def test_few_steps_remain(monkeypatch):
    market, grid = with_a_phase_shift(0)

    def steps():
        solved, counts = programme.Programme(Layout(market, grid)), []
        solved.cheapest(Problem.inflexible(market), solved.cost)
        vertex = solved.simplex.vertex

        def counted(*arguments):
            found = vertex(*arguments)
            counts.append(solved.simplex.highs.getInfo().simplex_iteration_count)
            return found

        solved.simplex.vertex = counted
        solved.cheapest(Problem.standard(market), solved.cost)
        return sum(counts)

    usual = steps()
    on_any_grid(monkeypatch)
    assert steps() < usual / 4
