"""``flexlib clear``, and faults that users of other dispatch tools report."""

import csv

import pandas as pd
import pytest

from flexlib.cli.arguments import PRICE_RULES
from flexlib.inputs.locations import DATA

GENERATORS, LOADS = (
    (DATA / "examples" / f"{side}.csv").read_text() for side in ("generators", "loads")
)


@pytest.fixture
def clear(flexlib_command, tmp_path):
    def run(*flags, generators=GENERATORS, loads=LOADS, **options):
        (tmp_path / "g.csv").write_text(generators, encoding="utf-8")
        (tmp_path / "l.csv").write_text(loads, encoding="utf-8")
        return flexlib_command("clear", "--generators=g.csv", "--loads=l.csv", *flags, **options)

    return run


def test_the_worked_example(clear):
    run = clear()
    assert (run.status, run.stderr) == (0, "")
    assert run.table("settlement_loads")["net_bill"].tolist() == pytest.approx([-115, 95, 200])
    fleet = run.table("dispatch").query("name == 'fleet'")["flexible"]
    assert fleet.to_dict() == pytest.approx({"08:00": 0.875, "09:00": 4.25, "10:00": 0.875})
    assert "The surplus is $270.00" in run.stdout


@pytest.mark.parametrize(
    ("times", "hours"), [(("08:05", "08:10"), 1 / 12), (("10:00", "12:00"), 2)]
)
def test_prices_have_the_right_sign_and_do_not_depend_on_the_step(times, hours, clear):
    generators, loads = (
        text.replace("10:00", times[1]).replace("09:00", times[0]) for text in (GENERATORS, LOADS)
    )
    run = clear(generators=generators, loads=loads)
    prices = run.table("prices")
    assert prices["baseline_price"].tolist() == pytest.approx([50, 0, 50])
    assert prices["interim_price"].tolist() == pytest.approx([20, 0, 20])
    assert prices["flexibility_price"].tolist() == pytest.approx([-30, 60, -30])
    assert run.table("table1").loc["generation_cost", "baseline"] == pytest.approx(300 * hours)


def test_a_negative_cost_gives_a_negative_price(clear):
    run = clear(generators=GENERATORS.replace("solar,0", "solar,-8"))
    assert run.table("prices")["baseline_price"].tolist() == pytest.approx([50, -8, 50])


@pytest.mark.parametrize("sunny", [0, 3])
def test_shifts_sum_to_zero_at_the_ends_of_the_day(sunny, clear):
    sun = "".join(f"{t},sun,0,{20 * (t == sunny)}\n" for t in range(4))
    run = clear(
        generators=f"time,generator,cost,capacity\n{sun},gas,20,9\n",
        loads="time,load,baseline,lower,upper\n,fleet,2,1,9\n",
    )
    fleet = run.table("dispatch").query("name == 'fleet'")
    shift = fleet["flexible"] - fleet["baseline"]
    assert shift.tolist() == pytest.approx([3 if t == sunny else -1 for t in range(4)])


def test_infeasible_comes_with_its_reason(clear):
    run = clear(generators=GENERATORS.replace("peaker,50,9", "peaker,50,0.25"))
    assert run.status == 2
    assert "interval 08:00" in run.stderr
    assert "0.75 MW is missing" in run.stderr


def test_when_nothing_shifts_it_says_why(clear):
    run = clear(loads="time,load,baseline,lower,upper\n,homes,2,,")
    assert run.status == 0
    assert "no load offers to move" in run.stderr


def test_a_shift_without_a_surplus_is_explained(clear):
    assert "changes no price" not in clear().stdout
    run = clear(generators=GENERATORS.replace("gas,20,5", "gas,20,1"))
    assert "Loads shift 3.0 MWh. The surplus is $0.00.\nThe shift changes no price" in run.stdout


