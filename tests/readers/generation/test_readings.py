"""Stamps off the step, spikes, fuels that are absent, and what a workbook hides."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from flexlib import InputError
from flexlib.readers import RefusedDay, read_days, read_generation

MIDNIGHT = pd.Timestamp("2024-05-14")


def stamped(seconds, readings, header="time"):
    times = MIDNIGHT + pd.to_timedelta(seconds, "s")
    return pd.DataFrame({header: times, "gas": readings}).to_csv(index=False)


@pytest.mark.parametrize(("step", "most"), [(60, 3), (300, 25), (1800, 50), (3600, 50)])
def test_stamps_a_few_seconds_off_are_put_on_the_step(step, most, read):
    seconds = np.arange(0, 86400, step)
    off = np.random.default_rng(step).integers(-most, most + 1, len(seconds))
    day = read(stamped(seconds + off, 5000 + seconds // step))
    assert day.generation["natural gas"].tolist() == list(5000 + seconds // step)
    assert (day.generation.index[0], day.interval_hours) == (MIDNIGHT, step / 3600)
    assert day.notes == (f"Times up to {np.abs(off).max()} s off the step were put on it.",)


@pytest.mark.parametrize("ending", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_extra_stamps_keep_the_energy(seed, ending, read):
    rng = np.random.default_rng(seed)
    edges = np.union1d(np.arange(0, 86401, 300), rng.integers(1, 86400, 40))
    mw = rng.integers(100, 200, len(edges) - 1)
    day = read(stamped(edges[1:], mw, "time ending") if ending else stamped(edges[:-1], mw))
    assert len(day.generation) == 288
    assert day.generation["natural gas"].sum() * 300 == pytest.approx(mw @ np.diff(edges))
    assert any("between steps" in note for note in day.notes)


def test_a_reading_holds_until_a_late_one(read):
    day = read(stamped([0, 300, 600, 1050, 1200, 1500], [10, 10, 10, 14, 10, 10]))
    assert day.generation["natural gas"].tolist() == [10, 10, 10, 12, 10, 10]


def test_times_without_a_step_are_refused(read):
    with pytest.raises(InputError, match="out of step"):
        read(stamped([0, 410, 1330, 1990, 3500, 4720, 6500], 5))


@pytest.mark.parametrize("other", [900, 7200])
def test_energy_on_another_step_is_not_misread(other, save):
    seconds = [*range(0, 5 * 86400, 3600), *range(5 * 86400, 5 * 86400 + 5 * other, other)]
    *hourly, last = read_days(save(stamped(seconds, 5).replace("gas", "gas (MWh)")))
    assert [day.generation.sum().item() for day in hourly] == [120] * 5
    assert "the step is 60 minutes, but these are out of step" in last.reason


@pytest.mark.parametrize(
    "header", ["Settlement Period", "SETTLEMENT_PERIOD", "Trading interval", "time", "half hour"]
)
def test_numbered_periods_are_refused_with_a_remedy_that_works(header, read):
    with pytest.raises(InputError, match=r"add a column 'hour' with \(period - 1\) / 2"):
        read([f"date,{header},gas", *(f"2024-05-14,{n},5" for n in range(1, 49))])
    day = read([f"date,{header},gas,hour", *(f"2024-05-14,{n + 1},5,{n / 2}" for n in range(48))])
    assert day.generation.to_dict("list") == {"natural gas": [5] * 48}


@pytest.mark.parametrize(
    ("rows", "reading", "said"),
    [
        ([20], 2500, "2,500 MW at 01:40"),
        ([0], 2500, "2,500 MW at 00:00"),
        ([287], 2500, "2,500 MW at 23:55"),
        ([20], 0, "0 MW at 01:40"),
        (range(24, 60), 2500, "2,500 MW from 02:00 to 04:55"),
        (range(100, 288), 300, None),
    ],
)
def test_a_jump_and_back_is_named_and_kept(rows, reading, said, read):
    mw = 1000 + np.arange(288) % 7
    mw[rows] = reading
    day = read(stamped(np.arange(288) * 300, mw))
    assert day.generation["natural gas"].tolist() == mw.tolist()
    assert [note.split(", and back")[0] for note in day.notes] == [f"'gas' jumps to {said}"] * bool(
        said
    )


def test_a_spike_does_not_run_on_into_a_later_drop(read):
    mw = np.r_[[1000] * 20, 1500, [1000] * 30, [500] * 30]
    [note, _] = read(stamped(np.arange(81) * 300, mw)).notes[::-1]
    assert "1,500 MW at 01:40, and back" in note


@pytest.mark.parametrize(
    ("nuclear", "energy"),
    [
        ([5] * 12 + ["-"] * 36, [60, 0]),
        (["-"] * 36 + [5] * 12, [0, 60]),
        ([5] * 40 + [0] + ["-"] * 7, [120, 80]),
        ([5] * 47 + ["-"], [120, 120]),
        ([5] * 40 + ["-"] * 8, [120, None]),
        ([5] * 10 + ["-"] * 30 + [5] * 8, [None, None]),
        ([5] * 12 + ["N/A"] * 36, [None, None]),
        ([5] * 12 + ["n/e"] * 12 + [5] * 24, [60, 120]),
    ],
    ids=["closes", "opens", "runs down", "short gap", "meter fails", "returns", "missing", "n/e"],
)
def test_a_fuel_that_is_absent_is_zero_and_one_that_is_missing_is_refused(nuclear, energy, save):
    times = pd.date_range(MIDNIGHT, periods=48, freq="h")
    table = pd.DataFrame({"time": times, "gas": 100, "nuclear": nuclear})
    days = read_days(save(table.to_csv(index=False)))
    found = [None if isinstance(d, RefusedDay) else d.generation["nuclear"].sum() for d in days]
    assert found == energy
    for day, mwh in zip(days, energy, strict=True):
        assert mwh is None or any("absent" in note for note in day.notes) == (mwh < 120)


def workbook(path, header, cells, hidden=None):
    book = openpyxl.Workbook()
    sheets = [(book.active, 4, cells)] + [(book.create_sheet("old"), 9, [7, 7])] * bool(hidden)
    for sheet, hours, row in sheets:
        sheet.append(["time", *header])
        for hour in range(hours):
            sheet.append([f"{hour}:00", *(row if hour == 2 else [5, 5])])
    book.worksheets[-1].sheet_state = hidden or "visible"
    book.save(path / "day.xlsx")
    return path / "day.xlsx"


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_passed_over(state, tmp_path):
    [day] = read_generation(workbook(tmp_path, ["gas", "coal"], [5, 5], state))
    assert day.generation.sum().tolist() == [20, 20]
    assert "Of the workbook's 2 sheets, 'Sheet' was read." in day.notes


def test_a_formula_without_a_value_is_no_blank(tmp_path):
    with pytest.raises(InputError, match=r"'coal' has the formula '=B4\*2' at 02:00.*no stored"):
        read_generation(workbook(tmp_path, ["gas", "coal"], [5, "=B4*2"]))
    [day] = read_generation(workbook(tmp_path, ["gas", "total"], [5, "=B4"]))
    assert day.generation.sum().tolist() == [20]
