"""Scenario files."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexlib import InputError
from flexlib.readers.tables.names import RESOURCES
from flexlib.study import load_scenario
from flexlib.study.scenario import default_costs, scenario_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_holds_only_what_differs(encoding, tmp_path):
    text = '# für morgen\r\nRenewable-Scale = 1\r\n[costs]\r\n"Natural Gas" = 35\r\nTidal = 4\r\n'
    (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
    stated = load_scenario()
    costs = {**stated.costs, "natural gas": 35, "tidal": 4}
    expected = replace(stated, name="mine", renewable_scale=1, costs=costs)
    assert load_scenario(tmp_path / "mine.toml") == expected


@given(name=st.text(st.characters(max_codepoint=0x200A)), amplitude=st.floats(0, 10))
def test_a_written_scenario_reads_back(name, amplitude, tmp_path_factory):
    scenario = replace(load_scenario(), name=name, amplitude=amplitude)
    path = tmp_path_factory.getbasetemp() / "written.toml"
    path.write_text(scenario_text(scenario), encoding="utf-8")
    assert load_scenario(path) == scenario


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("amplitude = 0,3", "not TOML.*line 1.*decimals with a point"),
        ("amplitud = 0.3", "'amplitud' is not a setting. Is it amplitude"),
        ("amplitude = -0.3", "amplitude must be a number from 0"),
        ("flexible_share = 50", "flexible_share must be a number from 0 to 1, not 50"),
        ('amplitude = "0.3"', "amplitude must be a number.*not the text '0.3'"),
        ("\n", "the file is empty"),
        ("amplitude =\xa00.3", "no-break spaces"),
        ("loads = 2.5", "loads must be a whole number"),
        ("seed = true", "seed must be a whole number"),
        ("noise = nan", "noise must be a number"),
        ('flexibility_price = "l3"', "must be one of l2"),
        ("format = 2", "format 1, not 2"),
        ('base = "other"', "base must be"),
        ("costs = 3", "costs must be a table"),
        ('[costs]\ngas = "cheap"', "the cost of 'natural gas' must be a number"),
        ("[costs]\ngas = 3\nseed = 4", r"seed stands under \[costs\]"),
        ("[costs]\nsolar = 1\nwind = 2", "'solar' and 'wind' are both the resource 'renewables'"),
    ],
)
def test_a_bad_file_names_the_cause(text, message, tmp_path):
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"^mine.toml: .*{message}"):
        load_scenario(tmp_path / "mine.toml")


def test_every_known_resource_has_a_cost():
    assert set(RESOURCES) == set(default_costs())
