"""A workbook gives what its CSV gives, and its days may be on any of its sheets."""

import datetime as dt
import re
from contextlib import suppress
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from flexlib import InputError
from flexlib.inputs.locations import DATA
from flexlib.readers import RefusedDay, read_days, read_generation
from flexlib.readers.tables.sheets import read_sheets
from flexlib.study import read_day

FILES = Path(__file__).parents[1] / "files"
NOT_GENERATION = ("other-generators.csv", "other-loads.csv")
LAYOUTS = [path for path in sorted(FILES.glob("*.?sv")) if path.name not in NOT_GENERATION]
LAYOUTS += [DATA / "examples" / name for name in ("island.csv", "three-days.csv")]
NEEDS = {
    "miso.csv": {"region": "north"},
    "exchange-column.csv": {"columns": {"ExchangeContinent": "imports"}},
}
DATES = [
    f"{date}{time}"
    for date in ("%Y-%m-%d", "%m/%d/%Y", "%d.%m.%Y")
    for time in ("", " %H:%M", " %H:%M:%S", "T%H:%M:%S", " %I:%M:%S %p")
]


def typed(text, decimal, clock):
    """A cell as a spreadsheet keeps it: a number, a date or a ``clock`` time, or else text."""
    if match := re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d))?", text):
        return clock(*(int(part or 0) for part in match.groups()))
    for spelling in DATES:
        with suppress(ValueError):
            return dt.datetime.strptime(text, spelling)
    number = text.replace(".", "").replace(",", ".") if decimal == "," else text.replace(",", "")
    return float(number) if re.fullmatch(r"-?\d+(\.\d+)?", number) else text or None


def time_cell(hour, minute, second):
    return dt.datetime(1900, 1, 1) if hour == 24 else dt.time(hour, minute, second)


def duration_cell(hour, minute, second):
    return dt.timedelta(hours=hour, minutes=minute, seconds=second)


