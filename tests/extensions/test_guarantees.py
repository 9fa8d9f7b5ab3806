from dataclasses import replace

import pytest

import flexlib
from flexbook.surveys import guarantees_by_setting, released_guarantees
from flexbook.surveys.guarantees import PROVED, STORED_SEEDS, read_search, search, tally
from flexbook.surveys.theorem_parts import PARTS, failing
from flexlib import Generator, InputError, Load, Market, SolveError
from flexlib.extensions import Grid, Line, Network


@pytest.fixture(scope="module")
def stored():
    return tally(read_search())


def test_the_stored_search_has_every_row_and_seed(stored):
    assert stored.index.tolist() == list(PROVED)
    assert (stored["cases"] == len(STORED_SEEDS)).all()
    assert not stored["not run"].any()


def test_every_proved_cell_was_at_stake_and_never_fails(stored):
    for row, parts in PROVED.items():
        for part in parts:
            assert stored[part][row] == 0, (row, part)
            if row[1] != "standard" or part not in ("ii", "v"):  # those hold by definition
                assert stored[f"{part} held"][row] >= 5, (row, part)


@pytest.mark.parametrize("setting", guarantees_by_setting.SETTINGS)
def test_a_sample_of_the_stored_search(setting):
    records = read_search().query("setting == @setting")
    busiest = records.eq("fails").sum(axis=1).groupby(records["seed"]).sum().idxmax()
    seeds = sorted({STORED_SEEDS[0], busiest})
    expected = records[records["seed"].isin(seeds)]
    assert search(setting, seeds).to_csv(index=False) == expected.to_csv(index=False)


def test_a_market_with_no_outcome_counts_against_part_i(stored):
    for row in [("false baseline", "paper"), ("forecast error", "paper")]:
        assert stored["i"][row] == stored["no outcome"][row] > 0


def test_a_case_that_cannot_be_run_is_counted(monkeypatch):
    def broken(*arguments, **options):
        raise SolveError("no answer")

    monkeypatch.setattr(guarantees_by_setting, "clear_rolling", broken)
    counts = tally(search("forecast error", [0, 1]))
    assert counts[["cases", "not run", "no outcome", "i"]].to_numpy().tolist() == 3 * [[2, 2, 0, 0]]


def test_a_broken_mechanism_shows_in_the_table_despite_the_proof(monkeypatch):
    def stingy(market, *design):
        outcome = flexlib.clear(market, *design)
        return replace(outcome, flexibility_price=outcome.flexibility_price / 2)

    monkeypatch.setattr(guarantees_by_setting, "clear", stingy)
    words = released_guarantees.in_words(released_guarantees.search("the paper's", [None]))
    assert words.iloc[0, :2].tolist() == ["proved (1)", "✗ 1"]


def test_the_false_baseline_by_hand_breaks_parts_iv_and_v():
    record = search("false baseline", [None], ["paper"]).iloc[0]
    assert [part for part in PARTS if record[part] == "fails"] == ["iv", "v"]


def test_against_a_baseline_with_its_own_rebate_a_load_loses():
    units = [Generator("solar", 0, 9), Generator("gas", 20, 9)]
    market = Market(units, [Load("fleet", [1, 3], 0, 3), Load("homes", [0, 1])])
    network = Network(
        [Line("A", "B", 3)], dict.fromkeys(["gas", "fleet", "homes"], "B") | {"solar": "A"}
    )
    outcome = Grid(network).clear(market, repair=True)
    assert outcome.operator.tolist() == pytest.approx([60, 0], abs=1e-6)
    assert guarantees_by_setting.money_failures(outcome) == set()
    assert guarantees_by_setting.money_failures(outcome, rebate=True) == {"(iv)"}


def test_the_cut_protects_loads_under_a_price_with_the_wrong_signs():
    units = [Generator("g", [3, 8, 3], 20), Generator("h", [4, 4, 3], [4, 3, 0])]
    loads = [
        Load("a", [0, 2, 0], 0, [4, 4, 2]),
        Load("b", [1, 2, 3]),
        Load("c", [2, 0, 3], 0, [6, 1, 4]),
    ]
    plain, cut = (
        Grid(ramps={"g": 3}).clear(
            Market(units, loads), flexibility_price="budget-balance", repair=r
        )
        for r in (False, True)
    )
    assert plain.loads.loc["a", ["baseline_bill", "net_bill"]].tolist() == pytest.approx([8, 8.75])
    assert failing(flexlib.verify(cut)) == []
    assert cut.saving > 0


@pytest.mark.parametrize("markets", [-1, 2.5, "3"])
def test_a_bad_number_of_markets_is_named(markets):
    with pytest.raises(InputError, match="markets must be a whole number"):
        released_guarantees.count_failures(markets)
