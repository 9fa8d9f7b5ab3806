"""Whether a claim fails on one small market, and if so a sentence on who loses what."""

from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from flexlib.bids import Generator, Load, position
from flexlib.checks import ALL_CLAIMS
from flexlib.designs.broken_promises import by_how_much
from flexlib.designs.design import MAY_BE_PROMISED, Design
from flexlib.designs.verification import HOLDS, verdicts
from flexlib.errors import InputError, kind_of
from flexlib.evidence import Evidence
from flexlib.money import money
from flexlib.scoring.draws import FALSE_BASELINE, FALSE_OFFER, HIDING
from flexlib.scoring.false_bids import true_worth
from flexlib.scoring.sketch import LOAD, Sketch
from flexlib.settlement import Outcome
from flexlib.tolerances import CENT

LIES = {f"{lie.capitalize()} does not pay": lie for lie in (HIDING, FALSE_BASELINE, FALSE_OFFER)}

NEEDS = {
    "No store loses": {"storage": True},
    "No link loses": {"network": True, "links": True},
    "Rent does not fall": {"network": True},
    "Congestion rent": {"network": True},
}
SIDES = {
    "loads": ("the loads gain", "the loads lose"),
    "generators": ("the generators gain", "the generators lose"),
    "storage": ("the store gains", "the store loses"),
    "operator": ("the operator gains", "the operator loses"),
}

AnyClaim = str | Callable[[Outcome], object]


class BadClaim(InputError):
    """A fault of the claim itself, which no other market would mend."""


class Judge(NamedTuple):
    """A claim's ``name``, and the ``Features`` that a market ``needs`` to put it to the test.

    ``failure`` takes a design and a sketch. If the claim fails, it says who loses what.
    """

    name: str
    failure: Callable[[Design, Sketch], str | None]
    needs: Mapping[str, Any] = {}


def judge_of(claim: AnyClaim) -> Judge:
    if callable(claim):
        name = getattr(claim, "__name__", "<lambda>")
        name = "Your claim" if name == "<lambda>" else f"The claim {name}"
        return Judge(name, partial(_own_claim, claim))
    if isinstance(claim, str) and claim in LIES:
        return Judge(f'"{claim}"', _lie, {"lie": LIES[claim]})
    if isinstance(claim, str) and claim in MAY_BE_PROMISED:
        return Judge(f'"{claim}"', partial(_promise, claim), NEEDS.get(claim, {}))
    known = [*MAY_BE_PROMISED, *LIES]
    close = get_close_matches(str(claim), known, 1)
    hint = f"Is it {close[0]!r}?" if close else f"The names are {', '.join(map(repr, known))}."
    raise InputError(f"{claim!r} is neither a claim's name nor a function of an outcome. {hint}")


def _promise(claim: str, design: Design, sketch: Sketch) -> str | None:
    outcome = sketch.case().operator.run(design)
    if verdicts(outcome, [claim]).at[claim, "verdict"] == HOLDS:
        return None
    broken = ALL_CLAIMS[claim]
    return by_how_much(broken, Evidence(outcome)) or f"it is not so that {broken.statement}"


def _own_claim(claim: Callable[[Outcome], object], design: Design, sketch: Sketch) -> str | None:
    outcome = sketch.case().operator.run(design)
    answer = claim(outcome)
    if np.asarray(answer).dtype != bool:
        raise BadClaim(f"the claim must return True or False, not {kind_of(answer)}")
    if np.all(np.asarray(answer)):
        return None
    changes = [
        f"{SIDES[side][bool(gain < 0)]} {money(abs(gain))}"
        for side, gain in outcome.gains.round(6).items()
        if gain
    ]
    return ", and ".join(changes) or "no side gains or loses in all"


def _lie(design: Design, sketch: Sketch) -> str | None:
    if (liar := sketch.liar()) is None:
        return None
    name, part = liar
    if all(false == part.numbers[key] for key, false in part.lies.items()):
        return None
    truth = sketch.case()
    honest, lied = truth.operator.run(design), sketch.case(lying=True).outcome_if_accepted(design)
    if lied is None:
        return None
    market = truth.market
    side = market.loads if part.kind == LOAD else market.generators
    party = side[position(side, name)]

    def gain(of: Load | Generator) -> float:
        return true_worth(lied, market, of) - true_worth(honest, market, of)

    if gain(party) < CENT:
        return None
    others = {repr(bid.name): gain(bid) for bid in market.loads + market.generators}
    others["the operator"] = lied.balance - honest.balance
    losses = [f"{who} loses {money(-sum_)}" for who, sum_ in others.items() if sum_ <= -CENT]
    told = " and ".join(
        f"{key}={np.atleast_1d(false).tolist()}"
        for key, false in part.lies.items()
        if false != part.numbers[key]
    )
    at_whose_cost = f", while {' and '.join(losses)}" if losses else ""
    return f"by bidding {told}, {name!r} gains {money(gain(party))}{at_whose_cost}"