@pytest.mark.parametrize("rule", PRICE_RULES)
def test_each_price_rule_pays_out_the_surplus(rule, clear):
    run = clear("--flexibility-price", rule)
    assert run.table("table1").loc["flexibility_payment", "flexible"] == pytest.approx(270)
    assert run.record()["flexibility_price"] == rule


def test_names_stay_text(clear, flexlib_command):
    names = {"fleet": "@SUM(A1)", "plant": r"$\bad{$ 工場", "homes": "a;=1+1", "gas": "=1+1"}
    names["peaker"] = "-$x^$"
    generators, loads = GENERATORS, LOADS
    for old, new in names.items():
        generators, loads = generators.replace(old, new), loads.replace(old, new)
    run = clear(generators=generators, loads=loads, figures=True)
    assert run.status == 0
    assert "Warning" not in run.stderr

    cells = set()
    for file in run.folder.glob("*.csv"):
        for delimiter in ",;":
            lines = file.read_text(encoding="utf-8-sig").splitlines()
            cells |= {cell for row in csv.reader(lines, delimiter=delimiter) for cell in row}
    assert {"'=1+1", "'@SUM(A1)", "'-$x^$", names["plant"]} <= cells
    assert not [cell for cell in cells if cell.startswith(("=", "@", "+", "-$"))]

    bids = "--generators=out/bids_generators.csv", "--loads=out/bids_loads.csv"
    again = flexlib_command("clear", *bids, out="again")
    assert again.table("settlement_loads").equals(run.table("settlement_loads"))


def test_a_cost_of_shifting_counts_and_is_saved_with_the_bids(clear, flexlib_command):
    assert "shift_cost" not in clear(out="free").table("bids_loads")
    loads = pd.read_csv(DATA / "examples" / "loads.csv")
    loads["shift_cost"] = loads["load"].map({"fleet": 2.5})
    run = clear(loads=loads.to_csv(index=False))
    accounts = run.table("settlement_loads")
    assert accounts.loc["fleet", "energy_shifted"] > 0
    assert accounts["shift_cost"].tolist() == pytest.approx(
        [2.5, 0, 0] * accounts["energy_shifted"]
    )

    bids = "--generators=out/bids_generators.csv", "--loads=out/bids_loads.csv"
    again = flexlib_command("clear", *bids, out="again")
    for name in ("bids_loads", "settlement_loads"):
        assert again.table(name).equals(run.table(name))


def hourly(times):
    rows = (f"{time},{40 * (8 < n < 15)},{30 - 25 * (8 < n < 15)}" for n, time in enumerate(times))
    return "\n".join(["time,solar,gas", *rows, ""])


def local_day(date, zone):
    times = pd.date_range(f"{date} 00:00", f"{date} 23:00", freq="h", tz=zone)
    return hourly(times)


@pytest.mark.parametrize(
    "day",
    [
        hourly(f"{hour}:00" for hour in range(24)),
        hourly(f"{hour}:00" for hour in range(24) if hour != 2),
        hourly(f"{hour}:00" for hour in sorted([1, *range(24)])),
        local_day("2024-03-10", "America/Chicago"),
        local_day("2024-11-03", "America/Chicago"),
        local_day("2024-03-29", "Asia/Jerusalem"),
    ],
    ids=["undated", "undated 23 h", "undated 25 h", "23 h", "25 h", "23 h on a Friday"],
)
def test_clear_reads_the_bids_that_study_writes(day, flexlib_command, tmp_path):
    (tmp_path / "day.csv").write_text(day)
    study = flexlib_command("study", "day.csv", "--loads=4")
    bids = "--generators=out/bids_generators.csv", "--loads=out/bids_loads.csv"
    again = flexlib_command("clear", *bids, out="again")
    assert (study.status, again.status) == (0, 0), again.stderr
    assert len(again.table("prices")) == day.count("\n") - 1
    pd.testing.assert_frame_equal(
        again.table("settlement_loads"), study.table("settlement_loads"), check_dtype=False
    )
