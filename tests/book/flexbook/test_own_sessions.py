"""A reader's files of sessions and prices, as spreadsheets and people save them."""

import datetime as dt
from pathlib import Path

import openpyxl
import pytest

from flexbook.charging import inputs, model
from flexbook.charging.given_prices import fleet_bills, traps
from flexlib import InputError

FILES = Path(__file__).with_name("files")
SAVED = FILES / "as_saved"
HEAD = "arrival,departure,energy_kwh\n"
PRICES = {8: 500, 9: 300, 10: 100, 11: 400}  # by the hour, as in prices.csv


def read(sessions, prices, zone=None):
    """The sessions, the prices and the notes."""
    files, notes = (file and str(SAVED / file) for file in (sessions, prices)), []
    return *inputs.sessions_and_prices(*files, zone, 0, charger_kw=10, on_note=notes.append), notes


def bills(sessions, prices, zone=None):
    sessions, prices, _ = read(sessions, prices, zone)
    return fleet_bills(prices, sessions, 10)[["baseline_bill", "net_bill"]].tolist()


def price_rows(row, head="time,price"):
    return "\n".join([head, *(row.format(h=hour, p=price) for hour, price in PRICES.items()), ""])


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (file := tmp_path / f"{len(list(tmp_path.iterdir()))}.csv").write_text(text, encoding)
        return file

    return save


@pytest.mark.parametrize(
    ("sessions", "prices", "zone", "right"),
    [
        ("power_case.csv", "prices.csv", None, [11, 2.2]),
        ("extra_cell.csv", "prices.csv", None, [5, 1]),
        ("semicolons.csv", "prices.csv", None, [3.75, 0.75]),
        ("title_rows_cp1252.csv", "prices.csv", None, [5, 1]),
        ("plain.csv", "prices_newest_first.csv", None, [5, 1]),
        ("autumn.csv", "prices_autumn.csv", "Europe/Vienna", [5, 1]),
    ],
)
def test_files_as_they_are_saved(sessions, prices, zone, right):
    assert bills(sessions, prices, zone) == pytest.approx(right)


@pytest.mark.parametrize(
    "text",
    [
        "Arrival\tDeparture\tEnergy (kWh)\n04.03.2025 08:00\t04.03.2025 12:00\t10,0\n",
        HEAD + "3/4/2025 8:00 AM,3/4/2025 12:00 PM,10\n",  # the prices' date settles the order
        HEAD + "4/3/2025 8:00,4/3/2025 12:00,10\n",
        HEAD + "45720.33333,45720.5,10\n",
        "sep=;\narrival;departure;energy\n;;kWh\n2025-03-04T0800;2025-03-04T12;10\nSource: us\n",
    ],
)
def test_other_spellings_of_one_session(text, saved):
    assert bills(saved(text, "utf-16"), "prices.csv") == pytest.approx([5, 1])


@pytest.mark.parametrize(
    ("text", "zone"),
    [
        (price_rows("04.03.2025 {h}:00;{p},00 €", "Date and time;Price (EUR/MWh)"), None),
        (price_rows("2025-03-04 {h}:00,{p}", "Prices\n\ntimestamp,day_ahead_price"), None),
        (price_rows("2025-03-04T{h:02}+01:00,{p}"), "Europe/Oslo"),
    ],
)
def test_other_spellings_of_the_prices(text, zone, saved):
    assert bills("plain.csv", saved(text), zone) == pytest.approx([5, 1])


def test_a_header_may_say_that_the_times_are_in_utc(saved):
    file = saved(price_rows("2025-03-04 {h}:00,{p}", "time (UTC),price"))
    assert read(None, file, "Europe/Oslo")[1].index.hour.tolist() == [9, 10, 11, 12]


def test_one_workbook_holds_both(tmp_path):
    book, day = openpyxl.Workbook(), dt.datetime(2025, 3, 4)
    book.active.title = "Sessions"
    book.active.append(["Arrival", "Departure", "Energy kWh", "Shift cost"])
    book.active.append([day.replace(hour=8), day.replace(hour=12), 10, 450])
    sheet = book.create_sheet("Prices")
    for row in [("Time", "Price"), *((day.replace(hour=h), p) for h, p in PRICES.items())]:
        sheet.append(row)
    book.save(file := tmp_path / "fleet.xlsx")
    assert bills(file, file) == pytest.approx([5, 5])  # no gap in price is worth $450


def test_what_is_assumed_or_left_out_has_a_note():
    encoding, unused = read("title_rows_cp1252.csv", "prices.csv")[2]
    assert encoding.startswith("sessions_file: The file is not UTF-8")
    assert unused == "sessions_file: These columns are not used: 'Place'."


