"""``flexlib.verify`` on a grid. Slacks are as in ``claims.checks``."""

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from flexlib.claims.checks import TOLERANCE, Evidence, checks_of, judged, verdicts
from flexlib.extensions.grid_definition import economic_dispatch
from flexlib.extensions.grid_mechanism import cheap_places
from flexlib.extensions.grid_outcome import GridDispatch, GridOutcome, by_place
from flexlib.extensions.polyhedron import ZERO
from flexlib.extensions.programme import DECISIONS, Programme
from flexlib.merit_order import marginal_cost
from flexlib.problem import Problem

NETWORK = {"balance", "flow_forward", "flow_backward"}


def _limits(result: GridDispatch, e: Evidence) -> tuple[list[float], list[float]]:
    """The slacks of the parties' own limits and of the network's, in the CVXPY statement."""
    stated, variables = economic_dispatch(Problem.standard(e.market), result._grid)
    for name, variable in variables.items():
        values = e.demand if name == "demand" else getattr(result, name).to_numpy()
        variable.save_value(values / e.power)
    named, flow, laws = stated.constraints, result.flow.to_numpy(), result._grid.power_flow
    slack = {k: -named[k].violation().max() for k in named.keys() - {"kirchhoff", "reference"}}
    loops = -np.abs(flow - laws.flows(flow @ laws.incidence)).max(initial=0) / e.power
    own, shared = slack.keys() - NETWORK, slack.keys() & NETWORK
    return [slack[name] for name in own], [loops, *(slack[name] for name in shared)]


def _content(result: GridDispatch, e: Evidence, programme: Programme) -> tuple[float, float]:
    """Minus what generators and stores, and what loads, would gain by their best responses.

    Only the balance joins two parties, so without it the best sum is the best for each.
    """
    own = programme.feasible(Problem.standard(e.market))
    own.lower[programme.at["balance"]], own.upper[programme.at["balance"]] = -np.inf, np.inf
    plan = programme.vector(**{name: getattr(result, name) for name in DECISIONS}) / e.power
    marginal = marginal_cost(e.market, result.generation.to_numpy())
    cost = programme.vector(generation=marginal, discharge=result._grid.store_cost)
    cost = (cost - by_place(result.price).ravel() @ programme.injection) / e.price
    best = programme.simplex.vertex(own, cost := cost * (np.abs(cost) > ZERO))
    slack = cost * (best[0] - plan if best else np.nan) / len(e.demand)
    loads = slack[programme.at["demand"]].sum()
    return slack.sum() - loads, loads


def _full_lines_set_prices(result: GridDispatch, e: Evidence) -> float:
    """No other flows would earn more rent: prices in an island differ only through full lines."""
    grid, laws, worst = result._grid, result._grid.power_flow, 0.0
    price = by_place(result.price) / e.price
    above = price - price[:, laws.references] @ laws.islands
    for gap, flow, most in zip(above, result.flow.to_numpy(), grid.capacity, strict=True):
        side, full = np.nonzero([flow, -flow] >= most - TOLERANCE * e.power)
        ways = np.c_[laws.shift_factors(full).T * (2 * side - 1), 0 * gap]
        worst = max(worst, np.abs(ways @ nnls(ways, gap)[0] - gap).max())
    return -worst


@checks_of.register
def _checks(outcome: GridOutcome) -> pd.DataFrame:
    e = Evidence(outcome)
    if outcome.design == "paper":
        return _of_the_paper(outcome, e)
    after, gains, saving = outcome.interim, outcome.gains / e.money, outcome.saving / e.money
    bids, clears = _limits(after, e)
    content = *_content(after, e, Programme(after._grid)), _full_lines_set_prices(after, e)
    rows = {
        "Bids": ("the dispatch keeps every bound, ramp, store and energy need", bids),
        "Market clears": ("each bus is in balance, and each line within its limit", clears),
        "Best responses": ("nobody has a better plan at the prices", content),
        "Cost falls": ("cost: problem (1) ≤ baseline", saving),
        "Gains add up": ("the gains and the rent add up to the saving", -abs(gains.sum() - saving)),
    }
    if outcome.design == "two-settlement":
        sellers = e.generators, outcome.storage
        units, stores = ((x["profit"] - x["baseline_profit"]) / e.money for x in sellers)
        loads = (e.loads["baseline_bill"] - e.loads["net_bill"]) / e.money
        rows |= {
            "No load loses": ("no load pays more than its baseline bill", loads),
            "No generator loses": ("no generator's profit falls", units),
            "No store loses": ("no store's profit falls", stores if len(stores) else 0),
            "Rent does not fall": ("the operator keeps its baseline rent", gains["operator"]),
        }
    return judged(rows)


def _of_the_paper(outcome: GridOutcome, e: Evidence) -> pd.DataFrame:
    before, after, grid = outcome.baseline, outcome.interim, outcome.interim._grid
    if (standard := outcome._standard) is None:  # ``Grid()``, which has no limits
        return verdicts(e, {})
    e.standard = standard
    (bids, clears), programme = _limits(after, e), Programme(grid)
    content = [_content(result, e, programme)[0] for result in (before, standard, after)]
    rising = by_place(outcome.cheap) @ grid.loads.T > 0
    room = cheap_places(before)[1] - (e.shift * rising).sum(axis=1)
    defined = after._worth("loads", before.price - after.price).sum()
    paid = by_place(outcome.flexibility_price) * (e.shift @ grid.loads)
    sellers = pd.concat([e.generators, outcome.storage]) / e.money
    kept = e.loads["net_bill"].sum() / e.money - sellers["revenue"].sum()
    must_run = np.r_[(grid.minimum @ grid.steps).any(axis=0), np.zeros(len(after.storage), bool)]
    restated = {
        "Bids": bids,
        "Constraints (9)": np.r_[room, np.where(rising, e.shift, -e.shift).ravel()] / e.power,
        "Theorem 3.2": content[:2],
        "Definition 4.1": np.r_[outcome.surplus, -abs(outcome.surplus - defined)] / e.money,
        "Price signs": paid / (e.price * e.power),
        "Theorem 4.3 (i)": clears,
        "Theorem 4.3 (ii)": -abs(kept),
        "Theorem 4.3 (iii)": np.r_[content[2], sellers["profit"][~must_run]],
    }
    checks, rent = verdicts(e, restated), after.rent / e.money
    row = "the operator keeps the rent, and never loses", [rent, -abs(kept - rent)]
    return pd.concat([checks, judged({"Congestion rent": row})]) if grid.has_network else checks
