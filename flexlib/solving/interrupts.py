"""Ctrl-C during a long solve.

Python acts on a signal only while it runs Python code, so a solver has to call back now and then.
But an exception must not be raised from there: HiGHS swallows it and is left broken. So the
exception is held while the solver is asked to stop, and raised once it has. CVXPY has no way to
call back, so its solvers run in a thread, which Ctrl-C leaves behind.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from types import FrameType


@contextmanager
def interruptible() -> Iterator[Callable[[], bool]]:
    """Gives a function that says whether Ctrl-C is waiting, for a solver's callback to ask."""
    waiting: list[BaseException] = []
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield lambda: False  # Ctrl-C raises nothing here
        return

    def hold(number: int, frame: FrameType | None) -> None:
        try:
            usual(number, frame)
        except BaseException as raised:
            waiting.append(raised)

    signal.signal(signal.SIGINT, hold)
    try:
        yield lambda: bool(waiting)
    finally:
        signal.signal(signal.SIGINT, usual)
        if waiting:
            raise waiting[0]


def run_aside(work: Callable[[], object]) -> None:
    """Do ``work`` in a thread, and wait for it. After Ctrl-C it goes on until it or Python ends."""
    done: Future[object] = Future()

    def run() -> None:
        try:
            done.set_result(work())
        except BaseException as raised:
            done.set_exception(raised)

    threading.Thread(target=run, daemon=True).start()  # an executor's would hold up Python's exit
    while not done.done():
        wait([done], timeout=0.1)  # on Windows, Ctrl-C cannot break into an endless wait
    done.result()
