from dataclasses import replace

import pytest

import flexlib
from flexbook.display.guarantees import CONDITIONS, verdict
from flexbook.surveys import guarantees_by_setting
from flexbook.surveys.guarantees import PROVED, STORED_SEEDS, read_search, search, search_all, tally
from flexbook.surveys.judgement import judge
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
            if part == "free ride":
                assert stored[f"{part} held"][row] > 0, row
            elif row[1] != "standard" or part not in ("ii", "v"):  # those hold by definition
                assert stored[f"{part} held"][row] >= 5, (row, part)


@pytest.mark.parametrize("setting", guarantees_by_setting.SETTINGS)
@pytest.mark.sweep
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
    records = search("forecast error", [0, 1])
    assert set(records["reason"]) == {"no answer"}
    counts = tally(records)
    assert counts[["cases", "not run", "no outcome", "i"]].to_numpy().tolist() == 3 * [[2, 2, 0, 0]]


def test_a_broken_mechanism_shows_in_the_table_despite_the_proof():
    def stingy(operator):
        outcome = operator.run("paper")
        return replace(outcome, flexibility_price=outcome.flexibility_price / 2)

    counts = tally(search("the paper's", [None], {"paper": stingy}))
    assert verdict(counts, "the paper's", "paper", "i") == "proved"
    assert "✗&nbsp;1*" in verdict(counts, "the paper's", "paper", "ii")


def test_free_riding_is_not_part_v(stored):
    standard, two = (stored.loc["the paper's", name] for name in ("standard", "two-settlement"))
    assert standard["v"] == 0 < standard["free ride"]
    assert two["free ride"] == 0 < two["v"]


def test_a_cell_carries_its_conditions(stored):
    assert verdict(stored, "commitment", "two-settlement", "iv") == (
        "proved, at fixed prices, before make-whole payments"
    )
    assert verdict(stored, "false baseline", "paper", "ii") == "proved, if it clears"
    assert all(part in PROVED[setting, design] for setting, design, part in CONDITIONS)


@pytest.mark.parametrize("setting", ["the paper's", "false baseline", "congestion", "commitment"])
def test_a_readers_design_is_judged_as_ours_is(setting):
    def mine(operator):
        before, after = operator.baseline, operator.dispatch()
        return operator.settle(
            after,
            bills=before.bills + after.bills - before.bills_at(after.price),
            revenues=before.revenues + after.revenues - before.revenues_at(after.price),
        )

    records = search(setting, [None, 1], [mine, "two-settlement"]).set_index("design")
    ours, theirs = (records.loc[name].to_csv(index=False) for name in ("two-settlement", "mine"))
    assert theirs == ours
    assert "not run" not in set(records["status"])


@pytest.mark.parametrize(
    ("setting", "design", "reason"),
    [("congestion", "step-cap", "one bus only"), ("forecast error", "rounds", "only 'paper'")],
)
def test_a_design_that_cannot_run_in_a_setting_says_why(setting, design, reason):
    (record,) = search(setting, [None], design).to_dict("records")
    assert record["status"] == "not run"
    assert reason in record["reason"]


@pytest.mark.parametrize(
    ("setting", "designs", "message"),
    [
        ("weather", None, "setting must be one of"),
        ("storage", ["vcg"], "design must be one of"),
        ("storage", ["paper", "mechanism"], "two designs are named 'paper'"),
    ],
)
def test_a_wrong_name_is_refused(setting, designs, message):
    with pytest.raises(InputError, match=message):
        search(setting, [None], designs)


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
    assert "iv" not in judge(outcome).failed
    assert "iv" in judge(guarantees_by_setting.with_change_in_rebate(outcome)).failed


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
        search_all(markets)
