"""Roles that the user gives to columns, and the flags that refusals offer."""

import csv
import io
import subprocess
import sys

import pytest
from readers.pasting import offers, pasted

from flexlib import InputError
from flexlib.readers import read_generation
from flexlib.readers.tables.advice import flag


def table(*columns):
    text = io.StringIO()
    rows = [[f"{hour}:00", *(cell for _, cell in columns)] for hour in range(3)]
    csv.writer(text).writerows([["time", *(name for name, _ in columns)], *rows])
    return text.getvalue()


def first(path, columns):
    return read_generation(path, columns=columns)[0].generation.iloc[0].to_dict()


def test_roles_overrule_every_guess(save):
    names = "Węgiel [kW] dane", "Last", "Solar share", "Akku", "Total", "gas", "Ebbe", "Netto"
    path = save(table(*zip(names, (2000, 90, 3, 4, 5, 6, 7, -8), strict=True)))
    given = {"węgiel": "coal", "LAST": "ignore", "solar_share": "solar", "Akku": "storage"}
    given |= {"Total": "Oil GW", "gas": "ignore", "Ebbe": "tidal", "Netto": "net exports"}
    [day] = read_generation(path, columns=given | {"Total": "Oil"})
    assert day.generation.iloc[0].to_dict() == {
        "renewables": 3, "imports": 8, "coal": 2, "oil": 5, "tidal": 7,
    }  # fmt: skip
    taken = ["time", "coal", "ignore", "renewables", "storage", "oil", "ignore", "tidal", "imports"]
    assert day.columns == dict(zip(["time", *names], taken, strict=True))
    assert first(path, given)["oil"] == 5000


def test_the_closest_name_wins(save):
    path = save(table(("gas", 1), ("gas (kW)", 2000), ("coal", 3)))
    assert first(path, {"gas": "ignore"}) == {"natural gas": 2, "coal": 3}


def test_roles_name_the_fuels_and_the_numbers_of_a_long_table(save):
    rows = [f"{t},{row}" for t in ("0:00", "1:00") for row in ("Kol,5,50", "Vind,3,30")]
    path = save(["time,slag,plan,utfall", *rows])
    with pytest.raises(InputError, match="several numbers: 'plan', 'utfall'.*utfall=ignore"):
        read_generation(path)
    given = {"Kol": "coal", "Vind": "wind", "plan": "ignore"}
    assert first(path, given) == {"renewables": 30, "coal": 50}


def test_an_ignored_clock_gives_way_to_the_other(save):
    path = save(["local time,UTC,gas", "1:00,6:00,5", "2:00,7:00,5"])
    [day] = read_generation(path, columns={"local time": "ignore"})
    assert day.generation.index.hour.tolist() == [6, 7]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Erdgas": "gas"}, "no column is named 'Erdgas'. It has time, solar, natural gas"),
        ({"solar": "price"}, "'price' is no role"),
        ({"solar": "wind", "SOLAR": "ignore"}, "two roles"),
        ({"solar": None}, "columns must be like"),
        ("solar=wind", "columns must be like"),
    ],
)
def test_bad_roles(columns, message, lines, save):
    with pytest.raises(InputError, match=message):
        read_generation(save(lines), columns=columns)


@pytest.mark.parametrize(
    "columns",
    [
        [("gas", 9), ("CCGT", 4), ("OCGT", 1)],
        [("Renewables", 9), ("Solar", 4)],
        [("Solar + storage", 4)],
        [("Imports/Exports", 4)],
        [("Solar (000 MW)", 4)],
        [("gas", 4), ("gas", 5)],
        [("gas", 4), ("Gas (kW)", 5)],
        [("", 4)],
        [("gas", "")],
        [("gas", "#REF!")],
        [("gas", -9999)],
        [("Exchange", -15)],
        [("Thermal incl. pumping", 4)],
        [("Solar export", 4)],
        [("Wind incl. curtailment", 4)],
        [("Pompage (000 MW)", 0.004)],
    ],
    ids=str,
)
def test_every_flag_that_a_refusal_offers_mends_it(columns, save):
    path = save(table(*columns, ("coal", 20)))
    with pytest.raises(InputError) as refusal:
        read_generation(path)
    offered = offers(str(refusal.value))
    assert offered
    for offer in offered:
        assert first(path, pasted(offer)["columns"])["coal"] == 20


def test_the_flag_that_gives_a_unit_keeps_the_columns_sign(save):
    path = save(table(("Net exports (000 MW)", -0.004), ("coal", 20)))
    with pytest.raises(InputError) as refusal:
        read_generation(path)
    [offer] = offers(str(refusal.value))
    assert first(path, pasted(offer)["columns"]) == {"imports": 4, "coal": 20}


@pytest.mark.parametrize("header", ["plan,", ",plan", "MW,MW"])
def test_a_number_without_a_name_of_its_own_is_offered_by_its_place(header, save):
    rows = [f"{t},{row},x" for t in ("0:00", "1:00") for row in ("coal,5,50", "wind,3,30")]
    path = save([f"time,fuel,{header},remark", *rows])
    with pytest.raises(InputError, match="several numbers") as refusal:
        read_generation(path)
    [offer] = offers(str(refusal.value))
    assert first(path, pasted(offer)["columns"]) == {"renewables": 3, "coal": 5}


def test_where_nothing_is_generation_a_column_of_numbers_is_offered(save):
    path = save(table(("value", 4), ("status", "final")))
    with pytest.raises(InputError, match="none of the columns is generation.*value=gas$"):
        read_generation(path)
    assert first(path, {"value": "gas"}) == {"natural gas": 4}


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@pytest.mark.parametrize(
    "name", ["it's", 'a "b"', "$(echo x) `echo y`", "a;b|c&d", "-x", "a=b", "a\nb\x1b", "*", "~"]
)
def test_a_flag_survives_the_shell(name, save):
    command = f"printf '%s\\n' {flag(name, 'gas')}"
    shell = subprocess.run(["sh", "-c", command], capture_output=True, text=True, check=True)
    path = save(table((name, 4), ("coal", 20)))
    assert first(path, pasted(shell.stdout.splitlines())["columns"]) == {
        "natural gas": 4,
        "coal": 20,
    }
