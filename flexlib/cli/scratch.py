"""The hidden folders in which runs write their results, and which of them a killed run left.

A run holds a lock in its folder. The system releases a lock when its process ends, however it ends.
"""

import re
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_PREFIX = ".flexlib-"
_NAME = re.compile(re.escape(_PREFIX) + "[a-z0-9_]{8}")
_LOCK = "lock"
_HELD = b"locked"
# A folder that has no lock, as on a file system without them, is given up after this many seconds.
_PATIENCE = 24 * 3600
# This process's own folders. On a network drive its own locks would not stop it.
_in_use: set[str] = set()


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A new folder in ``parent``, which other runs leave alone until the block removes it."""
    # Not mkdtemp: on Windows, files keep that folder's owner-only access when they are moved out.
    folder = parent / f"{_PREFIX}{secrets.token_hex(4)}"
    folder.mkdir()
    _in_use.add(folder.name)
    try:
        with (folder / _LOCK).open("wb", buffering=0) as lock:
            if _take(lock):
                lock.write(_HELD)  # only now does a lock that is free mean a run that is gone
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        _in_use.discard(folder.name)


def abandoned_folders(parent: Path) -> list[Path]:
    """The scratch folders in ``parent`` whose runs have ended without removing them."""
    found = []
    for folder in sorted(parent.glob(f"{_PREFIX}*")):
        if not _NAME.fullmatch(folder.name) or folder.name in _in_use or folder.is_symlink():
            continue
        with suppress(OSError):  # it is another user's, or its run has just removed it
            if folder.is_dir() and _is_abandoned(folder):
                found.append(folder)
    return found


def _is_abandoned(folder: Path) -> bool:
    lock_file = folder / _LOCK
    if lock_file.exists() and lock_file.stat().st_size > 0:
        with lock_file.open("r+b", buffering=0) as lock:
            return _take(lock)
    return time.time() - folder.stat().st_mtime > _PATIENCE


def _take(lock: BinaryIO) -> bool:
    """Lock an open file until it is closed. False if another has, or if that cannot be done."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True
