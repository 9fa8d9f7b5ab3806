"""A total beside its parts is counted once, or refused where that is unclear."""

import numpy as np
import pandas as pd
import pytest

from flexlib import InputError

A, B, C, NUCLEAR = np.random.default_rng(1).integers(100, 200, (4, 24))


def table(columns, rows=24):
    frame = pd.DataFrame({"hour": range(24), "nuclear": NUCLEAR} | columns)
    return frame.head(rows).to_csv(index=False)


def others(day):
    return day.generation.drop(columns="nuclear").sum(axis=1).tolist()


@pytest.mark.parametrize("rows", [3, 24])
@pytest.mark.parametrize(
    "names",
    [
        ("gas", "Gas (CCGT)", "Gas (OCGT)"),
        ("Natural gas", "CCGT", "OCGT"),
        ("Erdgas", "GuD", "Gasturbine"),
        ("coal", "Braunkohle", "Steinkohle"),
        ("hydro", "large hydro", "small hydro"),
        ("large hydro", "run of river", "hydro reservoir"),
        ("wind", "onshore wind", "offshore wind"),
        ("solar", "rooftop", "utility solar"),
        ("bioenergy", "biomass", "biogas"),
        ("biomass", "biomass (wood)", "biomass (straw)"),
        ("oil", "diesel", "fuel oil"),
        ("imports", "imports (north)", "imports (south)"),
        ("renewables", "wind", "hydro"),
        ("Fossil", "gas", "coal"),
    ],
    ids="/".join,
)
def test_a_total_is_left_out(names, rows, read):
    day = read(table(dict(zip(names, (A + B, A, B), strict=True)), rows))
    assert others(day) == (A + B)[:rows].tolist()
    assert day.columns[names[0]] == "ignore"


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"gas": A + B + 1, "CCGT": A, "OCGT": B}, A + B),
        ({"gas (GW)": (A + B) / 1000, "CCGT": A, "OCGT": B}, A + B),
        ({"gas": A, "CCGT": A}, A),
        ({"gas": A + B, "CCGT": A, "OCGT": B, "gas steam": C}, A + B + C),
        ({"gas": np.where(A > 150, np.nan, A + B), "CCGT": A, "OCGT": B}, A + B),
        (
            {"renewables": A + B + C, "wind": A + B, "wind (n)": A, "wind (s)": B, "pv": C},
            A + B + C,
        ),
        ({"hydro": A + B, "run of river": A, "pumped storage": B}, A),
        ({"Total wind": A, "solar": B}, A + B),
        ({"hydro": A + B, "small hydro": B, "pumped storage": C}, A + 2 * B),
        ({"gas": A // 10, "CCGT": B}, A // 10 + B),
        ({"coal": A, "lignite": 0}, A),
    ],
    ids=range(11),
)
def test_each_megawatt_counts_once(columns, expected, read):
    assert others(read(table(columns))) == pytest.approx(expected)


@pytest.mark.parametrize(
    "columns",
    [
        {"gas": A + B + C, "CCGT": A, "OCGT": B},
        {"gas": 0.9 * (A + B), "CCGT": A, "OCGT": B},
        {"gas": A + B, "CCGT": A},
        {"gas": np.where(np.arange(24) < 12, 0, A + B), "CCGT": A, "OCGT": B},
    ],
    ids=["more", "less", "one part", "starts late"],
)
def test_an_unclear_total_is_refused_with_its_parts(columns, read):
    with pytest.raises(InputError, match="'gas' may or may not include 'CCGT'"):
        read(table(columns))
