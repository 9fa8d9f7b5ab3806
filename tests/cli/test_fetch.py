"""Every download here comes from a server that the test starts on loopback."""

import datetime as dt
import socket
import threading
import time
from contextlib import suppress
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from flexlib.cli import arguments, download, fetch, main
from flexlib.study import read_day

HEADER = b"Time,Solar,Wind,Nuclear,Natural gas,Imports\n"
ROWS = [
    f"{n // 12:02}:{n % 12 * 5:02},{n},{300 - n},2200,{5000 + n},{7000 - 3 * n}\n".encode()
    for n in range(288)
]
DAY = HEADER + b"".join(ROWS)
PAGE = b"<!DOCTYPE html>\n<html><body>Page not found</body></html>"


def reply(body=DAY, status=200, length="true", retry_after=None):
    def send(handler):
        handler.send_response(status)
        if retry_after is not None:
            handler.send_header("Retry-After", retry_after)
        if length is not None:
            handler.send_header("Content-Length", len(body) if length == "true" else length)
        handler.end_headers()
        handler.wfile.write(body)

    return send


def chunked(end):
    def send(handler):
        handler.wfile.write(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n")
        handler.wfile.write(b"%x\r\n%s\r\n%s" % (len(DAY), DAY, end))

    return send


def silence(handler):
    handler.server.over.wait()


def trickle(handler):
    reply(b"", length=len(DAY))(handler)
    while not handler.server.over.wait(0.02):
        handler.wfile.write(b"0")


@pytest.fixture
def caiso(monkeypatch, tmp_path, capsys):
    """A server that gives its ``replies`` in turn, and the last one from then on."""
    state = SimpleNamespace(replies=[reply()], asked=[], folder=tmp_path / "days")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.asked.append(self.path.partition("?")[0])
            with suppress(ConnectionError):
                state.replies[min(len(state.asked), len(state.replies)) - 1](self)

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.over = threading.Event()
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    state.url = f"http://127.0.0.1:{server.server_port}"
    monkeypatch.setattr(arguments, "CAISO", f"{state.url}/history")
    monkeypatch.setattr(download, "PAUSES", [0] * len(download.PAUSES))
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("FLEXLIB_DATA", str(state.folder))

    def run(*words):
        status = main(["fetch", *map(str, words)])
        state.stdout, state.stderr = capsys.readouterr()
        state.files = sorted(path.name for path in state.folder.glob("*"))
        return status

    state.fetch = run
    yield state
    server.over.set()
    server.shutdown()
    server.server_close()


def test_a_range_is_stored_byte_for_byte_and_not_fetched_twice(caiso):
    assert caiso.fetch("2020-02-28", "2020-03-01") == 0
    assert caiso.files == ["20200228.csv", "20200229.csv", "20200301.csv"]
    assert caiso.asked[0] == "/history/20200228/fuelsource.csv"
    assert (caiso.folder / "20200229.csv").read_bytes() == DAY
    assert str(read_day(caiso.folder / "20200229.csv").date) == "2020-02-29"
    assert caiso.fetch("2020-02-28", "2020-03-02") == 0
    assert len(caiso.asked) == 4
    assert "1 fetched, 3 already there, 0 missing" in caiso.stdout


def test_a_cache_cannot_answer_with_a_stale_part_of_the_day(caiso):
    cache = {"/history/20200702/fuelsource.csv": HEADER + b"".join(ROWS[:150])}
    origin = iter([DAY[:900], HEADER + b"".join(ROWS[:200]), DAY])

    def through_the_cache(handler):
        """A cache that ignores the request's headers, and keeps each address's first answer."""
        if handler.path not in cache:
            cache[handler.path] = next(origin)
        body = cache[handler.path]
        reply(body, length=len(DAY) if body == DAY[:900] else "true")(handler)

    caiso.replies = [through_the_cache]
    day = caiso.folder / "20200702.csv"
    assert caiso.fetch("2020-07-02") == 0  # the first attempt is cut off, and the second is new
    assert "part day, 00:00 to 16:40" in caiso.stderr
    assert caiso.fetch("2020-07-02") == 0
    assert "To download it anew, delete 20200702.csv" in caiso.stderr
    day.unlink()
    assert caiso.fetch("2020-07-02") == 0
    assert day.read_bytes() == DAY


def test_another_address_and_folder(caiso, tmp_path):
    assert caiso.fetch("20200702", "--url", f"{caiso.url}/mirror/", "--out", tmp_path / "own") == 0
    assert caiso.asked == ["/mirror/20200702/fuelsource.csv"]
    assert (tmp_path / "own" / "20200702.csv").read_bytes() == DAY


@pytest.mark.parametrize(
    "whole",
    [reply(length=None), reply(DAY.rstrip()), chunked(b"0\r\n\r\n")],
    ids=["no length", "no last newline", "chunks"],
)
def test_a_whole_day_is_taken_however_it_is_sent(caiso, whole):
    caiso.replies = [whole]
    assert caiso.fetch("2020-07-02") == 0
    assert (caiso.folder / "20200702.csv").read_bytes().rstrip() == DAY.rstrip()


BAD = {
    "a page": (reply(PAGE), "web page", 1),
    "a page of no stated length": (reply(PAGE, length=None), "web page", 1),
    "nothing": (reply(b""), "empty", 1),
    "an apology": (reply(b'{"error": "try later"}\n'), "refused", 1),
    "a header alone": (reply(HEADER), "refused", 1),
    "half of the last row": (reply(DAY[:-12]), "cut off", 1),
    "fewer bytes than promised": (reply(DAY[:-2], length=len(DAY)), "cut off", 3),
    "half of the last number": (reply(DAY[:-2], length=None), "cut off", 3),
    "no last chunk": (chunked(b""), "cut off", 3),
    "far too much": (reply(DAY * 150), "far more than a day", 1),
    "not found": (reply(PAGE, 404), "status 404", 1),
    "forbidden": (reply(PAGE, 403), "status 403", 3),
    "unavailable": (reply(PAGE, 503), "status 503", 3),
    "a dropped connection": (lambda handler: None, "connection failed", 3),
}


@pytest.mark.parametrize(("bad", "cause", "attempts"), BAD.values(), ids=BAD)
def test_a_bad_answer_is_refused_and_leaves_nothing(caiso, bad, cause, attempts):
    caiso.replies = [bad]
    assert caiso.fetch("2020-07-02") == 1
    assert cause in caiso.stderr
    assert len(caiso.asked) == attempts
    assert not caiso.folder.exists()


FLAWED = {
    "half a day": (HEADER + b"".join(ROWS[:150]), "part day, 00:00 to 12:30"),
    "all but the last row": (HEADER + b"".join(ROWS[:-1]), "part day, 00:00 to 23:55"),
    "no morning": (HEADER + b"".join(ROWS[50:]), "part day, 04:10 to 24:00"),
    "a long gap": (HEADER + b"".join(ROWS[:50] + ROWS[90:]), "no readings from 04:10 to 07:30"),
    "a blank column": (DAY.replace(b",2200,", b",,"), "'Nuclear' is blank"),
    "a wild reading": (DAY.replace(b",5100,", b",-900000,"), "-900,000 MW"),
}


@pytest.mark.parametrize(("body", "fault"), FLAWED.values(), ids=FLAWED)
def test_a_complete_download_is_kept_and_its_fault_is_told_each_time(caiso, body, fault):
    caiso.replies = [reply(body)]
    for count in ("1 fetched, 0 already there", "0 fetched, 1 already there"):
        assert caiso.fetch("2020-07-02") == 0
        assert (caiso.folder / "20200702.csv").read_bytes() == body
        assert fault in caiso.stderr
        assert "cut off" not in caiso.stderr
        assert f"{count}, 0 missing" in caiso.stdout
        assert "1 with faults" in caiso.stdout
    assert len(caiso.asked) == 1


@pytest.mark.parametrize("second", [DAY, HEADER + b"".join(ROWS[:150])], ids=["whole", "the same"])
def test_a_short_day_of_no_stated_length_is_asked_for_again(caiso, second):
    caiso.replies = [reply(HEADER + b"".join(ROWS[:150]), length=None), reply(second, length=None)]
    assert caiso.fetch("2020-07-02") == 0
    assert (caiso.folder / "20200702.csv").read_bytes() == second
    assert len(caiso.asked) == 2


@pytest.fixture
def waits(monkeypatch):
    """The seconds of each pause, on a clock that stands at the start of 1970."""
    slept = []
    clock = SimpleNamespace(**vars(time) | {"sleep": slept.append, "time": lambda: 0})
    monkeypatch.setattr(download, "time", clock)
    return slept


@pytest.mark.parametrize(
    ("header", "seconds"),
    [
        ("45", 45),
        (formatdate(70, usegmt=True), 70),
        ("soon", 0),
        ("-5", 0),
        ("Thu, 01 Jan 99999 00:00:00 GMT", 0),
    ],
)
@pytest.mark.parametrize("status", [429, 503])
def test_retry_after_is_honoured(caiso, waits, status, header, seconds):
    caiso.replies = [reply(PAGE, status, retry_after=header), reply()]
    assert caiso.fetch("2020-07-02") == 0
    assert waits == [seconds]


@pytest.mark.parametrize(("seconds", "requests"), [(3600, 1), (20, 3)])
def test_no_other_day_is_asked_for_while_the_server_wants_a_wait(caiso, waits, seconds, requests):
    caiso.replies = [reply(PAGE, 429, retry_after=seconds)]
    assert caiso.fetch("2020-01-01", "2020-12-31") == 1
    assert caiso.asked == ["/history/20200101/fuelsource.csv"] * requests
    assert waits == [seconds] * (requests - 1)
    assert f"a wait of {seconds:,} s" in caiso.stderr


@pytest.mark.parametrize("status", [401, 403, 429])
def test_repeated_refusals_stop_a_range(caiso, status):
    caiso.replies = [reply(), reply(PAGE, status)]
    assert caiso.fetch("2020-01-01", "2020-12-31") == 1
    assert len(caiso.asked) == 1 + 3 * fetch.MOST_UNANSWERED
    assert caiso.files == ["20200101.csv"]
    assert "Stopped" in caiso.stderr


@pytest.mark.parametrize(
    ("utc", "date", "status"),
    [
        ("2020-07-03 06:59", "2020-07-02", 2),
        ("2020-07-03 07:01", "2020-07-02", 0),
        ("2020-01-03 07:59", "2020-01-02", 2),
        ("2020-01-03 08:01", "2020-01-02", 0),
    ],
)
def test_a_day_is_over_at_midnight_in_california(caiso, monkeypatch, utc, date, status):
    clock = SimpleNamespace(now=dt.datetime.fromisoformat(f"{utc}Z").astimezone)
    monkeypatch.setattr(fetch, "dt", SimpleNamespace(**vars(dt) | {"datetime": clock}))
    assert caiso.fetch(date) == status
    assert len(caiso.asked) == (status == 0)


@pytest.mark.parametrize("slow", [silence, trickle])
def test_a_slow_server_meets_the_time_out(caiso, slow):
    caiso.replies = [slow]
    assert caiso.fetch("2020-07-02", "--timeout", 0.15) == 1
    assert "within 0.15 s (3 attempts" in caiso.stderr


def test_a_passing_fault_is_overcome(caiso):
    caiso.replies = [reply(PAGE, 429), reply(DAY[:900], length=len(DAY)), reply()]
    assert caiso.fetch("2020-07-02") == 0
    assert (caiso.folder / "20200702.csv").read_bytes() == DAY


def test_missing_days_do_not_stop_the_rest(caiso):
    caiso.replies = [reply(PAGE), reply(PAGE, 404), reply(PAGE), reply()]
    assert caiso.fetch("2020-07-01", "2020-07-04") == 1
    assert caiso.files == ["20200704.csv"]
    assert "3 missing" in caiso.stdout


def test_a_server_that_is_down_is_not_asked_for_a_whole_year(caiso):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        assert caiso.fetch("2020-01-01", "2020-12-31", "--url", url, "--timeout", 1) == 1
    assert caiso.stderr.count("3 attempts") == fetch.MOST_UNANSWERED
    assert "366 missing" in caiso.stdout


def test_a_damaged_file_is_reported_and_kept(caiso):
    caiso.folder.mkdir()
    (caiso.folder / "20200702.csv").write_bytes(DAY[:900])
    assert caiso.fetch("2020-07-02") == 1
    assert "delete it" in caiso.stderr
    assert (caiso.folder / "20200702.csv").read_bytes() == DAY[:900]


def test_an_interruption_while_writing_leaves_no_part_of_a_file(caiso, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    caiso.folder.mkdir()
    monkeypatch.setattr(fetch.os, "fsync", interrupt)
    assert caiso.fetch("2020-07-02") == 130
    assert caiso.files == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["2 July"], "not a date"),
        (["2020-02-30"], "not a date"),
        (["2020-07-02", "2020-07-01"], "is before"),
        (["2020-07-02", "9999-01-01"], "not over yet"),
        (["0202-07-02"], "too long ago"),
        (["2020-07-02", "--timeout", "nan"], "--timeout"),
        (["2020-07-02", "--url", "days/folder"], "address"),
        (["2020-07-02", "--url", "http://127.0.0.1:port"], "address"),
    ],
)
def test_bad_input_is_refused_before_any_request(caiso, arguments, cause):
    assert caiso.fetch(*arguments) == 2
    assert cause in caiso.stderr
    assert caiso.asked == []


@pytest.mark.parametrize("date", ["20200218", "20200308", "20200905", "20201101", "20201203"])
def test_the_odd_days_of_2020_are_kept(measured_days, caiso, date):
    if not (measured_days / f"{date}.csv").exists():
        pytest.skip("that day has not been fetched")
    caiso.replies = [reply((measured_days / f"{date}.csv").read_bytes())]
    assert caiso.fetch(date) == 0
    assert caiso.files == [f"{date}.csv"]
    assert ("part day" in caiso.stderr) == (date == "20201101")  # that file stops at 23:00


@pytest.mark.parametrize(
    ("date", "fault"),
    [("20190102", "is blank"), ("20190214", "00:00 to 23:50"), ("20191001", "impossible")],
)
def test_faulty_days_as_caiso_published_them_are_kept(samples, caiso, date, fault):
    body = (samples / f"{date}.csv").read_bytes()
    caiso.replies = [reply(body)]
    assert caiso.fetch(date) == 0
    assert (caiso.folder / f"{date}.csv").read_bytes() == body
    assert fault in caiso.stderr
