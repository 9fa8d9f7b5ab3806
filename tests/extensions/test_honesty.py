import numpy as np
import pytest

from flexbook.examples.counterexamples import baseline_counterexample, hiding_counterexample
from flexbook.examples.markets import counterexample, seeded_market, three_hours
from flexbook.surveys.false_bids import (
    clear_incremental,
    false_baseline,
    gains_where_served,
    verify_misreport,
)
from flexlib import InputError, Load, clear, dispatch, verify
from flexlib.extensions.honesty import misreport_gains, with_bid
from flexlib.scoring.false_bids import scaled_band

SEEDS = range(40)


def gain(market, bid, design):
    return misreport_gains(market, {"lie": bid}, design).loc["lie"]


def failures(checks):
    return set(checks.index[checks["verdict"] == "FAILS"])


def test_a_false_baseline_moves_money_and_no_energy():
    market, bid = baseline_counterexample()
    honest, lied = clear(market), clear(with_bid(market, bid))
    assert lied.demand.to_numpy() == pytest.approx(honest.demand.to_numpy())
    assert honest.loads["net_bill"].tolist() == pytest.approx([20, 40])
    assert lied.loads["net_bill"].tolist() == pytest.approx([-40, 100])
    assert gain(market, bid, "mechanism").tolist() == pytest.approx([20, -40, 60, 0])
    assert not failures(verify(lied))
    assert failures(verify_misreport(market, bid)) == {"Theorem 4.3 (iv)"}
    assert "Theorem 4.3 (iv)" not in failures(verify_misreport(market, bid, repair=True))


def test_a_false_baseline_gives_a_load_that_never_shifts_a_free_ride():
    market, bid = baseline_counterexample(stuck=True)
    lied = clear(with_bid(market, bid))
    assert lied.demand.to_numpy() == pytest.approx(market.baseline)
    assert (lied.loads["net_bill"]["fleet"], lied.interim.bills["fleet"]) == pytest.approx(
        (-20, 40)
    )
    assert failures(verify_misreport(market, bid)) == {"Theorem 4.3 (iv)", "Theorem 4.3 (v)"}


def test_a_baseline_beyond_capacity_stops_the_mechanism_alone():
    market, bid = counterexample(1), Load("load", [0, 4], lower=0, upper=4)
    designs = ("standard", "mechanism", "incremental")
    gains = [gains_where_served(market, {"lie": bid}, d)["gain"]["lie"] for d in designs]
    assert gains == pytest.approx([0, np.nan, 0], nan_ok=True)
    assert "Theorem 4.3 (i)" not in failures(verify_misreport(market, bid, repair=True))


def test_hiding_pays_under_the_mechanism():
    # Honest: 2 × 50 + 4 × 40. With half the band the second hour's price falls: 3 × 50 + 3 × 20.
    market, bid = hiding_counterexample()
    assert scaled_band(market, "fleet", 0.5).lower.tolist() == bid.lower.tolist()
    assert gain(market, bid, "mechanism").tolist() == pytest.approx([260, 210, 50, 0])


def test_hiding_pays_in_the_standard_market_of_theorem_3_1():
    market = counterexample(alpha=1)
    assert gain(market, scaled_band(market, "load", 0.5), "standard")["gain"] == pytest.approx(3)


def test_overstating_wins_a_dispatch_that_cannot_be_delivered():
    # Widths 3 and 2 share the 3 MWh, so the plant is asked for 1.2 more, 0.2 beyond each side.
    market = three_hours()
    bid = scaled_band(market, "plant", 2)
    result = gain(market, bid, "mechanism")
    assert result["gain"] == pytest.approx((1.2 - 0.75) * (50 + 90))
    assert result["undeliverable"] == pytest.approx(0.4)
    assert failures(verify_misreport(market, bid)) == {"Bids"}


def test_the_truth_gains_nothing_and_fails_no_check():
    market = three_hours()
    for bid in (scaled_band(market, "fleet", 1), false_baseline(market, "fleet", 0)):
        for design in ("standard", "mechanism", "incremental"):
            assert gain(market, bid, design)["gain"] == pytest.approx(0)
        assert not failures(verify_misreport(market, bid))


