"""Download CAISO's generation by fuel, a day at a time. Only a whole day is ever stored."""

import datetime as dt
import os
import tempfile
import time
from http.client import HTTPException, IncompleteRead
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from flexlib import __version__
from flexlib.errors import InputError
from flexlib.study.day import read_day

# The seconds to wait before each further attempt.
PAUSES = (1.0, 3.0)
# A day takes under 20 kB.
MOST_BYTES = 1_000_000


class FetchError(OSError):
    """A day that could not be had. The message says why."""


class NoAnswer(FetchError):
    """A fault of the connection or the server, which another attempt may not meet."""


def day_file(folder: Path, date: dt.date) -> Path:
    return folder / f"{date:%Y%m%d}.csv"


def day_address(base: str, date: dt.date) -> str:
    try:
        parts = urlsplit(base)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable or not base.isascii() or not base.isprintable() or set(base) & set(" ?#@"):
        raise InputError(f"the address must be like https://HOST/PATH, not {base!r}")
    return f"{base.rstrip('/')}/{date:%Y%m%d}/fuelsource.csv"


def fetch_day(date: dt.date, folder: Path, base: str, timeout: float) -> bool:
    """Store a day in ``folder``, byte for byte. False means that it was there already.

    Each attempt has ``timeout`` seconds. A file that is there is never replaced.
    """
    address, target = day_address(base, date), day_file(folder, date)
    if target.exists():
        if fault := _fault(target, date):
            raise FetchError(f"{target} is there but unusable; delete it to fetch again. {fault}")
        return False
    data = _download(address, timeout)
    with tempfile.TemporaryDirectory(prefix=".flexlib-", dir=folder) as aside:
        draft = day_file(Path(aside), date)
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if fault := _fault(draft, date):
            raise FetchError(f"the download was refused. {fault}")
        os.replace(draft, target)
    return True


def _download(address: str, timeout: float) -> bytes:
    for pause in PAUSES:
        try:
            return _attempt(address, timeout)
        except NoAnswer:
            time.sleep(pause)
    try:
        return _attempt(address, timeout)
    except NoAnswer as error:
        raise NoAnswer(f"{error} ({len(PAUSES) + 1} attempts at {address})") from None


def _attempt(address: str, timeout: float) -> bytes:
    request = Request(address, headers={"User-Agent": f"flexlib/{__version__}"})
    deadline, data = time.monotonic() + timeout, b""
    try:
        with urlopen(request, timeout=timeout) as reply:
            while piece := reply.read1(65536):
                data += piece
                if len(data) > MOST_BYTES:
                    break
                if time.monotonic() > deadline:  # a trickle never trips the socket's time-out
                    raise TimeoutError
            # Without a length or chunks, only the last line's end shows that all has come.
            framed = reply.chunked or reply.length is not None
            whole = not reply.length if framed else data.endswith(b"\n") or b"<" in data
    except HTTPError as error:
        error.close()
        kind = NoAnswer if error.code in (408, 429) or error.code >= 500 else FetchError
        raise kind(f"the server answered with status {error.code}") from None
    except IncompleteRead:
        whole = False
    except (OSError, HTTPException) as error:
        cause = getattr(error, "reason", error)
        if isinstance(cause, TimeoutError):
            raise NoAnswer(f"no whole answer came within {timeout:g} s") from None
        raise NoAnswer(f"the connection failed: {cause}") from None
    if len(data) > MOST_BYTES:
        raise FetchError(f"the answer is over {MOST_BYTES:,} bytes, far more than a day")
    if not whole:
        raise NoAnswer(f"the download was cut off after {len(data):,} bytes")
    return data


def _fault(path: Path, date: dt.date) -> str:
    """Why a file is not the whole of that day; empty if it is."""
    try:
        day = read_day(path, date)
    except InputError as error:
        return str(error)
    lines = path.read_bytes().strip().splitlines()
    if lines[-1].count(b",") < lines[0].count(b","):
        return "The file is cut off within its last row."
    first, last = day.demand.index[[0, -1]]
    end = last.hour + last.minute / 60 + day.interval_hours
    # On the day that the clocks go back, CAISO's file of 2020 stops at 23:00.
    clocks_go_back = date.month == 11 and date.day <= 7 and date.weekday() == 6
    if first.time() != dt.time() or end < (23 if clocks_go_back else 24) - 1e-9:
        return f"The file is cut off: its readings run from {first:%H:%M} to {last:%H:%M}."
    return ""
