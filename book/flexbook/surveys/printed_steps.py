"""Each printed step of Appendices A to C as a test, in the paper's order.

A test gives a truth value for each case that the step speaks of, such as each unit in each
interval. It gives none where a market has no such case. The markets are of small whole numbers, so
one tolerance serves for MW and for dollars.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import cvxpy as cp
import numpy as np
import pandas as pd

from flexbook.display.prose import FAIL, PASS
from flexbook.examples import markets as small
from flexbook.surveys import ablations, proofs
from flexbook.surveys.counted_runs import Sample
from flexlib import Dispatch, Outcome, clear, dispatch
from flexlib.inputs.labelled import labelled_like
from flexlib.inputs.profiles import Array, Mask
from flexlib.mechanism import demand_dispatch
from flexlib.merit_order import hourly_cost, marginal_cost
from flexlib.solving.solvers import solve
from flexlib.tolerances import TOLERANCE as NOISE
from flexlib.tolerances import peak


def equal(one: Array | float, other: Array | float) -> Mask:
    return np.abs(np.subtract(one, other)) <= NOISE


def at_most(one: Array | float, other: Array | float) -> Mask:
    return np.subtract(one, other) <= NOISE


class Stage:
    """One dispatch in the paper's letters. Intervals run down the rows."""

    def __init__(self, found: Dispatch) -> None:
        self.found, market = found, found.market
        self.p, self.d = found.generation.to_numpy(), found.demand.to_numpy()
        self.price = found.price.to_numpy()
        self.margin = self.price[:, None] - marginal_cost(market, self.p)  # μ⁺ − μ⁻, by (14)
        self.profit = self.price[:, None] * self.p - hourly_cost(market, self.p)
        self.runs, self.has_room = self.p > NOISE, self.p < market.capacity - NOISE
        self.is_marginal = self.runs & self.has_room
        self.is_offered = market.capacity > 0

    def multipliers_exist(self) -> Mask:
        """Whether μ⁺ is needed only at the upper bound, and μ⁻ only at the lower."""
        return (at_most(self.margin, 0) | ~self.has_room) & (at_most(0, self.margin) | ~self.runs)

    def is_optimal_with_its_price(self) -> Mask:
        return at_most(np.array([*proofs.kkt_residuals(self.found).values()]), 0)

    def is_a_best_response(self) -> Mask:
        best = proofs.best_profits(self.found.market, self.found.price).to_numpy()
        return equal(self.profit.sum(axis=0), best)