def deliverable_lies(market):
    lies = {factor: scaled_band(market, "load 0", factor) for factor in (0, 0.5)}

    return lies | {"baseline": false_baseline(market, "load 0")}


def test_a_false_baseline_keeps_energy_and_bounds_and_leans_to_dear_intervals():
    leaned = 0
    for market in map(seeded_market, SEEDS):
        seen, price = (
            with_bid(market, false_baseline(market, "load 0")),
            clear(market).baseline.price,
        )
        assert (seen.lower == market.lower).all()
        assert (seen.upper == market.upper).all()
        change = (seen.baseline - market.baseline)[:, 0]
        assert change.sum() == pytest.approx(0)
        assert price @ change >= -1e-9
        leaned += price @ change > 1e-9
    assert leaned > 10


def test_a_false_baseline_changes_no_bill_in_the_standard_market():
    for market in map(seeded_market, SEEDS):
        result = gain(market, false_baseline(market, "load 0"), "standard")
        assert result["gain"] == pytest.approx(0, abs=1e-6)


def test_no_deliverable_lie_lowers_an_incremental_bill():
    losses = []
    for seed in SEEDS:
        market = seeded_market(seed, quadratic=seed % 2 == 0)
        gains = misreport_gains(market, deliverable_lies(market), "incremental")
        assert (gains["undeliverable"] == 0).all()
        losses += (-gains["gain"]).tolist()
    assert min(losses) > -1e-6
    assert max(losses) > 1


def test_incremental_bills_never_cover_more_than_the_generators_revenue():
    deficits = []
    for market in map(seeded_market, SEEDS):
        outcome = clear_incremental(market)
        assert outcome.interim.cost == pytest.approx(dispatch(market).cost)
        deficit = outcome.generators["revenue"].sum() - outcome.loads["net_bill"].sum()
        assert ("Theorem 4.3 (ii)" in failures(verify(outcome))) == (deficit > 1e-6)
        deficits.append(deficit)
    assert min(deficits) > -1e-6
    assert max(deficits) > 1


def test_incremental_bills_by_hand():
    # All: 180. Without the fleet 140, without the plant 100, without the homes 80.
    assert clear_incremental(three_hours()).loads["net_bill"].tolist() == pytest.approx(
        [40, 80, 100]
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda m: scaled_band(m, "flee", 1), "no load 'flee', only 'fleet'"),
        (lambda m: scaled_band(m, "fleet", -1), "factor must be a number of at least 0"),
        (lambda m: scaled_band(m, "fleet", np.inf), "factor must be a number"),
        (lambda m: false_baseline(m, "fleet", 1.5), "share must be a number from 0 to 1"),
        (lambda m: with_bid(m, Load("fleet", 3)), "needs 6 MWh, but bids for 9"),
        (lambda m: with_bid(m, "fleet"), "must be a Load, not a str"),
        (lambda m: misreport_gains(m, [m.loads[0]]), "bids must map"),
        (lambda m: misreport_gains(m, {}, "vcg"), "not 'vcg'"),
        (lambda m: misreport_gains(m, {}, "standard", "l3"), "not 'l3'"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call(three_hours())


def test_a_bid_that_cannot_be_served_is_named():
    with pytest.raises(InputError, match="with the bid 'lie': too little capacity in interval 1"):
        gain(counterexample(1), Load("load", [0, 4]), "mechanism")


def test_a_careful_baseline_is_not_lowered_where_cheap_output_is_rationed():
    market, bid = baseline_counterexample()
    careful = false_baseline(market, "fleet", careful=True)
    assert careful.baseline.tolist() == pytest.approx(bid.baseline.tolist())
    rationed = three_hours()
    assert false_baseline(rationed, "fleet", careful=True).baseline.tolist() == [2, 2, 2]
    wide = with_bid(rationed, Load("fleet", 2, lower=0, upper=5))
    assert false_baseline(wide, "fleet").baseline.tolist() == [3, 0, 3]
    assert false_baseline(wide, "fleet", careful=True).baseline.tolist() == [2, 2, 2]
