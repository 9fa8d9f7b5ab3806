"""The claims of §4, on the mechanism and its prices."""

from collections.abc import Iterator

import numpy as np

from flexbook.display.prose import not_run
from flexbook.examples.counterexamples import hiding_counterexample
from flexbook.examples.markets import four_hours
from flexbook.ledger.entries import (
    AS_READ,
    BUILT_IN,
    HOLDS,
    SLIP,
    TOO_STRONG,
    Entry,
    words,
)
from flexbook.ledger.market import SLIPS
from flexbook.ledger.runs import Runs
from flexbook.surveys import proofs
from flexbook.surveys.ablations import paid_with_full_sums
from flexbook.surveys.best_responses import gain_within_bid, gain_within_step_5, solve_step_5
from flexlib import clear
from flexlib.economic_dispatch import economic_dispatch
from flexlib.extensions import misreport_gains
from flexlib.flexibility_price import RULES
from flexlib.mechanism import settle
from flexlib.merit_order import marginal_cost
from flexlib.study import measures
from flexlib.tolerances import CENT, TOLERANCE

PRICES = "05-flexibility-price.ipynb"
PROPERTIES = f"{PRICES}#All-keep-the-three-properties"
BREAKDOWNS = f"{PRICES}#Where-each-breaks-down"
STEP_3 = "04-mechanism.ipynb#3.-Clear-again,-with-three-more-constraints"


def entries(runs: Runs) -> Iterator[Entry]:
    yield _incentive(runs)
    yield from _constraints(runs)
    yield runs.surveyed(
        "Definition 4.1",
        "the surplus is not negative",
        "07-proofs.ipynb#Appendix-B:-no-price-rises",
        "The surplus is not negative",
    )
    for part, claim, verdict in [
        ("i", "the market clears", BUILT_IN),
        ("ii", "the operator breaks even", BUILT_IN),
        ("iii", "generators do best by following the dispatch, and make no loss", HOLDS),
        ("iv", "no load is worse off than at its baseline", HOLDS),
        ("v", "the gain from lower prices goes to the loads that shift", HOLDS),
    ]:
        name, link = f"Theorem 4.3 ({part})", "07-proofs.ipynb#Appendix-C:-the-five-guarantees"
        yield runs.surveyed(name, claim, link, name, verdict)
    yield from _step_5(runs)
    yield from _properties(runs)
    yield from _behaviour(runs)


def _incentive(runs: Runs) -> Entry:
    market, bid = hiding_counterexample()
    hidden = misreport_gains(market, {"half": bid}).loc["half", "gain"]
    return Entry(
        "§4, opening",
        "the design “provides incentives for loads to reveal their flexibility”",
        "beyond/2-honesty.ipynb#Hiding",
        {HOLDS: hidden <= TOLERANCE, TOO_STRONG: not runs.fails("Theorem 4.3 (iv)")},
        words(
            """In one market a load gains {hidden:$g} by revealing only half. What is proved, as
            Theorem 4.3 (iv), is that an offer leaves no load worse off than at the baseline.""",
            hidden=hidden,
        ),
    )


def _constraints(runs: Runs) -> Iterator[Entry]:
    study = runs.study
    marginal = marginal_cost(study.market, study.baseline.generation.to_numpy())
    literal = (marginal == marginal.min()).any(axis=1)
    curtailed = measures.curtailment(study.baseline) > 0
    yield Entry(
        "§4.1, footnote 5",
        "𝒯 is “the set of intervals for which renewables are curtailed”",
        "clarifications.ipynb#3.-Which-intervals-are-cheap",
        {HOLDS: (literal == curtailed).all(), AS_READ: (study.cheap == curtailed).all()},
        words(
            """We read 𝒯 as the intervals at the lowest baseline price, {ours} in the case study.
            The definition, taken literally, gives {literal}.""",
            ours=study.cheap.sum(),
            literal=literal.sum(),
        ),
    )
    intervals, loads = study.demand.shape
    units = len(study.generators)
    constraints = economic_dispatch(study.interim.problem).constraints
    size = {name: constraint.size for name, constraint in constraints.items()}
    in_1 = size["balance"] + size["energy"] + size["generation_upper"] + size["demand_upper"]
    yield Entry(
        "§4.1, step 3",
        "problem (1) “has (1 + M + N)T + M constraints”",
        "02-market.ipynb#The-dispatch",
        {HOLDS: in_1 == (1 + loads + units) * intervals + loads},
        words("The case study has {count}, with a pair of bounds as one.", count=in_1),
    )
    added, cheap = size["cheap_capacity"] + size["demand_lower"], study.cheap.sum()
    yield Entry(
        "§4.1, step 3",
        "constraints (9) add only one for each interval of 𝒯, and T more",
        SLIPS,
        {HOLDS: added == cheap + intervals, SLIP: added == cheap + loads * intervals},
        words(
            """In the case study they are {added}, not {claimed}: (9b) and (9c) apply to each load.
            They only tighten bounds that are there already.""",
            added=added,
            claimed=cheap + intervals,
        ),
    )
    feasible = all(
        ((p.lower <= p.market.baseline) & (p.market.baseline <= p.upper)).all()
        and (p.market.baseline.sum(axis=1) <= p.ceiling).all()
        for p in (outcome.interim.problem for outcome in runs.sample.results)
    )
    yield Entry(
        "§4.1, step 3",
        "the baseline is “a solution to (9a) - (9c)”",
        STEP_3,
        {BUILT_IN: feasible},
        "It shifts nothing, and in 𝒯 it runs only on output at the lowest price.",
    )


