"""Offers that nearly tie at the lowest price, and the mechanism with a tolerance on c_min."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from flexbook.surveys.theorem_parts import losers
from flexlib import flexibility_price
from flexlib.bids import Generator, Market, by_interval, with_bids
from flexlib.checks import CLAIMS
from flexlib.clearing import clear, dispatch
from flexlib.designs.verification import HOLDS, verify
from flexlib.errors import InputError, SolveError
from flexlib.mechanism import interim_problem, settle, with_constraints_9
from flexlib.merit_order import offered
from flexlib.problem import Problem
from flexlib.settlement import Outcome
from flexlib.solving.one_bus import solve
from flexlib.tolerances import price_tolerance

PARTS, STEP = 5, 0.002


def split_cheapest(market: Market, parts: int = PARTS, step: float = STEP) -> Market:
    """The market with its cheapest generator in equal parts, each ``step`` $/MWh above the last."""
    if parts < 1 or parts != int(parts):
        raise InputError(f"parts must be a whole number of at least 1, not {parts!r}")
    if not 0 <= step < np.inf:
        raise InputError(f"step must be at least 0 $/MWh, not {step!r}")
    cheapest = min(market.generators, key=lambda bid: (not bid.capacity.any(), bid.cost.mean()))
    pieces = [
        Generator(
            f"{cheapest.name} {n + 1}",
            cheapest.cost + n * step,
            cheapest.capacity / parts,
            cheapest.quadratic * parts,
        )
        for n in range(int(parts))
    ]
    others = [bid for bid in market.generators if bid is not cheapest]
    return with_bids(market, pieces + others)


def clear_with_tolerance(market: Market, tolerance: float) -> Outcome:
    """The mechanism, with every price and offer up to c_min + ``tolerance`` counted as cheap."""
    if not 0 <= tolerance < np.inf:
        raise InputError(f"tolerance must be at least 0 $/MWh, not {tolerance!r}")
    baseline = solve(Problem.inflexible(market))
    price = baseline.price.to_numpy()
    limit = price.min() + tolerance + price_tolerance(price)
    cheap = price <= limit
    supply = offered(market, np.full(len(price), limit)).sum(axis=1)
    problem = with_constraints_9(market, cheap[:, None], supply)
    outcome = settle(baseline, solve(problem), flexibility_price.RULES["l2"])
    return replace(outcome, cheap=by_interval(market, cheap, "cheap"), notes=())


def saving(outcome: Outcome) -> float:
    """The fall in generation cost, as a fraction of the baseline's; NaN where that is zero."""
    return outcome.saving / (abs(outcome.baseline.cost) or np.nan)


@dataclass(frozen=True)
class NearTie:
    """What splitting the cheapest offer does. Savings are fractions of the baseline cost.

    ``market`` has the ``parts`` offers, of which the dearest is ``spread`` $/MWh above the first.
    On it the mechanism saves ``saving`` with ``intervals`` cheap intervals, problem (1) saves
    ``standard_saving``, and a tolerance of ``spread`` saves ``mended_saving``. The ``tied_``
    figures are the mechanism's before the split.
    """

    market: Market
    parts: int
    spread: float
    tied_saving: float
    tied_intervals: int
    saving: float
    intervals: int
    standard_saving: float
    mended_saving: float


def near_tie(market: Market, parts: int = PARTS, step: float = STEP) -> NearTie:
    """Split a market's cheapest offer, and clear it three ways.

    >>> from flexlib.study import build_market, builtin_day, load_scenario
    >>> found = near_tie(build_market(builtin_day(), load_scenario()))
    >>> f"{found.tied_saving:.1%}, {found.saving:.1%}, {found.standard_saving:.1%}"
    '18.6%, 0.0%, 19.7%'
    """
    split, spread = split_cheapest(market, parts, step), (parts - 1) * step
    tied, outcome = clear(market), clear(split)
    return NearTie(
        market=split,
        parts=parts,
        spread=spread,
        tied_saving=saving(tied),
        tied_intervals=int(tied.cheap.sum()),
        saving=saving(outcome),
        intervals=int(outcome.cheap.sum()),
        standard_saving=saving(replace(outcome, interim=dispatch(split))),
        mended_saving=saving(clear_with_tolerance(split, spread)),
    )


def survey(markets: Iterable[Market], tolerance: float) -> pd.DataFrame:
    """A row for each market under the tolerance: whether it ``ran``, and which checks fail.

    ``bites`` says that the tolerance changed the saving.
    """
    rows = []
    for market in markets:
        try:
            outcome = clear_with_tolerance(market, tolerance)
            plain = solve(interim_problem(outcome.baseline))
            fails = (verify(outcome)["verdict"] != HOLDS).to_dict()
        except (InputError, SolveError):
            rows.append({"ran": False, "bites": False} | dict.fromkeys(CLAIMS, False))
            continue
        bites = not np.isclose(outcome.interim.cost, plain.cost, rtol=1e-9, atol=1e-9)
        rows.append({"ran": True, "bites": bites} | fails)
    return pd.DataFrame(rows, columns=["ran", "bites", *CLAIMS])


def by_parts(market: Market, counts: Iterable[int], spread: float) -> pd.DataFrame:
    """The saving under three designs, with the cheapest offer in parts that span ``spread``."""
    rows = {}
    for parts in counts:
        split = split_cheapest(market, parts, spread / max(parts - 1, 1))
        outcome = clear_with_tolerance(split, 0)
        rows[parts] = {
            "standard market": saving(replace(outcome, interim=dispatch(split))),
            "mechanism": saving(outcome),
            "mechanism with a tolerance": saving(clear_with_tolerance(split, spread)),
        }
    return pd.DataFrame(rows).T


def by_tolerance(market: Market, tolerances: Iterable[float]) -> pd.DataFrame:
    """What the mechanism does under each tolerance, in $/MWh."""
    rows = {}
    for tolerance in tolerances:
        outcome = clear_with_tolerance(market, tolerance)
        rows[f"{tolerance:g}"] = {
            "cheap intervals": outcome.cheap.sum(),
            "cost saved (%)": 100 * saving(outcome),
            "surplus ($)": outcome.surplus,
            "loads that pay more": losers(outcome),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("tolerance ($/MWh)")


def guarantees(outcomes: Mapping[str, Outcome], surveyed: pd.DataFrame) -> pd.DataFrame:
    """Each check's verdict on each outcome, and the number of surveyed markets where it fails.

    Constraints (9) are left out, since the tolerance relaxes them on purpose.
    """
    verdicts = {name: verify(outcome)["verdict"] for name, outcome in outcomes.items()}
    statements = pd.Series({name: claim.statement for name, claim in CLAIMS.items()})
    frame = pd.DataFrame({"says": statements, **verdicts}, statements.index)
    return frame.assign(**{"fails in the search": surveyed.sum()}).drop("Constraints (9)")
