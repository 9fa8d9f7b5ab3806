"""``flexlib fetch``: download CAISO's generation by fuel. Only a complete download is stored."""

import datetime as dt
import os
import re
import sys
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from flexlib.cli import note, printable
from flexlib.cli.download import FetchError, NoAnswer, Untrusted, download
from flexlib.cli.output import results_folder, writing
from flexlib.errors import InputError
from flexlib.inputs.locations import measured_folder
from flexlib.readers.times.timeline import part_day_note
from flexlib.study.sources import read_day

# After this many days in a row are refused or unanswered, the rest are not asked for.
MOST_UNANSWERED = 2


@dataclass
class _Tally:
    """How many days were fetched, were already there, and of both have faulty readings."""

    fetched: int = 0
    already_there: int = 0
    faulty: int = 0


def run(args: Namespace) -> int:
    first = _date(args.date)
    last = _date(args.end or args.date)
    if last < first:
        raise InputError(f"END ({last}) is before DATE ({first})")
    if not 0 < args.timeout <= 3600:
        raise InputError(f"--timeout must be above 0 and at most 3600 s, not {args.timeout:g}")
    if not _is_address(args.url):
        raise InputError(f"the address must be like https://HOST/PATH, not {args.url!r}")
    dates = [first + dt.timedelta(days) for days in range((last - first).days + 1)]
    folder = (args.out or measured_folder()).expanduser()

    with results_folder(folder):  # makes the folder, and takes it away again if no day comes
        tally = _fetch_days(dates, folder, args.url, args.timeout)

    present = tally.fetched + tally.already_there
    print(
        f"Days: {tally.fetched:,} fetched, {tally.already_there:,} already there, "
        f"{len(dates) - present:,} missing"
    )
    if present:
        faults = f" ({tally.faulty:,} with faults)" if tally.faulty else ""
        print(printable(f"They are in {folder}{faults}"))
    return 0 if present == len(dates) else 1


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


def _is_address(base: str) -> bool:
    """Whether a day's path can be added to this, to give an address on the web."""
    if not base.isascii() or not base.isprintable() or set(base) & set(" ?#@"):
        return False
    try:
        parts = urlsplit(base)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:  # such as a port that is no number
        return False


def _fetch_days(dates: list[dt.date], folder: Path, base: str, timeout: float) -> _Tally:
    """Fetch day after day, for as long as the server is willing."""
    tally = _Tally()
    unanswered = 0
    for count, date in enumerate(dates, start=1):
        target = folder / f"{date:%Y%m%d}.csv"
        is_new = not target.exists()
        try:
            fault = fetch_day(date, target, base, timeout)
        except FetchError as error:
            note(f"{date}: {error}")
            if isinstance(error, Untrusted):
                break
            unanswered = unanswered + 1 if isinstance(error, NoAnswer) else 0
            if error.wait:
                note(f"Stopped: the server asks for a wait of {error.wait:,.0f} s.")
                break
            if unanswered == MOST_UNANSWERED and count < len(dates):
                note(f"Stopped after {unanswered} days in a row were refused or unanswered.")
                break
            continue

        if is_new:
            tally.fetched += 1
            unanswered = 0
            print(f"{date}: fetched ({count} of {len(dates)})", file=sys.stderr)
        else:
            tally.already_there += 1
        if fault:
            tally.faulty += 1
            again = "" if is_new else f"To download it anew, delete {target.name}. "
            note(f"{date}: kept. {again}{fault}")
    return tally


def fetch_day(date: dt.date, target: Path, base: str, timeout: float) -> str:
    """Store a day as ``target``, byte for byte, and return any fault of its readings.

    Each attempt has ``timeout`` seconds. A file that is there is never replaced.
    """
    if target.exists():
        return _fault(target, date, f"{target} is there but unusable; delete it to fetch again.")
    data = download(f"{base.rstrip('/')}/{date:%Y%m%d}/fuelsource.csv", timeout)
    with results_folder(target.parent) as aside:
        draft = aside / target.name
        with writing(draft), draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        return _fault(draft, date, "the download was refused.")


def _fault(path: Path, date: dt.date, if_unusable: str) -> str:
    """What is wrong with a day's readings. A file that is no complete table is an error."""
    data = path.read_bytes()
    has_readings = re.search(rb"\n\d\d?:\d\d,", data)
    if has_readings and _ends_within_a_row(data):
        raise FetchError(f"{if_unusable} The file is cut off within its last row.")
    try:
        day = read_day(path, date)
    except InputError as error:
        if not has_readings:
            raise FetchError(f"{if_unusable} {error}") from None
        return str(error)
    starts = (day.demand.index - day.demand.index[0].normalize()).total_seconds()
    return part_day_note(int(starts[0]), int(starts[-1]), round(day.interval_hours * 3600))


def _ends_within_a_row(data: bytes) -> bool:
    """Whether the last line has no line break, and is not the whole of the day's last row."""
    header = data.partition(b"\n")[0]
    last = data.rpartition(b"\n")[2]
    closes_the_day = last.startswith(b"23:55,") and last.count(b",") >= header.count(b",")
    return bool(last.strip()) and not closes_the_day
