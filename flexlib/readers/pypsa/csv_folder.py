"""What PyPSA would misread, without a word, in a folder of CSV files.

In memory it matches a series to the snapshots by label. From a file it takes the rows in order,
whatever their labels.
"""

from pathlib import Path

import pandas as pd

from flexlib.errors import InputError

COMPONENTS = "generators", "loads", "storage_units", "stores", "links", "lines", "transformers"
SNAPSHOT_COLUMNS = "snapshot", "objective", "stores", "generators", "weightings"


def require_layout(folder: Path) -> None:
    """Names must come first, and each series must have a row for each snapshot, in order."""
    for kind in ("buses", *COMPONENTS):
        path = folder / f"{kind}.csv"
        if path.is_file() and "name" in _read(path).columns[1:]:
            raise InputError(f"PyPSA takes the first column of {path.name} for name: move it there")
    if not (folder / "snapshots.csv").is_file():
        return
    snapshots = _read(folder / "snapshots.csv")
    for column in snapshots.columns[1:].difference(SNAPSHOT_COLUMNS):
        if (meant := column.strip().lower()) in SNAPSHOT_COLUMNS:
            raise InputError(f"PyPSA does not read {column!r} in snapshots.csv: name it {meant!r}")
    if "period" in snapshots:
        return  # investment periods are refused later

    # PyPSA labels a series' rows with the first column of snapshots.csv, and people with times.
    numbers, times = snapshots.iloc[:, 0], snapshots.get("snapshot", snapshots.iloc[:, 0])
    for kind in COMPONENTS:
        for path in sorted(folder.glob(f"{kind}-*.csv")):
            if path.stem.endswith("-pw"):  # a piecewise cost has no snapshots
                continue
            series = _read(path)
            _require_rows(path.name, series.iloc[:, 0], numbers, times)
            if series.shape[1] == 1:
                raise InputError(f"{path.name} has a column of snapshots, but none of values")


def _require_rows(file: str, labels: pd.Series, numbers: pd.Series, times: pd.Series) -> None:
    given = _comparable(labels)
    expected = _comparable(times)
    if not given.isin(expected).any() and given.dtype.kind != "M":
        expected = _comparable(numbers)
    if given.equals(expected):
        return
    counted = given.dtype.kind == "i" and given.equals(pd.RangeIndex(len(expected)) + given[0])
    if counted:  # rows that are merely numbered, from 0 or from 1
        return
    if len(missing := times[~expected.isin(given)]):
        raise InputError(f"{file} has no row for snapshot {missing.iloc[0]}: add it")
    if len(given) > len(expected):
        extra = labels[given.duplicated() | ~given.isin(expected)].iloc[0]
        raise InputError(f"{file} has a row too many, {extra}: give each snapshot one row")
    raise InputError(
        f"the rows of {file} are not in the order of snapshots.csv, and PyPSA would take them as "
        "they stand, whatever their labels: sort them"
    )


def _comparable(labels: pd.Series) -> pd.Index:
    """Labels as numbers or as times, if they are, so that their spelling does not matter."""
    if len(labels) and labels.str.fullmatch(r"\s*\d+\s*").all():
        return pd.Index(labels.astype(int))
    times = pd.to_datetime(labels, format="mixed", errors="coerce", utc=True)
    return pd.Index(times if times.notna().all() else labels)


def _read(path: Path) -> pd.DataFrame:
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
    except (OSError, ValueError) as error:
        raise InputError(f"PyPSA cannot read {path}: {error}") from error
    if ";" in table.columns[0] or "\t" in table.columns[0]:
        raise InputError(f"PyPSA cannot read {path}: its columns must be separated by commas")
    return table
