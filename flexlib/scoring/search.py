"""Search seeded small markets for one on which a design breaks a claim."""

from dataclasses import dataclass, replace
from numbers import Integral
from textwrap import fill
from typing import TYPE_CHECKING, NamedTuple

from flexlib.bids import Market
from flexlib.designs.catalogue import AnyDesign, look_up
from flexlib.designs.design import Design
from flexlib.errors import InputError, SolveError
from flexlib.scoring.draws import Features, sketches
from flexlib.scoring.shrinking import shrunk
from flexlib.scoring.sketch import Sketch
from flexlib.scoring.verdicts import AnyClaim, BadClaim, Judge, judge_of

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid


@dataclass(frozen=True, eq=False, repr=False)
class Counterexample:
    """What a search found. It prints as its ``sentence`` and its ``code``.

    ``market`` is None if the claim held in every market, and the whole is then false in an ``if``.
    ``grid`` is None unless the failure needs one. For a claim on lies, ``market`` has the truth and
    ``false_market`` the bids. ``code`` is Python that defines those three. ``tried`` counts the
    markets that were judged, and ``not_run`` those that the design refused or could not solve.
    If nothing was found, ``code`` has the first of those.
    """

    sentence: str
    tried: int
    not_run: int
    market: Market | None = None
    grid: "Grid | None" = None
    false_market: Market | None = None
    code: str = ""

    def __bool__(self) -> bool:
        return self.market is not None

    def __repr__(self) -> str:
        return f"{fill(self.sentence, 88)}\n\n{self.code}".strip()


def find_counterexample(
    design: AnyDesign,
    claim: AnyClaim,
    *,
    seed: int = 0,
    markets: int = 500,
    ramps: bool = False,
    network: bool = False,
    storage: bool = False,
) -> Counterexample:
    """Try up to so many seeded ``markets``, and shrink the first on which a ``claim`` fails.

    ``design`` is any that :func:`flexlib.clear` takes. ``claim`` is any promise; or one of
    ``"Hiding does not pay"``, ``"A false baseline does not pay"`` and ``"A false offer does not
    pay"``; or a function that takes an :class:`Outcome` and should always return True. With
    ``ramps``, ``network`` or ``storage`` the markets have those too.
    :ref:`counterexample-search` describes them.

    >>> from flexlib import find_counterexample
    >>> found = find_counterexample("standard", "No load loses")
    >>> found.market
    Market(generators: 1, loads: 1, intervals: 2 of 1 h)
    >>> find_counterexample("paper", "No load loses", markets=20)
    "No load loses" held under 'paper' in each of 20 small markets. That is no proof.
    """
    for name, number, least in (("seed", seed, 0), ("markets", markets, 1)):
        if not isinstance(number, Integral) or number < least:
            raise InputError(f"{name} must be a whole number from {least}, not {number!r}")
    chosen, judge = look_up(design), judge_of(claim)
    search = first_failure(chosen, judge, Features(ramps, network, storage), seed, markets)
    counts = search.tried, len(search.refusals)
    if search.sketch is None:
        code = search.refusals[0].sketch.code() if search.refusals else ""
        return Counterexample(_nothing_found(chosen, judge, search), *counts, code=code)

    sketch = shrunk(search.sketch, lambda smaller: _still_fails(chosen, judge, smaller))
    case, bids = sketch.case(), sketch.case(lying=True).market if sketch.liar() else None
    sentence = f"{judge.name} fails under {chosen.name!r}: {judge.failure(chosen, sketch)}."
    return Counterexample(sentence, *counts, case.market, case.grid, bids, sketch.code())


class Refusal(NamedTuple):
    sketch: Sketch
    reason: str


class Search(NamedTuple):
    """The first ``sketch`` that fails, if any, and why the design could not run on some others."""

    sketch: Sketch | None
    tried: int
    refusals: list[Refusal]


def first_failure(design: Design, judge: Judge, features: Features, seed: int, most: int) -> Search:
    tried, refusals = 0, list[Refusal]()
    for sketch in sketches(seed, replace(features, **judge.needs), most):
        try:
            failure = judge.failure(design, sketch)
        except BadClaim:
            raise
        except (InputError, SolveError) as refusal:
            refusals.append(Refusal(sketch, str(refusal)))
            continue
        except Exception as error:
            error.add_note(f"This happened on the market:\n\n{sketch.code()}")
            raise
        tried += 1
        if failure:
            return Search(sketch, tried, refusals)
    if not tried:
        raise InputError(
            f"none of the {most:,} markets could be run. The first: {refusals[0].reason}"
        )
    return Search(None, tried, refusals)


def _still_fails(design: Design, judge: Judge, sketch: Sketch) -> bool:
    """A smaller market may be no market at all, or one that the design was not written for."""
    try:
        return judge.failure(design, sketch) is not None
    except Exception:
        return False


def _nothing_found(design: Design, judge: Judge, search: Search) -> str:
    sentence = f"{judge.name} held under {design.name!r} in each of {search.tried:,} small markets."
    if not search.refusals:
        return f"{sentence} That is no proof."
    return (
        f"{sentence} That is no proof. Another {len(search.refusals):,} could not be run, such as "
        f"the one below: {search.refusals[0].reason}."
    )
