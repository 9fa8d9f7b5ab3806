"""``flexlib fetch``: download CAISO's generation by fuel. Only a complete download is stored."""

import datetime as dt
import os
import re
import sys
import time
from argparse import Namespace
from email.utils import mktime_tz, parsedate_tz
from http.client import HTTPException, IncompleteRead
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen
from zoneinfo import ZoneInfo

from flexlib import __version__
from flexlib.cli import note, printable
from flexlib.cli.output import results_folder
from flexlib.errors import InputError
from flexlib.locations import measured_folder
from flexlib.study.day import read_day

# The seconds to wait before each further attempt.
PAUSES = (1.0, 3.0)
# A server that asks for more seconds than this is left alone.
LONGEST_WAIT = 120
# A day takes under 20 kB.
MOST_BYTES = 1_000_000
# After this many days in a row refused or unanswered, the rest are not asked for.
MOST_SILENT = 2


class FetchError(Exception):
    """A day that could not be had. The message says why."""

    wait = 0.0  # the seconds for which the server asks to be left alone


class NoAnswer(FetchError):
    """A refusal, or a fault of the connection or the server, which other days may meet too."""


def run(args: Namespace) -> int:
    first, last = _date(args.date), _date(args.end or args.date)
    if last < first:
        raise InputError(f"END ({last}) is before DATE ({first})")
    if not 0 < args.timeout <= 3600:
        raise InputError(f"--timeout must be above 0 and at most 3600 s, not {args.timeout:g}")
    if not _is_address(args.url):
        raise InputError(f"the address must be like https://HOST/PATH, not {args.url!r}")
    dates = [first + dt.timedelta(days) for days in range((last - first).days + 1)]
    folder = (args.out or measured_folder()).expanduser()

    fetched = kept = flawed = silent = 0
    with results_folder(folder):  # makes the folder, and takes it away again if no day comes
        for count, date in enumerate(dates, 1):
            new = not (target := folder / f"{date:%Y%m%d}.csv").exists()
            try:
                flaw = fetch_day(date, target, args.url, args.timeout)
            except FetchError as error:
                note(f"{date}: {error}")
                silent = silent + 1 if isinstance(error, NoAnswer) else 0
                if error.wait:
                    note(f"Stopped: the server asks for a wait of {error.wait:,.0f} s.")
                    break
                if silent == MOST_SILENT and count < len(dates):
                    note(f"Stopped after {silent} days in a row were refused or unanswered.")
                    break
                continue
            if new:
                fetched, silent = fetched + 1, 0
                print(f"{date}: fetched ({count} of {len(dates)})", file=sys.stderr)
            else:
                kept += 1
            if flaw:
                flawed += 1
                note(f"{date}: kept. {flaw}")
    missing = len(dates) - fetched - kept
    print(f"Days: {fetched:,} fetched, {kept:,} already there, {missing:,} missing")
    if fetched or kept:
        print(printable(f"They are in {folder}") + f" ({flawed:,} with faults)" * bool(flawed))
    return int(missing > 0)


def _is_address(base: str) -> bool:
    try:
        parts = urlsplit(base)
        usable = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    return usable and base.isascii() and base.isprintable() and not set(base) & set(" ?#@")


def _date(text: str) -> dt.date:
    try:
        date = dt.date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{text!r} is not a date: write YYYY-MM-DD") from None
    if date.year < 1998:
        raise InputError(f"{date} is too long ago for CAISO to have it")
    if date >= dt.datetime.now(ZoneInfo("America/Los_Angeles")).date():
        raise InputError(f"{date} is not over yet in California, and only whole days are fetched")
    return date


def fetch_day(date: dt.date, target: Path, base: str, timeout: float) -> str:
    """Store a day as ``target``, byte for byte, and return any fault of its readings.

    Each attempt has ``timeout`` seconds. A file that is there is never replaced.
    """
    if target.exists():
        return _flaw(target, date, f"{target} is there but unusable; delete it to fetch again.")
    data = _download(f"{base.rstrip('/')}/{date:%Y%m%d}/fuelsource.csv", timeout)
    with results_folder(target.parent) as aside:
        with (draft := aside / target.name).open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        return _flaw(draft, date, "the download was refused.")


def _download(address: str, timeout: float) -> bytes:
    pauses, earlier = list(PAUSES), set[bytes]()
    while True:
        try:
            return _attempt(address, timeout, earlier)
        except NoAnswer as error:
            if not pauses:
                error.args = (f"{error} ({len(PAUSES) + 1} attempts at {address})",)
            if not pauses or error.wait > LONGEST_WAIT:
                raise
            time.sleep(max(pauses.pop(0), error.wait))


def _attempt(address: str, timeout: float, earlier: set[bytes]) -> bytes:
    request = Request(address, headers={"User-Agent": f"flexlib/{__version__}"})
    deadline, data = time.monotonic() + timeout, b""
    try:
        with urlopen(request, timeout=timeout) as reply:
            while piece := reply.read1(65536):
                data += piece
                if len(data) > MOST_BYTES:
                    raise FetchError(f"it is over {MOST_BYTES:,} bytes, far more than a day")
                if time.monotonic() > deadline:  # a trickle never trips the socket's time-out
                    raise TimeoutError
            # Without a length or chunks, a day that ends early must do so twice to be believed.
            ended = data.endswith(b"\n") and (b"\n23:55," in data or data in earlier)
            framed = reply.chunked or reply.length is not None
            whole = not reply.length if framed else ended or b"<" in data
            earlier.add(data)
    except HTTPError as error:
        error.close()
        kind = NoAnswer if error.code in (401, 403, 408, 429) or error.code >= 500 else FetchError
        fault = kind(f"the server answered with status {error.code}")
        fault.wait = _seconds(error.headers.get("Retry-After", "").strip())
        raise fault from None
    except IncompleteRead:
        whole = False
    except (OSError, HTTPException) as error:
        cause = getattr(error, "reason", error)
        if isinstance(cause, TimeoutError):
            raise NoAnswer(f"no whole answer came within {timeout:g} s") from None
        raise NoAnswer(f"the connection failed: {cause}") from None
    if not whole:
        raise NoAnswer(f"the download was cut off after {len(data):,} bytes")
    return data


def _seconds(retry_after: str) -> float:
    """The wait that a Retry-After header asks for, as a number of seconds or as a date."""
    if (moment := parsedate_tz(retry_after)) and moment[0] <= dt.MAXYEAR:
        return max(mktime_tz(moment) - time.time(), 0)
    return float(retry_after) if retry_after.isdecimal() else 0


def _flaw(path: Path, date: dt.date, refusal: str) -> str:
    """What is wrong with a day's readings. A file that is no complete table is an error."""
    data = path.read_bytes()
    header, last = data.partition(b"\n")[0], data.rpartition(b"\n")[2]
    closes = last.startswith(b"23:55,") and last.count(b",") >= header.count(b",")
    has_readings = re.search(rb"\n\d\d?:\d\d,", data)
    if has_readings and last.strip() and not closes:
        raise FetchError(f"{refusal} The file is cut off within its last row.")
    try:
        return " ".join(note for note in read_day(path, date).notes if "part day" in note)
    except InputError as error:
        if not has_readings:
            raise FetchError(f"{refusal} {error}") from None
        return str(error)
