"""The claims of §6 and of the appendices."""

from collections.abc import Iterator

from flexbook.examples.markets import counterexample, stepped_supply, twins
from flexbook.ledger.entries import BUILT_IN, HOLDS, SLIP, TOO_STRONG, Entry, words
from flexbook.ledger.market import SLIPS
from flexbook.ledger.runs import Runs
from flexbook.surveys import ablations
from flexbook.surveys.printed_steps import Run, with_step_5
from flexbook.surveys.proofs import PAPERS_PRICE
from flexlib import Generator, Load, Market, clear, dispatch
from flexlib.settlement import accounts

APPENDIX_B = "07-proofs.ipynb#Appendix-B:-no-price-rises"
APPENDIX_C = "07-proofs.ipynb#Appendix-C:-the-five-guarantees"


def entries(runs: Runs) -> Iterator[Entry]:
    yield runs.surveyed(
        "§6",
        "the constraints ensure “that costly generators cannot be dispatched” for a shift",
        APPENDIX_B,
        "Outside 𝒯 no unit produces more",
        BUILT_IN,
    )
    unit = Generator("unit", cost=1, capacity=2, quadratic=1)  # as on the page that is linked
    inner = accounts(dispatch(Market([unit], [Load("load", 1)])))["profit"].sum()
    yield Entry(
        "Appendix A, last paragraph",
        "a unit strictly between its bounds earns zero",
        SLIPS,
        {HOLDS: inner == 0, SLIP: inner > 0},
        words(
            "With a quadratic cost, one earns {profit:$g}. That only helps the theorem.",
            profit=inner,
        ),
    )
    for lemma, claim in {
        "Lemma B.1": "no load's interim bill exceeds its baseline bill",
        "Lemma B.2": "no interim price exceeds the baseline price",
    }.items():
        yield runs.surveyed(lemma, claim, APPENDIX_B, lemma)
    yield from _steps_of_lemma_b_2(runs)
    yield from _steps(runs)
    yield _step_of_part_v()


def _steps_of_lemma_b_2(runs: Runs) -> Iterator[Entry]:
    run, lemma_holds = Run(runs.three_hours), not runs.fails("Lemma B.2")
    (hour, *_), _ = (run.turns_down & ~run.old.has_room).nonzero()
    before, after = run.old.price[hour], run.new.price[hour]
    yield Entry(
        "Proof of Lemma B.2",
        "if a unit leaves its upper bound, the price “is unaffected”",
        APPENDIX_B,
        {HOLDS: before == after, TOO_STRONG: lemma_holds},
        words(
            """In the three hours gas leaves its bound, and the price falls from {before:$g} to
            {after:$g}. The lemma needs only that it does not rise.""",
            before=before,
            after=after,
        ),
    )
    yield Entry(
        "Proof of Lemma B.2, (17) and (18)",
        "one marginal unit's cost gives the price both before and after",
        APPENDIX_B,
        {HOLDS: (run.old.is_marginal & run.new.is_marginal)[hour].any(), SLIP: lemma_holds},
        "In the three hours no unit is marginal in both. The last unit running serves instead.",
    )


def _step_of_part_v() -> Entry:
    run = Run(with_step_5(clear(twins())))
    stays = ~run.shifts
    moved = abs(run.new.d - run.old.d)[:, stays].max()
    return Entry(
        "Proof of Theorem 4.3 (v)",
        "inequality (19) “comes from” Lemma B.2",
        APPENDIX_C,
        {HOLDS: moved == 0, SLIP: (run.interim_bill <= run.net_bill)[stays].all()},
        words(
            """It needs Lemma B.1, since a load that stays put in step 5 may have moved in step 3.
            In a market of two equal loads, that one had moved {moved:g} MW.""",
            moved=moved,
        ),
    )


def _steps(runs: Runs) -> Iterator[Entry]:
    stepped = clear(stepped_supply(room=1, step=1))
    fails = runs.surveys[PAPERS_PRICE]["fails in"].drop("KKT conditions with (9)").sum()
    yield Entry(
        "Proof of Lemma B.1, with (2)",
        "the price is “the smallest value of the subgradient” of the cost, and an optimal dual",
        "clarifications.ipynb#1.-Which-price",
        {HOLDS: not ablations.price_rules_differ(stepped), SLIP: fails == 0},
        words(
            """It meets the generators' condition, which is all that the proofs use, and Theorem 4.3
            holds with it. It is not always a dual of (1b): in one market it is {last:$g}, and no
            optimal dual is below {least:$g}.""",
            last=ablations.last_unit_price(stepped.interim)[1],
            least=stepped.interim.price[1],
        ),
    )
    capless = ablations.without_cap(clear(counterexample(1)))
    rise = capless.interim.price[0] - capless.baseline.price[0]
    yield Entry(
        "Proof of Lemma B.1",
        "the price stays at its lowest in 𝒯 “because of (9c)”†",
        "07-proofs.ipynb#Without-(9a)",
        {HOLDS: rise == 0, SLIP: not runs.fails("Inside 𝒯 the price stays")},
        words("(9a) is meant. With (9c) but not (9a), a price rises by {rise:$g}.", rise=rise),
    )
    outcome = runs.three_hours
    left = (outcome.market.baseline - outcome.demand)["fleet"][~outcome.cheap]
    price = outcome.baseline.price
    paid, saved = price.min() * left.sum(), price[~outcome.cheap] @ left
    yield Entry(
        "Proof of Theorem 4.3 (iv)",
        "shifted energy costs at least as much in 𝒯 as it saves outside†",
        APPENDIX_C,
        {HOLDS: paid >= saved, SLIP: not runs.fails("No energy bill rises")},
        words(
            """The inequality is reversed, and the lines after it use the right one. In the three
            hours the fleet pays {paid:$.2f} and saves {saved:$.2f}.""",
            paid=paid,
            saved=saved,
        ),
    )
