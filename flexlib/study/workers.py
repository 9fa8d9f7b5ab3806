"""Long studies: a pool of processes, tasks on any executor, and a bar of progress."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, as_completed
from operator import call
from typing import Any, TypeVar

from joblib import cpu_count, wrap_non_picklable_objects
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from flexlib.errors import SolveError

Key = TypeVar("Key")
Result = TypeVar("Result")


def process_pool(workers: int | None = None) -> ProcessPoolExecutor:
    """A worker for each usable core, or ``workers`` of them. Each starts only when it is needed."""
    # A fork would copy the locks of the parent's threads, and is not available everywhere.
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(workers or cpu_count(), context, initializer=_prepare)


def as_finished(
    tasks: Mapping[Key, Callable[[], Result]],
    executor: Executor | None,
    if_lost: Callable[[Exception], Result],
) -> Generator[tuple[Key, Result], None, None]:
    """Each task's key and result, as it finishes. Closing this cancels the rest.

    ``if_lost`` gives the result of a task that the executor itself fails, as when Dask loses a
    worker.
    """
    if executor is None:
        yield from ((key, task()) for key, task in tasks.items())
        return
    futures = {}
    try:
        for key, task in tasks.items():
            # A function from a notebook cannot be imported by a worker, so it is sent whole.
            futures[executor.submit(call, wrap_non_picklable_objects(task, False))] = key
        for future in as_completed(futures):
            error = future.exception()
            if isinstance(error, Exception) and not isinstance(error, BrokenExecutor):
                yield futures[future], if_lost(error)
            else:
                yield futures[future], future.result()
    except BrokenExecutor as broken:
        raise SolveError("a worker was stopped, perhaps for lack of memory; try fewer") from broken
    finally:
        for future in futures:
            future.cancel()


def progress_bar(shown: bool, **options: Any) -> tqdm:
    # A log keeps every update, so it gets few.
    pause = 0.1 if sys.stderr.isatty() else 5
    return tqdm(disable=not shown, file=sys.stderr, mininterval=pause, **options)


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    threadpool_limits(1)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A worker whose parent was killed would otherwise wait for work for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