class Run:
    """One market through all six steps. ``old``, ``new`` and ``final`` are d⁰, d̃ and d*."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.cheap = outcome, outcome.cheap.to_numpy()
        self.old, self.new = Stage(outcome.baseline), Stage(outcome.interim)
        self.final, self.kappa = outcome.demand.to_numpy(), outcome.flexibility_price.to_numpy()
        self.shift = self.final - self.old.d
        self.shifts = ~equal(self.shift, 0).all(axis=0)
        self.baseline_bill = self.old.price @ self.old.d
        self.interim_bill = self.new.price @ self.new.d
        self.net_bill = self.old.price @ self.final - self.kappa @ self.shift
        # The intervals that Lemma B.2 has work to do in, and the units that produce less there.
        self.falls = ~self.cheap & ~equal(self.shift.sum(axis=1), 0)
        self.turns_down = self.falls[:, None] & ~at_most(self.old.p, self.new.p)

    @cached_property
    def standard(self) -> Stage:
        return Stage(dispatch(self.outcome.market))

    def if_any_shift(self, truths: Mask) -> Mask:
        return np.ravel(truths) if self.shifts.any() else np.array([], dtype=bool)


def with_step_5(outcome: Outcome) -> Outcome:
    """With problem (11) solved. All its points are optimal, so a seeded draw picks a corner."""
    if (outcome.loads["energy_shifted"] > NOISE).sum() < 2:
        return outcome
    stated = demand_dispatch(outcome)
    (d,) = stated.variables()
    tie_break = cp.sum(cp.multiply(np.random.default_rng(0).random(d.shape), d))
    solve(cp.Maximize(stated.objective.expr + tie_break), stated.constraints, "HIGHS")
    return replace(
        outcome, demand=labelled_like(outcome.demand, d.value * peak(outcome.market), "")
    )


def _second_case(s: Stage) -> Mask:
    return (s.runs & equal(s.profit, 0))[equal(s.margin, 0) & s.is_offered]


def _first_case(r: Run) -> Mask:
    return equal(r.old.price, r.new.price)[(r.turns_down & ~r.old.has_room).any(axis=1)]


def _without_9a(r: Run) -> Mask:
    capless = ablations.with_papers_price(ablations.without_cap(r.outcome))
    return r.if_any_shift(equal(capless.interim.price.to_numpy(), r.old.price.min())[r.cheap])


def _as_printed_in_iv(r: Run) -> Mask:
    left = -r.shift[~r.cheap]
    return at_most(r.old.price[~r.cheap] @ left, r.old.price.min() * left.sum(axis=0))[r.shifts]


def _breaks_even(r: Run) -> Mask:
    paid, earned = (r.old.price @ r.final).sum(), (r.new.price @ r.new.p).sum()
    return r.if_any_shift(equal(paid - earned, (r.kappa @ r.shift).sum()))


def _stays_put(r: Run, truths: Mask) -> Mask:
    """The entries of the loads that stay put in step 5, which are along the last axis."""
    return r.if_any_shift(truths[..., ~r.shifts])


class Step(NamedTuple):
    """What the paper ``says``, and its ``test``. We know a market that ``breaks`` some of them."""

    says: str
    test: Callable[[Run], Mask]
    breaks: bool = False


PROOFS: dict[str, list[Step]] = {
    "Theorem 3.2": [
        Step(
            "(13), (14): the optimum of (1) has multipliers that meet the KKT conditions",
            lambda r: r.standard.is_optimal_with_its_price(),
        ),
        Step(
            "(15): so each generator's dispatch solves its own problem (4)",
            lambda r: r.standard.is_a_best_response(),
        ),
        Step(
            "First case: with μ⁻ > 0, a unit produces nothing",
            lambda r: ~r.standard.runs[(r.standard.margin < -NOISE) & r.standard.is_offered],
        ),
        Step(
            "Second case: with μ⁺ = μ⁻ = 0, it runs and earns zero",
            lambda r: _second_case(r.standard),
            breaks=True,
        ),
        Step(
            "Third case: with μ⁺ > 0, it makes a profit",
            lambda r: r.standard.profit[(r.standard.margin > NOISE) & r.standard.is_offered] > 0,
        ),
        Step("So no generator makes a loss", lambda r: at_most(0, r.standard.profit.sum(axis=0))),
    ],
    "Lemma B.2": [
        Step(
            "(16): the generators' condition holds at the interim price",
            lambda r: r.if_any_shift(r.new.multipliers_exist()),
        ),
        Step(
            "(17): the price is the marginal cost of each marginal unit",
            lambda r: r.if_any_shift(equal(r.new.margin, 0)[r.new.is_marginal]),
        ),
        Step(
            "No unit produces more than at the baseline",
            lambda r: at_most(r.new.p, r.old.p)[r.falls],
        ),
        Step(
            "First case: if a unit leaves its upper bound, the price is unaffected",
            _first_case,
            breaks=True,
        ),
        Step(
            "Second case: if a marginal unit produces less, the price does not rise",
            lambda r: at_most(r.new.price, r.old.price)[
                (r.turns_down & r.old.is_marginal).any(axis=1)
            ],
        ),
        Step(
            "By (9c) and (1b), total output does not rise",
            lambda r: r.if_any_shift(at_most(r.new.p.sum(axis=1), r.old.p.sum(axis=1))[~r.cheap]),
        ),
        Step(
            "(18): no unit's marginal cost rises",
            lambda r: at_most(
                marginal_cost(r.outcome.market, r.new.p), marginal_cost(r.outcome.market, r.old.p)
            )[r.falls],
        ),
        Step(
            "Some unit is marginal before and after, so that (17) applies to both sides of (18)",
            lambda r: (r.old.is_marginal & r.new.is_marginal).any(axis=1)[r.falls],
            breaks=True,
        ),
        Step(
            "So the price does not rise",
            lambda r: r.if_any_shift(at_most(r.new.price, r.old.price)[~r.cheap]),
        ),
    ],
    "Lemma B.1": [
        Step(
            "The cost of the last unit running is an optimal dual",
            lambda r: r.if_any_shift(r.new.is_optimal_with_its_price()),
            breaks=True,
        ),
        Step(
            "Each load rises only in 𝒯, and falls only outside it",
            lambda r: r.if_any_shift(
                at_most(0, np.where(r.cheap, 1, -1)[:, None] * (r.new.d - r.old.d))
            ),
        ),
        Step(
            "In 𝒯 the price stays at its lowest",
            lambda r: r.if_any_shift(equal(r.new.price, r.old.price.min())[r.cheap]),
        ),
        Step("It does so because of (9c)†, and so even without (9a)", _without_9a, breaks=True),
        Step(
            "So no load's interim bill exceeds its baseline bill",
            lambda r: r.if_any_shift(at_most(r.interim_bill, r.baseline_bill)),
        ),
    ],
    "Theorem 4.3": [
        Step(
            "(i) The final demand equals the interim output",
            lambda r: r.if_any_shift(equal(r.final.sum(axis=1), r.new.p.sum(axis=1))),
        ),
        Step("(ii) What loads pay less what generators get is paid for flexibility", _breaks_even),
        Step(
            "(iii) At the interim price, each generator's dispatch solves (4)",
            lambda r: r.if_any_shift(r.new.is_a_best_response()),
        ),
        Step(
            "(iv) A load adds as much energy in 𝒯 as it sheds outside",
            lambda r: equal(r.shift[r.cheap].sum(axis=0), -r.shift[~r.cheap].sum(axis=0))[r.shifts],
        ),
        Step(
            "(iv) That energy costs at least† as much in 𝒯 as it saves outside",
            _as_printed_in_iv,
            breaks=True,
        ),
        Step(
            "(iv) No shift is charged for",
            lambda r: at_most(0, r.kappa[:, None] * r.shift)[:, r.shifts],
        ),
        Step(
            "(iv) So no load loses", lambda r: r.if_any_shift(at_most(r.net_bill, r.baseline_bill))
        ),
        Step(
            "(v), (19): a load that stays put pays no less than its interim bill",
            lambda r: _stays_put(r, at_most(r.interim_bill, r.net_bill)),
        ),
        Step(
            "(v) Lemma B.2 is enough for (19), as that load stayed put in step 3 too",
            lambda r: _stays_put(r, equal(r.new.d, r.old.d)),
            breaks=True,
        ),
        Step(
            "(v) All net bills add up to the interim bills",
            lambda r: r.if_any_shift(equal(r.net_bill.sum(), r.interim_bill.sum())),
        ),
        Step(
            "(v) So the loads that shift pay no more together",
            lambda r: r.if_any_shift(at_most(r.net_bill @ r.shifts, r.interim_bill @ r.shifts)),
        ),
    ],
}
STEPS = [step for steps in PROOFS.values() for step in steps]
MENDED = [step for step in STEPS if step.breaks]


def witnesses() -> list[Outcome]:
    """Small markets that between them break every step in ``MENDED``."""
    markets = [small.three_hours(), small.strictly_convex(), small.several_generators(1)]
    return [*map(clear, [*markets, small.stepped_supply(1, 1), small.twins()])]


def at_the_papers_price(outcome: Outcome) -> Outcome:
    return replace(ablations.with_papers_price(outcome), demand=outcome.demand)


def tried(outcomes: Sample[Outcome]) -> pd.DataFrame:
    """By proof and step: in how many markets it is ``tried``, ``fails`` and is ``not run``."""

    def results(outcome: Outcome) -> list[tuple[bool, bool]]:
        run = Run(outcome)
        return [(found.size > 0, not found.all()) for found in (step.test(run) for step in STEPS)]

    runs = outcomes.then(results)
    index = pd.MultiIndex.from_tuples([(of, step.says) for of in PROOFS for step in PROOFS[of]])
    counts = pd.DataFrame(np.sum(runs.results, axis=0), index, ["tried", "fails"])
    return counts.assign(**{"not run": runs.not_run})


def verdicts(counts: pd.DataFrame) -> pd.DataFrame:
    """One proof's rows of ``tried``, for a reader."""
    marks = np.where(counts["fails"] > 0, f"{FAIL} mend", f"{PASS} holds")
    columns = {"verdict": marks, "markets tried": counts["tried"], "fails in": counts["fails"]}
    return pd.DataFrame(columns).rename_axis("the printed step")
