"""Real downloads, where they are at hand."""

import pandas as pd
import pytest

from flexlib import InputError
from flexlib.readers import read_generation

SIX = ["renewables", "large hydro", "nuclear", "natural gas", "imports", "coal"]


def energy(day):
    return day.generation.to_numpy().sum() * day.interval_hours


def test_the_papers_day(measured_days):
    [day] = read_generation(measured_days / "20200702.csv")
    assert energy(day) == pytest.approx(637_078.5, abs=1e-6)


@pytest.mark.sweep
def test_every_day_of_2020_agrees_with_a_plain_reading(measured_days):
    lengths = {"20200308": 276, "20201101": 277}
    for path in sorted(measured_days.glob("2020????.csv")):
        [day] = read_generation(path)
        plain = pd.read_csv(path).drop(columns=["Time", "Batteries", "Other"]).to_numpy()[:288]
        assert f"{day.date:%Y%m%d}" == path.stem
        assert list(day.generation) == SIX
        assert len(day.generation) == lengths.get(path.stem, 288)
        assert energy(day) == pytest.approx(plain[plain > 0].sum() / 12)


@pytest.mark.parametrize(
    ("name", "first", "days", "hours", "columns"),
    [
        ("20210325.csv", "2021-03-25", 1, 1 / 12, "Solar|Wind|Geo|Bio|ydro|Coal|Nuc|Gas|Imp"),
        ("caiso_hourly_dec_2025.csv", "2025-12-01", 30, 1, r"fuel_mix\.(?!batteries)"),
        ("930-data-export.csv", "2024-05-24", 8, 1, "Generation"),
        ("openNem-SA-21-12-19-7D.csv", "2019-12-14", 8, 1 / 12, "Solar|Wind|Gas|Dist|Imp"),
        ("opennem-28-11-2023sa5.csv", "2023-11-21", 8, 1 / 12, "Solar|Wind|Gas|Dist|Imp"),
    ],
)
def test_times_down(name, first, days, hours, columns, samples):
    read = read_generation(samples / name)
    assert (str(read[0].date), len(read), read[0].interval_hours) == (first, days, hours)
    plain = pd.read_csv(samples / name).filter(regex=columns).clip(lower=0).sum(axis=1)
    together = pd.concat(day.generation.sum(axis=1) for day in read)
    assert together.tolist() == pytest.approx(plain.tolist())


@pytest.mark.parametrize("date", ["20180410", "20221130"])
def test_times_across(date, samples):
    path = samples / f"CAISO-supply-{date}.csv"
    [day] = read_generation(path)
    plain = pd.read_csv(path, index_col=0).iloc[:, :288].drop(["Batteries", "Other"])
    assert (f"{day.date:%Y%m%d}", list(day.generation)) == (date, SIX)
    assert day.generation.sum(axis=1).tolist() == plain.clip(lower=0).sum().tolist()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("20190102.csv", "'Natural gas' is blank"),
        ("20191001.csv", "'Natural gas' reads -280,718 MW at 10:35"),
        ("CAISO-renewables-20221130.csv", "'Supply trend'"),
    ],
)
def test_bad_downloads(name, message, samples):
    with pytest.raises(InputError, match=message):
        read_generation(samples / name)


@pytest.mark.parametrize(
    ("name", "options", "left_out", "date", "mwh"),
    [
        ("entsoe_PT_2023.csv", {"na_values": "n/e"}, "Area|MTU|Pumped", "2023-06-15", 97_676),
        (
            "Realisierte_Erzeugung_2022_2024_Stunde.csv",
            {"na_values": "-", "sep": ";", "decimal": ",", "thousands": "."},
            "Datum|Pump",
            "2024-06-15",
            1_107_815.5,
        ),
    ],
    ids=["ENTSO-E", "SMARD"],
)
@pytest.mark.sweep
def test_whole_years(name, options, left_out, date, mwh, samples):
    days = {str(day.date): day for day in read_generation(samples / name)}
    assert energy(days[date]) == mwh
    plain = pd.read_csv(samples / name, **options)
    plain = plain.drop(columns=plain.filter(regex=left_out).columns).dropna(how="all")
    together = pd.concat(day.generation.sum(axis=1) for day in days.values())
    assert together.tolist() == pytest.approx(plain.sum(axis=1).tolist())
    hours = pd.date_range(min(days), periods=len(plain), freq="h", tz="Europe/Berlin")
    assert together.index.equals(hours.tz_localize(None))


def test_a_row_for_each_fuel_with_extra_stamps(samples):
    path = samples / "20171122rtfuelmix.csv"
    [day] = read_generation(path)
    mw = pd.read_csv(path, parse_dates=["Time Stamp"]).groupby("Time Stamp")["Gen MW"].sum()
    held = -mw.index.to_series().diff(-1).dt.total_seconds().fillna(-300) / 3600
    assert (len(day.generation), energy(day)) == (287, pytest.approx(mw @ held, rel=1e-12))


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("20210705.csv", "'Wind' jumps to 36,275 MW at 11:50"),
        ("20191002.csv", "'Imports' jumps to -22,949 MW from 14:35 to 15:40"),
    ],
)
def test_bad_readings_are_named(name, said, samples):
    [day] = read_generation(samples / name)
    assert [note.split(", and")[0] for note in day.notes if "jumps" in note] == [said]
