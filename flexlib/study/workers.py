"""A pool of processes for long studies."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor

from joblib import cpu_count
from threadpoolctl import threadpool_limits


def process_pool(workers: int | None = None) -> ProcessPoolExecutor:
    """A worker for each usable core, or ``workers`` of them. Each starts only when it is needed."""
    # A fork would copy the locks of the parent's threads, and is not available everywhere.
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(workers or cpu_count(), context, initializer=_prepare)


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    threadpool_limits(1)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A worker whose parent was killed would otherwise wait for work for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