def test_the_repeated_hour_of_autumn(saved):
    rows = (SAVED / "prices_autumn.csv").read_text("utf-8").splitlines()
    newest_first = saved("\n".join([rows[0], *rows[:0:-1], ""]))
    car = saved(HEAD + "2025-10-26 02:40,2025-10-26 02:10,2\n")
    sessions, prices, (note,) = read(car, newest_first, "Europe/Vienna")
    assert prices.tolist() == [500, 400, 300, 100, 200, 250]
    assert model.stay_hours(sessions).tolist() == [0.5]
    assert note.endswith("the earliest that it can be, on line 2.")


def test_a_blank_row_for_the_skipped_hour_of_spring_is_no_gap(saved):
    file = saved("time,price\n2025-03-30 01:00,5\n2025-03-30 02:00,\n2025-03-30 03:00,7\n")
    car = saved(HEAD + "2025-03-30 01:00,2025-03-30 04:00,5\n")
    assert read(car, file, "Europe/Vienna")[1].tolist() == [5, 7]


def test_own_files_keep_their_clock_across_its_change():
    files = FILES / "sessions.csv", FILES / "prices.csv"
    sessions, prices, _ = read(*files, "Europe/Oslo")
    assert prices.index[[0, -1]].hour.tolist() == [0, 23]
    assert model.stay_hours(sessions).iloc[0] == pytest.approx(13 + 1 / 3)
    assert inputs.busiest_day(sessions, "2020-07-02")["arrival"].dt.hour.tolist() == [17, 8, 6]
    (adjusted,) = inputs.adjustments(sessions, prices.index, 7)
    assert "too slow for 1 of the 4" in adjusted
    for alone in ((files[0], None), (None, files[1])):
        sessions, prices, _ = read(*alone, "Europe/Oslo")
        assert traps(prices, sessions, 7)["standard"].min() > 0


def test_an_arrival_in_1970_is_named_with_its_line():
    with pytest.raises(InputError, match="sessions_file: .* unlikely year.*: line 5$"):
        read("unset_clock.csv", None)


@pytest.mark.parametrize(
    ("text", "zone", "cause"),
    [
        ("start,end\n1,2", None, "needs the columns 'arrival', .* and has 'start', 'end'"),
        (HEAD + "2024-01-01 08:00,,5", None, "'' is not a date with a time.*: line 2"),
        (HEAD + "08:00,09:00,5", None, "'08:00' is not a date with a time"),
        (HEAD + "3/4/2025 8:00,3/4/2025 9:00,5", None, "either the day or the month"),
        (HEAD + "2024-01-01 08:00Z,2024-01-01 09:00Z,5", None, "give zone"),
        (HEAD + "2024-03-31 02:30,2024-03-31 09:00,5", "CET", "skip the time on line 2"),
        (HEAD + "2024-01-01 08:00,2024-01-01 09:00,x", None, "energy_kwh.*: line 2"),
        (HEAD + "\n2024-01-01 08:00,2024-01-01 07:00,5", None, "before the arrival: line 3"),
        (HEAD + "2024-01-01 08:00,2024-01-01 17:00,48213", None, "running total.*: line 2"),
        (HEAD + "2024-01-01 08:00,2024-01-01 09:00,7,5", None, "line 2 has 4 cells"),
    ],
)
def test_a_faulty_file_of_sessions_is_refused(text, zone, cause, saved):
    with pytest.raises(InputError, match=f"^sessions_file: .*{cause}"):
        read(saved(text + "\n"), None, zone)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (price_rows("2025-03-04 {h}:00,{p}", "time,price (ct/kWh)"), "is not for a MWh"),
        (price_rows("2025-03-04 {h}:00,{p}", "time,price_per_kwh"), "is not for a MWh"),
        (price_rows("2025-03-04 {h}:00,{p}", "In $/kWh\ntime,price"), "is not for a MWh"),
        (price_rows("2025-03-04 {h}:00,{p},1", "time,price A,price B"), "needs the columns"),
        (price_rows("2025-03-04 {h}:00,{p}").replace("300", "n/a"), "not a number on line 3"),
        (price_rows("2025-03-04 {h}:00,{p}").replace(" 11:", " 13:"), r"\(line 4, line 5\)"),
        ((SAVED / "prices_autumn.csv").read_text("utf-8"), "If the clocks change there, give zone"),
        ("time,price\n2025-03-04 08:00,5\n", "two or more rows"),
    ],
)
def test_a_faulty_file_of_prices_is_refused(text, cause, saved):
    with pytest.raises(InputError, match=f"^prices_file: .*{cause}"):
        read("plain.csv", saved(text))