def write(path, sheets, hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def assert_workbook_equals_csv(csv, folder, clock):
    [sheet] = read_sheets(csv)
    cells = (cell for row in sheet.rows for cell in row)
    decimal = "," if any(re.fullmatch(r"[\d.]+,\d\d?", cell) for cell in cells) else "."
    rows = [[typed(cell, decimal, clock) for cell in row] for row in sheet.rows]
    book = write(folder / f"{csv.stem}.xlsx", {"Sheet": rows})
    expected, found = (read_days(path, **NEEDS.get(csv.name, {})) for path in (csv, book))
    assert [(type(day), day.date) for day in found] == [(type(day), day.date) for day in expected]
    assert not isinstance(expected[0], RefusedDay)
    for one, other in zip(expected, found, strict=True):
        if not isinstance(one, RefusedDay):
            pd.testing.assert_frame_equal(one.generation, other.generation)


@pytest.mark.parametrize("clock", [time_cell, duration_cell])
@pytest.mark.parametrize("csv", LAYOUTS, ids=lambda path: path.name)
def test_a_workbook_gives_what_its_csv_gives(csv, clock, tmp_path):
    assert_workbook_equals_csv(csv, tmp_path, clock)


@pytest.mark.parametrize(
    "name",
    ["20210325.csv", "CAISO-supply-20180410.csv", "930-data-export.csv", "20171122rtfuelmix.csv"],
)
@pytest.mark.sweep
def test_so_does_a_workbook_of_a_real_download(name, samples, tmp_path):
    assert_workbook_equals_csv(samples / name, tmp_path, time_cell)


@pytest.mark.parametrize(
    ("name", "date"), [("date-cells.xlsx", "2023-05-02"), ("month-sheets.xlsx", "2023-02-14")]
)
def test_ercots_workbook(name, date):
    [day] = read_generation(FILES / name, date)
    assert day.generation.sum(axis=None) * day.interval_hours == 14_400


def day_rows(date, gas, hours=24, header=("time", "gas")):
    """A table of one day. Without a ``date`` its times have none."""
    return [list(header), *([f"{date} {hour}:00".strip(), gas] for hour in range(hours))]


def gas_by_date(days):
    return {str(day.date): day.generation["natural gas"].iloc[0] for day in days}


@pytest.fixture
def book(tmp_path):
    return lambda sheets, hidden=(): write(tmp_path / "book.xlsx", sheets, hidden)


def test_days_come_from_every_visible_sheet_and_the_rest_are_named(book):
    sheets = {
        "Read me": [[f"Remark {n}"] for n in range(50)],
        "Feb": day_rows("2024-02-14", 2),
        "Jan": day_rows("2024-01-14", 1),
        "Prices": day_rows("2024-01-14", 30, header=("time", "price")),
        "Typical": day_rows("", 9),
        "Draft": day_rows("2024-03-14", 3),
    }
    path = book(sheets, hidden=["Draft"])
    assert gas_by_date(read_generation(path)) == {"2024-01-14": 1, "2024-02-14": 2}
    notes = " ".join(read_day(path, "2024-01-14").notes)
    with pytest.raises(InputError, match="It holds 2024-01-14, 2024-02-14") as refusal:
        read_generation(path, "2024-03-14")

    assert "Of the workbook's 6 sheets, 'Jan' was read." in notes
    for text in (notes, str(refusal.value)):
        assert "Without a table of times, and left unread: 'Read me'" in text
        assert "'Prices' was left unread: none of the columns is generation" in text
        assert "'Typical' was left unread: it gives no date" in text
        assert "Hidden, and left unread: 'Draft'" in text


def test_a_sheets_name_may_give_its_date(tmp_path):
    sheets = {"2024-03-05": day_rows("", 5), "6 March 2024": day_rows("", 6)}
    path = write(tmp_path / "saved 2024-04-01.xlsx", sheets)
    assert gas_by_date(read_generation(path)) == {"2024-03-05": 5, "2024-03-06": 6}
    assert gas_by_date(read_generation(path, "2024-03-06")) == {"2024-03-06": 6}


def test_a_day_on_two_sheets_is_read_from_the_fuller_and_never_added_up(book):
    january = day_rows("2024-01-31", 1) + day_rows("2024-02-01", 1, hours=3)[1:]
    days = read_generation(book({"Jan": january, "Feb": day_rows("2024-02-01", 2)}))
    assert gas_by_date(days) == {"2024-01-31": 1, "2024-02-01": 2}
    assert "for this day, and left unread: 'Jan'" in days[1].notes[1]


def test_a_faulty_month_is_refused_and_does_not_block_the_others(book):
    faulty = [*day_rows("2024-02-14", 2, hours=9), ["noon", 2]]
    path = book({"Jan": day_rows("2024-01-14", 1), "Feb": faulty})
    cause = "'Feb' was left unread: line 11: 'noon' is not a time"
    assert cause in " ".join(read_day(path, "2024-01-14").notes)
    assert cause in read_days(path)[1].reason
    for date in (None, "2024-02-14"):
        with pytest.raises(InputError, match=cause):
            read_day(path, date)


def test_a_short_sheet_does_not_stand_in_for_a_faulty_main_one(book):
    main = day_rows("", 5, header=("time", "Hydro (storage)"))
    with pytest.raises(InputError, match="on the sheet 'Data', 'Hydro .storage.' may be"):
        read_generation(book({"Example": day_rows("", 1, hours=3), "Data": main}))


def test_a_role_need_fit_only_one_sheet(book):
    renamed = day_rows("2024-02-14", 2, header=("time", "Gaas"))
    path = book({"Jan": day_rows("2024-01-14", 1), "Feb": renamed})
    days = read_generation(path, columns={"Gaas": "gas"})
    assert gas_by_date(days) == {"2024-01-14": 1, "2024-02-14": 2}
    with pytest.raises(InputError, match="no column is named 'Kol'"):
        read_generation(path, columns={"Kol": "coal"})


def test_a_workbook_without_any_table_names_its_sheets(book):
    with pytest.raises(InputError, match="on the sheets 'A', 'B', no table of times"):
        read_generation(book({"A": [["one"], ["two"]], "B": [["three"]]}))
