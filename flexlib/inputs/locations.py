"""Where flexlib looks for its own data and for measured days."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# A wheel carries data/ inside the package; a checkout has it beside the package.
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"


def measured_folder() -> Path:
    """The folder of ``YYYYMMDD.csv`` files: ``FLEXLIB_DATA`` if set, else the user's cache."""
    if named := os.environ.get("FLEXLIB_DATA"):
        return Path(named).expanduser()
    cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    return Path(cache).expanduser() / "flexlib"
