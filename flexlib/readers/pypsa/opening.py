"""Open a PyPSA network without a request to the internet, and keep what PyPSA warns of."""

import logging
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path
from sys import maxsize
from typing import Any

from flexlib.errors import InputError, require
from flexlib.readers.pypsa.csv_folder import require_layout
from flexlib.readers.pypsa.size import require_small_file, require_small_network
from flexlib.readers.pypsa.unread import check_files


def open_network(source: Any) -> tuple[Any, list[str]]:
    """The ``pypsa.Network`` that ``source`` is or names, and the notes on reading it."""
    try:
        import pypsa
    except ImportError:
        raise InputError("reading a PyPSA network needs PyPSA: pip install 'pypsa>=1.4'") from None
    if not isinstance(source, str | os.PathLike):
        require(source, pypsa.Network, "expected a pypsa.Network or its file")
        require_small_network(source)
        return source, []

    path = Path(source).expanduser()
    if not path.exists():
        raise InputError(f"there is no such file or folder: {source}")
    if path.is_dir():
        require_layout(path)
    require_small_file(path)
    # Otherwise PyPSA asks GitHub for its newest release, and waits without a limit.
    offline = pypsa.option_context("general.allow_network_requests", False)
    with offline, _collected_warnings() as said:
        try:
            network = pypsa.Network(path)
        except Exception as error:  # PyPSA passes on whatever its parsers raise
            raise InputError(f"PyPSA cannot read {source}: {error}") from error
    notes = [f"PyPSA warns: {warning}" for warning in said]
    if path.is_dir():
        check_files(path, network, notes.append)
    if network.buses.empty:
        raise InputError(f"{source} is not a PyPSA network: it has no buses")
    require_small_network(network)
    return network, notes


@contextmanager
def _collected_warnings() -> Iterator[list[str]]:
    """A list that, after the block, holds each warning that PyPSA logged or raised in it."""
    logger, handler = logging.getLogger("pypsa"), BufferingHandler(maxsize)
    level, propagate = logger.level, logger.propagate
    logger.setLevel(logging.WARNING)
    logger.propagate = False
    logger.addHandler(handler)
    said: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as raised:
            # The other categories speak of PyPSA's code, not of the user's network.
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", UserWarning)
            yield said
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        logger.propagate = propagate
    texts = [record.getMessage() for record in handler.buffer] + [str(w.message) for w in raised]
    said.extend(dict.fromkeys(" ".join(text.split()) for text in texts))
