"""Refuse a network that is too large, if possible before PyPSA has read its series."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from flexlib.grid.size import require_small_enough

COUNTED = [
    "buses",
    "lines",
    "transformers",
    "links",
    "generators",
    "loads",
    "storage_units",
    "stores",
]


def require_small_network(network: Any) -> None:
    counts = {kind: len(getattr(network, kind)) for kind in COUNTED}
    require_small_enough(counts, len(network.snapshots))


def require_small_file(path: Path) -> None:
    """By the lengths of a folder's tables or of a netCDF file's axes. PyPSA judges all else."""
    counts, intervals = dict.fromkeys(COUNTED, 0), 0
    with suppress(OSError, ValueError):
        if path.is_dir():
            counts = {kind: _rows(path / f"{kind}.csv") for kind in COUNTED}
            intervals = _rows(path / "snapshots.csv")
        elif path.suffix == ".nc":
            import xarray  # it comes with PyPSA

            with xarray.open_dataset(path, decode_cf=False) as stored:
                counts = {kind: stored.sizes.get(f"{kind}_i", 0) for kind in COUNTED}
                intervals = stored.sizes.get("snapshots", 0)
    require_small_enough(counts, intervals)


def _rows(table: Path) -> int:
    if not table.exists():
        return 0
    with table.open("rb") as lines:
        return max(sum(1 for line in lines if line.strip()) - 1, 0)
