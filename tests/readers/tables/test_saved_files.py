"""Files as people save them give the same readings as a clean one."""

import datetime as dt
import random
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexlib import InputError
from flexlib.readers import read_generation
from flexlib.readers.tables import limits
from flexlib.readers.tables.numbers import parse_numbers


def assert_clean(day):
    assert day.interval_hours == 0.5
    assert list(day.generation) == ["renewables", "natural gas"]
    np.testing.assert_allclose(day.generation["renewables"], 100 * np.arange(48))
    np.testing.assert_allclose(day.generation["natural gas"], 1000.5 + np.arange(48))
    assert (day.generation.index - day.generation.index[0].normalize()).equals(
        pd.timedelta_range(0, periods=48, freq="30min")
    )


def regrouped(lines, delimiter, thousands, decimal):
    marks = str.maketrans({",": thousands, ".": decimal})
    rows = (line.split(",") for line in lines[1:])
    return [lines[0].replace(",", delimiter)] + [
        delimiter.join([time, *(f'"{float(cell):,}"'.translate(marks) for cell in cells)])
        for time, *cells in rows
    ]


def turned(lines):
    return [",".join(row) for row in zip(*(line.split(",") for line in lines), strict=True)]


SAVED = {
    "clean": lambda L: L,
    "header case": lambda L: ["TIME, Solar ,Natural_GAS", *L[1:]],
    "header run together": lambda L: ["Timestamp,SolarPV,NaturalGas (MW)", *L[1:]],
    "unnamed time column": lambda L: [",solar,gas", *L[1:]],
    "row numbers": lambda L: [f"{n - 1 if n else ''},{line}" for n, line in enumerate(L)],
    "decimal commas": lambda L: [line.replace(",", ";").replace(".", ",") for line in L],
    "thousands commas": lambda L: regrouped(L, ",", ",", "."),
    "thousands points": lambda L: regrouped(L, ";", ".", ","),
    "thousands spaces": lambda L: regrouped(L, "\t", "\u202f", ","),
    "separator line": lambda L: ["sep=;", *(line.replace(",", ";") for line in L)],
    "title": lambda L: ["Solar and gas, by half hour", "Exported,2021-03-01", ",,", *L],
    "units row": lambda L: [L[0], ",MW,MW", *L[1:]],
    "empty rows": lambda L: ["", *L[:9], ",,", " ", *L[9:], "", ",,"],
    "footer": lambda L: [*L, "Total,112800,49152", "Source: our meters"],
    "repeated header": lambda L: [*L[:20], L[0], *L[20:]],
    "trailing commas": lambda L: [f"{line},," for line in L],
    "no leading zero": lambda L: [re.sub("^0", "", line) for line in L],
    "closing 00:00": lambda L: [*L, "00:00,7,7"],
    "closing 24:00": lambda L: [*L, "24:00,7,7"],
    "closing 00:00, sorted": lambda L: [*L[:2], "00:00,7,7", *L[2:]],
    "newest first": lambda L: [L[0], *L[:0:-1]],
    "shuffled": lambda L: [L[0], *random.Random(0).sample(L[1:], 48)],
    "a row twice": lambda L: [*L[:30], *L[29:]],
    "times across": turned,
    "times across, with units": lambda L: turned([L[0], "unit,MW,MW", *L[1:]]),
    "old Mac line ends": lambda L: "\r".join(L),
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_form(form, lines, read):
    assert_clean(read(SAVED[form](lines)))


@pytest.mark.parametrize(
    ("form", "said"),
    [
        ("closing 00:00", "closing row"),
        ("closing 24:00", "closing row"),
        ("closing 00:00, sorted", "second 00:00 (line 3)"),
        ("shuffled", "out of order"),
        ("a row twice", "counted once: 14:00"),
        ("footer", "Totals and averages were skipped: line 50"),
    ],
)
def test_what_was_done_is_said(form, said, lines, read):
    assert said in " ".join(read(SAVED[form](lines)).notes)


def test_a_clean_file_has_no_notes(lines, read):
    assert read(lines).notes == ()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(encoding, lines, read):
    day = read(["Île d’Yeu", *lines], encoding=encoding)
    assert_clean(day)
    assert any("Windows-1252" in note for note in day.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%S.000-07:00",
        "%Y/%m/%d %H:%M:%S",
        "%m/%d/%Y %I:%M %p",
        "%d/%m/%y %H:%M",
        "%d.%m.%Y %H:%M",
        "%d-%b-%Y %H:%M",
        '"%a, %B %dth, %Y %I:%M%p"',
        "%Y%m%d %H:%M",
        "%d %B %Y,%H:%M",
        "%Y%m%d,%H:%M",
    ],
)
def test_date_spellings(spelling, lines, read):
    times = pd.date_range("2020-07-25", periods=49, freq="30min").strftime(spelling)
    header = "date," * (",%H" in spelling) + lines[0]
    rows = [time + line[5:] for time, line in zip(times, [*lines[1:], "00:00,7,7"], strict=True)]
    day = read([header, *rows])
    assert_clean(day)
    assert day.date == dt.date(2020, 7, 25)


