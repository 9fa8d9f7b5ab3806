"""JEPX's curves, their fit, and the stored year. Measured days are used where they are at hand."""

from pathlib import Path

import nbformat
import pandas as pd
import pytest

import flexlib
from flexbook.cases import jepx_day
from flexbook.jepx import files, fit, rows, year
from flexbook.jepx.curves import FLOOR, jepx_market
from flexbook.jepx.inputs import days_to_clear
from flexlib import InputError
from tools import jepx
from tools.chapters import BOOK, ROOT, shown

CURVES = Path(__file__).with_name("files") / "curves.csv"


@pytest.fixture(scope="module")
def measured():
    if missing := files.first_missing(files.YEAR):
        pytest.skip(missing)


def test_curves_become_the_orders_that_add_up_to_them():
    orders = files.read_orders(CURVES).query("mw > 0")
    noon = orders[orders["time"] == "2030-04-01 00:30+09:00"]
    assert noon[["side", "price", "mw"]].to_numpy().tolist() == [
        ["sell", 0, 45],
        ["sell", 10, 45],
        ["sell", 8500, 50],
        ["sell", 12_000, 40],
        ["buy", 9100, 20],
        ["buy", 20_000, 10],
        ["buy", 999_000, 30],
    ]
    assert flexlib.clear(jepx_market(orders)).baseline.price.tolist() == [9100, 10, 10, 12_000]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932"])
def test_the_headers_may_be_in_either_of_japans_encodings(encoding, tmp_path):
    lines = ["日,コマ,価格,売,買,エリア", *CURVES.read_text("utf-8").splitlines()[1:]]
    (tmp_path / "day.csv").write_bytes("\r\n".join(lines).encode(encoding))
    assert files.read_orders(tmp_path / "day.csv").equals(files.read_orders(CURVES))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace(",", ";"), "not a file of JEPX's curves"),
        (lambda text: text.replace("8.50", "dear"), "not a file of JEPX's curves"),
        (lambda text: text.replace("8.50", "", 1), "blank cell in line 5"),
        (lambda text: text[: text.rindex("20300401,4,20.00")], "top of .* at 2030-04-01 01:30"),
        (lambda text: "", "cannot be read"),
    ],
)
def test_a_faulty_file_of_curves_is_named(change, message, tmp_path):
    (tmp_path / "day.csv").write_text(change(CURVES.read_text("utf-8")), "utf-8")
    with pytest.raises(InputError, match=f"day.csv .*{message}"):
        files.read_orders(tmp_path / "day.csv")


def test_a_readers_own_orders_get_no_yen_sign():
    own = CURVES.with_name("orders.csv")
    assert days_to_clear(None, own, None)[1] == ""
    assert days_to_clear(CURVES, None, None)[1] == "¥"
    with pytest.raises(InputError, match="not both"):
        days_to_clear(CURVES, own, None)


def test_without_the_files_a_reader_is_told_where_to_get_them(tmp_path, monkeypatch):
    monkeypatch.setenv("FLEXLIB_DATA", str(tmp_path / "caiso"))
    with pytest.raises(SystemExit, match=r"spot_bid_curves_20240101\.csv.*jepx\.jp"):
        jepx.main([])
    with pytest.raises(InputError, match=r"jepx\.jp"):
        jepx_day("2024-05-05")
    with pytest.raises(InputError, match="'floor', 'other' or a date"):
        jepx_day("sunny")


def test_each_fitted_day_is_of_its_kind_and_has_its_median_saving():
    days = year.each_day()
    for kind, date in fit.FITTED_DAYS.items():
        alike = days.loc[days["at_floor"] == (kind == "floor"), "possible"]
        assert alike[date] == alike.quantile(0.5, interpolation="lower")
        lowest = flexlib.clear(jepx_day(kind)).baseline.price.min()
        assert (lowest == FLOOR) == (kind == "floor")


def test_the_stored_error_is_that_of_the_shipped_fit():
    stored = year.stored("fit").query("source == 'fit'").set_index("date")
    for kind, date in fit.FITTED_DAYS.items():
        found = rows.day_figures(flexlib.designs.clear_each(jepx_day(kind), "paper")["paper"])
        assert stored.loc[date, list(found)].to_dict() == pytest.approx(found, abs=0.01)


def test_the_stored_year_is_whole():
    for part in ("days", "designs", "settings"):
        table = year.stored(part)
        assert table["reason"].isna().all()
        assert table["date"].value_counts().reindex(files.YEAR).nunique(dropna=False) == 1
    assert set(year.stored("responses")["date"]) == set(year.sample_of_days())


def test_the_readme_has_the_stored_findings():
    text, found = " ".join((ROOT / "README.md").read_text("utf-8").split()), year.headline()
    assert f"in all {found['matched']:,} half hours" in text
    assert f"standard market on {found['flexible_loses']} days" in text
    assert f"{found['floor']:.0%} of the possible saving on the {found['floor_days']} days" in text
    assert f"and {found['other']:.1%} on the others" in text


def test_the_chapter_puts_no_dollar_sign_on_yen():
    outputs = str(shown(nbformat.read(BOOK / "10b-real-bids.ipynb", as_version=4).cells))
    assert "¥" in outputs
    assert "$" not in outputs


@pytest.mark.usefixtures("measured")
@pytest.mark.parametrize("date", files.YEAR[::61].strftime("%Y-%m-%d"))
def test_the_baseline_has_the_published_prices(date):
    price = flexlib.clear(jepx_day(date)).baseline.price
    assert price.tolist() == files.published(date)["price"].tolist()


@pytest.mark.usefixtures("measured")
def test_the_fifth_of_may():
    outcome = flexlib.designs.clear_each(jepx_day("2024-05-05"), "paper")["paper"]
    figures = rows.day_figures(outcome)
    assert figures["baseline_bill"] == pytest.approx(1_600_557_000, abs=500)
    assert figures["saving"] == pytest.approx(109_279_310, abs=1)
    assert figures["possible"] == pytest.approx(121_113_368, abs=1)


@pytest.mark.usefixtures("measured")
@pytest.mark.parametrize(
    ("part", "labels"),
    [
        *((part, {"date": "2024-06-02"}) for part in ("days", "designs", "settings")),
        ("fit", {"date": "2024-08-12"}),
        pytest.param("responses", {"date": "2024-07-22", "plants": "100"}, marks=pytest.mark.sweep),
    ],
)
def test_stored_rows_are_what_the_code_gives(part, labels):
    stored = year.stored(part)
    stored = stored[(stored[list(labels)].astype(str) == pd.Series(labels)).all(axis=1)]
    for row, kept in zip(jepx.parts()[part][0](**labels), stored.to_dict("records"), strict=True):
        assert {name: kept[name] for name in row} == pytest.approx(row, abs=1, nan_ok=True)


@pytest.mark.usefixtures("measured")
def test_the_shipped_fit_is_that_of_the_measured_days():
    for kind, date in fit.FITTED_DAYS.items():
        knots = fit.fit(files.read_orders(files.curves_file(date)))
        pd.testing.assert_frame_equal(fit.orders_of(knots, date), fit.fitted_orders(kind))
