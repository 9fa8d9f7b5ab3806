"""The single steps of Appendices A to C as slacks, and a survey of them over many markets."""

from collections.abc import Callable, Iterable
from itertools import chain

import cvxpy as cp
import numpy as np
import pandas as pd

from flexbook.examples.markets import seeded_market
from flexbook.surveys.ablations import with_papers_price
from flexbook.surveys.counted_runs import Sample
from flexlib.bids import Market
from flexlib.checks import CLAIMS
from flexlib.clearing import clear
from flexlib.designs.verification import with_standard
from flexlib.economic_dispatch import Dispatch
from flexlib.evidence import Evidence
from flexlib.flexibility_price import RULES
from flexlib.inputs.profiles import Array
from flexlib.mechanism import settle
from flexlib.merit_order import marginal_cost
from flexlib.settlement import Outcome, accounts
from flexlib.solving.solvers import solve
from flexlib.tolerances import TOLERANCE

LEAST_DUAL, PAPERS_PRICE = "least dual", "paper's price"
# The steps on problem (1) alone. Its price is the dual (2); the paper's rule is for the mechanism.
STANDARD_STEPS = ("Theorem 2.1", "KKT conditions of (1)", "Theorem 3.2")
PROPERTIES = ("uniform", "signs", "total", "pays for shifts up")


def kkt_residuals(result: Dispatch) -> dict[str, float]:
    """The largest violation of each KKT condition, in the condition's own units."""
    market, problem = result.market, result.problem
    p, d = result.generation.to_numpy(), result.demand.to_numpy()
    dual = {name: values.to_numpy() for name, values in result.duals.items()}
    price, beta = dual["balance"][:, None], dual["cheap_capacity"]
    slack = {
        "generation_lower": p,
        "generation_upper": market.capacity - p,
        "demand_lower": d - market.lower,
        "demand_upper": market.upper - d,
        "only_up": d - problem.lower,
        "only_down": problem.upper - d,
        "cheap_capacity": np.minimum(problem.ceiling - d.sum(axis=1), 1 + d.sum()),
    }
    pushed = dual["demand_upper"] + dual["only_down"] - dual["demand_lower"] - dual["only_up"]
    violations = {
        "feasibility": [
            np.abs(d.sum(axis=1) - p.sum(axis=1)),
            np.abs((d - market.baseline).sum(axis=0)),
            *(-values for values in slack.values()),
        ],
        "multipliers not negative": [-dual[name] for name in slack],
        "stationarity in p, (14)": [
            np.abs(
                marginal_cost(market, p)
                - price
                + dual["generation_upper"]
                - dual["generation_lower"]
            )
        ],
        "stationarity in d": [np.abs(price + beta[:, None] + dual["energy"] + pushed)],
        "complementary slackness": [np.abs(dual[name] * slack[name]) for name in slack],
    }
    return {name: max(0.0, *(part.max() for part in parts)) for name, parts in violations.items()}


def best_profits(market: Market, price: pd.Series) -> pd.Series:
    """Problem (4): the most that each generator could earn at ``price``, in dollars.

    No constraint links two generators, so one solve gives each its own optimum.
    """
    p = cp.Variable(market.capacity.shape)
    margin = price.to_numpy()[:, None] - market.cost
    profits = cp.sum(cp.multiply(margin, p) - cp.multiply(market.quadratic, p**2), axis=0)  # (3)
    solve(cp.Maximize(cp.sum(profits)), [p >= 0, p <= market.capacity], "CLARABEL", (1e-10, 1e-8))
    names = pd.Index([bid.name for bid in market.generators], name="generator")
    return pd.Series(profits.value * market.interval_hours, names)


def _best_response(e: Evidence) -> Array:
    earned = accounts(e.standard)["profit"]
    return np.append(earned - best_profits(e.market, e.standard.price), earned) / e.money


def _kkt(result: Dispatch, e: Evidence) -> Array:
    return -np.array(list(kkt_residuals(result).values())) / (e.power * e.price)


def _output_falls(e: Evidence) -> Array:
    fall = e.baseline.generation.to_numpy() - e.interim.generation.to_numpy()
    return np.append(fall[~e.cheap], 0.0) / e.power


def _shifts(e: Evidence) -> bool:
    return bool(e.moved.any())


def _has_surplus(e: Evidence) -> bool:
    return e.outcome.surplus > TOLERANCE * e.money


def _cap_is_tight(e: Evidence) -> bool:
    left = e.interim.problem.ceiling - e.demand.sum(axis=1)
    return bool(((left < TOLERANCE * e.power) & (e.shift.sum(axis=1) > TOLERANCE * e.power)).any())


def _standard_shifts(e: Evidence) -> bool:
    return e.standard.cost < e.baseline.cost - TOLERANCE * e.money


def _free_rider(e: Evidence) -> bool:
    return bool((e.gain_over_interim[~e.moved] < -TOLERANCE * e.money).any())


