"""Downloading one day's file, whole or not at all. No other module makes a network request."""

import datetime as dt
import ssl
import time
from email.utils import mktime_tz, parsedate_tz
from functools import cache
from http.client import HTTPException, HTTPResponse, IncompleteRead
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import certifi

from flexlib import __version__

# The seconds to wait before each further attempt.
PAUSES = (1.0, 3.0)
# A server that asks for more seconds than this is left alone.
LONGEST_WAIT = 120
# A day takes under 20 kB.
MOST_BYTES = 1_000_000


class FetchError(Exception):
    """A day that could not be had. The server asks to be left alone for ``wait`` seconds."""

    def __init__(self, reason: str, wait: float = 0.0) -> None:
        super().__init__(reason)
        self.wait = wait


class NoAnswer(FetchError):
    """A refusal, or a fault of the connection or the server, which other days may meet too."""


class Untrusted(FetchError):
    """A server whose certificate cannot be verified, which no later attempt would change."""


@cache
def trusted_roots() -> ssl.SSLContext:
    """The system's roots and certifi's. Python's default ones on macOS refuse CAISO's chain."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def download(address: str, timeout: float) -> bytes:
    """The file at an address. It is tried for several times, each for ``timeout`` seconds."""
    earlier_answers: set[bytes] = set()
    for pause in PAUSES:
        try:
            return _attempt(address, timeout, earlier_answers)
        except NoAnswer as error:
            if error.wait > LONGEST_WAIT:
                raise
            time.sleep(max(pause, error.wait))
    try:
        return _attempt(address, timeout, earlier_answers)
    except NoAnswer as error:
        raise NoAnswer(f"{error} ({len(PAUSES) + 1} attempts at {address})", error.wait) from None


def _attempt(address: str, timeout: float, earlier_answers: set[bytes]) -> bytes:
    # A cache in front of CAISO's server may still hold the file as it was partway through its day.
    # It has nothing under an address that is new. gridstatus adds the same parameter.
    headers = {"User-Agent": f"flexlib/{__version__}", "Cache-Control": "no-cache"}
    request = Request(f"{address}?_={time.time_ns()}", headers=headers)
    deadline = time.monotonic() + timeout
    try:
        with urlopen(request, timeout=timeout, context=trusted_roots()) as reply:
            return _whole_body(reply, deadline, earlier_answers)
    except HTTPError as error:
        error.close()
        concerns_every_day = error.code in (401, 403, 408, 429) or error.code >= 500
        kind = NoAnswer if concerns_every_day else FetchError
        wait = _seconds(error.headers.get("Retry-After", "").strip())
        raise kind(f"the server answered with status {error.code}", wait) from None
    except (OSError, HTTPException) as error:
        cause = getattr(error, "reason", error)
        if isinstance(cause, ssl.SSLCertVerificationError):
            raise Untrusted(
                f"the server's certificate is not trusted ({cause.verify_message}). Check your "
                "computer's date, and update the package certifi. Behind a proxy that inspects "
                "traffic, set SSL_CERT_FILE to the file of its root certificate."
            ) from None
        if isinstance(cause, TimeoutError):
            raise NoAnswer(f"no whole answer came within {timeout:g} s") from None
        raise NoAnswer(f"the connection failed: {cause}") from None


def _whole_body(reply: HTTPResponse, deadline: float, earlier_answers: set[bytes]) -> bytes:
    """The body of a reply, if all of it came. It is added to the ``earlier_answers``."""
    data = b""
    try:
        while piece := reply.read1(65536):
            data += piece
            if len(data) > MOST_BYTES:
                raise FetchError(f"it is over {MOST_BYTES:,} bytes, far more than a day")
            if time.monotonic() > deadline:  # a trickle never trips the socket's time-out
                raise TimeoutError
    except IncompleteRead:  # the last chunk is missing
        whole = False
    else:
        if reply.chunked or reply.length is not None:
            whole = not reply.length  # the bytes that are still due
        else:
            whole = _looks_whole(data, earlier_answers)
        earlier_answers.add(data)
    if not whole:
        raise NoAnswer(f"the download was cut off after {len(data):,} bytes")
    return data


def _looks_whole(data: bytes, earlier_answers: set[bytes]) -> bool:
    """Judge a body of no stated length. A day that ends early must do so twice to be believed."""
    if b"<" in data:  # a web page, which the reader will name as such
        return True
    return data.endswith(b"\n") and (b"\n23:55," in data or data in earlier_answers)


def _seconds(retry_after: str) -> float:
    """The wait that a Retry-After header asks for, as a number of seconds or as a date."""
    moment = parsedate_tz(retry_after)
    if moment and moment[0] <= dt.MAXYEAR:
        return max(mktime_tz(moment) - time.time(), 0)
    return float(retry_after) if retry_after.isdecimal() else 0
