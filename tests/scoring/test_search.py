"""The search finds what is there, shrinks it, and prints it so that it can be pasted."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import flexlib
from flexlib import InputError, Market, find_counterexample
from flexlib.designs.catalogue import look_up
from flexlib.scoring.draws import Features
from flexlib.scoring.search import first_failure
from flexlib.scoring.verdicts import judge_of
from tools import search_trials


def pasted(found):
    """The names that the printed Python defines."""
    names = {}
    exec(str(found).partition("\n\n")[2], names)
    return names


def a_load_loses(market, design="standard", grid=None):
    return "loads" in flexlib.clear(market, design=design, grid=grid).losers["side"].tolist()


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_a_market_as_small_as_the_papers(seed):
    found = find_counterexample("standard", "No load loses", seed=seed)
    assert (len(found.market.index), len(found.market.loads), found.grid) == (2, 1, None)
    assert re.fullmatch(r".* fails under 'standard': load 'L1' loses \$1.00.", found.sentence)
    assert a_load_loses(pasted(found)["market"])


def test_the_same_seed_gives_the_same_market():
    first, second = (find_counterexample("standard", "No generator loses", seed=4) for _ in "12")
    assert (str(first), first.tried) == (str(second), second.tried)


def test_no_bidder_or_digit_can_go():
    market = find_counterexample("standard", "No free ride").market

    def fails(generators, loads):
        try:
            checks = flexlib.scorecard(Market(generators, loads), ["standard"], lies=False)
        except InputError:
            return False
        return not checks["no_free_ride"].item()

    def smaller(bids, keys):
        for at, bid in enumerate(bids):
            yield (*bids[:at], *bids[at + 1 :])
            for key, now in product(keys, market.index):
                values = np.broadcast_to(getattr(bid, key), len(market.index)).copy()
                values[now] -= 1
                with suppress(InputError):  # a bound may not pass the baseline
                    if values[now] >= 0:
                        yield (*bids[:at], replace(bid, **{key: values}), *bids[at + 1 :])

    assert fails(market.generators, market.loads)
    weaker = [(units, market.loads) for units in smaller(market.generators, ["cost", "capacity"])]
    weaker += [
        (market.generators, x) for x in smaller(market.loads, ["baseline", "lower", "upper"])
    ]
    assert len(weaker) > 5
    assert not any(fails(*sides) for sides in weaker)


@pytest.mark.sweep
@pytest.mark.parametrize("feature", ["ramps", "network"])
def test_a_grid_that_is_needed_is_printed_too(feature):
    found = find_counterexample("paper", "No load loses", **{feature: True})
    names = pasted(found)
    assert a_load_loses(found.market, "paper", found.grid)
    assert a_load_loses(names["market"], "paper", names["grid"])


@pytest.mark.parametrize(
    ("claim", "side"), [("No store loses", "storage"), ("No link loses", "links")]
)
def test_a_claim_on_a_device_brings_that_device(claim, side):
    names = pasted(find_counterexample("standard", claim))
    losers = flexlib.clear(names["market"], design="standard", grid=names["grid"]).losers
    assert side in losers["side"].tolist()


def test_a_grid_that_is_not_needed_goes():
    features = dict.fromkeys(["ramps", "network", "storage"], True)
    assert find_counterexample("two-settlement", "One price", **features).grid is None


@pytest.mark.parametrize("claim", ["Hiding does not pay", "A false baseline does not pay"])
def test_a_loads_lie_gains_what_the_sentence_says(claim):
    found = find_counterexample("two-settlement", claim)
    names = pasted(found)
    liar, gain = re.search(r"'(L\d)' gains \$(\d+\.\d\d)", found.sentence).groups()
    (bid,) = (load for load in names["false_market"].loads if load.name == liar)
    gains = flexlib.extensions.misreport_gains(names["market"], {"lie": bid}, "two-settlement")
    assert gains.loc["lie", ["gain", "undeliverable"]].tolist() == pytest.approx([float(gain), 0])


def test_a_false_offer_is_judged_by_the_true_cost():
    def paid_as_bid(operator):
        final = operator.dispatch()
        return operator.settle(final, revenues=final.costs["generators"])

    found = find_counterexample(paid_as_bid, "A false offer does not pay")
    assert "by bidding cost=[1], 'G1' gains $1.00" in found.sentence
    assert (found.market.cost.item(), found.false_market.cost.item()) == (0, 1)


def test_finding_nothing_says_how_many_were_tried_and_that_it_is_no_proof():
    def only_two_hours(operator):
        if len(operator.market.index) > 2:
            raise InputError("too long")
        return operator.run("paper")

    found = find_counterexample(only_two_hours, lambda outcome: outcome.saving >= 0, markets=40)
    assert (bool(found), found.market, found.tried + found.not_run) == (False, None, 40)
    assert f"in each of {found.tried} small markets" in found.sentence
    assert f"Another {found.not_run} could not be run" in found.sentence
    assert "That is no proof." in found.sentence
    assert len(pasted(found)["market"].index) > 2


def test_an_error_in_a_design_comes_with_its_market():
    with pytest.raises(ZeroDivisionError) as error:
        find_counterexample(lambda operator: 1 / 0, "No load loses")
    assert "market = Market(" in error.value.__notes__[0]


@pytest.mark.parametrize(
    ("design", "claim", "options", "cause"),
    [
        ("paper", "no load loses", {}, "Is it 'No load loses'"),
        ("paper", 3, {}, "The names are"),
        ("paper", lambda outcome: outcome.saving, {}, "must return True or False, not a float"),
        ("paper", "One price", {"markets": 0}, "markets must be a whole number from 1"),
        ("paper", "One price", {"seed": -1}, "seed must be"),
        ("step-cap", "One price", {"network": True, "markets": 3}, "none of the 3 .* one bus only"),
    ],
)
def test_bad_input(design, claim, options, cause):
    with pytest.raises(InputError, match=cause):
        find_counterexample(design, claim, **options)


def searched(trial, markets):
    """Without the shrinking, which ``tools.bench_search`` adds."""
    judge, features = judge_of(trial.claim), Features(**trial.features)
    return first_failure(look_up(trial.design), judge, features, 0, markets)


@pytest.mark.sweep
@pytest.mark.parametrize("kind", ["recorded_failures", "rare_faults", "lies"])
def test_it_finds_each_known_failure(kind):
    trials = list(getattr(search_trials, kind)())
    assert trials
    assert [trial.label for trial in trials if searched(trial, 500).sketch is None] == []


@pytest.mark.sweep
@pytest.mark.parametrize("setting", search_trials.COVERED)
def test_it_finds_nothing_where_the_table_says_proved(setting):
    for trial in (trial for trial in search_trials.proved_rows() if trial.label[0] == setting):
        assert searched(trial, 15) == (None, 15, []), trial.label
