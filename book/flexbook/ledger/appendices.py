"""The claims of §6 and of the appendices."""

from collections.abc import Iterator

from flexbook.examples.markets import counterexample, stepped_supply
from flexbook.ledger.entries import BUILT_IN, HOLDS, SLIP, Entry, words
from flexbook.ledger.market import SLIPS
from flexbook.ledger.runs import Runs
from flexbook.surveys import ablations
from flexbook.surveys.proofs import PAPERS_PRICE
from flexlib import Generator, Load, Market, clear, dispatch
from flexlib.settlement import accounts

APPENDIX_B = "07-proofs.ipynb#Appendix-B:-no-price-rises"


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
    yield from _steps(runs)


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
        SLIPS,
        {HOLDS: paid >= saved, SLIP: not runs.fails("No energy bill rises")},
        words(
            """The inequality is reversed, and the lines after it use the right one. In the three
            hours the fleet pays {paid:$.2f} and saves {saved:$.2f}.""",
            paid=paid,
            saved=saved,
        ),
    )
