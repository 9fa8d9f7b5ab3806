"""Seconds and peak memory of one piece of work, in a process of its own."""

import multiprocessing
import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

REPEATS, ENOUGH_SECONDS = 5, 10
Row = dict[str, Any]
Target = tuple[str, float | None, float]  # what, as measured if it was, and the most that it may be


def timed(work: Callable[[], Any], enough: float = ENOUGH_SECONDS) -> Row:
    """The median of up to five repeats, this process's peak memory, and the ``costs`` returned."""
    seconds = list[float]()
    while len(seconds) < REPEATS and sum(seconds) < enough:
        start = time.perf_counter()
        costs = work()
        seconds.append(time.perf_counter() - start)
    timing = {"repeats": len(seconds), "seconds": round(statistics.median(seconds), 4)}
    return timing | {"megabytes": round(peak_megabytes()), "costs": costs}


@contextmanager
def waits_for_a_signal() -> Iterator[list[float]]:
    """The seconds between the chances that Ctrl-C would have to act. Windows cannot measure it."""
    waits: list[float] = []
    if sys.platform == "win32":
        yield waits
        return
    last = time.perf_counter()

    def heard(*_: object) -> None:
        nonlocal last
        now = time.perf_counter()
        waits.append(now - last)
        last = now

    usual = signal.signal(signal.SIGALRM, heard)
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    try:
        yield waits
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)


def peak_megabytes() -> float:
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 2**20
    import resource

    unit = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def command_seconds(*arguments: object) -> float:
    """The time of a ``flexlib`` command, from the start of Python."""
    command = [sys.executable, "-m", "flexlib", *map(str, arguments)]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return round(time.perf_counter() - start, 3)


def report(row: dict[str, Any]) -> None:
    print(*(f"{key}={value}" for key, value in row.items()), flush=True)