def _step_5(runs: Runs) -> Iterator[Entry]:
    outcome = runs.three_hours
    solved, gain = solve_step_5(outcome), gain_within_step_5(outcome)
    agrees = np.allclose(solved, outcome.demand)
    yield Entry(
        "§4.1, step 5",
        "the solution of (11) “determines the actual consumption” of each load",
        "clarifications.ipynb#2.-Which-dispatch",
        {HOLDS: gain.max() < TOLERANCE, AS_READ: agrees},
        "Its objective is constant, so every feasible point is optimal. We share ties pro rata.",
    )
    on_day = gain_within_bid(runs.study)
    yield Entry(
        "§4.3",
        "step 5 “maximizes individual utility” while respecting the generators' dispatch",
        "clarifications.ipynb#What-step-5-maximises",
        {HOLDS: gain.max() < TOLERANCE, TOO_STRONG: agrees},
        words(
            """It maximises the loads' total. In the three hours one load could gain {gain:$.0f}
            with that dispatch kept. In the case study {loads} loads would choose another schedule
            at the posted prices.""",
            gain=gain.max(),
            loads=(on_day > CENT).sum(),
        ),
    )


def _properties(runs: Runs) -> Iterator[Entry]:
    kept = proofs.properties_kept(runs.sample, ["l2", "l1", "budget-balance", "surplus"])
    good = kept[["uniform", "signs", "total"]].min(axis=1)
    always = good == kept["out of"]

    def counted(design: str) -> str:
        return words(
            "It has them in {good} of the {markets} markets with a surplus. {lost}",
            good=good[design],
            markets=kept.at[design, "out of"],
            lost=not_run(kept.at[design, "not run"]),
        )

    yield Entry(
        "§4.3.1",
        "the optimised price has the three properties of step 4",
        PROPERTIES,
        {BUILT_IN: always["l2"] and always["l1"]},
        "They are the constraints of its problem.",
    )
    yield Entry(
        "§4.3.2",
        "the budget-balance price “satisfies our desired properties”",
        PROPERTIES,
        {AS_READ: always["budget-balance"]},
        f"We read κ = 0 where nothing shifts. {counted('budget-balance')}",
    )
    yield Entry(
        "§4.3.2",
        "under it, only shifts down are rewarded",
        BREAKDOWNS,
        {HOLDS: kept.at["budget-balance", "pays for shifts up"] == 0},
        words(
            "It pays for a shift up in {up} of those markets.",
            up=kept.at["budget-balance", "pays for shifts up"],
        ),
    )
    still = clear(four_hours(0), "surplus")
    yield Entry(
        "§4.3.3",
        "the surplus price “satisfies all of the desired properties”",
        PROPERTIES,
        {HOLDS: np.isclose(paid_with_full_sums(still), still.surplus), AS_READ: always["surplus"]},
        f"We read each sum as over the intervals on its side that shift. {counted('surplus')}",
    )


def _behaviour(runs: Runs) -> Iterator[Entry]:
    large, small = (clear(four_hours(mw), "surplus").flexibility_price for mw in (1, 0.01))
    growth = small.abs().max() / large.abs().max()
    yield Entry(
        "§4.3.3",
        "it is “vulnerable to volatility” where the shift is small",
        BREAKDOWNS,
        {HOLDS: growth > 10},
        words("A shift 100 times smaller makes it {growth:.0f} times larger.", growth=growth),
    )
    study = runs.study
    kappa = {
        design: settle(study.baseline, study.interim, RULES[design]).flexibility_price
        for design in ("l2", "l1", "budget-balance", "surplus")
    }
    step = {design: k.diff().abs().max() / k.abs().max() for design, k in kappa.items()}
    paid = kappa["l1"] != 0
    yield Entry(
        "§4.3.1",
        "the 2-norm “yields a smooth price schedule”, and the 1-norm weights a few periods",
        f"{PRICES}#Three-formulas",
        {HOLDS: step["l2"] == min(step.values()) and paid.mean() < 0.05},
        words(
            """On the CAISO day the first never steps by more than {step:.0%} of its peak, the least
            of the paper's designs. The second is paid in {paid} of {of} intervals.""",
            step=step["l2"],
            paid=paid.sum(),
            of=len(paid),
        ),
    )
    shifts = (study.demand.sum(axis=1) - study.market.baseline.sum(axis=1)).abs() > 1e-3
    yield Entry(
        "§4.3.1, footnote 6",
        "under a norm, κ is zero “only if” nothing shifts",
        SLIPS,
        {HOLDS: paid[shifts].all(), SLIP: not paid[~shifts].any()},
        words(
            "The 1-norm is zero in {unpaid} intervals that shift. The converse is meant.",
            unpaid=(shifts & ~paid).sum(),
        ),
    )
