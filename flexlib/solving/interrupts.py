"""Ctrl-C during a long solve.

Python acts on a signal only while it runs Python code, so a solver has to call back now and then.
But an exception must not be raised from there: HiGHS swallows it and is left broken. So the
exception is held while the solver is asked to stop, and raised once it has.
"""

import signal
import threading
from collections.abc import Callable, Iterator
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