@pytest.mark.parametrize(
    "cell",
    [
        lambda n: dt.datetime(2020, 7, 25) + dt.timedelta(minutes=30 * n),
        lambda n: dt.time(n // 2, n % 2 * 30),
        lambda n: 44037 + n / 48,
    ],
)
def test_workbook(cell, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Readings")
    for row in (["Our grid"], [], ["Time", "Solar", "Gas"]):
        sheet.append(row)
    for n in range(48):
        sheet.append([cell(n), 100 * n, 1000.5 + n])
    book.save(tmp_path / "2020-07-25.xlsx")
    [day] = read_generation(tmp_path / "2020-07-25.xlsx")
    assert_clean(day)
    assert day.date == dt.date(2020, 7, 25)
    assert "'Readings' was read" in day.notes[0]


@given(
    st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=8),
    st.sampled_from([",.", ".,", " ,", "'."]),
)
def test_numbers_come_back_under_any_convention(cents, marks):
    cells = [f"{n / 100:,.2f}".translate(str.maketrans(",.", marks)) for n in cents]
    assert parse_numbers([cells], ";")[0][:, 0].tolist() == [n / 100 for n in cents]


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        (["1,234", "12"], ",", [1234, 12]),
        (["1.234", "12"], ",", [1.234, 12]),
        (["1,234", "0,5"], ";", [1.234, 0.5]),
        (["1,234", "5000"], ";", [1.234, 5000]),
        (["977", "1.020", "1.1", "−3", "(4)", "$5", "0E-20"], ";", [977, 1.02, 1.1, -3, -4, 5, 0]),
        (["9", "1.020", "1.021", "1.022", "1.023", "1.024"], ";", [9, *range(1020, 1025)]),
    ],
)
def test_three_digits_after_a_mark(cells, delimiter, expected):
    assert parse_numbers([cells], delimiter)[0][:, 0].tolist() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("<!DOCTYPE html><html>Not found</html>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as xlsx"),
        (b"PK\x03\x04 cut short", "not an xlsx workbook"),
        ("solar,gas\n1,2\n3,4", "no table of times"),
        ("time,solar,gas\n0:00,1,2", "two or more times"),
        ("time,solar,gas\n0:00,1,2\n1:00,1,234,5", "line 3 has 4 cells but the header has 3"),
        ("time,solar,gas\n0:00,1,2\n1:00,1,2\n25:00,1,2", "line 4: '25:00' is not a time"),
        ("time;solar;gas\n0:00;1.234;2\n1:00;5;2", "'1.234' may be 1234 or a number with three"),
        ("time,gas,,coal\n0:00,1,2,3\n1:00,1,2,3", "column 3 has readings but no name"),
        ("time,gas,Gas\n0:00,1,2\n1:00,1,2", "'Gas' comes twice"),
        ("0:00,1:00,2:00\n1,2,3\n4,5,6", "no column names the resources"),
    ],
)
def test_what_cannot_be_read_names_the_cause(content, message, read):
    with pytest.raises(InputError, match=f"^day.csv: .*{message}"):
        read(content)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_generation(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read_generation(tmp_path)


def test_size_limits(tmp_path, lines, read, monkeypatch):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 50 MB"):
        read_generation(tmp_path / "large.csv")

    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with zipfile.ZipFile(tmp_path / "dense.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 1001)
    with pytest.raises(InputError, match="unpacks to over"):
        read_generation(tmp_path / "dense.xlsx")

    monkeypatch.setattr(limits, "MAX_CELLS", 100)
    with pytest.raises(InputError, match="limit of 100 cells"):
        read(lines)
