"""``from_pypsa`` reads series by label, loses nothing in silence, and stays off the internet."""

import logging
import shutil
import socket
import sys

import numpy as np
import pandas as pd
import pytest
from readers.pypsa.helpers import FOLDERS, imported, settled
from readers.pypsa.pypsa_cases import two_towns

from flexlib import InputError
from flexlib.extensions import from_pypsa

pypsa = pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore:::pypsa")

TIMES = [f"2025-03-04 0{hour}:00" for hour in range(4)]
TOWN = [60, 90, 150, 110]


@pytest.fixture
def folder(tmp_path):
    """The network whose series names ``Cheap``, mended."""
    shutil.copytree(FOLDERS / "series_name", tmp_path / "n")
    series = tmp_path / "n" / "generators-p_max_pu.csv"
    series.write_text(series.read_text().replace("Cheap", "cheap"))
    return tmp_path / "n"


def write_town(folder, labels, values=TOWN):
    rows = "".join(f"{label},{value}\n" for label, value in zip(labels, values, strict=False))
    (folder / "loads-p_set.csv").write_text(",town\n" + rows)


def test_a_series_that_names_no_component_is_refused(folder):
    message = "p_max_pu of generators names 'Cheap', but there is no such Generator. Is it 'cheap'"
    with pytest.raises(InputError, match=message):
        from_pypsa(FOLDERS / "series_name")
    assert settled(folder).baseline.cost == pytest.approx(12_500)


def test_a_line_to_an_unknown_bus_names_it():
    with pytest.raises(InputError, match="Line 'ac': bus1 'C' is not defined .* Is it 'c'"):
        from_pypsa(FOLDERS / "line_to_unknown_bus")


def test_series_are_read_by_label():
    network = two_towns()
    times = [pd.Timestamp("2024-06-02"), *network.snapshots[::-1]]
    network.generators_t["p_max_pu"] = pd.DataFrame({"sun": [0.5, 0, 1]}, times)
    assert imported(network)[0].capacity[:, 0].tolist() == [9, 0]


@pytest.mark.parametrize(
    ("rows", "values", "message"),
    [
        ([0], [4], r"p_set of loads \('B'\) lacks 1 of the 2 snapshots, first 2024-06-01 13:00"),
        ([0, 1, 1], [4, 4, 5], "13:00:00' stands twice among the rows of the series p_set"),
        ([0, 1], [4, np.nan], "Load 'B' has no p_set for snapshot 2024-06-01 13:00"),
    ],
)
def test_a_series_needs_one_value_for_each_snapshot(rows, values, message):
    network = two_towns()
    network.loads_t["p_set"] = pd.DataFrame({"B": values}, network.snapshots[rows])
    with pytest.raises(InputError, match=message):
        from_pypsa(network)


@pytest.mark.parametrize("labels", [range(4), range(1, 5), TIMES, [f"{t}:00Z" for t in TIMES]])
def test_a_files_rows_may_be_numbered_or_timed(folder, labels):
    write_town(folder, labels)
    assert imported(folder)[0].baseline[:, 0].tolist() == TOWN


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (TIMES[::-1], "rows of loads-p_set.csv are not in the order of snapshots.csv"),
        ([1, 0, 2, 3], "rows of loads-p_set.csv are not in the order of snapshots.csv"),
        ([0, 1, 3], "loads-p_set.csv has no row for snapshot 2025-03-04 02:00"),
        ([*TIMES[1:], "2025-03-04 04:00"], "has no row for snapshot 2025-03-04 00:00"),
        ([t.replace("2025", "2024") for t in TIMES], "has no row for snapshot 2025-03-04 00:00"),
        ([0, 1, 2, 3, 4], "has a row too many, 4"),
    ],
)
def test_a_files_rows_must_be_the_snapshots(folder, labels, message):
    write_town(folder, labels, [*TOWN, 1])
    with pytest.raises(InputError, match=message):
        from_pypsa(folder)


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        (
            "generators.csv",
            "p_nom,name,bus\n9,cheap,a\n",
            "first column of generators.csv for name",
        ),
        ("generators.csv", "name;bus\ncheap;a\n", "generators.csv: its columns must be separated"),
        ("snapshots.csv", ",Objective\n0,3\n", "does not read 'Objective' in snapshots.csv"),
        ("loads-p_set.csv", "town\n0\n1\n2\n3\n", "a column of snapshots, but none of values"),
    ],
)
def test_a_layout_that_pypsa_would_misread_is_refused(folder, file, text, message):
    (folder / file).write_text(text)
    with pytest.raises(InputError, match=message):
        from_pypsa(folder)


def test_pypsas_warnings_become_notes(folder, monkeypatch):
    about = folder / "network.csv"
    about.write_text(about.read_text().replace("1.4.0", "0.20.0"))
    logger = logging.getLogger("pypsa")
    monkeypatch.setattr(logger, "level", logging.CRITICAL)
    before = logger.level, logger.propagate, list(logger.handlers)
    (note,) = imported(folder)[2]
    assert note.startswith("PyPSA warns: Importing network from PyPSA version v0.20.0")
    assert (logger.level, logger.propagate, logger.handlers) == before


@pytest.mark.parametrize("allowed", [True, False])
def test_opening_a_file_tries_no_connection(folder, allowed, monkeypatch):
    tried = []

    def refuse(*arguments, **_):
        tried.append(arguments)  # PyPSA would swallow the error
        raise OSError("this test allows no connection")

    for name in ("getaddrinfo", "create_connection"):
        monkeypatch.setattr(socket, name, refuse)
    for name in ("connect", "connect_ex"):
        monkeypatch.setattr(socket.socket, name, refuse)
    pypsa.common._check_for_update.cache_clear()  # else it asks only once in a process
    (broken := folder.parent / "broken.nc").write_text("no network")

    with pypsa.option_context("general.allow_network_requests", allowed):
        from_pypsa(folder)
        with pytest.raises(InputError, match="PyPSA cannot read"):
            from_pypsa(broken)
        assert pypsa.options.general.allow_network_requests is allowed
    assert pypsa.common._check_for_update.cache_info().misses == 1
    assert tried == []


def test_the_tests_themselves_have_pypsas_requests_off():
    assert pypsa.options.general.allow_network_requests is False


def test_bad_arguments(tmp_path, monkeypatch):
    for arguments, message in [
        ((two_towns(), 10), "band must be a share from 0 to 1"),
        ((two_towns(), {"B": -1}), "the band of 'B' must be a share from 0 to 1"),
        ((two_towns(), {"b": 0.1}), "band names 'b', but the loads are 'B'"),
        ((tmp_path / "absent.nc",), "no such file"),
        ((tmp_path,), "is not a PyPSA network: it has no buses"),
        ((3,), "expected a pypsa.Network or its file"),
    ]:
        with pytest.raises(InputError, match=message):
            from_pypsa(*arguments)
    monkeypatch.setitem(sys.modules, "pypsa", None)
    with pytest.raises(InputError, match="needs PyPSA: pip install"):
        from_pypsa(tmp_path)