# For each step: its slacks, and whether the market gave it something to bite on.
STEPS: dict[str, tuple[Callable[[Evidence], Array], Callable[[Evidence], bool]]] = {
    "Theorem 2.1": (CLAIMS["Theorem 2.1"].slacks, _standard_shifts),
    "KKT conditions of (1)": (lambda e: _kkt(e.standard, e), _standard_shifts),
    "Theorem 3.2": (_best_response, _standard_shifts),
    "KKT conditions with (9)": (lambda e: _kkt(e.interim, e), _shifts),
    "Outside 𝒯 no unit produces more": (_output_falls, _shifts),
    "Inside 𝒯 the price stays": (lambda e: -np.abs(e.price_drop[e.cheap]) / e.price, _cap_is_tight),
    "Lemma B.2": (CLAIMS["Lemma B.2"].slacks, lambda e: e.price_drop.max() > TOLERANCE * e.price),
    "Lemma B.1": (CLAIMS["Lemma B.1"].slacks, _shifts),
    "The surplus is not negative": (CLAIMS["Definition 4.1"].slacks, _has_surplus),
    "No energy bill rises": (
        lambda e: (e.loads["baseline_bill"] - e.loads["energy_bill"]).to_numpy() / e.money,
        _shifts,
    ),
    "No shift is charged for": (
        lambda e: e.kappa[:, None] * e.shift / (e.price * e.power),
        _has_surplus,
    ),
    "Theorem 4.3 (i)": (CLAIMS["Theorem 4.3 (i)"].slacks, _shifts),
    "Theorem 4.3 (ii)": (CLAIMS["Theorem 4.3 (ii)"].slacks, _has_surplus),
    "Theorem 4.3 (iii)": (CLAIMS["Theorem 4.3 (iii)"].slacks, _shifts),
    "Theorem 4.3 (iv)": (CLAIMS["Theorem 4.3 (iv)"].slacks, _shifts),
    "Theorem 4.3 (v)": (CLAIMS["Theorem 4.3 (v)"].slacks, _free_rider),
}


def price_properties(outcome: Outcome) -> dict[str, bool]:
    """The three properties that §4.1 asks of κ, and whether a shift up earns anything."""
    e = Evidence(outcome)
    at_one_price = e.kappa @ e.shift * e.market.interval_hours
    found = {
        "uniform": -np.abs(e.loads["flexibility_payment"].to_numpy() - at_one_price) / e.money,
        "signs": CLAIMS["Price signs"].slacks(e),
        "total": CLAIMS["Price total"].slacks(e),
    }
    kept = {name: bool(slack.min() >= -TOLERANCE) for name, slack in found.items()}
    return kept | {"pays for shifts up": bool(e.kappa.max() > TOLERANCE * e.price)}


def properties_kept(sample: Sample[Outcome], designs: Iterable[str]) -> pd.DataFrame:
    """For each design, in how many of the markets with a surplus it has each property."""
    paying = sample.where(lambda outcome: outcome.surplus > TOLERANCE)

    def counts(design: str) -> dict[str, int]:
        runs = paying.then(lambda o: price_properties(settle(o.baseline, o.interim, RULES[design])))
        kept = {name: sum(run[name] for run in runs.results) for name in PROPERTIES}
        return kept | {"out of": len(runs.results), "not run": runs.not_run}

    return pd.DataFrame({design: counts(design) for design in designs}).T.rename_axis("design")


def seeded_outcomes(count: int, seed: int = 0) -> list[Outcome]:
    """The mechanism on ``count`` seeded markets; every third has quadratic costs."""
    return [clear(seeded_market(seed + n, quadratic=n % 3 == 2)) for n in range(count)]


def survey(
    outcomes: Iterable[Outcome] | Sample[Outcome], steps: Iterable[str] = tuple(STEPS)
) -> pd.DataFrame:
    """For each step: the markets in which it bites, fails and was not run, and its worst margin."""
    names = list(steps)
    needs_problem_1 = not set(names).isdisjoint(STANDARD_STEPS)

    def tried(outcome: Outcome) -> list[tuple[str, bool, float]]:
        e = Evidence(with_standard(outcome) if needs_problem_1 else outcome)
        return [(name, STEPS[name][1](e), STEPS[name][0](e).min()) for name in names]

    sample = (outcomes if isinstance(outcomes, Sample) else Sample(list(outcomes))).then(tried)
    found = pd.DataFrame(chain(*sample.results), columns=["step", "bites", "margin"])
    by_step = found.assign(fails=~(found["margin"] >= -TOLERANCE)).groupby("step", sort=False)
    columns = {
        "bites in": by_step["bites"].sum(),
        "fails in": by_step["fails"].sum(),
        "not run": sample.not_run,
        "worst margin": by_step["margin"].min(),
    }
    return pd.DataFrame(columns)


def survey_both_rules(sample: Sample[Outcome]) -> dict[str, pd.DataFrame]:
    """The survey with the least dual, and that of Appendices B and C with the paper's price."""
    steps = [step for step in STEPS if step not in STANDARD_STEPS]
    papers = survey(sample.then(with_papers_price), steps)
    return {LEAST_DUAL: survey(sample), PAPERS_PRICE: papers}
